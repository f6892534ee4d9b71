#include <stdlib.h>
#include <string.h>

#include "claim.h"
#include "lines.h"
#include "motion.h"
#include "sensors.h"

/* CW_NO_PATH if the line has none. */
static cw_status judge(worker *self, const json_t *line, problem *task, claim *path, double **waypoints,
                       cw_contact *contact, cw_error *error) {
    const json_t *rows = json_object_get(line, "path");
    TRY(read_claim(line, task, error));
    if (json_array_size(rows) == 0) return CW_NO_PATH;
    TRY(open_claim(self, line, json_array_get(rows, 0), task, path, error));
    TRY(read_waypoints(path, rows, waypoints, error));
    cw_pose_bound uprights[CW_MAX_BOUNDS + 1];
    cw_check_options options = self->settings->plan.check;
    TRY(find_uprights(self->settings, task, *waypoints, uprights, &options, error));
    const cw_status status =
        cw_check_path(self->workspace, task->scene, *waypoints, (int)json_array_size(rows), &options, contact, error);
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
    double *waypoints = NULL;
    cw_contact contact = {0};
    cw_error error;
    const cw_status status =
        line ? judge(self, line, &task, &path, &waypoints, &contact, &error)
             : REFUSE(&error, "bad JSON (%s); each result must be one line of UTF-8", reader->syntax.text);
    const bool is_bad = status != CW_OK && status != CW_NOT_FREE && status != CW_NO_PATH;
    if (is_bad) complain("%s:%ld: %s", self->settings->path, number, error.message);
    print_verdict(self->settings, number, &task, status, &contact, error.message);
    free(waypoints);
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
