/* Passing failures up, and describing them. */
#ifndef CW_BASE_STATUS_H
#define CW_BASE_STATUS_H

#include <clearway/status.h>
#include <stdarg.h>

#define CW_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

#define CW_TRY(call)                                                                                                   \
    do {                                                                                                               \
        const cw_status tried = (call);                                                                                \
        if (tried != CW_OK)                                                                                            \
            return tried;                                                                                              \
    } while (0)

void cw_describe(cw_error *error, const char *format, ...) CW_PRINTF(2);

/* Starts the message with "file:line: ", or with "file: " if line is 0. */
void cw_describe_at(cw_error *error, const char *file, long line, const char *format, ...) CW_PRINTF(4);

/* Macros, so that an analyser sees that the value is a failure. */
#define CW_FAIL(error, status, ...) (cw_describe(error, __VA_ARGS__), status)
#define CW_REFUSE(error, ...) CW_FAIL(error, CW_BAD_INPUT, __VA_ARGS__)
#define CW_REFUSE_AT(error, file, line, ...) (cw_describe_at(error, file, line, __VA_ARGS__), CW_BAD_INPUT)

/* Adds a place to the message of a failure that came from code which knows no files. */
cw_status cw_locate(cw_status status, cw_error *error, const char *file, long line);

/* Allocations fail without a message; a public function passes its status through this. */
static inline cw_status cw_finish(cw_status status, cw_error *error) {
    if (status == CW_CANCELLED)
        return CW_FAIL(error, status, "it was cancelled");
    return status == CW_OUT_OF_MEMORY ? CW_FAIL(error, status, "out of memory") : status;
}

/* Lines for the user. A line is kept once; when they fill the space, the last says so. */
typedef struct cw_warnings {
    char text[2048];
} cw_warnings;

void cw_warn(cw_warnings *warnings, const char *format, ...) CW_PRINTF(2);

/* Adds to the text in an array of char, as far as there is room. It stays one line. */
#define CW_APPEND(text, ...) cw_append(text, sizeof(text), __VA_ARGS__)
void cw_append(char *text, size_t size, const char *format, ...) CW_PRINTF(3);

#endif
