/* A query in a world whose data has errors: the path's certainty, and sensing again where that is too low. */
#ifndef CW_PATH_DOUBT_H
#define CW_PATH_DOUBT_H

#include "path/solve.h"

/* Whether the query is one. */
bool cw_is_in_doubt(const cw_search *search);

/* Fills all of the result but plan_s. */
cw_status cw_plan_in_doubt(cw_search *search, const double *start, const cw_goal *goals, int goal_count,
                           cw_result *result, cw_error *error);

#endif
