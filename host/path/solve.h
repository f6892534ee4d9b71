/* What comes before and after the search of any query. */
#ifndef CW_PATH_SOLVE_H
#define CW_PATH_SOLVE_H

#include "path/simplify.h"
#include "plan/goals.h"

/* Copies, since the caller's may lie in the last result, which the search writes over. */
typedef struct cw_ends {
    double start[CW_MAX_JOINTS], goal[CW_MAX_JOINTS];
} cw_ends;

/* goal may be NULL. */
cw_status cw_admit_ends(cw_search *search, const double *start, const double *goal, cw_ends *ends, cw_contact *contact,
                        cw_error *error);

/* Gives a message to CW_TIMEOUT and CW_NO_PATH. */
cw_status cw_explain_search(const cw_search *search, cw_status status, cw_error *error);

/* Simplifies if the options say so, without counting the states, and keeps each quaternion's sign by the last one's. */
cw_status cw_finish_path(cw_search *search, cw_path *path, bool keeps_class);
void cw_report_path(const cw_search *search, const cw_path *path, cw_result *result);

static inline bool cw_is_one_state(const cw_goal *goals, int count) { return count == 1 && goals->bound_count == 0; }

#endif
