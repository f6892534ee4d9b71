/* The two tests that decide whether a sample adds a useful cycle to a path deformation roadmap (Jaillet and Simeon,
 * 2008). One state sees another if the edge between them is free, and guards are the nodes that cover the free space.
 * They take many samples at once, so that the checker gets few and large batches. */
#ifndef CW_PLAN_DEFORMATION_CANDIDATES_H
#define CW_PLAN_DEFORMATION_CANDIDATES_H

#include "plan/deformation/visibility_diagram.h"
#include "plan/roadmap/roadmap.h"

/* A sample q_v, and what is known of it. Its lists live in the diagram's arena. */
typedef struct cw_candidate_node {
    double q_v[CW_MAX_JOINTS];
    int n1; /* The nearest guard that it sees, or CW_NO_NODE. */
    int n2; /* A guard that it sees, and that needs the path through it to reach n1; or CW_NO_NODE. */

    cw_ints guards;                    /* The guards that it sees, nearest first. */
    CW_LIST(bool) sees_node;           /* [nodes] */
    CW_LIST(cw_edge_status) sees_edge; /* [edges]: whether it sees the whole of each edge. */

    cw_diagram diagram; /* The visibility diagram: which points of one path see which of another. */
    cw_path_finder finder;
    cw_path path;        /* Scratch memory. */
    bool has_known_path; /* Whether the diagram holds a path of the roadmap that is still to be compared. */
} cw_candidate_node;

/* Zero it before its first use, and do not move it afterward. */
typedef struct cw_candidates {
    cw_candidate_node *at;
    int count;
    cw_ints parent_edges, queue; /* For a breadth-first search. */
    cw_diagram_batch batch;      /* Its arena holds the lists above. */
} cw_candidates;

/* TestVisibSubRoadmap from the paper's Figure 11. Sets n1 and n2 of each candidate; n2 is CW_NO_NODE if the part of the
 * roadmap that it sees is connected. */
cw_status cw_test_visible_subroadmaps(cw_builder *builder, cw_candidates *candidates);

/* TestRedundancy from the paper's Figure 16. Sets n2 to CW_NO_NODE if the path (n1, q_v, n2) deforms into one of the
 * roadmap's. */
cw_status cw_test_redundancies(cw_builder *builder, cw_candidates *candidates);

#endif
