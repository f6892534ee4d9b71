/* Reads the `world` of a PlanningScene: the operations on its collision objects, and its octomap. An `owner` is the
 * index of a link or an object: the objects are numbered after the links. */
#include <stdio.h>
#include <string.h>

#include "io/moveit/objects.h"
#include "io/sensor/sensed_files.h"

/* MoveIt lets an obstacle share its id with an attached object. Our names are unique, so the obstacle's gets a suffix.
 */
static cw_status obstacle_name(cw_object_reader *reader, const char *id, const char **name) {
    static const char suffix[] = " (in the world)";
    const int owner = cw_find_obstacle(reader->world, id);
    *name = id;
    if (owner < 0 || cw_object_of(reader->world, owner)->link < 0)
        return CW_OK;
    const size_t size = strlen(id) + sizeof suffix;
    char *longer;
    CW_ALLOCATE(&reader->scratch, longer, size);
    snprintf(longer, size, "%s%s", id, suffix);
    *name = longer;
    return CW_OK;
}

/* An empty id removes every object that is not attached. */
static cw_status remove_obstacles(cw_object_reader *reader, const cw_object_message *message, const char *name) {
    cw_world *world = reader->world;
    if (*name && !cw_world_has_object(world, name) && !cw_world_has_object(world, message->id))
        CW_YAML_WARN(reader->warnings, message->value, "there is no earlier object '%s' to remove", name);
    for (int i = 0; i < world->obstacles.count; i++) {
        const cw_object *object = &world->obstacles.at[i];
        if (object->link < 0 && object->name.at[0] && (!*name || strcmp(object->name.at, name) == 0))
            CW_TRY(cw_world_remove(world, object->name.at, reader->error));
    }
    return CW_OK;
}

static cw_status append_shapes(cw_object_reader *reader, const cw_object_message *message, int owner,
                               const cw_pose *pose) {
    const bool names_own_frame = cw_is_same_pose(pose, &cw_object_of(reader->world, owner)->pose);
    if (!names_own_frame && !(cw_is_identity(pose) && cw_is_identity(&message->pose)))
        cw_warn_of_appended_pose(reader, message);
    cw_drop_subframes(reader->world, owner); /* MoveIt keeps only those of the latest message. */
    return cw_read_object_parts(reader, message, owner);
}

static cw_status read_obstacle(cw_object_reader *reader, cw_yaml value) {
    cw_object_message message;
    const char *name;
    cw_pose pose;
    CW_TRY(cw_read_object_message(reader, value, &message));
    CW_TRY(obstacle_name(reader, message.id, &name));
    if (message.operation == CW_REMOVE)
        return remove_obstacles(reader, &message, name);
    /* The link is -1 (none), since an obstacle has no link for an unnamed frame to default to. */
    CW_TRY(cw_read_object_pose(reader, &message, -1, &pose));
    int owner = cw_find_obstacle(reader->world, name);
    if (message.operation == CW_MOVE)
        return owner >= 0 ? cw_move_object(reader, &message, owner, &pose)
                          : CW_YAML_REFUSE(reader->error, value, "there is no earlier object '%s' to move", name);
    if (message.operation == CW_APPEND_SHAPES && owner >= 0)
        return append_shapes(reader, &message, owner, &pose);
    if (owner >= 0)
        CW_YAML_WARN(reader->warnings, value, "object '%s' replaces an earlier one of that id, as in MoveIt", name);
    if (name != message.id)
        CW_YAML_WARN(reader->warnings, value,
                     "'%s' is both attached and in the world; as in MoveIt both count, the second as '%s'", message.id,
                     name);
    return cw_make_object(reader, &message, name, &pose, &owner);
}

static cw_status read_octomap(cw_object_reader *reader, cw_yaml value, cw_unknown_space unknown) {
    const cw_yaml message = cw_yaml_get(value, "octomap");
    CW_TRY(cw_yaml_expect_keys(value, "header origin octomap", reader->error));
    CW_TRY(cw_yaml_expect_keys(message, "header binary id resolution data", reader->error));
    if (cw_yaml_is_empty(cw_yaml_get(message, "data")))
        return CW_OK;
    const char *outer, *inner;
    CW_TRY(cw_read_frame_name(cw_yaml_get(value, "header"), &outer, reader->error));
    CW_TRY(cw_read_frame_name(cw_yaml_get(message, "header"), &inner, reader->error));
    if (*inner && strcmp(inner, outer) != 0)
        CW_YAML_WARN(reader->warnings, message,
                     "the octomap's inner frame '%s' is ignored, as in MoveIt; its outer header places it", inner);
    cw_link_frame frame;
    cw_pose origin;
    CW_TRY(cw_read_frame(reader->world, cw_yaml_get(value, "header"), &frame, reader->error));
    CW_TRY(cw_read_pose(cw_yaml_get(value, "origin"), &origin, reader->error));
    const cw_pose base = cw_frame_in_world(reader->world, &frame, reader->all_joint_values);
    cw_asset *asset = cw_new_asset();
    CW_NEED(asset);
    const cw_shape shape = {CW_SENSED, .pose = cw_compose(&base, &origin), .bvh = &asset->bvh, .asset = asset};
    cw_status status =
        cw_read_octree_message(&reader->scratch, &asset->arena, message, unknown, &asset->bvh, reader->error);
    if (status == CW_OK)
        status = cw_world_add_shape(reader->world, CW_OCTOMAP_NAME, shape, reader->error);
    cw_release_asset(asset);
    return status;
}

/* MoveIt attaches objects before it reads the world. We do too, except that an attachment which needs one of the
 * world's objects is put off, with those after it, until the world is read. */
static cw_status read_objects(cw_object_reader *reader, cw_yaml scene, cw_unknown_space unknown) {
    const cw_yaml state = cw_yaml_get(scene, "robot_state");
    const cw_yaml content = cw_yaml_get(scene, "world");
    const cw_yaml objects = cw_yaml_get(content, "collision_objects");
    int count;
    int next_held = 0;
    CW_TRY(cw_yaml_expect_keys(content, "collision_objects octomap", reader->error));
    CW_TRY(cw_yaml_count(objects, &count, reader->error));
    CW_TRY(cw_read_held_objects(reader, state, /* stops_at_missing_object */ true, &next_held));
    for (int i = 0; i < count; i++)
        CW_TRY(read_obstacle(reader, cw_yaml_item(objects, i)));
    CW_TRY(read_octomap(reader, cw_yaml_get(content, "octomap"), unknown));
    return cw_read_held_objects(reader, state, /* stops_at_missing_object */ false, &next_held);
}

cw_status cw_read_scene_objects(cw_yaml scene, cw_world *world, cw_unknown_space unknown, cw_error *error) {
    cw_object_reader reader = {
        .world = world, .all_joint_values = world->all_joint_values, .warnings = &world->warnings, .error = error};
    cw_open_object_reader(&reader, scene);
    const cw_status status = read_objects(&reader, scene, unknown);
    cw_arena_free(&reader.scratch);
    return status;
}
