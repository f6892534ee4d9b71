/* Loads a mesh file in any supported format, scales it, and shares it among the shapes that name it. */
#include "io/mesh/mesh.h"

#include <limits.h>
#include <string.h>

#include "io/mesh/data_uri.h"
#include "io/mesh/mesh_cache.h"
#include "io/mesh/triangle_list.h"

typedef struct cw_known_mesh {
    const char *address; /* Its file, or its data URI. */
    cw_vec3 scale;
    const cw_mesh *mesh;
} cw_known_mesh;

typedef cw_status format_reader(cw_triangle_list *list, cw_bytes *content);

static format_reader *reader_for(const char *file) {
    if (cw_is_data_uri(file))
        return cw_read_gltf;
    if (cw_has_extension(file, ".stl"))
        return cw_read_stl;
    if (cw_has_extension(file, ".obj"))
        return cw_read_obj;
    if (cw_has_extension(file, ".gltf") || cw_has_extension(file, ".glb"))
        return cw_read_gltf;
    return cw_has_extension(file, ".dae") ? cw_read_collada : NULL;
}

/* `address` is a file, or a data URI. */
static cw_status read_content(const cw_mesh_reader *reader, cw_triangle_list *list, const char *address,
                              cw_bytes *content) {
    if (cw_is_data_uri(address))
        return cw_decode_data_uri(list->arena, address, content, list->error);
    if (!reader_for(address))
        return CW_REFUSE_AT(list->error, address, 0, "a mesh must be STL, OBJ, Collada (.dae), glTF or GLB");
    if (reader_for(address) == cw_read_gltf)
        cw_warn(reader->warnings, "glTF meshes are rotated from y up to z up, as in RViz; MoveIt does not rotate them");
    CW_TRY(cw_read_file(list->arena, address, content, list->error));
    return content->count == 0 ? CW_REFUSE_AT(list->error, address, 0, "the file is empty") : CW_OK;
}

static cw_status copy_paints(cw_arena *arena, const cw_triangle_list *list, cw_mesh *mesh) {
    cw_paint *paints;
    if (list->paints.count == 0)
        return CW_OK;
    CW_ALLOCATE(arena, paints, list->paints.count);
    mesh->paints = memcpy(paints, list->paints.at, (size_t)list->paints.count * sizeof *paints);
    mesh->paint_count = list->paints.count;
    return CW_OK;
}

static cw_status make_mesh(cw_arena *arena, const cw_points *corners, cw_vec3 scale, cw_mesh *mesh, cw_error *error) {
    mesh->vertex_count = corners->count;
    mesh->triangle_count = corners->count / 3;
    CW_ALLOCATE(arena, mesh->vertices, mesh->vertex_count);
    CW_ALLOCATE(arena, mesh->triangles, mesh->triangle_count);
    /* A scale that mirrors the mesh would turn it inside out, so the winding is then reversed. */
    const bool mirrored = scale.x * scale.y * scale.z < 0;
    for (int i = 0; i < corners->count; i++) {
        mesh->vertices[i] = cw_vec(corners->at[i].x * scale.x, corners->at[i].y * scale.y, corners->at[i].z * scale.z);
        mesh->triangles[i / 3][mirrored ? 2 - i % 3 : i % 3] = i;
    }
    CW_TRY(cw_validate_shape(&(cw_shape){.kind = CW_MESH, .mesh = mesh}, error));
    return cw_weld_mesh(mesh);
}

/* A glTF file may keep its triangles in other files, which a key made from its own bytes would miss. */
static bool may_cache(const cw_mesh_reader *reader, const char *address) {
    return reader->uses_cache && reader_for(address) && reader_for(address) != cw_read_gltf && cw_has_cache();
}

static cw_status parse_mesh(const cw_mesh_reader *reader, cw_triangle_list *list, const char *address, cw_vec3 scale,
                            cw_parsed_mesh *parsed) {
    cw_bytes content;
    CW_TRY(read_content(reader, list, address, &content));
    /* The key comes from the very bytes that are parsed, since the file may have changed after it was looked up. */
    const bool is_cached = may_cache(reader, address);
    const cw_cache_key key = is_cached ? cw_mesh_key(address, scale, &content) : (cw_cache_key){0};
    CW_TRY(reader_for(address)(list, &content));
    CW_TRY(cw_locate(make_mesh(reader->arena, &list->corners, scale, &parsed->mesh, list->error), list->error,
                     list->file, 0));
    parsed->unit_m = list->unit_m;
    if (is_cached)
        cw_store_mesh(key, parsed);
    return copy_paints(reader->arena, list, &parsed->mesh);
}

static void warn_of_units(const cw_mesh_reader *reader, const char *file, const cw_parsed_mesh *parsed) {
    if (fabs(parsed->unit_m - 1) > 1e-5)
        cw_warn(reader->warnings, "%s: its unit of %g m is applied, as in RViz; MoveIt ignores it", file,
                parsed->unit_m);
    const cw_bounds box = cw_shape_bounds(&(cw_shape){CW_MESH, .mesh = &parsed->mesh});
    const cw_vec3 sides = cw_sub(box.high, box.low);
    if (sides.at[cw_largest_axis(sides)] > reader->usual_m)
        cw_warn(reader->warnings, "%s is %.4g m across; if it is in millimetres, give it a scale of 0.001", file,
                sides.at[cw_largest_axis(sides)]);
}

static cw_status load_mesh(const cw_mesh_reader *reader, const char *address, cw_vec3 scale, cw_mesh *mesh,
                           cw_error *error) {
    cw_arena scratch = {0};
    cw_triangle_list list = {.arena = &scratch,
                             .file = cw_is_data_uri(address) ? "an embedded mesh" : address,
                             .error = error,
                             .unit_m = 1,
                             .reads_colours = reader->reads_colours};
    cw_parsed_mesh parsed = {0};
    const bool is_known = may_cache(reader, address) && cw_fetch_mesh(reader->arena, address, scale, &parsed);
    const cw_status status = is_known ? CW_OK : parse_mesh(reader, &list, address, scale, &parsed);
    cw_arena_free(&scratch);
    CW_TRY(status);
    warn_of_units(reader, list.file, &parsed);
    *mesh = parsed.mesh;
    return CW_OK;
}

cw_status cw_read_mesh(cw_mesh_reader *reader, const char *resource, cw_vec3 scale, const cw_mesh **mesh,
                       cw_error *error) {
    char file[PATH_MAX];
    const char *address = cw_is_data_uri(resource) ? resource : file;
    if (address == file)
        CW_TRY(cw_find_resource(reader, resource, file, error));
    for (int i = 0; i < reader->known.count; i++) {
        *mesh = reader->known.at[i].mesh;
        if (strcmp(reader->known.at[i].address, address) == 0 && cw_distance2(reader->known.at[i].scale, scale) == 0)
            return CW_OK;
    }
    cw_mesh *made;
    CW_ALLOCATE(reader->arena, made, 1);
    CW_TRY(load_mesh(reader, address, scale, made, error));
    const cw_known_mesh known = {address == file ? cw_arena_copy_text(reader->arena, file) : resource, scale, made};
    CW_NEED(known.address);
    CW_PUSH(reader->arena, reader->known, known);
    *mesh = made;
    return CW_OK;
}
