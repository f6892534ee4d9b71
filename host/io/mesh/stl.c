/* STL, binary and text. */
#include <string.h>
#include <strings.h>

#include "io/mesh/triangle_list.h"
#include "io/scanner.h"

enum { HEADER = 84, RECORD = 50 };

/* Bytes after the last triangle that are too few for another are let be. */
static cw_status read_binary(cw_triangle_list *list, const cw_bytes *content) {
    const uint32_t promised = cw_word_at(content->at + 80);
    const uint32_t present = (uint32_t)(content->count - HEADER) / RECORD;
    if (promised != present)
        return CW_REFUSE_AT(list->error, list->file, 0, "the header promises %u triangles but the file holds %u",
                            promised, present);
    CW_TRY(cw_confirm_room(list, promised));
    for (size_t t = 0; t < promised; t++)
        for (size_t k = 1; k <= 3; k++) {
            const char *corner = content->at + HEADER + RECORD * t + 12 * k;
            CW_PUSH(list->arena, list->corners,
                    cw_vec(cw_float_at(corner), cw_float_at(corner + 4), cw_float_at(corner + 8)));
        }
    return CW_OK;
}

static cw_status read_text(cw_triangle_list *list, cw_scanner *s) {
    bool has_ended = false;
    for (char word[CW_WORD_SIZE]; cw_skip_blanks(s) && cw_scan_word(s, word);) {
        cw_vec3 p;
        if (strcasecmp(word, "vertex") == 0) {
            if (list->polygon.count == 3)
                return CW_SCAN_REFUSE(s, "a facet has more than three vertices");
            CW_TRY(cw_scan_numbers(s, "a coordinate", p.at, 3));
            CW_PUSH(list->arena, list->polygon, p);
        } else if (strcasecmp(word, "endfacet") == 0) {
            if (list->polygon.count < 3)
                return CW_SCAN_REFUSE(s, "a facet has only %d vertices", list->polygon.count);
            CW_TRY(cw_end_polygon(list));
        }
        has_ended = strncasecmp(word, "endsolid", 8) == 0;
        if (has_ended || (strcasecmp(word, "solid") == 0 && memchr(s->at, '\n', cw_bytes_left(s))))
            cw_skip_line(s); /* Its name. */
    }
    return has_ended && list->polygon.count == 0
               ? CW_OK
               : CW_REFUSE_AT(list->error, list->file, 0, "the file is cut short: no 'endsolid'");
}

/* A binary file may begin with "solid" as text does, but text has no zero bytes, unless it is UTF-16. */
cw_status cw_read_stl(cw_triangle_list *list, cw_bytes *content) {
    const bool has_zeros = content->count >= HEADER && memchr(content->at, 0, (size_t)content->count);
    const bool fits = has_zeros && (uint64_t)cw_word_at(content->at + 80) * RECORD + HEADER == (uint64_t)content->count;
    if (has_zeros && (fits || !cw_is_utf16(content)))
        return read_binary(list, content);
    CW_TRY(cw_decode_text(list->arena, list->file, content, list->error));
    cw_scanner s = cw_scan(list->file, content, list->error);
    return read_text(list, &s);
}
