/* Copies trees of convex pieces into the pool (the memory that holds the kernels' tables), as the rows that the
 * kernels' hull test walks. */
#ifndef CW_BACKEND_HULL_ROWS_H
#define CW_BACKEND_HULL_ROWS_H

#include <clearway/scene.h>

#include "backend/pool_memory.h"
#include "geometry/convex.h"

/* Adds a shape of the robot, and sets *root to its row. */
cw_status cw_add_hull_tree(cw_pool *pool, const cw_convex *piece, int *root);

/* Adds the world's pieces, so that piece n is the row *first + n. */
cw_status cw_add_world_hulls(cw_pool *pool, const cw_scene *scene, int *first);

#endif
