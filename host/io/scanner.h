/* Reading a file in memory by words and lines, for the formats that have a text header. */
#ifndef CW_IO_SCANNER_H
#define CW_IO_SCANNER_H

#include "io/file.h"

enum { CW_WORD_SIZE = 128 };

typedef struct cw_scanner {
    const char *file, *at, *end;
    long line;
    cw_error *error;
} cw_scanner;

static inline cw_scanner cw_scan(const char *file, const cw_bytes *content, cw_error *error) {
    return (cw_scanner){file, content->at, content->at + content->count, 1, error};
}

#define CW_SCAN_REFUSE(scanner, ...) CW_REFUSE_AT((scanner)->error, (scanner)->file, (scanner)->line, __VA_ARGS__)

static inline size_t cw_bytes_left(const cw_scanner *s) { return (size_t)(s->end - s->at); }

/* The next word of this line; false at its end. One that is too long is cut, and ends in '?'. */
bool cw_scan_word(cw_scanner *s, char word[CW_WORD_SIZE]);

/* Moves past the end of this line. */
void cw_skip_line(cw_scanner *s);

/* Moves to the next word, over blank lines and lines that begin with '#'; false at the file's end. */
bool cw_skip_blanks(cw_scanner *s);

/* The next word of this line, as a whole number up to `most`, or as any finite one. */
cw_status cw_scan_count(cw_scanner *s, const char *what, int most, int *count);
cw_status cw_scan_number(cw_scanner *s, const char *what, double *number);
cw_status cw_scan_numbers(cw_scanner *s, const char *what, double *numbers, int count);

#endif
