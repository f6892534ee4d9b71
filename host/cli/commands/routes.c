/* `clearway routes` finds several paths that cannot be deformed into each other. */
#include <string.h>

#include "../flags/requirements.h"
#include "../results/result_line.h"
#include "commands.h"

enum { NOTE_SIZE = 160 };

/* Returns a warning if some routes were found, but fewer than were asked for. Otherwise it returns "". */
static const char *shortfall(const settings *given, const cw_routes *found, char note[NOTE_SIZE]) {
    snprintf(note, NOTE_SIZE, "only %d of %d distinct routes %s\n", found->count, given->count,
             found->ran_out ? "were found before the search ran out"
                            : "were found by the time the roadmap was complete");
    return found->count > 0 && found->count < given->count ? note : "";
}

static void add_routes(const worker *self, const problem *task, json_t *line, const cw_routes *found) {
    json_t *routes = json_array();
    for (const cw_route *route = found->routes; route < found->routes + found->count; route++)
        json_array_append_new(
            routes, json_pack("{so sf}", "path",
                              json_states(route->waypoints, route->waypoint_count, cw_scene_joint_count(task->scene)),
                              "length", route->length));
    char note[NOTE_SIZE];
    json_object_update_new(line, json_pack("{so si}", "routes", routes, "routes_wanted", self->settings->count));
    if (*shortfall(self->settings, found, note))
        json_object_set_new(line, "message", json_stringn(note, strlen(note) - 1));
}

static void print_text(const worker *self, const problem *task, const cw_result *result, const cw_routes *found) {
    printf("%d routes in %.1f ms, %s", found->count, 1000 * (result->plan_s + result->simplify_s),
           describe_proof(result, &self->settings->plan.check));
    print_unchecked_links(self->robot);
    printf("\n");
    for (int r = 0; r < found->count; r++) {
        printf("route %d: %d waypoints, length %.3f\n", r + 1, found->routes[r].waypoint_count,
               found->routes[r].length);
        print_waypoints(task->scene, found->routes[r].waypoints, found->routes[r].waypoint_count);
    }
}

static cw_status plan(worker *self, problem *task, cw_result *result, cw_routes *found, cw_error *error) {
    const settings *given = self->settings;
    const double *start, *goal;
    int columns[2];
    if (strcmp(given->plan.planner, "pdr") != 0)
        return REFUSE(error, "routes come from --planner pdr only");
    TRY(open_problem(self, task, error));
    TRY(check_problem_requirements(self, task, NULL, error));
    TRY(find_query(self, task, &start, &goal, error));
    TRY(find_picture_axes(given, task->scene, columns, error));
    const cw_status status =
        cw_plan_routes(self->workspace, task->scene, start, goal, given->count, &given->plan, result, found, error);
    /* An answer is an outcome of the query, such as solved or timeout, rather than an error. */
    if (given->svg && is_answer(status))
        TRY(cw_draw_svg(task->scene, found->roadmap, found->routes, found->count, columns[0], columns[1], given->svg,
                        error));
    return status;
}

static int work(worker *self) {
    problem task = {.scene_file = self->settings->scene, .request_file = self->settings->request};
    cw_result result = {0};
    cw_routes found = {0};
    cw_error error;
    char note[NOTE_SIZE];
    const cw_status status = plan(self, &task, &result, &found, &error);
    json_t *line = result_line(self, &task, &self->settings->plan, status, &result, &error);
    warn(shortfall(self->settings, &found, note));
    if (is_answer(status))
        add_routes(self, &task, line, &found);
    if (is_answer(status) && self->settings->json)
        print_json_line(stdout, line);
    else if (status == CW_OK)
        print_text(self, &task, &result, &found);
    return finish_problem(self, &task, line, status, &error);
}

static int run(const settings *given) { return with_worker(given, work); }

const command routes_command = {
    .name = "routes",
    .summary = "Finds several paths, none of which can be deformed into another.",
    .example = "clearway routes --robot arm.urdf --scene scene.yaml --request request.yaml --count 3 --svg routes.svg",
    .topics = FOR_ROBOT | FOR_PAGE | FOR_SENSORS | FOR_SCENE | FOR_QUERY | FOR_ROUTES | FOR_PICTURE | FOR_PLANNER |
              FOR_CHECK | FOR_BACKEND,
    .run = run,
    .planner = "pdr",
};
