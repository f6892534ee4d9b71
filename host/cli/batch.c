#include <errno.h>
#include <fts.h>
#include <limits.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

#include "ledger.h"

typedef struct batch {
    const settings *settings;
    json_t *requests; /* File names, in order. */
    ledger book;
    json_t *waiting;  /* Lines that are ahead of their turn, by run number. */
    long long next;   /* The run whose line is written next. */
    json_t *statuses; /* How many lines of each were written. */
    long long skipped;
    int write_error;
} batch;

static bool is_request(const char *name) {
    if (strncmp(name, "request", 7) != 0) return false;
    const size_t digits = strspn(name + 7, "0123456789");
    return digits > 0 && strcmp(name + 7 + digits, ".yaml") == 0;
}

static int by_name(const FTSENT **a, const FTSENT **b) { return strcmp((*a)->fts_name, (*b)->fts_name); }

static cw_status find_requests(const char *folder, json_t *requests, cw_error *error) {
    FTS *walk = fts_open((char *[]){(char *)folder, NULL}, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    if (!walk) return REFUSE(error, "%s: %s", folder, strerror(errno));
    cw_status status = CW_OK;
    for (const FTSENT *entry; status == CW_OK && (entry = fts_read(walk));) {
        if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR ||
            (entry->fts_info == FTS_NS && entry->fts_level == 0))
            status = REFUSE(error, "%s: cannot read: %s", entry->fts_path, strerror(entry->fts_errno));
        else if (entry->fts_info != FTS_D && entry->fts_info != FTS_DP && is_request(entry->fts_name))
            json_array_append_new(requests, json_string_nocheck(entry->fts_path));
    }
    fts_close(walk);
    return status == CW_OK && !json_array_size(requests)
               ? REFUSE(error, "%s: there is no requestNNNN.yaml under it", folder)
               : status;
}

static json_t *solve(worker *self, const char *request_file, const cw_plan_options *options) {
    char scene_file[PATH_MAX];
    const char *slash = strrchr(request_file, '/'), *name = slash ? slash + 1 : request_file;
    snprintf(scene_file, sizeof scene_file, "%.*sscene%s", (int)(name - request_file), request_file,
             name + strlen("request"));
    problem task = {.scene_file = scene_file, .request_file = request_file};
    cw_result result = {0};
    cw_error error;
    cw_status status = open_problem(self, &task, &error);
    if (status == CW_OK)
        status = cw_plan(self->workspace, task.scene, cw_request_start(task.request), cw_request_goal(task.request),
                         options, &result, &error);
    if (!is_answer(status)) complain("%s", error.message);
    json_t *line = result_line(self, &task, options, status, &result, &error);
    close_problem(&task);
    return line;
}

/* Lines go out in order, whichever thread ends first. A null stands for a run that was done before. */
static void hand_in(batch *b, long long run, json_t *line) {
    char key[32];
    snprintf(key, sizeof key, "%lld", run);
    if (json_object_set_new(b->waiting, key, line) != 0) b->write_error = ENOMEM;
    for (; snprintf(key, sizeof key, "%lld", b->next), (line = json_object_get(b->waiting, key)); b->next++) {
        const char *status = json_string_value(json_object_get(line, "status"));
        if (!status) b->skipped++;
        else if (!b->write_error && !print_json_line(b->book.stream, line)) b->write_error = errno ? errno : EIO;
        if (status)
            json_object_set_new(b->statuses, status,
                                json_integer(json_integer_value(json_object_get(b->statuses, status)) + 1));
        json_object_del(b->waiting, key);
    }
}

static void run_all(batch *b, worker *workers, int threads) {
    const int seeds = b->settings->seeds;
    const long long runs = (long long)json_array_size(b->requests) * seeds;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (long long run = 0; run < runs; run++) {
        bool has_failed;
#pragma omp critical(hand_in)
        has_failed = b->write_error;
        if (has_failed) continue;
        const char *request = json_string_value(json_array_get(b->requests, (size_t)(run / seeds)));
        cw_plan_options options = b->settings->plan;
        options.seed += (uint64_t)(run % seeds);
        json_t *line = ledger_has(&b->book, request, options.planner, options.seed)
                           ? json_null()
                           : solve(&workers[omp_get_thread_num()], request, &options);
#pragma omp critical(hand_in)
        hand_in(b, run, line);
    }
}

static void print_summary(const batch *b) {
    if (b->settings->json) {
        json_t *summary = json_pack("{so sI sI sO}", "out", json_text(b->settings->out), "runs", b->next, "skipped",
                                    b->skipped, "statuses", b->statuses);
        print_json_line(stdout, summary);
        json_decref(summary);
        return;
    }
    printf("%lld runs", b->next);
    const char *status;
    json_t *count;
    json_object_foreach(b->statuses, status, count) printf(", %lld %s", json_integer_value(count), status);
    if (b->skipped) printf(", %lld done before", b->skipped);
    printf("\n");
}

/* Options that no problem could run with are bad usage, and must not cost the user an existing file. */
static cw_status try_options(const worker *first, cw_error *error) {
    const char *group = first->settings->group;
    if (group && !cw_robot_has_group(first->robot, group))
        return REFUSE(error, "there is no group '%s' in the SRDF", group);
    return cw_validate_plan_options(&first->settings->plan, error);
}

/* The threads share out the problems, so each plans alone. */
static cw_status run_batch(batch *b, const worker *first, worker *workers, int threads, cw_error *error) {
    cw_workspace_options alone = b->settings->workspace;
    alone.threads = 1;
    TRY(try_options(first, error));
    TRY(find_requests(b->settings->operand, b->requests, error));
    for (int t = 0; t < threads; t++) {
        workers[t] = (worker){.settings = b->settings, .robot = first->robot, .load_s = first->load_s};
        TRY(open_worker(&workers[t], &alone, error));
    }
    TRY(open_ledger(b->settings->out, b->settings->resume, &b->book, error));
    run_all(b, workers, threads);
    return CW_OK;
}

static int work(worker *first) {
    const int asked = first->settings->workspace.threads, threads = asked == 0     ? omp_get_max_threads()
                                                                    : asked < 1024 ? asked
                                                                                   : 1024;
    batch b = {
        .settings = first->settings, .requests = json_array(), .waiting = json_object(), .statuses = json_object()};
    worker *workers = calloc((size_t)threads, sizeof *workers);
    cw_error error;
    cw_status status = workers ? run_batch(&b, first, workers, threads, &error) : REFUSE(&error, "out of memory");
    if (!close_ledger(&b.book) && !b.write_error) b.write_error = errno;
    if (b.write_error) status = REFUSE(&error, "%s: cannot write: %s", b.settings->out, strerror(b.write_error));
    if (status == CW_OK) print_summary(&b);
    for (int t = 0; workers && t < threads; t++) close_worker(&workers[t]);
    free(workers);
    json_decref(b.requests), json_decref(b.waiting), json_decref(b.statuses);
    return status == CW_OK ? EXIT_DONE : complain("%s", error.message);
}

static int run(const settings *given) {
    return given->out ? with_worker(given, work) : complain("batch needs --out FILE");
}

const command batch_command = {"batch",
                               "FOLDER",
                               "Plans each requestNNNN.yaml under a folder, in the sceneNNNN.yaml beside it.",
                               "clearway batch problems --robot arm.urdf --srdf arm.srdf --out results.jsonl",
                               FOR_ROBOT | FOR_SENSORS | FOR_BATCH | FOR_PLANNER | FOR_DOUBT | FOR_CHECK | FOR_BACKEND,
                               run};
