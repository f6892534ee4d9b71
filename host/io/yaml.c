/* Gives typed access to the values of a parsed YAML file. */
#include "io/yaml.h"

#include <string.h>

#include "io/yaml_tree.h"

enum { ECHO_TEXT_LENGTH = 128 }; /* `ros2 topic echo` cuts a longer text here, and adds "...". */

const char *cw_yaml_file_name(cw_yaml value) { return value.file->name; }

static const char *text_of(cw_yaml value) {
    return value.node && value.node->kind == CW_YAML_TEXT ? value.file->texts.at + value.node->first : NULL;
}

/* An index of -1 gives an absent value. */
static cw_yaml child_of(cw_yaml parent, int index, const char *key) {
    const cw_yaml_node *node =
        index < 0 ? NULL : &parent.file->nodes.at[parent.file->children.at[parent.node->first + index]];
    return (cw_yaml){parent.file, node && node->kind != CW_YAML_NULL ? node : NULL, key,
                     node ? node->line : parent.line};
}

static cw_status parse_and_read(cw_arena *scratch, const char *name, const char *text, cw_yaml_reader *read,
                                void *context, cw_error *error) {
    cw_bytes content;
    cw_yaml_file file = {name};
    CW_TRY(cw_read_source(scratch, name, text, &content, error));
    CW_TRY(cw_decode_text(scratch, name, &content, error));
    CW_TRY(cw_parse_yaml(scratch, &content, &file, error));
    if (file.nodes.count == 0 || file.nodes.at->kind == CW_YAML_NULL)
        return CW_REFUSE_AT(error, name, 0, "the file is empty");
    const cw_yaml root = {&file, file.nodes.at, "the file", file.nodes.at->line};
    return cw_yaml_is_map(root) ? read(root, context, error)
                                : CW_YAML_REFUSE(error, root, "the file is not a YAML map");
}

cw_status cw_read_yaml_source(const char *file, const char *text, cw_yaml_reader *read, void *context,
                              cw_error *error) {
    cw_arena scratch = {0};
    const cw_status status = parse_and_read(&scratch, file, text, read, context, error);
    cw_arena_free(&scratch);
    return status;
}

cw_status cw_read_yaml(const char *file, cw_yaml_reader *read, void *context, cw_error *error) {
    return cw_read_yaml_source(file, NULL, read, context, error);
}

bool cw_yaml_is_map(cw_yaml value) { return value.node && value.node->kind == CW_YAML_MAP; }

static bool is_list(cw_yaml value) { return value.node && value.node->kind == CW_YAML_LIST; }

static int item_count(cw_yaml list) { return is_list(list) ? list.node->count : 0; }

static int pair_count(cw_yaml map) { return cw_yaml_is_map(map) ? map.node->count / 2 : 0; }

static cw_yaml key_at(cw_yaml map, int index) { return child_of(map, 2 * index, map.key); }

static int find_key(cw_yaml map, const char *key) {
    for (int i = 0; i < pair_count(map); i++) {
        const char *text = text_of(key_at(map, i));
        if (text && strcmp(text, key) == 0)
            return i;
    }
    return -1;
}

bool cw_yaml_is_empty(cw_yaml value) { return !value.node || value.node->count == 0; }

/* Returns whether aliases elsewhere use the value, or each of the values in it. */
static bool only_defines_anchors(cw_yaml value) {
    if (!value.node)
        return false;
    if (value.node->is_aliased)
        return true;
    if (value.node->kind == CW_YAML_TEXT)
        return false;
    const int step = cw_yaml_is_map(value) ? 2 : 1;
    for (int i = step - 1; i < value.node->count; i += step)
        if (!only_defines_anchors(child_of(value, i, value.key)))
            return false;
    return value.node->count > 0;
}

cw_status cw_yaml_expect_keys(cw_yaml map, const char *keys, cw_error *error) {
    if (map.node && !cw_yaml_is_map(map))
        return CW_YAML_REFUSE(error, map, "'%s' must be a map", map.key);
    for (int i = 0; i < pair_count(map); i++) {
        const cw_yaml key = key_at(map, i);
        const char *text = text_of(key) ? text_of(key) : "";
        const bool is_root = map.node == map.file->nodes.at;
        if (!cw_has_word(keys, text) && !(is_root && only_defines_anchors(child_of(map, 2 * i + 1, text))))
            return CW_YAML_REFUSE(error, key, "unknown key '%s' in %s, which takes: %s", text, map.key, keys);
        if (find_key(map, text) != i)
            return CW_YAML_REFUSE(error, key, "'%s' is given twice", text);
    }
    return CW_OK;
}

cw_yaml cw_yaml_get(cw_yaml map, const char *key) {
    const int index = find_key(map, key);
    return child_of(map, index < 0 ? -1 : 2 * index + 1, key);
}

cw_yaml cw_yaml_item(cw_yaml list, int index) {
    return child_of(list, index < item_count(list) ? index : -1, list.key);
}

cw_status cw_yaml_count(cw_yaml list, int *count, cw_error *error) {
    *count = item_count(list);
    if (list.node && !is_list(list))
        return CW_YAML_REFUSE(error, list, "'%s' must be a list", list.key);
    const char *last = text_of(cw_yaml_item(list, *count - 1));
    if (last && strcmp(last, "...") == 0)
        return CW_YAML_REFUSE(error, list, "'%s' is cut short; echo the message with --full-length", list.key);
    return CW_OK;
}

static cw_status read_scalar(cw_yaml value, const char **text, cw_error *error) {
    *text = text_of(value);
    /* A zero byte alone is how ROS 2 echoes a byte of 0. Within a text it would cut the text short. */
    if (*text && value.node->count > 1 && strlen(*text) < (size_t)value.node->count)
        return CW_YAML_REFUSE(error, value, "'%s' holds a zero byte", value.key);
    if (*text && strlen(*text) == ECHO_TEXT_LENGTH + strlen("...") && strcmp(*text + ECHO_TEXT_LENGTH, "...") == 0)
        return CW_YAML_REFUSE(error, value, "'%s' is cut short; echo the message with --full-length", value.key);
    return *text ? CW_OK
                 : CW_YAML_REFUSE(error, value, value.node ? "'%s' must be a single value" : "'%s' is missing",
                                  value.key);
}

cw_status cw_yaml_text(cw_yaml value, const char **text, cw_error *error) {
    CW_TRY(read_scalar(value, text, error));
    if (value.node->tag != CW_TAG_DEGREES && value.node->tag != CW_TAG_RADIANS)
        return CW_OK;
    return CW_YAML_REFUSE(error, value, "'%s' is not an angle, so it cannot have the tag !degrees or !radians",
                          value.key);
}

cw_status cw_yaml_number(cw_yaml value, double *number, cw_error *error) {
    const char *text;
    CW_TRY(read_scalar(value, &text, error));
    return cw_parse_yaml_number(value.node->tag, text, number)
               ? CW_OK
               : CW_YAML_REFUSE(error, value, "'%s' in '%s' is not a finite number", text, value.key);
}

cw_status cw_yaml_bool(cw_yaml value, bool *truth, cw_error *error) {
    const char *text;
    CW_TRY(cw_yaml_text(value, &text, error));
    if (cw_parse_yaml_bool(text, truth))
        return CW_OK;
    return CW_YAML_REFUSE(error, value, "'%s' in '%s' is not true or false", text, value.key);
}

cw_status cw_yaml_numbers(cw_yaml list, double *numbers, int count, cw_error *error) {
    int given;
    CW_TRY(cw_yaml_count(list, &given, error));
    if (given != count)
        return CW_YAML_REFUSE(error, list, "'%s' has %d numbers but needs %d", list.key, given, count);
    for (int i = 0; i < count; i++)
        CW_TRY(cw_yaml_number(cw_yaml_item(list, i), &numbers[i], error));
    return CW_OK;
}

bool cw_yaml_entry(cw_yaml map, int index, cw_yaml *value) {
    if (index >= pair_count(map))
        return false;
    const char *key = text_of(key_at(map, index));
    *value = child_of(map, 2 * index + 1, key ? key : "");
    return true;
}
