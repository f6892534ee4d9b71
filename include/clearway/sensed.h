/* Obstacles from sensors: point clouds and grids. Paths are proved against every point and every cell. */
#ifndef CLEARWAY_SENSED_H
#define CLEARWAY_SENSED_H

#include <clearway/arm.h>

typedef struct cw_sensed_options {
    cw_placement placement;   /* The pose of the data's frame in the world. */
    double point_radius_m;    /* Each point is a solid sphere of this radius, or of its cw_cloud.radii if larger. */
    cw_unknown_space unknown; /* How to treat the unknown cells of a map. */

    /* A self-filter. If arm is set, points of a cloud are dropped if they lie inside the robot at this state, or within
     * padding_m of it. */
    const cw_arm *arm;
    const double *state;
    double padding_m;
} cw_sensed_options;

CW_API cw_sensed_options cw_default_sensed_options(void);

typedef struct cw_cloud {
    const float *xyz;   /* [count][stride]. A point with a NaN is dropped. */
    const float *radii; /* [count], or NULL. */
    int count;
    int stride; /* The number of floats from one point to the next; 0 means 3. */
} cw_cloud;

enum { CW_CELL_FREE, CW_CELL_OCCUPIED, CW_CELL_UNKNOWN }; /* Any other value is occupied. */

/* An occupancy grid. The low corner of its first cell is at the frame's origin. */
typedef struct cw_grid {
    const unsigned char *cells; /* [size[2]][size[1]][size[0]] */
    int size[3];                /* The number of cells along x, y and z. */
    double cell_m;              /* The side of a cell. */
    bool has_columns;           /* True for a 2D map: one layer, whose cells extend up and down without limit. */
} cw_grid;

/* Each adds a shape to the obstacle of that name, and creates the obstacle if it is new. The data is copied. */
CW_API cw_status cw_world_add_cloud(cw_world *world, const char *name, const cw_cloud *cloud,
                                    const cw_sensed_options *options, cw_error *error);
CW_API cw_status cw_world_add_grid(cw_world *world, const char *name, const cw_grid *grid,
                                   const cw_sensed_options *options, cw_error *error);

/* Loads a point cloud from a PCD or PLY file. */
CW_API cw_status cw_world_load_cloud(cw_world *world, const char *name, const char *file,
                                     const cw_sensed_options *options, cw_error *error);

/* Loads an OctoMap .bt or .ot file, or the YAML file of a ROS map. */
CW_API cw_status cw_world_load_map(cw_world *world, const char *name, const char *file,
                                   const cw_sensed_options *options, cw_error *error);

#endif
