/* A query in a world whose data has errors: the path's certainty, and sensing again where that is too low. */
#ifndef CW_QUERY_UNCERTAIN_QUERY_H
#define CW_QUERY_UNCERTAIN_QUERY_H

#include "plan/search.h"

/* Fills all of the result but plan_s. */
cw_status cw_plan_under_uncertainty(cw_search *search, const double *start, const cw_goal *goals, int goal_count,
                                    cw_result *result, cw_error *error);

#endif
