/* A cloud is sorted into cells in the order of a binary tree over them. That takes two passes over the points where
 * splitting at medians would take a dozen. A cell that is still too wide or too full is sorted in its turn. */
#include "model/swarm.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/partition.h"

#define LEAF_SPAN_M 0.04F
enum { LEAF_POINTS = 512, MOST_BITS = 18, AXIS_BITS = 8 };

typedef float float4 __attribute__((vector_size(16), aligned(4), may_alias));
typedef int int4 __attribute__((vector_size(16)));

typedef struct extent {
    cw_point low, high;
} extent;

/* A grid of 2^bits cells. A cell's key has a bit for each halving, the first highest. */
typedef struct lattice {
    int bits;
    float4 corner, cells_per_m;
    unsigned keys[3][1 << AXIS_BITS];
} lattice;

typedef struct builder {
    cw_arena *arena;
    cw_swarm *swarm;
    cw_point *spare; /* As many as the points. */
} builder;

static extent extent_of(const cw_point *points, int count) {
    extent e = {points[0], points[0]};
    for (int i = 1; i < count; i++)
#pragma omp simd
        for (int k = 0; k < 4; k++) {
            e.low.at[k] = points[i].at[k] < e.low.at[k] ? points[i].at[k] : e.low.at[k];
            e.high.at[k] = points[i].at[k] > e.high.at[k] ? points[i].at[k] : e.high.at[k];
        }
    return e;
}

static cw_vec3 sides_of(const extent *e) { return cw_sub(cw_vec_of(e->high.at), cw_vec_of(e->low.at)); }

static void lay_out(lattice *l, const extent *e, int count) {
    int order[MOST_BITS], axis_bits[3] = {0};
    cw_vec3 cell = sides_of(e);
    for (l->bits = 0; l->bits < MOST_BITS && 1 << l->bits < count; l->bits++) {
        const int axis = cw_largest_axis(cell);
        const bool is_fine = cell.at[axis] <= LEAF_SPAN_M && count >> l->bits <= LEAF_POINTS / 4;
        if (l->bits > 0 && (axis_bits[axis] == AXIS_BITS || is_fine)) break;
        order[l->bits] = axis, axis_bits[axis]++, cell.at[axis] /= 2;
    }
    l->corner = *(const float4 *)e->low.at, l->cells_per_m = (float4){0};
    for (int axis = 0; axis < 3; axis++) {
        if (axis_bits[axis]) l->cells_per_m[axis] = (float)(0.9999 / cw_max(cell.at[axis], 1e-30));
        l->keys[axis][0] = 0;
        for (int bit = l->bits - 1, filled = 1; bit >= 0; bit--) {
            if (order[bit] != axis) continue;
            for (int i = 0; i < filled; i++) l->keys[axis][filled + i] = l->keys[axis][i] | 1U << (l->bits - 1 - bit);
            filled *= 2;
        }
    }
}

static inline unsigned key_of(const lattice *l, const cw_point *point) {
    const int4 cell = __builtin_convertvector((*(const float4 *)point->at - l->corner) * l->cells_per_m, int4);
    return l->keys[0][cell[0]] | l->keys[1][cell[1]] | l->keys[2][cell[2]];
}

/* Outward, by more than the rounding to a float. */
static void set_bounds(cw_swarm_row *node, cw_vec3 low, cw_vec3 high) {
    for (int k = 0; k < 3; k++) {
        node->low[k] = (float)(low.at[k] - FLT_EPSILON * fabs(low.at[k]));
        node->high[k] = (float)(high.at[k] + FLT_EPSILON * fabs(high.at[k]));
    }
    node->span = (float)cw_max(cw_max(high.x - low.x, high.y - low.y), high.z - low.z);
}

static cw_status add_leaf(builder *b, cw_swarm_row leaf) {
    uint64_t words[4];
    memcpy(words, &leaf, sizeof words);
    b->swarm->hash =
        (b->swarm->hash ^ (words[0] + 3 * words[1] + 5 * words[2]) ^ (unsigned)leaf.count) * 0x100000001b3U;
    leaf.skip = b->swarm->nodes.count + 1;
    CW_PUSH(b->arena, b->swarm->nodes, leaf);
    return CW_OK;
}

/* Its two subtrees follow it. */
static void close_node(cw_swarm *swarm, int index) {
    cw_swarm_row *node = &swarm->nodes.at[index];
    const cw_swarm_row *a = node + 1, *b = &swarm->nodes.at[a->skip];
    *node = (cw_swarm_row){.skip = swarm->nodes.count};
    for (int k = 0; k < 3; k++) {
        node->low[k] = a->low[k] < b->low[k] ? a->low[k] : b->low[k];
        node->high[k] = a->high[k] > b->high[k] ? a->high[k] : b->high[k];
        node->span = (float)cw_max(node->span, node->high[k] - node->low[k]);
    }
}

static cw_status add_points(builder *b, const cw_point *from, int first, int count);

/* starts: [cells + 1], where each cell's points begin. */
static cw_status add_cells(builder *b, const int *starts, int cells) {
    for (; cells > 1 && (starts[cells / 2] == starts[0] || starts[cells / 2] == starts[cells]); cells /= 2)
        if (starts[cells / 2] == starts[0]) starts += cells / 2;
    if (cells == 1) return add_points(b, b->swarm->points.at + starts[0], starts[0], starts[1] - starts[0]);
    const int node = b->swarm->nodes.count;
    CW_PUSH(b->arena, b->swarm->nodes, (cw_swarm_row){0});
    CW_TRY(add_cells(b, starts, cells / 2));
    CW_TRY(add_cells(b, starts + cells / 2, cells / 2));
    close_node(b->swarm, node);
    return CW_OK;
}

static cw_status sort_into_cells(builder *b, const cw_point *from, int first, int count, const extent *e) {
    lattice l;
    lay_out(&l, e, count);
    const int cells = 1 << l.bits;
    int *starts = calloc((size_t)cells + 2, sizeof *starts);
    CW_NEED(starts);
    cw_point *to = b->swarm->points.at;
    if (from == to + first) from = memcpy(b->spare, from, (size_t)count * sizeof *from);
    starts[0] = starts[1] = first;
    for (int i = 0; i < count; i++) starts[key_of(&l, &from[i]) + 2]++;
    for (int cell = 0; cell < cells; cell++) starts[cell + 2] += starts[cell + 1];
    for (int i = 0; i < count; i++) to[starts[key_of(&l, &from[i]) + 1]++] = from[i];
    const cw_status status = add_cells(b, starts, cells);
    free(starts);
    return status;
}

/* They end up from `first` on among the swarm's. */
static cw_status add_points(builder *b, const cw_point *from, int first, int count) {
    const extent e = extent_of(from, count);
    const cw_vec3 sides = sides_of(&e);
    const double span = sides.at[cw_largest_axis(sides)];
    if (span > LEAF_SPAN_M || (count > LEAF_POINTS && span > 1e-6)) return sort_into_cells(b, from, first, count, &e);
    if (from != b->swarm->points.at + first) memcpy(b->swarm->points.at + first, from, (size_t)count * sizeof *from);
    cw_swarm_row leaf = {.first = first, .count = count, .pad = e.high.at[3]};
    const cw_vec3 pad = cw_vec(leaf.pad, leaf.pad, leaf.pad);
    set_bounds(&leaf, cw_sub(cw_vec_of(e.low.at), pad), cw_add(cw_vec_of(e.high.at), pad));
    memcpy(leaf.witness, from[count / 2].at, sizeof leaf.witness);
    return add_leaf(b, leaf);
}

cw_status cw_swarm_of_points(cw_arena *arena, cw_point *points, int count, cw_swarm *swarm) {
    *swarm = (cw_swarm){0};
    if (count == 0) return CW_OK;
    CW_RESERVE(arena, swarm->points, count);
    CW_RESERVE(arena, swarm->nodes, count / 12);
    swarm->points.count = count;
    return add_points(&(builder){arena, swarm, points}, points, 0, count);
}

static cw_status add_boxes(builder *b, const cw_bounds *boxes, cw_item *items, int count) {
    if (count == 1) {
        cw_swarm_row leaf = {0};
        set_bounds(&leaf, boxes[items->index].low, boxes[items->index].high);
        return add_leaf(b, leaf);
    }
    const int node = b->swarm->nodes.count++;
    cw_partition(items, count, count / 2);
    CW_TRY(add_boxes(b, boxes, items, count / 2));
    CW_TRY(add_boxes(b, boxes, items + count / 2, count - count / 2));
    close_node(b->swarm, node);
    return CW_OK;
}

cw_status cw_swarm_of_boxes(cw_arena *arena, const cw_bounds *boxes, int count, cw_swarm *swarm) {
    if (count == 0) return CW_OK;
    CW_RESERVE(arena, swarm->nodes, 2 * (size_t)count);
    cw_item *items = malloc((size_t)count * sizeof *items);
    CW_NEED(items);
    for (int i = 0; i < count; i++) items[i] = (cw_item){cw_centre(&boxes[i]), i};
    const cw_status status = add_boxes(&(builder){arena, swarm, NULL}, boxes, items, count);
    free(items);
    return status;
}
