/* Tests whether one path can be deformed into another along straight lines (Jaillet and Simeon, 2008, sections 3.2
 * and 5.2). Cell (i, j) of their visibility diagram is free if point i of one path sees point j of the other. A
 * deformation exists if free cells, joined at sides or corners, lead from one corner to the opposite one. */
#ifndef CW_PLAN_DEFORMATION_VISIBILITY_DIAGRAM_H
#define CW_PLAN_DEFORMATION_VISIBILITY_DIAGRAM_H

#include "graph/path.h"
#include "plan/deformation/diagram_walk.h"
#include "validity/checker.h"

/* The diagrams of one path against several others in turn. What is known of a segment's cells is kept for the later
 * paths that have that segment too. It has its own arena, so that threads can work on several at once. Zero it before
 * its first use, do not move it afterward, and free the arena in the end. */
typedef struct cw_diagram {
    cw_arena arena;
    double spacing;
    cw_path rows;   /* The points of the first path. */
    cw_path points; /* Those of each segment that the second paths have had. */
    CW_LIST(struct cw_segment) segments;
    CW_LIST(unsigned char) cells; /* [points.count][rows.count]: what is known of each. */
    cw_ints columns;              /* The points of the current second path. */
    cw_cells route;               /* The cells of the last walk. */
    bool deforms;                 /* The result of the last test. */
} cw_diagram;

/* Sets the first path, and forgets all cells. The points of both paths lie at most `spacing` apart. */
cw_status cw_set_first_path(cw_diagram *diagram, const cw_path *path, double spacing);

/* Sets the path to compare with the first. It must have the same ends. */
cw_status cw_set_second_path(cw_diagram *diagram, const cw_path *path);

/* The diagrams to test together. Zero it before its first use, and free the arena in the end. */
typedef struct cw_diagram_batch {
    cw_arena arena;
    CW_LIST(cw_diagram *) diagrams;
    cw_path from, to; /* The ends of the edges to prove. */
    CW_LIST(bool) is_free;
} cw_diagram_batch;

cw_status cw_add_diagram(cw_diagram_batch *batch, cw_diagram *diagram);

/* Sets `deforms` in each diagram, and empties the batch. It is not cut short by the search's time-out. */
cw_status cw_test_deformations(const cw_checker *checker, cw_diagram_batch *batch);

#endif
