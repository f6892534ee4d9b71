/* The hull test in floats multiplies only the joints between the two bodies of a pair. So two links that are near each
 * other in the chain get a far smaller allowance than the whole arm needs. docs/proof.md derives these constants. A
 * body is a set of links that move as one. An allowance is a distance that is added to the margin to cover rounding. */
#include "collide/float_allowance.h"

/* The error of a joint's pose, as a fraction of the distance to the point that it moves. */
#define ROUNDING_PER_JOINT 6e-6
/* The error of a shape's pose and points, as a fraction of their distance from the body's frame. */
#define ROUNDING_OF_SHAPE 2e-6

/* More than the exact test in doubles ever asks for, so that it would accept all that the floats accept. */
#define ABOVE_DOUBLES_M 1e-5

static double body_extent_m(const cw_arm *arm, int body) {
    const cw_body_row *row = &arm->body_rows.at[body];
    return cw_norm(cw_vec_of(row->centre)) + cw_max(row->radius, 0);
}

/* Goes from the moving body toward the reference body, so that the distance to the moving points adds up. The pair's
 * terms are the joints between the two. */
static double rounding_of_joints_m(const cw_arm *arm, const cw_pair_row *pair) {
    double distance_m = body_extent_m(arm, pair->moving_body);
    double sum_m = 0;
    for (int t = pair->end_term - 1; t >= pair->first_term; t--) {
        const cw_body *body = &arm->bodies.at[arm->terms.at[t].body];
        distance_m += cw_norm(body->origin.origin);
        distance_m += body->is_prismatic ? cw_max(fabs(body->least), fabs(body->most)) : 0;
        sum_m += ROUNDING_PER_JOINT * distance_m;
    }
    return sum_m + 2 * ROUNDING_OF_SHAPE * distance_m;
}

void cw_find_float_allowances(const cw_arm *arm, float *allowances_m) {
    double shape_offset_m = 0;
    for (int s = 0; s < arm->robot->shapes.count; s++)
        shape_offset_m = cw_max(shape_offset_m, cw_norm(arm->body_from_shape[s].origin));
    for (int p = 0; p < arm->pairs.count; p++) {
        const cw_pair_row *pair = &arm->pairs.at[p];
        const double reference_m = p < arm->world_pair_count ? 0 : body_extent_m(arm, pair->reference_body);
        /* exact_scale is at least 1, and grows with the largest mesh, as the rounding of the exact test does. */
        allowances_m[p] =
            (float)(rounding_of_joints_m(arm, pair) + ROUNDING_OF_SHAPE * (2 * shape_offset_m + reference_m) +
                    ABOVE_DOUBLES_M * arm->exact_scale);
    }
}
