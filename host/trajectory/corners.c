/* Checks the curve at a rounded corner, for callers who keep a trajectory as its path and radii. */
#include <clearway/motion.h>

#include "trajectory/retimer.h"

static cw_status validate_corner(const cw_space *space, const cw_corner *corner, cw_error *error) {
    const double rounding = 1e-9;
    if (space->has_rotations)
        return CW_REFUSE(error, "a floating joint's corners cannot be rounded");
    if (!corner)
        return CW_REFUSE(error, "the corner is missing");
    CW_TRY(cw_validate_states(space, corner->before, 1, error));
    CW_TRY(cw_validate_states(space, corner->at, 1, error));
    CW_TRY(cw_validate_states(space, corner->after, 1, error));
    const double side = cw_min(cw_segment_length(space, corner->before, corner->at),
                               cw_segment_length(space, corner->at, corner->after));
    if (!(side > 0 && corner->radius > 0 && corner->radius <= side + rounding))
        return CW_REFUSE(error, "a corner's radius must be above 0, and at most the length of either side");
    return CW_OK;
}

/* Returns the corner's index in the path of the workspace's last trajectory, or -1. */
static int find_in_last_trajectory(const cw_retimer *retimer, const cw_space *space, const cw_corner *corner) {
    for (int i = 1; retimer && retimer->sampled_dimension == space->dimension && i + 1 < retimer->path.count; i++)
        if (retimer->radii.at[i] == corner->radius &&
            cw_segment_length(space, retimer->path.values.at + (size_t)i * space->dimension, corner->at) == 0)
            return i;
    return -1;
}

/* A trajectory is smoothed, so it lies a little inside the parabola. After shortcuts, any part of it may stand for the
 * corner. */
static cw_status find_smoothed_curve(cw_retimer *retimer, const cw_space *space, int waypoint, cw_bezier *curve) {
    const cw_timed_waypoint *corner = &retimer->waypoints.at[waypoint];
    cw_spline spline = retimer->spline;
    spline.points.space = space; /* The scene that it was timed in may be gone. */
    return cw_spline_as_bezier(&spline, retimer->has_shortcuts ? 0 : corner->first_knot,
                               retimer->has_shortcuts ? cw_span_count(&spline) : corner->last_knot,
                               retimer->samples_per_knot, &retimer->bezier_points, curve);
}

static cw_status check_corner(const cw_checker *checker, const cw_corner *corner, cw_contact *contact, double *blocked,
                              cw_error *error) {
    CW_TRY(validate_corner(checker->space, corner, error));
    double points[3 * CW_MAX_JOINTS];
    cw_bezier curve = {.degree = 2, .span_count = 1, .points = points};
    cw_blend_points(checker->space, corner, points);
    CW_TRY(cw_validate_curve(checker, &curve, contact, blocked, error));
    const int waypoint = find_in_last_trajectory(checker->workspace->retimer, checker->space, corner);
    if (waypoint < 0)
        return CW_OK;
    CW_TRY(find_smoothed_curve(checker->workspace->retimer, checker->space, waypoint, &curve));
    const cw_status status = cw_validate_curve(checker, &curve, contact, blocked, error);
    contact->fraction = (contact->segment + contact->fraction) / curve.span_count;
    contact->segment = 0;
    return status;
}

cw_status cw_check_corner(cw_workspace *workspace, const cw_scene *scene, const cw_corner *corner,
                          const cw_check_options *options, cw_contact *contact, double *blocked, cw_error *error) {
    cw_contact own_contact;
    double own_state[CW_MAX_JOINTS];
    contact = contact ? contact : &own_contact;
    *contact = (cw_contact){0};
    cw_checker checker;
    CW_TRY(cw_make_checker(workspace, scene, options, CW_TO_VALIDATE, &checker, error));
    cw_begin_call(workspace);
    const cw_status status = check_corner(&checker, corner, contact, blocked ? blocked : own_state, error);
    if (status == CW_OK)
        *contact = (cw_contact){0};
    return cw_finish(status, error);
}
