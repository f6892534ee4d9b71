/* Steers one joint between two moving states. A joint with time to spare gets a smooth motion, close to a cubic. Any
 * other ramps its velocity as hard as it can, cruises, and ramps again, as in Haschke, Weitnauer and Ritter (2008). */
#include "trajectory/steering.h"

enum { MAX_NEWTON_STEPS = 16 }; /* Only a motion with next to no time to spare needs more. */

#define END_TOLERANCE 1e-13 /* A motion that misses its end by less has only been rounded. */

static cw_joint_state advance(cw_joint_state from, double jerk, double t) {
    return (cw_joint_state){from.position + t * (from.velocity + t * (from.acceleration / 2 + t * jerk * (1.0 / 6))),
                            from.velocity + t * (from.acceleration + t * jerk / 2), from.acceleration + t * jerk};
}

static void begin_motion(cw_joint_motion *motion, cw_joint_state from) {
    motion->count = 0;
    motion->phases[0] = (cw_jerk_phase){.state = from};
}

static void add_phase(cw_joint_motion *motion, double jerk, double duration) {
    cw_jerk_phase *phase = &motion->phases[motion->count++];
    phase->jerk = jerk;
    phase[1] = (cw_jerk_phase){phase->begins + duration, 0, advance(phase->state, jerk, duration)};
}

/* Here and below, `most` holds the joint's limits on velocity, acceleration and jerk. */
double cw_least_steering_time(cw_joint_state from, cw_joint_state to, cw_rates most) {
    const double change = to.velocity - from.velocity;
    const double distance = to.position - from.position;
    /* The joint first speeds up if one steady change of its velocity would leave it short. */
    const double sign = distance * most.acceleration >= fabs(change) * (from.velocity + to.velocity) / 2 ? 1 : -1;
    const double peak2 =
        sign * distance * most.acceleration + (from.velocity * from.velocity + to.velocity * to.velocity) / 2;
    const double peak = cw_min(sqrt(cw_max(peak2, 0)), most.velocity);
    const double cruise = peak2 > peak * peak && peak > 0 ? (peak2 - peak * peak) / peak : 0;
    return (2 * peak - sign * (from.velocity + to.velocity) + cruise) / most.acceleration;
}

/* The velocity is largest where the acceleration passes through zero. */
static bool keeps_limits(const cw_joint_motion *motion, cw_rates most) {
    for (const cw_jerk_phase *phase = motion->phases; phase < motion->phases + motion->count; phase++) {
        const cw_joint_state *state = &phase->state;
        if (fabs(phase->jerk) > most.jerk || (phase > motion->phases && fabs(state->acceleration) > most.acceleration))
            return false;
        if (state->acceleration * phase[1].state.acceleration < 0 &&
            fabs(state->velocity - state->acceleration * state->acceleration / (2 * phase->jerk)) > most.velocity)
            return false;
    }
    return true;
}

/* The acceleration is linear in time, except for a short phase at each end that joins the given one. Its two inner
 * values follow from the changes in velocity and in position. */
static bool steer_smoothly(cw_joint_state from, cw_joint_state to, cw_rates most, double duration,
                           cw_joint_motion *motion) {
    const double join = cw_min(2 * most.acceleration / most.jerk, duration / 3);
    const double middle = duration - 2 * join;
    const double sum =
        (2 * (to.velocity - from.velocity) - join * (from.acceleration + to.acceleration)) / (duration - join);
    const double excess = to.position - from.position - (from.velocity + to.velocity) * duration / 2;
    const double difference = (excess - (from.acceleration - to.acceleration) * join * (duration / 4 - join / 6)) /
                              (join * (duration / 4 - join / 3) + middle * middle / 12);
    begin_motion(motion, from);
    add_phase(motion, ((sum + difference) / 2 - from.acceleration) / join, join);
    add_phase(motion, -difference / middle, middle);
    add_phase(motion, (to.acceleration - (sum - difference) / 2) / join, join);
    return keeps_limits(motion, most);
}

/* The quickest change from a state to a steady velocity. The acceleration rises, is held, and falls to zero. */
typedef struct ramp {
    double jerk, rise, hold, fall;
    double duration, distance;
} ramp;

static ramp ramp_to(cw_joint_state from, double velocity, cw_rates most) {
    const double per_jerk = 1 / most.jerk;
    const double change = velocity - from.velocity;
    const double sign = change >= from.acceleration * fabs(from.acceleration) * per_jerk / 2 ? 1 : -1;
    const double peak2 = cw_max(sign * change * most.jerk + from.acceleration * from.acceleration / 2, 0);
    const double peak = cw_min(sqrt(peak2), most.acceleration);
    ramp made = {.jerk = sign * most.jerk,
                 .rise = (peak - sign * from.acceleration) * per_jerk,
                 .hold = (peak2 - peak * peak) * per_jerk / most.acceleration,
                 .fall = peak * per_jerk};
    from.position = 0;
    made.duration = made.rise + made.hold + made.fall;
    made.distance = advance(advance(advance(from, made.jerk, made.rise), 0, made.hold), -made.jerk, made.fall).position;
    return made;
}

/* A faster cruise goes further, but by less and less as its ramps grow. So Newton's method approaches the right
 * velocity from one side, and there is none if it passes a limit. The second ramp is found backward in time from the
 * end. */
static bool steer_by_ramps(cw_joint_state from, cw_joint_state to, cw_rates most, double duration,
                           cw_joint_motion *motion) {
    const cw_joint_state reversed = {0, to.velocity, -to.acceleration};
    double velocity = cw_clamp((from.velocity + to.velocity) / 2, -most.velocity, most.velocity);
    for (int step = 0; step < MAX_NEWTON_STEPS; step++) {
        const ramp first = ramp_to(from, velocity, most);
        const ramp last = ramp_to(reversed, velocity, most);
        const double cruise = duration - first.duration - last.duration;
        const double beyond = first.distance + velocity * cruise + last.distance - (to.position - from.position);
        if (cruise < 0 || fabs(velocity) > most.velocity)
            return false;
        if (fabs(beyond) < END_TOLERANCE) {
            begin_motion(motion, from);
            add_phase(motion, first.jerk, first.rise);
            add_phase(motion, 0, first.hold);
            add_phase(motion, -first.jerk, first.fall);
            add_phase(motion, 0, cruise);
            add_phase(motion, -last.jerk, last.fall);
            add_phase(motion, 0, last.hold);
            add_phase(motion, last.jerk, last.rise);
            return true;
        }
        velocity -= beyond / (cruise + (first.fall + last.fall) / 2 + CW_TINY_LENGTH);
    }
    return false;
}

bool cw_steer_joint(cw_joint_state from, cw_joint_state to, cw_rates most, double duration, cw_joint_motion *motion) {
    return steer_smoothly(from, to, most, duration, motion) || steer_by_ramps(from, to, most, duration, motion);
}

cw_joint_state cw_joint_state_at(const cw_joint_motion *motion, double t) {
    const cw_jerk_phase *phase = motion->phases;
    while (phase + 1 < motion->phases + motion->count && t >= phase[1].begins)
        phase++;
    return advance(phase->state, phase->jerk, t - phase->begins);
}

void cw_sample_joint(const cw_joint_motion *motion, double step, int count, double *positions, size_t stride) {
    const cw_jerk_phase *phase = motion->phases;
    for (int k = 0; k < count; k++) {
        const double t = (k + 1) * step;
        while (phase + 1 < motion->phases + motion->count && t >= phase[1].begins)
            phase++;
        positions[k * stride] = advance(phase->state, phase->jerk, t - phase->begins).position;
    }
}
