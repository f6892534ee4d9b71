/* Helpers that pass a failed status up to the caller, and that write error messages and warnings. */
#ifndef CW_BASE_STATUS_H
#define CW_BASE_STATUS_H

#include <clearway/status.h>
#include <stdarg.h>

#define CW_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* Returns from the enclosing function if the call fails. */
#define CW_TRY(call)                                                                                                   \
    do {                                                                                                               \
        const cw_status tried = (call);                                                                                \
        if (tried != CW_OK)                                                                                            \
            return tried;                                                                                              \
    } while (0)

/* Writes the error's message. error may be NULL. */
void cw_describe(cw_error *error, const char *format, ...) CW_PRINTF(2);

/* Starts the message with "file:line: ", or with "file: " if line is 0. */
void cw_describe_at(cw_error *error, const char *file, long line, const char *format, ...) CW_PRINTF(4);

/* Each writes a message and evaluates to a status. They are macros so that a static analyser sees the failure. */
#define CW_FAIL(error, status, ...) (cw_describe(error, __VA_ARGS__), status)
#define CW_REFUSE(error, ...) CW_FAIL(error, CW_BAD_INPUT, __VA_ARGS__)
#define CW_REFUSE_AT(error, file, line, ...) (cw_describe_at(error, file, line, __VA_ARGS__), CW_BAD_INPUT)

/* If the status is CW_BAD_INPUT, puts the file and line in front of the message. Returns the status. */
cw_status cw_locate(cw_status status, cw_error *error, const char *file, long line);

/* Running out of memory and cancellation leave no message, so public functions return through this to add one. */
static inline cw_status cw_finish(cw_status status, cw_error *error) {
    if (status == CW_CANCELLED)
        return CW_FAIL(error, status, "it was cancelled");
    return status == CW_OUT_OF_MEMORY ? CW_FAIL(error, status, "out of memory") : status;
}

/* Warnings for the user, one to a line and without repeats. When the buffer is full, the last line says so. */
typedef struct cw_warnings {
    char text[2048];
} cw_warnings;

void cw_warn(cw_warnings *warnings, const char *format, ...) CW_PRINTF(2);

/* Adds to the text in an array of char, as far as there is room. It stays one line. */
#define CW_APPEND(text, ...) cw_append(text, sizeof(text), __VA_ARGS__)
void cw_append(char *text, size_t size, const char *format, ...) CW_PRINTF(3);

#endif
