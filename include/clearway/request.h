/* A MoveIt motion plan request: a start state and a goal. */
#ifndef CLEARWAY_REQUEST_H
#define CLEARWAY_REQUEST_H

#include <clearway/world.h>

typedef struct cw_request cw_request;

/* Joints that the start state omits stay where the world's file puts them. world may be NULL. */
CW_API cw_status cw_request_load(const cw_robot *robot, const cw_world *world, const char *request_file,
                                 cw_request **request, cw_error *error);
CW_API void cw_request_destroy(cw_request *request);
CW_API const char *cw_request_warnings(const cw_request *request);

/* A value for each joint of the goal, in the goal's order: the columns of an arm made for this request. */
CW_API const double *cw_request_start(const cw_request *request);
CW_API const double *cw_request_goal(const cw_request *request);

#endif
