/* One description of the layout both writes and reads it, so that the two cannot drift apart. */
#include "io/roadmap_file.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <zlib.h>

#include "io/file.h"

static const char magic[] = "clearway roadmap";

enum { VERSION = 1, MAGIC_BYTES = 16, HEADER_BYTES = 36 };

typedef struct stream {
    cw_arena *arena;
    cw_bytes bytes;
    size_t at;
    bool is_reading;
} stream;

/* Little-endian. A failure while reading is CW_BAD_INPUT, with no message. */
static cw_status pass_word(stream *s, uint64_t *word, size_t size) {
    if (s->is_reading && s->at + size > (size_t)s->bytes.count)
        return CW_BAD_INPUT;
    if (s->is_reading)
        *word = 0;
    else
        CW_RESERVE(s->arena, s->bytes, s->at + size);
    for (size_t i = 0; i < size; i++, s->at++) {
        if (s->is_reading)
            *word |= (uint64_t)(unsigned char)s->bytes.at[s->at] << 8 * i;
        else
            s->bytes.at[s->at] = (char)(*word >> 8 * i);
    }
    return CW_OK;
}

static cw_status pass_int(stream *s, int *value, size_t size, int64_t most) {
    uint64_t word = (uint64_t)*value;
    CW_TRY(pass_word(s, &word, size));
    *value = (int)word;
    return (int64_t)word <= most ? CW_OK : CW_BAD_INPUT;
}

/* A count cannot exceed what the rest of the file could hold, so a bad one allocates little. */
static cw_status pass_count(stream *s, int *count, size_t item_bytes) {
    return pass_int(s, count, 4, s->is_reading ? (int64_t)((s->bytes.count - s->at) / item_bytes) : INT_MAX);
}

static cw_status pass_flag(stream *s, bool *flag) {
    int value = *flag;
    CW_TRY(pass_int(s, &value, 1, 1));
    if (s->is_reading)
        *flag = value;
    return CW_OK;
}

static cw_status pass_double(stream *s, double *value) {
    uint64_t word;
    memcpy(&word, value, sizeof word);
    CW_TRY(pass_word(s, &word, sizeof word));
    if (s->is_reading)
        memcpy(value, &word, sizeof word);
    return fabs(*value) <= 1e12 ? CW_OK : CW_BAD_INPUT;
}

static cw_status pass_text(stream *s, const char **text) {
    int length = s->is_reading ? 0 : (int)strlen(*text);
    CW_TRY(pass_count(s, &length, 1));
    char *copy;
    CW_ALLOCATE(s->arena, copy, length + 1);
    for (int i = 0; i < length; i++) {
        int byte = s->is_reading ? 0 : (unsigned char)(*text)[i];
        CW_TRY(pass_int(s, &byte, 1, UCHAR_MAX));
        copy[i] = (char)byte;
    }
    *text = copy;
    return CW_OK;
}

static cw_status pass_states(stream *s, cw_stored_states *stored, size_t dimension) {
    CW_TRY(pass_count(s, &stored->count, 8 * dimension + 1));
    if (s->is_reading)
        CW_ALLOCATE(s->arena, stored->states, stored->count * dimension);
    if (s->is_reading)
        CW_ALLOCATE(s->arena, stored->flags, stored->count);
    for (size_t i = 0; i < stored->count * dimension; i++)
        CW_TRY(pass_double(s, &stored->states[i]));
    for (int i = 0; i < stored->count; i++)
        CW_TRY(pass_flag(s, &stored->flags[i]));
    return CW_OK;
}

static cw_status pass_edges(stream *s, cw_stored_roadmap *stored) {
    CW_TRY(pass_count(s, &stored->edge_count, 9));
    if (s->is_reading)
        CW_ALLOCATE(s->arena, stored->edges, stored->edge_count);
    for (cw_stored_edge *edge = stored->edges; edge < stored->edges + stored->edge_count; edge++) {
        CW_TRY(pass_int(s, &edge->from, 4, stored->nodes.count - 1));
        CW_TRY(pass_int(s, &edge->to, 4, stored->nodes.count - 1));
        CW_TRY(pass_int(s, &edge->status, 1, 2));
        if (edge->from == edge->to)
            return CW_BAD_INPUT;
    }
    return CW_OK;
}

static cw_status pass_content(stream *s, cw_stored_roadmap *stored) {
    CW_TRY(pass_text(s, &stored->planner));
    CW_TRY(pass_word(s, &stored->robot, 8));
    CW_TRY(pass_word(s, &stored->setting, 8));
    CW_TRY(pass_int(s, &stored->dimension, 4, CW_MAX_JOINTS));
    for (int i = 0; i < stored->dimension; i++)
        CW_TRY(pass_text(s, &stored->joint_names[i]));
    CW_TRY(pass_states(s, &stored->nodes, (size_t)stored->dimension));
    CW_TRY(pass_edges(s, stored));
    CW_TRY(pass_double(s, &stored->smoothing));
    CW_TRY(pass_flag(s, &stored->is_smoothing_given));
    return pass_states(s, &stored->samples, (size_t)stored->dimension);
}

/* The header has a checksum of its own, so that a damaged length is not taken for a cut file. */
typedef struct header {
    uint64_t version, length, content_sum, header_sum;
} header;

static uint64_t checksum(const stream *s, size_t first, size_t end) {
    return crc32_z(0, (const Bytef *)s->bytes.at + first, end - first);
}

static cw_status pass_header(stream *s, header *h) {
    s->at = MAGIC_BYTES;
    CW_TRY(pass_word(s, &h->version, 4));
    CW_TRY(pass_word(s, &h->length, 8));
    CW_TRY(pass_word(s, &h->content_sum, 4));
    h->header_sum = checksum(s, 0, s->at);
    return pass_word(s, &h->header_sum, 4);
}

cw_status cw_write_roadmap_file(cw_arena *scratch, const char *file, const cw_stored_roadmap *stored, cw_error *error) {
    stream s = {.arena = scratch, .at = HEADER_BYTES};
    cw_stored_roadmap copy = *stored;
    CW_TRY(pass_content(&s, &copy));
    const size_t length = s.at;
    memcpy(s.bytes.at, magic, MAGIC_BYTES);
    CW_TRY(pass_header(&s, &(header){VERSION, length, checksum(&s, HEADER_BYTES, length)}));
    return cw_replace_file(file, s.bytes.at, length, error);
}

cw_status cw_read_roadmap_file(cw_arena *arena, const char *file, cw_stored_roadmap *stored, cw_error *error) {
    stream s = {.arena = arena, .is_reading = true};
    CW_TRY(cw_read_file(arena, file, &s.bytes, error));
    const size_t size = (size_t)s.bytes.count;
    header h = {0};
    if (memcmp(s.bytes.at, magic, size < MAGIC_BYTES ? size : MAGIC_BYTES) != 0)
        return CW_REFUSE_AT(error, file, 0, "this is not a roadmap, or its first bytes are damaged");
    if (pass_header(&s, &h) != CW_OK)
        return CW_REFUSE_AT(error, file, 0, "the roadmap is cut short, within its header");
    if (h.header_sum != checksum(&s, 0, HEADER_BYTES - 4))
        return CW_REFUSE_AT(error, file, 0, "the roadmap is damaged: its header's checksum is wrong");
    if (h.version != VERSION)
        return CW_REFUSE_AT(error, file, 0, "the roadmap has format version %d, which needs a newer clearway",
                            (int)h.version);
    if (size < h.length)
        return CW_REFUSE_AT(error, file, 0, "the roadmap is cut short: it has %zu of %llu bytes", size,
                            (unsigned long long)h.length);
    if (size > h.length || h.content_sum != checksum(&s, HEADER_BYTES, size))
        return CW_REFUSE_AT(error, file, 0, "the roadmap is damaged: its checksum is wrong");
    *stored = (cw_stored_roadmap){0};
    const cw_status status = pass_content(&s, stored);
    if (status == CW_BAD_INPUT || (status == CW_OK && s.at != size))
        return CW_REFUSE_AT(error, file, 0, "the roadmap is damaged: its content makes no sense");
    return status;
}
