/* Merges the spheres that enclose an arm into fewer, larger ones (a coarse cover), and sweeps those along edges. A body
 * is a set of links that move as one. A cluster is a group of nearby spheres of one link, and `outer` is the radius at
 * which the spheres cover it. */
#include "sensing/robot_spheres.h"

/* Longer edges take longer steps, and so get larger spheres. */
enum { MAX_SWEEP_STEPS = 256 };

static cw_robot_sphere enclose(cw_robot_sphere a, cw_robot_sphere b) {
    const double apart_m = cw_distance(a.centre, b.centre);
    if (apart_m <= fabs(a.radius_m - b.radius_m))
        return a.radius_m > b.radius_m ? a : b;
    const double radius_m = (apart_m + a.radius_m + b.radius_m) / 2;
    return (cw_robot_sphere){cw_add_scaled(a.centre, cw_sub(b.centre, a.centre), (radius_m - a.radius_m) / apart_m),
                             radius_m, a.link};
}

/* The spheres of one link lie together, at the end of the cover. */
static cw_status add_sphere(cw_arena *arena, cw_robot_sphere sphere, double slack_m, cw_robot_spheres *cover) {
    for (int i = cover->count - 1; i >= 0 && cover->at[i].link == sphere.link; i--) {
        const cw_robot_sphere both = enclose(cover->at[i], sphere);
        if (both.radius_m <= cw_max(sphere.radius_m + slack_m, cover->at[i].radius_m)) {
            cover->at[i] = both;
            return CW_OK;
        }
    }
    CW_PUSH(arena, *cover, sphere);
    return CW_OK;
}

cw_status cw_cover_links(cw_arena *arena, const cw_checker *checker, double slack_m, cw_robot_spheres *cover) {
    const cw_arm *arm = checker->scene->arm;
    for (int b = 1; b < arm->bodies.count; b++) {
        /* lane_allowance_m covers the rounding of the SIMD kernels. */
        const double margin_m = checker->options.margin_m + arm->bodies.at[b].padding_m + arm->lane_allowance_m;
        for (int c = arm->body_rows.at[b].first_cluster; c < arm->body_rows.at[b].end_cluster; c++) {
            const cw_cluster_row *cluster = &arm->clusters.at[c];
            for (int s = cluster->first_sphere; s < cluster->end_sphere; s++) {
                const cw_sphere_row *row = &arm->spheres.at[s];
                const cw_robot_sphere sphere = {cw_vec_of(row->centre), row->outer + margin_m, cluster->link};
                CW_TRY(add_sphere(arena, sphere, slack_m, cover));
            }
        }
    }
    return CW_OK;
}

cw_status cw_place_spheres(cw_arena *arena, const cw_arm *arm, const cw_robot_spheres *cover, const cw_pose *poses,
                           cw_robot_spheres *placed) {
    CW_RESERVE(arena, *placed, (size_t)placed->count + cover->count);
    for (int i = 0; i < cover->count; i++) {
        cw_robot_sphere sphere = cover->at[i];
        sphere.centre = cw_apply(&poses[arm->body_of_link[sphere.link]], sphere.centre);
        placed->at[placed->count++] = sphere;
    }
    return CW_OK;
}

cw_status cw_sweep_spheres(cw_arena *arena, const cw_arm *arm, const cw_robot_spheres *cover, const double *from,
                           const double *to, double step_m, cw_robot_spheres *swept) {
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    const int steps = (int)cw_clamp(ceil(cw_most_travel(arm, &motion) / step_m), 1, MAX_SWEEP_STEPS);
    double sags_m[CW_MAX_BODIES] = {0};
    for (const cw_pair_row *pair = arm->pairs.at; pair < arm->pairs.at + arm->world_pair_count; pair++)
        sags_m[pair->moving_body] = cw_pair_sag(arm, pair, &motion) / (steps * steps);
    swept->count = 0;
    for (int step = 0; step <= steps; step++) {
        cw_pose poses[CW_MAX_BODIES];
        cw_body_poses(arm, &motion, (double)step / steps, poses);
        CW_TRY(cw_place_spheres(arena, arm, cover, poses, swept));
    }
    /* Each sphere is replaced by one that encloses its straight motion to the next step. A point of the link strays
     * from its own chord by at most sags_m, and that chord stays within the sphere's radius of the centre's chord. */
    swept->count -= cover->count;
    for (int i = 0; i < swept->count; i++) {
        cw_robot_sphere *sphere = &swept->at[i];
        const cw_vec3 next = swept->at[i + cover->count].centre;
        sphere->radius_m += cw_distance(sphere->centre, next) / 2 + sags_m[arm->body_of_link[sphere->link]];
        sphere->centre = cw_middle(sphere->centre, next);
    }
    return CW_OK;
}

cw_bounds cw_bounds_of_spheres(const cw_robot_sphere *spheres, int count) {
    cw_bounds bounds = cw_empty_bounds();
    for (int i = 0; i < count; i++)
        cw_include_bounds(&bounds, cw_inflate((cw_bounds){spheres[i].centre, spheres[i].centre}, spheres[i].radius_m));
    return bounds;
}
