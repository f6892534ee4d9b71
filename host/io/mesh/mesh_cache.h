/* Keeps a robot's meshes in the disk cache, parsed and welded. An entry's key is a hash of all the bytes of the mesh's
 * file, so the file is still read on every load, and any change to it is seen. */
#ifndef CW_IO_MESH_MESH_CACHE_H
#define CW_IO_MESH_MESH_CACHE_H

#include "geometry/shape.h"
#include "io/cache.h"

typedef struct cw_parsed_mesh {
    cw_mesh mesh;
    double unit_m; /* The unit that its file declares, already applied; otherwise 1. */
} cw_parsed_mesh;

/* Returns the key of a mesh file's content at a scale. `file` must have an extension, which tells its format. */
cw_cache_key cw_mesh_key(const char *file, cw_vec3 scale, const cw_bytes *content);

/* Returns whether the file, as it is now, is in the cache at that scale. The mesh lives in the arena. */
bool cw_fetch_mesh(cw_arena *arena, const char *file, cw_vec3 scale, cw_parsed_mesh *parsed);
void cw_store_mesh(cw_cache_key key, cw_parsed_mesh *parsed);

#endif
