/* The state that visibility-prm and the path deformation roadmap add to a roadmap. visibility.h declares their steps.
 */
#ifndef CW_PLAN_DEFORMATION_DEFORMATION_STATE_H
#define CW_PLAN_DEFORMATION_DEFORMATION_STATE_H

#include "plan/deformation/visibility_diagram.h"

/* How a node stands to the current sample. A reached node is visible, and is joined to the nearest visible guard
 * through the visible subroadmap. */
typedef enum cw_node_visibility { CW_NODE_HIDDEN, CW_NODE_VISIBLE, CW_NODE_REACHED } cw_node_visibility;

/* Scratch memory, which the roadmap keeps between calls. */
typedef struct cw_deformation_state {
    cw_ints nearby;                         /* The result of cw_list_nodes. */
    cw_ints guards;                         /* The guards that the current sample sees, nearest first. */
    cw_ints reached;                        /* The reached nodes, in breadth-first order. */
    CW_LIST(cw_node_visibility) visibility; /* [nodes] */
    cw_path new_path;                       /* A path that may be added to the roadmap. */
    cw_path known_path;                     /* A path of the roadmap, to compare it with. */
} cw_deformation_state;

/* How far one call has come. Work is counted in edge checks, so that a limit on it does not depend on the clock. */
typedef struct cw_deformation_progress {
    uint64_t work, work_limit;
    int draws_left;  /* Checked samples that cw_draw_free_state has not used yet. */
    int cycle_tries; /* Samples since the last useful cycle. */
} cw_deformation_progress;

#endif
