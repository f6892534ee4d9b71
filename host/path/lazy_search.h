/* Finds a path with quick checks that prove nothing, and proves only the shortened path. */
#ifndef CW_PATH_LAZY_SEARCH_H
#define CW_PATH_LAZY_SEARCH_H

#include "plan/search.h"

/* Runs the search's planner, lazily if the planner and the query allow it. Either way, on CW_OK each edge of the path
 * has passed the search's own checker. Sets the search's has_short_path if the path needs no more simplifying. */
cw_status cw_run_planner(cw_search *search, const double *start, const double *goal, cw_path *path);

#endif
