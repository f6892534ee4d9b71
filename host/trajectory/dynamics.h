/* The torques that a motion needs, and the speed that it gives a link. A body is a set of links that move as one. */
#ifndef CW_TRAJECTORY_DYNAMICS_H
#define CW_TRAJECTORY_DYNAMICS_H

#include "collide/scene.h"

#define CW_GRAVITY_M_S2 9.81 /* It acts along the world's negative z axis. */

typedef struct cw_dynamics {
    const cw_arm *arm;
    cw_inertia inertias[CW_MAX_BODIES]; /* Of each body with all its links and attached objects, in its own frame. */
} cw_dynamics;

/* Refuses a scene in which nothing that moves has a mass, or in which an inertia is not valid. */
cw_status cw_find_inertias(const cw_scene *scene, cw_dynamics *dynamics, cw_warnings *warnings, cw_error *error);

/* Sets the torque or force of each planned joint, which includes its share of the joints that mimic it. poses: as from
 * cw_poses_at. The velocity or the acceleration may be NULL for zeros. */
void cw_inverse_dynamics(const cw_dynamics *dynamics, const cw_pose *poses, const double *velocity,
                         const double *acceleration, double *efforts);

/* Returns the speed of the link's origin, in m/s. */
double cw_link_speed(const cw_arm *arm, int link, const cw_pose *poses, const double *velocity);

#endif
