/* `clearway reroute` picks the shortest route of a stored result that is still free in a changed scene. A worker is
 * what one thread keeps from problem to problem: the settings, the robot and a workspace. */
#include <stdlib.h>

#include "../flags/json_values.h"
#include "../results/line_reader.h"
#include "../results/recorded_result.h"
#include "../results/result_line.h"
#include "commands.h"

typedef struct stored_routes {
    recorded_result recorded; /* Its sources[k] is the place of the scene's joint k in the result's states. */
    cw_route at[CW_MAX_ROUTES];
    double *waypoints[CW_MAX_ROUTES]; /* What the routes point to. */
    int count;
    double state[CW_MAX_JOINTS]; /* The robot's current state, in the scene's joint order. */
} stored_routes;

static const json_t *path_of(const json_t *line, size_t route) {
    return json_object_get(json_array_get(json_object_get(line, "routes"), route), "path");
}

static cw_status read_routes(const json_t *line, stored_routes *routes, cw_error *error) {
    const size_t count = json_array_size(json_object_get(line, "routes"));
    if (count > CW_MAX_ROUTES)
        return REFUSE(error, "the result has more than %d routes", CW_MAX_ROUTES);
    for (size_t r = 0; r < count; r++) {
        routes->count++;
        TRY(read_waypoints(&routes->recorded, path_of(line, r), &routes->waypoints[r], error));
        routes->at[r] = (cw_route){routes->waypoints[r], (int)json_array_size(path_of(line, r))};
    }
    return CW_OK;
}

/* Opens the line's problem with the robot at `state`, whose joints are in the line's order. Sensed points that lie on
 * the robot there are removed. */
static cw_status open_at(worker *self, const json_t *line, const json_t *state, problem *task, stored_routes *routes,
                         cw_error *error) {
    *task = (problem){.scene_file = self->settings->scene};
    routes->recorded = (recorded_result){0};
    TRY(read_problem_files(line, task, error));
    if (!path_of(line, 0))
        return REFUSE(error, "the result has no routes; they come from `clearway routes --json`");
    TRY(open_recorded_problem(self, line, state, task, &routes->recorded, error));
    if (json_array_size(state) != (size_t)routes->recorded.dimension)
        return REFUSE(error, "the start has %zu values, but the routes have %d joints", json_array_size(state),
                      routes->recorded.dimension);
    for (int k = 0; k < routes->recorded.dimension; k++)
        routes->state[k] = routes->recorded.start[routes->recorded.sources[k]];
    return CW_OK;
}

/* A named state can be looked up only in an open problem, so the problem is then opened a second time. */
static cw_status open_at_start(worker *self, const json_t *line, problem *task, stored_routes *routes,
                               cw_error *error) {
    numbers start = self->settings->start;
    if (start.count == 0)
        TRY(open_at(self, line, json_array_get(path_of(line, 0), 0), task, routes, error));
    if (!has_state(&start))
        return CW_OK;
    if (start.name) {
        start.count = routes->recorded.dimension;
        for (int k = 0; k < start.count; k++)
            start.at[routes->recorded.sources[k]] = task->named_start[k];
        close_problem(task);
    }
    json_t *state = json_state(start.at, start.count);
    const cw_status status = open_at(self, line, state, task, routes, error);
    json_decref(state);
    return status;
}

static void print_text(const worker *self, const problem *task, const cw_result *result, int chosen, int count) {
    printf("route %d of %d in %.3f ms: %d waypoints, length %.3f, %s", chosen + 1, count, 1000 * result->plan_s,
           result->waypoint_count, result->length, describe_proof(result, &self->settings->plan.check));
    print_unchecked_links(self->robot);
    printf("\n");
    print_waypoints(task->scene, result->waypoints, result->waypoint_count);
}

static int work(worker *self) {
    const settings *given = self->settings;
    const json_t *stored = json_array_get(given->owned_json, json_array_size(given->owned_json) - 1);
    problem task = {0};
    stored_routes routes = {0};
    cw_result result = {0};
    cw_error error;
    int chosen = -1;
    cw_status status = open_at_start(self, stored, &task, &routes, &error);
    if (status == CW_OK)
        status = read_routes(stored, &routes, &error);
    if (status == CW_OK)
        status = cw_choose_route(self->workspace, task.scene, routes.at, routes.count, routes.state, &given->plan,
                                 &result, &chosen, &error);
    for (int r = 0; r < routes.count; r++)
        free(routes.waypoints[r]);
    json_t *line = result_line(self, &task, &given->plan, status, &result, &error);
    /* An answer is an outcome of the query, such as solved or timeout, rather than an error. */
    if (status == CW_OK)
        json_object_set_new(line, "route", json_integer(chosen + 1));
    else if (is_answer(status))
        json_object_set_new(line, "start", json_state(routes.state, routes.recorded.dimension));
    if (is_answer(status) && given->json)
        print_json_line(stdout, line);
    else if (status == CW_OK)
        print_text(self, &task, &result, chosen, routes.count);
    return finish_problem(self, &task, line, status, &error);
}

/* Reads the result, takes from it the settings that no flag gives, and keeps it as the last of given->owned_json. */
static cw_status read_result(line_reader *reader, settings *given, cw_error *error) {
    json_t *line, *more = NULL;
    if (!next_line(reader, &line))
        return REFUSE(error, "%s has no result", reader->file);
    if (!line)
        return REFUSE(error, "%s:%ld: bad JSON (%s)", reader->file, reader->number, reader->syntax.text);
    const cw_status status = inherit_settings(line, given, error);
    if (json_array_append_new(given->owned_json, line) != 0)
        return REFUSE(error, "out of memory");
    TRY(status);
    const bool has_more = next_line(reader, &more);
    json_decref(more);
    return has_more ? REFUSE(error, "%s has more than one result", reader->file) : CW_OK;
}

static int run(const settings *asked) {
    settings given = *asked;
    line_reader reader;
    cw_error error;
    if (given.request || has_state(&given.goal))
        return print_error("reroute takes no --request or --goal; the routes have their own");
    cw_status status = open_lines(given.operand, &reader, &error);
    if (status == CW_OK)
        status = read_result(&reader, &given, &error);
    if (status == CW_OK && given.upright)
        status = REFUSE(&error, "routes take no bounds along the path");
    return close_lines(&reader, status, &error) == CW_OK ? with_worker(&given, work) : print_error("%s", error.message);
}

const command reroute_command = {
    .name = "reroute",
    .operand = "RESULT",
    .summary = "Picks the shortest stored route that is still free, from --start in a changed --scene.",
    .example = "clearway reroute routes.jsonl --scene changed.yaml --start 0.4,1.2,0",
    .topics = FOR_ROBOT | FOR_PAGE | FOR_SENSORS | FOR_SCENE | FOR_QUERY | FOR_CHECK | FOR_BACKEND,
    .run = run,
    .planner = "pdr",
};
