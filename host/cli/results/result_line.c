/* Builds a result line (one JSON object) from a plan, and reports a failure to the user. A status is an answer
 * (is_answer) if it is an outcome of the query, such as solved or timeout, rather than an error. */
#include "result_line.h"

#include <math.h>
#include <string.h>

#include "../flags/json_values.h"
#include "../flags/text_values.h"
#include "../sensors.h"
#include "contacts.h"
#include "page.h"

/* Adds the results under sensing errors. `refine` lists the boxes to sense again, and survival is the probability that
 * the whole path is free. */
static void add_certainty(json_t *line, const cw_result *result) {
    json_t *boxes = json_array();
    for (const cw_box *box = result->refine; box < result->refine + result->refine_count; box++)
        json_array_append_new(boxes,
                              json_pack("{so so}", "min", json_state(box->min_m, 3), "max", json_state(box->max_m, 3)));
    json_object_update_new(line, json_pack("{sf so}", "certainty", result->certainty, "refine", boxes));
    json_object_set_new(line, "survival", isnan(result->survival) ? json_null() : json_real(result->survival));
}

/* Adds the goal poses of the flags or of the request. One that leaves the rotation free has three numbers. */
static void add_goal_poses(const settings *given, const problem *task, json_t *line) {
    json_t *poses = json_array();
    numbers values;
    for (int i = 0; i < given->goal_poses.count; i++)
        if (parse_numbers(given->goal_poses.at[i], &values))
            json_array_append_new(poses, json_state(values.at, values.count));
    const cw_request_info asked =
        task->request && !given->goal_poses.count ? cw_request_describe(task->request) : (cw_request_info){0};
    for (int g = 0; g < asked.goal_count; g++)
        for (int b = 0; b < asked.goals[g].bound_count; b++) {
            const cw_pose_bound *bound = &asked.goals[g].bounds[b];
            if (bound->region != CW_ANYWHERE && !bound->frame_link)
                json_array_append_new(poses, json_state(bound->placement.position_m, 3));
        }
    if (json_array_size(poses) > 0)
        json_object_set(line, "goal_poses", poses);
    json_decref(poses);
}

/* Adds the start, the goal and the blocked state, so that the viewer can show a failure. */
static void add_ends(const worker *self, const problem *task, const cw_result *result, json_t *line) {
    const double *start, *goal;
    /* `true` lets --goal be missing, as it is when the goal is a pose. `goal` is then NULL. */
    if (!task->scene || find_ends(self, task, true, &start, &goal, &(cw_error){0}) != CW_OK)
        return;
    const int dimension = cw_scene_joint_count(task->scene);
    json_object_set_new(line, "start", json_state(start, dimension));
    if (goal && !self->settings->goal_poses.count)
        json_object_set_new(line, "goal", json_state(goal, dimension));
    add_goal_poses(self->settings, task, line);
    if (result->blocked)
        json_object_set_new(line, "blocked", json_state(result->blocked, dimension));
}

/* Records the settings, so that `check` and `view` can rebuild the same world. In a sweep, the options differ from the
 * flags. */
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
    if (result->solved_by && strcmp(options->planner, "device-rrt-connect") == 0)
        json_object_set_new(line, "solved_by", json_string(result->solved_by));
    if (status != CW_OK && is_answer(status))
        add_ends(self, task, result, line);
    if (result->waypoints && has_certainty(options))
        add_certainty(line, result);
    if (result->waypoints && options->check.allow_contact_m > 0) {
        json_object_set_new(line, "contacts", json_array());
        list_contacts(json_object_get(line, "contacts"), result->contacts, result->contact_count);
    }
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

int finish_problem(const worker *self, problem *task, json_t *line, cw_status status, const cw_error *error) {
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
        return print_error("%s", fault.message);
    return exit_status_of(status, error);
}
