/* Which joints are planned, and where the others are held. */
#ifndef CW_MODEL_SELECTION_H
#define CW_MODEL_SELECTION_H

#include <clearway/arm.h>

#include "model/request.h"

/* How far a planar or floating joint with no bounds may be from its origin. */
#define CW_UNBOUNDED_M 1000.0

typedef struct cw_selection {
    cw_ints joints;  /* In the order of the columns. */
    double *posture; /* [robot->value_count], with the planned joints at 0. */
    bool has_bounds; /* False too if no planned joint needs them. */
    double bounds_m[6];
} cw_selection;

cw_status cw_select_joints(cw_arena *arena, const cw_robot *robot, const cw_arm_options *options,
                           cw_selection *selection, cw_error *error);
bool cw_same_selection(const cw_robot *robot, const cw_selection *a, const cw_selection *b);

/* The first column whose value moves this joint, by itself or as its leader; -1 if the joint is held. */
int cw_driving_column(const cw_robot *robot, const cw_selection *selection, int joint);

#endif
