/* Whether one path can be deformed into another along straight lines (Jaillet and Simeon, sections 3.2 and 5.2). */
#ifndef CW_PLAN_DEFORMATION_VISIBILITY_DIAGRAM_H
#define CW_PLAN_DEFORMATION_VISIBILITY_DIAGRAM_H

#include "graph/heap.h"
#include "graph/path.h"
#include "validity/facets.h"

/* All zero at first, and kept between tests. */
typedef struct cw_diagram {
    cw_path points[2];
    CW_LIST(unsigned char) cells;
    cw_heap heap;
    uint64_t cells_tested; /* In all tests so far. */
} cw_diagram;

/* The paths have the same ends. A hasty test gives up, with false, where the way through the diagram is not nearly
 * straight. */
cw_status cw_test_deformation(cw_diagram *diagram, cw_arena *arena, const cw_facet_checker *facets, const cw_path *a,
                              const cw_path *b, bool is_hasty, bool *deforms);

#endif
