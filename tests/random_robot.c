/* Generates random robots and shapes, and writes them as URDF, SRDF and STL files for the library to load. */
#include "random_robot.h"

static vec random_vec(uint64_t *seed, double low, double high) {
    vec v;
    v.x = draw(seed, low, high);
    v.y = draw(seed, low, high);
    v.z = draw(seed, low, high);
    return v;
}

static vec random_axis(uint64_t *seed) {
    const vec v = random_vec(seed, -1, 1);
    return between((vec){0, 0, 0}, v, 1 / length_of(v));
}

static void add_triangle(test_shape *p, vec a, vec b, vec c) {
    const vec corners[] = {a, b, c};
    for (int k = 0; k < 3; k++) /* Round to float, as an STL file does. */
        p->corners[p->triangle_count][k] = (vec){(float)corners[k].x, (float)corners[k].y, (float)corners[k].z};
    p->triangle_count++;
}

/* Makes a concave mesh of two pyramids on a star-shaped base. Some are left open by dropping triangles. */
static void make_star(uint64_t *seed, test_shape *p) {
    vec rim[MAX_TRIANGLES / 2];
    const int points = draw(seed, 0, 1) < 0.8 ? 6 : 20;
    for (int i = 0; i < points; i++) {
        const double out = i % 2 ? draw(seed, 0.2, 0.6) : draw(seed, 1, 1.5);
        const double angle = 2 * M_PI * i / points;
        rim[i] = (vec){out * p->half.x * cos(angle), out * p->half.y * sin(angle), draw(seed, -0.3, 0.3) * p->half.z};
    }
    for (int i = 0; i < points; i++) {
        add_triangle(p, rim[i], rim[(i + 1) % points], (vec){0, 0, p->half.z});
        add_triangle(p, rim[(i + 1) % points], rim[i], (vec){0, 0, -p->half.z});
    }
    if (draw(seed, 0, 1) < 0.3)
        p->triangle_count -= 5;
}

test_shape random_shape(uint64_t *seed, double size_m) {
    test_shape p = {.kind = (shape_type)(int)draw(seed, SPHERE, ELLIPSOID + 1)};
    p.half = random_vec(seed, 0.2 * size_m, size_m);
    p.at = random_vec(seed, -size_m, size_m);
    p.axis = random_axis(seed);
    p.angle = draw(seed, -3, 3);
    if (p.kind != MESH && draw(seed, 0, 1) < 0.3)
        p.half.z = 2.5e-5;
    if (p.kind == MESH)
        make_star(seed, &p);
    return p;
}

static void choose_joint_values(uint64_t *seed, test_robot *c, test_link *l) {
    const int leader = (int)draw(seed, 0, (double)(l - c->links));
    l->multiplier = 1;
    if (l->kind == FIXED)
        return;
    if (l->kind >= PLANAR) {
        l->column = c->columns;
        l->axis = (vec){0, 0, 1};
        for (int k = 0; k < (l->kind == PLANAR ? 3 : 7); k++, c->columns++) {
            c->upper[c->columns] = l->kind == PLANAR && k == 2 ? 7 : 0.3;
            c->lower[c->columns] = -c->upper[c->columns];
        }
        return;
    }
    const test_link *lead = &c->links[leader];
    if (lead->kind != FIXED && lead->kind < PLANAR && !lead->leader && draw(seed, 0, 1) < 0.4) {
        l->leader = leader;
        l->column = lead->column;
        l->multiplier = draw(seed, -2, 2) * (l->kind == PRISMATIC ? 0.05 : 1);
        l->offset = draw(seed, -0.2, 0.2);
        if (l->kind != PRISMATIC && draw(seed, 0, 1) < 0.5)
            l->multiplier = -2;
        return;
    }
    l->column = c->columns++;
    c->lower[l->column] = l->kind == PRISMATIC ? draw(seed, -0.4, 0) : l->kind == REVOLUTE ? draw(seed, -4, -0.5) : -7;
    c->upper[l->column] = l->kind == PRISMATIC ? draw(seed, 0.1, 0.6) : l->kind == REVOLUTE ? draw(seed, 0.5, 4) : 7;
}

test_robot random_robot(uint64_t *seed) {
    test_robot c = {.count = (int)draw(seed, 3, MAX_LINKS)};
    for (int i = 0; i < c.count; i++) {
        test_link *l = &c.links[i];
        if (i == 1 || draw(seed, 0, 1) < 0.85)
            l->shape = random_shape(seed, 0.08);
        if (i == 0)
            continue;
        l->parent = draw(seed, 0, 1) < 0.65 ? i - 1 : (int)draw(seed, 0, i);
        l->kind = (joint_type)(int)draw(seed, i == 1 ? REVOLUTE : FIXED, PRISMATIC + 1);
        if (draw(seed, 0, 1) < 0.15)
            l->kind = draw(seed, 0, 1) < 0.5 ? PLANAR : FLOATING;
        l->at = random_vec(seed, -0.3, 0.3);
        l->rpy = random_vec(seed, -3, 3);
        l->axis = draw(seed, 0, 1) < 0.3 ? (vec){0, -1, 0} : random_axis(seed);
        choose_joint_values(seed, &c, l);
    }
    return c;
}

void random_state(uint64_t *seed, const test_robot *c, double *q) {
    for (int k = 0; k < c->columns; k++)
        q[k] = draw(seed, c->lower[k], c->upper[k]);
    for (const test_link *l = c->links; l < c->links + c->count; l++) {
        if (l->kind != FLOATING)
            continue;
        double *quaternion = q + l->column + 3;
        const double length = hypot(hypot(quaternion[0], quaternion[1]), hypot(quaternion[2], quaternion[3]));
        for (int k = 0; k < 4; k++)
            quaternion[k] /= length;
    }
}

void random_motion(uint64_t *seed, const test_robot *c, double share, double *from, double *to) {
    double far[MAX_COLUMNS];
    random_state(seed, c, from);
    random_state(seed, c, far);
    state_between(c, from, far, share, to);
}

#define XYZ "%.17g %.17g %.17g"
#define PARTS(v) (v).x, (v).y, (v).z

static void write_mesh(const char *name, const test_shape *p) {
    FILE *file = fopen(name, "wb");
    const uint32_t header[21] = {[20] = (uint32_t)p->triangle_count};
    fwrite(header, sizeof header, 1, file);
    for (int t = 0; t < p->triangle_count; t++) {
        float record[13] = {0};
        for (int k = 0; k < 3; k++) {
            record[3 * k + 3] = (float)p->corners[t][k].x;
            record[3 * k + 4] = (float)p->corners[t][k].y;

            record[3 * k + 5] = (float)p->corners[t][k].z;
        }
        fwrite(record, 50, 1, file);
    }
    fclose(file);
}

static void write_collision(FILE *file, const test_shape *p, int index) {
    char mesh[32];
    snprintf(mesh, sizeof mesh, "shape%d.stl", index);
    const vec quaternion = between((vec){0, 0, 0}, p->axis, sin(p->angle / 2));
    fprintf(file, "<collision><origin xyz='" XYZ "' quat_xyzw='" XYZ " %.17g'/><geometry>", PARTS(p->at),
            PARTS(quaternion), cos(p->angle / 2));
    if (p->kind == SPHERE)
        fprintf(file, "<sphere radius='%.17g'/>", p->half.x);
    if (p->kind == BOX)
        fprintf(file, "<box size='" XYZ "'/>", 2 * p->half.x, 2 * p->half.y, 2 * p->half.z);
    if (p->kind == CYLINDER)
        fprintf(file, "<cylinder radius='%.17g' length='%.17g'/>", p->half.x, 2 * p->half.z);
    if (p->kind == CAPSULE || p->kind == CONE)
        fprintf(file, "<%s radius='%.17g' length='%.17g'/>", p->kind == CONE ? "cone" : "capsule", p->half.x,
                2 * p->half.z);
    if (p->kind == ELLIPSOID)
        fprintf(file, "<ellipsoid radii='" XYZ "'/>", PARTS(p->half));
    if (p->kind == MESH) {
        write_mesh(mesh, p);
        fprintf(file, "<mesh filename='%s'/>", mesh);
    }
    fprintf(file, "</geometry></collision>");
}

static void write_joint(FILE *file, const test_robot *c, int index) {
    static const char *const types[] = {"fixed", "revolute", "continuous", "prismatic", "planar", "floating"};
    const test_link *l = &c->links[index];
    fprintf(file, "<joint name='j%d' type='%s'><parent link='l%d'/><child link='l%d'/>", index, types[l->kind],
            l->parent, index);
    fprintf(file, "<origin xyz='" XYZ "' rpy='" XYZ "'/><axis xyz='" XYZ "'/>", PARTS(l->at), PARTS(l->rpy),
            PARTS(l->axis));
    if (l->leader)
        fprintf(file, "<limit/>"); /* Limits on a mimic joint would narrow its leader's. */
    else
        fprintf(file, "<limit lower='%.17g' upper='%.17g'/>", c->lower[l->column], c->upper[l->column]);
    if (l->leader)
        fprintf(file, "<mimic joint='j%d' multiplier='%.17g' offset='%.17g'/>", l->leader, l->multiplier, l->offset);
    fprintf(file, "</joint>\n");
}

rig open_test_robot(const test_robot *c, bool may_touch_itself) {
    FILE *file = fopen("random.urdf", "w");
    fprintf(file, "<robot name='random' version='1.1'>\n");
    for (int i = 0; i < c->count; i++) {
        fprintf(file, "<link name='l%d'>", i);
        if (c->links[i].shape.kind != NO_SHAPE)
            write_collision(file, &c->links[i].shape, i);
        fprintf(file, "</link>\n");
        if (i > 0)
            write_joint(file, c, i);
    }
    fprintf(file, "</robot>\n");
    fclose(file);
    file = fopen("random.srdf", "w");
    fprintf(file, "<robot name='random'>\n");
    for (int i = 0; i < c->count; i++)
        fprintf(file, "<disable_default_collisions link='l%d'/>\n", i);
    fprintf(file, "</robot>\n");
    fclose(file);
    static const double bounds_m[] = {-0.3, -0.3, -0.3, 0.3, 0.3, 0.3};
    rig r = open_rig_files("random.urdf", may_touch_itself ? "random.srdf" : NULL);
    r.arm_options.bounds_m = bounds_m;
    return r;
}

void add_shape(rig *r, const char *name, const test_shape *p) {
    const vec quaternion = between((vec){0, 0, 0}, p->axis, sin(p->angle / 2));
    const cw_placement where = {{PARTS(p->at)}, {PARTS(quaternion), cos(p->angle / 2)}};
    int triangles[3 * MAX_TRIANGLES];
    double vertices[9 * MAX_TRIANGLES];
    for (int i = 0; i < 3 * MAX_TRIANGLES; i++)
        triangles[i] = i;
    memcpy(vertices, p->corners, sizeof vertices);
    if (p->kind == SPHERE)
        OK(cw_world_add_sphere(r->world, name, p->half.x, where, &last_error));
    if (p->kind == BOX)
        OK(cw_world_add_box(r->world, name, (double[]){2 * p->half.x, 2 * p->half.y, 2 * p->half.z}, where,
                            &last_error));
    if (p->kind == CYLINDER)
        OK(cw_world_add_cylinder(r->world, name, p->half.x, 2 * p->half.z, where, &last_error));
    if (p->kind == CAPSULE)
        OK(cw_world_add_capsule(r->world, name, p->half.x, 2 * p->half.z, where, &last_error));
    if (p->kind == CONE)
        OK(cw_world_add_cone(r->world, name, p->half.x, 2 * p->half.z, where, &last_error));
    if (p->kind == ELLIPSOID)
        OK(cw_world_add_ellipsoid(r->world, name, (double[]){PARTS(p->half)}, where, &last_error));
    if (p->kind >= SHEET)
        OK(cw_world_add_plane(r->world, name, p->kind == HALF_SPACE, where, &last_error));
    if (p->kind == MESH)
        OK(cw_world_add_mesh(r->world, name, vertices, 3 * p->triangle_count, triangles, p->triangle_count, where,
                             &last_error));
}

void set_obstacle(rig *r, const test_shape *p) {
    clear_world(r);
    add_shape(r, "thing", p);
}
