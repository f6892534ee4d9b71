/* Keeps shortening a path until a deadline. */
#ifndef CW_PATH_OPTIMIZE_H
#define CW_PATH_OPTIMIZE_H

#include "path/simplify.h"

/* The path is complete and free whenever this stops. It may come to end at any of other_goals, which may be NULL. */
cw_status cw_optimize(cw_search *search, cw_path *path, const cw_path *other_goals, double deadline_s);

#endif
