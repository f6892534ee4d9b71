/* Measures penetration depth by walking the scene's BVH with the robot's spheres, at states along an edge. A body is a
 * set of links that move as one, and a cluster is a few neighbouring spheres of one link. The spheres' `outer` radii
 * make them cover the robot. A piece is an obstacle's shape, or a convex part of it. */
#include "sensing/penetration.h"

/* More states along a long edge would find its deepest point better, but the depth only ranks edges. */
enum { MAX_STEPS = 64 };

typedef struct distance_query {
    const cw_shape *shape;
    cw_vec3 centre;
    double distance_m;
} distance_query;

static bool update_distance(const cw_convex *piece, void *user) {
    distance_query *query = user;
    query->distance_m = cw_min(query->distance_m,
                               query->shape->kind == CW_MESH
                                   ? cw_distance(query->centre, cw_nearest_on_triangle(query->centre, piece->corners))
                                   : cw_signed_distance(query->shape, query->centre));
    return false;
}

static double cluster_depth_m(const cw_scene *scene, const cw_cluster_row *cluster, const cw_pose *body,
                              const cw_world_piece *piece) {
    const cw_shape *shape = &scene->world->shapes.at[piece->shape];
    if (shape->kind == CW_SENSED || !scene->tables.checked[cluster->link * scene->tables.count.owners + shape->owner])
        return 0;
    const cw_pose pose = cw_relative(&shape->pose, body);
    double depth_m = 0;
    for (const cw_sphere_row *sphere = scene->tables.spheres + cluster->first_sphere;
         sphere < scene->tables.spheres + cluster->end_sphere; sphere++) {
        distance_query query = {shape, cw_apply(&pose, cw_vec_of(sphere->centre)), INFINITY};
        const cw_bounds near = cw_inflate((cw_bounds){query.centre, query.centre}, sphere->outer);
        cw_visit_pieces(&piece->convex, &near, update_distance, &query);
        depth_m = cw_max(depth_m, sphere->outer - query.distance_m);
    }
    return depth_m;
}

static double body_depth_m(const cw_scene *scene, const cw_body_row *body, const cw_pose *pose) {
    const cw_vec3 centre = cw_apply(pose, cw_vec_of(body->centre));
    double depth_m = 0;
    for (int n = 0; n < scene->solids.nodes.count;) {
        const cw_node_row *node = &scene->solids.nodes.at[n];
        const cw_vec3 out = cw_sub(cw_abs(cw_sub(centre, cw_vec_of(node->centre))), cw_vec_of(node->size));
        const bool meets = out.at[cw_largest_axis(out)] < body->radius;
        /* The nodes are in depth-first order, and `skip` is the first past this subtree. Only a leaf has a solid. */
        n = meets ? n + 1 : node->skip;
        if (!meets || node->solid < 0)
            continue;
        for (int c = body->first_cluster; c < body->end_cluster; c++)
            depth_m =
                cw_max(depth_m, cluster_depth_m(scene, &scene->tables.clusters[c], pose, &scene->pieces[node->solid]));
    }
    return depth_m;
}

double cw_penetration_m(const cw_scene *scene, const double *from, const double *to, int stride) {
    const cw_arm *arm = scene->arm;
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    const int steps = (int)cw_min(ceil(2 * cw_most_travel(arm, &motion) / arm->step_m), MAX_STEPS);
    double depth_m = 0;
    for (int step = stride / 2; step <= steps; step += stride) {
        cw_pose poses[CW_MAX_BODIES];
        cw_body_poses(arm, &motion, step / cw_max(steps, 1), poses);
        for (int b = 1; b < arm->bodies.count; b++)
            depth_m = cw_max(depth_m, body_depth_m(scene, &arm->body_rows.at[b], &poses[b]));
    }
    return depth_m;
}
