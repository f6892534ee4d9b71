/* Retraction for a search on a device. An end effector that has reached into something mostly comes out along a
 * straight line in the workspace, which no line in joint space follows for long. So these steps translate it, by damped
 * least squares on the arm's Jacobian. A step is a function that returns the next step of the search, and a job is work
 * for the whole work-group. The slot is the work-group's own part of global memory. */
#ifndef CW_KERNELS_RETRACTION_H
#define CW_KERNELS_RETRACTION_H

#include "extension.h"

#define TRANSLATIONS 2 /* Steps for each end effector. More leave a deep shelf at once, but cost time elsewhere. */
/* A fraction of the arm's length. A longer step gains more, but bends further from the line. */
#define TRANSLATION_LENGTH 0.12F
/* A new end must be this many step lengths from every node, or it would only find known space again. */
#define TRANSLATION_SPACING 0.5F
#define NEWEST_NODE_RATE 0.5F  /* How often to go on from the newest node, and not from the one nearest to a sample. */
#define LATER_SPREAD 0.7F      /* The noise on a batch's last direction once a free one is known. At first it is 1. */
#define ROTATION_WEIGHT 0.3F   /* In arm lengths per radian. More keeps the orientation better, but moves less. */
#define JACOBIAN_DAMPING 1e-3F /* More is steadier near a singularity, but less accurate. */
#define AT_LIMIT 1e-5F         /* A joint this close to a limit is not moved. */

/* A twist has six components. The augmented matrix has three more columns, one for each axis of translation. */
enum { TWIST = 6, AUGMENTED = TWIST + 3 };

/* Fills jacobian, [dimension][TWIST], in the end effector's frame, and returns the world's z axis in that frame. A body
 * is a set of links that move as one, and its joint is driven by the state's coordinate `column`. */
INLINE vec fill_jacobian(CW_LOCAL const planner *p, state q, CW_LOCAL float *jacobian) {
    CW_GLOBAL const cw_body_row *bodies = p->proof.tables.bodies;
    float length_m = bodies[p->s.end_effector].radius + 1e-9F;
    NOT_UNROLLED
    for (int b = p->s.end_effector; bodies[b].parent > 0; b = bodies[b].parent)
        length_m += vec_norm(VEC_AT(bodies[b].origin + 9));
    NOT_UNROLLED
    for (int i = 0; i < p->dimension * TWIST; i++)
        jacobian[i] = 0;
    transform pose = identity_transform(); /* Of the end effector, in the frame of body b. */
    NOT_UNROLLED
    for (int b = p->s.end_effector; b > 0; b = bodies[b].parent) {
        const int column = p->joints[b].column;
        const bool is_at_limit = !p->axes[column].wraps &&
                                 least(q[column] - p->axes[column].lower, p->axes[column].upper - q[column]) < AT_LIMIT;
        const vec axis = make_vec(0, 0, is_at_limit ? 0 : p->joints[b].multiplier);
        const vec centre = transform_point(&pose, VEC_AT(bodies[p->s.end_effector].centre));
        const vec shift = unrotate_vec(&pose, bodies[b].is_prismatic ? axis : vec_cross(axis, centre));
        CW_LOCAL float *row = jacobian + column * TWIST;
        const vec linear = vec_add_scaled(VEC_AT(row), shift, scalar_divide(1, length_m));
        const vec angular =
            vec_add_scaled(VEC_AT(row + 3), unrotate_vec(&pose, axis), bodies[b].is_prismatic ? 0 : ROTATION_WEIGHT);
        STORE_VEC(row, 1, linear);
        STORE_VEC(row + 3, 1, angular);
        const transform joint = joint_transform(&bodies[b], p->joints[b].multiplier * q[column] + p->joints[b].offset);
        pose = compose_transforms(&joint, &pose);
    }
    return unrotate_vec(&pose, make_vec(0, 0, 1));
}

/* Gauss-Jordan elimination on m, [TWIST][AUGMENTED]. The matrix is positive definite, so it needs no pivoting. */
INLINE void eliminate(CW_LOCAL float *m) {
    NOT_UNROLLED
    for (int i = 0; i < TWIST; i++) {
        const float scale = scalar_divide(1, greatest(m[i * AUGMENTED + i], JACOBIAN_DAMPING));
        NOT_UNROLLED
        for (int k = i; k < AUGMENTED; k++)
            m[i * AUGMENTED + k] *= scale;
        NOT_UNROLLED
        for (int j = 0; j < TWIST; j++)
            NOT_UNROLLED
        for (int k = AUGMENTED - 1; k >= i && j != i; k--)
            m[j * AUGMENTED + k] -= m[j * AUGMENTED + i] * m[i * AUGMENTED + k];
    }
}

/* Sets the slot's basis to J^T (J J^T + damping)^-1, for translations along the end effector's three axes. */
INLINE void find_translation_basis(CW_LOCAL planner *p) {
    CW_LOCAL float *m = spare_memory(&p->proof.memory);
    CW_LOCAL float *jacobian = m + TWIST * AUGMENTED;
    p->s.up = fill_jacobian(p, origin_state(p), jacobian);
    NOT_UNROLLED
    for (int entry = 0; entry < TWIST * AUGMENTED; entry++) {
        const int i = entry / AUGMENTED;
        const int j = entry % AUGMENTED;
        float sum = j == i ? JACOBIAN_DAMPING : (float)(j == TWIST + i);
        NOT_UNROLLED
        for (int axis = 0; axis < p->dimension && j < TWIST; axis++)
            sum += jacobian[axis * TWIST + i] * jacobian[axis * TWIST + j];
        m[entry] = sum;
    }
    eliminate(m);
    FOR_AXES(p, axis) {
        vec sum = make_vec(0, 0, 0);
        NOT_UNROLLED
        for (int i = 0; i < TWIST; i++)
            sum = vec_add_scaled(sum, VEC_AT(m + i * AUGMENTED + TWIST), jacobian[axis * TWIST + i]);
        STORE_VEC(p->slot + p->layout.basis + 3 * axis, 1, sum);
    }
}

/* Proposes step k of a batch. It heads along the last free direction, or at first back toward the arm, with noise
 * that rises with k. One step of a first batch heads up, as out of a box. */
INLINE void propose_translation(CW_LOCAL const planner *p, ulong *random, int k, state q) {
    const state origin = origin_state(p);
    const float back = p->query->z_points_toward_arm >> (p->s.end_effector - 1) & 1 ? 1 : -1;
    const bool is_first = p->s.translations == 0;
    const vec first_direction = k == PASS_SAMPLES / 2 - 1 ? p->s.up : make_vec(0, 0, back);
    const bool is_first_from_root = k == 0 && p->s.node == 0 && p->s.trees[p->s.growing].retractions == 0;
    const float spread =
        is_first_from_root ? 0 : (is_first ? 1 : LATER_SPREAD) * (float)(k + 1) * (1.0F / PASS_SAMPLES);
    vec direction = is_first ? first_direction : p->s.direction;
    direction.x += spread * random_normal(random);
    direction.y += spread * random_normal(random);
    direction.z += spread * random_normal(random);
    direction = vec_unit(direction);
    STORE_VEC(p->slot + p->layout.directions + 3 * k, 1, direction);
    FOR_AXES(p, i)
        q[i] = origin[i] + TRANSLATION_LENGTH * vec_dot(VEC_AT(p->slot + p->layout.basis + 3 * i), direction);
    steer(p, origin, q);
    clamp_state(p, q);
}

INLINE void select_next_end_effector(CW_LOCAL planner *p) {
    do
        p->s.end_effector = p->s.end_effector % (p->proof.tables.count.bodies - 1) + 1;
    while (!(p->query->end_effectors >> (p->s.end_effector - 1) & 1));
    p->s.translations = 0;
}

/* The arm must have an end effector. */
INLINE int begin_retraction(CW_LOCAL planner *p) {
    ulong random = next_stream(p);
    p->s.node = chance(p, NEWEST_NODE_RATE) ? newest_node(p, p->s.growing) : p->s.nearest[0];
    p->s.end_effectors_left = p->query->end_effector_count;
    p->s.end_effector = 0;
    NOT_UNROLLED
    for (int i = random_index(&random, p->s.end_effectors_left); i >= 0; i--)
        select_next_end_effector(p);
    p->s.has_advanced = false;
    return TRANSLATE;
}

INLINE int translate(CW_LOCAL planner *p) {
    find_translation_basis(p);
    return after_picking_step(p, SCREEN_TRANSLATIONS, AFTER_TRANSLATION);
}

INLINE int after_translation(CW_LOCAL planner *p) {
    if (p->s.picked >= 0) {
        add_node(p, p->s.node, end_state(p, p->s.picked));
        p->s.node = newest_node(p, p->s.growing);
        p->s.direction = VEC_AT(p->slot + p->layout.directions + 3 * p->s.picked);
        p->s.has_advanced = true;
        p->s.translations++;
    }
    if (p->s.picked < 0 || p->s.translations == TRANSLATIONS) {
        select_next_end_effector(p);
        p->s.end_effectors_left--;
    }
    if (p->s.end_effectors_left > 0 && !is_tree_full(p))
        return TRANSLATE;
    p->s.trees[p->s.growing].retractions++;
    return END_EXTENSION;
}

#endif
