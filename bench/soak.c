/* A soak test of the proof against the tests' reference geometry. Each case is a motion of a random robot, with an
 * obstacle moved up until the two touch at one instant. Every part of the motion that contains that instant must be
 * rejected. The parts are then checked again with a gap of 0.1 mm. It prints a JSON line for each kind of case. */
#include "random_robot.h"

#define CLEAR_M 1e-4
enum { MAX_VARIANTS = 16, PARTS = 250, CASES_PER_ROBOT = 24, CASES_PER_DEVICE_CASE = 7 };

typedef enum kind { PLAIN, TINY, HUGE_SHAPE, FAR, DEGENERATE, HELD, CLOUD, SELF, CURVED, PLANE, KINDS } kind;
static const char *const names[] = {
    "primitives and meshes",          "tiny shapes",  "huge shapes", "100 m out",
    "degenerate triangles",           "held objects", "clouds",      "link against link",
    "capsules, cones and ellipsoids", "planes"};

typedef struct tally {
    long touching, wrongly_free, clear, refused, on_device;
} tally;

typedef struct soak {
    uint64_t seed;
    kind kind;
    test_robot robot;
    rig rig;
    cw_workspace *workspaces[MAX_VARIANTS];
    int cpu_count, count, cases;
    test_shape obstacle;
    double ends[2][MAX_COLUMNS];
    tally tallies[KINDS];
} soak;

static cw_placement placement_of(const test_shape *p) {
    const vec rotation = between((vec){0, 0, 0}, p->axis, sin(p->angle / 2));
    return (cw_placement){{p->at.x, p->at.y, p->at.z}, {rotation.x, rotation.y, rotation.z, cos(p->angle / 2)}};
}

/* The reference geometry treats each point of a cloud as a triangle of no size. */
static void set_world(soak *s, const test_shape *obstacle) {
    set_obstacle(&s->rig, s->kind == CLOUD ? &(test_shape){NO_SHAPE} : obstacle);
    if (s->kind == CLOUD) {
        float points[MAX_TRIANGLES][3];
        for (int t = 0; t < obstacle->triangle_count; t++)
            memcpy(points[t],
                   (float[]){(float)obstacle->corners[t]->x, (float)obstacle->corners[t]->y,
                             (float)obstacle->corners[t]->z},
                   sizeof *points);
        OK(cw_world_add_cloud(s->rig.world, "thing", &(cw_cloud){*points, NULL, obstacle->triangle_count},
                              &(cw_sensed_options){placement_of(obstacle)}, &last_error));
    }
    for (int i = 1; i < s->robot.count && s->kind == HELD; i++) {
        const char name[] = {'h', (char)('0' + i), '\0'};
        const char link[] = {'l', (char)('0' + i), '\0'};
        if (s->robot.links[i].shape.kind == NO_SHAPE)
            continue;
        add_shape(&s->rig, name, &s->robot.links[i].shape);
        OK(cw_world_attach(s->rig.world, name, &(cw_grasp){link}, &last_error));
        for (char other[] = "h1"; other[1] < name[1]; other[1]++)
            cw_world_allow(s->rig.world, name, other, NULL);
    }
}

static double draw_size_m(soak *s) {
    if (s->kind == TINY)
        return pow(10, draw(&s->seed, -5, -3));
    return s->kind == HUGE_SHAPE ? draw(&s->seed, 10, 100) : draw(&s->seed, 0.02, 0.4);
}

static test_shape draw_obstacle(soak *s) {
    const double size_m = draw_size_m(s);
    test_shape p;
    do
        p = random_shape(&s->seed, size_m);
    while (((s->kind == DEGENERATE || s->kind == CLOUD) && p.kind != MESH) || (s->kind == CURVED && p.kind < CAPSULE));
    if (s->kind == PLANE)
        p.kind = draw(&s->seed, 0, 1) < 0.5 ? SHEET : HALF_SPACE;
    for (int t = 0; t < p.triangle_count && (s->kind == DEGENERATE || s->kind == CLOUD); t++) {
        p.corners[t][2] = p.corners[t][0];
        if (s->kind == CLOUD || t % 3 == 0)
            p.corners[t][1] = p.corners[t][0];
    }
    p.at = between((vec){0, 0, 0}, p.at,
                   (draw(&s->seed, 0.3, 1.2) + (s->kind == HUGE_SHAPE ? 2 * size_m : 0)) / length_of(p.at));
    p.at.x += s->kind == FAR ? 100 : 0;
    return p;
}

static test_shape moved(test_shape p, const witness *w, double gap_m) {
    const vec to = {p.at.x + w->from.x - w->to.x, p.at.y + w->from.y - w->to.y, p.at.z + w->from.z - w->to.z};
    p.at = between(to, p.at, gap_m / w->distance);
    return p;
}

/* Checks random parts of the motion that contain the instant u, and returns how many are called free. Half of them
 * begin or end close to that instant. */
static int check_parts(soak *s, double u, const cw_check_options *options, cw_workspace *workspace) {
    static double from[PARTS * MAX_COLUMNS], to[PARTS * MAX_COLUMNS];
    bool is_free[PARTS];
    uint64_t seed = s->seed;
    for (size_t i = 0; i < PARTS; i++) {
        const double power = i % 4 < 2 ? 1 : 6;
        const double before = u * (1 - pow(draw(&seed, 0, 1), power));
        const double after = u + (1 - u) * pow(draw(&seed, 0, 1), power);
        state_between(&s->robot, s->ends[0], s->ends[1], i % 2 ? before : after, from + i * s->robot.columns);
        state_between(&s->robot, s->ends[0], s->ends[1], i % 2 ? after : before, to + i * s->robot.columns);
    }
    OK(cw_check_edges(workspace, scene_of(&s->rig), from, to, PARTS, options, is_free, &last_error));
    int count = 0;
    for (int i = 0; i < PARTS; i++)
        count += is_free[i];
    return count;
}

/* Runs one case, first touching and then clear. The gap is closed either by moving the obstacle or by raising the
 * margin. */
static void graze(soak *s) {
    const test_shape *other = s->kind == SELF ? NULL : &s->obstacle;
    witness w = nearest_along(&s->robot, other, s->ends[0], s->ends[1]);
    const bool moves = other && (s->cases % 3 || s->kind == HUGE_SHAPE);
    const bool on_device = s->cases % CASES_PER_DEVICE_CASE == 0;
    if (!(w.distance > 2 * CLEAR_M && w.distance < 1e3))
        return;
    if (s->kind == HUGE_SHAPE) {
        s->obstacle = moved(s->obstacle, &w, 0.1);
        w = nearest_along(&s->robot, other, s->ends[0], s->ends[1]);
    }
    if (!(w.distance > 2 * CLEAR_M))
        return;
    cw_workspace *workspace =
        s->workspaces[(int)(on_device ? draw(&s->seed, s->cpu_count, s->count) : draw(&s->seed, 0, s->cpu_count))];
    tally *t = &s->tallies[s->kind];
    /* is_clear is 0 or 1, and scales the gap. */
    for (int is_clear = 0; is_clear < 2; is_clear++) {
        cw_check_options options = cw_default_check_options();
        const test_shape placed = moves ? moved(s->obstacle, &w, is_clear * 1.001 * CLEAR_M) : s->obstacle;
        const double margin_m = moves ? 0 : w.distance - is_clear * CLEAR_M;
        if (other)
            options.margin_m = margin_m;
        else
            options.self_margin_m = margin_m;
        if (moves && is_clear && nearest_along(&s->robot, &placed, s->ends[0], s->ends[1]).distance < CLEAR_M)
            return;
        if (other)
            set_world(s, &placed);
        const int free_parts = check_parts(s, w.u, &options, workspace);
        if (is_clear) {
            t->clear += PARTS;
            t->refused += PARTS - free_parts;
        } else {
            t->touching += PARTS;
            t->wrongly_free += free_parts;
            t->on_device += cw_workspace_usage(workspace).launches ? PARTS : 0;
        }
    }
}

static void soak_robot(soak *s) {
    s->robot = random_robot(&s->seed);
    test_robot built = s->robot;
    for (int i = 1; i < built.count; i++) {
        if (s->kind == FAR && built.links[i].parent == 0)
            s->robot.links[i].at.x = built.links[i].at.x += 100;
        if (s->kind == TINY && i % 2)
            s->robot.links[i].shape = built.links[i].shape = random_shape(&s->seed, 1e-3);
        while (s->kind == CURVED && built.links[i].shape.kind < CAPSULE)
            s->robot.links[i].shape = built.links[i].shape = random_shape(&s->seed, 0.08);
        if (s->kind == DEGENERATE)
            s->robot.links[i].shape.corners[0][1] = built.links[i].shape.corners[0][1] =
                built.links[i].shape.corners[0][0];
    }
    for (int i = 0; i < built.count && s->kind == HELD; i++)
        built.links[i].shape.kind = NO_SHAPE;
    s->rig = open_test_robot(&built, s->kind != SELF);
    for (int i = 0; i < CASES_PER_ROBOT; i++) {
        random_motion(&s->seed, &s->robot, pow(draw(&s->seed, 0, 1), 2), s->ends[0], s->ends[1]);
        s->obstacle = draw_obstacle(s);
        graze(s);
        s->cases++;
    }
    close_rig(&s->rig);
}

int main(int argc, char **argv) {
    static soak s;
    if (argc != 3 || enter_folder(NULL) != 0) {
        fputs("usage: bench_soak SEED TOUCHING_EDGES\n", stderr);
        return 2;
    }
    s.seed = strtoull(argv[1], NULL, 10);
    cw_variant_info variants[MAX_VARIANTS];
    const int count = cw_list_variants(variants, MAX_VARIANTS);
    for (int v = 0; v < count; v++)
        if (cw_workspace_create(&(cw_workspace_options){.variant = variants[v].name, .device = -1, .threads = 1},
                                &s.workspaces[s.count], NULL) == CW_OK) {
            s.count++;
            s.cpu_count += variants[v].backend == CW_BACKEND_CPU;
        }
    REQUIRE(s.count > s.cpu_count, "the soak needs an OpenCL device");
    long done = 0;
    while (done < strtol(argv[2], NULL, 10)) {
        done -= s.tallies[s.kind].touching;
        soak_robot(&s);
        done += s.tallies[s.kind].touching;
        s.kind = (s.kind + 1) % KINDS;
        s.cases++;
    }
    for (const tally *t = s.tallies; t < s.tallies + KINDS; t++)
        printf("{\"kind\": \"%s\", \"touching\": %ld, \"on_device\": %ld, \"wrongly_free\": %ld, \"clear\": %ld, "
               "\"refused\": %ld}\n",
               names[t - s.tallies], t->touching, t->on_device, t->wrongly_free, t->clear, t->refused);
    return leave_folder(NULL);
}
