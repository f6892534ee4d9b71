/* Conversions between representations of rotations, and nearest points on segments and triangles. */
#include "base/spatial.h"

cw_pose cw_pose_from_quaternion(cw_vec3 origin, const double xyzw[4]) {
    const double largest = cw_max(cw_max(fabs(xyzw[0]), fabs(xyzw[1])), cw_max(fabs(xyzw[2]), fabs(xyzw[3])));
    cw_pose pose = cw_identity();
    pose.origin = origin;
    if (largest == 0)
        return pose;
    const double x = xyzw[0] / largest;
    const double y = xyzw[1] / largest;
    const double z = xyzw[2] / largest;
    const double w = xyzw[3] / largest;
    const double k = 2 / (x * x + y * y + z * z + w * w);
    pose.x = cw_vec(1 - k * (y * y + z * z), k * (x * y + z * w), k * (x * z - y * w));
    pose.y = cw_vec(k * (x * y - z * w), 1 - k * (x * x + z * z), k * (y * z + x * w));
    pose.z = cw_vec(k * (x * z + y * w), k * (y * z - x * w), 1 - k * (x * x + y * y));
    return pose;
}

cw_pose cw_rotation_about(cw_vec3 unit_axis, double angle_rad) {
    const cw_vec3 v = cw_scale(unit_axis, sin(angle_rad / 2));
    return cw_pose_from_quaternion(cw_vec(0, 0, 0), (double[]){v.x, v.y, v.z, cos(angle_rad / 2)});
}

cw_pose cw_pose_from_rpy(cw_vec3 origin, cw_vec3 rpy_rad) {
    const cw_pose roll = cw_rotation_about(cw_vec(1, 0, 0), rpy_rad.x);
    const cw_pose pitch = cw_rotation_about(cw_vec(0, 1, 0), rpy_rad.y);
    const cw_pose yaw = cw_rotation_about(cw_vec(0, 0, 1), rpy_rad.z);
    const cw_pose tilt = cw_compose(&pitch, &roll);
    cw_pose pose = cw_compose(&yaw, &tilt);
    pose.origin = origin;
    return pose;
}

cw_pose cw_frame_along(cw_vec3 unit_axis) {
    cw_vec3 across = cw_vec(0, 0, 0);
    across.at[(cw_largest_axis(cw_abs(unit_axis)) + 1) % 3] = 1;
    const cw_vec3 y = cw_unit(cw_cross(unit_axis, across));
    return (cw_pose){cw_cross(y, unit_axis), y, unit_axis, cw_vec(0, 0, 0)};
}

bool cw_is_within_max_length(cw_vec3 v) {
    return fabs(v.x) <= CW_MAX_LENGTH_M && fabs(v.y) <= CW_MAX_LENGTH_M && fabs(v.z) <= CW_MAX_LENGTH_M;
}

cw_vec3 cw_nearest_on_segment(cw_vec3 p, cw_vec3 a, cw_vec3 b) {
    const cw_vec3 side = cw_sub(b, a);
    const double along = cw_dot(cw_sub(p, a), side);
    const double length2 = cw_dot(side, side);
    if (along <= 0)
        return a;
    return along >= length2 ? b : cw_add_scaled(a, side, along / length2);
}

cw_vec3 cw_nearest_on_triangle(cw_vec3 p, const cw_vec3 corners[3]) {
    const cw_vec3 normal = cw_cross(cw_sub(corners[1], corners[0]), cw_sub(corners[2], corners[0]));
    cw_vec3 nearest = p;
    double least = INFINITY;
    for (int i = 0; i < 3; i++) {
        const cw_vec3 a = corners[i];
        const cw_vec3 b = corners[(i + 1) % 3];
        if (cw_dot(cw_cross(cw_sub(b, a), cw_sub(p, a)), normal) > 0)
            continue;
        const cw_vec3 on_side = cw_nearest_on_segment(p, a, b);
        if (cw_distance2(p, on_side) < least) {
            nearest = on_side;
            least = cw_distance2(p, on_side);
        }
    }
    if (least < INFINITY)
        return nearest;
    return cw_add_scaled(p, normal, cw_dot(cw_sub(corners[0], p), normal) / cw_dot(normal, normal));
}

/* Each row of the matrix below is the quaternion scaled by one of its components. The row of the largest component has
 * the least rounding error. */
void cw_quaternion_of(const cw_pose *p, double xyzw[4]) {
    const double rows[4][4] = {{1 + p->x.x - p->y.y - p->z.z, p->x.y + p->y.x, p->x.z + p->z.x, p->y.z - p->z.y},
                               {p->x.y + p->y.x, 1 - p->x.x + p->y.y - p->z.z, p->y.z + p->z.y, p->z.x - p->x.z},
                               {p->x.z + p->z.x, p->y.z + p->z.y, 1 - p->x.x - p->y.y + p->z.z, p->x.y - p->y.x},
                               {p->y.z - p->z.y, p->z.x - p->x.z, p->x.y - p->y.x, 1 + p->x.x + p->y.y + p->z.z}};
    int largest = 0;
    for (int k = 1; k < 4; k++)
        largest = rows[k][k] > rows[largest][largest] ? k : largest;
    for (int k = 0; k < 4; k++)
        xyzw[k] = rows[largest][k] * copysign(0.5, rows[largest][3]) / sqrt(rows[largest][largest]);
}

cw_pose cw_rotation_from_vector(cw_vec3 rotation) {
    return cw_norm(rotation) > CW_TINY_LENGTH ? cw_rotation_about(cw_unit(rotation), cw_norm(rotation)) : cw_identity();
}

cw_vec3 cw_rotation_vector_between(const cw_pose *from, const cw_pose *to) {
    const cw_pose rotation = cw_relative(from, to);
    double q[4];
    cw_quaternion_of(&rotation, q);
    const double sine = cw_norm(cw_vec(q[0], q[1], q[2]));
    return cw_rotate(from,
                     cw_scale(cw_vec(q[0], q[1], q[2]), sine > CW_TINY_LENGTH ? 2 * atan2(sine, q[3]) / sine : 0));
}
