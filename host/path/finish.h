/* Post-processes a planner's path, and puts it into the caller's result. */
#ifndef CW_PATH_FINISH_H
#define CW_PATH_FINISH_H

#include "plan/search.h"

/* Simplifies and optimises the path if the options say so, and gives each quaternion the sign nearest to the one
 * before. The states that this checks are not counted in the usage. With keeps_class, the path stays in its homotopy
 * class: it still passes each obstacle on the same side. */
cw_status cw_finish_path(cw_search *search, cw_path *path, bool keeps_class);

/* Points the result at the path, and records in the workspace the conditions that it was planned under. */
void cw_report_path(const cw_search *search, const cw_path *path, cw_result *result);

#endif
