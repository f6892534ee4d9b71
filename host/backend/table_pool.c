/* Places scenes' tables in the pool, the block of memory that a device has a copy of. Scenes of the same arm share one
 * copy of the arm's tables, and all arms of a robot share its hull trees. A skip range is a range of one joint in which
 * a pair of bodies is proved free, and so is not checked. */
#include "backend/table_pool.h"

#include <limits.h>

#include "backend/hull_rows.h"
#include "collide/float_allowance.h"
#include "collide/scene.h"

/* Old scenes may take this much before the pool is emptied, after which the robot's trees must be copied again. */
enum { STALE_BYTES = 16 << 20 };

/* Only this many of the newest scenes are looked for, so that a batch of many scenes takes linear time. */
enum { REMEMBERED_SCENES = 16 };

typedef struct identity {
    uint64_t words[2];
} identity;

/* An address can be reused, so an arm or a scene is known by its creation time too. */
static identity identify(const void *address, double created_s) {
    identity own = {{(uintptr_t)address}};
    memcpy(&own.words[1], &created_s, sizeof created_s);
    return own;
}

/* A hull tree, an arm or a scene that is in the pool. */
typedef struct cw_resident {
    identity identity;
    int offset; /* Of its cw_scene_row, which for an arm has only the arm's part; or the hull row of a tree's root. */
} resident;

/* Returns the offset, or -1. The search runs backward, since the newest entries are the likeliest to match. */
static int find(const resident *residents, int first, int end, identity wanted) {
    for (int i = end - 1; i >= first && i >= 0; i--)
        if (memcmp(&residents[i].identity, &wanted, sizeof wanted) == 0)
            return residents[i].offset;
    return -1;
}

#define APPEND(pool, rows, count, offset)                                                                              \
    CW_TRY(cw_append_to_pool(pool, rows, (size_t)(count) * sizeof *(rows), offset))

/* A robot's own mesh is known by its key in the cache, which is a hash of its contents. An attached object has none. */
static cw_status place_tree(cw_pool *pool, const cw_collision_geometry *geometry, int *root) {
    const identity own = {{geometry->key[0], geometry->key[1]}};
    const bool may_share = geometry->piece.is_divisible && (own.words[0] || own.words[1]);
    *root = may_share ? find(pool->trees.at, 0, pool->trees.count, own) : -1;
    if (*root >= 0)
        return CW_OK;
    CW_TRY(cw_add_hull_tree(pool, &geometry->piece, root));
    if (may_share)
        CW_PUSH(&pool->arena, pool->trees, (resident){own, *root});
    return CW_OK;
}

static void store_pose(float *to, const cw_pose *pose) {
    cw_store(to, pose->x);
    cw_store(to + 3, pose->y);
    cw_store(to + 6, pose->z);
    cw_store(to + 9, pose->origin);
}

static cw_status add_shapes(cw_pool *pool, const cw_arm *arm, cw_arm_row *row) {
    const cw_robot *robot = arm->robot;
    CW_TRY(cw_append_to_pool(pool, NULL, (size_t)robot->shapes.count * sizeof(cw_shape_row), &row->shapes));
    for (int s = 0; s < robot->shapes.count; s++) {
        cw_shape_row shape;
        const cw_pose shape_from_body = cw_inverse(&arm->body_from_shape[s]);
        store_pose(shape.body_from_shape, &arm->body_from_shape[s]);
        store_pose(shape.shape_from_body, &shape_from_body);
        CW_TRY(place_tree(pool, &robot->geometries[s], &shape.hull));
        memcpy(pool->bytes.at + row->shapes + s * sizeof shape, &shape, sizeof shape);
    }
    row->link_count = robot->links.count;
    CW_TRY(cw_append_to_pool(pool, NULL, (size_t)robot->links.count * sizeof(cw_link_row), &row->links));
    cw_link_row *links = (cw_link_row *)(pool->bytes.at + row->links);
    for (int i = 0; i < robot->links.count; i++)
        links[i] = (cw_link_row){robot->links.at[i].first_shape,
                                 robot->links.at[i].first_shape + robot->links.at[i].shape_count};
    return CW_OK;
}

/* The kernels need the skip ranges in the order of their pairs. */
static cw_status add_skip_ranges(cw_pool *pool, const cw_arm *arm, cw_arm_row *row) {
    cw_skip_row ranges[CW_COUNT(arm->skip_ranges)];
    for (int bit = 0; bit < CW_MAX_PRUNED_PAIRS; bit++)
        for (const cw_skip_range *range = arm->skip_ranges; range < arm->skip_ranges + arm->skip_range_count; range++)
            if (range->bit == bit)
                ranges[row->skip_range_count++] =
                    (cw_skip_row){range->body, bit, range->cells, (float)range->middle, (float)range->cells_per_value};
    APPEND(pool, ranges, row->skip_range_count, &row->skip_ranges);
    return CW_OK;
}

static cw_status add_joints(cw_pool *pool, const cw_arm *arm, cw_arm_row *row) {
    cw_joint_row joints[CW_MAX_BODIES] = {0};
    for (int b = 1; b < arm->bodies.count; b++) {
        const cw_body *body = &arm->bodies.at[b];
        joints[b] = (cw_joint_row){body->column, (float)body->multiplier, (float)body->offset};
    }
    row->dimension = arm->space.dimension;
    APPEND(pool, joints, arm->bodies.count, &row->joints);
    return CW_OK;
}

/* An allowance is what the hull test adds to a pair's margin to cover rounding. */
static cw_status add_allowances(cw_pool *pool, const cw_arm *arm, cw_arm_row *row) {
    CW_TRY(cw_append_to_pool(pool, NULL, (size_t)arm->pairs.count * sizeof(float), &row->allowances));
    cw_find_float_allowances(arm, (float *)(pool->bytes.at + row->allowances));
    return CW_OK;
}

static cw_status add_arm(cw_pool *pool, const cw_arm *arm, int *offset) {
    cw_scene_row row = {
        .arm = {.outermost_pairs = cw_count_outermost_pairs(arm), .steps_per_m = (float)(1 / arm->step_m)}};
    APPEND(pool, arm->body_rows.at, arm->bodies.count, &row.offsets[0]);
    APPEND(pool, arm->clusters.at, arm->clusters.count, &row.offsets[1]);
    APPEND(pool, arm->spheres.at, arm->spheres.count, &row.offsets[2]);
    APPEND(pool, arm->terms.at, arm->terms.count, &row.offsets[3]);
    APPEND(pool, arm->solids.nodes.at, arm->solids.nodes.count, &row.offsets[4]);
    APPEND(pool, arm->solids.rows.at, arm->solids.rows.count, &row.offsets[5]);
    CW_TRY(add_shapes(pool, arm, &row.arm));
    CW_TRY(add_skip_ranges(pool, arm, &row.arm));
    CW_TRY(add_joints(pool, arm, &row.arm));
    CW_TRY(add_allowances(pool, arm, &row.arm));
    APPEND(pool, &row, 1, offset);
    CW_PUSH(&pool->arena, pool->arms, (resident){identify(arm, arm->created_s), *offset});
    return CW_OK;
}

static cw_status add_scene(cw_pool *pool, const cw_scene *scene, int *offset) {
    const cw_tables *tables = &scene->tables;
    int arm = find(pool->arms.at, 0, pool->arms.count, identify(scene->arm, scene->arm->created_s));
    if (arm < 0)
        CW_TRY(add_arm(pool, scene->arm, &arm));
    cw_scene_row row;
    memcpy(&row, pool->bytes.at + arm, sizeof row);
    row.count = tables->count;
    APPEND(pool, tables->pairs, tables->count.pairs, &row.offsets[6]);
    APPEND(pool, tables->world_nodes, scene->solids.nodes.count, &row.offsets[7]);
    APPEND(pool, tables->world_solids, scene->solids.rows.count, &row.offsets[8]);
    APPEND(pool, tables->checked, (size_t)row.arm.link_count * (size_t)tables->count.owners, &row.offsets[9]);
    APPEND(pool, tables->bvh_nodes, scene->bvh_node_count, &row.offsets[10]);
    CW_TRY(cw_add_world_hulls(pool, scene, &row.world_hulls));
    APPEND(pool, &row, 1, offset);
    CW_PUSH(&pool->arena, pool->scenes, (resident){identify(scene, scene->created_s), *offset});
    return CW_OK;
}

/* The kernels name a link and a piece by one int, and a pair by a short. */
static bool fits_indices(const cw_scene *scene) {
    const cw_robot *robot = scene->arm->robot;
    const int64_t pieces = (int64_t)scene->first_bvh + scene->bvh_node_count + robot->shapes.count + 1;
    return 2 * pieces * robot->links.count < INT_MAX && scene->tables.count.pairs <= USHRT_MAX;
}

/* Forgets all that lies from this offset on. */
static void truncate_pool(cw_pool *pool, int offset) {
    pool->bytes.count = offset;
    pool->first_bytes = offset > 0 ? pool->first_bytes : 0;
    pool->sent = pool->sent < offset ? pool->sent : offset;
    while (pool->trees.count > 0 && pool->trees.at[pool->trees.count - 1].offset >= offset / CW_POOL_ALIGNMENT)
        pool->trees.count--;
    while (pool->arms.count > 0 && pool->arms.at[pool->arms.count - 1].offset >= offset)
        pool->arms.count--;
    while (pool->scenes.count > 0 && pool->scenes.at[pool->scenes.count - 1].offset >= offset)
        pool->scenes.count--;
}

void cw_trim_pool(cw_pool *pool) {
    if (pool->bytes.count - pool->first_bytes > STALE_BYTES)
        truncate_pool(pool, 0);
}

void cw_drop_later_scenes(cw_pool *pool) { truncate_pool(pool, pool->first_bytes); }

cw_status cw_place_in_pool(cw_pool *pool, const cw_scene *scene, size_t max_bytes, int *offset) {
    *offset = find(pool->scenes.at, pool->scenes.count - REMEMBERED_SCENES, pool->scenes.count,
                   identify(scene, scene->created_s));
    if (*offset >= 0)
        return CW_OK;
    if (!fits_indices(scene))
        return CW_UNAVAILABLE;
    const int before = pool->bytes.count;
    cw_status status = add_scene(pool, scene, offset);
    if (status == CW_OK && (size_t)pool->bytes.count > max_bytes)
        status = CW_UNAVAILABLE;
    if (status != CW_OK)
        truncate_pool(pool, before);
    if (before == 0)
        pool->first_bytes = pool->bytes.count;
    return status;
}

/* A joint that is held at one value has no range to wrap around. */
void cw_describe_axes(const cw_space *space, bool is_weighted, cw_axis_row *rows) {
    for (int i = 0; i < space->dimension; i++) {
        const cw_axis *axis = &space->axes[i];
        rows[i] = (cw_axis_row){(float)axis->lower, (float)axis->upper, is_weighted ? (float)axis->weight : 1,
                                axis->wraps && axis->lower < axis->upper, axis->branch};
    }
}

void cw_send_pool(cw_pool *pool, cw_device *device) {
    if (cw_size_buffer(device, CW_POOL_BUFFER, (size_t)pool->bytes.count))
        pool->sent = 0;
    if (pool->sent == pool->bytes.count)
        return;
    cw_device_write_at(device, CW_POOL_BUFFER, (size_t)pool->sent, pool->bytes.at + pool->sent,
                       (size_t)(pool->bytes.count - pool->sent));
    cw_device_wait(device); /* Launches in either queue read it. A failure is reported again by their wait. */
    pool->sent = pool->bytes.count;
}
