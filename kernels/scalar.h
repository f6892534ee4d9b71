/* Vectors and poses of single floats, for the parts of the kernels in which each work-item has a task of its own. */
#ifndef CW_KERNELS_SCALAR_H
#define CW_KERNELS_SCALAR_H

#include "kinematics.h"

typedef struct vec {
    float x, y, z;
} vec;

typedef struct transform {
    vec x, y, z, origin;
} transform;

#define VEC_AT(row) make_vec((row)[0], (row)[1], (row)[2])
#define TRANSFORM_AT(row) make_transform(VEC_AT(row), VEC_AT((row) + 3), VEC_AT((row) + 6), VEC_AT((row) + 9))

INLINE float least(float a, float b) { return a < b ? a : b; }
INLINE float greatest(float a, float b) { return a > b ? a : b; }
INLINE float limited(float x, float low, float high) { return least(greatest(x, low), high); }
INLINE float scalar_sqrt(float x) { return first_lane(lanes_sqrt(splat(x))); }
INLINE float scalar_divide(float a, float b) { return first_lane(lanes_divide(splat(a), splat(b))); }

#define TWO_PI 6.28318531F

/* Returns the multiple of 2 pi that is nearest to the angle. */
INLINE float whole_turns(float angle) { return TWO_PI * first_lane(lanes_round(splat(angle * 0.159154943F))); }

INLINE vec make_vec(float x, float y, float z) {
    const vec v = {x, y, z};
    return v;
}

INLINE vec vec_scale(vec a, float k) { return make_vec(a.x * k, a.y * k, a.z * k); }
INLINE vec vec_add(vec a, vec b) { return make_vec(a.x + b.x, a.y + b.y, a.z + b.z); }
INLINE vec vec_sub(vec a, vec b) { return make_vec(a.x - b.x, a.y - b.y, a.z - b.z); }
INLINE vec vec_add_scaled(vec a, vec b, float k) { return make_vec(a.x + b.x * k, a.y + b.y * k, a.z + b.z * k); }
INLINE vec vec_abs(vec a) { return make_vec(scalar_abs(a.x), scalar_abs(a.y), scalar_abs(a.z)); }
INLINE float vec_dot(vec a, vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
INLINE float vec_norm(vec a) { return scalar_sqrt(vec_dot(a, a)); }

INLINE vec vec_cross(vec a, vec b) {
    return make_vec(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

/* Any unit vector, for one that is too short to have a direction. */
INLINE vec vec_unit(vec a) {
    const float length2 = vec_dot(a, a);
    return length2 > 1e-30F ? vec_scale(a, scalar_divide(1, scalar_sqrt(length2))) : make_vec(0, 0, 1);
}

INLINE transform make_transform(vec x, vec y, vec z, vec origin) {
    const transform t = {x, y, z, origin};
    return t;
}

INLINE transform identity_transform(void) {
    return make_transform(make_vec(1, 0, 0), make_vec(0, 1, 0), make_vec(0, 0, 1), make_vec(0, 0, 0));
}

INLINE vec rotate_vec(const transform *t, vec v) {
    return vec_add_scaled(vec_add_scaled(vec_scale(t->x, v.x), t->y, v.y), t->z, v.z);
}

INLINE vec unrotate_vec(const transform *t, vec v) {
    return make_vec(vec_dot(t->x, v), vec_dot(t->y, v), vec_dot(t->z, v));
}

INLINE vec transform_point(const transform *t, vec p) { return vec_add(rotate_vec(t, p), t->origin); }

INLINE transform compose_transforms(const transform *a, const transform *b) {
    return make_transform(rotate_vec(a, b->x), rotate_vec(a, b->y), rotate_vec(a, b->z), transform_point(a, b->origin));
}

INLINE transform invert_transform(const transform *t) {
    return make_transform(make_vec(t->x.x, t->y.x, t->z.x), make_vec(t->x.y, t->y.y, t->z.y),
                          make_vec(t->x.z, t->y.z, t->z.z), vec_scale(unrotate_vec(t, t->origin), -1));
}

/* The body's frame in its parent's. It uses the same sine as the SIMD kernels, so that their allowance for rounding
 * holds. A body is a set of links that move as one. */
INLINE transform joint_transform(CW_GLOBAL const cw_body_row *body, float value) {
    const transform t = TRANSFORM_AT(body->origin);
    if (body->is_prismatic)
        return make_transform(t.x, t.y, t.z, vec_add_scaled(t.origin, t.z, value));
    lanes sines;
    lanes cosines;
    sine_cosine(splat(value), &sines, &cosines);
    const float sine = first_lane(sines);
    const float cosine = first_lane(cosines);
    return make_transform(vec_add_scaled(vec_scale(t.x, cosine), t.y, sine),
                          vec_add_scaled(vec_scale(t.y, cosine), t.x, -sine), t.z, t.origin);
}

/* Stores twelve floats that lie `pitch` apart, in any address space. */
#define STORE_TRANSFORM(to, pitch, t)                                                                                  \
    do {                                                                                                               \
        STORE_VEC(to, pitch, (t).x);                                                                                   \
        STORE_VEC((to) + 3 * (pitch), pitch, (t).y);                                                                   \
        STORE_VEC((to) + 6 * (pitch), pitch, (t).z);                                                                   \
        STORE_VEC((to) + 9 * (pitch), pitch, (t).origin);                                                              \
    } while (0)

#define STORE_VEC(to, pitch, v)                                                                                        \
    do {                                                                                                               \
        (to)[0] = (v).x;                                                                                               \
        (to)[pitch] = (v).y;                                                                                           \
        (to)[2 * (pitch)] = (v).z;                                                                                     \
    } while (0)

#define LOAD_VEC(from, pitch) make_vec((from)[0], (from)[pitch], (from)[2 * (pitch)])
#define LOAD_TRANSFORM(from, pitch)                                                                                    \
    make_transform(LOAD_VEC(from, pitch), LOAD_VEC((from) + 3 * (pitch), pitch),                                       \
                   LOAD_VEC((from) + 6 * (pitch), pitch), LOAD_VEC((from) + 9 * (pitch), pitch))

#endif
