/* Finds the narrow gaps of a state and their gradients. It walks the same tables as the collision kernel, from pairs of
 * bodies down to spheres, but for one state, and keeps directions as well as distances. A body is a set of links that
 * move as one. A cluster is a group of nearby spheres of one link, and `outer` is the radius at which the spheres cover
 * it. A solid is what they are tested against: a shape, or the box around part of a mesh. */
#include "collide/clearance_gradients.h"
#include "collide/arm_motion.h"
#include "collide/solid_distance.h"

/* A squared offset. A sphere whose centre is in the solid has no direction to leave by. */
#define MIN_OFFSET2_M2 1e-18

typedef struct gap_search {
    const cw_scene *scene;
    const double *q;
    cw_pose bodies[CW_MAX_BODIES];
    cw_clearance_gradients *gradients;

    /* These describe the pair that is being searched. */
    const cw_pair_row *pair;
    bool is_self;
    double limit_m;
} gap_search;

/* The sphere of a cluster that is nearest to a solid. The vectors are in the solid's frame. */
typedef struct nearest_sphere {
    const cw_sphere_row *sphere; /* NULL if none is within the limit. */
    double gap_m;
    cw_vec3 centre, offset;
} nearest_sphere;

/* A floating joint's quaternion r changes at (w, 0) r / 2 under the angular velocity w. So a torque t, in the joint's
 * frame, is the gradient 2 (t, 0) r. */
static void add_quaternion_gradient(const gap_search *search, const cw_body *body, cw_vec3 torque_world,
                                    float *of_joint) {
    const cw_vec3 torque = cw_unrotate(&body->origin, cw_unrotate(&search->bodies[body->parent], torque_world));
    const double *rotation = search->q + body->column;
    const cw_vec3 vector = cw_vec(rotation[0], rotation[1], rotation[2]);
    const cw_vec3 product = cw_add_scaled(cw_cross(torque, vector), torque, rotation[3]);
    for (int k = 0; k < 3; k++)
        of_joint[body->column + k] += (float)(2 * product.at[k]);
    of_joint[body->column + 3] -= (float)(2 * cw_dot(torque, vector));
}

/* Adds how fast each joint moves a point of the body along the normal. This is the Jacobian's transpose times the
 * normal. A floating joint's rotation is modelled by several bodies, which slerp_joint_number counts from 1; it is 0
 * for all others. */
static void add_chain_gradient(const gap_search *search, int last_body, cw_vec3 point_world, cw_vec3 normal_world,
                               float *of_joint) {
    const cw_body *bodies = search->scene->arm->bodies.at;
    for (int b = last_body; b > 0; b = bodies[b].parent) {
        const cw_pose *pose = &search->bodies[b];
        const cw_vec3 torque = cw_cross(cw_sub(point_world, pose->origin), normal_world);
        if (bodies[b].slerp_joint_number == CW_FIRST_SLERP_JOINT)
            add_quaternion_gradient(search, &bodies[b], torque, of_joint);
        if (!bodies[b].slerp_joint_number)
            of_joint[bodies[b].column] +=
                (float)(bodies[b].multiplier * cw_dot(pose->z, bodies[b].is_prismatic ? normal_world : torque));
    }
}

/* Returns the entry in which to store a gap. If the list is full, that is the widest gap's entry, or NULL if the new
 * gap is no narrower. */
static cw_clearance_gradient *room_for(cw_clearance_gradients *gradients, double gap_m) {
    if (gradients->count < CW_MAX_GRADIENTS)
        return &gradients->at[gradients->count++];
    cw_clearance_gradient *widest = gradients->at;
    for (int i = 1; i < gradients->count; i++)
        if (gradients->at[i].gap_m > widest->gap_m)
            widest = &gradients->at[i];
    return widest->gap_m > gap_m ? widest : NULL;
}

static void add_gradient(gap_search *search, const cw_solid_row *solid, const nearest_sphere *nearest) {
    const cw_pair_row *pair = search->pair;
    cw_clearance_gradient *gradient = room_for(search->gradients, nearest->gap_m - pair->padding);
    if (!gradient)
        return;
    const cw_pose solid_from_reference = cw_solid_from_reference(solid);
    const cw_vec3 normal_world =
        cw_rotate(&search->bodies[pair->reference_body], cw_unrotate(&solid_from_reference, cw_unit(nearest->offset)));
    const cw_vec3 point_world = cw_apply(&search->bodies[pair->moving_body], cw_vec_of(nearest->sphere->centre));
    gradient->gap_m = nearest->gap_m - pair->padding;
    gradient->is_self = search->is_self;
    memset(gradient->of_joint, 0, (size_t)search->scene->space.dimension * sizeof *gradient->of_joint);
    add_chain_gradient(search, pair->moving_body, point_world, normal_world, gradient->of_joint);
    add_chain_gradient(search, pair->reference_body, point_world, cw_scale(normal_world, -1), gradient->of_joint);
}

static bool is_within(const gap_search *search, const cw_solid_row *solid, cw_vec3 centre, double radius_m) {
    const double distance_m = radius_m + search->limit_m;
    const cw_vec3 offset = cw_offset_from_solid(search->scene, solid, centre, distance_m);
    return cw_dot(offset, offset) < distance_m * distance_m;
}

static nearest_sphere find_nearest_sphere(const gap_search *search, const cw_cluster_row *cluster,
                                          const cw_solid_row *solid, const cw_pose *solid_from_body) {
    nearest_sphere nearest = {.gap_m = search->limit_m};
    for (int s = cluster->first_sphere; s < cluster->end_sphere; s++) {
        const cw_sphere_row *sphere = &search->scene->tables.spheres[s];
        const cw_vec3 centre = cw_apply(solid_from_body, cw_vec_of(sphere->centre));
        const double to_beat_m = nearest.gap_m + sphere->outer;
        const cw_vec3 offset = cw_offset_from_solid(search->scene, solid, centre, to_beat_m);
        if (to_beat_m > 0 && cw_dot(offset, offset) < to_beat_m * to_beat_m)
            nearest = (nearest_sphere){sphere, cw_norm(offset) - sphere->outer, centre, offset};
    }
    return nearest;
}

/* A mesh part lies within both its box and its spheres, so the wider of the two gaps is the better estimate. */
static void widen_by_part_spheres(const gap_search *search, const cw_solid_row *part, nearest_sphere *nearest) {
    nearest_sphere by_spheres = *nearest;
    by_spheres.gap_m = INFINITY;
    for (int s = part->first_sphere; s < part->end_sphere; s++) {
        const cw_sphere_row *sphere = &search->scene->tables.spheres[s];
        const cw_vec3 offset = cw_sub(nearest->centre, cw_vec_of(sphere->centre));
        const double gap_m = cw_norm(offset) - sphere->outer - nearest->sphere->outer;
        if (gap_m < by_spheres.gap_m) {
            by_spheres.gap_m = gap_m;
            by_spheres.offset = offset;
        }
    }
    if (by_spheres.gap_m > nearest->gap_m)
        *nearest = by_spheres;
}

static void search_solid(gap_search *search, const cw_solid_row *solid, const cw_pose *solid_from_body) {
    const cw_tables *tables = &search->scene->tables;
    const cw_body_row *body = &tables->bodies[search->pair->moving_body];
    for (int c = body->first_cluster; c < body->end_cluster; c++) {
        const cw_cluster_row *cluster = &tables->clusters[c];
        if (!tables->checked[cluster->link * tables->count.owners + solid->owner] ||
            !is_within(search, solid, cw_apply(solid_from_body, cw_vec_of(cluster->centre)), cluster->radius))
            continue;
        nearest_sphere nearest = find_nearest_sphere(search, cluster, solid, solid_from_body);
        if (nearest.sphere && solid->kind == CW_SOLID_MESH_PART)
            widen_by_part_spheres(search, solid, &nearest);
        if (nearest.sphere && nearest.gap_m < search->limit_m &&
            cw_dot(nearest.offset, nearest.offset) > MIN_OFFSET2_M2)
            add_gradient(search, solid, &nearest);
    }
}

/* Traverses the AABB tree of the world, or of the reference body, with the moving body's bounding sphere. */
static void search_pair(gap_search *search) {
    const cw_tables *tables = &search->scene->tables;
    const cw_pair_row *pair = search->pair;
    const cw_body_row *body = &tables->bodies[pair->moving_body];
    const cw_pose *reference = &search->bodies[pair->reference_body];
    const cw_pose *moving = &search->bodies[pair->moving_body];
    const cw_vec3 centre = cw_unapply(reference, cw_apply(moving, cw_vec_of(body->centre)));
    const double radius_m = body->radius + search->limit_m;
    for (int n = pair->first_node; n < pair->end_node;) {
        const cw_node_row *node = &(search->is_self ? tables->self_nodes : tables->world_nodes)[n];
        const cw_vec3 offset = cw_offset_from_box(cw_vec_of(node->size), cw_sub(centre, cw_vec_of(node->centre)));
        const bool overlaps = cw_dot(offset, offset) < radius_m * radius_m;
        n = overlaps ? n + 1 : node->skip;
        if (!overlaps || node->solid < 0)
            continue;
        const cw_solid_row *solid = &(search->is_self ? tables->self_solids : tables->world_solids)[node->solid];
        const cw_pose solid_from_reference = cw_solid_from_reference(solid);
        if (!is_within(search, solid, cw_apply(&solid_from_reference, centre), body->radius))
            continue;
        const cw_pose reference_from_body = cw_relative(reference, moving);
        const cw_pose solid_from_body = cw_compose(&solid_from_reference, &reference_from_body);
        search_solid(search, solid, &solid_from_body);
    }
}

void cw_find_clearance_gradients(const cw_scene *scene, const double *q, const double limits_m[2],
                                 cw_clearance_gradients *gradients) {
    gap_search search;
    search.scene = scene;
    search.q = q;
    search.gradients = gradients;
    cw_poses_at(scene->arm, q, search.bodies);
    gradients->count = 0;
    for (int p = 0; p < scene->tables.count.pairs; p++) {
        search.pair = &scene->tables.pairs[p];
        search.is_self = p >= scene->tables.count.world_pairs;
        search.limit_m = limits_m[search.is_self] + search.pair->padding;
        search_pair(&search);
    }
}
