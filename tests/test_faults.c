/* Fault injection: each allocation, write and OpenCL call is made to fail, one at a time. The linker routes the
 * library's calls through the wrappers here, and the sanitized build finds any leak. The fuzzers' corpus is replayed
 * too. */
#include <errno.h>
#include <glob.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/file.h"
#include "readers.h"
#include "support.h"

typedef enum fault { NONE, MEMORY, WRITE, DEVICE } fault;

enum { OPENCL_FAILURE = -5 }; /* CL_OUT_OF_RESOURCES */

static fault armed;
static long countdown;

static bool fails(fault kind) { return armed == kind && __atomic_fetch_sub(&countdown, 1, __ATOMIC_RELAXED) == 0; }

/* Makes a call of this kind fail after `after` of them have succeeded. Returns whether the previous fault was
 * triggered. */
static bool arm_fault(fault kind, long after) {
    const bool was_triggered = armed != NONE && countdown < 0;
    armed = kind;
    countdown = after;
    return was_triggered;
}

/* The wrapped functions take only integers and pointers, so one list of machine words can forward any of them. */
#define WORDS(type) type a, type b, type c, type d, type e, type f, type g, type h, type i
#define WRAP(name, kind, failure)                                                                                      \
    intptr_t real_##name(WORDS(intptr_t)) __asm__("__real_" #name),                                                    \
        wrap_##name(WORDS(intptr_t)) __asm__("__wrap_" #name);                                                         \
    __attribute__((no_sanitize("address"))) intptr_t wrap_##name(WORDS(intptr_t)) {                                    \
        return fails(kind) ? (failure) : real_##name(a, b, c, d, e, f, g, h, i);                                       \
    }

static intptr_t failing_with(int cause, intptr_t value) {
    errno = cause;
    return value;
}

/* Fails as an OpenCL constructor does. `where` is its pointer for the error code. */
static intptr_t no_handle(intptr_t where) {
    int *code;
    memcpy(&code, &where, sizeof code);
    if (code)
        *code = OPENCL_FAILURE;
    return 0;
}

WRAP(malloc, MEMORY, 0)
WRAP(calloc, MEMORY, 0)
WRAP(realloc, MEMORY, 0)
WRAP(aligned_alloc, MEMORY, 0)
WRAP(open_memstream, MEMORY, 0)
WRAP(XML_ParserCreate, MEMORY, 0)
WRAP(yaml_parser_initialize, MEMORY, 0)
WRAP(fdopen, WRITE, failing_with(ENOMEM, 0))
WRAP(fwrite, WRITE, failing_with(ENOSPC, 0))
WRAP(fflush, WRITE, failing_with(ENOSPC, -1))
WRAP(fsync, WRITE, failing_with(EIO, -1))
WRAP(rename, WRITE, failing_with(EIO, -1))
WRAP(clGetPlatformIDs, DEVICE, OPENCL_FAILURE)
WRAP(clGetDeviceIDs, DEVICE, OPENCL_FAILURE)
WRAP(clGetDeviceInfo, DEVICE, OPENCL_FAILURE)
WRAP(clGetPlatformInfo, DEVICE, OPENCL_FAILURE)
WRAP(clGetProgramInfo, DEVICE, OPENCL_FAILURE)
WRAP(clGetKernelWorkGroupInfo, DEVICE, OPENCL_FAILURE)
WRAP(clBuildProgram, DEVICE, OPENCL_FAILURE)
WRAP(clSetKernelArg, DEVICE, OPENCL_FAILURE)
WRAP(clEnqueueNDRangeKernel, DEVICE, OPENCL_FAILURE)
WRAP(clEnqueueReadBuffer, DEVICE, OPENCL_FAILURE)
WRAP(clEnqueueWriteBuffer, DEVICE, OPENCL_FAILURE)
WRAP(clFlush, DEVICE, OPENCL_FAILURE)
WRAP(clFinish, DEVICE, OPENCL_FAILURE)
WRAP(clCreateContext, DEVICE, no_handle(f))
WRAP(clCreateCommandQueue, DEVICE, no_handle(d))
WRAP(clCreateBuffer, DEVICE, no_handle(e))
WRAP(clCreateKernel, DEVICE, no_handle(c))
WRAP(clCreateProgramWithSource, DEVICE, no_handle(e))
WRAP(clCreateProgramWithBinary, DEVICE, no_handle(g))

typedef void sample_test(const reader *r, const cw_bytes *sample);

static void for_each_sample(sample_test *test) {
    open_readers();
    for (const reader *r = readers; r->name; r++) {
        char pattern[1024];
        glob_t found;
        snprintf(pattern, sizeof pattern, SCENES "/../tests/corpus/%s/*", r->name);
        REQUIRE(glob(pattern, 0, NULL, &found) == 0, "%s has no corpus", r->name);
        for (size_t i = 0; i < found.gl_pathc; i++) {
            cw_arena arena = {0};
            cw_bytes sample;
            OK(cw_read_file(&arena, found.gl_pathv[i], &sample, &last_error));
            const cw_status status = feed_reader(r, sample.at, (size_t)sample.count);
            REQUIRE(status == (strstr(found.gl_pathv[i], "/bad") ? CW_BAD_INPUT : CW_OK), "%s: %s", found.gl_pathv[i],
                    reader_error.message);
            if (status == CW_OK)
                test(r, &sample);
            cw_arena_free(&arena);
        }
        globfree(&found);
    }
    close_readers();
}

static void truncate_and_corrupt(const reader *r, const cw_bytes *sample) {
    uint64_t seed = 1;
    for (int i = 0; i < 40; i++) {
        const size_t place = (size_t)draw(&seed, 0, sample->count);
        const char old = sample->at[place];
        sample->at[place] = (char)(int)draw(&seed, -128, 128);
        const cw_status status = feed_reader(r, sample->at, i % 2 ? place : (size_t)sample->count);
        REQUIRE(status == CW_OK || (status == CW_BAD_INPUT && reader_error.message[0]), "%s gave %d", r->name, status);
        sample->at[place] = old;
    }
}

TEST(the_corpus_is_read_and_damaged_copies_are_refused_with_a_message) { for_each_sample(truncate_and_corrupt); }

static void fail_each_allocation(const reader *r, const cw_bytes *sample) {
    for (long n = 0;; n++) {
        arm_fault(MEMORY, n);
        const cw_status status = feed_reader(r, sample->at, (size_t)sample->count);
        if (!arm_fault(NONE, 0))
            return;
        REQUIRE(status == CW_OK || strstr(reader_error.message, "out of memory") ||
                    strstr(reader_error.message, "see stderr"),
                "%s, allocation %ld: %s", r->name, n, reader_error.message);
    }
}

TEST(each_allocation_of_each_reader_may_fail) { for_each_sample(fail_each_allocation); }

/* A sphere on two prismatic joints, and a wall that its path must go round. */
static rig open_wall(void) {
    rig r = open_rig(LINK("base", "") LINK("mid", "") LINK("tip", SHAPE("sphere radius='0.1'", "0 0 0"))
                         JOINT("x", "prismatic", "base", "mid", AXIS("1 0 0", "-3", "3"))
                             JOINT("y", "prismatic", "mid", "tip", AXIS("0 1 0", "-3", "3")),
                     NULL);
    OK(cw_world_add_box(r.world, "wall", (double[]){1, 2, 1}, AT(0, 0, 0), &last_error));
    scene_of(&r);
    r.options.guard_tries = 50;
    r.options.cycle_tries = 50;
    return r;
}

static const double start[] = {-2, 0}, goal[] = {2, 0};

/* `kind` is the index of a planner, or one past the last for a race. Odd kinds plan to a state, and even ones to a
 * pose. */
static cw_status plan_and_time(rig *r, cw_workspace *workspace, int kind) {
    const cw_pose_bound there = cw_bound_at("tip", AT(2, 0, 0));
    cw_timing_options timing = cw_default_timing_options();
    cw_plan_options options = r->options;
    cw_result path;
    cw_trajectory trajectory;
    timing.acceleration_limits = (double[]){1, 1};
    timing.rate_hz = 5;
    options.planner = cw_planner_name(kind) ? cw_planner_name(kind) : "rrt-connect";

    options.race = !cw_planner_name(kind);
    if (strcmp(options.planner, "uncertain-prm") == 0)
        options.errors.position_m = 0.01;
    CW_TRY(cw_plan_to(workspace, r->scene, start, kind % 2 ? &(cw_goal){goal} : &(cw_goal){NULL, &there, 1}, 1,
                      &options, &path, &last_error));
    CW_TRY(cw_time_path(workspace, r->scene, path.waypoints, path.waypoint_count, &timing, &trajectory, &last_error));
    for (const double *q = trajectory.position; q < trajectory.position + (size_t)2 * trajectory.row_count; q += 2)
        assert_true(hypot(fmax(fabs(q[0]) - 0.5, 0), fmax(fabs(q[1]) - 1, 0)) > 0.1);
    return CW_OK;
}

enum { ROUTES, DIAGNOSIS, STRAIGHT_MOVE, EXPLORATION, OTHER_QUERY_COUNT };

static cw_status run_other_query(rig *r, cw_workspace *workspace, int kind) {
    cw_metrics *metrics;
    cw_plan_options options = r->options;
    if (kind == ROUTES)
        return cw_plan_routes(workspace, r->scene, start, goal, 2, &options, &(cw_result){0}, &(cw_routes){0},
                              &last_error);
    if (kind == DIAGNOSIS)
        return cw_diagnose(workspace, r->scene, start, goal, &options, &(cw_diagnosis){0}, &last_error);
    if (kind == STRAIGHT_MOVE)
        return cw_move_straight(workspace, r->scene, start, "tip", AT(-2, 1, 0), NULL, &(cw_result){0}, NULL,
                                &last_error);
    CW_TRY(cw_metrics_create(r->scene, NULL, &metrics, &last_error));
    options.observer = cw_metrics_observe;
    options.observer_user = metrics;
    options.nodes = 50;
    const cw_status status = cw_explore(workspace, r->scene, start, goal, &options, &last_error);
    cw_metrics_destroy(metrics);
    return status;
}

/* After a failure, the same workspace must still work. Negative kinds are the queries other than plans. */
TEST(each_allocation_of_each_planner_may_fail) {
    rig r = open_wall();
    int planners = 0;
    while (cw_planner_name(planners))
        planners++;
    for (int kind = -OTHER_QUERY_COUNT; kind <= planners; kind++)
        for (long n = 0;; n += 1 + n / 200) {
            cw_workspace *workspace;
            arm_fault(MEMORY, n);
            cw_status status =
                cw_workspace_create(&(cw_workspace_options){CW_BACKEND_CPU, .threads = 1}, &workspace, &last_error);
            if (status == CW_OK)
                status = kind < 0 ? run_other_query(&r, workspace, kind + OTHER_QUERY_COUNT)
                                  : plan_and_time(&r, workspace, kind);
            const bool was_triggered = arm_fault(NONE, 0);
            REQUIRE(status == CW_OK ||
                        (status == CW_OUT_OF_MEMORY && was_triggered && strstr(last_error.message, "out of memory")),
                    "kind %d, allocation %ld: %s", kind, n, last_error.message);
            if (status != CW_OK && workspace)
                OK(plan_and_time(&r, workspace, kind < 0 ? 0 : kind));
            cw_workspace_destroy(workspace);
            if (!was_triggered)
                break;
        }
    close_rig(&r);
}

static cw_status write_report(void) {
    cw_report *report;
    CW_TRY(cw_report_create(&report, &last_error));
    cw_status status = cw_report_add(report, &(cw_run_record){"a", "p", .time_s = 1}, &last_error);
    if (status == CW_OK)
        status = cw_report_write(report, CW_REPORT_HTML, "out/file", &last_error);
    cw_report_destroy(report);
    return status;
}

enum { ROADMAP_FILE, SVG_FILE, PAGE_FILE, SRDF_FILE, TRAJECTORY_FILE, REPORT_FILE, FILE_KIND_COUNT };

static cw_status write_kind(rig *r, const cw_roadmap *roadmap, int kind) {
    const cw_view_path pose = {"a", start, 1};
    if (kind == ROADMAP_FILE)
        return cw_roadmap_save(roadmap, "out/file", &last_error);
    if (kind == SVG_FILE)
        return cw_draw_svg(r->scene, roadmap, NULL, 0, 0, 1, "out/file", &last_error);
    if (kind == PAGE_FILE)
        return cw_view_save(r->scene, &(cw_view){.paths = &pose, .path_count = 1}, "out/file", &last_error);
    if (kind == SRDF_FILE)
        return cw_robot_write_srdf(r->robot, "out/file", &last_error);
    return kind == TRAJECTORY_FILE ? cw_trajectory_save(r->scene, &(cw_trajectory){1, start, start, start, start},
                                                        CW_TRAJECTORY_CSV, "out/file", &last_error)
                                   : write_report();
}

TEST(a_write_that_fails_leaves_the_old_file_and_nothing_else) {
    rig r = open_wall();
    cw_roadmap *roadmap;
    r.options.planner = "prm";
    r.options.nodes = 20;
    OK(cw_roadmap_build(r.workspace, r.scene, &r.options, &roadmap, &last_error));
    mkdir("out", 0777);
    /* Each kind of file is tried twice: with failing allocations, and with failing writes. */
    for (int kind = 0; kind < 2 * FILE_KIND_COUNT; kind++)
        for (long n = 0;; n++) {
            struct stat facts;
            glob_t found;
            write_file("out/file", "old");
            arm_fault(kind % 2 ? WRITE : MEMORY, n);
            const cw_status status = write_kind(&r, roadmap, kind / 2);
            const bool was_triggered = arm_fault(NONE, 0);
            REQUIRE(stat("out/file", &facts) == 0 && (facts.st_size == 3) == (status != CW_OK),
                    "kind %d, fault %ld: %s", kind, n, last_error.message);
            REQUIRE((status != CW_OK) == was_triggered && (n > 0 || was_triggered), "kind %d, fault %ld passed unseen",
                    kind, n);
            assert_true(glob("out/*", 0, NULL, &found) == 0 && found.gl_pathc == 1);
            globfree(&found);
            if (!was_triggered)
                break;
        }
    cw_roadmap_destroy(roadmap);
    close_rig(&r);
}

typedef struct edge_checks {
    rig *rig;
    int left;
} edge_checks;

static bool check_two_edges(cw_workspace *workspace, void *user) {
    edge_checks *checks = user;
    bool is_free[2] = {true, false};
    if (checks->left-- <= 0)
        return false;
    OK(cw_check_edges(workspace, checks->rig->scene, (double[]){-2, 0, -2, 2}, (double[]){2, 0, 2, 2}, 2, NULL, is_free,
                      &last_error));
    assert_true(!is_free[0] && is_free[1]);
    return true;
}

TEST(each_opencl_call_may_fail) {
    rig r = open_wall();
    int fallbacks = 0;
    for (long n = 0;; n++) {
        cw_workspace *workspace;
        arm_fault(DEVICE, n);
        const cw_status status = cw_workspace_create(
            &(cw_workspace_options){CW_BACKEND_OPENCL, .device = -1, .threads = 1}, &workspace, &last_error);
        REQUIRE(status == CW_OK || status == CW_UNAVAILABLE, "call %ld: %s", n, last_error.message);
        if (workspace) {
            check_two_edges(workspace, &(edge_checks){&r, 1});
            fallbacks += cw_workspace_usage(workspace).backend == CW_BACKEND_CPU;
            OK(cw_run_together(workspace, 2, check_two_edges, &(edge_checks){&r, 2}, NULL, &last_error));
        }
        cw_workspace_destroy(workspace);
        const bool was_triggered = arm_fault(NONE, 0);
        if (!was_triggered)
            break;
    }
    assert_true(fallbacks > 10);
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_corpus_is_read_and_damaged_copies_are_refused_with_a_message),
        cmocka_unit_test(each_allocation_of_each_reader_may_fail),
        cmocka_unit_test(each_allocation_of_each_planner_may_fail),
        cmocka_unit_test(a_write_that_fails_leaves_the_old_file_and_nothing_else),
        cmocka_unit_test(each_opencl_call_may_fail),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
