/* Constraints on a link's orientation along a whole path: proves that an edge meets them, and projects a state onto
 * them. */
#include "validity/constraints.h"

/* A state nearer to the limit than this counts as a violation, since the proof's steps would shrink without end. */
#define MIN_SLACK_RAD 1e-5
enum { MAX_STEPS = 20000 };    /* An edge whose proof takes more steps is rejected. */
#define MIN_ROTATION_RAD 1e-12 /* Prevents a division by zero when the link does not rotate. */

/* Projection aims within this share of the tolerance. Less leaves more room for edges, but moves the state further. */
#define TARGET_SHARE 0.3

/* The damping is MIN_DAMPING plus ERROR_DAMPING times the squared error. More is steadier, and slower to converge. */
#define MIN_DAMPING 1e-4
#define ERROR_DAMPING 0.05
enum { MAX_PROJECTION_ROUNDS = 8 }; /* More rounds save more samples, but waste time on those that never converge. */

/* This is conservative advancement: a state's slack, divided by a bound on the link's rate of rotation, proves that
 * much of the edge after it. */
double cw_first_constraint_violation(const cw_checker *checker, const double *from, const double *to,
                                     const char **link) {
    if (checker->options.upright_count == 0)
        return -1;
    const cw_arm *arm = checker->scene->arm;
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    for (const cw_bound *b = checker->workspace->path_bounds;
         b < checker->workspace->path_bounds + checker->options.upright_count; b++) {
        const double rotation_rad = cw_max(cw_max_link_rotation(arm, b, &motion), MIN_ROTATION_RAD);
        const double least = MIN_SLACK_RAD + checker->tilt_margin_rad;
        const cw_pose middle = cw_bound_pose(arm, b, &motion, 0.5);
        if (link)
            *link = b->name;
        if (cw_rotation_slack(b, &middle) < least)
            return 0.5;
        double u = 0;
        for (int step = 0; u <= 1; step++) {
            const cw_pose pose = cw_bound_pose(arm, b, &motion, u);
            const double slack = cw_rotation_slack(b, &pose);
            if (slack < least || step == MAX_STEPS)
                return u;
            u += (slack - checker->tilt_margin_rad) / rotation_rad;
        }
    }
    return -1;
}

/* Takes one step of damped least squares. Returns the error before the step, divided by the smallest tolerance. */
static double rotate_toward(const cw_arm *arm, const cw_bound *bound, double *q) {
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(arm, q, bodies);
    const cw_pose *frame = &bodies[bound->frame_body];
    const cw_pose in_world = cw_compose(&bodies[bound->body], &bound->body_from_link);
    const cw_pose pose = cw_relative(frame, &in_world);
    const cw_ik_target target = cw_ik_target_within(bound, &pose, TARGET_SHARE);
    const cw_pose weights = {target.directions[3], target.directions[4], target.directions[5]};
    const cw_vec3 error = cw_unrotate(&weights, cw_rotation_vector_between(&pose, &target.pose));
    const double damping = MIN_DAMPING + ERROR_DAMPING * cw_dot(error, error);
    cw_vec3 columns[CW_MAX_JOINTS];
    /* `columns` holds the Jacobian J, and x, y and z are the columns of J J' + damping. */
    cw_vec3 x = {{damping, 0, 0}};
    cw_vec3 y = {{0, damping, 0}};
    cw_vec3 z = {{0, 0, damping}};
    memset(columns, 0, (size_t)arm->space.dimension * sizeof *columns);
    for (int own_body = bound->body, frame_body = bound->frame_body; own_body != frame_body;) {
        double sign;
        const int b = cw_step_between(arm, &own_body, &frame_body, &sign);
        const cw_vec3 axis = cw_unrotate(frame, bodies[b].z);
        const cw_body *body = &arm->bodies.at[b];
        if (!body->is_prismatic && !body->slerp_axis)
            columns[body->column] =
                cw_add_scaled(columns[body->column], cw_unrotate(&weights, axis), sign * body->multiplier);
    }
    for (const cw_vec3 *c = columns; c < columns + arm->space.dimension; c++) {
        x = cw_add_scaled(x, *c, c->x);
        y = cw_add_scaled(y, *c, c->y);
        z = cw_add_scaled(z, *c, c->z);
    }
    const cw_pose inverse = {cw_cross(y, z), cw_cross(z, x), cw_cross(x, y)};
    const cw_vec3 pull = cw_scale(cw_unrotate(&inverse, error), 1 / cw_dot(x, inverse.x));
    for (int i = 0; i < arm->space.dimension; i++)
        q[i] += cw_dot(columns[i], pull);
    cw_clamp_state(&arm->space, q);
    return cw_norm(error) / bound->tolerance_rad.at[cw_largest_axis(cw_scale(bound->tolerance_rad, -1))];
}

void cw_project_to_constraints(const cw_checker *checker, double *q) {
    bool is_done = checker->options.upright_count == 0;
    for (int round = 0; round < MAX_PROJECTION_ROUNDS && !is_done; round++) {
        is_done = true;
        for (int i = 0; i < checker->options.upright_count; i++)
            is_done &= rotate_toward(checker->scene->arm, &checker->workspace->path_bounds[i], q) < 1;
    }
}
