/* Rebuilds the settings and the problem of a result line, for `check` and `view`. A result line is the JSON record of
 * one plan. */
#include "recorded_result.h"

#include <stdlib.h>
#include <string.h>

#include "../flags/json_values.h"
#include "../flags/requirements.h"
#include "../sensors.h"

/* Sets *file to the name under the line's key, unless *file is already set. */
static cw_status read_file_name(const json_t *line, const char *key, const char **file, cw_error *error) {
    const json_t *value = json_object_get(line, key);
    if (*file || !value || json_is_null(value))
        return CW_OK;
    if (!json_is_string(value))
        return REFUSE(error, "\"%s\" must be a file's name", key);
    *file = json_string_length(value) ? json_string_value(value) : NULL;
    return CW_OK;
}

/* With --robot, the line's SRDF is not used, because it may not fit that robot. */
static cw_status inherit_robot(const json_t *line, settings *given, cw_error *error) {
    if (!given->urdf)
        TRY(read_file_name(line, "srdf", &given->srdf, error));
    if (!given->srdf && json_string_length(json_object_get(line, "srdf")) > 0)
        warn("a result was planned with an SRDF, and --robot leaves that out; give --srdf too, or neither\n");
    TRY(read_file_name(line, "robot", &given->urdf, error));
    return given->urdf ? CW_OK : REFUSE(error, "the result names no robot, so give --robot URDF");
}

/* With --robot, the line's xacro arguments are used only if that robot is xacro too. */
static bool is_for_another_robot(const settings *given, const char *flag_name) {
    return given->urdf && strcmp(flag_name, "xacro-arg") == 0 && cw_robot_format_of(given->urdf) == CW_ROBOT_URDF;
}

static cw_status inherit_flags(json_t *recorded, settings *given, cw_error *error) {
    if (!json_is_object(recorded))
        return REFUSE(error, "it must be an object");
    const char *name;
    json_t *value;
    json_object_foreach(recorded, name, value)
        if (!was_given(given, find_flag(RECORDED, name).flag) && !is_for_another_robot(given, name))
            TRY(apply_flag(RECORDED, name, value, NULL, given, error));
    return given->bounds.count == 0 || given->bounds.count == 6 ? CW_OK : REFUSE(error, "'bounds' takes six numbers");
}

cw_status inherit_settings(const json_t *line, settings *given, cw_error *error) {
    json_t *recorded = json_object_get(line, "planned_with");
    json_t *sensed = json_object_get(line, "sensed");
    cw_error cause;
    if (recorded && inherit_flags(recorded, given, &cause) != CW_OK)
        return REFUSE(error, "in \"planned_with\": %.900s", cause.message);
    if (sensed)
        TRY(inherit_sensors(sensed, given, error));
    TRY(inherit_robot(line, given, error));
    /* A group needs an SRDF. It can be dropped, because the line names its joints. */
    if (!given->srdf && !was_given(given, find_flag(FOR_ROBOT, "group").flag))
        given->group = NULL;
    return CW_OK;
}

static cw_status read_names(const json_t *names, recorded_result *result, cw_error *error) {
    if (!names)
        return CW_OK;
    if (!json_array_size(names) || json_array_size(names) > CW_MAX_JOINTS)
        return REFUSE(error, "\"joint_names\" must list 1 to %d joints", CW_MAX_JOINTS);
    for (; result->dimension < (int)json_array_size(names); result->dimension++) {
        result->names[result->dimension] = json_string_value(json_array_get(names, (size_t)result->dimension));
        if (!result->names[result->dimension])
            return REFUSE(error, "\"joint_names\" must hold strings");
    }
    return CW_OK;
}

static int find_name(const recorded_result *result, const char *name) {
    for (int i = 0; i < result->dimension; i++)
        if (strcmp(result->names[i], name) == 0)
            return i;
    return -1;
}

/* Finds each of the scene's coordinates (columns) among the line's. The scene has its own order for the values of a
 * planar or floating joint, and needs all of them. */
static cw_status match_columns(const cw_scene *scene, recorded_result *result, cw_error *error) {
    const int count = cw_scene_joint_count(scene);
    for (int k = 0; k < count; k++) {
        result->sources[k] = result->dimension > 0 ? find_name(result, cw_scene_joint_name(scene, k)) : k;
        if (result->sources[k] < 0)
            return REFUSE(error, "\"joint_names\" lacks '%s'", cw_scene_joint_name(scene, k));
    }
    if (result->dimension > count)
        return REFUSE(error, "\"joint_names\" names a column twice");
    result->dimension = count;
    return CW_OK;
}

cw_status read_waypoints(const recorded_result *result, const json_t *points, double **waypoints, cw_error *error) {
    double *to = calloc(json_array_size(points), (size_t)result->dimension * sizeof(double));
    *waypoints = to;
    if (!to)
        return REFUSE(error, "out of memory");
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        bool is_good = json_array_size(point) == (size_t)result->dimension;
        for (int k = 0; k < result->dimension && is_good; k++) {
            is_good = json_is_number(json_array_get(point, (size_t)result->sources[k]));
            *to++ = json_number_value(json_array_get(point, (size_t)result->sources[k]));
        }
        if (!is_good)
            return REFUSE(error, "waypoint %zu must be a list of %d numbers", i, result->dimension);
    }
    return CW_OK;
}

static bool is_absent(const json_t *value) { return !value || json_is_null(value); }

/* Refuses a malformed motion. Otherwise it would be skipped, and the line could be called free without it. */
static cw_status confirm_motions(const json_t *line, cw_error *error) {
    const json_t *partial = json_object_get(line, "partial_path");
    const json_t *trajectory = json_object_get(line, "trajectory");
    const json_t *routes = json_object_get(line, "routes");
    if (!is_absent(partial) && !json_is_array(partial))
        return REFUSE(error, "\"partial_path\" must be a list of waypoints");
    if (!is_absent(trajectory) && json_array_size(json_object_get(trajectory, "position")) == 0)
        return REFUSE(error, "\"trajectory\" must have a list of states as its \"position\"");
    bool are_paths = is_absent(routes) || json_is_array(routes);
    for (size_t i = 0; i < json_array_size(routes); i++)
        are_paths &= json_array_size(json_object_get(json_array_get(routes, i), "path")) > 0;
    return are_paths ? CW_OK : REFUSE(error, "\"routes\" must be a list of objects, each with a \"path\"");
}

cw_status read_problem_files(const json_t *line, problem *task, cw_error *error) {
    const json_t *points = json_object_get(line, "path");
    if (!points && !json_object_get(line, "status"))
        return REFUSE(error, "this is not a result: it has no \"path\" or \"status\"");
    if (points && !json_is_null(points) && !json_is_array(points))
        return REFUSE(error, "\"path\" must be a list of waypoints");
    TRY(confirm_motions(line, error));
    TRY(read_file_name(line, "scene", &task->scene_file, error));
    return read_file_name(line, "request", &task->request_file, error);
}

cw_status open_recorded_problem(worker *self, const json_t *line, const json_t *start, problem *task,
                                recorded_result *result, cw_error *error) {
    TRY(read_names(json_object_get(line, "joint_names"), result, error));
    task->joint_names = result->dimension ? result->names : NULL;
    task->joint_count = result->dimension;
    for (size_t k = 0; k < CW_MAX_JOINTS; k++)
        result->start[k] = json_number_value(json_array_get(start, k));
    task->start = result->start;
    TRY(open_problem(self, task, error));
    TRY(check_problem_requirements(self, task, NULL, error));
    return match_columns(task->scene, result, error);
}
