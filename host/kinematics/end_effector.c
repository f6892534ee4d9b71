/* Moves that shift a hand and keep its orientation, by damped least squares. They are only proposals. */
#include "kinematics/end_effector.h"
#include "collide/arm_motion.h"

#define TURN_WEIGHT 0.3 /* A radian counts as so much of the arm's length. */
#define DAMPING 1e-3

static bool is_hand(const cw_arm *arm, int body) {
    for (int b = body + 1; b < arm->bodies.count; b++)
        if (arm->bodies.at[b].parent == body)
            return false;
    return arm->bodies.at[body].depth >= 4 && !arm->bodies.at[body].slerp_axis;
}

int cw_list_end_effectors(const cw_arm *arm, int *hands) {
    arm = arm ? arm->plain : NULL;
    int count = 0;
    for (int b = 1; arm && b < arm->bodies.count; b++)
        if (is_hand(arm, b))
            hands[count++] = b;
    return count;
}

/* Gauss and Jordan's method; the matrix is positive definite. Its last three columns become the solutions. */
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

void cw_find_translation_basis(const cw_arm *arm, int hand, const double *q, cw_translation_basis *moves) {
    const int dimension = arm->space.dimension;
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(arm, q, bodies);
    const cw_vec3 own = cw_vec_of(arm->body_rows.at[hand].centre);
    const cw_vec3 centre = cw_apply(&bodies[hand], own);
    double columns[CW_MAX_JOINTS][6];
    double m[6][9] = {0};
    double length_m = arm->body_rows.at[hand].radius + 1e-9;
    memset(columns, 0, (size_t)dimension * sizeof *columns);
    for (int b = hand; arm->bodies.at[b].parent > 0; b = arm->bodies.at[b].parent)
        length_m += cw_norm(arm->bodies.at[b].origin.origin);
    for (int b = hand; b > 0; b = arm->bodies.at[b].parent) {
        const cw_body *body = &arm->bodies.at[b];
        const cw_axis *range = &arm->space.axes[body->column];
        const bool is_stopped =
            !range->wraps && cw_min(q[body->column] - range->lower, range->upper - q[body->column]) < 1e-6;
        const cw_vec3 axis = cw_scale(bodies[b].z, body->slerp_axis || is_stopped ? 0 : body->multiplier);
        const cw_vec3 shift =
            cw_unrotate(&bodies[hand], body->is_prismatic ? axis : cw_cross(axis, cw_sub(centre, bodies[b].origin)));
        for (int k = 0; k < 3; k++) {
            columns[body->column][k] += shift.at[k] / length_m;

            columns[body->column][3 + k] += body->is_prismatic ? 0 : TURN_WEIGHT * axis.at[k];
        }
    }
    for (int i = 0; i < 6; i++) {
        m[i][i] = DAMPING;
        m[i % 3][6 + i % 3] = 1;
        for (int j = 0; j < 6; j++)
            for (int v = 0; v < dimension; v++)
                m[i][j] += columns[v][i] * columns[v][j];
    }
    solve(m);
    for (int v = 0; v < dimension; v++) {
        moves->of_joint[v] = cw_vec(0, 0, 0);
        for (int i = 0; i < 6; i++)
            moves->of_joint[v] = cw_add_scaled(moves->of_joint[v], cw_vec(m[i][6], m[i][7], m[i][8]), columns[v][i]);
    }
    const cw_pose *wrist = &bodies[arm->bodies.at[arm->bodies.at[hand].parent].parent];
    moves->back = cw_vec(0, 0, (own.z != 0 ? own.z : -cw_unapply(&bodies[hand], wrist->origin).z) > 0 ? -1 : 1);
    moves->up = cw_unrotate(&bodies[hand], cw_vec(0, 0, 1));
}
