/* The limits that a trajectory must keep: on each joint's rates and effort, and on the speed of one link. */
#ifndef CW_TRAJECTORY_MOTION_LIMITS_H
#define CW_TRAJECTORY_MOTION_LIMITS_H

#include <clearway/motion.h>

#include "trajectory/dynamics.h"
#include "trajectory/spline.h"

/* A limit on a joint's rates. Its unit of time is the second, or the period between a spline's knots. */
typedef struct cw_rates {
    double velocity, acceleration, jerk;
} cw_rates;

/* All limits but those on acceleration may be infinite. */
typedef struct cw_limits {
    const cw_space *space;
    const cw_arm *arm;                 /* NULL in a scene that has no robot. */
    cw_rates rates[CW_MAX_JOINTS];     /* With the caller's scales applied. */
    cw_rates own_rates[CW_MAX_JOINTS]; /* Without them. */
    bool limits_torque;
    double efforts[CW_MAX_JOINTS]; /* Each joint's limit on torque or force. */
    cw_dynamics dynamics;          /* Set only with limits_torque. */
    int tool_link;                 /* -1 if no link's speed is limited. */
    double tool_speed;             /* The limit on that link's speed, in m/s. */
} cw_limits;

cw_status cw_find_limits(const cw_checker *checker, const cw_timing_options *options, cw_limits *limits,
                         cw_error *error);

/* Returns a joint's limits on the differences of a spline's control points. The jerk is finite, since the limit on
 * acceleration bounds it too. */
static inline cw_rates cw_rates_per_knot(cw_rates rates, double period_s) {
    const double acceleration = rates.acceleration * period_s * period_s;
    return (cw_rates){rates.velocity * period_s, acceleration,
                      cw_min(rates.jerk * period_s * period_s * period_s, 2 * acceleration)};
}

/* Returns the time of the quickest move over a distance from rest to rest, if the jerk were not limited. */
static inline double cw_trapezoid_time(double distance, cw_rates rates) {
    if (distance * rates.acceleration > rates.velocity * rates.velocity)
        return distance / rates.velocity + rates.velocity / rates.acceleration;
    return 2 * sqrt(distance / rates.acceleration);
}

/* Whether a spline keeps the limits on the joints' velocity, acceleration and jerk. */
bool cw_keeps_rates(const cw_limits *limits, const cw_spline *spline);

/* The loads are what depends on the arm's pose: the joints' efforts, and the link's speed. Each is a share of its
 * limit, and 0 if there is none. */
typedef struct cw_loads {
    double effort, tool_speed;
    int joint; /* The joint that has the largest share of its effort. */
} cw_loads;

static inline bool cw_has_loads(const cw_limits *limits) { return limits->limits_torque || limits->tool_link >= 0; }

/* Returns the largest loads from the knot `first` to the spline's end. */
cw_loads cw_largest_loads(const cw_limits *limits, const cw_spline *spline, int first);

/* Loads are sampled, so they keep this far within their limits to allow for what lies between the samples. */
#define CW_MAX_LOAD 0.9995

static inline bool cw_keeps_loads(cw_loads loads) {
    return loads.effort <= CW_MAX_LOAD && loads.tool_speed <= CW_MAX_LOAD;
}

/* Returns the loads of the arm at rest in this state. */
cw_loads cw_holding_loads(const cw_limits *limits, const double *q);

/* Returns CW_OK if the joints can hold the arm still in this state, with a little to spare for moving it. Otherwise it
 * returns CW_NOT_FREE, and the error names a joint that cannot. */
cw_status cw_validate_holding(const cw_limits *limits, const double *q, cw_error *error);

#endif
