/* The viewer's page: viewer/ and three.js around the scene and the paths as JSON. The page does no kinematics of its
 * own. */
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

enum { FRAMES = 240, MOST_PATHS = 100 };

typedef struct film {
    int count;
    cw_doubles states, times_s;
    cw_clearance *clearances;
} film;

static double segment_s(const cw_space *space, const cw_view_path *path, int i) {
    const double *from = path->waypoints + (size_t)i * space->dimension;
    return path->time_s ? path->time_s[i + 1] - path->time_s[i]
                        : cw_segment_length(space, from, from + space->dimension);
}

static cw_status add_frame(cw_arena *arena, const cw_space *space, const double *from, const double *to, double u,
                           double time_s, film *f) {
    CW_RESERVE(arena, f->states, ((size_t)f->count + 1) * space->dimension);
    cw_interpolate(space, from, to, u, f->states.at + (size_t)f->count++ * space->dimension);
    CW_PUSH(arena, f->times_s, time_s);
    return CW_OK;
}

/* Frames fall on the waypoints, unless those are many. */
static cw_status shoot(cw_arena *arena, const cw_scene *scene, const cw_view_path *path, film *f, cw_error *error) {
    const cw_space *space = &scene->space;
    if (path->waypoint_count < 1)
        return CW_REFUSE(error, "a path needs a waypoint");
    CW_TRY(cw_validate_states(space, path->waypoints, path->waypoint_count, error));
    double total_s = 0;
    double time_s = 0;
    for (int i = 0; i + 1 < path->waypoint_count; i++) {
        if (!(segment_s(space, path, i) >= 0 && segment_s(space, path, i) < 1e12))
            return CW_REFUSE(error, "a path's times must be finite and in order");
        total_s += segment_s(space, path, i);
    }
    const double *q = path->waypoints;
    for (int i = 0; i + 1 < path->waypoint_count; time_s += segment_s(space, path, i++), q += space->dimension) {
        const int steps = i % (1 + path->waypoint_count / (2 * FRAMES))
                              ? 0
                              : (int)ceil(FRAMES * segment_s(space, path, i) / cw_max(total_s, 1e-9));
        for (int k = 0; k < steps; k++)
            CW_TRY(add_frame(arena, space, q, q + space->dimension, (double)k / steps,
                             time_s + segment_s(space, path, i) * k / steps, f));
    }
    CW_TRY(add_frame(arena, space, q, q, 0, total_s, f));
    CW_ALLOCATE(arena, f->clearances, f->count);
    return cw_measure_clearances(scene, f->states.at, f->count, 0, f->clearances, error);
}

static cw_vec3 link_point(const cw_arm *arm, const cw_pose *bodies, int link) {
    return cw_apply(&bodies[arm->body_of_link[link]], arm->body_from_link[link].origin);
}

/* Of the links at the ends of the arm's branches, the one that travels farthest. */
static int find_hand(const cw_arm *arm, const film *f) {
    int hand = 0;
    double most_m = -1;
    for (int link = 0; link < arm->robot->links.count; link++) {
        bool is_end = true;
        for (int b = 1; b < arm->bodies.count; b++)
            is_end &= arm->bodies.at[b].parent != arm->body_of_link[link];
        double travel_m = 0;
        cw_vec3 last = {0};
        for (int i = 0; i < f->count && is_end; i += 4) {
            cw_pose bodies[CW_MAX_BODIES];
            cw_poses_at(arm, f->states.at + (size_t)i * arm->space.dimension, bodies);
            travel_m += i ? cw_distance(last, link_point(arm, bodies, link)) : 0;
            last = link_point(arm, bodies, link);
        }
        if (is_end && travel_m > most_m) {
            most_m = travel_m;
            hand = link;
        }
    }
    return hand;
}

static void print_gap(cw_page *page, const char *key, cw_gap_report gap) {
    cw_page_print(page, gap.link ? ",\"%s\":[%.5g," : ",\"%s\":[null,", key, gap.distance_m);
    cw_print_json_text(page, gap.link);
    cw_page_print(page, ",");
    cw_print_json_text(page, gap.other);

    cw_page_print(page, "]");
}

static void print_film(cw_page *page, const cw_arm *arm, const cw_view_path *path, const film *f, int hand) {
    cw_page_print(page, "{\"label\":");
    cw_print_json_text(page, path->label);
    cw_page_print(page, ",\"timed\":%d,\"frames\":[", path->time_s != NULL);
    for (int i = 0; i < f->count; i++) {
        const double *q = f->states.at + (size_t)i * arm->space.dimension;
        cw_pose bodies[CW_MAX_BODIES];
        cw_poses_at(arm, q, bodies);
        const cw_vec3 tip = link_point(arm, bodies, hand);
        cw_page_print(page, "%s{\"time\":%.6g,\"hand\":[%.4f,%.4f,%.4f],\"state\":[", i ? ",\n" : "", f->times_s.at[i],
                      tip.x, tip.y, tip.z);
        for (int k = 0; k < arm->space.dimension; k++)
            cw_page_print(page, k ? ",%.5g" : "%.5g", q[k]);
        cw_page_print(page, "],\"bodies\":[");
        for (int b = 0; b < arm->bodies.count; b++) {
            cw_page_print(page, b ? "," : "");
            cw_print_pose(page, &bodies[b]);
        }
        cw_page_print(page, "]");
        print_gap(page, "world", f->clearances[i].world);

        print_gap(page, "self", f->clearances[i].self);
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
            continue; /* A resized copy. */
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
    int hand = view->hand ? cw_find_link(scene->arm->robot, view->hand) : -1;
    if (view->hand && hand < 0)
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
        film f = {0};
        CW_TRY(shoot(arena, scene, &view->paths[p], &f, error));
        if (hand < 0)
            hand = find_hand(scene->arm, &f);
        cw_page_print(page, p ? "," : "");
        print_film(page, scene->arm, &view->paths[p], &f, hand);
    }
    cw_page_print(page, "],");
    print_scene(page, scene);
    cw_page_print(page, "}");
    return CW_OK;
}

cw_status cw_view_save(const cw_scene *scene, const cw_view *view, const char *file, cw_error *error) {
    if (!scene || !scene->arm || !view || !file || (view->box_count > 0 && !view->boxes))
        return CW_REFUSE(error, "a view needs a scene with a robot, and a file");
    if (!view->paths || view->path_count < 1 || view->path_count > MOST_PATHS)
        return CW_REFUSE(error, "a view needs from 1 to %d paths", MOST_PATHS);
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
