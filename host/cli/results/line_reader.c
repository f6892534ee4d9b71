/* Reads JSON lines, with a limit on their length. It skips a UTF-8 byte order mark, and refuses UTF-16. */
#include "line_reader.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_LINE_MB = 100, SPARE_BYTES = 4096 };

cw_status open_lines(const char *file, line_reader *reader, cw_error *error) {
    *reader = (line_reader){file, strcmp(file, "-") == 0 ? stdin : fopen(file, "r")};
    return reader->stream ? CW_OK : REFUSE(error, "%s: cannot open: %s", file, strerror(errno));
}

/* Works like getline, but with a limit. Returns 0 at the end of the file, or after setting the reader's fault. */
static ssize_t read_line(line_reader *reader) {
    size_t length = 0;
    for (int c = 0; c != '\n' && !reader->fault && (c = getc_unlocked(reader->stream)) != EOF;) {
        if (length + 2 > reader->capacity) {
            char *larger = realloc(reader->text, 2 * length + SPARE_BYTES);
            if (!larger) {
                reader->fault = "out of memory";
                return 0;
            }
            reader->text = larger;
            reader->capacity = 2 * length + SPARE_BYTES;
        }
        if (length == MAX_LINE_MB * 1000000UL) {
            reader->fault = "a line is longer than the limit of 100 MB";
            return 0;
        }
        reader->text[length++] = (char)c;
        reader->text[length] = '\0';
    }
    if (reader->number == 0 && length > 1 &&
        (memcmp(reader->text, "\xff\xfe", 2) == 0 || memcmp(reader->text, "\xfe\xff", 2) == 0)) {
        reader->fault = "it is in UTF-16; save it as UTF-8";
        return 0;
    }
    return (ssize_t)length;
}

bool next_line(line_reader *reader, json_t **line) {
    for (;;) {
        reader->before = reader->read;
        const ssize_t length = read_line(reader);
        if (length <= 0)
            return false;
        const size_t mark = strncmp(reader->text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
        const size_t size = (size_t)length - mark;
        reader->number++;
        reader->read += length;
        reader->is_truncated = reader->text[length - 1] != '\n';
        if (strspn(reader->text + mark, " \t\r\n") == size)
            continue;
        *line = json_loadb(reader->text + mark, size, JSON_REJECT_DUPLICATES, &reader->syntax);
        return true;
    }
}

cw_status close_lines(line_reader *reader, cw_status so_far, cw_error *error) {
    if (reader->fault)
        so_far = REFUSE(error, "%s: cannot read: %s", reader->file, reader->fault);
    if (so_far == CW_OK && ferror(reader->stream))
        so_far = REFUSE(error, "%s: cannot read: %s", reader->file, strerror(errno));
    if (reader->stream && reader->stream != stdin)
        fclose(reader->stream);
    free(reader->text);
    return so_far;
}
