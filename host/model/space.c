#include "model/space.h"

cw_axis cw_limited_axis(const char *name, double lower, double upper) {
    return (cw_axis){name, lower, upper, lower - CW_LIMIT_TOLERANCE, upper + CW_LIMIT_TOLERANCE, false, 0, 1};
}

cw_axis cw_endless_axis(const char *name, bool wraps) {
    return (cw_axis){name, -CW_PI, CW_PI, -CW_MAX_LENGTH_M, CW_MAX_LENGTH_M, wraps, 0, 1};
}

/* A whole turn of a continuous joint leaves the robot as it was only if all its followers make whole turns too. */
static bool comes_full_circle(const cw_robot *robot, int leader) {
    for (int j = 0; j < robot->joints.count; j++) {
        const cw_joint *joint = &robot->joints.at[j];
        if (joint->leader != leader || joint->multiplier == 0) continue;
        if (joint->kind == CW_PRISMATIC || joint->multiplier != round(joint->multiplier)) return false;
    }
    return true;
}

static cw_axis axis_of(const cw_robot *robot, int index) {
    const cw_joint *joint = &robot->joints.at[index];
    if (joint->kind == CW_CONTINUOUS && comes_full_circle(robot, index)) return cw_endless_axis(joint->name, true);
    if (joint->kind == CW_CONTINUOUS) {
        /* A geared joint needs some bound, for the travel of what it slides. */
        cw_axis axis = cw_limited_axis(joint->name, -CW_GEARED_TURNS * 2 * CW_PI, CW_GEARED_TURNS * 2 * CW_PI);
        axis.lower = -2 * CW_PI, axis.upper = 2 * CW_PI;
        return axis;
    }
    cw_axis axis = cw_limited_axis(joint->name, joint->lower, joint->upper);
    axis.lower = joint->soft_lower, axis.upper = joint->soft_upper;
    /* Limits of thousands of turns stand for none, and steps in proportion to them would find nothing. */
    if (joint->kind == CW_REVOLUTE && axis.lower < -100 && axis.upper > 100)
        axis.lower = -2 * CW_PI, axis.upper = 2 * CW_PI;
    return axis;
}

/* The column of the highest planned joint above this one, itself included. */
static int branch_of(const cw_robot *robot, const cw_selection *selection, int joint) {
    int branch = -1;
    for (int link = robot->joints.at[joint].child; link >= 0; link = cw_parent_link(robot, link)) {
        const int above = robot->links.at[link].joint;
        const int column = above < 0 ? -1 : cw_driving_column(robot, selection, above);
        if (column >= 0) branch = column;
    }
    return branch;
}

cw_status cw_space_of_joints(cw_arena *arena, const cw_robot *robot, const cw_selection *selection, cw_space *space) {
    space->dimension = selection->joints.count;
    CW_ALLOCATE(arena, space->axes, space->dimension);
    for (int i = 0; i < space->dimension; i++) {
        space->axes[i] = axis_of(robot, selection->joints.at[i]);
        space->axes[i].branch = branch_of(robot, selection, selection->joints.at[i]);
    }
    return CW_OK;
}

int cw_column_beyond_limits(const cw_space *space, const double *q) {
    for (int i = 0; i < space->dimension; i++)
        if (!(q[i] >= space->axes[i].least && q[i] <= space->axes[i].most)) return i;
    return -1;
}

void cw_sample_uniform(const cw_space *space, cw_random *random, double *q) {
    for (int i = 0; i < space->dimension; i++)
        q[i] = cw_random_between(random, space->axes[i].lower, space->axes[i].upper);
}

double cw_space_extent(const cw_space *space) {
    double sum = 0;
    for (int i = 0; i < space->dimension; i++) sum += pow(space->axes[i].upper - space->axes[i].lower, 2);
    return sqrt(sum);
}

void cw_clamp_state(const cw_space *space, double *q) {
    for (int i = 0; i < space->dimension; i++)
        if (!space->axes[i].wraps) q[i] = cw_clamp(q[i], space->axes[i].lower, space->axes[i].upper);
}

void cw_sample_near(const cw_space *space, cw_random *random, double distance, double *q) {
    const double most = distance * sqrt(3.0 / space->dimension);
    for (int i = 0; i < space->dimension; i++) q[i] += cw_random_between(random, -most, most);
    cw_clamp_state(space, q);
}

cw_status cw_copy_space(cw_arena *arena, const cw_space *space, cw_space *copy) {
    *copy = *space;
    CW_ALLOCATE(arena, copy->axes, space->dimension);
    for (int i = 0; i < space->dimension; i++) {
        copy->axes[i] = space->axes[i];
        CW_NEED(copy->axes[i].name = cw_arena_copy_text(arena, space->axes[i].name));
    }
    return CW_OK;
}
