/* What `plan` and `batch` do with a problem: a query of any kind, and then its timing. */
#ifndef CW_CLI_MOTION_H
#define CW_CLI_MOTION_H

#include "problem.h"

typedef struct outcome {
    cw_result result;
    double fraction; /* Of a straight move. */
    cw_trajectory trajectory;
    cw_usage usage; /* Of the plan, without the timing. */
} outcome;

/* It must not move, and nor must it go before the options that were read with it. */
typedef struct query {
    const double *start;
    const cw_goal *goals;
    int goal_count;
    cw_goal own;
    cw_pose_bound poses[CW_MAX_BOUNDS], uprights[CW_MAX_BOUNDS + 1];
} query;

/* From the flags and the request. It sets the options' bounds along the path. */
cw_status read_query(const worker *self, const problem *task, cw_plan_options *options, query *q, cw_error *error);

cw_status solve_problem(const worker *self, const problem *task, const cw_plan_options *asked, outcome *found,
                        cw_error *error);

json_t *outcome_line(const worker *self, const problem *task, const cw_plan_options *options, cw_status status,
                     const outcome *found, const cw_error *error);

/* The request's bounds along the path, and those of the flags. bounds: [CW_MAX_BOUNDS + 1] */
cw_status find_uprights(const settings *given, const problem *task, const double *start, cw_pose_bound *bounds,
                        cw_check_options *check, cw_error *error);

#endif
