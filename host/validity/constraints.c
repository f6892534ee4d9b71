/* Proves that an edge meets the path constraints. projection.c moves a state onto them. The option `upright` holds all
 * the constraints on links' poses. A column is an index into a state. A sweep bounds how far a point moves (its
 * travel), and how far it leaves its chord (its sag). */
#include "validity/constraints.h"

#include "validity/constraint_lookup.h"

/* The slack is the distance from a constraint's boundary. An edge must keep this much, in metres or radians. It is far
 * above the rounding of the kinematics. */
#define MIN_SLACK 1e-5

/* An edge whose proof needs more samples than this, or a step below the fraction MIN_STEP of the edge, is rejected. */
enum { MAX_SAMPLES = 20000 };
#define MIN_STEP 1e-9

cw_joint_bound cw_joint_bound_near(const cw_checker *checker, int index, const double *q) {
    const cw_joint_bound *bound = &checker->options.joint_bounds[index];
    const int column = checker->bounded_columns[index];
    const double shift = checker->scene->space.axes[column].wraps ? cw_revolutions_from(bound, q[column]) : 0;
    return (cw_joint_bound){bound->joint, bound->lower + shift, bound->upper + shift};
}

/* A joint moves linearly along an edge, so its two ends decide. */
static double find_joint_violation(const cw_checker *checker, const double *from, const double *to, cw_error *cause) {
    for (int i = 0; i < checker->options.joint_bound_count; i++) {
        const int column = checker->bounded_columns[i];
        if (column < 0)
            continue;
        const cw_joint_bound bound = cw_joint_bound_near(checker, i, from);
        for (int end = 0; end < 2; end++) {
            const double value = (end ? to : from)[column];
            if (value >= bound.lower - CW_JOINT_ROUNDING && value <= bound.upper + CW_JOINT_ROUNDING)
                continue;
            cw_describe(cause, "joint '%s' is at %g, outside its bound of %g to %g", bound.joint, value, bound.lower,
                        bound.upper);
            return end;
        }
    }
    return -1;
}

bool cw_keeps_joint_bounds(const cw_checker *checker, const double *low, const double *high) {
    return find_joint_violation(checker, low, high, NULL) < 0;
}

/* The proof of one bound on a pose along one edge. */
typedef struct bound_proof {
    const cw_checker *checker;
    const cw_bound *bound;
    const cw_motion *motion;
    cw_sweep position, rotation; /* Over the whole edge, in metres and in radians. */
    /* In the space of a rotation's unit vectors or quaternions: the least distance to the bound's boundary per radian
     * of slack. It is 0 unless the bound is known to be convex there. */
    double convexity;
    double least_m, least_rad; /* The slack that must be kept. */
    int samples_left;
    bool fails_in_position;
} bound_proof;

typedef struct sample {
    double u, slack_m, slack_rad;
} sample;

/* Returns whether the state at the fraction u keeps the slack. */
static bool take_sample(bound_proof *proof, double u, sample *taken) {
    taken->u = u;
    cw_find_slacks(proof->checker->scene->arm, proof->bound, proof->motion, u, &taken->slack_m, &taken->slack_rad);
    proof->fails_in_position = taken->slack_m < proof->least_m;
    return !proof->fails_in_position && taken->slack_rad >= proof->least_rad;
}

/* Either of two rules proves a step. The link cannot travel far enough to use up the slack at both ends. Or the bound
 * is convex, so it contains the chord between the ends, and the link leaves that chord by less than the slack. a and b
 * are the slacks at the ends. The second rule caps them at 1, as a rotation's `convexity` holds only up to 1 rad. */
static bool keeps_slack(cw_sweep whole, double step, double a, double b, double least, double convexity) {
    return a + b - 2 * least >= whole.travel * step ||
           convexity * cw_min(cw_min(a, b), 1) - whole.sag * step * step >= least;
}

/* Halves the step between two samples until each part is proved. Returns where that fails, or -1. */
static double find_violation_between(bound_proof *proof, const sample *a, const sample *b) {
    const double step = b->u - a->u;
    const bool keeps_position = keeps_slack(proof->position, step, a->slack_m, b->slack_m, proof->least_m, 1);
    if (keeps_position &&
        keeps_slack(proof->rotation, step, a->slack_rad, b->slack_rad, proof->least_rad, proof->convexity))
        return -1;
    sample middle;
    if (!take_sample(proof, a->u + step / 2, &middle))
        return middle.u;
    proof->fails_in_position = !keeps_position;
    if (--proof->samples_left == 0 || step < MIN_STEP)
        return middle.u;
    const double first = find_violation_between(proof, a, &middle);
    return first >= 0 ? first : find_violation_between(proof, &middle, b);
}

static double find_pose_violation(bound_proof *proof, bool is_state) {
    const cw_arm *arm = proof->checker->scene->arm;
    sample first, last;
    if (!take_sample(proof, 0, &first))
        return 0;
    if (is_state)
        return -1;
    if (!take_sample(proof, 1, &last))
        return 1;
    if (proof->bound->region != CW_ANYWHERE)
        proof->position = cw_point_sweep(arm, proof->bound, proof->motion);
    proof->rotation = cw_rotation_sweep(arm, proof->bound, proof->motion);
    proof->convexity = cw_rotation_convexity(proof->bound);
    return find_violation_between(proof, &first, &last);
}

double cw_first_constraint_violation(const cw_checker *checker, const double *from, const double *to, cw_error *cause) {
    const double at_joint = find_joint_violation(checker, from, to, cause);
    if (at_joint >= 0 || checker->options.upright_count == 0)
        return at_joint;
    cw_motion motion;
    cw_motion_between(checker->scene->arm, from, to, &motion);
    for (int i = 0; i < checker->options.upright_count; i++) {
        bound_proof proof = {.checker = checker,
                             .bound = &checker->workspace->path_bounds[i],
                             .motion = &motion,
                             .least_m = MIN_SLACK + checker->region_margin_m,
                             .least_rad = MIN_SLACK + checker->tilt_margin_rad,
                             .samples_left = MAX_SAMPLES};
        const double u = find_pose_violation(&proof, from == to);
        if (u < 0)
            continue;
        cw_describe(cause, "'%s' leaves its bound on %s", proof.bound->name,
                    proof.fails_in_position ? "position" : "orientation");
        return u;
    }
    return -1;
}
