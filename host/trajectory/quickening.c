/* Shortcuts between two moving states of a trajectory, after Hauser and Ng-Thow-Hing (2010). Each joint is steered on
 * its own, so all of them may use their limits at once, which they cannot while they keep to a given path. A shortcut
 * that is blocked is tried once more through a via point, which lies toward the old motion and beyond it. The
 * trajectory is a uniform cubic B-spline, and a span is its part between two knots. */
#include "trajectory/quickening.h"

#include "trajectory/profiles.h"
#include "trajectory/steering.h"
#include "validity/collision.h"
#include "validity/validity.h"

/* What each step costs, as a multiple of the cost of one coarse collision check of SAMPLED_STATES states. */
#define PROPOSAL_WORK 0.2
#define EXACT_CHECK_WORK 3
#define PROOF_WORK 15

/* The least time saved, as a share of the motion's duration, for which a shortcut is checked for collision. It falls
 * from FIRST_GAIN_SHARE to LAST_GAIN_SHARE as a call spends its budget. */
#define FIRST_GAIN_SHARE 0.03
#define LAST_GAIN_SHARE 0.01

/* A shortcut's ends are drawn from a range that exceeds the motion by this share on each side, and then clamped. So
 * many shortcuts begin or end exactly where the motion does. */
#define END_OVERSHOOT 0.15

#define BACKOFF 0.7   /* Scales the time to save, or a via point's offset, when the limits forbid it. */
#define FINEST_M 2e-4 /* A shortcut that passes nearer to a contact is expensive to prove, and is dropped. */

/* A via point is this many times as far from the blocked shortcut as the old motion is. The old one often grazes the
 * obstacle, so going beyond it leaves room for the curve on both sides. */
#define MIN_PUSH 1.6
#define MAX_PUSH 4.5

/* This share of a shortcut's duration is added to each joint's spare time in match_old_point. With less, the slowest
 * joint alone decides the match. */
#define MIN_SLACK_SHARE 0.1

enum {
    SAMPLED_STATES = 16, /* Checked on a piece before it is proved. They fill the widest SIMD lanes. */
    MAX_BACKOFFS = 6,    /* After this many, a joint keeps its direct motion. */
    MATCHED_POINTS = 48  /* The old control points that are compared with a blocked state. */
};

/* All the joints' motions over a number of knots. The knot is the unit of time throughout this file. */
typedef struct piece {
    cw_joint_motion *joints; /* [dimension] */
    int steps;
} piece;

typedef struct quickener {
    cw_retimer *retimer;
    cw_random *random;
    int dimension;
    cw_rates most[CW_MAX_JOINTS]; /* Each joint's limits, per knot. */
    double work;                  /* Spent so far, in the units of PROOF_WORK and the like. */

    /* The current shortcut replaces the control points between these two. */
    int first, last;
    cw_joint_state from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    double least[CW_MAX_JOINTS]; /* Lower bounds on each joint's time between those states. */
    int slowest;                 /* The joint whose bound is the greatest. */
    piece pieces[2];             /* The second has no steps unless there is a via point. */
} quickener;

static const double *old_point(const quickener *q, int index) { return cw_waypoint(&q->retimer->spline.points, index); }

/* Returns the state, at a control point, of the parabola through that point and the next two in the stride's direction.
 * If a motion continues that parabola within the limits, its samples are control points that keep the limits too. */
static cw_joint_state state_at(const double *point, ptrdiff_t stride) {
    const double bend = point[0] - 2 * point[stride] + point[2 * stride];
    const double slope = point[stride] - point[0] - bend / 2;
    return (cw_joint_state){point[0], stride > 0 ? slope : -slope, bend};
}

/* Sets the shortcut's ends, and returns an upper bound on the steps that it can save. */
static double choose_ends(quickener *q, int first, int last) {
    q->first = first;
    q->last = last;
    q->slowest = 0;
    for (int i = 0; i < q->dimension; i++) {
        q->from[i] = state_at(old_point(q, first) + i, -q->dimension);
        q->to[i] = state_at(old_point(q, last) + i, q->dimension);
        q->least[i] = cw_least_steering_time(q->from[i], q->to[i], q->most[i]);
        if (q->least[i] > q->least[q->slowest])
            q->slowest = i;
    }
    return last - first - q->least[q->slowest];
}

/* The slowest joint goes first, since it is the likeliest to fail. */
static bool steer_directly(quickener *q, int steps) {
    q->pieces[0].steps = steps;
    q->pieces[1].steps = 0;
    for (int k = 0; k < q->dimension; k++) {
        const int i = (q->slowest + k) % q->dimension;
        if (steps < 1 || !cw_steer_joint(q->from[i], q->to[i], q->most[i], steps, &q->pieces[0].joints[i]))
            return false;
    }
    return true;
}

static void sample_piece(const quickener *q, const piece *part, double step, int count, double *states) {
    for (int i = 0; i < q->dimension; i++)
        cw_sample_joint(&part->joints[i], step, count, states + i, (size_t)q->dimension);
}

/* A shortcut keeps within the soft limits, or no further outside them than its ends are. */
static bool is_in_range(const quickener *q, const double *state) {
    for (int i = 0; i < q->dimension; i++) {
        const cw_axis *axis = &q->retimer->checker.space->axes[i];
        if (!axis->wraps && (state[i] < cw_min(axis->lower, cw_min(q->from[i].position, q->to[i].position)) ||
                             state[i] > cw_max(axis->upper, cw_max(q->from[i].position, q->to[i].position))))
            return false;
    }
    return true;
}

/* Returns a bit for each of the evenly spaced states inside the piece that is found not to be free. */
static uint32_t blocked_samples(quickener *q, const piece *part) {
    double states[SAMPLED_STATES * CW_MAX_JOINTS];
    bool is_free[SAMPLED_STATES];
    uint32_t blocked = 0;
    sample_piece(q, part, (double)part->steps / (SAMPLED_STATES + 1), SAMPLED_STATES, states);
    for (size_t k = 0; k < SAMPLED_STATES; k++)
        blocked |= (uint32_t)!is_in_range(q, states + k * q->dimension) << k;
    q->work++;
    if (!blocked)
        blocked = cw_coarse_check_states(&q->retimer->checker, states, SAMPLED_STATES, NULL);
    if (blocked)
        return blocked;
    q->work += EXACT_CHECK_WORK;
    cw_states_free(&q->retimer->checker, states, SAMPLED_STATES, is_free);
    for (int k = 0; k < SAMPLED_STATES; k++)
        blocked |= (uint32_t)!is_free[k] << k;
    return blocked;
}

/* Returns the old control point that the shortcut could most easily be bent to, from these states on it. A joint's
 * distance is measured relative to how far it can move in the time that it has to spare. */
static const double *match_old_point(const quickener *q, const cw_joint_state *states) {
    const int steps = q->pieces[0].steps;
    double weights[CW_MAX_JOINTS];
    for (int i = 0; i < q->dimension; i++)
        weights[i] = 1 / (cw_min(q->most[i].acceleration * steps / 4, q->most[i].velocity) *
                          (steps - q->least[i] + MIN_SLACK_SHARE * steps));
    int nearest = q->first;
    double nearest2 = INFINITY;
    for (int k = q->first + 1; k < q->last; k += 1 + (q->last - q->first) / MATCHED_POINTS) {
        double distance2 = 0;
        for (int i = 0; i < q->dimension; i++) {
            const double distance = weights[i] * (old_point(q, k)[i] - states[i].position);
            distance2 += distance * distance;
        }
        if (distance2 < nearest2) {
            nearest2 = distance2;
            nearest = k;
        }
    }
    return old_point(q, nearest);
}

/* Bends one joint's motion by as much of the offset as its limits allow, where the two pieces meet. The velocity there
 * changes as that of a cubic spline would. */
static void bend_joint(const quickener *q, int i, cw_joint_state direct, double offset) {
    const double before = q->pieces[0].steps;
    const double after = q->pieces[1].steps;
    const cw_rates most = q->most[i];
    for (int tries = 0; tries < MAX_BACKOFFS; tries++) {
        const double velocity = direct.velocity + 1.5 * offset * (after - before) / (before * after);
        const cw_joint_state via = {direct.position + offset, cw_clamp(velocity, -most.velocity, most.velocity),
                                    direct.acceleration};
        cw_joint_motion first;
        if (cw_least_steering_time(via, q->to[i], most) <= after &&
            cw_steer_joint(q->from[i], via, most, before, &first) &&
            cw_steer_joint(via, q->to[i], most, after, &q->pieces[1].joints[i])) {
            q->pieces[0].joints[i] = first;
            return;
        }
        offset *= BACKOFF;
    }
    cw_joint_motion *rest = &q->pieces[1].joints[i];
    *rest = q->pieces[0].joints[i];
    for (int k = 0; k <= rest->count; k++)
        rest->phases[k].begins -= before;
}

/* Puts a via point in the middle of the first run of blocked samples. Returns false if that is at an end. */
static bool add_via_point(quickener *q, uint32_t blocked) {
    const int steps = q->pieces[0].steps;
    const int first = __builtin_ctz(blocked);
    const int run = __builtin_ctz(~(blocked >> first));
    const int step = (int)round(steps * (first + (run + 1) / 2.0) / (SAMPLED_STATES + 1));
    if (step < 1 || step >= steps)
        return false;
    cw_joint_state direct[CW_MAX_JOINTS];
    for (int i = 0; i < q->dimension; i++)
        direct[i] = cw_joint_state_at(&q->pieces[0].joints[i], step);
    const double *old = match_old_point(q, direct);
    const double push = cw_random_between(q->random, MIN_PUSH, MAX_PUSH);
    q->pieces[0].steps = step;
    q->pieces[1].steps = steps - step;
    for (int i = 0; i < q->dimension; i++)
        bend_joint(q, i, direct[i], push * (old[i] - direct[i].position));
    return true;
}

/* Builds the shortcut in the candidate spline, with three of the old control points at each end. */
static cw_status build_candidate(const quickener *q) {
    cw_spline *candidate = &q->retimer->candidate;
    candidate->period_s = q->retimer->spline.period_s;
    candidate->points.count = 0;
    CW_TRY(cw_path_splice(&candidate->points, 0, 0, old_point(q, q->first - 2), CW_STATE_POINTS));
    for (const piece *part = q->pieces; part < q->pieces + 2 && part->steps > 0; part++) {
        double *added = cw_add_points(candidate, part->steps);
        CW_NEED(added);
        sample_piece(q, part, 1, part->steps, added);
    }
    return cw_path_splice(&candidate->points, candidate->points.count - 1, candidate->points.count,
                          old_point(q, q->last), CW_STATE_POINTS);
}

/* However it was made, the candidate spline is taken only if its own control points keep the limits and are proved
 * free. */
static cw_status take_if_valid(quickener *q) {
    cw_retimer *retimer = q->retimer;
    const cw_spline *candidate = &retimer->candidate;
    const int count = candidate->points.count - 2 * CW_STATE_POINTS;
    for (int k = 0; k < count; k++)
        if (!is_in_range(q, cw_waypoint(&candidate->points, CW_STATE_POINTS + k)))
            return CW_OK;
    if (!cw_keeps_rates(&retimer->limits, candidate))
        return CW_OK;
    q->work += PROOF_WORK;
    if (!cw_keeps_loads(cw_largest_loads(&retimer->limits, candidate, 0)))
        return CW_OK;
    int blocked;
    CW_TRY(cw_prove_spline(retimer, candidate, 0, cw_span_count(candidate), FINEST_M, &blocked));
    if (blocked >= 0)
        return CW_OK;
    retimer->has_shortcuts = true;
    return cw_path_splice(&retimer->spline.points, q->first + 1, q->last,
                          cw_waypoint(&candidate->points, CW_STATE_POINTS), count);
}

static cw_status try_shortcut(quickener *q) {
    const uint32_t blocked = blocked_samples(q, &q->pieces[0]);
    if (blocked &&
        (!add_via_point(q, blocked) || blocked_samples(q, &q->pieces[1]) || blocked_samples(q, &q->pieces[0])))
        return CW_OK;
    CW_TRY(build_candidate(q));
    return take_if_valid(q);
}

/* Saving less time leaves the joints more room to go round an obstacle, so the time to save (the gain) is drawn at
 * random, as well as the ends. */
static cw_status propose_shortcut(quickener *q, int first, int last, double min_gain) {
    const double x = cw_clamp(cw_random_between(q->random, -END_OVERSHOOT, 1 + END_OVERSHOOT), 0, 1);
    const double y = cw_clamp(cw_random_between(q->random, -END_OVERSHOOT, 1 + END_OVERSHOOT), 0, 1);
    const int from = first + (int)(cw_min(x, y) * (last - first));
    const int to = first + (int)(cw_max(x, y) * (last - first));
    q->work += PROPOSAL_WORK;
    double gain = to - from > min_gain ? choose_ends(q, from, to) : 0;
    if (gain >= min_gain)
        gain = min_gain * pow(gain / min_gain, cw_random_between(q->random, 0, 1));
    while (gain >= min_gain) {
        if (steer_directly(q, to - from - (int)gain))
            return try_shortcut(q);
        gain *= BACKOFF;
    }
    return CW_OK;
}

/* Returns the last control point that a shortcut may end at. The last kept_spans spans must not change. */
static int last_end(const quickener *q, int kept_spans) { return cw_span_count(&q->retimer->spline) - kept_spans; }

/* Returns the fewest steps, below `enough`, in which the joints can be steered; or `enough` if there are none. The
 * lower bound is often close, so the strides start small. */
static int find_fewest_steps(quickener *q, int enough) {
    int too_few = (int)ceil(q->least[q->slowest]) - 1;
    for (int stride = 1; too_few + 1 < enough; stride *= 2) {
        const int steps = (int)cw_min(too_few + stride, ceil((too_few + enough) / 2.0));
        *(steer_directly(q, steps) ? &enough : &too_few) = steps;
        stride = (int)cw_min(stride, enough);
    }
    return enough;
}

/* The shortcut over the whole motion is tried first. Sets *is_direct if the motion is then as quick as that. */
static cw_status try_whole_motion(quickener *q, int first, int kept_spans, bool *is_direct) {
    const int last = last_end(q, kept_spans);
    choose_ends(q, first, last);
    const int steps = find_fewest_steps(q, last - first);
    if (steps < last - first && steer_directly(q, steps))
        CW_TRY(try_shortcut(q));
    *is_direct = last_end(q, kept_spans) - first == steps;
    return CW_OK;
}

/* Sampling a steered motion costs up to two knots. From rest to rest, a move that is built on the knots saves those. */
static cw_status try_quickest_move(quickener *q, int first, int last) {
    cw_spline *candidate = &q->retimer->candidate;
    if (!cw_rests_at(&q->retimer->spline, 0) || !cw_rests_at(&q->retimer->spline, last))
        return CW_OK;
    choose_ends(q, first, last);
    candidate->period_s = q->retimer->spline.period_s;
    candidate->points.count = 0;
    CW_TRY(cw_add_copies(candidate, old_point(q, first), CW_STATE_POINTS));
    const cw_status status = cw_add_quickest_move(candidate, &q->retimer->limits, old_point(q, last));
    if (status != CW_OK)
        return status == CW_BAD_INPUT ? CW_OK : status;
    return cw_span_count(candidate) < last ? take_if_valid(q) : CW_OK;
}

cw_status cw_quicken(cw_retimer *retimer, int kept_spans, int work, cw_random *random) {
    const int first = CW_STATE_POINTS - 1;
    quickener q = {retimer, random, retimer->checker.space->dimension};
    if (last_end(&q, kept_spans) <= first)
        return CW_OK;
    CW_RESERVE(retimer->spline.points.arena, retimer->joint_motions, 2 * q.dimension);
    q.pieces[0].joints = retimer->joint_motions.at;
    q.pieces[1].joints = retimer->joint_motions.at + q.dimension;
    for (int i = 0; i < q.dimension; i++)
        q.most[i] = cw_rates_per_knot(retimer->limits.rates[i], retimer->spline.period_s);
    bool is_direct;
    CW_TRY(try_whole_motion(&q, first, kept_spans, &is_direct));
    if (is_direct)
        return try_quickest_move(&q, first, last_end(&q, kept_spans));
    while (q.work < work) {
        const int last = last_end(&q, kept_spans);
        if (choose_ends(&q, first, last) < cw_max(LAST_GAIN_SHARE * (last - first), 1))
            break;
        const double share = FIRST_GAIN_SHARE + (LAST_GAIN_SHARE - FIRST_GAIN_SHARE) * q.work / work;
        CW_TRY(propose_shortcut(&q, first, last, cw_max(share * (last - first), 1)));
    }
    return CW_OK;
}
