#include <stdlib.h>
#include <string.h>

#include "lines.h"
#include "motion.h"
#include "sensors.h"

/* A result line's path, as the library takes it. */
typedef struct claim {
    const char *names[CW_MAX_JOINTS];
    int dimension;              /* 0 until it is known. */
    int sources[CW_MAX_JOINTS]; /* The line's column for each of the scene's. */
    sensors sensed;
    double start[CW_MAX_JOINTS];
    double *waypoints;
    int count;
} claim;

static cw_status read_file_name(const json_t *line, const char *key, const char **file, cw_error *error) {
    const json_t *value = json_object_get(line, key);
    if (*file || !value || json_is_null(value)) return CW_OK;
    if (!json_is_string(value)) return REFUSE(error, "\"%s\" must be a file's name", key);
    *file = json_string_length(value) ? json_string_value(value) : NULL;
    return CW_OK;
}

static cw_status read_names(const json_t *names, claim *path, cw_error *error) {
    if (!names) return CW_OK;
    if (!json_array_size(names) || json_array_size(names) > CW_MAX_JOINTS)
        return REFUSE(error, "\"joint_names\" must list 1 to %d joints", CW_MAX_JOINTS);
    for (; path->dimension < (int)json_array_size(names); path->dimension++) {
        path->names[path->dimension] = json_string_value(json_array_get(names, (size_t)path->dimension));
        if (!path->names[path->dimension]) return REFUSE(error, "\"joint_names\" must hold strings");
    }
    return CW_OK;
}

/* The scene orders a planar or floating joint's columns its own way, and needs them all. */
static cw_status match_columns(const cw_scene *scene, claim *path, cw_error *error) {
    const int count = cw_scene_joint_count(scene);
    for (int k = 0; k < count; k++) {
        int *from = &path->sources[k];
        for (*from = path->dimension ? 0 : k;
             *from < path->dimension && strcmp(path->names[*from], cw_scene_joint_name(scene, k)) != 0;)
            ++*from;
        if (path->dimension && *from == path->dimension)
            return REFUSE(error, "\"joint_names\" lacks '%s'", cw_scene_joint_name(scene, k));
    }
    if (path->dimension > count) return REFUSE(error, "\"joint_names\" names a column twice");
    path->dimension = count;
    return CW_OK;
}

static cw_status read_waypoints(const json_t *rows, claim *path, cw_error *error) {
    path->waypoints = calloc(json_array_size(rows), (size_t)path->dimension * sizeof(double));
    if (!path->waypoints) return REFUSE(error, "out of memory");
    for (; path->count < (int)json_array_size(rows); path->count++) {
        const json_t *row = json_array_get(rows, (size_t)path->count);
        bool is_good = json_array_size(row) == (size_t)path->dimension;
        for (int k = 0; k < path->dimension && is_good; k++) {
            is_good = json_is_number(json_array_get(row, (size_t)path->sources[k]));
            path->waypoints[(size_t)path->count * path->dimension + k] =
                json_number_value(json_array_get(row, (size_t)path->sources[k]));
        }
        if (!is_good) return REFUSE(error, "waypoint %d must be a list of %d numbers", path->count, path->dimension);
    }
    return CW_OK;
}

/* CW_NO_PATH if the line has none. */
static cw_status judge(worker *self, const json_t *line, problem *task, claim *path, cw_contact *contact,
                       cw_error *error) {
    const json_t *rows = json_object_get(line, "path");
    if (!rows && !json_object_get(line, "status"))
        return REFUSE(error, "this is not a result: it has no \"path\" or \"status\"");
    if (rows && !json_is_null(rows) && !json_is_array(rows))
        return REFUSE(error, "\"path\" must be a list of waypoints");
    TRY(read_file_name(line, "scene", &task->scene_file, error));
    TRY(read_file_name(line, "request", &task->request_file, error));
    if (json_array_size(rows) == 0) return CW_NO_PATH;
    TRY(read_names(json_object_get(line, "joint_names"), path, error));
    task->joint_names = path->dimension ? path->names : NULL;
    task->joint_count = path->dimension;
    if (json_object_get(line, "sensed") && !has_sensed_data(&self->settings->sensed)) {
        TRY(read_sensors(json_object_get(line, "sensed"), &path->sensed, error));
        task->sensed = &path->sensed;
    }
    for (size_t k = 0; k < CW_MAX_JOINTS; k++)
        path->start[k] = json_number_value(json_array_get(json_array_get(rows, 0), k));
    task->start = path->start;
    TRY(open_problem(self, task, error));
    TRY(match_columns(task->scene, path, error));
    TRY(read_waypoints(rows, path, error));
    cw_pose_bound uprights[CW_MAX_BOUNDS + 1];
    cw_check_options options = self->settings->plan.check;
    TRY(find_uprights(self->settings, task, path->waypoints, uprights, &options, error));
    const cw_status status =
        cw_check_path(self->workspace, task->scene, path->waypoints, path->count, &options, contact, error);
    warn(cw_workspace_usage(self->workspace).warnings);
    return status;
}

static void print_verdict(const settings *given, long number, const problem *task, cw_status status,
                          const cw_contact *contact, const char *message) {
    const bool proved = status == CW_OK && given->plan.check.mode == CW_CHECK_PROVED;
    if (!given->json) {
        if (status == CW_OK) printf("line %ld: free, %s\n", number, proved ? "proved" : "at the sampled states");
        if (status == CW_NO_PATH) printf("line %ld: no path\n", number);
        if (status == CW_NOT_FREE)
            printf("line %ld: NOT FREE at %.1f%% of segment %d: %s\n", number, 100 * contact->fraction,
                   contact->segment, message);
        return;
    }
    json_t *verdict = json_pack("{sI so so so sb}", "line", (json_int_t)number, "scene", json_text(task->scene_file),
                                "request", json_text(task->request_file), "free",
                                status == CW_OK         ? json_true()
                                : status == CW_NOT_FREE ? json_false()
                                                        : json_null(),
                                "proved", proved);
    if (status != CW_OK)
        json_object_set_new(verdict, "message", json_text(status == CW_NO_PATH ? "the line has no path" : message));
    if (status == CW_NOT_FREE)
        json_object_update_new(verdict,
                               json_pack("{si sf}", "segment", contact->segment, "fraction", contact->fraction));
    if (contact->link) json_object_set_new(verdict, "contact", json_contact(contact));
    print_json_line(stdout, verdict);
    json_decref(verdict);
}

static int check_line(worker *self, const lines *reader, json_t *line) {
    const long number = reader->number;
    problem task = {.scene_file = self->settings->scene, .request_file = self->settings->request};
    claim path = {0};
    cw_contact contact = {0};
    cw_error error;
    const cw_status status =
        line ? judge(self, line, &task, &path, &contact, &error)
             : REFUSE(&error, "bad JSON (%s); each result must be one line of UTF-8", reader->syntax.text);
    const bool is_bad = status != CW_OK && status != CW_NOT_FREE && status != CW_NO_PATH;
    if (is_bad) complain("%s:%ld: %s", self->settings->path, number, error.message);
    print_verdict(self->settings, number, &task, status, &contact, error.message);
    free(path.waypoints);
    close_problem(&task);
    json_decref(line);
    return is_bad ? EXIT_BAD_INPUT : status == CW_NOT_FREE ? EXIT_NOT_FOUND : EXIT_DONE;
}

static int work(worker *self) {
    lines reader;
    cw_error error;
    int worst = -1;
    const cw_status status = open_lines(self->settings->path, &reader, &error);
    for (json_t *line; status == CW_OK && next_line(&reader, &line);) {
        const int own = check_line(self, &reader, line);
        worst = own > worst ? own : worst;
    }
    if (close_lines(&reader, status, &error) != CW_OK) return complain("%s", error.message);
    return worst < 0 ? complain("%s: there are no result lines", reader.file) : worst;
}

static int run(const settings *given) {
    return given->path ? with_worker(given, work) : complain("check needs --path FILE");
}

const command check_command = {"check",
                               NULL,
                               "Judges the paths in result lines, each in the scene and request that it names.",
                               "clearway check --robot arm.urdf --srdf arm.srdf --path results.jsonl",
                               FOR_ROBOT | FOR_SENSORS | FOR_SCENE | FOR_PATH | FOR_UPRIGHT | FOR_CHECK | FOR_BACKEND,
                               run};
