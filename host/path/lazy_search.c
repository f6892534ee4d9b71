/* Most edges of a search never reach the final path, so proving them is wasted. And a passage is easier to find for a
 * thinner robot, whose path can be repaired afterward (Saha, Latombe, Chang and Prinz, 2005). So the planner first runs
 * with a lazy checker, which samples shrunken spheres. Its path is tightened and then proved. If that fails a few
 * times, the planner runs with a proof of each edge. */
#include "path/lazy_search.h"

#include "path/simplify.h"
#include "path/tighten.h"
#include "validity/collision.h"
#include "validity/lazy.h"

enum {
    LAZY_SEARCHES = 3, /* About one in twenty finds a path that is beyond repair. */
    /* The lazy checker may block a passage that is free. So it gets at most this many of a query's iterations, and at
     * most one in BUDGET_DIVISOR. */
    LAZY_ITERATIONS = 4000,
    BUDGET_DIVISOR = 4
};

static uint64_t lazy_budget(const cw_search *search) {
    const uint64_t share = search->query_iterations / BUDGET_DIVISOR;
    return search->query_iterations && share < LAZY_ITERATIONS ? share : LAZY_ITERATIONS;
}

static bool has_spent_lazy_budget(const cw_search *search) { return search->iterations >= lazy_budget(search); }

/* A caller who sets the range gets no heuristics, and an observer must be shown only edges that are free. */
static bool may_be_lazy(const cw_search *search) {
    return search->planner->may_be_lazy && search->options.simplify && search->options.range == 0 &&
           !search->options.observer && cw_can_tighten(search) && cw_suits_lazy_checks(search->checker.scene->arm);
}

/* The lazy checker is in the search only during this call. */
static cw_status search_lazily(cw_search *search, const cw_checker *lazy, const double *start, const double *goal,
                               cw_path *path) {
    const cw_checker checker = search->checker;
    const uint64_t limit = search->options.max_iterations;
    search->checker = *lazy;
    search->options.max_iterations = cw_cap_iterations(limit, lazy_budget(search));
    const cw_status status = search->planner->plan(search, start, goal, path);
    search->options.max_iterations = limit;
    search->checker = checker;
    return status;
}

static bool ends_seem_free(const cw_checker *lazy, const double *start, const double *goal) {
    double ends[2 * CW_MAX_JOINTS];
    cw_copy_state(lazy->space, ends, start);
    cw_copy_state(lazy->space, ends + lazy->space->dimension, goal);
    return cw_check_spheres_only(lazy, CW_FULL_CHECK, ends, 2, NULL) == 0;
}

/* The time counts as the simplifier's, and the checks are left out of the count, as the simplifier's are. */
static cw_status shorten_and_prove(cw_search *search, const cw_checker *lazy, cw_path *path) {
    cw_workspace *workspace = search->checker.workspace;
    const double began_s = cw_clock_s(workspace);
    const uint64_t states_checked = workspace->scratch->states_checked;
    CW_TRY(cw_prune_path(search, lazy, path));
    cw_tightening how = {.is_coarse = true, .max_length = INFINITY};
    CW_TRY(cw_tighten(search, path, how, &search->has_short_path));
    how.is_coarse = false;
    if (!search->has_short_path)
        CW_TRY(cw_tighten(search, path, how, &search->has_short_path));
    workspace->scratch->states_checked = states_checked;
    search->shortening_s += cw_clock_s(workspace) - began_s;
    return CW_OK;
}

static cw_status plan_lazily_first(cw_search *search, const double *start, const double *goal, cw_path *path) {
    if (has_spent_lazy_budget(search) || !may_be_lazy(search))
        return search->planner->plan(search, start, goal, path);
    const cw_checker lazy = cw_lazy_checker(&search->checker);
    const int searches = ends_seem_free(&lazy, start, goal) ? LAZY_SEARCHES : 0;
    for (int round = 0; round < searches && !has_spent_lazy_budget(search); round++) {
        const cw_status status = search_lazily(search, &lazy, start, goal, path);
        const bool is_straight = status == CW_OK && path->count == 2;
        if (status == CW_OK)
            CW_TRY(shorten_and_prove(search, &lazy, path));
        if (search->has_short_path)
            return CW_OK;
        path->count = 0;
        if (is_straight)
            break; /* Another lazy search would only find the same edge. */
        if (status != CW_OK && !(status == CW_NO_PATH && has_spent_lazy_budget(search)))
            return status;
    }
    return search->planner->plan(search, start, goal, path);
}

cw_status cw_run_planner(cw_search *search, const double *start, const double *goal, cw_path *path) {
    search->has_short_path = false;
    /* A planner's first_try, if it has one, hands the whole query to a device. */
    const cw_status first_status =
        search->planner->first_try ? search->planner->first_try(search, start, goal, path) : CW_NO_PATH;
    return first_status == CW_NO_PATH ? plan_lazily_first(search, start, goal, path) : first_status;
}
