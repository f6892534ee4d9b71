/* Builds the configuration space of the planned joints, and samples, measures and interpolates states in it. An axis is
 * one coordinate of a state. It is sampled from `lower` to `upper`, and a state is accepted from `least` to `most`. Its
 * quaternion_part is 1 to 4 for x to w of a rotation, and otherwise 0. */
#include "model/space.h"

#include <stdio.h>

#include "base/quaternion.h"

/* How far from unit length a given quaternion may be, since people type them with few digits. */
#define QUATERNION_TOLERANCE 0.02

/* A joint whose limits are beyond this on both sides is sampled only from -2 pi to 2 pi. A planner's steps grow with
 * the sampled range, and would otherwise be too long to find anything. */
#define HUGE_LIMIT_RAD 100

cw_axis cw_limited_axis(const char *name, double lower, double upper) {
    return (cw_axis){.name = name,
                     .lower = lower,
                     .upper = upper,
                     .least = lower - CW_LIMIT_TOLERANCE,
                     .most = upper + CW_LIMIT_TOLERANCE,
                     .weight = 1,
                     .tolerance = CW_LIMIT_TOLERANCE};
}

cw_axis cw_endless_axis(const char *name, bool wraps) {
    return (cw_axis){.name = name,
                     .lower = -CW_PI,
                     .upper = CW_PI,
                     .least = -CW_MAX_LENGTH_M,
                     .most = CW_MAX_LENGTH_M,
                     .wraps = wraps,
                     .weight = 1};
}

/* A revolution of a continuous joint restores the robot's pose only if all its mimic joints make whole revolutions. */
static bool is_periodic(const cw_robot *robot, int leader) {
    for (int j = 0; j < robot->joints.count; j++) {
        const cw_joint *joint = &robot->joints.at[j];
        if (joint->leader != leader || joint->multiplier == 0)
            continue;
        if (joint->kind == CW_PRISMATIC || joint->multiplier != round(joint->multiplier))
            return false;
    }
    return true;
}

static cw_axis axis_of(const cw_robot *robot, int index) {
    const cw_joint *joint = &robot->joints.at[index];
    const cw_joint_range *range = &joint->range;
    const bool is_endless = isinf(range->lower) && isinf(range->upper);
    if (is_endless && is_periodic(robot, index))
        return cw_endless_axis(joint->name, true);
    /* A continuous joint that is not periodic needs finite limits, to bound the travel of the joints that mimic it. */
    const double rest = cw_clamp(0, range->soft_lower, range->soft_upper);
    const double geared = CW_GEARED_TURNS * 2 * CW_PI;
    const double lower = range->lower < -CW_MAX_LENGTH_M ? rest - geared : range->lower;
    const double upper = range->upper > CW_MAX_LENGTH_M ? rest + geared : range->upper;
    cw_axis axis = cw_limited_axis(joint->name, cw_max(range->soft_lower, lower), cw_min(range->soft_upper, upper));
    axis.tolerance = range->tolerance;
    axis.least = lower - axis.tolerance;
    axis.most = upper + axis.tolerance;
    axis.is_angle = joint->kind == CW_REVOLUTE;
    if (joint->kind != CW_PRISMATIC && axis.lower < -HUGE_LIMIT_RAD && axis.upper > HUGE_LIMIT_RAD) {
        axis.lower = -2 * CW_PI;
        axis.upper = 2 * CW_PI;
    }
    return axis;
}

/* Identifies a joint's branch by the planned joint nearest to the root on the chain to it, which may be the joint
 * itself. Returns that planned joint's index in a state. */
static int branch_of(const cw_robot *robot, const cw_selection *selection, int joint) {
    int branch = -1;
    for (int link = robot->joints.at[joint].child; link >= 0; link = cw_parent_link(robot, link)) {
        const int above = robot->links.at[link].joint;
        const int column = above < 0 ? -1 : cw_driving_column(robot, selection, above);
        if (column >= 0)
            branch = column;
    }
    return branch;
}

/* Describes one value of a planar joint (x, y, theta) or of a floating one (x, y, z, then a quaternion). */
static cw_axis mobile_axis(const cw_joint *joint, int value, const char *name, const double *bounds_m) {
    if (joint->kind == CW_PLANAR && value == 2)
        return cw_endless_axis(name, true);
    if (value >= 3)
        return (cw_axis){
            .name = name, .lower = -1, .upper = 1, .least = -2, .most = 2, .weight = 2, .quaternion_part = value - 2};
    const double lower = joint->bounds_m[value];
    const double upper = joint->bounds_m[value + 3];
    return cw_limited_axis(name, cw_clamp(bounds_m[value], lower, upper), cw_clamp(bounds_m[value + 3], lower, upper));
}

static cw_status add_axes(cw_arena *arena, const cw_robot *robot, const cw_selection *selection, int index,
                          cw_space *space) {
    const cw_joint *joint = &robot->joints.at[index];
    const int count = cw_joint_value_count(joint);
    for (int value = 0; value < count; value++) {
        const size_t size = strlen(joint->name) + sizeof "/trans_x";
        char *name;
        CW_ALLOCATE(arena, name, size);
        snprintf(name, size, "%s%s", joint->name, cw_value_suffix(joint, value));
        space->axes[space->dimension] =
            count == 1 ? axis_of(robot, index) : mobile_axis(joint, value, name, selection->bounds_m);
        space->axes[space->dimension].is_heading = joint->is_diff_drive && value == 2;
        space->axes[space->dimension++].branch = branch_of(robot, selection, index);
    }
    space->has_drive |= joint->is_diff_drive;
    space->has_rotations |= joint->kind == CW_FLOATING;
    for (int k = 0; k < cw_translation_count(joint); k++)
        space->lacks_bounds |= !selection->has_bounds && isinf(joint->bounds_m[k + 3] - joint->bounds_m[k]);
    return CW_OK;
}

cw_status cw_space_of_joints(cw_arena *arena, const cw_robot *robot, const cw_selection *selection, cw_space *space) {
    *space = (cw_space){0};
    CW_ALLOCATE(arena, space->axes, robot->value_count);
    for (int i = 0; i < selection->joints.count; i++)
        CW_TRY(add_axes(arena, robot, selection, selection->joints.at[i], space));
    return CW_OK;
}

int cw_column_beyond_limits(const cw_space *space, const double *q) {
    for (int i = 0; i < space->dimension; i++) {
        if (!(q[i] >= space->axes[i].least && q[i] <= space->axes[i].most))
            return i;
        if (space->axes[i].quaternion_part == 1 && !(fabs(cw_dot4(q + i, q + i) - 1) <= 2 * QUATERNION_TOLERANCE))
            return i;
    }
    return -1;
}

/* A quaternion is drawn again until its length is at most 1, so that its direction is uniform. */
void cw_sample_uniform(const cw_space *space, cw_random *random, double *q) {
    for (int i = 0; i < space->dimension; i++) {
        q[i] = cw_random_between(random, space->axes[i].lower, space->axes[i].upper);
        if (space->axes[i].quaternion_part == 4 && cw_dot4(q + i - 3, q + i - 3) > 1)
            i -= 4;
    }
    cw_normalise_rotations(space, q);
}

void cw_normalise_rotations(const cw_space *space, double *q) {
    for (int i = 0; i < space->dimension && space->has_rotations; i++)
        if (space->axes[i].quaternion_part == 1)
            cw_normalise_quaternion(q + i);
}

void cw_align_rotations(const cw_space *space, const double *near, double *q) {
    for (int i = 0; i < space->dimension; i++)
        if (space->axes[i].quaternion_part == 1 && cw_dot4(near + i, q + i) < 0)
            for (int k = i; k < i + 4; k++)
                q[k] = -q[k];
}

double cw_length_with_rotations(const cw_space *space, const double *weights, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < space->dimension; i += space->axes[i].quaternion_part ? 4 : 1) {
        const bool is_rotation = space->axes[i].quaternion_part;
        double gap = is_rotation ? cw_angle_between(a + i, b + i) : b[i] - a[i];
        if (weights)
            gap *= is_rotation ? weights[i] / 2 : weights[i];
        sum += gap * gap;
    }
    return sqrt(sum);
}

void cw_interpolate_with_rotations(const cw_space *space, const double *a, const double *b, double u, double *q) {
    for (int i = 0; i < space->dimension; i += space->axes[i].quaternion_part ? 4 : 1) {
        if (space->axes[i].quaternion_part)
            cw_slerp(a + i, b + i, u, q + i);
        else
            q[i] = a[i] + u * (b[i] - a[i]);
    }
}

double cw_space_extent(const cw_space *space) {
    double sum = 0;
    for (int i = 0; i < space->dimension; i++)
        sum += pow(space->axes[i].upper - space->axes[i].lower, 2);
    return sqrt(sum);
}

void cw_clamp_state(const cw_space *space, double *q) {
    cw_normalise_rotations(space, q);
    for (int i = 0; i < space->dimension; i++)
        if (!space->axes[i].wraps)
            q[i] = cw_clamp(q[i], space->axes[i].lower, space->axes[i].upper);
        else if (space->axes[i].lower == space->axes[i].upper) /* The joint is being held still. */
            q[i] = space->axes[i].lower + 2 * CW_PI * cw_round((q[i] - space->axes[i].lower) / (2 * CW_PI));
}

void cw_sample_near(const cw_space *space, cw_random *random, double distance, double *q) {
    const double most = distance * sqrt(3.0 / space->dimension);
    for (int i = 0; i < space->dimension; i++)
        q[i] += cw_random_between(random, -most, most);
    cw_clamp_state(space, q);
}

cw_status cw_copy_space(cw_arena *arena, const cw_space *space, cw_space *copy) {
    *copy = *space;
    CW_ALLOCATE(arena, copy->axes, space->dimension);
    for (int i = 0; i < space->dimension; i++) {
        copy->axes[i] = space->axes[i];
        copy->axes[i].name = cw_arena_copy_text(arena, space->axes[i].name);
        CW_NEED(copy->axes[i].name);
    }
    return CW_OK;
}

cw_status cw_validate_states(const cw_space *space, const double *states, int count, cw_error *error) {
    if (count < 0 || (count > 0 && !states))
        return CW_REFUSE(error, "the states are missing");
    for (size_t i = 0; i < (size_t)count * (size_t)space->dimension; i++)
        if (!isfinite(states[i]))
            return CW_REFUSE(error, "a value of joint '%s' is not a finite number",
                             space->axes[i % space->dimension].name);
    return CW_OK;
}
