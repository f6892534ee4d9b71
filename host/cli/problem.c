#include "problem.h"

#include <stdlib.h>
#include <string.h>

#include "view.h"

#include "sensors.h"

cw_status open_worker(worker *self, const cw_workspace_options *options, cw_error *error) {
    return cw_workspace_create(options, &self->workspace, error);
}

enum { KEPT_ARMS = 8 };

static void drop_arms(worker *self, int kept) {
    for (kept_arm **link = &self->arms, *a; (a = *link);) {
        if (a->users > 0 || kept-- > 0)
            link = &a->older;
        else {
            *link = a->older;
            cw_arm_destroy(a->arm);
            free(a);
        }
    }
}

void forget_arms(worker *self) { drop_arms(self, 0); }

void close_worker(worker *self) {
    forget_arms(self);
    cw_workspace_destroy(self->workspace);
}

cw_status load_robot(worker *self, cw_robot **robot, cw_error *error) {
    const settings *given = self->settings;
    cw_robot_options options = cw_default_robot_options();
    options.srdf_file = given->srdf;
    options.limits_file = given->limits;
    options.package_paths = given->package_paths.at;
    options.package_path_count = given->package_paths.count;
    options.threads = given->workspace.threads;
    options.use_visual = given->use_visual;
    const double began_s = cw_now_s();
    TRY(cw_robot_load(given->urdf, &options, robot, error));
    self->robot = *robot;
    self->load_s = cw_now_s() - began_s;
    warn(cw_robot_warnings(*robot));
    return CW_OK;
}

int with_worker(const settings *given, int (*work)(worker *)) {
    worker self = {.settings = given};
    cw_robot *robot = NULL;
    cw_error error;
    cw_status status = open_worker(&self, &given->workspace, &error);
    if (status == CW_OK)
        status = load_robot(&self, &robot, &error);
    const int exit_status = status == CW_OK ? work(&self) : complain("%s", error.message);
    close_worker(&self);
    cw_robot_destroy(robot);
    return exit_status;
}

/* The first arm is a part of loading the robot. Any later one is work for the problem that needs it. */
static cw_status find_arm(worker *self, problem *task, const cw_arm_options *options, cw_error *error) {
    for (task->arm = self->arms; task->arm; task->arm = task->arm->older)
        if (cw_arm_matches(task->arm->arm, options)) {
            task->arm->users++;
            return CW_OK;
        }
    const double began_s = cw_now_s();
    cw_arm *arm;
    drop_arms(self, KEPT_ARMS);
    TRY(cw_arm_create(self->robot, options, &arm, error));
    if (!(task->arm = malloc(sizeof *task->arm))) {
        cw_arm_destroy(arm);
        return REFUSE(error, "out of memory");
    }
    *task->arm = (kept_arm){arm, 1, self->arms};
    const double spent_s = cw_now_s() - began_s;
    if (!self->arms) {
        self->load_s += spent_s;
        task->scene_s -= spent_s;
    }
    self->arms = task->arm;
    return CW_OK;
}

static cw_status add_sensors(const worker *self, problem *task, const cw_arm *arm, cw_error *error) {
    const sensors *sensed = &self->settings->sensed;
    if (!has_sensed_data(sensed))
        return CW_OK;
    const numbers *given = &self->settings->start;
    const double *start = task->start                           ? task->start
                          : task->request && !task->joint_names ? cw_request_start(task->request)
                          : given->count                        ? given->at
                                                                : NULL;
    TRY(add_sensed_data(sensed, arm, start, task->world, error));
    warn(cw_world_warnings(task->world));
    return CW_OK;
}

cw_status open_problem(worker *self, problem *task, cw_error *error) {
    cw_world_options reading = cw_default_world_options();
    reading.unknown = self->settings->sensed.unknown;
    if (task->scene_file)
        TRY(cw_world_load_with(self->robot, task->scene_file, &reading, &task->world, error));
    else
        TRY(cw_world_create(self->robot, &task->world, error));
    if (task->request_file)
        TRY(cw_request_load(self->robot, task->world, task->request_file, self->settings->group, &task->request,
                            error));
    warn(cw_world_warnings(task->world));
    if (task->request)
        warn(cw_request_warnings(task->request));
    const double began_s = cw_now_s();
    cw_arm_options options = cw_default_arm_options();
    options.joint_names = task->joint_names;
    options.joint_count = task->joint_count;
    options.request = task->request;
    options.group = self->settings->group;
    options.world = task->world;
    options.bounds_m = self->settings->bounds.count ? self->settings->bounds.at : NULL;
    options.self_margin_m = self->settings->plan.check.self_margin_m;
    TRY(find_arm(self, task, &options, error));
    const cw_arm *arm = task->arm->arm;
    const double reading_s = cw_now_s();
    TRY(add_sensors(self, task, arm, error));
    task->scene_s -= cw_now_s() - reading_s;
    TRY(cw_scene_create(arm, task->world, &task->scene, error));
    task->scene_s += cw_now_s() - began_s;
    return CW_OK;
}

void close_problem(problem *task) {
    cw_scene_destroy(task->scene);
    if (task->arm)
        task->arm->users--;
    cw_request_destroy(task->request);
    cw_world_destroy(task->world);
}

static cw_status confirm_count(const cw_scene *scene, const char *flag, const numbers *given, cw_error *error) {
    const int count = cw_scene_joint_count(scene);
    if (given->count == count)
        return CW_OK;
    size_t used = (size_t)snprintf(error->message, sizeof error->message,
                                   "--%s has %d values, but %d joints are planned:", flag, given->count, count);
    for (int i = 0; i < count && used < sizeof error->message; i++)
        used +=
            (size_t)snprintf(error->message + used, sizeof error->message - used, " %s", cw_scene_joint_name(scene, i));
    return CW_BAD_INPUT;
}

cw_status find_ends(const worker *self, const problem *task, bool has_pose, const double **start, const double **goal,
                    cw_error *error) {
    const settings *given = self->settings;
    *start = task->request ? cw_request_start(task->request) : given->start.at;
    *goal = task->request ? cw_request_goal(task->request) : given->goal.at;
    if (task->request && given->start.count + given->goal.count > 0)
        return REFUSE(error, "give --request, or --start and --goal, but not both");
    if (task->request)
        return CW_OK;
    if (!given->start.count || (!given->goal.count && !has_pose))
        return REFUSE(error, "give --request FILE, or --start and --goal");
    TRY(confirm_count(task->scene, "start", &given->start, error));
    if (!given->goal.count) {
        *goal = NULL;
        return CW_OK;
    }
    return confirm_count(task->scene, "goal", &given->goal, error);
}

bool is_answer(cw_status status) { return strcmp(cw_status_name(status), "error") != 0; }

cw_status find_query(const worker *self, const problem *task, const double **start, const double **goal,
                     cw_error *error) {
    TRY(find_ends(self, task, task->needs_no_goal, start, goal, error));
    return *goal || !task->request
               ? CW_OK
               : REFUSE(error, "this command takes one goal in joint space, and no path constraints");
}

static void add_certainty(json_t *line, const cw_result *result) {
    json_t *boxes = json_array();
    for (const cw_box *box = result->refine; box < result->refine + result->refine_count; box++)
        json_array_append_new(boxes,
                              json_pack("{so so}", "min", json_state(box->min_m, 3), "max", json_state(box->max_m, 3)));
    json_object_update_new(line, json_pack("{sf so}", "certainty", result->certainty, "refine", boxes));
}

/* So that a failure can be looked at. */
static void add_ends(const worker *self, const problem *task, const cw_result *result, json_t *line) {
    const double *start, *goal;
    if (!task->scene || find_ends(self, task, true, &start, &goal, &(cw_error){0}) != CW_OK)
        return;
    const int dimension = cw_scene_joint_count(task->scene);
    json_object_set_new(line, "start", json_state(start, dimension));
    if (goal && !self->settings->links.count)
        json_object_set_new(line, "goal", json_state(goal, dimension));
    if (result->blocked)
        json_object_set_new(line, "blocked", json_state(result->blocked, dimension));
}

bool has_certainty(const cw_plan_options *options) {
    return options->errors.cells.error > 0 || options->errors.position_m > 0 ||
           strcmp(options->planner, "uncertain-prm") == 0;
}

/* So that `check` and `view` see the same world. The options may differ from the flags' in a sweep. */
static void add_settings(const settings *given, const cw_plan_options *options, json_t *line) {
    if (has_sensed_data(&given->sensed) || given->sensed.unknown != CW_UNKNOWN_AUTO)
        json_object_set_new(line, "sensed", json_sensors(&given->sensed));
    settings used = *given;
    used.plan = *options;
    json_t *recorded = json_recorded_flags(&used);
    if (json_object_size(recorded) > 0)
        json_object_set(line, "planned_with", recorded);
    json_decref(recorded);
}

json_t *result_line(const worker *self, const problem *task, const cw_plan_options *options, cw_status status,
                    const cw_result *result, const cw_error *error) {
    const cw_usage usage =
        is_answer(status) ? cw_workspace_usage(self->workspace) : (cw_usage){.backend = CW_BACKEND_CPU, .warnings = ""};
    warn(usage.warnings);
    json_t *line = json_pack(
        "{so so ss sI ss sb so so sf sf sf sf sf}", "scene", json_text(task->scene_file), "request",
        json_text(task->request_file), "planner", options->planner, "seed", (json_int_t)options->seed, "status",
        cw_status_name(status), "proved", result->proved, "joint_names", json_joint_names(task->scene), "path",
        json_states(result->waypoints, result->waypoint_count, task->scene ? cw_scene_joint_count(task->scene) : 0),
        "length", result->length, "load_s", self->load_s, "scene_s", task->scene ? task->scene_s : 0, "plan_s",
        result->plan_s, "simplify_s", result->simplify_s);
    json_object_update_new(
        line, json_pack("{so so}", "robot", json_text(self->settings->urdf), "srdf", json_text(self->settings->srdf)));
    add_usage(line, usage);
    if (status != CW_OK && is_answer(status))
        add_ends(self, task, result, line);
    if (result->waypoints && has_certainty(options))
        add_certainty(line, result);
    add_settings(self->settings, options, line);
    add_unchecked_links(line, self->robot);
    if (status != CW_OK)
        json_object_set_new(line, "message", json_text(error->message));
    if (result->contact.link)
        json_object_set_new(line, "contact", json_contact(&result->contact));
    return line;
}

static void print_failure(cw_status status, const char *message, const json_t *diagnosis) {
    printf("%s: %s\n", cw_status_name(status), message);
    if (!diagnosis)
        return;
    const json_t *around = json_object_get(diagnosis, "around");
    printf("%s\nMost attempts failed around ", json_string_value(json_object_get(diagnosis, "summary")));
    for (size_t k = 0; k < json_array_size(around); k++)
        printf("%s%.3f", k ? "," : "", json_real_value(json_array_get(around, k)));
    printf(".\n%s\n", json_string_value(json_object_get(diagnosis, "advice")));
}

int conclude(const worker *self, problem *task, json_t *line, cw_status status, const cw_error *error) {
    if (status != CW_OK && is_answer(status) && !self->settings->json)
        print_failure(status, error->message, json_object_get(line, "diagnosis"));
    cw_error fault;
    const bool shows = self->settings->view && line && is_answer(status);
    const bool is_shown = shows && save_view(self->settings, task->scene, line, &fault) == CW_OK;
    if (is_shown && !self->settings->json) {
        printf("Open ");
        print_plain(stdout, self->settings->view);
        printf(" in a browser.\n");
    }
    json_decref(line);
    close_problem(task);
    if (shows && !is_shown)
        return complain("%s", fault.message);
    return status == CW_OK ? EXIT_DONE : is_answer(status) ? EXIT_NOT_FOUND : complain("%s", error->message);
}

static int find_column(const cw_scene *scene, const char *word, size_t length) {
    for (int by_number = 0; by_number < 2; by_number++)
        for (int column = 0; column < cw_scene_joint_count(scene); column++) {
            char number[16];
            snprintf(number, sizeof number, "%d", column);
            const char *name = by_number ? number : cw_scene_joint_name(scene, column);
            if (strlen(name) == length && strncmp(name, word, length) == 0)
                return column;
        }
    return -1;
}

cw_status find_picture_axes(const settings *given, const cw_scene *scene, int columns[2], cw_error *error) {
    const char *comma = given->axes ? strchr(given->axes, ',') : NULL;
    columns[0] = !given->axes ? 0 : comma ? find_column(scene, given->axes, (size_t)(comma - given->axes)) : -1;
    columns[1] = comma ? find_column(scene, comma + 1, strlen(comma + 1)) : cw_scene_joint_count(scene) > 1;
    return columns[0] >= 0 && columns[1] >= 0
               ? CW_OK
               : REFUSE(error, "--axes takes two planned joints with a comma between, not '%s'", given->axes);
}

cw_status read_placement(const numbers *pose, const char *flag, cw_placement *placement, cw_error *error) {
    *placement = (cw_placement){0};
    if (pose->count != 0 && pose->count != 3 && pose->count != 7)
        return REFUSE(error, "--%s takes x,y,z or x,y,z,qx,qy,qz,qw", flag);
    for (int k = 0; k < pose->count; k++)
        *(k < 3 ? &placement->position_m[k] : &placement->quaternion_xyzw[k - 3]) = pose->at[k];
    return CW_OK;
}
