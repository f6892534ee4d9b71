/* Tests the geometry under the collision proof: sphere covers, convex hulls, GJK, sines and nearest neighbours. */
#include <ccd/ccd.h>
#include <pthread.h>

#include "geometry/sphere_cover.h"
#include "graph/nearest.h"
#include "random_robot.h"

#define LANES 4
#include "kinematics.h"

static cw_vec3 random_point(uint64_t *seed, double size) {
    cw_vec3 p;
    for (int k = 0; k < 3; k++)
        p.at[k] = draw(seed, -size, size);
    return p;
}

/* Makes a lumpy ellipsoid of thousands of triangles. */
static cw_mesh make_lumpy_mesh(cw_arena *arena) {
    enum { N = 40 };
    cw_mesh mesh = {cw_arena_allocate(arena, N * N, sizeof(cw_vec3)),
                    cw_arena_allocate(arena, 2 * N * N, sizeof(int[3])), N * N, 0};
    for (int i = 0; i < N * N; i++) {
        const int ring = i / N;
        const int next = ring * N + (i + 1) % N;
        const int faces[][3] = {{i, i + N, next + N}, {i, next + N, next}};
        const double up = M_PI * ring / (N - 1);
        const double around = 2 * M_PI * (i % N) / N;
        const double out = 0.1 + 0.03 * sin(5 * around) * sin(3 * up);
        mesh.vertices[i] = cw_vec(out * sin(up) * cos(around), out * sin(up) * sin(around), 2 * out * cos(up));
        if (ring + 1 < N) {
            memcpy(mesh.triangles + mesh.triangle_count, faces, sizeof faces);
            mesh.triangle_count += 2;
        }
    }
    return mesh;
}

/* Returns a random point of the shape. Most lie on corners and edges, where a cover is tightest. */
static cw_vec3 point_of(uint64_t *seed, const cw_shape *shape) {
    cw_vec3 p = random_point(seed, 2);
    for (int k = 0; k < 3; k++)
        p.at[k] = cw_clamp(p.at[k], -1, 1);
    if (shape->kind == CW_MESH) {
        cw_vec3 c[3];
        cw_triangle_corners(shape->mesh, (int)draw(seed, 0, shape->mesh->triangle_count), c);
        return cw_add_scaled(c[0], cw_sub(cw_add_scaled(c[1], cw_sub(c[2], c[1]), fabs(p.x)), c[0]), fabs(p.y));
    }
    const double out = shape->kind == CW_CYLINDER ? cw_max(1, hypot(p.x, p.y)) : 1;
    return cw_vec(p.x / out * shape->half_m.x, p.y / out * shape->half_m.y, p.z * shape->half_m.z);
}

TEST(outer_spheres_hold_the_whole_shape_and_no_surface_enters_an_inner_one) {
    cw_arena arena = {0};
    const cw_mesh lumpy = make_lumpy_mesh(&arena);
    const cw_shape shapes[] = {{CW_BOX, {{0.3, 0.1, 0.05}}},
                               {CW_BOX, {{0.2, 0.2, 0}}},
                               {CW_CYLINDER, {{0.06, 0.06, 0.2}}},
                               {CW_MESH, .mesh = &lumpy}};
    uint64_t seed = 1;
    for (const cw_shape *shape = shapes; shape < shapes + COUNT(shapes); shape++) {
        cw_collision_geometry geometry;
        OK(cw_make_collision_geometry(shape, 0.01, &geometry));
        for (int i = 0; i < 20000; i++) {
            const cw_vec3 p = point_of(&seed, shape);
            const bool on_surface = shape->kind == CW_MESH || fabs(p.z) == shape->half_m.z;
            bool is_held = false;
            for (const cw_sphere *sphere = geometry.spheres.at; sphere < geometry.spheres.at + geometry.spheres.count;
                 sphere++) {
                const cw_vec3 out = cw_sub(cw_abs(cw_sub(p, cw_centre(&sphere->held))), cw_half(&sphere->held));
                is_held |=
                    cw_distance(p, sphere->centre) <= sphere->outer + 1e-12 && out.at[cw_largest_axis(out)] <= 1e-12;
                if (on_surface)
                    assert_true(cw_distance(p, sphere->centre) >= sphere->inner - 1e-12);
            }
            assert_true(is_held);
        }
        cw_arena_free(&geometry.arena);
    }
    cw_arena_free(&arena);
}

/* Returns how far the triangles below the piece reach along the direction. */
static double confirm_holds(const cw_convex *piece, cw_vec3 direction, int *triangles) {
    const double own = cw_dot(cw_support(&(cw_placed){.piece = piece}, direction), direction) + piece->pad;
    if (!piece->is_divisible) {
        ++*triangles;
        return own;
    }
    const double below = cw_max(confirm_holds(&cw_halves_of(piece)[0], direction, triangles),
                                confirm_holds(&cw_halves_of(piece)[1], direction, triangles));
    assert_true(own >= below - 3e-7 * piece->radius);
    assert_true(cw_dot(piece->centre, direction) + piece->radius >= below - 1e-12);
    return below;
}

TEST(every_hull_holds_the_triangles_below_it) {
    cw_arena arena = {0};
    const cw_mesh lumpy = make_lumpy_mesh(&arena);
    cw_collision_geometry geometry;
    OK(cw_make_collision_geometry(&(cw_shape){CW_MESH, .mesh = &lumpy}, 0.01, &geometry));
    uint64_t seed = 2;
    for (int i = 0; i < 200; i++) {
        int triangles = 0;
        confirm_holds(&geometry.piece, cw_unit(random_point(&seed, 1)), &triangles);
        assert_int_equal(triangles, lumpy.triangle_count);
    }
    cw_arena_free(&geometry.arena);
    cw_arena_free(&arena);
}

/* Checks each vertex's distance from every hull above it, with a GJK run of its own. Returns the triangles' count. */
static int confirm_padded(const cw_convex **above, int depth, double scale) {
    const cw_convex *piece = above[depth];
    if (piece->is_divisible) {
        assert_true(piece->block_count == 8 || piece->pad <= 0.0401 * piece->radius);
        above[depth + 1] = &cw_halves_of(piece)[0];
        const int first = confirm_padded(above, depth + 1, scale);
        above[depth + 1] = &cw_halves_of(piece)[1];
        return first + confirm_padded(above, depth + 1, scale);
    }
    for (int i = 0; i < 3 * depth; i++) {
        const cw_convex point = {.core = CW_CORE_BOX, .centre = piece->corners[i % 3]};
        const cw_gap gap =
            cw_find_gap(&(cw_placed){.piece = &point}, &(cw_placed){.piece = above[i / 3]}, -1, &(cw_vec3){{0, 0, 1}});
        assert_true(gap.lower <= 3e-7 * above[i / 3]->radius + 1e-15 * scale);
    }
    return 1;
}

TEST(pads_reach_every_vertex_of_flat_thin_tiny_and_scattered_meshes) {
    const cw_vec3 scales[] = {{{1, 1, 1}}, {{1, 1, 0}},       {{1, 1e-4, 1}},      {{0, 0, 1}},
                              {{0, 0, 0}}, {{900, 900, 900}}, {{1e-5, 1e-5, 1e-5}}};
    const cw_pose tilt = cw_pose_from_rpy(cw_vec(3, 2, 1), cw_vec(0.3, 0.5, 0.7));
    uint64_t seed = 3;
    for (int i = 0; i < 4 * COUNT(scales); i++) {
        cw_arena arena = {0};
        const cw_vec3 scale = scales[i / 4];
        const cw_mesh mesh = make_lumpy_mesh(&arena);
        for (cw_vec3 *v = mesh.vertices; v < mesh.vertices + mesh.vertex_count; v++) {
            const cw_vec3 p = i & 1 ? cw_add(*v, random_point(&seed, 0.02)) : *v;
            *v = cw_vec(p.x * scale.x, p.y * scale.y, p.z * scale.z);
            *v = i & 2 ? cw_apply(&tilt, *v) : *v;
        }
        cw_packed_tree packed;
        cw_convex root;
        const cw_convex *above[200] = {&root};
        OK(cw_pack_hull_tree(&arena, &mesh, &packed));
        OK(cw_open_hull_tree(&arena, &mesh, &packed, &root));
        assert_int_equal(confirm_padded(above, 0, 4 + cw_norm(scale)), mesh.triangle_count);
        cw_arena_free(&arena);
    }
}

static uintptr_t sum_addresses(const cw_convex *piece) {
    uintptr_t sum = (uintptr_t)piece;
    for (int half = 0; half < 2 && piece->is_divisible; half++)
        sum += sum_addresses(&cw_halves_of(piece)[half]);
    return sum;
}

typedef struct tree_walk {
    pthread_t thread;
    const cw_convex *root;
    uintptr_t sum;
} tree_walk;

static void *walk_tree(void *user) {
    tree_walk *walk = user;
    walk->sum = sum_addresses(walk->root);
    return NULL;
}

TEST(threads_that_unpack_a_tree_at_once_all_get_the_same_pieces) {
    cw_arena arena = {0};
    const cw_mesh lumpy = make_lumpy_mesh(&arena);
    cw_packed_tree packed;
    OK(cw_pack_hull_tree(&arena, &lumpy, &packed));
    for (int round = 0; round < 10; round++) {
        cw_convex root;
        tree_walk walks[4];
        OK(cw_open_hull_tree(&arena, &lumpy, &packed, &root));
        for (tree_walk *walk = walks; walk < walks + COUNT(walks); walk++) {
            walk->root = &root;
            pthread_create(&walk->thread, NULL, walk_tree, walk);
        }
        for (tree_walk *walk = walks; walk < walks + COUNT(walks); walk++) {
            pthread_join(walk->thread, NULL);
            assert_int_equal(walk->sum, sum_addresses(&root));
        }
    }
    cw_arena_free(&arena);
}

typedef struct inflated {
    cw_placed placed;
    double by;
} inflated;

static void support_in_mm(const void *object, const ccd_vec3_t *direction, ccd_vec3_t *point) {
    const inflated *s = object;
    const cw_vec3 d = cw_unit(cw_vec(direction->v[0], direction->v[1], direction->v[2]));
    const cw_vec3 p = cw_scale(cw_add_scaled(cw_support(&s->placed, d), d, s->placed.piece->pad + s->by), 1000);
    ccdVec3Set(point, p.x, p.y, p.z);
}

TEST(libccd_sees_shapes_meet_when_one_is_inflated_by_their_gap) {
    ccd_t ccd;
    CCD_INIT(&ccd);
    ccd.support1 = ccd.support2 = support_in_mm;
    ccd.max_iterations = 1000;
    uint64_t seed = 3;
    int apart = 0;
    for (int i = 0; i < 900; i++) {
        const cw_convex a = cw_primitive_piece(&(cw_shape){(cw_shape_kind)(i % 3), cw_abs(random_point(&seed, 0.3))});
        const cw_convex b =
            cw_primitive_piece(&(cw_shape){(cw_shape_kind)(i / 3 % 3), cw_abs(random_point(&seed, 0.3))});
        const cw_vec3 at = random_point(&seed, 0.5);
        const cw_pose pose = cw_pose_from_rpy(at, random_point(&seed, 3));
        inflated first = {{&a, &pose, 1}, 0};
        inflated second = {{.piece = &b}, 0};
        const cw_gap gap = cw_find_gap(&first.placed, &second.placed, -1, &(cw_vec3){{1, 0, 0}});
        first.by = cw_max(gap.upper, 0) + 1e-4;
        assert_true(ccdGJKIntersect(&first, &second, &ccd));
        if (gap.upper < 1e-4)
            continue;
        NEAR(gap.lower, gap.upper, 1e-6);
        first.by = gap.lower - 1e-5;
        assert_false(ccdGJKIntersect(&first, &second, &ccd));
        apart++;
    }
    assert_in_range(apart, 300, 850);
}

TEST(the_kernels_sine_is_within_its_allowance) {
    for (int i = -200000; i <= 200000; i++) {
        const float angle = (float)i * 7.6e-5F; /* The angles reach 12 + pi. */
        lanes sine, cosine;
        sine_cosine(splat(angle), &sine, &cosine);
        NEAR(sine[0], sin(angle * 1.0), 1.5e-6);
        NEAR(cosine[0], cos(angle * 1.0), 1.5e-6);
    }
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

TEST(nearest_neighbours_are_those_of_a_plain_scan_across_the_wrap) {
    enum { POINTS = 1500, MOST = 11, K = 9 };
    static double stored[POINTS][MOST], distances[POINTS];
    uint64_t seed = 4;
    for (int dimension = 1; dimension <= MOST; dimension += 5) {
        cw_axis axes[MOST];
        for (int k = 0; k < dimension; k++)
            axes[k] = cw_endless_axis("q", k % 2 == 0);
        const cw_space space = {.dimension = dimension, .axes = axes};
        cw_arena arena = {0};
        cw_nearest index = {0};
        cw_nearest_reset(&index, &arena, &space, false);
        for (int n = 0; n < POINTS; n++) {
            for (int k = 0; k < dimension; k++)
                stored[n][k] = n % 7 == 0 ? 1 : draw(&seed, -9, 9); /* Many points coincide. */
            for (int i = 0; i < n && n % 10 == 1; i++) {
                distances[i] = 0;
                for (int k = 0; k < dimension; k++)
                    distances[i] += pow(remainder(stored[i][k] - stored[n][k], k % 2 ? 1e9 : 2 * M_PI), 2);
            }
            cw_neighbour found[K];
            const int wanted = n % 20 == 1 ? 1 : K;
            const int count = n % 10 == 1 ? cw_nearest_find(&index, stored[n], wanted, INFINITY, found) : 0;
            for (int i = 0; i < count; i++)
                NEAR(found[i].distance2, distances[found[i].id], 1e-3);
            qsort(distances, count ? (size_t)n : 0, sizeof *distances, by_value);
            for (int i = 0; i < count; i++)
                NEAR(found[i].distance2, distances[i], 1e-3);
            if (n % 10 == 1)
                assert_int_equal(count, n < wanted ? n : wanted);
            OK(cw_nearest_add(&index, stored[n]));
        }
        cw_arena_free(&arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(outer_spheres_hold_the_whole_shape_and_no_surface_enters_an_inner_one),
        cmocka_unit_test(every_hull_holds_the_triangles_below_it),
        cmocka_unit_test(pads_reach_every_vertex_of_flat_thin_tiny_and_scattered_meshes),
        cmocka_unit_test(threads_that_unpack_a_tree_at_once_all_get_the_same_pieces),
        cmocka_unit_test(libccd_sees_shapes_meet_when_one_is_inflated_by_their_gap),
        cmocka_unit_test(the_kernels_sine_is_within_its_allowance),
        cmocka_unit_test(nearest_neighbours_are_those_of_a_plain_scan_across_the_wrap),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
