/* Inverse dynamics by the recursive Newton-Euler algorithm (Luh, Walker and Paul, 1980), without friction. Vectors are
 * in the world's axes, and each body's quantities are taken at the origin of its frame. A body is a set of links that
 * move as one. Body 0 is fixed. Any other has a joint along its z axis, whose value is multiplier * state[column] +
 * offset. */
#include "trajectory/dynamics.h"

/* Spreads the mass over the shapes by their volumes, or evenly if they have none. */
static void add_held_object(const cw_arm *arm, const cw_link *link, double mass_kg, cw_inertia *inertia) {
    const cw_shape *shapes = arm->robot->shapes.at;
    const int end = link->first_shape + link->shape_count;
    double volume_m3 = 0;
    for (int s = link->first_shape; s < end; s++)
        volume_m3 += cw_shape_volume_m3(&shapes[s]);
    for (int s = link->first_shape; s < end; s++) {
        const double share = volume_m3 > 0 ? cw_shape_volume_m3(&shapes[s]) / volume_m3 : 1.0 / link->shape_count;
        const cw_inertia part = cw_shape_inertia(&shapes[s], share * mass_kg);
        cw_add_inertia(inertia, &arm->body_from_shape[s], &part);
    }
}

static double moving_mass_kg(const cw_dynamics *dynamics) {
    double mass_kg = 0;
    for (int b = 1; b < dynamics->arm->bodies.count; b++)
        mass_kg += dynamics->inertias[b].mass_kg;
    return mass_kg;
}

cw_status cw_find_inertias(const cw_scene *scene, cw_dynamics *dynamics, cw_warnings *warnings, cw_error *error) {
    const cw_arm *arm = scene->arm;
    const cw_link *links = arm->robot->links.at;
    const int own_links = arm->without_attachments->robot->links.count;
    dynamics->arm = arm;
    memset(dynamics->inertias, 0, (size_t)arm->bodies.count * sizeof *dynamics->inertias);
    for (int link = 0; link < own_links; link++) {
        if (arm->body_of_link[link] > 0 && isnan(links[link].inertia.mass_kg))
            return CW_REFUSE(error, "the <inertial> of link '%s' is not valid, so torques cannot be computed",
                             links[link].name);
        cw_add_inertia(&dynamics->inertias[arm->body_of_link[link]], &arm->body_from_link[link], &links[link].inertia);
    }
    if (!(moving_mass_kg(dynamics) > 0))
        return CW_REFUSE(error, "no link that moves has an <inertial> with a mass, so torques cannot be computed");
    /* After the robot's own links, the arm has an extra link for each attached object, and for each link that the world
     * pads or scales. `sources` says what each stands for, and numbers the robot's links first, then the objects. */
    for (int extra = 0; extra < scene->attachments.sources.count; extra++) {
        const int object = scene->attachments.sources.at[extra] - own_links;
        if (object < 0)
            continue; /* It is a padded or scaled copy of a link, whose mass was counted above. */
        const int link = own_links + extra;
        const double mass_kg = scene->world->obstacles.at[object].mass_kg;
        if (mass_kg == 0)
            cw_warn(warnings, "the attached object '%s' has no weight, so it adds no torque", links[link].name);
        add_held_object(arm, &links[link], mass_kg, &dynamics->inertias[arm->body_of_link[link]]);
    }
    return CW_OK;
}

typedef struct body_motion {
    cw_vec3 angular_velocity, angular_acceleration, acceleration;
} body_motion;

typedef struct wrench {
    cw_vec3 force, torque;
} wrench;

static double rate_of(const cw_body *body, const double *rates) {
    return rates ? body->multiplier * rates[body->column] : 0;
}

/* The acceleration of a point that is fixed to a body, at this offset from its origin, less that of the origin. */
static cw_vec3 relative_acceleration(const body_motion *motion, cw_vec3 offset) {
    return cw_add(cw_cross(motion->angular_acceleration, offset),
                  cw_cross(motion->angular_velocity, cw_cross(motion->angular_velocity, offset)));
}

static wrench wrench_for(const cw_inertia *inertia, const cw_pose *pose, const body_motion *motion) {
    const cw_vec3 moment = cw_rotate(pose, inertia->moment_kg_m);
    const cw_vec3 spin = cw_unrotate(pose, motion->angular_velocity);
    const cw_vec3 torque = cw_add(cw_apply_tensor(inertia, cw_unrotate(pose, motion->angular_acceleration)),
                                  cw_cross(spin, cw_apply_tensor(inertia, spin)));
    return (wrench){cw_add_scaled(relative_acceleration(motion, moment), motion->acceleration, inertia->mass_kg),
                    cw_add(cw_rotate(pose, torque), cw_cross(moment, motion->acceleration))};
}

void cw_inverse_dynamics(const cw_dynamics *dynamics, const cw_pose *poses, const double *velocity,
                         const double *acceleration, double *efforts) {
    const cw_arm *arm = dynamics->arm;
    body_motion motions[CW_MAX_BODIES];
    wrench wrenches[CW_MAX_BODIES];
    /* Gravity acts as if the base accelerated upward. */
    motions[0] = (body_motion){.acceleration = cw_vec(0, 0, CW_GRAVITY_M_S2)};
    wrenches[0] = (wrench){0};
    for (int b = 1; b < arm->bodies.count; b++) {
        const cw_body *body = &arm->bodies.at[b];
        body_motion motion = motions[body->parent];
        const cw_vec3 joint_velocity = cw_scale(poses[b].z, rate_of(body, velocity));
        const cw_vec3 joint_acceleration = cw_scale(poses[b].z, rate_of(body, acceleration));
        const cw_vec3 coriolis = cw_cross(motion.angular_velocity, joint_velocity);
        motion.acceleration = cw_add(
            motion.acceleration, relative_acceleration(&motion, cw_sub(poses[b].origin, poses[body->parent].origin)));
        if (body->is_prismatic) {
            motion.acceleration = cw_add(motion.acceleration, cw_add_scaled(joint_acceleration, coriolis, 2));
        } else {
            motion.angular_velocity = cw_add(motion.angular_velocity, joint_velocity);
            motion.angular_acceleration = cw_add(motion.angular_acceleration, cw_add(joint_acceleration, coriolis));
        }
        motions[b] = motion;
        wrenches[b] = wrench_for(&dynamics->inertias[b], &poses[b], &motion);
    }
    memset(efforts, 0, (size_t)arm->space.dimension * sizeof *efforts);
    for (int b = arm->bodies.count - 1; b > 0; b--) {
        const cw_body *body = &arm->bodies.at[b];
        const wrench own = wrenches[b];
        const cw_vec3 offset = cw_sub(poses[b].origin, poses[body->parent].origin);
        wrench *parent = &wrenches[body->parent];
        efforts[body->column] += body->multiplier * cw_dot(poses[b].z, body->is_prismatic ? own.force : own.torque);
        parent->force = cw_add(parent->force, own.force);
        parent->torque = cw_add(parent->torque, cw_add(own.torque, cw_cross(offset, own.force)));
    }
}

double cw_link_speed(const cw_arm *arm, int link, const cw_pose *poses, const double *velocity) {
    const cw_vec3 origin = cw_apply(&poses[arm->body_of_link[link]], arm->body_from_link[link].origin);
    cw_vec3 sum = {0};
    for (int b = arm->body_of_link[link]; b > 0; b = arm->bodies.at[b].parent) {
        const cw_body *body = &arm->bodies.at[b];
        const cw_vec3 direction =
            body->is_prismatic ? poses[b].z : cw_cross(poses[b].z, cw_sub(origin, poses[b].origin));
        sum = cw_add_scaled(sum, direction, rate_of(body, velocity));
    }
    return cw_norm(sum);
}
