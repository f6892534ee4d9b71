#include "io/mesh.h"

#include <assimp/cimport.h>
#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <limits.h>
#include <string.h>

#include "io/file.h"

typedef struct cw_known_mesh {
    const char *file;
    cw_vec3 scale;
    const cw_mesh *mesh;
} cw_known_mesh;

/* Three corners a triangle. */
typedef CW_LIST(cw_vec3) soup;

enum { STL_HEADER = 84, STL_RECORD = 50 };

/* A binary file may begin with "solid" as text does, but text has no zero bytes. */
static bool is_binary_stl(const cw_bytes *content) {
    return content->count >= STL_HEADER && memchr(content->at, 0, (size_t)content->count);
}

/* assimp would take a binary file with bytes after its last triangle for an empty text. */
static cw_status read_binary_stl(cw_arena *scratch, const char *file, const cw_bytes *content, soup *corners,
                                 cw_error *error) {
    const uint32_t promised = cw_word_at(content->at + 80),
                   present = (uint32_t)(content->count - STL_HEADER) / STL_RECORD;
    if (promised != present)
        return CW_REFUSE_AT(error, file, 0, "the header promises %u triangles but the file holds %u", promised,
                            present);
    for (size_t t = 0; t < promised; t++)
        for (size_t k = 1; k <= 3; k++) {
            const char *corner = content->at + STL_HEADER + STL_RECORD * t + 12 * k;
            CW_PUSH(scratch, *corners, cw_vec(cw_float_at(corner), cw_float_at(corner + 4), cw_float_at(corner + 8)));
        }
    return CW_OK;
}

static cw_pose pose_of(const struct aiMatrix4x4 *m) {
    return (cw_pose){cw_vec(m->a1, m->b1, m->c1), cw_vec(m->a2, m->b2, m->c2), cw_vec(m->a3, m->b3, m->c3),
                     cw_vec(m->a4, m->b4, m->c4)};
}

/* Here a pose may also scale. */
static cw_status gather_node(cw_arena *scratch, const struct aiScene *scene, const struct aiNode *node,
                             const cw_pose *above, soup *corners) {
    const cw_pose own = pose_of(&node->mTransformation), pose = cw_compose(above, &own);
    for (unsigned m = 0; m < node->mNumMeshes; m++) {
        const struct aiMesh *mesh = scene->mMeshes[node->mMeshes[m]];
        for (unsigned f = 0; f < mesh->mNumFaces; f++)
            for (unsigned k = 0; k < 3 && mesh->mFaces[f].mNumIndices == 3; k++) {
                const struct aiVector3D v = mesh->mVertices[mesh->mFaces[f].mIndices[k]];
                CW_PUSH(scratch, *corners, cw_apply(&pose, cw_vec(v.x, v.y, v.z)));
            }
    }
    for (unsigned c = 0; c < node->mNumChildren; c++)
        CW_TRY(gather_node(scratch, scene, node->mChildren[c], &pose, corners));
    return CW_OK;
}

static cw_status read_with_assimp(cw_mesh_reader *reader, cw_arena *scratch, const char *file, const cw_bytes *content,
                                  soup *corners, cw_error *error) {
    struct aiPropertyStore *properties = aiCreatePropertyStore();
    aiSetImportPropertyInteger(properties, AI_CONFIG_IMPORT_COLLADA_IGNORE_UP_DIRECTION, 1); /* As RViz does. */
    aiSetImportPropertyInteger(properties, AI_CONFIG_IMPORT_NO_SKELETON_MESHES, 1);
    const struct aiScene *scene;
#pragma omp critical(cw_assimp) /* Its last error is a global. */
    {
        scene = aiImportFileFromMemoryWithProperties(content->at, (unsigned)content->count,
                                                     aiProcess_Triangulate | aiProcess_ValidateDataStructure,
                                                     strrchr(file, '.') + 1, properties);
        if (!scene) cw_describe_at(error, file, 0, "cannot read the mesh: %s", aiGetErrorString());
    }
    aiReleasePropertyStore(properties);
    if (!scene) return CW_BAD_INPUT;
    const cw_pose identity = cw_identity();
    const double unit_m = cw_norm(pose_of(&scene->mRootNode->mTransformation).x);
    if (cw_has_extension(file, ".dae") && fabs(unit_m - 1) > 1e-5)
        cw_warn(reader->warnings, "%s: its unit of %g m is applied, as in RViz; MoveIt ignores it", file, unit_m);
    const cw_status status = gather_node(scratch, scene, scene->mRootNode, &identity, corners);
    aiReleaseImport(scene);
    return status;
}

static int count_words(const char *text, const char *word) {
    int count = 0;
    for (; (text = strcasestr(text, word)); text++) count++;
    return count;
}

/* assimp keeps what it could read of a damaged text, and a lost triangle is a hole in the proof. */
static cw_status confirm_whole_stl(const char *file, const cw_bytes *content, const soup *corners, cw_error *error) {
    const char *last = content->at;
    for (const char *next = last; (next = strcasestr(next, "endfacet")); next++) last = next;
    if (!strcasestr(last, "endsolid")) return CW_REFUSE_AT(error, file, 0, "the file is cut short: no 'endsolid'");
    const int facets = count_words(content->at, "endfacet");
    if (3 * facets > corners->count)
        return CW_REFUSE_AT(error, file, 0, "only %d of its %d facets can be read", corners->count / 3, facets);
    return CW_OK;
}

static cw_status read_corners(cw_mesh_reader *reader, cw_arena *scratch, const char *file, soup *corners,
                              cw_error *error) {
    const bool is_stl = cw_has_extension(file, ".stl");
    if (!is_stl && !cw_has_extension(file, ".obj") && !cw_has_extension(file, ".dae"))
        return CW_REFUSE_AT(error, file, 0, "a mesh must be STL, OBJ or Collada (.dae)");
    cw_bytes content;
    CW_TRY(cw_read_file(scratch, file, &content, error));
    if (!is_stl || !is_binary_stl(&content) || strncmp(content.at, "\xff\xfes", 3) == 0)
        CW_TRY(cw_decode_text(scratch, file, &content, error));
    if (content.count == 0) return CW_REFUSE_AT(error, file, 0, "the file is empty");
    if (is_stl && is_binary_stl(&content)) return read_binary_stl(scratch, file, &content, corners, error);
    CW_TRY(read_with_assimp(reader, scratch, file, &content, corners, error));
    return is_stl ? confirm_whole_stl(file, &content, corners, error) : CW_OK;
}

static cw_status make_mesh(cw_arena *arena, const soup *corners, cw_vec3 scale, cw_mesh *mesh, cw_error *error) {
    mesh->vertex_count = corners->count;
    mesh->triangle_count = corners->count / 3;
    CW_ALLOCATE(arena, mesh->vertices, mesh->vertex_count);
    CW_ALLOCATE(arena, mesh->triangles, mesh->triangle_count);
    const bool mirrored = scale.x * scale.y * scale.z < 0;
    for (int i = 0; i < corners->count; i++) {
        mesh->vertices[i] = cw_vec(corners->at[i].x * scale.x, corners->at[i].y * scale.y, corners->at[i].z * scale.z);
        mesh->triangles[i / 3][mirrored ? 2 - i % 3 : i % 3] = i;
    }
    CW_TRY(cw_validate_shape(&(cw_shape){.kind = CW_MESH, .mesh = mesh}, error));
    return cw_weld_mesh(mesh);
}

cw_status cw_read_mesh(cw_mesh_reader *reader, const char *resource, cw_vec3 scale, const cw_mesh **mesh,
                       cw_error *error) {
    char file[PATH_MAX];
    if (!cw_find_resource(reader->robot, reader->naming_file, resource, file))
        return CW_REFUSE(error, "mesh '%s' is not found; add its package's folder to the package path", resource);
    for (int i = 0; i < reader->known.count; i++) {
        *mesh = reader->known.at[i].mesh;
        if (strcmp(reader->known.at[i].file, file) == 0 && cw_distance2(reader->known.at[i].scale, scale) == 0)
            return CW_OK;
    }
    cw_mesh *made;
    CW_ALLOCATE(reader->arena, made, 1);
    cw_arena scratch = {0};
    soup corners = {0};
    cw_status status = read_corners(reader, &scratch, file, &corners, error);
    if (status == CW_OK) status = cw_locate(make_mesh(reader->arena, &corners, scale, made, error), error, file, 0);
    cw_arena_free(&scratch);
    CW_TRY(status);
    const cw_known_mesh known = {cw_arena_copy_text(reader->arena, file), scale, made};
    CW_NEED(known.file);
    CW_PUSH(reader->arena, reader->known, known);
    *mesh = made;
    return CW_OK;
}
