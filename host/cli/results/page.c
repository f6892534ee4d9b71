/* Collects the paths, states, contact and note of a result line, and passes them to the library's viewer. */
#include "page.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_PATHS = CW_MAX_ROUTES + 4 };

/* A cw_view, with the storage that it points to. */
typedef struct page_contents {
    const recorded_result *recorded; /* How the line's joints map to the scene's. */
    cw_view view;
    cw_view_path paths[MAX_PATHS];
    double *numbers[MAX_PATHS], *times_s;
    char labels[MAX_PATHS][64], note[1200];
    cw_box *boxes;
    cw_placement goal_poses[CW_MAX_BOUNDS];
} page_contents;

static cw_status add_path(page_contents *page, const json_t *points, const char *label, cw_error *error) {
    const int i = page->view.path_count;
    if (json_array_size(points) == 0 || i == MAX_PATHS)
        return CW_OK;
    page->view.path_count++;
    TRY(read_waypoints(page->recorded, points, &page->numbers[i], error));
    snprintf(page->labels[i], sizeof page->labels[i], "%s", label);
    page->paths[i] = (cw_view_path){page->labels[i], page->numbers[i], (int)json_array_size(points)};
    return CW_OK;
}

static cw_status add_state(page_contents *page, const json_t *line, const char *key, cw_error *error) {
    json_t *points = json_pack("[O]", json_object_get(line, key));
    const cw_status status = add_path(page, points, key, error);
    json_decref(points);
    return status;
}

static cw_status add_paths(page_contents *page, const json_t *line, cw_error *error) {
    const json_t *routes = json_object_get(line, "routes");
    const json_t *timed = json_object_get(line, "trajectory");
    const json_t *times = json_object_get(timed, "time");
    TRY(add_path(page, json_object_get(timed, "position"), "trajectory", error));
    if (page->view.path_count > 0) {
        page->times_s = calloc((size_t)page->paths->waypoint_count, sizeof(double));
        page->paths->time_s = page->times_s;
        if (!page->times_s)
            return REFUSE(error, "out of memory");
        for (int i = 0; i < page->paths->waypoint_count; i++)
            page->times_s[i] = json_number_value(json_array_get(times, (size_t)i));
    }
    for (size_t i = 0; i < json_array_size(routes); i++) {
        char label[64];
        snprintf(label, sizeof label, "route %zu: %.2f", i + 1,
                 json_number_value(json_object_get(json_array_get(routes, i), "length")));
        TRY(add_path(page, json_object_get(json_array_get(routes, i), "path"), label, error));
    }
    if (page->view.path_count == 0)
        TRY(add_path(page, json_object_get(line, "path"), "path", error));
    TRY(add_path(page, json_object_get(line, "partial_path"), "as far as it got", error));
    TRY(add_state(page, line, "blocked", error));
    TRY(add_state(page, line, "start", error));
    return add_state(page, line, "goal", error);
}

static void add_goal_poses(page_contents *page, const json_t *line) {
    const json_t *poses = json_object_get(line, "goal_poses");
    page->view.goal_poses = page->goal_poses;
    for (size_t i = 0; i < json_array_size(poses) && i < CW_MAX_BOUNDS; i++) {
        cw_placement *pose = &page->goal_poses[page->view.goal_pose_count++];
        for (size_t k = 0; k < 7; k++)
            *(k < 3 ? &pose->position_m[k] : &pose->quaternion_xyzw[k - 3]) =
                json_number_value(json_array_get(json_array_get(poses, i), k));
    }
}

static cw_status add_marks(page_contents *page, const json_t *line, cw_error *error) {
    const json_t *contact = json_object_get(line, "contact");
    const json_t *boxes = json_object_get(line, "refine"); /* The regions to sense again. */
    page->view.contact = (cw_contact){json_string_value(json_object_get(contact, "link")),
                                      json_string_value(json_object_get(contact, "other"))};
    page->boxes = calloc(json_array_size(boxes) + 1, sizeof *page->boxes);
    page->view.boxes = page->boxes;
    if (!page->boxes)
        return REFUSE(error, "out of memory");
    for (cw_box *b = page->boxes; page->view.box_count < (int)json_array_size(boxes); b++)
        if (json_unpack(json_array_get(boxes, (size_t)page->view.box_count++), "{s[FFF] s[FFF]}", "min", b->min_m,
                        b->min_m + 1, b->min_m + 2, "max", b->max_m, b->max_m + 1, b->max_m + 2) != 0)
            return REFUSE(error, "\"refine\" is not as `plan` writes it");
    return CW_OK;
}

static void write_note(page_contents *page, const json_t *line) {
    const char *message = json_string_value(json_object_get(line, "message"));
    const char *status = json_string_value(json_object_get(line, "status"));
    const double spent_s =
        json_number_value(json_object_get(line, "plan_s")) + json_number_value(json_object_get(line, "simplify_s"));
    if (message)
        snprintf(page->note, sizeof page->note, "%s: %s.", status ? status : "result", message);
    else if (spent_s > 0)
        snprintf(page->note, sizeof page->note, "Planned in %.2f ms, %s.", 1000 * spent_s,
                 json_is_true(json_object_get(line, "proved")) ? "and proved free of collision" : "but not proved");
    if (json_array_size(json_object_get(line, "contacts")) > 0)
        snprintf(page->note + strlen(page->note), sizeof page->note - strlen(page->note),
                 " Contact is allowed at its ends.");
    if (json_array_size(json_object_get(line, "always_touching")) > 0)
        snprintf(page->note + strlen(page->note), sizeof page->note - strlen(page->note),
                 " Links that always touch were not checked against each other.");
    const json_t *unchecked = json_object_get(line, "unchecked_links");
    for (size_t i = 0; i < json_array_size(unchecked); i++) {
        const char *link = json_string_value(json_array_get(unchecked, i));
        const size_t used = strlen(page->note);
        snprintf(page->note + used, sizeof page->note - used, "%s%s%s",
                 i ? ", " : " Links with only a visual were not checked: ", link ? link : "?",
                 i + 1 < json_array_size(unchecked) ? "" : ".");
    }
}

cw_status save_recorded_view(const settings *given, const cw_scene *scene, const recorded_result *recorded,
                             const json_t *line, cw_error *error) {
    page_contents page = {
        recorded, {.note = page.note, .paths = page.paths, .hand = given->links.count ? given->links.at[0] : NULL}};
    write_note(&page, line);
    add_goal_poses(&page, line);
    cw_status status = add_paths(&page, line, error);
    if (status == CW_OK)
        status = add_marks(&page, line, error);
    if (status == CW_OK)
        status = cw_view_save(scene, &page.view, given->view, error);
    for (int i = 0; i < page.view.path_count; i++)
        free(page.numbers[i]);
    free(page.times_s);
    free(page.boxes);
    return status;
}

cw_status save_view(const settings *given, const cw_scene *scene, const json_t *line, cw_error *error) {
    recorded_result recorded = {.dimension = cw_scene_joint_count(scene)};
    for (int k = 0; k < recorded.dimension; k++)
        recorded.sources[k] = k;
    return save_recorded_view(given, scene, &recorded, line, error);
}
