/* Checks the options of a plan, and sets up its search. */
#include "plan/setup.h"
#include "plan/fingerprint.h"
#include "plan/registry.h"
#include "plan/roadmap/roadmap.h"

#define DEFAULT_TIMEOUT_S 10
#define DEFAULT_CERTAINTY 0.5
#define MAX_FINITE 1e300 /* Leaves room to add to a value without overflow. */

cw_plan_options cw_default_plan_options(void) {
    return (cw_plan_options){.planner = cw_planner_name(0),
                             .seed = 1,
                             .timeout_s = DEFAULT_TIMEOUT_S,
                             .simplify = true,
                             .check = cw_default_check_options(),
                             .expansion = 1,
                             .certainty = DEFAULT_CERTAINTY};
}

static bool is_from_zero_to(double value, double limit) { return value >= 0 && value <= limit; }

static cw_status validate_model(const cw_plan_options *options, cw_error *error) {
    const cw_planner *planner;
    CW_TRY(cw_find_planner(options->roadmap ? options->roadmap->planner->name : options->planner, &planner, error));
    if (!planner->strategy || !planner->strategy->has_model)
        return CW_REFUSE(error, "planner '%s' uses no model; model-prm and predictive-prm do", planner->name);
    if (options->race) /* A race runs a search on each thread. */
        return CW_REFUSE(error, "a race takes no model");
    return options->smoothing > 0 ? CW_REFUSE(error, "a model has its own smoothing, so the plan takes none") : CW_OK;
}

cw_status cw_validate_plan_options(const cw_plan_options *options, cw_error *error) {
    const cw_planner *planner;
    CW_TRY(cw_find_planner(options->planner, &planner, error));
    if (!is_from_zero_to(options->timeout_s, MAX_FINITE))
        return CW_REFUSE(error, "the time-out must be finite and not negative");
    if (!is_from_zero_to(options->range, MAX_FINITE))
        return CW_REFUSE(error, "the range must be finite and not negative");
    if (!is_from_zero_to(options->smoothing, 1e12))
        return CW_REFUSE(error, "the smoothing must be from 0 to 1e12");
    if (!is_from_zero_to(options->expansion, 1000))
        return CW_REFUSE(error, "the expansion must be from 0 to 1000");
    if (options->nodes < 0 || !is_from_zero_to(options->neighbours, 10000))
        return CW_REFUSE(error, "nodes must not be negative, and neighbours must be from 0 to 10000");
    if (options->guard_tries < 0 || options->cycle_tries < 0 || options->paths < 0)
        return CW_REFUSE(error, "counts of tries and paths must not be negative");
    if (!(options->certainty >= 0 && options->certainty <= 1))
        return CW_REFUSE(error, "the certainty must be from 0 to 1");
    if (!is_from_zero_to(options->optimize_s, MAX_FINITE))
        return CW_REFUSE(error, "the time to optimize must be finite and not negative");
    const bool has_errors =
        options->errors.cells.error > 0 || options->errors.position_m > 0 || planner->minimises_risk;
    if (options->optimize_s > 0 && has_errors)
        return CW_REFUSE(error, "a path cannot be optimized under errors of sensing");
    if (options->maximize_survival && !(options->errors.position_m > 0))
        return CW_REFUSE(error, "survival can be maximized only under a position error");
    if (options->race && (has_errors || options->roadmap || options->observer || options->check.is_valid))
        return CW_REFUSE(error, "a race takes no roadmap, observer, callback or errors of sensing");
    if (options->model)
        CW_TRY(validate_model(options, error));
    CW_TRY(cw_validate_errors(&options->errors, error));
    return cw_validate_check_options(&options->check, error);
}

/* Refuses a roadmap or a model that was made for another robot or other joints. `what` names it. */
static cw_status validate_kept(const char *what, uint64_t robot, const cw_space *space, const cw_scene *scene,
                               cw_error *error) {
    if (robot != cw_robot_fingerprint(scene))
        return CW_REFUSE(error, "the %s was built for another robot", what);
    bool is_same = space->dimension == scene->space.dimension;
    for (int i = 0; is_same && i < scene->space.dimension; i++)
        is_same = strcmp(space->axes[i].name, scene->space.axes[i].name) == 0 &&
                  space->axes[i].wraps == scene->space.axes[i].wraps;
    return is_same ? CW_OK : CW_REFUSE(error, "the %s is for other joints, or for another order of them", what);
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
    if (options->roadmap)
        CW_TRY(validate_kept("roadmap", options->roadmap->robot, &options->roadmap->space, scene, error));
    if (options->model)
        CW_TRY(validate_kept("model", options->model->robot, &options->model->space, scene, error));
    CW_TRY(cw_find_planner(options->roadmap ? options->roadmap->planner->name : options->planner, &search->planner,
                           error));
    CW_TRY(cw_make_facet_checker(&search->checker, options->facet_test, options->resolution, &search->facets, error));
    if (!workspace->memory)
        CW_ALLOCATE(&workspace->arena, workspace->memory, 1);
    workspace->release_memory = release_memory;
    search->space = search->checker.space;
    search->random = (cw_random){options->seed};
    search->query_iterations = options->max_iterations;
    search->arena = &workspace->arena;
    search->memory = workspace->memory;
    search->deadline_s = search->phase_began_s + options->timeout_s;
    return CW_OK;
}
