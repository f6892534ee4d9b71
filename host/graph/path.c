/* Editing and measuring a path of waypoints. */
#include "graph/path.h"

cw_status cw_path_splice(cw_path *path, int first, int end, const double *states, int count) {
    const size_t dimension = (size_t)path->space->dimension;
    const int total = path->count - (end - first) + count;
    CW_RESERVE(path->arena, path->values, total * dimension + 1);
    memmove(cw_waypoint(path, first + count), cw_waypoint(path, end), (path->count - end) * dimension * sizeof(double));
    if (count > 0)
        memcpy(cw_waypoint(path, first), states, count * dimension * sizeof(double));
    path->count = total;
    return CW_OK;
}

cw_status cw_path_extend(cw_path *path, const double *q) {
    CW_TRY(cw_path_splice(path, path->count, path->count, q, 1));
    if (path->count > 1)
        cw_unwrap(path->space, cw_waypoint(path, path->count - 2), cw_waypoint(path, path->count - 1));
    return CW_OK;
}

void cw_path_reverse(cw_path *path) {
    for (int i = 0, j = path->count - 1; i < j; i++, j--) {
        double kept[CW_MAX_JOINTS];
        cw_copy_state(path->space, kept, cw_waypoint(path, i));
        cw_copy_state(path->space, cw_waypoint(path, i), cw_waypoint(path, j));
        cw_copy_state(path->space, cw_waypoint(path, j), kept);
    }
}

double cw_path_length(const cw_path *path) {
    double length = 0;
    for (int i = 1; i < path->count; i++)
        length += cw_segment_length(path->space, cw_waypoint(path, i - 1), cw_waypoint(path, i));
    return length;
}

void cw_align_path(cw_path *path) {
    for (int i = 1; i < path->count; i++)
        cw_align_rotations(path->space, cw_waypoint(path, i - 1), cw_waypoint(path, i));
}
