/* Which joints are planned, and where the others are held. A state has the values of the planned joints, and a posture
 * has those of all the robot's joints. */
#ifndef CW_MODEL_SELECTION_H
#define CW_MODEL_SELECTION_H

#include <clearway/arm.h>

#include "model/request.h"

/* How far a planar or floating joint with no bounds may be from its origin. */
#define CW_UNBOUNDED_M 1000.0

typedef struct cw_selection {
    cw_ints joints;           /* The planned joints, in the order of their values in a state. */
    double *all_joint_values; /* [robot->value_count], with the planned joints at 0. */
    /* [robot->value_count] Whether a world's robot state may set the value: it is held, and neither the caller nor a
     * request chose it. */
    bool *follows_world;
    bool has_bounds;    /* Whether bounds_m was given, and a planned joint needs it. */
    double bounds_m[6]; /* The least x, y and z of planar and floating joints, then the greatest. */
} cw_selection;

cw_status cw_select_joints(cw_arena *arena, const cw_robot *robot, const cw_arm_options *options,
                           cw_selection *selection, cw_error *error);

/* A copy of a selection, with the held (unplanned) joints where the world's robot state puts them. */
cw_status cw_select_in_world(cw_arena *arena, const cw_selection *given, const cw_world *world,
                             cw_selection *selection);
bool cw_same_selection(const cw_robot *robot, const cw_selection *a, const cw_selection *b);

/* Whether the world's robot state puts a held joint elsewhere than the selection does. world may be NULL. */
bool cw_world_moves_held_joints(const cw_selection *selection, const cw_world *world);

/* Copies the selection's posture, with the held joints where the world's robot state and cw_world_set_joint put
 * them. */
void cw_posture_in_world(const cw_selection *selection, const cw_world *world, double *all_joint_values);

/* Writes a state of the selection's planned joints into a posture. */
void cw_put_state(const cw_robot *robot, const cw_selection *selection, const double *state, double *all_joint_values);

/* Returns the index in a state of this joint's first value, or of the value of the joint that it mimics; -1 if the
 * joint is held. */
int cw_driving_column(const cw_robot *robot, const cw_selection *selection, int joint);

#endif
