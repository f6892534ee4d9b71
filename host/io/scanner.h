/* Reads a file in memory by words and lines, for the formats that are text or have a text header. */
#ifndef CW_IO_SCANNER_H
#define CW_IO_SCANNER_H

#include "io/file.h"

enum { CW_WORD_SIZE = 128 };

typedef struct cw_scanner {
    const char *file;     /* The file's name, for error messages. */
    const char *at, *end; /* The unread bytes. */
    long line;
    cw_error *error;
} cw_scanner;

static inline cw_scanner cw_scan(const char *file, const cw_bytes *content, cw_error *error) {
    return (cw_scanner){file, content->at, content->at + content->count, 1, error};
}

#define CW_SCAN_REFUSE(scanner, ...) CW_REFUSE_AT((scanner)->error, (scanner)->file, (scanner)->line, __VA_ARGS__)

static inline size_t cw_bytes_left(const cw_scanner *scanner) { return (size_t)(scanner->end - scanner->at); }

/* Reads the next word of this line, or returns false at its end. A word that is too long is cut, and ends in '?'. */
bool cw_scan_word(cw_scanner *scanner, char word[CW_WORD_SIZE]);

/* Moves past the end of this line. */
void cw_skip_line(cw_scanner *scanner);

/* Moves to the next word, past blank lines and '#' comments. Returns false at the end of the file. */
bool cw_skip_blanks(cw_scanner *scanner);

/* These read from the current line: a whole number from 0 to `limit`, or finite numbers. `what` names the value in an
 * error message. */
cw_status cw_scan_count(cw_scanner *scanner, const char *what, int limit, int *count);
cw_status cw_scan_number(cw_scanner *scanner, const char *what, double *number);
cw_status cw_scan_numbers(cw_scanner *scanner, const char *what, double *numbers, int count);

#endif
