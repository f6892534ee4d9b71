/* Presents a bounding volume hierarchy (BVH) as a tree of convex pieces, each made only when a collision test reaches
 * it. From the root down they are boxes, then the convex hulls of runs of consecutive points, then single spheres. */
#include "geometry/convex.h"

/* A convex hull fits a surface far better than a box does, but its support function scans every point. So only nodes
 * with at most this many points, and narrower than this span, become hulls. */
enum { MOST_IN_HULL = 1024 };
#define MAX_HULL_SPAN_M 1

/* A piece is its `core` shape, inflated by `pad`. A point's at[3] is its radius. */
static cw_convex cut_run(cw_convex piece, int first, int count) {
    const cw_point *point = piece.run + first;
    if (count == 1)
        return (cw_convex){
            .core = CW_CORE_BOX, .pad = point->at[3], .centre = cw_vec_of(point->at), .radius = point->at[3]};
    piece.run = point;
    piece.run_count = count;
    return piece;
}

/* The boxes of a 2D map stand for columns, to which this gives a half height of column_half_m. */
cw_convex cw_bvh_piece(const cw_bvh *bvh, int index, double column_half_m) {
    const cw_bvh_row *node = &bvh->nodes.at[index];
    if (node->count == CW_HOLDS_TRIANGLE)
        return cw_triangle_piece(bvh->triangles[node->first]);
    const cw_bounds bounds = cw_node_bounds(node);
    const bool is_leaf = cw_is_leaf(bvh, index);
    cw_convex piece = {CW_CORE_NODE, .node = is_leaf ? -1 : index, .centre = cw_centre(&bounds),
                       .half = cw_half(&bounds), .bvh = bvh};
    piece.radius = cw_norm(piece.half);
    if (node->count > 0 && (is_leaf || (node->count <= MOST_IN_HULL && node->span < MAX_HULL_SPAN_M))) {
        piece.core = CW_CORE_RUN;
        piece.pad = node->pad;
        piece.run = bvh->points.at + node->first;
        return cut_run(piece, 0, node->count);
    }
    if (bvh->has_columns)
        piece.half.z = column_half_m;
    if (is_leaf) {
        piece.core = CW_CORE_BOX;
        piece.is_divisible = NULL;
    }
    return piece;
}

const cw_convex *cw_split_bvh_piece(const cw_convex *piece, cw_convex halves[2]) {
    if (piece->node < 0) {
        halves[0] = cut_run(*piece, 0, piece->run_count / 2);
        halves[1] = cut_run(*piece, piece->run_count / 2, piece->run_count - piece->run_count / 2);
        return halves;
    }
    const double column_half_m = piece->bvh->has_columns ? piece->half.z : 0;
    /* The first child follows its parent, and its `skip` is the second. */
    halves[0] = cw_bvh_piece(piece->bvh, piece->node + 1, column_half_m);
    halves[1] = cw_bvh_piece(piece->bvh, piece->bvh->nodes.at[piece->node + 1].skip, column_half_m);
    return halves;
}

bool cw_visit_pieces(const cw_convex *piece, const cw_bounds *box, cw_piece_visitor *visit, void *user) {
    if (piece->core != CW_CORE_NODE)
        return visit(piece, user);
    if (!cw_overlap_bounds(box, &(cw_bounds){cw_sub(piece->centre, piece->half), cw_add(piece->centre, piece->half)}))
        return false;
    cw_convex halves[2];
    cw_split_bvh_piece(piece, halves);
    return cw_visit_pieces(&halves[0], box, visit, user) || cw_visit_pieces(&halves[1], box, visit, user);
}
