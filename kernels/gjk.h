/* Gilbert, Johnson and Keerthi's distance algorithm in floats, with the simplex in registers.
 *
 * The search only suggests a plane. The gap across that plane is then measured by the support functions, so a search
 * that converges badly can fail to prove a gap, but cannot invent one.
 *
 * READ_AGAIN is a hint to the compiler, on which no result depends. */
#ifndef CW_KERNELS_GJK_H
#define CW_KERNELS_GJK_H

#include "group.h"
#include "pool.h"
#include "scalar.h"

/* More iterations would decide a few more grazing cylinders, and keep the other work-items of a GPU waiting. */
#define GJK_ROUNDS 24

/* The relative error of a gap: 16 roundings of a float. Its last steps are a difference and a dot product, and the
 * normal's length is off by a few roundings too. docs/proof.md has the whole sum. */
#define GAP_ROUNDING 1e-6F

/* Each point takes four floats, of which the last is not read. */
INLINE vec farthest_of_points(CW_GLOBAL const float *point, int count, vec direction) {
    /* Measured from the first point, so that points far from their frame's origin are still told apart. */
    const vec first = VEC_AT(point);
    float best = 0;
    int best_index = 0;
    NOT_UNROLLED
    for (int i = 1; i < count; i++) {
        const float along = vec_dot(vec_sub(VEC_AT(point + 4 * i), first), direction);
        best_index = along > best ? i : best_index;
        best = greatest(along, best);
    }
    return VEC_AT(point + 4 * best_index);
}

/* Adding ROUND_TO_64 rounds a point's distance along the direction to a multiple of 64, and its index then fills the
 * lowest six bits. So one maximum finds both. The piece's pad, the radius by which it is inflated, covers the rounding.
 * The points are stored as columns: all x, then all y, then all z. */
#define ROUND_TO_64 0x1.8p29F

INLINE vec farthest_of_columns(CW_GLOBAL const float *x, int count, vec scaled) {
    CW_GLOBAL const float *y = x + count;
    CW_GLOBAL const float *z = y + count;
    lanes best = splat(-1e30F);
    NOT_UNROLLED
    for (int i = 0; i < count; i += LANES) {
        const lanes along = lanes_load(x + i) * scaled.x + lanes_load(y + i) * scaled.y + lanes_load(z + i) * scaled.z;
        best = lanes_max(best, ((along + ROUND_TO_64) - ROUND_TO_64) + (lane_numbers() + (float)i));
    }
    const int index = (int)greatest_lane(best) & (CW_MAX_COLUMN_POINTS - 1);
    const int safe_index = index < count ? index : 0; /* Only a direction that is not a number needs this. */
    return make_vec(x[safe_index], y[safe_index], z[safe_index]);
}

/* An ellipsoid is a stretched sphere, so its farthest point is the sphere's along the stretched direction. */
INLINE vec farthest_of_ellipsoid(vec radii, vec d) {
    const vec stretched = make_vec(radii.x * d.x, radii.y * d.y, radii.z * d.z);
    const float length2 = vec_dot(stretched, stretched);
    const vec unit = vec_scale(stretched, length2 > 1e-30F ? scalar_divide(1, scalar_sqrt(length2)) : 0);
    return make_vec(radii.x * unit.x, radii.y * unit.y, radii.z * unit.z);
}

/* The point of the piece's core (the piece without its pad) that lies farthest along the direction. */
INLINE vec support(CW_GLOBAL const char *pool, CW_GLOBAL const cw_hull_row *piece, vec d) {
    CW_GLOBAL const float *data = IN_POOL(float, pool, 0) + piece->points;
    if (piece->kind == CW_HULL_POINTS)
        return farthest_of_points(data, piece->count, d);
    if (piece->kind == CW_HULL_COLUMNS) {
        const vec offset = farthest_of_columns(data, piece->count, vec_scale(d, piece->scale));
        READ_AGAIN();
        return vec_add(VEC_AT(piece->low), offset);
    }
    vec point = make_vec(d.x < 0 ? piece->low[0] : piece->high[0], d.y < 0 ? piece->low[1] : piece->high[1],
                         d.z < 0 ? piece->low[2] : piece->high[2]);
    if (piece->kind == CW_HULL_ELLIPSOID)
        return farthest_of_ellipsoid(VEC_AT(piece->high), d);
    if (piece->kind != CW_HULL_BOX) {
        const float across2 = d.x * d.x + d.y * d.y;
        const float k = across2 > 1e-30F ? scalar_divide(piece->high[0], scalar_sqrt(across2)) : 0;
        point.x = k * d.x;
        point.y = k * d.y;
    }
    if (piece->kind == CW_HULL_CONE) { /* The farthest point is on the rim, or it is the tip. */
        const bool is_rim = point.x * d.x + point.y * d.y > 2 * piece->high[2] * d.z;
        return is_rim ? make_vec(point.x, point.y, piece->low[2]) : make_vec(0, 0, piece->high[2]);
    }
    return point;
}

INLINE vec hull_centre(CW_GLOBAL const cw_hull_row *piece) {
    return vec_scale(vec_add(VEC_AT(piece->low), VEC_AT(piece->high)), 0.5F);
}

/* The corners that the nearest point so far lies among, the newest first. */
typedef struct simplex {
    vec a, b, c;
    int count; /* 4 once the origin is inside. */
} simplex;

/* The point of a face that is nearest to the origin, and a bit for each of the face's corners that it lies among. */
typedef struct nearest_point {
    vec at;
    unsigned corners;
} nearest_point;

enum { NEWEST = 1, CORNER_A = 2, CORNER_B = 4, CORNER_C = 8 };

INLINE nearest_point nearer_of(nearest_point first, nearest_point second) {
    return vec_dot(second.at, second.at) < vec_dot(first.at, first.at) ? second : first;
}

INLINE nearest_point nearest_on_segment(vec newest, vec other, unsigned other_bit) {
    const vec side = vec_sub(other, newest);
    const float along = -vec_dot(newest, side);
    const float length2 = vec_dot(side, side);
    nearest_point found = {along <= 0 ? newest : other, along <= 0 ? NEWEST : other_bit};
    if (along > 0 && along < length2) {
        /* By cross products, since a difference would leave the point too far off the perpendicular of a long side. */
        found.at = vec_scale(vec_cross(side, vec_cross(newest, side)), scalar_divide(1, length2));
        found.corners = NEWEST | other_bit;
    }
    return found;
}

/* Only a side that has the newest corner can be nearer than the last simplex was. */
INLINE nearest_point nearest_on_triangle(vec newest, vec a, vec b) {
    const vec to_a = vec_sub(a, newest);
    const vec to_b = vec_sub(b, newest);
    const vec normal = vec_cross(to_a, to_b);
    const float weight_a = vec_dot(vec_cross(to_b, newest), normal);
    const float weight_b = vec_dot(vec_cross(newest, to_a), normal);
    const float total = vec_dot(normal, normal);
    if (!(weight_a > 0 && weight_b > 0 && weight_a + weight_b < total && total > 1e-30F))
        return nearer_of(nearest_on_segment(newest, a, CORNER_A), nearest_on_segment(newest, b, CORNER_B));
    const nearest_point inside = {vec_scale(normal, scalar_divide(vec_dot(newest, normal), total)),
                                  NEWEST | CORNER_A | CORNER_B};
    return inside;
}

/* Whether the origin lies more than `depth` behind the face (a, b, c), and nearer to it than the corner d does.
 * Rounding gives a flat tetrahedron a random inside, and a needle a random normal, so neither has anything behind its
 * faces. */
INLINE bool is_behind_face(vec a, vec b, vec c, vec d, float depth) {
    const float min_sine2 = 1e-6F;
    const vec to_b = vec_sub(b, a);
    const vec to_c = vec_sub(c, a);
    const vec normal = vec_cross(to_b, to_c);
    const float normal2 = vec_dot(normal, normal);
    const float height = -vec_dot(normal, a);
    return height * vec_dot(normal, vec_sub(d, a)) > height * height && height * height > depth * depth * normal2 &&
           normal2 > min_sine2 * vec_dot(to_b, to_b) * vec_dot(to_c, to_c);
}

/* Renames the corners, so that the next face of the tetrahedron is (newest, a, b). */
INLINE void rotate_corners(simplex *s, nearest_point *best) {
    const simplex renamed = {s->b, s->c, s->a, s->count};
    *s = renamed;
    best->corners =
        (best->corners & NEWEST) | (best->corners & CORNER_A) << 2 | (best->corners & (CORNER_B | CORNER_C)) >> 1;
}

/* Adds a corner, drops those that the nearest point does not need, and returns that point. *is_deep stays true only if
 * the origin lies more than `depth` inside a tetrahedron. */
INLINE vec add_corner(simplex *s, vec newest, float depth, bool *is_deep) {
    nearest_point best = {newest, NEWEST};
    const bool is_solid = s->count == 3;
    *is_deep = *is_deep && is_solid && is_behind_face(s->a, s->b, s->c, newest, depth);
    if (s->count == 1)
        best = nearest_on_segment(newest, s->a, CORNER_A);
    if (s->count > 1) {
        best.at = make_vec(1e18F, 0, 0);
        best.corners = 0;
    }
    NOT_UNROLLED
    for (int faces = is_solid ? 3 : s->count / 2; faces > 0; faces--) {
        if (is_solid && is_behind_face(newest, s->a, s->b, s->c, 0))
            *is_deep = *is_deep && is_behind_face(newest, s->a, s->b, s->c, depth);
        else
            best = nearer_of(best, nearest_on_triangle(newest, s->a, s->b));
        rotate_corners(s, &best);
    }
    const vec first = best.corners & CORNER_A ? s->a : best.corners & CORNER_B ? s->b : s->c;
    s->c = best.corners & CORNER_C ? s->c : s->b;
    s->b = first;
    s->a = best.corners & NEWEST ? newest : first;
    s->count = best.corners ? count_bits(best.corners) : 4;
    return best.at;
}

/* The convex hull of a piece at two poses, which may be the same. Each pose is twelve floats, GROUP apart. GROUP is the
 * number of work-items in a work-group. */
typedef struct swept_piece {
    CW_GLOBAL const cw_hull_row *piece;
    CW_LOCAL const float *poses[2];
} swept_piece;

INLINE vec swept_support(CW_GLOBAL const char *pool, const swept_piece *a, vec direction) {
    vec best = make_vec(0, 0, 0);
    const int count = a->poses[0] == a->poses[1] ? 1 : 2;
    NOT_UNROLLED
    for (int i = 0; i < count; i++) {
        CW_LOCAL const float *stored = i == 0 ? a->poses[0] : a->poses[1];
        const transform pose = LOAD_TRANSFORM(stored, GROUP);
        const vec point = transform_point(&pose, support(pool, a->piece, unrotate_vec(&pose, direction)));
        best = i == 0 || vec_dot(vec_sub(point, best), direction) > 0 ? point : best;
    }
    return best;
}

enum { GAP_IS_WIDE, GAP_IS_UNKNOWN, GAP_IS_NARROW };

/* GAP_IS_WIDE if a plane parts the pieces by more than `wide`. GAP_IS_NARROW if they are nearer than `narrow`, which is
 * negative for an overlap of that depth; that is sought only if `seeks_narrow`. *normal is a first guess at the unit
 * direction from b to a, and is left as the best that was found. */
INLINE int find_gap(CW_GLOBAL const char *pool, const swept_piece *a, CW_GLOBAL const cw_hull_row *b, float wide,
                    float narrow, bool seeks_narrow, vec *normal) {
    wide += a->piece->pad + b->pad;
    narrow += a->piece->pad + b->pad;
    simplex s = {*normal, *normal, *normal, 0};
    vec n = *normal;
    float lower = -1e30F;
    float upper = 1e30F;
    NOT_UNROLLED
    for (int round = 0; round < GJK_ROUNDS; round++) {
        READ_AGAIN();
        const vec on_a = swept_support(pool, a, vec_scale(n, -1));
        const vec on_b = support(pool, b, n);
        const vec corner = vec_sub(on_a, on_b);
        const float gap =
            vec_dot(corner, n) - GAP_ROUNDING * vec_dot(vec_add(vec_abs(on_a), vec_abs(on_b)), vec_abs(n));
        if (gap > lower) {
            lower = gap;
            *normal = n;
        }
        if (gap > wide)
            return GAP_IS_WIDE;
        seeks_narrow = seeks_narrow && lower < narrow;
        bool is_deep = seeks_narrow;
        const vec nearest = add_corner(&s, corner, greatest(-narrow, 0), &is_deep);
        if (s.count == 4)
            return is_deep ? GAP_IS_NARROW : GAP_IS_UNKNOWN;
        const float distance = vec_norm(nearest);
        if (distance < narrow && seeks_narrow)
            return GAP_IS_NARROW;
        const bool is_decided = distance <= wide && !seeks_narrow;
        if (is_decided || !(distance < upper) || distance < 1e-12F)
            break;
        upper = distance;
        n = vec_scale(nearest, scalar_divide(1, distance));
    }
    return GAP_IS_UNKNOWN;
}

#endif
