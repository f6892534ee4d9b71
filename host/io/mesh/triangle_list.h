/* Triangles as the mesh formats give them. The readers are our own: a general importer keeps what it can of a damaged
 * file, and a lost triangle is a hole in the proof. */
#ifndef CW_IO_MESH_TRIANGLE_LIST_H
#define CW_IO_MESH_TRIANGLE_LIST_H

#include "base/spatial.h"
#include "io/file.h"

typedef CW_LIST(cw_vec3) cw_points;

typedef struct cw_triangle_list {
    cw_arena *arena;
    const char *file;
    cw_warnings *warnings;
    cw_error *error;
    cw_points corners; /* Three a triangle. */
    cw_points polygon; /* The face under way. */
} cw_triangle_list;

/* Refuses the mesh if that many more triangles would pass the limit. */
cw_status cw_confirm_room(const cw_triangle_list *list, double triangles);

/* Cuts the face under way into triangles, and empties it. One of fewer than three corners is passed by. */
cw_status cw_end_polygon(cw_triangle_list *list);

cw_status cw_read_stl(cw_triangle_list *list, cw_bytes *content);
cw_status cw_read_obj(cw_triangle_list *list, cw_bytes *content);
cw_status cw_read_collada(cw_triangle_list *list, cw_bytes *content);

#endif
