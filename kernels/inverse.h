/* Inverse kinematics, a seed to a lane: Levenberg and Marquardt's steps, damped by the error as in Sugihara (2011). */
#ifndef CW_KERNELS_INVERSE_H
#define CW_KERNELS_INVERSE_H

#include "inverse_aims.h"
#include "kinematics.h"

typedef struct reaching {
    frames poses[MAX_BODIES];
    lanes jacobian[MAX_BODIES][6 * CW_MAX_IK_FRAMES]; /* A variable's effect on each error. */
    lanes errors[6 * CW_MAX_IK_FRAMES];
} reaching;

INLINE points cross(points a, points b) {
    return make_points(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

INLINE points load_points(const float *from, int vector) {
    from += (size_t)3 * CW_IK_SEEDS * vector;
    return make_points(lanes_load(from), lanes_load(from + CW_IK_SEEDS), lanes_load(from + (size_t)2 * CW_IK_SEEDS));
}

/* The turn's axis times twice the sine of its half, which unlike its own sine does not fade toward a half turn. */
INLINE points turn_between(const frames *from, points x, points y, points z) {
    const points twice_sine =
        plus_times(plus_times(cross(from->x, x), cross(from->y, y), splat(1)), cross(from->z, z), splat(1));
    const lanes trace = inner_product(from->x, x) + inner_product(from->y, y) + inner_product(from->z, z);
    return times(twice_sine, 1.0F / lanes_sqrt(lanes_positive(1.0F + trace) + 1e-4F));
}

/* A vector of the aim, rotated from its body's frame into the world's. */
INLINE points load_direction(const reaching *r, const float *aim, int vector, int frame_body) {
    return frame_body > 0 ? turned(&r->poses[frame_body], load_points(aim, vector)) : load_points(aim, vector);
}

INLINE void measure_hand(reaching *r, const cw_ik_task *task, int frame_index, const float *aim) {
    const int frame_body = (int)aim[(size_t)CW_AIM_FRAME_BODY * CW_IK_SEEDS];
    const frames in_body = FRAMES_AT(task->end_frames[frame_index].frame);
    const frames pose = composed(&r->poses[task->end_frames[frame_index].body], &in_body);
    const points origin = frame_body > 0 ? placed(&r->poses[frame_body], load_points(aim, 3)) : load_points(aim, 3);
    const points shift = minus(origin, pose.origin);
    const points turn = turn_between(&pose, load_direction(r, aim, 0, frame_body),
                                     load_direction(r, aim, 1, frame_body), load_direction(r, aim, 2, frame_body));
    points directions[6];
    for (int k = 0; k < 6; k++) {
        directions[k] = load_direction(r, aim, 4 + k, frame_body);
        r->errors[6 * frame_index + k] = inner_product(directions[k], k < 3 ? shift : turn);
    }
    /* Only the joints between the hand and the aim's body count, and those that carry the aim count in reverse. */
    for (int own = task->end_frames[frame_index].body, other = frame_body; own != other;) {
        const int b = own > other ? own : other;
        const float rate = b == own ? task->drives[b].multiplier : -task->drives[b].multiplier;
        if (b == own)
            own = task->bodies[b].parent;
        else
            other = task->bodies[b].parent;
        const points axis = times(r->poses[b].z, splat(task->drives[b].is_held ? 0 : rate));
        const points moves = task->bodies[b].is_prismatic ? axis : cross(axis, minus(pose.origin, r->poses[b].origin));
        lanes *column = r->jacobian[task->drives[b].variable] + (size_t)6 * frame_index;
        for (int k = 0; k < (task->bodies[b].is_prismatic ? 3 : 6); k++)
            column[k] += inner_product(directions[k], k < 3 ? moves : axis);
    }
}

/* Solves (J J' + damping) x = errors in place, by Cholesky's method. */
INLINE void solve_damped(reaching *r, int rows, int variables) {
    lanes factor[6 * CW_MAX_IK_FRAMES][6 * CW_MAX_IK_FRAMES];
    lanes damping = splat(2e-5F);
    for (int i = 0; i < rows; i++)
        damping += 0.1F * r->errors[i] * r->errors[i];
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j <= i; j++) {
            lanes sum = i == j ? damping : splat(0);
            for (int v = 0; v < variables; v++)
                sum += r->jacobian[v][i] * r->jacobian[v][j];
            for (int k = 0; k < j; k++)
                sum -= factor[i][k] * factor[j][k];
            if (i == j)
                factor[i][i] = 1.0F / lanes_sqrt(lanes_max(sum, damping));
            else {
                factor[i][j] = sum * factor[j][j];
                r->errors[i] -= factor[i][j] * r->errors[j];
            }
        }
        r->errors[i] *= factor[i][i];
    }
    for (int i = rows - 1; i >= 0; i--) {
        for (int j = i + 1; j < rows; j++)
            r->errors[i] -= factor[j][i] * r->errors[j];
        r->errors[i] *= factor[i][i];
    }
}

/* values: [variables][CW_IK_SEEDS]; aims: [hands][CW_AIM_ROWS][CW_IK_SEEDS]. Both begin at this call's first lane. */
static void reach(const cw_ik_task *task, const float *aims, float *values, int steps) {
    reaching r;
    const float identity[] = {1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0};
    const int rows = 6 * task->frame_count;
    r.poses[0] = FRAMES_AT(identity);
    for (int step = 0; step < steps; step++) {
        for (int b = 1; b < task->body_count; b++) {
            const cw_drive_row *drive = &task->drives[b];
            lanes sine = lanes_load(values + (size_t)drive->variable * CW_IK_SEEDS) * drive->multiplier + drive->offset;
            lanes cosine = sine;
            if (!task->bodies[b].is_prismatic)
                sine_cosine(sine, &sine, &cosine);
            r.poses[b] = body_pose(&task->bodies[b], r.poses, sine, cosine);
        }
        for (int v = 0; v < task->variables; v++)
            for (int i = 0; i < rows; i++)
                r.jacobian[v][i] = splat(0);
        for (int frame_index = 0; frame_index < task->frame_count; frame_index++)
            measure_hand(&r, task, frame_index, aims + (size_t)CW_AIM_ROWS * CW_IK_SEEDS * frame_index);
        solve_damped(&r, rows, task->variables);
        for (int v = 0; v < task->variables; v++) {
            lanes value = lanes_load(values + (size_t)v * CW_IK_SEEDS);
            for (int i = 0; i < rows; i++)
                value += r.jacobian[v][i] * r.errors[i];
            lanes_store(values + (size_t)v * CW_IK_SEEDS,
                        lanes_min(lanes_max(value, splat(task->lower[v])), splat(task->upper[v])));
        }
    }
}

#endif
