#include "problem.h"

static void print_path(const cw_scene *scene, const cw_result *result) {
    const int dimension = cw_scene_joint_count(scene);
    printf("solved in %.3f ms: %d waypoints, length %.3f, %s\n", 1000 * (result->plan_s + result->simplify_s),
           result->waypoint_count, result->length,
           result->proved ? "proved free of collision" : "sampled but not proved");
    for (int k = 0; k < dimension; k++) printf(k ? " " : "# "), print_plain(stdout, cw_scene_joint_name(scene, k));
    for (int i = 0; i < result->waypoint_count * dimension; i++)
        printf("%s%10.6f", i % dimension ? " " : "\n", result->waypoints[i]);
    printf("\n");
}

static cw_status plan(worker *self, problem *task, cw_plan_options *options, cw_result *result, cw_error *error) {
    const double *start, *goal;
    TRY(open_problem(self, task, error));
    TRY(find_query(self, task, &start, &goal, error));
    if (self->settings->roadmap) TRY(cw_roadmap_load(task->scene, self->settings->roadmap, &options->roadmap, error));
    if (options->roadmap) options->planner = cw_roadmap_describe(options->roadmap).planner;
    return cw_plan(self->workspace, task->scene, start, goal, options, result, error);
}

static int work(worker *self) {
    problem task = {.scene_file = self->settings->scene, .request_file = self->settings->request};
    cw_plan_options options = self->settings->plan;
    cw_result result = {0};
    cw_error error;
    const cw_status status = plan(self, &task, &options, &result, &error);
    json_t *line = result_line(self, &task, &options, status, &result, &error);
    if (!is_answer(status)) complain("%s", error.message);
    else if (self->settings->json) print_json_line(stdout, line);
    else if (status == CW_OK) print_path(task.scene, &result);
    else printf("%s: %s\n", json_string_value(json_object_get(line, "status")), error.message);
    json_decref(line);
    cw_roadmap_destroy(options.roadmap);
    close_problem(&task);
    return status == CW_OK ? EXIT_DONE : is_answer(status) ? EXIT_NOT_FOUND : EXIT_BAD_INPUT;
}

static int run(const settings *given) { return with_worker(given, work); }

const command plan_command = {
    "plan",
    NULL,
    "Plans a path from a start to a goal.",
    "clearway plan --robot arm.urdf --srdf arm.srdf --scene scene.yaml --request request.yaml",
    FOR_ROBOT | FOR_SCENE | FOR_QUERY | FOR_ANSWER | FOR_PLANNER | FOR_CHECK | FOR_BACKEND,
    run};
