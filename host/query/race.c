/* Races independent searches with different seeds, one on each of a workspace's threads. OpenMP keeps those threads
 * spinning for a few milliseconds after a race, so the next one need not wake them. */
#include <omp.h>

#include "backend/workspace.h"
#include "query/solve.h"

enum { RACER_SEED_SHIFT = 40 }; /* Keeps the racers' seeds clear of the small ones that callers count through. */

typedef struct outcome {
    cw_status status;
    cw_result result;
    cw_error error;
    int racer; /* The thread's number, or -1 until a search has ended. */
} outcome;

/* The first path to be finished wins, or the shortest if the paths are being optimised. */
static bool beats(const outcome *own, const outcome *best, const cw_plan_options *options) {
    if (best->racer < 0)
        return true;
    return own->status == CW_OK &&
           (best->status != CW_OK || (options->optimize_s > 0 && own->result.length < best->result.length));
}

cw_status cw_race(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                  int goal_count, const cw_plan_options *options, cw_result *result, cw_error *error) {
    CW_TRY(cw_create_thread_workspaces(workspace, error));
    cw_begin_call(workspace);
    outcome best = {.racer = -1};
    int is_over = 0;
#pragma omp parallel num_threads(workspace->options.threads)
    {
        outcome own = {.racer = omp_get_thread_num()};
        cw_plan_options own_options = *options;
        own_options.seed += (uint64_t)own.racer << RACER_SEED_SHIFT;
        own.status = cw_solve(workspace->thread_workspaces[own.racer], scene, start, goals, goal_count, &own_options,
                              &is_over, &own.result, &own.error);
#pragma omp critical(cw_race)
        {
            if (beats(&own, &best, options))
                best = own;
            /* The others stop as if cancelled. A path that they then return comes too late to win. */
            if (own.status == CW_OK && options->optimize_s == 0)
                __atomic_store_n(&is_over, 1, __ATOMIC_RELAXED);
            workspace->scratch->states_checked +=
                cw_workspace_usage(workspace->thread_workspaces[own.racer]).states_checked;
        }
    }
    *result = best.result;
    workspace->warnings = workspace->thread_workspaces[best.racer]->warnings;
    workspace->last_plan = workspace->thread_workspaces[best.racer]->last_plan;
    if (error && best.status != CW_OK)
        *error = best.error;
    return best.status;
}
