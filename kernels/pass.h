/* One pass of the lanes: the robot's balls against the world and each other. docs/proof.md has the argument.
 *
 * A lane that raises no suspect vouches that each outer ball, swollen by the sphere rule, is clear of the true shapes
 * that it is checked against. So a bound above balls must hold them swollen, which the first-order swelling ensures. */
#ifndef CW_KERNELS_PASS_H
#define CW_KERNELS_PASS_H

#include "bvh.h"
#include "distance.h"

INLINE sweep pair_sweep(const pass *p, CW_SMALL const cw_pair_row *pair) {
    float travel = 0;
    float sag = 0;
    float turned_before = 0;
    for (int t = pair->first_term; t < pair->end_term; t++) {
        CW_SMALL const cw_term_row *term = &p->tables->terms[t];
        const float stride = p->strides[term->body];
        const float turn = stride * term->is_revolute;
        travel += stride * term->reach;
        sag += stride * term->reach * (turn + 2 * turned_before);
        turned_before += turn;
    }
    const sweep s = {travel, sag / 8};
    return s;
}

/* Lowers *hit below zero where inner balls meet, and returns a value below zero where outer balls do. */
INLINE lanes meet_patch(const pass *p, CW_GLOBAL const cw_solid_row *patch, points centre, lanes outer, lanes inner,
                        lanes bias, lanes *gap, lanes *hit) {
    lanes near = splat(1);
    for (int b = patch->first_sphere; b < patch->end_sphere; b++) {
        CW_SMALL const cw_sphere_row *sphere = &p->tables->spheres[b];
        const lanes distance2 = norm2(minus(centre, POINTS_AT(sphere->centre)));
        near = lanes_min(near, distance2 - lanes_square(outer + sphere->outer));
        *gap = lanes_min(*gap, distance2 - signed_square(bias + sphere->outer));
        *hit = lanes_min(*hit, distance2 - signed_square(inner + sphere->inner));
    }
    return near;
}

/* pose: of the mover, in the solid's frame. Returns the lanes that are near. */
INLINE unsigned meet_cluster(pass *p, CW_SMALL const cw_cluster_row *cluster, const frames *pose, int kind,
                             CW_GLOBAL const cw_solid_row *solid, inflation by) {
    lanes near = splat(1);
    lanes hit = splat(1);
    for (int b = cluster->first_sphere; b < cluster->end_sphere; b++) {
        CW_SMALL const cw_sphere_row *sphere = &p->tables->spheres[b];
        const points centre = placed(pose, POINTS_AT(sphere->centre));
        const lanes distance2 = solid_distance2(kind, centre, POINTS_AT(solid->size));
        const lanes outer2 = lanes_square(splat(sphere->outer) + by.outer) + by.half_travel2;
        const lanes inner = splat(sphere->inner) + by.inner;
        const lanes bias = splat(sphere->outer) + by.bias;
        if (kind != CW_SOLID_MESH_PART) {
            near = lanes_min(near, distance2 - outer2);
            hit = lanes_min(hit, distance2 - signed_square(lanes_max(inner, bias)));
        } else if (any_below(distance2, outer2)) {
            lanes gap = splat(1);
            near = lanes_min(near, lanes_max(distance2 - outer2, meet_patch(p, solid, centre, lanes_sqrt(outer2), inner,
                                                                            bias, &gap, &hit)));
            hit = lanes_min(hit, lanes_max(gap, distance2 - signed_square(bias)));
        }
    }
    p->hit |= below(hit, splat(0));
    return below(near, splat(0));
}

INLINE void meet_solid(pass *p, int index, const frames *reference_from_moving, int kind,
                       CW_GLOBAL const cw_solid_row *solid, inflation by) {
    const cw_tables *tables = p->tables;
    CW_SMALL const cw_body_row *moving_body = &tables->bodies[tables->pairs[index].moving_body];
    const frames solid_from_reference = FRAMES_AT(solid->from_reference);
    const frames pose = composed(&solid_from_reference, reference_from_moving);
    for (int c = moving_body->first_cluster; c < moving_body->end_cluster; c++) {
        CW_SMALL const cw_cluster_row *cluster = &tables->clusters[c];
        const lanes distance2 =
            solid_distance2(kind, placed(&pose, POINTS_AT(cluster->centre)), POINTS_AT(solid->size));
        if (!any_below(distance2, lanes_square(splat(cluster->radius) + by.bound)))
            continue;
        if (!tables->checked[cluster->link * tables->count.owners + solid->owner])
            continue;
        const unsigned near = meet_cluster(p, cluster, &pose, kind, solid, by);
        if (is_over(p))
            return;
        if (near)
            report(p, index, cluster->link, solid->piece, near);
    }
}

/* The commonest kinds get loops of their own, with no test of the kind inside. */
static void meet_any_solid(pass *p, int index, const frames *reference_from_moving, CW_GLOBAL const cw_solid_row *solid,
                           inflation by) {
    if (solid->kind == CW_SOLID_BOX)
        meet_solid(p, index, reference_from_moving, CW_SOLID_BOX, solid, by);
    else if (solid->kind == CW_SOLID_MESH_PART)
        meet_solid(p, index, reference_from_moving, CW_SOLID_MESH_PART, solid, by);
    else if (solid->kind == CW_SOLID_BVH)
        meet_bvh(p, index, reference_from_moving, solid, by);
    else
        meet_solid(p, index, reference_from_moving, solid->kind, solid, by);
}

INLINE bool meets_node(CW_GLOBAL const cw_node_row *node, points centre, lanes radius) {
    const points off = minus(centre, POINTS_AT(node->centre));
    return any_below(lanes_max(lanes_max(lanes_abs(off.x) - node->size[0], lanes_abs(off.y) - node->size[1]),
                               lanes_abs(off.z) - node->size[2]),
                     radius);
}

/* Walks the target's tree with the mover's bound. */
INLINE void meet_pair(pass *p, int index, bool in_world) {
    const cw_tables *tables = p->tables;
    CW_SMALL const cw_pair_row *pair = &tables->pairs[index];
    CW_GLOBAL const cw_node_row *nodes = in_world ? tables->world_nodes : tables->self_nodes;
    const bool is_still = in_world || pair->reference_body == 0;
    const sweep s = is_still ? p->sweeps[pair->moving_body] : pair_sweep(p, pair);
    const float outer = p->rules.outer[!in_world] + s.sag + 1.00001F * pair->padding;
    const inflation by = {outer, p->rules.inner[!in_world] + 0.99999F * pair->padding, p->rules.bias[!in_world],
                          0.25F * s.travel * s.travel, outer + 0.5F * s.travel};
    const points centre = is_still ? p->centres[pair->moving_body]
                                   : unplaced(&p->poses[pair->reference_body], p->centres[pair->moving_body]);
    const lanes radius = splat(tables->bodies[pair->moving_body].radius + by.bound);
    frames relative;
    const frames *reference_from_moving = is_still ? &p->poses[pair->moving_body] : 0;
    for (int n = pair->first_node; n < pair->end_node;) {
        CW_GLOBAL const cw_node_row *node = &nodes[n];
        const bool meets = meets_node(node, centre, radius);
        n = meets ? n + 1 : node->skip;
        if (!meets || node->solid < 0)
            continue;
        CW_GLOBAL const cw_solid_row *solid = &(in_world ? tables->world_solids : tables->self_solids)[node->solid];
        const frames solid_from_reference = FRAMES_AT(solid->from_reference);
        const lanes distance2 =
            solid_distance2(solid->kind, placed(&solid_from_reference, centre), POINTS_AT(solid->size));
        if (!any_below(distance2, radius * radius))
            continue;
        if (!reference_from_moving) {
            relative = seen_from(&p->poses[pair->reference_body], &p->poses[pair->moving_body]);
            reference_from_moving = &relative;
        }
        meet_any_solid(p, index, reference_from_moving, solid, by);
        if (is_over(p))
            return;
    }
}

/* With the whole travel of both bodies added, a lane that is clear here vouches for both of its steps alone. */
INLINE bool bounds_meet(const pass *p, CW_SMALL const cw_pair_row *pair) {
    CW_SMALL const cw_body_row *bodies = p->tables->bodies;
    const float radius = bodies[pair->moving_body].radius + bodies[pair->reference_body].radius + p->rules.outer[1] +
                         p->sweeps[pair->moving_body].travel + p->sweeps[pair->reference_body].travel;
    return any_below(norm2(minus(p->centres[pair->moving_body], p->centres[pair->reference_body])),
                     splat(radius * radius));
}

/* All the sines come first, since they do not wait on each other. They stay in p->centres until their body's turn. */
INLINE void set_joint(pass *p, int body, lanes value) {
    if (p->tables->bodies[body].is_prismatic)
        p->centres[body].x = p->centres[body].y = value;
    else
        sine_cosine(value, &p->centres[body].x, &p->centres[body].y);
}

INLINE void place_bodies(pass *p) {
    for (int body = 1; body < p->tables->count.bodies; body++) {
        CW_SMALL const cw_body_row *row = &p->tables->bodies[body];
        p->poses[body] = body_pose(row, p->poses, p->centres[body].x, p->centres[body].y);
        p->centres[body] = placed(&p->poses[body], POINTS_AT(row->centre));
    }
}

/* The joints are set. Adds to p->hit and p->near. */
static void run_pass(pass *p) {
    place_bodies(p);
    const cw_counts count = p->tables->count;
    for (int index = 0; index < count.world_pairs && !is_over(p); index++)
        meet_pair(p, index, true);
    if (p->rules.effort == CW_COARSE_CHECK)
        return; /* Links seldom meet, and looking costs more than it saves. */
    unsigned skipped = p->skipped;
    for (int index = count.world_pairs; index < count.pairs && !is_over(p); index++, skipped >>= 1) {
        CW_SMALL const cw_pair_row *pair = &p->tables->pairs[index];
        if (!(skipped & 1) && (pair->reference_body == 0 || bounds_meet(p, pair)))
            meet_pair(p, index, false);
    }
}

#endif
