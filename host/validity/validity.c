/* Checks states and edges, singly or in batches. A check covers the joint limits and path constraints, then collisions
 * on the CPU or a device, and last the user's callback. */
#include "validity/validity.h"
#include "model/drive.h"
#include "validity/collision.h"
#include "validity/collision_batch.h"
#include "validity/constraints.h"
#include "validity/lazy.h"
#include <omp.h>

/* A batch is checked in slices of this size, each of which goes to the CPU or to a device as a whole. */
enum { SLICE = 1 << 18 };

/* The CPU runs the device's proof in floats for a batch of this many edges, which is worth the time to copy the scene's
 * hulls. */
enum { MIN_WHOLE_PROOF_EDGES = 1 << 16 };

enum { MIN_PARALLEL_LIMIT_CHECKS = 8192 }; /* Fewer are not worth starting threads for. */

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

/* Some states, or some edges. */
typedef struct slice {
    const cw_checker *checker;
    const double *from, *to; /* For states, `to` is NULL. */
    int count;
    unsigned char *verdicts; /* [count] */
} slice;

static void check_limits(const slice *part, size_t i) {
    const cw_checker *checker = part->checker;
    const size_t offset = i * checker->space->dimension;
    const bool is_within =
        within_limits(checker, part->from + offset) && (!part->to || within_limits(checker, part->to + offset));
    const unsigned char unchecked = checker->scene->arm ? CW_UNDECIDED : CW_FREE;
    part->verdicts[i] = is_within ? unchecked : CW_BLOCKED;
}

/* Sets the verdicts from the joint limits and the path constraints alone. */
static void check_before_collisions(const slice *part) {
    if (part->count < MIN_PARALLEL_LIMIT_CHECKS) {
        for (int i = 0; i < part->count; i++)
            check_limits(part, (size_t)i);
    } else {
#pragma omp parallel for schedule(static) num_threads(part->checker->workspace->options.threads)
        for (int i = 0; i < part->count; i++)
            check_limits(part, (size_t)i);
    }
    if (!cw_has_constraints(&part->checker->options))
        return;
    const double *to = part->to ? part->to : part->from;
    for (size_t i = 0, offset = 0; i < (size_t)part->count; i++, offset += part->checker->space->dimension)
        if (part->verdicts[i] != CW_BLOCKED &&
            cw_first_constraint_violation(part->checker, part->from + offset, to + offset, NULL) >= 0)
            part->verdicts[i] = CW_BLOCKED;
}

static void decide_all_states(const slice *part) {
    const cw_checker *checker = part->checker;
    const int threads = threads_for(checker, part->count / STATES_PER_EDGE);
    if (threads == 1) {
        decide_states(checker, checker->workspace->scratch, part->from, part->count, part->verdicts);
        return;
    }
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (int first = 0; first < part->count; first += STATES_PER_CHUNK)
        decide_states(checker, &checker->workspace->scratch[omp_get_thread_num()],
                      part->from + (size_t)first * checker->space->dimension,
                      part->count - first < STATES_PER_CHUNK ? part->count - first : STATES_PER_CHUNK,
                      part->verdicts + first);
}

static void decide_edge(const slice *part, int thread, size_t i) {
    const size_t offset = i * part->checker->space->dimension;
    if (part->verdicts[i] != CW_UNDECIDED)
        return;
    const bool is_free = cw_edge_clears_shapes(part->checker, &part->checker->workspace->scratch[thread],
                                               part->from + offset, part->to + offset, NULL);
    part->verdicts[i] = is_free ? CW_FREE : CW_BLOCKED;
}

static void decide_all_edges(const slice *part) {
    const int threads = threads_for(part->checker, part->count);
    if (threads == 1) { /* Even one OpenMP thread costs as much to start as an edge does to check. */
        for (int i = 0; i < part->count; i++)
            decide_edge(part, 0, (size_t)i);
        return;
    }
#pragma omp parallel for schedule(dynamic, EDGES_PER_CHUNK) num_threads(threads)
    for (int i = 0; i < part->count; i++)
        decide_edge(part, omp_get_thread_num(), (size_t)i);
}

/* Until they are all decided, the verdicts are stored in is_free. A workspace with a device times its batches, to learn
 * whether the device is faster than the CPU. */
static void check_slice(const cw_checker *checker, const double *from, const double *to, int count, bool *is_free) {
    cw_workspace *workspace = checker->workspace;
    const slice part = {checker, from, to, count, (unsigned char *)is_free};
    cw_device *device = cw_may_use_device(checker) ? cw_device_for(workspace, count) : NULL;
    const double began_s = workspace->device ? cw_clock_s(workspace) : 0;
    check_before_collisions(&part);
    if (device || (cw_may_use_device(checker) && to && count >= MIN_WHOLE_PROOF_EDGES))
        cw_prove_batch(checker, device, from, to, count, part.verdicts);
    if (memchr(part.verdicts, CW_UNDECIDED, (size_t)count))
        (to ? decide_all_edges : decide_all_states)(&part);
    if (workspace->device)
        cw_time_batch(workspace, device != NULL, count, began_s);
    for (int i = 0; i < count; i++)
        is_free[i] = part.verdicts[i] == CW_FREE;
    /* The user's callback is asked about those that are still free. */
    if (to)
        cw_ask_about_edges(checker, from, to, count, is_free);
    else
        cw_ask_about_states(checker, from, count, is_free);
}

static void check_in_slices(const cw_checker *checker, const double *from, const double *to, int count, bool *is_free) {
    for (size_t first = 0; first < (size_t)count; first += SLICE) {
        const size_t offset = first * checker->space->dimension;
        check_slice(checker, from + offset, to ? to + offset : NULL,
                    count - first < SLICE ? (int)(count - first) : SLICE, is_free + first);
    }
}

void cw_states_free(const cw_checker *checker, const double *states, int count, bool *is_free) {
    check_in_slices(checker, states, NULL, count, is_free);
}

/* Checks an edge as a differential drive follows it. The drive is likeliest to be blocked, so it comes first. */
static bool drive_is_free(const cw_checker *checker, const double *from, const double *to) {
    cw_checker straight = *checker;
    straight.follows_drive = false;
    cw_drive_states parts;
    if (!cw_turn_drive_turn(checker->space, from, to, &parts))
        return cw_edge_free(&straight, from, to);
    return cw_edge_free(&straight, parts.turned, parts.driven) && cw_edge_free(&straight, from, parts.turned) &&
           cw_edge_free(&straight, parts.driven, parts.end);
}

void cw_edges_free(const cw_checker *checker, const double *from, const double *to, int count, bool *is_free) {
    if (!checker->follows_drive)
        check_in_slices(checker, from, to, count, is_free);
    for (size_t i = 0; checker->follows_drive && i < (size_t)count; i++)
        is_free[i] = drive_is_free(checker, from + i * checker->space->dimension, to + i * checker->space->dimension);
}

bool cw_state_free(const cw_checker *checker, const double *q) {
    bool is_free;
    check_slice(checker, q, NULL, 1, &is_free);
    return is_free;
}

bool cw_edge_free(const cw_checker *checker, const double *from, const double *to) {
    if (checker->is_lazy)
        return cw_edge_seems_free(checker, from, to);
    if (checker->follows_drive)
        return drive_is_free(checker, from, to);
    bool is_free;
    check_slice(checker, from, to, 1, &is_free);
    return is_free;
}
