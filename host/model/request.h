/* A start for the whole robot, and a goal for some of its joints. */
#ifndef CW_MODEL_REQUEST_H
#define CW_MODEL_REQUEST_H

#include <clearway/pose.h>
#include <clearway/request.h>

#include "model/world.h"

struct cw_request {
    cw_arena arena;
    cw_warnings warnings;
    const cw_robot *robot;
    double *posture; /* [robot->value_count] at the start. */
    bool *is_stated; /* [robot->value_count] Whether its own start state gave that value. */
    cw_ints joints;  /* Of the goal. */
    cw_doubles start;
    CW_LIST(cw_goal) goals;
    cw_goal path; /* Its bounds hold all along. */
    double speed_scale, acceleration_scale;
    double bounds_m[6]; /* Its workspace; all zero with none. */
};

#endif
