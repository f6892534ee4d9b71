#include "plan/search.h"

static const struct {
    const char *name;
    cw_planner *plan;
} planners[] = {{"rrt-connect", cw_rrt_connect}};

const char *cw_planner_name(int index) {
    return index >= 0 && index < CW_COUNT(planners) ? planners[index].name : NULL;
}

cw_status cw_find_planner(const char *name, cw_planner **planner, cw_error *error) {
    for (int i = 0; i < CW_COUNT(planners) && name; i++) {
        *planner = planners[i].plan;
        if (strcmp(name, planners[i].name) == 0) return CW_OK;
    }
    return CW_REFUSE(error, "there is no planner '%s'", name ? name : "");
}

cw_plan_options cw_default_plan_options(void) {
    return (cw_plan_options){
        .planner = planners[0].name, .seed = 1, .timeout_s = 10, .simplify = true, .check = cw_default_check_options()};
}

cw_status cw_validate_plan_options(const cw_plan_options *options, cw_error *error) {
    cw_planner *planner;
    CW_TRY(cw_find_planner(options->planner, &planner, error));
    if (!(options->timeout_s >= 0 && isfinite(options->timeout_s)))
        return CW_REFUSE(error, "the time-out must be finite and not negative");
    if (!(options->range >= 0 && isfinite(options->range)))
        return CW_REFUSE(error, "the range must be finite and not negative");
    return cw_validate_check_options(&options->check, error);
}

cw_status cw_begin_search(cw_workspace *workspace, const cw_scene *scene, const cw_plan_options *options,
                          cw_search *search, cw_error *error) {
    *search = (cw_search){.options = options ? *options : cw_default_plan_options()};
    options = &search->options;
    CW_TRY(cw_make_checker(workspace, scene, &options->check, CW_TO_SEARCH, &search->checker, error));
    cw_begin_call(workspace);
    CW_TRY(cw_validate_plan_options(options, error));
    if (!workspace->memory) CW_ALLOCATE(&workspace->arena, workspace->memory, 1);
    search->space = search->checker.space;
    search->random = (cw_random){options->seed};
    search->arena = &workspace->arena;
    search->memory = workspace->memory;
    search->deadline_s = cw_now_s() + options->timeout_s;
    return CW_OK;
}

cw_status cw_next_iteration(cw_search *search) {
    if (search->options.max_iterations && search->iterations >= search->options.max_iterations) return CW_NO_PATH;
    /* Reading the clock costs a twentieth of a blocked edge. */
    return search->iterations++ % 4 == 0 && cw_now_s() >= search->deadline_s ? CW_TIMEOUT : CW_OK;
}
