/* Writes and reads roadmap files. Each transfer_ function writes or reads one part, according to the stream's
 * direction, so that the writer and the reader cannot drift apart. */
#include "io/roadmap_file.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <zlib.h>

#include "io/file.h"

static const char magic[] = "clearway roadmap";

enum { VERSION = 1, MAGIC_BYTES = 16, HEADER_BYTES = 36, EDGE_BYTES = 9 };
#define MAX_MAGNITUDE 1e12 /* A larger number can only come from a damaged file. */

typedef struct byte_stream {
    cw_arena *arena;
    cw_bytes bytes;
    size_t at;
    bool is_reading;
} byte_stream;

/* Transfers a little-endian integer of `size` bytes. A failure while reading is CW_BAD_INPUT, with no message. */
static cw_status transfer_word(byte_stream *stream, uint64_t *word, size_t size) {
    if (stream->is_reading && stream->at + size > (size_t)stream->bytes.count)
        return CW_BAD_INPUT;
    if (stream->is_reading)
        *word = 0;
    else
        CW_RESERVE(stream->arena, stream->bytes, stream->at + size);
    for (size_t i = 0; i < size; i++, stream->at++) {
        if (stream->is_reading)
            *word |= (uint64_t)(unsigned char)stream->bytes.at[stream->at] << 8 * i;
        else
            stream->bytes.at[stream->at] = (char)(*word >> 8 * i);
    }
    return CW_OK;
}

static cw_status transfer_int(byte_stream *stream, int *value, size_t size, int64_t limit) {
    uint64_t word = (uint64_t)*value;
    CW_TRY(transfer_word(stream, &word, size));
    *value = (int)word;
    return (int64_t)word <= limit ? CW_OK : CW_BAD_INPUT;
}

/* A count cannot exceed what the rest of the file could hold, so a bad one allocates little. */
static cw_status transfer_count(byte_stream *stream, int *count, size_t item_bytes) {
    return transfer_int(stream, count, 4,
                        stream->is_reading ? (int64_t)((stream->bytes.count - stream->at) / item_bytes) : INT_MAX);
}

static cw_status transfer_flag(byte_stream *stream, bool *flag) {
    int value = *flag;
    CW_TRY(transfer_int(stream, &value, 1, 1));
    if (stream->is_reading)
        *flag = value;
    return CW_OK;
}

static cw_status transfer_double(byte_stream *stream, double *value) {
    uint64_t word;
    memcpy(&word, value, sizeof word);
    CW_TRY(transfer_word(stream, &word, sizeof word));
    if (stream->is_reading)
        memcpy(value, &word, sizeof word);
    return fabs(*value) <= MAX_MAGNITUDE ? CW_OK : CW_BAD_INPUT;
}

static cw_status transfer_text(byte_stream *stream, const char **text) {
    int length = stream->is_reading ? 0 : (int)strlen(*text);
    CW_TRY(transfer_count(stream, &length, 1));
    char *copy;
    CW_ALLOCATE(stream->arena, copy, length + 1);
    for (int i = 0; i < length; i++) {
        int byte = stream->is_reading ? 0 : (unsigned char)(*text)[i];
        CW_TRY(transfer_int(stream, &byte, 1, UCHAR_MAX));
        copy[i] = (char)byte;
    }
    *text = copy;
    return CW_OK;
}

static cw_status transfer_states(byte_stream *stream, cw_stored_states *stored, size_t dimension) {
    CW_TRY(transfer_count(stream, &stored->count, 8 * dimension + 1));
    if (stream->is_reading) {
        CW_ALLOCATE(stream->arena, stored->states, stored->count * dimension);
        CW_ALLOCATE(stream->arena, stored->flags, stored->count);
    }
    for (size_t i = 0; i < stored->count * dimension; i++)
        CW_TRY(transfer_double(stream, &stored->states[i]));
    for (int i = 0; i < stored->count; i++)
        CW_TRY(transfer_flag(stream, &stored->flags[i]));
    return CW_OK;
}

static cw_status transfer_edges(byte_stream *stream, cw_stored_roadmap *stored) {
    CW_TRY(transfer_count(stream, &stored->edge_count, EDGE_BYTES));
    if (stream->is_reading)
        CW_ALLOCATE(stream->arena, stored->edges, stored->edge_count);
    for (cw_stored_edge *edge = stored->edges; edge < stored->edges + stored->edge_count; edge++) {
        CW_TRY(transfer_int(stream, &edge->from, 4, stored->nodes.count - 1));
        CW_TRY(transfer_int(stream, &edge->to, 4, stored->nodes.count - 1));
        CW_TRY(transfer_int(stream, &edge->status, 1, 2));
        if (edge->from == edge->to)
            return CW_BAD_INPUT;
    }
    return CW_OK;
}

static cw_status transfer_content(byte_stream *stream, cw_stored_roadmap *stored) {
    CW_TRY(transfer_text(stream, &stored->planner));
    CW_TRY(transfer_word(stream, &stored->robot, 8));
    CW_TRY(transfer_word(stream, &stored->setting, 8));
    CW_TRY(transfer_int(stream, &stored->dimension, 4, CW_MAX_JOINTS));
    for (int i = 0; i < stored->dimension; i++)
        CW_TRY(transfer_text(stream, &stored->joint_names[i]));
    CW_TRY(transfer_states(stream, &stored->nodes, (size_t)stored->dimension));
    CW_TRY(transfer_edges(stream, stored));
    CW_TRY(transfer_double(stream, &stored->smoothing));
    CW_TRY(transfer_flag(stream, &stored->is_smoothing_given));
    return transfer_states(stream, &stored->samples, (size_t)stored->dimension);
}

/* The header has a checksum of its own, so that a damaged length is not taken for a cut file. */
typedef struct file_header {
    uint64_t version, length, content_sum, header_sum;
} file_header;

static uint64_t checksum(const byte_stream *stream, size_t first, size_t end) {
    return crc32_z(0, (const Bytef *)stream->bytes.at + first, end - first);
}

static cw_status transfer_header(byte_stream *stream, file_header *header) {
    stream->at = MAGIC_BYTES;
    CW_TRY(transfer_word(stream, &header->version, 4));
    CW_TRY(transfer_word(stream, &header->length, 8));
    CW_TRY(transfer_word(stream, &header->content_sum, 4));
    header->header_sum = checksum(stream, 0, stream->at);
    return transfer_word(stream, &header->header_sum, 4);
}

cw_status cw_write_roadmap_file(cw_arena *scratch, const char *file, const cw_stored_roadmap *stored, cw_error *error) {
    byte_stream stream = {.arena = scratch, .at = HEADER_BYTES};
    cw_stored_roadmap copy = *stored;
    CW_TRY(transfer_content(&stream, &copy));
    const size_t length = stream.at;
    memcpy(stream.bytes.at, magic, MAGIC_BYTES);
    CW_TRY(transfer_header(&stream, &(file_header){VERSION, length, checksum(&stream, HEADER_BYTES, length)}));
    return cw_replace_file(file, stream.bytes.at, length, error);
}

cw_status cw_read_roadmap_file(cw_arena *arena, const char *file, cw_stored_roadmap *stored, cw_error *error) {
    byte_stream stream = {.arena = arena, .is_reading = true};
    CW_TRY(cw_read_file(arena, file, &stream.bytes, error));
    const size_t size = (size_t)stream.bytes.count;
    file_header header = {0};
    if (memcmp(stream.bytes.at, magic, size < MAGIC_BYTES ? size : MAGIC_BYTES) != 0)
        return CW_REFUSE_AT(error, file, 0, "this is not a roadmap, or its first bytes are damaged");
    if (transfer_header(&stream, &header) != CW_OK)
        return CW_REFUSE_AT(error, file, 0, "the roadmap is cut short, within its header");
    if (header.header_sum != checksum(&stream, 0, HEADER_BYTES - 4))
        return CW_REFUSE_AT(error, file, 0, "the roadmap is damaged: its header's checksum is wrong");
    if (header.version != VERSION)
        return CW_REFUSE_AT(error, file, 0, "the roadmap has format version %d, which needs a newer clearway",
                            (int)header.version);
    if (size < header.length)
        return CW_REFUSE_AT(error, file, 0, "the roadmap is cut short: it has %zu of %llu bytes", size,
                            (unsigned long long)header.length);
    if (size > header.length || header.content_sum != checksum(&stream, HEADER_BYTES, size))
        return CW_REFUSE_AT(error, file, 0, "the roadmap is damaged: its checksum is wrong");
    *stored = (cw_stored_roadmap){0};
    const cw_status status = transfer_content(&stream, stored);
    if (status == CW_BAD_INPUT || (status == CW_OK && stream.at != size))
        return CW_REFUSE_AT(error, file, 0, "the roadmap is damaged: its content makes no sense");
    return status;
}
