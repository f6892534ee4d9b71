/* Checks states and edges for collision on the CPU. It runs the sphere kernels, merges the candidates that they report
 * (a link and a piece whose spheres overlap), and gives those to the exact test. A piece is a true shape, or a part of
 * one, and its owner is the link or obstacle that it belongs to. A body is a set of links that move as one, and a pair
 * is a body with the world or with another body. A span is the range of an edge's samples in which a candidate
 * overlaps. A skip range is a range of one joint in which a pair was proved free beforehand. It applies only if it
 * allows for deviation_rad, which is how far a joint may be from the edge. */
#include "validity/collision.h"

#include "collide/pair_pruning.h"
#include "validity/excused.h"

/* For the hash table that merges candidates. */
enum { MIN_SLOTS = 16, PIECE_HASH = 40503, LINK_HASH = 97 };

/* Chooses the number of samples from how far the outermost bodies move. Those have the most joints between them and the
 * base, and their pairs with the world come first. */
static int proved_samples(const cw_checker *checker, const cw_motion *motion) {
    const cw_arm *arm = checker->scene->arm;
    double travel = 0;
    for (int p = 0, end = cw_count_outermost_pairs(arm); p < end; p++)
        travel = cw_max(travel, cw_pair_travel(arm, &arm->pairs.at[p], motion));
    const double multiples = (travel / checker->step_m + 1) / CW_SAMPLE_MULTIPLE;
    return CW_SAMPLE_MULTIPLE * (1 + (int)cw_min(multiples, (double)CW_MAX_PROVED_SAMPLES / CW_SAMPLE_MULTIPLE - 1));
}

bool cw_encode_motion(const cw_arm *arm, const cw_motion *motion, float *values) {
    for (int b = 0; b < arm->bodies.count; b++) {
        if (fabs(motion->change[b]) > CW_MAX_ROTATION_RAD && !arm->bodies.at[b].is_prismatic)
            return false;
        values[b] = (float)motion->from[b];
        values[arm->bodies.count + b] = (float)motion->change[b];
    }
    return true;
}

int cw_count_sampled_states(const cw_checker *checker, const double *from, const double *to) {
    enum { MAX_SAMPLES = 4096 };
    const double samples = 1 + cw_max(1, ceil(cw_segment_length(checker->space, from, to) / checker->options.step));
    return samples > MAX_SAMPLES ? 0 : (int)samples;
}

bool cw_encode_edge(const cw_checker *checker, const double *from, const double *to, cw_motion *motion,
                    cw_edge_row *row, float *values) {
    const cw_arm *arm = checker->scene->arm;
    cw_motion_between(arm, from, to, motion);
    if (!cw_encode_motion(arm, motion, values))
        return false;
    row->samples = checker->options.mode == CW_CHECK_PROVED ? proved_samples(checker, motion)
                                                            : cw_count_sampled_states(checker, from, to);
    row->skipped = checker->uses_skip_ranges ? cw_skipped_pairs(arm, motion, checker->deviation_rad) : 0;
    return row->samples > 0;
}

void cw_encode_state(const cw_arm *arm, const double *q, float *values, int pitch) {
    cw_motion motion;
    if (arm->space.has_rotations)
        cw_motion_between(arm, q, q, &motion);
    for (int b = 1; b < arm->bodies.count; b++)
        values[(size_t)b * pitch] =
            (float)(arm->space.has_rotations ? motion.from[b] : cw_body_value(&arm->bodies.at[b], q));
}

void cw_encode_lanes(const cw_checker *checker, const double *states, int count, int lanes, float *values) {
    const cw_arm *arm = checker->scene->arm;
    const size_t dimension = (size_t)checker->space->dimension;
    for (int lane = 0; lane < count && arm->space.has_rotations; lane++)
        cw_encode_state(arm, states + lane * dimension, values + lane, lanes);
    for (int b = 1; b < arm->bodies.count; b++) {
        const cw_body body = arm->bodies.at[b];
        float *row = values + (size_t)b * lanes;
        for (int lane = 0; lane < count && !arm->space.has_rotations; lane++)
            row[lane] = (float)cw_body_value(&body, states + lane * dimension);
        for (int lane = count; lane < lanes; lane++)
            row[lane] = row[0];
    }
}

static cw_findings empty_findings(const cw_scratch *scratch) {
    return (cw_findings){scratch->candidates.at, scratch->candidates.capacity, 0, 0};
}

/* Merges the candidates of each link and piece into one span of samples. Returns false if memory runs out. */
static bool merge_candidates(cw_scratch *scratch, int count, int samples) {
    int slot_count = MIN_SLOTS;
    while (slot_count < 2 * count)
        slot_count *= 2;
    if (!CW_HAS_ROOM(&scratch->arena, scratch->spans, count) ||
        !CW_HAS_ROOM(&scratch->arena, scratch->slots, slot_count))
        return false;
    int *slots = memset(scratch->slots.at, -1, (size_t)slot_count * sizeof *slots);
    scratch->spans.count = 0;
    for (const cw_candidate *candidate = scratch->candidates.at; candidate < scratch->candidates.at + count;
         candidate++) {
        unsigned slot = ((unsigned)candidate->piece * PIECE_HASH + (unsigned)candidate->link * LINK_HASH +
                         (unsigned)candidate->pair) &
                        (unsigned)(slot_count - 1);
        for (; slots[slot] >= 0; slot = (slot + 1) & (unsigned)(slot_count - 1)) {
            const cw_candidate_span *span = &scratch->spans.at[slots[slot]];
            if (span->pair == candidate->pair && span->link == candidate->link && span->piece == candidate->piece)
                break;
        }
        if (slots[slot] < 0) {
            slots[slot] = scratch->spans.count++;
            scratch->spans.at[slots[slot]] = (cw_candidate_span){candidate->pair, candidate->link, candidate->piece,
                                                                 .first = samples - 1, .last = 0};
        }
        cw_candidate_span *span = &scratch->spans.at[slots[slot]];
        const int first = __builtin_ctz(candidate->mask) + candidate->offset;
        const int last = (31 - __builtin_clz(candidate->mask)) + candidate->offset;
        if (first < span->first)
            span->first = first;
        if (last > span->last)
            span->last = last < samples ? last : samples - 1;
    }
    return true;
}

int cw_open_pair_test(const cw_checker *checker, const cw_candidate_span *span, const cw_motion *motion,
                      cw_pair_test *test) {
    const cw_arm *arm = checker->scene->arm;
    *test =
        (cw_pair_test){.arm = arm, .motion = motion, .allowance_m = checker->allowance_m, .budget = checker->budget};
    test->margin_m = span->pair < arm->world_pair_count ? checker->options.margin_m + arm->pairs.at[span->pair].padding
                                                        : checker->options.self_margin_m;
    return cw_select_test_pair(checker->scene, span->pair, span->piece, test);
}

/* An undecided sample leaves the steps on both its sides unproved, so a swept test reaches one sample further each
 * way. */
static bool pair_test_passes(cw_pair_test *test, const cw_candidate_span *span, int samples, bool swept) {
    const double step = samples > 1 ? 1.0 / (samples - 1) : 0;
    if (swept)
        return cw_sweep_is_clear(test, cw_max(0, (span->first - 1) * step),
                                 span->last + 2 >= samples ? 1 : (span->last + 1) * step);
    for (int sample = span->first; sample <= span->last; sample++)
        if (!cw_state_is_clear(test, sample * step))
            return false;
    return true;
}

bool cw_span_is_clear(const cw_checker *checker, const cw_candidate_span *span, const cw_motion *motion, int samples,
                      cw_failure *failure) {
    const cw_link *link = &checker->scene->arm->robot->links.at[span->link];
    const double step = samples > 1 ? 1.0 / (samples - 1) : 0;
    if (checker->uses_skip_ranges &&
        cw_is_skipped_between(checker->scene->arm, span->pair, motion, cw_max(0, (span->first - 1) * step),
                              cw_min(1, (span->last + 1) * step), checker->deviation_rad))
        return true;
    cw_pair_test test;
    cw_open_pair_test(checker, span, motion, &test);
    for (test.shape = link->first_shape; test.shape < link->first_shape + link->shape_count; test.shape++) {
        /* Two shapes are excused from the test if theirs is an allowed contact at an end of the path. */
        if (cw_is_excused(checker, &test) ||
            pair_test_passes(&test, span, samples, samples > 1 && checker->options.mode == CW_CHECK_PROVED))
            continue;
        if (failure)
            *failure = (cw_failure){test.failed_at, *span};
        return false;
    }
    return true;
}

static bool halves_clear_shapes(const cw_checker *checker, cw_scratch *scratch, const double *from, const double *to,
                                cw_failure *failure) {
    double middle[CW_MAX_JOINTS];
    cw_interpolate(checker->space, from, to, 0.5, middle);
    for (int half = 0; half < 2; half++) {
        if (cw_edge_clears_shapes(checker, scratch, half ? middle : from, half ? to : middle, failure))
            continue;
        if (failure)
            failure->u = (half + failure->u) / 2;
        return false;
    }
    return true;
}

bool cw_edge_clears_shapes(const cw_checker *checker, cw_scratch *scratch, const double *from, const double *to,
                           cw_failure *failure) {
    const cw_variant *variant = &checker->workspace->variant;
    cw_motion motion;
    cw_edge_row row;
    float values[2 * CW_MAX_BODIES];
    if (!cw_encode_edge(checker, from, to, &motion, &row, values))
        return halves_clear_shapes(checker, scratch, from, to, failure);
    cw_findings findings;
    int verdict;
    /* If the candidates do not fit, the list is enlarged and the kernel runs again. */
    do {
        findings = empty_findings(scratch);
        verdict = variant->kernels->check_edge(&checker->scene->tables, &checker->rules, row, values, &findings);
        if (verdict == CW_UNDECIDED && !CW_HAS_ROOM(&scratch->arena, scratch->candidates, findings.count))
            return false;
    } while (verdict == CW_UNDECIDED && findings.count > findings.capacity);
    scratch->states_checked += (uint64_t)findings.samples;
    scratch->spans.count = 0;
    if (verdict != CW_UNDECIDED)
        return verdict == CW_FREE;
    if (!merge_candidates(scratch, findings.count, row.samples))
        return false;
    for (int r = 0; r < scratch->spans.count; r++)
        if (!cw_span_is_clear(checker, &scratch->spans.at[r], &motion, row.samples, failure))
            return false;
    return true;
}

static bool candidates_are_clear(const cw_checker *checker, const cw_findings *findings, int lane, const double *q) {
    const cw_arm *arm = checker->scene->arm;
    cw_motion motion;
    cw_motion_between(arm, q, q, &motion);
    cw_candidate_span last = {.pair = -1};
    for (const cw_candidate *candidate = findings->candidates; candidate < findings->candidates + findings->count;
         candidate++) {
        if (!(candidate->mask >> lane & 1))
            continue;
        if (candidate->pair == last.pair && candidate->link == last.link && candidate->piece == last.piece)
            continue;
        last = (cw_candidate_span){candidate->pair, candidate->link, candidate->piece, 0, 0};
        if (!cw_span_is_clear(checker, &last, &motion, 1, NULL))
            return false;
    }
    return true;
}

unsigned cw_states_clear_shapes(const cw_checker *checker, cw_scratch *scratch, const double *states, int count) {
    const cw_variant *variant = &checker->workspace->variant;
    const size_t dimension = (size_t)checker->space->dimension;
    float values[CW_MAX_BODIES * CW_MAX_LANES];
    cw_encode_lanes(checker, states, count, variant->info.lanes, values);
    cw_findings findings;
    unsigned answer;
    do {
        findings = empty_findings(scratch);
        answer = variant->kernels->check_states(&checker->scene->tables, &checker->rules, values, variant->info.lanes,
                                                &findings);
        if (!CW_HAS_ROOM(&scratch->arena, scratch->candidates, findings.count))
            return 0;
    } while (findings.count > findings.capacity);
    scratch->states_checked += (uint64_t)count;
    /* The answer has a bit for each blocked lane, and from CW_NEAR_SHIFT up, one for each undecided lane. */
    unsigned clear = ~answer & ((1U << count) - 1);
    for (unsigned near = clear & answer >> CW_NEAR_SHIFT; near; near &= near - 1) {
        const int lane = __builtin_ctz(near);
        if (!candidates_are_clear(checker, &findings, lane, states + lane * dimension))
            clear &= ~(1U << lane);
    }
    return clear;
}

uint32_t cw_check_spheres_only(const cw_checker *checker, int effort, const double *states, int count, uint32_t *near) {
    const cw_variant *variant = &checker->workspace->variant;
    const int lanes = variant->info.lanes;
    const int checked = checker->scene->arm ? count : 0;
    cw_rules rules = checker->rules;
    rules.effort = effort;
    uint32_t blocked = 0;
    uint32_t close = 0;
    for (int first = 0; first < checked; first += lanes) {
        float values[CW_MAX_BODIES * CW_MAX_LANES];
        const int used = count - first < lanes ? count - first : lanes;
        cw_encode_lanes(checker, states + (size_t)first * checker->space->dimension, used, lanes, values);
        cw_findings ignored = {0};
        const unsigned answer = variant->kernels->check_states(cw_tables_of(checker), &rules, values, lanes, &ignored);
        const unsigned mask = (1U << used) - 1;
        blocked |= (answer & mask) << first;
        close |= (answer >> CW_NEAR_SHIFT & mask) << first;
    }
    checker->workspace->scratch->states_checked += (uint64_t)checked;
    if (near)
        *near = close & ~blocked;
    return blocked;
}

bool cw_spheres_block_edge(const cw_checker *checker, const cw_rules *rules, cw_edge_row row, const float *values) {
    cw_findings findings = {0};
    const int verdict =
        checker->workspace->variant.kernels->check_edge(cw_tables_of(checker), rules, row, values, &findings);
    checker->workspace->scratch->states_checked += (uint64_t)findings.samples;
    return verdict == CW_BLOCKED;
}

bool cw_edge_may_be_free(const cw_checker *checker, const double *from, const double *to) {
    cw_motion motion;
    cw_edge_row row;
    float values[2 * CW_MAX_BODIES];
    if (!checker->scene->arm || !cw_encode_edge(checker, from, to, &motion, &row, values))
        return true;
    cw_rules rules = checker->rules;
    rules.effort = CW_COARSE_CHECK;
    return !cw_spheres_block_edge(checker, &rules, row, values);
}

uint32_t cw_coarse_check_states(const cw_checker *checker, const double *states, int count, uint32_t *near) {
    return cw_check_spheres_only(checker, CW_COARSE_CHECK, states, count, near);
}
