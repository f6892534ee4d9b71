/* The retimer turns a path into a trajectory (time parameterisation). This is the state that its steps share. The
 * workspace keeps it between calls, and a trajectory points into it. A blend is the parabola that rounds a corner of
 * the path. The motion is a spline, whose polynomial pieces meet at knots. */
#ifndef CW_TRAJECTORY_RETIMER_H
#define CW_TRAJECTORY_RETIMER_H

#include "trajectory/curve.h"

/* What is known of one waypoint of the retimer's path. */
typedef struct cw_timed_waypoint {
    int source;     /* Its index in the caller's path, or -1 if the retimer added it. */
    bool must_stop; /* Whether the caller asked for a stop there. */
    /* The smoothing that limits jerk pulls the motion off the blend. This counts how often a collision was found
     * there. Each time, the deviation allowed is divided by four, so the arm takes the corner more slowly. */
    int smoothing_reductions;
    /* The knots between which the spline leaves the path for its blend, or the knot at which it stops there. */
    int first_knot, last_knot;
} cw_timed_waypoint;

typedef struct cw_retimer {
    /* These hold for the current call only. */
    cw_timing_options options;
    cw_checker checker;
    cw_limits limits;
    int64_t sample_period_ns;
    int samples_per_knot;

    cw_spline spline; /* The motion so far. */
    /* If the arm is already moving at the start, it first brakes to rest. This is that first part of the motion. */
    cw_spline braking;
    cw_path lead_in; /* Collision-free waypoints along the braking, from the start to where the arm comes to rest. */

    cw_path path;                         /* The path that follows the braking, without repeated waypoints. */
    CW_LIST(cw_timed_waypoint) waypoints; /* [path.count] */
    cw_doubles radii;                     /* [path.count]: the radius of each blend, with 0 for a stop. */
    cw_doubles radii_by_given_waypoint;   /* Those radii, indexed by the caller's waypoints. */
    bool has_shortcuts;                   /* Whether the spline has left the path by a shortcut. */

    /* Scratch memory. */
    cw_curve curve;      /* A stretch of the path with its blends, which is being timed. */
    cw_spline candidate; /* A shortcut that is being tested. */
    /* States sampled along `curve`, and the control points of a spline in Bezier form. */
    cw_doubles samples, bezier_points;
    CW_LIST(struct cw_joint_motion) joint_motions; /* [dimension] */

    /* The trajectory's points. */
    cw_doubles time_s;                                   /* [points] */
    cw_doubles position, velocity, acceleration, effort; /* [points][dimension] */

    int sampled_dimension; /* The dimension of those points; 0 once their spline has been replaced. */

    /* Lives in the arena. Planning a trajectory creates it on first use. */
    struct cw_trajectory_planning_buffers *planning_buffers;
} cw_retimer;

/* The collision check of a proposed curve gives up at about this distance from a contact. A smaller distance accepts
 * more curves, but takes longer over those that fail. */
#define CW_FINEST_CURVE_M 2e-5

/* Checks the spline between two knots. *blocked is -1 if it is proved free, or else a knot near which the proof
 * failed. */
static inline cw_status cw_prove_spline(cw_retimer *retimer, const cw_spline *spline, int first, int last,
                                        double finest_m, int *blocked) {
    cw_bezier curve;
    double place;
    CW_TRY(cw_spline_as_bezier(spline, first, last, retimer->samples_per_knot, &retimer->bezier_points, &curve));
    *blocked = cw_curve_free(&retimer->checker, &curve, finest_m, &place) ? -1 : first + (int)place;
    return CW_OK;
}

#endif
