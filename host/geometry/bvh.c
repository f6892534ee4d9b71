/* A cloud is sorted into cells in the order of a binary tree over them. That takes two passes over the points where
 * splitting at medians would take a dozen. A cell that is still too wide or too full is sorted in its turn. */
#include "geometry/bvh.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/partition.h"

#define LEAF_SPAN_M 0.06
enum { LEAF_POINTS = 512, MOST_BITS = 18, AXIS_BITS = 8, AHEAD = 32 };

typedef float float4 __attribute__((vector_size(16), aligned(4), may_alias));
typedef int int4 __attribute__((vector_size(16)));

typedef struct extent {
    float4 low, high;
} extent;

/* A grid of 2^bits cells. A cell's key has a bit for each halving, the first highest. */
typedef struct lattice {
    int bits;
    float4 corner, cells_per_m;
    unsigned keys[3][1 << AXIS_BITS];
} lattice;

/* Points as they were given, or as they were sorted before. */
typedef struct source {
    const float *xyz, *radii;
    size_t stride, radius_stride;
    float least_radius;
    int count;
} source;

typedef struct builder {
    cw_arena *arena;
    cw_bvh *bvh;
    cw_arena scratch;
    CW_LIST(cw_point) spare;
    CW_LIST(unsigned) keys;
} builder;

static inline float4 centre_at(const source *s, int i) {
    const float *p = s->xyz + i * s->stride;
    return i + 1 < s->count ? (float4)((int4) * (const float4 *)p & (int4){-1, -1, -1, 0})
                            : (float4){p[0], p[1], p[2], 0};
}

static inline float4 point_at(const source *s, int i) {
    const bool has_own = s->radii && s->radii[i * s->radius_stride] > s->least_radius;
    return centre_at(s, i) + (float4){0, 0, 0, has_own ? s->radii[i * s->radius_stride] : s->least_radius};
}

static inline bool has_nan(float4 p) { return __builtin_isunordered(p[0], p[1]) | __builtin_isnan(p[2]); }

/* A NaN leaves it as it was. */
static inline void widen(extent *e, float4 point) {
#ifdef __SSE__
    e->low = __builtin_ia32_minps(point, e->low);
    e->high = __builtin_ia32_maxps(point, e->high);
#else
    for (int k = 0; k < 4; k++) {
        e->low[k] = fminf(point[k], e->low[k]);
        e->high[k] = fmaxf(point[k], e->high[k]);
    }
#endif
}

static cw_vec3 vec_of(float4 p) { return cw_vec(p[0], p[1], p[2]); }
static cw_vec3 sides_of(const extent *e) { return cw_sub(vec_of(e->high), vec_of(e->low)); }

static void lay_out(lattice *l, const extent *e, int count) {
    int order[MOST_BITS];
    int axis_bits[3] = {0};
    cw_vec3 cell = sides_of(e);
    for (l->bits = 0; l->bits < MOST_BITS && 1 << l->bits < count; l->bits++) {
        const int axis = cw_largest_axis(cell);
        const bool is_fine = cell.at[axis] <= LEAF_SPAN_M && count >> l->bits <= LEAF_POINTS / 4;
        if (l->bits > 0 && (axis_bits[axis] == AXIS_BITS || is_fine))
            break;
        order[l->bits] = axis;
        axis_bits[axis]++;
        cell.at[axis] /= 2;
    }
    l->corner = e->low;
    l->cells_per_m = (float4){0};
    for (int axis = 0; axis < 3; axis++) {
        if (axis_bits[axis])
            l->cells_per_m[axis] = (float)(0.9999 / cw_max(cell.at[axis], 1e-30));
        l->keys[axis][0] = 0;
        for (int bit = l->bits - 1, filled = 1; bit >= 0; bit--) {
            if (order[bit] != axis)
                continue;
            for (int i = 0; i < filled; i++)
                l->keys[axis][filled + i] = l->keys[axis][i] | 1U << (l->bits - 1 - bit);
            filled *= 2;
        }
    }
}

/* A point with a NaN goes to a cell past the last. */
static inline unsigned key_of(const lattice *l, float4 centre) {
    if (has_nan(centre))
        return 1U << l->bits;
    const int4 cell = __builtin_convertvector((centre - l->corner) * l->cells_per_m, int4);
    return l->keys[0][cell[0]] | l->keys[1][cell[1]] | l->keys[2][cell[2]];
}

/* Outward, by more than the rounding to a float. */
static void set_bounds(cw_bvh_row *node, cw_vec3 low, cw_vec3 high) {
    for (int k = 0; k < 3; k++) {
        node->low[k] = (float)(low.at[k] - FLT_EPSILON * fabs(low.at[k]));
        node->high[k] = (float)(high.at[k] + FLT_EPSILON * fabs(high.at[k]));
    }
    node->span = (float)cw_max(cw_max(high.x - low.x, high.y - low.y), high.z - low.z);
}

static cw_status add_leaf(builder *b, cw_bvh_row leaf) {
    uint64_t words[4];
    memcpy(words, &leaf, sizeof words);
    b->bvh->hash = (b->bvh->hash ^ (words[0] + 3 * words[1] + 5 * words[2]) ^ (unsigned)leaf.count) * 0x100000001b3U;
    leaf.skip = b->bvh->nodes.count + 1;
    CW_PUSH(b->arena, b->bvh->nodes, leaf);
    return CW_OK;
}

/* Its two subtrees follow it. */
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

static cw_status add_points(builder *b, int first, int count);

/* starts: [cells + 1], where each cell's points begin. */
static cw_status add_cells(builder *b, const int *starts, int cells) {
    for (; cells > 1 && (starts[cells / 2] == starts[0] || starts[cells / 2] == starts[cells]); cells /= 2)
        if (starts[cells / 2] == starts[0])
            starts += cells / 2;
    if (cells == 1)
        return add_points(b, starts[0], starts[1] - starts[0]);
    const int node = b->bvh->nodes.count;
    CW_PUSH(b->arena, b->bvh->nodes, (cw_bvh_row){0});
    CW_TRY(add_cells(b, starts, cells / 2));
    CW_TRY(add_cells(b, starts + cells / 2, cells / 2));
    close_node(b->bvh, node);
    return CW_OK;
}

/* starts: [cells + 3], all zero. The points end up from `first` on among the swarm's. */
static void sort_into_cells(builder *b, source from, const lattice *l, int first, int *starts) {
    unsigned *keys = b->keys.at;
    float4 *to = (float4 *)b->bvh->points.at;
    starts[0] = starts[1] = first;
    for (int i = 0; i < from.count; i++)
        starts[(keys[i] = key_of(l, centre_at(&from, i))) + 2]++;
    for (int cell = 0; cell < 1 << l->bits; cell++)
        starts[cell + 2] += starts[cell + 1];
    for (int i = 0; i < from.count; i++)
        keys[i] = (unsigned)starts[keys[i] + 1]++;
    for (int i = 0; i < from.count; i++) {
        if (i + AHEAD < from.count)
            __builtin_prefetch(&to[keys[i + AHEAD]], 1);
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

static cw_status add_sorted(builder *b, source from, const extent *e, int first, cw_point_filter *filter, void *user) {
    lattice l;
    lay_out(&l, e, from.count);
    const int cells = 1 << l.bits;
    int *starts = calloc((size_t)cells + 3, sizeof *starts);
    CW_NEED(starts);
    sort_into_cells(b, from, &l, first, starts);
    if (filter)
        filter_cells(b->bvh->points.at, starts, cells, filter, user);
    const cw_status status = starts[cells] > first ? add_cells(b, starts, cells) : CW_OK;
    free(starts);
    return status;
}

static cw_status add_points(builder *b, int first, int count) {
    const cw_point *points = b->bvh->points.at + first;
    extent e = {*(const float4 *)points, *(const float4 *)points};
    for (int i = 1; i < count; i++)
        widen(&e, *(const float4 *)points[i].at);
    const cw_vec3 sides = sides_of(&e);
    const double span = sides.at[cw_largest_axis(sides)];
    if (span > LEAF_SPAN_M || (count > LEAF_POINTS && span > 1e-6)) {
        CW_RESERVE(&b->scratch, b->spare, count);
        const float *copy = memcpy(b->spare.at, points, (size_t)count * sizeof *points);
        return add_sorted(b, (source){copy, copy + 3, 4, 4, 0, count}, &e, first, NULL, NULL);
    }
    cw_bvh_row leaf = {.first = first, .count = count, .pad = e.high[3]};
    const cw_vec3 pad = cw_vec(leaf.pad, leaf.pad, leaf.pad);
    set_bounds(&leaf, cw_sub(vec_of(e.low), pad), cw_add(vec_of(e.high), pad));
    memcpy(leaf.witness, points[count / 2].at, sizeof leaf.witness);
    return add_leaf(b, leaf);
}

static cw_status add_cloud(builder *b, source from, cw_point_filter *filter, void *user, cw_error *error) {
    extent e = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (int i = 0; i < from.count; i++)
        widen(&e, point_at(&from, i));
    if (e.low[0] > e.high[0] || e.low[1] > e.high[1] || e.low[2] > e.high[2])
        return CW_OK;
    if (!cw_is_within_max_length(vec_of(e.low)) || !cw_is_within_max_length(vec_of(e.high)) ||
        e.high[3] > CW_MAX_LENGTH_M)
        return CW_REFUSE(error, "a point or its radius is infinite, or beyond %g m", CW_MAX_LENGTH_M);
    CW_RESERVE(b->arena, b->bvh->points, (size_t)from.count + 8);
    CW_RESERVE(&b->scratch, b->keys, from.count);
    memset(b->bvh->points.at + from.count, 0, 8 * sizeof(cw_point));
    return add_sorted(b, from, &e, 0, filter, user);
}

cw_status cw_bvh_of_cloud(cw_arena *arena, const cw_cloud *cloud, double least_radius_m, cw_point_filter *filter,
                          void *user, cw_bvh *bvh, cw_error *error) {
    *bvh = (cw_bvh){0};
    if (!cloud || cloud->count < 0 || (cloud->count > 0 && !cloud->xyz) || (cloud->stride != 0 && cloud->stride < 3))
        return CW_REFUSE(error, "a cloud needs its points, at a stride of at least 3");
    const source from = {cloud->xyz,
                         cloud->radii,
                         cloud->stride ? (size_t)cloud->stride : 3,
                         1,
                         (float)(least_radius_m * (1 + FLT_EPSILON)),
                         cloud->count};
    builder b = {arena, bvh};
    const cw_status status = add_cloud(&b, from, filter, user, error);
    cw_arena_free(&b.scratch);
    return status;
}

static cw_status add_boxes(builder *b, const cw_bounds *boxes, cw_item *items, int count) {
    if (count == 1) {
        cw_bvh_row leaf = {.first = items->index, .count = b->bvh->triangles ? CW_HOLDS_TRIANGLE : 0};
        set_bounds(&leaf, boxes[items->index].low, boxes[items->index].high);
        CW_TRY(add_leaf(b, leaf));
        if (b->bvh->triangles)
            b->bvh->nodes.at[b->bvh->nodes.count++ - 1].skip++;
        return CW_OK;
    }
    const int node = b->bvh->nodes.count++;
    cw_partition(items, count, count / 2);
    CW_TRY(add_boxes(b, boxes, items, count / 2));
    CW_TRY(add_boxes(b, boxes, items + count / 2, count - count / 2));
    close_node(b->bvh, node);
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
    const cw_status status = add_boxes(&(builder){arena, bvh}, boxes, items, count);
    free(items);
    return status;
}
