/* Moves inertias between frames, and finds those of simple solids. */
#include "model/inertia.h"

/* This is the parallel axis theorem, for a part whose centre of mass need not be at its origin. */
void cw_add_inertia(cw_inertia *whole, const cw_pose *whole_from_part, const cw_inertia *part) {
    const cw_vec3 offset = whole_from_part->origin;
    const cw_vec3 moment = cw_rotate(whole_from_part, part->moment_kg_m);
    const cw_vec3 moved_moment = cw_add_scaled(moment, offset, part->mass_kg);
    for (int k = 0; k < 3; k++) {
        const cw_vec3 axis = cw_vec(k == 0, k == 1, k == 2);
        const cw_vec3 rotated = cw_rotate(whole_from_part, cw_apply_tensor(part, cw_unrotate(whole_from_part, axis)));
        const cw_vec3 shift =
            cw_add(cw_cross(moved_moment, cw_cross(axis, offset)), cw_cross(offset, cw_cross(axis, moment)));
        whole->tensor_kg_m2[k] = cw_add(whole->tensor_kg_m2[k], cw_add(rotated, shift));
    }
    whole->mass_kg += part->mass_kg;
    whole->moment_kg_m = cw_add(whole->moment_kg_m, moved_moment);
}

double cw_shape_volume_m3(const cw_shape *shape) {
    const cw_bounds bounds = cw_shape_bounds(shape);
    if (shape->kind == CW_SPHERE)
        return cw_volume(&bounds) * CW_PI / 6;
    return cw_volume(&bounds) * (shape->kind == CW_CYLINDER ? CW_PI / 4 : 1);
}

/* The mean of a coordinate's square over the solid, as a share of the squared half size along that axis. */
static cw_vec3 mean_square_shares(cw_shape_kind kind) {
    if (kind == CW_SPHERE)
        return cw_vec(1.0 / 5, 1.0 / 5, 1.0 / 5);
    return kind == CW_CYLINDER ? cw_vec(1.0 / 4, 1.0 / 4, 1.0 / 3) : cw_vec(1.0 / 3, 1.0 / 3, 1.0 / 3);
}

cw_inertia cw_shape_inertia(const cw_shape *shape, double mass_kg) {
    const cw_bounds bounds = cw_shape_bounds(shape);
    const cw_vec3 half = cw_half(&bounds);
    cw_vec3 squares = mean_square_shares(shape->kind);
    for (int k = 0; k < 3; k++)
        squares.at[k] *= half.at[k] * half.at[k];
    cw_inertia centred = {.mass_kg = mass_kg};
    for (int k = 0; k < 3; k++)
        centred.tensor_kg_m2[k].at[k] = mass_kg * (squares.at[(k + 1) % 3] + squares.at[(k + 2) % 3]);
    cw_pose centre = cw_identity();
    centre.origin = cw_centre(&bounds);
    cw_inertia inertia = {0};
    cw_add_inertia(&inertia, &centre, &centred);
    return inertia;
}
