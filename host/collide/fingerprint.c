/* Hashes a robot's description. */
#include "collide/fingerprint.h"

#include "geometry/hash.h"

/* The parts' hashes are summed, so that their order in the file does not matter. */
uint64_t cw_robot_fingerprint(const cw_scene *scene) {
    if (!scene->arm)
        return 0;
    const cw_robot *robot = scene->arm->without_attachments->robot;
    uint64_t sum = 0;
    for (int j = 0; j < robot->joints.count; j++) {
        const cw_joint *joint = &robot->joints.at[j];
        if (joint->parent < 0)
            continue; /* A virtual joint comes from the SRDF, not the URDF. */
        uint64_t hash = joint->kind;
        cw_mix_text(&hash, joint->name);
        cw_mix_text(&hash, robot->links.at[joint->parent].name);

        cw_mix_text(&hash, robot->links.at[joint->child].name);
        cw_mix_pose(&hash, &joint->origin);
        const double numbers[] = {joint->axis.x, joint->axis.y,     joint->axis.z, joint->lower,
                                  joint->upper,  joint->multiplier, joint->offset};
        cw_mix_numbers(&hash, numbers, CW_COUNT(numbers));
        sum += hash;
    }
    for (int s = 0; s < robot->shapes.count; s++) {
        uint64_t hash = 0;
        cw_mix_text(&hash, robot->links.at[robot->shapes.at[s].owner].name);
        cw_mix_shape(&hash, &robot->shapes.at[s]);
        sum += hash;
    }
    return sum;
}
