/* A scene's collision objects, and the frames that they stand in. */
#include <string.h>
#include <strings.h>

#include "io/mesh.h"
#include "io/moveit.h"
#include "io/sensed_files.h"
#include "model/hint.h"

typedef struct reader {
    cw_world *world;
    const double *posture;
    cw_arena scratch;
    cw_mesh_reader meshes;
    cw_error *error;
    int default_frame; /* The link that a header with no frame stands for; -1 for the world. */
} reader;

enum { ADD, REMOVE, APPEND, MOVE };

static cw_status find_pose(const cw_world *world, const double *posture, cw_yaml id, cw_pose *pose, cw_error *error) {
    const cw_robot *robot = world->robot;
    const char *name = "";
    if (id.node) CW_TRY(cw_yaml_text(id, &name, error));
    name += name[0] == '/';
    const int link = cw_find_link(robot, name), object = cw_find_obstacle(world, name);
    int fixed = world->frames.count - 1;
    while (fixed >= 0 && strcmp(world->frames.at[fixed].name, name) != 0) fixed--;
    if (link >= 0) *pose = cw_world_from_link(robot, link, posture);
    else if (object >= 0) *pose = cw_object_in_world(world, object, posture);
    else if (fixed >= 0) *pose = world->frames.at[fixed].pose;
    else if (!*name || strcmp(name, robot->world_frame ? robot->world_frame : "world") == 0) *pose = cw_identity();
    else
        return CW_YAML_REFUSE(error, id, "frame '%s' is not a link, an earlier object or a fixed transform%s", name,
                              cw_hint_for(name, robot, CW_LINKS, world).text);
    return CW_OK;
}

cw_status cw_read_frame(const cw_world *world, const double *posture, cw_yaml header, cw_pose *pose, cw_error *error) {
    CW_TRY(cw_yaml_expect_keys(header, "seq stamp frame_id", error));
    return find_pose(world, posture, cw_yaml_get(header, "frame_id"), pose, error);
}

static cw_status read_header(reader *r, cw_yaml header, cw_pose *pose) {
    CW_TRY(cw_read_frame(r->world, r->posture, header, pose, r->error));
    if (cw_yaml_is_empty(cw_yaml_get(header, "frame_id")))
        *pose = cw_world_from_link(r->world->robot, r->default_frame, r->posture);
    return CW_OK;
}

/* MoveIt reads these backwards from tf: the header names the new frame, and the child is the planning frame. Files
 * that use tf's direction are understood too, since only one of the two names can be new. */
static cw_status read_fixed_transform(reader *r, cw_yaml entry) {
    CW_TRY(cw_yaml_expect_keys(entry, "header child_frame_id transform", r->error));
    const cw_yaml header = cw_yaml_get(entry, "header");
    const char *child, *robot_frame = r->world->robot->world_frame;
    cw_pose transform, base;
    CW_TRY(cw_yaml_text(cw_yaml_get(entry, "child_frame_id"), &child, r->error));
    CW_TRY(cw_read_pose(cw_yaml_get(entry, "transform"), &transform, r->error));
    cw_frame made = {.name = child};
    if (read_header(r, header, &base) != CW_OK) {
        CW_TRY(cw_yaml_text(cw_yaml_get(header, "frame_id"), &made.name, r->error));
        CW_TRY(find_pose(r->world, r->posture, cw_yaml_get(entry, "child_frame_id"), &base, r->error));
    }
    made.name += made.name[0] == '/';
    if (robot_frame && strcmp(made.name, robot_frame) == 0) return CW_OK;
    if (r->world->frames.count == CW_MAX_OBJECTS)
        return CW_YAML_REFUSE(r->error, entry, "the scene passes the limit of %d fixed transforms", CW_MAX_OBJECTS);
    made.pose = cw_compose(&base, &transform);
    CW_NEED(made.name = cw_arena_copy_text(&r->world->arena, made.name));
    CW_PUSH(&r->world->arena, r->world->frames, made);
    return CW_OK;
}

/* A word, its number from `first`, or the one-character string in which ROS 2 echoes a byte. */
static cw_status read_choice(cw_yaml value, const char *const *words, int count, int first, int *choice,
                             cw_error *error) {
    const char *text;
    CW_TRY(cw_yaml_text(value, &text, error));
    for (*choice = 0; *choice < count; ++*choice) {
        const char digit[] = {(char)('0' + first + *choice), '\0'}, byte[] = {(char)(first + *choice), '\0'};
        if (strcasecmp(text, words[*choice]) == 0 || strcmp(text, digit) == 0 || strcmp(text, byte) == 0) return CW_OK;
    }
    return CW_YAML_REFUSE(error, value, "'%s' is not a known %s", text, value.key);
}

cw_status cw_read_primitive(cw_yaml primitive, cw_shape *shape, cw_error *error) {
    static const char *const types[] = {"box", "sphere", "cylinder", "cone", "prism"};
    static const int size_counts[] = {[CW_BOX] = 3, [CW_SPHERE] = 1, [CW_CYLINDER] = 2};
    CW_TRY(cw_yaml_expect_keys(primitive, "type dimensions polygon", error));
    int type;
    CW_TRY(read_choice(cw_yaml_get(primitive, "type"), types, CW_COUNT(types), 1, &type, error));
    if (type >= CW_COUNT(size_counts))
        return CW_YAML_REFUSE(error, primitive, "a %s is not supported; use a cylinder, a box or a mesh", types[type]);
    double d[3] = {0};
    CW_TRY(cw_yaml_numbers(cw_yaml_get(primitive, "dimensions"), d, size_counts[type], error));
    shape->kind = (cw_shape_kind)type;
    shape->half_m = type == CW_BOX      ? cw_vec(d[0] / 2, d[1] / 2, d[2] / 2)
                    : type == CW_SPHERE ? cw_vec(d[0], d[0], d[0])
                                        : cw_vec(d[1], d[1], d[0] / 2);
    return CW_OK;
}

static cw_status read_primitive(reader *r, cw_yaml value, cw_shape *shape) {
    return cw_read_primitive(value, shape, r->error);
}

static cw_status read_triangle(cw_yaml triangle, int indices[3], cw_error *error) {
    double numbers[3];
    CW_TRY(cw_yaml_numbers(cw_yaml_is_map(triangle) ? cw_yaml_get(triangle, "vertex_indices") : triangle, numbers, 3,
                           error));
    for (int k = 0; k < 3; k++) {
        if (fabs(numbers[k]) > 2e9 || numbers[k] != floor(numbers[k]))
            return CW_YAML_REFUSE(error, triangle, "%g is not the index of a vertex", numbers[k]);
        indices[k] = (int)numbers[k];
    }
    return CW_OK;
}

static cw_status read_mesh_resource(reader *r, cw_yaml value, cw_shape *shape) {
    CW_TRY(cw_yaml_expect_keys(value, "resource dimensions", r->error));
    const char *resource;
    cw_vec3 scale = cw_vec(1, 1, 1);
    CW_TRY(cw_yaml_text(cw_yaml_get(value, "resource"), &resource, r->error));
    if (cw_yaml_get(value, "dimensions").node)
        CW_TRY(cw_read_point(cw_yaml_get(value, "dimensions"), &scale, r->error));
    return cw_locate(cw_read_mesh(&r->meshes, resource, scale, &shape->mesh, r->error), r->error,
                     cw_yaml_file_name(value), value.line);
}

static cw_status read_mesh(reader *r, cw_yaml value, cw_shape *shape) {
    shape->kind = CW_MESH;
    if (cw_yaml_get(value, "resource").node) return read_mesh_resource(r, value, shape);
    CW_TRY(cw_yaml_expect_keys(value, "vertices triangles resource", r->error));
    const cw_yaml vertices = cw_yaml_get(value, "vertices"), triangles = cw_yaml_get(value, "triangles");
    cw_mesh *mesh;
    CW_ALLOCATE(&r->scratch, mesh, 1);
    CW_TRY(cw_yaml_count(vertices, &mesh->vertex_count, r->error));
    CW_TRY(cw_yaml_count(triangles, &mesh->triangle_count, r->error));
    CW_ALLOCATE(&r->scratch, mesh->vertices, mesh->vertex_count);
    CW_ALLOCATE(&r->scratch, mesh->triangles, mesh->triangle_count);
    for (int v = 0; v < mesh->vertex_count; v++)
        CW_TRY(cw_read_point(cw_yaml_item(vertices, v), &mesh->vertices[v], r->error));
    for (int t = 0; t < mesh->triangle_count; t++)
        CW_TRY(read_triangle(cw_yaml_item(triangles, t), mesh->triangles[t], r->error));
    shape->mesh = mesh;
    return CW_OK;
}

typedef cw_status shape_reader(reader *r, cw_yaml value, cw_shape *shape);

static cw_status read_shapes(reader *r, const cw_frame *object, cw_yaml shapes, cw_yaml poses,
                             shape_reader *read_shape) {
    int count, pose_count;
    CW_TRY(cw_yaml_count(shapes, &count, r->error));
    CW_TRY(cw_yaml_count(poses, &pose_count, r->error));
    if (pose_count > count)
        return CW_YAML_REFUSE(r->error, poses, "'%s' has more entries than '%s'", poses.key, shapes.key);
    for (int i = 0; i < count; i++) {
        const cw_yaml value = cw_yaml_item(shapes, i);
        cw_shape shape = {0};
        CW_TRY(read_shape(r, value, &shape));
        CW_TRY(cw_read_pose(cw_yaml_item(poses, i), &shape.pose, r->error));
        shape.pose = cw_compose(&object->pose, &shape.pose);
        CW_TRY(cw_locate(cw_world_add_shape(r->world, object->name, shape, r->error), r->error,
                         cw_yaml_file_name(value), value.line));
    }
    return CW_OK;
}

/* With no name, all that are held, or all that are not. Returns how many went. */
static int remove_objects(cw_world *world, const char *name, bool held) {
    int removed = 0;
    for (int i = 0; i < world->obstacles.count; i++) {
        const cw_object *object = &world->obstacles.at[i];
        if (object->name.at[0] && (*name ? strcmp(object->name.at, name) == 0 : (object->link >= 0) == held))
            cw_remove_object(world, world->robot->links.count + i), removed++;
    }
    return removed;
}

static cw_status move_object(reader *r, cw_yaml value, const cw_frame *object) {
    const int owner = cw_find_obstacle(r->world, object->name);
    if (owner < 0) return CW_YAML_REFUSE(r->error, value, "there is no earlier object '%s' to move", object->name);
    CW_TRY(cw_refuse_unread(cw_yaml_get(value, "primitive_poses"), "moves of single shapes", r->error));
    CW_TRY(cw_refuse_unread(cw_yaml_get(value, "mesh_poses"), "moves of single shapes", r->error));
    cw_place_object(r->world, owner, &object->pose);
    return CW_OK;
}

static cw_status add_object(reader *r, cw_yaml value, cw_frame object) {
    const int before = r->world->shapes.count;
    CW_TRY(read_shapes(r, &object, cw_yaml_get(value, "primitives"), cw_yaml_get(value, "primitive_poses"),
                       read_primitive));
    CW_TRY(read_shapes(r, &object, cw_yaml_get(value, "meshes"), cw_yaml_get(value, "mesh_poses"), read_mesh));
    if (r->world->shapes.count == before)
        return CW_YAML_REFUSE(r->error, value, "object '%s' has no shape", object.name);
    /* As in MoveIt, an object of one shape and no pose of its own takes the shape's. */
    if (!cw_yaml_get(value, "pose").node && r->world->shapes.count == before + 1)
        object.pose = r->world->shapes.at[before].pose;
    cw_object_of(r->world, r->world->shapes.at[before].owner)->pose = object.pose;
    return CW_OK;
}

static cw_status read_operation(reader *r, cw_yaml object, int *operation) {
    static const char *const operations[] = {[ADD] = "add", [REMOVE] = "remove", [APPEND] = "append", [MOVE] = "move"};
    const cw_yaml value = cw_yaml_get(object, "operation");
    *operation = ADD;
    return value.node ? read_choice(value, operations, CW_COUNT(operations), 0, operation, r->error) : CW_OK;
}

static cw_status read_object(reader *r, cw_yaml value) {
    CW_TRY(cw_yaml_expect_keys(value,
                               "id header pose type primitives primitive_poses meshes mesh_poses planes "
                               "plane_poses subframe_names subframe_poses operation",
                               r->error));
    CW_TRY(cw_refuse_unread(cw_yaml_get(value, "planes"), "planes", r->error));
    int operation = ADD;
    cw_frame object;
    cw_pose base;
    CW_TRY(read_operation(r, value, &operation));
    CW_TRY(cw_yaml_text(cw_yaml_get(value, "id"), &object.name, r->error));
    if (operation == REMOVE) return remove_objects(r->world, object.name, false), CW_OK;
    if (!*object.name) return CW_YAML_REFUSE(r->error, value, "the object's id is empty");
    CW_TRY(read_header(r, cw_yaml_get(value, "header"), &base));
    CW_TRY(cw_read_pose(cw_yaml_get(value, "pose"), &object.pose, r->error));
    object.pose = cw_compose(&base, &object.pose);
    if (operation == MOVE) return move_object(r, value, &object);
    if (operation == ADD && remove_objects(r->world, object.name, false) > 0)
        cw_warn(&r->world->warnings, "%s:%ld: object '%s' replaces an earlier one of that id, as in MoveIt",
                cw_yaml_file_name(value), value.line, object.name);
    return add_object(r, value, object);
}

/* It has MoveIt's name for it, which a matrix may use. */
static cw_status read_octomap(reader *r, cw_yaml value, cw_unknown_space unknown) {
    const cw_yaml message = cw_yaml_get(value, "octomap");
    CW_TRY(cw_yaml_expect_keys(value, "header origin octomap", r->error));
    CW_TRY(cw_yaml_expect_keys(message, "header binary id resolution data", r->error));
    if (cw_yaml_is_empty(cw_yaml_get(message, "data"))) return CW_OK;
    cw_pose base, origin;
    CW_TRY(read_header(r, cw_yaml_get(value, "header"), &base));
    CW_TRY(cw_read_pose(cw_yaml_get(value, "origin"), &origin, r->error));
    cw_asset *asset = cw_new_asset();
    CW_NEED(asset);
    const cw_shape shape = {CW_SENSED, .pose = cw_compose(&base, &origin), .swarm = &asset->swarm, .asset = asset};
    cw_status status = cw_read_octree_message(&r->scratch, &asset->arena, message, unknown, &asset->swarm, r->error);
    if (status == CW_OK) status = cw_world_add_shape(r->world, "<octomap>", shape, r->error);
    cw_release_asset(asset);
    return status;
}

static cw_status read_touch_links(reader *r, cw_yaml names, int owner) {
    int count;
    CW_TRY(cw_yaml_count(names, &count, r->error));
    for (int i = 0; i < count; i++) {
        const char *name;
        CW_TRY(cw_yaml_text(cw_yaml_item(names, i), &name, r->error));
        const int link = cw_find_link(r->world->robot, name);
        if (link < 0) cw_warn(&r->world->warnings, "touch_links names '%s', which the robot lacks", name);
        else CW_PUSH(&r->world->arena, r->world->allowances, (cw_allowance){link, owner, true});
    }
    return CW_OK;
}

/* It is read as an object of the world, or taken over from there if it has no shapes, and then picked up. */
static cw_status read_held_object(reader *r, cw_yaml value) {
    CW_TRY(cw_yaml_expect_keys(value, "link_name object touch_links detach_posture weight", r->error));
    const cw_yaml object = cw_yaml_get(value, "object");
    const char *name, *link_name;
    int operation;
    CW_TRY(cw_yaml_text(cw_yaml_get(value, "link_name"), &link_name, r->error));
    CW_TRY(cw_yaml_text(cw_yaml_get(object, "id"), &name, r->error));
    CW_TRY(read_operation(r, object, &operation));
    const int link = cw_find_link(r->world->robot, link_name), old = cw_find_obstacle(r->world, name);
    if (link < 0)
        return CW_YAML_REFUSE(r->error, value, "the robot has no link '%s'%s", link_name,
                              cw_hint_for(link_name, r->world->robot, CW_LINKS, NULL).text);
    if (old >= 0) CW_TRY(cw_hand_object(r->world, old, -1, r->posture, r->error));
    if (operation == REMOVE)
        return old >= 0 ? CW_OK : CW_YAML_REFUSE(r->error, value, "there is no object '%s' to detach", name);
    const bool has_shapes =
        !cw_yaml_is_empty(cw_yaml_get(object, "primitives")) || !cw_yaml_is_empty(cw_yaml_get(object, "meshes"));
    if (has_shapes && operation == ADD && old >= 0) cw_remove_object(r->world, old);
    r->default_frame = link;
    if (has_shapes || old < 0 || operation == MOVE) CW_TRY(read_object(r, object));
    const int owner = cw_find_obstacle(r->world, name);
    CW_TRY(cw_hand_object(r->world, owner, link, r->posture, r->error));
    return read_touch_links(r, cw_yaml_get(value, "touch_links"), owner);
}

static cw_status read_each(reader *r, cw_yaml list, cw_status (*read_item)(reader *, cw_yaml)) {
    int count;
    CW_TRY(cw_yaml_count(list, &count, r->error));
    for (int i = 0; i < count; i++) CW_TRY(read_item(r, cw_yaml_item(list, i)));
    return CW_OK;
}

static void open_reader(reader *r, cw_world *world, const double *posture, cw_yaml source, cw_error *error) {
    *r = (reader){world, posture, .error = error, .default_frame = -1};
    r->meshes = (cw_mesh_reader){&r->scratch, &world->warnings, world->robot, cw_yaml_file_name(source), 50};
}

/* A state that lists its objects and is no diff replaces those that were held. One with no such list keeps them. */
cw_status cw_read_held_objects(cw_yaml state, cw_world *world, const double *posture, cw_error *error) {
    const cw_yaml list = cw_yaml_get(state, "attached_collision_objects");
    bool is_diff = false;
    if (cw_yaml_get(state, "is_diff").node) CW_TRY(cw_yaml_bool(cw_yaml_get(state, "is_diff"), &is_diff, error));
    if (list.node && !is_diff && remove_objects(world, "", true) > 0 && cw_yaml_is_empty(list))
        cw_warn(&world->warnings, "%s:%ld: this state holds nothing and is no diff, so the held objects are dropped",
                cw_yaml_file_name(list), list.line);
    reader r;
    open_reader(&r, world, posture, state, error);
    const cw_status status = read_each(&r, list, read_held_object);
    cw_arena_free(&r.scratch);
    return status;
}

cw_status cw_read_obstacles(cw_yaml scene, cw_world *world, cw_unknown_space unknown, cw_error *error) {
    const cw_yaml content = cw_yaml_get(scene, "world");
    CW_TRY(cw_yaml_expect_keys(content, "collision_objects octomap", error));

    reader r;
    open_reader(&r, world, world->posture, scene, error);
    cw_status status = read_each(&r, cw_yaml_get(scene, "fixed_frame_transforms"), read_fixed_transform);
    if (status == CW_OK) status = read_each(&r, cw_yaml_get(content, "collision_objects"), read_object);
    if (status == CW_OK) status = read_octomap(&r, cw_yaml_get(content, "octomap"), unknown);
    cw_arena_free(&r.scratch);
    return status;
}
