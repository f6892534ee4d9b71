/* A roadmap's life: made, opened for a call, described. */
#include "plan/roadmap/roadmap.h"

#include <stdlib.h>

#include "plan/fingerprint.h"

cw_status cw_reset_roadmap(const cw_scene *scene, const cw_planner *planner, cw_roadmap **map) {
    if (!*map)
        CW_NEED(*map = calloc(1, sizeof **map));
    cw_roadmap *m = *map;
    cw_model_destroy(m->model);
    cw_arena_free(&m->arena);
    *m = (cw_roadmap){.planner = planner, .robot = cw_robot_fingerprint(scene)};
    CW_TRY(cw_copy_space(&m->arena, &scene->space, &m->space));
    cw_graph_reset(&m->graph, &m->arena, &m->space);
    return CW_OK;
}

void cw_roadmap_destroy(cw_roadmap *roadmap) {
    if (!roadmap)
        return;
    cw_model_destroy(roadmap->model);
    cw_arena_free(&roadmap->arena);
    free(roadmap);
}

cw_model_options cw_planning_model_options(double smoothing, uint64_t seed) {
    cw_model_options options = cw_default_model_options();
    options.smoothing = smoothing;
    options.seed = ~seed; /* Not the planner's own stream, or references would fall on samples. */
    options.neighbours = 48;
    /* To refuse a free edge can shut a passage for good, while to admit a blocked one costs a state or two. */
    options.min_obstructed_probability = 0.98;
    return options;
}

static void forget(cw_roadmap *map) {
    for (int e = 0; e < map->graph.edges.count; e++)
        map->graph.edges.at[e].status = CW_EDGE_UNCHECKED;
    map->risks.count = map->safe_draws = 0;
    map->is_stale = map->graph.edges.count > 0;
    cw_rebuild_components(&map->graph, false);
    cw_model_destroy(map->model); /* It would go on predicting obstacles that have gone. */
    map->model = NULL;
}

cw_status cw_open_builder(cw_search *search, cw_roadmap *map, cw_builder *builder) {
    *builder = (cw_builder){search, search->space, map->planner->strategy, map, &map->graph, -1, -1};
    const uint64_t setting = search->setting ? search->setting : cw_setting_fingerprint(&search->checker);
    if (setting != map->setting)
        forget(map);
    map->setting = setting;
    if (++map->graph.call == 0) {
        forget(map);
        map->graph.call = 1;
    }
    cw_allow_more_work(builder);
    builder->old_nodes = map->graph.nodes.count;
    builder->has_unchecked = builder->strategy->edges != CW_CHECK_EDGES || map->is_stale;
    const cw_model_options options = cw_planning_model_options(search->options.smoothing, search->options.seed);
    return builder->strategy->has_model && !map->model ? cw_model_of_space(search->space, &options, &map->model, NULL)
                                                       : CW_OK;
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
