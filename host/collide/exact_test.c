/* Proves two shapes apart by finding separating planes. Where no plane separates them, it halves either the motion or
 * one of the two hulls, and tries again. A piece is a convex hull around a shape or a part of it, and u is a fraction
 * of the motion. The test's `budget` counts the searches for a plane that are left, and its allowance_m covers
 * rounding. */
#include "collide/exact_test.h"

/* Halving a step more often than this leaves nothing that a double can tell apart. */
enum { MAX_HALVINGS = 48 };

/* A step is halved, rather than a hull, while the shape moves more than this many radii of the hull. Smaller hulls do
 * not help while the sweep makes up most of their size. */
enum { MAX_TRAVEL_IN_RADII = 4 };

#define MIN_DIRECTION_M 1e-9 /* Centres that are closer give no direction. */

/* A part of the motion. */
typedef struct step {
    double from_u, to_u;
    cw_pose poses[2];   /* At the two ends. */
    double travel, sag; /* How far a point of the shape may move, and may leave its chord, in metres. */
    int halvings;
    bool has_middle; /* Whether `middle` is set. If it is, the pieces being tested are known to be clear there. */
    cw_pose middle;
} step;

cw_pose cw_pair_test_pose(const cw_pair_test *test, double u) {
    const cw_pose body = cw_pair_pose(test->arm, test->pair, test->motion, u);
    const cw_pose shape = cw_compose(&body, &test->arm->body_from_shape[test->shape]);
    return cw_relative(test->reference_from_piece, &shape);
}

/* Whether one plane has b on one side, and a at every pose on the other, by more than the distance. */
static bool are_apart(cw_pair_test *test, const cw_convex *a, const cw_pose *poses, int pose_count, const cw_convex *b,
                      double distance_m) {
    if (test->budget-- <= 0)
        return false;
    if (cw_dot(test->direction, test->direction) == 0) {
        const cw_vec3 between = cw_sub(cw_apply(poses, a->centre), b->centre);
        test->direction = cw_norm(between) > MIN_DIRECTION_M ? cw_unit(between) : cw_vec(0, 0, 1);
    }
    return cw_find_gap(&(cw_placed){a, poses, pose_count}, &(cw_placed){.piece = b}, distance_m, &test->direction)
               .lower > distance_m;
}

/* Returns the index of the half that lies further toward the other piece. It is the likelier to collide, so it is
 * tested first. */
static int likelier_half(const cw_convex halves[2], cw_vec3 toward) {
    cw_vec3 points[] = {halves[0].centre, halves[1].centre};
    /* Halves that are unsorted runs of a cloud's points are mixed together, so their centres say little. */
    const bool are_mixed = halves[1].core == CW_CORE_RUN && halves[1].node < 0;
    if (are_mixed)
        for (int half = 0; half < 2; half++)
            points[half] = cw_support(&(cw_placed){.piece = &halves[half]}, toward);
    return cw_dot(cw_sub(points[1], points[0]), toward) > 0 ? 1 : 0;
}

static bool pieces_clear_at(cw_pair_test *test, const cw_convex *a, const cw_convex *b, const cw_pose *poses,
                            int pose_count, double distance_m);

static bool halves_clear_at(cw_pair_test *test, const cw_convex *a, const cw_convex *b, const cw_pose *poses,
                            int pose_count, double distance_m) {
    if (test->budget <= 0)
        return false;
    if (cw_splits_first(a, b)) {
        const cw_convex *halves = cw_halves_of(a);
        const int first = likelier_half(halves, cw_unrotate(poses, cw_scale(test->direction, -1)));
        return pieces_clear_at(test, &halves[first], b, poses, pose_count, distance_m) &&
               pieces_clear_at(test, &halves[1 - first], b, poses, pose_count, distance_m);
    }
    if (!b->is_divisible)
        return false;
    cw_convex room[2];
    const cw_convex *halves = cw_children_of(b, room);
    const int first = likelier_half(halves, test->direction);
    return pieces_clear_at(test, a, &halves[first], poses, pose_count, distance_m) &&
           pieces_clear_at(test, a, &halves[1 - first], poses, pose_count, distance_m);
}

static bool pieces_clear_at(cw_pair_test *test, const cw_convex *a, const cw_convex *b, const cw_pose *poses,
                            int pose_count, double distance_m) {
    return are_apart(test, a, poses, pose_count, b, distance_m) ||
           halves_clear_at(test, a, b, poses, pose_count, distance_m);
}

static const cw_convex *moving_piece(const cw_pair_test *test) {
    return &test->arm->robot->geometries[test->shape].piece;
}

bool cw_poses_are_clear(cw_pair_test *test, const cw_pose *poses, int pose_count, double distance_m) {
    return pieces_clear_at(test, moving_piece(test), test->piece, poses, pose_count, distance_m);
}

/* A state must have more clearance than a step needs, so that halving a step around a clear state comes to an end. */
static double state_distance_m(const cw_pair_test *test) { return test->margin_m + 2 * test->allowance_m; }

bool cw_state_is_clear(cw_pair_test *test, double u) {
    const cw_pose pose = cw_pair_test_pose(test, u);
    test->failed_at = u;
    return cw_poses_are_clear(test, &pose, 1, state_distance_m(test));
}

static bool step_is_clear(cw_pair_test *test, const cw_convex *a, const cw_convex *b, const step *given);

static bool half_steps_clear(cw_pair_test *test, const cw_convex *a, const cw_convex *b, const step *current) {
    if (current->halvings == MAX_HALVINGS)
        return false;
    const double middle_u = (current->from_u + current->to_u) / 2;
    step half = {.from_u = current->from_u,
                 .to_u = middle_u,
                 .poses = {current->poses[0], current->middle},
                 .travel = current->travel / 2,
                 .sag = current->sag / 4,
                 .halvings = current->halvings + 1};
    if (!step_is_clear(test, a, b, &half))
        return false;
    half.from_u = middle_u;
    half.to_u = current->to_u;
    half.poses[0] = current->middle;
    half.poses[1] = current->poses[1];
    return step_is_clear(test, a, b, &half);
}

/* If no plane separates the pieces over the step, test its middle. Hulls that are apart there need a shorter step, and
 * hulls that are not need smaller pieces. */
static bool step_is_clear(cw_pair_test *test, const cw_convex *a, const cw_convex *b, const step *given) {
    if (are_apart(test, a, given->poses, 2, b, test->margin_m + test->allowance_m + given->sag))
        return true;
    step current = *given;
    test->failed_at = (current.from_u + current.to_u) / 2;
    if (test->budget <= 0)
        return false;
    if (!current.has_middle)
        current.middle = cw_pair_test_pose(test, test->failed_at);
    if (are_apart(test, a, &current.middle, 1, b, state_distance_m(test)))
        return half_steps_clear(test, a, b, &current);
    if (!current.has_middle && !halves_clear_at(test, a, b, &current.middle, 1, state_distance_m(test)))
        return false;
    current.has_middle = true;
    const bool halve_a = cw_splits_first(a, b);
    const cw_convex *whole = halve_a ? a : b;
    if (!whole->is_divisible || current.travel > MAX_TRAVEL_IN_RADII * whole->radius)
        return half_steps_clear(test, a, b, &current);
    cw_convex room[2];
    const cw_convex *halves = cw_children_of(whole, room);
    return step_is_clear(test, halve_a ? &halves[0] : a, halve_a ? b : &halves[0], &current) &&
           step_is_clear(test, halve_a ? &halves[1] : a, halve_a ? b : &halves[1], &current);
}

bool cw_sweep_is_clear(cw_pair_test *test, double from_u, double to_u) {
    const double part = to_u - from_u;
    const step whole = {.from_u = from_u,
                        .to_u = to_u,
                        .poses = {cw_pair_test_pose(test, from_u), cw_pair_test_pose(test, to_u)},
                        .travel = part * cw_pair_travel(test->arm, test->pair, test->motion),
                        .sag = part * part * cw_pair_sag(test->arm, test->pair, test->motion)};
    if (whole.travel == 0)
        return cw_state_is_clear(test, from_u);
    return step_is_clear(test, moving_piece(test), test->piece, &whole);
}
