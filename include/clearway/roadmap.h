/* Roadmaps that are built once and reused for many queries. To use one, set cw_plan_options.roadmap. A query adds what
 * it learns to the roadmap, so only one thread may use a roadmap at a time. */
#ifndef CLEARWAY_ROADMAP_H
#define CLEARWAY_ROADMAP_H

#include <clearway/model.h>
#include <clearway/plan.h>

/* Builds a roadmap. options->planner must be a roadmap planner; with NULL options it is "prm". On CW_TIMEOUT, or
 * CW_NO_PATH when the iterations run out, *roadmap still holds what was built, and can be used. A roadmap may outlive
 * its scene. */
CW_API cw_status cw_roadmap_build(cw_workspace *workspace, const cw_scene *scene, const cw_plan_options *options,
                                  cw_roadmap **roadmap, cw_error *error);
CW_API void cw_roadmap_destroy(cw_roadmap *roadmap);

/* Replaces the file atomically, so a failure leaves the old one intact. */
CW_API cw_status cw_roadmap_save(const cw_roadmap *roadmap, const char *file, cw_error *error);

/* The scene must have the same robot and planned joints, in any order. The obstacles may differ, and so may the values
 * of the joints that are not planned. */
CW_API cw_status cw_roadmap_load(const cw_scene *scene, const char *file, cw_roadmap **roadmap, cw_error *error);

typedef struct cw_roadmap_info {
    const char *planner;
    const double *nodes; /* [node_count][joint_count], valid until the roadmap next changes. */
    int node_count;
    int edge_count; /* It leaves out edges that are known to be blocked. */
    int components, cycles;
    const cw_model *model; /* The planner's learned model of free space, or NULL. */
} cw_roadmap_info;

CW_API cw_roadmap_info cw_roadmap_describe(cw_roadmap *roadmap);

typedef struct cw_roadmap_edge {
    int from, to;    /* Node indices. A joint that wraps takes the shorter direction. */
    bool is_checked; /* False if it is only assumed or predicted to be free. */
} cw_roadmap_edge;

/* Fills edges [edge_count], where the count comes from cw_roadmap_describe. */
CW_API void cw_roadmap_edges(const cw_roadmap *roadmap, cw_roadmap_edge *edges);

#endif
