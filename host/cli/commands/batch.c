/* `clearway batch` plans many problems with several planners and seeds, and writes one result line for each run. */
#include <omp.h>

#include "../batch/results_file.h"
#include "commands.h"

/* The results file is opened last, so that invalid options cannot destroy an existing one. */
static int work(worker *first) {
    const int asked = first->settings->workspace.threads;
    const int limited = asked < MAX_BATCH_THREADS ? asked : MAX_BATCH_THREADS;
    const int threads = asked == 0 ? omp_get_max_threads() : limited;
    experiment batch;
    runner pool = {0};
    results_file results = {0};
    cw_error error;
    cw_status status = open_experiment(first->settings, &batch, &error);
    if (status == CW_OK)
        status = open_runner(first, &batch, threads, &pool, &error);
    if (status == CW_OK)
        status = open_results_file(&batch, &pool.options, 1, threads, &results, &error);
    if (status == CW_OK)
        run_all(&pool, (dispatcher){take_pending_runs, append_result, &results});
    const int exit_status = close_results_file(&results, status, &pool, &error);
    close_runner(&pool);
    close_experiment(&batch);
    return exit_status;
}

static int run(const settings *given) {
    catch_stop_signals();
    return with_worker(given, work);
}

const command batch_command = {
    .name = "batch",
    .operand = "FOLDER|EXPERIMENT",
    .summary = "Plans each requestNNNN.yaml under a folder, in the sceneNNNN.yaml beside it.",
    .example = "clearway batch problems --robot arm.urdf --srdf arm.srdf --planner rrt-connect,prm --seeds 10 --out "
               "results.jsonl",
    .topics = FOR_ROBOT | FOR_SENSORS | FOR_BATCH | FOR_RUNS | FOR_UPRIGHT | FOR_TIMING | FOR_PLANNER |
              FOR_UNCERTAINTY | FOR_CHECK | FOR_BACKEND,
    .run = run,
    .compares_planners = true,
};
