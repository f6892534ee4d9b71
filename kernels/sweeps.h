/* Bounds on how far a body's points move in one step between samples (travel), and how far they leave their chord
 * (sag). docs/proof.md derives them. A body is a set of links that move as one. A pair is a moving body and the
 * reference body, or the world, that its motion is measured from. A pair has a term for each joint between the two. A
 * joint's stride is its change over one step. */
#ifndef CW_KERNELS_SWEEPS_H
#define CW_KERNELS_SWEEPS_H

#include "poses.h"

/* These bounds hold in every state. A term's reach is the moving body's greatest distance from the joint's axis, or 1
 * if the joint is prismatic. */
INLINE sweep pair_sweep(CW_LOCAL const cw_tables *tables, CW_LOCAL const pass_memory *memory,
                        CW_GLOBAL const cw_pair_row *pair) {
    float travel = 0;
    float sag = 0;
    float rotation_before = 0;
    NOT_UNROLLED
    for (int t = pair->first_term; t < pair->end_term; t++) {
        CW_GLOBAL const cw_term_row *term = &tables->terms[t];
        const float stride = scalar_abs(memory->strides[term->body]);
        const float rotation = stride * term->is_revolute;
        travel += stride * term->reach;
        sag += stride * term->reach * (rotation + 2 * rotation_before);
        rotation_before += rotation;
    }
    const sweep s = {travel, sag / 8};
    return s;
}

/* A GPU has no registers to spare for the bound below. The device's planner goes without it too, since its paths must
 * not depend on which samples share a vector. */
#if GROUP == 1 && !defined(KERNEL_plan_queries)
#define BOUNDS_TRAVEL_BY_SPEED

/* A share of the travel. It covers the rounding of the joints' axes, 1e-5 for each of up to 128 joints in a chain. */
#define AXIS_ROUNDING 0.002F

/* Bounds the travel in the steps beside the samples whose poses are in memory. The joints often work against each
 * other, so this is about half of s.travel, which is the pair's bound for every state.
 *
 * Over one step a point moves at most its speed at either end, plus half its greatest acceleration, which is 8 sags.
 * allowance: the most by which rounding may have moved a point. */
INLINE float travel_by_speed(const cw_tables *tables, const pass_memory *memory, CW_GLOBAL const cw_pair_row *pair,
                             sweep s, float allowance) {
    const points centre = memory->centres[pair->moving_body];
    points velocity = make_points(splat(0), splat(0), splat(0));
    points angular_velocity = velocity;
    float rotation = 0;
    /* The first terms lead up from the reference body. Those joints move it, and so count against the moving body. */
    for (int t = pair->first_term, above = pair->reference_body; t < pair->end_term; t++) {
        const int body = tables->terms[t].body;
        const frames *pose = &memory->poses[body];
        const lanes stride = splat(body == above ? -memory->strides[body] : memory->strides[body]);
        above = body == above ? tables->bodies[body].parent : above;
        if (tables->bodies[body].is_prismatic) {
            velocity = plus_times(velocity, pose->z, stride);
            continue;
        }
        velocity = plus_times(velocity, cross(pose->z, minus(centre, pose->origin)), stride);
        angular_velocity = plus_times(angular_velocity, pose->z, stride);
        rotation += scalar_abs(memory->strides[body]);
    }
    const lanes speeds =
        lanes_sqrt(norm2(velocity)) + lanes_sqrt(norm2(angular_velocity)) * tables->bodies[pair->moving_body].radius;
    /* Each lever is the difference of two rounded points. */
    const float travel = greatest_lane(speeds) + 4 * s.sag + AXIS_ROUNDING * s.travel + 2 * allowance * rotation;
    return travel < s.travel ? travel : s.travel;
}
#endif

#endif
