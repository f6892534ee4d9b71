/* Places a robot's links in a posture, tests pairs of them on their exact shapes, and walks the tree between them. A
 * posture has the values of all the robot's joints. */
#include "collide/link_pairs.h"

#include "collide/exact_test.h"
#include "geometry/hull_tree.h"

#define TOUCHING_GAP_M 1e-5          /* Shapes that are closer count as touching. */
enum { HULL_TEST_BUDGET = 1000000 }; /* Running out counts as touching too. */

/* Added to the links' bounding spheres. It is well above TOUCHING_GAP_M. */
#define SPHERE_SLACK_M 1e-3

static const cw_joint *joint_above(const cw_robot *robot, int link) {
    return &robot->joints.at[robot->links.at[link].joint];
}

int cw_rigid_root(const cw_robot *robot, int link) {
    while (cw_parent_link(robot, link) >= 0 && joint_above(robot, link)->kind == CW_FIXED)
        link = cw_parent_link(robot, link);
    return link;
}

/* Returns the nearest ancestor that has a shape. It is -1 if there is none before the second moving joint. */
static int adjacent_parent(const cw_robot *robot, int link) {
    int moving = 0;
    while (cw_parent_link(robot, link) >= 0) {
        moving += joint_above(robot, link)->kind != CW_FIXED;
        link = cw_parent_link(robot, link);
        if (robot->links.at[link].shape_count > 0)
            return moving <= 1 ? link : -1;
    }
    return -1;
}

bool cw_are_adjacent(const cw_robot *robot, int link, int other) {
    return adjacent_parent(robot, link) == other || adjacent_parent(robot, other) == link;
}

/* Returns the nearest link at or above this one that hangs from a planar or floating joint, or else the root. */
static int mobile_root(const cw_robot *robot, int link) {
    while (cw_parent_link(robot, link) >= 0 && cw_joint_value_count(joint_above(robot, link)) <= 1)
        link = cw_parent_link(robot, link);
    return link;
}

bool cw_have_mobile_joint_between(const cw_robot *robot, int link, int other) {
    return mobile_root(robot, link) != mobile_root(robot, other);
}

static double link_radius_m(const cw_robot *robot, const cw_link *link) {
    double radius_m = 0;
    for (int s = link->first_shape; s < link->first_shape + link->shape_count; s++) {
        const cw_bounds *box = &robot->geometries[s].bounds;
        const double shape_m = cw_norm(cw_centre(box)) + cw_norm(cw_half(box));
        radius_m = cw_max(radius_m, cw_norm(robot->shapes.at[s].pose.origin) + shape_m);
    }
    return radius_m + SPHERE_SLACK_M;
}

cw_status cw_pose_robot(cw_arena *arena, const cw_robot *robot, cw_posed_robot *posed) {
    posed->robot = robot;
    CW_ALLOCATE(arena, posed->all_joint_values, robot->value_count);
    CW_ALLOCATE(arena, posed->poses, robot->links.count);
    CW_ALLOCATE(arena, posed->radii_m, robot->links.count);
    CW_ALLOCATE(arena, posed->rigid_roots, robot->links.count);
    for (int link = 0; link < robot->links.count; link++) {
        posed->radii_m[link] = link_radius_m(robot, &robot->links.at[link]);
        posed->rigid_roots[link] = cw_rigid_root(robot, link);
    }
    cw_rest_posture(robot, posed->all_joint_values);
    cw_place_links(posed);
    return CW_OK;
}

void cw_place_links(cw_posed_robot *posed) {
    const cw_robot *robot = posed->robot;
    for (int i = 0; i < robot->links.count; i++) {
        const int link = robot->link_order[i];
        const int parent = cw_parent_link(robot, link);
        const cw_pose step = robot->links.at[link].joint < 0
                                 ? cw_identity()
                                 : cw_joint_pose(robot, joint_above(robot, link), posed->all_joint_values);
        posed->poses[link] = parent < 0 ? step : cw_compose(&posed->poses[parent], &step);
    }
}

void cw_draw_posture(cw_posed_robot *posed, cw_random *random, double limit_rate) {
    const cw_robot *robot = posed->robot;
    cw_rest_posture(robot, posed->all_joint_values);
    for (const cw_joint *j = robot->joints.at; j < robot->joints.at + robot->joints.count; j++) {
        if (cw_joint_value_count(j) != 1)
            continue;
        const cw_joint_range *range = &j->range;
        double *value = &posed->all_joint_values[j->first_value];
        const double lower = isinf(range->soft_lower) ? cw_min(*value, range->soft_upper) - CW_PI : range->soft_lower;
        const double upper = isinf(range->soft_upper) ? cw_max(*value, range->soft_lower) + CW_PI : range->soft_upper;
        *value = cw_random_between(random, lower, upper);
        if (limit_rate > 0 && cw_random_between(random, 0, 1) < limit_rate)
            *value = *value - lower < upper - *value ? lower : upper;
    }
    cw_place_links(posed);
}

static bool is_in_solid(const cw_robot *robot, int inner, int outer, const cw_pose *outer_from_inner) {
    return robot->shapes.at[outer].is_solid_mesh &&
           cw_is_inside(&robot->geometries[outer].piece, cw_point_of_shape(&robot->shapes.at[inner], outer_from_inner));
}

static bool shapes_touch(const cw_robot *robot, int a, int b, const cw_pose *link_b_from_link_a) {
    const cw_pose in_link_b = cw_compose(link_b_from_link_a, &robot->shapes.at[a].pose);
    const cw_pose pose = cw_relative(&robot->shapes.at[b].pose, &in_link_b);
    cw_pair_test test = {
        .arm = &(cw_arm){.robot = robot}, .shape = a, .piece = &robot->geometries[b].piece, .budget = HULL_TEST_BUDGET};
    const cw_pose back = cw_inverse(&pose);
    return !cw_poses_are_clear(&test, &pose, 1, TOUCHING_GAP_M) || is_in_solid(robot, a, b, &pose) ||
           is_in_solid(robot, b, a, &back);
}

bool cw_links_touch(const cw_posed_robot *posed, int link, int other) {
    const double reach_m = posed->radii_m[link] + posed->radii_m[other];
    if (cw_distance2(posed->poses[link].origin, posed->poses[other].origin) > reach_m * reach_m)
        return false;
    const cw_link *first = &posed->robot->links.at[link];
    const cw_link *second = &posed->robot->links.at[other];
    const cw_pose other_from_link = cw_relative(&posed->poses[other], &posed->poses[link]);
    for (int a = first->first_shape; a < first->first_shape + first->shape_count; a++)
        for (int b = second->first_shape; b < second->first_shape + second->shape_count; b++)
            if (shapes_touch(posed->robot, a, b, &other_from_link))
                return true;
    return false;
}
