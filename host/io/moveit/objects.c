/* Reads a MoveIt CollisionObject: its operation, its pose, and its shapes and subframes. An `owner` is the index of a
 * link or an object: the objects are numbered after the links. */
#include "io/moveit/objects.h"

#include <string.h>
#include <strings.h>

void cw_open_object_reader(cw_object_reader *reader, cw_yaml source) {
    reader->meshes = (cw_mesh_reader){.arena = &reader->scratch,
                                      .warnings = reader->warnings,
                                      .robot = reader->world->robot,
                                      .naming_file = cw_yaml_file_name(source),
                                      .usual_m = CW_USUAL_OBSTACLE_M};
}

/* Reads an enumeration whose numbers begin at `first`. It may be written as a word, as its number, or as the
 * one-character string in which ROS 2 echoes a byte. */
static cw_status read_choice(cw_yaml value, const char *const *words, int count, int first, int *choice,
                             cw_error *error) {
    const char *text;
    CW_TRY(cw_yaml_text(value, &text, error));
    for (*choice = 0; *choice < count; ++*choice) {
        const char digit[] = {(char)('0' + first + *choice), '\0'};
        const char byte[] = {(char)(first + *choice), '\0'};
        if (strcasecmp(text, words[*choice]) == 0 || strcmp(text, digit) == 0 || strcmp(text, byte) == 0)
            return CW_OK;
    }
    return CW_YAML_REFUSE(error, value, "'%s' is not a known %s", text, value.key);
}

/* MoveIt reads only as many dimensions as the shape needs, so extra ones are not an error. */
static cw_status read_dimensions(cw_yaml list, double *sizes, int count, cw_warnings *warnings, cw_error *error) {
    int given;
    CW_TRY(cw_yaml_count(list, &given, error));
    if (given <= count)
        return cw_yaml_numbers(list, sizes, count, error);
    for (int i = 0; i < given; i++) {
        double size;
        CW_TRY(cw_yaml_number(cw_yaml_item(list, i), &size, error));
        if (i < count)
            sizes[i] = size;
        else if (size != 0)
            CW_YAML_WARN(warnings, list,
                         "'dimensions' has %d numbers, and this shape uses only the first %d, as in MoveIt", given,
                         count);
    }
    return CW_OK;
}

static cw_status read_solid(cw_yaml primitive, cw_shape *shape, cw_warnings *warnings, cw_error *error) {
    static const char *const types[] = {"box", "sphere", "cylinder", "cone", "prism"};
    static const cw_shape_kind kinds[] = {CW_BOX, CW_SPHERE, CW_CYLINDER, CW_CONE};
    static const int size_counts[] = {3, 1, 2, 2};
    CW_TRY(cw_yaml_expect_keys(primitive, "type dimensions polygon", error));
    int type;
    CW_TRY(read_choice(cw_yaml_get(primitive, "type"), types, CW_COUNT(types), 1, &type, error));
    if (type >= CW_COUNT(kinds))
        return CW_YAML_REFUSE(error, primitive, "a %s is not supported; use a cylinder, a box or a mesh", types[type]);
    double sizes[3] = {0};
    CW_TRY(read_dimensions(cw_yaml_get(primitive, "dimensions"), sizes, size_counts[type], warnings, error));
    shape->kind = kinds[type];
    if (shape->kind == CW_BOX)
        shape->half_m = cw_vec(sizes[0] / 2, sizes[1] / 2, sizes[2] / 2);
    else if (shape->kind == CW_SPHERE)
        shape->half_m = cw_vec(sizes[0], sizes[0], sizes[0]);
    else /* A cylinder or a cone has its height first, then its radius. */
        shape->half_m = cw_vec(sizes[1], sizes[1], sizes[0] / 2);
    return CW_OK;
}

cw_status cw_read_primitive(cw_yaml primitive, cw_shape *shape, cw_warnings *warnings, cw_error *error) {
    CW_TRY(read_solid(primitive, shape, warnings, error));
    if (shape->kind == CW_CONE)
        return CW_YAML_REFUSE(error, primitive,
                              "a cone is not supported as a region; use a cylinder, a box or a sphere");
    return CW_OK;
}

static cw_status read_primitive(cw_object_reader *reader, cw_yaml value, cw_shape *shape) {
    return read_solid(value, shape, reader->warnings, reader->error);
}

static cw_status read_plane(cw_object_reader *reader, cw_yaml value, cw_shape *shape) {
    double coefficients[4];
    CW_TRY(cw_yaml_expect_keys(value, "coef", reader->error));
    CW_TRY(cw_yaml_numbers(cw_yaml_get(value, "coef"), coefficients, CW_COUNT(coefficients), reader->error));
    return cw_locate(cw_plane_of_equation(coefficients, shape, reader->error), reader->error, cw_yaml_file_name(value),
                     value.line);
}

static cw_status read_triangle(cw_yaml triangle, int indices[3], cw_error *error) {
    double numbers[3];
    if (cw_yaml_is_map(triangle))
        CW_TRY(cw_yaml_expect_keys(triangle, "vertex_indices", error));
    CW_TRY(cw_yaml_numbers(cw_yaml_is_map(triangle) ? cw_yaml_get(triangle, "vertex_indices") : triangle, numbers, 3,
                           error));
    for (int k = 0; k < 3; k++) {
        if (fabs(numbers[k]) > 2e9 || numbers[k] != floor(numbers[k]))
            return CW_YAML_REFUSE(error, triangle, "%g is not the index of a vertex", numbers[k]);
        indices[k] = (int)numbers[k];
    }
    return CW_OK;
}

static cw_status read_mesh_resource(cw_object_reader *reader, cw_yaml value, cw_shape *shape) {
    CW_TRY(cw_yaml_expect_keys(value, "resource dimensions", reader->error));
    const char *resource;
    cw_vec3 scale = cw_vec(1, 1, 1);
    CW_TRY(cw_yaml_text(cw_yaml_get(value, "resource"), &resource, reader->error));
    if (cw_yaml_get(value, "dimensions").node)
        CW_TRY(cw_read_point(cw_yaml_get(value, "dimensions"), &scale, reader->error));
    return cw_locate(cw_read_mesh(&reader->meshes, resource, scale, &shape->mesh, reader->error), reader->error,
                     cw_yaml_file_name(value), value.line);
}

static cw_status read_mesh(cw_object_reader *reader, cw_yaml value, cw_shape *shape) {
    shape->kind = CW_MESH;
    if (cw_yaml_get(value, "resource").node)
        return read_mesh_resource(reader, value, shape);
    CW_TRY(cw_yaml_expect_keys(value, "vertices triangles resource", reader->error));
    const cw_yaml vertices = cw_yaml_get(value, "vertices");
    const cw_yaml triangles = cw_yaml_get(value, "triangles");
    cw_mesh *mesh;
    CW_ALLOCATE(&reader->scratch, mesh, 1);
    CW_TRY(cw_yaml_count(vertices, &mesh->vertex_count, reader->error));
    CW_TRY(cw_yaml_count(triangles, &mesh->triangle_count, reader->error));
    CW_ALLOCATE(&reader->scratch, mesh->vertices, mesh->vertex_count);
    CW_ALLOCATE(&reader->scratch, mesh->triangles, mesh->triangle_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        CW_TRY(cw_read_point(cw_yaml_item(vertices, v), &mesh->vertices[v], reader->error));
    for (int t = 0; t < mesh->triangle_count; t++)
        CW_TRY(read_triangle(cw_yaml_item(triangles, t), mesh->triangles[t], reader->error));
    shape->mesh = mesh;
    return CW_OK;
}

/* The lists are in the order in which MoveIt numbers an object's shapes. */
static const struct shape_list {
    const char *shapes, *poses;
    cw_status (*read)(cw_object_reader *reader, cw_yaml value, cw_shape *shape);
} shape_lists[] = {{"primitives", "primitive_poses", read_primitive},
                   {"meshes", "mesh_poses", read_mesh},
                   {"planes", "plane_poses", read_plane}};

static cw_status read_shapes(cw_object_reader *reader, const cw_object_message *message, const struct shape_list *list,
                             int owner) {
    const cw_yaml shapes = cw_yaml_get(message->value, list->shapes);
    const cw_yaml poses = cw_yaml_get(message->value, list->poses);
    const cw_object *object = cw_object_of(reader->world, owner);
    int count, pose_count;
    CW_TRY(cw_yaml_count(shapes, &count, reader->error));
    CW_TRY(cw_yaml_count(poses, &pose_count, reader->error));
    if (pose_count > count)
        return CW_YAML_REFUSE(reader->error, poses, "'%s' has more entries than '%s'", poses.key, shapes.key);
    for (int i = 0; i < count; i++) {
        const cw_yaml value = cw_yaml_item(shapes, i);
        cw_shape shape = {0};
        CW_TRY(list->read(reader, value, &shape));
        CW_TRY(cw_read_pose(cw_yaml_item(poses, i), &shape.pose, reader->error));
        shape.pose = message->uses_shape_pose ? object->pose : cw_compose(&object->pose, &shape.pose);
        CW_TRY(cw_locate(cw_world_add_shape(reader->world, object->name.at, shape, reader->error), reader->error,
                         cw_yaml_file_name(value), value.line));
    }
    return CW_OK;
}

static cw_status read_subframes(cw_object_reader *reader, cw_yaml value, int owner) {
    const cw_yaml names = cw_yaml_get(value, "subframe_names");
    const cw_yaml poses = cw_yaml_get(value, "subframe_poses");
    int count;
    CW_TRY(cw_count_pairs(names, poses, &count, reader->error));
    for (int i = 0; i < count; i++) {
        cw_frame frame;
        CW_TRY(cw_yaml_text(cw_yaml_item(names, i), &frame.name, reader->error));
        CW_TRY(cw_read_pose(cw_yaml_item(poses, i), &frame.pose, reader->error));
        CW_TRY(cw_locate(cw_set_subframe(reader->world, owner, frame, reader->error), reader->error,
                         cw_yaml_file_name(names), names.line));
    }
    return CW_OK;
}

cw_status cw_read_object_parts(cw_object_reader *reader, const cw_object_message *message, int owner) {
    if (message->shape_count == 0)
        return CW_YAML_REFUSE(reader->error, message->value, "object '%s' has no shape", message->id);
    for (int k = 0; k < CW_COUNT(shape_lists); k++)
        CW_TRY(read_shapes(reader, message, &shape_lists[k], owner));
    return read_subframes(reader, message->value, owner);
}

/* In a scene, MoveIt takes a lone shape's pose as the object's if the object's own is absent or the identity. In a
 * request, an explicit `pose` is always the object's. */
static cw_status read_own_pose(cw_object_reader *reader, cw_object_message *message) {
    cw_yaml pose = cw_yaml_get(message->value, "pose");
    message->has_pose = !cw_is_unset_pose(pose);
    CW_TRY(cw_read_pose(pose, &message->pose, reader->error));
    message->uses_shape_pose = message->shape_count == 1 && message->operation != CW_MOVE && !message->has_pose &&
                               !(reader->is_request && pose.node);
    if (!message->uses_shape_pose)
        return CW_OK;
    const struct shape_list *list = shape_lists;
    while (list + 1 < shape_lists + CW_COUNT(shape_lists) &&
           cw_yaml_is_empty(cw_yaml_get(message->value, list->shapes)))
        list++;
    return cw_read_pose(cw_yaml_item(cw_yaml_get(message->value, list->poses), 0), &message->pose, reader->error);
}

cw_status cw_read_object_message(cw_object_reader *reader, cw_yaml value, cw_object_message *message) {
    static const char *const operations[] = {
        [CW_ADD] = "add", [CW_REMOVE] = "remove", [CW_APPEND_SHAPES] = "append", [CW_MOVE] = "move"};
    CW_TRY(cw_yaml_expect_keys(value,
                               "id header pose type primitives primitive_poses meshes mesh_poses planes "
                               "plane_poses subframe_names subframe_poses operation",
                               reader->error));
    const cw_yaml id = cw_yaml_get(value, "id");
    const cw_yaml given = cw_yaml_get(value, "operation");
    int operation = CW_ADD;
    if (given.node)
        CW_TRY(read_choice(given, operations, CW_COUNT(operations), 0, &operation, reader->error));
    *message = (cw_object_message){value, "", (cw_operation)operation};
    if (id.node || operation != CW_REMOVE)
        CW_TRY(cw_yaml_text(id, &message->id, reader->error));
    if (strcmp(message->id, CW_OCTOMAP_NAME) == 0)
        return CW_YAML_REFUSE(reader->error, id, "the id '%s' is reserved for the scene's octomap", message->id);
    if (operation == CW_REMOVE)
        return CW_OK;
    if (!*message->id)
        return CW_YAML_REFUSE(reader->error, value, "the object's id is empty");
    for (int k = 0; k < CW_COUNT(shape_lists); k++) {
        int count;
        CW_TRY(cw_yaml_count(cw_yaml_get(value, shape_lists[k].shapes), &count, reader->error));
        message->shape_count += count;
    }
    return read_own_pose(reader, message);
}

cw_status cw_read_object_pose(cw_object_reader *reader, const cw_object_message *message, int link, cw_pose *pose) {
    const cw_yaml header = cw_yaml_get(message->value, "header");
    cw_link_frame frame;
    CW_TRY(cw_read_frame(reader->world, header, &frame, reader->error));
    if (link >= 0 && cw_yaml_is_empty(cw_yaml_get(header, "frame_id")))
        frame = (cw_link_frame){link, cw_identity()};
    const cw_pose base = cw_frame_in_world(reader->world, &frame, reader->all_joint_values);
    *pose = cw_compose(&base, &message->pose);
    return CW_OK;
}

cw_status cw_make_object(cw_object_reader *reader, const cw_object_message *message, const char *name,
                         const cw_pose *pose, int *owner) {
    *owner = cw_find_obstacle(reader->world, name);
    if (*owner >= 0)
        cw_clear_object(reader->world, *owner);
    else
        CW_TRY(cw_locate(cw_add_object(reader->world, name, pose, owner, reader->error), reader->error,
                         cw_yaml_file_name(message->value), message->value.line));
    cw_object_of(reader->world, *owner)->pose = *pose;
    return cw_read_object_parts(reader, message, *owner);
}

/* Returns the pose at that index of the message's lists of poses, taken one after the other. */
static cw_yaml pose_at(const cw_object_message *message, const int *counts, int index) {
    int k = 0;
    for (; k + 1 < CW_COUNT(shape_lists) && index >= counts[k]; k++)
        index -= counts[k];
    return cw_yaml_item(cw_yaml_get(message->value, shape_lists[k].poses), index);
}

/* The poses of the primitives, the meshes and the planes go to the object's shapes in the order in which those were
 * added. */
static cw_status move_shapes(cw_object_reader *reader, const cw_object_message *message, int owner) {
    int counts[CW_COUNT(shape_lists)];
    int given = 0;
    int moved = 0;
    for (int k = 0; k < CW_COUNT(shape_lists); k++) {
        CW_TRY(cw_yaml_count(cw_yaml_get(message->value, shape_lists[k].poses), &counts[k], reader->error));
        given += counts[k];
    }
    if (given == 0)
        return CW_OK;
    for (int s = 0; s < reader->world->shapes.count; s++) {
        cw_shape *shape = &reader->world->shapes.at[s];
        if (shape->owner != owner)
            continue;
        cw_pose pose;
        CW_TRY(cw_read_pose(pose_at(message, counts, moved++), &pose, reader->error));
        shape->pose = cw_compose(&cw_object_of(reader->world, owner)->pose, &pose);
    }
    if (moved == given)
        return CW_OK;
    return CW_YAML_REFUSE(reader->error, message->value, "the move has %d shape poses, but object '%s' has %d shapes",
                          given, message->id, moved);
}

cw_status cw_move_object(cw_object_reader *reader, const cw_object_message *message, int owner, const cw_pose *pose) {
    if (message->shape_count > 0 || !cw_yaml_is_empty(cw_yaml_get(message->value, "subframe_names")))
        CW_YAML_WARN(reader->warnings, message->value,
                     "a move ignores the shapes and subframes that it gives for '%s', as in MoveIt", message->id);
    cw_place_object(reader->world, owner, pose);
    return move_shapes(reader, message, owner);
}

void cw_warn_of_appended_pose(cw_object_reader *reader, const cw_object_message *message) {
    if (message->uses_shape_pose)
        CW_YAML_WARN(
            reader->warnings, message->value,
            "as in MoveIt, a lone shape appended with no 'pose' lies at the origin of '%s', whatever its own pose",
            message->id);
    else
        CW_YAML_WARN(
            reader->warnings, message->value,
            "as in MoveIt, appended shapes lie in the frame of '%s', and the append's 'header' and 'pose' are ignored",
            message->id);
}
