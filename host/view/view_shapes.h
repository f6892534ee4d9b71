/* Prints texts, poses and shapes as JSON for the viewer's page. */
#ifndef CW_VIEW_VIEW_SHAPES_H
#define CW_VIEW_VIEW_SHAPES_H

#include "geometry/shape.h"
#include "io/output/page.h"

/* Prints a JSON string, or null. It is escaped so that it cannot end the <script> that holds it. */
void cw_print_json_text(cw_page *page, const char *text);

/* Prints x, y, z, qx, qy, qz, qw, with no brackets. */
void cw_print_pose(cw_page *page, const cw_pose *pose);

/* `body` is the rigid body of the robot that carries the shape, and the frame of `pose`. It is -1 for an obstacle. */
void cw_print_shape(cw_page *page, const cw_shape *shape, const char *name, int body, const cw_pose *pose,
                    bool is_held);

#endif
