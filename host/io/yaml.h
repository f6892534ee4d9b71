/* Reads a YAML file as values that know their file and line, for error messages. An absent or null value has no node.
 */
#ifndef CW_IO_YAML_H
#define CW_IO_YAML_H

#include "base/arena.h"

typedef struct cw_yaml {
    struct cw_yaml_file *file;
    const struct cw_yaml_node *node;
    const char *key; /* The nearest key above it. */
    long line;       /* The value's line, or its parent's if it is absent. */
} cw_yaml;

typedef cw_status cw_yaml_reader(cw_yaml root, void *context, cw_error *error);

/* Parses the file, whose root must be a map, and calls `read` on it. The values are freed when that returns. */
cw_status cw_read_yaml(const char *file, cw_yaml_reader *read, void *context, cw_error *error);

/* Likewise, but parses `text` instead of the file, unless `text` is NULL. */
cw_status cw_read_yaml_source(const char *file, const char *text, cw_yaml_reader *read, void *context, cw_error *error);

const char *cw_yaml_file_name(cw_yaml value);

#define CW_YAML_REFUSE(error, value, ...) CW_REFUSE_AT(error, cw_yaml_file_name(value), (value).line, __VA_ARGS__)

#define CW_YAML_WARN(warnings, value, format, ...)                                                                     \
    cw_warn(warnings, "%s:%ld: " format, cw_yaml_file_name(value), (value).line, ##__VA_ARGS__)

bool cw_yaml_is_map(cw_yaml value);

/* Returns whether the value is absent, or is a list, map or text with nothing in it. */
bool cw_yaml_is_empty(cw_yaml value);

/* The value must be absent or a map whose keys are all in the space-separated list `keys`. A misspelt key could
 * otherwise drop an obstacle silently. The root may have other keys, if their values only define anchors that aliases
 * use. */
cw_status cw_yaml_expect_keys(cw_yaml map, const char *keys, cw_error *error);

/* The result is absent if the map lacks the key, or is not a map. */
cw_yaml cw_yaml_get(cw_yaml map, const char *key);

/* Gets the map's value at that index, with its key. Returns false past the last. */
bool cw_yaml_entry(cw_yaml map, int index, cw_yaml *value);

/* The value must be a list, or absent, which counts as empty. */
cw_status cw_yaml_count(cw_yaml list, int *count, cw_error *error);

/* The result is absent if the index is past the end. */
cw_yaml cw_yaml_item(cw_yaml list, int index);

/* Each of these refuses an absent value. A number with the tag !degrees or !radians is returned in radians. */
cw_status cw_yaml_text(cw_yaml value, const char **text, cw_error *error);
cw_status cw_yaml_number(cw_yaml value, double *number, cw_error *error);
cw_status cw_yaml_bool(cw_yaml value, bool *truth, cw_error *error);
cw_status cw_yaml_numbers(cw_yaml list, double *numbers, int count, cw_error *error);

#endif
