/* Reading a file of JSON lines. */
#ifndef CW_CLI_LINES_H
#define CW_CLI_LINES_H

#include "problem.h"

typedef struct lines {
    const char *file;
    FILE *stream;
    long number;  /* Of the last line that was read. */
    off_t before; /* The bytes before it. */
    bool is_cut;  /* Whether it lacks its end. */
    json_error_t syntax;
    const char *fault; /* Why it could not go on; or NULL. */
    char *text;
    size_t room;
    off_t read;
} lines;

/* "-" is standard input. Close it whatever the status. */
cw_status open_lines(const char *file, lines *reader, cw_error *error);

/* Passes blank lines by; false at the end. *line is the caller's, and NULL for bad JSON. */
bool next_line(lines *reader, json_t **line);

/* Returns the status so far, or else a failure to read. */
cw_status close_lines(lines *reader, cw_status so_far, cw_error *error);

#endif
