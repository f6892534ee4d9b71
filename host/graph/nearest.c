/* An incremental k-d tree for nearest-neighbour queries. Each cell keeps a tight bounding box, and each leaf stores its
 * points axis by axis, so that eight are compared at once. */
#include "graph/nearest.h"

#include "base/partition.h"
#include "base/simd.h"

enum { SLOTS = CW_LEAF_SLOTS };

/* The coordinate of an empty slot. It also sets the period of an axis that does not wrap. */
#define FAR 1e15F

/* A small rotation moves its quaternion by half its angle, so a weight of 2 gives radians. */
static double axis_weight(const cw_space *space, int axis, bool is_weighted) {
    if (axis >= space->dimension)
        return 1;
    if (is_weighted)
        return space->axes[axis].weight;
    return space->axes[axis].quaternion_part ? 2 : 1;
}

void cw_nearest_reset(cw_nearest *index, cw_arena *arena, const cw_space *space, bool is_weighted) {
    index->arena = arena;
    index->space = space;
    index->width = (space->dimension + 7) / 8 * 8;
    index->wraps = false;
    for (int i = 0; i < index->width; i++) {
        const bool wraps = i < space->dimension && space->axes[i].wraps;
        index->weights[i] = axis_weight(space, i, is_weighted);
        index->periods[i] = wraps ? (float)(2 * CW_PI * index->weights[i]) : 4 * FAR;
        index->wraps |= wraps;
    }
    index->count = index->cells.count = index->ids.count = 0;
}

void cw_nearest_point(const cw_nearest *index, const double *q, float *point) {
    double embedded[CW_MAX_JOINTS];
    cw_embed_state(index->space, q, embedded);
    for (int i = 0; i < index->width; i++)
        point[i] = i < index->space->dimension ? (float)(index->weights[i] * embedded[i]) : 0;
}

static float *box_of(const cw_nearest *index, int cell) { return index->boxes.at + 2 * (size_t)cell * index->width; }
static float *points_of(const cw_nearest *index, int leaf) {
    return index->points.at + (size_t)leaf * SLOTS * index->space->dimension;
}

static cw_status add_leaf(cw_nearest *index, int parent, int leaf) {
    const size_t leaves = (size_t)index->ids.count / SLOTS + ((size_t)leaf == (size_t)index->ids.count / SLOTS);
    CW_RESERVE(index->arena, index->ids, leaves * SLOTS);
    CW_RESERVE(index->arena, index->points, leaves * SLOTS * index->space->dimension);
    CW_RESERVE(index->arena, index->boxes, 2 * ((size_t)index->cells.count + 1) * index->width);
    index->ids.count = (int)leaves * SLOTS;
    float *box = box_of(index, index->cells.count);
    for (int i = 0; i < index->width; i++) {
        box[i] = FAR;
        box[index->width + i] = -FAR;
    }
    CW_PUSH(index->arena, index->cells, (cw_kd_cell){.parent = parent, .leaf = leaf});
    return CW_OK;
}

static void widen_box(const cw_nearest *index, int cell, const float *point) {
    float *low = box_of(index, cell);
    float *high = low + index->width;
    for (int i = 0; i < index->width; i++) {
        low[i] = point[i] < low[i] ? point[i] : low[i];
        high[i] = point[i] > high[i] ? point[i] : high[i];
    }
}

static void insert_point(cw_nearest *index, int cell, const float *point, int id) {
    const int leaf = index->cells.at[cell].leaf;
    const int slot = index->cells.at[cell].count++;
    float *points = points_of(index, leaf);
    for (int i = 0; i < index->space->dimension; i++) {
        for (int empty = 1; empty < 8 && slot % 8 == 0; empty++)
            points[i * SLOTS + slot + empty] = FAR;
        points[i * SLOTS + slot] = point[i];
    }
    index->ids.at[leaf * SLOTS + slot] = id;
    widen_box(index, cell, point);
}

/* Splits a full leaf at the median of its widest axis. */
static cw_status split_leaf(cw_nearest *index, int cell) {
    const int dimension = index->space->dimension;
    const int leaf = index->cells.at[cell].leaf;
    const int children = index->cells.count;
    const float *low = box_of(index, cell);
    const float *high = low + index->width;
    int axis = 0;
    int ids[SLOTS];
    for (int i = 1; i < dimension; i++)
        axis = high[i] - low[i] > high[axis] - low[axis] ? i : axis;
    float old[SLOTS * CW_MAX_JOINTS];
    float point[CW_MAX_JOINTS] = {0};
    memcpy(old, points_of(index, leaf), sizeof(float) * SLOTS * dimension);
    memcpy(ids, &index->ids.at[(size_t)leaf * SLOTS], sizeof ids);
    cw_item items[SLOTS];
    for (int slot = 0; slot < SLOTS; slot++)
        items[slot] = (cw_item){cw_vec(old[axis * SLOTS + slot], 0, 0), slot};
    cw_partition(items, SLOTS, SLOTS / 2);
    CW_TRY(add_leaf(index, cell, leaf));
    CW_TRY(add_leaf(index, cell, index->ids.count / SLOTS));
    index->cells.at[cell] =
        (cw_kd_cell){children, index->cells.at[cell].parent, axis, (float)items[SLOTS / 2].centre.x};
    for (int rank = 0; rank < SLOTS; rank++) {
        for (int i = 0; i < dimension; i++)
            point[i] = old[i * SLOTS + items[rank].index];
        insert_point(index, rank < SLOTS / 2 ? children : children + 1, point, ids[items[rank].index]);
    }
    return CW_OK;
}

cw_status cw_nearest_add(cw_nearest *index, const double *q) {
    float point[CW_MAX_JOINTS] = {0};
    cw_nearest_point(index, q, point);
    if (index->cells.count == 0)
        CW_TRY(add_leaf(index, -1, 0));
    int cell = 0;
    for (const cw_kd_cell *c = index->cells.at; c->children; c = &index->cells.at[cell]) {
        widen_box(index, cell, point);
        cell = c->children + (point[c->axis] >= c->split);
    }
    insert_point(index, cell, point, index->count++);
    return index->cells.at[cell].count == SLOTS ? split_leaf(index, cell) : CW_OK;
}

typedef struct query {
    const cw_nearest *index;
    float point[CW_MAX_JOINTS];
    cw_neighbour *found;
    int count, k;
    bool is_mirrored; /* Whether this is the second search, for the other sign of the quaternions. */
    float bound2;     /* The squared distance that a point must beat to be among the k nearest. */
    float box_scale;  /* Multiplies the squared distance to a box. Above 1 the search is approximate. */
} query;

#define ABS(v) ((cw_float8)((cw_int8)(v)&0x7fffffff))

/* Replaces each distance along an axis with the distance around the other side, where that is shorter. */
#define WRAP_DISTANCE(length, period)                                                                                  \
    do {                                                                                                               \
        const cw_float8 around = ABS((period) - (length));                                                             \
        (length) = (cw_float8)CW_SELECT(around < (length), around, length);                                            \
    } while (0)

CW_INLINE float box_distance2(const query *request, int cell) {
    const float *low = box_of(request->index, cell);
    const float *high = low + request->index->width;
    cw_float8 sum = {0};
    for (int i = 0; i < request->index->width; i += 8) {
        const cw_float8 from = *(const cw_float8 *)(low + i);
        const cw_float8 to = *(const cw_float8 *)(high + i);
        cw_float8 gap = ABS(*(const cw_float8 *)(request->point + i) - 0.5F * (from + to));
        WRAP_DISTANCE(gap, *(const cw_float8 *)(request->index->periods + i));
        gap -= 0.5F * (to - from);
        gap = (cw_float8)((gap > 0) & (cw_int8)gap);
        sum += gap * gap;
    }
    return cw_sum_of_lanes(&sum) * request->box_scale;
}

/* Keeps `found` sorted. With quaternions there are two searches, one for each sign. A point that both find is listed
 * once, at its smaller distance. */
CW_INLINE void insert_neighbour(query *request, int id, float distance2) {
    if (!(distance2 < request->bound2))
        return;
    for (int i = 0; i < request->count && request->is_mirrored; i++) {
        if (request->found[i].id != id)
            continue;
        if (request->found[i].distance2 <= distance2)
            return;
        memmove(&request->found[i], &request->found[i + 1], (size_t)(--request->count - i) * sizeof *request->found);
    }
    int place = request->count < request->k ? request->count++ : request->k - 1;
    for (; place > 0 && request->found[place - 1].distance2 > distance2; place--)
        request->found[place] = request->found[place - 1];
    request->found[place] = (cw_neighbour){id, distance2};
    if (request->count == request->k)
        request->bound2 = request->found[request->k - 1].distance2;
}

CW_INLINE void scan_leaf(query *request, const cw_kd_cell *cell, bool wraps) {
    const cw_nearest *index = request->index;
    const float *points = points_of(index, cell->leaf);
    const int *ids = &index->ids.at[(size_t)cell->leaf * SLOTS];
    float distances2[SLOTS];
    distances2[0] = INFINITY;
    cw_float8 best = -FAR * FAR + (cw_float8){0}; /* Negated, so that the greatest is the nearest. */
    cw_int8 slots = {0, 1, 2, 3, 4, 5, 6, 7};
    cw_int8 best_slots = {0};
    for (int first = 0; first < cell->count; first += 8, slots += 8) {
        cw_float8 sum = {0};
        for (int i = 0; i < index->space->dimension; i++) {
            cw_float8 gap = *(const cw_float8 *)&points[i * SLOTS + first] - request->point[i];
            if (wraps) {
                gap = ABS(gap);
                WRAP_DISTANCE(gap, index->periods[i]);
            }
            sum += gap * gap;
        }
        *(cw_float8 *)(distances2 + first) = sum;
        const cw_int8 nearer = -sum > best;
        best = (cw_float8)CW_SELECT(nearer, -sum, best);
        best_slots = CW_SELECT(nearer, slots, best_slots);
    }
    const int nearest = cw_index_of_greatest(&best, &best_slots);
    if (request->k == 1)
        insert_neighbour(request, ids[nearest], distances2[nearest]);
    else if (distances2[nearest] < request->bound2)
        for (int slot = 0; slot < cell->count; slot++)
            insert_neighbour(request, ids[slot], distances2[slot]);
}

CW_CLONED static void search(query *request, int cell) {
    while (request->index->cells.at[cell].children) {
        const int children = request->index->cells.at[cell].children;
        const float distances2[] = {box_distance2(request, children), box_distance2(request, children + 1)};
        const int nearer = distances2[1] < distances2[0] ? 1 : 0;
        const int farther = 1 - nearer;
        if (distances2[nearer] >= request->bound2)
            return;
        search(request, children + nearer);
        if (distances2[farther] >= request->bound2)
            return;
        cell = children + farther;
    }
    if (request->index->wraps)
        scan_leaf(request, &request->index->cells.at[cell], true);
    else
        scan_leaf(request, &request->index->cells.at[cell], false);
}

int cw_nearest_find_roughly(const cw_nearest *index, const double *q, int k, double radius, float box_scale,
                            cw_neighbour *found) {
    if (index->count == 0 || k <= 0)
        return 0;
    query request;
    request.index = index;
    request.found = found;
    request.count = 0;
    request.k = k;
    request.box_scale = box_scale;
    request.bound2 = (float)cw_min(radius * radius, CW_MAX_RADIUS2);
    cw_nearest_point(index, q, request.point);
    request.is_mirrored = false;
    search(&request, 0);
    if (index->space->has_rotations) {
        request.is_mirrored = true;
        for (int i = 0; i < index->space->dimension; i++)
            request.point[i] *= index->space->axes[i].quaternion_part ? -1.0F : 1.0F;
        search(&request, 0);
    }
    return request.count;
}
