/* A Bezier curve lies in the convex hull of its control points. So a part of it is free if its chord is free with the
 * margins widened by how far those points stray from the chord. A part that fails this test is subdivided. A curve is a
 * chain of Bezier spans, and a place on it is a span's index plus a fraction of that span. */
#include "trajectory/bezier.h"

#include "validity/constraints.h"
#include "validity/validator.h"
#include "validity/validity.h"

/* A chord that needs more extra margin than this is seldom free, so its part is subdivided without a check. A smaller
 * value makes more chords. */
#define MAX_WIDENING_M 0.008

/* A validity callback sees only the chords, so they stay within this share of its sampling step from the curve. */
#define CALLBACK_STEP_SHARE (1.0 / 64)

/* Each halving of a span quarters its distance from its chords, so this many take a metre far below a micron. They also
 * place the first contact to a millionth of the span. */
enum { MAX_HALVINGS = 20 };

#define RADIANS_PER_METRE 10 /* A joint's deviation of this many radians counts as at least a metre. */

typedef struct curve_proof {
    cw_checker checker;
    const cw_bezier *curve;
    int dimension;
    bool finds_first; /* Whether it must find the first place that is not free, and not just any. */
    double finest_m;  /* The proof gives up on a part that fails with less extra margin than this. */
    double blocked;   /* Where the proof failed. */
    double from[CW_MAX_JOINTS], to[CW_MAX_JOINTS]; /* The chord that failed. */
} curve_proof;

/* Whole spans, or a part of one span that was halved. */
typedef struct curve_part {
    const double *points;
    int span_count, halvings;
    double from, to; /* Its places on the whole curve. */
    /* The number of steps between a trajectory's points in each span, or in this part of one. The straight segment
     * over each step must be free too. 0 checks only the curve. */
    int chords;
} curve_part;

/* De Casteljau's construction. */
void cw_split_span(const double *points, int degree, int dimension, double fraction, double *before, double *after) {
    const size_t width = (size_t)dimension;
    memmove(after, points, (degree + 1) * width * sizeof *after);
    for (int level = 0; level <= degree; level++) {
        memcpy(before + level * width, after, width * sizeof *before);
        for (size_t i = 0; i < (degree - level) * width; i++)
            after[i] += fraction * (after[i + width] - after[i]);
    }
}

static const double *last_point(const curve_proof *proof, const curve_part *part) {
    return part->points + (size_t)part->span_count * proof->curve->degree * proof->dimension;
}

/* Sets each joint's largest distance between a control point and the nearest point of the chord. */
static void measure_deviation(int dimension, const double *first, const double *last, double *deviation) {
    double chord[CW_MAX_JOINTS];
    double length2 = 0;
    for (int i = 0; i < dimension; i++) {
        chord[i] = last[i] - first[i];
        length2 += chord[i] * chord[i];
        deviation[i] = 0;
    }
    const double scale = length2 > CW_TINY_LENGTH ? 1 / length2 : 0;
    for (const double *point = first + dimension; point < last; point += dimension) {
        double along = 0;
        for (int i = 0; i < dimension; i++)
            along += (point[i] - first[i]) * chord[i];
        along = cw_clamp(along * scale, 0, 1);
        for (int i = 0; i < dimension; i++)
            deviation[i] = cw_max(deviation[i], fabs(point[i] - first[i] - along * chord[i]));
    }
}

/* Limits and the constraints on joints bound a convex set, so a curve keeps them if its control points do. */
static bool hull_is_within_limits(const curve_proof *proof, const double *first, const double *last) {
    double low[CW_MAX_JOINTS];
    double high[CW_MAX_JOINTS];
    cw_copy_state(proof->checker.space, low, first);
    cw_copy_state(proof->checker.space, high, first);
    for (const double *point = first; point <= last; point += proof->dimension)
        for (int i = 0; i < proof->dimension; i++) {
            low[i] = cw_min(low[i], point[i]);
            high[i] = cw_max(high[i], point[i]);
        }
    return cw_column_beyond_limits(proof->checker.space, low) < 0 &&
           cw_column_beyond_limits(proof->checker.space, high) < 0 && cw_keeps_joint_bounds(&proof->checker, low, high);
}

/* Sets *widened to a checker whose margins cover the part's distance from its chord. Returns the extra margin as a
 * share of MAX_WIDENING_M. */
static double widen_for(const curve_proof *proof, const curve_part *part, cw_checker *widened) {
    const cw_check_options *options = &proof->checker.options;
    double deviated[CW_MAX_JOINTS];
    double largest = 0;
    measure_deviation(proof->dimension, part->points, last_point(proof, part), deviated);
    for (int i = 0; i < proof->dimension; i++) {
        largest = cw_max(largest, deviated[i]);
        deviated[i] += part->points[i];
    }
    *widened = cw_allow_deviation(&proof->checker, part->points, deviated);
    const double widening_m =
        cw_max(widened->options.margin_m - options->margin_m, widened->options.self_margin_m - options->self_margin_m);
    /* A joint may move no shape and yet matter to a constraint, so its own deviation counts too. */
    const double share = cw_max(widening_m, largest / RADIANS_PER_METRE) / MAX_WIDENING_M;
    return options->is_valid ? cw_max(share, largest / (CALLBACK_STEP_SHARE * options->step)) : share;
}

static bool fail_at(curve_proof *proof, double place, const double *from, const double *to) {
    proof->blocked = place;
    cw_copy_state(proof->checker.space, proof->from, from);
    cw_copy_state(proof->checker.space, proof->to, to);
    return false;
}

static bool part_is_free(curve_proof *proof, const curve_part *part);

/* Cuts the part in two, and checks both halves. If it has several chords (segments between a trajectory's points), it
 * is cut where two of them meet, and otherwise in the middle. Unless the earliest collision is wanted, the state at the
 * cut is tested first, since that ends most proofs that would fail. */
static bool halves_are_free(curve_proof *proof, const curve_part *part) {
    double before[(CW_MAX_DEGREE + 1) * CW_MAX_JOINTS];
    double after[(CW_MAX_DEGREE + 1) * CW_MAX_JOINTS];
    const int first_chords = part->chords / 2;
    const int second_chords = first_chords > 0 ? part->chords - first_chords : 0;
    const int halvings = part->halvings + (first_chords == 0);
    const double fraction = first_chords > 0 ? (double)first_chords / part->chords : 0.5;
    const double middle = part->from + fraction * (part->to - part->from);
    cw_split_span(part->points, proof->curve->degree, proof->dimension, fraction, before, after);
    if (!proof->finds_first && !cw_state_free(&proof->checker, after))
        return fail_at(proof, middle, after, after);
    if (!part_is_free(proof, &(curve_part){before, 1, halvings, part->from, middle, first_chords}) ||
        !part_is_free(proof, &(curve_part){after, 1, halvings, middle, part->to, second_chords}))
        return false;
    /* The part's hull contains its chord, but the hulls of its halves do not. */
    if (part->chords == 0 || cw_edge_free(&proof->checker, part->points, last_point(proof, part)))
        return true;
    return fail_at(proof, part->from, part->points, last_point(proof, part));
}

static bool groups_are_free(curve_proof *proof, const curve_part *part, int groups) {
    const size_t span_size = (size_t)proof->curve->degree * proof->dimension;
    for (int64_t group = 0; group < groups; group++) {
        const int first = (int)(group * part->span_count / groups);
        const int end = (int)((group + 1) * part->span_count / groups);
        const curve_part spans = {
            part->points + first * span_size, end - first, 0, part->from + first, part->from + end, part->chords};
        if (!part_is_free(proof, &spans))
            return false;
    }
    return true;
}

static bool part_is_free(curve_proof *proof, const curve_part *part) {
    const double *last = last_point(proof, part);
    cw_checker widened;
    const double share = widen_for(proof, part, &widened);
    const bool is_tried = share <= 1;
    if (is_tried && hull_is_within_limits(proof, part->points, last) && cw_edge_free(&widened, part->points, last))
        return true;
    if (part->halvings == MAX_HALVINGS || (!proof->finds_first && share * MAX_WIDENING_M < proof->finest_m))
        return fail_at(proof, proof->finds_first ? part->from : (part->from + part->to) / 2, part->points, last);
    if (part->span_count == 1)
        return halves_are_free(proof, part);
    const int half = part->span_count / 2;
    const double *middle = part->points + (size_t)half * proof->curve->degree * proof->dimension;
    if (is_tried && !proof->finds_first && !cw_state_free(&proof->checker, middle))
        return fail_at(proof, part->from + half, middle, middle);
    /* The deviation falls with the square of a part's length. */
    return groups_are_free(proof, part, (int)cw_clamp(ceil(sqrt(share)), 2, part->span_count));
}

static bool prove(curve_proof *proof, const cw_checker *checker, const cw_bezier *curve) {
    proof->checker = *checker;
    proof->checker.rules.effort = CW_FULL_CHECK; /* Most chords are free, so a coarse check of them would be wasted. */
    proof->curve = curve;
    proof->dimension = checker->space->dimension;
    return curve->span_count == 0 ||
           part_is_free(proof, &(curve_part){curve->points, curve->span_count, .to = curve->span_count,
                                             .chords = curve->chords});
}

bool cw_curve_free(const cw_checker *checker, const cw_bezier *curve, double finest_m, double *blocked) {
    curve_proof proof = {.finest_m = finest_m};
    const bool is_free = prove(&proof, checker, curve);
    if (blocked)
        *blocked = proof.blocked;
    return is_free;
}

/* The proof may fail a little before the contact, where it is too near to decide. So this looks along the rest of the
 * span for a state that says what is touched. */
static cw_status explain_failure(const curve_proof *proof, cw_contact *contact, cw_error *error) {
    const cw_bezier *curve = proof->curve;
    const int span = (int)proof->blocked;
    double before[(CW_MAX_DEGREE + 1) * CW_MAX_JOINTS];
    double after[(CW_MAX_DEGREE + 1) * CW_MAX_JOINTS];
    CW_TRY(cw_validate_edge(&proof->checker, proof->from, proof->to, contact, error));
    for (int halvings = MAX_HALVINGS; halvings >= 0; halvings--) {
        cw_split_span(curve->points + (size_t)span * curve->degree * proof->dimension, curve->degree, proof->dimension,
                      cw_min(proof->blocked - span + ldexp(1, -halvings), 1), before, after);
        CW_TRY(cw_validate_edge(&proof->checker, after, after, contact, error));
    }
    return CW_FAIL(error, CW_NOT_FREE, "it is too near a contact to prove free");
}

cw_status cw_validate_curve(const cw_checker *checker, const cw_bezier *curve, cw_contact *contact, double *state,
                            cw_error *error) {
    curve_proof proof = {.finds_first = true};
    cw_copy_state(checker->space, state, curve->points);
    *contact = (cw_contact){0};
    cw_status status = cw_validate_edge(checker, state, state, contact, error);
    if (status == CW_OK && !prove(&proof, checker, curve)) {
        cw_copy_state(checker->space, state, proof.from);
        status = explain_failure(&proof, contact, error);
    }
    contact->segment = (int)proof.blocked;
    contact->fraction = proof.blocked - contact->segment;
    return status;
}

typedef struct flattening {
    curve_proof proof;
    double most_share;               /* The limit on the extra margin for a part, as a share of MAX_WIDENING_M. */
    double deviation[CW_MAX_JOINTS]; /* Each joint's largest so far. */
    cw_flat_curve *flat;
} flattening;

/* A part that ends beyond a limit needs no halving, since its path is refused anyway. */
static bool is_flat(const flattening *state, const curve_part *part) {
    const curve_proof *proof = &state->proof;
    const double *last = last_point(proof, part);
    cw_checker widened;
    return widen_for(proof, part, &widened) <= state->most_share &&
           (hull_is_within_limits(proof, part->points, last) || !hull_is_within_limits(proof, last, last));
}

static cw_status flatten_span(flattening *state, const curve_part *part) {
    const curve_proof *proof = &state->proof;
    if (part->halvings < MAX_HALVINGS && !is_flat(state, part)) {
        double before[(CW_MAX_DEGREE + 1) * CW_MAX_JOINTS];
        double after[(CW_MAX_DEGREE + 1) * CW_MAX_JOINTS];
        const double middle = (part->from + part->to) / 2;
        cw_split_span(part->points, proof->curve->degree, proof->dimension, 0.5, before, after);
        CW_TRY(flatten_span(state, &(curve_part){before, 1, part->halvings + 1, part->from, middle}));
        return flatten_span(state, &(curve_part){after, 1, part->halvings + 1, middle, part->to});
    }
    double deviation[CW_MAX_JOINTS];
    measure_deviation(proof->dimension, part->points, last_point(proof, part), deviation);
    for (int i = 0; i < proof->dimension; i++)
        state->deviation[i] = cw_max(state->deviation[i], deviation[i]);
    cw_path *path = &state->flat->path;
    CW_PUSH(path->arena, state->flat->places, part->to);
    return cw_path_splice(path, path->count, path->count, last_point(proof, part), 1);
}

cw_status cw_flatten_curve(const cw_checker *checker, const cw_bezier *curve, double flatness_m, cw_flat_curve *flat) {
    const int dimension = checker->space->dimension;
    flattening state = {{*checker, curve, dimension}, flatness_m / MAX_WIDENING_M, .flat = flat};
    state.proof.checker.options.is_valid = NULL; /* Chords this flat are near enough for a callback too. */
    CW_PUSH(flat->path.arena, flat->places, 0);
    CW_TRY(cw_path_splice(&flat->path, 0, 0, curve->points, 1));
    for (int span = 0; span < curve->span_count; span++)
        CW_TRY(flatten_span(
            &state, &(curve_part){curve->points + (size_t)span * curve->degree * dimension, 1, 0, span, span + 1}));
    for (int i = 0; i < dimension; i++)
        state.deviation[i] += curve->points[i];
    flat->checker = cw_allow_deviation(checker, curve->points, state.deviation);
    return CW_OK;
}
