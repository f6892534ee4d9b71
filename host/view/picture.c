/* A picture of a roadmap and some routes, over two columns of the state. */
#include <clearway/routes.h>

#include "io/output/chart.h"
#include "io/output/svg.h"
#include "plan/roadmap/roadmap.h"

enum { FRAME = 4000, OUTLINE_POINTS = 32 };

typedef struct picture {
    cw_page svg;
    const cw_scene *scene;
    int columns[2];
    double low[2], high[2];
    cw_pixel size;
} picture;

static cw_pixel to_pixel(const picture *p, double x, double y) {
    const double across = (x - p->low[0]) / (p->high[0] - p->low[0]);
    const double up = (y - p->low[1]) / (p->high[1] - p->low[1]);
    return (cw_pixel){(int)lround(cw_clamp(across, -1e4, 1e4) * p->size.x),
                      (int)lround(cw_clamp(1 - up, -1e4, 1e4) * p->size.y)};
}

/* Moves a and b by the whole turns that bring a into the frame. */
static void draw_from(picture *p, const double *a, const double *b) {
    double ends[2][2];
    for (int k = 0; k < 2; k++) {
        const int column = p->columns[k];
        const double shift = p->scene->space.axes[column].wraps ? cw_wrap_angle(a[column]) - a[column] : 0;
        ends[0][k] = a[column] + shift;
        ends[1][k] = b[column] + shift;
    }
    cw_svg_outline(&p->svg, (cw_pixel[]){to_pixel(p, ends[0][0], ends[0][1]), to_pixel(p, ends[1][0], ends[1][1])}, 2);
}

/* A segment that leaves by one side comes in by the other, so it is drawn from both its ends. */
static void draw_segment(picture *p, const double *a, const double *b) {
    draw_from(p, a, b);
    bool leaves = false;
    for (int k = 0; k < 2; k++) {
        const int c = p->columns[k];
        leaves |= p->scene->space.axes[c].wraps && fabs(cw_wrap_angle(a[c]) + b[c] - a[c]) > CW_PI;
    }
    if (leaves)
        draw_from(p, b, a);
}

static void draw_state(picture *p, const double *q, int radius) {
    double at[2];
    for (int k = 0; k < 2; k++)
        at[k] = p->scene->space.axes[p->columns[k]].wraps ? cw_wrap_angle(q[p->columns[k]]) : q[p->columns[k]];
    cw_svg_dot(&p->svg, to_pixel(p, at[0], at[1]), radius);
}

static void draw_graph(picture *p, const cw_graph *graph) {
    cw_svg_group(&p->svg, "edges", "#7a8aa0", 8, "none");
    for (int e = 0; e < graph->edges.count; e++) {
        double end[CW_MAX_JOINTS];
        const double *start = cw_node_state(graph, graph->edges.at[e].ends[0]);
        cw_nearest_image(graph->space, start, cw_node_state(graph, graph->edges.at[e].ends[1]), end);
        if (graph->edges.at[e].status != CW_EDGE_BLOCKED)
            draw_segment(p, start, end);
    }
    for (int guards = 0; guards < 2; guards++) {
        cw_svg_group(&p->svg, guards ? "guards" : "nodes", "#23344d", 8, guards ? "#23344d" : "white");
        for (int n = 0; n < graph->nodes.count; n++)
            if (graph->nodes.at[n].is_guard == guards)
                draw_state(p, cw_node_state(graph, n), guards ? 30 : 20);
    }
}

static void draw_routes(picture *p, const cw_route *routes, int count) {
    const size_t dimension = (size_t)p->scene->space.dimension;
    for (int r = count - 1; r >= 0; r--) {
        cw_svg_group(&p->svg, "route", cw_series_colour(r), 24, "white");
        for (int i = 1; i < routes[r].waypoint_count; i++)
            draw_segment(p, routes[r].waypoints + (i - 1) * dimension, routes[r].waypoints + i * dimension);
        if (r > 0 || routes[r].waypoint_count < 1)
            continue;
        draw_state(p, routes[r].waypoints, 50);

        draw_state(p, routes[r].waypoints + (routes[r].waypoint_count - 1) * dimension, 50);
    }
}

/* The plane in which two columns slide the robot, and how far below and above it the robot reaches. */
typedef struct plane {
    cw_pose pose;
    double bottom, top;
} plane;

static void measure_height(const cw_arm *arm, const cw_pose *bodies, plane *found) {
    found->bottom = INFINITY;
    found->top = -INFINITY;
    for (int s = 0; s < arm->robot->shapes.count; s++) {
        const int body = arm->body_of_link[arm->robot->shapes.at[s].owner];
        const cw_pose in_world = cw_shape_pose(arm, bodies, s);
        const cw_pose pose = cw_relative(&found->pose, &in_world);
        const cw_placed shape = {&arm->robot->geometries[s].piece, &pose, 1};
        if (body == 0)
            continue;
        found->bottom = cw_min(found->bottom, cw_support(&shape, cw_vec(0, 0, -1)).z - shape.piece->pad);
        found->top = cw_max(found->top, cw_support(&shape, cw_vec(0, 0, 1)).z + shape.piece->pad);
    }
    if (arm->bodies.count <= 3 || !arm->bodies.at[3].is_prismatic)
        return;
    /* A flyer can meet anything, but seen from above the ground would hide the rest. */
    found->bottom =
        cw_dot(bodies[3].z, found->pose.z) > 0.99 ? arm->bodies.at[3].least + 2 * CW_LIMIT_TOLERANCE : -INFINITY;
    found->top = INFINITY;
}

static bool find_plane(const picture *p, plane *found) {
    const cw_arm *arm = p->scene->arm;
    if (!arm)
        return false;
    cw_pose bodies[CW_MAX_BODIES];
    cw_body_poses(arm, &(cw_motion){0}, 0, bodies);
    int is_prismatic[2] = {0, 0};
    for (int b = 1; b < arm->bodies.count && arm->bodies.at[b].is_prismatic && arm->bodies.at[b].parent == b - 1; b++)
        for (int k = 0; k < 2; k++)
            is_prismatic[k] = is_prismatic[k] == 0 && arm->bodies.at[b].column == p->columns[k] ? b : is_prismatic[k];
    const cw_vec3 x = bodies[is_prismatic[0]].z;
    const cw_vec3 y = bodies[is_prismatic[1]].z;
    if (!is_prismatic[0] || !is_prismatic[1] || fabs(cw_dot(x, y)) > 1e-6)
        return false;
    found->pose = (cw_pose){x, y, cw_cross(x, y),
                            bodies[is_prismatic[0] > is_prismatic[1] ? is_prismatic[0] : is_prismatic[1]].origin};
    measure_height(arm, bodies, found);
    return true;
}

static bool is_same_pixel(cw_pixel a, cw_pixel b) { return a.x == b.x && a.y == b.y; }

/* Draws what lies at the robot's height. A part that is small in the picture is drawn once for its spot. */
static void draw_piece(picture *p, const plane *ground, const cw_world_piece *piece, unsigned char *painted) {
    const cw_pose pose = cw_relative(&ground->pose, &p->scene->world->shapes.at[piece->shape].pose);
    const cw_placed placed = {&piece->convex, &pose, 1};
    const double pad = piece->convex.pad;
    if (cw_support(&placed, cw_vec(0, 0, 1)).z + pad <= ground->bottom ||
        cw_support(&placed, cw_vec(0, 0, -1)).z - pad >= ground->top)
        return;
    if (piece->convex.core == CW_CORE_NODE) {
        cw_convex halves[2];
        cw_split_bvh_piece(&piece->convex, halves);
        for (int half = 0; half < 2; half++)
            draw_piece(p, ground, &(cw_world_piece){halves[half], piece->shape}, painted);
        return;
    }
    cw_pixel outline[OUTLINE_POINTS];
    int count = 0;
    const bool is_triangle = piece->convex.core == CW_CORE_TRIANGLE;
    for (int i = 0; i < (is_triangle ? 3 : OUTLINE_POINTS); i++) {
        const cw_vec3 out =
            cw_vec(cos(2 * CW_PI * (i + 0.5) / OUTLINE_POINTS), sin(2 * CW_PI * (i + 0.5) / OUTLINE_POINTS), 0);
        const cw_vec3 point =
            is_triangle ? cw_apply(&pose, piece->convex.corners[i]) : cw_add_scaled(cw_support(&placed, out), out, pad);
        outline[count] = to_pixel(p, point.x, point.y);
        count += count == 0 || !is_same_pixel(outline[count], outline[count - 1]);
    }
    const cw_vec3 centre = cw_apply(&pose, piece->convex.centre);
    const cw_pixel spot = to_pixel(p, centre.x, centre.y);
    if (piece->convex.radius * p->size.x < 25 * (p->high[0] - p->low[0])) {
        if (spot.x < 0 || spot.y < 0 || spot.x >= FRAME || spot.y >= FRAME ||
            painted[spot.y / 16 * (FRAME / 16) + spot.x / 16])
            return;
        painted[spot.y / 16 * (FRAME / 16) + spot.x / 16] = true;
    }
    cw_svg_outline(&p->svg, outline, count);
}

static void draw_obstacles(picture *p, const plane *ground) {
    unsigned char painted[FRAME / 16 * (FRAME / 16)] = {0};
    cw_svg_group(&p->svg, "obstacles", "#b9b4a8", 12, "#b9b4a8");
    for (int i = 0; i < p->scene->solids.rows.count; i++)
        draw_piece(p, ground, &p->scene->pieces[i], painted);
}

cw_status cw_draw_svg(const cw_scene *scene, const cw_roadmap *roadmap, const cw_route *routes, int route_count,
                      int x_column, int y_column, const char *file, cw_error *error) {
    if (!scene || !file || !cw_scene_joint_name(scene, x_column) || !cw_scene_joint_name(scene, y_column))
        return CW_REFUSE(error, "a picture needs a scene, a file, and two of the scene's columns");
    if (roadmap && roadmap->space.dimension != scene->space.dimension)
        return CW_REFUSE(error, "the roadmap is for other joints");
    for (int r = 0; r < route_count; r++)
        CW_TRY(cw_validate_states(&scene->space, routes[r].waypoints, routes[r].waypoint_count, error));
    picture p = {.scene = scene, .columns = {x_column, y_column}, .size = {FRAME, FRAME}};
    for (int k = 0; k < 2; k++) {
        cw_scene_joint_range(scene, p.columns[k], &p.low[k], &p.high[k]);
        p.high[k] = cw_max(p.high[k], p.low[k] + 1e-6);
    }
    plane ground;
    const bool has_plane = find_plane(&p, &ground);
    const double aspect = has_plane ? cw_clamp((p.high[1] - p.low[1]) / (p.high[0] - p.low[0]), 0.1, 10) : 1;
    p.size = (cw_pixel){(int)(FRAME / cw_max(aspect, 1)), (int)(FRAME * cw_min(aspect, 1))};
    const char *const labels[] = {scene->space.axes[x_column].name, scene->space.axes[y_column].name};
    CW_TRY(cw_finish(cw_svg_open(&p.svg, p.size, labels, p.low, p.high), error));
    if (has_plane)
        draw_obstacles(&p, &ground);
    if (roadmap)
        draw_graph(&p, &roadmap->graph);
    draw_routes(&p, routes, route_count);
    return cw_finish(cw_svg_close(&p.svg, file, error), error);
}
