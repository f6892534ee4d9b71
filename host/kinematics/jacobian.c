/* Builds a link's Jacobian from the poses of the arm's bodies, and solves with it by Cholesky's method. A body is a set
 * of links that move as one. */
#include "kinematics/jacobian.h"

static void add_joint(cw_twist *column, cw_vec3 axis, bool is_prismatic, cw_vec3 lever) {
    column->linear = cw_add(column->linear, is_prismatic ? axis : cw_cross(axis, lever));
    if (!is_prismatic)
        column->angular = cw_add(column->angular, axis);
}

/* Sums over the joints on the chain between `body` and frame_body. A floating joint's rotation is modelled as five
 * revolute joints that together make a slerp; slerp_joint_number counts them from 1, and is 0 for any other joint. */
void cw_find_jacobian(const cw_arm *arm, const cw_pose *bodies, int body, int frame_body, cw_vec3 point_world_m,
                      cw_jacobian *jacobian) {
    jacobian->space = &arm->space;
    jacobian->first_row = 0;
    jacobian->end_row = 6;
    memset(jacobian->columns, 0, (size_t)arm->space.dimension * sizeof *jacobian->columns);
    while (body != frame_body) {
        double sign;
        const int b = cw_step_between(arm, &body, &frame_body, &sign);
        const cw_body *joint = &arm->bodies.at[b];
        const cw_vec3 lever = cw_sub(point_world_m, bodies[b].origin);
        if (!joint->slerp_joint_number)
            add_joint(&jacobian->columns[joint->column], cw_scale(bodies[b].z, sign * joint->multiplier),
                      joint->is_prismatic, lever);
        if (joint->slerp_joint_number != CW_FIRST_SLERP_JOINT)
            continue;
        /* A floating joint is three prismatic bodies and then the revolute ones of its slerp. The prismatic bodies'
         * axes are those of the joint's parent. */
        for (int k = 0; k < 3; k++)
            add_joint(&jacobian->columns[joint->column + k], cw_scale(bodies[b - 3 + k].z, sign), false, lever);
    }
}

/* Solves (J J^T + damping I) x = twist in place. */
static void solve_normal_equations(const cw_jacobian *jacobian, double damping, cw_twist *twist) {
    const int first = jacobian->first_row;
    const cw_twist *columns = jacobian->columns;
    double factor[6][6]; /* Its diagonal holds reciprocals. */
    for (int i = first; i < jacobian->end_row; i++) {
        for (int j = first; j <= i; j++) {
            double sum = i == j ? damping : 0;
            for (int v = 0; v < jacobian->space->dimension; v++)
                sum += columns[v].at[i] * columns[v].at[j];
            for (int k = first; k < j; k++)
                sum -= factor[i][k] * factor[j][k];
            factor[i][j] = i == j ? 1 / sqrt(cw_max(sum, damping)) : sum * factor[j][j];
        }
        for (int j = first; j < i; j++)
            twist->at[i] -= factor[i][j] * twist->at[j];
        twist->at[i] *= factor[i][i];
    }
    for (int i = jacobian->end_row - 1; i >= first; i--) {
        for (int j = i + 1; j < jacobian->end_row; j++)
            twist->at[i] -= factor[j][i] * twist->at[j];
        twist->at[i] *= factor[i][i];
    }
}

void cw_least_squares_step(const cw_jacobian *jacobian, cw_twist wanted, double damping, double *step) {
    solve_normal_equations(jacobian, damping, &wanted);
    for (int v = 0; v < jacobian->space->dimension; v++) {
        step[v] = 0;
        for (int i = jacobian->first_row; i < jacobian->end_row; i++)
            step[v] += jacobian->columns[v].at[i] * wanted.at[i];
    }
}

void cw_add_step(const cw_space *space, const double *step, double *q) {
    for (int i = 0; i < space->dimension; i++) {
        if (!space->axes[i].quaternion_part)
            q[i] += step[i];
        if (space->axes[i].quaternion_part != 1)
            continue;
        const cw_pose old = cw_pose_from_quaternion(cw_vec(0, 0, 0), q + i);
        const cw_pose rotation = cw_rotation_from_vector(cw_vec(step[i], step[i + 1], step[i + 2]));
        const cw_pose rotated = cw_compose(&rotation, &old);
        cw_quaternion_of(&rotated, q + i);
    }
}

/* Returns the coordinate that the step takes farthest out of the box, or -1. */
static int find_overshoot(const cw_space *space, const cw_joint_box *box, const double *q, const double *step) {
    int worst = -1;
    double most = 0;
    for (int i = 0; i < space->dimension; i++) {
        const double excess = cw_max(box->lower[i] - (q[i] + step[i]), q[i] + step[i] - box->upper[i]);
        if (excess > most) {
            most = excess;
            worst = i;
        }
    }
    return worst;
}

void cw_step_within(cw_jacobian *jacobian, cw_twist wanted, double damping, const cw_joint_box *box, double *q) {
    const cw_space *space = jacobian->space;
    double step[CW_MAX_JOINTS] = {0};
    cw_least_squares_step(jacobian, wanted, damping, step);
    /* A joint whose column is zero does not move, so each iteration stops another joint and the loop ends. */
    for (int i; (i = find_overshoot(space, box, q, step)) >= 0;) {
        const double stopped = cw_clamp(q[i] + step[i], box->lower[i], box->upper[i]);
        for (int k = 0; k < 6; k++)
            wanted.at[k] -= jacobian->columns[i].at[k] * (stopped - q[i]);
        q[i] = stopped;
        jacobian->columns[i] = (cw_twist){0};
        cw_least_squares_step(jacobian, wanted, damping, step);
    }
    cw_add_step(space, step, q);
}
