/* Searches the visibility diagram of two paths, and tests each cell only when the search reaches it. */
#include "plan/deformation/visibility_diagram.h"
#include "validity/validity.h"

/* This keeps the count within an int when the spacing is tiny. */
#define MAX_STEPS_PER_SEGMENT 1e6

/* A quick test may try this many cells for each row and column. More leave fewer cases to the full test, and waste
 * more where there is no deformation. */
#define QUICK_TEST_EFFORT 1.5

/* How much the search prefers cells whose two points are close, and so likely to see each other, to cells that are
 * nearer the far corner. */
#define DISTANCE_WEIGHT 0.5

/* A cell and those around it form a block of 3 by 3. */
enum { NEIGHBOURHOOD = 9 };

/* Fills `points` with the waypoints, and with points between them that are at most `spacing` apart. */
static cw_status discretise(cw_arena *arena, const cw_path *path, double spacing, cw_path *points) {
    cw_path_reset(points, arena, path->space);
    CW_TRY(cw_path_splice(points, 0, 0, cw_waypoint(path, 0), 1));
    for (int i = 1; i < path->count; i++) {
        const int steps = (int)cw_clamp(
            ceil(cw_segment_length(path->space, cw_waypoint(path, i - 1), cw_waypoint(path, i)) / spacing), 1,
            MAX_STEPS_PER_SEGMENT);
        for (int step = 1; step <= steps; step++) {
            double q[CW_MAX_JOINTS];
            cw_interpolate(path->space, cw_waypoint(path, i - 1), cw_waypoint(path, i), (double)step / steps, q);
            CW_TRY(cw_path_splice(points, points->count, points->count, q, 1));
        }
    }
    return CW_OK;
}

static bool is_visible(cw_diagram *diagram, const cw_checker *checker, int i, int j) {
    double q[CW_MAX_JOINTS];
    cw_nearest_image(checker->space, cw_waypoint(&diagram->points[0], i), cw_waypoint(&diagram->points[1], j), q);
    diagram->cells_tested++;
    return cw_edge_free(checker, cw_waypoint(&diagram->points[0], i), q);
}

/* The paper runs A* from corner (0, 0) to the opposite corner. Any route will do, so we ignore the cost so far and
 * search best first, which tests fewer cells. */
cw_status cw_test_deformation(cw_diagram *diagram, cw_arena *arena, const cw_facet_checker *facets, const cw_path *a,
                              const cw_path *b, bool is_quick, bool *deforms) {

    CW_TRY(discretise(arena, a, facets->spacing, &diagram->points[0]));
    CW_TRY(discretise(arena, b, facets->spacing, &diagram->points[1]));
    const int rows = diagram->points[0].count;
    const int columns = diagram->points[1].count;
    CW_RESERVE(arena, diagram->cells, (size_t)rows * columns);
    memset(diagram->cells.at, false, (size_t)rows * columns);
    diagram->cells.at[0] = true;
    diagram->heap.count = 0;
    CW_TRY(cw_heap_push(arena, &diagram->heap, 0, 0));
    const uint64_t limit =
        is_quick ? diagram->cells_tested + (uint64_t)(QUICK_TEST_EFFORT * (rows + columns)) : UINT64_MAX;
    *deforms = false;
    while (diagram->heap.count > 0 && !*deforms && diagram->cells_tested < limit) {
        const int cell = cw_heap_pop(&diagram->heap);
        const int row = cell / columns;
        const int column = cell % columns;
        *deforms = cell == rows * columns - 1;
        if (*deforms || !is_visible(diagram, facets->checker, row, column))
            continue;
        for (int step = 0; step < NEIGHBOURHOOD; step++) {
            const int i = row + step / 3 - 1;
            const int j = column + step % 3 - 1;
            if (i < 0 || j < 0 || i == rows || j == columns || diagram->cells.at[i * columns + j])
                continue;
            diagram->cells.at[i * columns + j] = true;
            const double apart =
                cw_shortest_length(a->space, cw_waypoint(&diagram->points[0], i), cw_waypoint(&diagram->points[1], j)) /
                facets->spacing;
            CW_TRY(cw_heap_push(arena, &diagram->heap, DISTANCE_WEIGHT * apart - i - j, i * columns + j));
        }
    }
    return CW_OK;
}
