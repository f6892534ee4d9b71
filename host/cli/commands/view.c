/* `clearway view` writes the viewer's page for one line of a results file. */
#include <limits.h>
#include <string.h>

#include "../results/line_reader.h"
#include "../results/page.h"
#include "commands.h"

static int work(worker *self) {
    const settings *given = self->settings;
    const json_t *line = json_array_get(given->owned_json, 0); /* find_line put it there. */
    const json_t *first_waypoint = json_array_get(json_object_get(line, "path"), 0);
    problem task = {.scene_file = given->scene, .request_file = given->request};
    recorded_result recorded = {0}; /* How the line's joints map to the scene's. */
    cw_error error;
    cw_status status = read_problem_files(line, &task, &error);
    if (status == CW_OK && !first_waypoint && !json_object_get(line, "start"))
        status = REFUSE(&error, "the result has no path or start to show");
    if (status == CW_OK)
        status = open_recorded_problem(self, line, first_waypoint ? first_waypoint : json_object_get(line, "start"),
                                       &task, &recorded, &error);
    if (status == CW_OK)
        status = save_recorded_view(given, task.scene, &recorded, line, &error);
    close_problem(&task);
    if (status != CW_OK)
        return print_error("%s: %s", given->operand, error.message);
    if (!given->json) {
        printf("Open ");
        print_plain(stdout, given->view);
        printf(" in a browser.\n");
    }
    return EXIT_DONE;
}

/* Reads the line that --line names into given->owned_json[0], and takes from it the settings that no flag gives. */
static cw_status find_line(line_reader *reader, settings *given, cw_error *error) {
    json_t *line = NULL;
    bool is_there = true;
    while (reader->number < given->line && is_there) {
        json_decref(line);
        line = NULL;
        is_there = next_line(reader, &line);
    }
    if (!line)
        return is_there ? REFUSE(error, "%s:%ld: bad JSON (%s)", reader->file, reader->number, reader->syntax.text)
                        : REFUSE(error, "%s has no line %d", reader->file, given->line);
    if (json_array_append_new(given->owned_json, line) != 0)
        return REFUSE(error, "out of memory");
    return inherit_settings(line, given, error);
}

/* `operand` is the results file, and `view` is the page to write. */
static int run(const settings *asked) {
    settings given = *asked;
    line_reader reader;
    cw_error error;
    char page[PATH_MAX + sizeof ".html"];
    const char *dot = strrchr(given.operand, '.');
    const int stem_length = dot && !strchr(dot, '/') ? (int)(dot - given.operand) : (int)strlen(given.operand);
    snprintf(page, sizeof page, "%.*s.html", stem_length, given.operand);
    if (!given.view)
        given.view = strcmp(given.operand, "-") == 0 ? "result.html" : page;
    if (is_same_file(given.view, given.operand))
        return print_error("the page would replace the result; give --out FILE");
    if (given.links.count > 1)
        warn("--link is given more than once, and only the first is traced\n");
    cw_status status = open_lines(given.operand, &reader, &error);
    if (status == CW_OK)
        status = find_line(&reader, &given, &error);
    return close_lines(&reader, status, &error) == CW_OK ? with_worker(&given, work) : print_error("%s", error.message);
}

const command view_command = {
    .name = "view",
    .operand = "RESULT",
    .summary = "Writes a page that plays a result in its scene.",
    .example = "clearway view results.jsonl --line 3 --out path.html",
    .topics = FOR_ROBOT | FOR_SENSORS | FOR_SCENE | FOR_VIEW,
    .run = run,
};
