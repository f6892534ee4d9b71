/* Builds and queries a mesh's tree of convex hulls. The true hull of a node's triangles may have thousands of vertices.
 * So a node is the hull of a few of them, inflated by a pad: the greatest distance from that hull to any other vertex.
 * The code calls a node a piece. */
#include "geometry/hull_tree.h"

#include <string.h>

#include "base/partition.h"

enum {
    MAX_POINTS = 64,    /* Per hull. More fit better, but slow the support function. */
    FEW_POINTS = 16,    /* A node with no more vertices than this keeps them all. */
    POOL_BLOCKS = 1024, /* Point blocks are allocated this many at a time. */
    MAX_IMBALANCE = 32  /* Each side of a split gets more than 1 / this of the triangles, to limit the depth. */
};

/* The pad to aim for is the smaller of these fractions of the mesh's radius and of the node's. A smaller pad fits
 * better, but takes more points. */
#define PAD_OF_MESH 0.004
#define PAD_OF_NODE 0.04

/* A hull's vertices are chosen in passes, each adding vertices until all points are within a tolerance of the hull. The
 * tolerance starts at no less than FIRST_TOLERANCE times the node's radius, and each pass divides it by TIGHTENING. */
#define FIRST_TOLERANCE 0.02
#define TIGHTENING 2.5

typedef struct tree_builder {
    cw_arena *arena;
    const cw_mesh *mesh;
    cw_convex *nodes;      /* The next unused node. */
    cw_vec3 (*corners)[3]; /* The next unused triangle. */
    cw_point_block *pool;  /* The next unused block. A block holds 8 points, one in each SIMD lane. */
    int pool_left;
    double tolerance; /* A pad this small is not worth more points. */
    /* Scratch, for one piece at a time. */
    int *seen_by, visit; /* seen_by[v] equals visit if vertex v has been gathered for this piece. */
    cw_vec3 *points;
    cw_point_block *all; /* The same points, relative to the piece's centre. */
    double *distances;   /* For each point, an upper bound on its distance from the hull so far. */
} tree_builder;

/* The first point of a block fills all its lanes, so that unused lanes hold a valid point. */
static void put_point(cw_point_block *blocks, int index, cw_vec3 point) {
    cw_point_block *block = &blocks[index / 8];
    const int end = index % 8 == 0 ? 8 : index % 8 + 1;
    for (int lane = index % 8; lane < end; lane++) {
        block->x[lane] = (float)point.x;
        block->y[lane] = (float)point.y;
        block->z[lane] = (float)point.z;
    }
}

/* Sets the piece's bounding sphere, puts its distinct vertices in builder->points, and returns their count. */
static int gather_vertices(tree_builder *builder, const cw_item *triangles, int count, cw_convex *piece) {
    cw_bounds bounds = cw_empty_bounds();
    int found = 0;
    builder->visit++;
    for (int i = 0; i < 3 * count; i++) {
        const int vertex = builder->mesh->triangles[triangles[i / 3].index][i % 3];
        if (builder->seen_by[vertex] == builder->visit)
            continue;
        builder->seen_by[vertex] = builder->visit;
        builder->points[found++] = builder->mesh->vertices[vertex];
        cw_include(&bounds, builder->mesh->vertices[vertex]);
    }
    piece->centre = cw_centre(&bounds);
    for (int i = 0; i < found; i++) {
        piece->radius = cw_max(piece->radius, cw_distance(builder->points[i], piece->centre));
        put_point(builder->all, i, cw_sub(builder->points[i], piece->centre));
    }
    return found;
}

/* Adds corners to the piece until this point is within the tolerance of it, or there is no room. Returns a bound on
 * the point's distance, which later corners can only lower. */
static double grow_hull_toward(const tree_builder *builder, int count, cw_vec3 point, double tolerance,
                               cw_convex *piece, cw_point_block *chosen, int *used) {
    const cw_convex query = {.core = CW_CORE_BOX, .centre = point};
    const cw_placed from = {.piece = &query};
    const cw_placed to = {.piece = piece};
    /* The tiny offset gives a direction even to a point at the centre. */
    cw_vec3 direction = cw_unit(cw_add(cw_sub(point, piece->centre), cw_vec(1e-9, 2e-9, 3e-9)));
    for (;;) {
        /* GJK stops once it knows whether the distance exceeds the tolerance. With -1 it runs until it converges. */
        const cw_gap gap = cw_find_gap(&from, &to, *used < MAX_POINTS ? tolerance : -1, &direction);
        if (gap.lower <= tolerance || *used == MAX_POINTS)
            return gap.upper;
        const int farthest = cw_farthest_point(builder->all, (count + 7) / 8, direction);
        put_point(chosen, (*used)++, cw_sub(builder->points[farthest], piece->centre));
        piece->block_count = (*used + 7) / 8;
    }
}

/* Chooses the hull's vertices. The tolerance tightens pass by pass, so that the vertices are spread evenly even if
 * MAX_POINTS is reached. */
static void choose_corners(const tree_builder *builder, int count, cw_convex *piece, cw_point_block *chosen) {
    int used = 1;
    put_point(
        chosen, 0,
        cw_sub(builder->points[cw_farthest_point(builder->all, (count + 7) / 8, cw_vec(1, 0, 0))], piece->centre));
    piece->blocks = chosen;
    piece->block_count = 1;
    for (int i = 0; i < count; i++)
        builder->distances[i] = INFINITY;
    const double goal = cw_min(builder->tolerance, PAD_OF_NODE * piece->radius);
    double tolerance = goal;
    while (tolerance < FIRST_TOLERANCE * piece->radius)
        tolerance *= TIGHTENING;
    /* The 0.99 keeps rounding from skipping the last pass. */
    for (; tolerance > 0.99 * goal && used < MAX_POINTS && goal > 0; tolerance /= TIGHTENING)
        for (int i = 0; i < count; i++)
            if (builder->distances[i] > tolerance)
                builder->distances[i] =
                    grow_hull_toward(builder, count, builder->points[i], tolerance, piece, chosen, &used);
    double pad = 0;
    for (int i = 0; i < count; i++)
        pad = cw_max(pad, cw_min(builder->distances[i], 2 * piece->radius));
    piece->pad = pad;
}

static cw_status bound_triangles(tree_builder *builder, const cw_item *triangles, int count, cw_convex *piece) {
    *piece = (cw_convex){.core = CW_CORE_POINTS};
    const int found = gather_vertices(builder, triangles, count, piece);
    if (builder->pool_left < MAX_POINTS / 8) {
        builder->pool_left = count < POOL_BLOCKS ? count + MAX_POINTS : POOL_BLOCKS;
        CW_ALLOCATE(builder->arena, builder->pool, builder->pool_left);
    }
    if (found > FEW_POINTS) {
        choose_corners(builder, found, piece, builder->pool);
    } else {
        piece->block_count = (found + 7) / 8;
        piece->blocks = memcpy(builder->pool, builder->all, (size_t)piece->block_count * sizeof *builder->pool);
    }
    builder->pool += piece->block_count;
    builder->pool_left -= piece->block_count;
    return CW_OK;
}

static double area(const cw_bounds *box) {
    const cw_vec3 half = cw_half(box);
    return box->low.x > box->high.x ? 0 : half.x * half.y + half.y * half.z + half.z * half.x;
}

/* Splits the triangles by the binned surface area heuristic, which follows a mesh's concavities better than the median
 * does. Returns the size of the first part. */
static int split(const tree_builder *builder, cw_item *triangles, int count) {
    enum { BINS = 12 };
    cw_bounds centres = cw_empty_bounds();
    for (int i = 0; i < count; i++)
        cw_include(&centres, triangles[i].centre);
    double least = INFINITY;
    double split_at = 0;
    int axis = -1;
    for (int k = 0; k < 3; k++) {
        /* Slightly widened, and never zero, so that the last centre falls inside the last bin. */
        const double width = (centres.high.at[k] - centres.low.at[k]) / BINS * 1.000001 + 1e-300;
        cw_bounds boxes[BINS];
        cw_bounds below = cw_empty_bounds();
        int counts[BINS] = {0};
        for (int bin = 0; bin < BINS; bin++)
            boxes[bin] = below;
        for (int i = 0; i < count; i++) {
            const int bin = (int)((triangles[i].centre.at[k] - centres.low.at[k]) / width);
            for (int c = 0; c < 3; c++)
                cw_include(&boxes[bin], builder->mesh->vertices[builder->mesh->triangles[triangles[i].index][c]]);
            counts[bin]++;
        }
        for (int bin = 1, first = 0; bin < BINS; bin++) {
            cw_bounds above = cw_empty_bounds();
            if (counts[bin - 1]) {
                cw_include_bounds(&below, boxes[bin - 1]);
                first += counts[bin - 1];
            }
            for (int j = bin; j < BINS; j++)
                if (counts[j])
                    cw_include_bounds(&above, boxes[j]);
            const double cost = area(&below) * first + area(&above) * (count - first);
            if (first > count / MAX_IMBALANCE && count - first > count / MAX_IMBALANCE && cost < least) {
                least = cost;
                axis = k;
                split_at = centres.low.at[k] + bin * width;
            }
        }
    }
    int first = 0;
    for (int i = 0; i < count && axis >= 0; i++) {
        const cw_item item = triangles[i];
        if (item.centre.at[axis] < split_at) {
            triangles[i] = triangles[first];
            triangles[first++] = item;
        }
    }
    if (first == 0 || first == count) {
        first = count / 2;
        cw_partition(triangles, count, first);
    }
    return first;
}

static cw_status build(tree_builder *builder, cw_item *triangles, int count, cw_convex *piece) {
    if (count == 1) {
        cw_triangle_corners(builder->mesh, triangles->index, *builder->corners);
        *piece = cw_triangle_piece(*builder->corners++);
        return CW_OK;
    }
    CW_TRY(bound_triangles(builder, triangles, count, piece));
    cw_convex *halves = builder->nodes;
    piece->halves = halves;
    builder->nodes += 2;
    const int first = split(builder, triangles, count);
    CW_TRY(build(builder, triangles, first, &halves[0]));
    return build(builder, triangles + first, count - first, &halves[1]);
}

static cw_status build_with(cw_arena *scratch, cw_arena *arena, const cw_mesh *mesh, cw_convex *root) {
    const cw_bounds bounds = cw_shape_bounds(&(cw_shape){.kind = CW_MESH, .mesh = mesh});
    tree_builder b = {.arena = arena, .mesh = mesh, .tolerance = PAD_OF_MESH * cw_norm(cw_half(&bounds))};
    cw_item *triangles;
    CW_ALLOCATE(arena, b.nodes, 2 * (size_t)mesh->triangle_count);
    CW_ALLOCATE(arena, b.corners, mesh->triangle_count);
    CW_ALLOCATE(scratch, triangles, mesh->triangle_count);
    CW_ALLOCATE(scratch, b.seen_by, mesh->vertex_count);
    CW_ALLOCATE(scratch, b.points, mesh->vertex_count);
    CW_ALLOCATE(scratch, b.distances, mesh->vertex_count);
    CW_ALLOCATE(scratch, b.all, mesh->vertex_count / 8 + 1);
    for (int t = 0; t < mesh->triangle_count; t++) {
        cw_vec3 corners[3];
        cw_triangle_corners(mesh, t, corners);
        triangles[t] = (cw_item){cw_triangle_piece(corners).centre, t};
    }
    return build(&b, triangles, mesh->triangle_count, root);
}

cw_status cw_build_hull_tree(cw_arena *arena, const cw_mesh *mesh, cw_convex *root) {
    cw_arena scratch = {0};
    const cw_status status = build_with(&scratch, arena, mesh, root);
    cw_arena_free(&scratch);
    return status;
}

double cw_distance_to_surface(const cw_convex *tree, cw_vec3 point, double limit) {
    if (cw_distance(point, tree->centre) - tree->radius >= limit)
        return limit;
    if (!tree->halves)
        return cw_min(limit, cw_distance(point, cw_nearest_on_triangle(point, tree->corners)));
    const int nearer = cw_distance2(point, tree->halves[1].centre) < cw_distance2(point, tree->halves[0].centre);
    return cw_distance_to_surface(&tree->halves[1 - nearer], point,
                                  cw_distance_to_surface(&tree->halves[nearer], point, limit));
}

/* The ray parity test: counts the triangle if the line along x through the point crosses it, in count[0] before the
 * point or count[1] after it. */
void cw_count_crossing(cw_vec3 point, const cw_vec3 corners[3], cw_crossings *crossings) {
    double weights[3];
    double x = 0;
    for (int k = 0; k < 3; k++) {
        const cw_vec3 a = cw_sub(corners[(k + 1) % 3], point);
        const cw_vec3 b = cw_sub(corners[(k + 2) % 3], point);
        weights[k] = a.y * b.z - a.z * b.y;
        x += weights[k] * (corners[k].x - point.x);
    }
    if (weights[0] * weights[1] > 0 && weights[0] * weights[2] > 0)
        crossings->count[x * weights[0] > 0 ? 1 : 0]++;
}

static void cross_hull_tree(const cw_convex *tree, cw_vec3 point, cw_crossings *crossings) {
    const cw_vec3 off = cw_sub(point, tree->centre);
    if (off.y * off.y + off.z * off.z > tree->radius * tree->radius)
        return;
    if (!tree->halves) {
        cw_count_crossing(point, tree->corners, crossings);
        return;
    }
    for (int half = 0; half < 2; half++)
        cross_hull_tree(&tree->halves[half], point, crossings);
}

bool cw_is_inside(const cw_convex *tree, cw_vec3 point) {
    cw_crossings c = {0};
    cross_hull_tree(tree, point, &c);
    return cw_are_odd(c);
}

bool cw_is_near_surface(const cw_convex *tree, cw_vec3 point, double distance) {
    if (cw_distance2(point, tree->centre) > (tree->radius + distance) * (tree->radius + distance))
        return false;
    if (!tree->halves)
        return cw_distance(point, cw_nearest_on_triangle(point, tree->corners)) <= distance;
    const int nearer = cw_distance2(point, tree->halves[1].centre) < cw_distance2(point, tree->halves[0].centre);
    return cw_is_near_surface(&tree->halves[nearer], point, distance) ||
           cw_is_near_surface(&tree->halves[1 - nearer], point, distance);
}
