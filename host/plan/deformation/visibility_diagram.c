/* Tests visibility diagrams (Jaillet and Simeon, 2008), in which each cell is an edge from a point of one path to a
 * point of another. A route of free cells between opposite corners shows that one path deforms into the other.
 *
 * There are three steps. The first looks for a route with coarse checks, which find only cells that are certainly
 * blocked; most diagrams have none. The second proves the cells of all the routes that were found, as one batch. The
 * third looks again, with proofs, if one of those cells was blocked after all. */
#include "plan/deformation/visibility_diagram.h"

#include <omp.h>

#include "validity/collision.h"
#include "validity/validity.h"

/* This keeps the count within an int when the spacing is tiny. */
#define MAX_STEPS_PER_SEGMENT 1e6

/* What is known of a cell. */
enum { UNTESTED, PASSED_COARSE_CHECK, QUEUED, FREE, BLOCKED };

/* A segment of a second path, as a range of the diagram's points. The first and last of them are its exact ends. */
typedef struct cw_segment {
    int first, last;
} segment;

/* Appends points from `from` to `to`, but not `from` itself. */
static cw_status discretise(const double *from, const double *to, double spacing, cw_path *points) {
    const cw_space *space = points->space;
    const int steps = (int)cw_clamp(ceil(cw_segment_length(space, from, to) / spacing), 1, MAX_STEPS_PER_SEGMENT);
    CW_RESERVE(points->arena, points->values, ((size_t)points->count + steps) * space->dimension);
    for (int step = 1; step < steps; step++)
        cw_interpolate(space, from, to, (double)step / steps, cw_waypoint(points, points->count++));
    cw_copy_state(space, cw_waypoint(points, points->count++), to);
    return CW_OK;
}

/* The diagram's rows are points along the first path, and its columns are points along the second. */
cw_status cw_set_first_path(cw_diagram *diagram, const cw_path *path, double spacing) {
    diagram->spacing = spacing;
    diagram->segments.count = 0;
    cw_path_reset(&diagram->points, &diagram->arena, path->space);
    cw_path_reset(&diagram->rows, &diagram->arena, path->space);
    CW_TRY(cw_path_splice(&diagram->rows, 0, 0, cw_waypoint(path, 0), 1));
    for (int i = 1; i < path->count; i++)
        CW_TRY(discretise(cw_waypoint(path, i - 1), cw_waypoint(path, i), spacing, &diagram->rows));
    return CW_OK;
}

static cw_status find_or_add_segment(cw_diagram *diagram, const double *from, const double *to, segment *found) {
    cw_path *points = &diagram->points;
    const size_t bytes = (size_t)points->space->dimension * sizeof *from;
    for (int i = 0; i < diagram->segments.count; i++) {
        *found = diagram->segments.at[i];
        if (memcmp(cw_waypoint(points, found->first), from, bytes) == 0 &&
            memcmp(cw_waypoint(points, found->last), to, bytes) == 0)
            return CW_OK;
    }
    found->first = points->count;
    CW_TRY(cw_path_splice(points, points->count, points->count, from, 1));
    CW_TRY(discretise(from, to, diagram->spacing, points));
    found->last = points->count - 1;
    CW_PUSH(&diagram->arena, diagram->segments, *found);
    const size_t rows = (size_t)diagram->rows.count;
    CW_RESERVE(&diagram->arena, diagram->cells, rows * points->count);
    memset(diagram->cells.at + rows * found->first, UNTESTED, rows * (points->count - found->first));
    return CW_OK;
}

static unsigned char *state_of(const cw_diagram *diagram, cw_cell cell) {
    return &diagram->cells.at[(size_t)diagram->columns.at[cell.column] * diagram->rows.count + cell.row];
}

static cw_cell last_cell(const cw_diagram *diagram) {
    return (cw_cell){diagram->rows.count - 1, diagram->columns.count - 1};
}

cw_status cw_set_second_path(cw_diagram *diagram, const cw_path *path) {
    diagram->columns.count = 0;
    for (int i = 1; i < path->count; i++) {
        segment found;
        CW_TRY(find_or_add_segment(diagram, cw_waypoint(path, i - 1), cw_waypoint(path, i), &found));
        for (int point = i == 1 ? found.first : found.first + 1; point <= found.last; point++)
            CW_PUSH(&diagram->arena, diagram->columns, point);
    }
    *state_of(diagram, (cw_cell){0, 0}) = *state_of(diagram, last_cell(diagram)) = FREE;
    return CW_OK;
}

/* Returns the start of a cell's edge, and sets its end, with continuous joints unwrapped toward the start. */
static const double *edge_of(const cw_diagram *diagram, cw_cell cell, double *to) {
    const double *from = cw_waypoint(&diagram->rows, cell.row);
    cw_nearest_image(diagram->rows.space, from, cw_waypoint(&diagram->points, diagram->columns.at[cell.column]), to);
    return from;
}

/* Whether the collision check is all that an edge needs. Only that can run on several threads. */
static bool needs_only_shapes(const cw_checker *checker) {
    return checker->scene->arm && !checker->options.is_valid && !cw_has_constraints(&checker->options) &&
           !checker->follows_drive;
}

/* What one thread walks a diagram with. */
typedef struct walker {
    cw_diagram *diagram;
    const cw_checker *checker;
    cw_scratch *scratch;
} walker;

static bool may_be_free(cw_cell cell, void *user) {
    const walker *self = user;
    unsigned char *state = state_of(self->diagram, cell);
    if (*state == UNTESTED) {
        double to[CW_MAX_JOINTS];
        const double *from = edge_of(self->diagram, cell, to);
        const bool passes =
            !self->checker->scene->arm || cw_edge_clears_shapes(self->checker, self->scratch, from, to, NULL);
        *state = passes ? PASSED_COARSE_CHECK : BLOCKED;
    }
    return *state != BLOCKED;
}

static bool is_proved_free(cw_cell cell, void *user) {
    const walker *self = user;
    unsigned char *state = state_of(self->diagram, cell);
    if (*state != FREE && *state != BLOCKED) {
        double to[CW_MAX_JOINTS];
        const double *from = edge_of(self->diagram, cell, to);
        const bool is_free = needs_only_shapes(self->checker)
                                 ? cw_edge_clears_shapes(self->checker, self->scratch, from, to, NULL)
                                 : cw_edge_free(self->checker, from, to);
        *state = is_free ? FREE : BLOCKED;
    }
    return *state == FREE;
}

static cw_status walk_diagram(cw_diagram *diagram, const cw_checker *checker, int thread, cw_cell_test *test) {
    walker self = {diagram, checker, &checker->workspace->scratch[thread]};
    CW_TRY(cw_walk_grid(&diagram->arena, last_cell(diagram), test, &self, &diagram->route));
    diagram->deforms = diagram->route.count > 0;
    return CW_OK;
}

/* Walks each diagram of the batch, and keeps those that have a route. */
static cw_status walk_all(cw_diagram_batch *batch, const cw_checker *checker, cw_cell_test *test) {
    const int count = batch->diagrams.count;
    int failures = 0;
    if (count > 1 && checker->workspace->options.threads > 1 && needs_only_shapes(checker)) {
#pragma omp parallel for schedule(dynamic) num_threads(checker->workspace->options.threads) reduction(+ : failures)
        for (int i = 0; i < count; i++)
            failures += walk_diagram(batch->diagrams.at[i], checker, omp_get_thread_num(), test) != CW_OK;
    } else {
        for (int i = 0; i < count; i++)
            failures += walk_diagram(batch->diagrams.at[i], checker, 0, test) != CW_OK;
    }
    batch->diagrams.count = 0;
    for (int i = 0; i < count; i++)
        if (batch->diagrams.at[i]->deforms)
            batch->diagrams.at[batch->diagrams.count++] = batch->diagrams.at[i];
    return failures ? CW_OUT_OF_MEMORY : CW_OK;
}

static cw_status queue_route(cw_diagram_batch *batch, cw_diagram *diagram) {
    for (const cw_cell *cell = diagram->route.at; cell < diagram->route.at + diagram->route.count; cell++) {
        if (*state_of(diagram, *cell) != PASSED_COARSE_CHECK)
            continue;
        *state_of(diagram, *cell) = QUEUED;
        double to[CW_MAX_JOINTS];
        CW_TRY(cw_path_splice(&batch->from, batch->from.count, batch->from.count, edge_of(diagram, *cell, to), 1));
        CW_TRY(cw_path_splice(&batch->to, batch->to.count, batch->to.count, to, 1));
    }
    return CW_OK;
}

static cw_status prove_routes(cw_diagram_batch *batch, const cw_checker *checker) {
    cw_path_reset(&batch->from, &batch->arena, checker->space);
    cw_path_reset(&batch->to, &batch->arena, checker->space);
    for (int i = 0; i < batch->diagrams.count; i++)
        CW_TRY(queue_route(batch, batch->diagrams.at[i]));
    CW_RESERVE(&batch->arena, batch->is_free, batch->from.count);
    cw_edges_free(checker, batch->from.values.at, batch->to.values.at, batch->from.count, batch->is_free.at);
    int answer = 0;
    for (int i = 0; i < batch->diagrams.count; i++) {
        const cw_diagram *diagram = batch->diagrams.at[i];
        for (const cw_cell *cell = diagram->route.at; cell < diagram->route.at + diagram->route.count; cell++)
            if (*state_of(diagram, *cell) == QUEUED)
                *state_of(diagram, *cell) = batch->is_free.at[answer++] ? FREE : BLOCKED;
    }
    return CW_OK;
}

cw_status cw_add_diagram(cw_diagram_batch *batch, cw_diagram *diagram) {
    CW_PUSH(&batch->arena, batch->diagrams, diagram); /* NOLINT(bugprone-sizeof-expression): it lists pointers. */
    return CW_OK;
}

cw_status cw_test_deformations(const cw_checker *checker, cw_diagram_batch *batch) {
    cw_checker coarse = *checker;
    cw_checker without_coarse_check = *checker;
    coarse.rules.effort = CW_COARSE_CHECK;
    without_coarse_check.rules.effort = CW_FULL_CHECK;
    CW_TRY(walk_all(batch, &coarse, may_be_free));
    CW_TRY(prove_routes(batch, &without_coarse_check));
    CW_TRY(walk_all(batch, checker, is_proved_free));
    batch->diagrams.count = 0;
    return CW_OK;
}
