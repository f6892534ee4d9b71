/* EXTEND from RRT-Connect (Kuffner and LaValle, 2000), with two fallbacks for a tree that is trapped. An arm that
 * reaches into a shelf can make a long move in perhaps one direction of a thousand, which random steps alone are slow
 * to find. One fallback retracts the end effectors, and the other searches for a free direction. */
#include "plan/tree/extension.h"
#include "plan/tree/direction_search.h"
#include "plan/tree/retraction.h"
#include "plan/tree/step_batch.h"
#include "validity/constraints.h"

/* Failed extensions in a row before each fallback. Fewer leave a narrow place sooner, but waste time in the open. */
enum { FAILURES_BEFORE_RETRACTION = 1, FAILURES_BEFORE_DIRECTION_SEARCH = 6 };

/* The paper's EXTEND, for a batch of random states at once. The first valid step is added to the tree. That
 * is mostly one of the first two, so each is projected onto the path constraints only when its turn comes. */
static cw_status extend_toward_samples(cw_growing_tree *growing, cw_step_sampler *sample_step, cw_growth *result) {
    const size_t dimension = (size_t)growing->search->space->dimension;
    double ends[CW_BATCH_STEPS * CW_MAX_JOINTS];
    int q_near[CW_BATCH_STEPS];
    for (int k = 0; k < CW_BATCH_STEPS; k++)
        q_near[k] = sample_step(growing, ends + k * dimension);
    const cw_step_order order = cw_screen_steps(growing, ends);
    *result = CW_TRAPPED;
    for (int i = 0; i < CW_BATCH_STEPS && *result == CW_TRAPPED; i++) {
        const int k = order.steps[i];
        double *q_new = ends + k * dimension;
        if (!(order.rejected >> k & 1))
            cw_project_to_constraints(&growing->search->checker, q_new);
        if (!(order.rejected >> k & 1) && cw_step_is_valid(growing, q_near[k], q_new))
            *result = CW_ADVANCED;
        CW_TRY(cw_end_attempt(growing, q_near[k], *result == CW_ADVANCED ? q_new : NULL));
    }
    return CW_OK;
}

/* A start or goal is mostly next to something that the arm works on. So in a lazy search, which proves no step, a tree
 * retracts before it has failed at all. uses_heuristics is false if the caller wants the search left unbiased. */
static bool should_retract(const cw_growing_tree *growing) {
    const bool is_first_lazy_attempt = growing->attempts == 1 && growing->search->checker.is_lazy; /* It starts at 1. */
    return growing->uses_heuristics &&
           (is_first_lazy_attempt || growing->failed_extensions == FAILURES_BEFORE_RETRACTION);
}

cw_status cw_extend(cw_growing_tree *growing, cw_step_sampler *sample_step, cw_growth *result) {
    const bool is_stuck = growing->failed_extensions == FAILURES_BEFORE_DIRECTION_SEARCH;
    if (should_retract(growing))
        CW_TRY(cw_retract_end_effectors(growing, result));
    else if (is_stuck)
        CW_TRY(cw_search_for_direction(growing, result));
    else
        CW_TRY(extend_toward_samples(growing, sample_step, result));
    growing->failed_extensions = is_stuck || *result != CW_TRAPPED ? 0 : growing->failed_extensions + 1;
    growing->attempts++;
    return CW_OK;
}
