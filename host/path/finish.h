/* What happens to a planner's path before the caller gets it. */
#ifndef CW_PATH_FINISH_H
#define CW_PATH_FINISH_H

#include "plan/search.h"

/* Simplifies if the options say so, without counting the states, and keeps each quaternion's sign by the last one's. */
cw_status cw_finish_path(cw_search *search, cw_path *path, bool keeps_class);

void cw_report_path(const cw_search *search, const cw_path *path, cw_result *result);

#endif
