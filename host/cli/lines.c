#include "lines.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LINE_MB = 100 };

cw_status open_lines(const char *file, lines *reader, cw_error *error) {
    *reader = (lines){file, strcmp(file, "-") == 0 ? stdin : fopen(file, "r")};
    return reader->stream ? CW_OK : REFUSE(error, "%s: cannot open: %s", file, strerror(errno));
}

/* As getline, but with a limit. Returns 0 at the end, or where it sets the cause of a failure. */
static ssize_t read_line(lines *r) {
    size_t length = 0;
    for (int c = 0; c != '\n' && !r->fault && (c = getc_unlocked(r->stream)) != EOF;) {
        char *larger = length + 2 > r->room ? realloc(r->text, 2 * length + 4096) : r->text;
        if (!larger || length == MOST_LINE_MB * 1000000UL) {
            r->fault = larger ? "a line passes the limit of 100 MB" : "out of memory";

            r->text = larger ? larger : r->text;
            return 0;
        }
        r->room = length + 2 > r->room ? 2 * length + 4096 : r->room;
        r->text = larger;
        r->text[length++] = (char)c;
        r->text[length] = '\0';
    }
    if (r->number == 0 && length > 1 && (memcmp(r->text, "\xff\xfe", 2) == 0 || memcmp(r->text, "\xfe\xff", 2) == 0)) {
        r->fault = "it is in UTF-16; save it as UTF-8";
        return 0;
    }
    return (ssize_t)length;
}

bool next_line(lines *r, json_t **line) {
    for (ssize_t length; r->before = r->read, (length = read_line(r)) > 0;) {
        const size_t mark = strncmp(r->text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
        const size_t size = (size_t)length - mark;
        r->number++;
        r->read += length;
        r->is_cut = r->text[length - 1] != '\n';
        if (strspn(r->text + mark, " \t\r\n") == size)
            continue;
        *line = json_loadb(r->text + mark, size, JSON_REJECT_DUPLICATES, &r->syntax);
        return true;
    }
    return false;
}

cw_status close_lines(lines *reader, cw_status so_far, cw_error *error) {
    if (reader->fault)
        so_far = REFUSE(error, "%s: cannot read: %s", reader->file, reader->fault);
    if (so_far == CW_OK && ferror(reader->stream))
        so_far = REFUSE(error, "%s: cannot read: %s", reader->file, strerror(errno));
    if (reader->stream && reader->stream != stdin)
        fclose(reader->stream);
    free(reader->text);
    return so_far;
}
