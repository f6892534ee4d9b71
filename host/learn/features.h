/* Maps a state to the point at which the regression model places it. Distance between joint values says little about
 * collisions, and distance between points on the links says much, so a robot's features are such points. */
#ifndef CW_LEARN_FEATURES_H
#define CW_LEARN_FEATURES_H

#include <clearway/model.h>

#include "learn/self_contact.h"

typedef struct cw_link_point {
    /* A body is a set of links that move as one. */
    int body;
    cw_vec3 position_body_m;
} cw_link_point;

typedef struct cw_feature_map {
    cw_model_distance distance; /* Never CW_DISTANCE_AUTO. */
    /* The space of the points. With joint distance a point is the state itself, and the weights scale the space to a
     * unit cube. Features are scaled to spread as widely, so that one smoothing suits every distance. */
    cw_space space;
    int joint_count;

    int raw_count;      /* How many features a state has, before they are centred, rotated and scaled. */
    double *mean;       /* [raw_count] */
    double scale;       /* For the user's features. */
    double *projection; /* [raw_count][space.dimension]: the link points' principal axes, scaled. */

    cw_arm *skeleton; /* A copy of the arm's bodies alone, so that the map can outlive the arm. */
    CW_LIST(cw_link_point) link_points;
    cw_self_check self_check; /* If it is open, a point's last axis sets self-collisions apart. */
    cw_feature_callback *callback;
    void *user;
} cw_feature_map;

/* The mean squared distance between two random points of a unit cube. */
static inline double cw_cube_spread2(int dimension) { return dimension / 6.0; }

/* joints: the scene's space, weighted to a unit cube. It must outlive the map, which must be closed whatever
 * this returns. */
cw_status cw_make_feature_map(cw_arena *arena, const cw_scene *scene, const cw_space *joints,
                              const cw_model_options *options, cw_feature_map *map, cw_error *error);

void cw_close_feature_map(cw_feature_map *map);

/* states: [count][joint_count]; points: [count][space.dimension]. */
void cw_map_states(const cw_feature_map *map, const double *states, int count, double *points);

/* Whether every coordinate is finite and small enough for the kernels' floats. The user's features may not be. */
bool cw_is_usable_point(const cw_feature_map *map, const double *point);

#endif
