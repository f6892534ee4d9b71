/* The proof against the reference, on random robots. Each motion is made to graze: by a margin set at its true
 * clearance, or by an obstacle moved up to it. CLEARWAY_ROBOTS asks for a longer run. */
#include "random_robot.h"

#define PROMISE_M 1e-4 /* A motion that clears everything by this much is never refused. */

enum { MOTIONS = 10 };

typedef struct trial {
    rig rig;
    creature creature;
    double ends[2 * MAX_COLUMNS], *from, *to;
    int number, refusals, acceptances;
} trial;

static bool batch_accepts(trial *t) {
    bool is_accepted;
    OK(cw_check_edges(t->rig.workspace, scene_of(&t->rig), t->from, t->to, 1, &t->rig.options.check, &is_accepted,
                      &last_error));
    return is_accepted;
}

static void must_refuse(trial *t) {
    REQUIRE(!is_free(&t->rig, t->ends, 2) && !batch_accepts(t), "robot %d: a motion is wrongly free", t->number);
    t->refusals++;
}

/* The reference may have missed the nearest pass, so it looks again where the library points. */
static void must_accept(trial *t, const part *obstacle, double margin_m) {
    if (is_free(&t->rig, t->ends, 2)) {
        t->acceptances++;
        return;
    }
    const double distance = nearest_at(&t->creature, obstacle, t->from, t->to, t->rig.contact.fraction).distance;
    REQUIRE(distance < margin_m + PROMISE_M, "robot %d: refused at %g m, with a margin of %g m: %s", t->number,
            distance, margin_m, last_error.message);
}

static void graze_by_margin(trial *t, const part *obstacle, double *margin_m) {
    const double distance = nearest_along(&t->creature, obstacle, t->from, t->to).distance;
    if (isinf(distance))
        return;
    *margin_m = distance < 1e-9 ? 0 : distance;
    must_refuse(t);
    *margin_m = fmax(0, distance - PROMISE_M);
    if (distance > PROMISE_M)
        must_accept(t, obstacle, *margin_m);
    *margin_m = 0;
}

static void graze_by_moving(trial *t, part obstacle) {
    const witness w = nearest_along(&t->creature, &obstacle, t->from, t->to);
    if (w.distance < 2 * PROMISE_M)
        return;
    const vec at = obstacle.at;
    const vec way = {w.from.x - w.to.x, w.from.y - w.to.y, w.from.z - w.to.z};
    const vec touching = {at.x + way.x, at.y + way.y, at.z + way.z};
    obstacle.at = touching;
    set_obstacle(&t->rig, &obstacle);
    must_refuse(t);
    obstacle.at = between(touching, at, 1.01 * PROMISE_M / w.distance);
    set_obstacle(&t->rig, &obstacle);
    must_accept(t, &obstacle, 0);
}

static void choose_motion(trial *t, uint64_t *seed) {
    t->from = t->ends;
    t->to = t->ends + t->creature.columns;
    random_motion(seed, &t->creature, pow(draw(seed, 0, 1), 3), t->from, t->to);
}

static void try_world(trial *t, uint64_t *seed) {
    part obstacle = random_part(seed, draw(seed, 0.02, 0.4));
    obstacle.at = between((vec){0, 0, 0}, obstacle.at, draw(seed, 0.3, 1.2) / length_of(obstacle.at));
    set_obstacle(&t->rig, &obstacle);
    graze_by_margin(t, &obstacle, &t->rig.options.check.margin_m);
    graze_by_moving(t, obstacle);
}

static void try_self(trial *t, uint64_t *seed) {
    /* Now and then the arm is made for the margin, so that its gates are put to the test. */
    const double distance = nearest_along(&t->creature, NULL, t->from, t->to).distance;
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
    static trial t;
    for (t = (trial){0}; t.number < robots; t.number++) {
        t.creature = random_creature(&seed);
        t.rig = open_creature(&t.creature, in_world);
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

TEST(passes_by_an_obstacle_are_judged_as_the_reference_does) { try_robots(1, true); }
TEST(passes_between_links_are_judged_as_the_reference_does) { try_robots(2, false); }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(passes_by_an_obstacle_are_judged_as_the_reference_does),
        cmocka_unit_test(passes_between_links_are_judged_as_the_reference_does),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
