/* Solves one problem for `plan` and `batch`: it plans or moves straight to the goal, and then times the path. A worker
 * is what one thread keeps from problem to problem. `uprights` are the path constraints on links' poses. */
#ifndef CW_CLI_SOLVE_H
#define CW_CLI_SOLVE_H

#include "problem.h"

typedef struct outcome {
    cw_result result;
    double fraction; /* The part of a straight move that was achieved, from 0 to 1. */
    cw_trajectory trajectory;
    cw_usage usage; /* The work of planning, without that of timing the path. */
} outcome;

/* A start and its goals. It points into itself, and read_query() points the options into it, so it must not be copied
 * and must outlive them. */
typedef struct query {
    const double *start;
    const cw_goal *goals;
    int goal_count;
    cw_goal own; /* The goal of --goal or --goal-pose. */
    cw_pose_bound poses[CW_MAX_BOUNDS], uprights[CW_MAX_BOUNDS + 1];
} query;

/* Reads the query from the flags and the request, and sets the path constraints in the options. */
cw_status read_query(const worker *self, const problem *task, cw_plan_options *options, query *q, cw_error *error);

cw_status solve_problem(const worker *self, const problem *task, const cw_plan_options *asked, outcome *found,
                        cw_error *error);

/* Returns the result line, with the trajectory if there is one. */
json_t *outcome_line(const worker *self, const problem *task, const cw_plan_options *options, cw_status status,
                     const outcome *found, const cw_error *error);

/* Collects the path constraints of the request and of --upright in bounds[CW_MAX_BOUNDS + 1], and points `check` at
 * them. */
cw_status find_uprights(const settings *given, const problem *task, const double *start, cw_pose_bound *bounds,
                        cw_check_options *check, cw_error *error);

#endif
