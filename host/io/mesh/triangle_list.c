/* Collects a mesh's triangles, and triangulates its polygons by ear clipping. */
#include "io/mesh/triangle_list.h"

#include <string.h>

#include "base/limits.h"

/* Ear clipping is slow for large faces. One with more corners than this becomes a triangle fan, which covers all of the
 * face, and more if the face is concave. */
enum { MAX_CORNERS_TO_CLIP = 128 };

static bool turns_left(cw_vec3 a, cw_vec3 b, cw_vec3 c, cw_vec3 normal) {
    return cw_dot(cw_cross(cw_sub(b, a), cw_sub(c, a)), normal) > 0;
}

static bool is_ear(const cw_points *face, int index, cw_vec3 normal) {
    const cw_vec3 a = face->at[index - 1];
    const cw_vec3 b = face->at[index];
    const cw_vec3 c = face->at[(index + 1) % face->count];
    bool is_empty = turns_left(a, b, c, normal);
    for (int k = index + 2; k < index + face->count - 1 && is_empty; k++) {
        const cw_vec3 p = face->at[k % face->count];
        is_empty = turns_left(b, a, p, normal) || turns_left(c, b, p, normal) || turns_left(a, c, p, normal);
    }
    return is_empty;
}

cw_status cw_confirm_room(const cw_triangle_list *list, double triangles) {
    if (list->corners.count + 3 * triangles <= 3 * CW_MAX_TRIANGLES)
        return CW_OK;
    return CW_REFUSE_AT(list->error, list->file, 0, "the mesh passes the limit of %d triangles", CW_MAX_TRIANGLES);
}

static cw_status add_triangle(cw_triangle_list *list, cw_vec3 a, cw_vec3 b, cw_vec3 c) {
    CW_TRY(cw_confirm_room(list, 1));
    CW_PUSH(list->arena, list->corners, a);
    CW_PUSH(list->arena, list->corners, b);
    CW_PUSH(list->arena, list->corners, c);
    return CW_OK;
}

/* Cuts ears off the current face until it is a triangle or has no ear. */
static cw_status clip_ears(cw_triangle_list *list) {
    cw_points *face = &list->polygon;
    cw_vec3 normal = {0};
    for (int i = 2; i < face->count; i++)
        normal = cw_add(normal, cw_cross(cw_sub(face->at[i - 1], face->at[0]), cw_sub(face->at[i], face->at[0])));
    for (int i = 1; i < face->count && face->count > 3; i++) {
        if (!is_ear(face, i, normal))
            continue;
        CW_TRY(add_triangle(list, face->at[i - 1], face->at[i], face->at[(i + 1) % face->count]));
        face->count--;
        memmove(face->at + i, face->at + i + 1, (size_t)(face->count - i) * sizeof *face->at);
        i = 0; /* Start again, since the cut may have made an earlier corner an ear. */
    }
    return CW_OK;
}

cw_status cw_end_polygon(cw_triangle_list *list) {
    cw_points *face = &list->polygon;
    CW_TRY(cw_confirm_room(list, face->count - 2));
    if (face->count > 3 && face->count <= MAX_CORNERS_TO_CLIP)
        CW_TRY(clip_ears(list));
    for (int i = 2; i < face->count; i++)
        CW_TRY(add_triangle(list, face->at[0], face->at[i - 1], face->at[i]));
    face->count = 0;
    return CW_OK;
}

cw_status cw_paint_next(cw_triangle_list *list, const double *rgba) {
    if (list->reads_colours)
        CW_PUSH(list->arena, list->paints, (cw_paint){list->corners.count / 3, cw_colour_of(rgba)});
    return CW_OK;
}
