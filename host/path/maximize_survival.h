/* Moves a path's waypoints to raise its survival: the probability that it is free, given the errors in the obstacles'
 * positions. */
#ifndef CW_PATH_MAXIMIZE_SURVIVAL_H
#define CW_PATH_MAXIMIZE_SURVIVAL_H

#include "plan/search.h"

/* The search's risk model must have position errors. Every edge that changes is checked as a shortcut would be, so it
 * keeps the clearance and the limit on risk that the search sets (kept_z and kept_cell_risk). The number of steps is
 * fixed, so the result depends on the clock only if the time runs out. The path may come out worse, so estimate its
 * survival afterward. */
cw_status cw_maximize_survival(cw_search *search, cw_path *path);

#endif
