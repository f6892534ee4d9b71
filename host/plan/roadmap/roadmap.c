/* Creates and destroys a roadmap, opens it for a call, and describes it to the user. */
#include "plan/roadmap/roadmap.h"

#include <stdlib.h>

#include "plan/fingerprint.h"

/* The first budget of a query on a visibility roadmap, in edge checks. More finds more cycles, but answers later. */
enum { MIN_WORK_BUDGET = 10000 };

cw_status cw_reset_roadmap(const cw_scene *scene, const cw_planner *planner, cw_roadmap **map) {
    if (!*map)
        *map = calloc(1, sizeof **map);
    CW_NEED(*map);
    cw_roadmap *roadmap = *map;
    cw_model_destroy(roadmap->model);
    cw_arena_free(&roadmap->arena);
    *roadmap = (cw_roadmap){.planner = planner, .robot = cw_robot_fingerprint(scene)};
    CW_TRY(cw_copy_space(&roadmap->arena, &scene->space, &roadmap->space));
    cw_graph_reset(&roadmap->graph, &roadmap->arena, &roadmap->space);
    return CW_OK;
}

void cw_roadmap_destroy(cw_roadmap *roadmap) {
    if (!roadmap)
        return;
    cw_model_destroy(roadmap->model);
    cw_arena_free(&roadmap->arena);
    free(roadmap);
}

void cw_allow_more_work(cw_builder *builder) {
    cw_deformation_progress *progress = &builder->progress;
    const uint64_t budget = progress->work > MIN_WORK_BUDGET ? progress->work : MIN_WORK_BUDGET;
    progress->work_limit = cw_is_query(builder) ? progress->work + budget : UINT64_MAX;
}

/* Keeps the nodes and edges, but drops all that was learned about collisions. */
static void forget_checks(cw_roadmap *map) {
    for (int e = 0; e < map->graph.edges.count; e++)
        map->graph.edges.at[e].status = CW_EDGE_UNCHECKED;
    map->risks.count = 0;
    map->learning.nodes.count = map->learning.edges.count = 0;
    map->uncertainty.safe_draws = 0;
    map->is_stale = map->graph.edges.count > 0;
    cw_rebuild_components(&map->graph, false);
    cw_model_destroy(map->model); /* It would go on predicting obstacles that have gone. */
    map->model = NULL;
}

cw_status cw_open_builder(cw_search *search, cw_roadmap *map, cw_builder *builder) {
    *builder = (cw_builder){.search = search,
                            .space = search->space,
                            .strategy = map->planner->strategy,
                            .map = map,
                            .graph = &map->graph,
                            .start = CW_NO_NODE,
                            .goal = CW_NO_NODE};
    /* The setting is a hash of the scene and the check options. */
    const uint64_t setting = search->setting ? search->setting : cw_setting_fingerprint(&search->checker);
    if (setting != map->setting)
        forget_checks(map);
    map->setting = setting;
    map->graph.call++;
    if (map->graph.call > CW_LAST_CALL) { /* The counter starts again, so old checks could pass for new ones. */
        forget_checks(map);
        map->graph.call = 1;
    }
    cw_allow_more_work(builder);
    builder->old_nodes = map->graph.nodes.count;
    builder->has_unchecked = builder->strategy->edges != CW_CHECK_EDGES || map->is_stale;
    return builder->strategy->has_model ? cw_open_learning(builder) : CW_OK;
}

cw_roadmap_info cw_roadmap_describe(cw_roadmap *roadmap) {
    cw_graph *graph = &roadmap->graph;
    cw_roadmap_info info = {roadmap->planner->name, graph->states.at, graph->nodes.count, .model = roadmap->model};
    for (int e = 0; e < graph->edges.count; e++)
        info.edge_count += graph->edges.at[e].status != CW_EDGE_BLOCKED;
    cw_rebuild_components(graph, true);
    for (int n = 0; n < graph->nodes.count; n++)
        info.components += graph->nodes.at[n].leader == n;
    cw_rebuild_components(graph, false);
    info.cycles = info.edge_count - info.node_count + info.components;
    return info;
}

void cw_roadmap_edges(const cw_roadmap *roadmap, cw_roadmap_edge *edges) {
    for (int e = 0; e < roadmap->graph.edges.count; e++) {
        const cw_edge *edge = &roadmap->graph.edges.at[e];
        if (edge->status != CW_EDGE_BLOCKED)
            *edges++ = (cw_roadmap_edge){edge->ends[0], edge->ends[1], edge->status == CW_EDGE_FREE};
    }
}
