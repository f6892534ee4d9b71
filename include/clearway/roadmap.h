/* Roadmaps that are built once and kept, for many queries. Set one in cw_plan_options to answer from it.
 * A query adds to it what it finds out, so one thread may use a roadmap at a time. */
#ifndef CLEARWAY_ROADMAP_H
#define CLEARWAY_ROADMAP_H

#include <clearway/model.h>
#include <clearway/plan.h>

/* options->planner must build a roadmap; with NULL options it is "prm". On CW_TIMEOUT, or CW_NO_PATH for spent
 * iterations, *roadmap holds what was built, and is sound. A roadmap keeps no pointer to its scene. */
CW_API cw_status cw_roadmap_build(cw_workspace *workspace, const cw_scene *scene, const cw_plan_options *options,
                                  cw_roadmap **roadmap, cw_error *error);
CW_API void cw_roadmap_destroy(cw_roadmap *roadmap);

/* The file is replaced whole or not at all. */
CW_API cw_status cw_roadmap_save(const cw_roadmap *roadmap, const char *file, cw_error *error);

/* For a scene of the same robot and planned joints, in any order. The obstacles and held joints may differ. */
CW_API cw_status cw_roadmap_load(const cw_scene *scene, const char *file, cw_roadmap **roadmap, cw_error *error);

typedef struct cw_roadmap_info {
    const char *planner;
    const double *nodes; /* [node_count][joint_count], until the roadmap next changes. */
    int node_count;
    int edge_count; /* Without those known to be blocked. */
    int components, cycles;
    const cw_model *model; /* Or NULL. */
} cw_roadmap_info;

CW_API cw_roadmap_info cw_roadmap_describe(cw_roadmap *roadmap);

typedef struct cw_roadmap_edge {
    int from, to;    /* Nodes, joined the short way round. */
    bool is_checked; /* False if it is only assumed or predicted to be free. */
} cw_roadmap_edge;

/* edges: [edge_count] */
CW_API void cw_roadmap_edges(const cw_roadmap *roadmap, cw_roadmap_edge *edges);

#endif
