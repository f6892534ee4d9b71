/* Builds bounding volume hierarchies (BVHs) over point clouds and boxes. A cloud is counting-sorted into grid cells in
 * Morton order, which takes two passes over the points where median splits would take a dozen. A cell that is still too
 * wide or too full is sorted again. Nodes are stored depth first. A node's `skip` is the first node that is not below
 * it, `pad` is the largest radius of its points, and a leaf's `witness` is one of them, which can prove a collision. */
#include "geometry/bvh.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/partition.h"

/* The most that a leaf may span, and the most points that it may hold. Smaller leaves prune better, but the tree takes
 * longer to build. */
#define LEAF_SPAN_M 0.06
enum { LEAF_POINTS = 512 };

#define COINCIDENT_M 1e-6       /* Points this close together are not split, however many they are. */
#define INSIDE_LAST_CELL 0.9999 /* Keeps the farthest point from rounding into a cell past the grid. */

enum {
    MAX_KEY_BITS = 18,     /* Limits the table of cell counts to a megabyte. */
    AXIS_BITS = 8,         /* The most halvings along one axis. */
    PREFETCH_DISTANCE = 32 /* In points. */
};

typedef float float4 __attribute__((vector_size(16), aligned(4), may_alias));
typedef int int4 __attribute__((vector_size(16)));

typedef struct extent {
    float4 low, high;
} extent;

/* A grid of 2^bits cells. A cell's key has one bit for each halving of the grid, with the first as the highest bit. */
typedef struct morton_grid {
    int bits;
    float4 corner, cells_per_m;
    unsigned keys[3][1 << AXIS_BITS];
} morton_grid;

/* A strided view of points: either the user's, or a copy of one cell's. */
typedef struct source {
    const float *xyz, *radii;
    size_t stride, radius_stride;
    float least_radius;
    int count;
} source;

typedef struct tree_builder {
    cw_arena *arena;
    cw_bvh *bvh;
    cw_arena scratch;
    CW_LIST(cw_point) spare;
    CW_LIST(unsigned) keys;
} tree_builder;

/* Loads four floats at once and masks off the fourth, except at the last point, where that would overrun the array. */
static inline float4 centre_at(const source *cloud, int i) {
    const float *p = cloud->xyz + i * cloud->stride;
    return i + 1 < cloud->count ? (float4)((int4) * (const float4 *)p & (int4){-1, -1, -1, 0})
                                : (float4){p[0], p[1], p[2], 0};
}

static inline float4 point_at(const source *cloud, int i) {
    const bool has_own = cloud->radii && cloud->radii[i * cloud->radius_stride] > cloud->least_radius;
    return centre_at(cloud, i) +
           (float4){0, 0, 0, has_own ? cloud->radii[i * cloud->radius_stride] : cloud->least_radius};
}

static inline bool has_nan(float4 p) { return __builtin_isunordered(p[0], p[1]) | __builtin_isnan(p[2]); }

/* Grows the box to hold the point. A NaN leaves the box unchanged. */
static inline void widen(extent *box, float4 point) {
#ifdef __SSE__
    box->low = __builtin_ia32_minps(point, box->low);
    box->high = __builtin_ia32_maxps(point, box->high);
#else
    for (int k = 0; k < 4; k++) {
        box->low[k] = fminf(point[k], box->low[k]);
        box->high[k] = fmaxf(point[k], box->high[k]);
    }
#endif
}

static cw_vec3 vec_of(float4 p) { return cw_vec(p[0], p[1], p[2]); }
static cw_vec3 sides_of(const extent *box) { return cw_sub(vec_of(box->high), vec_of(box->low)); }

static void size_grid(morton_grid *grid, const extent *box, int count) {
    int order[MAX_KEY_BITS];
    int axis_bits[3] = {0};
    cw_vec3 cell = sides_of(box);
    for (grid->bits = 0; grid->bits < MAX_KEY_BITS && 1 << grid->bits < count; grid->bits++) {
        const int axis = cw_largest_axis(cell);
        const bool is_fine = cell.at[axis] <= LEAF_SPAN_M && count >> grid->bits <= LEAF_POINTS / 4;
        if (grid->bits > 0 && (axis_bits[axis] == AXIS_BITS || is_fine))
            break;
        order[grid->bits] = axis;
        axis_bits[axis]++;
        cell.at[axis] /= 2;
    }
    grid->corner = box->low;
    grid->cells_per_m = (float4){0};
    for (int axis = 0; axis < 3; axis++) {
        if (axis_bits[axis])
            grid->cells_per_m[axis] = (float)(INSIDE_LAST_CELL / cw_max(cell.at[axis], 1e-30));
        grid->keys[axis][0] = 0;
        for (int bit = grid->bits - 1, filled = 1; bit >= 0; bit--) {
            if (order[bit] != axis)
                continue;
            for (int i = 0; i < filled; i++)
                grid->keys[axis][filled + i] = grid->keys[axis][i] | 1U << (grid->bits - 1 - bit);
            filled *= 2;
        }
    }
}

/* A point with a NaN goes to a cell past the last. */
static inline unsigned key_of(const morton_grid *grid, float4 centre) {
    if (has_nan(centre))
        return 1U << grid->bits;
    const int4 cell = __builtin_convertvector((centre - grid->corner) * grid->cells_per_m, int4);
    return grid->keys[0][cell[0]] | grid->keys[1][cell[1]] | grid->keys[2][cell[2]];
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

/* A counting sort into the BVH's points, from index `first` on. starts: [cells + 3], all zero on entry. */
static void sort_into_cells(tree_builder *builder, source from, const morton_grid *grid, int first, int *starts) {
    unsigned *keys = builder->keys.at;
    float4 *to = (float4 *)builder->bvh->points.at;
    starts[0] = starts[1] = first;
    for (int i = 0; i < from.count; i++) {
        const unsigned key = key_of(grid, centre_at(&from, i));
        keys[i] = key;
        starts[key + 2]++;
    }
    for (int cell = 0; cell < 1 << grid->bits; cell++)
        starts[cell + 2] += starts[cell + 1];
    for (int i = 0; i < from.count; i++)
        keys[i] = (unsigned)starts[keys[i] + 1]++;
    for (int i = 0; i < from.count; i++) {
        if (i + PREFETCH_DISTANCE < from.count)
            __builtin_prefetch(&to[keys[i + PREFETCH_DISTANCE]], 1);
        to[keys[i]] = point_at(&from, i);
    }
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

static cw_status add_sorted(tree_builder *builder, source from, const extent *box, int first, cw_point_filter *filter,
                            void *user) {
    morton_grid grid;
    size_grid(&grid, box, from.count);
    const int cells = 1 << grid.bits;
    int *starts = calloc((size_t)cells + 3, sizeof *starts);
    CW_NEED(starts);
    sort_into_cells(builder, from, &grid, first, starts);
    if (filter)
        filter_cells(builder->bvh->points.at, starts, cells, filter, user);
    const cw_status status = starts[cells] > first ? add_cells(builder, starts, cells) : CW_OK;
    free(starts);
    return status;
}

static cw_status add_points(tree_builder *builder, int first, int count) {
    const cw_point *points = builder->bvh->points.at + first;
    extent box = {*(const float4 *)points, *(const float4 *)points};
    for (int i = 1; i < count; i++)
        widen(&box, *(const float4 *)points[i].at);
    const cw_vec3 sides = sides_of(&box);
    const double span = sides.at[cw_largest_axis(sides)];
    if (span > LEAF_SPAN_M || (count > LEAF_POINTS && span > COINCIDENT_M)) {
        CW_RESERVE(&builder->scratch, builder->spare, count);
        const float *copy = memcpy(builder->spare.at, points, (size_t)count * sizeof *points);
        const source cell = {.xyz = copy, .radii = copy + 3, .stride = 4, .radius_stride = 4, .count = count};
        return add_sorted(builder, cell, &box, first, NULL, NULL);
    }
    cw_bvh_row leaf = {.first = first, .count = count, .pad = box.high[3]};
    const cw_vec3 pad = cw_vec(leaf.pad, leaf.pad, leaf.pad);
    set_bounds(&leaf, cw_sub(vec_of(box.low), pad), cw_add(vec_of(box.high), pad));
    memcpy(leaf.witness, points[count / 2].at, sizeof leaf.witness);
    builder->bvh->points.count = first + count; /* Leaves are added in the order of their points. */
    return add_leaf(builder, leaf);
}

static cw_status add_cloud(tree_builder *builder, source from, cw_point_filter *filter, void *user, cw_error *error) {
    extent box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int i = 0; i < from.count; i++)
        widen(&box, point_at(&from, i));
    if (box.low[0] > box.high[0] || box.low[1] > box.high[1] || box.low[2] > box.high[2])
        return CW_OK;
    if (!cw_is_within_max_length(vec_of(box.low)) || !cw_is_within_max_length(vec_of(box.high)) ||
        box.high[3] > CW_MAX_LENGTH_M)
        return CW_REFUSE(error, "a point or its radius is infinite, or beyond %g m", CW_MAX_LENGTH_M);
    CW_RESERVE(builder->arena, builder->bvh->points, (size_t)from.count + 8);
    CW_RESERVE(&builder->scratch, builder->keys, from.count);
    memset(builder->bvh->points.at + from.count, 0, 8 * sizeof(cw_point));
    return add_sorted(builder, from, &box, 0, filter, user);
}

cw_status cw_bvh_of_cloud(cw_arena *arena, const cw_cloud *cloud, double least_radius_m, cw_point_filter *filter,
                          void *user, cw_bvh *bvh, cw_error *error) {
    *bvh = (cw_bvh){0};
    if (!cloud || cloud->count < 0 || (cloud->count > 0 && !cloud->xyz) || (cloud->stride != 0 && cloud->stride < 3))
        return CW_REFUSE(error, "a cloud needs its points, at a stride of at least 3");
    const source from = {.xyz = cloud->xyz,
                         .radii = cloud->radii,
                         .stride = cloud->stride ? (size_t)cloud->stride : 3,
                         .radius_stride = 1,
                         .least_radius = (float)(least_radius_m * (1 + FLT_EPSILON)),
                         .count = cloud->count};
    tree_builder b = {arena, bvh};
    const cw_status status = add_cloud(&b, from, filter, user, error);
    cw_arena_free(&b.scratch);
    return status;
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
