/* A path: waypoints joined by straight segments in joint space. Joints that wrap around are stored unwrapped. */
#ifndef CW_GRAPH_PATH_H
#define CW_GRAPH_PATH_H

#include "model/space.h"

typedef struct cw_path {
    cw_arena *arena;
    const cw_space *space;
    cw_doubles values; /* [count][dimension] */
    int count;
} cw_path;

/* Empties the path and keeps its memory. */
static inline void cw_path_reset(cw_path *path, cw_arena *arena, const cw_space *space) {
    path->arena = arena;
    path->space = space;
    path->count = 0;
}

static inline double *cw_waypoint(const cw_path *path, int index) {
    return path->values.at + (size_t)index * path->space->dimension;
}

/* Appends q, unwrapped so that the step from the last waypoint is the shortest. */
cw_status cw_path_extend(cw_path *path, const double *q);

/* Puts `count` states, which must not lie in the path, in place of the waypoints from `first` up to `end`. */
cw_status cw_path_splice(cw_path *path, int first, int end, const double *states, int count);
/* Negates each quaternion if that brings it closer to the one in the waypoint before. */
void cw_align_path(cw_path *path);

void cw_path_reverse(cw_path *path);
double cw_path_length(const cw_path *path);

#endif
