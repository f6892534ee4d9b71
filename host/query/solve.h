/* What comes before and after the search of any query. */
#ifndef CW_QUERY_SOLVE_H
#define CW_QUERY_SOLVE_H

#include <clearway/plan.h>

/* cw_plan_to on one thread, and on all. is_over is as in cw_search. */
cw_status cw_solve(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                   int goal_count, const cw_plan_options *options, int *is_over, cw_result *result, cw_error *error);
cw_status cw_race(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                  int goal_count, const cw_plan_options *options, cw_result *result, cw_error *error);

#endif
