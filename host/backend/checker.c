/* A check is the limits, then the shapes on the CPU or a device, then the user's callback. */
#include <omp.h>

#include "backend/company.h"
#include "backend/shapes.h"

/* A batch goes in slices, so that its staging stays small. */
enum { SLICE = 16384 };

cw_check_options cw_default_check_options(void) {
    return (cw_check_options){.mode = CW_CHECK_PROVED, .step = 1.0 / 32};
}

cw_status cw_validate_check_options(const cw_check_options *options, cw_error *error) {
    if (options->mode > CW_CHECK_SAMPLED) return CW_REFUSE(error, "there is no such kind of check");
    if (!(options->step >= 1e-6 && isfinite(options->step)))
        return CW_REFUSE(error, "the step must be finite and at least 1e-6");
    if (!cw_is_modest(cw_vec(options->margin_m, options->self_margin_m, 0)) || options->margin_m < 0 ||
        options->self_margin_m < 0)
        return CW_REFUSE(error, "a margin must be from 0 to %g m", CW_MAX_LENGTH_M);
    return CW_OK;
}

cw_status cw_make_checker(cw_workspace *workspace, const cw_scene *scene, const cw_check_options *options,
                          cw_purpose purpose, cw_checker *checker, cw_error *error) {
    if (!workspace || !scene) return CW_REFUSE(error, "a workspace and a scene are needed");
    *checker = (cw_checker){.space = &scene->space,
                            .scene = scene,
                            .workspace = workspace,
                            .options = options ? *options : cw_default_check_options()};
    CW_TRY(cw_validate_check_options(&checker->options, error));
    CW_TRY(cw_finish(cw_resolve_uprights(checker, error), error));
    if (!scene->arm)
        return checker->options.is_valid ? CW_OK : CW_REFUSE(error, "a bare scene needs a validity callback");
    const double margins[] = {checker->options.margin_m, checker->options.self_margin_m};
    for (int i = 0; i < 2; i++) {
        checker->rules.outer[i] = (float)(margins[i] * 1.00001 + scene->lane_allowance_m);
        checker->rules.inner[i] = (float)(margins[i] * 0.99999 - scene->lane_allowance_m);
    }
    checker->rules.shy[0] = checker->rules.shy[1] = (float)CW_NO_INNER_BALL;
    checker->rules.swept = checker->options.mode == CW_CHECK_PROVED;
    checker->uses_gates = checker->options.self_margin_m <= scene->arm->self_margin_m;
    checker->rules.settled = checker->uses_gates ? scene->arm->always_settled : 0;
    /* A hull's points are floats, good to 3e-7 of its size. A search proves more than a judge refuses. */
    checker->allowance_m = (purpose == CW_TO_JUDGE ? 1e-6 : 4e-6) * scene->arm->exact_scale;
    checker->budget = purpose == CW_TO_JUDGE ? 200000000 : 50000;
    if (purpose == CW_TO_JUDGE) cw_distrust_inner_balls(checker);
    return CW_OK;
}

void cw_distrust_inner_balls(cw_checker *checker) {
    checker->rules.shy[0] = checker->rules.shy[1] = checker->rules.inner[0] = checker->rules.inner[1] =
        (float)CW_NO_INNER_BALL;
}

static void widen(cw_checker *checker, bool between_links, double by_m) {
    *(between_links ? &checker->options.self_margin_m : &checker->options.margin_m) += by_m;
    checker->rules.outer[between_links] += (float)(by_m * 1.00001);
    checker->rules.inner[between_links] += (float)(by_m * 0.99999);
}

cw_checker cw_widen_world_margin(const cw_checker *checker, double by_m) {
    cw_checker widened = *checker;
    widen(&widened, false, by_m);
    return widened;
}

/* A gate holds for one state and the old margin, so none is used. A pair that never comes near stays settled. */
cw_checker cw_widen_margins(const cw_checker *checker, double by_m) {
    cw_checker widened = cw_widen_world_margin(checker, by_m);
    widen(&widened, true, by_m);
    widened.uses_gates = false;
    return widened;
}

cw_checker cw_allow_straying(const cw_checker *checker, const double *q, const double *strayed) {
    const cw_arm *arm = checker->scene->arm;
    cw_checker widened = *checker;
    if (!arm) return widened;
    cw_motion motion;
    cw_motion_between(arm, q, strayed, &motion);
    double between_links_m = 0;
    for (int p = arm->world_pair_count; p < arm->pairs.count; p++)
        between_links_m = cw_max(between_links_m, cw_pair_travel(arm, &arm->pairs.at[p], &motion));
    widen(&widened, false, cw_most_travel(arm, &motion)), widen(&widened, true, between_links_m);
    /* A gate holds for the joint's values, and not for a wider margin. So it is asked about all that the joint may
     * stray to. */
    for (int b = 1; b < arm->bodies.count; b++)
        widened.straying_rad = cw_max(widened.straying_rad, fabs(motion.change[b]));
    for (int i = 0; i < checker->options.upright_count; i++)
        widened.tilt_margin_rad =
            cw_max(widened.tilt_margin_rad, cw_bound_turning(arm, &checker->workspace->uprights[i], &motion));
    return widened;
}

static bool within_limits(const cw_checker *checker, const double *q) {
    return cw_column_beyond_limits(checker->space, q) < 0;
}

/* With shapes, their check has counted the states. */
static bool is_accepted(const cw_checker *checker, const double *q) {
    if (!checker->options.is_valid) return true;
    checker->workspace->scratch->states_checked += !checker->scene->arm;
    return checker->options.is_valid(q, checker->options.user);
}

double cw_first_rejected(const cw_checker *checker, const double *from, const double *to) {
    if (!checker->options.is_valid) return -1;
    if (!is_accepted(checker, to)) return 1;
    const int64_t steps = (int64_t)ceil(cw_segment_length(checker->space, from, to) / checker->options.step);
    int64_t stride = 1;
    while (2 * stride < steps) stride *= 2;
    for (; stride > 0; stride /= 2) /* Coarse to fine, so that a blocked edge fails early. */
        for (int64_t i = stride; i < steps; i += 2 * stride) {
            double q[CW_MAX_JOINTS];
            cw_interpolate(checker->space, from, to, (double)i / (double)steps, q);
            if (!is_accepted(checker, q)) return (double)i / (double)steps;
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
    int origins[CW_MAX_LANES], filled = 0;
    for (int i = 0; i < count; i++) {
        if (verdicts[i] == CW_UNDECIDED)
            cw_copy_state(checker->space, packed + filled * dimension, states + i * dimension), origins[filled++] = i;
        if (filled == 0 || (filled < checker->workspace->variant.info.lanes && i + 1 < count)) continue;
        const unsigned clear = cw_states_clear_shapes(checker, scratch, packed, filled);
        for (; filled > 0; filled--) verdicts[origins[filled - 1]] = clear >> (filled - 1) & 1 ? CW_FREE : CW_BLOCKED;
    }
}

static void check_state_slice(const cw_checker *checker, const double *states, int count, bool *is_free) {
    enum { TASK = 64 };
    const size_t dimension = (size_t)checker->space->dimension;
    unsigned char verdicts[SLICE];
    memset(verdicts, checker->scene->arm ? CW_UNDECIDED : CW_FREE, (size_t)count);
    cw_device *device = checker->scene->arm ? cw_device_for(checker->workspace, count) : NULL;
    if (device) cw_states_on_device(checker, device, states, count, verdicts);
    for (int i = 0; i < count; i++)
        if (!within_limits(checker, states + i * dimension) ||
            cw_first_tipped(checker, states + i * dimension, states + i * dimension, NULL) >= 0)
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
    for (int i = 0; i < count; i++) is_free[i] = verdicts[i] == CW_FREE && is_accepted(checker, states + i * dimension);
}

typedef struct edge_slice {
    const cw_checker *checker;
    const double *from, *to;
    int count;
    unsigned char *verdicts; /* [count] */
} edge_slice;

static void settle_edge(const edge_slice *s, int thread, size_t i) {
    const size_t offset = i * s->checker->space->dimension;
    if (s->verdicts[i] != CW_UNDECIDED) return;
    const bool is_free = cw_edge_clears_shapes(s->checker, &s->checker->workspace->scratch[thread], s->from + offset,
                                               s->to + offset, NULL);
    s->verdicts[i] = is_free ? CW_FREE : CW_BLOCKED;
}

static void settle_edges(void *slice) {
    const edge_slice *s = slice;
    const int threads = threads_for(s->checker, s->count);
    if (threads == 1) { /* Even a team of one costs as much to start as an edge does to check. */
        for (int i = 0; i < s->count; i++) settle_edge(s, 0, (size_t)i);
    } else {
#pragma omp parallel for schedule(dynamic, 8) num_threads(threads)
        for (int i = 0; i < s->count; i++) settle_edge(s, omp_get_thread_num(), (size_t)i);
    }
}

static void check_edge_slice(edge_slice s, bool *is_free) {
    const cw_checker *checker = s.checker;
    const size_t dimension = (size_t)checker->space->dimension;
    for (int i = 0; i < s.count; i++)
        s.verdicts[i] = !within_limits(checker, s.from + i * dimension) ||
                                !within_limits(checker, s.to + i * dimension) ||
                                cw_first_tipped(checker, s.from + i * dimension, s.to + i * dimension, NULL) >= 0
                            ? CW_BLOCKED
                        : checker->scene->arm ? CW_UNDECIDED
                                              : CW_FREE;
    cw_device *device = checker->scene->arm ? cw_device_for(checker->workspace, s.count) : NULL;
    if (device) cw_edges_on_device(checker, device, s.from, s.to, s.count, s.verdicts);
    cw_call_on_host_stack(checker->workspace->member, settle_edges, &s);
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
