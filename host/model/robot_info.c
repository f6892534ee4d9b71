/* The robot, as the public API describes it. A joint's leader is the joint that it mimics. An active joint is neither
 * fixed nor a mimic. */
#include <clearway/inspect.h>

#include "model/robot.h"

cw_robot_info cw_robot_describe(const cw_robot *robot) {
    return (cw_robot_info){robot->name, robot->links.count, robot->joints.count, robot->groups.count,
                           robot->obstacles.count};
}

cw_link_info cw_robot_link(const cw_robot *robot, int link) {
    if (link < 0 || link >= robot->links.count)
        return (cw_link_info){0};
    cw_link_info info = {robot->links.at[link].name};
    for (int s = 0; s < robot->links.at[link].shape_count; s++) {
        const cw_shape *shape = &robot->shapes.at[robot->links.at[link].first_shape + s];
        info.boxes += shape->kind == CW_BOX;
        info.spheres += shape->kind == CW_SPHERE;
        info.cylinders += shape->kind == CW_CYLINDER;
        info.capsules += shape->kind == CW_CAPSULE;
        info.cones += shape->kind == CW_CONE;
        info.ellipsoids += shape->kind == CW_ELLIPSOID;
        if (shape->kind == CW_MESH) {
            info.meshes++;
            info.triangles += shape->mesh->triangle_count;
        }
    }
    return info;
}

cw_joint_info cw_robot_joint(const cw_robot *robot, int joint) {
    if (joint < 0 || joint >= robot->joints.count)
        return (cw_joint_info){0};
    const cw_joint *j = &robot->joints.at[joint];
    return (cw_joint_info){.name = j->name,
                           .kind = cw_joint_kind_name(j->kind),
                           .parent = j->parent < 0 ? NULL : robot->links.at[j->parent].name,
                           .child = robot->links.at[j->child].name,
                           .leader = j->leader < 0 ? NULL : robot->joints.at[j->leader].name,
                           .lower = j->range.lower,
                           .upper = j->range.upper,
                           .velocity = j->velocity[0],
                           .acceleration = j->acceleration[0]};
}

const char *cw_robot_group_name(const cw_robot *robot, int group) {
    return group >= 0 && group < robot->groups.count ? robot->groups.at[group].name : NULL;
}

const char *cw_robot_group_joint(const cw_robot *robot, int group, int place) {
    for (int i = 0; i < robot->links.count && cw_robot_group_name(robot, group); i++) {
        const int joint = robot->links.at[robot->link_order[i]].joint;
        if (joint >= 0 && robot->groups.at[group].has_joint[joint] && cw_is_active(&robot->joints.at[joint]) &&
            place-- == 0)
            return robot->joints.at[joint].name;
    }
    return NULL;
}
