/* Writes collision geometry to the cache and reads it back. An entry holds the shape's bounds, its spheres, and for a
 * mesh its packed hull tree. slack_m is how far the spheres may protrude from the shape. */
#include "collide/geometry_cache.h"

#include <string.h>

/* Raise this whenever collision geometry is computed or stored differently. */
enum { LAYOUT = 3 };

enum { BOUNDS, SPHERES, ORDER, NODES, HULLS, HULL_VERTICES, PARTS };

/* Returns a hash of everything that the shape's collision geometry is made from. */
static cw_cache_key shape_key(const cw_shape *shape, double slack_m) {
    cw_cache_key key = {0};
    const double facts[] = {LAYOUT,      sizeof(cw_sphere), sizeof(cw_packed_hull), slack_m,
                            shape->kind, shape->half_m.x,   shape->half_m.y,        shape->half_m.z};
    cw_add_to_key(&key, CW_VERSION, sizeof CW_VERSION);
    cw_add_to_key(&key, facts, sizeof facts);
    if (!shape->mesh)
        return key;
    cw_add_to_key(&key, shape->mesh->vertices, (size_t)shape->mesh->vertex_count * sizeof(cw_vec3));
    cw_add_to_key(&key, shape->mesh->triangles, (size_t)shape->mesh->triangle_count * sizeof *shape->mesh->triangles);
    return key;
}

#define PART_OF(list) ((cw_cache_part){(list).at, (size_t)(list).count * sizeof *(list).at})
#define POINT_AT(list, part) ((list).at = (part).bytes, (list).count = (int)((part).size / sizeof *(list).at))

static bool fetch(cw_cache_key key, cw_collision_geometry *geometry) {
    cw_cache_part parts[PARTS];
    *geometry = (cw_collision_geometry){0};
    if (!cw_fetch_cached_parts(&geometry->arena, "form", key, parts, PARTS)) {
        cw_arena_free(&geometry->arena);
        return false;
    }
    memcpy(&geometry->bounds, parts[BOUNDS].bytes, sizeof geometry->bounds);
    POINT_AT(geometry->spheres, parts[SPHERES]);
    POINT_AT(geometry->packed.order, parts[ORDER]);
    POINT_AT(geometry->packed.nodes, parts[NODES]);
    POINT_AT(geometry->packed.hulls, parts[HULLS]);
    POINT_AT(geometry->packed.hull_vertices, parts[HULL_VERTICES]);
    return true;
}

static void store(cw_cache_key key, cw_collision_geometry *geometry) {
    const cw_cache_part parts[] = {[BOUNDS] = {&geometry->bounds, sizeof geometry->bounds},
                                   [SPHERES] = PART_OF(geometry->spheres),
                                   [ORDER] = PART_OF(geometry->packed.order),
                                   [NODES] = PART_OF(geometry->packed.nodes),
                                   [HULLS] = PART_OF(geometry->packed.hulls),
                                   [HULL_VERTICES] = PART_OF(geometry->packed.hull_vertices)};
    cw_store_cached_parts("form", key, parts, PARTS);
}

cw_status cw_fetch_collision_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry) {
    const cw_cache_key key = shape_key(shape, slack_m);
    const bool is_known = fetch(key, geometry);
    memcpy(geometry->key, key.words, sizeof geometry->key);
    if (is_known)
        return cw_set_root_piece(shape, geometry);
    return shape->kind == CW_SPHERE ? cw_complete_collision_geometry(shape, slack_m, geometry) : CW_OK;
}

cw_status cw_complete_collision_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry) {
    const cw_cache_key key = {{geometry->key[0], geometry->key[1]}};
    CW_TRY(cw_make_collision_geometry(shape, slack_m, geometry));
    memcpy(geometry->key, key.words, sizeof geometry->key);
    if (shape->kind != CW_SPHERE) /* A sphere is its own cover. */
        store(key, geometry);
    return CW_OK;
}
