/* Keeps a link on its curve: solves for states along it, and joins two of them by proved segments. */
#ifndef CW_TRAJECTORY_CARTESIAN_TRACKER_H
#define CW_TRAJECTORY_CARTESIAN_TRACKER_H

#include <clearway/motion.h>

#include "graph/path.h"
#include "trajectory/cartesian_curve.h"
#include "validity/contacts.h"

/* A state in which the link is at the parameter s of the curve. */
typedef struct cw_curve_state {
    double s;
    double q[CW_MAX_JOINTS];
} cw_curve_state;

typedef enum cw_tracking_failure {
    CW_LOSES_CURVE, /* No nearby state puts the link there, or a joint would have to jump. */
    CW_IS_BLOCKED,  /* A state or an edge is not valid. */
    CW_TOUCHES      /* A contact that is allowed would go deeper. */
} cw_tracking_failure;

typedef struct cw_tracker {
    cw_checker checker;   /* It ignores the pairs in `contacts`. */
    cw_contacts contacts; /* The pairs that are allowed to touch. */
    cw_bound link;        /* The link, as a constraint on its pose. */
    cw_cartesian_curve curve;
    cw_straight_options options;
    bool holds_orientation;
    cw_joint_box box; /* The joints' ranges. A joint that must not move has lower == upper. */

    /* Why the last attempt failed, and between which states. */
    cw_tracking_failure failure;
    cw_curve_state failed_from, failed_to;
} cw_tracker;

/* Returns how far the curve may cut a corner, so that the link cuts it by no more than the blend. */
double cw_blend_cut_m(const cw_straight_options *options);

/* Sets the box for a move from that state. Only the joints that carry the link may move. */
void cw_choose_moving_joints(cw_tracker *tracker, const double *start);

/* Moves the state's joints, within the box, until the link is on the curve. Returns whether that succeeded. */
bool cw_solve_on_curve(const cw_tracker *tracker, const cw_joint_box *box, cw_curve_state *state);

/* Where the orientation is free, this takes the joints toward the curve's orientation as far as they can go. */
void cw_prefer_orientation(const cw_tracker *tracker, cw_curve_state *state);

/* Finds an orthonormal basis of the self-motions at q, which move the joints but not the link. Returns its size, which
 * is at most `most`. */
int cw_find_self_motions(const cw_tracker *tracker, const double *q, int most, double (*basis)[CW_MAX_JOINTS]);

/* Appends valid waypoints that keep to the curve, from after `from` up to `to`. Returns CW_NO_PATH if it finds none,
 * and may then leave some appended. */
cw_status cw_join_on_curve(cw_tracker *tracker, const cw_curve_state *from, const cw_curve_state *to, cw_path *path);

/* Records a failure, and returns CW_NO_PATH. */
cw_status cw_fail_between(cw_tracker *tracker, cw_tracking_failure failure, const cw_curve_state *from,
                          const cw_curve_state *to);

#endif
