/* Samples displacements of obstacles, and checks edges against them on the true shapes. Spheres around the robot rule
 * out most pairs of an edge and a displacement, and the rest go to the checker as one batch. An owner is the index of
 * the link or obstacle that a shape belongs to, with the links numbered first. */
#include "sensing/sampled_worlds.h"

#include "collide/sliding_base.h"
#include "validity/validity.h"

/* Displacements are cut off at this many standard deviations, which one in 65,000 exceeds. */
#define MAX_DISPLACEMENT_Z 5.0

/* How much merging may enlarge the robot's spheres, and their step along an edge, in standard deviations. Smaller
 * values take longer, and leave fewer edges to the checker. */
#define COVER_SLACK_Z 0.3
#define SWEEP_STEP_Z 2.0

/* Spheres are measured for this many steps at a time. Fewer give the checker shorter stretches, at more overhead. */
enum { STEPS_PER_GROUP = 2 };

/* An obstacle is sampled again until this share of the wanted displacements leave the ends free, or the rounds run out.
 * More rounds serve ends that are less likely to be free. */
#define ENOUGH_SHARE 0.75
enum { MAX_ROUNDS = 32 };

/* The longest displacement. error_m is the standard deviation of an obstacle's position along each axis. */
static double reach_m(const cw_sampled_worlds *worlds) { return MAX_DISPLACEMENT_Z * worlds->error_m; }

static cw_status sweep(cw_sampled_worlds *worlds, const double *from, const double *to) {
    const cw_arm *arm = worlds->given->scene->arm;
    return cw_sweep_spheres(&worlds->arena, arm, &worlds->cover, from, to,
                            cw_max(arm->step_m, SWEEP_STEP_Z * worlds->error_m), &worlds->swept);
}

/* Lists the obstacles that an error could bring into the box. */
static cw_status find_obstacles(cw_sampled_worlds *worlds, const cw_bounds *box) {
    const cw_scene *scene = worlds->given->scene;
    cw_displaced_obstacle *all;
    CW_ALLOCATE(&worlds->arena, all, scene->tables.count.owners);
    for (const cw_shape *shape = scene->world->shapes.at; shape < scene->world->shapes.at + scene->shape_count; shape++)
        CW_TRY(cw_add_obstacle_shape(&worlds->arena, shape, &all[shape->owner]));
    const cw_bounds near = cw_inflate(*box, reach_m(worlds));
    for (int owner = 0; owner < scene->tables.count.owners; owner++) {
        all[owner].scene = scene;
        all[owner].owner = owner;
        if (all[owner].parts.count > 0 && cw_overlap_bounds(&near, &all[owner].bounds))
            CW_PUSH(&worlds->arena, worlds->obstacles, all[owner]);
    }
    return CW_OK;
}

/* Gives each obstacle its own site on a lattice, so that one scene can test every obstacle separately: moving the
 * robot's base to a site, less a displacement, has the effect of displacing that obstacle. A cell of the lattice holds
 * the robot's box under any displacement, and any one obstacle. The lattice grows along its shortest side, because the
 * checker's allowance for rounding grows with the distance from the origin. */
static void choose_sites(cw_sampled_worlds *worlds, const cw_bounds *box, cw_bounds *all_sites) {
    cw_bounds cell = cw_inflate(*box, reach_m(worlds) + worlds->given->scene->arm->step_m);
    for (int i = 0; i < worlds->obstacles.count; i++)
        cw_include_bounds(&cell, worlds->obstacles.at[i].bounds);
    const cw_vec3 pitch = cw_scale(cw_half(&cell), 2);
    int counts[] = {1, 1, 1};
    while (counts[0] * counts[1] * counts[2] < worlds->obstacles.count)
        counts[cw_largest_axis(cw_vec(-counts[0] * pitch.x, -counts[1] * pitch.y, -counts[2] * pitch.z))]++;
    *all_sites = cw_empty_bounds();
    for (int i = 0; i < worlds->obstacles.count; i++) {
        const int place[] = {i % counts[0], i / counts[0] % counts[1], i / counts[0] / counts[1]};
        for (int k = 0; k < 3; k++)
            worlds->sites_m[i].at[k] = (place[k] - (counts[k] - 1) / 2.0) * pitch.at[k];
        cw_include(all_sites, worlds->sites_m[i]);
    }
}

static cw_status build_lattice(cw_sampled_worlds *worlds, const cw_bounds *box) {
    const cw_scene *scene = worlds->given->scene;
    const cw_vec3 **site_of_owner;
    cw_bounds all_sites;
    CW_ALLOCATE(&worlds->arena, worlds->sites_m, worlds->obstacles.count);
    CW_NEED(site_of_owner = cw_arena_allocate(&worlds->arena, (size_t)scene->tables.count.owners, sizeof(void *)));
    choose_sites(worlds, box, &all_sites);
    for (int i = 0; i < worlds->obstacles.count; i++)
        site_of_owner[worlds->obstacles.at[i].owner] = &worlds->sites_m[i];
    cw_world world = cw_world_without_shapes(scene->world);
    for (int s = 0; s < scene->shape_count; s++) {
        cw_shape shape = scene->world->shapes.at[s];
        if (!site_of_owner[shape.owner])
            continue;
        shape.pose.origin = cw_add(shape.pose.origin, *site_of_owner[shape.owner]);
        CW_PUSH(&worlds->arena, world.shapes, shape);
    }
    const cw_bounds offsets = cw_inflate(all_sites, reach_m(worlds));
    CW_TRY(cw_mount_on_sliding_base(&worlds->arena, scene->arm, &offsets, &worlds->mounted));
    CW_TRY(cw_scene_create(&worlds->mounted, &world, &worlds->lattice, NULL));
    const cw_check_options *given = &worlds->given->options;
    const cw_check_options options = {.mode = given->mode, .step = given->step, .margin_m = given->margin_m};
    return cw_make_checker(worlds->given->workspace, worlds->lattice, &options, CW_TO_SEARCH, &worlds->checker, NULL);
}

/* Appends the state at the fraction u of an edge, with the base at that offset. */
static cw_status add_state(cw_sampled_worlds *worlds, const double *from, const double *to, double u, cw_vec3 base_m,
                           cw_doubles *states) {
    const int dimension = worlds->given->space->dimension;
    CW_RESERVE(&worlds->arena, *states, (size_t)states->count + dimension + CW_BASE_AXES);
    cw_interpolate(worlds->given->space, from, to, u, states->at + states->count);
    memcpy(states->at + states->count + dimension, base_m.at, sizeof base_m.at);
    states->count += dimension + CW_BASE_AXES;
    return CW_OK;
}

/* A range of the steps of a swept edge. It is empty if `end` is 0. */
typedef struct stretch {
    int first, end;
} stretch;

/* Finds, for each displacement, a stretch outside of which the swept spheres do not touch the obstacle. */
static void find_stretches(const cw_sampled_worlds *worlds, const cw_displaced_obstacle *obstacle, int steps,
                           stretch *stretches) {
    memset(stretches, 0, (size_t)obstacle->displacements.count * sizeof *stretches);
    for (int first = 0; first < steps; first += STEPS_PER_GROUP) {
        const int end = first + STEPS_PER_GROUP < steps ? first + STEPS_PER_GROUP : steps;
        const cw_robot_spheres spheres = {worlds->swept.at + first * worlds->cover.count,
                                          (end - first) * worlds->cover.count};
        const cw_bounds near = cw_inflate(cw_bounds_of_spheres(spheres.at, spheres.count), reach_m(worlds));
        if (!cw_overlap_bounds(&near, &obstacle->bounds))
            continue;
        cw_least_gaps gaps;
        cw_find_least_gaps(obstacle, &spheres, 0, &gaps);
        for (int k = 0; k < obstacle->displacements.count; k++)
            if (gaps.sphere[k] >= 0)
                stretches[k] = (stretch){stretches[k].end ? stretches[k].first : first, end};
    }
}

/* Adds to the batch, for each displacement, the stretch of the edge that may hit it. */
static cw_status add_to_batch(cw_sampled_worlds *worlds, const double *from, const double *to) {
    CW_TRY(sweep(worlds, from, to));
    const int steps = worlds->swept.count / worlds->cover.count;
    for (int i = 0; i < worlds->obstacles.count; i++) {
        const cw_displaced_obstacle *obstacle = &worlds->obstacles.at[i];
        if (obstacle->displacements.count == 0)
            continue;
        stretch stretches[CW_MAX_DISPLACEMENTS];
        find_stretches(worlds, obstacle, steps, stretches);
        for (int k = 0; k < obstacle->displacements.count; k++) {
            if (stretches[k].end == 0)
                continue;
            const cw_vec3 base_m = cw_sub(worlds->sites_m[i], obstacle->displacements.at[k]);
            CW_TRY(add_state(worlds, from, to, (double)stretches[k].first / steps, base_m, &worlds->from));
            CW_TRY(add_state(worlds, from, to, (double)stretches[k].end / steps, base_m, &worlds->to));
            CW_PUSH(&worlds->arena, worlds->tested, i * CW_MAX_DISPLACEMENTS + k);
        }
    }
    return CW_OK;
}

typedef enum batch_kind { STATES, EDGES } batch_kind;

/* Sets is_hit, and empties the batch. */
static cw_status check_batch(cw_sampled_worlds *worlds, batch_kind kind) {
    const int count = worlds->tested.count;
    CW_RESERVE(&worlds->arena, worlds->passes, count);
    if (kind == STATES)
        cw_states_free(&worlds->checker, worlds->from.at, count, worlds->passes.at);
    else
        cw_edges_free(&worlds->checker, worlds->from.at, worlds->to.at, count, worlds->passes.at);
    memset(worlds->is_hit, false, (size_t)worlds->obstacles.count * CW_MAX_DISPLACEMENTS);
    for (int i = 0; i < count; i++)
        worlds->is_hit[worlds->tested.at[i]] |= !worlds->passes.at[i];
    worlds->tested.count = worlds->from.count = worlds->to.count = 0;
    return CW_OK;
}

/* One obstacle's last quasi-random point, and its displacements that leave the path's ends free. */
typedef struct sampler {
    double point[4];
    CW_LIST(cw_vec3) kept;
} sampler;

/* Takes the next point of a Kronecker sequence in the unit cube, and makes it normal by the Box-Muller transform. Such
 * points spread more evenly than random ones. The steps are the powers of 1 / g, where g^5 = g + 1. */
static cw_vec3 next_normal(sampler *from) {
    static const double steps[] = {0.8566748838545029, 0.7338918566271260, 0.6287067210378087, 0.5385972572236101};
    double *u = from->point;
    for (int k = 0; k < CW_COUNT(steps); k++) {
        u[k] += steps[k];
        u[k] -= u[k] >= 1;
    }
    const double across = sqrt(-2 * log(1 - u[0]));
    const cw_vec3 z = cw_vec(across * cos(2 * CW_PI * u[1]), across * sin(2 * CW_PI * u[1]),
                             sqrt(-2 * log(1 - u[2])) * cos(2 * CW_PI * u[3]));
    return cw_norm(z) > MAX_DISPLACEMENT_Z ? cw_scale(cw_unit(z), MAX_DISPLACEMENT_Z) : z;
}

/* One round of rejection sampling, for the obstacles that lack displacements. Only as many are drawn as are lacking,
 * since a surplus could not be dropped from the sorted list without a bias. */
static cw_status sample_round(cw_sampled_worlds *worlds, const cw_path *path, int count, sampler *samplers,
                              bool *is_done) {
    for (int i = 0; i < worlds->obstacles.count; i++) {
        cw_displaced_obstacle *obstacle = &worlds->obstacles.at[i];
        const int kept = samplers[i].kept.count;
        obstacle->displacements.count = kept < ENOUGH_SHARE * count ? count - kept : 0;
        CW_RESERVE(&worlds->arena, obstacle->displacements, count);
        for (int k = 0; k < obstacle->displacements.count; k++)
            obstacle->displacements.at[k] = cw_scale(next_normal(&samplers[i]), worlds->error_m);
        cw_sort_displacements(obstacle);
    }
    CW_TRY(add_to_batch(worlds, cw_waypoint(path, 0), cw_waypoint(path, 0)));
    CW_TRY(add_to_batch(worlds, cw_waypoint(path, path->count - 1), cw_waypoint(path, path->count - 1)));
    CW_TRY(check_batch(worlds, STATES));
    *is_done = true;
    for (int i = 0; i < worlds->obstacles.count; i++) {
        for (int k = 0; k < worlds->obstacles.at[i].displacements.count; k++)
            if (!worlds->is_hit[i * CW_MAX_DISPLACEMENTS + k])
                CW_PUSH(&worlds->arena, samplers[i].kept, worlds->obstacles.at[i].displacements.at[k]);
        *is_done &= samplers[i].kept.count >= ENOUGH_SHARE * count;
    }
    return CW_OK;
}

static cw_status sample_displacements(cw_sampled_worlds *worlds, const cw_path *path, int count, cw_random *random) {
    sampler *samplers;
    CW_ALLOCATE(&worlds->arena, samplers, worlds->obstacles.count);
    CW_ALLOCATE(&worlds->arena, worlds->is_hit, (size_t)worlds->obstacles.count * CW_MAX_DISPLACEMENTS);
    for (int i = 0; i < worlds->obstacles.count; i++)
        for (int k = 0; k < CW_COUNT(samplers->point); k++)
            samplers[i].point[k] = cw_random_between(random, 0, 1);
    bool is_done = false;
    int round = 0;
    for (; round < MAX_ROUNDS && !is_done; round++)
        CW_TRY(sample_round(worlds, path, count, samplers, &is_done));
    for (int i = 0; i < worlds->obstacles.count; i++) {
        cw_displaced_obstacle *obstacle = &worlds->obstacles.at[i];
        obstacle->displacements.at = samplers[i].kept.at;
        obstacle->displacements.count = samplers[i].kept.count;
        obstacle->displacements.capacity = samplers[i].kept.capacity;
        if (round > 1)
            cw_sort_displacements(obstacle);
        worlds->has_blocked_end |= obstacle->displacements.count == 0;
    }
    return CW_OK;
}

cw_status cw_sample_worlds(const cw_risk_model *model, const cw_path *path, double leeway_m, int count,
                           cw_random *random, cw_sampled_worlds *worlds) {
    *worlds = (cw_sampled_worlds){.given = &model->misplaced, .error_m = model->errors.position_m};
    CW_TRY(cw_cover_links(&worlds->arena, worlds->given, COVER_SLACK_Z * worlds->error_m, &worlds->cover));
    if (worlds->cover.count == 0)
        return CW_OK;
    cw_bounds box = cw_empty_bounds();
    for (int i = 1; i < path->count; i++) {
        CW_TRY(sweep(worlds, cw_waypoint(path, i - 1), cw_waypoint(path, i)));
        cw_include_bounds(&box, cw_bounds_of_spheres(worlds->swept.at, worlds->swept.count));
    }
    box = cw_inflate(box, leeway_m);
    CW_TRY(find_obstacles(worlds, &box));
    if (worlds->obstacles.count == 0)
        return CW_OK;
    CW_TRY(build_lattice(worlds, &box));
    return sample_displacements(worlds, path, count, random);
}

void cw_close_sampled_worlds(cw_sampled_worlds *worlds) {
    cw_scene_destroy(worlds->lattice);
    cw_arena_free(&worlds->arena);
}

cw_status cw_share_survived(cw_sampled_worlds *worlds, const cw_path *path, double *share) {
    *share = worlds->has_blocked_end ? 0 : 1;
    if (worlds->has_blocked_end || worlds->obstacles.count == 0)
        return CW_OK;
    for (int i = 1; i < path->count; i++)
        CW_TRY(add_to_batch(worlds, cw_waypoint(path, i - 1), cw_waypoint(path, i)));
    CW_TRY(check_batch(worlds, EDGES));
    for (int i = 0; i < worlds->obstacles.count; i++) {
        const int count = worlds->obstacles.at[i].displacements.count;
        int survived = 0;
        for (int k = 0; k < count; k++)
            survived += !worlds->is_hit[i * CW_MAX_DISPLACEMENTS + k];
        *share *= (double)survived / count;
    }
    return CW_OK;
}
