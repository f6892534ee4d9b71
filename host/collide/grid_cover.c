/* Covers a box or a cylinder by cutting its bounding box into equal cells, and putting a sphere around each. A sphere
 * has an `outer` radius that covers its cell, and an `inner` one that stays inside the shape. `held` is the cell's box.
 * slack_m is how far the spheres may protrude. */
#include "collide/grid_cover.h"

enum { MAX_CELLS = 36 };  /* More fit better, but each costs time in every check. */
#define ROUND_UP 1.000001 /* Covers the rounding of the centres. */

typedef struct grid {
    int counts[3];
    cw_vec3 half_m; /* Half the sides of a cell. */
} grid;

/* A cell that spans a cylinder's whole width needs to cover only the circle, and not the corners. */
static double outer_radius_m(const cw_shape *shape, const grid *cells) {
    const bool is_round = shape->kind == CW_CYLINDER && cells->counts[0] * cells->counts[1] == 1;
    return is_round ? hypot(cells->half_m.x, cells->half_m.z) : cw_norm(cells->half_m);
}

static double protrusion_m(const cw_shape *shape, const grid *cells) {
    return outer_radius_m(shape, cells) - cw_min(cw_min(cells->half_m.x, cells->half_m.y), cells->half_m.z);
}

/* Cuts the cells' longest side again and again, and returns the grid that protruded least. */
static grid choose_grid(const cw_shape *shape, double slack_m) {
    grid cells = {{1, 1, 1}, shape->half_m};
    grid best = cells;
    while (protrusion_m(shape, &best) > slack_m) {
        const int axis = cw_largest_axis(cells.half_m);
        cells.counts[axis]++;
        cells.half_m.at[axis] = shape->half_m.at[axis] / cells.counts[axis];
        if (cells.counts[0] * cells.counts[1] * cells.counts[2] > MAX_CELLS)
            break;
        if (protrusion_m(shape, &cells) < protrusion_m(shape, &best))
            best = cells;
    }
    return best;
}

cw_status cw_make_grid_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry) {
    *geometry = (cw_collision_geometry){.piece = cw_primitive_piece(shape), .bounds = cw_shape_bounds(shape)};
    const grid cells = choose_grid(shape, slack_m);
    for (int cell = 0; cell < cells.counts[0] * cells.counts[1] * cells.counts[2]; cell++) {
        cw_vec3 centre;
        for (int k = 0, rest = cell; k < 3; k++) {
            centre.at[k] = (2 * (rest % cells.counts[k]) + 1) * cells.half_m.at[k] - shape->half_m.at[k];
            rest /= cells.counts[k];
        }
        const double depth_m = -cw_signed_distance(shape, centre);
        CW_PUSH(&geometry->arena, geometry->spheres,
                (cw_sphere){.centre = centre,
                            .outer = ROUND_UP * outer_radius_m(shape, &cells),
                            .inner = depth_m >= 0 ? depth_m : CW_NO_INNER_SPHERE,
                            .held = {cw_sub(centre, cells.half_m), cw_add(centre, cells.half_m)}});
    }
    return CW_OK;
}
