/* Independent searches on all of a workspace's threads. */
#include <omp.h>

#include "backend/workspace.h"
#include "query/solve.h"

typedef struct finish {
    cw_status status;
    cw_result result;
    cw_error error;
    int racer; /* -1 until one has ended. */
} finish;

static cw_status enter_racers(cw_workspace *workspace, cw_error *error) {
    if (!workspace->race_workspaces)
        CW_NEED(workspace->race_workspaces =
                    cw_arena_allocate(&workspace->arena, (size_t)workspace->options.threads, sizeof(cw_workspace *)));
    const cw_workspace_options options = {CW_BACKEND_CPU, workspace->variant.info.name, -1, 1};
    for (int i = 0; i < workspace->options.threads; i++)
        if (!workspace->race_workspaces[i])
            CW_TRY(cw_workspace_create(&options, &workspace->race_workspaces[i], error));
    return CW_OK;
}

/* The first path wins, or the shortest of those that are being optimised. */
static bool beats(const finish *own, const finish *best, const cw_plan_options *options) {
    if (best->racer < 0)
        return true;
    return own->status == CW_OK &&
           (best->status != CW_OK || (options->optimize_s > 0 && own->result.length < best->result.length));
}

cw_status cw_race(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                  int goal_count, const cw_plan_options *options, cw_result *result, cw_error *error) {
    CW_TRY(enter_racers(workspace, error));
    cw_begin_call(workspace);
    finish best = {.racer = -1};
    int is_over = 0;
#pragma omp parallel num_threads(workspace->options.threads)
    {
        finish own = {.racer = omp_get_thread_num()};
        cw_plan_options alone = *options;
        alone.seed += (uint64_t)own.racer << 40;
        own.status = cw_solve(workspace->race_workspaces[own.racer], scene, start, goals, goal_count, &alone, &is_over,
                              &own.result, &own.error);
#pragma omp critical(cw_race)
        {
            if (beats(&own, &best, options))
                best = own;
            workspace->scratch->states_checked +=
                cw_workspace_usage(workspace->race_workspaces[own.racer]).states_checked;
        }
    }
    *result = best.result;
    workspace->warnings = workspace->race_workspaces[best.racer]->warnings;
    workspace->last_plan = workspace->race_workspaces[best.racer]->last_plan;
    if (error && best.status != CW_OK)
        *error = best.error;
    return best.status;
}
