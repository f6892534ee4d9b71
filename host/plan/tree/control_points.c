/* Chooses control points on the robot's links (Barraquand and Latombe, 1991), and lays a lattice over their reach. A
 * body is a set of links that move as one. */
#include "plan/tree/control_points.h"
#include "collide/arm_motion.h"

enum {
    BODIES_PER_POINT = 2, /* Neighbouring bodies move much alike, so a point on each would add little. */
    BOUND_SAMPLES = 256   /* More find the rim of a point's reach better, but delay the search. */
};

#define CENTRE_PREFERENCE 0.5 /* A sphere's distance from the body's centre counts this much against its radius. */
/* The factor by which the spacing grows until the lattice fits. Nearer to 1 uses more of the allowed vertices, but
 * takes more iterations. */
#define SPACING_GROWTH 1.03
#define MIN_SPACING_M 1e-6 /* For a point that does not move. */

/* Puts the point at the centre of a large inner sphere (one that lies inside the link) near the middle of the body.
 * Returns false if no link of the body is checked against the world. */
static bool place_point(const cw_arm *arm, int body, cw_control_point *point) {
    const cw_body_row *row = &arm->body_rows.at[body];
    double best = -INFINITY;
    /* A cluster is a few neighbouring spheres of one link. */
    for (int c = row->first_cluster; c < row->end_cluster; c++) {
        const cw_cluster_row *cluster = &arm->clusters.at[c];
        for (int s = cluster->first_sphere; s < cluster->end_sphere && arm->meets_world[cluster->link]; s++) {
            const cw_vec3 centre = cw_vec_of(arm->spheres.at[s].centre);
            const double radius_m = cw_max(arm->spheres.at[s].inner, 0);
            const double score = radius_m - CENTRE_PREFERENCE * cw_distance(centre, cw_vec_of(row->centre));
            if (score <= best)
                continue;
            best = score;
            *point = (cw_control_point){body, cluster->link, centre, radius_m};
        }
    }
    return best > -INFINITY;
}

cw_control_points cw_choose_control_points(const cw_scene *scene) {
    const cw_arm *arm = scene->arm;
    cw_control_points points = {0};
    if (!arm)
        return points;
    /* A body's height is the number of bodies with shapes on the longest chain beyond it. */
    int heights[CW_MAX_BODIES] = {0};
    for (int b = arm->bodies.count - 1; b > 0; b--) {
        const int above = heights[b] + place_point(arm, b, &(cw_control_point){0});
        if (above > heights[arm->bodies.at[b].parent])
            heights[arm->bodies.at[b].parent] = above;
    }
    for (int height = 0; height < heights[0]; height += BODIES_PER_POINT)
        for (int b = arm->bodies.count - 1; b > 0 && points.count < CW_MAX_CONTROL_POINTS; b--)
            if (heights[b] == height && place_point(arm, b, &points.at[points.count]))
                points.at[points.count++].is_tip = height == 0;
    return points;
}

void cw_locate_control_points(const cw_scene *scene, const cw_control_points *points, const double *q,
                              cw_vec3 *positions_world_m) {
    cw_pose bodies[CW_MAX_BODIES];
    if (points->count > 0)
        cw_poses_at(scene->arm, q, bodies);
    for (int i = 0; i < points->count; i++)
        positions_world_m[i] = cw_apply(&bodies[points->at[i].body], points->at[i].position_body_m);
}

void cw_bound_control_points(const cw_scene *scene, const cw_control_points *points, const double *q,
                             cw_bounds *bounds) {
    cw_vec3 positions[CW_MAX_CONTROL_POINTS];
    cw_locate_control_points(scene, points, q, positions);
    for (int i = 0; i < points->count; i++)
        bounds[i] = (cw_bounds){positions[i], positions[i]};
    cw_random random = {0}; /* The bounds belong to the robot, so they do not depend on the seed. */
    for (int k = 0; k < BOUND_SAMPLES && points->count > 0; k++) {
        double sample[CW_MAX_JOINTS];
        cw_sample_uniform(&scene->space, &random, sample);
        cw_locate_control_points(scene, points, sample, positions);
        for (int i = 0; i < points->count; i++)
            cw_include(&bounds[i], positions[i]);
    }
}

/* The vertices stay within the bounds, so that none lies beyond the end of a wall that closes the robot's reach. */
cw_lattice cw_lattice_over(const cw_bounds *bounds, double min_spacing_m, int max_vertices) {
    const cw_vec3 size = cw_sub(bounds->high, bounds->low);
    cw_lattice lattice = {.spacing_m = cw_max(min_spacing_m, MIN_SPACING_M)};
    while (floor(1 + size.x / lattice.spacing_m) * floor(1 + size.y / lattice.spacing_m) *
               floor(1 + size.z / lattice.spacing_m) >
           max_vertices)
        lattice.spacing_m *= SPACING_GROWTH;
    for (int k = 0; k < 3; k++) {
        lattice.counts[k] = (int)floor(1 + size.at[k] / lattice.spacing_m);
        lattice.low_m.at[k] = cw_centre(bounds).at[k] - lattice.spacing_m * (lattice.counts[k] - 1) / 2;
    }
    return lattice;
}
