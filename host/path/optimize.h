/* Shortening a path for as long as the options allow. */
#ifndef CW_PATH_OPTIMIZE_H
#define CW_PATH_OPTIMIZE_H

#include "path/simplify.h"

/* The path stays whole and free whenever this stops. other_goals, which may be NULL, would do as well as its end. */
cw_status cw_optimize(cw_search *search, cw_path *path, const cw_path *other_goals, double deadline_s);

#endif
