/* The state that visibility-prm and the path deformation roadmap add to a roadmap. visibility.h declares their steps.
 */
#ifndef CW_PLAN_DEFORMATION_DEFORMATION_STATE_H
#define CW_PLAN_DEFORMATION_DEFORMATION_STATE_H

#include "graph/path.h"

/* Scratch memory, which the roadmap keeps between calls. */
typedef struct cw_deformation_state {
    cw_ints nearby;   /* The result of cw_list_nodes: nodes, nearest to a state first. */
    cw_path new_path; /* A path that may be added to the roadmap. */
} cw_deformation_state;

/* How far one call has come. Work is counted in edge checks, so that a limit on it does not depend on the clock. */
typedef struct cw_deformation_progress {
    uint64_t work, work_limit; /* The work done so far, and the amount at which construction pauses. */
    int draws_left;            /* Samples are checked in batches. This many of the last batch are still unused. */
    int cycle_tries;           /* Samples since a useful cycle (a path that deforms into no existing one) was added. */
} cw_deformation_progress;

#endif
