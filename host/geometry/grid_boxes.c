/* Merges a grid's blocked cells into larger boxes, and builds a BVH over them. A grid that `has_columns` is a 2D map:
 * its boxes are flat, and stand for columns of unlimited height. */
#include "geometry/bvh.h"

typedef struct block {
    int low[3], high[3];
} block;

typedef enum occupancy { EMPTY, FULL, MIXED } occupancy;

typedef struct merger {
    cw_arena scratch;
    const cw_grid *grid;
    bool blocks_unknown;
    cw_boxes boxes;
} merger;

static cw_status add_box(merger *merging, const block *b) {
    cw_bounds box = {0};
    for (int k = 0; k < (merging->grid->has_columns ? 2 : 3); k++) {
        box.low.at[k] = b->low[k] * merging->grid->cell_m;
        box.high.at[k] = b->high[k] * merging->grid->cell_m;
    }
    CW_PUSH(&merging->scratch, merging->boxes, box);
    return CW_OK;
}

/* Adds the boxes within a mixed block. A full block is left to the caller, which may merge it with its sibling. */
static cw_status merge(merger *merging, const block *b, occupancy *found) {
    const cw_vec3 sides = cw_vec(b->high[0] - b->low[0], b->high[1] - b->low[1], b->high[2] - b->low[2]);
    const int axis = cw_largest_axis(sides);
    const int *size = merging->grid->size;
    if (sides.at[axis] == 1) {
        const unsigned char cell =
            merging->grid->cells[b->low[0] + (size_t)size[0] * (b->low[1] + (size_t)size[1] * b->low[2])];
        *found = cell == CW_CELL_FREE || (cell == CW_CELL_UNKNOWN && !merging->blocks_unknown) ? EMPTY : FULL;
        return CW_OK;
    }
    block halves[] = {*b, *b};
    occupancy parts[2];
    halves[0].high[axis] = halves[1].low[axis] = b->low[axis] + (int)sides.at[axis] / 2;
    for (int half = 0; half < 2; half++)
        CW_TRY(merge(merging, &halves[half], &parts[half]));
    *found = parts[0] == parts[1] ? parts[0] : MIXED;
    for (int half = 0; half < 2 && *found == MIXED; half++)
        if (parts[half] == FULL)
            CW_TRY(add_box(merging, &halves[half]));
    return CW_OK;
}

/* Blocks the unknown space around the grid, with a box beyond each face. */
static cw_status add_outside(merger *merging, const cw_bounds *known) {
    const double reach = CW_UNKNOWN_REACH_M + cw_norm(known->high);
    const double height = merging->grid->has_columns ? 0 : reach;
    for (int face = 0; face < (merging->grid->has_columns ? 4 : 6); face++) {
        cw_bounds box = {cw_vec(-reach, -reach, -height), cw_vec(reach, reach, height)};
        if (face % 2)
            box.low.at[face / 2] = known->high.at[face / 2];
        else
            box.high.at[face / 2] = 0;
        CW_PUSH(&merging->scratch, merging->boxes, box);
    }
    return CW_OK;
}

static cw_status build(merger *merging, cw_arena *arena, cw_bvh *bvh) {
    const block whole = {.high = {merging->grid->size[0], merging->grid->size[1], merging->grid->size[2]}};
    occupancy found;
    CW_TRY(merge(merging, &whole, &found));
    if (found == FULL)
        CW_TRY(add_box(merging, &whole));
    if (bvh->is_blocked_outside)
        CW_TRY(add_outside(merging, &bvh->known));
    return cw_bvh_of_boxes(arena, merging->boxes.at, merging->boxes.count, bvh);
}

cw_status cw_bvh_of_grid(cw_arena *arena, const cw_grid *grid, cw_unknown_space unknown, cw_bvh *bvh, cw_error *error) {
    if (!grid || !grid->cells || grid->size[0] < 1 || grid->size[1] < 1 || grid->size[2] < 1 ||
        (grid->has_columns && grid->size[2] != 1))
        return CW_REFUSE(error, "a grid needs cells, at least one each way, and one layer if they are columns");
    const cw_vec3 corner =
        cw_scale(cw_vec(grid->size[0], grid->size[1], grid->has_columns ? 0 : grid->size[2]), grid->cell_m);
    if (!(grid->cell_m >= 1e-6) || !cw_is_within_max_length(corner))
        return CW_REFUSE(error, "a cell must be at least 1e-6 m wide, and the grid at most %g m", CW_MAX_LENGTH_M);
    *bvh = (cw_bvh){.cell_m = grid->cell_m,
                    .has_columns = grid->has_columns,
                    .known = {.high = corner},
                    .is_blocked_outside = unknown == CW_UNKNOWN_BLOCKED};
    merger merging = {.grid = grid, .blocks_unknown = unknown != CW_UNKNOWN_FREE};
    const cw_status status = build(&merging, arena, bvh);
    cw_arena_free(&merging.scratch);
    return status;
}
