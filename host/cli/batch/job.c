/* Takes a batch's runs from the dispatcher, plans them, and gives it their result lines. A run is one problem, planner
 * configuration and seed; a job is some runs of one problem. The dispatcher is the pair of callbacks in
 * `thread->work`. */
#include "job.h"

#include <stdlib.h>

#include "../flags/requirements.h"
#include "../json_writer.h"
#include "../solve.h"

volatile sig_atomic_t stop_signal;

static void note_signal(int number) { __atomic_store_n(&stop_signal, number, __ATOMIC_RELAXED); }

void catch_stop_signals(void) {
    const struct sigaction once = {.sa_handler = note_signal, .sa_flags = (int)SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &once, NULL);
    sigaction(SIGTERM, &once, NULL);
    signal(SIGXFSZ, SIG_IGN); /* A limit on file size then gives a write error, as a full disk does. */
}

static void emit_line(const runner_thread *thread, cw_status status, const json_t *line) {
    size_t size = 0;
    char *text = line ? dump_json_line(line, &size) : NULL;
#pragma omp critical(dispatcher)
    thread->work.write(thread->work.user, status, text, size);
    free(text);
}

job *take_job(runner_thread *thread) {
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
    /* Refuses flags that do not suit this problem. A fact is a bit for a condition that a flag needs; those that do not
     * depend on the problem were checked before the batch began. */
    if (current->status == CW_OK)
        current->status =
            check_requirements(thread->worker.settings,
                               ~PER_PROBLEM_FACTS | facts_of_problem(&thread->worker, &current->task), &current->error);
    return current;
}

void do_run(const runner_thread *thread, cw_workspace *workspace, const job *current, long long run) {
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
    /* An answer is an outcome of the query, such as solved or timeout, rather than an error. */
    if (!is_answer(status))
        print_error("%s", error.message);
    json_t *line = outcome_line(&self, &current->task, &options, status, &found, &error);
    if (json_object_size(config->swept_values))
        json_object_set_new(line, "options", json_deep_copy(config->swept_values));
    emit_line(thread, status, line);
    json_decref(line);
}

void close_job(job *current) {
    close_problem(&current->task);
    free(current);
}
