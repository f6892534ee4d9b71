/* Checks facets (triangles in joint space) at the states of a grid. The grid has the spacing of the fan test's edges
 * (from one corner to the opposite side) in both directions, so it takes far fewer states than the proofs of those
 * edges. Each of its rows is checked as a sampled edge. A piece is a part of a facet, as facets.c cuts it, and its
 * owner is that facet. */
#include "validity/facets.h"
#include "validity/validity.h"

/* The rows are checked when this many have gathered, which bounds the memory at a fine resolution. */
enum { MAX_ROWS = 1 << 15 };

typedef struct row_batch {
    cw_checker checker;
    cw_arena arena;
    cw_doubles ends[2]; /* [owners.count][dimension] */
    cw_ints owners;     /* The facet of each row. */
    bool *is_free;      /* [facets] */
} row_batch;

static cw_status check_rows(row_batch *batch) {
    cw_workspace *workspace = batch->checker.workspace;
    CW_RESERVE(&workspace->arena, workspace->facet_answers, batch->owners.count);
    cw_edges_free(&batch->checker, batch->ends[0].at, batch->ends[1].at, batch->owners.count,
                  workspace->facet_answers.at);
    for (int i = 0; i < batch->owners.count; i++)
        batch->is_free[batch->owners.at[i]] &= workspace->facet_answers.at[i];
    batch->owners.count = 0;
    return CW_OK;
}

/* Returns the corner that faces the longest side. sides[k] is the length of the side that corner k faces. */
static int measure_sides(const cw_checker *checker, int piece, double sides[3]) {
    for (int k = 0; k < 3; k++)
        sides[k] = cw_segment_length(checker->space, cw_piece_corner(checker, piece, (k + 1) % 3),
                                     cw_piece_corner(checker, piece, (k + 2) % 3));
    return cw_largest_axis(cw_vec(sides[0], sides[1], sides[2]));
}

/* Heron's formula. */
static double area_of(const double sides[3]) {
    const double half = (sides[0] + sides[1] + sides[2]) / 2;
    return sqrt(cw_max(half * (half - sides[0]) * (half - sides[1]) * (half - sides[2]), 0));
}

/* The rows run along the longest side, so that there are fewest. They stop short of the sides, which are mostly known
 * to be free. */
static cw_status add_rows(row_batch *batch, int piece, double spacing) {
    const cw_space *space = batch->checker.space;
    double sides[3];
    const int top = measure_sides(&batch->checker, piece, sides);
    const double *apex = cw_piece_corner(&batch->checker, piece, top);
    const double *a = cw_piece_corner(&batch->checker, piece, (top + 1) % 3);
    const double *b = cw_piece_corner(&batch->checker, piece, (top + 2) % 3);
    const double base = cw_max(sides[top], spacing);
    const double inset = 0.5 * spacing / base;
    const int rows = (int)cw_max(ceil(2 * area_of(sides) / base / spacing), 1);
    const size_t first = (size_t)batch->owners.count;
    for (int side = 0; side < 2; side++) {
        double foot[CW_MAX_JOINTS];
        cw_interpolate(space, a, b, side == 0 ? inset : 1 - inset, foot);
        CW_RESERVE(&batch->arena, batch->ends[side], (first + rows) * space->dimension);
        for (int row = 0; row < rows; row++)
            cw_interpolate(space, apex, foot, (row + 0.5) / rows,
                           batch->ends[side].at + (first + row) * space->dimension);
    }
    for (int row = 0; row < rows; row++)
        CW_PUSH(&batch->arena, batch->owners, batch->checker.workspace->owners.at[piece]);
    return batch->owners.count >= MAX_ROWS ? check_rows(batch) : CW_OK;
}

cw_status cw_sample_pieces(const cw_facet_checker *facets, bool *is_free) {
    row_batch batch = {.checker = *facets->checker, .is_free = is_free};
    batch.checker.options.mode = CW_CHECK_SAMPLED;
    batch.checker.options.step = facets->spacing;
    batch.checker.rules.swept = false;          /* The motion between samples is not proved. */
    batch.checker.rules.effort = CW_FULL_CHECK; /* Most rows are free, and too short to gain from a coarse check. */
    cw_status status = CW_OK;
    for (int piece = 0; piece < facets->checker->workspace->owners.count && status == CW_OK; piece++)
        status = add_rows(&batch, piece, facets->spacing);
    if (status == CW_OK)
        status = check_rows(&batch);
    cw_arena_free(&batch.arena);
    return status;
}
