/* The packed form of a mesh's hull tree: all that is slow to compute, in a few arrays with no pointers inside. A node
 * bounds a range of `order`. The inner nodes are numbered in preorder, so a node's first child follows it, and its
 * second child follows it by the number of triangles in the first. */
#ifndef CW_GEOMETRY_PACKED_TREE_H
#define CW_GEOMETRY_PACKED_TREE_H

#include "geometry/shape.h"

/* A node with no more vertices than this is the hull of them all, and so has no cw_packed_hull. */
enum { CW_FEW_VERTICES = 16 };

/* The hull of some of a node's vertices, and the pad that makes it hold the others. */
typedef struct cw_packed_hull {
    cw_vec3 centre;
    double radius, pad;
    int split;                      /* The number of triangles in the node's first child. */
    int first_vertex, vertex_count; /* A range of hull_vertices. */
} cw_packed_hull;

typedef struct cw_packed_tree {
    cw_ints order; /* The mesh's triangles, as the leaves have them. */
    /* For each inner node, the number of triangles in its first child; or the complement of an index into `hulls`. */
    cw_ints nodes;
    CW_LIST(cw_packed_hull) hulls;
    cw_ints hull_vertices; /* Indices into the mesh's vertices. */
} cw_packed_tree;

cw_status cw_pack_hull_tree(cw_arena *arena, const cw_mesh *mesh, cw_packed_tree *tree);

/* Finds the sphere around these vertices whose centre is that of their bounding box, and returns its radius. */
double cw_bound_vertices(const cw_mesh *mesh, const int *vertices, int count, cw_vec3 *centre);

#endif
