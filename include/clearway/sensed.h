/* Obstacles from sensors: point clouds and grids. Paths are proved against every point and every cell. */
#ifndef CLEARWAY_SENSED_H
#define CLEARWAY_SENSED_H

#include <clearway/arm.h>

typedef struct cw_sensed_options {
    cw_placement placement; /* Of the data's frame. */
    double point_radius_m;  /* Each point is a solid ball of this radius, or of its own if that is larger. */
    cw_unknown_space unknown;

    /* With an arm, a cloud loses the points that lie in the robot at this state, or within the padding of it. */
    const cw_arm *arm;
    const double *state;
    double padding_m;
} cw_sensed_options;

CW_API cw_sensed_options cw_default_sensed_options(void);

typedef struct cw_cloud {
    const float *xyz;   /* A point with a NaN is dropped. */
    const float *radii; /* [count], or NULL. */
    int count;
    int stride; /* Floats from one point to the next; 0 for 3. */
} cw_cloud;

enum { CW_CELL_FREE, CW_CELL_OCCUPIED, CW_CELL_UNKNOWN }; /* Any other value is occupied. */

/* Its first cell has its low corner at the frame's origin. */
typedef struct cw_grid {
    const unsigned char *cells; /* [size[2]][size[1]][size[0]] */
    int size[3];
    double cell_m;
    bool has_columns; /* One layer, whose cells reach up and down without limit. */
} cw_grid;

/* Each adds a shape to the obstacle of that name, and keeps nothing of its arguments. */
CW_API cw_status cw_world_add_cloud(cw_world *world, const char *name, const cw_cloud *cloud,
                                    const cw_sensed_options *options, cw_error *error);
CW_API cw_status cw_world_add_grid(cw_world *world, const char *name, const cw_grid *grid,
                                   const cw_sensed_options *options, cw_error *error);

/* PCD or PLY. */
CW_API cw_status cw_world_load_cloud(cw_world *world, const char *name, const char *file,
                                     const cw_sensed_options *options, cw_error *error);

/* OctoMap's .bt or .ot, or the YAML of a ROS map. */
CW_API cw_status cw_world_load_map(cw_world *world, const char *name, const char *file,
                                   const cw_sensed_options *options, cw_error *error);

#endif
