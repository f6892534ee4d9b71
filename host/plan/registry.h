/* Finds a planner by its name. */
#ifndef CW_PLAN_REGISTRY_H
#define CW_PLAN_REGISTRY_H

#include "plan/search.h"

cw_status cw_find_planner(const char *name, const cw_planner **planner, cw_error *error);

#endif
