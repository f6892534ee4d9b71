/* What every planner is given. */
#ifndef CW_PLAN_SEARCH_H
#define CW_PLAN_SEARCH_H

#include <clearway/plan.h>

#include "backend/checker.h"
#include "graph/tree.h"

/* Kept in the workspace, so that a warm plan allocates nothing. */
typedef struct cw_planner_memory {
    cw_tree trees[2];
    cw_path path, spare_path;
} cw_planner_memory;

typedef struct cw_search {
    const cw_space *space;
    cw_checker checker;
    cw_plan_options options;
    cw_random random;
    cw_arena *arena;
    cw_planner_memory *memory;
    double deadline_s;
    uint64_t iterations;
} cw_search;

cw_status cw_begin_search(cw_workspace *workspace, const cw_scene *scene, const cw_plan_options *options,
                          cw_search *search, cw_error *error);

/* Counts an iteration: CW_OK to go on, else CW_TIMEOUT or CW_NO_PATH. */
cw_status cw_next_iteration(cw_search *search);

/* start and goal are free. The path is empty, and on CW_OK runs from one to the other. */
typedef cw_status cw_planner(cw_search *search, const double *start, const double *goal, cw_path *path);

cw_status cw_find_planner(const char *name, cw_planner **planner, cw_error *error);

cw_planner cw_rrt_connect;

#endif
