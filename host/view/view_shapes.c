/* Prints texts, poses and shapes as the JSON that viewer/stage.js reads. */
#include "view/view_shapes.h"

#include <string.h>

#include "geometry/bvh.h"

/* A browser draws this many with ease. Larger clouds and maps are thinned evenly. */
enum { MAX_POINTS = 200000, MAX_CELLS = 100000 };
#define MAX_CELL_SPAN_M (CW_UNKNOWN_REACH_M / 20) /* A larger box is the blocked space around a map. */
#define COLUMN_HEIGHT_M 0.5 /* The cells of a 2-D map are drawn this high, so that they do not hide the robot. */

void cw_print_json_text(cw_page *page, const char *text) {
    cw_page_print(page, text ? "\"" : "null");
    for (const char *c = text; c && *c; c++)
        cw_page_print(page, (unsigned char)*c < ' ' || strchr("<>&\"\\", *c) ? "\\u%04x" : "%c", *c);
    if (text)
        cw_page_print(page, "\"");
}

static void print_point(cw_page *page, cw_vec3 p) { cw_page_print(page, "%.6g,%.6g,%.6g", p.x, p.y, p.z); }

void cw_print_pose(cw_page *page, const cw_pose *pose) {
    double q[4];
    cw_quaternion_of(pose, q);
    cw_page_print(page, "%.4f,%.4f,%.4f,%.4f,%.4f,%.4f,%.4f", pose->origin.x, pose->origin.y, pose->origin.z, q[0],
                  q[1], q[2], q[3]);
}

static void print_mesh(cw_page *page, const cw_mesh *mesh) {
    cw_page_print(page, "\"kind\":\"mesh\",\"vertices\":[");
    for (int v = 0; v < mesh->vertex_count; v++) {
        cw_page_print(page, v ? "," : "");
        print_point(page, mesh->vertices[v]);
    }
    cw_page_print(page, "],\"triangles\":[");
    for (int i = 0; i < 3 * mesh->triangle_count; i++)
        cw_page_print(page, i ? ",%d" : "%d", mesh->triangles[i / 3][i % 3]);
}

static void print_cloud(cw_page *page, const cw_bvh *bvh) {
    cw_page_print(page, "\"kind\":\"cloud\",\"radius\":%g,\"points\":[", bvh->nodes.at->pad);
    for (int i = 0; i < bvh->points.count; i += 1 + bvh->points.count / MAX_POINTS) {
        const float *p = bvh->points.at[i].at;
        cw_page_print(page, "%s%.3f,%.3f,%.3f", i ? "," : "", p[0], p[1], p[2]);
    }
}

/* Prints the leaves of a map's BVH as boxes, without the blocked space around the map. */
static void print_cells(cw_page *page, const cw_bvh *bvh) {
    cw_page_print(page, "\"kind\":\"cells\",\"boxes\":[");
    const int leaf_step = 1 + bvh->nodes.count / 2 / MAX_CELLS;
    int leaves = 0;
    int printed = 0;
    for (int n = 0; n < bvh->nodes.count; n++) {
        cw_bounds box = cw_node_bounds(&bvh->nodes.at[n]);
        if (!cw_is_leaf(bvh, n) || bvh->nodes.at[n].span > MAX_CELL_SPAN_M)
            continue;
        const bool is_shown = leaves % leaf_step == 0;
        leaves++;
        if (!is_shown)
            continue;
        if (bvh->has_columns) {
            box.low.z = 0;
            box.high.z = COLUMN_HEIGHT_M;
        }
        cw_page_print(page, printed++ ? "," : "");
        print_point(page, box.low);
        cw_page_print(page, ",");

        print_point(page, box.high);
    }
}

static void print_primitive(cw_page *page, const cw_shape *shape) {
    static const char *const names[] = {[CW_BOX] = "box", [CW_SPHERE] = "sphere", [CW_CYLINDER] = "cylinder"};
    cw_page_print(page, "\"kind\":\"%s\",\"half\":[", names[shape->kind]);
    print_point(page, shape->half_m);
}

void cw_print_shape(cw_page *page, const cw_shape *shape, const char *name, int body, const cw_pose *pose,
                    bool is_held) {
    cw_page_print(page, "{\"name\":");
    cw_print_json_text(page, name);
    cw_page_print(page, ",\"body\":%d,\"held\":%d,\"pose\":[", body, is_held);
    cw_print_pose(page, pose);

    cw_page_print(page, "],");
    if (shape->kind == CW_MESH)
        print_mesh(page, shape->mesh);
    else if (shape->kind == CW_SENSED && shape->bvh->points.count > 0)
        print_cloud(page, shape->bvh);
    else if (shape->kind == CW_SENSED)
        print_cells(page, shape->bvh);
    else
        print_primitive(page, shape);
    cw_page_print(page, "]}");
}
