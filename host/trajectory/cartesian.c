/* Moves a link along a straight line in the workspace. Inverse kinematics gives each waypoint, and the step adapts so
 * that the link provably stays within its tolerances between them. */
#include <clearway/motion.h>

#include "kinematics/ik.h"
#include "path/finish.h"
#include "plan/endpoints.h"
#include "plan/setup.h"
#include "validity/constraints.h"
#include "validity/validator.h"
#include "validity/validity.h"

/* Steps are fractions of the whole move. One grows after a success, which saves waypoints, and shrinks after a failure.
 * The move stops where even the smallest fails. */
#define FIRST_STEP 0.125
#define MIN_STEP 1e-5
#define STEP_GROWTH 1.25
#define STEP_SHRINKAGE 0.5

#define AT_LIMIT 1e-6 /* A joint this near to a limit is named as the cause when IK fails. */

typedef struct cartesian_move {
    cw_search search;
    cw_straight_options options;
    const char *link;
    cw_bound bound;
    cw_pose from;
    cw_vec3 translation, rotation; /* The whole move. The rotation is an axis times an angle. */
    cw_error failure;              /* Why the last step failed. */
} cartesian_move;

cw_straight_options cw_default_straight_options(void) {
    return (cw_straight_options){
        .tolerance_m = 1e-3, .tolerance_rad = 0.01, .largest_step = 0.1, .check = cw_default_check_options()};
}

/* Bounds how far the link's origin strays from the chord between its two ends during the motion: the sag of
 * docs/proof.md. Its distance from a joint is at most the length of the chain between them. */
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

/* Whether the link stays within a quarter of each tolerance during the step. Half is left for a blend that rounds two
 * such steps, and a quarter for the error of IK at the ends. */
static bool keeps_straight(const cartesian_move *move, const double *from, const double *to) {
    const cw_arm *arm = move->search.checker.scene->arm;
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    for (int i = 0; i < arm->space.dimension; i++)
        if (fabs(to[i] - from[i]) > move->options.largest_step)
            return false;
    const double rotation_rad = cw_max_link_rotation(arm, &move->bound, &motion);
    return sag_m(arm, &move->bound, &motion) <= move->options.tolerance_m / 4 &&
           rotation_rad * rotation_rad / 4 <= move->options.tolerance_rad / 4;
}

/* Sets q to the state at that fraction of the move. Returns CW_NO_PATH if it cannot be reached from `from`. */
static cw_status try_step(cartesian_move *move, const double *from, double fraction, double *q, cw_contact *contact,
                          cw_error *error) {
    const cw_pose rotated = cw_rotation_from_vector(cw_scale(move->rotation, fraction));
    cw_pose pose = cw_compose(&rotated, &move->from);
    pose.origin = cw_add_scaled(move->from.origin, move->translation, fraction);
    cw_pose_bound wanted = cw_bound_at(move->link, cw_placement_of(&pose));
    wanted.half_m[0] = cw_min(wanted.half_m[0], move->options.tolerance_m / 4);
    wanted.tolerance_rad[0] = cw_min(wanted.tolerance_rad[0], move->options.tolerance_rad / 4);
    cw_ik_solver solver;
    CW_TRY(cw_open_constrained_ik(&move->search.checker, &(cw_goal){NULL, &wanted, 1}, &solver, error));
    const cw_space *space = move->search.space;
    cw_copy_state(space, q, from);
    cw_solve_ik(&solver, 0, q, 1);
    cw_unwrap(space, from, q);
    *contact = (cw_contact){0};
    if (!cw_meets_ik_goal(&solver, q, &(double){0}, &(double){0})) {
        for (int i = 0; i < space->dimension; i++)
            if (!space->axes[i].wraps &&
                (q[i] - space->axes[i].lower < AT_LIMIT || space->axes[i].upper - q[i] < AT_LIMIT))
                return CW_FAIL(&move->failure, CW_NO_PATH, "joint '%s' is at its limit", space->axes[i].name);
        return CW_FAIL(&move->failure, CW_NO_PATH, "the line leaves the arm's reach");
    }
    if (!keeps_straight(move, from, q))
        return CW_FAIL(&move->failure, CW_NO_PATH, "a joint would have to jump, as at a singularity");
    if (cw_edge_free(&move->search.checker, from, q))
        return CW_OK;
    return cw_validate_edge(&move->search.checker, from, q, contact, &move->failure) == CW_OK ? CW_OK : CW_NO_PATH;
}

static cw_status follow_line(cartesian_move *move, cw_path *path, double *fraction, cw_contact *contact,
                             cw_error *error) {
    double step = FIRST_STEP;
    while (*fraction < 1) {
        /* Go straight to the end if this step would leave only a sliver. */
        const double next = *fraction + STEP_GROWTH * step >= 1 ? 1 : *fraction + step;
        double q[CW_MAX_JOINTS];
        const cw_status status = try_step(move, cw_waypoint(path, path->count - 1), next, q, contact, error);
        if (status == CW_NO_PATH && step < MIN_STEP)
            return CW_FAIL(error, status, "the straight move stops at %.1f%%, after %.4g mm: %s", 100 * *fraction,
                           1000 * *fraction * cw_norm(move->translation), move->failure.message);
        step *= status == CW_OK ? STEP_GROWTH : STEP_SHRINKAGE;
        if (status == CW_NO_PATH)
            continue;
        CW_TRY(status);
        CW_TRY(cw_path_splice(path, path->count, path->count, q, 1));
        *fraction = next;
    }
    return CW_OK;
}

static cw_status plan_move(cartesian_move *move, const double *start, const cw_placement *pose, cw_result *result,
                           double *fraction, cw_error *error) {
    cw_search *search = &move->search;
    if (!(move->options.tolerance_m >= 1e-4 && move->options.tolerance_rad >= 1e-4 &&
          move->options.largest_step >= 1e-4))
        return CW_REFUSE(error, "a straight move's tolerances and its largest step must be at least 1e-4");
    cw_pose to;
    cw_endpoints ends;
    CW_TRY(cw_pose_of_placement(pose, &to, error));
    CW_TRY(cw_resolve_bound(search->checker.scene->arm, &(cw_pose_bound){move->link}, &move->bound, error));
    CW_TRY(cw_validate_endpoints(search, start, NULL, &ends, &result->contact, error));
    move->from = cw_bound_pose_at(search->checker.scene->arm, &move->bound, ends.start);
    move->translation = cw_sub(to.origin, move->from.origin);
    move->rotation = cw_rotation_vector_between(&move->from, &to);
    cw_path *path = &search->memory->path;
    cw_path_reset(path, search->arena, search->space);
    CW_TRY(cw_path_extend(path, ends.start));
    const cw_status status = follow_line(move, path, fraction, &result->contact, error);
    if (status == CW_OK || status == CW_NO_PATH)
        cw_report_path(search, path, result);
    return status;
}

cw_status cw_move_straight(cw_workspace *workspace, const cw_scene *scene, const double *start, const char *link,
                           cw_placement pose, const cw_straight_options *options, cw_result *result, double *fraction,
                           cw_error *error) {
    const double began_s = cw_clock_s(workspace);
    cartesian_move move = {.options = options ? *options : cw_default_straight_options(), .link = link};
    cw_plan_options plan_options = cw_default_plan_options();
    plan_options.check = move.options.check;
    double unused_fraction;
    fraction = fraction ? fraction : &unused_fraction;
    *result = (cw_result){0};
    *fraction = 0;
    cw_status status = cw_begin_search(workspace, scene, &plan_options, &move.search, error);
    if (status == CW_OK)
        status = plan_move(&move, start, &pose, result, fraction, error);
    result->plan_s = cw_clock_s(workspace) - began_s;
    return cw_finish(status, error);
}
