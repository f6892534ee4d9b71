/* Tests that a cloud's BVH keeps every point inside every box above it, however the points are laid out in memory. */
#include "geometry/bvh.h"
#include "support.h"

#define LEAST_RADIUS_M 0.004
#define RADIUS_TOLERANCE_M 1e-8 /* The least radius is rounded up to a float. */

enum { NAN_PERIOD = 11, OUTLIER_PERIOD = 1000 };

/* Most points lie on a slanted wall, and every fifth is the same point. A few are outliers or have a NaN. The arrays
 * end with the last point, so that a sanitizer sees any read past it. */
static cw_cloud draw_cloud(cw_arena *arena, int count, int stride, bool has_radii) {
    uint64_t seed = (uint64_t)count;
    float *xyz = cw_arena_allocate(arena, (size_t)(count - 1) * stride + 3, sizeof *xyz);
    float *radii = cw_arena_allocate(arena, (size_t)count, sizeof *radii);
    REQUIRE(xyz && radii, "no memory");
    for (int i = 0; i < count; i++) {
        float *p = xyz + (size_t)i * stride;
        for (int k = 0; k < 3; k++)
            p[k] = i % 5 == 4 ? 0.25F : (float)draw(&seed, -0.3, 0.3);
        p[2] = i % OUTLIER_PERIOD == OUTLIER_PERIOD - 1 ? 30 * p[0] : 0.5F * p[0] + 0.01F * p[2];
        for (int k = 3; k < stride && i + 1 < count; k++)
            p[k] = i % 2 ? NAN : INFINITY;
        if (i % NAN_PERIOD == NAN_PERIOD - 1)
            p[i % 3] = NAN;
        radii[i] = (float)draw(&seed, 0, 2 * LEAST_RADIUS_M);
    }
    return (cw_cloud){xyz, has_radii ? radii : NULL, count, stride};
}

static int compare_points(const void *first, const void *second) {
    const float *a = first;
    const float *b = second;
    for (int k = 0; k < 4; k++)
        if (a[k] != b[k])
            return a[k] < b[k] ? -1 : 1;
    return 0;
}

static void require_true_bounds(const cw_bvh *bvh) {
    int in_leaves = 0;
    for (int n = 0; n < bvh->nodes.count; n++) {
        const cw_bvh_row *node = &bvh->nodes.at[n];
        assert_int_equal(node->first, in_leaves);
        in_leaves += cw_is_leaf(bvh, n) ? node->count : 0;
        for (int i = node->first; i < node->first + node->count; i++) {
            const float *p = bvh->points.at[i].at;
            for (int k = 0; k < 3; k++)
                REQUIRE(node->low[k] <= (double)p[k] - p[3] && (double)p[k] + p[3] <= node->high[k] &&
                            p[3] <= node->pad,
                        "point %d is outside node %d", i, n);
        }
    }
    assert_int_equal(in_leaves, bvh->points.count);
    assert_int_equal(bvh->nodes.at[0].count, bvh->points.count);
}

static void require_same_points(cw_arena *arena, const cw_cloud *cloud, cw_bvh *bvh) {
    cw_point *given = cw_arena_allocate(arena, (size_t)cloud->count, sizeof *given);
    REQUIRE(given, "no memory");
    int count = 0;
    for (int i = 0; i < cloud->count; i++) {
        const float *p = cloud->xyz + (size_t)i * cloud->stride;
        if (!isnan(p[0] + p[1] + p[2]))
            given[count++] =
                (cw_point){{p[0], p[1], p[2], fmaxf(cloud->radii ? cloud->radii[i] : 0, (float)LEAST_RADIUS_M)}};
    }
    assert_int_equal(bvh->points.count, count);
    qsort(given, (size_t)count, sizeof *given, compare_points);
    qsort(bvh->points.at, (size_t)count, sizeof *given, compare_points);
    for (int i = 0; i < count; i++) {
        const float *kept = bvh->points.at[i].at;
        assert_memory_equal(kept, given[i].at, 3 * sizeof *kept);
        assert_true(kept[3] >= given[i].at[3] && kept[3] <= given[i].at[3] + RADIUS_TOLERANCE_M);
    }
}

static cw_bvh build(cw_arena *arena, const cw_cloud *cloud) {
    cw_buffer_pool *pool = cw_buffer_pool_create();
    REQUIRE(pool, "no memory");
    cw_bvh bvh;
    OK(cw_bvh_of_cloud(arena, pool, cloud, LEAST_RADIUS_M, NULL, NULL, &bvh, &last_error));
    cw_buffer_pool_destroy(pool);
    return bvh;
}

static void check_each_layout(int count) {
    for (int stride = 3; stride <= 5; stride++)
        for (int has_radii = 0; has_radii < 2; has_radii++) {
            cw_arena arena = {0};
            const cw_cloud cloud = draw_cloud(&arena, count, stride, has_radii);
            cw_bvh bvh = build(&arena, &cloud);
            require_true_bounds(&bvh);
            require_same_points(&arena, &cloud, &bvh);
            cw_release_bvh_points(&bvh);
            cw_arena_free(&arena);
        }
}

/* The small counts give every remainder of the SIMD groups and blocks. */
TEST(every_point_is_kept_once_and_inside_its_boxes) {
    for (int count = 1; count < 530; count++)
        check_each_layout(count);
    check_each_layout(60000);
}

/* Clouds of this size take over the memory of the one that was released last, which still holds its points. */
TEST(large_clouds_in_a_row_keep_their_own_points) {
    cw_arena arena = {0};
    cw_buffer_pool *pool = cw_buffer_pool_create();
    REQUIRE(pool, "no memory");
    cw_cloud clouds[3];
    cw_bvh bvhs[COUNT(clouds)];
    for (int c = 0; c < COUNT(clouds); c++) {
        clouds[c] = draw_cloud(&arena, 290000 - 10000 * c, 3, false);
        OK(cw_bvh_of_cloud(&arena, pool, &clouds[c], LEAST_RADIUS_M, NULL, NULL, &bvhs[c], &last_error));
        if (c == 0)
            cw_release_bvh_points(&bvhs[c]);
    }
    cw_buffer_pool_destroy(pool);
    for (int c = 1; c < COUNT(clouds); c++) {
        require_true_bounds(&bvhs[c]);
        require_same_points(&arena, &clouds[c], &bvhs[c]);
        cw_release_bvh_points(&bvhs[c]);
    }
    cw_arena_free(&arena);
}

/* A stored roadmap knows its cloud by this hash. The values are those that release 0.1 computes. */
TEST(a_cloud_keeps_the_hash_that_stored_roadmaps_record) {
    static const struct {
        int count;
        bool has_radii;
        uint64_t hash;
    } clouds[] = {{7, false, 0xa3f4a01cb2aeee03U},
                  {900, true, 0x458619b794871527U},
                  {200000, false, 0xd8a280db1b00f6caU},
                  {1500000, false, 0xec19b3f1feb7fd66U}};
    for (int c = 0; c < COUNT(clouds); c++) {
        cw_arena arena = {0};
        const cw_cloud cloud = draw_cloud(&arena, clouds[c].count, 3, clouds[c].has_radii);
        cw_bvh bvh = build(&arena, &cloud);
        assert_int_equal(bvh.hash, clouds[c].hash);
        cw_release_bvh_points(&bvh);
        cw_arena_free(&arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_point_is_kept_once_and_inside_its_boxes),
        cmocka_unit_test(large_clouds_in_a_row_keep_their_own_points),
        cmocka_unit_test(a_cloud_keeps_the_hash_that_stored_roadmaps_record),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
