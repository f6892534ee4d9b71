/* Tells a joint's limit, a singularity and the end of the arm's reach apart, by solving for a pose a little farther on:
 * first without the limits, and then from anywhere. The tracker keeps a link on a Cartesian curve, whose parameter is
 * s, and its `box` holds the joints' ranges. */
#include "trajectory/cartesian_failure.h"

#include "validity/validator.h"

#define LOOK_AHEAD 0.002   /* Metres along the curve: enough that the solver's tolerance does not matter. */
#define MAX_LIMIT_STEP 1.0 /* A solution farther away in joint space lies on another IK branch. */
enum { REACH_SEEDS = 64 }; /* More make it surer that a pose is out of reach, and take longer. */

static cw_joint_box without_limits(const cw_tracker *tracker) {
    cw_joint_box box = tracker->box;
    for (int i = 0; i < tracker->checker.space->dimension; i++) {
        if (box.lower[i] == box.upper[i])
            continue;
        box.lower[i] = -INFINITY;
        box.upper[i] = INFINITY;
    }
    return box;
}

/* Returns the state's coordinate that would have to pass its limit farthest, or -1. */
static int find_limit(const cw_tracker *tracker, cw_curve_state ahead) {
    const cw_space *space = tracker->checker.space;
    const cw_joint_box unlimited = without_limits(tracker);
    if (!cw_solve_on_curve(tracker, &unlimited, &ahead) ||
        cw_segment_length(space, tracker->failed_from.q, ahead.q) > MAX_LIMIT_STEP)
        return -1;
    int worst = -1;
    double most = 0;
    for (int i = 0; i < space->dimension; i++) {
        const double excess = cw_max(tracker->box.lower[i] - ahead.q[i], ahead.q[i] - tracker->box.upper[i]);
        if (excess > most) {
            most = excess;
            worst = i;
        }
    }
    return worst;
}

static bool is_within_reach(const cw_tracker *tracker, const cw_curve_state *ahead) {
    const cw_space *space = tracker->checker.space;
    const cw_joint_box unlimited = without_limits(tracker);
    cw_random random = {1};
    for (int seed = 0; seed < REACH_SEEDS; seed++) {
        cw_curve_state state = *ahead;
        cw_sample_uniform(space, &random, state.q);
        for (int i = 0; i < space->dimension; i++)
            state.q[i] = cw_clamp(state.q[i], unlimited.lower[i], unlimited.upper[i]);
        if (cw_solve_on_curve(tracker, &unlimited, &state))
            return true;
    }
    return false;
}

static cw_move_failure explain_lost_curve(const cw_tracker *tracker, cw_error *why) {
    cw_curve_state ahead = tracker->failed_from;
    ahead.s = cw_min(tracker->failed_to.s + LOOK_AHEAD, tracker->curve.length);
    const int column = find_limit(tracker, ahead);
    if (column >= 0)
        return CW_FAIL(why, CW_STOPPED_BY_LIMIT, "joint '%s' is at its limit",
                       tracker->checker.space->axes[column].name);
    if (is_within_reach(tracker, &ahead))
        return CW_FAIL(why, CW_STOPPED_BY_SINGULARITY, "the arm is at a singularity, where a joint would have to jump");
    cw_tracker free_to_turn = *tracker;
    free_to_turn.holds_orientation = false;
    const bool reaches_position = tracker->holds_orientation && is_within_reach(&free_to_turn, &ahead);
    return CW_FAIL(why, CW_STOPPED_BY_REACH, "the line leaves the arm's reach%s",
                   reaches_position ? " for that orientation" : "");
}

cw_move_failure cw_explain_tracking(const cw_tracker *tracker, cw_contact *contact, cw_error *why) {
    if (tracker->failure == CW_LOSES_CURVE)
        return explain_lost_curve(tracker, why);
    const double *from = tracker->failed_from.q;
    const double *to = tracker->failed_to.q;
    cw_checker checker = tracker->checker;
    if (tracker->failure == CW_TOUCHES) { /* An allowed contact would go deeper. */
        checker.contacts = NULL;
        from = to;
    }
    if (cw_validate_edge(&checker, from, to, contact, why) != CW_NOT_FREE)
        return CW_FAIL(why, CW_STOPPED_BY_CONTACT, "it comes too near a contact to prove free");
    if (tracker->failure == CW_TOUCHES)
        CW_APPEND(why->message, ", and may go no deeper than at the ends of the move");
    return contact->link ? CW_STOPPED_BY_CONTACT : CW_STOPPED_BY_CONSTRAINT;
}
