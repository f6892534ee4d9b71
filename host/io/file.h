/* Reads and writes whole files, and has small helpers that the format readers share. */
#ifndef CW_IO_FILE_H
#define CW_IO_FILE_H

#include "base/arena.h"

typedef CW_LIST(char) cw_bytes;

/* A zero byte follows the content, and is not counted. */
cw_status cw_read_file(cw_arena *arena, const char *file, cw_bytes *content, cw_error *error);

/* Likewise, but unless `text` is NULL it is copied instead, and the file's name only appears in messages. */
cw_status cw_read_source(cw_arena *arena, const char *file, const char *text, cw_bytes *content, cw_error *error);

/* Returns whether the content begins with a UTF-16 byte-order mark. */
bool cw_is_utf16(const cw_bytes *content);

/* Converts UTF-16 that has a byte-order mark to UTF-8, and drops a UTF-8 byte-order mark. */
cw_status cw_decode_text(cw_arena *arena, const char *file, cw_bytes *content, cw_error *error);

/* Writes a temporary file and then renames it, so that a crash or a full disk leaves the old file whole. */
cw_status cw_replace_file(const char *file, const char *bytes, size_t size, cw_error *error);

/* Likewise, but it does not wait for the disk, so a power cut may leave the file damaged. */
cw_status cw_replace_file_without_sync(const char *file, const char *bytes, size_t size);

/* The extension includes its dot. Case is ignored. */
bool cw_has_extension(const char *file, const char *extension);

/* Returns whether `word` is in the space-separated list `words`. */
bool cw_has_word(const char *words, const char *word);

/* These read a little-endian 32-bit integer or float, which need not be aligned. */
uint32_t cw_word_at(const char *bytes);
double cw_float_at(const char *bytes);

#endif
