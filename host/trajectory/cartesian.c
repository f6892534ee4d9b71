/* Straight moves of a link: inverse kinematics from step to step, each as long as its bound on straying allows. */
#include <clearway/motion.h>

#include "kinematics/ik.h"
#include "path/finish.h"
#include "plan/endpoints.h"
#include "plan/setup.h"
#include "validity/constraints.h"
#include "validity/validator.h"
#include "validity/validity.h"

#define LEAST_STEP 1e-5

typedef struct cartesian_move {
    cw_search search;
    cw_straight_options options;
    const char *link;
    cw_bound bound;
    cw_pose from;
    cw_vec3 shift, turn;
    cw_error why; /* That the last step failed. */
} cartesian_move;

cw_straight_options cw_default_straight_options(void) {
    return (cw_straight_options){1e-3, 0.01, 0.1, cw_default_check_options()};
}

/* The sag of docs/proof.md, for the link's origin. Its reach from a joint is at most the length of the chain between.
 */
static double sag_m(const cw_arm *arm, const cw_bound *bound, const cw_motion *motion) {
    double reach_m = cw_norm(bound->body_from_link.origin);
    double travel_m = 0;
    double sag = 0;
    for (int b = bound->body; b > 0; b = arm->bodies.at[b].parent) {
        const cw_body *body = &arm->bodies.at[b];
        const double stride = fabs(motion->change[b]);
        if (!body->is_prismatic)
            sag += stride * (stride * reach_m + 2 * travel_m) / 8;
        travel_m += stride * (body->is_prismatic ? 1 : reach_m);
        reach_m += cw_norm(body->origin.origin) + (body->is_prismatic ? fabs(motion->from[b]) + stride : 0);
    }
    return sag;
}

/* Half of each tolerance is left for a curve that rounds two such steps, and a quarter for the ends' own error. */
static bool keeps_straight(const cartesian_move *m, const double *from, const double *to) {
    const cw_arm *arm = m->search.checker.scene->arm;
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    for (int i = 0; i < arm->space.dimension; i++)
        if (fabs(to[i] - from[i]) > m->options.largest_step)
            return false;
    const double turning = cw_max_link_rotation(arm, &m->bound, &motion);
    return sag_m(arm, &m->bound, &motion) <= m->options.tolerance_m / 4 &&
           turning * turning / 4 <= m->options.tolerance_rad / 4;
}

/* CW_NO_PATH if it cannot be taken. */
static cw_status try_step(cartesian_move *m, const double *from, double fraction, double *q, cw_contact *contact,
                          cw_error *error) {
    const cw_pose turned = cw_rotation_from_vector(cw_scale(m->turn, fraction));
    cw_pose pose = cw_compose(&turned, &m->from);
    pose.origin = cw_add_scaled(m->from.origin, m->shift, fraction);
    cw_pose_bound wanted = cw_bound_at(m->link, cw_placement_of(&pose));
    wanted.half_m[0] = cw_min(wanted.half_m[0], m->options.tolerance_m / 4);
    wanted.tolerance_rad[0] = cw_min(wanted.tolerance_rad[0], m->options.tolerance_rad / 4);
    cw_ik_solver solver;
    CW_TRY(cw_open_constrained_ik(&m->search.checker, &(cw_goal){NULL, &wanted, 1}, &solver, error));
    const cw_space *space = m->search.space;
    cw_copy_state(space, q, from);
    cw_solve_ik(&solver, 0, q, 1);
    cw_unwrap(space, from, q);
    *contact = (cw_contact){0};
    if (!cw_meets_ik_goal(&solver, q, &(double){0}, &(double){0})) {
        for (int i = 0; i < space->dimension; i++)
            if (!space->axes[i].wraps && (q[i] - space->axes[i].lower < 1e-6 || space->axes[i].upper - q[i] < 1e-6))
                return CW_FAIL(&m->why, CW_NO_PATH, "joint '%s' is at its limit", space->axes[i].name);
        return CW_FAIL(&m->why, CW_NO_PATH, "the line leaves the arm's reach");
    }
    if (!keeps_straight(m, from, q))
        return CW_FAIL(&m->why, CW_NO_PATH, "a joint would have to jump, as at a singularity");
    if (cw_edge_free(&m->search.checker, from, q))
        return CW_OK;
    return cw_validate_edge(&m->search.checker, from, q, contact, &m->why) == CW_OK ? CW_OK : CW_NO_PATH;
}

static cw_status follow_line(cartesian_move *m, cw_path *path, double *fraction, cw_contact *contact, cw_error *error) {
    for (double step = 0.125; *fraction < 1;) {
        const double next = *fraction + 1.25 * step >= 1 ? 1 : *fraction + step;
        double q[CW_MAX_JOINTS];
        const cw_status status = try_step(m, cw_waypoint(path, path->count - 1), next, q, contact, error);
        if (status == CW_NO_PATH && step < LEAST_STEP)
            return CW_FAIL(error, status, "the straight move stops at %.1f%%, after %.4g mm: %s", 100 * *fraction,
                           1000 * *fraction * cw_norm(m->shift), m->why.message);
        step *= status == CW_OK ? 1.25 : 0.5;
        if (status == CW_NO_PATH)
            continue;
        CW_TRY(status);
        CW_TRY(cw_path_splice(path, path->count, path->count, q, 1));
        *fraction = next;
    }
    return CW_OK;
}

static cw_status move(cartesian_move *m, const double *start, const cw_placement *pose, cw_result *result,
                      double *fraction, cw_error *error) {
    cw_search *s = &m->search;
    if (!(m->options.tolerance_m >= 1e-4 && m->options.tolerance_rad >= 1e-4 && m->options.largest_step >= 1e-4))
        return CW_REFUSE(error, "a straight move's tolerances and its largest step must be at least 1e-4");
    cw_pose to;
    cw_endpoints ends;
    CW_TRY(cw_pose_of_placement(pose, &to, error));
    CW_TRY(cw_resolve_bound(s->checker.scene->arm, &(cw_pose_bound){m->link}, &m->bound, error));
    CW_TRY(cw_validate_endpoints(s, start, NULL, &ends, &result->contact, error));
    m->from = cw_bound_pose_at(s->checker.scene->arm, &m->bound, ends.start);
    m->shift = cw_sub(to.origin, m->from.origin);
    m->turn = cw_rotation_vector_between(&m->from, &to);
    cw_path *path = &s->memory->path;
    cw_path_reset(path, s->arena, s->space);
    CW_TRY(cw_path_extend(path, ends.start));
    const cw_status status = follow_line(m, path, fraction, &result->contact, error);
    if (status == CW_OK || status == CW_NO_PATH)
        cw_report_path(s, path, result);
    return status;
}

cw_status cw_move_straight(cw_workspace *workspace, const cw_scene *scene, const double *start, const char *link,
                           cw_placement pose, const cw_straight_options *options, cw_result *result, double *fraction,
                           cw_error *error) {
    const double began_s = cw_clock_s(workspace);
    cartesian_move m = {.options = options ? *options : cw_default_straight_options(), .link = link};
    cw_plan_options plain = cw_default_plan_options();
    plain.check = m.options.check;
    double own;
    fraction = fraction ? fraction : &own;
    *result = (cw_result){0};
    *fraction = 0;
    cw_status status = cw_begin_search(workspace, scene, &plain, &m.search, error);
    if (status == CW_OK)
        status = move(&m, start, &pose, result, fraction, error);
    result->plan_s = cw_clock_s(workspace) - began_s;
    return cw_finish(status, error);
}
