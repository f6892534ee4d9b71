/* Control points stand for the robot in the world's three dimensions. Each is fixed in a link, and a lattice covers the
 * positions that it can take. A body is a set of links that move as one. */
#ifndef CW_PLAN_TREE_CONTROL_POINTS_H
#define CW_PLAN_TREE_CONTROL_POINTS_H

#include "collide/scene.h"

/* More describe the robot's posture better, but the randomized path planner needs a navigation function for each. */
enum { CW_MAX_CONTROL_POINTS = 4 };

typedef struct cw_control_point {
    int body, link;
    cw_vec3 position_body_m;
    double radius_m; /* The link holds a sphere of this radius around the point. */
    bool is_tip;     /* Whether its body ends a chain, as a hand does. */
} cw_control_point;

typedef struct cw_control_points {
    cw_control_point at[CW_MAX_CONTROL_POINTS];
    int count;
} cw_control_points;

/* A regular grid of vertices. It has one layer along an axis in which its bounds are flat. */
typedef struct cw_lattice {
    cw_vec3 low_m;
    double spacing_m;
    int counts[3];
} cw_lattice;

/* Chooses a point in the last body of each chain, and after those in every second body toward the root. There are none
 * if the scene has no robot, or no moving link is checked against the world. */
cw_control_points cw_choose_control_points(const cw_scene *scene);

/* positions_world_m: [points->count]. */
void cw_locate_control_points(const cw_scene *scene, const cw_control_points *points, const double *q,
                              cw_vec3 *positions_world_m);

/* Estimates the box that each point stays in, from random states and q. bounds: [points->count]. */
void cw_bound_control_points(const cw_scene *scene, const cw_control_points *points, const double *q,
                             cw_bounds *bounds);

/* Returns the finest lattice over the bounds that has at most max_vertices, and a spacing of at least min_spacing_m. */
cw_lattice cw_lattice_over(const cw_bounds *bounds, double min_spacing_m, int max_vertices);

static inline int cw_vertex_count(const cw_lattice *lattice) {
    return lattice->counts[0] * lattice->counts[1] * lattice->counts[2];
}

static inline int cw_vertex_index(const cw_lattice *lattice, int x, int y, int z) {
    return x + lattice->counts[0] * (y + lattice->counts[1] * z);
}

/* Returns the position in units of the spacing from the first vertex, clamped to the lattice. */
static inline cw_vec3 cw_lattice_coordinates(const cw_lattice *lattice, cw_vec3 position_m) {
    cw_vec3 coordinates = cw_scale(cw_sub(position_m, lattice->low_m), 1 / lattice->spacing_m);
    for (int k = 0; k < 3; k++)
        coordinates.at[k] = cw_clamp(coordinates.at[k], 0, lattice->counts[k] - 1);
    return coordinates;
}

#endif
