/* OctoMap's two codings of an octree, in its files and in ROS messages. */
#include <string.h>
#include <zlib.h>

#include "io/sensor/sensed_files.h"

enum { DEPTH = 16, MOST_UNPACKED = CW_MAX_FILE_MB * 1000000 };
enum { UNKNOWN, FREE, OCCUPIED, INNER };

typedef struct decoder {
    cw_arena *scratch;
    const unsigned char *at, *end;
    cw_bvh *bvh;
    cw_boxes boxes;
    long nodes;
    cw_error *error;
} decoder;

typedef struct cube {
    int low[3], depth; /* In cells. */
} cube;

static cube child_of(cube parent, int index) {
    cube child = {.depth = parent.depth + 1};
    for (int k = 0; k < 3; k++)
        child.low[k] = parent.low[k] + ((index >> k & 1) << (DEPTH - child.depth));
    return child;
}

static cw_status add_leaf(decoder *d, cube c, int state) {
    cw_bounds box;
    for (int k = 0; k < 3; k++) {
        box.low.at[k] = c.low[k] * d->bvh->cell_m;

        box.high.at[k] = (c.low[k] + (1 << (DEPTH - c.depth))) * d->bvh->cell_m;
    }
    if (state != UNKNOWN)
        cw_include_bounds(&d->bvh->known, box);
    if (d->boxes.count == CW_MAX_OCTREE_BOXES)
        return CW_REFUSE(d->error, "the octree passes the limit of %d blocked boxes", CW_MAX_OCTREE_BOXES);
    if (state == OCCUPIED || (state == UNKNOWN && d->bvh->is_blocked_outside))
        CW_PUSH(d->scratch, d->boxes, box);
    return CW_OK;
}

static cw_status take_bytes(decoder *d, int count, const unsigned char **bytes) {
    if (d->end - d->at < count)
        return CW_REFUSE(d->error, "the octree is cut short, after %ld nodes", d->nodes);
    *bytes = d->at;
    d->at += count;
    d->nodes++;
    return CW_OK;
}

static cw_status too_deep(const decoder *d) {
    return CW_REFUSE(d->error, "the octree is damaged: it is more than %d deep", DEPTH);
}

/* As in .bt: two bits for each child. */
static cw_status read_binary_node(decoder *d, cube c) {
    const unsigned char *bytes;
    if (c.depth == DEPTH)
        return too_deep(d);
    CW_TRY(take_bytes(d, 2, &bytes));
    const unsigned children = bytes[0] | (unsigned)bytes[1] << 8;
    if (children == 0)
        return add_leaf(d, c, OCCUPIED); /* OctoMap takes a childless inner node for that. */
    for (int i = 0; i < 8; i++) {
        const int state = children >> 2 * i & 3;
        d->nodes += state == FREE || state == OCCUPIED;
        CW_TRY(state == INNER ? read_binary_node(d, child_of(c, i)) : add_leaf(d, child_of(c, i), state));
    }
    return CW_OK;
}

/* As in .ot: the log-odds, and a bit for each child. */
static cw_status read_full_node(decoder *d, cube c) {
    const unsigned char *bytes;
    CW_TRY(take_bytes(d, 5, &bytes));
    if (bytes[4] == 0)
        return add_leaf(d, c, cw_float_at((const char *)bytes) < 0 ? FREE : OCCUPIED);
    if (c.depth == DEPTH)
        return too_deep(d);
    for (int i = 0; i < 8; i++)
        CW_TRY(bytes[4] >> i & 1 ? read_full_node(d, child_of(c, i)) : add_leaf(d, child_of(c, i), UNKNOWN));
    return CW_OK;
}

static cw_status decode(decoder *d, cw_arena *arena, const char *id, bool is_binary) {
    if (!cw_has_word(is_binary ? "OcTree 1 ColorOcTree OcTreeStamped" : "OcTree", id))
        return CW_REFUSE(d->error, "an octree of the kind '%s' is not supported; it must be an OcTree", id);
    if (!(d->bvh->cell_m >= 1e-6 && d->bvh->cell_m <= 10))
        return CW_REFUSE(d->error, "the octree's resolution must be from 1e-6 to 10 m");
    const int corner = -(1 << (DEPTH - 1));
    const cube root = {{corner, corner, corner}, 0};
    d->bvh->known = cw_empty_bounds();
    CW_TRY(d->at == d->end ? add_leaf(d, root, UNKNOWN)
           : is_binary     ? read_binary_node(d, root)
                           : read_full_node(d, root));
    if (d->at < d->end)
        return CW_REFUSE(d->error, "the octree is damaged: there is more data after its last node");
    return cw_bvh_of_boxes(arena, d->boxes.at, d->boxes.count, d->bvh);
}

cw_status cw_read_octree_file(cw_arena *scratch, cw_arena *arena, const char *file, cw_unknown_space unknown,
                              cw_bvh *bvh, cw_error *error) {
    cw_bytes content;
    CW_TRY(cw_read_file(scratch, file, &content, error));
    cw_scanner s = cw_scan(file, &content, error);
    const bool is_binary = strncmp(s.at, "# Octomap OcTree binary file", 28) == 0;
    if (!is_binary && strncmp(s.at, "# Octomap OcTree file", 21) != 0)
        return CW_SCAN_REFUSE(&s, "this is not a file of OctoMap");
    *bvh = (cw_bvh){.is_blocked_outside = unknown == CW_UNKNOWN_BLOCKED};
    char id[CW_WORD_SIZE] = "";
    int size = -1;
    for (char key[CW_WORD_SIZE] = ""; strcmp(key, "data") != 0; cw_skip_line(&s)) {
        if (!cw_skip_blanks(&s))
            return CW_SCAN_REFUSE(&s, "the file is cut short: its header has no data line");
        cw_scan_word(&s, key);
        if (strcmp(key, "id") == 0)
            cw_scan_word(&s, id);
        if (strcmp(key, "size") == 0)
            CW_TRY(cw_scan_count(&s, key, INT32_MAX, &size));
        if (strcmp(key, "res") == 0)
            CW_TRY(cw_scan_number(&s, key, &bvh->cell_m));
    }
    decoder d = {scratch, (const unsigned char *)s.at, (const unsigned char *)s.end, bvh, .error = error};
    CW_TRY(cw_locate(decode(&d, arena, id, is_binary), error, file, 0));
    return d.nodes == size
               ? CW_OK
               : CW_REFUSE_AT(error, file, 0, "the header promises %d nodes, but the file holds %ld", size, d.nodes);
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

/* Robowflex writes the bytes through zlib, in hex. */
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
    for (size_t room = 8 * digits + 64; room <= MOST_UNPACKED; room *= 4) {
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
    decoder d = {scratch, (const unsigned char *)bytes.at, (const unsigned char *)bytes.at + bytes.count, bvh,
                 .error = error};
    return cw_locate(decode(&d, arena, id, is_binary), error, cw_yaml_file_name(data), data.line);
}
