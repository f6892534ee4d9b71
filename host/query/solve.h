/* Runs a whole query, on one thread or as a race between several. */
#ifndef CW_QUERY_SOLVE_H
#define CW_QUERY_SOLVE_H

#include <clearway/plan.h>

/* Does the work of cw_plan_to on one thread. is_over is the flag that racing searches share, or NULL. */
cw_status cw_solve(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                   int goal_count, const cw_plan_options *options, int *is_over, cw_result *result, cw_error *error);
/* Runs cw_solve on every thread of the workspace, and returns the winner's result. */
cw_status cw_race(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                  int goal_count, const cw_plan_options *options, cw_result *result, cw_error *error);

#endif
