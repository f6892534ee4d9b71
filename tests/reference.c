/* The reference collision checker: forward kinematics, and distances by alternating projection. */
#include "reference.h"

#include <math.h>
#include <stddef.h>

static vec plus(vec a, vec b) { return (vec){a.x + b.x, a.y + b.y, a.z + b.z}; }
static vec times(vec a, double k) { return (vec){a.x * k, a.y * k, a.z * k}; }
static vec minus(vec a, vec b) { return plus(a, times(b, -1)); }
static double dot(vec a, vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static double limit(double x, double most) { return x > most ? most : x < -most ? -most : x; }
vec between(vec from, vec to, double u) { return plus(from, times(minus(to, from), u)); }
double length_of(vec v) { return sqrt(dot(v, v)); }

static transform from_axis_angle(vec axis, double angle, vec at) {
    const double a[] = {axis.x, axis.y, axis.z};
    const double skew[3][3] = {{0, -a[2], a[1]}, {a[2], 0, -a[0]}, {-a[1], a[0], 0}};
    const double c = cos(angle);
    const double s = sin(angle);
    transform p = {.at = at};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            p.m[i][j] = (i == j) * c + s * skew[i][j] + (1 - c) * a[i] * a[j];
    return p;
}

static vec row(const transform *p, int i) { return (vec){p->m[i][0], p->m[i][1], p->m[i][2]}; }
static vec to_world(const transform *p, vec v) {
    return plus(p->at, (vec){dot(row(p, 0), v), dot(row(p, 1), v), dot(row(p, 2), v)});
}

static vec to_local(const transform *p, vec v) {
    v = minus(v, p->at);
    return plus(times(row(p, 0), v.x), plus(times(row(p, 1), v.y), times(row(p, 2), v.z)));
}

static transform compose(transform a, transform b) {
    transform p = {.at = to_world(&a, b.at)};
    for (int i = 0; i < 27; i++)
        p.m[i / 9][i % 3] += a.m[i / 9][i / 3 % 3] * b.m[i / 3 % 3][i % 3];
    return p;
}

/* Interpolates quaternions along the shorter arc, by Shoemake's formula. */
static void slerp(const double *a, const double *b, double u, double *q) {
    const double cosine = a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
    const double angle = fmax(acos(fmin(fabs(cosine), 1)), 1e-9);
    for (int k = 0; k < 4; k++)
        q[k] = (sin((1 - u) * angle) * a[k] + copysign(1, cosine) * sin(u * angle) * b[k]) / sin(angle);
}

void state_between(const test_robot *c, const double *from, const double *to, double u, double *q) {
    for (int k = 0; k < c->columns; k++)
        q[k] = (1 - u) * from[k] + u * to[k];
    for (const test_link *l = c->links; l < c->links + c->count; l++)
        if (l->kind == FLOATING)
            slerp(from + l->column + 3, to + l->column + 3, u, q + l->column + 3);
}

static transform joint_transform(const test_link *l, const double *q) {
    const vec zero = {0, 0, 0};
    if (l->kind == FIXED)
        return from_axis_angle(zero, 0, zero);
    if (l->kind == PLANAR)
        return from_axis_angle((vec){0, 0, 1}, q[2], (vec){q[0], q[1], 0});
    if (l->kind == FLOATING) {
        const vec axis = {q[3], q[4], q[5]};
        return from_axis_angle(times(axis, 1 / length_of(axis)), 2 * atan2(length_of(axis), q[6]),
                               (vec){q[0], q[1], q[2]});
    }
    const double value = l->multiplier * q[0] + l->offset;
    return l->kind == PRISMATIC ? from_axis_angle(zero, 0, times(l->axis, value))
                                : from_axis_angle(l->axis, value, zero);
}

static void forward_kinematics(const test_robot *c, const double *from, const double *to, double u, transform *poses) {
    const vec zero = {0, 0, 0};
    double q[MAX_COLUMNS] = {0};
    state_between(c, from, to, u, q);
    poses[0] = from_axis_angle(zero, 0, zero);
    for (int i = 1; i < c->count; i++) {
        const test_link *l = &c->links[i];
        const transform origin = compose(
            from_axis_angle((vec){0, 0, 1}, l->rpy.z, l->at),
            compose(from_axis_angle((vec){0, 1, 0}, l->rpy.y, zero), from_axis_angle((vec){1, 0, 0}, l->rpy.x, zero)));
        poses[i] = compose(compose(poses[l->parent], origin), joint_transform(l, q + l->column));
    }
}

/* A primitive, or one triangle of a mesh, in the world frame. */
typedef struct convex {
    const test_shape *shape;
    const transform *pose;
    vec corners[3], centre;
    double radius;
} convex;

static vec onto_triangle(const vec *t, vec p) {
    const vec e = minus(t[1], t[0]);
    const vec f = minus(t[2], t[0]);
    const vec d = minus(p, t[0]);
    const double det = dot(e, e) * dot(f, f) - dot(e, f) * dot(e, f);
    const double u = (dot(d, e) * dot(f, f) - dot(d, f) * dot(e, f)) / det;
    const double v = (dot(d, f) * dot(e, e) - dot(d, e) * dot(e, f)) / det;
    if (det > 1e-12 * dot(e, e) * dot(f, f) && u >= 0 && v >= 0 && u + v <= 1)
        return plus(t[0], plus(times(e, u), times(f, v)));
    vec best = t[0];
    for (int k = 0; k < 3; k++) {
        const vec side = minus(t[(k + 1) % 3], t[k]);
        const vec on = between(t[k], t[(k + 1) % 3],
                               0.5 + limit(dot(minus(p, t[k]), side) / fmax(dot(side, side), 1e-300) - 0.5, 0.5));
        if (dot(minus(on, p), minus(on, p)) < dot(minus(best, p), minus(best, p)))
            best = on;
    }
    return best;
}

/* A cone is a triangle that is spun about z. */
static vec onto_cone(vec half, vec v) {
    const vec outline[] = {{-half.x, 0, -half.z}, {half.x, 0, -half.z}, {0, 0, half.z}};
    const double across = fmax(hypot(v.x, v.y), 1e-300);
    const vec on = onto_triangle(outline, (vec){across, 0, v.z});
    return (vec){on.x * (v.x / across), on.x * (v.y / across), on.z};
}

/* Newton's method finds the Lagrange multiplier t at which the nearest point lies on the surface. */
static vec onto_ellipsoid(vec half, vec v) {
    const vec squares = {half.x * half.x, half.y * half.y, half.z * half.z};
    vec unit = {0, 0, 0};
    double t = 0;
    for (int round = 0; round < 200; round++) {
        const vec sums = plus(squares, (vec){t, t, t});
        unit = (vec){half.x * v.x / sums.x, half.y * v.y / sums.y, half.z * v.z / sums.z};
        const double length = length_of(unit);
        if (length < 1 + 1e-13)
            break;
        t += (length - 1) * length * length / dot(unit, (vec){unit.x / sums.x, unit.y / sums.y, unit.z / sums.z});
    }
    unit = times(unit, fmin(1, 1 / length_of(unit)));
    return (vec){half.x * unit.x, half.y * unit.y, half.z * unit.z};
}

static vec project(const convex *c, vec p) {
    if (c->shape->kind == MESH)
        return onto_triangle(c->corners, p);
    const vec half = c->shape->half;
    const vec v = to_local(c->pose, p);
    if (c->shape->kind == BOX)
        return to_world(c->pose, (vec){limit(v.x, half.x), limit(v.y, half.y), limit(v.z, half.z)});
    if (c->shape->kind == SPHERE)
        return to_world(c->pose, times(v, fmin(1, half.x / length_of(v))));
    if (c->shape->kind == CONE || c->shape->kind == ELLIPSOID)
        return to_world(c->pose, c->shape->kind == CONE ? onto_cone(half, v) : onto_ellipsoid(half, v));
    if (c->shape->kind >= SHEET)
        return to_world(c->pose, (vec){v.x, v.y, c->shape->kind == SHEET ? 0 : fmin(v.z, 0)});
    if (c->shape->kind == CAPSULE) {
        const vec on_axis = {0, 0, limit(v.z, half.z)};
        return to_world(c->pose, between(on_axis, v, fmin(1, half.x / length_of(minus(v, on_axis)))));
    }
    const double k = fmin(1, half.x / sqrt(v.x * v.x + v.y * v.y));
    return to_world(c->pose, (vec){k * v.x, k * v.y, limit(v.z, half.z)});
}

static int split_into_convex(const test_shape *p, const transform *where, convex *parts) {
    if (p->kind != MESH) {
        parts[0] = (convex){p, where, .centre = where->at, .radius = length_of(p->half)};
        if (p->kind == CAPSULE || p->kind >= SHEET)
            parts[0].radius = p->kind == CAPSULE ? p->half.x + p->half.z : INFINITY;
        return p->kind != NO_SHAPE;
    }
    for (int t = 0; t < p->triangle_count; t++) {
        convex *c = &parts[t];
        *c = (convex){.shape = p};
        for (int k = 0; k < 3; k++)
            c->centre = plus(c->centre, times(c->corners[k] = to_world(where, p->corners[t][k]), 1.0 / 3));
        for (int k = 0; k < 3; k++)
            c->radius = fmax(c->radius, length_of(minus(c->corners[k], c->centre)));
    }
    return p->triangle_count;
}

/* Projects onto each convex shape alternately. It stops early if its rate of progress cannot beat `best`. */
static void update_nearest(const convex *a, const convex *b, int rounds, witness *best) {
    if (length_of(minus(a->centre, b->centre)) - a->radius - b->radius >= best->distance)
        return;
    witness w = {INFINITY, a->centre, b->centre};
    for (int round = 0; round < rounds; round++) {
        const double before = w.distance;
        w.from = project(a, w.to);
        w.to = project(b, w.from);
        w.distance = length_of(minus(w.to, w.from));
        if (before - w.distance < 1e-11 || w.distance - (before - w.distance) * rounds > best->distance)
            break;
    }
    if (w.distance < best->distance)
        *best = w;
}

static void update_nearest_shapes(const test_shape *a, transform where_a, const test_shape *b, transform where_b,
                                  int rounds, witness *best) {
    convex of_a[MAX_TRIANGLES], of_b[MAX_TRIANGLES];
    where_a = compose(where_a, from_axis_angle(a->axis, a->angle, a->at));
    where_b = compose(where_b, from_axis_angle(b->axis, b->angle, b->at));
    const int count_a = split_into_convex(a, &where_a, of_a);
    const int count_b = split_into_convex(b, &where_b, of_b);
    for (int i = 0; i < count_a * count_b; i++)
        update_nearest(&of_a[i / count_b], &of_b[i % count_b], rounds, best);
}

static int rigid_with(const test_robot *c, int i) {
    return i > 0 && c->links[i].kind == FIXED ? rigid_with(c, c->links[i].parent) : i;
}

static witness measure(const test_robot *c, const test_shape *obstacle, const double *from, const double *to, double u,
                       int rounds) {
    transform poses[MAX_LINKS];
    forward_kinematics(c, from, to, u, poses);
    witness best = {.distance = INFINITY};
    for (int i = c->count - 1; i > 0; i--) {
        if (obstacle && rigid_with(c, i) != 0)
            update_nearest_shapes(&c->links[i].shape, poses[i], obstacle, poses[0], rounds, &best);
        for (int j = 0; j < i && !obstacle; j++)
            if (c->links[i].parent != j && rigid_with(c, i) != rigid_with(c, j))
                update_nearest_shapes(&c->links[i].shape, poses[i], &c->links[j].shape, poses[j], rounds, &best);
    }
    best.u = u;
    return best;
}

witness nearest_at(const test_robot *c, const test_shape *obstacle, const double *from, const double *to, double u) {
    return measure(c, obstacle, from, to, u, 100000);
}

witness nearest_along(const test_robot *c, const test_shape *obstacle, const double *from, const double *to) {
    enum { SAMPLES = 60, ROUNDS = 100 };
    double best_u = 0;
    double least = INFINITY;
    for (int i = 0; i <= SAMPLES + 24 && least > 0; i++) {
        /* Sample evenly at first, and then ever closer on each side of the best sample. */
        const int refinement = i - SAMPLES - 1;
        const double u = refinement < 0
                             ? (double)i / SAMPLES
                             : fmin(1, fmax(0, best_u + ldexp(refinement % 2 ? 0.5 : -0.5, -refinement / 2) / SAMPLES));
        const double distance = measure(c, obstacle, from, to, u, ROUNDS).distance;
        if (distance < least) {
            least = distance;
            best_u = u;
        }
    }
    return nearest_at(c, obstacle, from, to, best_u);
}
