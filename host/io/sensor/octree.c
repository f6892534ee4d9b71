/* Decodes OctoMap's binary (.bt) and full (.ot) octrees, from files and ROS messages, into a bounding volume hierarchy
 * (BVH) of blocked boxes. */
#include <string.h>
#include <zlib.h>

#include "io/sensor/sensed_files.h"

enum { DEPTH = 16, MAX_UNPACKED_BYTES = CW_MAX_FILE_MB * 1000000 };
/* These are the values of a child's two bits in the binary encoding. */
enum { UNKNOWN, FREE, OCCUPIED, INNER };

typedef struct octree_decoder {
    cw_arena *scratch;
    const unsigned char *at, *end;
    cw_bvh *bvh;
    cw_boxes boxes;
    long nodes;
    cw_error *error;
} octree_decoder;

typedef struct cube {
    int low[3], depth; /* `low` is the lowest corner, in cells of the finest level. */
} cube;

static cube child_of(cube parent, int index) {
    cube child = {.depth = parent.depth + 1};
    for (int k = 0; k < 3; k++)
        child.low[k] = parent.low[k] + ((index >> k & 1) << (DEPTH - child.depth));
    return child;
}

/* The BVH's `known` bounds the cells that are not unknown, and `is_blocked_outside` makes unknown ones blocked. */
static cw_status add_leaf(octree_decoder *decoder, cube node, int state) {
    cw_bounds box;
    for (int k = 0; k < 3; k++) {
        box.low.at[k] = node.low[k] * decoder->bvh->cell_m;

        box.high.at[k] = (node.low[k] + (1 << (DEPTH - node.depth))) * decoder->bvh->cell_m;
    }
    if (state != UNKNOWN)
        cw_include_bounds(&decoder->bvh->known, box);
    if (decoder->boxes.count == CW_MAX_OCTREE_BOXES)
        return CW_REFUSE(decoder->error, "the octree passes the limit of %d blocked boxes", CW_MAX_OCTREE_BOXES);
    if (state == OCCUPIED || (state == UNKNOWN && decoder->bvh->is_blocked_outside))
        CW_PUSH(decoder->scratch, decoder->boxes, box);
    return CW_OK;
}

static cw_status take_bytes(octree_decoder *decoder, int count, const unsigned char **bytes) {
    if (decoder->end - decoder->at < count)
        return CW_REFUSE(decoder->error, "the octree is cut short, after %ld nodes", decoder->nodes);
    *bytes = decoder->at;
    decoder->at += count;
    decoder->nodes++;
    return CW_OK;
}

static cw_status too_deep(const octree_decoder *decoder) {
    return CW_REFUSE(decoder->error, "the octree is damaged: it is more than %d deep", DEPTH);
}

/* A node of the binary encoding has two bits for each child. */
static cw_status read_binary_node(octree_decoder *decoder, cube node) {
    const unsigned char *bytes;
    if (node.depth == DEPTH)
        return too_deep(decoder);
    CW_TRY(take_bytes(decoder, 2, &bytes));
    const unsigned children = bytes[0] | (unsigned)bytes[1] << 8;
    if (children == 0)
        return add_leaf(decoder, node, OCCUPIED); /* OctoMap reads a childless inner node as occupied. */
    for (int i = 0; i < 8; i++) {
        const int state = children >> 2 * i & 3;
        decoder->nodes += state == FREE || state == OCCUPIED;
        CW_TRY(state == INNER ? read_binary_node(decoder, child_of(node, i))
                              : add_leaf(decoder, child_of(node, i), state));
    }
    return CW_OK;
}

/* A node of the full encoding has its log-odds as a float, and then one bit for each child. */
static cw_status read_full_node(octree_decoder *decoder, cube node) {
    const unsigned char *bytes;
    CW_TRY(take_bytes(decoder, 5, &bytes));
    if (bytes[4] == 0)
        return add_leaf(decoder, node, cw_float_at((const char *)bytes) < 0 ? FREE : OCCUPIED);
    if (node.depth == DEPTH)
        return too_deep(decoder);
    for (int i = 0; i < 8; i++)
        CW_TRY(bytes[4] >> i & 1 ? read_full_node(decoder, child_of(node, i))
                                 : add_leaf(decoder, child_of(node, i), UNKNOWN));
    return CW_OK;
}

static cw_status decode(octree_decoder *decoder, cw_arena *arena, const char *id, bool is_binary) {
    if (!cw_has_word(is_binary ? "OcTree 1 ColorOcTree OcTreeStamped" : "OcTree", id))
        return CW_REFUSE(decoder->error, "an octree of the kind '%s' is not supported; it must be an OcTree", id);
    if (!(decoder->bvh->cell_m >= 1e-6 && decoder->bvh->cell_m <= 10))
        return CW_REFUSE(decoder->error, "the octree's resolution must be from 1e-6 to 10 m");
    const int corner = -(1 << (DEPTH - 1));
    const cube root = {{corner, corner, corner}, 0};
    decoder->bvh->known = cw_empty_bounds();
    if (decoder->at == decoder->end)
        CW_TRY(add_leaf(decoder, root, UNKNOWN));
    else
        CW_TRY(is_binary ? read_binary_node(decoder, root) : read_full_node(decoder, root));
    if (decoder->at < decoder->end)
        return CW_REFUSE(decoder->error, "the octree is damaged: there is more data after its last node");
    return cw_bvh_of_boxes(arena, decoder->boxes.at, decoder->boxes.count, decoder->bvh);
}

cw_status cw_read_octree_file(cw_arena *scratch, cw_arena *arena, const char *file, cw_unknown_space unknown,
                              cw_bvh *bvh, cw_error *error) {
    cw_bytes content;
    CW_TRY(cw_read_file(scratch, file, &content, error));
    cw_scanner scanner = cw_scan(file, &content, error);
    const bool is_binary = strncmp(scanner.at, "# Octomap OcTree binary file", 28) == 0;
    if (!is_binary && strncmp(scanner.at, "# Octomap OcTree file", 21) != 0)
        return CW_SCAN_REFUSE(&scanner, "this is not a file of OctoMap");
    *bvh = (cw_bvh){.is_blocked_outside = unknown == CW_UNKNOWN_BLOCKED};
    char id[CW_WORD_SIZE] = "";
    int size = -1;
    for (char key[CW_WORD_SIZE] = ""; strcmp(key, "data") != 0; cw_skip_line(&scanner)) {
        if (!cw_skip_blanks(&scanner))
            return CW_SCAN_REFUSE(&scanner, "the file is cut short: its header has no data line");
        cw_scan_word(&scanner, key);
        if (strcmp(key, "id") == 0)
            cw_scan_word(&scanner, id);
        if (strcmp(key, "size") == 0)
            CW_TRY(cw_scan_count(&scanner, key, INT32_MAX, &size));
        if (strcmp(key, "res") == 0)
            CW_TRY(cw_scan_number(&scanner, key, &bvh->cell_m));
    }
    octree_decoder decoder = {.scratch = scratch,
                              .at = (const unsigned char *)scanner.at,
                              .end = (const unsigned char *)scanner.end,
                              .bvh = bvh,
                              .error = error};
    CW_TRY(cw_locate(decode(&decoder, arena, id, is_binary), error, file, 0));
    return decoder.nodes == size ? CW_OK
                                 : CW_REFUSE_AT(error, file, 0, "the header promises %d nodes, but the file holds %ld",
                                                size, decoder.nodes);
}

static cw_status read_signed_bytes(cw_arena *scratch, cw_yaml list, cw_bytes *bytes, cw_error *error) {
    int count;
    CW_TRY(cw_yaml_count(list, &count, error));
    for (int i = 0; i < count; i++) {
        double value;
        CW_TRY(cw_yaml_number(cw_yaml_item(list, i), &value, error));
        if (value < -128 || value > 255 || value != floor(value))
            return CW_YAML_REFUSE(error, list, "%g in '%s' is not a byte", value, list.key);
        CW_PUSH(scratch, *bytes, (char)(int)value);
    }
    return CW_OK;
}

/* The Robowflex library compresses the bytes with zlib, and writes them in hexadecimal. */
static cw_status read_packed_bytes(cw_arena *scratch, cw_yaml value, const char *text, cw_bytes *bytes,
                                   cw_error *error) {
    const size_t digits = strspn(text, "0123456789abcdefABCDEF");
    if (text[digits] || digits % 2)
        return CW_YAML_REFUSE(error, value, "'%s' must be a list of bytes, or hex digits in pairs", value.key);
    unsigned char *packed;
    CW_ALLOCATE(scratch, packed, digits / 2);
    for (size_t i = 0; i < digits; i++)
        packed[i / 2] =
            (unsigned char)(packed[i / 2] << 4 | (text[i] <= '9' ? text[i] - '0' : (text[i] | 32) - 'a' + 10));
    /* The decompressed size is not stored, so the buffer grows until the data fits. */
    for (size_t room = 8 * digits + 64; room <= MAX_UNPACKED_BYTES; room *= 4) {
        CW_RESERVE(scratch, *bytes, room);
        uLongf size = room;
        const int code = uncompress((Bytef *)bytes->at, &size, packed, digits / 2);
        CW_NEED(code != Z_MEM_ERROR);
        if (code == Z_OK) {
            bytes->count = (int)size;
            return CW_OK;
        }
        if (code != Z_BUF_ERROR)
            break;
    }
    return CW_YAML_REFUSE(
        error, value, "the octree's compressed data is cut short, damaged, or past the limit of %d MB", CW_MAX_FILE_MB);
}

cw_status cw_read_octree_message(cw_arena *scratch, cw_arena *arena, cw_yaml message, cw_unknown_space unknown,
                                 cw_bvh *bvh, cw_error *error) {
    const cw_yaml data = cw_yaml_get(message, "data");
    const char *id, *text;
    bool is_binary = false;
    cw_bytes bytes = {0};
    *bvh = (cw_bvh){.is_blocked_outside = unknown == CW_UNKNOWN_BLOCKED};
    CW_TRY(cw_yaml_text(data, &text, NULL) == CW_OK ? read_packed_bytes(scratch, data, text, &bytes, error)
                                                    : read_signed_bytes(scratch, data, &bytes, error));
    if (bytes.count == 0)
        return CW_OK;
    CW_TRY(cw_yaml_text(cw_yaml_get(message, "id"), &id, error));
    CW_TRY(cw_yaml_number(cw_yaml_get(message, "resolution"), &bvh->cell_m, error));
    if (cw_yaml_get(message, "binary").node)
        CW_TRY(cw_yaml_bool(cw_yaml_get(message, "binary"), &is_binary, error));
    octree_decoder decoder = {.scratch = scratch,
                              .at = (const unsigned char *)bytes.at,
                              .end = (const unsigned char *)bytes.at + bytes.count,
                              .bvh = bvh,
                              .error = error};
    return cw_locate(decode(&decoder, arena, id, is_binary), error, cw_yaml_file_name(data), data.line);
}
