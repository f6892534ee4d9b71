/* Starts a search from a caller's options. */
#ifndef CW_PLAN_SETUP_H
#define CW_PLAN_SETUP_H

#include "plan/search.h"

/* Validates the options, which may be NULL for the defaults, and fills in *search. The time-out runs from this call. */
cw_status cw_begin_search(cw_workspace *workspace, const cw_scene *scene, const cw_plan_options *options,
                          cw_search *search, cw_error *error);

#endif
