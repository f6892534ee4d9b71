#include "io/yaml.h"

#include <string.h>
#include <strings.h>
#include <yaml.h>

#include "io/file.h"

typedef struct cw_yaml_file {
    const char *name;
    yaml_document_t document;
} cw_yaml_file;

const char *cw_yaml_file_name(cw_yaml value) { return value.file->name; }

static const char *text_of(const yaml_node_t *node) {
    return node && node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value : NULL;
}

static bool is_null(const yaml_node_t *node) {
    const char *text = text_of(node);
    return !node || (text && node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                     (!*text || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0));
}

static cw_yaml value_at(cw_yaml parent, int index, const char *key) {
    yaml_node_t *node = index ? yaml_document_get_node(&parent.file->document, index) : NULL;
    return (cw_yaml){parent.file, is_null(node) ? NULL : node, key,
                     node ? (long)node->start_mark.line + 1 : parent.line};
}

static cw_status describe_syntax(const yaml_parser_t *parser, const char *file, const cw_bytes *content,
                                 cw_error *error) {
    CW_NEED(parser->error != YAML_MEMORY_ERROR);
    long line = (long)parser->problem_mark.line + 1;
    if (parser->error != YAML_READER_ERROR) return CW_REFUSE_AT(error, file, line, "bad YAML: %s", parser->problem);
    for (size_t i = 0; i < parser->problem_offset && i < (size_t)content->count; i++) line += content->at[i] == '\n';
    return CW_REFUSE_AT(error, file, line, "bad text (%s); save the file as UTF-8", parser->problem);
}

/* `ros2 topic echo` leaves an empty document after a message; a second message would be dropped. */
static cw_status confirm_last_document(yaml_parser_t *parser, const char *file, const cw_bytes *content,
                                       cw_error *error) {
    for (bool ended = false; !ended;) {
        yaml_document_t document;
        if (!yaml_parser_load(parser, &document)) return describe_syntax(parser, file, content, error);
        const yaml_node_t *root = yaml_document_get_root_node(&document);
        const long line = is_null(root) ? 0 : (long)root->start_mark.line + 1;
        ended = !root;
        yaml_document_delete(&document);
        if (line) return CW_REFUSE_AT(error, file, line, "a second YAML document begins here; keep one in a file");
    }
    return CW_OK;
}

static cw_status parse(yaml_parser_t *parser, const char *name, const cw_bytes *content, cw_yaml_reader *read,
                       void *target, cw_error *error) {
    cw_yaml_file file = {.name = name};
    yaml_parser_set_input_string(parser, (const unsigned char *)content->at, (size_t)content->count);
    if (!yaml_parser_load(parser, &file.document)) return describe_syntax(parser, name, content, error);
    const cw_yaml root = value_at((cw_yaml){.file = &file}, 1, "the file");
    cw_status status = confirm_last_document(parser, name, content, error);
    if (status == CW_OK && !cw_yaml_is_map(root))
        status = CW_YAML_REFUSE(error, root, root.node ? "the file is not a YAML map" : "the file is empty");
    if (status == CW_OK) status = read(root, target, error);
    yaml_document_delete(&file.document);
    return status;
}

cw_status cw_read_yaml(const char *file, cw_yaml_reader *read, void *target, cw_error *error) {
    yaml_parser_t parser;
    CW_NEED(yaml_parser_initialize(&parser));
    cw_arena scratch = {0};
    cw_bytes content;
    cw_status status = cw_read_file(&scratch, file, &content, error);
    if (status == CW_OK) status = cw_decode_text(&scratch, file, &content, error);
    if (status == CW_OK) status = parse(&parser, file, &content, read, target, error);
    yaml_parser_delete(&parser);
    cw_arena_free(&scratch);
    return status;
}

bool cw_yaml_is_map(cw_yaml value) { return value.node && value.node->type == YAML_MAPPING_NODE; }
static bool is_list(cw_yaml value) { return value.node && value.node->type == YAML_SEQUENCE_NODE; }

static int item_count(cw_yaml list) {
    return is_list(list) ? (int)(list.node->data.sequence.items.top - list.node->data.sequence.items.start) : 0;
}

static int pair_count(cw_yaml map) {
    return cw_yaml_is_map(map) ? (int)(map.node->data.mapping.pairs.top - map.node->data.mapping.pairs.start) : 0;
}

static cw_yaml key_at(cw_yaml map, int index) {
    return value_at(map, map.node->data.mapping.pairs.start[index].key, map.key);
}

static int find_key(cw_yaml map, const char *key) {
    for (int i = 0; i < pair_count(map); i++) {
        const char *text = text_of(key_at(map, i).node);
        if (text && strcmp(text, key) == 0) return i;
    }
    return -1;
}

bool cw_yaml_is_empty(cw_yaml value) {
    return text_of(value.node) ? value.node->data.scalar.length == 0 : item_count(value) + pair_count(value) == 0;
}

cw_status cw_yaml_expect_keys(cw_yaml map, const char *keys, cw_error *error) {
    if (map.node && !cw_yaml_is_map(map)) return CW_YAML_REFUSE(error, map, "'%s' must be a map", map.key);
    for (int i = 0; i < pair_count(map); i++) {
        const cw_yaml key = key_at(map, i);
        const char *text = text_of(key.node) ? text_of(key.node) : "";
        if (!cw_has_word(keys, text))
            return CW_YAML_REFUSE(error, key, "unknown key '%s' in %s, which takes: %s", text, map.key, keys);
        if (find_key(map, text) != i) return CW_YAML_REFUSE(error, key, "'%s' is given twice", text);
    }
    return CW_OK;
}

cw_yaml cw_yaml_get(cw_yaml map, const char *key) {
    const int index = find_key(map, key);
    return value_at(map, index < 0 ? 0 : map.node->data.mapping.pairs.start[index].value, key);
}

cw_yaml cw_yaml_item(cw_yaml list, int index) {
    return value_at(list, index >= 0 && index < item_count(list) ? list.node->data.sequence.items.start[index] : 0,
                    list.key);
}

cw_status cw_yaml_count(cw_yaml list, int *count, cw_error *error) {
    *count = item_count(list);
    if (list.node && !is_list(list)) return CW_YAML_REFUSE(error, list, "'%s' must be a list", list.key);
    const char *last = text_of(cw_yaml_item(list, *count - 1).node);
    if (last && strcmp(last, "...") == 0)
        return CW_YAML_REFUSE(error, list, "'%s' is cut short; echo the message with --full-length", list.key);
    return CW_OK;
}

cw_status cw_yaml_text(cw_yaml value, const char **text, cw_error *error) {
    *text = text_of(value.node);
    return *text ? CW_OK
                 : CW_YAML_REFUSE(error, value, value.node ? "'%s' must be a single value" : "'%s' is missing",
                                  value.key);
}

cw_status cw_yaml_number(cw_yaml value, double *number, cw_error *error) {
    const char *text;
    CW_TRY(cw_yaml_text(value, &text, error));
    return cw_parse_number(text, number)
               ? CW_OK
               : CW_YAML_REFUSE(error, value, "'%s' in '%s' is not a finite number", text, value.key);
}

cw_status cw_yaml_bool(cw_yaml value, bool *truth, cw_error *error) {
    const char *text;
    CW_TRY(cw_yaml_text(value, &text, error));
    *truth = cw_has_word("true True TRUE yes Yes on 1", text);
    if (*truth || cw_has_word("false False FALSE no No off 0", text)) return CW_OK;
    return CW_YAML_REFUSE(error, value, "'%s' in '%s' is not true or false", text, value.key);
}

cw_status cw_yaml_numbers(cw_yaml list, double *numbers, int count, cw_error *error) {
    int given;
    CW_TRY(cw_yaml_count(list, &given, error));
    if (given != count) return CW_YAML_REFUSE(error, list, "'%s' has %d numbers but needs %d", list.key, given, count);
    for (int i = 0; i < count; i++) CW_TRY(cw_yaml_number(cw_yaml_item(list, i), &numbers[i], error));
    return CW_OK;
}

bool cw_yaml_entry(cw_yaml map, int index, cw_yaml *value) {
    if (index >= pair_count(map)) return false;
    const char *key = text_of(key_at(map, index).node);
    *value = value_at(map, map.node->data.mapping.pairs.start[index].value, key ? key : "");
    return true;
}
