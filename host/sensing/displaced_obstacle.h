/* One obstacle under many displacements, and its distance from spheres of the robot under each. */
#ifndef CW_SENSING_DISPLACED_OBSTACLE_H
#define CW_SENSING_DISPLACED_OBSTACLE_H

#include "sensing/robot_spheres.h"

/* The most displacements of one obstacle. More estimate a probability more finely, and take longer in proportion. */
enum { CW_MAX_DISPLACEMENTS = 256 };

/* A box or a cylinder that contains a part of the obstacle once it is inflated by pad_m. */
typedef struct cw_obstacle_part {
    const cw_pose *pose;
    cw_vec3 centre, half; /* In the frame of that pose. */
    double pad_m;
    bool is_cylinder;
} cw_obstacle_part;

typedef struct cw_displaced_obstacle {
    const cw_scene *scene;
    int owner; /* The obstacle's index in the scene's list of links and obstacles. */
    CW_LIST(cw_obstacle_part) parts;
    cw_bounds bounds;               /* In the world, with no displacement. */
    CW_LIST(cw_vec3) displacements; /* In the world's frame, longest first. */
} cw_displaced_obstacle;

/* For each displacement, the least signed distance of a sphere from the obstacle, and which sphere and part have it. */
typedef struct cw_least_gaps {
    float gap_m[CW_MAX_DISPLACEMENTS];
    int sphere[CW_MAX_DISPLACEMENTS], part[CW_MAX_DISPLACEMENTS];
} cw_least_gaps;

/* Adds a shape of the obstacle, which must be a primitive or a mesh, to its parts and bounds. */
cw_status cw_add_obstacle_shape(cw_arena *arena, const cw_shape *shape, cw_displaced_obstacle *obstacle);

/* Sorts the displacements longest first, as cw_find_least_gaps requires. */
void cw_sort_displacements(cw_displaced_obstacle *obstacle);

/* Finds the least gap under each displacement. Where no sphere is nearer than enough_m, the gap is enough_m and the
 * sphere is -1. Links that are allowed to touch the obstacle are left out. */
void cw_find_least_gaps(const cw_displaced_obstacle *obstacle, const cw_robot_spheres *spheres, double enough_m,
                        cw_least_gaps *gaps);

/* Returns the direction in which a point leaves a part of the undisplaced obstacle fastest. */
cw_vec3 cw_direction_from_part(const cw_obstacle_part *part, cw_vec3 point_world_m);

#endif
