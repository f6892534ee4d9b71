#include "runner.h"

#include <limits.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "motion.h"
#include "needs.h"

/* To try the device costs its start and twice TRIAL_RUNS, so `auto` does that only for a batch that is far larger. */
enum { TRIAL_RUNS = 1024, WORTH_A_TRIAL = 8 * TRIAL_RUNS };
#define TRIAL_TIMEOUT_S 0.02

/* A problem that is open, for the runs that were taken together. */
typedef struct job {
    problem task;
    char scene_file[PATH_MAX];
    cw_status status;
    cw_error error;
    long long runs[MOST_TAKEN];
    int count, begun, ended;
} job;

typedef struct hand {
    worker worker;
    const experiment *experiment;
    dispatcher work;
    job *job; /* That has runs still to begin; or NULL. */
    double most_timeout_s;
} hand;

volatile sig_atomic_t stop_signal;

static void note_signal(int number) { __atomic_store_n(&stop_signal, number, __ATOMIC_RELAXED); }

void catch_stop_signals(void) {
    const struct sigaction once = {.sa_handler = note_signal, .sa_flags = (int)SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &once, NULL);
    sigaction(SIGTERM, &once, NULL);
    signal(SIGXFSZ, SIG_IGN); /* So that a limit on a file's size is an error like a full disk. */
}

static void give(const hand *h, cw_status status, const json_t *line) {
    char *text = line ? json_dumps(line, 0) : NULL;
    const size_t size = text ? strlen(text) + 1 : 0;
    if (text)
        text[size - 1] = '\n';
#pragma omp critical(dispatcher)
    h->work.give(h->work.user, status, text, size);
    free(text);
}

static job *take_job(hand *h) {
    job *j = calloc(1, sizeof *j);
    if (!j) {
        give(h, CW_OUT_OF_MEMORY, NULL);
        return NULL;
    }
#pragma omp critical(dispatcher)
    j->count = h->work.take(h->work.user, j->runs);
    if (j->count == 0) {
        free(j);
        return NULL;
    }
    const char *request_file = request_of_run(h->experiment, j->runs[0]);
    name_scene(request_file, j->scene_file);
    j->task = (problem){.scene_file = j->scene_file, .request_file = request_file};
    j->status = open_problem(&h->worker, &j->task, &j->error);
    if (j->status == CW_OK)
        j->status =
            confirm_needs(h->worker.settings, ~JUDGED_BY_PROBLEM | facts_of_problem(&h->worker, &j->task), &j->error);
    return j;
}

static void do_run(const hand *h, cw_workspace *workspace, const job *j, long long run) {
    const contender *who = contender_of_run(h->experiment, run);
    cw_plan_options options = who->options;
    options.seed = seed_of_run(h->experiment, run);
    options.cancel = &stop_signal;
    options.timeout_s = fmin(options.timeout_s, h->most_timeout_s);
    outcome found = {0};
    worker self = h->worker;
    self.workspace = workspace;
    cw_error error = j->error;
    const cw_status status = j->status != CW_OK ? j->status : solve_problem(&self, &j->task, &options, &found, &error);
    if (status == CW_CANCELLED)
        return;
    if (!is_answer(status) && isinf(h->most_timeout_s))
        complain("%s", error.message);
    json_t *line = outcome_line(&self, &j->task, &options, status, &found, &error);
    if (json_object_size(who->point))
        json_object_set_new(line, "options", json_deep_copy(who->point));
    give(h, status, line);
    json_decref(line);
}

static bool do_next_run(cw_workspace *workspace, void *user) {
    hand *h = user;
    job *j = h->job ? h->job : take_job(h);
    if (!j)
        return false;
    const long long run = j->runs[j->begun++];
    h->job = j->begun < j->count ? j : NULL;
    if (!stop_signal)
        do_run(h, workspace, j, run);
    if (++j->ended == j->count) {
        close_problem(&j->task);
        free(j);
    }
    return true;
}

void run_crew(crew *c, dispatcher work) {
    c->usage = (cw_company_usage){0};
#pragma omp parallel num_threads(c->count)
    {
        hand *h = &c->hands[omp_get_thread_num()];
        cw_company_usage own = {0};
        h->work = work;
        cw_run_together(h->worker.workspace, c->experiment->settings->together, do_next_run, h, &own, NULL);
        warn(cw_workspace_usage(h->worker.workspace).warnings);
#pragma omp critical(dispatcher)
        c->usage.launches += own.launches;
        c->usage.states += own.states;
        c->usage.host_s += own.host_s;

        c->usage.waiting_s += own.waiting_s;
    }
}

static cw_status equip(crew *c, cw_backend backend, double most_timeout_s, cw_error *error) {
    c->options.backend = backend;
    for (hand *h = c->hands; h < c->hands + c->count; h++) {
        cw_workspace_destroy(h->worker.workspace);
        h->most_timeout_s = most_timeout_s;
        TRY(open_worker(&h->worker, &c->options, error));
    }
    return CW_OK;
}

typedef struct trial {
    const experiment *experiment;
    int next, end;
} trial;

/* Four at a time, from all over the batch. */
static int take_for_trial(void *user, long long runs[MOST_TAKEN]) {
    trial *t = user;
    const experiment *e = t->experiment;
    const long long first = t->next * (e->runs / TRIAL_RUNS);
    int count = 0;
    for (; t->next < t->end && count < 4 && (first + count) / e->runs_a_problem == first / e->runs_a_problem;
         t->next++, count++)
        runs[count] = first + count;
    return count;
}

static void ignore_line(void *user, cw_status status, const char *text, size_t size) {
    (void)user;
    (void)status;
    (void)text;
    (void)size;
}

/* After a few runs that build the kernels and the arms. */
static double time_trial(crew *c, cw_backend backend) {
    if (equip(c, backend, TRIAL_TIMEOUT_S, NULL) != CW_OK)
        return INFINITY;
    run_crew(c, (dispatcher){take_for_trial, ignore_line, &(trial){c->experiment, 0, 8 * c->count}});
    const double began_s = cw_now_s();
    run_crew(c, (dispatcher){take_for_trial, ignore_line, &(trial){c->experiment, 0, TRIAL_RUNS}});
    return cw_now_s() - began_s;
}

/* A device's variance scores round differently, and `auto` must not change a path. */
static bool is_worth_a_trial(const crew *c) {
    const experiment *e = c->experiment;
    if (c->options.backend != CW_BACKEND_AUTO || c->options.variant ||
        e->runs / e->settings->shard.count < WORTH_A_TRIAL)
        return false;
    for (int i = 0; i < e->contender_count; i++)
        if (strcmp(e->contenders[i].options.planner, "model-prm") == 0 ||
            strcmp(e->contenders[i].options.planner, "predictive-prm") == 0)
            return false;
    if (c->options.device >= 0)
        return true;
    cw_device_info devices[64];
    bool has_gpu = false;
    for (int i = 0, count = cw_list_devices(devices, 64); i < count; i++)
        has_gpu |= devices[i].is_gpu;
    return has_gpu;
}

/* The threads share out the runs, so each plans alone. */
cw_status open_crew(const worker *first, const experiment *e, int threads, crew *c, cw_error *error) {
    *c = (crew){e, e->settings->workspace, calloc((size_t)threads, sizeof *c->hands)};
    if (!c->hands)
        return REFUSE(error, "out of memory");
    if (e->settings->group && !cw_robot_has_group(first->robot, e->settings->group))
        return REFUSE(error, "there is no group '%s' in the SRDF", e->settings->group);
    if (e->settings->together > 16384)
        return REFUSE(error, "--together takes at most 16384");
    TRY(confirm_experiment_needs(e, first->robot, error));
    c->count = threads;
    c->options.threads = 1;
    for (int t = 0; t < threads; t++)
        c->hands[t] = (hand){{.settings = e->settings, .robot = first->robot, .load_s = first->load_s}, e};
    cw_backend backend = c->options.backend;
    if (is_worth_a_trial(c))
        backend =
            time_trial(c, CW_BACKEND_OPENCL) < 0.9 * time_trial(c, CW_BACKEND_CPU) ? CW_BACKEND_OPENCL : CW_BACKEND_CPU;
    return equip(c, backend, INFINITY, error);
}

void close_crew(crew *c) {
    for (int t = 0; t < c->count; t++)
        close_worker(&c->hands[t].worker);
    free(c->hands);
}
