/* Finds a point's k nearest neighbours in a k-d tree, with a work-item for each point. It visits the cells in the
 * host's order and adds in the host's order, so that a roadmap is the same on every back end. */
#ifndef CW_KERNELS_NEIGHBOURS_H
#define CW_KERNELS_NEIGHBOURS_H

#include "index.h"
#include "lanes.h"

#ifdef KERNEL_nearest_points
#pragma OPENCL FP_CONTRACT OFF
#endif

typedef struct neighbour_query {
    cw_neighbours_row row; /* Its bound2, the squared search radius, falls as neighbours are found. */
    __global const cw_kd_cell *cells;
    __global const float *boxes, *points, *periods;
    __global const int *ids;
    __global const float *point;
    __global cw_neighbour *found; /* [k], nearest first. */
    int count;
} neighbour_query;

/* The distance along an axis, or around its other side where that is shorter. */
INLINE float8 wrapped(float8 gap, float8 period) { return min(fabs(period - gap), gap); }

/* The squared distance to the cell's box, times box_scale. Above 1, that makes the search approximate. */
INLINE float cell_distance2(const neighbour_query *query, int cell) {
    __global const float *low = query->boxes + 2 * (size_t)cell * query->row.width;
    float8 sum = 0;
    for (int i = 0; i < query->row.width; i += 8) {
        const float8 from = vload8(0, low + i);
        const float8 to = vload8(0, low + query->row.width + i);
        const float8 off_centre = fabs(vload8(0, query->point + i) - 0.5F * (from + to));
        const float8 gap = max(wrapped(off_centre, vload8(0, query->periods + i)) - 0.5F * (to - from), 0.0F);
        sum += gap * gap;
    }
    const float4 four = sum.lo + sum.hi;
    const float2 two = four.lo + four.hi;
    return (two.x + two.y) * query->row.box_scale;
}

INLINE void insert_neighbour(neighbour_query *query, __global const int *id, float distance2) {
    if (!(distance2 < query->row.bound2))
        return;
    int place = query->count < query->row.k ? query->count++ : query->row.k - 1;
    for (; place > 0 && query->found[place - 1].distance2 > distance2; place--)
        query->found[place] = query->found[place - 1];
    const cw_neighbour neighbour = {*id, distance2};
    query->found[place] = neighbour;
    if (query->count == query->row.k)
        query->row.bound2 = query->found[query->row.k - 1].distance2;
}

/* Spare slots among the last eight hold points that are too far to be found. */
INLINE void scan_leaf(neighbour_query *query, __global const cw_kd_cell *cell) {
    __global const float *points = query->points + (size_t)cell->leaf * CW_LEAF_SLOTS * query->row.dimension;
    for (int first = 0; first < cell->count; first += 8) {
        float8 sum = 0;
        for (int i = 0; i < query->row.dimension; i++) {
            float8 gap = vload8(0, points + i * CW_LEAF_SLOTS + first) - query->point[i];
            if (query->row.wraps)
                gap = wrapped(fabs(gap), query->periods[i]);
            sum += gap * gap;
        }
        const float4 four = min(sum.lo, sum.hi);
        if (!(min(min(four.x, four.y), min(four.z, four.w)) < query->row.bound2))
            continue;
        NOT_UNROLLED
        for (int slot = first; slot < first + 8; slot++) {
            insert_neighbour(query, query->ids + (size_t)cell->leaf * CW_LEAF_SLOTS + slot, sum.s0);
            sum = sum.s12345670;
        }
    }
}

/* The walk has no stack. `pending` has a bit for each level above the cell, set if its farther child is still to be
 * looked at. Returns false if the tree has more levels than that has bits. */
INLINE bool find_neighbours(neighbour_query *query) {
    ulong pending = 0;
    int cell = 0;
    for (bool is_near = true;;) {
        const int children = query->cells[cell].children;
        if (is_near && children) {
            if (pending >> 63)
                return false;
            const float first = cell_distance2(query, children);
            const float second = cell_distance2(query, children + 1);
            cell = children + (second < first);
            pending = pending << 1 | (max(first, second) < query->row.bound2);
            is_near = min(first, second) < query->row.bound2;
            continue;
        }
        if (is_near)
            scan_leaf(query, &query->cells[cell]);
        if (!pending)
            return true;
        for (; !(pending & 1); pending >>= 1)
            cell = query->cells[cell].parent;
        pending ^= 1;
        cell = ((cell - 1) ^ 1) + 1; /* Its sibling. */
        is_near = cell_distance2(query, cell) < query->row.bound2;
    }
}

#endif
