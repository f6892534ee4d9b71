/* Adds a differential drive's turns on the spot to a path, and removes the turns that only the planner's random
 * headings cause. A differential drive is a wheeled base that cannot slide sideways. */
#include "path/drive_path.h"

#include "model/drive.h"
#include "validity/validity.h"

#define MIN_SEGMENT 1e-9 /* In joint space. A shorter turn is rounding error, and is left out. */

/* Points each base at this waypoint in its direction of travel, so that it drives forward. Does nothing unless both
 * edges stay free. */
static void face_forward(const cw_checker *checker, cw_path *path, int index) {
    const double *before = cw_waypoint(path, index - 1);
    const double *after = cw_waypoint(path, index + 1);
    double q[CW_MAX_JOINTS];
    cw_copy_state(path->space, q, cw_waypoint(path, index));
    for (int i = 0; i < path->space->dimension; i++)
        /* A heading follows its base's x and y in the state. */
        if (path->space->axes[i].is_heading)
            q[i] += cw_wrap_angle(atan2(after[i - 1] - before[i - 1], after[i - 2] - before[i - 2]) - q[i]);
    if (cw_edge_free(checker, before, q) && cw_edge_free(checker, q, after))
        cw_copy_state(path->space, cw_waypoint(path, index), q);
}

/* Replaces the edge after waypoint *index by a turn, a drive and a turn, and moves *index to the edge's end. */
static cw_status split_edge(cw_path *path, int *index) {
    const cw_space *space = path->space;
    cw_drive_states parts;
    const int first = (*index)++;
    if (!cw_turn_drive_turn(space, cw_waypoint(path, first), cw_waypoint(path, first + 1), &parts))
        return CW_OK;
    for (int k = 0; k < space->dimension; k++) {
        const double revolutions_rad = parts.end[k] - cw_waypoint(path, first + 1)[k];
        for (int i = first + 1; i < path->count; i++)
            cw_waypoint(path, i)[k] += revolutions_rad;
    }
    if (cw_segment_length(space, parts.driven, parts.end) >= MIN_SEGMENT) {
        CW_TRY(cw_path_splice(path, first + 1, first + 1, parts.driven, 1));
        ++*index;
    }
    if (cw_segment_length(space, cw_waypoint(path, first), parts.turned) >= MIN_SEGMENT) {
        CW_TRY(cw_path_splice(path, first + 1, first + 1, parts.turned, 1));
        ++*index;
    }
    return CW_OK;
}

/* Joins two turns on the same spot into one. */
static cw_status merge_turns(const cw_checker *straight, cw_path *path) {
    for (int i = path->count - 2; i > 0; i--) {
        const double *before = cw_waypoint(path, i - 1);
        const double *after = cw_waypoint(path, i + 1);
        if (!cw_slides_sideways(path->space, before, after) && cw_edge_free(straight, before, after))
            CW_TRY(cw_path_splice(path, i, i + 1, NULL, 0));
    }
    return CW_OK;
}

cw_status cw_write_out_drive(cw_search *search, cw_path *path) {
    /* The search's checker takes an edge for a turn, a drive and a turn. This copy takes it for a straight segment. */
    cw_checker straight = search->checker;
    straight.follows_drive = false;
    for (int i = 1; i + 1 < path->count && search->options.simplify; i++)
        face_forward(&search->checker, path, i);
    for (int i = 0; i + 1 < path->count;)
        CW_TRY(split_edge(path, &i));
    if (search->options.simplify)
        CW_TRY(merge_turns(&straight, path));
    /* A planner may have joined two states by other means than an edge check. */
    for (int i = 0; i + 1 < path->count; i++)
        if (!cw_edge_free(&straight, cw_waypoint(path, i), cw_waypoint(path, i + 1)))
            return CW_FAIL(search->error, CW_NO_PATH, "the path that %s found leaves the base no room to turn",
                           search->planner->name);
    return CW_OK;
}
