/* Builds bounding volume hierarchies (BVHs) over point clouds and boxes. A cloud is counting-sorted into grid cells in
 * Morton order, which takes two passes over the points where median splits would take a dozen. A cell that is still too
 * wide or too full is sorted again. Nodes are stored depth first. A node's `skip` is the first node that is not below
 * it, `pad` is the largest radius of its points, and a leaf's `witness` is one of them, which can prove a collision. */
#include "geometry/bvh.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/partition.h"
#include "geometry/morton_sort.h"

/* The most that a leaf may span, and the most points that it may hold. Smaller leaves prune better, but the tree takes
 * longer to build. */
#define LEAF_SPAN_M 0.06
enum { LEAF_POINTS = 512 };

#define COINCIDENT_M 1e-6       /* Points this close together are not split, however many they are. */
#define INSIDE_LAST_CELL 0.9999 /* Keeps the farthest point from rounding into a cell past the grid. */

enum {
    MAX_AXIS_BITS = 8, /* The most halvings along one axis. */
    SCAN_OVERRUN = 8   /* The points past the last that a SIMD scan may read. */
};

typedef struct tree_builder {
    cw_arena *arena;
    cw_bvh *bvh;
    cw_buffer_pool *pool;
    cw_arena scratch;
    CW_LIST(cw_point) spare; /* A copy of the points that are being sorted again. */
    cw_ints cursors;
} tree_builder;

static cw_vec3 sides_of(const cw_point_range *range) {
    return cw_sub(cw_vec_of(range->high.at), cw_vec_of(range->low.at));
}

/* Halves the longest side until the cells are about the size of leaves. */
static cw_morton_grid choose_grid(const cw_point_range *range, int count) {
    cw_morton_grid grid = {0};
    int axis_bits[3] = {0};
    cw_vec3 cell = sides_of(range);
    for (; grid.bits < CW_MAX_GRID_BITS && 1 << grid.bits < count; grid.bits++) {
        const int axis = cw_largest_axis(cell);
        const bool is_fine = cell.at[axis] <= LEAF_SPAN_M && count >> grid.bits <= LEAF_POINTS / 4;
        if (grid.bits > 0 && (axis_bits[axis] == MAX_AXIS_BITS || is_fine))
            break;
        grid.axes[grid.bits] = axis;
        axis_bits[axis]++;
        cell.at[axis] /= 2;
    }
    for (int axis = 0; axis < 3; axis++) {
        grid.corner[axis] = range->low.at[axis];
        if (axis_bits[axis])
            grid.cells_per_m[axis] = (float)(INSIDE_LAST_CELL / cw_max(cell.at[axis], 1e-30));
    }
    return grid;
}

/* Widens the bounds by more than the error of rounding them to floats. */
static void set_bounds(cw_bvh_row *node, cw_vec3 low, cw_vec3 high) {
    for (int k = 0; k < 3; k++) {
        node->low[k] = (float)(low.at[k] - FLT_EPSILON * fabs(low.at[k]));
        node->high[k] = (float)(high.at[k] + FLT_EPSILON * fabs(high.at[k]));
    }
    node->span = (float)cw_max(cw_max(high.x - low.x, high.y - low.y), high.z - low.z);
}

static cw_status add_leaf(tree_builder *builder, cw_bvh_row leaf) {
    uint64_t words[4];
    memcpy(words, &leaf, sizeof words);
    builder->bvh->hash =
        (builder->bvh->hash ^ (words[0] + 3 * words[1] + 5 * words[2]) ^ (unsigned)leaf.count) * 0x100000001b3U;
    leaf.skip = builder->bvh->nodes.count + 1;
    CW_PUSH(builder->arena, builder->bvh->nodes, leaf);
    return CW_OK;
}

/* Fills in an inner node, once its two subtrees have been added after it. */
static void close_node(cw_bvh *bvh, int index) {
    cw_bvh_row *node = &bvh->nodes.at[index];
    const cw_bvh_row *a = node + 1;
    const cw_bvh_row *b = &bvh->nodes.at[a->skip];
    *node = (cw_bvh_row){.skip = bvh->nodes.count,
                         .first = a->first,
                         .count = bvh->triangles ? 0 : a->count + b->count,
                         .pad = a->pad > b->pad ? a->pad : b->pad};
    for (int k = 0; k < 3; k++) {
        node->low[k] = a->low[k] < b->low[k] ? a->low[k] : b->low[k];
        node->high[k] = a->high[k] > b->high[k] ? a->high[k] : b->high[k];
        node->span = (float)cw_max(node->span, node->high[k] - node->low[k]);
    }
}

static cw_status add_points(tree_builder *b, int first, int count);

/* Adds the subtree for a run of grid cells, skipping empty halves. starts: [cells + 1], where each cell's points
 * begin. */
static cw_status add_cells(tree_builder *builder, const int *starts, int cells) {
    for (; cells > 1 && (starts[cells / 2] == starts[0] || starts[cells / 2] == starts[cells]); cells /= 2)
        if (starts[cells / 2] == starts[0])
            starts += cells / 2;
    if (cells == 1)
        return add_points(builder, starts[0], starts[1] - starts[0]);
    const int node = builder->bvh->nodes.count;
    CW_PUSH(builder->arena, builder->bvh->nodes, (cw_bvh_row){0});
    CW_TRY(add_cells(builder, starts, cells / 2));
    CW_TRY(add_cells(builder, starts + cells / 2, cells / 2));
    close_node(builder->bvh, node);
    return CW_OK;
}

static void filter_cells(cw_point *points, int *starts, int cells, cw_point_filter *filter, void *user) {
    for (int cell = 0, from = starts[0]; cell < cells; cell++) {
        const int count = starts[cell + 1] - from;
        const int kept = count ? filter(points + from, count, user) : 0;
        if (kept && from != starts[cell])
            memmove(points + starts[cell], points + from, (size_t)kept * sizeof *points);
        from += count;
        starts[cell + 1] = starts[cell] + kept;
    }
}

/* Allocates the tables for a sort whose points go to index `first` on. The caller frees the result, the cells' starts.
 */
static int *open_sort(tree_builder *builder, const cw_morton_grid *grid, int first) {
    if (!CW_HAS_ROOM(&builder->scratch, builder->cursors, (1 << grid->bits) + 1))
        return NULL;
    int *starts = malloc(sizeof *starts + (sizeof *starts << grid->bits));
    if (starts)
        starts[0] = first;
    return starts;
}

static cw_status sort_again(tree_builder *builder, int first, int count, const cw_point_range *range) {
    cw_point *points = builder->bvh->points.at;
    CW_RESERVE(&builder->scratch, builder->spare, count);
    memcpy(builder->spare.at, points + first, (size_t)count * sizeof *points);
    const cw_morton_grid grid = choose_grid(range, count);
    int *starts = open_sort(builder, &grid, first);
    CW_NEED(starts);
    cw_sort_points(builder->spare.at, count, &grid, points, starts, builder->cursors.at);
    const cw_status status = add_cells(builder, starts, 1 << grid.bits);
    free(starts);
    return status;
}

static cw_status add_points(tree_builder *builder, int first, int count) {
    const cw_point *points = builder->bvh->points.at + first;
    const cw_point_range range = cw_range_of_points(points, count);
    const cw_vec3 sides = sides_of(&range);
    const double span = sides.at[cw_largest_axis(sides)];
    if (span > LEAF_SPAN_M || (count > LEAF_POINTS && span > COINCIDENT_M))
        return sort_again(builder, first, count, &range);
    cw_bvh_row leaf = {.first = first, .count = count, .pad = range.high.at[3]};
    const cw_vec3 pad = cw_vec(leaf.pad, leaf.pad, leaf.pad);
    set_bounds(&leaf, cw_sub(cw_vec_of(range.low.at), pad), cw_add(cw_vec_of(range.high.at), pad));
    memcpy(leaf.witness, points[count / 2].at, sizeof leaf.witness);
    builder->bvh->points.count = first + count; /* Leaves are added in the order of their points. */
    return add_leaf(builder, leaf);
}

static cw_status add_cloud(tree_builder *builder, const cw_point_view *view, cw_point_filter *filter, void *user,
                           cw_error *error) {
    const cw_point_range range = cw_range_of_view(view);
    const float *low = range.low.at;
    const float *high = range.high.at;
    if (low[0] > high[0] || low[1] > high[1] || low[2] > high[2])
        return CW_OK;
    if (!cw_is_within_max_length(cw_vec_of(low)) || !cw_is_within_max_length(cw_vec_of(high)) ||
        high[3] > CW_MAX_LENGTH_M)
        return CW_REFUSE(error, "a point or its radius is infinite, or beyond %g m", CW_MAX_LENGTH_M);
    cw_point *points = cw_acquire_buffer(builder->pool, ((size_t)view->count + SCAN_OVERRUN) * sizeof *points);
    CW_NEED(points);
    builder->bvh->points.at = points;
    memset(points + view->count, 0, SCAN_OVERRUN * sizeof *points);
    const cw_morton_grid grid = choose_grid(&range, view->count);
    const int cells = 1 << grid.bits;
    int *starts = open_sort(builder, &grid, 0);
    CW_NEED(starts);
    cw_sort_view(view, &grid, points, starts, builder->cursors.at);
    if (filter)
        filter_cells(points, starts, cells, filter, user);
    const cw_status status = starts[cells] > 0 ? add_cells(builder, starts, cells) : CW_OK;
    free(starts);
    return status;
}

cw_status cw_bvh_of_cloud(cw_arena *arena, cw_buffer_pool *pool, const cw_cloud *cloud, double least_radius_m,
                          cw_point_filter *filter, void *user, cw_bvh *bvh, cw_error *error) {
    *bvh = (cw_bvh){0};
    if (!cloud || cloud->count < 0 || (cloud->count > 0 && !cloud->xyz) || (cloud->stride != 0 && cloud->stride < 3))
        return CW_REFUSE(error, "a cloud needs its points, at a stride of at least 3");
    const cw_point_view view = {.xyz = cloud->xyz,
                                .radii = cloud->radii,
                                .stride = cloud->stride ? (size_t)cloud->stride : 3,
                                .least_radius = (float)(least_radius_m * (1 + FLT_EPSILON)),
                                .count = cloud->count};
    tree_builder builder = {arena, bvh, pool};
    const cw_status status = add_cloud(&builder, &view, filter, user, error);
    cw_arena_free(&builder.scratch);
    return status;
}

void cw_release_bvh_points(cw_bvh *bvh) {
    cw_release_buffer(bvh->points.at);
    bvh->points.at = NULL;
}

static cw_status add_boxes(tree_builder *builder, const cw_bounds *boxes, cw_item *items, int count) {
    if (count == 1) {
        cw_bvh_row leaf = {.first = items->index, .count = builder->bvh->triangles ? CW_HOLDS_TRIANGLE : 0};
        set_bounds(&leaf, boxes[items->index].low, boxes[items->index].high);
        CW_TRY(add_leaf(builder, leaf));
        if (builder->bvh->triangles) { /* Reserve the row that follows a triangle's leaf. */
            builder->bvh->nodes.at[builder->bvh->nodes.count - 1].skip++;
            builder->bvh->nodes.count++;
        }
        return CW_OK;
    }
    const int node = builder->bvh->nodes.count++;
    cw_partition(items, count, count / 2);
    CW_TRY(add_boxes(builder, boxes, items, count / 2));
    CW_TRY(add_boxes(builder, boxes, items + count / 2, count - count / 2));
    close_node(builder->bvh, node);
    return CW_OK;
}

cw_status cw_bvh_of_boxes(cw_arena *arena, const cw_bounds *boxes, int count, cw_bvh *bvh) {
    if (count == 0)
        return CW_OK;
    CW_RESERVE(arena, bvh->nodes, (bvh->triangles ? 3 : 2) * (size_t)count);
    cw_item *items = malloc((size_t)count * sizeof *items);
    CW_NEED(items);
    for (int i = 0; i < count; i++)
        items[i] = (cw_item){cw_centre(&boxes[i]), i};
    const cw_status status = add_boxes(&(tree_builder){arena, bvh}, boxes, items, count);
    free(items);
    return status;
}
