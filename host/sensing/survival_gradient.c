/* Differentiates a smooth approximation of a path's survival, the probability that all of it is free. Each displaced
 * copy of an obstacle pushes on the robot's nearest sphere, and the transposed Jacobian carries that force to the two
 * waypoints around the sphere's state. */
#include "sensing/survival_gradient.h"

/* The most that the robot travels between states: STEP_Z standard deviations of the position error, or
 * STEP_IN_ARM_STEPS times arm->step_m if that is longer. Shorter steps see more of the path, and take longer. */
#define STEP_Z 4.0
#define STEP_IN_ARM_STEPS 2.0
enum { MAX_STEPS_PER_EDGE = 16 };

/* A gap of this many times softness_m, the scale of the logistic function, counts as certainly free. */
#define ENOUGH_SOFTNESSES 4.0

#define MIN_SHARE 1e-6        /* Keeps the logarithm finite where every displacement collides. */
#define QUATERNION_PROBE 1e-6 /* The step of a finite difference. */

typedef struct cw_path_state {
    int edge;
    double u; /* The fraction of that edge. */
} path_state;

static const cw_arm *arm_of(const cw_smooth_survival *smooth) { return smooth->worlds->given->scene->arm; }

/* Places the robot's spheres at states along the path. `phase`, from 0 to 1, is where a state lies in its step. */
static cw_status place_states(cw_smooth_survival *smooth, const cw_path *path, double phase) {
    cw_sampled_worlds *worlds = smooth->worlds;
    const cw_arm *arm = arm_of(smooth);
    const double step_m = cw_max(STEP_Z * worlds->error_m, STEP_IN_ARM_STEPS * arm->step_m);
    smooth->states.count = smooth->spheres.count = 0;
    for (int edge = 0; edge + 1 < path->count; edge++) {
        cw_motion motion;
        cw_motion_between(arm, cw_waypoint(path, edge), cw_waypoint(path, edge + 1), &motion);
        const int steps = (int)cw_clamp(ceil(cw_most_travel(arm, &motion) / step_m), 1, MAX_STEPS_PER_EDGE);
        CW_RESERVE(&worlds->arena, smooth->poses, ((size_t)smooth->states.count + steps) * arm->bodies.count);
        for (int step = 0; step < steps; step++) {
            const path_state state = {edge, (step + phase) / steps};
            cw_pose *poses = smooth->poses.at + (size_t)smooth->states.count * arm->bodies.count;
            cw_body_poses(arm, &motion, state.u, poses);
            CW_TRY(cw_place_spheres(&worlds->arena, arm, &worlds->cover, poses, &smooth->spheres));
            CW_PUSH(&worlds->arena, smooth->states, state);
        }
    }
    return CW_OK;
}

static void add_slope(cw_smooth_survival *smooth, path_state state, int column, double slope) {
    const int dimension = arm_of(smooth)->space.dimension;
    smooth->gradient.at[state.edge * dimension + column] += (1 - state.u) * slope;
    smooth->gradient.at[(state.edge + 1) * dimension + column] += state.u * slope;
}

/* A quaternion's rotation is modelled by a chain of revolute joints, whose angles are not coordinates of the state. So
 * the quaternion is differentiated numerically. `body` is the last of that chain. */
static void push_quaternion(cw_smooth_survival *smooth, const cw_path *path, path_state state, int body,
                            const cw_pose *pose, cw_vec3 torque) {
    const cw_arm *arm = arm_of(smooth);
    for (int part = 0; part < 4; part++) {
        const int column = arm->bodies.at[body].column + part;
        double q[CW_MAX_JOINTS];
        cw_motion motion;
        cw_interpolate(path->space, cw_waypoint(path, state.edge), cw_waypoint(path, state.edge + 1), state.u, q);
        q[column] += QUATERNION_PROBE;
        cw_normalise_rotations(path->space, q);
        cw_motion_between(arm, q, q, &motion);
        const cw_pose moved = cw_body_pose(arm, body, &motion, 0);
        add_slope(smooth, state, column, cw_dot(torque, cw_rotation_vector_between(pose, &moved)) / QUATERNION_PROBE);
    }
}

static void push_sphere(cw_smooth_survival *smooth, const cw_path *path, int sphere, cw_vec3 force) {
    const cw_arm *arm = arm_of(smooth);
    const int index = sphere / smooth->worlds->cover.count;
    const path_state state = smooth->states.at[index];
    const cw_pose *poses = smooth->poses.at + (size_t)index * arm->bodies.count;
    const cw_robot_sphere *pushed = &smooth->spheres.at[sphere];
    for (int b = arm->body_of_link[pushed->link]; b > 0; b = arm->bodies.at[b].parent) {
        const cw_body *body = &arm->bodies.at[b];
        const cw_vec3 torque = cw_cross(cw_sub(pushed->centre, poses[b].origin), force);
        /* slerp_joint_number counts from 1 along a quaternion's chain, and is 0 for any other joint. */
        if (body->slerp_joint_number == CW_SLERP_JOINTS)
            push_quaternion(smooth, path, state, b, &poses[b], torque);
        else if (body->slerp_joint_number == 0)
            add_slope(smooth, state, body->column,
                      body->multiplier * cw_dot(poses[b].z, body->is_prismatic ? force : torque));
    }
}

static void add_obstacle(cw_smooth_survival *smooth, const cw_path *path, const cw_displaced_obstacle *obstacle,
                         double softness_m) {
    const int count = obstacle->displacements.count;
    cw_least_gaps gaps;
    cw_find_least_gaps(obstacle, &smooth->spheres, ENOUGH_SOFTNESSES * softness_m, &gaps);
    double survived[CW_MAX_DISPLACEMENTS];
    double sum = MIN_SHARE * count;
    for (int k = 0; k < count; k++) {
        survived[k] = gaps.sphere[k] < 0 ? 1 : 1 / (1 + exp(-gaps.gap_m[k] / softness_m));
        sum += survived[k];
    }
    smooth->logarithm += log(sum / count);
    for (int k = 0; k < count; k++) {
        if (gaps.sphere[k] < 0)
            continue;
        const cw_vec3 point = cw_sub(smooth->spheres.at[gaps.sphere[k]].centre, obstacle->displacements.at[k]);
        const cw_vec3 away = cw_direction_from_part(&obstacle->parts.at[gaps.part[k]], point);
        push_sphere(smooth, path, gaps.sphere[k], cw_scale(away, survived[k] * (1 - survived[k]) / (softness_m * sum)));
    }
}

cw_status cw_differentiate_survival(cw_smooth_survival *smooth, const cw_path *path, double softness_m, double phase) {
    const size_t values = (size_t)path->count * path->space->dimension;
    CW_TRY(place_states(smooth, path, phase));
    CW_RESERVE(&smooth->worlds->arena, smooth->gradient, values);
    memset(smooth->gradient.at, 0, values * sizeof *smooth->gradient.at);
    smooth->logarithm = 0;
    for (int i = 0; i < smooth->worlds->obstacles.count; i++)
        add_obstacle(smooth, path, &smooth->worlds->obstacles.at[i], softness_m);
    return CW_OK;
}
