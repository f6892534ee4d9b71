#include "collide/touching.h"
#include "plan/fingerprint.h"
#include "plan/roadmap.h"

static const cw_planner planners[] = {
    {"rrt-connect", cw_rrt_connect, .is_bidirectional = true},
    {"adaptive", cw_adaptive, .is_bidirectional = true},
    {"rrt", cw_rrt, .needs_no_goal = true},
    {"est", cw_est, .needs_no_goal = true},
    {"rpp", cw_rpp},
    {"prm", cw_plan_on_roadmap, &cw_prm},
    {"bridge-prm", cw_plan_on_roadmap, &cw_bridge_prm},
    {"lazy-prm", cw_plan_on_roadmap, &cw_lazy_prm},
    {"model-prm", cw_plan_on_roadmap, &cw_model_prm},
    {"predictive-prm", cw_plan_on_roadmap, &cw_predictive_prm},
    {"visibility-prm", cw_plan_on_roadmap, &cw_visibility_prm},
    {"pdr", cw_plan_on_roadmap, &cw_pdr},
    {"uncertain-prm", cw_plan_with_risk, &cw_uncertain_prm},
};

const char *cw_planner_name(int index) {
    return index >= 0 && index < CW_COUNT(planners) ? planners[index].name : NULL;
}

cw_status cw_find_planner(const char *name, const cw_planner **planner, cw_error *error) {
    for (*planner = planners; *planner < planners + CW_COUNT(planners) && name; ++*planner)
        if (strcmp(name, (*planner)->name) == 0) return CW_OK;
    return CW_REFUSE(error, "there is no planner '%s'", name ? name : "");
}

cw_plan_options cw_default_plan_options(void) {
    return (cw_plan_options){.planner = planners[0].name,
                             .seed = 1,
                             .timeout_s = 10,
                             .simplify = true,
                             .check = cw_default_check_options(),
                             .expansion = 1,
                             .certainty = 0.5};
}

static bool is_amount(double value, double most) { return value >= 0 && value <= most; }

cw_status cw_validate_plan_options(const cw_plan_options *options, cw_error *error) {
    const cw_planner *planner;
    CW_TRY(cw_find_planner(options->planner, &planner, error));
    if (!is_amount(options->timeout_s, 1e300)) return CW_REFUSE(error, "the time-out must be finite and not negative");
    if (!is_amount(options->range, 1e300)) return CW_REFUSE(error, "the range must be finite and not negative");
    if (!is_amount(options->smoothing, 1e12)) return CW_REFUSE(error, "the smoothing must be from 0 to 1e12");
    if (!is_amount(options->expansion, 1000)) return CW_REFUSE(error, "the expansion must be from 0 to 1000");
    if (options->nodes < 0 || !is_amount(options->neighbours, 10000))
        return CW_REFUSE(error, "nodes must not be negative, and neighbours must be from 0 to 10000");
    if (options->guard_tries < 0 || options->cycle_tries < 0 || options->paths < 0)
        return CW_REFUSE(error, "counts of tries and paths must not be negative");
    if (!(options->certainty >= 0 && options->certainty <= 1))
        return CW_REFUSE(error, "the certainty must be from 0 to 1");
    if (!is_amount(options->optimize_s, 1e300))
        return CW_REFUSE(error, "the time to optimize must be finite and not negative");
    const bool has_errors =
        options->errors.cells.error > 0 || options->errors.position_m > 0 || planner->plan == cw_plan_with_risk;
    if (options->optimize_s > 0 && has_errors)
        return CW_REFUSE(error, "a path cannot be optimized under errors of sensing");
    if (options->race && (has_errors || options->roadmap || options->observer || options->check.is_valid))
        return CW_REFUSE(error, "a race takes no roadmap, observer, callback or errors of sensing");
    CW_TRY(cw_validate_errors(&options->errors, error));
    return cw_validate_check_options(&options->check, error);
}

static cw_status confirm_fits(const cw_roadmap *roadmap, const cw_scene *scene, cw_error *error) {
    if (roadmap->robot != cw_robot_fingerprint(scene))
        return CW_REFUSE(error, "the roadmap was built for another robot");
    bool is_same = roadmap->space.dimension == scene->space.dimension;
    for (int i = 0; is_same && i < scene->space.dimension; i++)
        is_same = strcmp(roadmap->space.axes[i].name, scene->space.axes[i].name) == 0 &&
                  roadmap->space.axes[i].wraps == scene->space.axes[i].wraps;
    return is_same ? CW_OK : CW_REFUSE(error, "the roadmap is for other joints, or for another order of them");
}

static void release_memory(cw_planner_memory *memory) { cw_roadmap_destroy(memory->roadmap); }

cw_status cw_begin_search(cw_workspace *workspace, const cw_scene *scene, const cw_plan_options *options,
                          cw_search *search, cw_error *error) {
    *search = (cw_search){.options = options ? *options : cw_default_plan_options(),
                          .error = error,
                          .phase_began_s = cw_clock_s(workspace)};
    options = &search->options;
    CW_TRY(cw_make_checker(workspace, scene, &options->check, CW_TO_SEARCH, &search->checker, error));
    cw_begin_call(workspace);
    CW_TRY(cw_validate_plan_options(options, error));
    if (options->roadmap) CW_TRY(confirm_fits(options->roadmap, scene, error));
    CW_TRY(cw_find_planner(options->roadmap ? options->roadmap->planner->name : options->planner, &search->planner,
                           error));
    CW_TRY(cw_make_facet_checker(&search->checker, options->facet_test, options->resolution, &search->facets, error));
    if (!workspace->memory) CW_ALLOCATE(&workspace->arena, workspace->memory, 1);
    workspace->release_memory = release_memory;
    search->space = search->checker.space;
    search->random = (cw_random){options->seed};
    search->arena = &workspace->arena;
    search->memory = workspace->memory;
    search->deadline_s = search->phase_began_s + options->timeout_s;
    return CW_OK;
}

cw_status cw_confirm_bounded(const cw_space *space, cw_error *error) {
    return space->lacks_bounds
               ? CW_REFUSE(
                     error,
                     "a planar or floating joint needs bounds: give --bounds, or the request's workspace_parameters")
               : CW_OK;
}

cw_status cw_interruption(const cw_search *search) {
    if (search->options.cancel && __atomic_load_n(search->options.cancel, __ATOMIC_RELAXED)) return CW_CANCELLED;
    return cw_clock_s(search->checker.workspace) >= search->deadline_s ? CW_TIMEOUT : CW_OK;
}

cw_status cw_next_iterations(cw_search *search, int count) {
    const cw_status interruption = cw_interruption(search);
    if (interruption == CW_CANCELLED || (search->is_over && __atomic_load_n(search->is_over, __ATOMIC_RELAXED)))
        return CW_CANCELLED;
    if (search->options.max_iterations && search->iterations >= search->options.max_iterations) return CW_NO_PATH;
    search->iterations += (uint64_t)count;
    return interruption;
}

void cw_enter_phase(cw_search *search, cw_phase phase) {
    if (search->holds_phase) return;
    const double now_s = cw_clock_s(search->checker.workspace);
    search->checker.workspace->phase_s[search->phase] += now_s - search->phase_began_s;
    search->phase = phase;
    search->phase_began_s = now_s;
}

void cw_hold_phase(cw_search *search, cw_phase phase) {
    search->holds_phase = false;
    cw_enter_phase(search, phase);
    search->holds_phase = true;
}

void cw_release_phase(cw_search *search) {
    search->holds_phase = false;
    cw_enter_phase(search, CW_PHASE_OTHER);
}

cw_status cw_refuse_end(cw_search *search, const double *q, const cw_contact *contact, cw_status refusal,
                        cw_error *error) {
    search->blocked = memcpy(search->memory->blocked, q, (size_t)search->space->dimension * sizeof *q);
    if (contact->link) cw_advise_srdf(search->checker.scene->arm->plain->robot, contact->link, contact->other, error);
    return refusal;
}
