/* Spells a JSON value as the text of a flag, and sets the flag from it. */
#include "flag_values.h"

#include <string.h>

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
        if (i > 0 && strlen(text) + 2 > size)
            return false;
        if (i > 0)
            memcpy(text + strlen(text), ",", 2);
        if (!spell(json_array_get(value, i), text, size))
            return false;
    }
    return json_array_size(value) > 0;
}

const char *keep_text(settings *parsed, const json_t *value, const char *file) {
    char text[8192] = "";
    const char *slash = file ? strrchr(file, '/') : NULL;
    if (slash && json_is_string(value) && json_string_value(value)[0] != '/')
        snprintf(text, sizeof text, "%.*s", (int)(slash + 1 - file), file);
    json_t *kept = spell(value, text, sizeof text) ? json_string_nocheck(text) : NULL;
    return json_array_append_new(parsed->kept, kept) == 0 ? json_string_value(kept) : NULL;
}

cw_status apply_flag(int topics, const char *name, const json_t *value, const char *file, settings *parsed,
                     cw_error *error) {
    const flag_facts facts = find_flag(topics, name);
    if (!facts.flag)
        return REFUSE(error, "'%.64s' is not a flag that can stand there", name);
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
