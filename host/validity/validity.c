/* Checks states and edges, singly or in batches. A check covers the joint limits and path constraints, then collisions
 * on the CPU or a device, and last the user's callback. */
#include "validity/validity.h"
#include "backend/task_group.h"
#include "validity/collision.h"
#include "validity/collision_device.h"
#include "validity/constraints.h"
#include <omp.h>

/* A batch is checked in slices of this size, so that its buffers stay small. */
enum { SLICE = 16384 };

/* A batch of fewer edges than this is not worth starting threads for. An edge costs about STATES_PER_EDGE states. */
enum { MIN_EDGES_FOR_THREADS = 32, STATES_PER_EDGE = 8 };

/* A thread takes this many at a time. Larger chunks cost less to schedule, but balance the load less well. */
enum { STATES_PER_CHUNK = 64, EDGES_PER_CHUNK = 8 };

static bool within_limits(const cw_checker *checker, const double *q) {
    return cw_column_beyond_limits(checker->space, q) < 0;
}

static int threads_for(const cw_checker *checker, int edges) {
    return edges < MIN_EDGES_FOR_THREADS ? 1 : checker->workspace->options.threads;
}

/* Decides the states that are still CW_UNDECIDED, packing them together so that no SIMD lane is wasted. */
static void decide_states(const cw_checker *checker, cw_scratch *scratch, const double *states, int count,
                          unsigned char *verdicts) {
    const size_t dimension = (size_t)checker->space->dimension;
    double packed[CW_MAX_LANES * CW_MAX_JOINTS];
    int origins[CW_MAX_LANES];
    int filled = 0;
    for (int i = 0; i < count; i++) {
        if (verdicts[i] == CW_UNDECIDED) {
            cw_copy_state(checker->space, packed + filled * dimension, states + i * dimension);
            origins[filled++] = i;
        }
        if (filled == 0 || (filled < checker->workspace->variant.info.lanes && i + 1 < count))
            continue;
        const unsigned clear = cw_states_clear_shapes(checker, scratch, packed, filled);
        for (; filled > 0; filled--)
            verdicts[origins[filled - 1]] = clear >> (filled - 1) & 1 ? CW_FREE : CW_BLOCKED;
    }
}

static void check_state_slice(const cw_checker *checker, const double *states, int count, bool *is_free) {
    const size_t dimension = (size_t)checker->space->dimension;
    unsigned char verdicts[SLICE];
    memset(verdicts, checker->scene->arm ? CW_UNDECIDED : CW_FREE, (size_t)count);
    cw_device *device = checker->scene->arm ? cw_device_for(checker->workspace, count) : NULL;
    if (device)
        cw_states_on_device(checker, device, states, count, verdicts);
    for (int i = 0; i < count; i++)
        if (!within_limits(checker, states + i * dimension) ||
            cw_first_constraint_violation(checker, states + i * dimension, states + i * dimension, NULL) >= 0)
            verdicts[i] = CW_BLOCKED;
    const int threads = threads_for(checker, count / STATES_PER_EDGE);
    if (threads == 1) {
        decide_states(checker, checker->workspace->scratch, states, count, verdicts);
    } else {
#pragma omp parallel for schedule(dynamic) num_threads(threads)
        for (int first = 0; first < count; first += STATES_PER_CHUNK)
            decide_states(checker, &checker->workspace->scratch[omp_get_thread_num()], states + first * dimension,
                          count - first < STATES_PER_CHUNK ? count - first : STATES_PER_CHUNK, verdicts + first);
    }
    for (int i = 0; i < count; i++)
        is_free[i] = verdicts[i] == CW_FREE;
    cw_ask_about_states(checker, states, count, is_free);
}

typedef struct edge_slice {
    const cw_checker *checker;
    const double *from, *to;
    int count;
    unsigned char *verdicts; /* [count] */
} edge_slice;

static void decide_edge(const edge_slice *slice, int thread, size_t i) {
    const size_t offset = i * slice->checker->space->dimension;
    if (slice->verdicts[i] != CW_UNDECIDED)
        return;
    const bool is_free = cw_edge_clears_shapes(slice->checker, &slice->checker->workspace->scratch[thread],
                                               slice->from + offset, slice->to + offset, NULL);
    slice->verdicts[i] = is_free ? CW_FREE : CW_BLOCKED;
}

static void decide_edges(void *argument) {
    const edge_slice *slice = argument;
    const int threads = threads_for(slice->checker, slice->count);
    if (threads == 1) { /* Even one OpenMP thread costs as much to start as an edge does to check. */
        for (int i = 0; i < slice->count; i++)
            decide_edge(slice, 0, (size_t)i);
    } else {
#pragma omp parallel for schedule(dynamic, EDGES_PER_CHUNK) num_threads(threads)
        for (int i = 0; i < slice->count; i++)
            decide_edge(slice, omp_get_thread_num(), (size_t)i);
    }
}

/* Returns the verdict of the joint limits and the path constraints alone. */
static unsigned char verdict_before_collisions(const cw_checker *checker, const double *from, const double *to) {
    if (!within_limits(checker, from) || !within_limits(checker, to) ||
        cw_first_constraint_violation(checker, from, to, NULL) >= 0)
        return CW_BLOCKED;
    return checker->scene->arm ? CW_UNDECIDED : CW_FREE;
}

static void check_edge_slice(edge_slice slice, bool *is_free) {
    const cw_checker *checker = slice.checker;
    const size_t dimension = (size_t)checker->space->dimension;
    for (int i = 0; i < slice.count; i++)
        slice.verdicts[i] = verdict_before_collisions(checker, slice.from + i * dimension, slice.to + i * dimension);
    cw_device *device = checker->scene->arm ? cw_device_for(checker->workspace, slice.count) : NULL;
    if (device)
        cw_edges_on_device(checker, device, slice.from, slice.to, slice.count, slice.verdicts);
    cw_call_on_host_stack(checker->workspace->group_task, decide_edges, &slice);
    for (int i = 0; i < slice.count; i++)
        is_free[i] = slice.verdicts[i] == CW_FREE;
    cw_ask_about_edges(checker, slice.from, slice.to, slice.count, is_free);
}

/* Times a batch, so that the workspace learns whether the CPU or the device is faster. */
typedef struct stopwatch {
    bool is_running; /* Only a workspace with a device has a choice to make. */
    double began_s;
    uint64_t launches;
} stopwatch;

static stopwatch start_watch(const cw_checker *checker) {
    if (!checker->workspace->device)
        return (stopwatch){.is_running = false};
    return (stopwatch){.is_running = true, .began_s = cw_now_s(), .launches = checker->workspace->launches};
}

static void stop_watch(const cw_checker *checker, stopwatch watch, int items) {
    if (watch.is_running)
        cw_time_batch(checker->workspace, checker->workspace->launches > watch.launches, items, watch.began_s);
}

void cw_states_free(const cw_checker *checker, const double *states, int count, bool *is_free) {
    for (size_t first = 0; first < (size_t)count; first += SLICE) {
        const int size = count - first < SLICE ? (int)(count - first) : SLICE;
        const stopwatch watch = start_watch(checker);
        check_state_slice(checker, states + first * checker->space->dimension, size, is_free + first);
        stop_watch(checker, watch, size);
    }
}

void cw_edges_free(const cw_checker *checker, const double *from, const double *to, int count, bool *is_free) {
    for (size_t first = 0; first < (size_t)count; first += SLICE) {
        const size_t offset = first * checker->space->dimension;
        const int size = count - first < SLICE ? (int)(count - first) : SLICE;
        const stopwatch watch = start_watch(checker);
        unsigned char verdicts[SLICE];
        check_edge_slice((edge_slice){checker, from + offset, to + offset, size, verdicts}, is_free + first);
        stop_watch(checker, watch, size);
    }
}

bool cw_state_free(const cw_checker *checker, const double *q) {
    bool is_free;
    check_state_slice(checker, q, 1, &is_free);
    return is_free;
}

bool cw_edge_free(const cw_checker *checker, const double *from, const double *to) {
    bool is_free = false;
    check_edge_slice((edge_slice){checker, from, to, 1, &(unsigned char){0}}, &is_free);
    return is_free;
}
