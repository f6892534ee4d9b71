/* Numerical inverse kinematics. This file packs seeds (initial guesses) and their target poses into SIMD lanes for the
 * IK kernel, and reads the solutions back. A bound is a constraint on a link's pose, and tolerance_scale multiplies its
 * tolerances. A body is a set of links that move as one, and its `column` is the coordinate of the state that drives
 * it. */
#include "kinematics/ik.h"

#include "base/quaternion.h"
#include "inverse_targets.h"

/* The kernel takes STEPS_PER_ROUND steps toward fixed target poses, ROUNDS times over. The targets are recomputed in
 * between, because the nearest pose within the bounds changes as the arm moves. More rounds or steps converge from
 * farther away, but take longer. */
enum { ROUNDS = 3, STEPS_PER_ROUND = 8 };

#define NO_LIMIT 1e6F /* Stands for the limit of a joint that has none. */

_Static_assert(CW_MAX_IK_FRAMES >= CW_MAX_BOUNDS, "the kernel takes any goal");

static bool is_held(const cw_ik_solver *solver, int column) { return solver->held && !isnan(solver->held[column]); }

/* Tells the kernel which coordinate drives each body, and the coordinates' limits. A floating joint's quaternion is
 * solved for as three Euler angles, in the places of its x, y and z. */
static void set_drives(cw_ik_solver *solver) {
    const cw_arm *arm = solver->arm;
    for (int b = 1; b < arm->bodies.count; b++) {
        const cw_body *body = &arm->bodies.at[b];
        /* A floating joint's rotation is a chain of revolute joints, which slerp_joint_number counts from 1. It is 0
         * for any other joint. */
        const int part = body->slerp_joint_number ? (body->slerp_joint_number - 1) % 3 : 0;
        const bool is_locked = solver->box.lower[body->column] == solver->box.upper[body->column];
        solver->drives[b] = (cw_drive_row){
            body->column + part, body->slerp_joint_number > CW_MOVING_SLERP_JOINT ? 0.0F : (float)body->multiplier,
            (float)body->offset, is_held(solver, body->column) || is_locked};
    }
    for (int i = 0; i < arm->space.dimension; i++) {
        const bool is_unlimited = isinf(solver->box.lower[i]) || is_held(solver, i);
        solver->lower[i] = is_unlimited ? -NO_LIMIT : (float)solver->box.lower[i];
        solver->upper[i] = is_unlimited ? NO_LIMIT : (float)solver->box.upper[i];
    }
}

cw_status cw_open_ik_solver(const cw_arm *arm, const cw_variant *variant, const cw_bound *path_bounds,
                            int path_bound_count, const cw_goal *goal, cw_ik_solver *solver, cw_error *error) {
    if (!arm)
        return CW_REFUSE(error, "a goal pose needs a scene with a robot");
    solver->arm = arm;
    solver->variant = variant;
    solver->held = goal->state;
    solver->bound_count = goal->bound_count + path_bound_count;
    if (goal->bound_count < 1 || goal->bound_count > CW_MAX_BOUNDS || !goal->bounds)
        return CW_REFUSE(error, "a goal may have from 1 to %d bounds", CW_MAX_BOUNDS);
    for (int i = 0; i < arm->space.dimension && solver->held; i++)
        if (fabs(solver->held[i]) > CW_MAX_LENGTH_M)
            return CW_REFUSE(error, "a value of joint '%s' is beyond %g", arm->space.axes[i].name, CW_MAX_LENGTH_M);
    for (int i = 0; i < solver->bound_count; i++) {
        cw_bound *bound = &solver->bounds[i];
        if (i < goal->bound_count)
            CW_TRY(cw_resolve_bound(arm, &goal->bounds[i], bound, error));
        else
            *bound = path_bounds[i - goal->bound_count];
        cw_pose frame = bound->body_from_link;
        frame.origin = cw_apply(&frame, bound->point);
        solver->task.end_frames[i].body = bound->body;
        cw_store_pose(solver->task.end_frames[i].frame, &frame);
    }
    set_drives(solver);
    solver->task.frame_count = solver->bound_count;
    solver->task.body_count = arm->bodies.count;

    solver->task.variables = arm->space.dimension;
    solver->task.bodies = arm->body_rows.at;
    solver->task.drives = solver->drives;
    solver->task.lower = solver->lower;
    solver->task.upper = solver->upper;
    return CW_OK;
}

/* Writes one seed's joint values and targets into its lane. Successive values are CW_IK_SEEDS floats apart. */
static void encode_seed(const cw_ik_solver *solver, const double *q, double tolerance_scale, float *values,
                        float *targets) {
    const cw_arm *arm = solver->arm;
    for (int i = 0; i < arm->space.dimension; i++) {
        const int part = arm->space.axes[i].quaternion_part; /* 1 to 4 for a quaternion's x to w, else 0. */
        double angles[CW_SLERP_JOINTS] = {0};
        if (part)
            cw_slerp_as_rotations(q + i + 1 - part, q + i + 1 - part, angles);
        values[(size_t)i * CW_IK_SEEDS] = (float)(part ? angles[part - 1] : q[i]);
    }
    for (int i = 0; i < solver->bound_count; i++) {
        const cw_bound *b = &solver->bounds[i];
        const bool is_fixed = tolerance_scale == 0 && b->region != CW_ANYWHERE && b->turn == CW_WITHIN_ANGLE &&
                              b->tolerance_rad.x < CW_PI;
        const cw_pose pose = is_fixed ? b->target : cw_bound_pose_at(arm, b, q);
        const cw_ik_target target = cw_ik_target_within(b, &pose, tolerance_scale);
        const cw_vec3 axes[] = {target.pose.x, target.pose.y, target.pose.z, target.pose.origin};
        /* The rows are the x, y and z of the four vectors in `axes`, and then of the directions in which errors
         * count: three for position and three for rotation. */
        for (int k = 0; k < CW_IK_TARGET_FRAME_BODY; k++, targets += CW_IK_SEEDS)
            *targets = (float)(k < 12 ? axes[k / 3] : target.directions[k / 3 - 4]).at[k % 3];
        *targets = (float)b->frame_body;
        targets += CW_IK_SEEDS;
    }
}

/* Reads one seed's joint values from its lane, and converts Euler angles (about z, y and z) back to quaternions. */
static void decode_seed(const cw_ik_solver *solver, const float *values, double *q) {
    const cw_space *space = &solver->arm->space;
    for (int i = 0; i < space->dimension; i++) {
        const float *v = values + (size_t)i * CW_IK_SEEDS;
        if (is_held(solver, i) || space->axes[i].quaternion_part > 1)
            continue;
        if (!space->axes[i].quaternion_part) {
            q[i] = cw_clamp(*v, solver->box.lower[i], solver->box.upper[i]);
            continue;
        }
        const double sum = (v[0] + v[(size_t)2 * CW_IK_SEEDS]) / 2;
        const double difference = (v[0] - v[(size_t)2 * CW_IK_SEEDS]) / 2;
        const double half = v[CW_IK_SEEDS] / 2;
        memcpy(q + i,
               (double[]){-sin(half) * sin(difference), sin(half) * cos(difference), cos(half) * sin(sum),
                          cos(half) * cos(sum)},
               4 * sizeof *q);
    }
}

void cw_solve_ik(const cw_ik_solver *solver, double tolerance_scale, double *states, int count) {
    const cw_variant *variant = solver->variant;
    const size_t dimension = (size_t)solver->arm->space.dimension;
    const int lanes = variant->info.lanes;
    const int padded = (count + lanes - 1) / lanes * lanes;
    float values[CW_MAX_JOINTS * CW_IK_SEEDS], targets[CW_MAX_IK_FRAMES * CW_IK_TARGET_ROWS * CW_IK_SEEDS];
    for (size_t i = 0; i < count * dimension; i++)
        states[i] = is_held(solver, (int)(i % dimension)) ? solver->held[i % dimension] : states[i];
    for (int round = 0; round < ROUNDS; round++) {
        for (int s = 0; s < padded; s++)
            encode_seed(solver, states + (s < count ? s : 0) * dimension, tolerance_scale, values + s, targets + s);
        for (int first = 0; first < count; first += lanes)
            variant->kernels->reach(&solver->task, targets + first, values + first, STEPS_PER_ROUND);
        for (int s = 0; s < count; s++)
            decode_seed(solver, values + s, states + s * dimension);
    }
}

bool cw_meets_ik_goal(const cw_ik_solver *solver, const double *q, double *miss_m, double *miss_rad) {
    bool meets = true;
    *miss_m = *miss_rad = 0;
    for (const cw_bound *b = solver->bounds; b < solver->bounds + solver->bound_count; b++) {
        const cw_pose pose = cw_bound_pose_at(solver->arm, b, q);
        if (cw_meets_bound(b, &pose))
            continue;
        const cw_ik_target target = cw_ik_target_within(b, &pose, 1);
        meets = false;
        *miss_m = cw_max(*miss_m, cw_distance(pose.origin, target.pose.origin));
        *miss_rad = cw_max(*miss_rad, cw_norm(cw_rotation_vector_between(&pose, &target.pose)));
    }
    return meets;
}
