/* Newton's method puts a link on its curve. Two such states are joined by halving the step between them, until the link
 * provably stays within its tolerances. A quarter of each tolerance goes to each of: the solver's error, the sag of a
 * step (how far the link strays from its chord), the curve's own bend over a step, and the rounding of the path's
 * corners when it is timed. The curve is made of pieces: lines, and the blends that round their corners. s is a
 * position along it. */
#include "trajectory/cartesian_tracker.h"

#include "validity/constraints.h"
#include "validity/validity.h"

/* The solver iterates until its error is below CONVERGED, in metres, or it stalls. A stalled solution is accepted
 * within MAX_ERROR_M and MAX_ERROR_RAD, as where a pose was typed with few digits and the arm has few joints. */
#define MAX_ERROR_M 1e-4
#define MAX_ERROR_RAD 1e-3
#define CONVERGED 1e-9
#define STALLED 0.97 /* An iteration must bring the error below this share of the last one. */
enum { MAX_ITERATIONS = 40, ITERATIONS_BEFORE_STALL = 4, ORIENTATION_ITERATIONS = 3 };

/* The damping is this plus the squared error, which keeps each step below half a radian. */
#define MIN_DAMPING 1e-10

#define SELF_MOTION_DAMPING 1e-7 /* A direction that moves the link by less than its square root counts as free. */
#define MIN_SELF_MOTION 0.2      /* A shorter remainder of a joint's unit vector adds no direction to the basis. */

/* Halving a step must shrink the joints' motion to the share CONTRACTION, or below SHORT_STEP in joint space. Otherwise
 * the two states lie on different branches of the inverse kinematics. */
#define CONTRACTION 0.9
#define SHORT_STEP 0.02
enum { MAX_HALVINGS = 40 };

/* A step that seems to take a contact deeper is halved down to this sag, since a link may slide along a surface. */
#define MIN_SLIDING_SAG_M 2e-7

#define BLEND_TOLERANCE_SHARE 0.2 /* The share of blend_m for tracking error. The rest cuts the corner. */
#define MIN_TOLERANCE_M 1e-6

double cw_blend_cut_m(const cw_straight_options *options) {
    return options->blend_m - cw_min(options->tolerance_m, BLEND_TOLERANCE_SHARE * options->blend_m);
}

static double tolerance_m(const cw_tracker *tracker, const cw_curve_piece *piece) {
    const cw_straight_options *options = &tracker->options;
    return piece->is_blend ? cw_max(options->blend_m - cw_blend_cut_m(options), MIN_TOLERANCE_M) : options->tolerance_m;
}

void cw_choose_moving_joints(cw_tracker *tracker, const double *start) {
    const cw_arm *arm = tracker->checker.scene->arm;
    bool moves[CW_MAX_JOINTS] = {0};
    for (int b = tracker->link.body; b > 0; b = arm->bodies.at[b].parent)
        moves[arm->bodies.at[b].column] |= arm->bodies.at[b].multiplier != 0;
    /* A differential drive cannot follow a curve in any direction, so it stands still. */
    for (int i = 0; i < arm->space.dimension; i++)
        if (arm->space.axes[i].is_heading)
            moves[i - 2] = moves[i - 1] = moves[i] = false;
    cw_find_joint_box(&tracker->checker, start, &tracker->box);
    for (int i = 0; i < arm->space.dimension; i++) {
        const bool is_held = !moves[i] && !arm->space.axes[i].quaternion_part;
        tracker->box.lower[i] = is_held ? start[i] : cw_min(tracker->box.lower[i], start[i]);
        tracker->box.upper[i] = is_held ? start[i] : cw_max(tracker->box.upper[i], start[i]);
    }
}

/* Returns the link's pose, and sets its Jacobian with rotations weighted as lengths. */
static cw_pose linearise(const cw_tracker *tracker, const double *q, cw_jacobian *jacobian) {
    const cw_arm *arm = tracker->checker.scene->arm;
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(arm, q, bodies);
    const cw_pose pose = cw_compose(&bodies[tracker->link.body], &tracker->link.body_from_link);
    cw_find_jacobian(arm, bodies, tracker->link.body, 0, pose.origin, jacobian);
    jacobian->end_row = tracker->holds_orientation ? 6 : 3;
    for (int i = 0; i < arm->space.dimension; i++) {
        jacobian->columns[i].angular = cw_scale(jacobian->columns[i].angular, CW_METRES_PER_RADIAN);
        if (tracker->box.lower[i] == tracker->box.upper[i])
            jacobian->columns[i] = (cw_twist){0};
    }
    return pose;
}

static cw_twist error_to(const cw_pose *pose, const cw_pose *target, bool has_orientation) {
    cw_twist error = {.linear = cw_sub(target->origin, pose->origin)};
    if (has_orientation)
        error.angular = cw_scale(cw_rotation_vector_between(pose, target), CW_METRES_PER_RADIAN);
    return error;
}

static double size_of(cw_twist error) {
    return sqrt(cw_dot(error.linear, error.linear) + cw_dot(error.angular, error.angular));
}

bool cw_solve_on_curve(const cw_tracker *tracker, const cw_joint_box *box, cw_curve_state *state) {
    const cw_pose target = cw_curve_pose(&tracker->curve, state->s);
    double last = INFINITY;
    for (int iteration = 0;; iteration++) {
        cw_jacobian jacobian;
        const cw_pose pose = linearise(tracker, state->q, &jacobian);
        const cw_twist error = error_to(&pose, &target, tracker->holds_orientation);
        const double size = size_of(error);
        const bool has_stalled = iteration > ITERATIONS_BEFORE_STALL && !(size < STALLED * last);
        if (size < CONVERGED || has_stalled || iteration == MAX_ITERATIONS)
            return cw_norm(error.linear) <=
                       cw_min(MAX_ERROR_M, tolerance_m(tracker, cw_piece_after(&tracker->curve, state->s)) / 4) &&
                   cw_norm(error.angular) <=
                       CW_METRES_PER_RADIAN * cw_min(MAX_ERROR_RAD, tracker->options.tolerance_rad / 4);
        cw_step_within(&jacobian, error, MIN_DAMPING + size * size, box, state->q);
        last = size;
    }
}

void cw_prefer_orientation(const cw_tracker *tracker, cw_curve_state *state) {
    const cw_pose target = cw_curve_pose(&tracker->curve, state->s);
    for (int iteration = 0; iteration < ORIENTATION_ITERATIONS && !tracker->holds_orientation; iteration++) {
        cw_jacobian jacobian;
        const cw_pose pose = linearise(tracker, state->q, &jacobian);
        const cw_twist error = error_to(&pose, &target, true);
        jacobian.end_row = 6;
        cw_step_within(&jacobian, error, MIN_DAMPING + size_of(error) * size_of(error), &tracker->box, state->q);
    }
}

static double dot(const double *a, const double *b, int dimension) {
    double sum = 0;
    for (int i = 0; i < dimension; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Projects each joint's unit vector into the Jacobian's null space, and orthonormalises the results (Gram-Schmidt). */
int cw_find_self_motions(const cw_tracker *tracker, const double *q, int most, double (*basis)[CW_MAX_JOINTS]) {
    const cw_space *space = tracker->checker.space;
    cw_jacobian jacobian;
    linearise(tracker, q, &jacobian);
    int count = 0;
    for (int i = 0; i < space->dimension && count < most; i++) {
        if (tracker->box.lower[i] == tracker->box.upper[i] || size_of(jacobian.columns[i]) == 0)
            continue;
        double *direction = basis[count];
        cw_least_squares_step(&jacobian, jacobian.columns[i], SELF_MOTION_DAMPING, direction);
        direction[i] -= 1;
        for (int known = 0; known < count; known++) {
            const double along = dot(direction, basis[known], space->dimension);
            for (int k = 0; k < space->dimension; k++)
                direction[k] -= along * basis[known][k];
        }
        const double length = sqrt(dot(direction, direction, space->dimension));
        if (length < MIN_SELF_MOTION)
            continue;
        for (int k = 0; k < space->dimension; k++)
            direction[k] /= -length;
        count++;
    }
    return count;
}

cw_status cw_fail_between(cw_tracker *tracker, cw_tracking_failure failure, const cw_curve_state *from,
                          const cw_curve_state *to) {
    tracker->failure = failure;
    tracker->failed_from = *from;
    tracker->failed_to = *to;
    return CW_NO_PATH;
}

/* Whether the straight edge between two states of one piece keeps the link near enough to the curve. Sets *sag_m. */
static bool keeps_to_curve(const cw_tracker *tracker, const cw_curve_state *from, const cw_curve_state *to,
                           double *sag_m) {
    const cw_arm *arm = tracker->checker.scene->arm;
    const cw_curve_piece *piece = cw_piece_after(&tracker->curve, from->s);
    if (to->s > piece->to_s)
        return false;
    for (int i = 0; i < arm->space.dimension; i++)
        if (!arm->space.axes[i].quaternion_part && fabs(to->q[i] - from->q[i]) > tracker->options.largest_step)
            return false;
    cw_motion motion;
    cw_motion_between(arm, from->q, to->q, &motion);
    *sag_m = cw_point_sweep(arm, &tracker->link, &motion).sag;
    /* A parabola strays from its chord by a quarter of its bend, times the squared share of it. */
    const double share = piece->is_blend ? (to->s - from->s) / (piece->to_s - piece->from_s) : 0;
    const double bend_m = share * share / 4 * cw_distance(piece->in.linear, piece->out.linear);
    const double bend_rad = share * share / 4 * cw_distance(piece->in.angular, piece->out.angular);
    const double sag_rad = 2 * cw_rotation_sweep(arm, &tracker->link, &motion).sag;
    return cw_max(*sag_m, bend_m) <= tolerance_m(tracker, piece) / 4 &&
           (!tracker->holds_orientation || cw_max(sag_rad, bend_rad) <= tracker->options.tolerance_rad / 4);
}

/* A step that spans several pieces is split where one of them ends. */
static double middle_s(const cw_cartesian_curve *curve, double from_s, double to_s) {
    const double half_s = (from_s + to_s) / 2;
    const cw_curve_piece *piece = cw_piece_after(curve, half_s);
    if (piece->from_s > from_s)
        return piece->from_s;
    return piece->to_s < to_s ? piece->to_s : half_s;
}

static cw_status join(cw_tracker *tracker, const cw_curve_state *from, const cw_curve_state *to, int halvings,
                      cw_path *path);

static cw_status join_halves(cw_tracker *tracker, const cw_curve_state *from, const cw_curve_state *to, int halvings,
                             cw_path *path) {
    const cw_space *space = tracker->checker.space;
    cw_curve_state middle;
    middle.s = middle_s(&tracker->curve, from->s, to->s);
    const bool is_halved = middle.s == (from->s + to->s) / 2;
    cw_interpolate(space, from->q, to->q, is_halved ? 0.5 : (middle.s - from->s) / (to->s - from->s), middle.q);
    if (halvings == MAX_HALVINGS || !cw_solve_on_curve(tracker, &tracker->box, &middle))
        return cw_fail_between(tracker, CW_LOSES_CURVE, from, to);
    const double longer =
        cw_max(cw_segment_length(space, from->q, middle.q), cw_segment_length(space, middle.q, to->q));
    if (is_halved && longer > cw_max(CONTRACTION * cw_segment_length(space, from->q, to->q), SHORT_STEP))
        return cw_fail_between(tracker, CW_LOSES_CURVE, from, to);
    CW_TRY(join(tracker, from, &middle, halvings + 1, path));
    return join(tracker, &middle, to, halvings + 1, path);
}

static cw_status join(cw_tracker *tracker, const cw_curve_state *from, const cw_curve_state *to, int halvings,
                      cw_path *path) {
    double sag_m;
    if (!keeps_to_curve(tracker, from, to, &sag_m))
        return join_halves(tracker, from, to, halvings, path);
    if (!cw_edge_free(&tracker->checker, from->q, to->q))
        return cw_fail_between(tracker, CW_IS_BLOCKED, from, to);
    if (!cw_edge_keeps_contacts(&tracker->checker, &tracker->contacts, from->q, to->q)) {
        if (sag_m > MIN_SLIDING_SAG_M && cw_edge_keeps_contacts(&tracker->checker, &tracker->contacts, to->q, to->q))
            return join_halves(tracker, from, to, halvings, path);
        return cw_fail_between(tracker, CW_TOUCHES, from, to);
    }
    const cw_curve_piece *piece = cw_piece_after(&tracker->curve, from->s);
    CW_TRY(cw_path_splice(path, path->count, path->count, to->q, 1));
    /* A waypoint that is written twice is a stop. */
    return piece->ends_in_stop && to->s == piece->to_s ? cw_path_splice(path, path->count, path->count, to->q, 1)
                                                       : CW_OK;
}

cw_status cw_join_on_curve(cw_tracker *tracker, const cw_curve_state *from, const cw_curve_state *to, cw_path *path) {
    return join(tracker, from, to, 0, path);
}
