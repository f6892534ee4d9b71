/* Reads the poses of a Cartesian path from a CSV file. docs/cartesian.md has the format. */
#ifndef CW_IO_WAYPOINTS_FILE_H
#define CW_IO_WAYPOINTS_FILE_H

#include "base/arena.h"
#include "base/spatial.h"

typedef struct cw_waypoints {
    CW_LIST(cw_pose) poses; /* At least one. */
    bool has_orientations;
} cw_waypoints;

cw_status cw_read_waypoints(cw_arena *arena, const char *file, cw_waypoints *waypoints, cw_error *error);

#endif
