/* Squared distances from points to solids, in the solid's own frame; 0 inside. A `lanes` holds a float for each SIMD
 * lane, and a `points` holds three of those. `size` is half the sides of the solid's bounding box, and a cylinder,
 * capsule or cone runs along z. A triangle's corners are (0, 0), (size.x, 0) and (size.y, size.z), at z = 0. */
#ifndef CW_KERNELS_DISTANCE_H
#define CW_KERNELS_DISTANCE_H

#include "kinematics.h"

#define TINY_LENGTH2 1e-30F /* Prevents a division by zero for a side of no length. */
#define OUTSIDE_SCALE 1e18F /* Makes almost any positive number exceed any squared distance. */

/* Returns the squared distance from x to the interval from -half_size to half_size. */
INLINE lanes beyond2(lanes x, lanes half_size) { return lanes_square(lanes_positive(lanes_abs(x) - half_size)); }

INLINE lanes box_distance2(points p, points size) {
    return beyond2(p.x, size.x) + beyond2(p.y, size.y) + beyond2(p.z, size.z);
}

INLINE lanes sphere_distance2(points p, points size) { return beyond2(lanes_sqrt(norm2(p)), size.x); }

INLINE lanes cylinder_distance2(points p, points size) {
    return beyond2(lanes_sqrt(p.x * p.x + p.y * p.y), size.x) + beyond2(p.z, size.z);
}

/* Returns the squared distance from (x, y) to the segment from the origin to (a, b). */
INLINE lanes side_distance2(lanes x, lanes y, lanes a, lanes b) {
    const lanes along = lanes_min(lanes_positive(lanes_divide(x * a + y * b, a * a + b * b + TINY_LENGTH2)), splat(1));
    return lanes_square(x - along * a) + lanes_square(y - along * b);
}

INLINE lanes triangle_distance2(points p, points size) {
    const lanes base = size.x;
    const lanes apex_x = size.y;
    const lanes apex_y = size.z;
    const lanes past_ends2 = beyond2(p.x - 0.5F * base, 0.5F * base);
    const lanes to_sides2 =
        lanes_min(past_ends2 + p.y * p.y, lanes_min(side_distance2(p.x, p.y, apex_x, apex_y),
                                                    side_distance2(p.x - base, p.y, apex_x - base, apex_y)));
    /* This is positive outside a side, and is then scaled to exceed any distance, which avoids a branch. A point so
     * near a side that the scaling falls short is reported nearer than it is, which is safe. */
    const lanes outside =
        lanes_max(-p.y, lanes_max(p.y * apex_x - p.x * apex_y, (p.x - base) * apex_y + p.y * (base - apex_x)));
    const lanes in_plane2 = lanes_min(to_sides2, lanes_positive(outside) * OUTSIDE_SCALE);
    /* A triangle with no area has no sides to be outside of, but its bounding rectangle still holds. */
    return lanes_max(in_plane2, past_ends2 + beyond2(p.y - 0.5F * apex_y, 0.5F * apex_y)) + p.z * p.z;
}

INLINE lanes capsule_distance2(points p, points size) {
    return beyond2(lanes_sqrt(p.x * p.x + p.y * p.y + beyond2(p.z, size.z - size.x)), size.x);
}

/* In the half plane through the axis and the point, a cone is a triangle. Its origin here is the cone's rim. */
INLINE lanes cone_distance2(points p, points size) {
    const lanes out = lanes_sqrt(p.x * p.x + p.y * p.y) - size.x;
    const lanes up = p.z + size.z;
    const lanes to_sides2 =
        lanes_min(lanes_square(lanes_positive(out)) + up * up, side_distance2(out, up, -size.x, 2 * size.z));
    const lanes outside = lanes_max(-up, 2 * size.z * out + size.x * up);
    /* A cone with no volume has no sides to be outside of, but its bounding cylinder still holds. */
    return lanes_max(lanes_min(to_sides2, lanes_positive(outside) * OUTSIDE_SCALE),
                     lanes_square(lanes_positive(out)) + beyond2(p.z, size.z));
}

INLINE points divided(points p, points size) {
    return make_points(lanes_divide(p.x, size.x), lanes_divide(p.y, size.y), lanes_divide(p.z, size.z));
}

/* The distance to an ellipsoid has no closed form. The ray from its centre to the point leaves it at p / scale, and the
 * tangent plane there is never farther than the ellipsoid. Nor is its box, which is the better bound beside a flat one.
 */
INLINE lanes ellipsoid_least_distance2(points p, points size) {
    const points unit = divided(p, size);
    const lanes scale = lanes_sqrt(norm2(unit));
    const lanes slope = lanes_sqrt(norm2(divided(unit, size)) + TINY_LENGTH2);
    return lanes_max(lanes_square(lanes_positive(scale - 1) * lanes_divide(scale, slope)), box_distance2(p, size));
}

/* The point at which that ray leaves the ellipsoid is never nearer than the ellipsoid. */
INLINE lanes ellipsoid_most_distance2(points p, points size) {
    const lanes scale = lanes_max(lanes_sqrt(norm2(divided(p, size))), splat(1));
    return norm2(p) * lanes_square(lanes_divide(scale - 1, scale));
}

INLINE lanes rare_distance2(int kind, points p, points size) {
    if (kind == CW_SOLID_CAPSULE)
        return capsule_distance2(p, size);
    return kind == CW_SOLID_CONE ? cone_distance2(p, size) : ellipsoid_least_distance2(p, size);
}

/* For an ellipsoid this is only a lower bound. Inlining is forced, since otherwise some drivers test the kind again for
 * every sphere. */
__attribute__((always_inline)) INLINE lanes solid_distance2(int kind, points p, points size) {
    if (kind == CW_SOLID_SPHERE)
        return sphere_distance2(p, size);
    if (kind == CW_SOLID_CYLINDER)
        return cylinder_distance2(p, size);
    if (kind == CW_SOLID_TRIANGLE)
        return triangle_distance2(p, size);
    if (kind >= CW_SOLID_CAPSULE)
        return rare_distance2(kind, p, size);
    return box_distance2(p, size);
}

#endif
