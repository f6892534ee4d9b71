/* `clearway roadmap` builds a roadmap, and saves, draws or prints it. A worker is what one thread keeps from problem to
 * problem: the settings, the robot and a workspace. */
#include <stdlib.h>

#include "../flags/requirements.h"
#include "commands.h"

static json_t *describe(const worker *self, const problem *task, cw_roadmap *roadmap, double build_s) {
    const cw_roadmap_info info = cw_roadmap_describe(roadmap);
    cw_roadmap_edge *edges = calloc((size_t)info.edge_count + 1, sizeof *edges);
    if (!edges)
        return NULL;
    cw_roadmap_edges(roadmap, edges);
    json_t *pairs = json_array();
    int checked = 0;
    for (int e = 0; e < info.edge_count; e++) {
        checked += edges[e].is_checked;
        json_array_append_new(pairs, json_pack("[ii]", edges[e].from, edges[e].to));
    }
    free(edges);
    json_t *line =
        json_pack("{so ss sI so so so si si si sf}", "scene", json_text(task->scene_file), "planner", info.planner,
                  "seed", (json_int_t)self->settings->plan.seed, "joint_names", json_joint_names(task->scene), "nodes",
                  json_states(info.nodes, info.node_count, cw_scene_joint_count(task->scene)), "edges", pairs,
                  "checked_edges", checked, "components", info.components, "cycles", info.cycles, "build_s", build_s);
    add_unchecked_links(line, self->robot);
    add_usage(line, cw_workspace_usage(self->workspace));
    return line;
}

static cw_status report(const worker *self, const problem *task, cw_roadmap *roadmap, double build_s,
                        const char *shortfall, cw_error *error) {
    warn(cw_workspace_usage(self->workspace).warnings);
    if (!self->settings->json) {
        const cw_roadmap_info info = cw_roadmap_describe(roadmap);
        printf("%s: %d nodes, %d edges, %d components, %d cycles, in %.3f s\n", info.planner, info.node_count,
               info.edge_count, info.components, info.cycles, build_s);
        if (shortfall)
            printf("%s\n", shortfall);
        return CW_OK;
    }
    json_t *line = describe(self, task, roadmap, build_s);
    if (!line)
        return REFUSE(error, "out of memory");
    json_object_set_new(line, "status", json_string(shortfall ? "unfinished" : "built"));
    if (shortfall)
        json_object_set_new(line, "message", json_text(shortfall));
    print_json_line(stdout, line);
    json_decref(line);
    return CW_OK;
}

/* A roadmap whose time ran out is still valid, so it is saved and printed too. */
static cw_status build(worker *self, problem *task, cw_roadmap **roadmap, cw_error *error) {
    TRY(open_problem(self, task, error));
    TRY(check_problem_requirements(self, task, NULL, error));
    int columns[2];
    TRY(find_picture_axes(self->settings, task->scene, columns, error));
    const double began_s = cw_now_s();
    const cw_status status = cw_roadmap_build(self->workspace, task->scene, &self->settings->plan, roadmap, error);
    const double build_s = cw_now_s() - began_s;
    if (!*roadmap)
        return status;
    if (self->settings->out)
        TRY(cw_roadmap_save(*roadmap, self->settings->out, error));
    if (self->settings->svg)
        TRY(cw_draw_svg(task->scene, *roadmap, NULL, 0, columns[0], columns[1], self->settings->svg, error));
    TRY(report(self, task, *roadmap, build_s, status == CW_OK ? NULL : error->message, error));
    return status;
}

static int work(worker *self) {
    problem task = {.scene_file = self->settings->scene, .request_file = self->settings->request};
    cw_roadmap *roadmap = NULL;
    cw_error error;
    const cw_status status = build(self, &task, &roadmap, &error);
    cw_roadmap_destroy(roadmap);
    close_problem(&task);
    return exit_status_of(status, &error);
}

static int run(const settings *given) { return with_worker(given, work); }

const command roadmap_command = {
    .name = "roadmap",
    .summary = "Builds a roadmap, which `plan --roadmap` can reuse.",
    .example = "clearway roadmap --robot arm.urdf --srdf arm.srdf --scene scene.yaml --nodes 10000 --out cell.roadmap",
    .topics = FOR_ROBOT | FOR_SENSORS | FOR_SCENE | FOR_ROADMAP | FOR_PICTURE | FOR_PLANNER | FOR_UNCERTAINTY |
              FOR_CHECK | FOR_BACKEND,
    .run = run,
    .planner = "prm",
};
