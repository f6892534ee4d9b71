/* Moves a path's waypoints so that it survives more of the worlds that the position errors allow. */
#ifndef CW_PATH_MAXIMIZE_SURVIVAL_H
#define CW_PATH_MAXIMIZE_SURVIVAL_H

#include "plan/search.h"

/* The search's risk model must have position errors. Every edge that changes is checked as a shortcut would be, so it
 * keeps the search's kept_z and kept_cell_risk. The steps are counted, so the result depends on the clock only if the
 * time runs out. The path may come out worse, so estimate its survival afterward. */
cw_status cw_maximize_survival(cw_search *search, cw_path *path);

#endif
