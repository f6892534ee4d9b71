/* The state that the steps of time parameterisation share. The workspace keeps it between calls, and a trajectory
 * points into it. A blend is the parabola that rounds a corner of the path. */
#ifndef CW_TRAJECTORY_TIMER_H
#define CW_TRAJECTORY_TIMER_H

#include "trajectory/curve.h"

/* What is known of one waypoint of the timer's path. */
typedef struct cw_timed_waypoint {
    int source;      /* Its index in the caller's path, or -1 if the timer added it. */
    bool must_stop;  /* Whether the caller asked for a stop there. */
    int tightenings; /* How often the smoothing of its blend had to be reduced. */
    /* The knots between which the spline leaves the path for its blend, or the knot at which it stops there. */
    int first_knot, last_knot;
} cw_timed_waypoint;

typedef struct cw_timing_state {
    /* These hold for the current call only. */
    cw_timing_options options;
    cw_checker checker;
    cw_limits limits;
    int64_t sample_period_ns;
    int samples_per_knot;

    cw_spline spline;  /* The motion so far. */
    cw_spline braking; /* Its beginning, from the start to rest. */
    cw_path lead_in;   /* A free path from the start to where the braking ends. */

    cw_path path;                         /* The path that follows the braking, without repeated waypoints. */
    CW_LIST(cw_timed_waypoint) waypoints; /* [path.count] */
    cw_doubles radii;                     /* [path.count]: those of the blends, with 0 for a stop. */
    cw_doubles given_radii;               /* The same, by waypoint of the caller's path. */
    bool has_shortcuts;                   /* Whether the spline has left the path by a shortcut. */

    /* Scratch memory. */
    cw_curve curve;
    cw_spline candidate; /* A shortcut that is being tested. */
    cw_doubles samples, bezier_points;
    CW_LIST(struct cw_joint_motion) joint_motions; /* [dimension] */

    /* The trajectory's points. */
    cw_doubles time_s;                                   /* [points] */
    cw_doubles position, velocity, acceleration, effort; /* [points][dimension] */

    int sampled_dimension; /* Of the spline that they were sampled from; 0 once the spline has been replaced. */

    struct cw_motion_memory *motion_memory; /* Lives in the arena. Planning a trajectory creates it on first use. */
} cw_timer;

/* The collision check of a proposed curve gives up at about this distance from a contact. A smaller distance accepts
 * more curves, but takes longer over those that fail. */
#define CW_FINEST_CURVE_M 2e-5

/* Checks the spline between two knots. *blocked is -1 if it is proved free, or else a knot near which the proof
 * failed. */
static inline cw_status cw_prove_spline(cw_timer *timer, const cw_spline *spline, int first, int last, double finest_m,
                                        int *blocked) {
    cw_bezier curve;
    double place;
    CW_TRY(cw_spline_as_bezier(spline, first, last, timer->samples_per_knot, &timer->bezier_points, &curve));
    *blocked = cw_curve_free(&timer->checker, &curve, finest_m, &place) ? -1 : first + (int)place;
    return CW_OK;
}

#endif
