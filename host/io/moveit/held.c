/* Reads the attached collision objects of a RobotState, in a scene or in a request's start state. An `owner` is the
 * index of a link or an object: the objects are numbered after the links. */
#include <string.h>

#include "io/moveit/objects.h"
#include "model/hint.h"

static bool is_held(const cw_world *world, int owner) { return owner >= 0 && cw_object_of(world, owner)->link >= 0; }

static cw_status read_touch_links(cw_object_reader *reader, cw_yaml names, int owner) {
    int count;
    CW_TRY(cw_yaml_count(names, &count, reader->error));
    for (int i = 0; i < count; i++) {
        const char *name;
        CW_TRY(cw_yaml_text(cw_yaml_item(names, i), &name, reader->error));
        const int link = cw_find_link(reader->world->robot, name);
        if (link < 0)
            cw_warn(reader->warnings, "touch_links names '%s', which the robot lacks", name);
        else
            /* An allowance lets the two collide. This one lasts only while the object is held. */
            CW_PUSH(&reader->world->arena, reader->world->allowances, (cw_allowance){link, owner, true});
    }
    return CW_OK;
}

/* In a scene, the object stays in the world where it was let go. In a request it is removed, as in MoveIt. */
static cw_status release(cw_object_reader *reader, const cw_object_message *message, int owner) {
    if (!reader->is_request)
        return cw_reparent_object(reader->world, owner, -1, reader->all_joint_values, reader->error);
    CW_YAML_WARN(reader->warnings, message->value,
                 "the start state removes the held object '%s'; as in MoveIt, it is not left in the world",
                 cw_object_of(reader->world, owner)->name.at);
    cw_remove_object(reader->world, owner);
    return CW_OK;
}

/* Detaches an object. An empty id means all that the link holds, and a link of -1 means any link. */
static cw_status detach(cw_object_reader *reader, const cw_object_message *message, int link) {
    const cw_world *world = reader->world;
    if (!*message->id) {
        for (int i = 0; i < world->obstacles.count; i++)
            if (world->obstacles.at[i].link >= 0 && (link < 0 || world->obstacles.at[i].link == link))
                CW_TRY(release(reader, message, world->robot->links.count + i));
        return CW_OK;
    }
    const int owner = cw_find_obstacle(world, message->id);
    if (!is_held(world, owner)) {
        CW_YAML_WARN(reader->warnings, message->value, "there is no held object '%s' to detach", message->id);
        return CW_OK;
    }
    const int holder = cw_object_of(world, owner)->link;
    if (link < 0 || link == holder || reader->is_request)
        return release(reader, message, owner);
    return CW_YAML_REFUSE(reader->error, message->value, "object '%s' is held by '%s', not by '%s'", message->id,
                          world->robot->links.at[holder].name, world->robot->links.at[link].name);
}

/* The object keeps its touch links and subframes. It keeps its pose in the link too, unless the message has one. */
static cw_status append_shapes(cw_object_reader *reader, const cw_object_message *message, int owner, int link) {
    cw_pose pose;
    CW_TRY(cw_read_object_pose(reader, message, link, &pose));
    const cw_pose world_from_link = cw_world_from_link(reader->world->robot, link, reader->all_joint_values);
    const cw_pose in_link = cw_relative(&world_from_link, &pose);
    cw_object *object = cw_object_of(reader->world, owner);
    if (message->has_pose)
        cw_place_object(reader->world, owner, &in_link);
    else if (!cw_is_identity(&in_link) && !cw_is_same_pose(&in_link, &object->pose))
        cw_warn_of_appended_pose(reader, message);
    object->link = link;
    return cw_read_object_parts(reader, message, owner);
}

/* Attaches an object to the link. A message with no shapes attaches the world's object of the same id. */
static cw_status attach(cw_object_reader *reader, const cw_object_message *message, int link, int *owner) {
    cw_world *world = reader->world;
    *owner = cw_find_obstacle(world, message->id);
    const bool is_new = *owner < 0;
    if (message->operation == CW_APPEND_SHAPES && is_held(world, *owner))
        return append_shapes(reader, message, *owner, link);
    if (is_new && (message->shape_count == 0 || message->operation == CW_MOVE))
        return CW_YAML_REFUSE(reader->error, message->value,
                              "object '%s' has no shape, and the world has no object of that id%s", message->id,
                              cw_hint_for(message->id, NULL, 0, world).text);
    cw_pose pose;
    if (message->operation == CW_MOVE) {
        CW_TRY(cw_read_object_pose(reader, message, link, &pose));
        CW_TRY(cw_reparent_object(world, *owner, -1, reader->all_joint_values, reader->error));
        CW_TRY(cw_move_object(reader, message, *owner, &pose));
    } else if (message->shape_count > 0) {
        if (!is_new && !is_held(world, *owner))
            CW_YAML_WARN(reader->warnings, message->value,
                         "the attached object '%s' replaces the world's object of that id", message->id);
        CW_TRY(cw_read_object_pose(reader, message, link, &pose));
        CW_TRY(cw_make_object(reader, message, message->id, &pose, owner));
    } else if (message->has_pose) {
        CW_YAML_WARN(reader->warnings, message->value,
                     "'%s' is attached where it is; as in MoveIt, a 'pose' with no shapes is ignored", message->id);
    }
    CW_TRY(cw_reparent_object(world, *owner, link, reader->all_joint_values, reader->error));
    return is_new && reader->is_request ? cw_apply_allowed_collision_matrix(world, *owner) : CW_OK;
}

static cw_status read_held_object(cw_object_reader *reader, cw_yaml value, const cw_object_message *message) {
    const cw_yaml given = cw_yaml_get(value, "link_name");
    const char *link_name = "";
    if (given.node || message->operation != CW_REMOVE)
        CW_TRY(cw_yaml_text(given, &link_name, reader->error));
    const int link = cw_find_link(reader->world->robot, link_name);
    if (link < 0 && (*link_name || message->operation != CW_REMOVE))
        return CW_YAML_REFUSE(reader->error, value, "the robot has no link '%s'%s", link_name,
                              cw_hint_for(link_name, reader->world->robot, CW_LINKS, NULL).text);
    if (message->operation == CW_REMOVE)
        return detach(reader, message, link);
    double mass_kg = 0;
    CW_TRY(cw_read_optional_number(cw_yaml_get(value, "weight"), &mass_kg, reader->error));
    if (mass_kg < 0)
        CW_YAML_WARN(reader->warnings, value, "the 'weight' of '%s' is negative, and is ignored", message->id);
    if (!cw_yaml_is_empty(cw_yaml_get(cw_yaml_get(value, "detach_posture"), "joint_names")))
        CW_YAML_WARN(reader->warnings, value, "the 'detach_posture' of '%s' is ignored: no release is planned",
                     message->id);
    int owner;
    CW_TRY(attach(reader, message, link, &owner));
    if (mass_kg > 0) /* A message that does not know the weight has 0. */
        cw_object_of(reader->world, owner)->mass_kg = mass_kg;
    return read_touch_links(reader, cw_yaml_get(value, "touch_links"), owner);
}

static cw_status read_message(cw_object_reader *reader, cw_yaml value, cw_object_message *message) {
    CW_TRY(cw_yaml_expect_keys(value, "link_name object touch_links detach_posture weight", reader->error));
    return cw_read_object_message(reader, cw_yaml_get(value, "object"), message);
}

static bool needs_missing_object(const cw_world *world, const cw_object_message *message) {
    if (message->operation == CW_REMOVE)
        return false;
    if (message->shape_count == 0 && !cw_world_has_object(world, message->id))
        return true;
    return cw_read_frame(world, cw_yaml_get(message->value, "header"), &(cw_link_frame){0}, NULL) != CW_OK;
}

cw_status cw_read_held_objects(cw_object_reader *reader, cw_yaml state, bool stops_at_missing_object, int *next) {
    const cw_yaml list = cw_yaml_get(state, "attached_collision_objects");
    bool may_change = true;
    int count;
    CW_TRY(cw_read_optional_bool(cw_yaml_get(state, "is_diff"), &may_change, reader->error));
    CW_TRY(cw_yaml_count(list, &count, reader->error));
    for (; *next < count; ++*next) {
        const cw_yaml value = cw_yaml_item(list, *next);
        cw_object_message message;
        CW_TRY(read_message(reader, value, &message));
        if (stops_at_missing_object && needs_missing_object(reader->world, &message))
            break;
        if (may_change || reader->is_request || message.operation == CW_ADD)
            CW_TRY(read_held_object(reader, value, &message));
        else
            CW_YAML_WARN(
                reader->warnings, value,
                "the operation on '%s' is ignored, as in MoveIt: with 'is_diff' false a state can only add objects",
                message.id);
    }
    return CW_OK;
}

/* Removes the attached objects. One that the list adds again is kept, so that its shapes or its allowed collisions
 * carry over. */
static cw_status drop_held_objects(cw_object_reader *reader, cw_yaml list) {
    cw_world *world = reader->world;
    const int links = world->robot->links.count;
    bool *is_added;
    int count;
    CW_ALLOCATE(&reader->scratch, is_added, world->obstacles.count);
    CW_TRY(cw_yaml_count(list, &count, reader->error));
    for (int i = 0; i < count; i++) {
        cw_object_message message;
        CW_TRY(read_message(reader, cw_yaml_item(list, i), &message));
        const int owner = cw_find_obstacle(world, message.id);
        if (owner >= 0 && message.operation == CW_ADD)
            is_added[owner - links] = true;
    }
    for (int i = 0; i < world->obstacles.count; i++) {
        if (world->obstacles.at[i].link < 0 || is_added[i])
            continue;
        CW_YAML_WARN(reader->warnings, list,
                     "the held object '%s' is dropped, as in MoveIt: the start state's list of attached objects lacks "
                     "it; set 'is_diff: true' to keep it",
                     world->obstacles.at[i].name.at);
        cw_remove_object(world, links + i);
    }
    return CW_OK;
}

/* If the state lists attached objects and `is_diff` is not set, they replace those that were held. A state with no such
 * list keeps the held objects. */
cw_status cw_read_start_objects(cw_yaml state, cw_world *world, const double *all_joint_values, cw_warnings *warnings,
                                cw_error *error) {
    const cw_yaml list = cw_yaml_get(state, "attached_collision_objects");
    bool is_diff = false;
    CW_TRY(cw_read_optional_bool(cw_yaml_get(state, "is_diff"), &is_diff, error));
    cw_object_reader reader = {
        .world = world, .all_joint_values = all_joint_values, .warnings = warnings, .error = error, .is_request = true};
    cw_open_object_reader(&reader, state);
    cw_status status = list.node && !is_diff ? drop_held_objects(&reader, list) : CW_OK;
    if (status == CW_OK)
        status = cw_read_held_objects(&reader, state, false, &(int){0});
    cw_arena_free(&reader.scratch);
    return status;
}
