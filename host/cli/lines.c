#include "lines.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

cw_status open_lines(const char *file, lines *reader, cw_error *error) {
    *reader = (lines){file, strcmp(file, "-") == 0 ? stdin : fopen(file, "r")};
    return reader->stream ? CW_OK : REFUSE(error, "%s: cannot open: %s", file, strerror(errno));
}

bool next_line(lines *r, json_t **line) {
    for (ssize_t length; r->before = r->read, (length = getline(&r->text, &r->room, r->stream)) > 0;) {
        const size_t mark = strncmp(r->text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0, size = (size_t)length - mark;
        r->number++, r->read += length, r->is_cut = r->text[length - 1] != '\n';
        if (strspn(r->text + mark, " \t\r\n") == size) continue;
        *line = json_loadb(r->text + mark, size, JSON_REJECT_DUPLICATES, &r->syntax);
        return true;
    }
    return false;
}

cw_status close_lines(lines *reader, cw_status so_far, cw_error *error) {
    if (so_far == CW_OK && ferror(reader->stream))
        so_far = REFUSE(error, "%s: cannot read: %s", reader->file, strerror(errno));
    if (reader->stream && reader->stream != stdin) fclose(reader->stream);
    free(reader->text);
    return so_far;
}
