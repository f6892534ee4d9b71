#include "ledger.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lines.h"
#include "record.h"

#define SHOW_EVERY_S 0.2
#define SYNC_EVERY_S 10.0

/* A number for each request, under its name as a line spells it, and under its folder's true name. */
static const char *key_of(const char *request_file, char key[2 * PATH_MAX]) {
    char folder[PATH_MAX], resolved[PATH_MAX];
    const char *slash = strrchr(request_file, '/');
    const char *name = slash ? slash + 1 : request_file;
    snprintf(folder, sizeof folder, "%.*s.", (int)(name - request_file), request_file);
    snprintf(key, 2 * (size_t)PATH_MAX, "%s/%.64s", realpath(folder, resolved) ? resolved : folder, name);
    return key;
}

static json_t *number_requests(const experiment *e) {
    json_t *places = json_object();
    for (size_t i = 0; i < json_array_size(e->requests); i++) {
        char key[2 * PATH_MAX];
        const char *file = json_string_value(json_array_get(e->requests, i));
        json_t *as_written = json_text(file);
        json_t *number = json_integer((json_int_t)i);
        json_object_set(places, json_string_value(as_written), number);
        json_object_set_new_nocheck(places, key_of(file, key), number);
        json_decref(as_written);
    }
    return places;
}

/* False if it is no result. One that is not of this batch is left alone. */
static bool note_line(ledger *book, const json_t *places, json_t *line) {
    const experiment *e = book->experiment;
    const char *request, *planner;
    json_t *point = NULL;
    json_int_t seed;
    char key[2 * PATH_MAX];
    if (json_unpack(line, "{ss ss sI s?o}", "request", &request, "planner", &planner, "seed", &seed, "options",
                    &point) != 0)
        return false;
    const json_t *number = json_object_get(places, request) ? json_object_get(places, request)
                                                            : json_object_get(places, key_of(request, key));
    const uint64_t nth = (uint64_t)seed - e->settings->plan.seed;
    for (int c = 0; c < e->contender_count && number && nth < (uint64_t)e->settings->seeds; c++) {
        const long long run =
            json_integer_value(number) * e->runs_a_problem + (long long)c * e->settings->seeds + (long long)nth;
        if (strcmp(e->contenders[c].options.planner, planner) == 0 &&
            (point ? json_equal(point, e->contenders[c].point) : !json_object_size(e->contenders[c].point)))
            book->done[run / 8] |= 1 << run % 8;
    }
    return true;
}

/* Sets the size to that of the whole lines. */
static cw_status read_lines(ledger *book, const char *file, cw_error *error) {
    lines reader;
    json_t *places = number_requests(book->experiment);
    cw_status status = open_lines(file, &reader, error);
    for (json_t *line; status == CW_OK && next_line(&reader, &line); json_decref(line)) {
        if (reader.is_cut && (reader.number > 1 || reader.text[0] == '{'))
            continue;
        if (!note_line(book, places, line))
            status =
                REFUSE(error, "%s:%ld: this is not a result line, so the file is left as it is", file, reader.number);
        book->size = reader.read;
    }
    json_decref(places);
    return close_lines(&reader, status, error);
}

static bool is_done(const ledger *book, long long run) { return book->done[run / 8] >> run % 8 & 1; }

static cw_status open_file(ledger *book, cw_error *error) {
    const settings *given = book->experiment->settings;
    const char *file = given->out;
    struct stat facts;
    book->descriptor = open(file, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (book->descriptor < 0 || fstat(book->descriptor, &facts) != 0)
        return REFUSE(error, "%s: cannot open: %s", file, strerror(errno));
    book->is_plain = S_ISREG(facts.st_mode) && strncmp(file, "/dev/std", 8) != 0;
    if (!book->is_plain)
        return given->resume ? REFUSE(error, "%s: only a plain file can be resumed", file) : CW_OK;
    if (flock(book->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return REFUSE(error, "%s: another batch is writing it", file);
    if (facts.st_size > 0 && !given->resume && !given->force)
        return REFUSE(error, "%s exists; give --resume to go on with it, or --force to replace it", file);
    return given->resume ? read_lines(book, file, error) : CW_OK;
}

static cw_status drop_the_rest(const ledger *book, cw_error *error) {
    return ftruncate(book->descriptor, book->size) == 0
               ? CW_OK
               : REFUSE(error, "%s: %s", book->experiment->settings->out, strerror(errno));
}

cw_status open_ledger(const experiment *e, const cw_workspace_options *used, int ranks, int takers, ledger *book,
                      cw_error *error) {
    *book = (ledger){e, -1, .done = calloc((size_t)(e->runs / 8 + 1), 1), .takers = takers};
    if (!book->done)
        return REFUSE(error, "out of memory");
    TRY(open_file(book, error));
    if (book->is_plain) { /* At no moment may old lines lie beside a new record. */
        if (book->size == 0)
            TRY(drop_the_rest(book, error));
        TRY(keep_record(e, book->size > 0, used, ranks, error));
        TRY(drop_the_rest(book, error));
    }
    for (long long run = 0; run < e->runs; run++)
        if (is_in_shard(e, run))
            ++*(is_done(book, run) ? &book->skipped : &book->wanted);
    book->began_s = book->shown_s = book->synced_s = cw_now_s();
    return CW_OK;
}

/* A few of one problem, so that it is read once for them; but fewer toward the end, so that all takers end together. */
int take_from_ledger(void *user, long long runs[MOST_TAKEN]) {
    ledger *book = user;
    const experiment *e = book->experiment;
    const long long most = 1 + (book->wanted - book->handed_out) / (8LL * book->takers);
    int count = 0;
    for (; book->next < e->runs && count < most && count < MOST_TAKEN && !book->write_error && !stop_signal;
         book->next++) {
        if (count > 0 && book->next % e->runs_a_problem == 0)
            break;
        if (is_in_shard(e, book->next) && !is_done(book, book->next))
            runs[count++] = book->next;
    }
    book->handed_out += count;
    return count;
}

static void show_progress(ledger *book, double now_s) {
    if (now_s < book->shown_s + SHOW_EVERY_S)
        return;
    book->shown_s = now_s;
    const long long left_s =
        llround((now_s - book->began_s) * (double)(book->wanted - book->written) / (double)book->written);
    if (isatty(STDERR_FILENO))
        fprintf(stderr, "%lld of %lld runs, %lld:%02lld:%02lld left\033[K\r", book->skipped + book->written,
                book->skipped + book->wanted, left_s / 3600, left_s / 60 % 60, left_s % 60);
}

/* A line that does not fit is taken back. */
void write_in_ledger(void *user, cw_status status, const char *text, size_t size) {
    ledger *book = user;
    if (!text && !book->write_error)
        book->write_error = ENOMEM;
    for (size_t sent = 0; sent < size && !book->write_error;) {
        const ssize_t count = write(book->descriptor, text + sent, size - sent);
        if (count < 0 && errno != EINTR)
            book->write_error = errno;
        sent += count > 0 ? (size_t)count : 0;
    }
    if (book->write_error && book->is_plain)
        drop_the_rest(book, &(cw_error){0});
    if (book->write_error)
        return;
    book->size += (off_t)size;
    book->written++;
    book->statuses[is_answer(status) ? status : CW_BAD_INPUT]++;
    const double now_s = cw_now_s();
    if (book->is_plain && now_s > book->synced_s + SYNC_EVERY_S &&
        (book->synced_s = now_s, fdatasync(book->descriptor) != 0))
        book->write_error = errno;
    show_progress(book, now_s);
}

static void print_summary(const ledger *book, const cw_company_usage *usage) {
    json_t *statuses = json_object();
    for (cw_status s = CW_OK; s < CW_CANCELLED; s++)
        if (book->statuses[s])
            json_object_set_new(statuses, cw_status_name(s), json_integer(book->statuses[s]));
    json_t *summary = json_pack("{so sI sI so sf}", "out", json_text(book->experiment->settings->out), "runs",
                                book->written + book->skipped, "skipped", book->skipped, "statuses", statuses, "run_s",
                                cw_now_s() - book->began_s);
    if (usage)
        json_object_update_new(summary,
                               json_pack("{ss sI sI sf sf}", "backend", usage->launches ? "opencl" : "cpu", "launches",
                                         (json_int_t)usage->launches, "launched_states", (json_int_t)usage->states,
                                         "host_s", usage->host_s, "waiting_s", usage->waiting_s));
    if (book->experiment->settings->json) {
        print_json_line(stdout, summary);
    } else {
        const char *status;
        json_t *count;
        printf("%lld runs", book->written + book->skipped);
        json_object_foreach(statuses, status, count)
            printf(", %lld %s", json_integer_value(count), status);
        printf(book->skipped ? ", %lld done before\n" : "\n", book->skipped);
    }
    json_decref(summary);
}

int close_ledger(ledger *book, cw_status so_far, const cw_company_usage *usage, cw_error *error) {
    free(book->done);
    if (book->experiment && book->descriptor >= 0 && close(book->descriptor) != 0 && !book->write_error)
        book->write_error = errno;
    if (book->shown_s > book->began_s && isatty(STDERR_FILENO))
        fputs("\033[K", stderr);
    if (so_far != CW_OK || !book->experiment)
        return complain("%s", error->message);
    if (book->write_error)
        return complain("%s: cannot write: %s; %lld whole lines are kept, and --resume goes on from them",
                        book->experiment->settings->out, strerror(book->write_error), book->written + book->skipped);
    print_summary(book, usage);
    if (book->written == book->wanted)
        return EXIT_DONE;
    complain("stopped with %lld runs to go; --resume goes on", book->wanted - book->written);
    return 128 + (stop_signal ? stop_signal : SIGTERM);
}
