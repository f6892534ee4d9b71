/* Writes and reads the container of the roadmap and model files, and the values in them. */
#include "io/binary_file.h"

#include <limits.h>
#include <zlib.h>

enum { MAGIC_BYTES = 16, HEADER_BYTES = 36 };
#define MAX_MAGNITUDE 1e12 /* A larger number can only come from a damaged file. */

cw_status cw_transfer_word(cw_byte_stream *stream, uint64_t *word, size_t size) {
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

cw_status cw_transfer_int(cw_byte_stream *stream, int *value, size_t size, int64_t limit) {
    uint64_t word = (uint64_t)*value;
    CW_TRY(cw_transfer_word(stream, &word, size));
    *value = (int)word;
    return (int64_t)word <= limit ? CW_OK : CW_BAD_INPUT;
}

cw_status cw_transfer_count(cw_byte_stream *stream, int *count, size_t item_bytes) {
    return cw_transfer_int(stream, count, 4,
                           stream->is_reading ? (int64_t)((stream->bytes.count - stream->at) / item_bytes) : INT_MAX);
}

cw_status cw_transfer_flag(cw_byte_stream *stream, bool *flag) {
    int value = *flag;
    CW_TRY(cw_transfer_int(stream, &value, 1, 1));
    if (stream->is_reading)
        *flag = value;
    return CW_OK;
}

cw_status cw_transfer_double(cw_byte_stream *stream, double *value) {
    uint64_t word;
    memcpy(&word, value, sizeof word);
    CW_TRY(cw_transfer_word(stream, &word, sizeof word));
    if (stream->is_reading)
        memcpy(value, &word, sizeof word);
    return fabs(*value) <= MAX_MAGNITUDE ? CW_OK : CW_BAD_INPUT;
}

cw_status cw_transfer_text(cw_byte_stream *stream, const char **text) {
    int length = stream->is_reading ? 0 : (int)strlen(*text);
    CW_TRY(cw_transfer_count(stream, &length, 1));
    char *copy;
    CW_ALLOCATE(stream->arena, copy, length + 1);
    for (int i = 0; i < length; i++) {
        int byte = stream->is_reading ? 0 : (unsigned char)(*text)[i];
        CW_TRY(cw_transfer_int(stream, &byte, 1, UCHAR_MAX));
        copy[i] = (char)byte;
    }
    *text = copy;
    return CW_OK;
}

cw_status cw_transfer_states(cw_byte_stream *stream, cw_stored_states *stored, size_t dimension) {
    CW_TRY(cw_transfer_count(stream, &stored->count, 8 * dimension + 1));
    if (stream->is_reading) {
        CW_ALLOCATE(stream->arena, stored->states, stored->count * dimension);
        CW_ALLOCATE(stream->arena, stored->flags, stored->count);
    }
    for (size_t i = 0; i < stored->count * dimension; i++)
        CW_TRY(cw_transfer_double(stream, &stored->states[i]));
    for (int i = 0; i < stored->count; i++)
        CW_TRY(cw_transfer_flag(stream, &stored->flags[i]));
    return CW_OK;
}

cw_status cw_transfer_joints(cw_byte_stream *stream, cw_stored_joints *joints) {
    CW_TRY(cw_transfer_int(stream, &joints->count, 4, CW_MAX_JOINTS));
    for (int i = 0; i < joints->count; i++)
        CW_TRY(cw_transfer_text(stream, &joints->names[i]));
    return CW_OK;
}

/* The header has a checksum of its own, so that a damaged length is not mistaken for a truncated file. */
typedef struct file_header {
    uint64_t version, length, content_sum, header_sum;
} file_header;

static uint64_t checksum(const cw_byte_stream *stream, size_t first, size_t end) {
    return crc32_z(0, (const Bytef *)stream->bytes.at + first, end - first);
}

static cw_status transfer_header(cw_byte_stream *stream, file_header *header) {
    stream->at = MAGIC_BYTES;
    CW_TRY(cw_transfer_word(stream, &header->version, 4));
    CW_TRY(cw_transfer_word(stream, &header->length, 8));
    CW_TRY(cw_transfer_word(stream, &header->content_sum, 4));
    header->header_sum = checksum(stream, 0, stream->at);
    return cw_transfer_word(stream, &header->header_sum, 4);
}

cw_status cw_write_binary_file(cw_arena *scratch, const char *file, const cw_binary_format *format, void *content,
                               cw_error *error) {
    cw_byte_stream stream = {.arena = scratch, .at = HEADER_BYTES};
    const cw_status status = format->transfer(&stream, content);
    if (status == CW_BAD_INPUT)
        return CW_REFUSE_AT(error, file, 0, "the %s holds a number that is too large to store", format->noun);
    CW_TRY(status);
    const size_t length = stream.at;
    memcpy(stream.bytes.at, format->magic, MAGIC_BYTES);
    CW_TRY(transfer_header(&stream,
                           &(file_header){(uint64_t)format->version, length, checksum(&stream, HEADER_BYTES, length)}));
    return cw_replace_file(file, stream.bytes.at, length, error);
}

cw_status cw_read_binary_file(cw_arena *arena, const char *file, const cw_binary_format *format, void *content,
                              cw_error *error) {
    const char *noun = format->noun;
    cw_byte_stream stream = {.arena = arena, .is_reading = true};
    CW_TRY(cw_read_file(arena, file, &stream.bytes, error));
    const size_t size = (size_t)stream.bytes.count;
    file_header header = {0};
    if (memcmp(stream.bytes.at, format->magic, size < MAGIC_BYTES ? size : MAGIC_BYTES) != 0)
        return CW_REFUSE_AT(error, file, 0, "this is not a %s, or its first bytes are damaged", noun);
    if (transfer_header(&stream, &header) != CW_OK)
        return CW_REFUSE_AT(error, file, 0, "the %s is cut short, within its header", noun);
    if (header.header_sum != checksum(&stream, 0, HEADER_BYTES - 4))
        return CW_REFUSE_AT(error, file, 0, "the %s is damaged: its header's checksum is wrong", noun);
    if (header.version != (uint64_t)format->version)
        return CW_REFUSE_AT(error, file, 0, "the %s has format version %d, which needs a newer clearway", noun,
                            (int)header.version);
    if (size < header.length)
        return CW_REFUSE_AT(error, file, 0, "the %s is cut short: it has %zu of %llu bytes", noun, size,
                            (unsigned long long)header.length);
    if (size > header.length || header.content_sum != checksum(&stream, HEADER_BYTES, size))
        return CW_REFUSE_AT(error, file, 0, "the %s is damaged: its checksum is wrong", noun);
    const cw_status status = format->transfer(&stream, content);
    if (status == CW_BAD_INPUT || (status == CW_OK && stream.at != size))
        return CW_REFUSE_AT(error, file, 0, "the %s is damaged: its content makes no sense", noun);
    return status;
}

cw_stored_joints cw_joints_to_store(const cw_space *space) {
    cw_stored_joints joints = {.count = space->dimension};
    for (int i = 0; i < space->dimension; i++)
        joints.names[i] = space->axes[i].name;
    return joints;
}

cw_status cw_reorder_states(const char *noun, const cw_stored_joints *joints, const cw_space *space,
                            cw_stored_states *stored, cw_error *error) {
    if (joints->count != space->dimension)
        return CW_REFUSE(error, "the %s is for other joints: it has %d, and the query plans %d", noun, joints->count,
                         space->dimension);
    int columns[CW_MAX_JOINTS] = {0};
    for (int i = 0; i < space->dimension; i++) {
        while (columns[i] < joints->count && strcmp(joints->names[columns[i]], space->axes[i].name) != 0)
            columns[i]++;
        if (columns[i] == joints->count)
            return CW_REFUSE(error, "the %s is for other joints: it lacks '%s'", noun, space->axes[i].name);
    }
    for (size_t n = 0; n < (size_t)stored->count; n++) {
        double old[CW_MAX_JOINTS];
        double *q = stored->states + n * space->dimension;
        cw_copy_state(space, old, q);
        for (int i = 0; i < space->dimension; i++)
            q[i] = old[columns[i]];
    }
    return CW_OK;
}
