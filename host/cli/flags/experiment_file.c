/* Reads an experiment file, in UTF-8 or UTF-16, into the settings. It is JSON that names a folder of problems, flags,
 * and a sweep: the flags to run at several values. */
#include "experiment_file.h"

#include <errno.h>
#include <string.h>

#include "../output.h"
#include "json_values.h"

enum { FORMAT = 1 };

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
    parsed->operand = keep_text(parsed, problems, file);
    if (!parsed->operand)
        return REFUSE(error, "\"problems\" is too long");
    json_object_foreach(flags, name, value) {
        const struct flag *f = find_flag(self->topics, name).flag;
        if (was_given(parsed, f))
            continue;
        TRY(apply_flag(self->topics, name, value, file, parsed, error));
        if (!json_is_false(value))
            note_from_file(parsed, f);
        if (json_object_get(parsed->sweep, name))
            print_error("warning: '%.64s' is swept, so its value under \"flags\" has no effect", name);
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

/* Feeds one UTF-16 code unit to the JSON parser. A unit outside ASCII can only be in a string, so it is passed as an
 * escape. */
static size_t read_unit(void *buffer, size_t room, void *user) {
    const wide_text *text = user;
    unsigned char bytes[2];
    const size_t count = fread(bytes, 1, 2, text->stream);
    if (count < 2)
        return count ? (size_t)-1 : 0;
    const int unit = text->is_big_endian ? bytes[0] << 8 | bytes[1] : bytes[1] << 8 | bytes[0];
    return (size_t)(unit < 128 ? snprintf(buffer, room, "%c", unit) : snprintf(buffer, room, "\\u%04x", unit));
}

/* Chooses the encoding by the byte order mark. */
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
        print_error("%s: cannot open: %s", file, strerror(errno));
        return false;
    }
    json_error_t syntax;
    json_t *root = load_json(stream, &syntax);
    fclose(stream);
    if (!root) {
        print_error("%s:%d: bad JSON (%s); an experiment must be JSON in UTF-8 or UTF-16", file, syntax.line,
                    syntax.text);
        return false;
    }
    cw_error error = {"out of memory"};
    if (json_array_append_new(parsed->owned_json, root) == 0 && take_file(self, file, root, parsed, &error) == CW_OK)
        return true;
    print_error("%s: %s", file, error.message);
    return false;
}
