/* A linear model of the free space around a state: the gap of each part of the robot that is near an obstacle or
 * another link, and how that gap changes with each joint. It is measured on the spheres that cover the robot, and
 * proves nothing. */
#ifndef CW_COLLIDE_CLEARANCE_GRADIENTS_H
#define CW_COLLIDE_CLEARANCE_GRADIENTS_H

#include "collide/scene.h"

enum { CW_MAX_GRADIENTS = 64 }; /* More describe clutter better, but cost time. The narrowest gaps are kept. */

typedef struct cw_clearance_gradient {
    double gap_m;                  /* Negative where a covering sphere overlaps. A link's padding is taken off. */
    bool is_self;                  /* Whether the gap is between two links. */
    float of_joint[CW_MAX_JOINTS]; /* The derivative of the gap by each value of the state. */
} cw_clearance_gradient;

typedef struct cw_clearance_gradients {
    cw_clearance_gradient at[CW_MAX_GRADIENTS];
    int count;
} cw_clearance_gradients;

/* Finds one gradient for each cluster (a few neighbouring spheres of one link) and each solid (a shape, or a part of
 * one) whose gap is under the limit. limits_m: [0] for gaps to the world, and [1] for gaps between links. The scene
 * must have an arm. */
void cw_find_clearance_gradients(const cw_scene *scene, const double *q, const double limits_m[2],
                                 cw_clearance_gradients *gradients);

#endif
