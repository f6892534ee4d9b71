/* Prints a robot and its scenes as JSON for the viewer's page. A body is a set of links that move as one. */
#ifndef CW_VIEW_VIEW_SCENE_H
#define CW_VIEW_VIEW_SCENE_H

#include <clearway/view.h>

#include "model/robot.h"
#include "view/view_shapes.h"

/* Prints the keys "robot", with the collision and visual shapes in their links' frames, and "visualFault", which says
 * why some visuals are missing. */
cw_status cw_print_robot(cw_shape_printer *printer, const cw_robot *robot);

/* Prints the planned joints, the place of each link on the arm's bodies, and the objects. */
cw_status cw_print_scene(cw_shape_printer *printer, const cw_view *view, const cw_scene *scene);

#endif
