/* Vectors, poses and forward kinematics, with one state in each lane. A body is a set of links that move as one. A lane
 * is one element of a SIMD vector. */
#ifndef CW_KERNELS_KINEMATICS_H
#define CW_KERNELS_KINEMATICS_H

#include "lanes.h"
#include "tables.h"

/* One 3D vector for each lane. */
typedef struct points {
    lanes x, y, z;
} points;

/* One pose for each lane: three axes and an origin. */
typedef struct frames {
    points x, y, z, origin;
} frames;

/* These copy a table's vector or pose into every lane. They are macros because tables lie in several address spaces,
 * and in OpenCL C 1.2 a function takes pointers into only one. */
#define POINTS_AT(row) make_points(splat((row)[0]), splat((row)[1]), splat((row)[2]))
#define FRAMES_AT(row) make_frames(POINTS_AT(row), POINTS_AT((row) + 3), POINTS_AT((row) + 6), POINTS_AT((row) + 9))

INLINE points make_points(lanes x, lanes y, lanes z) {
    const points p = {x, y, z};
    return p;
}

INLINE frames make_frames(points x, points y, points z, points origin) {
    const frames f = {x, y, z, origin};
    return f;
}

INLINE points times(points a, lanes k) { return make_points(a.x * k, a.y * k, a.z * k); }
INLINE points plus_times(points a, points b, lanes k) {
    return make_points(a.x + b.x * k, a.y + b.y * k, a.z + b.z * k);
}
INLINE points minus(points a, points b) { return make_points(a.x - b.x, a.y - b.y, a.z - b.z); }
INLINE lanes inner_product(points a, points b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
INLINE lanes norm2(points a) { return inner_product(a, a); }

INLINE points cross(points a, points b) {
    return make_points(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

INLINE points rotated(const frames *f, points v) {
    return plus_times(plus_times(times(f->x, v.x), f->y, v.y), f->z, v.z);
}

INLINE points transformed(const frames *f, points p) {
    return plus_times(plus_times(plus_times(f->origin, f->x, p.x), f->y, p.y), f->z, p.z);
}

INLINE points unrotated(const frames *f, points v) {
    return make_points(inner_product(f->x, v), inner_product(f->y, v), inner_product(f->z, v));
}

INLINE points untransformed(const frames *f, points p) { return unrotated(f, minus(p, f->origin)); }

INLINE frames composed(const frames *a, const frames *b) {
    return make_frames(rotated(a, b->x), rotated(a, b->y), rotated(a, b->z), transformed(a, b->origin));
}

/* Returns the pose of b in the frame of a. */
INLINE frames relative_pose(const frames *a, const frames *b) {
    return make_frames(unrotated(a, b->x), unrotated(a, b->y), unrotated(a, b->z), untransformed(a, b->origin));
}

/* Taylor series in half the wrapped angle, whose first dropped terms are below 6e-8. Every variant (a build of the
 * kernels for one instruction set or vector width) runs this same arithmetic, so one allowance for rounding serves them
 * all. */
INLINE void sine_cosine(lanes angle, lanes *sine, lanes *cosine) {
    const lanes h = 0.5F * angle - 3.14159265F * lanes_round(angle * 0.159154943F);
    const lanes h2 = h * h;
    const lanes s =
        h + h * h2 *
                (-1.66666667e-1F +
                 h2 * (8.33333333e-3F + h2 * (-1.98412698e-4F + h2 * (2.75573192e-6F - h2 * 2.50521084e-8F))));
    const lanes c =
        1.0F + h2 * (-0.5F + h2 * (4.16666667e-2F +
                                   h2 * (-1.38888889e-3F +
                                         h2 * (2.48015873e-5F + h2 * (-2.75573192e-7F + h2 * 2.08767570e-9F)))));
    *sine = 2.0F * s * c;
    *cosine = (c - s) * (c + s);
}

/* Moves a body's frame by its joint. For a prismatic joint, pass its value as `sine`. */
INLINE frames moved_by_joint(CW_GLOBAL const cw_body_row *body, const frames *pose, lanes sine, lanes cosine) {
    if (body->is_prismatic)
        return make_frames(pose->x, pose->y, pose->z, plus_times(pose->origin, pose->z, sine));
    return make_frames(plus_times(times(pose->x, cosine), pose->y, sine),
                       plus_times(times(pose->y, cosine), pose->x, -sine), pose->z, pose->origin);
}

/* Returns a body's pose in the world. poses: [bodies], filled as far as the body's parent. */
INLINE frames body_pose(CW_GLOBAL const cw_body_row *body, const frames *poses, lanes sine, lanes cosine) {
    frames pose = FRAMES_AT(body->origin);
    if (body->parent > 0)
        pose = composed(&poses[body->parent], &pose);
    return moved_by_joint(body, &pose, sine, cosine);
}

#endif
