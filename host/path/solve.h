/* What comes before and after the search of any query. */
#ifndef CW_PATH_SOLVE_H
#define CW_PATH_SOLVE_H

#include "path/simplify.h"
#include "plan/goals.h"

/* goal may be NULL. */
cw_status cw_admit_ends(cw_search *search, const double *start, const double *goal, cw_ends *ends, cw_contact *contact,
                        cw_error *error);

/* Gives a message to CW_TIMEOUT and CW_NO_PATH. */
cw_status cw_explain_search(const cw_search *search, cw_status status, cw_error *error);

/* Simplifies if the options say so, without counting the states, and keeps each quaternion's sign by the last one's. */
cw_status cw_finish_path(cw_search *search, cw_path *path, bool keeps_class);
void cw_report_path(const cw_search *search, const cw_path *path, cw_result *result);

static inline bool cw_is_one_state(const cw_goal *goals, int count) { return count == 1 && goals->bound_count == 0; }

/* cw_plan_to on one thread, and on all. is_over is as in cw_search. */
cw_status cw_solve(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                   int goal_count, const cw_plan_options *options, int *is_over, cw_result *result, cw_error *error);
cw_status cw_race(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                  int goal_count, const cw_plan_options *options, cw_result *result, cw_error *error);

#endif
