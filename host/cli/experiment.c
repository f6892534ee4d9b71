#include "experiment.h"

#include <errno.h>
#include <fts.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "flag_values.h"
#include "needs.h"
#include "sensors.h"

enum { FORMAT = 1, MOST_CONTENDERS = 10000 };
#define MOST_RUNS 4e9

static cw_status take_file(const command *self, const char *file, json_t *root, settings *parsed, cw_error *error) {
    json_t *problems;
    json_t *flags = NULL;
    json_t *value;
    const char *name;
    int format = FORMAT;
    json_error_t fault;
    if (json_unpack_ex(root, &fault, JSON_STRICT, "{s?i so s?o s?o}", "format", &format, "problems", &problems, "flags",
                       &flags, "sweep", &parsed->sweep) != 0)
        return REFUSE(error, "%s; an experiment has format, problems, flags and sweep", fault.text);
    if (format != FORMAT)
        return REFUSE(error, "its format is %d, and this version reads %d", format, FORMAT);
    if (!json_is_string(problems) || (flags && !json_is_object(flags)) ||
        (parsed->sweep && !json_is_object(parsed->sweep)))
        return REFUSE(error, "\"problems\" must be a folder's name, and \"flags\" and \"sweep\" must be objects");
    if (!(parsed->operand = keep_text(parsed, problems, file)))
        return REFUSE(error, "\"problems\" is too long");
    json_object_foreach(flags, name, value) {
        const struct flag *f = find_flag(self->topics, name).flag;
        if (was_given(parsed, f))
            continue;
        TRY(apply_flag(self->topics, name, value, file, parsed, error));
        if (!json_is_false(value))
            note_from_file(parsed, f);
        if (json_object_get(parsed->sweep, name))
            complain("warning: '%.64s' is swept, so its value under \"flags\" has no effect", name);
    }
    json_object_foreach(parsed->sweep, name, value) {
        const struct flag *f = find_flag(self->topics, name).flag;
        if (f && !was_given(parsed, f))
            note_from_file(parsed, f);
    }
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
    if (count < 2)
        return count ? (size_t)-1 : 0;
    const int unit = bytes[!text->is_big_endian] << 8 | bytes[text->is_big_endian];
    return (size_t)(unit < 128 ? snprintf(buffer, room, "%c", unit) : snprintf(buffer, room, "\\u%04x", unit));
}

static json_t *load_json(FILE *stream, json_error_t *syntax) {
    char mark[3] = "";
    const bool has_mark = fread(mark, 1, 2, stream) == 2;
    if (has_mark && (strcmp(mark, "\xff\xfe") == 0 || strcmp(mark, "\xfe\xff") == 0))
        return json_load_callback(read_unit, &(wide_text){stream, mark[0] == '\xfe'}, JSON_REJECT_DUPLICATES, syntax);
    if (strcmp(mark, "\xef\xbb") != 0 || getc(stream) != 0xbf)
        rewind(stream);
    return json_loadf(stream, JSON_REJECT_DUPLICATES, syntax);
}

bool read_experiment_file(const command *self, const char *file, settings *parsed) {
    FILE *stream = fopen(file, "r");
    if (!stream) {
        complain("%s: cannot open: %s", file, strerror(errno));
        return false;
    }
    json_error_t syntax;
    json_t *root = load_json(stream, &syntax);
    fclose(stream);
    if (!root) {
        complain("%s:%d: bad JSON (%s); an experiment must be JSON in UTF-8 or UTF-16", file, syntax.line, syntax.text);
        return false;
    }
    cw_error error = {"out of memory"};
    if (json_array_append_new(parsed->kept, root) == 0 && take_file(self, file, root, parsed, &error) == CW_OK)
        return true;
    complain("%s: %s", file, error.message);
    return false;
}

static bool is_request(const char *name) {
    if (strncmp(name, "request", 7) != 0)
        return false;
    const size_t digits = strspn(name + 7, "0123456789");
    return digits > 0 && strcmp(name + 7 + digits, ".yaml") == 0;
}

static int by_name(const FTSENT **a, const FTSENT **b) { return strcmp((*a)->fts_name, (*b)->fts_name); }

static cw_status find_requests(const char *folder, json_t *requests, cw_error *error) {
    FTS *walk = fts_open((char *[]){(char *)folder, NULL}, FTS_LOGICAL | FTS_NOCHDIR, by_name);
    if (!walk)
        return REFUSE(error, "%s: %s", folder, strerror(errno));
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
        TRY(apply_flag(FOR_PLANNER | FOR_CHECK | FOR_DOUBT, name, value, NULL, &own, error));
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
    if (!(e->contenders = calloc((size_t)count, sizeof *e->contenders)))
        return REFUSE(error, "out of memory");
    e->contender_count = count;
    for (int i = 0; i < count; i++)
        TRY(make_contender(given, i, count, &e->contenders[i], error));
    TRY(find_requests(given->operand, e->requests, error));
    e->runs_a_problem = (long long)count * given->seeds;
    if ((double)e->runs_a_problem * (double)json_array_size(e->requests) > MOST_RUNS)
        return REFUSE(error, "a batch may have at most %.0f runs", MOST_RUNS);
    e->runs = e->runs_a_problem * (long long)json_array_size(e->requests);
    return CW_OK;
}

void name_scene(const char *request_file, char scene_file[PATH_MAX]) {
    const char *slash = strrchr(request_file, '/');
    const char *name = slash ? slash + 1 : request_file;
    snprintf(scene_file, PATH_MAX, "%.*sscene%s", (int)(name - request_file), request_file, name + strlen("request"));
}

/* A scene that cannot be read gets its error when its turn comes. */
static bool has_any_octomap(const experiment *e, const cw_robot *robot) {
    bool is_found = false;
    for (size_t i = 0; i < json_array_size(e->requests) && !is_found; i++) {
        char file[PATH_MAX];
        cw_world *world = NULL;
        name_scene(json_string_value(json_array_get(e->requests, i)), file);
        is_found = cw_world_load(robot, file, &world, NULL) == CW_OK && has_octomap(world);
        cw_world_destroy(world);
    }
    return is_found;
}

cw_status confirm_experiment_needs(const experiment *e, const cw_robot *robot, cw_error *error) {
    int facts = HAS_SCENE | JUDGED_BY_PROBLEM;
    for (int i = 0; i < e->contender_count; i++)
        facts |= facts_of_flags(e->settings, &e->contenders[i].options);
    if (!(facts & HAS_CELLS) && is_needed(e->settings, HAS_CELLS) && has_any_octomap(e, robot))
        facts |= HAS_CELLS;
    return confirm_needs(e->settings, facts, error);
}

void close_experiment(experiment *e) {
    for (int i = 0; i < e->contender_count; i++)
        json_decref(e->contenders[i].point);
    free(e->contenders);
    json_decref(e->requests);
}
