/* A check is the limits, then the shapes on the CPU or a device, then the user's callback. */
#include "validity/validity.h"
#include "backend/task_group.h"
#include "validity/collision.h"
#include "validity/collision_device.h"
#include "validity/constraints.h"
#include <omp.h>

/* A batch goes in slices, so that its staging stays small. */
enum { SLICE = 16384 };

static bool within_limits(const cw_checker *checker, const double *q) {
    return cw_column_beyond_limits(checker->space, q) < 0;
}

/* With shapes, their check has counted the states. */
static bool is_accepted(const cw_checker *checker, const double *q) {
    if (!checker->options.is_valid)
        return true;
    checker->workspace->scratch->states_checked += !checker->scene->arm;
    return checker->options.is_valid(q, checker->options.user);
}

double cw_first_rejected(const cw_checker *checker, const double *from, const double *to) {
    if (!checker->options.is_valid)
        return -1;
    if (!is_accepted(checker, to))
        return 1;
    const int64_t steps = (int64_t)ceil(cw_segment_length(checker->space, from, to) / checker->options.step);
    int64_t stride = 1;
    while (2 * stride < steps)
        stride *= 2;
    for (; stride > 0; stride /= 2) /* Coarse to fine, so that a blocked edge fails early. */
        for (int64_t i = stride; i < steps; i += 2 * stride) {
            double q[CW_MAX_JOINTS];
            cw_interpolate(checker->space, from, to, (double)i / (double)steps, q);
            if (!is_accepted(checker, q))
                return (double)i / (double)steps;
        }
    return -1;
}

static int threads_for(const cw_checker *checker, int tasks) {
    return tasks < 32 ? 1 : checker->workspace->options.threads;
}

/* Checks the undecided among some states, packed into the lanes. */
static void settle_states(const cw_checker *checker, cw_scratch *scratch, const double *states, int count,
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
    enum { TASK = 64 };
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
    const int threads = threads_for(checker, count / 8);
    if (threads == 1) {
        settle_states(checker, checker->workspace->scratch, states, count, verdicts);
    } else {
#pragma omp parallel for schedule(dynamic) num_threads(threads)
        for (int first = 0; first < count; first += TASK)
            settle_states(checker, &checker->workspace->scratch[omp_get_thread_num()], states + first * dimension,
                          count - first < TASK ? count - first : TASK, verdicts + first);
    }
    for (int i = 0; i < count; i++)
        is_free[i] = verdicts[i] == CW_FREE && is_accepted(checker, states + i * dimension);
}

typedef struct edge_slice {
    const cw_checker *checker;
    const double *from, *to;
    int count;
    unsigned char *verdicts; /* [count] */
} edge_slice;

static void settle_edge(const edge_slice *s, int thread, size_t i) {
    const size_t offset = i * s->checker->space->dimension;
    if (s->verdicts[i] != CW_UNDECIDED)
        return;
    const bool is_free = cw_edge_clears_shapes(s->checker, &s->checker->workspace->scratch[thread], s->from + offset,
                                               s->to + offset, NULL);
    s->verdicts[i] = is_free ? CW_FREE : CW_BLOCKED;
}

static void settle_edges(void *slice) {
    const edge_slice *s = slice;
    const int threads = threads_for(s->checker, s->count);
    if (threads == 1) { /* Even a team of one costs as much to start as an edge does to check. */
        for (int i = 0; i < s->count; i++)
            settle_edge(s, 0, (size_t)i);
    } else {
#pragma omp parallel for schedule(dynamic, 8) num_threads(threads)
        for (int i = 0; i < s->count; i++)
            settle_edge(s, omp_get_thread_num(), (size_t)i);
    }
}

static void check_edge_slice(edge_slice s, bool *is_free) {
    const cw_checker *checker = s.checker;
    const size_t dimension = (size_t)checker->space->dimension;
    for (int i = 0; i < s.count; i++)
        s.verdicts[i] =
            !within_limits(checker, s.from + i * dimension) || !within_limits(checker, s.to + i * dimension) ||
                    cw_first_constraint_violation(checker, s.from + i * dimension, s.to + i * dimension, NULL) >= 0
                ? CW_BLOCKED
            : checker->scene->arm ? CW_UNDECIDED
                                  : CW_FREE;
    cw_device *device = checker->scene->arm ? cw_device_for(checker->workspace, s.count) : NULL;
    if (device)
        cw_edges_on_device(checker, device, s.from, s.to, s.count, s.verdicts);
    cw_call_on_host_stack(checker->workspace->group_task, settle_edges, &s);
    for (int i = 0; i < s.count; i++)
        is_free[i] =
            s.verdicts[i] == CW_FREE && cw_first_rejected(checker, s.from + i * dimension, s.to + i * dimension) < 0;
}

typedef struct stopwatch {
    double began_s;
    uint64_t launches;
} stopwatch;

static stopwatch start_watch(const cw_checker *checker) {
    return (stopwatch){checker->workspace->device ? cw_now_s() : 0, checker->workspace->launches};
}

static void stop_watch(const cw_checker *checker, stopwatch watch, int items) {
    if (watch.began_s > 0)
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
