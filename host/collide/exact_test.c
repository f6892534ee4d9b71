#include "collide/exact_test.h"

/* Halving a step more often than this leaves nothing that a double can tell apart. */
enum { MAX_HALVINGS = 48 };

typedef struct step {
    double from_u, to_u;
    cw_pose poses[2]; /* At the two ends. */
    double travel, sag;
    int halvings;
    bool has_middle; /* If so, the pieces being tested are known to be clear there. */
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
        test->direction = cw_norm(between) > 1e-9 ? cw_unit(between) : cw_vec(0, 0, 1);
    }
    return cw_find_gap(&(cw_placed){a, poses, pose_count}, &(cw_placed){.piece = b}, distance_m, &test->direction)
               .lower > distance_m;
}

/* The half that leans toward the other piece is the likelier to touch it, so it goes first. */
static int likelier_half(const cw_convex halves[2], cw_vec3 toward) {
    cw_vec3 points[] = {halves[0].centre, halves[1].centre};
    for (int half = 0; half < 2 && halves[1].core == CW_CORE_RUN && halves[1].node < 0;
         half++) /* Runs lie among each other. */
        points[half] = cw_support(&(cw_placed){.piece = &halves[half]}, toward);
    return cw_dot(cw_sub(points[1], points[0]), toward) > 0;
}

static bool pieces_clear_at(cw_pair_test *test, const cw_convex *a, const cw_convex *b, const cw_pose *poses,
                            int pose_count, double distance_m);

static bool halves_clear_at(cw_pair_test *test, const cw_convex *a, const cw_convex *b, const cw_pose *poses,
                            int pose_count, double distance_m) {
    if (test->budget <= 0)
        return false;
    if (a->halves && cw_splits_first(a, b)) {
        const int first = likelier_half(a->halves, cw_unrotate(poses, cw_scale(test->direction, -1)));
        return pieces_clear_at(test, &a->halves[first], b, poses, pose_count, distance_m) &&
               pieces_clear_at(test, &a->halves[!first], b, poses, pose_count, distance_m);
    }
    if (!b->is_divisible)
        return false;
    cw_convex room[2];
    const cw_convex *halves = cw_children_of(b, room);
    const int first = likelier_half(halves, test->direction);
    return pieces_clear_at(test, a, &halves[first], poses, pose_count, distance_m) &&
           pieces_clear_at(test, a, &halves[!first], poses, pose_count, distance_m);
}

static bool pieces_clear_at(cw_pair_test *test, const cw_convex *a, const cw_convex *b, const cw_pose *poses,
                            int pose_count, double distance_m) {
    return are_apart(test, a, poses, pose_count, b, distance_m) ||
           halves_clear_at(test, a, b, poses, pose_count, distance_m);
}

static const cw_convex *mover_piece(const cw_pair_test *test) {
    return &test->arm->robot->geometries[test->shape].piece;
}

bool cw_poses_are_clear(cw_pair_test *test, const cw_pose *poses, int pose_count, double distance_m) {
    return pieces_clear_at(test, mover_piece(test), test->piece, poses, pose_count, distance_m);
}

/* A state must be clearer than a step, so that halving a step around a clear state comes to an end. */
static double state_distance_m(const cw_pair_test *test) { return test->margin_m + 2 * test->allowance_m; }

bool cw_state_is_clear(cw_pair_test *test, double u) {
    const cw_pose pose = cw_pair_test_pose(test, u);
    test->failed_at = u;
    return cw_poses_are_clear(test, &pose, 1, state_distance_m(test));
}

static bool step_is_clear(cw_pair_test *test, const cw_convex *a, const cw_convex *b, const step *given);

static bool half_steps_clear(cw_pair_test *test, const cw_convex *a, const cw_convex *b, const step *s) {
    if (s->halvings == MAX_HALVINGS)
        return false;
    const double middle_u = (s->from_u + s->to_u) / 2;
    step half = {s->from_u, middle_u, {s->poses[0], s->middle}, s->travel / 2, s->sag / 4, .halvings = s->halvings + 1};
    if (!step_is_clear(test, a, b, &half))
        return false;
    half.from_u = middle_u;
    half.to_u = s->to_u;
    half.poses[0] = s->middle;
    half.poses[1] = s->poses[1];
    return step_is_clear(test, a, b, &half);
}

/* If no plane parts the pieces over the step, look at its middle. Hulls that are apart there need a shorter step;
 * hulls that are not need smaller pieces. */
static bool step_is_clear(cw_pair_test *test, const cw_convex *a, const cw_convex *b, const step *given) {
    if (are_apart(test, a, given->poses, 2, b, test->margin_m + test->allowance_m + given->sag))
        return true;
    step s = *given;
    test->failed_at = (s.from_u + s.to_u) / 2;
    if (test->budget <= 0)
        return false;
    if (!s.has_middle)
        s.middle = cw_pair_test_pose(test, test->failed_at);
    if (are_apart(test, a, &s.middle, 1, b, state_distance_m(test)))
        return half_steps_clear(test, a, b, &s);
    if (!s.has_middle && !halves_clear_at(test, a, b, &s.middle, 1, state_distance_m(test)))
        return false;
    s.has_middle = true;
    const bool halve_a = cw_splits_first(a, b);
    const cw_convex *whole = halve_a ? a : b;
    if (!whole->is_divisible || s.travel > 4 * whole->radius)
        return half_steps_clear(test, a, b, &s);
    cw_convex room[2];
    const cw_convex *halves = cw_children_of(whole, room);
    return step_is_clear(test, halve_a ? &halves[0] : a, halve_a ? b : &halves[0], &s) &&
           step_is_clear(test, halve_a ? &halves[1] : a, halve_a ? b : &halves[1], &s);
}

bool cw_sweep_is_clear(cw_pair_test *test, double from_u, double to_u) {
    const double part = to_u - from_u;
    const step whole = {from_u,
                        to_u,
                        {cw_pair_test_pose(test, from_u), cw_pair_test_pose(test, to_u)},
                        part * cw_pair_travel(test->arm, test->pair, test->motion),
                        .sag = part * part * cw_pair_sag(test->arm, test->pair, test->motion)};
    if (whole.travel == 0)
        return cw_state_is_clear(test, from_u);
    return step_is_clear(test, mover_piece(test), test->piece, &whole);
}
