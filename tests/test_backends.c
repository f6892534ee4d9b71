/* Every kernel variant, thread count and device gives the same answers. */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#include "random_robot.h"

static int launches_until_failure = -1;

/* The linker sends the library's launches through this. */
typedef cl_int launcher(cl_command_queue, cl_kernel, cl_uint, const size_t *, const size_t *, const size_t *, cl_uint,
                        const cl_event *, cl_event *);
launcher real_launch __asm__("__real_clEnqueueNDRangeKernel"), failing_launch __asm__("__wrap_clEnqueueNDRangeKernel");

cl_int failing_launch(cl_command_queue queue, cl_kernel kernel, cl_uint dimensions, const size_t *offset,
                      const size_t *size, const size_t *group, cl_uint waits, const cl_event *wait_list,
                      cl_event *event) {
    if (launches_until_failure >= 0 && launches_until_failure-- == 0)
        return CL_OUT_OF_RESOURCES;
    return real_launch(queue, kernel, dimensions, offset, size, group, waits, wait_list, event);
}

enum { BATCH = 403 }; /* This is not a multiple of any variant's SIMD width. */

typedef struct batch {
    double from[BATCH * MAX_COLUMNS], to[BATCH * MAX_COLUMNS];
    bool states[BATCH], edges[BATCH];
} batch;

/* How far the state is beyond its margins, by the reference checker. */
static double spare_clearance_m(const rig *r, const test_robot *c, const test_shape *obstacle, const double *q) {
    return fmin(nearest_at(c, obstacle, q, q, 0).distance - r->options.check.margin_m,
                nearest_at(c, NULL, q, q, 0).distance - r->options.check.self_margin_m);
}

#define MAY_BE_REFUSED_M 8e-6 /* docs/proof.md leaves the verdict open for a free state with less to spare. */

/* The expected answers come from the reference checker for states, and from cw_check_path for edges. That uses the
 * exact test and no inner spheres. */
static void fill_batch(uint64_t *seed, rig *r, const test_robot *c, const test_shape *obstacle, batch *b) {
    for (int i = 0; i < BATCH; i++) {
        double ends[2 * MAX_COLUMNS];
        double *from = b->from + i * c->columns;
        double *to = b->to + i * c->columns;
        double spare_m;
        do {
            random_motion(seed, c, 0.3, from, to);
            spare_m = spare_clearance_m(r, c, obstacle, from);
        } while (spare_m > 0 && spare_m < MAY_BE_REFUSED_M);
        for (int k = 0; k < c->columns; k++) {
            ends[k] = from[k];
            ends[c->columns + k] = to[k];
        }
        b->states[i] = spare_m > 0;
        b->edges[i] = is_free(r, ends, 2);
    }
}

static void compare_variant(rig *r, const batch *b, const cw_variant_info *variant) {
    bool answers[BATCH];
    OK(cw_check_states(r->workspace, r->scene, b->from, BATCH, &r->options.check, answers, &last_error));
    assert_memory_equal(answers, b->states, sizeof answers);
    assert_int_equal(cw_workspace_usage(r->workspace).states_checked, BATCH);
    OK(cw_check_edges(r->workspace, r->scene, b->from, b->to, BATCH, &r->options.check, answers, &last_error));
    assert_memory_equal(answers, b->edges, sizeof answers);
    const cw_usage usage = cw_workspace_usage(r->workspace);
    assert_string_equal(usage.warnings, "");
    assert_int_equal(usage.backend, variant->backend);
    assert_int_equal(usage.launches > 0, variant->backend == CW_BACKEND_OPENCL);
}

TEST(every_variant_agrees_with_the_reference) {
    static batch b;
    cw_variant_info variants[16];
    const int count = cw_list_variants(variants, COUNT(variants));
    uint64_t seed = 11;
    int free_states = 0;
    for (int robot = 0; robot < 8; robot++) {
        const test_robot c = random_robot(&seed);
        test_shape obstacle = random_shape(&seed, 0.3);
        obstacle.at = c.links[1].at;
        obstacle.at.x += 0.3;
        rig r = open_test_robot(&c, false);
        r.options.check = (cw_check_options){robot % 4 == 3 ? CW_CHECK_SAMPLED : CW_CHECK_PROVED, 0.05, 0.03, 0.02};
        r.arm_options.self_margin_m = 0.02;
        set_obstacle(&r, &obstacle);
        fill_batch(&seed, &r, &c, &obstacle, &b);
        for (int i = 0; i < BATCH; i++)
            free_states += b.states[i];
        for (int v = 0; v < count; v++) {
            if (!variants[v].available && robot == 0)
                print_message("skipped: this CPU cannot run %s\n", variants[v].name);
            if (!variants[v].available)
                continue;
            use_variant(&r, variants[v].name, 1 + robot % 3);
            compare_variant(&r, &b, &variants[v]);
        }
        close_rig(&r);
    }
    assert_in_range(free_states, BATCH, 7 * BATCH + BATCH / 2);
}

TEST(a_device_that_fails_is_replaced_by_the_cpu_and_the_path_is_the_same) {
    rig r = open_shelf();
    const double length = plan_request(&r).length;
    use_variant(&r, "opencl-float16", 2);
    assert_true(plan_request(&r).length == length);
    const cw_usage usage = cw_workspace_usage(r.workspace);
    assert_true(usage.backend == CW_BACKEND_OPENCL && usage.launches > 2);

    launches_until_failure = 2;
    assert_true(plan_request(&r).length == length);
    assert_int_equal(cw_workspace_usage(r.workspace).backend, CW_BACKEND_CPU);
    assert_int_equal(cw_workspace_usage(r.workspace).launches, 2);
    SAYS(cw_workspace_usage(r.workspace).warnings, "the CPU takes over");
    close_rig(&r);
}

TEST(a_device_forgets_the_last_scene) {
    rig r = open_rig(SLIDER(SHAPE("sphere radius='0.1'", "0 0 0")), NULL);
    use_variant(&r, "opencl-float16", 1);
    for (int i = 0; i < 6; i++) {
        clear_world(&r);
        OK(cw_world_add_sphere(r.world, "ball", 0.1, AT(0, i % 2 ? 0 : 1, 0), &last_error));
        assert_int_equal(moves_freely(&r, -1, 1), i % 2 == 0);
    }
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_variant_agrees_with_the_reference),
        cmocka_unit_test(a_device_that_fails_is_replaced_by_the_cpu_and_the_path_is_the_same),
        cmocka_unit_test(a_device_forgets_the_last_scene),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
