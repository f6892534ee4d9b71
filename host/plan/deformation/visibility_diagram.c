#include "plan/deformation/visibility_diagram.h"
#include "validity/validity.h"

/* The waypoints, and between them points at most the spacing apart. */
static cw_status discretise(cw_arena *arena, const cw_path *path, double spacing, cw_path *points) {
    cw_path_reset(points, arena, path->space);
    CW_TRY(cw_path_splice(points, 0, 0, cw_waypoint(path, 0), 1));
    for (int i = 1; i < path->count; i++) {
        const int steps = (int)cw_clamp(
            ceil(cw_segment_length(path->space, cw_waypoint(path, i - 1), cw_waypoint(path, i)) / spacing), 1, 1e6);
        for (int step = 1; step <= steps; step++) {
            double q[CW_MAX_JOINTS];
            cw_interpolate(path->space, cw_waypoint(path, i - 1), cw_waypoint(path, i), (double)step / steps, q);
            CW_TRY(cw_path_splice(points, points->count, points->count, q, 1));
        }
    }
    return CW_OK;
}

static bool is_visible(cw_diagram *d, const cw_checker *checker, int i, int j) {
    double q[CW_MAX_JOINTS];
    cw_nearest_image(checker->space, cw_waypoint(&d->points[0], i), cw_waypoint(&d->points[1], j), q);
    d->cells_tested++;
    return cw_edge_free(checker, cw_waypoint(&d->points[0], i), q);
}

/* A* from the corner (0, 0) of the visibility diagram to the other. A cell is tested only when the search reaches it.
 * Any way will do, so the cost so far has no weight: the search heads for the corner by cells whose points are near. */
cw_status cw_test_deformation(cw_diagram *diagram, cw_arena *arena, const cw_facet_checker *facets, const cw_path *a,
                              const cw_path *b, bool is_hasty, bool *deforms) {
    cw_diagram *d = diagram;
    CW_TRY(discretise(arena, a, facets->spacing, &d->points[0]));
    CW_TRY(discretise(arena, b, facets->spacing, &d->points[1]));
    const int rows = d->points[0].count;
    const int columns = d->points[1].count;
    CW_RESERVE(arena, d->cells, (size_t)rows * columns);
    memset(d->cells.at, false, (size_t)rows * columns);
    d->cells.at[0] = true;
    d->heap.count = 0;
    CW_TRY(cw_heap_push(arena, &d->heap, 0, 0));
    const uint64_t limit = is_hasty ? d->cells_tested + 3 * ((uint64_t)rows + columns) / 2 : UINT64_MAX;
    for (*deforms = false; d->heap.count > 0 && !*deforms && d->cells_tested < limit;) {
        const int cell = cw_heap_pop(&d->heap);
        const int row = cell / columns;
        const int column = cell % columns;
        *deforms = cell == rows * columns - 1;
        if (*deforms || !is_visible(d, facets->checker, row, column))
            continue;
        for (int step = 0; step < 9; step++) {
            const int i = row + step / 3 - 1;
            const int j = column + step % 3 - 1;
            if (i < 0 || j < 0 || i == rows || j == columns || d->cells.at[i * columns + j])
                continue;
            d->cells.at[i * columns + j] = true;
            const double apart =
                cw_shortest_length(a->space, cw_waypoint(&d->points[0], i), cw_waypoint(&d->points[1], j)) /
                facets->spacing;
            CW_TRY(cw_heap_push(arena, &d->heap, 0.5 * apart - i - j, i * columns + j));
        }
    }
    return CW_OK;
}
