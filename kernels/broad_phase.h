/* Finds the solids that a moving body's bounding sphere overlaps, in any SIMD lane. A body is a set of links that move
 * as one. A pair is a moving body and what it is checked against: the world, or a reference body. A solid is a shape,
 * or a part of one. A pass is one run of a kernel, with a state in each lane. A lane is open until it has
 * collided. WHOLE_PROOF is defined for a device's kernels, which always use the tree, and `item` is a work-item's index
 * there. */
#ifndef CW_KERNELS_BROAD_PHASE_H
#define CW_KERNELS_BROAD_PHASE_H

#include "distance.h"
#include "findings.h"

/* What is left of one pair's search. */
typedef struct broad_phase {
    int next_node; /* In the pair's AABB tree. */
#ifndef WHOLE_PROOF
    bits64 listed; /* A bit for each solid that was found without the tree. */
#endif
} broad_phase;

/* Returns the centre of the moving body's bounding sphere, in the reference frame. */
INLINE points centre_in_reference(const pass *p, CW_GLOBAL const cw_pair_row *pair, bool is_reference_fixed) {
    frames room;
    const points centre = centre_of(p->tables, p->memory, pair->moving_body, p->item);
    return is_reference_fixed ? centre
                              : untransformed(pose_of(p->memory, pair->reference_body, p->item, &room), centre);
}

/* Returns the moving body's pose in the reference frame. It may be stored in `room`. */
INLINE const frames *pose_in_reference(const pass *p, CW_GLOBAL const cw_pair_row *pair, bool is_reference_fixed,
                                       frames *room) {
    const frames *world_from_moving = pose_of(p->memory, pair->moving_body, p->item, room);
    if (is_reference_fixed)
        return world_from_moving;
    frames other_room;
    *room = relative_pose(pose_of(p->memory, pair->reference_body, p->item, &other_room), world_from_moving);
    return room;
}

INLINE bool overlaps_node(const pass *p, CW_GLOBAL const cw_node_row *node, points centre, lanes radius) {
    const points off = minus(centre, POINTS_AT(node->centre));
    return any_open_below(p,
                          lanes_max(lanes_max(lanes_abs(off.x) - node->size[0], lanes_abs(off.y) - node->size[1]),
                                    lanes_abs(off.z) - node->size[2]),
                          radius);
}

/* kind: the solid's own, or CW_SOLID_BOX to test its bounding box. */
INLINE bool overlaps_solid(const pass *p, int kind, CW_GLOBAL const cw_solid_row *solid, points centre, lanes radius) {
    const frames solid_from_reference = FRAMES_AT(solid->from_reference);
    return any_open_below(p, solid_distance2(kind, transformed(&solid_from_reference, centre), POINTS_AT(solid->size)),
                          radius * radius);
}

#ifndef WHOLE_PROOF
/* Returns, for LANES solids from `first` on, by how much each is apart from an interval along one axis. */
INLINE lanes separation(const cw_solid_boxes *boxes, int axis, int first, float low, float high) {
    return lanes_max(lanes_load(boxes->low[axis] + first) - high, low - lanes_load(boxes->high[axis] + first));
}

/* A CPU mispredicts about every third branch of a tree's traversal. For a small world it is quicker to put one box
 * around the spheres of all the lanes, and to test it against a solid in each lane. Returns a bit for each solid that a
 * sphere may overlap. */
INLINE bits64 list_solids(const pass *p, const cw_solid_boxes *boxes, points centre, lanes radius) {
    const float low[] = {-greatest_lane(radius - centre.x), -greatest_lane(radius - centre.y),
                         -greatest_lane(radius - centre.z)};
    const float high[] = {greatest_lane(centre.x + radius), greatest_lane(centre.y + radius),
                          greatest_lane(centre.z + radius)};
    bits64 in_box = 0;
    for (int first = 0; first < boxes->count; first += LANES) {
        const lanes apart = lanes_max(
            lanes_max(separation(boxes, 0, first, low[0], high[0]), separation(boxes, 1, first, low[1], high[1])),
            separation(boxes, 2, first, low[2], high[2]));
        in_box |= (bits64)below(apart, splat(0)) << first;
    }
    bits64 listed = 0;
    for (; in_box; in_box &= in_box - 1) {
        const int index = __builtin_ctzll(in_box);
        listed |= (bits64)overlaps_solid(p, CW_SOLID_BOX, &p->tables->world_solids[index], centre, radius) << index;
    }
    return listed;
}
#endif

/* centre: in the reference frame. */
INLINE broad_phase begin_broad_phase(const pass *p, CW_GLOBAL const cw_pair_row *pair, bool in_world, points centre,
                                     lanes radius) {
#ifdef WHOLE_PROOF
    (void)p, (void)in_world, (void)centre, (void)radius;
    const broad_phase phase = {pair->first_node};
    return phase;
#else
    const cw_solid_boxes *boxes = p->tables->world_boxes;
    if (!in_world || !boxes || pair->first_node == pair->end_node)
        return (broad_phase){pair->first_node, 0};
    const bool is_near = overlaps_node(p, &boxes->around_all, centre, radius);
    return (broad_phase){pair->end_node, is_near ? list_solids(p, boxes, centre, radius) : 0};
#endif
}

/* Returns the next solid that the sphere may overlap, or 0. Its radius may have shrunk since the search began. */
INLINE CW_GLOBAL const cw_solid_row *next_solid(const pass *p, CW_GLOBAL const cw_pair_row *pair, bool in_world,
                                                points centre, lanes radius, broad_phase *phase) {
    CW_GLOBAL const cw_node_row *nodes = in_world ? p->tables->world_nodes : p->tables->self_nodes;
    CW_GLOBAL const cw_solid_row *solids = in_world ? p->tables->world_solids : p->tables->self_solids;
#ifndef WHOLE_PROOF
    if (phase->listed) {
        const int index = __builtin_ctzll(phase->listed);
        phase->listed &= phase->listed - 1;
        return &solids[index];
    }
#endif
    while (phase->next_node < pair->end_node) {
        CW_GLOBAL const cw_node_row *node = &nodes[phase->next_node];
        const bool overlaps = overlaps_node(p, node, centre, radius);
        phase->next_node = overlaps ? phase->next_node + 1 : node->skip;
        if (overlaps && node->solid >= 0 &&
            overlaps_solid(p, solids[node->solid].kind, &solids[node->solid], centre, radius))
            return &solids[node->solid];
    }
    return 0;
}

#endif
