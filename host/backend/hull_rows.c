/* Turns the host's convex pieces, which are doubles joined by pointers, into rows of floats joined by indices. The rows
 * go into the pool, the memory that holds the kernels' tables. A piece is all the points within `pad` of a convex core.
 * A core that is a run is the hull of consecutive points of a cloud. */
#include "backend/hull_rows.h"

#include "collide/scene.h"

enum { ROW_BYTES = sizeof(cw_hull_row), BLOCK_POINTS = 8, POINT_FLOATS = 4 };

/* A work-item scans a cloud's points one by one, so a node of more than this many stays a box. */
enum { MAX_SCANNED_POINTS = 128 };

/* The kernels project the robot onto the plane of a map, so its cells need no more height than this. */
#define COLUMN_HALF_HEIGHT_M 1

/* What the pieces of one tree have in common. */
typedef struct tree {
    cw_pool *pool;
    int solid;              /* For an obstacle: the row of world_solids in whose frame the pieces lie. */
    const cw_point *points; /* A cloud's points, or NULL. */
    int points_offset;      /* Where they are in the pool, in floats. */
} tree;

static void store_row(cw_pool *pool, int index, const cw_hull_row *row) {
    memcpy(pool->bytes.at + (size_t)index * ROW_BYTES, row, ROW_BYTES);
}

static cw_status add_rows(cw_pool *pool, size_t count, int *first) {
    CW_TRY(cw_append_to_pool(pool, NULL, count * ROW_BYTES, first));
    *first /= ROW_BYTES;
    return CW_OK;
}

static cw_status add_floats(cw_pool *pool, int count, cw_hull_row *row, float **floats) {
    CW_TRY(cw_append_to_pool(pool, NULL, (size_t)count * sizeof(float), &row->points));
    *floats = (float *)(pool->bytes.at + row->points);
    row->points /= sizeof(float);
    return CW_OK;
}

/* For a hull whose points are stored as three columns (x, y and z), the kernels round distances to multiples of
 * CW_MAX_COLUMN_POINTS and add an index. So the point that they pick may fall short of the farthest by two such
 * multiples, and the pad grows by twice that. */
static void scale_columns(const float *x, cw_hull_row *row) {
    const double min_radius_m = 1e-9;
    double radius2 = min_radius_m * min_radius_m;
    for (int i = 0; i < row->count; i++) {
        const cw_vec3 point = cw_vec(x[i], x[row->count + i], x[2 * row->count + i]);
        radius2 = cw_max(radius2, cw_dot(point, point));
    }
    row->scale = (float)(CW_COLUMN_SPAN / sqrt(radius2));
    row->pad += 4 * CW_MAX_COLUMN_POINTS / row->scale;
}

/* Stores a hull's points as three columns. Spare places repeat the first points. */
static cw_status add_columns(cw_pool *pool, const cw_convex *piece, cw_hull_row *row) {
    const int given = piece->block_count * BLOCK_POINTS;
    float *x;
    if (given > CW_MAX_COLUMN_POINTS)
        return CW_UNAVAILABLE;
    row->kind = CW_HULL_COLUMNS;
    row->count = (given + CW_COLUMN_MULTIPLE - 1) / CW_COLUMN_MULTIPLE * CW_COLUMN_MULTIPLE;
    CW_TRY(add_floats(pool, 3 * row->count, row, &x));
    for (int i = 0; i < row->count; i += BLOCK_POINTS) {
        const cw_point_block *block = &piece->blocks[i % given / BLOCK_POINTS];
        memcpy(x + i, block->x, sizeof block->x);
        memcpy(x + row->count + i, block->y, sizeof block->y);
        memcpy(x + (size_t)2 * row->count + i, block->z, sizeof block->z);
    }
    scale_columns(x, row);
    return CW_OK;
}

static cw_status add_triangle(cw_pool *pool, const cw_convex *piece, cw_hull_row *row) {
    float *corners;
    row->kind = CW_HULL_POINTS;
    row->count = 3;
    CW_TRY(add_floats(pool, 3 * POINT_FLOATS, row, &corners));
    for (size_t k = 0; k < 3; k++)
        cw_store(corners + k * POINT_FLOATS, piece->corners[k]);
    return CW_OK;
}

/* The pieces that their bounding box describes. */
static const int inscribed_kinds[] = {[CW_CORE_BOX] = CW_HULL_BOX,
                                      [CW_CORE_NODE] = CW_HULL_BOX,
                                      [CW_CORE_CYLINDER] = CW_HULL_CYLINDER,
                                      [CW_CORE_CONE] = CW_HULL_CONE,
                                      [CW_CORE_ELLIPSOID] = CW_HULL_ELLIPSOID};

/* Fills all of the row but its children. */
static cw_status describe_piece(const tree *from, const cw_convex *piece, cw_hull_row *row) {
    *row = (cw_hull_row){.radius = (float)piece->radius,
                         .pad = (float)piece->pad,
                         .is_exact = !piece->is_divisible,
                         .solid = from->solid};
    cw_store(row->low, piece->centre);
    cw_store(row->high, piece->centre);
    switch (piece->core) {
    case CW_CORE_POINTS:
        return add_columns(from->pool, piece, row);
    case CW_CORE_TRIANGLE:
        return add_triangle(from->pool, piece, row);
    case CW_CORE_RUN:
        row->kind = CW_HULL_POINTS;
        row->points = from->points_offset + POINT_FLOATS * (int)(piece->run - from->points);
        row->count = piece->run_count;
        return CW_OK;
    case CW_CORE_BOX:
    case CW_CORE_NODE:
    case CW_CORE_CYLINDER:
    case CW_CORE_CONE:
    case CW_CORE_ELLIPSOID:
        row->kind = inscribed_kinds[piece->core];
        cw_store(row->low, cw_sub(piece->centre, piece->half));
        cw_store(row->high, cw_add(piece->centre, piece->half));
        return CW_OK;
    }
    return CW_UNAVAILABLE;
}

/* Fills the row at `index`, and adds rows for all the pieces below it. */
static cw_status add_subtree(const tree *from, const cw_convex *piece, int index) {
    cw_hull_row row;
    CW_TRY(describe_piece(from, piece, &row));
    if (piece->is_divisible) {
        cw_convex room[2];
        const cw_convex *children = cw_children_of(piece, room);
        CW_TRY(add_rows(from->pool, 2, &row.children[0]));
        row.children[1] = row.children[0] + 1;
        for (int side = 0; side < 2; side++)
            CW_TRY(add_subtree(from, &children[side], row.children[side]));
    }
    store_row(from->pool, index, &row);
    return CW_OK;
}

cw_status cw_add_hull_tree(cw_pool *pool, const cw_convex *piece, int *root) {
    CW_TRY(add_rows(pool, 1, root));
    return add_subtree(&(tree){pool}, piece, *root);
}

static cw_status add_inner_node(const tree *from, const cw_bvh *bvh, int node, int root) {
    cw_convex piece = cw_bvh_piece(bvh, node, COLUMN_HALF_HEIGHT_M);
    if (piece.core == CW_CORE_RUN && piece.run_count > MAX_SCANNED_POINTS) {
        const cw_bounds bounds = cw_node_bounds(&bvh->nodes.at[node]);
        piece.core = CW_CORE_NODE;
        piece.pad = 0;
        piece.half = cw_half(&bounds);
    }
    cw_hull_row row;
    CW_TRY(describe_piece(from, &piece, &row));
    row.children[0] = root + node + 1;
    row.children[1] = root + bvh->nodes.at[node + 1].skip;
    store_row(from->pool, root + node, &row);
    return CW_OK;
}

/* Node n of the BVH takes the row root + n, since the spheres may report any node. */
static cw_status add_bvh(cw_pool *pool, int solid, const cw_bvh *bvh, int root) {
    tree from = {pool, solid, bvh->points.at};
    CW_TRY(cw_append_to_pool(pool, bvh->points.at, (size_t)bvh->points.count * sizeof(cw_point), &from.points_offset));
    from.points_offset /= sizeof(float);
    for (int node = 0; node < bvh->nodes.count; node = cw_is_leaf(bvh, node) ? bvh->nodes.at[node].skip : node + 1) {
        if (!cw_is_leaf(bvh, node)) {
            CW_TRY(add_inner_node(&from, bvh, node, root));
            continue;
        }
        const cw_convex leaf = cw_bvh_piece(bvh, node, COLUMN_HALF_HEIGHT_M);
        CW_TRY(add_subtree(&from, &leaf, root + node));
    }
    return CW_OK;
}

cw_status cw_add_world_hulls(cw_pool *pool, const cw_scene *scene, int *first) {
    CW_TRY(add_rows(pool, (size_t)scene->first_bvh + (size_t)scene->bvh_node_count, first));
    for (int solid = 0; solid < scene->solids.rows.count; solid++) {
        const int piece = scene->solids.rows.at[solid].piece;
        if (solid < scene->first_bvh)
            CW_TRY(add_subtree(&(tree){pool, solid}, &scene->pieces[piece].convex, *first + piece));
        else
            CW_TRY(add_bvh(pool, solid, scene->world->shapes.at[scene->pieces[solid].shape].bvh, *first + piece));
    }
    return CW_OK;
}
