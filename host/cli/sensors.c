#include "sensors.h"

#include <string.h>

static const char *const unknown_rules[] = {"auto", "free", "blocked"};

cw_status add_sensed_data(const sensors *data, const cw_arm *arm, const double *start, cw_world *world,
                          cw_error *error) {
    cw_sensed_options options = cw_default_sensed_options();
    options.point_radius_m = data->point_radius_m, options.unknown = data->unknown;
    if (data->own_padding_m >= 0 && !start)
        return REFUSE(error, "--remove-robot needs the start, to know where the robot stood");
    if (data->own_padding_m >= 0) options.arm = arm, options.state = start, options.padding_m = data->own_padding_m;
    TRY(read_placement(&data->cloud_pose, "cloud-pose", &options.placement, error));
    for (int i = 0; i < data->clouds.count; i++)
        TRY(cw_world_load_cloud(world, "cloud", data->clouds.at[i], &options, error));
    TRY(read_placement(&data->map_pose, "map-pose", &options.placement, error));
    return data->map ? cw_world_load_map(world, "map", data->map, &options, error) : CW_OK;
}

json_t *json_sensors(const sensors *data) {
    json_t *clouds = json_array();
    for (int i = 0; i < data->clouds.count; i++) json_array_append_new(clouds, json_text(data->clouds.at[i]));
    return json_pack("{so so sf so so so ss}", "clouds", clouds, "cloud_pose",
                     json_state(data->cloud_pose.at, data->cloud_pose.count), "point_radius", data->point_radius_m,
                     "remove_robot", data->own_padding_m >= 0 ? json_real(data->own_padding_m) : json_null(), "map",
                     json_text(data->map), "map_pose", json_state(data->map_pose.at, data->map_pose.count), "unknown",
                     unknown_rules[data->unknown]);
}

static bool read_pose(const json_t *list, numbers *pose) {
    for (pose->count = 0; pose->count < 7 && json_is_number(json_array_get(list, (size_t)pose->count)); pose->count++)
        pose->at[pose->count] = json_number_value(json_array_get(list, (size_t)pose->count));
    return json_is_array(list) && json_array_size(list) == (size_t)pose->count;
}

cw_status read_sensors(json_t *value, sensors *data, cw_error *error) {
    json_t *clouds, *cloud_pose, *padding, *map, *map_pose;
    const char *unknown;
    bool is_good = json_unpack(value, "{so so sF so so so ss}", "clouds", &clouds, "cloud_pose", &cloud_pose,
                               "point_radius", &data->point_radius_m, "remove_robot", &padding, "map", &map, "map_pose",
                               &map_pose, "unknown", &unknown) == 0 &&
                   json_is_array(clouds) && json_array_size(clouds) <= MAX_TEXTS &&
                   read_pose(cloud_pose, &data->cloud_pose) && read_pose(map_pose, &data->map_pose) &&
                   (json_is_null(map) || json_is_string(map));
    if (!is_good) return REFUSE(error, "\"sensed\" is not as `plan` writes it");
    data->map = json_string_value(map);
    data->own_padding_m = json_is_number(padding) ? json_number_value(padding) : -1;
    for (data->clouds.count = 0; data->clouds.count < (int)json_array_size(clouds); data->clouds.count++)
        is_good &= (data->clouds.at[data->clouds.count] =
                        json_string_value(json_array_get(clouds, (size_t)data->clouds.count))) != NULL;
    for (data->unknown = CW_UNKNOWN_AUTO; is_good && data->unknown <= CW_UNKNOWN_BLOCKED; data->unknown++)
        if (strcmp(unknown, unknown_rules[data->unknown]) == 0) return CW_OK;
    return REFUSE(error, "\"sensed\" is not as `plan` writes it");
}
