/* Reads the vertices and faces of a Wavefront OBJ file, and for the viewer the colours of its materials. */
#include <limits.h>
#include <string.h>

#include "base/limits.h"
#include "io/mesh/mesh.h"
#include "io/mesh/triangle_list.h"
#include "io/scanner.h"

/* A corner is "v", "v/t", "v//n" or "v/t/n". A negative index counts back from the last vertex. */
static cw_status read_face(cw_triangle_list *list, cw_scanner *scanner, const cw_points *vertices) {
    for (char word[CW_WORD_SIZE]; cw_scan_word(scanner, word) && word[0] != '#';) {
        double index;
        if (strcmp(word, "\\") == 0) {
            cw_skip_line(scanner);
            continue;
        }
        word[strcspn(word, "/")] = '\0';
        if (!cw_parse_number(word, &index) || index != floor(index) || index == 0 || fabs(index) > vertices->count)
            return CW_SCAN_REFUSE(scanner, "a face names the vertex '%s', but there are %d so far", word,
                                  vertices->count);
        /* A polygon of n corners makes n - 2 triangles, which must fit within the limit on a mesh. */
        CW_TRY(cw_confirm_room(list, list->polygon.count - 1));
        CW_PUSH(list->arena, list->polygon, vertices->at[index > 0 ? (int)index - 1 : vertices->count + (int)index]);
    }
    return list->polygon.count < 3 ? CW_SCAN_REFUSE(scanner, "a face has fewer than three corners")
                                   : cw_end_polygon(list);
}

/* Finds a material's diffuse colour in the text of an MTL file. */
static bool find_colour(const cw_bytes *library, const char *material, double rgb[3]) {
    cw_scanner scanner = cw_scan("", library, NULL);
    bool is_inside = false;
    for (char word[CW_WORD_SIZE]; cw_skip_blanks(&scanner) && cw_scan_word(&scanner, word); cw_skip_line(&scanner)) {
        if (strcmp(word, "newmtl") == 0)
            is_inside = cw_scan_word(&scanner, word) && strcmp(word, material) == 0;
        else if (is_inside && strcmp(word, "Kd") == 0)
            return cw_scan_numbers(&scanner, "a colour", rgb, 3) == CW_OK;
    }
    return false;
}

/* Reads "mtllib" or "usemtl". A colour that cannot be read is left out, since it has no bearing on collisions. */
static cw_status read_material(cw_triangle_list *list, cw_scanner *scanner, const char *key, cw_bytes *library) {
    char name[CW_WORD_SIZE], file[PATH_MAX];
    double rgba[] = {0, 0, 0, 1};
    if (!cw_scan_word(scanner, name))
        return CW_OK;
    if (strcmp(key, "usemtl") == 0)
        return cw_paint_next(list, library->at && find_colour(library, name, rgba) ? rgba : NULL);
    if (!cw_find_beside(list->file, name, file) || cw_read_file(list->arena, file, library, NULL) != CW_OK ||
        cw_decode_text(list->arena, file, library, NULL) != CW_OK)
        *library = (cw_bytes){0};
    return CW_OK;
}

cw_status cw_read_obj(cw_triangle_list *list, cw_bytes *content) {
    CW_TRY(cw_decode_text(list->arena, list->file, content, list->error));
    cw_scanner scanner = cw_scan(list->file, content, list->error);
    cw_points vertices = {0};
    cw_bytes library = {0};
    for (char key[CW_WORD_SIZE]; cw_skip_blanks(&scanner) && cw_scan_word(&scanner, key); cw_skip_line(&scanner)) {
        cw_vec3 p;
        if (strcmp(key, "surf") == 0)
            return CW_SCAN_REFUSE(&scanner, "curved surfaces are not supported; export triangles");
        if (cw_has_word("f fo", key))
            CW_TRY(read_face(list, &scanner, &vertices));
        if (list->reads_colours && cw_has_word("mtllib usemtl", key))
            CW_TRY(read_material(list, &scanner, key, &library));
        if (strcmp(key, "v") != 0)
            continue;
        if (vertices.count == CW_MAX_TRIANGLES)
            return CW_SCAN_REFUSE(&scanner, "the mesh passes the limit of %d vertices", CW_MAX_TRIANGLES);
        CW_TRY(cw_scan_numbers(&scanner, "a coordinate", p.at, 3));
        CW_PUSH(list->arena, vertices, p);
    }
    return CW_OK;
}
