/* Finds joint motions that translate an end effector and keep its orientation, by damped least squares. They are only
 * proposals: the caller must check them for collision. A body is a set of links that move as one. */
#include "kinematics/end_effector.h"
#include "collide/arm_motion.h"

#define ROTATION_WEIGHT 1 /* In arm lengths per radian. More keeps the orientation better, but moves less. */
#define DAMPING 0.01      /* Added to the diagonal of J J^T. More is steadier near a singularity, but less accurate. */
#define AT_LIMIT 1e-6     /* In radians or metres. A joint this close to a limit is not moved. */
#define INWARD_DISTANCE 0.25 /* In arm lengths. The direction to a nearer joint would follow only the wrist. */

enum { MIN_CHAIN_DEPTH = 4 }; /* In joints. A shorter chain can seldom translate its end without rotating it. */

static bool is_end_effector(const cw_arm *arm, int body) {
    for (int b = body + 1; b < arm->bodies.count; b++)
        if (arm->bodies.at[b].parent == body)
            return false;
    /* slerp_joint_number is 0 unless the body's joint is part of a quaternion's interpolation. */
    return arm->bodies.at[body].depth >= MIN_CHAIN_DEPTH && !arm->bodies.at[body].slerp_joint_number;
}

int cw_list_end_effectors(const cw_arm *arm, int *end_effectors) {
    arm = arm ? arm->without_attachments : NULL;
    int count = 0;
    for (int b = 1; arm && b < arm->bodies.count; b++)
        if (is_end_effector(arm, b))
            end_effectors[count++] = b;
    return count;
}

/* Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting. The last three columns become the
 * solutions. */
static void solve(double m[6][9]) {
    for (int i = 0; i < 6; i++) {
        const double scale = 1 / m[i][i];
        for (int k = i; k < 9; k++)
            m[i][k] *= scale;
        for (int j = 0; j < 6; j++)
            for (int k = 8; k >= i && j != i; k--)
                m[j][k] -= m[j][i] * m[i][k];
    }
}

/* An end effector is taken to point from its joint toward the centre of its shapes. If that centre is level with the
 * joint along z, it is taken to point away from the wrist, two bodies up the chain. */
static bool z_points_toward_arm(const cw_arm *arm, int end_effector, const cw_pose *bodies) {
    const double centre_z = arm->body_rows.at[end_effector].centre[2];
    const cw_pose *wrist = &bodies[arm->bodies.at[arm->bodies.at[end_effector].parent].parent];
    return (centre_z != 0 ? centre_z : -cw_unapply(&bodies[end_effector], wrist->origin).z) <= 0;
}

bool cw_z_points_toward_arm(const cw_arm *arm, int end_effector, const double *q) {
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(arm, q, bodies);
    return z_points_toward_arm(arm, end_effector, bodies);
}

/* Returns the direction from the end effector's centre to the first joint up the chain that is far enough from it. */
static cw_vec3 toward_arm(const cw_arm *arm, int body, const cw_pose *bodies, cw_vec3 centre, double length_m) {
    while (arm->bodies.at[body].parent > 0 && cw_distance(bodies[body].origin, centre) < INWARD_DISTANCE * length_m)
        body = arm->bodies.at[body].parent;
    const cw_vec3 offset = cw_sub(bodies[body].origin, centre);
    return cw_scale(offset, 1 / (cw_norm(offset) + CW_TINY_LENGTH));
}

void cw_find_translation_basis(const cw_arm *arm, int end_effector, const double *q, cw_translation_basis *basis) {
    const int dimension = arm->space.dimension;
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(arm, q, bodies);
    const cw_vec3 local_centre = cw_vec_of(arm->body_rows.at[end_effector].centre);
    const cw_vec3 centre = cw_apply(&bodies[end_effector], local_centre);
    double jacobian[CW_MAX_JOINTS][6];
    double m[6][9] = {0};
    double length_m = arm->body_rows.at[end_effector].radius + 1e-9;
    memset(jacobian, 0, (size_t)dimension * sizeof *jacobian);
    for (int b = end_effector; arm->bodies.at[b].parent > 0; b = arm->bodies.at[b].parent)
        length_m += cw_norm(arm->bodies.at[b].origin.origin);
    for (int b = end_effector; b > 0; b = arm->bodies.at[b].parent) {
        const cw_body *body = &arm->bodies.at[b];
        /* A body's column is the index of its joint's value in a state. */
        const cw_axis *range = &arm->space.axes[body->column];
        const bool is_at_limit =
            !range->wraps && cw_min(q[body->column] - range->lower, range->upper - q[body->column]) < AT_LIMIT;
        const cw_vec3 axis = cw_scale(bodies[b].z, body->slerp_joint_number || is_at_limit ? 0 : body->multiplier);
        const cw_vec3 shift = cw_unrotate(&bodies[end_effector],
                                          body->is_prismatic ? axis : cw_cross(axis, cw_sub(centre, bodies[b].origin)));
        for (int k = 0; k < 3; k++) {
            jacobian[body->column][k] += shift.at[k] / length_m;
            jacobian[body->column][3 + k] += body->is_prismatic ? 0 : ROTATION_WEIGHT * axis.at[k];
        }
    }
    for (int i = 0; i < 6; i++) {
        m[i][i] = DAMPING;
        m[i % 3][6 + i % 3] = 1;
        for (int j = 0; j < 6; j++)
            for (int v = 0; v < dimension; v++)
                m[i][j] += jacobian[v][i] * jacobian[v][j];
    }
    solve(m);
    for (int v = 0; v < dimension; v++) {
        basis->of_joint[v] = cw_vec(0, 0, 0);
        for (int i = 0; i < 6; i++)
            basis->of_joint[v] = cw_add_scaled(basis->of_joint[v], cw_vec(m[i][6], m[i][7], m[i][8]), jacobian[v][i]);
    }
    basis->back = cw_vec(0, 0, z_points_toward_arm(arm, end_effector, bodies) ? 1 : -1);
    basis->inward = cw_unrotate(&bodies[end_effector], toward_arm(arm, end_effector, bodies, centre, length_m));
    basis->up = cw_unrotate(&bodies[end_effector], cw_vec(0, 0, 1));
}
