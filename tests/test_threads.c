/* Tests threads that share a scene, and cancelling. `./dev threads` runs this under ThreadSanitizer. */
#include <pthread.h>
#include <unistd.h>

#include "support.h"

enum { THREADS = 8 };

typedef struct job {
    const rig *rig;
    int planner;
    double lengths[2];
} job;

/* Plans in the shared scene, and in a new scene of the shared world. All threads prepare that world's mesh at once. */
static void *work(void *user) {
    job *j = user;
    cw_workspace *workspace;
    cw_scene *own;
    cw_plan_options options = j->rig->options;
    options.planner = (const char *[]){"rrt-connect", "adaptive", "lazy-prm", "prm"}[j->planner % 4];

    options.seed = (uint64_t)j->planner;
    if (cw_workspace_create(&(cw_workspace_options){CW_BACKEND_CPU, .threads = 1}, &workspace, NULL) ||
        cw_scene_create(j->rig->arm, j->rig->world, &own, NULL))
        abort();
    for (int i = 0; i < 2; i++) {
        cw_result result;
        cw_plan(workspace, i ? own : j->rig->scene, cw_request_start(j->rig->request), cw_request_goal(j->rig->request),
                &options, &result, NULL);
        j->lengths[i] = result.length;
    }
    cw_scene_destroy(own);
    cw_workspace_destroy(workspace);
    return NULL;
}

TEST(eight_threads_get_what_each_would_alone) {
    rig r = open_shelf();
    OK(cw_world_add_mesh(r.world, "sheet", (double[]){-1, 0, 0, -1, 1, 0, -1, 0, 1}, 3, (int[]){0, 1, 2}, 1,
                         AT(0, 0, 0), &last_error));
    pthread_t threads[THREADS];
    job jobs[THREADS];
    for (int t = 0; t < THREADS; t++) {
        jobs[t] = (job){&r, t};
        pthread_create(&threads[t], NULL, work, &jobs[t]);
    }
    for (int t = 0; t < THREADS; t++) {
        job alone = {&r, t};
        pthread_join(threads[t], NULL);
        work(&alone);
        assert_true(alone.lengths[0] > 0);
        assert_memory_equal(jobs[t].lengths, alone.lengths, sizeof alone.lengths);
    }
    close_rig(&r);
}

static void *cancel_soon(void *flag) {
    usleep(20000);
    __atomic_store_n((int *)flag, 1, __ATOMIC_RELAXED);
    return NULL;
}

TEST(every_planner_is_cancelled_from_another_thread) {
    rig r = open_rig(SLIDER(SHAPE("sphere radius='0.1'", "0 0 0")), NULL);
    OK(cw_world_add_sphere(r.world, "stop", 1, AT(0, 0, 0), &last_error));
    r.options.timeout_s = 1e6;
    r.options.guard_tries = r.options.cycle_tries = 2000000000;
    for (int i = 0; (r.options.planner = cw_planner_name(i)); i++) {
        int flag = 0;
        pthread_t thread;
        r.options.cancel = &flag;
        pthread_create(&thread, NULL, cancel_soon, &flag);
        const cw_status status =
            cw_plan(r.workspace, scene_of(&r), (double[]){-3}, (double[]){3}, &r.options, &(cw_result){0}, &last_error);
        pthread_join(thread, NULL);
        REQUIRE(status == CW_CANCELLED, "%s: %s", r.options.planner, last_error.message);
    }
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(eight_threads_get_what_each_would_alone),
        cmocka_unit_test(every_planner_is_cancelled_from_another_thread),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
