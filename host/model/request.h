/* A motion plan request: a start for the whole robot, and goals for some of its joints. */
#ifndef CW_MODEL_REQUEST_H
#define CW_MODEL_REQUEST_H

#include <clearway/pose.h>
#include <clearway/request.h>

#include "model/world.h"

struct cw_request {
    cw_arena arena;
    cw_warnings warnings;
    const cw_robot *robot;
    double *all_joint_values; /* [robot->value_count] The values of all joints at the start. */
    bool *is_stated;          /* [robot->value_count] Whether the request's start state gave that value. */
    cw_ints joints;           /* The joints to plan. */
    cw_doubles start;         /* The start state, for the planned joints only. */
    CW_LIST(cw_goal) goals;
    cw_goal path;                         /* The path constraints: bounds that hold along the whole path. */
    CW_LIST(cw_joint_bound) joint_bounds; /* The path constraints on joints. */
    /* Factors on the joints' velocity and acceleration limits. */
    double speed_scale, acceleration_scale;
    double *start_velocity; /* Like `start`; or NULL if the planned joints are at rest. */
    const char *tool_link;  /* The link whose speed is limited to max_tool_speed; or NULL. */
    double max_tool_speed;
    double bounds_m[6]; /* The workspace's minimum and maximum corners; all zero if there is none. */
};

#endif
