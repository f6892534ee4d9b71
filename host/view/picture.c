/* Draws a roadmap and routes as SVG, projected on two coordinates (columns) of the state. If those translate the robot
 * in a plane, the obstacles are drawn too. A body is a set of links that move as one, and its joint is along its z
 * axis. A piece is a convex part of a shape: all the points within `pad` of a core. */
#include <clearway/routes.h>

#include "io/output/chart.h"
#include "io/output/svg.h"
#include "plan/roadmap/roadmap.h"

enum {
    FRAME = 4000,        /* The picture's longer side. All sizes here are in the same units. */
    OUTLINE_POINTS = 32, /* More make a round obstacle smoother, and the file larger. */
    SMALL_RADIUS = 25,   /* Of the obstacles smaller than this, only one is drawn in each cell of a grid. */
    CELL = 16,           /* The side of such a cell. */
    CELLS_PER_SIDE = FRAME / CELL,
    NODE_RADIUS = 20,
    GUARD_RADIUS = 30,
    ENDPOINT_RADIUS = 50,
    GRAPH_LINE_WIDTH = 8,
    OBSTACLE_LINE_WIDTH = 12,
    ROUTE_LINE_WIDTH = 24
};
#define MAX_FRAMES_AWAY 1e4           /* Points more picture sizes away are clamped, to fit an int. */
#define MIN_VERTICAL_COSINE 0.99      /* A prismatic axis with this cosine to the plane's normal is vertical. */
#define MAX_PERPENDICULAR_COSINE 1e-6 /* Two axes with at most this cosine between them are perpendicular. */
#define MIN_RANGE 1e-6                /* Keeps a locked joint from causing a division by zero. */
#define MAX_ASPECT 10.0               /* A picture with a higher ratio of sides is stretched, to stay legible. */

typedef struct projection {
    cw_page svg;
    const cw_scene *scene;
    int columns[2];
    double low[2], high[2];
    cw_pixel size;
} projection;

static cw_pixel to_pixel(const projection *picture, double x, double y) {
    const double across = (x - picture->low[0]) / (picture->high[0] - picture->low[0]);
    const double up = (y - picture->low[1]) / (picture->high[1] - picture->low[1]);
    return (cw_pixel){(int)lround(cw_clamp(across, -MAX_FRAMES_AWAY, MAX_FRAMES_AWAY) * picture->size.x),
                      (int)lround(cw_clamp(1 - up, -MAX_FRAMES_AWAY, MAX_FRAMES_AWAY) * picture->size.y)};
}

/* Draws the segment from a to b, shifted by the multiple of 2 pi that brings a into the frame. */
static void draw_from(projection *picture, const double *a, const double *b) {
    double ends[2][2];
    for (int k = 0; k < 2; k++) {
        const int column = picture->columns[k];
        const double shift = picture->scene->space.axes[column].wraps ? cw_wrap_angle(a[column]) - a[column] : 0;
        ends[0][k] = a[column] + shift;
        ends[1][k] = b[column] + shift;
    }
    cw_svg_outline(&picture->svg,
                   (cw_pixel[]){to_pixel(picture, ends[0][0], ends[0][1]), to_pixel(picture, ends[1][0], ends[1][1])},
                   2);
}

/* A segment that leaves by one side comes in by the other, so it is drawn from both its ends. */
static void draw_segment(projection *picture, const double *a, const double *b) {
    draw_from(picture, a, b);
    bool leaves = false;
    for (int k = 0; k < 2; k++) {
        const int c = picture->columns[k];
        leaves |= picture->scene->space.axes[c].wraps && fabs(cw_wrap_angle(a[c]) + b[c] - a[c]) > CW_PI;
    }
    if (leaves)
        draw_from(picture, b, a);
}

static void draw_state(projection *picture, const double *q, int radius) {
    double at[2];
    for (int k = 0; k < 2; k++)
        at[k] = picture->scene->space.axes[picture->columns[k]].wraps ? cw_wrap_angle(q[picture->columns[k]])
                                                                      : q[picture->columns[k]];
    cw_svg_dot(&picture->svg, to_pixel(picture, at[0], at[1]), radius);
}

/* Draws either the guards of a visibility roadmap, or all the other nodes. */
static void draw_nodes(projection *picture, const cw_graph *graph, bool guards) {
    cw_svg_group(&picture->svg, guards ? "guards" : "nodes", "#23344d", GRAPH_LINE_WIDTH, guards ? "#23344d" : "white");
    for (int n = 0; n < graph->nodes.count; n++)
        if (graph->nodes.at[n].is_guard == guards)
            draw_state(picture, cw_node_state(graph, n), guards ? GUARD_RADIUS : NODE_RADIUS);
}

static void draw_graph(projection *picture, const cw_graph *graph) {
    cw_svg_group(&picture->svg, "edges", "#7a8aa0", GRAPH_LINE_WIDTH, "none");
    for (int e = 0; e < graph->edges.count; e++) {
        double end[CW_MAX_JOINTS];
        const double *start = cw_node_state(graph, graph->edges.at[e].ends[0]);
        cw_nearest_image(graph->space, start, cw_node_state(graph, graph->edges.at[e].ends[1]), end);
        if (graph->edges.at[e].status != CW_EDGE_BLOCKED)
            draw_segment(picture, start, end);
    }
    draw_nodes(picture, graph, false);
    draw_nodes(picture, graph, true);
}

static void draw_routes(projection *picture, const cw_route *routes, int count) {
    const size_t dimension = (size_t)picture->scene->space.dimension;
    for (int r = count - 1; r >= 0; r--) {
        cw_svg_group(&picture->svg, "route", cw_series_colour(r), ROUTE_LINE_WIDTH, "white");
        for (int i = 1; i < routes[r].waypoint_count; i++)
            draw_segment(picture, routes[r].waypoints + (i - 1) * dimension, routes[r].waypoints + i * dimension);
        if (r > 0 || routes[r].waypoint_count < 1)
            continue;
        draw_state(picture, routes[r].waypoints, ENDPOINT_RADIUS);

        draw_state(picture, routes[r].waypoints + (routes[r].waypoint_count - 1) * dimension, ENDPOINT_RADIUS);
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
    /* A third prismatic joint lets the robot fly, so it can meet obstacles at any height. Those below its lower limit
     * are left out, since from above the ground would hide the rest. */
    found->bottom = cw_dot(bodies[3].z, found->pose.z) > MIN_VERTICAL_COSINE
                        ? arm->bodies.at[3].least + 2 * CW_LIMIT_TOLERANCE
                        : -INFINITY;
    found->top = INFINITY;
}

static bool find_plane(const projection *picture, plane *found) {
    const cw_arm *arm = picture->scene->arm;
    if (!arm)
        return false;
    cw_pose bodies[CW_MAX_BODIES];
    cw_body_poses(arm, &(cw_motion){0}, 0, bodies);
    /* Find the body that each column moves, in the chain of prismatic joints at the root. 0 means none. */
    int axis_body[2] = {0, 0};
    for (int b = 1; b < arm->bodies.count; b++) {
        if (!arm->bodies.at[b].is_prismatic || arm->bodies.at[b].parent != b - 1)
            break;
        for (int k = 0; k < 2; k++)
            if (axis_body[k] == 0 && arm->bodies.at[b].column == picture->columns[k])
                axis_body[k] = b;
    }
    const cw_vec3 x = bodies[axis_body[0]].z;
    const cw_vec3 y = bodies[axis_body[1]].z;
    if (axis_body[0] == 0 || axis_body[1] == 0 || fabs(cw_dot(x, y)) > MAX_PERPENDICULAR_COSINE)
        return false;
    const int last_body = axis_body[0] > axis_body[1] ? axis_body[0] : axis_body[1];
    found->pose = (cw_pose){x, y, cw_cross(x, y), bodies[last_body].origin};
    measure_height(arm, bodies, found);
    return true;
}

static bool is_same_pixel(cw_pixel a, cw_pixel b) { return a.x == b.x && a.y == b.y; }

/* Draws a convex piece of an obstacle if it lies at the robot's height. `painted` marks the grid cells in which a small
 * piece has been drawn. */
static void draw_piece(projection *picture, const plane *ground, const cw_world_piece *piece, unsigned char *painted) {
    const cw_pose pose = cw_relative(&ground->pose, &picture->scene->world->shapes.at[piece->shape].pose);
    const cw_placed placed = {&piece->convex, &pose, 1};
    const double pad = piece->convex.pad;
    if (cw_support(&placed, cw_vec(0, 0, 1)).z + pad <= ground->bottom ||
        cw_support(&placed, cw_vec(0, 0, -1)).z - pad >= ground->top)
        return;
    /* This piece is only the box of an inner node of a BVH, so draw its two children. */
    if (piece->convex.core == CW_CORE_NODE) {
        cw_convex halves[2];
        cw_split_bvh_piece(&piece->convex, halves);
        for (int half = 0; half < 2; half++)
            draw_piece(picture, ground, &(cw_world_piece){halves[half], piece->shape}, painted);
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
        outline[count] = to_pixel(picture, point.x, point.y);
        if (count == 0 || !is_same_pixel(outline[count], outline[count - 1]))
            count++;
    }
    const cw_vec3 centre = cw_apply(&pose, piece->convex.centre);
    const cw_pixel centre_pixel = to_pixel(picture, centre.x, centre.y);
    if (piece->convex.radius * picture->size.x < SMALL_RADIUS * (picture->high[0] - picture->low[0])) {
        if (centre_pixel.x < 0 || centre_pixel.y < 0 || centre_pixel.x >= FRAME || centre_pixel.y >= FRAME)
            return;
        const int cell = centre_pixel.y / CELL * CELLS_PER_SIDE + centre_pixel.x / CELL;
        if (painted[cell])
            return;
        painted[cell] = true;
    }
    cw_svg_outline(&picture->svg, outline, count);
}

static void draw_obstacles(projection *picture, const plane *ground) {
    unsigned char painted[CELLS_PER_SIDE * CELLS_PER_SIDE] = {0};
    cw_svg_group(&picture->svg, "obstacles", "#b9b4a8", OBSTACLE_LINE_WIDTH, "#b9b4a8");
    for (int i = 0; i < picture->scene->solids.rows.count; i++)
        draw_piece(picture, ground, &picture->scene->pieces[i], painted);
}

cw_status cw_draw_svg(const cw_scene *scene, const cw_roadmap *roadmap, const cw_route *routes, int route_count,
                      int x_column, int y_column, const char *file, cw_error *error) {
    if (!scene || !file || !cw_scene_joint_name(scene, x_column) || !cw_scene_joint_name(scene, y_column))
        return CW_REFUSE(error, "a picture needs a scene, a file, and two of the scene's columns");
    if (roadmap && roadmap->space.dimension != scene->space.dimension)
        return CW_REFUSE(error, "the roadmap is for other joints");
    for (int r = 0; r < route_count; r++)
        CW_TRY(cw_validate_states(&scene->space, routes[r].waypoints, routes[r].waypoint_count, error));
    projection picture = {.scene = scene, .columns = {x_column, y_column}, .size = {FRAME, FRAME}};
    for (int k = 0; k < 2; k++) {
        cw_scene_joint_range(scene, picture.columns[k], &picture.low[k], &picture.high[k]);
        picture.high[k] = cw_max(picture.high[k], picture.low[k] + MIN_RANGE);
    }
    plane ground;
    const bool has_plane = find_plane(&picture, &ground);
    const double aspect = has_plane ? cw_clamp((picture.high[1] - picture.low[1]) / (picture.high[0] - picture.low[0]),
                                               1 / MAX_ASPECT, MAX_ASPECT)
                                    : 1;
    picture.size = (cw_pixel){(int)(FRAME / cw_max(aspect, 1)), (int)(FRAME * cw_min(aspect, 1))};
    const char *const labels[] = {scene->space.axes[x_column].name, scene->space.axes[y_column].name};
    CW_TRY(cw_finish(cw_svg_open(&picture.svg, picture.size, labels, picture.low, picture.high), error));
    if (has_plane)
        draw_obstacles(&picture, &ground);
    if (roadmap)
        draw_graph(&picture, &roadmap->graph);
    draw_routes(&picture, routes, route_count);
    return cw_finish(cw_svg_close(&picture.svg, file, error), error);
}
