/* Hashes robots, worlds and scenes, so that an unpickled copy can be compared with its original. Each digest is a sum
 * over named parts. So it does not depend on the order of the objects, which differs in a copy that skips objects which
 * were added and then removed. */
#include "digest.h"

#include "collide/scene.h"
#include "geometry/hash.h"

static uint64_t hash_name(const char *name) {
    uint64_t hash = 0;
    cw_mix_text(&hash, name);
    return hash;
}

static uint64_t hash_pair(const char *a, const char *b) {
    uint64_t hash = hash_name(a) + hash_name(b);
    cw_mix(&hash, 0);
    return hash;
}

static uint64_t hash_shape(const char *owner, const cw_shape *shape) {
    uint64_t hash = hash_name(owner);
    cw_mix_shape(&hash, shape);
    if (shape->kind == CW_SENSED)
        cw_mix(&hash, shape->bvh->hash);
    if (shape->kind != CW_MESH)
        return hash;
    for (int v = 0; v < shape->mesh->vertex_count; v++)
        cw_mix_numbers(&hash, shape->mesh->vertices[v].at, 3);
    for (int t = 0; t < shape->mesh->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            cw_mix(&hash, (uint64_t)shape->mesh->triangles[t][k]);
    return hash;
}

static uint64_t hash_joint(const cw_joint *joint) {
    const double numbers[] = {joint->kind,       joint->parent,     joint->child,  joint->lower,      joint->upper,
                              joint->soft_lower, joint->soft_upper, joint->leader, joint->multiplier, joint->offset};
    uint64_t hash = hash_name(joint->name);
    cw_mix_numbers(&hash, numbers, CW_COUNT(numbers));
    cw_mix_pose(&hash, &joint->origin);
    cw_mix_numbers(&hash, joint->axis.at, 3);
    cw_mix_numbers(&hash, joint->velocity, 3);
    cw_mix_numbers(&hash, joint->acceleration, 3);
    return hash;
}

static uint64_t hash_link_shapes(const cw_robot *robot, int first_shape) {
    uint64_t sum = 0;
    for (int s = first_shape; s < robot->shapes.count; s++)
        sum += hash_shape(robot->links.at[robot->shapes.at[s].owner].name, &robot->shapes.at[s]);
    return sum;
}

uint64_t cw_python_robot_digest(const cw_robot *robot) {
    uint64_t hash = hash_link_shapes(robot, 0);
    for (int j = 0; j < robot->joints.count; j++)
        cw_mix(&hash, hash_joint(&robot->joints.at[j]));
    for (int i = 0; i < robot->links.count * robot->links.count; i++)
        cw_mix(&hash, robot->allowed[i]);
    for (int g = 0; g < robot->groups.count; g++)
        for (int j = 0; j < robot->joints.count; j++)
            cw_mix(&hash, robot->groups.at[g].has_joint[j]);
    return hash;
}

static uint64_t hash_obstacles(const cw_world *world) {
    uint64_t sum = 0;
    for (const cw_shape *shape = world->shapes.at; shape < world->shapes.at + world->shapes.count; shape++) {
        uint64_t hash = hash_shape(cw_owner_name(world->robot, world, shape->owner), shape);
        cw_mix(&hash, (uint64_t)cw_object_of(world, shape->owner)->link);
        sum += hash;
    }
    for (const cw_allowance *a = world->allowances.at; a < world->allowances.at + world->allowances.count; a++)
        sum += hash_pair(cw_owner_name(world->robot, world, a->link), cw_owner_name(world->robot, world, a->owner));
    return sum;
}

uint64_t cw_python_world_digest(const cw_world *world) {
    uint64_t hash = hash_obstacles(world);
    cw_mix_numbers(&hash, world->all_joint_values, world->robot->value_count);
    for (int v = 0; world->settings && v < world->robot->value_count; v++)
        if (!isnan(world->settings[v]))
            cw_mix_numbers(&hash, (double[]){v, world->settings[v]}, 2);
    for (int link = 0; link < world->robot->links.count; link++)
        cw_mix_numbers(&hash, (double[]){world->sizes[link].scale, world->sizes[link].padding_m}, 2);
    return hash;
}

uint64_t cw_python_scene_digest(const cw_scene *scene) {
    const cw_arm *arm = scene->arm;
    /* The robot's own shapes are in its own digest. Those after them are held objects and resized links. */
    uint64_t hash = hash_link_shapes(arm->robot, arm->without_attachments->robot->shapes.count);
    for (int link = 0; link < arm->robot->links.count; link++) {
        const cw_link *own = &arm->robot->links.at[link];
        uint64_t part = hash_name(own->name);
        cw_mix_numbers(&part, (double[]){own->joint, arm->bodies.at[arm->body_of_link[link]].padding_m}, 2);
        hash += part;
    }
    if (scene->world)
        hash += hash_obstacles(scene->world);
    cw_mix_numbers(&hash, arm->selection.all_joint_values, arm->robot->value_count);
    for (int i = 0; i < scene->space.dimension; i++) {
        cw_mix_text(&hash, scene->space.axes[i].name);
        cw_mix_numbers(&hash, (double[]){scene->space.axes[i].lower, scene->space.axes[i].upper}, 2);
    }
    return hash;
}
