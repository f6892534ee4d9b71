/* Gilbert, Johnson and Keerthi's distance algorithm in floats, with the simplex in registers.
 *
 * The search only suggests a plane. The gap across that plane is then measured by the support functions, so a search
 * that converges badly can fail to prove a gap, but cannot invent one. */
#ifndef CW_KERNELS_GJK_H
#define CW_KERNELS_GJK_H

#include "group.h"
#include "pool.h"
#include "scalar.h"

/* More rounds would decide a few more grazing cylinders, and keep the other work-items of a GPU waiting. */
#define GJK_ROUNDS 24

/* The relative error of a gap: 16 roundings of a float. Its last steps are a difference and a dot product, and the
 * normal's length is off by a few roundings too. docs/proof.md has the whole sum. */
#define GAP_ROUNDING 1e-6F

INLINE vec farthest_of_points(CW_GLOBAL const float *point, int count, vec direction) {
    /* Measured from the first point, so that points far from their frame's origin are still told apart. */
    const vec first = VEC_AT(point);
    float best = 0;
    int best_index = 0;
    for (int i = 1; i < count; i++) {
        const float along = vec_dot(vec_sub(VEC_AT(point + 4 * i), first), direction);
        best_index = along > best ? i : best_index;
        best = greatest(along, best);
    }
    return VEC_AT(point + 4 * best_index);
}

INLINE vec farthest_of_columns(CW_GLOBAL const float *x, int count, vec direction) {
    CW_GLOBAL const float *y = x + count;
    CW_GLOBAL const float *z = y + count;
    lanes best = splat(-1e30F);
    lanes best_index = splat(0);
    for (int i = 0; i < count; i += LANES) {
        const lanes along =
            lanes_load(x + i) * direction.x + lanes_load(y + i) * direction.y + lanes_load(z + i) * direction.z;
        best_index = where_below(best, along, lane_numbers() + (float)i, best_index);
        best = lanes_max(best, along);
    }
    const int index = (int)at_greatest(best, best_index);
    return make_vec(x[index], y[index], z[index]);
}

/* An ellipsoid is a stretched sphere, so its farthest point is the sphere's along the stretched direction. */
INLINE vec farthest_of_ellipsoid(vec radii, vec d) {
    const vec stretched = make_vec(radii.x * d.x, radii.y * d.y, radii.z * d.z);
    const float length2 = vec_dot(stretched, stretched);
    const vec unit = vec_scale(stretched, length2 > 1e-30F ? scalar_divide(1, scalar_sqrt(length2)) : 0);
    return make_vec(radii.x * unit.x, radii.y * unit.y, radii.z * unit.z);
}

/* The point of the piece's core that lies farthest along the direction. */
INLINE vec support(CW_GLOBAL const char *pool, CW_GLOBAL const cw_hull_row *piece, vec d) {
    CW_GLOBAL const float *data = IN_POOL(float, pool, 0) + piece->points;
    if (piece->kind == CW_HULL_POINTS)
        return farthest_of_points(data, piece->count, d);
    if (piece->kind == CW_HULL_COLUMNS)
        return vec_add(VEC_AT(piece->low), farthest_of_columns(data, piece->count, d));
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

/* The corners that the nearest point so far lies among, the newest first, and that point. */
typedef struct simplex {
    vec a, b, c;
    int count; /* 4 once the origin is inside. */
    vec nearest;
} simplex;

INLINE simplex make_simplex(vec a, vec b, vec c, int count, vec nearest) {
    const simplex s = {a, b, c, count, nearest};
    return s;
}

INLINE bool is_nearer(const simplex *s, const simplex *than) {
    return vec_dot(s->nearest, s->nearest) < vec_dot(than->nearest, than->nearest);
}

INLINE simplex nearest_on_segment(vec newest, vec b) {
    const vec side = vec_sub(b, newest);
    const float along = -vec_dot(newest, side);
    const float length2 = vec_dot(side, side);
    if (along <= 0)
        return make_simplex(newest, b, b, 1, newest);
    if (along >= length2)
        return make_simplex(b, b, b, 1, b);
    /* By cross products, since a difference would leave the point too far off the perpendicular of a long side. */
    const vec nearest = vec_scale(vec_cross(side, vec_cross(newest, side)), scalar_divide(1, length2));
    return make_simplex(newest, b, b, 2, nearest);
}

/* Only a side that has the newest corner can be nearer than the last simplex was. */
INLINE simplex nearest_on_triangle(vec newest, vec b, vec c) {
    const vec to_b = vec_sub(b, newest);
    const vec to_c = vec_sub(c, newest);
    const vec normal = vec_cross(to_b, to_c);
    const float weight_b = vec_dot(vec_cross(to_c, newest), normal);
    const float weight_c = vec_dot(vec_cross(newest, to_b), normal);
    const float total = vec_dot(normal, normal);
    if (weight_b > 0 && weight_c > 0 && weight_b + weight_c < total && total > 1e-30F)
        return make_simplex(newest, b, c, 3, vec_scale(normal, scalar_divide(vec_dot(newest, normal), total)));
    const simplex first = nearest_on_segment(newest, b);
    const simplex second = nearest_on_segment(newest, c);
    return is_nearer(&second, &first) ? second : first;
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

/* Adds a corner, and drops those that the nearest point does not need. *is_deep tells whether the origin lies more than
 * `depth` inside a tetrahedron. */
INLINE simplex add_corner(simplex s, vec newest, float depth, bool *is_deep) {
    if (s.count == 0)
        return make_simplex(newest, newest, newest, 1, newest);
    if (s.count == 1)
        return nearest_on_segment(newest, s.a);
    simplex best = make_simplex(newest, newest, newest, 4, make_vec(1e18F, 0, 0));
    const int faces = s.count == 2 ? 1 : 3;
    bool deep = faces == 3 && is_behind_face(s.a, s.b, s.c, newest, depth);
    NOT_UNROLLED
    for (int face = 0; face < faces; face++) {
        if (faces == 1 || !is_behind_face(newest, s.a, s.b, s.c, 0)) {
            const simplex own = nearest_on_triangle(newest, s.a, s.b);
            best = is_nearer(&own, &best) ? own : best;
        }
        deep = deep && is_behind_face(newest, s.a, s.b, s.c, depth);
        s = make_simplex(s.b, s.c, s.a, 3, newest);
    }
    *is_deep = deep;
    return best;
}

/* The convex hull of a piece at two poses, which may be the same. Each pose is twelve floats, GROUP apart. */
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
    simplex s = make_simplex(*normal, *normal, *normal, 0, *normal);
    vec n = *normal;
    float lower = -1e30F;
    float upper = 1e30F;
    NOT_UNROLLED
    for (int round = 0; round < GJK_ROUNDS; round++) {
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
        bool is_deep = false;
        s = add_corner(s, corner, greatest(-narrow, 0), &is_deep);
        if (s.count == 4)
            return is_deep && seeks_narrow ? GAP_IS_NARROW : GAP_IS_UNKNOWN;
        const float distance = vec_norm(s.nearest);
        if (distance < narrow && seeks_narrow)
            return GAP_IS_NARROW;
        const bool is_settled = distance <= wide && !seeks_narrow;
        if (is_settled || !(distance < upper) || distance < 1e-12F)
            break;
        upper = distance;
        n = vec_scale(s.nearest, scalar_divide(1, distance));
    }
    return GAP_IS_UNKNOWN;
}

#endif
