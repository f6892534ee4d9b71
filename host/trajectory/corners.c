/* Proves a rounded corner free by its chords, or finds where it is not. */
#include "trajectory/corners.h"

#include "validity/validator.h"
#include "validity/validity.h"
#include <clearway/motion.h>

/* Each halving quarters the curve's distance from its chords, so this many take a metre below a tenth of a micron. */
enum { MAX_HALVINGS = 12 };

typedef struct corner_check {
    cw_checker checker;
    cw_piece curve;
    cw_contact *contact;
    double *state; /* The last state that was checked. */
    cw_error *error;
} corner_check;

/* Over a span h, each joint of a parabola stays within bend h^2 / 8 of the chord. So the arc is free if its chord is
 * free with margins widened by how far that can move the robot. */
bool cw_chord_proves_arc(const cw_checker *checker, const cw_piece *curve, double from_s, double to_s) {
    const int dimension = checker->space->dimension;
    double from[CW_MAX_JOINTS] = {0};
    double to[CW_MAX_JOINTS] = {0};
    double deviated[CW_MAX_JOINTS] = {0};
    cw_piece_state(curve, dimension, from_s, from);
    cw_piece_state(curve, dimension, to_s, to);
    for (int i = 0; i < dimension; i++)
        deviated[i] = from[i] + curve->bend[i] * (to_s - from_s) * (to_s - from_s) / 8;
    const cw_checker widened = cw_allow_deviation(checker, from, deviated);
    return cw_edge_free(&widened, from, to);
}

/* Bisects the arc until each part's chord proves it, or a state on it is found not to be free. */
static cw_status validate_arc(const corner_check *check, double from_s, double to_s, int halvings) {
    if (cw_chord_proves_arc(&check->checker, &check->curve, from_s, to_s))
        return CW_OK;
    const double middle_s = (from_s + to_s) / 2;
    cw_piece_state(&check->curve, check->checker.space->dimension, middle_s, check->state);
    const cw_status status =
        cw_validate_edge(&check->checker, check->state, check->state, check->contact, check->error);
    check->contact->fraction = middle_s / check->curve.length;
    CW_TRY(status);
    if (halvings == MAX_HALVINGS)
        return CW_FAIL(check->error, CW_NOT_FREE, "it is too near a contact to prove free");
    CW_TRY(validate_arc(check, from_s, middle_s, halvings + 1));
    return validate_arc(check, middle_s, to_s, halvings + 1);
}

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

cw_status cw_check_corner(cw_workspace *workspace, const cw_scene *scene, const cw_corner *corner,
                          const cw_check_options *options, cw_contact *contact, double *blocked, cw_error *error) {
    cw_contact own_contact;
    double own_state[CW_MAX_JOINTS];
    contact = contact ? contact : &own_contact;
    corner_check check = {.contact = contact, .error = error};
    check.state = blocked ? blocked : own_state;
    *contact = (cw_contact){0};
    CW_TRY(cw_make_checker(workspace, scene, options, CW_TO_VALIDATE, &check.checker, error));
    cw_ignore_inner_spheres(&check.checker);
    cw_begin_call(workspace);
    CW_TRY(validate_corner(check.checker.space, corner, error));
    cw_arena arena = {0};
    cw_path path = {0};
    cw_path_reset(&path, &arena, check.checker.space);
    const double *const waypoints[] = {corner->before, corner->at, corner->after};
    cw_status status = CW_OK;
    for (int i = 0; i < CW_COUNT(waypoints) && status == CW_OK; i++)
        status = cw_path_splice(&path, i, i, waypoints[i], 1);
    double values[3 * CW_MAX_JOINTS];
    if (status == CW_OK) {
        check.curve = cw_round_corner(&path, 1, corner->radius, values);
        status = validate_arc(&check, 0, check.curve.length, 0);
    }
    cw_arena_free(&arena);
    if (status == CW_OK)
        *contact = (cw_contact){0};
    return cw_finish(status, error);
}
