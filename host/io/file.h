/* Whole files, and their names. */
#ifndef CW_IO_FILE_H
#define CW_IO_FILE_H

#include "base/arena.h"

typedef CW_LIST(char) cw_bytes;

/* A zero byte follows the content, and is not counted. */
cw_status cw_read_file(cw_arena *arena, const char *file, cw_bytes *content, cw_error *error);

bool cw_is_utf16(const cw_bytes *content);

/* Turns UTF-16 with a byte-order mark into UTF-8, and drops a UTF-8 mark. */
cw_status cw_decode_text(cw_arena *arena, const char *file, cw_bytes *content, cw_error *error);

/* Writes beside the file and then renames, so that a crash or a full disk leaves the old one whole. */
cw_status cw_replace_file(const char *file, const char *bytes, size_t size, cw_error *error);

/* Without regard to case. */
bool cw_has_extension(const char *file, const char *extension);

/* Whether the word is among `words`, which are set apart by spaces. */
bool cw_has_word(const char *words, const char *word);

/* Four bytes, the least first. */
uint32_t cw_word_at(const char *bytes);
double cw_float_at(const char *bytes);

#endif
