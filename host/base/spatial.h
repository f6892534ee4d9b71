/* Points, boxes and rigid transforms in double precision. */
#ifndef CW_BASE_SPATIAL_H
#define CW_BASE_SPATIAL_H

#include <math.h>
#include <stdbool.h>

#define CW_PI 3.14159265358979323846

/* Lengths and coordinates beyond this are refused: their squares must stay far inside a float's range. */
#define CW_MAX_LENGTH_M 1e6

/* A vector shorter than this is taken to have no direction, which avoids dividing by zero. */
#define CW_TINY_LENGTH 1e-100

typedef union cw_vec3 {
    struct {
        double x, y, z;
    };
    double at[3];
} cw_vec3;

/* The axes and the origin of one frame, written in another. */
typedef struct cw_pose {
    cw_vec3 x, y, z, origin;
} cw_pose;

/* An axis-aligned bounding box. */
typedef struct cw_bounds {
    cw_vec3 low, high;
} cw_bounds;

/* Unlike fmin and fmax, each of these compiles to one instruction. */
static inline double cw_min(double a, double b) { return a < b ? a : b; }
static inline double cw_max(double a, double b) { return a > b ? a : b; }
static inline double cw_clamp(double value, double low, double high) { return cw_min(cw_max(value, low), high); }

static inline cw_vec3 cw_vec(double x, double y, double z) { return (cw_vec3){{x, y, z}}; }
static inline cw_vec3 cw_vec_of(const float *v) { return cw_vec(v[0], v[1], v[2]); }
static inline cw_vec3 cw_add(cw_vec3 a, cw_vec3 b) { return cw_vec(a.x + b.x, a.y + b.y, a.z + b.z); }
static inline cw_vec3 cw_sub(cw_vec3 a, cw_vec3 b) { return cw_vec(a.x - b.x, a.y - b.y, a.z - b.z); }
static inline cw_vec3 cw_scale(cw_vec3 a, double k) { return cw_vec(a.x * k, a.y * k, a.z * k); }
static inline cw_vec3 cw_add_scaled(cw_vec3 a, cw_vec3 b, double k) { return cw_add(a, cw_scale(b, k)); }
static inline cw_vec3 cw_middle(cw_vec3 a, cw_vec3 b) { return cw_scale(cw_add(a, b), 0.5); }
static inline cw_vec3 cw_abs(cw_vec3 a) { return cw_vec(fabs(a.x), fabs(a.y), fabs(a.z)); }
static inline double cw_dot(cw_vec3 a, cw_vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline double cw_norm(cw_vec3 a) { return sqrt(cw_dot(a, a)); }
static inline double cw_distance(cw_vec3 a, cw_vec3 b) { return cw_norm(cw_sub(a, b)); }
static inline double cw_distance2(cw_vec3 a, cw_vec3 b) { return cw_dot(cw_sub(a, b), cw_sub(a, b)); }
static inline cw_vec3 cw_unit(cw_vec3 a) { return cw_scale(a, 1 / cw_norm(a)); }

static inline cw_vec3 cw_cross(cw_vec3 a, cw_vec3 b) {
    return cw_vec(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline void cw_store(float *to, cw_vec3 v) {
    for (int k = 0; k < 3; k++)
        to[k] = (float)v.at[k];
}

static inline int cw_largest_axis(cw_vec3 v) {
    if (v.x >= v.y && v.x >= v.z)
        return 0;
    return v.y >= v.z ? 1 : 2;
}

static inline cw_pose cw_identity(void) { return (cw_pose){{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}, {{0, 0, 0}}}; }

static inline cw_vec3 cw_rotate(const cw_pose *pose, cw_vec3 v) {
    return cw_add_scaled(cw_add_scaled(cw_scale(pose->x, v.x), pose->y, v.y), pose->z, v.z);
}

static inline cw_vec3 cw_unrotate(const cw_pose *pose, cw_vec3 v) {
    return cw_vec(cw_dot(pose->x, v), cw_dot(pose->y, v), cw_dot(pose->z, v));
}

/* cw_apply transforms a point by the pose, and cw_unapply by its inverse. */
static inline cw_vec3 cw_apply(const cw_pose *pose, cw_vec3 p) { return cw_add(cw_rotate(pose, p), pose->origin); }
static inline cw_vec3 cw_unapply(const cw_pose *pose, cw_vec3 p) { return cw_unrotate(pose, cw_sub(p, pose->origin)); }

static inline cw_pose cw_compose(const cw_pose *a, const cw_pose *b) {
    return (cw_pose){cw_rotate(a, b->x), cw_rotate(a, b->y), cw_rotate(a, b->z), cw_apply(a, b->origin)};
}

/* Returns inverse(a) * b, which is pose b in the frame of a. */
static inline cw_pose cw_relative(const cw_pose *a, const cw_pose *b) {
    return (cw_pose){cw_unrotate(a, b->x), cw_unrotate(a, b->y), cw_unrotate(a, b->z), cw_unapply(a, b->origin)};
}

static inline cw_pose cw_inverse(const cw_pose *pose) {
    const cw_pose identity = cw_identity();
    return cw_relative(pose, &identity);
}

static inline cw_bounds cw_empty_bounds(void) {
    return (cw_bounds){{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}};
}

/* Grows the box to contain the point. */
static inline void cw_include(cw_bounds *bounds, cw_vec3 p) {
    for (int k = 0; k < 3; k++) {
        bounds->low.at[k] = cw_min(bounds->low.at[k], p.at[k]);
        bounds->high.at[k] = cw_max(bounds->high.at[k], p.at[k]);
    }
}

static inline void cw_include_bounds(cw_bounds *bounds, cw_bounds other) {
    cw_include(bounds, other.low);
    cw_include(bounds, other.high);
}

static inline cw_bounds cw_inflate(cw_bounds bounds, double by) {
    return (cw_bounds){cw_sub(bounds.low, cw_vec(by, by, by)), cw_add(bounds.high, cw_vec(by, by, by))};
}

static inline bool cw_overlap_bounds(const cw_bounds *a, const cw_bounds *b) {
    return a->low.x <= b->high.x && b->low.x <= a->high.x && a->low.y <= b->high.y && b->low.y <= a->high.y &&
           a->low.z <= b->high.z && b->low.z <= a->high.z;
}

static inline bool cw_holds(const cw_bounds *bounds, cw_vec3 p) {
    return cw_overlap_bounds(bounds, &(cw_bounds){p, p});
}

static inline cw_vec3 cw_centre(const cw_bounds *bounds) { return cw_middle(bounds->low, bounds->high); }
static inline cw_vec3 cw_half(const cw_bounds *bounds) { return cw_scale(cw_sub(bounds->high, bounds->low), 0.5); }

static inline double cw_volume(const cw_bounds *bounds) {
    const cw_vec3 half = cw_half(bounds);
    return 8 * half.x * half.y * half.z;
}

/* The quaternion is normalised; all zero means no rotation. */
cw_pose cw_pose_from_quaternion(cw_vec3 origin, const double xyzw[4]);
cw_pose cw_pose_from_rpy(cw_vec3 origin, cw_vec3 rpy_rad);
cw_pose cw_rotation_about(cw_vec3 unit_axis, double angle_rad);

/* Returns a rotation that takes z to the axis. If that is a coordinate axis, x and y go to coordinate axes too. */
cw_pose cw_frame_along(cw_vec3 unit_axis);

/* Whether every coordinate is a number within CW_MAX_LENGTH_M. */
bool cw_is_within_max_length(cw_vec3 v);

cw_vec3 cw_nearest_on_segment(cw_vec3 p, cw_vec3 a, cw_vec3 b);
cw_vec3 cw_nearest_on_triangle(cw_vec3 p, const cw_vec3 corners[3]);

void cw_quaternion_of(const cw_pose *pose, double xyzw[4]);

/* A rotation vector lies along the rotation's axis, and its length is the angle. The rotation vector between two poses
 * is expressed in the frame that both poses are given in. */
cw_pose cw_rotation_from_vector(cw_vec3 rotation);
cw_vec3 cw_rotation_vector_between(const cw_pose *from, const cw_pose *to);

#endif
