/* Executes a batch's runs on OpenMP threads, each of which takes the runs of one problem at a time. */
#include "runner.h"

#include <limits.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "../flags/requirements.h"
#include "../solve.h"

enum { MAX_TOGETHER = 16384 };

/* An open problem, shared by the runs that were taken together. */
typedef struct job {
    problem task;
    char scene_file[PATH_MAX];
    cw_status status;
    cw_error error;
    long long runs[MAX_TAKEN];
    int count, begun, ended;
} job;

typedef struct runner_thread {
    worker worker;
    const experiment *experiment;
    dispatcher work;
    job *job; /* The job that still has runs to begin, or NULL. */
} runner_thread;

volatile sig_atomic_t stop_signal;

static void note_signal(int number) { __atomic_store_n(&stop_signal, number, __ATOMIC_RELAXED); }

void catch_stop_signals(void) {
    const struct sigaction once = {.sa_handler = note_signal, .sa_flags = (int)SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &once, NULL);
    sigaction(SIGTERM, &once, NULL);
    signal(SIGXFSZ, SIG_IGN); /* A limit on file size then gives a write error, as a full disk does. */
}

static void emit_line(const runner_thread *thread, cw_status status, const json_t *line) {
    char *text = line ? json_dumps(line, 0) : NULL;
    const size_t size = text ? strlen(text) + 1 : 0;
    if (text)
        text[size - 1] = '\n';
#pragma omp critical(dispatcher)
    thread->work.write(thread->work.user, status, text, size);
    free(text);
}

static job *take_job(runner_thread *thread) {
    job *current = calloc(1, sizeof *current);
    if (!current) {
        emit_line(thread, CW_OUT_OF_MEMORY, NULL);
        return NULL;
    }
#pragma omp critical(dispatcher)
    current->count = thread->work.take(thread->work.user, current->runs);
    if (current->count == 0) {
        free(current);
        return NULL;
    }
    const char *request_file = request_of_run(thread->experiment, current->runs[0]);
    name_scene(request_file, current->scene_file);
    current->task = (problem){.scene_file = current->scene_file, .request_file = request_file};
    current->status = open_problem(&thread->worker, &current->task, &current->error);
    if (current->status == CW_OK)
        current->status =
            check_requirements(thread->worker.settings,
                               ~PER_PROBLEM_FACTS | facts_of_problem(&thread->worker, &current->task), &current->error);
    return current;
}

static void do_run(const runner_thread *thread, cw_workspace *workspace, const job *current, long long run) {
    const planner_config *config = config_of_run(thread->experiment, run);
    cw_plan_options options = config->options;
    options.seed = seed_of_run(thread->experiment, run);
    options.cancel = &stop_signal;
    outcome found = {0};
    worker self = thread->worker;
    self.workspace = workspace;
    cw_error error = current->error;
    const cw_status status =
        current->status != CW_OK ? current->status : solve_problem(&self, &current->task, &options, &found, &error);
    if (status == CW_CANCELLED)
        return;
    if (!is_answer(status))
        print_error("%s", error.message);
    json_t *line = outcome_line(&self, &current->task, &options, status, &found, &error);
    if (json_object_size(config->swept_values))
        json_object_set_new(line, "options", json_deep_copy(config->swept_values));
    emit_line(thread, status, line);
    json_decref(line);
}

static bool do_next_run(cw_workspace *workspace, void *user) {
    runner_thread *thread = user;
    job *current = thread->job ? thread->job : take_job(thread);
    if (!current)
        return false;
    const long long run = current->runs[current->begun++];
    thread->job = current->begun < current->count ? current : NULL;
    if (!stop_signal)
        do_run(thread, workspace, current, run);
    if (++current->ended == current->count) {
        close_problem(&current->task);
        free(current);
    }
    return true;
}

void run_all(runner *self, dispatcher work) {
    self->usage = (cw_company_usage){0};
#pragma omp parallel num_threads(self->count)
    {
        runner_thread *thread = &self->threads[omp_get_thread_num()];
        cw_company_usage own = {0};
        thread->work = work;
        cw_run_together(thread->worker.workspace, self->experiment->settings->together, do_next_run, thread, &own,
                        NULL);
        warn(cw_workspace_usage(thread->worker.workspace).warnings);
#pragma omp critical(dispatcher)
        {
            self->usage.launches += own.launches;
            self->usage.states += own.states;
            self->usage.host_s += own.host_s;
            self->usage.waiting_s += own.waiting_s;
        }
    }
}

/* The runs are spread over the threads, so each plan uses a single thread. */
cw_status open_runner(const worker *first, const experiment *batch, int threads, runner *self, cw_error *error) {
    *self = (runner){batch, batch->settings->workspace, calloc((size_t)threads, sizeof *self->threads)};
    if (!self->threads)
        return REFUSE(error, "out of memory");
    if (batch->settings->group && !cw_robot_has_group(first->robot, batch->settings->group))
        return REFUSE(error, "there is no group '%s' in the SRDF", batch->settings->group);
    if (batch->settings->together > MAX_TOGETHER)
        return REFUSE(error, "--together takes at most %d", MAX_TOGETHER);
    TRY(check_experiment_requirements(batch, first->robot, error));
    self->count = threads;
    self->options.threads = 1;
    for (int index = 0; index < threads; index++)
        self->threads[index] =
            (runner_thread){{.settings = batch->settings, .robot = first->robot, .load_s = first->load_s}, batch};
    for (int index = 0; index < threads; index++)
        TRY(open_worker(&self->threads[index].worker, &self->options, error));
    return CW_OK;
}

void close_runner(runner *self) {
    for (int index = 0; index < self->count; index++)
        close_worker(&self->threads[index].worker);
    free(self->threads);
}
