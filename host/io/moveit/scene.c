/* Loads a world from a MoveIt PlanningScene: the robot's state, the obstacles, and the allowed collisions. */
#include <string.h>

#include "io/file.h"
#include "io/moveit/moveit.h"

/* Reads link_padding or link_scale. `key` is "padding" or "scale". */
static cw_status read_sizes(cw_world *world, cw_yaml list, const char *key, cw_error *error) {
    const bool is_scale = strcmp(key, "scale") == 0;
    int count;
    CW_TRY(cw_yaml_count(list, &count, error));
    for (int i = 0; i < count; i++) {
        const cw_yaml entry = cw_yaml_item(list, i);
        const char *name;
        double value;
        CW_TRY(cw_yaml_expect_keys(entry, is_scale ? "link_name scale" : "link_name padding", error));
        CW_TRY(cw_yaml_text(cw_yaml_get(entry, "link_name"), &name, error));
        CW_TRY(cw_yaml_number(cw_yaml_get(entry, key), &value, error));
        const int link = cw_find_link(world->robot, name);
        const cw_link_size old = link < 0 ? (cw_link_size){1, 0} : world->sizes[link];
        /* ROS lists every link, mostly with the value that changes nothing. */
        if (value == (is_scale ? old.scale : old.padding_m))
            continue;
        CW_TRY(cw_locate(
            cw_world_resize_link(world, name, is_scale ? value : old.scale, is_scale ? old.padding_m : value, error),
            error, cw_yaml_file_name(entry), entry.line));
    }
    return CW_OK;
}

static cw_status read_model_name(cw_world *world, cw_yaml value, cw_error *error) {
    const char *name;
    const char *own = world->robot->name;
    CW_TRY(cw_read_optional_text(value, &name, error));
    if (*name && own && strcmp(name, own) != 0)
        CW_YAML_WARN(&world->warnings, value, "the scene's 'robot_model_name' is '%s', but the robot is '%s'", name,
                     own);
    return CW_OK;
}

/* A mobile base may be given relative to a fixed frame, and a fixed frame relative to a link. So the transforms are
 * read both before and after the state. */
static cw_status read_state_and_frames(cw_world *world, cw_yaml scene, cw_error *error) {
    const cw_yaml transforms = cw_yaml_get(scene, "fixed_frame_transforms");
    const cw_state_reader state = {.world = world,
                                   .all_joint_values = world->all_joint_values,
                                   .is_stated = world->is_stated,
                                   .warnings = &world->warnings,
                                   .error = error};
    CW_TRY(cw_read_fixed_transforms(transforms, world, error));
    CW_TRY(cw_read_robot_state(&state, cw_yaml_get(scene, "robot_state")));
    return cw_read_fixed_transforms(transforms, world, error);
}

typedef struct scene_reader {
    cw_world *world;
    cw_world_options options;
} scene_reader;

static cw_status read_scene(cw_yaml scene, void *context, cw_error *error) {
    const scene_reader *reader = context;
    cw_world *world = reader->world;
    CW_TRY(cw_yaml_expect_keys(scene,
                               "name world robot_state robot_model_name fixed_frame_transforms "
                               "allowed_collision_matrix link_padding link_scale object_colors is_diff",
                               error));
    CW_TRY(read_sizes(world, cw_yaml_get(scene, "link_padding"), "padding", error));
    CW_TRY(read_sizes(world, cw_yaml_get(scene, "link_scale"), "scale", error));
    bool is_diff = false;
    CW_TRY(cw_read_optional_bool(cw_yaml_get(scene, "is_diff"), &is_diff, error));
    CW_TRY(read_model_name(world, cw_yaml_get(scene, "robot_model_name"), error));
    CW_TRY(read_state_and_frames(world, scene, error));
    /* The matrix comes before the objects, because removing an object erases its entries. */
    CW_TRY(cw_read_allowed_collision_matrix(cw_yaml_get(scene, "allowed_collision_matrix"), is_diff, world, error));
    CW_TRY(cw_read_scene_objects(scene, world, reader->options.unknown, error));
    /* -1 applies it to all links and objects. */
    return cw_apply_allowed_collision_matrix(world, -1);
}

cw_world_options cw_default_world_options(void) { return (cw_world_options){CW_UNKNOWN_AUTO}; }

cw_status cw_world_load_with(const cw_robot *robot, const char *scene_file, const cw_world_options *options,
                             cw_world **world, cw_error *error) {
    *world = NULL;
    scene_reader reader = {.options = options ? *options : cw_default_world_options()};
    if (reader.options.unknown > CW_UNKNOWN_BLOCKED)
        return CW_REFUSE(error, "there is no such rule for unknown space");
    CW_TRY(cw_world_create(robot, &reader.world, error));
    cw_arena scratch = {0};
    const cw_status status = scene_file && !reader.options.text && cw_has_extension(scene_file, ".scene")
                                 ? cw_read_text_scene(&scratch, scene_file, reader.world, error)
                                 : cw_read_yaml_source(scene_file, reader.options.text, read_scene, &reader, error);
    cw_arena_free(&scratch);
    if (status == CW_OK)
        *world = reader.world;
    else
        cw_world_destroy(reader.world);
    return cw_finish(status, error);
}

cw_status cw_world_load(const cw_robot *robot, const char *scene_file, cw_world **world, cw_error *error) {
    return cw_world_load_with(robot, scene_file, NULL, world, error);
}
