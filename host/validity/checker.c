/* Makes checkers, and copies of them with wider margins. A checker holds the scene and the settings for checking states
 * and edges. Its kernels test outer spheres, which cover the robot and can prove it free, and inner spheres, which lie
 * inside it and can prove a collision. An exact test of the true shapes decides the rest. */
#include "validity/checker.h"

#include "validity/constraint_lookup.h"

/* These factors cover the rounding of a margin to a float, each in its safe direction. */
#define ROUND_UP 1.00001
#define ROUND_DOWN 0.99999

/* The most tests of convex hulls for one pair of shapes. A search does better to drop a hard edge than to prove it. */
enum { VALIDATION_BUDGET = 200000000, SEARCH_BUDGET = 50000 };

/* The distance in joint space between sampled states. A shorter step misses less, and takes longer. */
#define DEFAULT_STEP (1.0 / 32)
#define MIN_STEP 1e-6

cw_check_options cw_default_check_options(void) {
    return (cw_check_options){.mode = CW_CHECK_PROVED, .step = DEFAULT_STEP};
}

cw_status cw_validate_check_options(const cw_check_options *options, cw_error *error) {
    if (options->mode > CW_CHECK_SAMPLED)
        return CW_REFUSE(error, "there is no such kind of check");
    if (!(options->step >= MIN_STEP && isfinite(options->step)))
        return CW_REFUSE(error, "the step must be finite and at least 1e-6");
    if (!cw_is_within_max_length(cw_vec(options->margin_m, options->self_margin_m, 0)) || options->margin_m < 0 ||
        options->self_margin_m < 0)
        return CW_REFUSE(error, "a margin must be from 0 to %g m", CW_MAX_LENGTH_M);
    if (!(options->allow_contact_m >= 0 && options->allow_contact_m <= CW_MAX_LENGTH_M))
        return CW_REFUSE(error, "the depth of an allowed contact must be from 0 to %g m", CW_MAX_LENGTH_M);
    if (options->is_valid != cw_batched_validity)
        return CW_OK;
    const cw_batched_test *test = options->user;
    if (!test || !test->are_valid)
        return CW_REFUSE(error, "cw_batched_validity needs `user` to point to a cw_batched_test with a callback");
    if (test->batch_size < 0 || test->batch_size > CW_MAX_BATCH_SIZE)
        return CW_REFUSE(error, "the batch size must be from 0 to %d", CW_MAX_BATCH_SIZE);
    return CW_OK;
}

cw_status cw_make_checker(cw_workspace *workspace, const cw_scene *scene, const cw_check_options *options,
                          cw_purpose purpose, cw_checker *checker, cw_error *error) {
    if (!workspace || !scene)
        return CW_REFUSE(error, "a workspace and a scene are needed");
    *checker = (cw_checker){.space = &scene->space,
                            .scene = scene,
                            .workspace = workspace,
                            .options = options ? *options : cw_default_check_options()};
    CW_TRY(cw_validate_check_options(&checker->options, error));
    CW_TRY(
        cw_finish(cw_resolve_constraints(workspace, scene, &checker->options, checker->bounded_columns, error), error));
    if (!scene->arm)
        return checker->options.is_valid ? CW_OK : CW_REFUSE(error, "a bare scene needs a validity callback");
    /* The rules are added to the spheres' radii. lane_allowance_m covers the kernels' rounding, and exact_scale grows
     * the exact test's allowance for rounding with the largest mesh. A bias would reject near misses;
     * CW_NO_INNER_SPHERE, far below zero, turns it off. */
    const double margins[] = {checker->options.margin_m, checker->options.self_margin_m};
    for (int i = 0; i < 2; i++) {
        checker->rules.outer[i] = (float)(margins[i] * ROUND_UP + scene->lane_allowance_m);
        checker->rules.inner[i] = (float)(margins[i] * ROUND_DOWN - scene->lane_allowance_m);
    }
    checker->rules.bias[CW_WORLD] = checker->rules.bias[CW_SELF] = (float)CW_NO_INNER_SPHERE;
    checker->step_m = scene->arm->step_m;
    checker->rules.swept = checker->options.mode == CW_CHECK_PROVED;
    checker->uses_skip_ranges = checker->options.self_margin_m <= scene->arm->self_margin_m;
    checker->rules.skipped = checker->uses_skip_ranges ? scene->arm->always_skipped : 0;
    checker->allowance_m =
        (purpose == CW_TO_VALIDATE ? CW_VALIDATION_ALLOWANCE_M : CW_SEARCH_ALLOWANCE_M) * scene->arm->exact_scale;
    checker->budget = purpose == CW_TO_VALIDATE ? VALIDATION_BUDGET : SEARCH_BUDGET;
    if (purpose == CW_TO_VALIDATE)
        cw_ignore_inner_spheres(checker);
    return CW_OK;
}

void cw_ignore_inner_spheres(cw_checker *checker) {
    for (int side = CW_WORLD; side <= CW_SELF; side++)
        checker->rules.bias[side] = checker->rules.inner[side] = (float)CW_NO_INNER_SPHERE;
}

static void widen(cw_checker *checker, int side, double by_m) {
    if (side == CW_SELF)
        checker->options.self_margin_m += by_m;
    else
        checker->options.margin_m += by_m;
    checker->rules.outer[side] += (float)(by_m * ROUND_UP);
    checker->rules.inner[side] += (float)(by_m * ROUND_DOWN);
}

cw_checker cw_widen_world_margin(const cw_checker *checker, double by_m) {
    cw_checker widened = *checker;
    widen(&widened, CW_WORLD, by_m);
    return widened;
}

/* The joint ranges in which a pair can be skipped were proved for a smaller margin, so they are not used. A pair that
 * is free in every state is still skipped. */
cw_checker cw_widen_margins(const cw_checker *checker, double by_m) {
    cw_checker widened = cw_widen_world_margin(checker, by_m);
    widen(&widened, CW_SELF, by_m);
    widened.uses_skip_ranges = false;
    return widened;
}

cw_checker cw_allow_deviation(const cw_checker *checker, const double *q, const double *deviated) {
    const cw_arm *arm = checker->scene->arm;
    cw_checker widened = *checker;
    if (!arm)
        return widened;
    cw_motion motion;
    cw_motion_between(arm, q, deviated, &motion);
    double between_links_m = 0;
    for (int p = arm->world_pair_count; p < arm->pairs.count; p++)
        between_links_m = cw_max(between_links_m, cw_pair_travel(arm, &arm->pairs.at[p], &motion));
    widen(&widened, CW_WORLD, cw_most_travel(arm, &motion));
    widen(&widened, CW_SELF, between_links_m);
    /* A skip range is proved for the joint's values, not for a wider margin. So it must contain every value that the
     * joint may deviate to. */
    for (int b = 1; b < arm->bodies.count; b++)
        widened.deviation_rad = cw_max(widened.deviation_rad, fabs(motion.change[b]));
    /* The deviation may come anywhere on the edge, so a prismatic joint counts as fully extended. */
    for (int b = 1; b < arm->bodies.count && checker->options.upright_count > 0; b++)
        if (arm->bodies.at[b].is_prismatic)
            motion.from[b] =
                cw_max(fabs(arm->bodies.at[b].least), fabs(arm->bodies.at[b].most)) + fabs(motion.change[b]);
    /* Each `bound` is a path constraint on the pose of a link. Its margins grow by how far the deviation moves that
     * link. */
    for (int i = 0; i < checker->options.upright_count; i++) {
        const cw_bound *bound = &checker->workspace->path_bounds[i];
        widened.tilt_margin_rad = cw_max(widened.tilt_margin_rad, cw_rotation_sweep(arm, bound, &motion).travel);
        widened.region_margin_m = cw_max(widened.region_margin_m, cw_point_sweep(arm, bound, &motion).travel);
    }
    return widened;
}
