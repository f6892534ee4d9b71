/* The runs of a batch, in one order whoever runs them: by problem, then by contender, then by seed. */
#ifndef CW_CLI_EXPERIMENT_H
#define CW_CLI_EXPERIMENT_H

#include <limits.h>

#include "problem.h"

/* A planner, at one point of the sweep. */
typedef struct contender {
    cw_plan_options options;
    json_t *point; /* The swept flags' values; empty with no sweep. */
} contender;

typedef struct experiment {
    const settings *settings;
    json_t *requests; /* File names, in order. */
    contender *contenders;
    int contender_count;
    long long runs_a_problem, runs;
} experiment;

/* Takes from an experiment file the flags that the command line has not given. */
bool read_experiment_file(const command *self, const char *file, settings *parsed);

/* Close it whatever the status. */
cw_status open_experiment(const settings *given, experiment *e, cw_error *error);
void close_experiment(experiment *e);

/* A flag has an effect if it has one in any run. */
cw_status confirm_experiment_needs(const experiment *e, const cw_robot *robot, cw_error *error);

/* The scene that lies beside a request. */
void name_scene(const char *request_file, char scene_file[PATH_MAX]);

static inline const char *request_of_run(const experiment *e, long long run) {
    return json_string_value(json_array_get(e->requests, (size_t)(run / e->runs_a_problem)));
}

static inline const contender *contender_of_run(const experiment *e, long long run) {
    return &e->contenders[run % e->runs_a_problem / e->settings->seeds];
}

static inline uint64_t seed_of_run(const experiment *e, long long run) {
    return e->settings->plan.seed + (uint64_t)(run % e->settings->seeds);
}

/* The sum spreads each problem, planner and seed over the shards, whatever their counts. */
static inline bool is_in_shard(const experiment *e, long long run) {
    const shard s = e->settings->shard;
    return (run / e->runs_a_problem + run % e->runs_a_problem / e->settings->seeds + run % e->settings->seeds) %
               s.count ==
           s.index % s.count;
}

#endif
