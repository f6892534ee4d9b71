/* `clearway plan` solves one problem. If the search fails, it adds a diagnosis of where the search was stuck. */
#include "../batch/runner.h"
#include "../flags/requirements.h"
#include "../results/contacts.h"
#include "../results/result_line.h"
#include "../solve.h"
#include "commands.h"

static void print_path(const cw_robot *robot, const cw_scene *scene, const cw_plan_options *options, cw_status status,
                       const cw_result *result, const json_t *contacts) {
    printf("%s in %.3f ms: %d waypoints, length %.3f, %s", status == CW_OK ? "solved" : "best path",
           1000 * (result->plan_s + result->simplify_s), result->waypoint_count, result->length,
           describe_proof(result, &options->check));
    print_contacts(contacts);
    print_unchecked_links(robot);
    /* Under sensing errors, these are the probabilities that the least certain edge, and the whole path, are free. */
    if (has_certainty(options))
        printf("; certainty %.3f, survival %.2f", result->certainty, result->survival);
    printf("\n");
    print_waypoints(scene, result->waypoints, result->waypoint_count);
    for (const cw_box *b = result->refine; b < result->refine + result->refine_count; b++)
        printf("sense again from %.3f,%.3f,%.3f to %.3f,%.3f,%.3f\n", b->min_m[0], b->min_m[1], b->min_m[2],
               b->max_m[0], b->max_m[1], b->max_m[2]);
}

static json_t *json_blockers(const cw_blocker *blockers, int count) {
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(list,
                              json_pack("{so sf}", "name", json_text(blockers[i].name), "share", blockers[i].share));
    return list;
}

/* Describes the tree that reaches less. Its `reach` is the fraction of random free states that it can join, its bubbles
 * are groups of nearby nodes, and `obstruction` is the fraction of attempts that failed around its worst place. */
static json_t *json_diagnosis(const cw_diagnosis *d, int dimension) {
    return json_pack("{ss sb so sf sb si si sf sf so so so so}", "end", d->is_goal ? "goal" : "start", "confined",
                     d->is_confined, "around", json_state(d->around, dimension), "obstruction", d->obstruction,
                     "finding_new_space", d->is_finding_new_space, "nodes", d->nodes, "bubbles", d->bubbles, "reach",
                     d->reach, "other_reach", d->other_reach, "links", json_blockers(d->links, d->link_count),
                     "obstacles", json_blockers(d->obstacles, d->obstacle_count), "summary", json_text(d->summary),
                     "advice", json_text(d->advice));
}

/* If the diagnosis itself fails, the result line is left as it was. */
static void add_diagnosis(worker *self, const problem *task, const cw_plan_options *asked, json_t *line) {
    cw_plan_options options = *asked;
    query q;
    double goal[CW_MAX_JOINTS];
    cw_diagnosis diagnosis;
    int count;
    if (read_query(self, task, &options, &q, &(cw_error){0}) != CW_OK)
        return;
    const bool is_pose = q.goals->bound_count > 0;
    if (is_pose &&
        cw_solve_pose(self->workspace, task->scene, q.start, q.goals, &options, goal, 1, &count, NULL) != CW_OK)
        return;
    if (cw_diagnose(self->workspace, task->scene, q.start, is_pose ? goal : q.goals->state, &options, &diagnosis,
                    NULL) == CW_OK)
        json_object_set_new(line, "diagnosis", json_diagnosis(&diagnosis, cw_scene_joint_count(task->scene)));
}

static cw_status plan(worker *self, problem *task, cw_plan_options *options, outcome *found, cw_error *error) {
    const settings *given = self->settings;
    TRY(open_problem(self, task, error));
    if (given->roadmap)
        TRY(cw_roadmap_load(task->scene, given->roadmap, &options->roadmap, error));
    if (options->roadmap)
        options->planner = cw_roadmap_describe(options->roadmap).planner;
    TRY(check_problem_requirements(self, task, options->planner, error));
    TRY(solve_problem(self, task, options, found, error));
    for (cw_trajectory_format format = CW_TRAJECTORY_CSV; format <= CW_TRAJECTORY_ROS_YAML; format++)
        if (given->trajectory_files[format])
            TRY(cw_trajectory_save(task->scene, &found->trajectory, format, given->trajectory_files[format], error));
    return CW_OK;
}

static int work(worker *self) {
    problem task = {.scene_file = self->settings->scene, .request_file = self->settings->request};
    cw_plan_options options = self->settings->plan;
    if (options.optimize_s > 0) {
        catch_stop_signals();
        options.cancel = &stop_signal;
    }
    outcome found = {0};
    cw_error error;
    const cw_status status = plan(self, &task, &options, &found, &error);
    const cw_trajectory *t = &found.trajectory;
    json_t *line = outcome_line(self, &task, &options, status, &found, &error);
    if ((status == CW_TIMEOUT || status == CW_NO_PATH) && !is_cartesian(self->settings))
        add_diagnosis(self, &task, &options, line);
    /* An answer is an outcome of the query, such as solved or timeout, rather than an error. */
    if (is_answer(status) && self->settings->json)
        print_json_line(stdout, line);
    else if (status == CW_OK || status == CW_UNCERTAIN)
        print_path(self->robot, task.scene, &options, status, &found.result, json_object_get(line, "contacts"));
    if (status == CW_OK && t->row_count && !self->settings->json)
        printf("the trajectory takes %.3f s in %d points, with %d rounded corners and %d stops\n",
               t->time_s[t->row_count - 1], t->row_count, t->rounded_corners, t->stops);
    cw_roadmap_destroy(options.roadmap);
    return finish_problem(self, &task, line, status, &error);
}

static int run(const settings *given) { return with_worker(given, work); }

const command plan_command = {
    .name = "plan",
    .summary = "Plans a path from a start to a goal.",
    .example = "clearway plan --robot arm.urdf --srdf arm.srdf --scene scene.yaml --request request.yaml",
    .topics = FOR_ROBOT | FOR_PAGE | FOR_SENSORS | FOR_SCENE | FOR_QUERY | FOR_POSES | FOR_UPRIGHT | FOR_TIMING |
              FOR_SINGLE_PLAN | FOR_PLANNER | FOR_UNCERTAINTY | FOR_CHECK | FOR_BACKEND,
    .run = run,
};
