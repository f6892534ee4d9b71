/* Distances from points to primitives, and primitives that are resized or that stand in for a plane. */
#include "geometry/shape.h"

/* Shorter lengths are raised to this, which keeps divisions finite and changes no distance by more than this. */
#define LEAST_LENGTH_M 1e-12
/* Each bisection takes the square root of the ratio of two bounds. This many bring the largest ratio, 1e36, down to a
 * double's rounding error. */
enum { BISECTIONS = 60 };

/* The distance to a box, from how far the point is beyond each pair of its sides. */
static double distance_beyond(cw_vec3 out) {
    const double most = out.at[cw_largest_axis(out)];
    return most <= 0 ? most : cw_norm(cw_vec(cw_max(out.x, 0), cw_max(out.y, 0), cw_max(out.z, 0)));
}

/* In the half plane through the axis and the point, a cone is a triangle. */
static double cone_distance(cw_vec3 half, cw_vec3 point) {
    const cw_vec3 p = cw_vec(hypot(point.x, point.y), 0, point.z);
    const cw_vec3 rim = cw_vec(half.x, 0, -half.z);
    const double distance = cw_min(cw_distance(p, cw_nearest_on_segment(p, rim, cw_vec(0, 0, -half.z))),
                                   cw_distance(p, cw_nearest_on_segment(p, rim, cw_vec(0, 0, half.z))));
    const bool is_inside = fabs(p.z) < half.z && 2 * half.z * p.x < half.x * (half.z - p.z);
    return is_inside ? -distance : distance;
}

/* For semi-axes a and a point p, the nearest point of the surface is a_i^2 p_i / (a_i^2 + t), for the one t above
 * -a_min^2 that puts it on the surface (Eberly, "Distance from a Point to an Ellipse, an Ellipsoid, or a
 * Hyperellipsoid"). This bisects u = t + a_min^2. */
static double ellipsoid_distance(cw_vec3 half, cw_vec3 point) {
    cw_vec3 a, p, weighted;
    for (int k = 0; k < 3; k++) {
        a.at[k] = cw_max(half.at[k], LEAST_LENGTH_M);
        p.at[k] = cw_max(fabs(point.at[k]), LEAST_LENGTH_M);
        weighted.at[k] = a.at[k] * p.at[k];
    }
    const int shortest = cw_largest_axis(cw_scale(a, -1));
    const double least2 = a.at[shortest] * a.at[shortest];
    double low = weighted.at[shortest];
    double high = cw_norm(weighted);
    cw_vec3 on_sphere = {0};
    for (int i = 0; i < BISECTIONS; i++) {
        const double u = sqrt(low * high);
        for (int k = 0; k < 3; k++)
            on_sphere.at[k] = weighted.at[k] / (u + (a.at[k] * a.at[k] - least2));
        *(cw_dot(on_sphere, on_sphere) > 1 ? &low : &high) = u;
    }
    const double distance = cw_distance(p, cw_vec(a.x * on_sphere.x, a.y * on_sphere.y, a.z * on_sphere.z));
    return high < least2 ? -distance : distance;
}

double cw_signed_distance(const cw_shape *shape, cw_vec3 point) {
    const cw_vec3 half = shape->half_m;
    switch (shape->kind) {
    case CW_SPHERE:
        return cw_norm(point) - half.x;
    case CW_CYLINDER:
        return distance_beyond(
            cw_vec(sqrt(point.x * point.x + point.y * point.y) - half.x, -INFINITY, fabs(point.z) - half.z));
    case CW_CAPSULE:
        return cw_norm(cw_vec(point.x, point.y, cw_max(fabs(point.z) - (half.z - half.x), 0))) - half.x;
    case CW_CONE:
        return cone_distance(half, point);
    case CW_ELLIPSOID:
        return ellipsoid_distance(half, point);
    default:
        return distance_beyond(cw_sub(cw_abs(point), half));
    }
}

/* Moving each face of a cone outward gives a similar cone. A sharp one would grow far beyond its tip or its rim, so it
 * becomes a cylinder if that is smaller. */
static void pad_cone(cw_shape *cone, double padding_m) {
    const cw_vec3 half = cone->half_m;
    const double slant_m = hypot(half.x, 2 * half.z);
    const double inradius_m = half.x > 0 && half.z > 0 ? 2 * half.z * half.x / (half.x + slant_m) : 0;
    const cw_vec3 grown = cw_scale(half, 1 + padding_m / cw_max(inradius_m, LEAST_LENGTH_M));
    const cw_vec3 cylinder = cw_add(half, cw_vec(padding_m, padding_m, padding_m));
    if (inradius_m > LEAST_LENGTH_M && grown.x * grown.x * grown.z < 3 * cylinder.x * cylinder.x * cylinder.z) {
        cone->pose.origin = cw_add_scaled(cone->pose.origin, cone->pose.z, grown.z - half.z - padding_m);
        cone->half_m = grown;
    } else {
        cone->kind = CW_CYLINDER;
        cone->half_m = cylinder;
    }
}

/* Adding the padding p to each semi-axis a would not cover all points within p of the ellipsoid. The squared semi-axes
 * (1 + p / m) a^2 + (1 + m / p) p^2 do, for any m above 0. Taking the mean semi-axis as m makes them exact for a
 * sphere. */
static void pad_ellipsoid(cw_vec3 *half, double padding_m) {
    const double mean_m = cw_max((half->x + half->y + half->z) / 3, LEAST_LENGTH_M);
    for (int k = 0; k < 3; k++)
        half->at[k] = sqrt((mean_m + padding_m) * (half->at[k] * half->at[k] / mean_m + padding_m));
}

void cw_resize_primitive(cw_shape *shape, double scale, double padding_m) {
    shape->half_m = cw_scale(shape->half_m, scale);
    if (shape->kind == CW_CONE && padding_m > 0)
        pad_cone(shape, padding_m);
    else if (shape->kind == CW_ELLIPSOID && padding_m > 0)
        pad_ellipsoid(&shape->half_m, padding_m);
    else
        shape->half_m = cw_add(shape->half_m, cw_vec(padding_m, padding_m, padding_m));
}

cw_shape cw_box_for_plane(const cw_shape *plane, double reach_m) {
    const cw_vec3 normal = cw_rotate(&plane->pose, plane->plane.normal);
    const double offset_m = plane->plane.offset_m + cw_dot(normal, plane->pose.origin);
    const double half_depth_m = plane->plane.is_solid ? (cw_max(offset_m, 0) + reach_m) / 2 : 0;
    cw_shape box = *plane;
    box.kind = CW_BOX;
    box.half_m = cw_vec(reach_m, reach_m, half_depth_m);
    box.pose = cw_frame_along(normal);
    box.pose.origin = cw_scale(normal, offset_m - half_depth_m);
    return box;
}

cw_status cw_plane_of_equation(const double coefficients[4], cw_shape *shape, cw_error *error) {
    const cw_vec3 normal = cw_vec(coefficients[0], coefficients[1], coefficients[2]);
    const double length = cw_norm(normal);
    if (!(length > CW_TINY_LENGTH && isfinite(length) && fabs(coefficients[3]) <= CW_MAX_LENGTH_M * length))
        return CW_REFUSE(error, "a plane needs a normal that is not zero, and must pass within %g m", CW_MAX_LENGTH_M);
    shape->kind = CW_PLANE;
    shape->plane = (cw_plane){cw_unit(normal), -coefficients[3] / length};
    return CW_OK;
}
