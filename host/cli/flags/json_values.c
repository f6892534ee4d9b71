/* Converts flags to and from JSON. A JSON value is first turned into text, so that it passes the same checks as a typed
 * one. A flag's topic has a bit for each group that it is in. RECORDED flags are those that a result line keeps. */
#include "json_values.h"

#include <string.h>

#include "../output.h"
#include "text_values.h"

/* Appends the value as it would be typed, with commas between the items of a list. */
static bool append_as_text(const json_t *value, char *text, size_t size) {
    const size_t used = strlen(text);
    if (json_is_string(value))
        return (size_t)snprintf(text + used, size - used, "%s", json_string_value(value)) < size - used;
    if (json_is_integer(value))
        return (size_t)snprintf(text + used, size - used, "%lld", json_integer_value(value)) < size - used;
    if (json_is_real(value))
        return (size_t)snprintf(text + used, size - used, "%.17g", json_real_value(value)) < size - used;
    for (size_t i = 0; i < json_array_size(value); i++) {
        if (i > 0 && strlen(text) + 2 > size)
            return false;
        if (i > 0)
            memcpy(text + strlen(text), ",", 2);
        if (!append_as_text(json_array_get(value, i), text, size))
            return false;
    }
    return json_array_size(value) > 0;
}

const char *keep_text(settings *parsed, const json_t *value, const char *file) {
    char text[8192] = "";
    const char *slash = file ? strrchr(file, '/') : NULL;
    if (slash && json_is_string(value) && json_string_value(value)[0] != '/')
        snprintf(text, sizeof text, "%.*s", (int)(slash + 1 - file), file);
    json_t *kept = append_as_text(value, text, sizeof text) ? json_string_nocheck(text) : NULL;
    return json_array_append_new(parsed->owned_json, kept) == 0 ? json_string_value(kept) : NULL;
}

cw_status apply_flag(int topics, const char *name, const json_t *value, const char *file, settings *parsed,
                     cw_error *error) {
    const flag_facts facts = find_flag(topics, name);
    if (!facts.flag)
        return REFUSE(error, "'%.64s' is not a flag that can be used there", name);
    if (facts.is_switch != json_is_boolean(value))
        return REFUSE(error, "'%s' %s true or false", name, facts.is_switch ? "takes" : "does not take");
    if (facts.is_switch)
        return set_flag(facts.flag, json_is_true(value) ? "on" : NULL, parsed, error);
    const bool is_list = facts.repeats && json_is_array(value);
    for (size_t i = 0; i < (is_list ? json_array_size(value) : 1); i++) {
        const char *text = keep_text(parsed, is_list ? json_array_get(value, i) : value, facts.is_path ? file : NULL);
        if (!text)
            return REFUSE(error, "'%s' takes a number, a text or a list of them", name);
        TRY(set_flag(facts.flag, text, parsed, error));
    }
    return CW_OK;
}

static json_t *json_flag(const flag *f, const settings *parsed, json_t *(*json_file)(const char *)) {
    const void *field = (const char *)parsed + f->offset;
    const texts *list = field;
    const char *choice = f->value;
    json_t *all;
    switch (f->kind) {
    case SWITCH:
        return json_boolean(*(const bool *)field);
    case TEXT:
        return (is_path(f) ? json_file : json_text)(*(const char *const *)field);
    case AMOUNT:
        return json_real(*(const double *)field);
    case COUNT:
    case INDEX:
        return json_integer(*(const int *)field);
    case LARGE_COUNT:
        return json_integer((json_int_t) * (const uint64_t *)field);
    case STATE:
    case NUMBERS:
        if (((const numbers *)field)->name)
            return json_text(((const numbers *)field)->name);
        return json_state(((const numbers *)field)->at, ((const numbers *)field)->count);
    case SHARD:
        return json_sprintf("%d/%d", ((const shard *)field)->index, ((const shard *)field)->count);
    case CHOICE:
        for (int i = 0; i < *(const int *)field; i++)
            choice += strcspn(choice, "|") + 1;
        return json_stringn(choice, strcspn(choice, "|"));
    default:
        all = json_array();
        for (int i = 0; i < list->count; i++)
            json_array_append_new(all, (is_path(f) ? json_file : json_text)(list->at[i]));
        return all;
    }
}

json_t *json_flags(const settings *parsed, int topics) {
    json_t *all = json_object();
    for (const flag *f = flag_table; f < flag_table + flag_count; f++)
        if (f->topic & topics)
            json_object_set_new(all, f->name, json_flag(f, parsed, json_path));
    return all;
}

/* A quick test for the common cases, since each result line asks about every recorded flag. */
static bool is_plainly_same(const flag *f, const void *a, const void *b) {
    static const size_t sizes[SHARD + 1] = {
        [SWITCH] = sizeof(bool), [TEXT] = sizeof(char *), [AMOUNT] = sizeof(double)};
    if (f->kind == TEXTS)
        return ((const texts *)a)->count == 0 && ((const texts *)b)->count == 0;
    return sizes[f->kind] > 0 && memcmp(a, b, sizes[f->kind]) == 0;
}

static bool is_same_in(const flag *f, const settings *a, const settings *b) {
    if (is_plainly_same(f, (const char *)a + f->offset, (const char *)b + f->offset))
        return true;
    json_t *first = json_flag(f, a, json_text);
    json_t *second = json_flag(f, b, json_text);
    const bool is_same = json_equal(first, second);
    json_decref(first);
    json_decref(second);
    return is_same;
}

bool is_default(const settings *parsed, const flag *f) {
    const settings defaults = default_settings();
    return is_same_in(f, parsed, &defaults);
}

json_t *json_recorded_flags(const settings *parsed) {
    const settings defaults = default_settings();
    json_t *all = json_object();
    for (const flag *f = flag_table; f < flag_table + flag_count; f++)
        if (f->topic & RECORDED && !is_same_in(f, parsed, &defaults))
            json_object_set_new(all, f->name, json_flag(f, parsed, json_text));
    return all;
}
