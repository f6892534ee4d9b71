/* Shortcuts between two moving states of a trajectory, after Hauser and Ng-Thow-Hing (2010). Each joint is steered on
 * its own, so all of them may use their limits at once, which they cannot while they keep to a given path. */
#include "trajectory/quickening.h"

#include "trajectory/steering.h"
#include "validity/collision.h"
#include "validity/validity.h"

/* A round ends after this much work, which is counted in coarse checks. More gives a quicker motion, but takes longer.
 */
#define WORK_PER_ROUND 60
#define PROPOSAL_WORK 0.05
#define PROOF_WORK 10

#define END_OVERSHOOT                                                                                                  \
    0.25 /* Instants are drawn this far beyond the motion, so that many shortcuts use its very ends. */
#define MIN_GAIN_SHARE 0.015 /* Of the duration. A smaller gain is not worth a proof. */
#define GAIN_BACKOFF 0.7     /* The share of a gain that is tried next, if the limits on jerk do not allow it. */
#define FINEST_M 2e-4        /* A shortcut that passes nearer to a contact is expensive to prove, and is dropped. */

enum { COARSE_STATES = 16 };

/* A shortcut replaces the control points between two others. */
typedef struct shortcut {
    int first, last;
    int steps; /* From the first to the last, once it is made. */
} shortcut;

typedef struct quickener {
    cw_timer *timer;
    cw_random *random;
    int dimension, kept_spans;
    cw_rates most[CW_MAX_JOINTS]; /* With the knot as the unit of time, as are the states. */
    cw_joint_state from[CW_MAX_JOINTS], to[CW_MAX_JOINTS];
    int slowest; /* The joint that needs the longest between those states. */
    double work;
} quickener;

/* The state at a control point of the parabola through it and the next two in a direction. If a motion that keeps the
 * limits continues that parabola, then its samples are control points that keep them. */
static cw_joint_state state_at(const double *point, ptrdiff_t stride) {
    const double bend = point[0] - 2 * point[stride] + point[2 * stride];
    const double slope = point[stride] - point[0] - bend / 2;
    return (cw_joint_state){point[0], stride > 0 ? slope : -slope, bend};
}

/* Sets the states at the shortcut's ends, and returns a lower bound on its steps. */
static double find_ends(quickener *q, const shortcut *cut) {
    const cw_path *points = &q->timer->spline.points;
    double least = 0;
    for (int i = 0; i < q->dimension; i++) {
        q->from[i] = state_at(cw_waypoint(points, cut->first) + i, -q->dimension);
        q->to[i] = state_at(cw_waypoint(points, cut->last) + i, q->dimension);
        const double own = cw_least_steering_time(q->from[i], q->to[i], q->most[i]);
        if (own > least) {
            least = own;
            q->slowest = i;
        }
    }
    return least;
}

/* The slowest joint goes first, since it is the likeliest to fail. */
static bool steer(const quickener *q, int steps) {
    for (int k = 0; k < q->dimension; k++) {
        const int i = (q->slowest + k) % q->dimension;
        if (!cw_steer_joint(q->from[i], q->to[i], q->most[i], steps, &q->timer->joint_motions.at[i]))
            return false;
    }
    return true;
}

static void sample_motion(const quickener *q, double step, int count, double *states) {
    for (int i = 0; i < q->dimension; i++)
        cw_sample_joint(&q->timer->joint_motions.at[i], step, count, states + i, (size_t)q->dimension);
}

/* A shortcut keeps within the soft limits, or no further outside them than its ends are. */
static bool keeps_range(const quickener *q, const double *states, int count) {
    for (int i = 0; i < q->dimension; i++) {
        const cw_axis *axis = &q->timer->checker.space->axes[i];
        const double lower = cw_min(axis->lower, cw_min(q->from[i].position, q->to[i].position));
        const double upper = cw_max(axis->upper, cw_max(q->from[i].position, q->to[i].position));
        for (size_t k = 0; k < (size_t)count && !axis->wraps; k++)
            if (states[k * q->dimension + i] < lower || states[k * q->dimension + i] > upper)
                return false;
    }
    return true;
}

static bool samples_are_free(quickener *q, int steps) {
    double states[COARSE_STATES * CW_MAX_JOINTS];
    bool is_free[COARSE_STATES];
    sample_motion(q, (double)steps / (COARSE_STATES + 1), COARSE_STATES, states);

    if (!keeps_range(q, states, COARSE_STATES) ||
        cw_coarse_check_states(&q->timer->checker, states, COARSE_STATES, NULL))
        return false;

    cw_states_free(&q->timer->checker, states, COARSE_STATES, is_free);
    return !memchr(is_free, false, sizeof is_free);
}

/* Builds the shortcut in the trial spline, with three of the old control points at each end. */
static cw_status build_trial(const quickener *q, const shortcut *cut) {
    const cw_path *points = &q->timer->spline.points;
    cw_spline *trial = &q->timer->trial;
    trial->period_s = q->timer->spline.period_s;
    trial->points.count = 0;
    CW_TRY(cw_path_splice(&trial->points, 0, 0, cw_waypoint(points, cut->first - 2), CW_STATE_POINTS));
    double *added = cw_add_points(trial, cut->steps - 1);
    CW_NEED(added);
    sample_motion(q, 1, cut->steps - 1, added);
    return cw_path_splice(&trial->points, trial->points.count, trial->points.count, cw_waypoint(points, cut->last),
                          CW_STATE_POINTS);
}

static cw_status try_shortcut(quickener *q, const shortcut *cut) {
    cw_timer *timer = q->timer;
    const cw_spline *trial = &timer->trial;
    q->work++;
    if (!samples_are_free(q, cut->steps))
        return CW_OK;
    CW_TRY(build_trial(q, cut));
    const double *added = cw_waypoint(&trial->points, CW_STATE_POINTS);
    if (!keeps_range(q, added, cut->steps - 1) || !cw_keeps_rates(&timer->limits, trial) ||
        !cw_keeps_loads(cw_largest_loads(&timer->limits, trial, 0)))
        return CW_OK;
    int blocked;
    q->work += PROOF_WORK;
    CW_TRY(cw_prove_spline(timer, trial, 0, cw_span_count(trial), FINEST_M, &blocked));
    if (blocked >= 0)
        return CW_OK;

    timer->has_shortcuts = true;
    return cw_path_splice(&timer->spline.points, cut->first + 1, cut->last, added, cut->steps - 1);
}

static cw_status propose_shortcut(quickener *q) {
    const int first = CW_STATE_POINTS - 1;
    const int length = cw_span_count(&q->timer->spline) - q->kept_spans - first;
    const double x = cw_random_between(q->random, -END_OVERSHOOT, 1 + END_OVERSHOOT);
    const double y = cw_random_between(q->random, -END_OVERSHOOT, 1 + END_OVERSHOOT);
    shortcut cut = {first + (int)(cw_clamp(cw_min(x, y), 0, 1) * length),
                    first + (int)(cw_clamp(cw_max(x, y), 0, 1) * length)};
    q->work += PROPOSAL_WORK;
    const double min_gain = cw_max(MIN_GAIN_SHARE * length, 1);
    const int old_steps = cut.last - cut.first;
    if (old_steps < min_gain + 2)
        return CW_OK;
    double gain = old_steps - find_ends(q, &cut);
    while (gain >= min_gain) {
        cut.steps = old_steps - (int)gain;

        if (cut.steps > 0 && steer(q, cut.steps))
            return try_shortcut(q, &cut);
        gain *= GAIN_BACKOFF;
    }
    return CW_OK;
}

cw_status cw_quicken(cw_timer *timer, int kept_spans, cw_random *random) {
    quickener q = {timer, random, timer->checker.space->dimension, kept_spans};
    CW_RESERVE(timer->spline.points.arena, timer->joint_motions, q.dimension);
    for (int i = 0; i < q.dimension; i++) {
        q.most[i] = cw_rates_per_knot(timer->limits.rates[i], timer->spline.period_s);
    }
    while (q.work < WORK_PER_ROUND)
        CW_TRY(propose_shortcut(&q));
    return CW_OK;
}
