/* Builds a mesh's tree of convex hulls in packed form. The true hull of a node's triangles may have thousands of
 * vertices. So a node is the hull of a few of them, inflated by a pad that makes it hold all the others. */
#include "geometry/packed_tree.h"

#include "base/partition.h"
#include "geometry/hull_fit.h"

enum {
    BINS = 12,         /* Along each axis, for choosing a split. */
    MAX_IMBALANCE = 32 /* Each side of a split gets more than 1 / this of the triangles, to limit the depth. */
};

/* The pad to aim for is the smaller of these fractions of the mesh's radius and of the node's. A smaller pad fits
 * better, but takes more points. */
#define PAD_OF_MESH 0.004
#define PAD_OF_NODE 0.04

/* A box relative to the mesh's centre. It only guides the splits, so floats will do. The high corner is negated, so
 * that a union is one minimum over all the lanes. The last lane of each corner is unused. */
typedef struct float_box {
    float low[4], minus_high[4];
} float_box;

static const float_box empty_box = {{INFINITY, INFINITY, INFINITY}, {INFINITY, INFINITY, INFINITY}};

typedef struct tree_builder {
    cw_arena *arena;
    const cw_mesh *mesh;
    cw_packed_tree *tree;
    float_box *boxes; /* [triangle_count] */
    double goal_m;    /* A pad this small is not worth more points. */
    /* Scratch, for one node at a time. */
    int *seen_by, visit; /* seen_by[v] equals visit if vertex v has been gathered for this node. */
    int *vertices;
    cw_point_set points;
} tree_builder;

double cw_bound_vertices(const cw_mesh *mesh, const int *vertices, int count, cw_vec3 *centre) {
    cw_bounds bounds = cw_empty_bounds();
    for (int i = 0; i < count; i++)
        cw_include(&bounds, mesh->vertices[vertices[i]]);
    const cw_vec3 middle = cw_centre(&bounds);
    double radius2 = 0;
    for (int i = 0; i < count; i++)
        radius2 = cw_max(radius2, cw_distance2(mesh->vertices[vertices[i]], middle));
    *centre = middle;
    return sqrt(radius2);
}

/* Lists the triangles' distinct vertices in builder->vertices, and returns their count. */
static int gather_vertices(tree_builder *builder, const cw_item *triangles, int count) {
    const int visit = ++builder->visit;
    int found = 0;
    for (int i = 0; i < count; i++)
        for (int k = 0; k < 3; k++) {
            const int vertex = builder->mesh->triangles[triangles[i].index][k];
            builder->vertices[found] = vertex;
            found += builder->seen_by[vertex] != visit;
            builder->seen_by[vertex] = visit;
        }
    return found;
}

/* Gives the node a packed hull, unless it has few vertices. */
static cw_status bound_triangles(tree_builder *builder, const cw_item *triangles, int count, int node) {
    cw_packed_tree *tree = builder->tree;
    cw_point_set *points = &builder->points;
    points->count = 3 * count > CW_FEW_VERTICES ? gather_vertices(builder, triangles, count) : 0;
    if (points->count <= CW_FEW_VERTICES)
        return CW_OK;
    cw_vec3 centre;
    points->radius = cw_bound_vertices(builder->mesh, builder->vertices, points->count, &centre);
    for (int i = 0; i < points->count; i++)
        cw_put_point(points->blocks, i, cw_sub(builder->mesh->vertices[builder->vertices[i]], centre));
    cw_hull_fit fit;
    cw_fit_hull(points, cw_min(builder->goal_m, PAD_OF_NODE * points->radius), &fit);
    CW_PUSH(
        builder->arena, tree->hulls,
        (cw_packed_hull){centre, points->radius, fit.pad, tree->nodes.at[node], tree->hull_vertices.count, fit.count});
    tree->nodes.at[node] = ~(tree->hulls.count - 1);
    for (int i = 0; i < fit.count; i++)
        CW_PUSH(builder->arena, tree->hull_vertices, builder->vertices[fit.chosen[i]]);
    return CW_OK;
}

static inline void include_box(float_box *restrict box, const float_box *restrict other) {
    for (int k = 0; k < 4; k++) {
        box->low[k] = other->low[k] < box->low[k] ? other->low[k] : box->low[k];
        box->minus_high[k] = other->minus_high[k] < box->minus_high[k] ? other->minus_high[k] : box->minus_high[k];
    }
}

static inline float area(const float_box *box) {
    const float x = box->low[0] + box->minus_high[0];
    const float y = box->low[1] + box->minus_high[1];
    const float z = box->low[2] + box->minus_high[2];
    return x * y + y * z + z * x;
}

/* The triangles of a node, sorted into bins by their centres along one axis. */
typedef struct bins {
    double low, per_m;
    float_box boxes[BINS];
    int counts[BINS];
    unsigned used; /* A bit for each bin that has a triangle. */
} bins;

static inline int bin_of(const bins *axis, double coordinate) { return (int)((coordinate - axis->low) * axis->per_m); }

static void fill_bins(const tree_builder *builder, const cw_item *triangles, int count, bins axes[3]) {
    cw_bounds centres = cw_empty_bounds();
    for (int i = 0; i < count; i++)
        cw_include(&centres, triangles[i].centre);
    for (int k = 0; k < 3; k++) {
        axes[k].low = centres.low.at[k];
        /* Slightly widened, and never zero, so that the last centre falls inside the last bin. */
        axes[k].per_m = BINS / ((centres.high.at[k] - centres.low.at[k]) * 1.000001 + 1e-300);
        axes[k].used = 0;
        for (int bin = 0; bin < BINS; bin++) {
            axes[k].boxes[bin] = empty_box;
            axes[k].counts[bin] = 0;
        }
    }
    for (int i = 0; i < count; i++)
        for (int k = 0; k < 3; k++) {
            const int bin = bin_of(&axes[k], triangles[i].centre.at[k]);
            include_box(&axes[k].boxes[bin], &builder->boxes[triangles[i].index]);
            axes[k].counts[bin]++;
            axes[k].used |= 1U << bin;
        }
}

/* Returns the last bin below the cheapest split, and lowers *least to its cost; or -1 if none costs less. */
static int cheapest_split(const bins *axis, int count, float *least) {
    float areas_below[BINS];
    int filled[BINS];
    int filled_count = 0;
    float_box box = empty_box;
    for (unsigned left = axis->used; left; left &= left - 1) {
        filled[filled_count] = __builtin_ctz(left);
        include_box(&box, &axis->boxes[filled[filled_count]]);
        areas_below[filled_count++] = area(&box);
    }
    int best = -1;
    box = empty_box;
    for (int i = filled_count - 1, above = 0; i > 0; i--) {
        include_box(&box, &axis->boxes[filled[i]]);
        above += axis->counts[filled[i]];
        const float cost = areas_below[i - 1] * (float)(count - above) + area(&box) * (float)above;
        if (above > count / MAX_IMBALANCE && count - above > count / MAX_IMBALANCE && cost < *least) {
            *least = cost;
            best = filled[i - 1];
        }
    }
    return best;
}

/* Splits the triangles by the binned surface area heuristic, which follows a mesh's concavities better than the median
 * does. Returns the size of the first part. */
static int split(const tree_builder *builder, cw_item *triangles, int count) {
    bins axes[3];
    fill_bins(builder, triangles, count, axes);
    float least = INFINITY;
    int axis = -1;
    int last_bin = -1;
    for (int k = 0; k < 3; k++) {
        const int bin = cheapest_split(&axes[k], count, &least);
        axis = bin < 0 ? axis : k;
        last_bin = bin < 0 ? last_bin : bin;
    }
    if (axis < 0) {
        cw_partition(triangles, count, count / 2);
        return count / 2;
    }
    int first = 0;
    for (int i = 0; i < count; i++) { /* It swaps every item, to spare a branch that cannot be predicted. */
        const cw_item item = triangles[i];
        triangles[i] = triangles[first];
        triangles[first] = item;
        first += bin_of(&axes[axis], item.centre.at[axis]) <= last_bin;
    }
    return first;
}

/* A node is bounded after its children, which leave neighbouring triangles next to each other. */
static cw_status build(tree_builder *builder, cw_item *triangles, int count, int node) {
    if (count == 1)
        return CW_OK;
    const int first = count == 2 ? 1 : split(builder, triangles, count);
    builder->tree->nodes.at[node] = first;
    CW_TRY(build(builder, triangles, first, node + 1));
    CW_TRY(build(builder, triangles + first, count - first, node + first));
    return bound_triangles(builder, triangles, count, node);
}

static cw_vec3 measure_triangle(const cw_mesh *mesh, int triangle, cw_vec3 mesh_centre, float_box *box) {
    cw_vec3 corners[3];
    cw_triangle_corners(mesh, triangle, corners);
    cw_bounds bounds = cw_empty_bounds();
    for (int k = 0; k < 3; k++)
        cw_include(&bounds, corners[k]);
    cw_store(box->low, cw_sub(bounds.low, mesh_centre));
    cw_store(box->minus_high, cw_sub(mesh_centre, bounds.high));
    return cw_triangle_piece(corners).centre;
}

static cw_status build_with(cw_arena *scratch, cw_arena *arena, const cw_mesh *mesh, cw_packed_tree *tree) {
    const cw_bounds bounds = cw_shape_bounds(&(cw_shape){.kind = CW_MESH, .mesh = mesh});
    const int count = mesh->triangle_count;
    tree_builder b = {.arena = arena, .mesh = mesh, .tree = tree, .goal_m = PAD_OF_MESH * cw_norm(cw_half(&bounds))};
    cw_item *triangles;
    *tree = (cw_packed_tree){.order.count = count, .nodes.count = count - 1};
    CW_ALLOCATE(arena, tree->order.at, count);
    CW_ALLOCATE(arena, tree->nodes.at, count);
    CW_ALLOCATE(scratch, triangles, count);
    CW_ALLOCATE(scratch, b.boxes, count);
    CW_ALLOCATE(scratch, b.seen_by, mesh->vertex_count);
    CW_ALLOCATE(scratch, b.vertices, mesh->vertex_count + 1);
    CW_ALLOCATE(scratch, b.points.blocks, mesh->vertex_count / 8 + 1);
    CW_ALLOCATE(scratch, b.points.scratch, mesh->vertex_count + 8);
    for (int t = 0; t < count; t++)
        triangles[t] = (cw_item){measure_triangle(mesh, t, cw_centre(&bounds), &b.boxes[t]), t};
    CW_TRY(build(&b, triangles, count, 0));
    for (int i = 0; i < count; i++)
        tree->order.at[i] = triangles[i].index;
    return CW_OK;
}

cw_status cw_pack_hull_tree(cw_arena *arena, const cw_mesh *mesh, cw_packed_tree *tree) {
    cw_arena scratch = {0};
    const cw_status status = build_with(&scratch, arena, mesh, tree);
    cw_arena_free(&scratch);
    return status;
}
