/* Resolves the frames that a message's header may name, and reads a scene's fixed transforms. */
#include <string.h>

#include "base/limits.h"
#include "io/moveit/moveit.h"
#include "model/hint.h"

/* The Robowflex library's name for the planning frame. Robowflex also assumes this frame for a message with no
 * header. */
#define WORLD "world"

/* Two copies of a pose in a file may differ by rounding. This bounds the sum of the distances between their origins,
 * their x axes and their y axes. */
#define SAME_POSE_TOLERANCE 1e-6

bool cw_is_same_pose(const cw_pose *a, const cw_pose *b) {
    return cw_distance(a->origin, b->origin) + cw_distance(a->x, b->x) + cw_distance(a->y, b->y) < SAME_POSE_TOLERANCE;
}

bool cw_is_identity(const cw_pose *pose) {
    const cw_pose identity = cw_identity();
    return cw_is_same_pose(pose, &identity);
}

static cw_frame *find_fixed_frame(const cw_world *world, const char *name) {
    for (int i = 0; i < world->frames.count; i++)
        if (strcmp(world->frames.at[i].name, name) == 0)
            return &world->frames.at[i];
    return NULL;
}

static bool find_robot_frame(const cw_robot *robot, const char *name, cw_link_frame *frame) {
    *frame = (cw_link_frame){-1, cw_identity()};
    if (robot->world_frame && strcmp(name, robot->world_frame) == 0)
        return true;
    frame->link = cw_find_link(robot, name);
    return frame->link >= 0;
}

/* The names are tried in MoveIt's order. */
bool cw_find_frame(const cw_world *world, const char *name, cw_link_frame *frame) {
    name += name[0] == '/';
    if (find_robot_frame(world->robot, name, frame))
        return true;
    cw_pose in_object;
    const int owner = cw_find_object_frame(world, name, &in_object);
    if (owner >= 0) {
        const cw_object *object = cw_object_of(world, owner);
        *frame = (cw_link_frame){object->link, cw_compose(&object->pose, &in_object)};
        return true;
    }
    const cw_frame *fixed = find_fixed_frame(world, name);
    if (fixed)
        frame->pose = fixed->pose;
    return fixed || !*name || (!world->robot->world_frame && strcmp(name, WORLD) == 0);
}

cw_pose cw_frame_in_world(const cw_world *world, const cw_link_frame *frame, const double *all_joint_values) {
    const cw_pose world_from_link = cw_world_from_link(world->robot, frame->link, all_joint_values);
    return cw_compose(&world_from_link, &frame->pose);
}

cw_status cw_read_frame_name(cw_yaml header, const char **name, cw_error *error) {
    CW_TRY(cw_yaml_expect_keys(header, "seq stamp frame_id", error));
    CW_TRY(cw_read_optional_text(cw_yaml_get(header, "frame_id"), name, error));
    *name += **name == '/';
    return CW_OK;
}

static cw_status refuse_frame(const cw_world *world, cw_yaml place, const char *name, cw_error *error) {
    return CW_YAML_REFUSE(error, place,
                          "frame '%s' is not a link, an earlier object, a subframe or a fixed transform%s", name,
                          cw_hint_for(name, world->robot, CW_LINKS, world).text);
}

cw_status cw_read_frame(const cw_world *world, cw_yaml header, cw_link_frame *frame, cw_error *error) {
    const char *name;
    CW_TRY(cw_read_frame_name(header, &name, error));
    if (!cw_find_frame(world, name, frame))
        return refuse_frame(world, cw_yaml_get(header, "frame_id"), name, error);
    const cw_frame *assumed = header.node ? NULL : find_fixed_frame(world, WORLD);
    if (assumed)
        frame->pose = assumed->pose;
    return CW_OK;
}

/* Defines the frame `name` by the entry's transform from the base frame. The robot's own frames cannot be redefined. */
static cw_status define_frame(cw_world *world, cw_yaml entry, const char *name, const char *base_name,
                              cw_error *error) {
    cw_link_frame frame, existing;
    cw_pose transform;
    if (!cw_find_frame(world, base_name, &frame))
        return refuse_frame(world, entry, base_name, error);
    CW_TRY(cw_read_pose(cw_yaml_get(entry, "transform"), &transform, error));
    frame.pose = cw_compose(&frame.pose, &transform);
    cw_frame made = {name, cw_frame_in_world(world, &frame, world->all_joint_values)};
    if (find_robot_frame(world->robot, name, &existing) || strcmp(name, base_name) == 0) {
        if (!cw_is_identity(&transform))
            CW_YAML_WARN(&world->warnings, entry,
                         "the fixed transform between '%s' and '%s' is ignored, as in MoveIt: it cannot move the "
                         "robot's own frames",
                         name, base_name);
        return CW_OK;
    }
    cw_frame *earlier = find_fixed_frame(world, name);
    if (earlier) {
        earlier->pose = made.pose;
        return CW_OK;
    }
    if (world->frames.count == CW_MAX_OBJECTS)
        return CW_YAML_REFUSE(error, entry, "the scene passes the limit of %d fixed transforms", CW_MAX_OBJECTS);
    CW_NEED(made.name = cw_arena_copy_text(&world->arena, name));
    CW_PUSH(&world->arena, world->frames, made);
    return CW_OK;
}

/* MoveIt reads a fixed transform in the opposite direction to ROS's tf: the header names the new frame, and the child
 * is the planning frame. But if only the child can be the new frame, we read the entry as tf does. */
static cw_status read_fixed_transform(cw_world *world, cw_yaml entry, cw_error *error) {
    CW_TRY(cw_yaml_expect_keys(entry, "header child_frame_id transform", error));
    const char *parent, *child;
    CW_TRY(cw_read_frame_name(cw_yaml_get(entry, "header"), &parent, error));
    CW_TRY(cw_yaml_text(cw_yaml_get(entry, "child_frame_id"), &child, error));
    child += *child == '/';
    cw_link_frame unused;
    const bool is_child_new = !cw_find_frame(world, child, &unused);
    if (!*parent && (!is_child_new || find_fixed_frame(world, WORLD)))
        parent = WORLD;
    const bool is_tf_direction = is_child_new ? cw_find_frame(world, parent, &unused)
                                              : *child && find_robot_frame(world->robot, parent, &unused) &&
                                                    !find_robot_frame(world->robot, child, &unused);
    return is_tf_direction ? define_frame(world, entry, child, parent, error)
                           : define_frame(world, entry, parent, child, error);
}

cw_status cw_read_fixed_transforms(cw_yaml list, cw_world *world, cw_error *error) {
    int count;
    CW_TRY(cw_yaml_count(list, &count, error));
    world->frames.count = 0;
    for (int i = 0; i < count; i++)
        CW_TRY(read_fixed_transform(world, cw_yaml_item(list, i), error));
    return CW_OK;
}
