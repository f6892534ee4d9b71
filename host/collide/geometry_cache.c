/* Writes collision geometry to the cache and reads it back. An entry is the struct, then its spheres, then its hull
 * tree. That is a binary tree of convex pieces, each of which bounds a part of a mesh and has its children in `halves`.
 * slack_m is how far the spheres may protrude from the shape. */
#include "collide/geometry_cache.h"

#include <string.h>

/* Raise this whenever collision geometry is computed or stored differently, or the CW_CORE_ values are renumbered. */
enum { LAYOUT = 2 };

cw_cache_key cw_shape_key(const cw_shape *shape, double slack_m) {
    cw_cache_key key = {0};
    const double facts[] = {LAYOUT,          sizeof(cw_convex), sizeof(cw_collision_geometry),
                            slack_m,         shape->kind,       shape->half_m.x,
                            shape->half_m.y, shape->half_m.z};
    cw_add_to_key(&key, CW_VERSION, sizeof CW_VERSION);
    cw_add_to_key(&key, facts, sizeof facts);
    if (!shape->mesh)
        return key;
    cw_add_to_key(&key, shape->mesh->vertices, (size_t)shape->mesh->vertex_count * sizeof(cw_vec3));
    cw_add_to_key(&key, shape->mesh->triangles, (size_t)shape->mesh->triangle_count * sizeof *shape->mesh->triangles);
    return key;
}

static cw_status append(cw_arena *arena, cw_bytes *entry, const void *bytes, size_t size) {
    CW_RESERVE(arena, *entry, (size_t)entry->count + size);
    memcpy(entry->at + entry->count, bytes, size);
    entry->count += (int)size;
    return CW_OK;
}

/* The bytes of the points that define the piece's core, which is its shape before padding. */
static size_t points_size(const cw_convex *piece) {
    if (piece->core == CW_CORE_POINTS)
        return piece->block_count * sizeof(cw_point_block);
    return piece->core == CW_CORE_TRIANGLE ? 3 * sizeof(cw_vec3) : 0;
}

/* Appends all that the piece points to, depth first. Pointers are written as they are, and the reader uses them only to
 * tell whether they were NULL. */
static cw_status write_below(cw_arena *arena, const cw_convex *piece, cw_bytes *entry) {
    if (points_size(piece))
        CW_TRY(append(arena, entry, piece->blocks, points_size(piece)));
    if (!piece->halves)
        return CW_OK;
    CW_TRY(append(arena, entry, piece->halves, 2 * sizeof *piece));
    CW_TRY(write_below(arena, &piece->halves[0], entry));
    return write_below(arena, &piece->halves[1], entry);
}

/* Points the piece and its descendants into the entry, from `next` on. Returns where the next piece's data begins. */
static char *read_below(cw_convex *piece, char *next) {
    if (points_size(piece))
        piece->blocks = (const void *)next;
    next += points_size(piece);
    if (!piece->halves)
        return next;
    cw_convex *halves = (void *)next;
    piece->halves = halves;
    return read_below(&halves[1], read_below(&halves[0], (char *)(halves + 2)));
}

static bool fetch(cw_cache_key key, cw_collision_geometry *geometry) {
    cw_arena arena = {0};
    cw_bytes entry;
    if (!cw_fetch_cached(&arena, "form", key, &entry)) {
        cw_arena_free(&arena);
        return false;
    }
    memcpy(geometry, entry.at, sizeof *geometry);
    geometry->arena = arena;
    geometry->spheres.at = (void *)(entry.at + sizeof *geometry);
    read_below(&geometry->piece, (char *)(geometry->spheres.at + geometry->spheres.count));
    return true;
}

static void store(cw_cache_key key, const cw_collision_geometry *geometry) {
    cw_arena arena = {0};
    cw_bytes entry = {0};
    if (append(&arena, &entry, geometry, sizeof *geometry) == CW_OK &&
        append(&arena, &entry, geometry->spheres.at, geometry->spheres.count * sizeof(cw_sphere)) == CW_OK &&
        write_below(&arena, &geometry->piece, &entry) == CW_OK)
        cw_store_cached("form", key, entry.at, (size_t)entry.count);
    cw_arena_free(&arena);
}

cw_status cw_find_collision_geometry(const cw_shape *shape, double slack_m, cw_collision_geometry *geometry) {
    const cw_cache_key key = cw_shape_key(shape, slack_m);
    if (fetch(key, geometry))
        return CW_OK;
    const double began_s = cw_now_s();
    CW_TRY(cw_make_collision_geometry(shape, slack_m, geometry));
    memcpy(geometry->key, key.words, sizeof geometry->key);
    if (cw_now_s() - began_s > CW_WORTH_CACHING_S && cw_has_cache())
        store(key, geometry);
    return CW_OK;
}
