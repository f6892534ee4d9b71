/* Tells the regression model which states are self-collisions. Those depend on where the links are relative to each
 * other, often to a millimetre, so the links' places in the world say little about them. */
#ifndef CW_LEARN_SELF_CONTACT_H
#define CW_LEARN_SELF_CONTACT_H

#include "validity/checker.h"

/* A checker of the robot alone. It holds references to the arm and the robot, so their creator may destroy them. All
 * zero is a closed one. */
typedef struct cw_self_check {
    cw_robot *robot;
    cw_arm *arm;
    cw_scene *scene;
    cw_workspace *workspace;
    cw_checker checker;
} cw_self_check;

/* Leaves it closed if no two links are checked against each other. Close it whatever this returns. */
cw_status cw_open_self_check(const cw_arm *arm, cw_self_check *check);
void cw_close_self_check(cw_self_check *check);

/* Sets a mark to `value` for each state in which links collide, and to 0 for the others. states: [count][dimension];
 * marks: [count], `stride` apart. */
void cw_mark_self_collisions(const cw_self_check *check, const double *states, int count, double value, double *marks,
                             size_t stride);

#endif
