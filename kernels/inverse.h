/* Inverse kinematics with one seed in each lane. It takes Levenberg-Marquardt steps, damped by the error as in Sugihara
 * (2011). A body is a set of links that move as one. A lane is one element of a SIMD vector. */
#ifndef CW_KERNELS_INVERSE_H
#define CW_KERNELS_INVERSE_H

#include "inverse_targets.h"
#include "kinematics.h"

/* The damping is MIN_DAMPING plus ERROR_DAMPING times the squared error. More is steadier near a singularity, and
 * slower to converge. */
#define MIN_DAMPING 2e-5F
#define ERROR_DAMPING 0.1F

#define HALF_TURN_GUARD 1e-4F /* Prevents a division by zero for a rotation of exactly pi. */

typedef struct ik_state {
    frames poses[MAX_BODIES];
    lanes jacobian[MAX_BODIES][6 * CW_MAX_IK_FRAMES]; /* A variable's effect on each error. */
    lanes errors[6 * CW_MAX_IK_FRAMES];
} ik_state;

INLINE points load_points(const float *from, int vector) {
    from += (size_t)3 * CW_IK_SEEDS * vector;
    return make_points(lanes_load(from), lanes_load(from + CW_IK_SEEDS), lanes_load(from + (size_t)2 * CW_IK_SEEDS));
}

/* Returns the axis of the rotation from `from` to the axes x, y, z, times 2 sin(angle / 2). Unlike sin(angle), that
 * does not vanish as the angle nears pi. */
INLINE points rotation_between(const frames *from, points x, points y, points z) {
    const points twice_sine =
        plus_times(plus_times(cross(from->x, x), cross(from->y, y), splat(1)), cross(from->z, z), splat(1));
    const lanes trace = inner_product(from->x, x) + inner_product(from->y, y) + inner_product(from->z, z);
    return times(twice_sine, 1.0F / lanes_sqrt(lanes_positive(1.0F + trace) + HALF_TURN_GUARD));
}

/* Returns one of the target's vectors, rotated from its body's frame into the world's. */
INLINE points load_direction(const ik_state *state, const float *target, int vector, int frame_body) {
    return frame_body > 0 ? rotated(&state->poses[frame_body], load_points(target, vector))
                          : load_points(target, vector);
}

/* Computes the six errors of one end effector, and their part of the Jacobian. */
INLINE void linearise_end_effector(ik_state *state, const cw_ik_task *task, int frame_index, const float *target) {
    /* The target's vectors are in this body's frame: the pose's axes (0 to 2) and origin (3), then the directions in
     * which errors of position (4 to 6) and of rotation (7 to 9) count. */
    const int frame_body = (int)target[(size_t)CW_IK_TARGET_FRAME_BODY * CW_IK_SEEDS];
    const frames in_body = FRAMES_AT(task->end_frames[frame_index].frame);
    const frames pose = composed(&state->poses[task->end_frames[frame_index].body], &in_body);
    const points origin =
        frame_body > 0 ? transformed(&state->poses[frame_body], load_points(target, 3)) : load_points(target, 3);
    const points shift = minus(origin, pose.origin);
    const points rotation =
        rotation_between(&pose, load_direction(state, target, 0, frame_body),
                         load_direction(state, target, 1, frame_body), load_direction(state, target, 2, frame_body));
    points directions[6];
    for (int k = 0; k < 6; k++) {
        directions[k] = load_direction(state, target, 4 + k, frame_body);
        state->errors[6 * frame_index + k] = inner_product(directions[k], k < 3 ? shift : rotation);
    }
    /* Only the joints between the end effector and the target's body count, and those that carry the target count in
     * reverse. */
    for (int own = task->end_frames[frame_index].body, other = frame_body; own != other;) {
        const int b = own > other ? own : other;
        /* A drive gives a body's joint the value multiplier * variable + offset. */
        const float rate = b == own ? task->drives[b].multiplier : -task->drives[b].multiplier;
        if (b == own)
            own = task->bodies[b].parent;
        else
            other = task->bodies[b].parent;
        const points axis = times(state->poses[b].z, splat(task->drives[b].is_held ? 0 : rate));
        const points velocity =
            task->bodies[b].is_prismatic ? axis : cross(axis, minus(pose.origin, state->poses[b].origin));
        lanes *column = state->jacobian[task->drives[b].variable] + (size_t)6 * frame_index;
        for (int k = 0; k < (task->bodies[b].is_prismatic ? 3 : 6); k++)
            column[k] += inner_product(directions[k], k < 3 ? velocity : axis);
    }
}

/* Solves (J J' + damping) x = errors in place, by Cholesky's method. */
INLINE void solve_damped(ik_state *state, int rows, int variables) {
    lanes factor[6 * CW_MAX_IK_FRAMES][6 * CW_MAX_IK_FRAMES];
    lanes damping = splat(MIN_DAMPING);
    for (int i = 0; i < rows; i++)
        damping += ERROR_DAMPING * state->errors[i] * state->errors[i];
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j <= i; j++) {
            lanes sum = i == j ? damping : splat(0);
            for (int v = 0; v < variables; v++)
                sum += state->jacobian[v][i] * state->jacobian[v][j];
            for (int k = 0; k < j; k++)
                sum -= factor[i][k] * factor[j][k];
            if (i == j)
                factor[i][i] = 1.0F / lanes_sqrt(lanes_max(sum, damping));
            else {
                factor[i][j] = sum * factor[j][j];
                state->errors[i] -= factor[i][j] * state->errors[j];
            }
        }
        state->errors[i] *= factor[i][i];
    }
    for (int i = rows - 1; i >= 0; i--) {
        for (int j = i + 1; j < rows; j++)
            state->errors[i] -= factor[j][i] * state->errors[j];
        state->errors[i] *= factor[i][i];
    }
}

/* Improves the seeds in place. values: [variables][CW_IK_SEEDS]; targets:
 * [frame_count][CW_IK_TARGET_ROWS][CW_IK_SEEDS]. Both pointers are offset to this call's first lane. */
static void solve_ik(const cw_ik_task *task, const float *targets, float *values, int steps) {
    ik_state state;
    const float identity[] = {1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0};
    const int rows = 6 * task->frame_count;
    state.poses[0] = FRAMES_AT(identity);
    for (int step = 0; step < steps; step++) {
        for (int b = 1; b < task->body_count; b++) {
            const cw_drive_row *drive = &task->drives[b];
            lanes sine = lanes_load(values + (size_t)drive->variable * CW_IK_SEEDS) * drive->multiplier + drive->offset;
            lanes cosine = sine;
            if (!task->bodies[b].is_prismatic)
                sine_cosine(sine, &sine, &cosine);
            state.poses[b] = body_pose(&task->bodies[b], state.poses, sine, cosine);
        }
        for (int v = 0; v < task->variables; v++)
            for (int i = 0; i < rows; i++)
                state.jacobian[v][i] = splat(0);
        for (int frame_index = 0; frame_index < task->frame_count; frame_index++)
            linearise_end_effector(&state, task, frame_index,
                                   targets + (size_t)CW_IK_TARGET_ROWS * CW_IK_SEEDS * frame_index);
        solve_damped(&state, rows, task->variables);
        for (int v = 0; v < task->variables; v++) {
            lanes value = lanes_load(values + (size_t)v * CW_IK_SEEDS);
            for (int i = 0; i < rows; i++)
                value += state.jacobian[v][i] * state.errors[i];
            lanes_store(values + (size_t)v * CW_IK_SEEDS,
                        lanes_min(lanes_max(value, splat(task->lower[v])), splat(task->upper[v])));
        }
    }
}

#endif
