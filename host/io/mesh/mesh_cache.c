/* Writes a parsed mesh to the cache and reads it back. */
#include "io/mesh/mesh_cache.h"

#include <string.h>

/* Raise this whenever any format is read differently, or meshes are welded or stored differently. */
enum { LAYOUT = 1 };

enum { UNIT, VERTICES, TRIANGLES, PARTS };

static cw_cache_key key_before_content(const char *file, cw_vec3 scale) {
    cw_cache_key key = {0};
    const double facts[] = {LAYOUT, scale.x, scale.y, scale.z};
    const char *extension = strrchr(file, '.');
    cw_add_to_key(&key, CW_VERSION, sizeof CW_VERSION);
    cw_add_to_key(&key, facts, sizeof facts);
    cw_add_to_key(&key, extension, strlen(extension));
    return key;
}

cw_cache_key cw_mesh_key(const char *file, cw_vec3 scale, const cw_bytes *content) {
    cw_cache_key key = key_before_content(file, scale);
    cw_add_to_key(&key, content->at, (size_t)content->count);
    return key;
}

bool cw_fetch_mesh(cw_arena *arena, const char *file, cw_vec3 scale, cw_parsed_mesh *parsed) {
    cw_cache_key key = key_before_content(file, scale);
    cw_cache_part parts[PARTS];
    if (!cw_add_file_to_key(&key, file) || !cw_fetch_cached_parts(arena, "mesh", key, parts, PARTS))
        return false;
    memcpy(&parsed->unit_m, parts[UNIT].bytes, sizeof parsed->unit_m);
    parsed->mesh = (cw_mesh){.vertices = parts[VERTICES].bytes,
                             .triangles = parts[TRIANGLES].bytes,
                             .vertex_count = (int)(parts[VERTICES].size / sizeof *parsed->mesh.vertices),
                             .triangle_count = (int)(parts[TRIANGLES].size / sizeof *parsed->mesh.triangles)};
    return true;
}

void cw_store_mesh(cw_cache_key key, cw_parsed_mesh *parsed) {
    const cw_mesh *mesh = &parsed->mesh;
    const cw_cache_part parts[] = {
        [UNIT] = {&parsed->unit_m, sizeof parsed->unit_m},
        [VERTICES] = {mesh->vertices, (size_t)mesh->vertex_count * sizeof *mesh->vertices},
        [TRIANGLES] = {mesh->triangles, (size_t)mesh->triangle_count * sizeof *mesh->triangles}};
    cw_store_cached_parts("mesh", key, parts, PARTS);
}
