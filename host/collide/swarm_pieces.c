/* Sensed data as a tree of convex pieces, which are made only as the exact test comes to them: boxes, then the hulls of
 * runs of a leaf's points, then single balls. */
#include "collide/convex.h"

static cw_convex run_piece(const cw_point *points, int count, cw_vec3 centre, double radius, double pad) {
    if (count == 1)
        return (cw_convex){
            .core = CW_CORE_BOX, .pad = points->at[3], .centre = cw_vec_of(points->at), .radius = points->at[3]};
    return (cw_convex){.core = CW_CORE_RUN,
                       .run_count = count,
                       .pad = pad,
                       .centre = centre,
                       .radius = radius,
                       .run = points,
                       .is_divisible = points};
}

cw_convex cw_swarm_piece(const cw_swarm *swarm, int index, double column_half_m) {
    const cw_swarm_row *node = &swarm->nodes.at[index];
    const cw_bounds bounds = cw_node_bounds(node);
    cw_convex piece = {.core = CW_CORE_BOX, .centre = cw_centre(&bounds), .half = cw_half(&bounds)};
    piece.radius = cw_norm(piece.half);
    if (node->count > 0)
        return run_piece(swarm->points.at + node->first, node->count, piece.centre, piece.radius, node->pad);
    if (swarm->has_columns) piece.half.z = column_half_m;
    if (!cw_is_leaf(swarm, index)) piece.core = CW_CORE_NODE, piece.node = index, piece.swarm = swarm;
    return piece;
}

const cw_convex *cw_halve_sensed(const cw_convex *piece, cw_convex halves[2]) {
    if (piece->core == CW_CORE_NODE) {
        halves[0] = cw_swarm_piece(piece->swarm, piece->node + 1, piece->half.z);
        halves[1] = cw_swarm_piece(piece->swarm, piece->swarm->nodes.at[piece->node + 1].skip, piece->half.z);
        return halves;
    }
    const int first = piece->run_count / 2;
    halves[0] = run_piece(piece->run, first, piece->centre, piece->radius, piece->pad);
    halves[1] = run_piece(piece->run + first, piece->run_count - first, piece->centre, piece->radius, piece->pad);
    return halves;
}
