#include "ledger.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { KEY_SIZE = PATH_MAX + 128 };

/* The folder is resolved, so that a batch can be resumed under another spelling of it. */
static const char *key_of(const char *request_file, const char *planner, long long seed, char key[KEY_SIZE]) {
    char folder[PATH_MAX], resolved[PATH_MAX];
    const char *slash = strrchr(request_file, '/'), *name = slash ? slash + 1 : request_file;
    snprintf(folder, sizeof folder, "%.*s.", (int)(name - request_file), request_file);
    snprintf(key, KEY_SIZE, "%lld %.32s %s/%.64s", seed, planner, realpath(folder, resolved) ? resolved : folder, name);
    return key;
}

static bool note_line(ledger *book, const char *text, size_t length) {
    json_t *line = json_loadb(text, length, 0, NULL);
    const char *request, *planner;
    json_int_t seed;
    char key[KEY_SIZE];
    const bool is_result =
        json_unpack(line, "{ss ss sI}", "request", &request, "planner", &planner, "seed", &seed) == 0;
    if (is_result) json_object_set_new_nocheck(book->done, key_of(request, planner, seed, key), json_true());
    json_decref(line);
    return is_result;
}

/* Returns the number of a line that is no result, or 0. *whole is how many bytes to keep. */
static long read_lines(ledger *book, off_t *whole) {
    char *text = NULL;
    size_t room = 0;
    long bad = 0;
    for (long number = 1, length; !bad && (length = getline(&text, &room, book->stream)) > 0; number++) {
        const bool is_cut = text[length - 1] != '\n';
        if (is_cut && (number > 1 || text[0] == '{')) break;
        if ((long)strspn(text, " \r\n") < length && !note_line(book, text, (size_t)length)) bad = number;
        *whole += length;
    }
    free(text);
    return bad;
}

cw_status open_ledger(const char *file, bool resume, ledger *book, cw_error *error) {
    *book = (ledger){fopen(file, resume ? "a+" : "a"), json_object()};
    struct stat facts;
    if (!book->stream || fstat(fileno(book->stream), &facts) != 0)
        return REFUSE(error, "%s: cannot open: %s", file, strerror(errno));
    if (!S_ISREG(facts.st_mode)) return resume ? REFUSE(error, "%s: only a plain file can be resumed", file) : CW_OK;
    if (flock(fileno(book->stream), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return REFUSE(error, "%s: another batch is writing it", file);
    off_t whole = 0;
    const long bad = resume ? read_lines(book, &whole) : 0;
    if (bad) return REFUSE(error, "%s:%ld: this is not a result line, so the file is left as it is", file, bad);
    if (ferror(book->stream) || ftruncate(fileno(book->stream), whole) != 0 || fseek(book->stream, 0, SEEK_END) != 0)
        return REFUSE(error, "%s: %s", file, strerror(errno));
    return CW_OK;
}

bool ledger_has(const ledger *book, const char *request_file, const char *planner, uint64_t seed) {
    if (json_object_size(book->done) == 0) return false;
    char key[KEY_SIZE];
    json_t *as_written = json_text(request_file);
    const bool has =
        as_written && json_object_get(book->done, key_of(json_string_value(as_written), planner, (long long)seed, key));
    json_decref(as_written);
    return has;
}

bool close_ledger(ledger *book) {
    json_decref(book->done);
    return !book->stream || fclose(book->stream) == 0;
}
