/* The runs of a batch. A run is one problem, planner configuration and seed. Runs are numbered in that order, with the
 * seed changing fastest, so that all threads, ranks and shards agree on the numbers. A rank is an MPI process, and a
 * shard is the part of the batch that --shard selects. */
#ifndef CW_CLI_EXPERIMENT_H
#define CW_CLI_EXPERIMENT_H

#include <limits.h>

#include "../problem.h"

/* A planner with one combination of the swept flags' values. */
typedef struct planner_config {
    cw_plan_options options;
    json_t *swept_values; /* An object with the value of each swept flag. It is empty if there is no sweep. */
} planner_config;

typedef struct experiment {
    const settings *settings;
    json_t *requests; /* The names of the request files, in sorted order. */
    planner_config *configs;
    int config_count;
    long long runs_per_problem, runs;
} experiment;

/* Finds the problems and lists the configurations. Close the experiment even if this fails. */
cw_status open_experiment(const settings *given, experiment *batch, cw_error *error);
void close_experiment(experiment *batch);

/* Checks that each flag has an effect in at least one run. */
cw_status check_experiment_requirements(const experiment *batch, const cw_robot *robot, cw_error *error);

/* Gives the name of the sceneNNNN.yaml beside a requestNNNN.yaml. */
void name_scene(const char *request_file, char scene_file[PATH_MAX]);

static inline const char *request_of_run(const experiment *batch, long long run) {
    return json_string_value(json_array_get(batch->requests, (size_t)(run / batch->runs_per_problem)));
}

static inline const planner_config *config_of_run(const experiment *batch, long long run) {
    return &batch->configs[run % batch->runs_per_problem / batch->settings->seeds];
}

static inline uint64_t seed_of_run(const experiment *batch, long long run) {
    return batch->settings->plan.seed + (uint64_t)(run % batch->settings->seeds);
}

/* Summing the three indices spreads each problem, planner and seed over all the shards, whatever their counts. */
static inline bool is_in_shard(const experiment *batch, long long run) {
    const shard part = batch->settings->shard;
    const long long problem_index = run / batch->runs_per_problem;
    const long long config_index = run % batch->runs_per_problem / batch->settings->seeds;
    const long long seed_index = run % batch->settings->seeds;
    return (problem_index + config_index + seed_index) % part.count == part.index % part.count;
}

#endif
