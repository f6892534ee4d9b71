/* Loads sensed data into a world, and converts its settings to and from the "sensed" key of a result line. */
#include "sensors.h"

#include <string.h>

#include "flags/text_values.h"
#include "output.h"

static const char *const unknown_rules[] = {"auto", "free", "blocked"};

enum { NAME_SIZE = 32 };

/* Picks a name that no object has. Data added to an existing object would inherit its allowed collisions, its pose and
 * its --exact. */
static void choose_name(const cw_world *world, const char *usual, char name[NAME_SIZE]) {
    snprintf(name, NAME_SIZE, "%s", usual);
    if (!cw_world_has_object(world, name))
        return;
    snprintf(name, NAME_SIZE, "<%s>", usual);
    for (int number = 2; cw_world_has_object(world, name); number++)
        snprintf(name, NAME_SIZE, "<%s %d>", usual, number);
    char line[160];
    snprintf(line, sizeof line, "the scene has an object '%s', so the data of --%s is named '%s'\n", usual, usual,
             name);
    warn(line);
}

cw_status add_sensed_data(const sensors *data, const cw_arm *arm, const double *start, cw_world *world,
                          cw_error *error) {
    cw_sensed_options options = cw_default_sensed_options();
    options.point_radius_m = data->point_radius_m;
    options.unknown = data->unknown;
    if (removes_robot(data) && !start)
        return REFUSE(error, "--remove-robot needs the start, to know where the robot was");
    if (removes_robot(data)) {
        options.arm = arm;
        options.state = start;
        options.padding_m = data->robot_padding_m;
    }
    TRY(read_placement(&data->cloud_pose, "cloud-pose", &options.placement, error));
    char name[NAME_SIZE];
    if (data->clouds.count > 0)
        choose_name(world, "cloud", name);
    for (int i = 0; i < data->clouds.count; i++)
        TRY(cw_world_load_cloud(world, name, data->clouds.at[i], &options, error));
    TRY(read_placement(&data->map_pose, "map-pose", &options.placement, error));
    if (!data->map)
        return CW_OK;
    choose_name(world, "map", name);
    return cw_world_load_map(world, name, data->map, &options, error);
}

json_t *json_sensors(const sensors *data) {
    json_t *clouds = json_array();
    for (int i = 0; i < data->clouds.count; i++)
        json_array_append_new(clouds, json_text(data->clouds.at[i]));
    return json_pack("{so so sf so so so ss}", "clouds", clouds, "cloud_pose",
                     json_state(data->cloud_pose.at, data->cloud_pose.count), "point_radius", data->point_radius_m,
                     "remove_robot", removes_robot(data) ? json_real(data->robot_padding_m) : json_null(), "map",
                     json_text(data->map), "map_pose", json_state(data->map_pose.at, data->map_pose.count), "unknown",
                     unknown_rules[data->unknown]);
}

static bool read_pose(const json_t *list, numbers *pose) {
    for (pose->count = 0; pose->count < 7 && json_is_number(json_array_get(list, (size_t)pose->count)); pose->count++)
        pose->at[pose->count] = json_number_value(json_array_get(list, (size_t)pose->count));
    return json_is_array(list) && json_array_size(list) == (size_t)pose->count;
}

static cw_status read_sensors(json_t *value, sensors *data, cw_error *error) {
    json_t *clouds, *cloud_pose, *padding, *map, *map_pose;
    const char *unknown;
    bool is_good = json_unpack(value, "{so so sF so so so ss}", "clouds", &clouds, "cloud_pose", &cloud_pose,
                               "point_radius", &data->point_radius_m, "remove_robot", &padding, "map", &map, "map_pose",
                               &map_pose, "unknown", &unknown) == 0 &&
                   json_is_array(clouds) && json_array_size(clouds) <= MAX_TEXTS &&
                   read_pose(cloud_pose, &data->cloud_pose) && read_pose(map_pose, &data->map_pose) &&
                   (json_is_null(map) || json_is_string(map));
    if (!is_good)
        return REFUSE(error, "\"sensed\" is not as `plan` writes it");
    data->map = json_string_value(map);
    /* A negative padding means that the robot's own points are kept. */
    data->robot_padding_m = json_is_number(padding) ? json_number_value(padding) : -1;
    data->clouds.count = (int)json_array_size(clouds);
    for (int i = 0; i < data->clouds.count; i++) {
        data->clouds.at[i] = json_string_value(json_array_get(clouds, (size_t)i));
        is_good &= data->clouds.at[i] != NULL;
    }
    for (data->unknown = CW_UNKNOWN_AUTO; is_good && data->unknown <= CW_UNKNOWN_BLOCKED; data->unknown++)
        if (strcmp(unknown, unknown_rules[data->unknown]) == 0)
            return CW_OK;
    return REFUSE(error, "\"sensed\" is not as `plan` writes it");
}

static bool is_unset(const settings *given, const char *name) {
    return !was_given(given, find_flag(FOR_SENSORS, name).flag);
}

cw_status inherit_sensors(json_t *value, settings *given, cw_error *error) {
    sensors recorded;
    sensors *data = &given->sensed;
    TRY(read_sensors(value, &recorded, error));
    if (is_unset(given, "cloud"))
        data->clouds = recorded.clouds;
    if (is_unset(given, "cloud-pose"))
        data->cloud_pose = recorded.cloud_pose;
    if (is_unset(given, "point-radius"))
        data->point_radius_m = recorded.point_radius_m;
    if (is_unset(given, "remove-robot"))
        data->robot_padding_m = recorded.robot_padding_m;
    if (is_unset(given, "map"))
        data->map = recorded.map;
    if (is_unset(given, "map-pose"))
        data->map_pose = recorded.map_pose;
    if (is_unset(given, "unknown"))
        data->unknown = recorded.unknown;
    /* A batch accepts --unknown even if only some scenes have an octomap, so `check` must accept the same value for all
     * its lines. */
    else if (data->unknown == recorded.unknown)
        note_from_file(given, find_flag(FOR_SENSORS, "unknown").flag);
    return CW_OK;
}
