/* The container of clearway's own binary files: a header with a version and checksums, and the values that the content
 * is made of. Each cw_transfer_ function writes or reads one value, according to the stream's direction, so that a
 * format's writer and reader cannot drift apart. docs/roadmaps.md has the layout. */
#ifndef CW_IO_BINARY_FILE_H
#define CW_IO_BINARY_FILE_H

#include "io/file.h"
#include "model/space.h"

typedef struct cw_byte_stream {
    cw_arena *arena;
    cw_bytes bytes;
    size_t at; /* The offset of the next byte to write or read. */
    bool is_reading;
} cw_byte_stream;

/* States with a flag each. For a roadmap's node it means "is a visibility guard", and for a sample of the learned
 * collision model it means "is free". */
typedef struct cw_stored_states {
    int count;
    double *states; /* [count][dimension] */
    bool *flags;
} cw_stored_states;

/* The planned joints, in the order of a stored state's values. */
typedef struct cw_stored_joints {
    int count;
    const char *names[CW_MAX_JOINTS];
} cw_stored_joints;

/* A value that is missing or out of range is CW_BAD_INPUT, with no message. An integer is little-endian, of `size`
 * bytes. A count cannot exceed what the rest of the file could hold, so a damaged count cannot cause a huge
 * allocation. */
cw_status cw_transfer_word(cw_byte_stream *stream, uint64_t *word, size_t size);
cw_status cw_transfer_int(cw_byte_stream *stream, int *value, size_t size, int64_t limit);
cw_status cw_transfer_count(cw_byte_stream *stream, int *count, size_t item_bytes);
cw_status cw_transfer_flag(cw_byte_stream *stream, bool *flag);
cw_status cw_transfer_double(cw_byte_stream *stream, double *value);
cw_status cw_transfer_text(cw_byte_stream *stream, const char **text);
cw_status cw_transfer_joints(cw_byte_stream *stream, cw_stored_joints *joints);
cw_status cw_transfer_states(cw_byte_stream *stream, cw_stored_states *stored, size_t dimension);

typedef struct cw_binary_format {
    const char *noun;  /* What messages call a file of this format. */
    const char *magic; /* The file's first 16 bytes. */
    int version;
    cw_status (*transfer)(cw_byte_stream *stream, void *content);
} cw_binary_format;

cw_status cw_write_binary_file(cw_arena *scratch, const char *file, const cw_binary_format *format, void *content,
                               cw_error *error);

/* The content must be all zero. What it points to afterwards is allocated in the arena. */
cw_status cw_read_binary_file(cw_arena *arena, const char *file, const cw_binary_format *format, void *content,
                              cw_error *error);

cw_stored_joints cw_joints_to_store(const cw_space *space);

/* Matches the joints by name, and puts the values of the stored states in the order of the space. `noun` names the
 * file's content in a message. */
cw_status cw_reorder_states(const char *noun, const cw_stored_joints *joints, const cw_space *space,
                            cw_stored_states *stored, cw_error *error);

#endif
