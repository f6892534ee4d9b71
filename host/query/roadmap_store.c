/* Saves and loads roadmaps, by converting between a roadmap and the plain arrays that its file holds. `robot` is a hash
 * of the robot, and `setting` a hash of the scene and the options under which the edges were checked. */
#include "io/roadmap_file.h"
#include "plan/fingerprint.h"
#include "plan/registry.h"
#include "plan/roadmap/roadmap.h"

static cw_status save(cw_arena *scratch, const cw_roadmap *map, const char *file, cw_error *error) {
    const cw_graph *graph = &map->graph;
    cw_stored_roadmap stored = {.planner = map->planner->name,
                                .robot = map->robot,
                                .setting = map->setting,
                                .joints = cw_joints_to_store(&map->space),
                                .nodes = {graph->nodes.count, graph->states.at},
                                .edge_count = graph->edges.count};
    CW_ALLOCATE(scratch, stored.nodes.flags, graph->nodes.count);
    CW_ALLOCATE(scratch, stored.edges, graph->edges.count);
    for (int n = 0; n < graph->nodes.count; n++)
        stored.nodes.flags[n] = graph->nodes.at[n].is_guard;
    for (int e = 0; e < graph->edges.count; e++)
        stored.edges[e] =
            (cw_stored_edge){graph->edges.at[e].ends[0], graph->edges.at[e].ends[1], (int)graph->edges.at[e].status};
    if (map->model) {
        stored.samples = (cw_stored_states){map->model->labels.count, map->model->states.at, map->model->labels.at};
        stored.smoothing = map->model->smoothing;
        stored.is_smoothing_given = map->model->options.smoothing > 0;
    }
    return cw_write_binary_file(scratch, file, &cw_roadmap_format, &stored, error);
}

cw_status cw_roadmap_save(const cw_roadmap *roadmap, const char *file, cw_error *error) {
    if (!roadmap || !file)
        return CW_REFUSE(error, "a roadmap and a file are needed");
    cw_arena scratch = {0};
    const cw_status status = save(&scratch, roadmap, file, error);
    cw_arena_free(&scratch);
    return cw_finish(status, error);
}

static cw_status restore_model(const cw_stored_roadmap *stored, const cw_scene *scene, cw_roadmap *map,
                               cw_error *error) {
    const cw_model_options options = cw_planning_model_options(stored->is_smoothing_given ? stored->smoothing : 0, 1);
    CW_TRY(cw_model_create(scene, &options, &map->model, error));
    return cw_model_learn(map->model, stored->samples.states, stored->samples.flags, stored->samples.count);
}

static cw_status restore(cw_stored_roadmap *stored, const cw_scene *scene, cw_roadmap **roadmap, cw_error *error) {
    if (stored->robot != cw_robot_fingerprint(scene))
        return CW_REFUSE(error, "the roadmap was built for another robot");
    const cw_planner *planner;
    CW_TRY(cw_reorder_states("roadmap", &stored->joints, &scene->space, &stored->nodes, error));
    CW_TRY(cw_reorder_states("roadmap", &stored->joints, &scene->space, &stored->samples, error));
    CW_TRY(cw_find_planner(stored->planner, &planner, error));
    if (!planner->strategy) /* Only roadmap planners have one. */
        return CW_REFUSE(error, "the roadmap is damaged: '%s' builds none", planner->name);
    CW_TRY(cw_reset_roadmap(scene, planner, roadmap));
    cw_roadmap *map = *roadmap;
    map->setting = stored->setting;
    for (int n = 0; n < stored->nodes.count; n++) {
        CW_TRY(cw_add_node(&map->graph, stored->nodes.states + (size_t)n * stored->joints.count));
        map->graph.nodes.at[n].is_guard = stored->nodes.flags[n];
    }
    for (int e = 0; e < stored->edge_count; e++)
        CW_TRY(cw_add_edge(&map->graph, stored->edges[e].from, stored->edges[e].to,
                           (cw_edge_status)stored->edges[e].status));
    for (int e = 0; e < stored->edge_count; e++)
        map->is_stale |= stored->edges[e].status == CW_EDGE_UNCHECKED;
    return stored->smoothing > 0 ? restore_model(stored, scene, map, error) : CW_OK;
}

cw_status cw_roadmap_load(const cw_scene *scene, const char *file, cw_roadmap **roadmap, cw_error *error) {
    *roadmap = NULL;
    if (!scene)
        return CW_REFUSE(error, "a roadmap needs a scene");
    cw_arena scratch = {0};
    cw_stored_roadmap stored = {0};
    cw_status status = cw_read_binary_file(&scratch, file, &cw_roadmap_format, &stored, error);
    if (status == CW_OK)
        status = cw_locate(restore(&stored, scene, roadmap, error), error, file, 0);
    cw_arena_free(&scratch);
    if (status != CW_OK) {
        cw_roadmap_destroy(*roadmap);
        *roadmap = NULL;
    }
    return cw_finish(status, error);
}
