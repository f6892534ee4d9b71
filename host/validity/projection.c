/* Moves a state onto the path constraints by damped least squares, so that planners can sample within them. A bound
 * confines a point of a link to a region, and the link's orientation (`turn`) to a tolerance, both relative to
 * frame_body. The options list these bounds as `upright`. A joint box is the range that each joint may take. */
#include "validity/constraints.h"

/* Projection aims inside a bound, since an edge between two states strays from them. It aims within this share of each
 * tolerance, but no deeper into a region than MAX_INSET_M. Less leaves more room for edges, but moves the state
 * further. */
#define TARGET_SHARE 0.3
#define MAX_INSET_M 0.04

/* An orientation is left alone once it is within this share of its tolerance. */
#define ACCEPTED_SHARE 0.6

/* The damping is MIN_DAMPING plus ERROR_DAMPING times the squared error. More is steadier, and slower to converge. */
#define MIN_DAMPING 1e-4
#define ERROR_DAMPING 0.05
enum { MAX_ROUNDS = 8 }; /* More rounds save more samples, but waste time on those that never converge. */

void cw_find_joint_box(const cw_checker *checker, const double *q, cw_joint_box *box) {
    for (int i = 0; i < checker->space->dimension; i++) {
        const cw_axis *axis = &checker->space->axes[i];
        const bool is_unlimited = (axis->wraps && axis->lower < axis->upper) || axis->quaternion_part;
        const double shift = axis->wraps ? 2 * CW_PI * cw_round((q[i] - axis->lower) / (2 * CW_PI)) : 0;
        box->lower[i] = is_unlimited ? -INFINITY : axis->lower + shift;
        box->upper[i] = is_unlimited ? INFINITY : axis->upper + shift;
    }
    for (int k = 0; k < checker->options.joint_bound_count; k++) {
        /* The bounded joint's index in a state, or -1 if the bound always holds. */
        const int i = checker->bounded_columns[k];
        if (i < 0)
            continue;
        const cw_joint_bound bound = cw_joint_bound_near(checker, k, q);
        const double lower = cw_clamp(bound.lower, box->lower[i], box->upper[i]);
        box->upper[i] = cw_clamp(bound.upper, box->lower[i], box->upper[i]);
        box->lower[i] = lower;
    }
}

static cw_bound inner_bound(const cw_bound *bound, double share, double most_inset_m) {
    cw_bound inner = *bound;
    for (int k = 0; k < 3; k++) {
        inner.half_m.at[k] = cw_max(share * bound->half_m.at[k], bound->half_m.at[k] - most_inset_m);
        if (!cw_is_unbounded_component(bound, k))
            inner.tolerance_rad.at[k] *= share;
    }
    return inner;
}

/* Returns the twist's components along the target's directions: three for position, then three for rotation. A
 * direction's length is its weight. */
static cw_twist weigh(const cw_vec3 directions[6], cw_twist twist) {
    cw_twist weighted;
    for (int k = 0; k < 6; k++)
        weighted.at[k] = cw_dot(directions[k], k < 3 ? twist.linear : twist.angular);
    return weighted;
}

/* Returns true if q meets the bound well enough. Otherwise it takes one step toward it. */
static bool meets_or_steps(const cw_arm *arm, const cw_bound *bound, const cw_joint_box *box, double *q) {
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(arm, q, bodies);
    const cw_pose *frame = &bodies[bound->frame_body];
    cw_pose in_world = cw_compose(&bodies[bound->body], &bound->body_from_link);
    in_world.origin = cw_apply(&in_world, bound->point);
    const cw_pose pose = cw_relative(frame, &in_world);
    const cw_bound accepted = inner_bound(bound, ACCEPTED_SHARE, 0);
    if (cw_meets_bound(&accepted, &pose))
        return true;
    const cw_bound inner = inner_bound(bound, TARGET_SHARE, MAX_INSET_M);
    cw_ik_target target = cw_ik_target_within(&inner, &pose, 1);
    const cw_twist error =
        weigh(target.directions,
              (cw_twist){{cw_sub(target.pose.origin, pose.origin), cw_rotation_vector_between(&pose, &target.pose)}});
    cw_jacobian jacobian;
    cw_find_jacobian(arm, bodies, bound->body, bound->frame_body, in_world.origin, &jacobian);
    jacobian.first_row = bound->region == CW_ANYWHERE ? 3 : 0;
    jacobian.end_row = bound->turn == CW_ANY_TURN ? 3 : 6;
    for (int k = 0; k < 6; k++)
        target.directions[k] = cw_rotate(frame, target.directions[k]);
    for (int i = 0; i < arm->space.dimension; i++)
        jacobian.columns[i] = weigh(target.directions, jacobian.columns[i]);
    const double error2 = cw_dot(error.linear, error.linear) + cw_dot(error.angular, error.angular);
    cw_step_within(&jacobian, error, MIN_DAMPING + ERROR_DAMPING * error2, box, q);
    return false;
}

void cw_project_to_constraints(const cw_checker *checker, double *q) {
    if (!cw_has_constraints(&checker->options))
        return;
    cw_joint_box box;
    cw_find_joint_box(checker, q, &box);
    for (int i = 0; i < checker->space->dimension; i++)
        q[i] = cw_clamp(q[i], box.lower[i], box.upper[i]);
    bool is_done = false;
    for (int round = 0; round < MAX_ROUNDS && !is_done; round++) {
        is_done = true;
        for (int i = 0; i < checker->options.upright_count; i++)
            is_done &= meets_or_steps(checker->scene->arm, &checker->workspace->path_bounds[i], &box, q);
    }
}

cw_status cw_open_constrained_ik(const cw_checker *checker, const cw_goal *goal, cw_ik_solver *solver,
                                 cw_error *error) {
    cw_find_joint_box(checker, (double[CW_MAX_JOINTS]){0}, &solver->box);
    return cw_open_ik_solver(checker->scene->arm, &checker->workspace->variant, checker->workspace->path_bounds,
                             checker->options.upright_count, goal, solver, error);
}
