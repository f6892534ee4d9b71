/* Loads robots and problems for the commands, and caches the arms that are built for them. An arm is a robot prepared
 * for one choice of planned joints. A worker is what one thread keeps from problem to problem. */
#include "problem.h"

#include <stdlib.h>
#include <string.h>

#include "converter.h"
#include "sensors.h"

cw_status open_worker(worker *self, const cw_workspace_options *options, cw_error *error) {
    return cw_workspace_create(options, &self->workspace, error);
}

enum { CACHED_ARMS = 8 };

/* Destroys the unused arms, except for the newest `kept` of them. */
static void drop_arms(worker *self, int kept) {
    for (cached_arm **link = &self->arms; *link;) {
        cached_arm *a = *link;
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
    const char *build_log = self->workspace ? cw_workspace_device_usage(self->workspace).build_log : "";
    if (*build_log)
        fprintf(stderr, "clearway: the OpenCL compiler said:\n%s\n", build_log);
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
    TRY(load_any_robot(given, options, robot, error));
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
    const int exit_status = status == CW_OK ? work(&self) : print_error("%s", error.message);
    close_worker(&self);
    cw_robot_destroy(robot);
    return exit_status;
}

/* Takes an arm from the cache, or builds it. The time for the first arm counts as loading the robot, and that for a
 * later one as building the scene. */
static cw_status find_arm(worker *self, problem *task, const cw_arm_options *options, cw_error *error) {
    for (task->arm = self->arms; task->arm; task->arm = task->arm->older)
        if (cw_arm_matches(task->arm->arm, options)) {
            task->arm->users++;
            return CW_OK;
        }
    const double began_s = cw_now_s();
    cw_arm *arm;
    drop_arms(self, CACHED_ARMS);
    TRY(cw_arm_create(self->robot, options, &arm, error));
    task->arm = malloc(sizeof *task->arm);
    if (!task->arm) {
        cw_arm_destroy(arm);
        return REFUSE(error, "out of memory");
    }
    *task->arm = (cached_arm){arm, 1, self->arms};
    const double spent_s = cw_now_s() - began_s;
    if (!self->arms) {
        self->load_s += spent_s;
        task->scene_s -= spent_s;
    }
    self->arms = task->arm;
    return CW_OK;
}

static const double *flag_start(const settings *given, const problem *task) {
    return given->start.name ? task->named_start : given->start.at;
}

/* A named goal leaves the joints that it does not name where they start. */
static cw_status look_up_states(const settings *given, const cw_scene *scene, problem *task, cw_error *error) {
    if (given->start.name)
        TRY(cw_state_from_name(scene, given->start.name, NULL, task->named_start, error));
    if (given->goal.name)
        TRY(cw_state_from_name(scene, given->goal.name, flag_start(given, task), task->named_goal, error));
    return CW_OK;
}

/* Looks up named states in a temporary scene. The problem's own scene cannot be built yet, because the start is needed
 * to remove the robot's own points from the sensed data. */
static cw_status find_named_states(const settings *given, problem *task, cw_error *error) {
    if (!given->start.name && !given->goal.name)
        return CW_OK;
    cw_scene *scene;
    TRY(cw_scene_create(task->arm->arm, task->world, &scene, error));
    const cw_status status = look_up_states(given, scene, task, error);
    cw_scene_destroy(scene);
    return status;
}

/* Returns where the robot stood when the data was sensed, or NULL if that is unknown. */
static const double *state_when_sensed(const settings *given, const problem *task) {
    if (task->start)
        return task->start;
    if (task->request && !task->joint_names)
        return cw_request_start(task->request);
    return has_state(&given->start) ? flag_start(given, task) : NULL;
}

static cw_status add_sensors(const worker *self, problem *task, const cw_arm *arm, cw_error *error) {
    const sensors *sensed = &self->settings->sensed;
    if (!has_sensed_data(sensed))
        return CW_OK;
    TRY(add_sensed_data(sensed, arm, state_when_sensed(self->settings, task), task->world, error));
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
    TRY(find_named_states(self->settings, task, error));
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

static cw_status confirm_count(const cw_scene *scene, const char *flag_name, const numbers *given, cw_error *error) {
    const int count = cw_scene_joint_count(scene);
    if (given->name || given->count == count)
        return CW_OK;
    size_t used = (size_t)snprintf(error->message, sizeof error->message,
                                   "--%s has %d values, but %d joints are planned:", flag_name, given->count, count);
    for (int i = 0; i < count && used < sizeof error->message; i++)
        used +=
            (size_t)snprintf(error->message + used, sizeof error->message - used, " %s", cw_scene_joint_name(scene, i));
    return CW_BAD_INPUT;
}

cw_status find_ends(const worker *self, const problem *task, bool has_pose, const double **start, const double **goal,
                    cw_error *error) {
    const settings *given = self->settings;
    *start = task->request ? cw_request_start(task->request) : flag_start(given, task);
    const double *flag_goal = given->goal.name ? task->named_goal : given->goal.at;
    *goal = task->request ? cw_request_goal(task->request) : flag_goal;
    if (task->request && (has_state(&given->start) || has_state(&given->goal)))
        return REFUSE(error, "give --request, or --start and --goal, but not both");
    if (task->request)
        return CW_OK;
    if (!has_state(&given->start) || (!has_state(&given->goal) && !has_pose))
        return REFUSE(error, "give --request FILE, or --start and --goal");
    TRY(confirm_count(task->scene, "start", &given->start, error));
    if (!has_state(&given->goal)) {
        *goal = NULL;
        return CW_OK;
    }
    return confirm_count(task->scene, "goal", &given->goal, error);
}

bool is_answer(cw_status status) { return strcmp(cw_status_name(status), "error") != 0; }

int exit_status_of(cw_status status, const cw_error *error) {
    if (status == CW_OK)
        return EXIT_DONE;
    return is_answer(status) ? EXIT_NOT_FOUND : print_error("%s", error->message);
}

cw_status find_query(const worker *self, const problem *task, const double **start, const double **goal,
                     cw_error *error) {
    TRY(find_ends(self, task, task->needs_no_goal, start, goal, error));
    return *goal || !task->request
               ? CW_OK
               : REFUSE(error, "this command takes one goal in joint space, and no path constraints");
}

bool has_certainty(const cw_plan_options *options) {
    return options->errors.cells.error > 0 || options->errors.position_m > 0 ||
           strcmp(options->planner, "uncertain-prm") == 0;
}

static bool is_word(const char *name, const char *word, size_t length) {
    return strlen(name) == length && strncmp(name, word, length) == 0;
}

/* Finds a coordinate of the state by its name, or else by its index. Returns -1 if there is none. */
static int find_column(const cw_scene *scene, const char *word, size_t length) {
    for (int column = 0; column < cw_scene_joint_count(scene); column++)
        if (is_word(cw_scene_joint_name(scene, column), word, length))
            return column;
    for (int column = 0; column < cw_scene_joint_count(scene); column++) {
        char number[16];
        snprintf(number, sizeof number, "%d", column);
        if (is_word(number, word, length))
            return column;
    }
    return -1;
}

cw_status find_picture_axes(const settings *given, const cw_scene *scene, int columns[2], cw_error *error) {
    const char *comma = given->axes ? strchr(given->axes, ',') : NULL;
    columns[0] = given->axes ? -1 : 0;
    columns[1] = cw_scene_joint_count(scene) > 1 ? 1 : 0;
    if (comma) {
        columns[0] = find_column(scene, given->axes, (size_t)(comma - given->axes));
        columns[1] = find_column(scene, comma + 1, strlen(comma + 1));
    }
    return columns[0] >= 0 && columns[1] >= 0
               ? CW_OK
               : REFUSE(error, "--axes takes two planned joints with a comma between, not '%s'", given->axes);
}
