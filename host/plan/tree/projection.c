/* Projects a state to the mean position of the robot's tips. With no robot, the first three joints stand for that. A
 * tip is a control point on the last link with shapes of a kinematic chain. */
#include "plan/tree/projection.h"

/* Limits the grid, since each search clears all its cells. More would allow smaller cells for short steps. */
enum { MAX_CELLS = 65536 };

static cw_vec3 project(const cw_projection *projection, const double *q) {
    const cw_space *space = &projection->scene->space;
    const int tips = projection->tips.count;
    cw_vec3 positions[CW_MAX_CONTROL_POINTS];
    cw_locate_control_points(projection->scene, &projection->tips, q, positions);
    cw_vec3 mean = {0};
    for (int i = 0; i < tips; i++)
        mean = cw_add_scaled(mean, positions[i], 1.0 / tips);
    for (int i = 0; tips == 0 && i < 3 && i < space->dimension; i++)
        mean.at[i] = space->axes[i].wraps ? cw_wrap_angle(q[i]) : q[i];
    return mean;
}

static cw_bounds bound_projection(const cw_projection *projection, const double *start) {
    const cw_space *space = &projection->scene->space;
    const int tips = projection->tips.count;
    cw_bounds of_tips[CW_MAX_CONTROL_POINTS];
    cw_bound_control_points(projection->scene, &projection->tips, start, of_tips);
    cw_bounds mean = {0};
    for (int i = 0; i < tips; i++) {
        mean.low = cw_add_scaled(mean.low, of_tips[i].low, 1.0 / tips);
        mean.high = cw_add_scaled(mean.high, of_tips[i].high, 1.0 / tips);
    }
    for (int i = 0; tips == 0 && i < 3 && i < space->dimension; i++) {
        mean.low.at[i] = space->axes[i].lower;
        mean.high.at[i] = space->axes[i].upper;
    }
    return mean;
}

cw_projection cw_make_projection(const cw_scene *scene, const double *start, double cell_size) {
    cw_projection projection = {scene, cw_choose_control_points(scene)};
    while (projection.tips.count > 0 && !projection.tips.at[projection.tips.count - 1].is_tip)
        projection.tips.count--;
    const cw_bounds bounds = bound_projection(&projection, start);
    const double share = cw_min(cell_size / (cw_space_extent(&scene->space) + CW_TINY_LENGTH), 1);
    projection.lattice = cw_lattice_over(&bounds, share * cw_distance(bounds.low, bounds.high), MAX_CELLS);
    return projection;
}

int cw_cell_of(const cw_projection *projection, const double *q) {
    const cw_vec3 at = cw_lattice_coordinates(&projection->lattice, project(projection, q));
    return cw_vertex_index(&projection->lattice, (int)cw_round(at.x), (int)cw_round(at.y), (int)cw_round(at.z));
}
