/* Formats error messages and warnings, and names the statuses. */
#include "base/status.h"

#include <stdio.h>
#include <string.h>

/* Replaces control characters, because names from users' files must not break a log line or control a terminal. */
static void write_one_line(char *line, size_t size, const char *format, va_list arguments) {
    vsnprintf(line, size, format, arguments);
    for (char *c = line; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\x7f')
            *c = '?';
}

void cw_describe(cw_error *error, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    write_one_line(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void cw_describe_at(cw_error *error, const char *file, long line, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    write_one_line(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    cw_locate(CW_BAD_INPUT, error, file, line);
}

cw_status cw_locate(cw_status status, cw_error *error, const char *file, long line) {
    if (status != CW_BAD_INPUT || !error)
        return status;
    const cw_error cause = *error;
    if (line > 0)
        cw_describe(error, "%s:%ld: %s", file, line, cause.message);
    else
        cw_describe(error, "%s: %s", file, cause.message);
    return status;
}

void cw_warn(cw_warnings *warnings, const char *format, ...) {
    static const char full[] = "further warnings are left out";
    char line[768];
    va_list arguments;
    va_start(arguments, format);
    write_one_line(line, sizeof line, format, arguments);
    va_end(arguments);
    if (strstr(warnings->text, line) || strstr(warnings->text, full))
        return;
    const size_t used = strlen(warnings->text);
    const size_t room = sizeof warnings->text - used;
    snprintf(warnings->text + used, room, "%s\n", strlen(line) + sizeof full + 2 < room ? line : full);
}

void cw_append(char *text, size_t size, const char *format, ...) {
    const size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    write_one_line(text + used, size - used, format, arguments);
    va_end(arguments);
}

const char *cw_status_name(cw_status status) {
    static const char *const names[] = {[CW_OK] = "solved",
                                        [CW_INVALID_START] = "invalid_start",
                                        [CW_INVALID_GOAL] = "invalid_goal",
                                        [CW_TIMEOUT] = "timeout",
                                        [CW_NO_PATH] = "no_path",
                                        [CW_UNCERTAIN] = "uncertain"};
    return (unsigned)status <= CW_UNCERTAIN && names[status] ? names[status] : "error";
}

const char *cw_version(void) { return CW_VERSION; }
