/* Chooses the acceleration at each knot, for moves from rest to rest and for braking. Time is counted in knots.
 * Sampling a continuous profile instead would add two knots to each move. The knots are those of a uniform cubic
 * B-spline, in which CW_STATE_POINTS control points fix a state. */
#include "trajectory/profiles.h"

enum {
    RAMP_BISECTIONS = 30,   /* More would come closer to the limit on speed, by less than a billionth. */
    BRAKING_BISECTIONS = 10 /* More would make the deceleration more even. The arm stops exactly in any case. */
};

#define ALL_BUT_ROUNDING (1 - 1e-12) /* A move that covers this share of its distance needs no more knots. */

cw_status cw_validate_sample_count(double count, cw_error *error) {
    return count <= CW_MAX_SAMPLES ? CW_OK
                                   : CW_REFUSE(error, "the trajectory would have more than %d samples", CW_MAX_SAMPLES);
}

cw_rates cw_rates_along(const cw_limits *limits, const double *from, const double *to) {
    cw_rates rates = {INFINITY, INFINITY, INFINITY};
    for (int i = 0; i < limits->space->dimension; i++) {
        const double change = fabs(to[i] - from[i]);
        if (change == 0)
            continue;
        rates.velocity = cw_min(rates.velocity, limits->rates[i].velocity / change);
        rates.acceleration = cw_min(rates.acceleration, limits->rates[i].acceleration / change);
        rates.jerk = cw_min(rates.jerk, limits->rates[i].jerk / change);
    }
    return rates;
}

/* A ramp is the first part of an S-curve. Its acceleration rises from 0, and is back at 0 after `length` knots. */
static double ramp_acceleration(cw_rates most, double length, int knot) {
    return cw_clamp(most.jerk * cw_min(knot, length - knot), 0, most.acceleration);
}

/* A move of n knots that begins with the ramp, and ends with its mirror image, covers n * speed - lost. */
typedef struct ramp {
    cw_rates most;
    double length, speed, lost;
} ramp;

static ramp make_ramp(cw_rates most, double length) {
    ramp made = {most, length};
    for (int knot = 1; knot < length; knot++) {
        made.speed += ramp_acceleration(most, length, knot);
        made.lost += 2 * knot * ramp_acceleration(most, length, knot);
    }
    return made;
}

/* Returns the shortest ramp with which a move that does not cruise covers a distance of 1, or passes the speed limit.
 * The move takes from `fewest` to `enough` knots. */
static ramp ramp_without_cruise(cw_rates most, int fewest, int enough) {
    while (fewest < enough) {
        const int knots = (fewest + enough) / 2;
        const ramp tried = make_ramp(most, knots / 2.0);
        if (knots * tried.speed - tried.lost >= ALL_BUT_ROUNDING || tried.speed > most.velocity)
            enough = knots;
        else
            fewest = knots + 1;
    }
    return make_ramp(most, enough / 2.0);
}

/* Shortens a ramp that passes the speed limit by its last half knot, until it just keeps it. */
static ramp ramp_to_cruise(cw_rates most, ramp fast) {
    ramp slow = make_ramp(most, fast.length - 0.5);
    for (int step = 0; step < RAMP_BISECTIONS; step++) {
        const ramp middle = make_ramp(most, (slow.length + fast.length) / 2);
        *(middle.speed > most.velocity ? &fast : &slow) = middle;
    }
    return slow;
}

/* Finds the ramp of the move that could cover a distance of 1 in the fewest knots, and that number. */
static cw_status choose_ramp(const cw_spline *spline, cw_rates rates, ramp *chosen, int *knots, cw_error *error) {
    cw_rates most = cw_rates_per_knot(rates, spline->period_s);
    /* One knot never needs to gain more than the whole speed, or the whole distance. */
    most.acceleration = cw_min(most.acceleration, cw_min(most.velocity, 1));
    most.jerk = cw_min(most.jerk, 2 * most.acceleration);
    const double enough = cw_trapezoid_time(1, most) + cbrt(32 / most.jerk) + 2 * CW_STATE_POINTS;
    CW_TRY(cw_validate_sample_count(spline->points.count + enough, error));
    *chosen = ramp_without_cruise(most, CW_STATE_POINTS, (int)enough);
    if (chosen->speed > most.velocity)
        *chosen = ramp_to_cruise(most, *chosen);
    *knots = (int)ceil(cw_max((ALL_BUT_ROUNDING + chosen->lost) / chosen->speed, 2 * chosen->length));
    return CW_OK;
}

/* Each joint's move is scaled down to its distance, which keeps its limits. The two halves are filled in from their own
 * ends, so that rounding errors add up only to the middle. ramps: [dimension]. */
static cw_status add_move(cw_spline *spline, const ramp *ramps, int knots, const double *to) {
    const size_t dimension = (size_t)spline->points.space->dimension;
    double *q = cw_add_points(spline, knots - CW_STATE_POINTS);
    CW_NEED(q);
    const double *from = q - dimension;
    for (size_t i = 0; i < dimension; i++) {
        const double scale = (to[i] - from[i]) / (knots * ramps[i].speed - ramps[i].lost);
        double speed = 0;
        double along = 0;
        for (int knot = 1; 2 * knot <= knots - 2; knot++) {
            speed += scale * ramp_acceleration(ramps[i].most, ramps[i].length, knot);
            along += speed;
            q[(knot - 1) * dimension + i] = from[i] + along;
            q[(knots - 3 - knot) * dimension + i] = to[i] - along;
        }
    }
    return cw_add_copies(spline, to, CW_STATE_POINTS);
}

cw_status cw_add_straight_move(cw_spline *spline, const cw_limits *limits, const double *to, cw_error *error) {
    const double *from = cw_waypoint(&spline->points, spline->points.count - 1);
    ramp ramps[CW_MAX_JOINTS];
    int knots;
    CW_TRY(choose_ramp(spline, cw_rates_along(limits, from, to), ramps, &knots, error));
    for (int i = 1; i < limits->space->dimension; i++)
        ramps[i] = ramps[0];
    return add_move(spline, ramps, knots, to);
}

cw_status cw_add_quickest_move(cw_spline *spline, const cw_limits *limits, const double *to) {
    const double *from = cw_waypoint(&spline->points, spline->points.count - 1);
    ramp ramps[CW_MAX_JOINTS];
    int knots = CW_STATE_POINTS;
    for (int i = 0; i < limits->space->dimension; i++) {
        const double distance = cw_max(fabs(to[i] - from[i]), CW_TINY_LENGTH);
        const cw_rates most = limits->rates[i];
        int own_knots;
        CW_TRY(choose_ramp(spline,
                           (cw_rates){most.velocity / distance, most.acceleration / distance, most.jerk / distance},
                           &ramps[i], &own_knots, NULL));
        knots = own_knots > knots ? own_knots : knots;
    }
    return add_move(spline, ramps, knots, to);
}

/* One joint's braking. Its acceleration goes toward a steady level as fast as the jerk allows, and is 0 at the end. */
typedef struct braking {
    cw_rates most;
    double velocity, acceleration; /* The last differences of the spline's control points. */
    int knots;
} braking;

static double braking_acceleration(const braking *joint, double level, int knot) {
    const double since = joint->most.jerk * knot;
    const double until = joint->most.jerk * (joint->knots - knot);
    return cw_clamp(cw_clamp(level, joint->acceleration - since, joint->acceleration + since), -until, until);
}

static double final_velocity(const braking *joint, double level) {
    double velocity = joint->velocity;
    for (int knot = 1; knot < joint->knots; knot++)
        velocity += braking_acceleration(joint, level, knot);
    return velocity;
}

static bool can_stop(const braking *joint) {
    return fabs(joint->acceleration) <= joint->most.jerk * joint->knots &&
           final_velocity(joint, -joint->most.acceleration) <= 0 &&
           final_velocity(joint, joint->most.acceleration) >= 0;
}

static cw_status find_fewest_knots(braking *joint, cw_error *error) {
    int too_few = 0;
    for (joint->knots = 1; !can_stop(joint); joint->knots *= 2) {
        CW_TRY(cw_validate_sample_count(joint->knots, error));
        too_few = joint->knots;
    }
    int enough = joint->knots;
    while (too_few + 1 < enough) {
        joint->knots = (too_few + enough) / 2;
        *(can_stop(joint) ? &enough : &too_few) = joint->knots;
    }
    joint->knots = enough;
    return CW_OK;
}

/* Finds two levels that bracket the right one. The limits are convex, so the mix of the two that stops exactly keeps
 * them too. */
static void fill_in_braking(const braking *joint, const cw_spline *spline, int column) {
    double low = -joint->most.acceleration;
    double high = joint->most.acceleration;
    for (int step = 0; step < BRAKING_BISECTIONS; step++) {
        const double middle = (low + high) / 2;
        *(final_velocity(joint, middle) > 0 ? &high : &low) = middle;
    }
    const double short_by = -final_velocity(joint, low);
    const double mix = short_by > 0 ? short_by / (final_velocity(joint, high) + short_by) : 0;
    double velocity = joint->velocity;
    for (int knot = 1; knot <= cw_span_count(spline); knot++) {
        velocity += (1 - mix) * braking_acceleration(joint, low, knot) + mix * braking_acceleration(joint, high, knot);
        double *point = cw_waypoint(&spline->points, knot + 2) + column;
        *point = cw_waypoint(&spline->points, knot + 1)[column] + (knot + 1 < joint->knots ? velocity : 0);
    }
}

cw_status cw_add_braking(cw_spline *spline, const cw_limits *limits, double stretch, cw_error *error) {
    const int dimension = limits->space->dimension;
    braking joints[CW_MAX_JOINTS];
    double knots = 0;
    for (int i = 0; i < dimension; i++) {
        braking *joint = &joints[i];
        const double middle = cw_waypoint(&spline->points, 1)[i];
        joint->most = cw_rates_per_knot(limits->rates[i], spline->period_s);
        joint->velocity = cw_waypoint(&spline->points, 2)[i] - middle;
        joint->acceleration = joint->velocity - (middle - cw_waypoint(&spline->points, 0)[i]);
        CW_TRY(find_fewest_knots(joint, error));
        knots = cw_max(knots, ceil(joint->knots * cw_max(stretch, 1)));
    }
    CW_TRY(cw_validate_sample_count(knots, error));
    CW_NEED(cw_add_points(spline, (int)knots));
    for (int i = 0; i < dimension; i++) {
        if (stretch > 0)
            joints[i].knots = (int)knots;
        fill_in_braking(&joints[i], spline, i);
    }
    return CW_OK;
}
