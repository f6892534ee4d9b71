#include "problem.h"

static void print_path(const cw_scene *scene, const cw_result *result) {
    printf("solved in %.3f ms: %d waypoints, length %.3f, %s\n", 1000 * (result->plan_s + result->simplify_s),
           result->waypoint_count, result->length, describe_proof(result));
    print_waypoints(scene, result->waypoints, result->waypoint_count);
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
    if (is_answer(status) && self->settings->json) print_json_line(stdout, line);
    else if (status == CW_OK) print_path(task.scene, &result);
    cw_roadmap_destroy(options.roadmap);
    return conclude(self, &task, line, status, &error);
}

static int run(const settings *given) { return with_worker(given, work); }

const command plan_command = {
    "plan",
    NULL,
    "Plans a path from a start to a goal.",
    "clearway plan --robot arm.urdf --srdf arm.srdf --scene scene.yaml --request request.yaml",
    FOR_ROBOT | FOR_SCENE | FOR_QUERY | FOR_ANSWER | FOR_PLANNER | FOR_CHECK | FOR_BACKEND,
    run};
