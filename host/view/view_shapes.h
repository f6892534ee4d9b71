/* Prints texts, poses and shapes as JSON for the viewer's page. */
#ifndef CW_VIEW_VIEW_SHAPES_H
#define CW_VIEW_VIEW_SHAPES_H

#include "geometry/shape.h"
#include "io/output/page.h"

/* Prints a JSON string, or null. It is escaped so that it cannot end the <script> that holds it. */
void cw_print_json_text(cw_page *page, const char *text);

/* Prints x, y, z, qx, qy, qz, qw, with no brackets. */
void cw_print_pose(cw_page *page, const cw_pose *pose);

/* Prints [r, g, b, a], or null. */
void cw_print_colour(cw_page *page, cw_colour colour);

/* Shapes refer to their geometry by its index, so that a mesh or a cloud is printed once however often it is drawn. */
typedef struct cw_shape_printer {
    cw_page *page;
    cw_arena *arena;
    cw_shapes geometries;
    int listed; /* The number of shapes so far in the list that is being printed. */
} cw_shape_printer;

/* Begins a shape's object in a list. The caller adds its own keys, and closes the object. */
cw_status cw_open_shape(cw_shape_printer *printer, const cw_shape *shape, const char *name, const cw_pose *pose);

/* Prints the list of the geometries of all shapes so far. */
void cw_print_geometries(const cw_shape_printer *printer);

#endif
