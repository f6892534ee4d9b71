/* Builds a tree from libyaml's events, and resolves aliases, tags and merge keys on the way. A node's `weight` is the
 * number of values in it, with aliases expanded, and is 0 until the node is closed. */
#include "io/yaml_tree.h"

#include <string.h>
#include <strings.h>
#include <yaml.h>

#include "base/limits.h"
#include "base/names.h"

typedef struct tree_builder {
    cw_arena *arena;
    cw_yaml_file *file;
    cw_error *error;
    int open[CW_MAX_NESTING], depth;
    cw_ints pending; /* A stack of the children of the nodes that are still open. */
    cw_names anchors;
    cw_ints anchored; /* The node that each anchor names, or -1. */
    cw_names keys;    /* The keys of the maps that take part in merges. */
    /* [keys.texts.count] The number of the last source (a map being merged) that supplied each key. */
    cw_ints key_sources;
    int source_count;
    int values, line;
    bool has_root;
} tree_builder;

#define REFUSE(builder, ...) CW_REFUSE_AT((builder)->error, (builder)->file->name, (builder)->line, __VA_ARGS__)

static cw_status count_values(tree_builder *builder, int count) {
    builder->values += count;
    if (builder->values <= CW_MAX_YAML_VALUES)
        return CW_OK;
    return REFUSE(builder, "with its aliases written out, the file passes the limit of %d values", CW_MAX_YAML_VALUES);
}

static cw_status add_child(tree_builder *builder, int node, int weight) {
    if (builder->depth == 0 && builder->has_root &&
        builder->file->nodes.at[node].kind != CW_YAML_NULL) /* `ros2 topic echo` ends with an empty document. */
        return REFUSE(builder, "a second YAML document begins here; keep one in a file");
    builder->has_root = true;
    CW_TRY(count_values(builder, weight));
    CW_PUSH(builder->arena, builder->pending, node);
    return CW_OK;
}

static cw_status find_anchor(tree_builder *builder, const yaml_char_t *name, int **node) {
    int number;
    CW_TRY(cw_number_name(builder->arena, &builder->anchors, (const char *)name, &number));
    if (number == builder->anchored.count)
        CW_PUSH(builder->arena, builder->anchored, -1);
    *node = &builder->anchored.at[number];
    return CW_OK;
}

static cw_status add_node(tree_builder *builder, cw_yaml_node node, const yaml_char_t *anchor) {
    int *anchored;
    CW_PUSH(builder->arena, builder->file->nodes, node);
    if (anchor) {
        CW_TRY(find_anchor(builder, anchor, &anchored));
        *anchored = builder->file->nodes.count - 1;
    }
    return add_child(builder, builder->file->nodes.count - 1, 1);
}

static cw_status refuse_tag(tree_builder *builder, const yaml_char_t *name, const char *value) {
    const char *text = (const char *)name;
    const char *standard = cw_standard_yaml_tag(text);
    const char *prefix = standard ? "!!" : "";
    const char *rest = standard ? standard : text;
    if (cw_find_yaml_tag(text) != CW_TAG_UNKNOWN)
        return REFUSE(builder, "the tag '%s%s' does not fit the value '%.80s'", prefix, rest, value);
    return REFUSE(builder, "the tag '%s%s' is not supported; use !degrees, !radians or a standard tag such as !!float",
                  prefix, rest);
}

/* YAML's rules for a scalar that has neither a tag nor quotes. */
static cw_yaml_tag implicit_tag(const char *text) {
    if (!*text || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0)
        return CW_TAG_NULL;
    return strcmp(text, "<<") == 0 ? CW_TAG_MERGE : CW_TAG_NONE;
}

static cw_status add_scalar(tree_builder *builder, const yaml_event_t *event) {
    const yaml_char_t *tag_name = event->data.scalar.tag;
    const char *text = (const char *)event->data.scalar.value;
    int length = (int)event->data.scalar.length;
    cw_yaml_tag tag = cw_find_yaml_tag((const char *)tag_name);
    if (tag_name && (tag == CW_TAG_UNKNOWN || !cw_fits_yaml_tag(tag, text)))
        return refuse_tag(builder, tag_name, text);
    if (!tag_name && event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE)
        tag = implicit_tag(text);
    cw_bytes *texts = &builder->file->texts;
    const int first = texts->count;
    CW_RESERVE(builder->arena, *texts, (size_t)first + length + 1);
    memcpy(texts->at + first, text, (size_t)length + 1);
    if (tag == CW_TAG_BINARY)
        length = cw_decode_base64(texts->at + first);
    if (length < 0)
        return refuse_tag(builder, tag_name, text);
    texts->count += length + 1;
    const cw_yaml_kind kind = tag == CW_TAG_NULL ? CW_YAML_NULL : CW_YAML_TEXT;
    const cw_yaml_node node = {kind, tag, .line = builder->line, .first = first, .count = length, .weight = 1};
    return add_node(builder, node, event->data.scalar.anchor);
}

/* Begins a list or a map. Until it is closed, its `first` is where its children begin in `pending`, and its `count` is
 * the number of values before it. */
static cw_status open_node(tree_builder *builder, cw_yaml_kind kind, const yaml_char_t *anchor,
                           const yaml_char_t *tag_name) {
    const cw_yaml_tag tag = cw_find_yaml_tag((const char *)tag_name);
    if (tag != CW_TAG_NONE && tag != (kind == CW_YAML_MAP ? CW_TAG_MAP : CW_TAG_SEQ))
        return refuse_tag(builder, tag_name, kind == CW_YAML_MAP ? "{...}" : "[...]");
    if (builder->depth == CW_MAX_NESTING)
        return REFUSE(builder, "the nesting passes the limit of %d levels", CW_MAX_NESTING);
    const cw_yaml_node node = {kind, .line = builder->line, .first = builder->pending.count + 1,
                               .count = builder->values};
    CW_TRY(add_node(builder, node, anchor));
    builder->open[builder->depth++] = builder->file->nodes.count - 1;
    return CW_OK;
}

/* A merge takes key-value pairs from its source maps in turn, and the first source to have a key wins. A key that one
 * source repeats stays repeated, so that the reader can refuse it. */
static cw_status register_key(tree_builder *builder, int key, int first_source, bool *wins) {
    const cw_yaml_node *node = &builder->file->nodes.at[key];
    int number;
    CW_TRY(cw_number_name(builder->arena, &builder->keys,
                          node->kind == CW_YAML_TEXT ? builder->file->texts.at + node->first : "", &number));
    if (number == builder->key_sources.count)
        CW_PUSH(builder->arena, builder->key_sources, 0);
    int *source = &builder->key_sources.at[number];
    *wins = *source < first_source || *source == builder->source_count;
    if (*wins)
        *source = builder->source_count;
    return CW_OK;
}

static cw_status merge_source(tree_builder *builder, const cw_yaml_node *source, int first_source) {
    if (source->kind != CW_YAML_MAP)
        return REFUSE(builder, "the merge key '<<' takes a map or a list of maps");
    CW_TRY(count_values(builder, source->count));
    builder->source_count++;
    for (int i = 0; i < source->count; i += 2) {
        const int *pair = &builder->file->children.at[source->first + i];
        bool wins;
        CW_TRY(register_key(builder, pair[0], first_source, &wins));
        if (!wins)
            continue;
        CW_PUSH(builder->arena, builder->pending, pair[0]);
        CW_PUSH(builder->arena, builder->pending, pair[1]);
    }
    return CW_OK;
}

/* The map's pairs are in `pending` from `first` on. Its merge key, if any, is replaced by the pairs that the map itself
 * lacks. */
static cw_status resolve_merge_key(tree_builder *builder, int first) {
    const cw_yaml_node *nodes = builder->file->nodes.at;
    const cw_yaml_node *merged = NULL;
    int *pending = builder->pending.at;
    int kept = first;
    for (int i = first; i < builder->pending.count; i += 2) {
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): `pending` holds the open map, so it is not empty. */
        if (nodes[pending[i]].tag == CW_TAG_MERGE) {
            builder->line = nodes[pending[i]].line;
            if (merged)
                return REFUSE(builder, "'<<' is given twice; give it a list of maps");
            merged = &nodes[pending[i + 1]];
            continue;
        }
        pending[kept++] = pending[i];
        pending[kept++] = pending[i + 1];
    }
    if (!merged)
        return CW_OK;
    builder->pending.count = kept;
    const int first_source = ++builder->source_count;
    for (int i = first; i < kept; i += 2)
        CW_TRY(register_key(builder, pending[i], first_source, &(bool){0}));
    if (merged->kind != CW_YAML_LIST)
        return merge_source(builder, merged, first_source);
    for (int i = 0; i < merged->count; i++)
        CW_TRY(merge_source(builder, &nodes[builder->file->children.at[merged->first + i]], first_source));
    return CW_OK;
}

static cw_status close_node(tree_builder *builder) {
    cw_ints *children = &builder->file->children;
    cw_yaml_node *node = &builder->file->nodes.at[builder->open[--builder->depth]];
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): libyaml ends only a node that it began. */
    const int pending = node->first;
    node->weight = builder->values - node->count;
    if (node->kind == CW_YAML_MAP)
        CW_TRY(resolve_merge_key(builder, pending));
    node->first = children->count;
    node->count = builder->pending.count - pending;
    for (int i = pending; i < builder->pending.count; i++)
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): as above. */
        CW_PUSH(builder->arena, *children, builder->pending.at[i]);
    builder->pending.count = pending;
    return CW_OK;
}

static cw_status add_alias(tree_builder *builder, const yaml_char_t *anchor) {
    int *node;
    CW_TRY(find_anchor(builder, anchor, &node));
    if (*node < 0 || builder->file->nodes.at[*node].weight == 0)
        return REFUSE(builder, "the alias '%s' names nothing that has ended before it", anchor);
    builder->file->nodes.at[*node].is_aliased = true;
    return add_child(builder, *node, builder->file->nodes.at[*node].weight);
}

static cw_status take_event(tree_builder *builder, const yaml_event_t *event) {
    builder->line = (int)event->start_mark.line + 1;
    switch (event->type) {
    case YAML_SCALAR_EVENT:
        return add_scalar(builder, event);
    case YAML_ALIAS_EVENT:
        return add_alias(builder, event->data.alias.anchor);
    case YAML_SEQUENCE_START_EVENT:
        return open_node(builder, CW_YAML_LIST, event->data.sequence_start.anchor, event->data.sequence_start.tag);
    case YAML_MAPPING_START_EVENT:
        return open_node(builder, CW_YAML_MAP, event->data.mapping_start.anchor, event->data.mapping_start.tag);
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
        return close_node(builder);
    default:
        return CW_OK;
    }
}

static cw_status describe_syntax(tree_builder *builder, const yaml_parser_t *parser, const cw_bytes *content) {
    CW_NEED(parser->error != YAML_MEMORY_ERROR && parser->problem);
    builder->line = (int)parser->problem_mark.line + 1;
    if (strstr(content->at, "A message was lost"))
        return REFUSE(builder, "bad YAML: the echo's notice of a lost message is in the file; take it out");
    if (parser->error != YAML_READER_ERROR)
        return REFUSE(builder, "bad YAML: %s", parser->problem);
    for (size_t i = 0; i < parser->problem_offset && i < (size_t)content->count; i++)
        builder->line += content->at[i] == '\n';
    return REFUSE(builder, "bad text (%s); save the file as UTF-8", parser->problem);
}

cw_status cw_parse_yaml(cw_arena *arena, const cw_bytes *content, cw_yaml_file *file, cw_error *error) {
    tree_builder builder = {arena, file, error};
    yaml_parser_t parser;
    CW_NEED(yaml_parser_initialize(&parser));
    yaml_parser_set_input_string(&parser, (const unsigned char *)content->at, (size_t)content->count);
    cw_status status = CW_OK;
    for (bool has_ended = false; status == CW_OK && !has_ended;) {
        yaml_event_t event;
        status = yaml_parser_parse(&parser, &event) ? take_event(&builder, &event)
                                                    : describe_syntax(&builder, &parser, content);
        has_ended = event.type == YAML_STREAM_END_EVENT || event.type == YAML_NO_EVENT;
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    return status;
}
