/* The public accessors of a loaded motion plan request. */
#include "model/request.h"

#include <stdlib.h>

void cw_request_destroy(cw_request *request) {
    if (request)
        cw_arena_free(&request->arena);
    free(request);
}

const char *cw_request_warnings(const cw_request *request) { return request->warnings.text; }
const double *cw_request_start(const cw_request *request) { return request->start.at; }

/* Returns NULL unless the request has one joint goal and no constraints. Each bound is one constraint. */
const double *cw_request_goal(const cw_request *request) {
    return request->goals.count == 1 &&
                   request->goals.at->bound_count + request->path.bound_count + request->joint_bounds.count == 0
               ? request->goals.at->state
               : NULL;
}

cw_request_info cw_request_describe(const cw_request *request) {
    return (cw_request_info){.goals = request->goals.at,
                             .goal_count = request->goals.count,
                             .upright = request->path.bounds,
                             .upright_count = request->path.bound_count,
                             .joint_bounds = request->joint_bounds.at,
                             .joint_bound_count = request->joint_bounds.count,
                             .joint_count = request->start.count,
                             .speed_scale = request->speed_scale,
                             .acceleration_scale = request->acceleration_scale,
                             .start_velocity = request->start_velocity,
                             .tool_link = request->tool_link,
                             .max_tool_speed = request->max_tool_speed};
}
