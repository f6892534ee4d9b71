/* Converts flags to and from JSON, for experiment files, result lines and a batch's metadata. A topic is a group of
 * flags, and `topics` is a mask of their FOR_ bits. */
#ifndef CW_CLI_JSON_VALUES_H
#define CW_CLI_JSON_VALUES_H

#include "table.h"

/* Returns the value as it would be typed, or NULL if it cannot be. If `file` is not NULL, a relative path is taken from
 * that file's folder. The settings own the text. */
const char *keep_text(settings *parsed, const json_t *value, const char *file);

/* Sets the named flag from a JSON value. It refuses a flag that is not in one of the topics. */
cw_status apply_flag(int topics, const char *name, const json_t *value, const char *file, settings *parsed,
                     cw_error *error);

bool is_default(const settings *parsed, const struct flag *f);

/* Returns an object with the value of each flag in the topics. File names are made absolute. */
json_t *json_flags(const settings *parsed, int topics);

/* Returns the RECORDED flags, those that result lines keep, that differ from their defaults. File names stay as they
 * were typed. */
json_t *json_recorded_flags(const settings *parsed);

#endif
