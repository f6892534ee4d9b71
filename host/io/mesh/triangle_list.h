/* The triangle list that each mesh reader fills. The readers are our own, because a general importer keeps what it can
 * of a damaged file, and a lost triangle could hide a collision. */
#ifndef CW_IO_MESH_TRIANGLE_LIST_H
#define CW_IO_MESH_TRIANGLE_LIST_H

#include "geometry/shape.h"
#include "io/file.h"

typedef CW_LIST(cw_vec3) cw_points;

typedef struct cw_triangle_list {
    cw_arena *arena;
    const char *file;
    cw_error *error;
    cw_points corners;  /* Each triangle has three in a row. */
    cw_points polygon;  /* The corners of the face that is being read. */
    double unit_m;      /* The unit that the file declares. The reader applies it. */
    bool reads_colours; /* Materials are read only for the viewer. */
    CW_LIST(cw_paint) paints;
} cw_triangle_list;

/* Refuses the mesh if that many more triangles would pass the limit. */
cw_status cw_confirm_room(const cw_triangle_list *list, double triangles);

/* Triangulates `polygon` into `corners`, and empties it. A face with fewer than three corners is skipped. */
cw_status cw_end_polygon(cw_triangle_list *list);

/* Gives the triangles that follow the colour rgba[4], or none if that is NULL. */
cw_status cw_paint_next(cw_triangle_list *list, const double *rgba);

/* Each of these appends the triangles in a file's content to the list, and may overwrite the content. */
cw_status cw_read_stl(cw_triangle_list *list, cw_bytes *content);
cw_status cw_read_obj(cw_triangle_list *list, cw_bytes *content);
cw_status cw_read_collada(cw_triangle_list *list, cw_bytes *content);
cw_status cw_read_gltf(cw_triangle_list *list, cw_bytes *content);

#endif
