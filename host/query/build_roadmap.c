/* Builds a roadmap with no query, for the caller to keep and reuse. */
#include "plan/endpoints.h"
#include "plan/roadmap/roadmap.h"
#include "plan/setup.h"

static cw_status build(cw_search *search, cw_roadmap **map, cw_error *error) {
    if (!search->planner->strategy)
        return CW_REFUSE(error, "planner '%s' builds no roadmap", search->planner->name);
    CW_TRY(cw_confirm_bounded(search->space, error));
    search->checker.follows_drive = search->space->has_drive;
    cw_builder builder;
    CW_TRY(cw_reset_roadmap(search->checker.scene, search->planner, map));
    CW_TRY(cw_open_builder(search, *map, &builder));
    const int nodes = search->options.nodes ? search->options.nodes : CW_DEFAULT_NODES;
    cw_status status = builder.strategy->build ? builder.strategy->build(&builder) : CW_OK;
    while (status == CW_OK && !builder.strategy->build && builder.graph->nodes.count < nodes)
        status = cw_grow_roadmap(&builder, nodes);
    if (status != CW_TIMEOUT && status != CW_NO_PATH)
        return status;
    return CW_FAIL(error, status, "the %s ran out at %d nodes", status == CW_TIMEOUT ? "time" : "iterations",
                   builder.graph->nodes.count);
}

cw_status cw_roadmap_build(cw_workspace *workspace, const cw_scene *scene, const cw_plan_options *options,
                           cw_roadmap **roadmap, cw_error *error) {
    cw_plan_options chosen = options ? *options : cw_default_plan_options();
    if (!options)
        chosen.planner = "prm";
    chosen.roadmap = NULL;
    *roadmap = NULL;
    cw_search search;
    CW_TRY(cw_finish(cw_begin_search(workspace, scene, &chosen, &search, error), error));
    const cw_status status = build(&search, roadmap, error);
    cw_enter_phase(&search, CW_PHASE_OTHER);
    if (status != CW_OK && status != CW_TIMEOUT && status != CW_NO_PATH) {
        cw_roadmap_destroy(*roadmap);
        *roadmap = NULL;
    }
    return cw_finish(status, error);
}
