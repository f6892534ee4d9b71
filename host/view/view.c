/* Writes the viewer as one HTML page, which holds the files of viewer/, three.js, and the scene and paths as JSON.
 * Every frame's poses are computed here, so the page does no kinematics. */
#include <clearway/view.h>

#include "base/embed.h"
#include "collide/scene.h"
#include "view/view_shapes.h"

CW_EMBED(cw_viewer_page, VIEWER "/page.html");
CW_EMBED(cw_viewer_stage, VIEWER "/stage.js");
CW_EMBED(cw_viewer_player, VIEWER "/player.js");
CW_EMBED(cw_three, THREE "/three.min.js");
CW_EMBED(cw_three_orbit, THREE "/examples/js/controls/OrbitControls.js");
CW_EMBED(cw_three_licence, THREE_LICENCE);

enum {
    FRAMES = 240, /* About this many frames sample a path. More play more smoothly, and make a larger page. */
    MAX_PATHS = 100,
    TRAVEL_FRAME_STEP = 4 /* Every fourth frame is enough to tell which link travels farthest. */
};
#define MAX_SEGMENT_S 1e12 /* A longer time counts as infinite. */
#define MIN_TOTAL_S 1e-9   /* Keeps a path of no length from causing a division by zero. */

/* The frames sampled from one path. */
typedef struct animation {
    int count;
    cw_doubles states;        /* [count][dimension] */
    cw_doubles times_s;       /* [count] */
    cw_clearance *clearances; /* [count] */
} animation;

/* Returns the duration of segment i. In a path with no times, its length stands in for that. */
static double segment_s(const cw_space *space, const cw_view_path *path, int i) {
    const double *from = path->waypoints + (size_t)i * space->dimension;
    return path->time_s ? path->time_s[i + 1] - path->time_s[i]
                        : cw_segment_length(space, from, from + space->dimension);
}

static cw_status add_frame(cw_arena *arena, const cw_space *space, const double *from, const double *to, double u,
                           double time_s, animation *frames) {
    CW_RESERVE(arena, frames->states, ((size_t)frames->count + 1) * space->dimension);
    cw_interpolate(space, from, to, u, frames->states.at + (size_t)frames->count * space->dimension);
    frames->count++;
    CW_PUSH(arena, frames->times_s, time_s);
    return CW_OK;
}

/* Samples the path and measures the clearance at each frame. Every waypoint gets a frame, unless there are so many that
 * segments must be skipped. */
static cw_status sample_frames(cw_arena *arena, const cw_scene *scene, const cw_view_path *path, animation *frames,
                               cw_error *error) {
    const cw_space *space = &scene->space;
    if (path->waypoint_count < 1)
        return CW_REFUSE(error, "a path needs a waypoint");
    CW_TRY(cw_validate_states(space, path->waypoints, path->waypoint_count, error));
    double total_s = 0;
    double time_s = 0;
    for (int i = 0; i + 1 < path->waypoint_count; i++) {
        if (!(segment_s(space, path, i) >= 0 && segment_s(space, path, i) < MAX_SEGMENT_S))
            return CW_REFUSE(error, "a path's times must be finite and in order");
        total_s += segment_s(space, path, i);
    }
    const double *q = path->waypoints;
    const int segment_step = 1 + path->waypoint_count / (2 * FRAMES);
    for (int i = 0; i + 1 < path->waypoint_count; i++) {
        const double duration_s = segment_s(space, path, i);
        const int steps = i % segment_step == 0 ? (int)ceil(FRAMES * duration_s / cw_max(total_s, MIN_TOTAL_S)) : 0;
        for (int k = 0; k < steps; k++)
            CW_TRY(add_frame(arena, space, q, q + space->dimension, (double)k / steps, time_s + duration_s * k / steps,
                             frames));
        time_s += duration_s;
        q += space->dimension;
    }
    CW_TRY(add_frame(arena, space, q, q, 0, total_s, frames));
    CW_ALLOCATE(arena, frames->clearances, frames->count);
    return cw_measure_clearances(scene, frames->states.at, frames->count, 0, frames->clearances, error);
}

static cw_vec3 link_point(const cw_arm *arm, const cw_pose *bodies, int link) {
    return cw_apply(&bodies[arm->body_of_link[link]], arm->body_from_link[link].origin);
}

/* Guesses the end effector: of the links at the ends of the arm's branches, it is the one that travels farthest. */
static int find_end_effector(const cw_arm *arm, const animation *frames) {
    int end_effector = 0;
    double farthest_m = -1;
    for (int link = 0; link < arm->robot->links.count; link++) {
        bool is_end = true;
        for (int b = 1; b < arm->bodies.count; b++)
            is_end &= arm->bodies.at[b].parent != arm->body_of_link[link];
        if (!is_end)
            continue;
        double travel_m = 0;
        cw_vec3 last = {0};
        for (int i = 0; i < frames->count; i += TRAVEL_FRAME_STEP) {
            cw_pose bodies[CW_MAX_BODIES];
            cw_poses_at(arm, frames->states.at + (size_t)i * arm->space.dimension, bodies);
            travel_m += i ? cw_distance(last, link_point(arm, bodies, link)) : 0;
            last = link_point(arm, bodies, link);
        }
        if (travel_m > farthest_m) {
            farthest_m = travel_m;
            end_effector = link;
        }
    }
    return end_effector;
}

/* Prints a clearance as [distance_m, link, other]. The distance is null if there is nothing to measure. */
static void print_gap(cw_page *page, const char *key, cw_gap_report gap) {
    cw_page_print(page, gap.link ? ",\"%s\":[%.5g," : ",\"%s\":[null,", key, gap.distance_m);
    cw_print_json_text(page, gap.link);
    cw_page_print(page, ",");
    cw_print_json_text(page, gap.other);

    cw_page_print(page, "]");
}

/* Prints one path's frames. The key "hand" holds the position of the end effector. */
static void print_animation(cw_page *page, const cw_arm *arm, const cw_view_path *path, const animation *frames,
                            int end_effector) {
    cw_page_print(page, "{\"label\":");
    cw_print_json_text(page, path->label);
    cw_page_print(page, ",\"timed\":%d,\"frames\":[", path->time_s != NULL);
    for (int i = 0; i < frames->count; i++) {
        const double *q = frames->states.at + (size_t)i * arm->space.dimension;
        cw_pose bodies[CW_MAX_BODIES];
        cw_poses_at(arm, q, bodies);
        const cw_vec3 tip = link_point(arm, bodies, end_effector);
        cw_page_print(page, "%s{\"time\":%.6g,\"hand\":[%.4f,%.4f,%.4f],\"state\":[", i ? ",\n" : "",
                      frames->times_s.at[i], tip.x, tip.y, tip.z);
        for (int k = 0; k < arm->space.dimension; k++)
            cw_page_print(page, k ? ",%.5g" : "%.5g", q[k]);
        cw_page_print(page, "],\"bodies\":[");
        for (int b = 0; b < arm->bodies.count; b++) {
            cw_page_print(page, b ? "," : "");
            cw_print_pose(page, &bodies[b]);
        }
        cw_page_print(page, "]");
        print_gap(page, "world", frames->clearances[i].world);

        print_gap(page, "self", frames->clearances[i].self);
        cw_page_print(page, "}");
    }
    cw_page_print(page, "]}");
}

static void print_scene(cw_page *page, const cw_scene *scene) {
    const cw_arm *arm = scene->arm;
    const int own_links = arm->plain->robot->links.count;
    int printed = 0;
    cw_page_print(page, "\"joints\":[");
    for (int i = 0; i < scene->space.dimension; i++) {
        cw_page_print(page, i ? "," : "");
        cw_print_json_text(page, scene->space.axes[i].name);
    }
    cw_page_print(page, "],\"shapes\":[");
    for (int s = 0; s < arm->robot->shapes.count; s++) {
        const int link = arm->robot->shapes.at[s].owner;
        if (link >= own_links && scene->attachments.sources.at[link - own_links] < own_links)
            continue; /* This is a padded or scaled copy of a link, which is already drawn. */
        cw_page_print(page, printed++ ? ",\n" : "");
        cw_print_shape(page, &arm->robot->shapes.at[s], arm->robot->links.at[link].name, arm->body_of_link[link],
                       &arm->body_from_shape[s], link >= own_links);
    }
    for (int s = 0; s < scene->shape_count; s++) {
        const cw_shape *shape = &scene->world->shapes.at[s];
        cw_page_print(page, printed++ ? ",\n" : "");
        cw_print_shape(page, shape, cw_owner_name(arm->robot, scene->world, shape->owner), -1, &shape->pose, false);
    }
    cw_page_print(page, "]");
}

static cw_status print_data(cw_page *page, cw_arena *arena, const cw_scene *scene, const cw_view *view,
                            cw_error *error) {
    int end_effector = view->hand ? cw_find_link(scene->arm->robot, view->hand) : -1;
    if (view->hand && end_effector < 0)
        return CW_REFUSE(error, "there is no link or held object '%s'", view->hand);
    cw_page_print(page, "{\"title\":");
    cw_print_json_text(page, view->title ? view->title : scene->arm->robot->name);
    cw_page_print(page, ",\"note\":");
    cw_print_json_text(page, view->note);
    cw_page_print(page, ",\"marked\":[");
    cw_print_json_text(page, view->contact.link);
    cw_page_print(page, ",");

    cw_print_json_text(page, view->contact.other);
    cw_page_print(page, "],\"boxes\":[");
    for (int i = 0; i < 6 * view->box_count; i++) {
        const double value = (i % 6 < 3 ? view->boxes[i / 6].min_m : view->boxes[i / 6].max_m)[i % 3];
        cw_page_print(page, i ? ",%g" : "%g", cw_clamp(value, -CW_MAX_LENGTH_M, CW_MAX_LENGTH_M));
    }
    cw_page_print(page, "],\"paths\":[");
    for (int p = 0; p < view->path_count; p++) {
        animation frames = {0};
        CW_TRY(sample_frames(arena, scene, &view->paths[p], &frames, error));
        if (end_effector < 0)
            end_effector = find_end_effector(scene->arm, &frames);
        cw_page_print(page, p ? "," : "");
        print_animation(page, scene->arm, &view->paths[p], &frames, end_effector);
    }
    cw_page_print(page, "],");
    print_scene(page, scene);
    cw_page_print(page, "}");
    return CW_OK;
}

cw_status cw_view_save(const cw_scene *scene, const cw_view *view, const char *file, cw_error *error) {
    if (!scene || !scene->arm || !view || !file || (view->box_count > 0 && !view->boxes))
        return CW_REFUSE(error, "a view needs a scene with a robot, and a file");
    if (!view->paths || view->path_count < 1 || view->path_count > MAX_PATHS)
        return CW_REFUSE(error, "a view needs from 1 to %d paths", MAX_PATHS);
    cw_page page;
    cw_arena scratch = {0};
    CW_TRY(cw_finish(cw_page_open(&page), error));
    cw_page_print(&page, "%s<script id=\"data\" type=\"application/json\">", cw_viewer_page);
    const cw_status status = print_data(&page, &scratch, scene, view, error);
    cw_arena_free(&scratch);
    cw_page_print(&page, "</script>\n<pre hidden id=\"licence\">This page holds three.js, under this licence:\n");
    for (const char *c = cw_three_licence; *c; c++)
        cw_page_print(&page, strchr("<&", *c) ? "&#%d;" : "%c", *c);
    cw_page_print(&page, "</pre>\n<script>%s\n%s</script>\n<script>%s\n%s</script>\n", cw_three, cw_three_orbit,
                  cw_viewer_stage, cw_viewer_player);
    return cw_finish(cw_page_close(&page, status, file, error), error);
}
