#include "model/request.h"

#include <stdlib.h>

void cw_request_destroy(cw_request *request) {
    if (request) cw_arena_free(&request->arena);
    free(request);
}

const char *cw_request_warnings(const cw_request *request) { return request->warnings.text; }
const double *cw_request_start(const cw_request *request) { return request->start.at; }
const double *cw_request_goal(const cw_request *request) { return request->goal.at; }
