/* A MoveIt motion plan request: a start state and a goal. */
#ifndef CLEARWAY_REQUEST_H
#define CLEARWAY_REQUEST_H

#include <clearway/world.h>

typedef struct cw_request cw_request;

/* Joints that the start state omits stay where the world's file puts them. The objects that it holds are put into the
 * world, which may be NULL if there are none; docs/moveit.md says which of the world's held objects stay. A pose goal
 * plans the joints of `group`, or with NULL those of the request's own. */
CW_API cw_status cw_request_load(const cw_robot *robot, cw_world *world, const char *request_file, const char *group,
                                 cw_request **request, cw_error *error);
CW_API void cw_request_destroy(cw_request *request);
CW_API const char *cw_request_warnings(const cw_request *request);

/* A value for each planned joint: the columns of an arm made for this request. The goal is NULL unless it is all that
 * the request asks: one state, with no bounds on poses or on the path. */
CW_API const double *cw_request_start(const cw_request *request);
CW_API const double *cw_request_goal(const cw_request *request);

typedef struct cw_request_info {
    const struct cw_goal *goals; /* For cw_plan_to. */
    int goal_count;
    const struct cw_pose_bound *upright; /* For cw_check_options. */
    int upright_count;
    int joint_count;                        /* In its states. */
    double speed_scale, acceleration_scale; /* For cw_timing_options. */
} cw_request_info;

CW_API cw_request_info cw_request_describe(const cw_request *request);

#endif
