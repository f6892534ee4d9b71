/* The viewer's JSON for texts, poses and shapes. */
#ifndef CW_VIEW_VIEW_SHAPES_H
#define CW_VIEW_VIEW_SHAPES_H

#include "geometry/shape.h"
#include "io/output/page.h"

/* A JSON string, or null, that cannot end the script that holds it. */
void cw_print_json_text(cw_page *page, const char *text);

/* x, y, z, qx, qy, qz, qw, with no brackets. */
void cw_print_pose(cw_page *page, const cw_pose *pose);

/* body: that carries it, or -1 for an obstacle. */
void cw_print_shape(cw_page *page, const cw_shape *shape, const char *name, int body, const cw_pose *pose,
                    bool is_held);

#endif
