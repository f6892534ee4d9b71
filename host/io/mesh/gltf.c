/* Reads the triangles of a glTF or GLB file by walking its scene graph. glTF's y axis points up, so as in RViz the mesh
 * is rotated to make that z. */
#include "base/limits.h"
#include "io/mesh/gltf_data.h"

/* A primitive's modes. Lower ones draw points and lines. */
enum { TRIANGLES = 4, TRIANGLE_STRIP = 5, TRIANGLE_FAN = 6 };

/* Nodes that share children can make a small file take for ever to read, so the visits to its parts are limited. */
enum { MAX_VISITS = 2000000 };

#define SRGB_EXPONENT (1 / 2.2) /* Converts glTF's linear colours to the sRGB that the other formats use. */

typedef struct gltf_reader {
    cw_gltf gltf;
    int visits;
} gltf_reader;

/* The vertices of one primitive, in the order in which it draws them. */
typedef struct vertex_list {
    cw_accessor positions, indices; /* With no indices, the positions are taken in order. */
    const cw_pose *pose;
    int count;
} vertex_list;

static cw_status count_visit(gltf_reader *reader) {
    if (++reader->visits <= MAX_VISITS)
        return CW_OK;
    return CW_GLTF_REFUSE(&reader->gltf, "with its instances written out, the file passes the limit of %d parts",
                          MAX_VISITS);
}

/* An absent list leaves the values as they are. */
static cw_status read_numbers(const cw_gltf *gltf, const json_t *object, const char *key, double *values, int count) {
    const json_t *list = json_object_get(object, key);
    for (int i = 0; list && i < count; i++) {
        if (json_array_size(list) != (size_t)count || !json_is_number(json_array_get(list, (size_t)i)))
            return CW_GLTF_REFUSE(gltf, "\"%s\" must be a list of %d numbers", key, count);
        values[i] = json_number_value(json_array_get(list, (size_t)i));
    }
    return CW_OK;
}

/* An absent list is empty. */
static cw_status find_list(const cw_gltf *gltf, const json_t *object, const char *key, const json_t **list) {
    *list = json_object_get(object, key);
    return !*list || json_is_array(*list) ? CW_OK : CW_GLTF_REFUSE(gltf, "\"%s\" must be a list", key);
}

static cw_status add_corner(const cw_gltf *gltf, const vertex_list *vertices, int place) {
    const cw_accessor *positions = &vertices->positions;
    const double index = vertices->indices.first ? cw_accessor_value(&vertices->indices, place, 0) : place;
    if (!(index >= 0 && index < positions->count) || index != floor(index))
        return CW_GLTF_REFUSE(gltf, "there is no vertex %g", index);
    cw_vec3 point;
    for (int k = 0; k < 3; k++)
        point.at[k] = cw_accessor_value(positions, (int)index, k);
    CW_PUSH(gltf->list->arena, gltf->list->polygon, cw_apply(vertices->pose, point));
    return CW_OK;
}

/* Every second triangle of a strip is flipped, as are those of a mirrored node, so that all have the same winding. */
static cw_status add_triangles(const cw_gltf *gltf, const vertex_list *vertices, int mode) {
    const cw_pose *pose = vertices->pose;
    const bool is_mirrored = cw_dot(cw_cross(pose->x, pose->y), pose->z) < 0;
    if (mode == TRIANGLES && vertices->count % 3 != 0)
        return CW_GLTF_REFUSE(gltf, "a list of triangles has %d corners", vertices->count);
    CW_TRY(cw_confirm_room(gltf->list, mode == TRIANGLES ? vertices->count / 3 : vertices->count - 2));
    for (int last = 2; last < vertices->count; last += mode == TRIANGLES ? 3 : 1) {
        const int first = mode == TRIANGLE_FAN ? 0 : last - 2;
        const bool is_flipped = is_mirrored != (mode == TRIANGLE_STRIP && last % 2 == 1);
        CW_TRY(add_corner(gltf, vertices, is_flipped ? last - 1 : first));
        CW_TRY(add_corner(gltf, vertices, is_flipped ? first : last - 1));
        CW_TRY(add_corner(gltf, vertices, last));
        CW_TRY(cw_end_polygon(gltf->list));
    }
    return CW_OK;
}

/* A colour that cannot be read is left out, since it has no bearing on collisions. */
static cw_status paint(const cw_gltf *gltf, const json_t *primitive) {
    const json_t *material;
    double rgba[4] = {1, 1, 1, 1};
    const bool has_colour =
        gltf->list->reads_colours &&
        cw_gltf_item(gltf, "materials", json_object_get(primitive, "material"), &material) == CW_OK &&
        read_numbers(gltf, json_object_get(material, "pbrMetallicRoughness"), "baseColorFactor", rgba, 4) == CW_OK;
    for (int k = 0; k < 3; k++)
        rgba[k] = pow(cw_max(rgba[k], 0), SRGB_EXPONENT);
    return cw_paint_next(gltf->list, has_colour ? rgba : NULL);
}

static cw_status read_primitive(cw_gltf *gltf, const json_t *primitive, const cw_pose *pose) {
    const json_t *given_mode = json_object_get(primitive, "mode");
    const double mode = given_mode ? json_number_value(given_mode) : TRIANGLES;
    if ((given_mode && !json_is_number(given_mode)) || mode < 0 || mode > TRIANGLE_FAN || mode != floor(mode))
        return CW_GLTF_REFUSE(gltf, "a primitive has an unknown \"mode\"");
    if (mode < TRIANGLES)
        return CW_OK;
    const json_t *indices = json_object_get(primitive, "indices");
    const json_t *positions = json_object_get(json_object_get(primitive, "attributes"), "POSITION");
    vertex_list vertices = {.pose = pose};
    CW_TRY(cw_open_accessor(gltf, positions, 3, &vertices.positions));
    if (indices)
        CW_TRY(cw_open_accessor(gltf, indices, 1, &vertices.indices));
    vertices.count = indices ? vertices.indices.count : vertices.positions.count;
    CW_TRY(paint(gltf, primitive));
    return add_triangles(gltf, &vertices, (int)mode);
}

static bool is_morphed(const json_t *object) {
    const json_t *weights = json_object_get(object, "weights");
    for (size_t i = 0; i < json_array_size(weights); i++)
        if (json_number_value(json_array_get(weights, i)) != 0)
            return true;
    return false;
}

static cw_status read_mesh(gltf_reader *reader, const json_t *node, const cw_pose *pose) {
    cw_gltf *gltf = &reader->gltf;
    const json_t *mesh, *primitives;
    CW_TRY(cw_gltf_item(gltf, "meshes", json_object_get(node, "mesh"), &mesh));
    if (json_object_get(node, "skin") || is_morphed(node) || is_morphed(mesh))
        return CW_GLTF_REFUSE(gltf, "skinned and morphed meshes are not supported");
    if (json_object_get(json_object_get(node, "extensions"), "EXT_mesh_gpu_instancing"))
        return CW_GLTF_REFUSE(gltf, "EXT_mesh_gpu_instancing is not supported; export the instances as nodes");
    CW_TRY(find_list(gltf, mesh, "primitives", &primitives));
    for (size_t i = 0; i < json_array_size(primitives); i++) {
        CW_TRY(count_visit(reader));
        CW_TRY(read_primitive(gltf, json_array_get(primitives, i), pose));
    }
    return CW_OK;
}

/* Reads a node's matrix, or else its translation, rotation and scale. In this file a pose may also scale. */
static cw_status read_transform(const cw_gltf *gltf, const json_t *node, cw_pose *pose) {
    double m[16] = {0};
    double rotation[4] = {0, 0, 0, 1};
    cw_vec3 translation = {0};
    cw_vec3 scale = cw_vec(1, 1, 1);
    CW_TRY(read_numbers(gltf, node, "matrix", m, CW_COUNT(m)));
    CW_TRY(read_numbers(gltf, node, "translation", translation.at, 3));
    CW_TRY(read_numbers(gltf, node, "rotation", rotation, 4));
    CW_TRY(read_numbers(gltf, node, "scale", scale.at, 3));
    const cw_pose rigid = cw_pose_from_quaternion(translation, rotation);
    *pose = (cw_pose){cw_scale(rigid.x, scale.x), cw_scale(rigid.y, scale.y), cw_scale(rigid.z, scale.z), translation};
    if (json_object_get(node, "matrix")) /* It is stored column by column. */
        *pose = (cw_pose){cw_vec(m[0], m[1], m[2]), cw_vec(m[4], m[5], m[6]), cw_vec(m[8], m[9], m[10]),
                          cw_vec(m[12], m[13], m[14])};
    return CW_OK;
}

/* Reads the nodes that the parent lists under the key, and all below them. */
static cw_status read_nodes(gltf_reader *reader, const json_t *parent, const char *key, const cw_pose *pose,
                            int depth) {
    const cw_gltf *gltf = &reader->gltf;
    const json_t *indices;
    if (depth > CW_MAX_NESTING)
        return CW_GLTF_REFUSE(gltf, "the nesting of nodes passes the limit of %d levels", CW_MAX_NESTING);
    CW_TRY(find_list(gltf, parent, key, &indices));
    for (size_t i = 0; i < json_array_size(indices); i++) {
        const json_t *node;
        cw_pose step;
        CW_TRY(count_visit(reader));
        CW_TRY(cw_gltf_item(gltf, "nodes", json_array_get(indices, i), &node));
        CW_TRY(read_transform(gltf, node, &step));
        const cw_pose own = cw_compose(pose, &step);
        if (json_object_get(node, "mesh"))
            CW_TRY(read_mesh(reader, node, &own));
        CW_TRY(read_nodes(reader, node, "children", &own, depth + 1));
    }
    return CW_OK;
}

static cw_status read_scene(gltf_reader *reader, cw_bytes *content) {
    cw_gltf *gltf = &reader->gltf;
    CW_TRY(cw_open_gltf(gltf, content));
    const json_t *scene = json_array_get(json_object_get(gltf->root, "scenes"), 0);
    if (json_object_get(gltf->root, "scene"))
        CW_TRY(cw_gltf_item(gltf, "scenes", json_object_get(gltf->root, "scene"), &scene));
    if (!scene)
        return CW_GLTF_REFUSE(gltf, "the file has no scene");
    const cw_pose z_up = {cw_vec(1, 0, 0), cw_vec(0, 0, 1), cw_vec(0, -1, 0)};
    return read_nodes(reader, scene, "nodes", &z_up, 0);
}

cw_status cw_read_gltf(cw_triangle_list *list, cw_bytes *content) {
    gltf_reader reader = {{list}};
    const cw_status status = read_scene(&reader, content);
    json_decref(reader.gltf.root);
    return status;
}
