/* Loads a robot: reads its files, and then builds the collision geometry of each of its shapes. */
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/buffer_pool.h"
#include "base/threads.h"
#include "collide/geometry_cache.h"
#include "collide/touching.h"
#include "io/robot/robot_files.h"

/* How far the spheres that enclose a shape may stand out from it, as a share of the robot's size: 7 mm on an arm of a
 * metre. A tighter fit costs more in sphere tests than it saves in tests of the true shapes. */
#define COVER_SLACK 0.007

cw_robot_options cw_default_robot_options(void) { return (cw_robot_options){0}; }

/* The length of the longest chain from the root to the far side of a shape. Offsets before the first link that has a
 * shape do not count. */
static double robot_size_m(const cw_robot *robot) {
    double size = 0;
    for (int s = 0; s < robot->shapes.count; s++) {
        const cw_shape *shape = &robot->shapes.at[s];
        const cw_bounds bounds = cw_shape_bounds(shape);
        double chain_m = cw_norm(cw_half(&bounds));
        double pending_m = 0;
        for (int link = shape->owner; cw_parent_link(robot, link) >= 0; link = cw_parent_link(robot, link)) {
            pending_m += cw_norm(robot->joints.at[robot->links.at[link].joint].origin.origin);
            if (robot->links.at[cw_parent_link(robot, link)].shape_count > 0) {
                chain_m += pending_m;
                pending_m = 0;
            }
        }
        size = cw_max(size, chain_m);
    }
    return size;
}

/* The index of the robot's first shape with the same geometry. Such shapes share one collision geometry. */
static int first_identical_shape(const cw_robot *robot, const cw_shape *shape) {
    const cw_shape *first = robot->shapes.at;
    while (first->kind != shape->kind || first->mesh != shape->mesh || cw_distance2(first->half_m, shape->half_m) > 0)
        first++;
    return (int)(first - robot->shapes.at);
}

static int triangle_count(const cw_shape *shape) { return shape->mesh ? shape->mesh->triangle_count : 0; }

/* Lists the distinct shapes whose geometry is not in the cache. The densest come first, so that the threads that make
 * them finish together. */
static cw_status fetch_geometries(cw_arena *scratch, cw_robot *robot, cw_ints *missing) {
    const cw_shape *shapes = robot->shapes.at;
    CW_RESERVE(scratch, *missing, robot->shapes.count);
    for (int s = 0; s < robot->shapes.count; s++) {
        if (first_identical_shape(robot, &shapes[s]) != s)
            continue;
        CW_TRY(cw_fetch_collision_geometry(&shapes[s], robot->slack_m, &robot->geometries[s]));
        if (robot->geometries[s].spheres.count > 0)
            continue;
        int place = missing->count++;
        for (; place > 0 && triangle_count(&shapes[missing->at[place - 1]]) < triangle_count(&shapes[s]); place--)
            missing->at[place] = missing->at[place - 1];
        missing->at[place] = s;
    }
    return CW_OK;
}

static cw_status build_collision_geometry(cw_arena *scratch, cw_robot *robot) {
    CW_ALLOCATE(&robot->arena, robot->geometries, robot->shapes.count);
    robot->slack_m = COVER_SLACK * robot_size_m(robot);
    cw_ints missing = {0};
    CW_TRY(fetch_geometries(scratch, robot, &missing));
    bool failed = false;
    /* With a warm cache, starting the threads would be much of the time. */
#pragma omp parallel for schedule(dynamic) num_threads(cw_thread_count(robot->threads))                                \
    reduction(||                                                                                                       \
              : failed) if (missing.count > 1)
    for (int i = 0; i < missing.count; i++) {
        const int s = missing.at[i];
        if (cw_complete_collision_geometry(&robot->shapes.at[s], robot->slack_m, &robot->geometries[s]) != CW_OK)
            failed = true;
    }
    for (int s = 0; s < robot->shapes.count; s++) {
        const int first = first_identical_shape(robot, &robot->shapes.at[s]);
        if (first != s) {
            robot->geometries[s] = robot->geometries[first];
            robot->geometries[s].arena = (cw_arena){0}; /* The first shape owns the memory. */
        }
    }
    return failed ? CW_OUT_OF_MEMORY : CW_OK;
}

static cw_status note_absolute_file(cw_robot *robot) {
    char path[2 * PATH_MAX] = "";
    if (robot->urdf_file[0] != '/' && getcwd(path, PATH_MAX))
        CW_APPEND(path, "/");
    CW_APPEND(path, "%s", robot->urdf_file);
    CW_NEED(robot->absolute_file = cw_arena_copy_text(&robot->arena, path));
    return CW_OK;
}

static cw_status load(cw_arena *scratch, const char *urdf_file, const cw_robot_options *options, cw_robot *robot,
                      cw_error *error) {
    for (int i = 0; i < options->package_path_count; i++) {
        const char *folder = cw_arena_copy_text(&robot->arena, options->package_paths[i]);
        CW_NEED(folder);
        CW_PUSH(&robot->arena, robot->package_paths, folder);
    }
    robot->threads = options->threads;
    robot->use_visual = options->use_visual;
    robot->allows_always_touching = true;
    if (!urdf_file && options->urdf_text)
        urdf_file = "(URDF text)";
    CW_TRY(cw_read_urdf(scratch, urdf_file, options->urdf_text, robot, error));
    cw_arena_free(scratch); /* The SRDF reuses the memory, which for a small robot is much of the heap. */
    CW_TRY(note_absolute_file(robot));
    if (options->srdf_file || options->srdf_text)
        CW_TRY(cw_read_srdf(scratch, options->srdf_file ? options->srdf_file : "(SRDF text)", options->srdf_text, robot,
                            error));
    if (options->limits_file)
        CW_TRY(cw_read_joint_limits(options->limits_file, robot, error));
    cw_find_joint_ranges(robot);
    CW_TRY(build_collision_geometry(scratch, robot));
    if (robot->allows_always_touching)
        CW_TRY(cw_allow_always_touching(scratch, robot));
    CW_NEED(robot->cloud_buffers = cw_buffer_pool_create());
    /* These come last, since there may be so many that they would crowd out the other warnings. */
    for (int i = 0; cw_robot_unchecked_link(robot, i); i++)
        cw_warn(&robot->warnings, "link '%s' has a <visual> but no <collision>, so it is not checked",
                cw_robot_unchecked_link(robot, i));
    return CW_OK;
}

cw_status cw_robot_load(const char *urdf_file, const cw_robot_options *options, cw_robot **robot, cw_error *error) {
    const cw_robot_options chosen = options ? *options : cw_default_robot_options();
    cw_arena scratch = {0};
    *robot = calloc(1, sizeof **robot);
    if (*robot)
        (*robot)->users = 1;
    const cw_status status = *robot ? load(&scratch, urdf_file, &chosen, *robot, error) : CW_OUT_OF_MEMORY;
    cw_arena_free(&scratch);
    if (status != CW_OK) {
        cw_robot_destroy(*robot);
        *robot = NULL;
    }
    return cw_finish(status, error);
}

void cw_robot_destroy(cw_robot *robot) {
    if (!robot || __atomic_sub_fetch(&robot->users, 1, __ATOMIC_ACQ_REL) > 0)
        return;
    for (int s = 0; robot->geometries && s < robot->shapes.count; s++)
        cw_arena_free(&robot->geometries[s].arena);
    cw_buffer_pool_destroy(robot->cloud_buffers);
    cw_arena_free(&robot->arena);
    free(robot);
}
