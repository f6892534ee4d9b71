/* Tests whether one path can be deformed into another along straight lines (Jaillet and Simeon, 2008, sections 3.2
 * and 5.2). Cell (i, j) of their visibility diagram is free if point i of one path sees point j of the other. A
 * deformation exists if free cells join two opposite corners. */
#ifndef CW_PLAN_DEFORMATION_VISIBILITY_DIAGRAM_H
#define CW_PLAN_DEFORMATION_VISIBILITY_DIAGRAM_H

#include "graph/heap.h"
#include "graph/path.h"
#include "validity/facets.h"

/* Memory for the test. Zero it before the first, and keep it between tests. */
typedef struct cw_diagram {
    cw_path points[2];            /* The two paths, discretised. */
    CW_LIST(unsigned char) cells; /* [points[0].count][points[1].count]: whether the cell has been queued. */
    cw_heap heap;
    uint64_t cells_tested; /* The total over all tests. */
} cw_diagram;

/* The paths must have the same ends. A quick test gives up, and answers false, unless the route through the diagram
 * is nearly straight. */
cw_status cw_test_deformation(cw_diagram *diagram, cw_arena *arena, const cw_facet_checker *facets, const cw_path *a,
                              const cw_path *b, bool is_quick, bool *deforms);

#endif
