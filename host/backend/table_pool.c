/* Places scenes' kernel tables in a shared device buffer. Scenes of the same arm share one copy of the arm's tables. */
#include "backend/table_pool.h"

enum { ALIGNMENT = 64, FIRST_SIZE = 4 << 20, MAX_SIZE = 1 << 30 };

/* The pool grows to this many times the bytes needed at once. More takes memory, and empties the pool less often. */
enum { HEADROOM = 4 };

/* An arm or a scene whose tables are in the pool. An address can be reused, so the creation time is compared too. */
typedef struct cw_resident {
    const void *address;
    double created_s;
    cw_scene_row row;
    int offset; /* Where a scene's row is in the pool. */
} resident;

void cw_list_tables(const cw_scene *scene, cw_argument tables[CW_TABLES]) {
    const cw_arm *arm = scene->arm;
    const cw_tables *t = &scene->tables;
#define TABLE(rows, count)                                                                                             \
    { rows, (size_t)(count) * sizeof *(rows) }
    const cw_argument all[CW_TABLES] = {TABLE(t->bodies, t->count.bodies),
                                        TABLE(t->clusters, arm->clusters.count),
                                        TABLE(t->spheres, arm->spheres.count),
                                        TABLE(t->terms, arm->terms.count),
                                        TABLE(t->self_nodes, arm->solids.nodes.count),
                                        TABLE(t->self_solids, arm->solids.rows.count),
                                        TABLE(t->pairs, t->count.pairs),
                                        TABLE(t->world_nodes, scene->solids.nodes.count),
                                        TABLE(t->world_solids, scene->solids.rows.count),
                                        TABLE(t->checked, (size_t)arm->robot->links.count * (size_t)t->count.owners),
                                        TABLE(t->bvh_nodes, scene->bvh_node_count)};
#undef TABLE
    memcpy(tables, all, sizeof all);
}

/* The search runs backward, since the newest entries are the likeliest to match. */
static const resident *find(const resident *residents, int count, const void *address, double created_s) {
    while (count-- > 0)
        if (residents[count].address == address && residents[count].created_s == created_s)
            return &residents[count];
    return NULL;
}

static const resident *find_scene(const cw_pool *pool, const cw_scene *scene, int *hint) {
    const resident *found =
        *hint < pool->scenes.count ? find(pool->scenes.at + *hint, 1, scene, scene->created_s) : NULL;
    if (!found)
        found = find(pool->scenes.at, pool->scenes.count, scene, scene->created_s);
    if (found)
        *hint = (int)(found - pool->scenes.at);
    return found;
}

size_t cw_bytes_to_place(const cw_pool *pool, const cw_scene *scene, int *hint) {
    if (find_scene(pool, scene, hint))
        return 0;
    cw_argument tables[CW_TABLES];
    cw_list_tables(scene, tables);
    size_t bytes = sizeof(cw_scene_row) + ALIGNMENT;
    const bool has_arm = find(pool->arms.at, pool->arms.count, scene->arm, scene->arm->created_s);
    for (int i = has_arm ? CW_ARM_TABLES : 0; i < CW_TABLES; i++)
        bytes += tables[i].size_or_buffer + ALIGNMENT;
    return bytes;
}

void cw_make_room_in_pool(cw_pool *pool, size_t bytes) {
    if (pool->used + bytes <= pool->size && pool->size > 0)
        return;
    pool->used = 0;
    pool->arms.count = pool->scenes.count = 0;
    while (pool->size < MAX_SIZE && (pool->size < FIRST_SIZE || pool->size < HEADROOM * bytes))
        pool->size = pool->size ? 2 * pool->size : FIRST_SIZE;
    cw_device_write(pool->device, CW_POOL_BUFFER, NULL, pool->size);
}

static cw_status append(cw_pool *pool, cw_bytes *pending, const void *data, size_t bytes, int *offset) {
    const size_t padded = (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    CW_NEED(pool->used + padded <= pool->size);
    CW_RESERVE(pool->arena, *pending, (size_t)pending->count + padded + 1);
    memset(pending->at + pending->count + bytes, 0, padded - bytes);
    if (bytes)
        memcpy(pending->at + pending->count, data, bytes);
    *offset = (int)pool->used;
    pending->count += (int)padded;
    pool->used += padded;
    return CW_OK;
}

cw_status cw_place_in_pool(cw_pool *pool, const cw_scene *scene, int *hint, cw_bytes *pending, int *offset) {
    const resident *known = find_scene(pool, scene, hint);
    if (known) {
        *offset = known->offset;
        return CW_OK;
    }
    const resident *arm = find(pool->arms.at, pool->arms.count, scene->arm, scene->arm->created_s);
    cw_scene_row row = arm ? arm->row : (cw_scene_row){0};
    cw_argument tables[CW_TABLES];
    cw_list_tables(scene, tables);
    row.count = scene->tables.count;
    for (int i = arm ? CW_ARM_TABLES : 0; i < CW_TABLES; i++)
        CW_TRY(append(pool, pending, tables[i].value, tables[i].size_or_buffer, &row.offsets[i]));
    CW_TRY(append(pool, pending, &row, sizeof row, offset));
    if (!arm)
        CW_PUSH(pool->arena, pool->arms, (resident){scene->arm, scene->arm->created_s, row});
    CW_PUSH(pool->arena, pool->scenes, (resident){scene, scene->created_s, row, *offset});
    return CW_OK;
}

void cw_send_pool(cw_pool *pool, const cw_bytes *pending) {
    cw_device_write_at(pool->device, CW_POOL_BUFFER, pool->used - (size_t)pending->count, pending->at,
                       (size_t)pending->count);
}
