/* Makes checkers, and copies of them with wider margins. */
#include "validity/checker.h"

cw_check_options cw_default_check_options(void) {
    return (cw_check_options){.mode = CW_CHECK_PROVED, .step = 1.0 / 32};
}

cw_status cw_validate_check_options(const cw_check_options *options, cw_error *error) {
    if (options->mode > CW_CHECK_SAMPLED)
        return CW_REFUSE(error, "there is no such kind of check");
    if (!(options->step >= 1e-6 && isfinite(options->step)))
        return CW_REFUSE(error, "the step must be finite and at least 1e-6");
    if (!cw_is_within_max_length(cw_vec(options->margin_m, options->self_margin_m, 0)) || options->margin_m < 0 ||
        options->self_margin_m < 0)
        return CW_REFUSE(error, "a margin must be from 0 to %g m", CW_MAX_LENGTH_M);
    return CW_OK;
}

static cw_status resolve_path_constraints(cw_checker *checker, cw_error *error) {
    const cw_check_options *o = &checker->options;
    if (o->upright_count < 0 || o->upright_count > CW_MAX_BOUNDS || (o->upright_count > 0 && !o->upright))
        return CW_REFUSE(error, "a path may have up to %d bounds", CW_MAX_BOUNDS);
    if (o->upright_count == 0)
        return CW_OK;
    cw_workspace *w = checker->workspace;
    if (!w->path_bounds)
        CW_ALLOCATE(&w->arena, w->path_bounds, CW_MAX_BOUNDS);
    for (int i = 0; i < o->upright_count; i++) {
        if (o->upright[i].region != CW_ANYWHERE)
            return CW_REFUSE(error, "a bound on a position along the path is not supported");
        CW_TRY(cw_resolve_bound(checker->scene->arm, &o->upright[i], &w->path_bounds[i], error));
    }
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
    CW_TRY(cw_finish(resolve_path_constraints(checker, error), error));
    if (!scene->arm)
        return checker->options.is_valid ? CW_OK : CW_REFUSE(error, "a bare scene needs a validity callback");
    const double margins[] = {checker->options.margin_m, checker->options.self_margin_m};
    for (int i = 0; i < 2; i++) {
        checker->rules.outer[i] = (float)(margins[i] * 1.00001 + scene->lane_allowance_m);
        checker->rules.inner[i] = (float)(margins[i] * 0.99999 - scene->lane_allowance_m);
    }
    checker->rules.bias[0] = checker->rules.bias[1] = (float)CW_NO_INNER_SPHERE;
    checker->rules.swept = checker->options.mode == CW_CHECK_PROVED;
    checker->uses_skip_ranges = checker->options.self_margin_m <= scene->arm->self_margin_m;
    checker->rules.skipped = checker->uses_skip_ranges ? scene->arm->always_skipped : 0;
    /* A hull's points are floats, good to 3e-7 of its size. A search proves more than a judge refuses. */
    checker->allowance_m = (purpose == CW_TO_VALIDATE ? 1e-6 : 4e-6) * scene->arm->exact_scale;
    checker->budget = purpose == CW_TO_VALIDATE ? 200000000 : 50000;
    if (purpose == CW_TO_VALIDATE)
        cw_ignore_inner_spheres(checker);
    return CW_OK;
}

void cw_ignore_inner_spheres(cw_checker *checker) {
    checker->rules.bias[0] = checker->rules.bias[1] = checker->rules.inner[0] = checker->rules.inner[1] =
        (float)CW_NO_INNER_SPHERE;
}

static void widen(cw_checker *checker, bool between_links, double by_m) {
    *(between_links ? &checker->options.self_margin_m : &checker->options.margin_m) += by_m;
    checker->rules.outer[between_links] += (float)(by_m * 1.00001);
    checker->rules.inner[between_links] += (float)(by_m * 0.99999);
}

cw_checker cw_widen_world_margin(const cw_checker *checker, double by_m) {
    cw_checker widened = *checker;
    widen(&widened, false, by_m);
    return widened;
}

/* A gate holds for one state and the old margin, so none is used. A pair that never comes near stays settled. */
cw_checker cw_widen_margins(const cw_checker *checker, double by_m) {
    cw_checker widened = cw_widen_world_margin(checker, by_m);
    widen(&widened, true, by_m);
    widened.uses_skip_ranges = false;
    return widened;
}

cw_checker cw_allow_deviation(const cw_checker *checker, const double *q, const double *strayed) {
    const cw_arm *arm = checker->scene->arm;
    cw_checker widened = *checker;
    if (!arm)
        return widened;
    cw_motion motion;
    cw_motion_between(arm, q, strayed, &motion);
    double between_links_m = 0;
    for (int p = arm->world_pair_count; p < arm->pairs.count; p++)
        between_links_m = cw_max(between_links_m, cw_pair_travel(arm, &arm->pairs.at[p], &motion));
    widen(&widened, false, cw_most_travel(arm, &motion));
    widen(&widened, true, between_links_m);
    /* A gate holds for the joint's values, and not for a wider margin. So it is asked about all that the joint may
     * stray to. */
    for (int b = 1; b < arm->bodies.count; b++)
        widened.deviation_rad = cw_max(widened.deviation_rad, fabs(motion.change[b]));
    for (int i = 0; i < checker->options.upright_count; i++)
        widened.tilt_margin_rad =
            cw_max(widened.tilt_margin_rad, cw_max_link_rotation(arm, &checker->workspace->path_bounds[i], &motion));
    return widened;
}
