/* Prints texts, poses and shapes as the JSON that viewer/shapes.js reads. */
#include "view/view_shapes.h"

#include <endian.h>
#include <string.h>

#include "geometry/bvh.h"

/* A browser draws this many points or cells with ease. Larger clouds and maps are thinned evenly. */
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

void cw_print_colour(cw_page *page, cw_colour colour) {
    const float *c = colour.rgba;
    if (colour.is_given)
        cw_page_print(page, "[%.3f,%.3f,%.3f,%.3f]", c[0], c[1], c[2], c[3]);
    else
        cw_page_print(page, "null");
}

/* Prints three little-endian words in base64. Twelve bytes need no padding, so the output of successive calls can be
 * joined. */
static void print_words(cw_page *page, const uint32_t words[3]) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const uint32_t stored[] = {htole32(words[0]), htole32(words[1]), htole32(words[2])};
    const unsigned char *bytes = (const unsigned char *)stored;
    char text[sizeof stored * 4 / 3];
    for (size_t i = 0; i < sizeof text; i++) {
        const unsigned char *group = bytes + i / 4 * 3;
        text[i] = digits[(group[0] << 16 | group[1] << 8 | group[2]) >> (18 - 6 * (i % 4)) & 63];
    }
    fwrite(text, 1, sizeof text, page->stream);
}

/* Makers' meshes are large, so their floats and indices go into the page in base64. */
static void print_mesh(cw_page *page, const cw_mesh *mesh) {
    uint32_t words[3];
    cw_page_print(page, "\"kind\":\"mesh\",\"vertices\":\"");
    for (int v = 0; v < mesh->vertex_count; v++) {
        float point[3];
        cw_store(point, mesh->vertices[v]);
        print_words(page, memcpy(words, point, sizeof words));
    }
    cw_page_print(page, "\",\"triangles\":\"");
    for (int t = 0; t < mesh->triangle_count; t++)
        print_words(page, memcpy(words, mesh->triangles[t], sizeof words));
    cw_page_print(page, "\",\"paints\":[");
    for (int i = 0; i < mesh->paint_count; i++) {
        cw_page_print(page, "%s{\"first\":%d,\"colour\":", i ? "," : "", mesh->paints[i].first_triangle);
        cw_print_colour(page, mesh->paints[i].colour);
        cw_page_print(page, "}");
    }
}

/* The root node's pad is the largest radius of the cloud's points. */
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

/* A box that stands in for a plane is drawn by its top alone. */
static bool is_plane(const cw_shape *shape) { return cw_norm(shape->plane.normal) > 0; }

static void print_primitive(cw_page *page, const cw_shape *shape) {
    static const char *const names[] = {[CW_BOX] = "box",         [CW_SPHERE] = "sphere", [CW_CYLINDER] = "cylinder",
                                        [CW_CAPSULE] = "capsule", [CW_CONE] = "cone",     [CW_ELLIPSOID] = "ellipsoid"};
    cw_page_print(page, "\"kind\":\"%s\",\"half\":[", is_plane(shape) ? "plane" : names[shape->kind]);
    print_point(page, shape->half_m);
}

static bool is_same_geometry(const cw_shape *a, const cw_shape *b) {
    return a->kind == b->kind && is_plane(a) == is_plane(b) && a->mesh == b->mesh && (a->mesh || a->bvh == b->bvh) &&
           cw_distance2(a->half_m, b->half_m) == 0;
}

cw_status cw_open_shape(cw_shape_printer *printer, const cw_shape *shape, const char *name, const cw_pose *pose) {
    int index = 0;
    while (index < printer->geometries.count && !is_same_geometry(&printer->geometries.at[index], shape))
        index++;
    if (index == printer->geometries.count)
        CW_PUSH(printer->arena, printer->geometries, *shape);
    cw_page_print(printer->page, "%s{\"name\":", printer->listed++ ? ",\n" : "");
    cw_print_json_text(printer->page, name);
    cw_page_print(printer->page, ",\"geometry\":%d,\"pose\":[", index);
    cw_print_pose(printer->page, pose);
    cw_page_print(printer->page, "]");
    return CW_OK;
}

void cw_print_geometries(const cw_shape_printer *printer) {
    cw_page *page = printer->page;
    cw_page_print(page, "[");
    for (int i = 0; i < printer->geometries.count; i++) {
        const cw_shape *shape = &printer->geometries.at[i];
        cw_page_print(page, i ? ",\n{" : "{");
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
    cw_page_print(page, "]");
}
