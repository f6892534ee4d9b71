/* One pass of the collision kernel: it checks the robot's spheres against the world and against the other links, for
 * LANES states at once. docs/proof.md has the argument.
 *
 * Outer spheres cover the robot's shapes, and inner spheres lie inside them. If a lane reports no candidate for the
 * exact test, then each outer sphere, inflated to cover the motion between samples, is clear of the true shapes that it
 * is checked against. So a bounding sphere must contain the inflated spheres, which inflation.bound ensures.
 *
 * A body is a set of links that move as one. A pair is a moving body and what it is checked against: the world, or a
 * reference body. A solid is a shape, or a part of one, that spheres are checked against, and a cluster is a few
 * neighbouring spheres of one link. GROUP is the size of a work-group, which is 1 on a CPU. The clearance bias rejects
 * edges that pass close to an obstacle, since those are slow to prove.
 *
 * A work-item checks LANES samples, from its SAMPLE on, against its SHARE of the pairs. */
#ifndef CW_KERNELS_PASS_H
#define CW_KERNELS_PASS_H

#include "broad_phase.h"
#include "bvh.h"
#include "sweeps.h"

/* These factors cover the rounding of a pair's padding, each in its safe direction. */
#define ROUND_UP 1.00001F
#define ROUND_DOWN 0.99999F

/* Checks one sphere against the spheres of a mesh part. The result is negative in lanes where outer spheres overlap.
 * *hit becomes negative where inner spheres overlap, and *gap where the clearance bias is not met. */
INLINE lanes check_mesh_part(const pass *p, CW_GLOBAL const cw_solid_row *part, points centre, lanes outer, lanes inner,
                             lanes bias, lanes *gap, lanes *hit) {
    lanes near = splat(1);
    NOT_UNROLLED
    for (int b = part->first_sphere; b < part->end_sphere; b++) {
        CW_GLOBAL const cw_sphere_row *sphere = &p->tables->spheres[b];
        const lanes distance2 = norm2(minus(centre, POINTS_AT(sphere->centre)));
        near = lanes_min(near, distance2 - lanes_square(outer + sphere->outer));
        *gap = lanes_min(*gap, distance2 - signed_square(bias + sphere->outer));
        *hit = lanes_min(*hit, distance2 - signed_square(inner + sphere->inner));
    }
    return near;
}

/* Checks a cluster's spheres against a solid, and returns the lanes in which an outer sphere overlaps it. pose: the
 * moving body's, in the solid's frame. */
INLINE unsigned check_cluster(pass *p, CW_GLOBAL const cw_cluster_row *cluster, const frames *pose, int kind,
                              CW_GLOBAL const cw_solid_row *solid, inflation by) {
    lanes near = splat(1);
    lanes hit = splat(1);
    for (int b = cluster->first_sphere; b < cluster->end_sphere; b++) {
        CW_GLOBAL const cw_sphere_row *sphere = &p->tables->spheres[b];
        const points centre = transformed(pose, POINTS_AT(sphere->centre));
        const lanes distance2 = solid_distance2(kind, centre, POINTS_AT(solid->size));
        const lanes outer2 = lanes_square(splat(sphere->outer) + by.outer) + by.half_travel2;
        const lanes inner = splat(sphere->inner) + by.inner;
        const lanes bias = splat(sphere->outer) + by.bias;
        if (kind != CW_SOLID_MESH_PART) {
            near = lanes_min(near, distance2 - outer2);
            const lanes most2 =
                kind == CW_SOLID_ELLIPSOID ? ellipsoid_most_distance2(centre, POINTS_AT(solid->size)) : distance2;
            hit = lanes_min(hit, most2 - signed_square(lanes_max(inner, bias)));
        } else if (any_open_below(p, distance2, outer2)) {
            lanes gap = splat(1);
            near = lanes_min(near, lanes_max(distance2 - outer2, check_mesh_part(p, solid, centre, lanes_sqrt(outer2),
                                                                                 inner, bias, &gap, &hit)));
            hit = lanes_min(hit, lanes_max(gap, distance2 - signed_square(bias)));
        }
    }
    p->hit |= below(hit, splat(0));
    return below(near, splat(0));
}

INLINE void check_solid(pass *p, int pair_index, const frames *reference_from_moving, int kind,
                        CW_GLOBAL const cw_solid_row *solid, inflation by) {
    CW_LOCAL const cw_tables *tables = p->tables;
    CW_GLOBAL const cw_body_row *moving_body = &tables->bodies[tables->pairs[pair_index].moving_body];
    const frames solid_from_reference = FRAMES_AT(solid->from_reference);
    const frames pose = composed(&solid_from_reference, reference_from_moving);
    for (int c = moving_body->first_cluster; c < moving_body->end_cluster; c++) {
        CW_GLOBAL const cw_cluster_row *cluster = &tables->clusters[c];
        const lanes distance2 =
            solid_distance2(kind, transformed(&pose, POINTS_AT(cluster->centre)), POINTS_AT(solid->size));
        if (!any_open_below(p, distance2, lanes_square(splat(cluster->radius) + by.bound)))
            continue;
        /* A solid's owner is the link or obstacle that it belongs to. */
        if (!tables->checked[cluster->link * tables->count.owners + solid->owner])
            continue;
        const unsigned near = check_cluster(p, cluster, &pose, kind, solid, by);
        if (is_over(p))
            return;
        if (near)
            add_candidate(p, pair_index, cluster->link, solid->piece, near);
    }
}

/* On a CPU the commonest kinds get inlined loops of their own, with no test of the kind inside. */
LARGE_FUNCTION void check_any_solid(pass *p, int pair_index, const frames *reference_from_moving,
                                    CW_GLOBAL const cw_solid_row *solid, inflation by) {
    if (GROUP == 1 && solid->kind == CW_SOLID_BOX)
        check_solid(p, pair_index, reference_from_moving, CW_SOLID_BOX, solid, by);
    else if (GROUP == 1 && solid->kind == CW_SOLID_MESH_PART)
        check_solid(p, pair_index, reference_from_moving, CW_SOLID_MESH_PART, solid, by);
    else if (solid->kind == CW_SOLID_BVH)
        check_bvh(p, pair_index, reference_from_moving, solid, by);
    else
        check_solid(p, pair_index, reference_from_moving, solid->kind, solid, by);
}

INLINE void inflate_for_travel(inflation *by, float travel) {
    by->half_travel2 = 0.25F * travel * travel;
    by->bound = by->outer + 0.5F * travel;
}

/* Checks the moving body against each solid that its bounding sphere overlaps. */
INLINE void check_pair(pass *p, int pair_index, bool in_world) {
    CW_LOCAL const cw_tables *tables = p->tables;
    CW_GLOBAL const cw_pair_row *pair = &tables->pairs[pair_index];
    /* The rules' arrays have [0] for the world and [1] for pairs of links, so !in_world indexes them. They hold
     * what is added to a sphere's radius: `outer` is the margin plus the allowance for rounding, and `inner` is the
     * margin less that allowance, or far below zero to ignore inner spheres. */
    const bool is_reference_fixed = in_world || pair->reference_body == 0;
    const sweep s = is_reference_fixed ? p->memory->sweeps[pair->moving_body] : pair_sweep(tables, p->memory, pair);
    inflation by = {p->rules.outer[!in_world] + s.sag + ROUND_UP * pair->padding,
                    p->rules.inner[!in_world] + ROUND_DOWN * pair->padding, p->rules.bias[!in_world], 0, 0};
    inflate_for_travel(&by, s.travel);
    const points centre = centre_in_reference(p, pair, is_reference_fixed);
    const lanes radius = splat(tables->bodies[pair->moving_body].radius + by.bound);
    /* The relative pose and the tighter bound on the travel are computed only once a solid is near. */
    frames room;
    const frames *reference_from_moving = 0;
    CW_GLOBAL const cw_solid_row *solid;
    broad_phase phase = begin_broad_phase(p, pair, in_world, centre, radius);
    while ((solid = next_solid(p, pair, in_world, centre, radius, &phase))) {
#ifdef BOUNDS_TRAVEL_BY_SPEED
        if (!reference_from_moving && s.travel > 0)
            inflate_for_travel(&by, travel_by_speed(tables, p->memory, pair, s, p->rules.outer[0]));
#endif
        if (GROUP > 1 || !reference_from_moving) /* A GPU has no registers to keep it in. */
            reference_from_moving = pose_in_reference(p, pair, is_reference_fixed, &room);
        check_any_solid(p, pair_index, reference_from_moving, solid, by);
        if (is_over(p))
            return;
    }
}

/* Tests the bounding spheres of two bodies. The whole travel of both is added, so a lane that is clear here proves the
 * steps on both its sides without help from its neighbours. */
INLINE bool bounds_overlap(const pass *p, CW_GLOBAL const cw_pair_row *pair) {
    CW_GLOBAL const cw_body_row *bodies = p->tables->bodies;
    const float radius = bodies[pair->moving_body].radius + bodies[pair->reference_body].radius + p->rules.outer[1] +
                         p->memory->sweeps[pair->moving_body].travel + p->memory->sweeps[pair->reference_body].travel;
    return any_below(norm2(minus(centre_of(p->tables, p->memory, pair->moving_body, p->item),
                                 centre_of(p->tables, p->memory, pair->reference_body, p->item))),
                     splat(radius * radius));
}

/* Checks this work-item's share of the pairs, once the bodies are placed. Adds to p->hit, the lanes that are blocked,
 * and p->near, those that need the exact test. */
INLINE void check_pairs(pass *p) {
    const int share = SHARE_OF(p->item);
    const cw_counts count = p->tables->count;
    NOT_UNROLLED
    for (int pair_index = share; pair_index < count.world_pairs && !is_over(p); pair_index += SHARES)
        check_pair(p, pair_index, true);
    if (p->rules.effort == CW_COARSE_CHECK)
        return; /* Links seldom collide, so checking them here costs more than it saves. */
    /* A bit for each of the first 32 pairs of links, set if it is known to be free. */
    unsigned skipped = share < 32 ? p->skipped >> share : 0;
    NOT_UNROLLED
    for (int pair_index = count.world_pairs + share; pair_index < count.pairs && !is_over(p); pair_index += SHARES) {
        CW_GLOBAL const cw_pair_row *pair = &p->tables->pairs[pair_index];
        if (!(skipped & 1) && (pair->reference_body == 0 || bounds_overlap(p, pair)))
            check_pair(p, pair_index, false);
        skipped = SHARES < 32 ? skipped >> SHARES % 32 : 0;
    }
}

#endif
