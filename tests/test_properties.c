/* Compares the collision proof with the reference checker on random robots. Each motion is made to graze, either by a
 * margin equal to its true clearance or by moving an obstacle up to it. Set CLEARWAY_ROBOTS to the number of robots for
 * a longer run. */
#include "random_robot.h"

#define PROMISE_M 1e-4 /* A motion that clears everything by this much is never refused. */

enum { MOTIONS = 10 };

typedef struct test_case {
    rig rig;
    test_robot robot;
    double ends[2 * MAX_COLUMNS], *from, *to;
    int number, refusals, acceptances;
} test_case;

static bool batch_accepts(test_case *t) {
    bool is_accepted;
    OK(cw_check_edges(t->rig.workspace, scene_of(&t->rig), t->from, t->to, 1, &t->rig.options.check, &is_accepted,
                      &last_error));
    return is_accepted;
}

static void must_refuse(test_case *t) {
    REQUIRE(!is_free(&t->rig, t->ends, 2) && !batch_accepts(t), "robot %d: a motion is wrongly free", t->number);
    t->refusals++;
}

/* The reference may have missed the closest update_nearest, so it measures again at the library's contact. */
static void must_accept(test_case *t, const test_shape *obstacle, double margin_m) {
    if (is_free(&t->rig, t->ends, 2)) {
        t->acceptances++;
        return;
    }
    const double distance = nearest_at(&t->robot, obstacle, t->from, t->to, t->rig.contact.fraction).distance;
    REQUIRE(distance < margin_m + PROMISE_M, "robot %d: refused at %g m, with a margin of %g m: %s", t->number,
            distance, margin_m, last_error.message);
}

static void graze_by_margin(test_case *t, const test_shape *obstacle, double *margin_m) {
    const double distance = nearest_along(&t->robot, obstacle, t->from, t->to).distance;
    if (isinf(distance))
        return;
    *margin_m = distance < 1e-9 ? 0 : distance;
    must_refuse(t);
    *margin_m = fmax(0, distance - PROMISE_M);
    if (distance > PROMISE_M)
        must_accept(t, obstacle, *margin_m);
    *margin_m = 0;
}

static void graze_by_moving(test_case *t, test_shape obstacle) {
    const witness w = nearest_along(&t->robot, &obstacle, t->from, t->to);
    if (w.distance < 2 * PROMISE_M)
        return;
    const vec at = obstacle.at;
    const vec shift = {w.from.x - w.to.x, w.from.y - w.to.y, w.from.z - w.to.z};
    const vec touching = {at.x + shift.x, at.y + shift.y, at.z + shift.z};
    obstacle.at = touching;
    set_obstacle(&t->rig, &obstacle);
    must_refuse(t);
    obstacle.at = between(touching, at, 1.01 * PROMISE_M / w.distance);
    set_obstacle(&t->rig, &obstacle);
    must_accept(t, &obstacle, 0);
}

static void choose_motion(test_case *t, uint64_t *seed) {
    t->from = t->ends;
    t->to = t->ends + t->robot.columns;
    random_motion(seed, &t->robot, pow(draw(seed, 0, 1), 3), t->from, t->to);
}

static void try_world(test_case *t, uint64_t *seed) {
    test_shape obstacle = random_shape(seed, draw(seed, 0.02, 0.4));
    obstacle.at = between((vec){0, 0, 0}, obstacle.at, draw(seed, 0.3, 1.2) / length_of(obstacle.at));
    if (draw(seed, 0, 1) < 0.15)
        obstacle.kind = draw(seed, 0, 1) < 0.5 ? SHEET : HALF_SPACE;
    set_obstacle(&t->rig, &obstacle);
    graze_by_margin(t, &obstacle, &t->rig.options.check.margin_m);
    graze_by_moving(t, obstacle);
}

static void try_self(test_case *t, uint64_t *seed) {
    /* Sometimes the arm is made for this margin. That tests the joint ranges in which it skips a pair of links. */
    const double distance = nearest_along(&t->robot, NULL, t->from, t->to).distance;
    if (isfinite(distance) && draw(seed, 0, 1) < 0.3)
        t->rig.arm_options.self_margin_m = distance;
    graze_by_margin(t, NULL, &t->rig.options.check.self_margin_m);
}

static void try_robots(uint64_t seed, bool in_world) {
    const char *asked = getenv("CLEARWAY_ROBOTS");
    const int robots = asked ? (int)strtol(asked, NULL, 10) : 24;
    cw_variant_info variants[16];
    int variant_count = 0;
    for (int i = 0, count = cw_list_variants(variants, COUNT(variants)); i < count; i++)
        if (variants[i].available && variants[i].backend == CW_BACKEND_CPU)
            variants[variant_count++] = variants[i];
    REQUIRE(variant_count > 0, "no variant runs here");
    static test_case t;
    for (t = (test_case){0}; t.number < robots; t.number++) {
        t.robot = random_robot(&seed);
        t.rig = open_test_robot(&t.robot, in_world);
        for (int motion = 0; motion < MOTIONS; motion++) {
            use_variant(&t.rig, variants[motion % variant_count].name, 1);
            choose_motion(&t, &seed);
            (in_world ? try_world : try_self)(&t, &seed);
        }
        close_rig(&t.rig);
    }
    print_message("%d grazing motions refused, %d accepted\n", t.refusals, t.acceptances);
    assert_true(t.refusals > robots * MOTIONS / 2 && t.acceptances > robots * MOTIONS / 3);
}

TEST(motions_that_graze_an_obstacle_agree_with_the_reference) { try_robots(1, true); }
TEST(motions_that_graze_another_link_agree_with_the_reference) { try_robots(2, false); }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(motions_that_graze_an_obstacle_agree_with_the_reference),
        cmocka_unit_test(motions_that_graze_another_link_agree_with_the_reference),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
