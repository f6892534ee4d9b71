/* Support functions of convex pieces, and the GJK algorithm for the distance between two pieces. A piece is all the
 * points within `pad` of a convex core, such as a box or the hull of some points. A run is some consecutive points of a
 * cloud. */
#include "geometry/convex.h"

#include "base/simd.h"

#define CONVERGED_M 1e-9 /* GJK stops when its two bounds are this close. */
#define TOUCHING_M 1e-12 /* Cores (pieces without their padding) this close have no reliable separating direction. */

cw_convex cw_primitive_piece(const cw_shape *shape) {
    const cw_vec3 half = shape->half_m;
    if (shape->kind == CW_SPHERE)
        return (cw_convex){.core = CW_CORE_BOX, .pad = half.x, .radius = half.x};
    if (shape->kind == CW_BOX)
        return (cw_convex){.core = CW_CORE_BOX, .half = half, .radius = cw_norm(half)};
    if (shape->kind == CW_CAPSULE)
        return (cw_convex){.core = CW_CORE_BOX, .half = {{0, 0, half.z - half.x}}, .pad = half.x, .radius = half.z};
    if (shape->kind == CW_ELLIPSOID)
        return (cw_convex){.core = CW_CORE_ELLIPSOID, .half = half, .radius = half.at[cw_largest_axis(half)]};
    return (cw_convex){.core = shape->kind == CW_CONE ? CW_CORE_CONE : CW_CORE_CYLINDER,
                       .half = half,
                       .radius = sqrt(half.x * half.x + half.z * half.z)};
}

cw_convex cw_triangle_piece(const cw_vec3 corners[3]) {
    cw_convex piece = {.core = CW_CORE_TRIANGLE, .corners = corners};
    piece.centre = cw_scale(cw_add(cw_add(corners[0], corners[1]), corners[2]), 1.0 / 3);
    for (int k = 0; k < 3; k++)
        piece.radius = cw_max(piece.radius, cw_distance2(piece.centre, corners[k]));
    piece.radius = sqrt(piece.radius);
    return piece;
}

CW_CLONED static int scan_points(const cw_point_block *blocks, int block_count, float x, float y, float z) {
    cw_float8 best = {0};
    cw_int8 index = {0, 1, 2, 3, 4, 5, 6, 7};
    cw_int8 best_index = index;
    for (int b = 0; b < block_count; b++, index += 8) {
        const cw_float8 along = *(const cw_float8 *)blocks[b].x * x + *(const cw_float8 *)blocks[b].y * y +
                                *(const cw_float8 *)blocks[b].z * z;
        const cw_int8 better = b == 0 ? index >= 0 : along > best;
        best = (cw_float8)CW_SELECT(better, along, best);
        best_index = CW_SELECT(better, index, best_index);
    }
    return cw_index_of_greatest(&best, &best_index);
}

int cw_farthest_point(const cw_point_block *blocks, int block_count, cw_vec3 direction) {
    return scan_points(blocks, block_count, (float)direction.x, (float)direction.y, (float)direction.z);
}

#define SUM_PAIRS(a, b)                                                                                                \
    (__builtin_shufflevector(a, b, 0, 2, 8, 10, 4, 6, 12, 14) +                                                        \
     __builtin_shufflevector(a, b, 1, 3, 9, 11, 5, 7, 13, 15))

/* Returns the index of the point farthest along the direction. Each vector holds two points. The scan reads up to seven
 * points past the last, for which the BVH leaves room. */
CW_CLONED static int scan_run(const cw_point *run, int count, const float centre[3], const float direction[3]) {
    const cw_float8 c = {centre[0], centre[1], centre[2], 0, centre[0], centre[1], centre[2], 0};
    const cw_float8 d = {direction[0], direction[1], direction[2], 0, direction[0], direction[1], direction[2], 0};
    cw_float8 best = -INFINITY + (cw_float8){0};
    cw_int8 index = {0, 2, 4, 6, 1, 3, 5, 7};
    cw_int8 best_index = {0};
    for (int first = 0; first < count; first += 8, index += 8) {
        const cw_float8 *pairs = (const cw_float8 *)(run + first);
        const cw_float8 p0 = (pairs[0] - c) * d;
        const cw_float8 p1 = (pairs[1] - c) * d;
        const cw_float8 p2 = (pairs[2] - c) * d;
        const cw_float8 p3 = (pairs[3] - c) * d;
        const cw_float8 low = SUM_PAIRS(p0, p1);
        const cw_float8 high = SUM_PAIRS(p2, p3);
        const cw_float8 along = SUM_PAIRS(low, high);
        const cw_int8 better = (along > best) & (index < count);
        best = (cw_float8)CW_SELECT(better, along, best);
        best_index = CW_SELECT(better, index, best_index);
    }
    return cw_index_of_greatest(&best, &best_index);
}

static cw_vec3 run_support(const cw_convex *piece, cw_vec3 d) {
    float centre[3], direction[3];
    cw_store(centre, piece->centre);
    cw_store(direction, d);
    return cw_vec_of(piece->run[scan_run(piece->run, piece->run_count, centre, direction)].at);
}

/* An ellipsoid is a stretched sphere, so its farthest point is the sphere's along the stretched direction. */
static cw_vec3 ellipsoid_support(cw_vec3 half, cw_vec3 d) {
    const cw_vec3 stretched = cw_vec(half.x * d.x, half.y * d.y, half.z * d.z);
    const double length = cw_norm(stretched);
    const cw_vec3 unit = cw_scale(stretched, length > CW_TINY_LENGTH ? 1 / length : 0);
    return cw_vec(half.x * unit.x, half.y * unit.y, half.z * unit.z);
}

static inline cw_vec3 core_support(const cw_convex *piece, cw_vec3 d) {
    if (piece->core == CW_CORE_POINTS)
        return cw_add(piece->centre,
                      cw_get_point(piece->blocks, cw_farthest_point(piece->blocks, piece->block_count, d)));
    if (piece->core == CW_CORE_TRIANGLE) {
        const double a = cw_dot(piece->corners[0], d);
        const double b = cw_dot(piece->corners[1], d);
        const double c = cw_dot(piece->corners[2], d);
        const int better_of_two = b > a ? 1 : 0;
        return piece->corners[c > cw_max(a, b) ? 2 : better_of_two];
    }
    const cw_vec3 half = piece->half;
    if (piece->core == CW_CORE_RUN)
        return run_support(piece, d);
    if (piece->core == CW_CORE_BOX || piece->core == CW_CORE_NODE)
        return cw_add(piece->centre, cw_vec(copysign(half.x, d.x), copysign(half.y, d.y), copysign(half.z, d.z)));
    if (piece->core == CW_CORE_ELLIPSOID)
        return ellipsoid_support(half, d);
    const double across = sqrt(d.x * d.x + d.y * d.y);
    const double k = across > CW_TINY_LENGTH ? half.x / across : 0;
    if (piece->core == CW_CORE_CONE) /* The farthest point is on the rim, or it is the tip. */
        return half.x * across > 2 * half.z * d.z ? cw_vec(k * d.x, k * d.y, -half.z) : cw_vec(0, 0, half.z);
    return cw_vec(k * d.x, k * d.y, copysign(half.z, d.z));
}

cw_vec3 cw_support(const cw_placed *placed, cw_vec3 direction) {
    if (placed->pose_count == 0)
        return core_support(placed->piece, direction);
    cw_vec3 best = cw_apply(placed->poses, core_support(placed->piece, cw_unrotate(placed->poses, direction)));
    for (int i = 1; i < placed->pose_count; i++) {
        const cw_pose *pose = &placed->poses[i];
        const cw_vec3 point = cw_apply(pose, core_support(placed->piece, cw_unrotate(pose, direction)));
        if (cw_dot(point, direction) > cw_dot(best, direction))
            best = point;
    }
    return best;
}

/* GJK's simplex. Each nearest_of_ function finds its point nearest to the origin, and drops the unused corners. The
 * point is a convex combination of the corners, so its length is an upper bound on the distance even where rounding
 * picks the wrong face. */
typedef cw_simplex simplex;

static cw_vec3 nearest_of_segment(cw_vec3 a, cw_vec3 newest, simplex *kept) {
    const cw_vec3 side = cw_sub(a, newest);
    const double along = -cw_dot(newest, side);
    const double length2 = cw_dot(side, side);
    const bool is_inside = along > 0 && along < length2;
    kept->corners[0] = along <= 0 ? newest : a;
    kept->corners[1] = newest;
    kept->count = is_inside ? 2 : 1;
    return is_inside ? cw_add_scaled(newest, side, along / length2) : kept->corners[0];
}

static void keep_nearer(cw_vec3 point, const simplex *face, cw_vec3 *nearest, simplex *kept) {
    if (cw_dot(point, point) < cw_dot(*nearest, *nearest)) {
        *nearest = point;
        *kept = *face;
    }
}

/* Only a face with the newest corner can be nearer than the last simplex was. */
static cw_vec3 nearest_of_triangle(cw_vec3 a, cw_vec3 b, cw_vec3 newest, simplex *kept) {
    const cw_vec3 to_a = cw_sub(a, newest);
    const cw_vec3 to_b = cw_sub(b, newest);
    const cw_vec3 normal = cw_cross(to_a, to_b);
    const double weight_a = cw_dot(cw_cross(to_b, newest), normal);
    const double weight_b = cw_dot(cw_cross(newest, to_a), normal);
    const double total = cw_dot(normal, normal);
    if (weight_a > 0 && weight_b > 0 && weight_a + weight_b < total) {
        *kept = (simplex){{a, b, newest}, 3};
        return cw_add_scaled(cw_add_scaled(newest, to_a, weight_a / total), to_b, weight_b / total);
    }
    simplex side;
    cw_vec3 nearest = nearest_of_segment(a, newest, kept);
    keep_nearer(nearest_of_segment(b, newest, &side), &side, &nearest, kept);
    return nearest;
}

static cw_vec3 nearest_of_tetrahedron(simplex *s) {
    const simplex whole = *s;
    const cw_vec3 newest = whole.corners[3];
    const cw_vec3 sides[] = {cw_sub(whole.corners[0], newest), cw_sub(whole.corners[1], newest),
                             cw_sub(whole.corners[2], newest)};
    const double volume = cw_dot(sides[0], cw_cross(sides[1], sides[2]));
    cw_vec3 nearest = cw_vec(INFINITY, 0, 0);
    cw_vec3 inside = newest;
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        const int k = (i + 2) % 3;
        const double weight = volume != 0 ? -cw_dot(newest, cw_cross(sides[j], sides[k])) / volume : 0;
        simplex face;
        if (weight > 0) {
            sum += weight;
            inside = cw_add_scaled(inside, sides[i], weight);
        } else
            keep_nearer(nearest_of_triangle(whole.corners[j], whole.corners[k], newest, &face), &face, &nearest, s);
    }
    if (s->count < 4)
        return nearest;
    return sum <= 1 ? inside : newest;
}

CW_INLINE cw_vec3 add_corner(simplex *s, cw_vec3 corner) {
    s->corners[s->count++] = corner;
    if (s->count == 1)
        return corner;
    if (s->count == 2)
        return nearest_of_segment(s->corners[0], corner, s);
    if (s->count == 3)
        return nearest_of_triangle(s->corners[0], s->corners[1], corner, s);
    return nearest_of_tetrahedron(s);
}

cw_vec3 cw_add_to_simplex(cw_simplex *s, cw_vec3 corner) { return add_corner(s, corner); }

/* The GJK algorithm (Gilbert, Johnson and Keerthi, 1988) runs on the cores, and the pads are subtracted afterwards. It
 * stops once its bounds show whether the distance exceeds `enough`; if that is negative, once they converge. */
cw_gap cw_find_gap(const cw_placed *a, const cw_placed *b, double enough, cw_vec3 *direction) {
    enum { MAX_ITERATIONS = 100 }; /* Two cylinders that graze need about 40. */
    const double pads = a->piece->pad + b->piece->pad;
    const double wanted = enough < 0 ? INFINITY : enough + pads;
    cw_gap gap = {-INFINITY, INFINITY};
    cw_vec3 normal = *direction;
    simplex s;
    s.count = 0;
    for (int iteration = 0; iteration < MAX_ITERATIONS && s.count < 4; iteration++) {
        const cw_vec3 corner = cw_sub(cw_support(a, cw_scale(normal, -1)), cw_support(b, normal));
        if (cw_dot(corner, normal) > gap.lower) {
            gap.lower = cw_dot(corner, normal);
            *direction = normal;
        }
        if (gap.lower > wanted || gap.upper - gap.lower < CONVERGED_M)
            break;
        const cw_vec3 nearest = add_corner(&s, corner);
        const double distance = cw_norm(nearest);
        if (!(distance < gap.upper))
            break;
        gap.upper = distance;
        if (distance < TOUCHING_M || (enough >= 0 && distance <= wanted))
            break;
        normal = cw_scale(nearest, 1 / distance);
    }
    return (cw_gap){gap.lower - pads, gap.upper - pads};
}
