/* Finds the narrowest gap between the robot's spheres and what they are checked against, and its gradient in the
 * joints, for the state in each SIMD lane. Gaps guide a search, and prove nothing. Only the CPU runs this.
 *
 * A body is a set of links that move as one. A pair is a moving body and what it is checked against: the world, or a
 * reference body. A solid is a shape, or a part of one, and a cluster is a few neighbouring spheres. A pass is one run
 * of a kernel. */
#ifndef CW_KERNELS_GAPS_H
#define CW_KERNELS_GAPS_H

#include "motions.h"

#define DIFFERENCE_M 1e-3F /* The step of the finite differences that give a normal. */

/* The narrowest gap so far, less the clearance that is wanted there. */
typedef struct narrowest_gap {
    lanes gap;
    points centre, normal; /* The sphere's centre, and the direction that widens the gap, both in the world. */
    lanes moving_body, reference_body;
} narrowest_gap;

/* The sphere of one body that is nearest to one solid. */
typedef struct nearest_sphere {
    lanes gap;
    points centre; /* In the body's frame. */
    points normal; /* In the solid's frame. */
} nearest_sphere;

INLINE points points_where_below(lanes a, lanes b, points chosen, points otherwise) {
    return make_points(where_below(a, b, chosen.x, otherwise.x), where_below(a, b, chosen.y, otherwise.y),
                       where_below(a, b, chosen.z, otherwise.z));
}

/* Negative inside. The depth is exact for a box or a cylinder, and for other solids it is the depth in their box. */
INLINE lanes signed_distance(int kind, points p, points size) {
    lanes across = lanes_max(lanes_abs(p.x) - size.x, lanes_abs(p.y) - size.y);
    if (kind == CW_SOLID_CYLINDER)
        across = lanes_sqrt(p.x * p.x + p.y * p.y) - size.x;
    if (kind == CW_SOLID_SPHERE)
        return lanes_sqrt(norm2(p)) - size.x;
    const lanes distance = lanes_sqrt(solid_distance2(kind, p, size));
    const lanes depth = lanes_min(lanes_max(across, lanes_abs(p.z) - size.z), splat(0));
    return kind >= CW_SOLID_CAPSULE ? where_below(splat(0), distance, distance, depth) : distance + depth;
}

/* A part of a mesh lies within both its box and its spheres, so the greater distance is the better estimate. */
INLINE lanes distance_to_part(const cw_tables *tables, const cw_solid_row *part, points p, lanes distance_to_box) {
    lanes least = splat(OUTSIDE_SCALE); /* It is beyond any distance. */
    for (int b = part->first_sphere; b < part->end_sphere; b++) {
        const cw_sphere_row *sphere = &tables->spheres[b];
        least = lanes_min(least, lanes_sqrt(norm2(minus(p, POINTS_AT(sphere->centre)))) - sphere->outer);
    }
    return lanes_max(least, distance_to_box);
}

INLINE lanes distance_to_solid(const cw_tables *tables, int kind, const cw_solid_row *solid, points p) {
    const lanes distance = signed_distance(kind, p, POINTS_AT(solid->size));
    return kind == CW_SOLID_MESH_PART ? distance_to_part(tables, solid, p, distance) : distance;
}

INLINE lanes distance_to_leaf(const cw_bvh_row *leaf, points p) {
    return lanes_sqrt(leaf->count == CW_HOLDS_TRIANGLE ? distance2_to_triangle((const float *)(leaf + 1), p)
                                                       : node_distance2(leaf, p));
}

/* Returns p moved a little along axis 0, 1 or 2. */
INLINE points nudged(points p, int axis) {
    return make_points(axis == 0 ? p.x + DIFFERENCE_M : p.x, axis == 1 ? p.y + DIFFERENCE_M : p.y,
                       axis == 2 ? p.z + DIFFERENCE_M : p.z);
}

INLINE points normal_from(lanes distance, const lanes nudged_distances[3]) {
    const points distances = make_points(nudged_distances[0], nudged_distances[1], nudged_distances[2]);
    return times(minus(distances, make_points(distance, distance, distance)), splat(1 / DIFFERENCE_M));
}

INLINE bool is_checked(const cw_tables *tables, const cw_cluster_row *cluster, const cw_solid_row *solid) {
    return tables->checked[cluster->link * tables->count.owners + solid->owner];
}

/* pose: the body's, in the solid's frame. */
INLINE void measure_solid(const cw_tables *tables, const cw_body_row *body, const frames *pose, int kind,
                          const cw_solid_row *solid, nearest_sphere *nearest) {
    const lanes limit = nearest->gap;
    for (const cw_cluster_row *cluster = tables->clusters + body->first_cluster;
         cluster < tables->clusters + body->end_cluster; cluster++) {
        const lanes distance2 =
            solid_distance2(kind, transformed(pose, POINTS_AT(cluster->centre)), POINTS_AT(solid->size));
        if (!any_below(distance2, signed_square(nearest->gap + cluster->radius)) || !is_checked(tables, cluster, solid))
            continue;
        for (int b = cluster->first_sphere; b < cluster->end_sphere; b++) {
            const cw_sphere_row *sphere = &tables->spheres[b];
            const points centre = transformed(pose, POINTS_AT(sphere->centre));
            lanes distance = signed_distance(kind, centre, POINTS_AT(solid->size));
            if (kind == CW_SOLID_MESH_PART && any_below(distance - sphere->outer, nearest->gap))
                distance = distance_to_part(tables, solid, centre, distance);
            const lanes gap = distance - sphere->outer;
            nearest->centre = points_where_below(gap, nearest->gap, POINTS_AT(sphere->centre), nearest->centre);
            nearest->gap = lanes_min(nearest->gap, gap);
        }
    }
    if (!any_below(nearest->gap, limit))
        return;
    const points centre = transformed(pose, nearest->centre);
    lanes distances[3];
    for (int axis = 0; axis < 3; axis++)
        distances[axis] = distance_to_solid(tables, kind, solid, nudged(centre, axis));
    nearest->normal = normal_from(distance_to_solid(tables, kind, solid, centre), distances);
}

/* Measures one sphere against the leaves below a node of a BVH. A leaf of a point cloud counts as its box. */
INLINE void measure_leaves(const cw_bvh_row *nodes, int top, const cw_sphere_row *sphere, const frames *pose,
                           nearest_sphere *nearest) {
    const points centre = transformed(pose, POINTS_AT(sphere->centre));
    for (int n = top, end = nodes[top].skip; n < end;) {
        const cw_bvh_row *node = &nodes[n];
        const bool is_near = any_below(node_distance2(node, centre), signed_square(nearest->gap + sphere->outer));
        const bool is_leaf = is_leaf_at(nodes, n);
        n = is_near && !is_leaf ? n + 1 : node->skip;
        if (!is_near || !is_leaf)
            continue;
        lanes distances[3];
        for (int axis = 0; axis < 3; axis++)
            distances[axis] = distance_to_leaf(node, nudged(centre, axis));
        const lanes distance = distance_to_leaf(node, centre);
        const lanes gap = distance - sphere->outer;
        nearest->normal = points_where_below(gap, nearest->gap, normal_from(distance, distances), nearest->normal);
        nearest->centre = points_where_below(gap, nearest->gap, POINTS_AT(sphere->centre), nearest->centre);
        nearest->gap = lanes_min(nearest->gap, gap);
    }
}

/* Measures a body against the BVH of a mesh or of sensed data, whose root is at the solid's first_sphere. A bounding
 * sphere descends to nodes of a few of its radii, and smaller spheres go on from there. pose: the body's, in the BVH's
 * frame. */
static void measure_bvh(const cw_tables *tables, const cw_body_row *body, const frames *pose, const cw_solid_row *solid,
                        nearest_sphere *nearest) {
    const cw_bvh_row *nodes = tables->bvh_nodes + solid->first_sphere;
    const float limit = greatest_lane(lanes_positive(nearest->gap));
    const points body_centre = transformed(pose, POINTS_AT(body->centre));
    for (int top = 0; (top = next_subtree(nodes, top, nodes->skip, body_centre, body->radius + limit,
                                          BODY_STOP_RADII * body->radius)) < nodes->skip;
         top = nodes[top].skip)
        for (const cw_cluster_row *cluster = tables->clusters + body->first_cluster;
             cluster < tables->clusters + body->end_cluster; cluster++) {
            const points centre = transformed(pose, POINTS_AT(cluster->centre));
            const int end = is_checked(tables, cluster, solid) ? nodes[top].skip : top;
            for (int n = top; (n = next_subtree(nodes, n, end, centre, cluster->radius + limit,
                                                CLUSTER_STOP_RADII * cluster->radius)) < end;
                 n = nodes[n].skip)
                for (int b = cluster->first_sphere; b < cluster->end_sphere; b++)
                    measure_leaves(nodes, n, &tables->spheres[b], pose, nearest);
        }
}

/* Keeps a pair's gap to one solid in the lanes where it is the narrowest. wanted: the pair's clearance. */
static void measure_any_solid(const pass *p, const cw_pair_row *pair, const frames *reference_from_moving,
                              const cw_solid_row *solid, float wanted, narrowest_gap *found) {
    const cw_body_row *body = &p->tables->bodies[pair->moving_body];
    const frames solid_from_reference = FRAMES_AT(solid->from_reference);
    const frames pose = composed(&solid_from_reference, reference_from_moving);
    const lanes limit = found->gap + wanted;
    nearest_sphere nearest = {limit};
    if (solid->kind == CW_SOLID_BOX) /* The commonest kinds get loops of their own, with no test of the kind inside. */
        measure_solid(p->tables, body, &pose, CW_SOLID_BOX, solid, &nearest);
    else if (solid->kind == CW_SOLID_MESH_PART)
        measure_solid(p->tables, body, &pose, CW_SOLID_MESH_PART, solid, &nearest);
    else if (solid->kind != CW_SOLID_BVH)
        measure_solid(p->tables, body, &pose, solid->kind, solid, &nearest);
    else {
        nearest_sphere in_bvh = nearest; /* A copy, so that `nearest` can stay in registers for the other kinds. */
        const frames bvh_from_moving = pose;
        measure_bvh(p->tables, body, &bvh_from_moving, solid, &in_bvh);
        nearest = in_bvh;
    }
    if (!any_below(nearest.gap, limit))
        return;
    const frames *world_from_moving = &p->memory->poses[pair->moving_body];
    const points normal = rotated(world_from_moving, unrotated(&pose, nearest.normal));
    found->normal = points_where_below(nearest.gap, limit, normal, found->normal);
    found->centre =
        points_where_below(nearest.gap, limit, transformed(world_from_moving, nearest.centre), found->centre);
    found->moving_body = where_below(nearest.gap, limit, splat((float)pair->moving_body), found->moving_body);
    found->reference_body = where_below(nearest.gap, limit, splat((float)pair->reference_body), found->reference_body);
    found->gap = where_below(nearest.gap, limit, nearest.gap - wanted, found->gap);
}

INLINE void measure_pair(const pass *p, const cw_pair_row *pair, bool in_world, float wanted, narrowest_gap *found) {
    const bool is_reference_fixed = in_world || pair->reference_body == 0;
    const points centre = centre_in_reference(p, pair, is_reference_fixed);
    const float radius = p->tables->bodies[pair->moving_body].radius + wanted;
    frames room;
    const frames *reference_from_moving = 0;
    const cw_solid_row *solid;
    broad_phase phase = begin_broad_phase(p, pair, in_world, centre, found->gap + radius);
    while ((solid = next_solid(p, pair, in_world, centre, found->gap + radius, &phase))) {
        if (!reference_from_moving)
            reference_from_moving = pose_in_reference(p, pair, is_reference_fixed, &room);
        measure_any_solid(p, pair, reference_from_moving, solid, wanted, found);
    }
}

INLINE void measure_pairs(const pass *p, const cw_gap_rules *rules, narrowest_gap *found) {
    const cw_pair_row *pairs = p->tables->pairs;
    const cw_counts count = p->tables->count;
    for (const cw_pair_row *pair = pairs; pair < pairs + count.world_pairs; pair++)
        measure_pair(p, pair, true, rules->world + pair->padding, found);
    unsigned skipped = rules->skipped;
    for (const cw_pair_row *pair = pairs + count.world_pairs; rules->has_self && pair < pairs + count.pairs;
         pair++, skipped >>= 1) {
        const bool is_adjacent = pair->end_term - pair->first_term <= CW_ADJACENT_JOINTS;
        if (!(skipped & 1) && (pair->reference_body == 0 || bounds_overlap(p, pair)))
            measure_pair(p, pair, false, is_adjacent ? rules->adjacent : rules->self, found);
    }
}

/* Returns 1 in the lanes that name this body, and moves them on to its parent. No lane may name a later body. */
INLINE lanes step_to_parent(lanes *bodies, int body, int parent) {
    const lanes is_here = where_below(splat((float)body - 0.5F), *bodies, splat(1), splat(0));
    *bodies += is_here * (float)(parent - body);
    return is_here;
}

/* The Jacobian's transpose times the normal. A joint that moves both bodies of the pair cancels out. */
INLINE void store_gradients(const pass *p, narrowest_gap *found, float *gradients, int pitch) {
    for (int b = p->tables->count.bodies - 1; b > 0; b--) {
        const cw_body_row *body = &p->tables->bodies[b];
        const frames *pose = &p->memory->poses[b];
        const points torque = cross(minus(found->centre, pose->origin), found->normal);
        const lanes sign = step_to_parent(&found->moving_body, b, body->parent) -
                           step_to_parent(&found->reference_body, b, body->parent);
        lanes_store(gradients + (size_t)b * pitch,
                    sign * inner_product(pose->z, body->is_prismatic ? found->normal : torque));
    }
}

/* values: [bodies][pitch]. On entry it has a state in each column, as for check_states. On return row 0 has the gaps,
 * which are at most the rules' limit. In each column whose gap is less, the other rows have its gradient. */
static void measure_gaps(const cw_tables *tables, const cw_gap_rules *rules, float *values, int pitch) {
    pass p;
    cw_findings ignored;
    const float widest_self = (rules->self > rules->adjacent ? rules->self : rules->adjacent) + rules->limit;
    begin_check(&p, tables, &(cw_rules){.outer = {0, widest_self}}, &ignored, false);
    for (int body = 1; body < tables->count.bodies; body++)
        set_joint(tables, p.memory, body, lanes_load(values + (size_t)body * pitch));
    place_bodies(tables, p.memory);
    narrowest_gap found = {splat(rules->limit)};
    measure_pairs(&p, rules, &found);
    lanes_store(values, found.gap);
    if (any_below(found.gap, splat(rules->limit)))
        store_gradients(&p, &found, values, pitch);
}

#endif
