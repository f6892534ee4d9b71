/* A counting sort of points into grid cells. Points are counted and placed by their cell's row-major index, which SIMD
 * computes far faster than a Morton code. Only the prefix sum over the cells goes in Morton order. Each pass computes
 * the indices anew, since that is faster than storing them all. */
#include "geometry/morton_sort.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "base/simd.h"

enum {
    BLOCK = 512, /* The points whose indices are computed together, and stay in the first-level cache. */
    GROUP = 8,   /* The points that are all loaded before any is stored, so that no load waits for a store's address. */
    LINE_POINTS = 4,       /* Sorted points in a cache line. */
    SECOND_LEVEL = 2,      /* The locality with which a prefetch leaves the first-level cache alone. */
    PREFETCH_BYTES = 8192, /* The CPU's own prefetcher does not keep up with a cloud that is larger than the cache. */
    LOW_BITS = CW_MAX_GRID_BITS / 2 /* A Morton code is converted in two halves, to keep the tables small. */
};

typedef float float4 __attribute__((vector_size(16), aligned(4), may_alias));
typedef int int4 __attribute__((vector_size(16), aligned(4), may_alias));

/* Each layout of the points gets its own inlined loops. */
typedef enum layout {
    XYZ,     /* A stride of 3, and one radius for all. */
    GENERAL, /* Any view. */
    PACKED   /* An array of cw_point, which has no NaN. */
} layout;

/* Converts a position to a row-major index. */
typedef struct indexer {
    float corner[3], cells_per_m[3];
    int shifts[3];
    int cells; /* This is also the index of a point that has a NaN. */
} indexer;

static cw_point_view view_of(const cw_point *points, int count) {
    return (cw_point_view){.xyz = points->at, .stride = 4, .count = count};
}

static layout layout_of(const cw_point_view *view) { return view->stride == 3 && !view->radii ? XYZ : GENERAL; }

CW_INLINE const float *address_of(const cw_point_view *view, layout kind, int i) {
    return view->xyz + i * (kind == XYZ ? 3 : view->stride);
}

/* The fourth float is whatever follows the point, so this must not be used on a view's last point. */
CW_INLINE float4 load_wide(const cw_point_view *view, layout kind, int i) {
    return *(const float4 *)address_of(view, kind, i);
}

CW_INLINE float4 load_narrow(const cw_point_view *view, layout kind, int i) {
    const float *p = address_of(view, kind, i);
    return kind == PACKED ? load_wide(view, kind, i) : (float4){p[0], p[1], p[2], 0};
}

CW_INLINE void prefetch_after(const cw_point_view *view, layout kind, int i) {
    __builtin_prefetch((const char *)address_of(view, kind, i) + PREFETCH_BYTES);
}

CW_INLINE float4 with_radius(const cw_point_view *view, layout kind, int i, float4 loaded) {
    if (kind == PACKED)
        return loaded;
    const bool has_own = kind == GENERAL && view->radii && view->radii[i] > view->least_radius;
    const float radius = has_own ? view->radii[i] : view->least_radius;
    return (float4)((int4)loaded & (int4){-1, -1, -1, 0}) + (float4){0, 0, 0, radius};
}

/* These return b in the lanes where a is NaN. */
#ifdef __SSE__
CW_INLINE float4 least(float4 a, float4 b) { return __builtin_ia32_minps(a, b); }
CW_INLINE float4 greatest(float4 a, float4 b) { return __builtin_ia32_maxps(a, b); }
#else
CW_INLINE float4 least(float4 a, float4 b) { return (float4)(((a < b) & (int4)a) | (~(a < b) & (int4)b)); }
CW_INLINE float4 greatest(float4 a, float4 b) { return (float4)(((a > b) & (int4)a) | (~(a > b) & (int4)b)); }
#endif

/* Keeps four ranges, so that no comparison waits for the one before. */
CW_INLINE cw_point_range range_of(cw_point_view view, layout kind) {
    const float4 far = {INFINITY, INFINITY, INFINITY, INFINITY};
    float4 low[] = {far, far, far, far};
    float4 high[] = {-far, -far, -far, -far};
    int i = 0;
    for (; i < view.count - 4; i += 4) {
        prefetch_after(&view, kind, i);
        for (int k = 0; k < 4; k++) {
            const float4 loaded = load_wide(&view, kind, i + k);
            const float4 point = kind == XYZ ? loaded : with_radius(&view, kind, i + k, loaded);
            low[k] = least(point, low[k]);
            high[k] = greatest(point, high[k]);
        }
    }
    for (int k = 0; k < 4 && view.count > 0; k++) {
        const int last = k < view.count - i ? i + k : i;
        const float4 point = with_radius(&view, kind, last, load_narrow(&view, kind, last));
        low[k] = least(point, low[k]);
        high[k] = greatest(point, high[k]);
    }
    cw_point_range range;
    *(float4 *)range.low.at = least(least(low[0], low[1]), least(low[2], low[3]));
    *(float4 *)range.high.at = greatest(greatest(high[0], high[1]), greatest(high[2], high[3]));
    if (kind == XYZ)
        range.low.at[3] = range.high.at[3] = view.least_radius;
    return range;
}

CW_CLONED static cw_point_range range_of_view(const cw_point_view *view) {
    return layout_of(view) == XYZ ? range_of(*view, XYZ) : range_of(*view, GENERAL);
}

cw_point_range cw_range_of_view(const cw_point_view *view) { return range_of_view(view); }

CW_INLINE void prefetch_group(const float4 *points) {
    for (int k = 0; k < GROUP; k += LINE_POINTS)
        __builtin_prefetch((const char *)(points + k) + PREFETCH_BYTES, 0, SECOND_LEVEL);
}

/* The last group may overlap the one before, which spares a loop over the remainder. */
CW_CLONED static cw_point_range range_of_groups(const cw_point *points, int count) {
    enum { FLOATS = 4 * GROUP };
    float low[FLOATS], high[FLOATS];
#pragma omp simd
    for (int k = 0; k < FLOATS; k++) {
        low[k] = INFINITY;
        high[k] = -INFINITY;
    }
    for (int i = 0; i < count; i += GROUP) {
        const float *group = (const float *)(points + (i < count - GROUP ? i : count - GROUP));
        prefetch_group((const float4 *)group);
#pragma omp simd
        for (int k = 0; k < FLOATS; k++) {
            low[k] = cw_float_min(low[k], group[k]);
            high[k] = cw_float_max(high[k], group[k]);
        }
    }
    float4 lows = *(float4 *)low;
    float4 highs = *(float4 *)high;
    for (int k = 4; k < FLOATS; k += 4) {
        lows = least(*(float4 *)(low + k), lows);
        highs = greatest(*(float4 *)(high + k), highs);
    }
    cw_point_range range;
    *(float4 *)range.low.at = lows;
    *(float4 *)range.high.at = highs;
    return range;
}

cw_point_range cw_range_of_points(const cw_point *points, int count) {
    return count < GROUP ? range_of(view_of(points, count), PACKED) : range_of_groups(points, count);
}

static indexer make_indexer(const cw_morton_grid *grid) {
    indexer made = {.cells = 1 << grid->bits};
    memcpy(made.corner, grid->corner, sizeof made.corner);
    memcpy(made.cells_per_m, grid->cells_per_m, sizeof made.cells_per_m);
    for (int halving = 0; halving < grid->bits; halving++)
        for (int axis = grid->axes[halving] + 1; axis < 3; axis++)
            made.shifts[axis]++;
    return made;
}

#define JOIN(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)

/* Each vector holds two points, which are four apart. */
CW_INLINE void index_group(const indexer *grid, layout kind, const cw_float8 pairs[4], int *indices) {
    const cw_float8 xy01 = JOIN(pairs[0], pairs[1], 0, 8, 1, 9, 4, 12, 5, 13);
    const cw_float8 xy23 = JOIN(pairs[2], pairs[3], 0, 8, 1, 9, 4, 12, 5, 13);
    const cw_float8 z01 = JOIN(pairs[0], pairs[1], 2, 10, 3, 11, 6, 14, 7, 15);
    const cw_float8 z23 = JOIN(pairs[2], pairs[3], 2, 10, 3, 11, 6, 14, 7, 15);
    const cw_float8 along[] = {JOIN(xy01, xy23, 0, 1, 8, 9, 4, 5, 12, 13), JOIN(xy01, xy23, 2, 3, 10, 11, 6, 7, 14, 15),
                               JOIN(z01, z23, 0, 1, 8, 9, 4, 5, 12, 13)};
    cw_float8 cell[3];
    for (int k = 0; k < 3; k++)
        cell[k] = (along[k] - grid->corner[k]) * grid->cells_per_m[k];
    cw_int8 is_valid = ~(cw_int8){0};
    if (kind != PACKED)
        is_valid = cell[0] + cell[1] + cell[2] >= 0; /* It is false only for a NaN. */
    cw_int8 index =
        __builtin_convertvector((cw_float8)((cw_int8)cell[0] & is_valid), cw_int8) | (grid->cells & ~is_valid);
    for (int k = 1; k < 3; k++)
        index |= __builtin_convertvector((cw_float8)((cw_int8)cell[k] & is_valid), cw_int8) << grid->shifts[k];
    *(cw_int8 *)indices = index;
}

/* Fills indices, [BLOCK], for the points from `first` up to `end`. */
CW_INLINE void index_block(const cw_point_view *view, layout kind, const indexer *grid, int first, int end,
                           int *indices) {
    cw_float8 pairs[4];
    int i = first;
    for (; i < end && i < view->count - GROUP; i += GROUP) {
        if (kind != PACKED) {
            prefetch_after(view, kind, i);
            prefetch_after(view, kind, i + 4);
        }
        for (int k = 0; k < 4; k++)
            pairs[k] = JOIN(load_wide(view, kind, i + k), load_wide(view, kind, i + k + 4), 0, 1, 2, 3, 4, 5, 6, 7);
        index_group(grid, kind, pairs, indices + (i - first));
    }
    if (i >= end)
        return;
    for (int k = 0; k < 4; k++)
        pairs[k] = JOIN(load_narrow(view, kind, k < end - i ? i + k : i),
                        load_narrow(view, kind, k + 4 < end - i ? i + k + 4 : i), 0, 1, 2, 3, 4, 5, 6, 7);
    index_group(grid, kind, pairs, indices + (i - first));
}

CW_INLINE int block_end(const cw_point_view *view, int first) {
    return view->count - first < BLOCK ? view->count : first + BLOCK;
}

CW_INLINE void count_points(const cw_point_view *view, layout kind, indexer grid, int *counts) {
    memset(counts, 0, ((size_t)grid.cells + 1) * sizeof *counts);
    for (int first = 0; first < view->count; first = block_end(view, first)) {
        int indices[BLOCK];
        const int end = block_end(view, first);
        index_block(view, kind, &grid, first, end, indices);
#pragma GCC unroll 8
        for (int i = 0; i < end - first; i++)
            counts[indices[i]]++;
    }
}

/* Fills table, [1 << count], with the sum of the steps that each number's bits select. */
static void tabulate(const int *steps, int count, int *table) {
    table[0] = 0;
    for (int i = 1; i < 1 << count; i++)
        table[i] = table[i & (i - 1)] + steps[__builtin_ctz((unsigned)i)];
}

/* Replaces each cell's count in `cursors` with the index of its first point. */
static void sum_in_morton_order(const cw_morton_grid *grid, const int shifts[3], int *starts, int *cursors) {
    int steps[CW_MAX_GRID_BITS] = {0}; /* What each bit of a Morton code adds to the row-major index. */
    int next_shifts[] = {shifts[0], shifts[1], shifts[2]};
    for (int bit = 0; bit < grid->bits; bit++)
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): every axis is 0, 1 or 2. */
        steps[bit] = 1 << next_shifts[grid->axes[grid->bits - 1 - bit]]++;
    const int low_bits = grid->bits < LOW_BITS ? grid->bits : LOW_BITS;
    int of_low[1 << LOW_BITS], of_high[1 << LOW_BITS];
    tabulate(steps, low_bits, of_low);
    tabulate(steps + low_bits, grid->bits - low_bits, of_high);
    int sum = starts[0];
    for (int high = 0; high < 1 << (grid->bits - low_bits); high++) {
        int *part = cursors + of_high[high];
        for (int low = 0; low < 1 << low_bits; low++) {
            const int count = part[of_low[low]];
            *starts++ = part[of_low[low]] = sum;
            sum += count;
        }
    }
    *starts = cursors[1 << grid->bits] = sum;
}

/* Replaces each index with its point's place in `sorted`, and prefetches that place. count is a multiple of GROUP. */
CW_INLINE void reserve_places(layout kind, int *indices, int count, int *cursors, const float4 *sorted) {
    for (int i = 0; i < count; i += GROUP) {
        int *cursor_of[GROUP];
        for (int k = 0; k < GROUP; k++)
            cursor_of[k] = cursors + indices[i + k];
        for (int k = 0; k < GROUP; k++) {
            const int place = (*cursor_of[k])++;
            indices[i + k] = place;
            if (kind != PACKED)
                __builtin_prefetch(sorted + place);
        }
    }
}

CW_INLINE void place_group(const cw_point_view *view, layout kind, int first, const int *reserved, float4 *sorted) {
    float4 points[GROUP];
    int places[GROUP];
    for (int k = 0; k < GROUP; k++) {
        points[k] = with_radius(view, kind, first + k, load_wide(view, kind, first + k));
        places[k] = reserved[k];
    }
    for (int k = 0; k < GROUP; k++)
        sorted[places[k]] = points[k];
}

CW_INLINE void place_points(const cw_point_view *view, layout kind, indexer grid, int *cursors, float4 *sorted) {
    const float4 *following = sorted + cursors[grid.cells];
    for (int first = 0; first < view->count; first = block_end(view, first)) {
        int indices[BLOCK];
        const int end = block_end(view, first);
        /* A view's last point is in no group, because a wide load would read past it. */
        const int grouped = (end - first - (end == view->count)) / GROUP * GROUP;
        index_block(view, kind, &grid, first, end, indices);
        reserve_places(kind, indices, grouped, cursors, sorted);
        for (int i = 0; i < grouped; i += GROUP) {
            place_group(view, kind, first + i, indices + i, sorted);
            /* Packed points are in the cache, so those of the next sort can be fetched meanwhile. */
            if (kind == PACKED)
                prefetch_group(following + first + i);
        }
        for (int i = first + grouped; i < end; i++)
            sorted[cursors[indices[i - first]]++] = with_radius(view, kind, i, load_narrow(view, kind, i));
    }
}

CW_INLINE void sort(cw_point_view view, layout kind, const cw_morton_grid *grid, cw_point *sorted, int *starts,
                    int *cursors) {
    const indexer made = make_indexer(grid);
    count_points(&view, kind, made, cursors);
    sum_in_morton_order(grid, made.shifts, starts, cursors);
    place_points(&view, kind, made, cursors, (float4 *)sorted);
}

CW_CLONED static void sort_view(const cw_point_view *view, const cw_morton_grid *grid, cw_point *sorted, int *starts,
                                int *cursors) {
    if (layout_of(view) == XYZ)
        sort(*view, XYZ, grid, sorted, starts, cursors);
    else
        sort(*view, GENERAL, grid, sorted, starts, cursors);
}

CW_CLONED static void sort_points(const cw_point *points, int count, const cw_morton_grid *grid, cw_point *sorted,
                                  int *starts, int *cursors) {
    sort(view_of(points, count), PACKED, grid, sorted, starts, cursors);
}

void cw_sort_view(const cw_point_view *view, const cw_morton_grid *grid, cw_point *sorted, int *starts, int *cursors) {
    sort_view(view, grid, sorted, starts, cursors);
}

void cw_sort_points(const cw_point *points, int count, const cw_morton_grid *grid, cw_point *sorted, int *starts,
                    int *cursors) {
    sort_points(points, count, grid, sorted, starts, cursors);
}
