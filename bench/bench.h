/* Helpers that the C benchmarks share: loading a problem, opening a workspace, and stopping at an error. */
#ifndef CW_BENCH_H
#define CW_BENCH_H

#include <clearway/clearway.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_VARIANTS = 16 }; /* More kernel variants than any build has. */

static cw_error bench_error;

/* Ends the program with the message in bench_error, unless the status is CW_OK. */
static inline void must(cw_status status) {
    if (status == CW_OK)
        return;
    fprintf(stderr, "bench: %s\n", bench_error.message);
    exit(2);
}

typedef struct bench_problem {
    cw_robot *robot;
    cw_world *world;
    cw_request *request;
    cw_arm *arm;
    cw_scene *scene;
} bench_problem;

/* files: the URDF, SRDF, scene and request. The problem is never freed. */
static inline bench_problem load_problem(char *const *files) {
    bench_problem p;
    must(cw_robot_load(files[0], &(cw_robot_options){.srdf_file = files[1]}, &p.robot, &bench_error));
    must(cw_world_load(p.robot, files[2], &p.world, &bench_error));
    must(cw_request_load(p.robot, p.world, files[3], NULL, &p.request, &bench_error));
    must(cw_arm_create(p.robot, &(cw_arm_options){.request = p.request}, &p.arm, &bench_error));
    must(cw_scene_create(p.arm, p.world, &p.scene, &bench_error));
    return p;
}

/* Loads another scene and request for the same arm. files: the scene and the request. */
static inline bench_problem load_other_problem(const bench_problem *first, char *const *files) {
    bench_problem p = *first;
    must(cw_world_load(p.robot, files[0], &p.world, &bench_error));
    must(cw_request_load(p.robot, p.world, files[1], NULL, &p.request, &bench_error));
    must(cw_scene_create(p.arm, p.world, &p.scene, &bench_error));
    return p;
}

/* Returns a workspace for that kernel variant, or NULL if this machine cannot run it. */
static inline cw_workspace *open_variant(const char *variant, int threads) {
    cw_workspace_options options = cw_default_workspace_options();
    options.variant = variant;
    options.threads = threads;
    cw_workspace *workspace;
    cw_workspace_create(&options, &workspace, NULL);
    return workspace;
}

#endif
