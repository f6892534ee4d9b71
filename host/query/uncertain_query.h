/* Answers a query in a world whose sensed data has errors. */
#ifndef CW_QUERY_UNCERTAIN_QUERY_H
#define CW_QUERY_UNCERTAIN_QUERY_H

#include "plan/search.h"

/* Fills in all of the result except plan_s. Returns CW_UNCERTAIN, with the best path, if that is less certain than the
 * options ask. */
cw_status cw_plan_under_uncertainty(cw_search *search, const double *start, const cw_goal *goals, int goal_count,
                                    cw_result *result, cw_error *error);

#endif
