/* Reads a file that has one JSON value on each line. */
#ifndef CW_CLI_LINE_READER_H
#define CW_CLI_LINE_READER_H

#include <jansson.h>
#include <sys/types.h>

#include "../status.h"

typedef struct line_reader {
    const char *file;
    FILE *stream;
    long number;         /* The number of the last line read, from 1. */
    off_t before;        /* The offset of that line in the file. */
    bool is_truncated;   /* Whether that line lacks its newline. */
    json_error_t syntax; /* Why the line is not valid JSON, if it is not. */
    const char *fault;   /* Why reading stopped early, or NULL. */
    char *text;
    size_t capacity;
    off_t read; /* The bytes read so far. */
} line_reader;

/* The name "-" means standard input. Close the reader even if this fails. */
cw_status open_lines(const char *file, line_reader *reader, cw_error *error);

/* Skips blank lines, and returns false at the end. The caller owns *line, which is NULL for bad JSON. */
bool next_line(line_reader *reader, json_t **line);

/* Returns an error if reading failed, and otherwise so_far. */
cw_status close_lines(line_reader *reader, cw_status so_far, cw_error *error);

#endif
