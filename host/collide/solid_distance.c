/* Finds the nearest point of a mesh, a point cloud or a grid, by a branch-and-bound search of its BVH. An offset is the
 * vector to p from a nearest point. The nodes are in depth-first order, so a node's second child is at its first
 * child's `skip`. */
#include "collide/solid_distance.h"

typedef struct nearest_search {
    const cw_bvh *bvh;
    cw_vec3 p;
    cw_vec3 offset; /* The shortest so far. */
} nearest_search;

static bool is_shorter(cw_vec3 a, cw_vec3 b) { return cw_dot(a, a) < cw_dot(b, b); }

static void keep_if_shorter(nearest_search *search, cw_vec3 offset) {
    if (is_shorter(offset, search->offset))
        search->offset = offset;
}

static cw_vec3 offset_from_node(const nearest_search *search, int index) {
    const cw_bvh_row *node = &search->bvh->nodes.at[index];
    cw_vec3 offset;
    for (int k = 0; k < 3; k++)
        offset.at[k] = search->p.at[k] - cw_clamp(search->p.at[k], node->low[k], node->high[k]);
    return offset;
}

/* A leaf is a triangle, a solid box (a count of 0), or some points, whose at[3] is their radius. */
static void visit_leaf(nearest_search *search, int index) {
    const cw_bvh_row *leaf = &search->bvh->nodes.at[index];
    if (leaf->count == CW_HOLDS_TRIANGLE)
        keep_if_shorter(search,
                        cw_sub(search->p, cw_nearest_on_triangle(search->p, search->bvh->triangles[leaf->first])));
    if (leaf->count == 0)
        keep_if_shorter(search, offset_from_node(search, index));
    for (int i = 0; i < leaf->count; i++) {
        const cw_point *point = &search->bvh->points.at[leaf->first + i];
        const cw_vec3 from_centre = cw_sub(search->p, cw_vec_of(point->at));
        const double outside = 1 - point->at[3] / (cw_norm(from_centre) + CW_TINY_LENGTH);
        keep_if_shorter(search, cw_scale(from_centre, cw_max(outside, 0)));
    }
}

/* The nearer child goes first, so that what it finds prunes the other. */
static void visit(nearest_search *search, int index) {
    if (cw_is_leaf(search->bvh, index)) {
        visit_leaf(search, index);
        return;
    }
    const int children[] = {index + 1, search->bvh->nodes.at[index + 1].skip};
    const cw_vec3 offsets[] = {offset_from_node(search, children[0]), offset_from_node(search, children[1])};
    const int nearer = is_shorter(offsets[1], offsets[0]);
    if (is_shorter(offsets[nearer], search->offset))
        visit(search, children[nearer]);
    if (is_shorter(offsets[!nearer], search->offset))
        visit(search, children[!nearer]);
}

cw_vec3 cw_offset_from_bvh(const cw_scene *scene, const cw_solid_row *solid, cw_vec3 p, double limit_m) {
    const int shape = scene->pieces[solid - scene->solids.rows.at].shape;
    nearest_search search = {scene->world->shapes.at[shape].bvh, p, cw_vec(cw_max(limit_m, 0), 0, 0)};
    visit(&search, 0);
    return search.offset;
}
