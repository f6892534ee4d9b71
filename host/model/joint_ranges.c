/* The range in which each joint may move: its own limits, narrowed by those of the joints that mimic it. */
#include "model/robot.h"
#include "model/space.h"

/* A mimic joint (the follower) follows its leader, so its limits allow the leader a range of values. If that range and
 * the leader's own share less than this fraction of the narrower one, obeying both would all but lock the leader, and
 * the follower's limits are ignored. */
#define LEAST_SHARED 0.01

typedef struct interval {
    double lower, upper;
} interval;

static double width(interval a) { return a.upper - a.lower; }

static interval intersect(interval a, interval b) {
    return (interval){cw_max(a.lower, b.lower), cw_min(a.upper, b.upper)};
}

/* Returns the leader's values that keep the follower within those limits. A limit of CW_MAX_LENGTH_M means none. */
static interval leader_interval(const cw_joint *follower, double lower, double upper) {
    const double a = ((lower <= -CW_MAX_LENGTH_M ? -INFINITY : lower) - follower->offset) / follower->multiplier;
    const double b = ((upper >= CW_MAX_LENGTH_M ? INFINITY : upper) - follower->offset) / follower->multiplier;
    return follower->multiplier > 0 ? (interval){a, b} : (interval){b, a};
}

static bool overlap_enough(interval a, interval b) {
    const double shared = width(intersect(a, b));
    return shared > 0 && shared >= LEAST_SHARED * cw_min(width(a), width(b));
}

/* Returns whether the follower keeps its limits over the leader's whole range, allowing for rounding in files. */
static bool always_fits(const cw_joint *follower, const cw_joint_range *range) {
    const bool moves = follower->multiplier != 0;
    const double a = follower->offset + (moves ? follower->multiplier * range->lower : 0);
    const double b = follower->offset + (moves ? follower->multiplier * range->upper : 0);
    return cw_min(a, b) >= follower->lower - CW_LIMIT_TOLERANCE && cw_max(a, b) <= follower->upper + CW_LIMIT_TOLERANCE;
}

/* Returns false, and changes nothing, if the follower's limits leave the leader no room. */
static bool narrow_limits(const cw_joint *follower, cw_joint_range *range) {
    if (always_fits(follower, range))
        return true;
    if (follower->multiplier == 0)
        return false;
    const interval own = {range->lower, range->upper};
    const interval allowed = leader_interval(follower, follower->lower, follower->upper);
    const interval both = intersect(own, allowed);
    if (!overlap_enough(own, allowed) || both.lower >= CW_MAX_LENGTH_M || both.upper <= -CW_MAX_LENGTH_M)
        return false;
    range->lower = both.lower;
    range->upper = both.upper;
    /* The tolerance is how far a user's state may exceed a limit. The follower multiplies the leader's excess. */
    range->tolerance = cw_min(range->tolerance, CW_LIMIT_TOLERANCE / fabs(follower->multiplier));
    return true;
}

static void narrow_soft_limits(const cw_joint *follower, cw_joint_range *range) {
    const interval hard = {range->lower, range->upper};
    interval soft = {range->soft_lower, range->soft_upper};
    soft = width(intersect(soft, hard)) > 0 ? intersect(soft, hard) : hard;
    if (follower->multiplier != 0 &&
        (follower->soft_lower > follower->lower || follower->soft_upper < follower->upper)) {
        const interval allowed = leader_interval(follower, follower->soft_lower, follower->soft_upper);
        if (overlap_enough(soft, allowed))
            soft = intersect(soft, allowed);
    }
    range->soft_lower = soft.lower;
    range->soft_upper = soft.upper;
}

void cw_find_joint_ranges(cw_robot *robot) {
    for (int j = 0; j < robot->joints.count; j++) {
        cw_joint *joint = &robot->joints.at[j];
        joint->range =
            cw_has_position_limits(joint)
                ? (cw_joint_range){joint->lower, joint->upper, joint->soft_lower, joint->soft_upper, CW_LIMIT_TOLERANCE}
                : (cw_joint_range){-INFINITY, INFINITY, -INFINITY, INFINITY, CW_LIMIT_TOLERANCE};
    }
    for (int j = 0; j < robot->joints.count; j++) {
        const cw_joint *follower = &robot->joints.at[j];
        if (follower->leader < 0 || !cw_has_position_limits(follower) || follower->omits_limits)
            continue;
        cw_joint *leader = &robot->joints.at[follower->leader];
        if (narrow_limits(follower, &leader->range))
            narrow_soft_limits(follower, &leader->range);
        else
            cw_warn(&robot->warnings,
                    "the limits of mimic joint '%s', %g to %g, contradict those of its leader '%s' and are ignored",
                    follower->name, follower->lower, follower->upper, leader->name);
    }
}
