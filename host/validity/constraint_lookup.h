/* Prepares the path constraints of a call for its checker. */
#ifndef CW_VALIDITY_CONSTRAINT_LOOKUP_H
#define CW_VALIDITY_CONSTRAINT_LOOKUP_H

#include <clearway/check.h>

#include "backend/workspace.h"
#include "collide/scene.h"

#define CW_JOINT_ROUNDING 1e-9 /* Interpolation may pass a joint's bound by this much. */

/* Sets the workspace's path_bounds (the constraints on links' poses), and for each joint bound its index in a state (in
 * `columns`), or -1 if it always holds. */
cw_status cw_resolve_constraints(cw_workspace *workspace, const cw_scene *scene, const cw_check_options *options,
                                 int16_t *columns, cw_error *error);

#endif
