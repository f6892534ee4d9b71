/* Unpacks and queries a mesh's tree of convex hulls. Unpacked, a tree takes some 350 bytes a triangle, and queries
 * visit little of a dense one. So a node's children are unpacked when they are first visited, into memory that is
 * reserved for the whole tree, so that a query cannot fail. The code calls an unpacked node a piece. */
#include "geometry/hull_tree.h"

#include <pthread.h>
#include <string.h>

#include "geometry/hull_fit.h"

/* A page fault costs as much as unpacking the nodes that fill the page. So a tree's first pages, enough for a plan that
 * passes close to the mesh, are touched in advance. A coarse mesh is spared, to keep a small robot's memory low. */
enum { TOUCHED_BYTES = 1 << 16, COARSE_TRIANGLES = 800 };
_Static_assert(TOUCHED_BYTES <= COARSE_TRIANGLES * sizeof(cw_convex[2]), "the touched bytes must be reserved");

typedef struct cw_hull_tree {
    cw_mesh mesh;
    cw_packed_tree packed;
    pthread_mutex_t lock; /* Held while unpacking. */
    char *unused;         /* The rest of the reserved memory. */
} cw_hull_tree;

static size_t unpacked_size(const cw_packed_tree *packed) {
    const size_t inner = 2 * sizeof(cw_convex) + sizeof(cw_hull_branch) + CW_FEW_VERTICES / 8 * sizeof(cw_point_block);
    return (size_t)packed->nodes.count * inner + (size_t)packed->order.count * 3 * sizeof(cw_vec3) +
           (size_t)packed->hulls.count * (CW_MAX_HULL_POINTS / 8) * sizeof(cw_point_block);
}

static void *take(cw_hull_tree *tree, size_t size) {
    tree->unused += size;
    return tree->unused - size;
}

/* Lists the distinct vertices of a node that has few, and returns their count. */
static int list_vertices(const cw_hull_branch *branch, int vertices[CW_FEW_VERTICES + 1]) {
    const cw_hull_tree *tree = branch->tree;
    int found = 0;
    for (int i = 0; i < CW_FEW_VERTICES; i++)
        vertices[i] = -1;
    for (int i = branch->first; i < branch->first + branch->count; i++)
        for (int k = 0; k < 3; k++) {
            const int vertex = tree->mesh.triangles[tree->packed.order.at[i]][k];
            int matches = 0;
            for (int j = 0; j < CW_FEW_VERTICES; j++)
                matches += vertices[j] == vertex;
            vertices[found] = vertex;
            found += matches == 0;
        }
    return found;
}

static void set_points(cw_hull_tree *tree, const int *vertices, int count, cw_convex *piece) {
    piece->block_count = (count + 7) / 8;
    cw_point_block *blocks = take(tree, (size_t)piece->block_count * sizeof *blocks);
    for (int i = 0; i < count; i++)
        cw_put_point(blocks, i, cw_sub(tree->mesh.vertices[vertices[i]], piece->centre));
    piece->blocks = blocks;
}

static cw_convex unpack_node(cw_hull_tree *tree, int node, int first, int count) {
    if (count == 1) {
        cw_vec3 *corners = take(tree, 3 * sizeof *corners);
        cw_triangle_corners(&tree->mesh, tree->packed.order.at[first], corners);
        return cw_triangle_piece(corners);
    }
    /* The number of triangles in the first child, or if it is negative the complement of a hull's index. */
    const int entry = tree->packed.nodes.at[node];
    const cw_packed_hull *hull = entry < 0 ? &tree->packed.hulls.at[~entry] : NULL;
    cw_convex piece = {.core = CW_CORE_POINTS, .branch = take(tree, sizeof *piece.branch)};
    *piece.branch = (cw_hull_branch){
        .tree = tree, .node = node, .first = first, .count = count, .split = hull ? hull->split : entry};
    if (hull) {
        piece.centre = hull->centre;
        piece.radius = hull->radius;
        piece.pad = hull->pad;
        set_points(tree, &tree->packed.hull_vertices.at[hull->first_vertex], hull->vertex_count, &piece);
        return piece;
    }
    int vertices[CW_FEW_VERTICES + 1];
    const int found = list_vertices(piece.branch, vertices);
    piece.radius = cw_bound_vertices(&tree->mesh, vertices, found, &piece.centre);
    set_points(tree, vertices, found, &piece);
    return piece;
}

const cw_convex *cw_unpack_halves(cw_hull_branch *branch) {
    cw_hull_tree *tree = branch->tree;
    pthread_mutex_lock(&tree->lock);
    if (!branch->halves) {
        const int split = branch->split;
        cw_convex *halves = take(tree, 2 * sizeof *halves);
        /* Inner nodes are stored depth first, and a subtree of `split` triangles has one fewer of them. */
        halves[0] = unpack_node(tree, branch->node + 1, branch->first, split);
        halves[1] = unpack_node(tree, branch->node + split, branch->first + split, branch->count - split);
        __atomic_store_n(&branch->halves, halves, __ATOMIC_RELEASE);
    }
    pthread_mutex_unlock(&tree->lock);
    return branch->halves;
}

cw_status cw_open_hull_tree(cw_arena *arena, const cw_mesh *mesh, const cw_packed_tree *packed, cw_convex *root) {
    cw_hull_tree *tree;
    CW_ALLOCATE(arena, tree, 1);
    *tree = (cw_hull_tree){*mesh, *packed, PTHREAD_MUTEX_INITIALIZER, cw_arena_reserve(arena, unpacked_size(packed))};
    CW_NEED(tree->unused);
    if (mesh->triangle_count > COARSE_TRIANGLES)
        memset(tree->unused, 0, TOUCHED_BYTES);
    *root = unpack_node(tree, 0, 0, mesh->triangle_count);
    return CW_OK;
}

double cw_distance_to_surface(const cw_convex *tree, cw_vec3 point, double limit) {
    if (cw_distance(point, tree->centre) - tree->radius >= limit)
        return limit;
    if (!tree->is_divisible)
        return cw_min(limit, cw_distance(point, cw_nearest_on_triangle(point, tree->corners)));
    const cw_convex *halves = cw_halves_of(tree);
    const int nearer = cw_distance2(point, halves[1].centre) < cw_distance2(point, halves[0].centre);
    return cw_distance_to_surface(&halves[1 - nearer], point, cw_distance_to_surface(&halves[nearer], point, limit));
}

/* Returns 1 or -1 for the side of the edge ab on which the x axis passes, or 0 if the edge is parallel to the axis. An
 * axis that meets the edge counts as moved a little along y, and far less along z, so that exactly one of the two
 * triangles at the edge is crossed. area: the x of the cross product of a and b. */
static int side_of_edge(double area, cw_vec3 a, cw_vec3 b) {
    const double when_moved = a.z != b.z ? a.z - b.z : b.y - a.y;
    const double side = area != 0 ? area : when_moved;
    return (side > 0) - (side < 0);
}

/* The ray parity test: counts the triangle if the line along x through the point crosses it, in count[0] before the
 * point or count[1] after it. */
void cw_count_crossing(cw_vec3 point, const cw_vec3 corners[3], cw_crossings *crossings) {
    int sides = 0;
    double x = 0;
    for (int k = 0; k < 3; k++) {
        const cw_vec3 a = cw_sub(corners[(k + 1) % 3], point);
        const cw_vec3 b = cw_sub(corners[(k + 2) % 3], point);
        const double area = a.y * b.z - a.z * b.y;
        sides += side_of_edge(area, a, b);
        x += area * (corners[k].x - point.x);
    }
    if (sides == 3 || sides == -3)
        crossings->count[x * sides > 0 ? 1 : 0]++;
}

static void cross_hull_tree(const cw_convex *tree, cw_vec3 point, cw_crossings *crossings) {
    const cw_vec3 off = cw_sub(point, tree->centre);
    if (off.y * off.y + off.z * off.z > tree->radius * tree->radius)
        return;
    if (!tree->is_divisible) {
        cw_count_crossing(point, tree->corners, crossings);
        return;
    }
    for (int half = 0; half < 2; half++)
        cross_hull_tree(&cw_halves_of(tree)[half], point, crossings);
}

bool cw_is_inside(const cw_convex *tree, cw_vec3 point) {
    cw_crossings c = {0};
    cross_hull_tree(tree, point, &c);
    return cw_are_odd(c);
}

bool cw_is_near_surface(const cw_convex *tree, cw_vec3 point, double distance) {
    if (cw_distance2(point, tree->centre) > (tree->radius + distance) * (tree->radius + distance))
        return false;
    if (!tree->is_divisible)
        return cw_distance(point, cw_nearest_on_triangle(point, tree->corners)) <= distance;
    const cw_convex *halves = cw_halves_of(tree);
    const int nearer = cw_distance2(point, halves[1].centre) < cw_distance2(point, halves[0].centre);
    return cw_is_near_surface(&halves[nearer], point, distance) ||
           cw_is_near_surface(&halves[1 - nearer], point, distance);
}
