/* Writes the viewer as one HTML page, which holds the files of viewer/, three.js, and the scenes and paths as JSON. */
#include <clearway/view.h>
#include <string.h>

#include "base/embed.h"
#include "view/animation.h"
#include "view/view_scene.h"

CW_EMBED(cw_viewer_page, VIEWER "/page.html");
CW_EMBED(cw_viewer_shapes, VIEWER "/shapes.js");
CW_EMBED(cw_viewer_stage, VIEWER "/stage.js");
CW_EMBED(cw_viewer_player, VIEWER "/player.js");
CW_EMBED(cw_three, THREE "/three.min.js");
CW_EMBED(cw_three_orbit, THREE "/examples/js/controls/OrbitControls.js");
CW_EMBED(cw_three_licence, THREE_LICENCE);

enum { MAX_PATHS = 100 };

static cw_status validate_track(const cw_view_track *track, cw_error *error) {
    if (!track->name || !track->time_s || !track->placements || track->count < 1)
        return CW_REFUSE(error, "a moving obstacle needs a name, and a pose for each of its times");
    for (int i = 0; i < track->count; i++) {
        if (!isfinite(track->time_s[i]) || (i > 0 && track->time_s[i] < track->time_s[i - 1]))
            return CW_REFUSE(error, "the times of '%s' must be finite and in order", track->name);
        CW_TRY(cw_pose_of_placement(&track->placements[i], &(cw_pose){0}, error));
    }
    return CW_OK;
}

static cw_status validate_marks(const cw_view *view, cw_error *error) {
    if ((view->goal_pose_count > 0 && !view->goal_poses) || (view->moving_count > 0 && !view->moving) ||
        view->moving_count < 0)
        return CW_REFUSE(error, "a view counts goals or moving obstacles that it does not have");
    for (int i = 0; i < view->goal_pose_count; i++)
        CW_TRY(cw_pose_of_placement(&view->goal_poses[i], &(cw_pose){0}, error));
    for (int i = 0; i < view->moving_count; i++)
        CW_TRY(validate_track(&view->moving[i], error));
    for (int p = 0; p < view->path_count && view->moving_count > 0; p++)
        if (!view->paths[p].time_s)
            return CW_REFUSE(error, "a moving obstacle needs trajectories, since a path has no times");
    return CW_OK;
}

/* Refuses a traced link or a moving obstacle that is in none of the scenes. */
static cw_status confirm_names(const cw_view *view, const cw_animation *animations, cw_error *error) {
    bool has_hand = !view->hand;
    for (int p = 0; p < view->path_count && !has_hand; p++)
        has_hand = cw_find_link(animations[p].scene->arm->robot, view->hand) >= 0;
    if (!has_hand)
        return CW_REFUSE(error, "there is no link or held object '%s'", view->hand);
    for (int t = 0; t < view->moving_count; t++) {
        bool is_found = false;
        for (int p = 0; p < view->path_count && !is_found; p++)
            is_found = cw_world_has_object(animations[p].scene->world, view->moving[t].name);
        if (!is_found)
            return CW_REFUSE(error, "there is no obstacle '%s' to move", view->moving[t].name);
    }
    return CW_OK;
}

static cw_status animate(cw_arena *arena, const cw_scene *scene, const cw_view *view, cw_animation *animations,
                         cw_error *error) {
    double time_s = 0;
    for (int p = 0; p < view->path_count; p++) {
        cw_animation *own = &animations[p];
        *own = (cw_animation){view, &view->paths[p], view->paths[p].scene ? view->paths[p].scene : scene, time_s};
        if (!own->scene->arm || own->scene->arm->without_attachments->robot != scene->arm->without_attachments->robot)
            return CW_REFUSE(error, "the scenes of a view must all be of one robot");
        CW_TRY(cw_sample_animation(arena, own, error));
        time_s += own->times_s.at[own->count - 1];
    }
    return confirm_names(view, animations, error);
}

static void print_marks(cw_page *page, const cw_view *view) {
    cw_page_print(page, "\"marked\":[");
    cw_print_json_text(page, view->contact.link);
    cw_page_print(page, ",");
    cw_print_json_text(page, view->contact.other);
    cw_page_print(page, "],\"boxes\":[");
    for (int i = 0; i < 6 * view->box_count; i++) {
        const double value = (i % 6 < 3 ? view->boxes[i / 6].min_m : view->boxes[i / 6].max_m)[i % 3];
        cw_page_print(page, i ? ",%g" : "%g", cw_clamp(value, -CW_MAX_LENGTH_M, CW_MAX_LENGTH_M));
    }
    cw_page_print(page, "],\"goals\":[");
    for (int i = 0; i < view->goal_pose_count; i++) {
        const double *p = view->goal_poses[i].position_m;
        const double *q = view->goal_poses[i].quaternion_xyzw;
        cw_page_print(page, "%s[%.4f,%.4f,%.4f,%g,%g,%g,%g]", i ? "," : "", p[0], p[1], p[2], q[0], q[1], q[2], q[3]);
    }
    cw_page_print(page, "]");
}

/* Prints the paths, and then their scenes. Paths that share a scene refer to it by its index. */
static cw_status print_paths(cw_shape_printer *printer, const cw_view *view, const cw_animation *animations) {
    cw_page *page = printer->page;
    const char *hand =
        view->hand ? view->hand : cw_find_end_effector(animations, view->is_sequence ? view->path_count : 1);
    const cw_scene *scenes[MAX_PATHS];
    int scene_count = 0;
    cw_page_print(page, "\"paths\":[");
    for (int p = 0; p < view->path_count; p++) {
        int index = 0;
        while (index < scene_count && scenes[index] != animations[p].scene)
            index++;
        if (index == scene_count)
            scenes[scene_count++] = animations[p].scene;
        cw_page_print(page, "%s{\"label\":", p ? "," : "");
        cw_print_json_text(page, view->paths[p].label);
        cw_page_print(page, ",\"scene\":%d,\"timed\":%d,\"frames\":", index, view->paths[p].time_s != NULL);
        cw_print_frames(page, &animations[p], hand);
        cw_page_print(page, "}");
    }
    cw_page_print(page, "],\"scenes\":[");
    for (int i = 0; i < scene_count; i++) {
        cw_page_print(page, i ? ",\n" : "");
        CW_TRY(cw_print_scene(printer, view, scenes[i]));
    }
    cw_page_print(page, "]");
    return CW_OK;
}

static cw_status print_data(cw_page *page, cw_arena *arena, const cw_scene *scene, const cw_view *view,
                            cw_error *error) {
    cw_shape_printer printer = {page, arena};
    cw_animation *animations;
    CW_ALLOCATE(arena, animations, view->path_count);
    CW_TRY(animate(arena, scene, view, animations, error));
    cw_page_print(page, "{\"title\":");
    cw_print_json_text(page, view->title ? view->title : scene->arm->robot->name);
    cw_page_print(page, ",\"note\":");
    cw_print_json_text(page, view->note);
    cw_page_print(page, ",\"isSequence\":%d,", view->is_sequence);
    print_marks(page, view);
    cw_page_print(page, ",");
    CW_TRY(print_paths(&printer, view, animations));
    cw_page_print(page, ",");
    CW_TRY(cw_print_robot(&printer, scene->arm->without_attachments->robot));
    cw_page_print(page, ",\"geometries\":");
    cw_print_geometries(&printer);
    cw_page_print(page, "}");
    return CW_OK;
}

cw_status cw_view_save(const cw_scene *scene, const cw_view *view, const char *file, cw_error *error) {
    if (!scene || !scene->arm || !view || !file || (view->box_count > 0 && !view->boxes))
        return CW_REFUSE(error, "a view needs a scene with a robot, and a file");
    if (!view->paths || view->path_count < 1 || view->path_count > MAX_PATHS)
        return CW_REFUSE(error, "a view needs from 1 to %d paths", MAX_PATHS);
    CW_TRY(validate_marks(view, error));
    cw_page page;
    cw_arena scratch = {0};
    CW_TRY(cw_finish(cw_page_open(&page), error));
    cw_page_print(&page, "%s<script id=\"data\" type=\"application/json\">", cw_viewer_page);
    const cw_status status = print_data(&page, &scratch, scene, view, error);
    cw_arena_free(&scratch);
    cw_page_print(&page, "</script>\n<pre hidden id=\"licence\">This page holds three.js, under this licence:\n");
    for (const char *c = cw_three_licence; *c; c++)
        cw_page_print(&page, strchr("<&", *c) ? "&#%d;" : "%c", *c);
    cw_page_print(&page, "</pre>\n<script>%s\n%s</script>\n<script>%s\n%s\n%s</script>\n", cw_three, cw_three_orbit,
                  cw_viewer_shapes, cw_viewer_stage, cw_viewer_player);
    return cw_finish(cw_page_close(&page, status, file, error), error);
}
