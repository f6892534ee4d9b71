/* The gradient of a smooth stand-in for a path's survival. The robot is a cover of spheres at states along the path,
 * and a displacement of an obstacle counts as survived by a logistic function of the least gap that it leaves. */
#ifndef CW_SENSING_SURVIVAL_GRADIENT_H
#define CW_SENSING_SURVIVAL_GRADIENT_H

#include "sensing/sampled_worlds.h"

/* Set `worlds`, and zero the rest. The lists live in the worlds' arena. */
typedef struct cw_smooth_survival {
    cw_sampled_worlds *worlds;
    CW_LIST(struct cw_path_state) states;
    CW_LIST(cw_pose) poses;   /* [states.count][bodies] */
    cw_robot_spheres spheres; /* [states.count][spheres of the cover] */
    double logarithm;         /* Of the smooth survival. */
    cw_doubles gradient;      /* [waypoints][dimension]: that of the logarithm. */
} cw_smooth_survival;

/* Sets the logarithm and its gradient. softness_m is the scale of the logistic function. The states lie at the fraction
 * `phase` of each step along the path; varying it keeps an obstacle from hiding between them. */
cw_status cw_differentiate_survival(cw_smooth_survival *smooth, const cw_path *path, double softness_m, double phase);

#endif
