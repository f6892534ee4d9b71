#include <omp.h>

#include "ledger.h"

/* The file is opened last: options that no problem could run with must not cost the user an existing one. */
static int work(worker *first) {
    const int asked = first->settings->workspace.threads;
    const int threads = asked == 0 ? omp_get_max_threads() : asked < 1024 ? asked : 1024;
    experiment e;
    crew hands = {0};
    ledger book = {0};
    cw_error error;
    cw_status status = open_experiment(first->settings, &e, &error);
    if (status == CW_OK)
        status = open_crew(first, &e, threads, &hands, &error);
    if (status == CW_OK)
        status = open_ledger(&e, &hands.options, 1, threads, &book, &error);
    if (status == CW_OK)
        run_crew(&hands, (dispatcher){take_from_ledger, write_in_ledger, &book});
    const int exit_status = close_ledger(&book, status, &hands.usage, &error);
    close_crew(&hands);
    close_experiment(&e);
    return exit_status;
}

static int run(const settings *given) {
    catch_stop_signals();
    return with_worker(given, work);
}

const command batch_command = {
    "batch",
    "FOLDER|EXPERIMENT",
    "Plans each requestNNNN.yaml under a folder, in the sceneNNNN.yaml beside it.",
    "clearway batch problems --robot arm.urdf --srdf arm.srdf --planner rrt-connect,prm --seeds 10 --out results.jsonl",
    FOR_ROBOT | FOR_SENSORS | FOR_BATCH | FOR_RUNS | FOR_UPRIGHT | FOR_TIMING | FOR_PLANNER | FOR_DOUBT | FOR_CHECK |
        FOR_BACKEND,
    run,
    .compares_planners = true};
