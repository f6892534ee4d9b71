#include "view.h"

#include <stdlib.h>
#include <string.h>

#include "claim.h"
#include "lines.h"

enum { MOST_PATHS = CW_MAX_ROUTES + 4 };

typedef struct showing {
    const claim *columns;
    cw_view view;
    cw_view_path paths[MOST_PATHS];
    double *numbers[MOST_PATHS], *times_s;
    char labels[MOST_PATHS][64], note[1200];
    cw_box *boxes;
} showing;

static cw_status add_path(showing *s, const json_t *rows, const char *label, cw_error *error) {
    const int i = s->view.path_count;
    if (json_array_size(rows) == 0 || i == MOST_PATHS)
        return CW_OK;
    s->view.path_count++;
    TRY(read_waypoints(s->columns, rows, &s->numbers[i], error));
    snprintf(s->labels[i], sizeof s->labels[i], "%s", label);
    s->paths[i] = (cw_view_path){s->labels[i], s->numbers[i], (int)json_array_size(rows)};
    return CW_OK;
}

static cw_status add_pose(showing *s, const json_t *line, const char *key, cw_error *error) {
    json_t *rows = json_pack("[O]", json_object_get(line, key));
    const cw_status status = add_path(s, rows, key, error);
    json_decref(rows);
    return status;
}

static cw_status add_paths(showing *s, const json_t *line, cw_error *error) {
    const json_t *routes = json_object_get(line, "routes");
    const json_t *timed = json_object_get(line, "trajectory");
    const json_t *times = json_object_get(timed, "time");
    TRY(add_path(s, json_object_get(timed, "position"), "trajectory", error));
    if (s->view.path_count > 0) {
        if (!(s->paths->time_s = s->times_s = calloc((size_t)s->paths->waypoint_count, sizeof(double))))
            return REFUSE(error, "out of memory");
        for (int i = 0; i < s->paths->waypoint_count; i++)
            s->times_s[i] = json_number_value(json_array_get(times, (size_t)i));
    }
    for (size_t i = 0; i < json_array_size(routes); i++) {
        char label[64];
        snprintf(label, sizeof label, "route %zu: %.2f", i + 1,
                 json_number_value(json_object_get(json_array_get(routes, i), "length")));
        TRY(add_path(s, json_object_get(json_array_get(routes, i), "path"), label, error));
    }
    if (s->view.path_count == 0)
        TRY(add_path(s, json_object_get(line, "path"), "path", error));
    TRY(add_path(s, json_object_get(line, "partial_path"), "as far as it got", error));
    TRY(add_pose(s, line, "blocked", error));
    TRY(add_pose(s, line, "start", error));
    return add_pose(s, line, "goal", error);
}

static cw_status add_marks(showing *s, const json_t *line, cw_error *error) {
    const json_t *contact = json_object_get(line, "contact");
    const json_t *boxes = json_object_get(line, "refine");
    s->view.contact = (cw_contact){json_string_value(json_object_get(contact, "link")),
                                   json_string_value(json_object_get(contact, "other"))};
    if (!(s->view.boxes = s->boxes = calloc(json_array_size(boxes) + 1, sizeof *s->boxes)))
        return REFUSE(error, "out of memory");
    for (cw_box *b = s->boxes; s->view.box_count < (int)json_array_size(boxes); b++)
        if (json_unpack(json_array_get(boxes, (size_t)s->view.box_count++), "{s[FFF] s[FFF]}", "min", b->min_m,
                        b->min_m + 1, b->min_m + 2, "max", b->max_m, b->max_m + 1, b->max_m + 2) != 0)
            return REFUSE(error, "\"refine\" is not as `plan` writes it");
    return CW_OK;
}

static void write_note(showing *s, const json_t *line) {
    const char *message = json_string_value(json_object_get(line, "message"));
    const char *status = json_string_value(json_object_get(line, "status"));
    const double spent_s =
        json_number_value(json_object_get(line, "plan_s")) + json_number_value(json_object_get(line, "simplify_s"));
    if (message)
        snprintf(s->note, sizeof s->note, "%s: %s.", status ? status : "result", message);
    else if (spent_s > 0)
        snprintf(s->note, sizeof s->note, "Planned in %.2f ms, %s.", 1000 * spent_s,
                 json_is_true(json_object_get(line, "proved")) ? "and proved free of collision" : "but not proved");
    const json_t *unchecked = json_object_get(line, "unchecked_links");
    for (size_t i = 0; i < json_array_size(unchecked); i++) {
        const char *link = json_string_value(json_array_get(unchecked, i));
        const size_t used = strlen(s->note);
        snprintf(s->note + used, sizeof s->note - used, "%s%s%s",
                 i ? ", " : " Links with only a visual were not checked: ", link ? link : "?",
                 i + 1 < json_array_size(unchecked) ? "" : ".");
    }
}

static cw_status show(const settings *given, const cw_scene *scene, const claim *columns, const json_t *line,
                      cw_error *error) {
    showing s = {columns, {.note = s.note, .paths = s.paths, .hand = given->links.count ? given->links.at[0] : NULL}};
    write_note(&s, line);
    cw_status status = add_paths(&s, line, error);
    if (status == CW_OK)
        status = add_marks(&s, line, error);
    if (status == CW_OK)
        status = cw_view_save(scene, &s.view, given->view, error);
    for (int i = 0; i < s.view.path_count; i++)
        free(s.numbers[i]);
    free(s.times_s);
    free(s.boxes);
    return status;
}

cw_status save_view(const settings *given, const cw_scene *scene, const json_t *line, cw_error *error) {
    claim columns = {.dimension = cw_scene_joint_count(scene)};
    for (int k = 0; k < columns.dimension; k++)
        columns.sources[k] = k;
    return show(given, scene, &columns, line, error);
}

static int work(worker *self) {
    const settings *given = self->settings;
    const json_t *line = json_array_get(given->kept, 0);
    const json_t *first = json_array_get(json_object_get(line, "path"), 0);
    problem task = {.scene_file = given->scene, .request_file = given->request};
    claim columns = {0};
    cw_error error;
    cw_status status = read_claim(line, &task, &error);
    if (status == CW_OK && !first && !json_object_get(line, "start"))
        status = REFUSE(&error, "the result has no path or start to show");
    if (status == CW_OK)
        status = open_claim(self, line, first ? first : json_object_get(line, "start"), &task, &columns, &error);
    if (status == CW_OK)
        status = show(given, task.scene, &columns, line, &error);
    close_problem(&task);
    if (status != CW_OK)
        return complain("%s: %s", given->operand, error.message);
    if (!given->json) {
        printf("Open ");
        print_plain(stdout, given->view);
        printf(" in a browser.\n");
    }
    return EXIT_DONE;
}

/* The line becomes the first of given->kept. It names the robot, unless the flags do. */
static cw_status find_line(lines *reader, settings *given, cw_error *error) {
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
    if (json_array_append_new(given->kept, line) != 0)
        return REFUSE(error, "out of memory");
    return inherit_settings(line, given, error);
}

static int run(const settings *asked) {
    settings given = *asked;
    lines reader;
    cw_error error;
    char page[4200];
    const char *dot = strrchr(given.operand, '.');
    const int stem = dot && !strchr(dot, '/') ? (int)(dot - given.operand) : (int)strlen(given.operand);
    snprintf(page, sizeof page, "%.*s.html", stem, given.operand);
    if (!given.view)
        given.view = strcmp(given.operand, "-") == 0 ? "result.html" : page;
    if (is_same_file(given.view, given.operand))
        return complain("the page would replace the result; give --out FILE");
    if (given.links.count > 1)
        warn("--link is given more than once, and only the first is traced\n");
    cw_status status = open_lines(given.operand, &reader, &error);
    if (status == CW_OK)
        status = find_line(&reader, &given, &error);
    return close_lines(&reader, status, &error) == CW_OK ? with_worker(&given, work) : complain("%s", error.message);
}

const command view_command = {"view",
                              "RESULT",
                              "Writes a page that plays a result in its scene.",
                              "clearway view results.jsonl --line 3 --out path.html",
                              FOR_ROBOT | FOR_SENSORS | FOR_SCENE | FOR_VIEW,
                              run};
