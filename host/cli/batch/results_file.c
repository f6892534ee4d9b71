/* Appends result lines to a batch's file so that the batch can resume after a crash, and shows its progress. A run is
 * one request with one configuration (a planner and its swept options) and one seed. A shard is the part of the runs
 * that this command was asked to do, and a rank is an MPI process. */
#include "results_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../results/line_reader.h"
#include "metadata.h"

/* Runs are handed out in groups small enough to leave this many groups for each thread or rank. More groups balance the
 * load better, but load problems more often. */
#define MIN_GROUPS_LEFT 8LL
#define SHOW_EVERY_S 0.2
#define SYNC_EVERY_S 10.0    /* A shorter time loses fewer lines in a power cut, but waits more for the disk. */
#define SIGNAL_EXIT_BASE 128 /* A shell reports a death by signal as this plus the signal's number. */

/* Names a request by the real path of its folder, so that a batch can resume with the folder spelled differently. */
static const char *key_of(const char *request_file, char key[2 * PATH_MAX]) {
    char folder[PATH_MAX], resolved[PATH_MAX];
    const char *slash = strrchr(request_file, '/');
    const char *name = slash ? slash + 1 : request_file;
    snprintf(folder, sizeof folder, "%.*s.", (int)(name - request_file), request_file);
    snprintf(key, 2 * (size_t)PATH_MAX, "%s/%.64s", realpath(folder, resolved) ? resolved : folder, name);
    return key;
}

/* Maps each request to its index, under both the name in its result lines and its key_of(). */
static json_t *number_requests(const experiment *batch) {
    json_t *request_numbers = json_object();
    for (size_t i = 0; i < json_array_size(batch->requests); i++) {
        char key[2 * PATH_MAX];
        const char *file = json_string_value(json_array_get(batch->requests, i));
        json_t *as_written = json_text(file);
        json_t *number = json_integer((json_int_t)i);
        json_object_set(request_numbers, json_string_value(as_written), number);
        json_object_set_new_nocheck(request_numbers, key_of(file, key), number);
        json_decref(as_written);
    }
    return request_numbers;
}

/* Marks the line's run as done. Returns false if the line is not a result. A result of another batch is ignored. */
static bool mark_done(results_file *results, const json_t *request_numbers, json_t *line) {
    const experiment *batch = results->experiment;
    const char *request, *planner;
    json_t *swept_values = NULL;
    json_int_t seed;
    char key[2 * PATH_MAX];
    if (json_unpack(line, "{ss ss sI s?o}", "request", &request, "planner", &planner, "seed", &seed, "options",
                    &swept_values) != 0)
        return false;
    const json_t *number = json_object_get(request_numbers, request)
                               ? json_object_get(request_numbers, request)
                               : json_object_get(request_numbers, key_of(request, key));
    const uint64_t nth = (uint64_t)seed - batch->settings->plan.seed;
    if (!number || nth >= (uint64_t)batch->settings->seeds)
        return true;
    for (int c = 0; c < batch->config_count; c++) {
        const long long run = json_integer_value(number) * batch->runs_per_problem +
                              (long long)c * batch->settings->seeds + (long long)nth;
        if (strcmp(batch->configs[c].options.planner, planner) == 0 &&
            (swept_values ? json_equal(swept_values, batch->configs[c].swept_values)
                          : !json_object_size(batch->configs[c].swept_values)))
            results->done[run / 8] |= 1 << run % 8;
    }
    return true;
}

/* Marks the runs that are done, and sets the size to that of the complete lines. */
static cw_status read_lines(results_file *results, const char *file, cw_error *error) {
    line_reader reader;
    json_t *request_numbers = number_requests(results->experiment);
    cw_status status = open_lines(file, &reader, error);
    for (json_t *line; status == CW_OK && next_line(&reader, &line); json_decref(line)) {
        if (reader.is_truncated && (reader.number > 1 || reader.text[0] == '{'))
            continue;
        if (!mark_done(results, request_numbers, line))
            status =
                REFUSE(error, "%s:%ld: this is not a result line, so the file is left as it is", file, reader.number);
        results->size = reader.read;
    }
    json_decref(request_numbers);
    return close_lines(&reader, status, error);
}

static bool is_done(const results_file *results, long long run) { return results->done[run / 8] >> run % 8 & 1; }

static cw_status open_file(results_file *results, cw_error *error) {
    const settings *given = results->experiment->settings;
    const char *file = given->out;
    struct stat facts;
    results->descriptor = open(file, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (results->descriptor < 0 || fstat(results->descriptor, &facts) != 0)
        return REFUSE(error, "%s: cannot open: %s", file, strerror(errno));
    results->is_regular_file = S_ISREG(facts.st_mode) && strncmp(file, "/dev/std", 8) != 0;
    if (!results->is_regular_file)
        return given->resume ? REFUSE(error, "%s: only a plain file can be resumed", file) : CW_OK;
    if (flock(results->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return REFUSE(error, "%s: another batch is writing it", file);
    if (facts.st_size > 0 && !given->resume && !given->force)
        return REFUSE(error, "%s exists; give --resume to continue it, or --force to replace it", file);
    return given->resume ? read_lines(results, file, error) : CW_OK;
}

static cw_status truncate_to_whole_lines(const results_file *results, cw_error *error) {
    return ftruncate(results->descriptor, results->size) == 0
               ? CW_OK
               : REFUSE(error, "%s: %s", results->experiment->settings->out, strerror(errno));
}

cw_status open_results_file(const experiment *batch, const cw_workspace_options *used, int ranks, int takers,
                            results_file *results, cw_error *error) {
    *results = (results_file){
        .experiment = batch, .descriptor = -1, .done = calloc((size_t)(batch->runs / 8 + 1), 1), .takers = takers};
    if (!results->done)
        return REFUSE(error, "out of memory");
    TRY(open_file(results, error));
    if (results->is_regular_file) { /* Truncate first, so that replaced lines never lie beside new metadata. */
        if (results->size == 0)
            TRY(truncate_to_whole_lines(results, error));
        TRY(write_metadata(batch, results->size > 0, used, ranks, error));
        TRY(truncate_to_whole_lines(results, error));
    }
    for (long long run = 0; run < batch->runs; run++) {
        if (!is_in_shard(batch, run))
            continue;
        if (is_done(results, run))
            results->skipped++;
        else
            results->wanted++;
    }
    results->began_s = cw_now_s();
    results->shown_s = results->began_s;
    results->synced_s = results->began_s;
    return CW_OK;
}

/* Takes several runs of one problem, so that the problem is loaded once for them. It takes fewer toward the end, so
 * that all threads and ranks finish together. */
int take_pending_runs(void *user, long long runs[MAX_TAKEN]) {
    results_file *results = user;
    const experiment *batch = results->experiment;
    const long long most = 1 + (results->wanted - results->handed_out) / (MIN_GROUPS_LEFT * results->takers);
    int count = 0;
    for (; results->next < batch->runs && count < most && count < MAX_TAKEN && !results->write_error && !stop_signal;
         results->next++) {
        if (count > 0 && results->next % batch->runs_per_problem == 0)
            break;
        if (is_in_shard(batch, results->next) && !is_done(results, results->next))
            runs[count++] = results->next;
    }
    results->handed_out += count;
    return count;
}

static void show_progress(results_file *results, double now_s) {
    if (now_s < results->shown_s + SHOW_EVERY_S)
        return;
    results->shown_s = now_s;
    const long long left_s =
        llround((now_s - results->began_s) * (double)(results->wanted - results->written) / (double)results->written);
    if (isatty(STDERR_FILENO))
        fprintf(stderr, "%lld of %lld runs, %lld:%02lld:%02lld left\033[K\r", results->skipped + results->written,
                results->skipped + results->wanted, left_s / 3600, left_s / 60 % 60, left_s % 60);
}

/* If a line cannot be written whole, the part that was written is removed. */
void append_result(void *user, cw_status status, const char *text, size_t size) {
    results_file *results = user;
    if (!text && !results->write_error)
        results->write_error = ENOMEM;
    for (size_t sent = 0; sent < size && !results->write_error;) {
        const ssize_t count = write(results->descriptor, text + sent, size - sent);
        if (count < 0 && errno != EINTR)
            results->write_error = errno;
        sent += count > 0 ? (size_t)count : 0;
    }
    if (results->write_error && results->is_regular_file)
        truncate_to_whole_lines(results, &(cw_error){0});
    if (results->write_error)
        return;
    results->size += (off_t)size;
    results->written++;
    /* An answer is an outcome of the query, such as solved or timeout, rather than an error. */
    results->statuses[is_answer(status) ? status : CW_BAD_INPUT]++;
    const double now_s = cw_now_s();
    if (results->is_regular_file && now_s > results->synced_s + SYNC_EVERY_S) {
        results->synced_s = now_s;
        if (fdatasync(results->descriptor) != 0)
            results->write_error = errno;
    }
    show_progress(results, now_s);
}

static void print_summary(const results_file *results, const runner *pool) {
    json_t *statuses = json_object();
    for (cw_status s = CW_OK; s < CW_CANCELLED; s++)
        if (results->statuses[s])
            json_object_set_new(statuses, cw_status_name(s), json_integer(results->statuses[s]));
    json_t *summary = json_pack("{so sI sI so sf}", "out", json_text(results->experiment->settings->out), "runs",
                                results->written + results->skipped, "skipped", results->skipped, "statuses", statuses,
                                "run_s", cw_now_s() - results->began_s);
    const cw_company_usage *usage = pool ? &pool->usage : NULL;
    if (usage)
        json_object_update_new(summary,
                               json_pack("{ss sI sI sf sf sI}", "backend", usage->launches ? "opencl" : "cpu",
                                         "launches", (json_int_t)usage->launches, "launched_states",
                                         (json_int_t)usage->states, "host_s", usage->host_s, "waiting_s",
                                         usage->waiting_s, "device_bytes", (json_int_t)peak_device_bytes(pool)));
    if (results->experiment->settings->json) {
        print_json_line(stdout, summary);
    } else {
        const char *status;
        json_t *count;
        printf("%lld runs", results->written + results->skipped);
        json_object_foreach(statuses, status, count)
            printf(", %lld %s", json_integer_value(count), status);
        printf(results->skipped ? ", %lld done before\n" : "\n", results->skipped);
    }
    json_decref(summary);
}

int close_results_file(results_file *results, cw_status so_far, const runner *pool, cw_error *error) {
    free(results->done);
    if (results->experiment && results->descriptor >= 0 && close(results->descriptor) != 0 && !results->write_error)
        results->write_error = errno;
    if (results->shown_s > results->began_s && isatty(STDERR_FILENO))
        fputs("\033[K", stderr);
    if (so_far != CW_OK || !results->experiment)
        return print_error("%s", error->message);
    if (results->write_error)
        return print_error("%s: cannot write: %s; %lld whole lines are kept, and --resume continues from them",
                           results->experiment->settings->out, strerror(results->write_error),
                           results->written + results->skipped);
    print_summary(results, pool);
    if (results->written == results->wanted)
        return EXIT_DONE;
    print_error("stopped with %lld runs to go; give --resume to continue", results->wanted - results->written);
    return SIGNAL_EXIT_BASE + (stop_signal ? stop_signal : SIGTERM);
}
