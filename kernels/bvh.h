/* Checks a body's spheres against the BVH of a mesh or of sensed data. The body's bounding sphere descends the BVH
 * until the boxes are about its own size. Its clusters (small groups of spheres) go on from there, and then their
 * spheres. A body is a set of links that move as one. Each sphere has an outer radius, which can prove the link free,
 * and an inner one, which can prove a collision. A pass is one run of the kernel, with a state in each SIMD lane. An
 * inflation is what is added to the radii. A node's `skip` is the first node that is not below it. */
#ifndef CW_KERNELS_BVH_H
#define CW_KERNELS_BVH_H

#include "distance.h"
#include "findings.h"

/* A bounding sphere stops descending at boxes whose longest side is this many times its radius. Going deeper prunes
 * more, but leaves more subtrees to visit with each of the smaller spheres. */
enum { BODY_STOP_RADII = 3, CLUSTER_STOP_RADII = 2 };

INLINE lanes gap2(lanes x, float low, float high) { return lanes_square(lanes_positive(lanes_max(low - x, x - high))); }

INLINE lanes node_distance2(CW_GLOBAL const cw_bvh_row *node, points p) {
    return gap2(p.x, node->low[0], node->high[0]) + gap2(p.y, node->low[1], node->high[1]) +
           gap2(p.z, node->low[2], node->high[2]);
}

INLINE bool is_leaf_at(CW_GLOBAL const cw_bvh_row *nodes, int n) {
    return nodes[n].skip == n + 1 || nodes[n].count == CW_HOLDS_TRIANGLE;
}

/* solid: the 12 floats of a cw_solid_row's from_reference, then the 3 of its size. */
INLINE lanes distance2_to_triangle(CW_GLOBAL const float *solid, points p) {
    const frames solid_from_bvh = FRAMES_AT(solid);
    return triangle_distance2(transformed(&solid_from_bvh, p), POINTS_AT(solid + 12));
}

/* Returns the next node from n on that the sphere overlaps, and that is a leaf or no longer than `span`. Returns `end`
 * if there is none. */
INLINE int next_subtree(CW_GLOBAL const cw_bvh_row *nodes, int n, int end, points centre, float radius, float span) {
    while (n < end) {
        if (!any_below(node_distance2(&nodes[n], centre), splat(radius * radius)))
            n = nodes[n].skip;
        else if (is_leaf_at(nodes, n) || nodes[n].span <= span)
            break;
        else
            n++;
    }
    return n;
}

/* Checks one sphere against the leaves below `top`, and returns `near`, a mask of SIMD lanes, with those added in which
 * it overlaps a leaf. A lane that is already near descends further only where it may find a certain collision. */
INLINE unsigned check_leaves(pass *p, CW_GLOBAL const cw_bvh_row *nodes, int top, points centre, lanes outer2,
                             lanes inner, unsigned near) {
    const lanes inner2 = signed_square(inner);
    for (int n = top, end = nodes[top].skip; n < end && !is_over(p);) {
        CW_GLOBAL const cw_bvh_row *node = &nodes[n];
        const lanes distance2 = node_distance2(node, centre);
        const unsigned close = below(distance2, outer2);
        const unsigned deep = below(distance2, inner2);
        const bool overlaps = ((close & ~near) | (deep & ~p->hit)) != 0;
        const bool is_leaf = is_leaf_at(nodes, n);
        n = overlaps && !is_leaf ? n + 1 : node->skip;
        if (!overlaps || !is_leaf)
            continue;
        if (node->count == CW_HOLDS_TRIANGLE) {
            const lanes true_distance2 = distance2_to_triangle((CW_GLOBAL const float *)(node + 1), centre);
            near |= below(true_distance2, outer2);
            p->hit |= below(true_distance2, inner2);
            continue;
        }
        near |= close;
        /* A leaf with no points is a solid box. Otherwise its witness is the centre and radius of one point. */
        p->hit |= node->count == 0 ? deep
                                   : deep & below(norm2(minus(centre, POINTS_AT(node->witness))),
                                                  signed_square(inner + node->witness[3]));
    }
    return near;
}

/* Checks one cluster against the subtree below `top`. pose: the moving body's, in the BVH's frame. */
INLINE void check_subtree(pass *p, int pair_index, CW_GLOBAL const cw_cluster_row *cluster, const frames *pose,
                          CW_GLOBAL const cw_solid_row *solid, int top, inflation by) {
    /* For a solid that is a BVH, first_sphere is the index of its root. */
    CW_GLOBAL const cw_bvh_row *nodes = p->tables->bvh_nodes + solid->first_sphere;
    const points centre = transformed(pose, POINTS_AT(cluster->centre));
    const int end = nodes[top].skip;
    for (int n = top; (n = next_subtree(nodes, n, end, centre, cluster->radius + by.bound,
                                        CLUSTER_STOP_RADII * cluster->radius)) < end;
         n = nodes[n].skip) {
        unsigned near = 0;
        for (int b = cluster->first_sphere; b < cluster->end_sphere; b++) {
            CW_GLOBAL const cw_sphere_row *sphere = &p->tables->spheres[b];
            /* The clearance bias makes a near miss count as a collision, which spares its exact test. */
            const float inner = sphere->inner + by.inner;
            const float biased = sphere->outer + by.bias;
            near = check_leaves(p, nodes, n, transformed(pose, POINTS_AT(sphere->centre)),
                                lanes_square(splat(sphere->outer) + by.outer) + by.half_travel2,
                                splat(biased > inner ? biased : inner), near);
        }
        if (is_over(p))
            return;
        /* The exact test decides these lanes later. It knows node n by the number solid->piece + n. */
        if (near)
            add_candidate(p, pair_index, cluster->link, solid->piece + n, near);
    }
}

LARGE_FUNCTION void check_bvh(pass *p, int pair_index, const frames *world_from_moving,
                              CW_GLOBAL const cw_solid_row *solid, inflation by) {
    CW_LOCAL const cw_tables *tables = p->tables;
    CW_GLOBAL const cw_body_row *moving_body = &tables->bodies[tables->pairs[pair_index].moving_body];
    CW_GLOBAL const cw_bvh_row *nodes = tables->bvh_nodes + solid->first_sphere;
    const frames solid_from_world = FRAMES_AT(solid->from_reference);
    const frames pose = composed(&solid_from_world, world_from_moving);
    const points centre = transformed(&pose, POINTS_AT(moving_body->centre));
    const int end = nodes->skip;
    for (int n = 0; (n = next_subtree(nodes, n, end, centre, moving_body->radius + by.bound,
                                      BODY_STOP_RADII * moving_body->radius)) < end;
         n = nodes[n].skip)
        for (int c = moving_body->first_cluster; c < moving_body->end_cluster; c++) {
            /* A solid's owner is the link or obstacle that it belongs to. */
            if (tables->checked[tables->clusters[c].link * tables->count.owners + solid->owner])
                check_subtree(p, pair_index, &tables->clusters[c], &pose, solid, n, by);
            if (is_over(p))
                return;
        }
}

#endif
