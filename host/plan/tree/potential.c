/* Builds a potential over joint space (Barraquand and Latombe, 1991). Each control point is fixed in a link, and its
 * wavefront (a grid of distances in the world) gives its distance to its goal position around the obstacles. The points
 * do not fix every joint, so we add the distance to the goal in joint space. Without a robot, that is all. */
#include "plan/tree/potential.h"

/* The weight of the distance in joint space. More picks the goal's posture among those that put the points in the same
 * places, but pulls against a wavefront that leads around an obstacle. */
#define JOINT_WEIGHT 0.3

cw_status cw_build_potential(const cw_search *search, cw_arena *arena, const double *start, const double *goal,
                             cw_potential *potential) {
    const cw_scene *scene = search->checker.scene;
    *potential = (cw_potential){scene, goal, cw_choose_control_points(scene), .joint_weight = 1};
    const cw_control_points *points = &potential->points;
    if (points->count == 0)
        return CW_OK;
    cw_bounds bounds[CW_MAX_CONTROL_POINTS];
    cw_vec3 goals[CW_MAX_CONTROL_POINTS];
    cw_bound_control_points(scene, points, start, bounds);
    cw_locate_control_points(scene, points, goal, goals);
    double diagonals_m = CW_TINY_LENGTH;
    for (int i = 0; i < points->count; i++) {
        cw_include(&bounds[i], goals[i]);
        CW_TRY(cw_spread_wavefront(search, arena, &points->at[i], &bounds[i], goals[i], &potential->wavefronts[i]));
        diagonals_m += cw_distance(bounds[i].low, bounds[i].high);
    }
    /* Crossing the points' reach counts like crossing the joint space. */
    potential->wavefront_weight = (1 - JOINT_WEIGHT) * cw_space_extent(search->space) / diagonals_m;
    potential->joint_weight = JOINT_WEIGHT;
    return CW_OK;
}

double cw_potential_at(const cw_potential *potential, const double *q) {
    cw_vec3 positions[CW_MAX_CONTROL_POINTS];
    cw_locate_control_points(potential->scene, &potential->points, q, positions);
    double value = potential->joint_weight * cw_shortest_length(&potential->scene->space, q, potential->goal);
    for (int i = 0; i < potential->points.count; i++)
        value += potential->wavefront_weight * cw_wavefront_distance(&potential->wavefronts[i], positions[i]);
    return value;
}
