#include "experiment.h"

#include <errno.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>

enum { FORMAT = 1, MOST_CONTENDERS = 10000 };
#define MOST_RUNS 4e9

/* As it would be typed: a list has commas between its items. */
static bool spell(const json_t *value, char *text, size_t size) {
    const size_t used = strlen(text);
    if (json_is_string(value))
        return (size_t)snprintf(text + used, size - used, "%s", json_string_value(value)) < size - used;
    if (json_is_integer(value))
        return (size_t)snprintf(text + used, size - used, "%lld", json_integer_value(value)) < size - used;
    if (json_is_real(value))
        return (size_t)snprintf(text + used, size - used, "%.17g", json_real_value(value)) < size - used;
    for (size_t i = 0; i < json_array_size(value); i++) {
        if (i > 0 && strlen(text) + 2 > size) return false;
        if (i > 0) memcpy(text + strlen(text), ",", 2);
        if (!spell(json_array_get(value, i), text, size)) return false;
    }
    return json_array_size(value) > 0;
}

/* A path starts from the experiment file's folder. The text lasts as long as the settings do. */
static const char *keep_text(settings *parsed, const json_t *value, const char *file) {
    char text[8192] = "";
    const char *slash = file ? strrchr(file, '/') : NULL;
    if (slash && json_is_string(value) && json_string_value(value)[0] != '/')
        snprintf(text, sizeof text, "%.*s", (int)(slash + 1 - file), file);
    json_t *kept = spell(value, text, sizeof text) ? json_string_nocheck(text) : NULL;
    return json_array_append_new(parsed->kept, kept) == 0 ? json_string_value(kept) : NULL;
}

static cw_status apply(int topics, const char *name, const json_t *value, const char *file, settings *parsed,
                       cw_error *error) {
    const flag_facts facts = find_flag(topics, name);
    if (!facts.flag) return REFUSE(error, "'%.64s' is not a flag that can stand there", name);
    if (facts.is_switch != json_is_boolean(value))
        return REFUSE(error, "'%s' %s true or false", name, facts.is_switch ? "takes" : "does not take");
    if (facts.is_switch) return set_flag(facts.flag, json_is_true(value) ? "on" : NULL, parsed, error);
    const bool is_list = facts.repeats && json_is_array(value);
    for (size_t i = 0; i < (is_list ? json_array_size(value) : 1); i++) {
        const char *text = keep_text(parsed, is_list ? json_array_get(value, i) : value, facts.is_path ? file : NULL);
        if (!text) return REFUSE(error, "'%s' takes a number, a text or a list of them", name);
        TRY(set_flag(facts.flag, text, parsed, error));
    }
    return CW_OK;
}

static cw_status take_file(const command *self, const char *file, json_t *root, settings *parsed, cw_error *error) {
    json_t *problems, *flags = NULL, *value;
    const char *name;
    int format = FORMAT;
    json_error_t fault;
    if (json_unpack_ex(root, &fault, JSON_STRICT, "{s?i so s?o s?o}", "format", &format, "problems", &problems, "flags",
                       &flags, "sweep", &parsed->sweep) != 0)
        return REFUSE(error, "%s; an experiment has format, problems, flags and sweep", fault.text);
    if (format != FORMAT) return REFUSE(error, "its format is %d, and this version reads %d", format, FORMAT);
    if (!json_is_string(problems) || (flags && !json_is_object(flags)) ||
        (parsed->sweep && !json_is_object(parsed->sweep)))
        return REFUSE(error, "\"problems\" must be a folder's name, and \"flags\" and \"sweep\" must be objects");
    if (!(parsed->operand = keep_text(parsed, problems, file))) return REFUSE(error, "\"problems\" is too long");
    json_object_foreach(flags, name, value)
        if (!was_given(parsed, find_flag(self->topics, name).flag))
            TRY(apply(self->topics, name, value, file, parsed, error));
    return CW_OK;
}

typedef struct wide_text {
    FILE *stream;
    bool is_big_endian;
} wide_text;

/* Outside ASCII, a unit of UTF-16 can only stand in a string, where JSON has an escape for it. */
static size_t read_unit(void *buffer, size_t room, void *user) {
    const wide_text *text = user;
    unsigned char bytes[2];
    const size_t count = fread(bytes, 1, 2, text->stream);
    if (count < 2) return count ? (size_t)-1 : 0;
    const int unit = bytes[!text->is_big_endian] << 8 | bytes[text->is_big_endian];
    return (size_t)(unit < 128 ? snprintf(buffer, room, "%c", unit) : snprintf(buffer, room, "\\u%04x", unit));
}

static json_t *load_json(FILE *stream, json_error_t *syntax) {
    char mark[3] = "";
    const bool has_mark = fread(mark, 1, 2, stream) == 2;
    if (has_mark && (strcmp(mark, "\xff\xfe") == 0 || strcmp(mark, "\xfe\xff") == 0))
        return json_load_callback(read_unit, &(wide_text){stream, mark[0] == '\xfe'}, JSON_REJECT_DUPLICATES, syntax);
    if (strcmp(mark, "\xef\xbb") != 0 || getc(stream) != 0xbf) rewind(stream);
    return json_loadf(stream, JSON_REJECT_DUPLICATES, syntax);
}

bool read_experiment_file(const command *self, const char *file, settings *parsed) {
    FILE *stream = fopen(file, "r");
    if (!stream) return complain("%s: cannot open: %s", file, strerror(errno)), false;
    json_error_t syntax;
    json_t *root = load_json(stream, &syntax);
    fclose(stream);
    if (!root)
        return complain("%s:%d: bad JSON (%s); an experiment must be JSON in UTF-8 or UTF-16", file, syntax.line,
                        syntax.text),
               false;
    cw_error error = {"out of memory"};
    if (json_array_append_new(parsed->kept, root) == 0 && take_file(self, file, root, parsed, &error) == CW_OK)
        return true;
    return complain("%s: %s", file, error.message), false;
}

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

/* The last of the swept flags changes fastest. */
static cw_status make_contender(const settings *given, int index, int count, contender *made, cw_error *error) {
    settings own = *given;
    const char *name;
    json_t *values;
    made->point = json_object();
    own.plan.planner = given->planners.at[index / (count /= given->planners.count)];
    json_object_foreach(given->sweep, name, values) {
        json_t *value =
            json_array_get(values, (size_t)(index / (count /= (int)json_array_size(values))) % json_array_size(values));
        if (strcmp(name, "planner") == 0 || strcmp(name, "seed") == 0 || strcmp(name, "exact") == 0)
            return REFUSE(error, "'%s' cannot be swept; put it among the flags", name);
        if (was_given(given, find_flag(~0, name).flag))
            return REFUSE(error, "'%s' is swept, so --%s cannot be given too", name, name);
        TRY(apply(FOR_PLANNER | FOR_CHECK | FOR_DOUBT, name, value, NULL, &own, error));
        json_object_set(made->point, name, value);
    }
    made->options = own.plan;
    made->options.simplify = !own.no_simplify;
    return cw_validate_plan_options(&made->options, error);
}

static cw_status count_contenders(const settings *given, int *count, cw_error *error) {
    const char *name;
    json_t *values;
    *count = given->planners.count;
    json_object_foreach(given->sweep, name, values) {
        const size_t size = json_array_size(values);
        if (size == 0 || size > (size_t)(MOST_CONTENDERS / *count))
            return REFUSE(error,
                          "the sweep of '%.64s' must be a list of values, and all sweeps may make at most %d settings",
                          name, MOST_CONTENDERS);
        for (size_t i = 0; i < size * size; i++)
            if (i / size < i % size && json_equal(json_array_get(values, i / size), json_array_get(values, i % size)))
                return REFUSE(error, "the sweep of '%.64s' has a value twice", name);
        *count *= (int)size;
    }
    return CW_OK;
}

cw_status open_experiment(const settings *given, experiment *e, cw_error *error) {
    *e = (experiment){given, json_array()};
    int count;
    TRY(count_contenders(given, &count, error));
    if (!(e->contenders = calloc((size_t)count, sizeof *e->contenders))) return REFUSE(error, "out of memory");
    e->contender_count = count;
    for (int i = 0; i < count; i++) TRY(make_contender(given, i, count, &e->contenders[i], error));
    TRY(find_requests(given->operand, e->requests, error));
    e->runs_a_problem = (long long)count * given->seeds;
    if ((double)e->runs_a_problem * (double)json_array_size(e->requests) > MOST_RUNS)
        return REFUSE(error, "a batch may have at most %.0f runs", MOST_RUNS);
    e->runs = e->runs_a_problem * (long long)json_array_size(e->requests);
    return CW_OK;
}

void close_experiment(experiment *e) {
    for (int i = 0; i < e->contender_count; i++) json_decref(e->contenders[i].point);
    free(e->contenders);
    json_decref(e->requests);
}
