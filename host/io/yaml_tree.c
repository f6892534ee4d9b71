/* Builds a tree from libyaml's events, and resolves aliases, tags and merge keys on the way. */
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
    cw_names keys;       /* Of the maps that take part in merges. */
    cw_ints key_sources; /* [keys.texts.count] The last source that supplied each key to a merge. */
    int source_count;
    int values, line;
    bool has_root;
} builder;

#define REFUSE(b, ...) CW_REFUSE_AT((b)->error, (b)->file->name, (b)->line, __VA_ARGS__)

static cw_status count_values(builder *b, int count) {
    b->values += count;
    if (b->values <= CW_MAX_YAML_VALUES)
        return CW_OK;
    return REFUSE(b, "with its aliases written out, the file passes the limit of %d values", CW_MAX_YAML_VALUES);
}

static cw_status add_child(builder *b, int node, int weight) {
    if (b->depth == 0 && b->has_root &&
        b->file->nodes.at[node].kind != CW_YAML_NULL) /* `ros2 topic echo` leaves an empty one. */
        return REFUSE(b, "a second YAML document begins here; keep one in a file");
    b->has_root = true;
    CW_TRY(count_values(b, weight));
    CW_PUSH(b->arena, b->waiting, node);
    return CW_OK;
}

static cw_status find_anchor(builder *b, const yaml_char_t *name, int **node) {
    int number;
    CW_TRY(cw_number_name(b->arena, &b->anchors, (const char *)name, &number));
    if (number == b->anchored.count)
        CW_PUSH(b->arena, b->anchored, -1);
    *node = &b->anchored.at[number];
    return CW_OK;
}

static cw_status add_node(builder *b, cw_yaml_node node, const yaml_char_t *anchor) {
    int *anchored;
    CW_PUSH(b->arena, b->file->nodes, node);
    if (anchor)
        CW_TRY(find_anchor(b, anchor, &anchored));
    if (anchor)
        *anchored = b->file->nodes.count - 1;
    return add_child(b, b->file->nodes.count - 1, 1);
}

static cw_status refuse_tag(builder *b, const yaml_char_t *name, const char *value) {
    const char *text = (const char *)name;
    const char *standard = cw_standard_yaml_tag(text);
    const char *prefix = standard ? "!!" : "";
    const char *rest = standard ? standard : text;
    if (cw_find_yaml_tag(text) != CW_TAG_UNKNOWN)
        return REFUSE(b, "the tag '%s%s' does not fit the value '%.80s'", prefix, rest, value);
    return REFUSE(b, "the tag '%s%s' is not supported; use !degrees, !radians or a standard tag such as !!float",
                  prefix, rest);
}

/* YAML's rules for a scalar that has neither a tag nor quotes. */
static cw_yaml_tag implicit_tag(const char *text) {
    if (!*text || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0)
        return CW_TAG_NULL;
    return strcmp(text, "<<") == 0 ? CW_TAG_MERGE : CW_TAG_NONE;
}

static cw_status add_scalar(builder *b, const yaml_event_t *event) {
    const yaml_char_t *tag_name = event->data.scalar.tag;
    const char *text = (const char *)event->data.scalar.value;
    int length = (int)event->data.scalar.length;
    cw_yaml_tag tag = cw_find_yaml_tag((const char *)tag_name);
    if (tag_name && (tag == CW_TAG_UNKNOWN || !cw_fits_yaml_tag(tag, text)))
        return refuse_tag(b, tag_name, text);
    if (!tag_name && event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE)
        tag = implicit_tag(text);
    cw_bytes *texts = &b->file->texts;
    const int first = texts->count;
    CW_RESERVE(b->arena, *texts, (size_t)first + length + 1);
    memcpy(texts->at + first, text, (size_t)length + 1);
    if (tag == CW_TAG_BINARY)
        length = cw_decode_base64(texts->at + first);
    if (length < 0)
        return refuse_tag(b, tag_name, text);
    texts->count += length + 1;
    const cw_yaml_kind kind = tag == CW_TAG_NULL ? CW_YAML_NULL : CW_YAML_TEXT;
    const cw_yaml_node node = {kind, tag, .line = b->line, .first = first, .count = length, .weight = 1};
    return add_node(b, node, event->data.scalar.anchor);
}

/* While it is open, `first` is where its children begin to wait, and `count` is the values before it. */
static cw_status open_node(builder *b, cw_yaml_kind kind, const yaml_char_t *anchor, const yaml_char_t *tag_name) {
    const cw_yaml_tag tag = cw_find_yaml_tag((const char *)tag_name);
    if (tag != CW_TAG_NONE && tag != (kind == CW_YAML_MAP ? CW_TAG_MAP : CW_TAG_SEQ))
        return refuse_tag(b, tag_name, kind == CW_YAML_MAP ? "{...}" : "[...]");
    if (b->depth == CW_MAX_NESTING)
        return REFUSE(b, "the nesting passes the limit of %d levels", CW_MAX_NESTING);
    const cw_yaml_node node = {kind, .line = b->line, .first = b->waiting.count + 1, .count = b->values};
    CW_TRY(add_node(b, node, anchor));
    b->open[b->depth++] = b->file->nodes.count - 1;
    return CW_OK;
}

/* A merge takes pairs from its sources in turn, and the first source to have a key wins. A key that one source repeats
 * stays repeated, so that the reader can refuse it. */
static cw_status claim_key(builder *b, int key, int first_source, bool *wins) {
    const cw_yaml_node *node = &b->file->nodes.at[key];
    int number;
    CW_TRY(
        cw_number_name(b->arena, &b->keys, node->kind == CW_YAML_TEXT ? b->file->texts.at + node->first : "", &number));
    if (number == b->key_sources.count)
        CW_PUSH(b->arena, b->key_sources, 0);
    int *source = &b->key_sources.at[number];
    *wins = *source < first_source || *source == b->source_count;
    if (*wins)
        *source = b->source_count;
    return CW_OK;
}

static cw_status merge_source(builder *b, const cw_yaml_node *source, int first_source) {
    if (source->kind != CW_YAML_MAP)
        return REFUSE(b, "the merge key '<<' takes a map or a list of maps");
    CW_TRY(count_values(b, source->count));
    b->source_count++;
    for (int i = 0; i < source->count; i += 2) {
        const int *pair = &b->file->children.at[source->first + i];
        bool wins;
        CW_TRY(claim_key(b, pair[0], first_source, &wins));
        for (int k = 0; k < 2 && wins; k++)
            CW_PUSH(b->arena, b->waiting, pair[k]);
    }
    return CW_OK;
}

/* The map's pairs wait from `first` on. Its merge key, if any, is replaced by the pairs that the map itself lacks. */
static cw_status resolve_merge_key(builder *b, int first) {
    const cw_yaml_node *nodes = b->file->nodes.at;
    const cw_yaml_node *merged = NULL;
    int *waiting = b->waiting.at;
    int kept = first;
    for (int i = first; i < b->waiting.count; i += 2) {
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): the open map itself waits, so the list is not empty. */
        if (nodes[waiting[i]].tag == CW_TAG_MERGE) {
            b->line = nodes[waiting[i]].line;
            if (merged)
                return REFUSE(b, "'<<' is given twice; give it a list of maps");
            merged = &nodes[waiting[i + 1]];
            continue;
        }
        waiting[kept++] = waiting[i];
        waiting[kept++] = waiting[i + 1];
    }
    if (!merged)
        return CW_OK;
    b->waiting.count = kept;
    const int first_source = ++b->source_count;
    for (int i = first; i < kept; i += 2)
        CW_TRY(claim_key(b, waiting[i], first_source, &(bool){0}));
    if (merged->kind != CW_YAML_LIST)
        return merge_source(b, merged, first_source);
    for (int i = 0; i < merged->count; i++)
        CW_TRY(merge_source(b, &nodes[b->file->children.at[merged->first + i]], first_source));
    return CW_OK;
}

static cw_status close_node(builder *b) {
    cw_ints *children = &b->file->children;
    cw_yaml_node *node = &b->file->nodes.at[b->open[--b->depth]];
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): libyaml ends only a node that it began. */
    const int waiting = node->first;
    node->weight = b->values - node->count;
    if (node->kind == CW_YAML_MAP)
        CW_TRY(resolve_merge_key(b, waiting));
    node->first = children->count;
    node->count = b->waiting.count - waiting;
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): as above. */
    for (int i = waiting; i < b->waiting.count; i++)
        CW_PUSH(b->arena, *children, b->waiting.at[i]);
    b->waiting.count = waiting;
    return CW_OK;
}

static cw_status add_alias(builder *b, const yaml_char_t *anchor) {
    int *node;
    CW_TRY(find_anchor(b, anchor, &node));
    if (*node < 0 || b->file->nodes.at[*node].weight == 0)
        return REFUSE(b, "the alias '%s' names nothing that has ended before it", anchor);
    b->file->nodes.at[*node].is_aliased = true;
    return add_child(b, *node, b->file->nodes.at[*node].weight);
}

static cw_status take_event(builder *b, const yaml_event_t *event) {
    b->line = (int)event->start_mark.line + 1;
    switch (event->type) {
    case YAML_SCALAR_EVENT:
        return add_scalar(b, event);
    case YAML_ALIAS_EVENT:
        return add_alias(b, event->data.alias.anchor);
    case YAML_SEQUENCE_START_EVENT:
        return open_node(b, CW_YAML_LIST, event->data.sequence_start.anchor, event->data.sequence_start.tag);
    case YAML_MAPPING_START_EVENT:
        return open_node(b, CW_YAML_MAP, event->data.mapping_start.anchor, event->data.mapping_start.tag);
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        return close_node(b);
    default:
        return CW_OK;
    }
}

static cw_status describe_syntax(builder *b, const yaml_parser_t *parser, const cw_bytes *content) {
    CW_NEED(parser->error != YAML_MEMORY_ERROR && parser->problem);
    b->line = (int)parser->problem_mark.line + 1;
    if (strstr(content->at, "A message was lost"))
        return REFUSE(b, "bad YAML: the echo's notice of a lost message is in the file; take it out");
    if (parser->error != YAML_READER_ERROR)
        return REFUSE(b, "bad YAML: %s", parser->problem);
    for (size_t i = 0; i < parser->problem_offset && i < (size_t)content->count; i++)
        b->line += content->at[i] == '\n';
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
