/* Copies a k-d tree to the device and searches it there, or shares the searches among threads. */
#include "graph/nearest_batch.h"

enum { CELLS = CW_BATCH_BUFFERS, BOXES, POINTS, IDS, TARGETS, FOUND }; /* The device's buffers. */

enum { MIN_PARALLEL_SEARCHES = 64 }; /* Fewer do not repay starting threads. */
/* The searches that a thread takes at a time. Fewer balance the load better, with more overhead. */
enum { SEARCHES_PER_CHUNK = 16 };
enum { SEARCHES_PER_LAUNCH = 16384 };

/* The whole tree is copied to the device for each batch. That does not pay if the tree has more than this many points
 * for each search in the batch. */
enum { MAX_POINTS_PER_SEARCH = 256 };

/* In many dimensions an exact search looks at most of the points, so building a roadmap would take quadratic time.
 * Beyond this many points and dimensions, the search is approximate. */
enum { MAX_EXACT_POINTS = 8192, MAX_EXACT_DIMENSION = 8 };

/* The box_scale of the approximate search. At 1.5 squared, a missed neighbour is at least two thirds as far as the last
 * one found. More is faster, but gives longer edges. The scale multiplies the squared distance to a cell's bounding
 * box. */
#define ROUGH_BOX_SCALE 2.25F

static float box_scale_for(const cw_nearest *index) {
    return index->count > MAX_EXACT_POINTS && index->space->dimension > MAX_EXACT_DIMENSION ? ROUGH_BOX_SCALE : 1;
}

static int threads_for(const cw_workspace *workspace, int count) {
    return count < MIN_PARALLEL_SEARCHES ? 1 : workspace->options.threads;
}

static bool find_on_device(cw_workspace *workspace, const cw_nearest *index, const double *states, int count, int k,
                           cw_neighbour *found) {
    cw_device *device = workspace->device;
    cw_floats *targets = &workspace->slices->values;
    const size_t width = (size_t)index->width;
    const size_t point_bytes = (size_t)index->ids.count * (size_t)index->space->dimension * sizeof(float);
    const size_t found_bytes = (size_t)count * (size_t)k * sizeof *found;
    if (point_bytes > cw_largest_buffer(device) || found_bytes > cw_largest_buffer(device) ||
        !CW_HAS_ROOM(&workspace->arena, *targets, (1 + (size_t)count) * width))
        return false;
    memcpy(targets->at, index->periods, width * sizeof(float));
#pragma omp parallel for schedule(static) num_threads(threads_for(workspace, count))
    for (int i = 0; i < count; i++)
        cw_nearest_point(index, states + (size_t)i * index->space->dimension, targets->at + (1 + (size_t)i) * width);
    cw_device_write(device, CELLS, index->cells.at, (size_t)index->cells.count * sizeof(cw_kd_cell));
    cw_device_write(device, BOXES, index->boxes.at, 2 * (size_t)index->cells.count * width * sizeof(float));
    cw_device_write(device, POINTS, index->points.at, point_bytes);
    cw_device_write(device, IDS, index->ids.at, (size_t)index->ids.count * sizeof(int));
    cw_device_write(device, TARGETS, targets->at, (1 + (size_t)count) * width * sizeof(float));
    cw_size_buffer(device, FOUND, found_bytes);
    const cw_neighbours_row row = {index->space->dimension, index->width,        index->wraps, k,
                                   (float)CW_MAX_RADIUS2,   box_scale_for(index)};
    const cw_argument arguments[] = {CW_VALUE(row),  CW_BUFFER(CELLS),   CW_BUFFER(BOXES), CW_BUFFER(POINTS),
                                     CW_BUFFER(IDS), CW_BUFFER(TARGETS), CW_BUFFER(FOUND)};
    workspace->launches += (uint64_t)cw_device_launch(device, "nearest_points", arguments, CW_COUNT(arguments), count,
                                                      SEARCHES_PER_LAUNCH);
    return cw_collect(workspace, FOUND, found, found_bytes);
}

/* A quaternion needs a second search for its other sign, which the device's kernel does not make. */
static bool suits_device(cw_workspace *workspace, const cw_nearest *index, int count) {
    return !index->space->has_rotations && index->count > CW_LEAF_SLOTS &&
           count > index->count / MAX_POINTS_PER_SEARCH && cw_device_for(workspace, count);
}

void cw_nearest_find_batch(cw_workspace *workspace, const cw_nearest *index, const double *states, int count, int k,
                           cw_neighbour *found) {
    if (count == 0 || k == 0)
        return;
    const bool is_searched =
        suits_device(workspace, index, count) && find_on_device(workspace, index, states, count, k, found);
#pragma omp parallel for schedule(dynamic, SEARCHES_PER_CHUNK) num_threads(threads_for(workspace, count))
    for (int i = 0; i < count; i++) {
        cw_neighbour *own = found + (size_t)i * k;
        if (is_searched && own->id != CW_TOO_DEEP)
            continue;
        const double *q = states + (size_t)i * index->space->dimension;
        for (int n = cw_nearest_find_roughly(index, q, k, INFINITY, box_scale_for(index), own); n < k; n++)
            own[n].id = -1;
    }
}
