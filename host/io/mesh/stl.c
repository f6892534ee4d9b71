/* Reads STL meshes, both binary and text. */
#include <string.h>
#include <strings.h>

#include "io/mesh/triangle_list.h"
#include "io/scanner.h"

/* A binary file has a header that ends in the triangle count. Each triangle has a normal and then three vertices. */
enum { COUNT_OFFSET = 80, HEADER_BYTES = 84, TRIANGLE_BYTES = 50, VECTOR_BYTES = 12 };

/* Trailing bytes that are too few for another triangle are ignored. */
static cw_status read_binary(cw_triangle_list *list, const cw_bytes *content) {
    const uint32_t declared = cw_word_at(content->at + COUNT_OFFSET);
    const uint32_t present = (uint32_t)(content->count - HEADER_BYTES) / TRIANGLE_BYTES;
    if (declared != present)
        return CW_REFUSE_AT(list->error, list->file, 0, "the header promises %u triangles but the file holds %u",
                            declared, present);
    CW_TRY(cw_confirm_room(list, declared));
    for (size_t t = 0; t < declared; t++)
        for (size_t k = 1; k <= 3; k++) {
            const char *corner = content->at + HEADER_BYTES + TRIANGLE_BYTES * t + VECTOR_BYTES * k;
            CW_PUSH(list->arena, list->corners,
                    cw_vec(cw_float_at(corner), cw_float_at(corner + 4), cw_float_at(corner + 8)));
        }
    return CW_OK;
}

static cw_status read_text(cw_triangle_list *list, cw_scanner *scanner) {
    bool has_ended = false;
    for (char word[CW_WORD_SIZE]; cw_skip_blanks(scanner) && cw_scan_word(scanner, word);) {
        cw_vec3 p;
        if (strcasecmp(word, "vertex") == 0) {
            if (list->polygon.count == 3)
                return CW_SCAN_REFUSE(scanner, "a facet has more than three vertices");
            CW_TRY(cw_scan_numbers(scanner, "a coordinate", p.at, 3));
            CW_PUSH(list->arena, list->polygon, p);
        } else if (strcasecmp(word, "endfacet") == 0) {
            if (list->polygon.count < 3)
                return CW_SCAN_REFUSE(scanner, "a facet has only %d vertices", list->polygon.count);
            CW_TRY(cw_end_polygon(list));
        }
        has_ended = strncasecmp(word, "endsolid", 8) == 0;
        if (has_ended || (strcasecmp(word, "solid") == 0 && memchr(scanner->at, '\n', cw_bytes_left(scanner))))
            cw_skip_line(scanner); /* The rest of the line is the solid's name. */
    }
    return has_ended && list->polygon.count == 0
               ? CW_OK
               : CW_REFUSE_AT(list->error, list->file, 0, "the file is cut short: no 'endsolid'");
}

/* A binary file may begin with "solid" as text does, but text has no zero bytes, unless it is UTF-16. */
cw_status cw_read_stl(cw_triangle_list *list, cw_bytes *content) {
    const bool has_zeros = content->count >= HEADER_BYTES && memchr(content->at, 0, (size_t)content->count);
    const bool fits = has_zeros && (uint64_t)cw_word_at(content->at + COUNT_OFFSET) * TRIANGLE_BYTES + HEADER_BYTES ==
                                       (uint64_t)content->count;
    if (has_zeros && (fits || !cw_is_utf16(content)))
        return read_binary(list, content);
    CW_TRY(cw_decode_text(list->arena, list->file, content, list->error));
    cw_scanner scanner = cw_scan(list->file, content, list->error);
    return read_text(list, &scanner);
}
