/* The exact test in floats: one shape of the robot against one convex piece, over a part of a motion.
 *
 * It applies the hull rule of docs/proof.md: if one plane parts two convex pieces at both ends of a step, by more than
 * the margin plus the most that a point can leave its chord, the step is free. Where that fails, the step or one of the
 * pieces is split in two. The walk has no stack. It keeps a byte for each level, and goes back by replaying them from
 * the root.
 *
 * A body is a set of links that move as one. A pair is a moving body and what it is checked against: the world, or a
 * reference body.
 *
 * READ_AGAIN is a hint to the compiler, on which no result depends. */
#ifndef CW_KERNELS_HULL_TEST_H
#define CW_KERNELS_HULL_TEST_H

#include "gjk.h"
#include "poses.h"

/* What all the hull tests of a work-group have in common. At the fraction u of the motion, the joint of body b has the
 * value from[b * pitch] + u * change[b * pitch]. */
typedef struct hull_tests {
    CW_GLOBAL const float *from, *change;
    int pitch;
    CW_GLOBAL const float *allowances; /* [pairs]: what is added to the margin to cover rounding. */
    float world_allowance;
} hull_tests;

/* One test. It has offsets in the pool (the buffer of tables) rather than pointers, which would take two registers
 * each. */
typedef struct hull_test {
    CW_GLOBAL const char *pool;
    CW_LOCAL const cw_tables *tables;
    CW_LOCAL const hull_tests *all;
    int pair;
    int column;               /* Added to the indices of the joints' values, to choose one of many states. */
    int shape;                /* The offset of a cw_shape_row of the pair's moving body. */
    int piece_from_reference; /* The offset of a pose. */
    float margin;
    float travel, sag;     /* Over the whole motion: how far a point may move, and how far it may leave its chord. */
    CW_LOCAL float *poses; /* This item's [HULL_TEST_FLOATS], GROUP apart. */
} hull_test;

/* Two hull rows, over the fractions of the motion from `from` to `to`, which are equal for a single state. */
typedef struct hull_pair {
    int a, b;
    float from, to;
    bool is_probed; /* The true shapes are known not to overlap in the middle of the step. */
} hull_pair;

/* PROBE_MIDDLE first descends through the state in the middle of the step, which finds most collisions at a fraction of
 * the cost, and then returns to the step. */
enum { SPLIT_MOVING, SPLIT_REFERENCE, SPLIT_STEP, PROBE_MIDDLE, CANNOT_SPLIT };

/* A level of the walk has its split in the lowest two bits. */
enum { SPLIT_BITS = 3, SECOND_CHILD = 4, HAS_SIBLING = 8 };

INLINE CW_LOCAL unsigned char *level_at(const hull_test *t, int depth) {
    return (CW_LOCAL unsigned char *)(t->poses + (KEPT_POSES * POSE_FLOATS + depth / 4) * GROUP) + depth % 4;
}

INLINE CW_GLOBAL const cw_hull_row *hull_at(const hull_test *t, int row) {
    return IN_POOL(cw_hull_row, t->pool, 0) + row;
}

INLINE float allowance_of(const hull_test *t) {
    return t->all->allowances[t->pair] + (t->pair < t->tables->count.world_pairs ? t->all->world_allowance : 0);
}

/* The moving shape in the frame of the piece. The pair's joints lead up from the reference body, and then down. Each
 * has an entry in `terms`. */
INLINE transform pose_at(const hull_test *t, float u) {
    transform pose = identity_transform();
    CW_GLOBAL const cw_pair_row *pair = &t->tables->pairs[t->pair];
    int upward = pair->reference_body;
    NOT_UNROLLED
    for (int term = pair->first_term; term < pair->end_term; term++) {
        const int body = t->tables->terms[term].body;
        const int at = body * t->all->pitch + t->column;
        transform step = joint_transform(&t->tables->bodies[body], t->all->from[at] + u * t->all->change[at]);
        if (body == upward) {
            step = invert_transform(&step);
            upward = t->tables->bodies[body].parent;
        }
        pose = compose_transforms(&pose, &step);
    }
    const transform body_from_shape = TRANSFORM_AT(IN_POOL(cw_shape_row, t->pool, t->shape)->body_from_shape);
    pose = compose_transforms(&pose, &body_from_shape);
    READ_AGAIN();
    const transform piece_from_reference = TRANSFORM_AT(IN_POOL(float, t->pool, t->piece_from_reference));
    return compose_transforms(&piece_from_reference, &pose);
}

/* Returns the pose at u, which is an end or the middle of the step. If it is not among the kept poses, it is computed,
 * and replaces one that this step does not use. */
INLINE CW_LOCAL const float *find_pose(const hull_test *t, const hull_pair *node, float u) {
    CW_LOCAL float *spare = t->poses;
    NOT_UNROLLED
    for (int i = 0; i < KEPT_POSES; i++) {
        CW_LOCAL float *kept = t->poses + i * POSE_FLOATS * GROUP;
        const float kept_u = kept[12 * GROUP];
        if (kept_u == u)
            return kept;
        if (kept_u != node->from && kept_u != node->to && kept_u != 0.5F * (node->from + node->to))
            spare = kept;
    }
    const transform pose = pose_at(t, u);
    STORE_TRANSFORM(spare, GROUP, pose);
    spare[12 * GROUP] = u;
    return spare;
}

INLINE hull_pair child_of(const hull_test *t, hull_pair node, int split, int side) {
    const float middle = 0.5F * (node.from + node.to);
    if (split == SPLIT_MOVING) {
        node.a = hull_at(t, node.a)->children[side];
    } else if (split == SPLIT_REFERENCE) {
        node.b = hull_at(t, node.b)->children[side];
    } else if (split == SPLIT_STEP) {
        node.from = side ? middle : node.from;
        node.to = side ? node.to : middle;
        node.is_probed = false;
    } else if (side == 0) {
        node.from = middle;
        node.to = middle;
    } else {
        node.is_probed = true;
    }
    return node;
}

/* Goes back to the deepest level that has a sibling still to visit, and moves to that sibling. Returns the new depth,
 * which is 0 if there is none. */
INLINE int move_to_sibling(const hull_test *t, int depth) {
    NOT_UNROLLED
    while (depth > 0 && !(*level_at(t, depth - 1) & HAS_SIBLING))
        depth--;
    if (depth > 0)
        *level_at(t, depth - 1) ^= HAS_SIBLING | SECOND_CHILD;
    return depth;
}

INLINE hull_pair replay(const hull_test *t, hull_pair node, int depth) {
    NOT_UNROLLED
    for (int i = 0; i < depth; i++)
        node = child_of(t, node, *level_at(t, i) & SPLIT_BITS, (*level_at(t, i) & SECOND_CHILD) != 0);
    return node;
}

/* Chooses what to split when no plane separates a node's hulls. Hulls that are apart in the middle of the step need a
 * shorter step, and hulls that are not need smaller pieces. */
INLINE int choose_split(const hull_test *t, const hull_pair *node, bool is_apart_in_middle) {
    CW_GLOBAL const cw_hull_row *a = hull_at(t, node->a);
    CW_GLOBAL const cw_hull_row *b = hull_at(t, node->b);
    const float travel = t->travel * (node->to - node->from);
    const bool splits_moving = a->children[0] && (!b->children[0] || a->radius >= b->radius);
    CW_GLOBAL const cw_hull_row *larger = splits_moving ? a : b;
    if (!is_apart_in_middle && !larger->children[0])
        return CANNOT_SPLIT;
    if (!is_apart_in_middle && node->from != node->to && !node->is_probed)
        return PROBE_MIDDLE;
    /* Smaller hulls do not help while the motion makes up most of their size. */
    if (is_apart_in_middle || travel > 4 * larger->radius)
        return travel > 0.25F * allowance_of(t) ? SPLIT_STEP : CANNOT_SPLIT;
    return splits_moving ? SPLIT_MOVING : SPLIT_REFERENCE;
}

/* The child that leans toward the other piece is the likelier to touch it, so it goes first. */
INLINE int first_side(const hull_test *t, const hull_pair *node, int split, CW_LOCAL const float *pose, vec normal) {
    if (split != SPLIT_MOVING && split != SPLIT_REFERENCE)
        return 0;
    CW_GLOBAL const cw_hull_row *parent = hull_at(t, split == SPLIT_MOVING ? node->a : node->b);
    const vec between =
        vec_sub(hull_centre(hull_at(t, parent->children[1])), hull_centre(hull_at(t, parent->children[0])));
    const transform rotation = LOAD_TRANSFORM(pose, GROUP);
    return vec_dot(split == SPLIT_MOVING ? vec_scale(rotate_vec(&rotation, between), -1) : between, normal) > 0;
}

/* One run of GJK, over the whole step or in its middle. *middle is left as the last pose that it used. */
INLINE int test_node(const hull_test *t, const hull_pair *node, bool in_middle, vec *normal,
                     CW_LOCAL const float **middle) {
    swept_piece a = {hull_at(t, node->a), {0, 0}};
    CW_GLOBAL const cw_hull_row *b = hull_at(t, node->b);
    const float length = node->to - node->from;
    NOT_UNROLLED
    for (int end = 0; end < 2; end++) {
        const float u = in_middle ? 0.5F * (node->from + node->to) : end ? node->to : node->from;
        a.poses[0] = a.poses[1];
        a.poses[1] = find_pose(t, node, u);
    }
    *middle = a.poses[1];
    if (vec_dot(*normal, *normal) == 0) {
        const transform pose = LOAD_TRANSFORM(a.poses[1], GROUP);
        *normal = vec_unit(vec_sub(transform_point(&pose, hull_centre(a.piece)), hull_centre(b)));
    }
    /* A state must have more clearance than a step, so that halving a step around a clear state comes to an end. */
    const float allowance = allowance_of(t);
    const float wide = t->margin + allowance + (in_middle ? 0.5F * allowance : length * length * t->sag);
    const bool seeks_narrow = in_middle && a.piece->is_exact && b->is_exact;
    return find_gap(t->pool, &a, b, wide * (1 + 10 * GAP_ROUNDING), t->margin * (1 - 10 * GAP_ROUNDING) - allowance,
                    seeks_narrow, normal);
}

/* CW_FREE or CW_BLOCKED if that is certain, else CW_UNDECIDED. If `seeks_blocked`, a node that cannot be decided does
 * not end the walk, since another may still show a collision. */
INLINE int run_hull_test(const hull_test *t, hull_pair root, int budget, bool seeks_blocked) {
    for (int i = 0; i < KEPT_POSES; i++)
        t->poses[(i * POSE_FLOATS + 12) * GROUP] = -1;
    int depth = 0;
    hull_pair node = root;
    vec normal = make_vec(0, 0, 0);
    bool in_middle = root.from == root.to;
    int verdict = CW_FREE;
    NOT_UNROLLED
    for (; budget > 0; budget--) {
        READ_AGAIN();
        CW_LOCAL const float *middle;
        const int gap = test_node(t, &node, in_middle, &normal, &middle);
        if (gap == GAP_IS_NARROW)
            return CW_BLOCKED;
        if (gap != GAP_IS_WIDE && !in_middle) {
            in_middle = true;
            continue;
        }
        const bool is_clear = gap == GAP_IS_WIDE && (!in_middle || node.from == node.to);
        const int split = is_clear || depth == MAX_LEVELS ? CANNOT_SPLIT : choose_split(t, &node, gap == GAP_IS_WIDE);
        if (split == CANNOT_SPLIT) {
            verdict = is_clear ? verdict : CW_UNDECIDED;
            depth = is_clear || seeks_blocked ? move_to_sibling(t, depth) : 0;
            if (depth == 0)
                return verdict;
            node = replay(t, root, depth);
        } else {
            const int side = first_side(t, &node, split, middle, normal);
            *level_at(t, depth++) = (unsigned char)(split | side * SECOND_CHILD | HAS_SIBLING);
            node = child_of(t, node, split, side);
        }
        in_middle = node.from == node.to;
    }
    return CW_UNDECIDED;
}

#endif
