/* The gradient of a smooth approximation of a path's survival, the probability that all of it is free. The robot is
 * modelled as spheres at states along the path. Each sampled displacement of an obstacle counts as free to a degree
 * from 0 to 1, which is a logistic function of its least distance from those spheres. */
#ifndef CW_SENSING_SURVIVAL_GRADIENT_H
#define CW_SENSING_SURVIVAL_GRADIENT_H

#include "sensing/sampled_worlds.h"

/* Set `worlds`, and zero the rest. The lists live in the worlds' arena. */
typedef struct cw_smooth_survival {
    cw_sampled_worlds *worlds; /* The sampled displacements of the obstacles. */
    CW_LIST(struct cw_path_state) states;
    CW_LIST(cw_pose) poses;   /* [states.count][bodies] */
    cw_robot_spheres spheres; /* [states.count][spheres of the cover] */
    double logarithm;         /* The logarithm of the smooth survival. */
    cw_doubles gradient;      /* [waypoints][dimension]: the gradient of that logarithm. */
} cw_smooth_survival;

/* Sets the logarithm and its gradient. softness_m is the scale of the logistic function. The states lie at the fraction
 * `phase` of each step along the path; varying it keeps an obstacle from hiding between them. */
cw_status cw_differentiate_survival(cw_smooth_survival *smooth, const cw_path *path, double softness_m, double phase);

#endif
