#include "io/file.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static cw_status read_stream(cw_arena *arena, FILE *stream, cw_bytes *content) {
    for (size_t got = 1; got > 0; content->count += (int)got) {
        CW_RESERVE(arena, *content, (size_t)content->count + 16384);
        got = fread(content->at + content->count, 1, (size_t)(content->capacity - content->count - 1), stream);
    }
    content->at[content->count] = '\0';
    return CW_OK;
}

cw_status cw_read_file(cw_arena *arena, const char *file, cw_bytes *content, cw_error *error) {
    *content = (cw_bytes){0};
    if (!file) return CW_REFUSE(error, "no file was named");
    FILE *stream = fopen(file, "rb");
    if (!stream) return CW_REFUSE_AT(error, file, 0, "cannot open: %s", strerror(errno));
    cw_status status = read_stream(arena, stream, content);
    if (ferror(stream)) status = CW_REFUSE_AT(error, file, 0, "cannot read: %s", strerror(errno));
    fclose(stream);
    return status;
}

cw_status cw_decode_text(cw_arena *arena, const char *file, cw_bytes *content, cw_error *error) {
    if (strncmp(content->at, "\xef\xbb\xbf", 3) == 0) {
        content->count -= 3;
        memmove(content->at, content->at + 3, (size_t)content->count + 1);
    }
    if (strncmp(content->at, "\xff\xfe", 2) != 0 && strncmp(content->at, "\xfe\xff", 2) != 0) return CW_OK;
    cw_bytes text = {0};
    size_t left = (size_t)content->count, room = 2 * left;
    CW_RESERVE(arena, text, room + 1);
    char *from = content->at, *to = text.at;
    iconv_t converter = iconv_open("UTF-8", "UTF-16");
    CW_NEED((intptr_t)converter != -1);
    const size_t converted = iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
    if (converted == (size_t)-1) return CW_REFUSE_AT(error, file, 0, "begins as UTF-16 but is not; save it as UTF-8");
    *to = '\0';
    text.count = (int)(to - text.at);
    *content = text;
    return CW_OK;
}

bool cw_has_extension(const char *file, const char *extension) {
    const char *dot = strrchr(file, '.');
    return dot && strcasecmp(dot, extension) == 0;
}
