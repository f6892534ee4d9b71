#include "io/yaml_tree.h"

#include <string.h>
#include <strings.h>
#include <yaml.h>

#include "base/limits.h"
#include "base/names.h"

typedef struct builder {
    cw_arena *arena;
    cw_yaml_file *file;
    cw_error *error;
    int open[CW_MAX_NESTING], depth;
    cw_ints waiting; /* The children of the open nodes. */
    cw_names anchors;
    cw_ints anchored;
    int values, line;
    bool has_root;
} builder;

#define REFUSE(b, ...) CW_REFUSE_AT((b)->error, (b)->file->name, (b)->line, __VA_ARGS__)

static cw_status add_child(builder *b, int node, int weight) {
    if (b->depth == 0 && b->has_root &&
        b->file->nodes.at[node].kind != CW_YAML_NULL) /* `ros2 topic echo` leaves an empty one. */
        return REFUSE(b, "a second YAML document begins here; keep one in a file");
    b->has_root = true;
    if ((b->values += weight) > CW_MAX_YAML_VALUES)
        return REFUSE(b, "with its aliases written out, the file passes the limit of %d values", CW_MAX_YAML_VALUES);
    CW_PUSH(b->arena, b->waiting, node);
    return CW_OK;
}

static cw_status find_anchor(builder *b, const yaml_char_t *name, int **node) {
    int number;
    CW_TRY(cw_number_name(b->arena, &b->anchors, (const char *)name, &number));
    if (number == b->anchored.count) CW_PUSH(b->arena, b->anchored, -1);
    *node = &b->anchored.at[number];
    return CW_OK;
}

static cw_status add_node(builder *b, cw_yaml_node node, const yaml_char_t *anchor) {
    int *anchored;
    CW_PUSH(b->arena, b->file->nodes, node);
    if (anchor) CW_TRY(find_anchor(b, anchor, &anchored));
    if (anchor) *anchored = b->file->nodes.count - 1;
    return add_child(b, b->file->nodes.count - 1, 1);
}

static cw_status add_scalar(builder *b, const yaml_event_t *event) {
    const char *text = (const char *)event->data.scalar.value;
    const size_t length = event->data.scalar.length;
    cw_bytes *texts = &b->file->texts;
    const bool is_null = event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                         (!*text || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0);
    CW_RESERVE(b->arena, *texts, texts->count + length + 1);
    memcpy(texts->at + texts->count, text, length + 1);
    texts->count += (int)length + 1;
    return add_node(
        b,
        (cw_yaml_node){is_null ? CW_YAML_NULL : CW_YAML_TEXT, b->line, texts->count - (int)length - 1, (int)length, 1},
        event->data.scalar.anchor);
}

/* While it is open, `first` is where its children begin to wait, and `count` is the values before it. */
static cw_status open_node(builder *b, cw_yaml_kind kind, const yaml_char_t *anchor) {
    if (b->depth == CW_MAX_NESTING) return REFUSE(b, "the nesting passes the limit of %d levels", CW_MAX_NESTING);
    CW_TRY(add_node(b, (cw_yaml_node){kind, b->line, b->waiting.count + 1, b->values}, anchor));
    b->open[b->depth++] = b->file->nodes.count - 1;
    return CW_OK;
}

static cw_status close_node(builder *b) {
    cw_ints *children = &b->file->children;
    cw_yaml_node *node = &b->file->nodes.at[b->open[--b->depth]];
    const int waiting = node->first;
    *node =
        (cw_yaml_node){node->kind, node->line, children->count, b->waiting.count - waiting, b->values - node->count};
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): libyaml ends only a node that it began. */
    for (int i = waiting; i < b->waiting.count; i++) CW_PUSH(b->arena, *children, b->waiting.at[i]);
    b->waiting.count = waiting;
    return CW_OK;
}

static cw_status add_alias(builder *b, const yaml_char_t *anchor) {
    int *node;
    CW_TRY(find_anchor(b, anchor, &node));
    if (*node < 0 || b->file->nodes.at[*node].weight == 0)
        return REFUSE(b, "the alias '%s' names nothing that has ended before it", anchor);
    return add_child(b, *node, b->file->nodes.at[*node].weight);
}

static cw_status take_event(builder *b, const yaml_event_t *event) {
    b->line = (int)event->start_mark.line + 1;
    switch (event->type) {
    case YAML_SCALAR_EVENT: return add_scalar(b, event);
    case YAML_ALIAS_EVENT: return add_alias(b, event->data.alias.anchor);
    case YAML_SEQUENCE_START_EVENT: return open_node(b, CW_YAML_LIST, event->data.sequence_start.anchor);
    case YAML_MAPPING_START_EVENT: return open_node(b, CW_YAML_MAP, event->data.mapping_start.anchor);
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT: return close_node(b);
    default: return CW_OK;
    }
}

static cw_status describe_syntax(builder *b, const yaml_parser_t *parser, const cw_bytes *content) {
    CW_NEED(parser->error != YAML_MEMORY_ERROR && parser->problem);
    b->line = (int)parser->problem_mark.line + 1;
    if (strstr(content->at, "A message was lost"))
        return REFUSE(b, "bad YAML: the echo's notice of a lost message is in the file; take it out");
    if (parser->error != YAML_READER_ERROR) return REFUSE(b, "bad YAML: %s", parser->problem);
    for (size_t i = 0; i < parser->problem_offset && i < (size_t)content->count; i++) b->line += content->at[i] == '\n';
    return REFUSE(b, "bad text (%s); save the file as UTF-8", parser->problem);
}

cw_status cw_parse_yaml(cw_arena *arena, const cw_bytes *content, cw_yaml_file *file, cw_error *error) {
    builder b = {arena, file, error};
    yaml_parser_t parser;
    CW_NEED(yaml_parser_initialize(&parser));
    yaml_parser_set_input_string(&parser, (const unsigned char *)content->at, (size_t)content->count);
    cw_status status = CW_OK;
    for (bool has_ended = false; status == CW_OK && !has_ended;) {
        yaml_event_t event;
        status = yaml_parser_parse(&parser, &event) ? take_event(&b, &event) : describe_syntax(&b, &parser, content);
        has_ended = event.type == YAML_STREAM_END_EVENT || event.type == YAML_NO_EVENT;
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    return status;
}
