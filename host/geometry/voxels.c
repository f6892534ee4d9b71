/* Voxelises a mesh, and finds its approximate medial axis with a distance transform. */
#include "geometry/voxels.h"

enum {
    MAX_CELLS = 40000, /* More resolve finer detail, but take longer. */
    BORDER = 2         /* Layers of empty cells around the mesh, so that every cell inside it has all its neighbours. */
};

#define CELLS_PER_RADIUS 100 /* The finest resolution, in cells per half diagonal of the mesh's bounding box. */
#define CELL_GROWTH 1.05     /* Multiplies the side of a cell until the grid has at most MAX_CELLS. */

/* Triangles are split until their sides are below this fraction of a cell. The cells of their corners then leave no gap
 * that the flood fill could leak through. */
#define MAX_TRIANGLE_SIDE 0.85

/* A cell is off the medial axis if the depth rises this steeply to a neighbour. A higher value keeps more cells. */
#define MEDIAL_SLOPE 0.85

typedef enum cell_kind { ENCLOSED, SURFACE, SKIN, OUTSIDE } cell_kind; /* Skin is surface that the outside touches. */

typedef struct cell {
    cell_kind kind;
    int nearest; /* The nearest SKIN cell found so far, or 0 for none, since cell 0 is always OUTSIDE. */
    double depth;
    cw_vec3 point; /* On the surface if the cell has any, else its centre. */
} cell;

typedef struct grid {
    cell *cells;
    int size[3], count;
    int steps[27]; /* The index offsets of a cell's 26 neighbours and itself. */
    cw_vec3 corner;
    double side;
} grid;

double cw_bisect(const cw_vec3 *corners, int count, cw_vec3 halves[2][4]) {
    int from = 0;
    int to = 1;
    double longest2 = 0;
    for (int i = 0; i < count; i++) {
        halves[0][i] = halves[1][i] = corners[i];
        for (int j = 0; j < i; j++)
            if (cw_distance2(corners[i], corners[j]) > longest2) {
                from = i;
                to = j;
                longest2 = cw_distance2(corners[i], corners[j]);
            }
    }
    halves[0][from] = halves[1][to] = cw_middle(corners[from], corners[to]);
    return sqrt(longest2);
}

static cw_status size_grid(cw_arena *arena, const cw_mesh *mesh, grid *voxels) {
    const cw_bounds bounds = cw_shape_bounds(&(cw_shape){.kind = CW_MESH, .mesh = mesh});
    const cw_vec3 half = cw_half(&bounds);
    voxels->side = cw_max(cw_norm(half) / CELLS_PER_RADIUS, 1e-6);
    do {
        voxels->side *= CELL_GROWTH;
        for (int k = 0; k < 3; k++) {
            voxels->size[k] =
                2 * ((int)(half.at[k] / voxels->side + 0.501) + BORDER) + 1; /* Odd, so that a cell is central. */
            voxels->corner.at[k] = cw_centre(&bounds).at[k] - voxels->side * voxels->size[k] / 2;
        }
        voxels->count = voxels->size[0] * voxels->size[1] * voxels->size[2];
    } while (voxels->count > MAX_CELLS);
    CW_ALLOCATE(arena, voxels->cells, voxels->count);
    for (int i = 0; i < voxels->count; i++) {
        const int x = i % voxels->size[0];
        const int y = i / voxels->size[0] % voxels->size[1];
        const int z = i / voxels->size[0] / voxels->size[1];
        voxels->cells[i].point = cw_add_scaled(voxels->corner, cw_vec(x + 0.5, y + 0.5, z + 0.5), voxels->side);
    }
    for (int i = 0; i < 27; i++)
        voxels->steps[i] = (i % 3 - 1) + voxels->size[0] * ((i / 3 % 3 - 1) + voxels->size[1] * (i / 9 - 1));
    return CW_OK;
}

/* Marks the cells that a triangle crosses, by splitting it until its corners are dense enough. */
static void mark_surface(grid *voxels, const cw_vec3 *corners) {
    cw_vec3 halves[2][4];
    if (cw_bisect(corners, 3, halves) > MAX_TRIANGLE_SIDE * voxels->side) {
        mark_surface(voxels, halves[0]);
        mark_surface(voxels, halves[1]);
        return;
    }
    for (int k = 0; k < 3; k++) {
        const cw_vec3 at = cw_scale(cw_sub(corners[k], voxels->corner), 1 / voxels->side);
        voxels->cells[(int)at.x + voxels->size[0] * ((int)at.y + voxels->size[1] * (int)at.z)] =
            (cell){.kind = SURFACE, .point = corners[k]};
    }
}

static cw_status flood_outside(cw_arena *arena, grid *voxels) {
    static const int faces[] = {4, 10, 12, 14, 16, 22}; /* The steps to the six face neighbours. */
    int *stack;
    int height = 1;
    CW_ALLOCATE(arena, stack, voxels->count);
    voxels->cells[0].kind = OUTSIDE;
    while (height > 0) {
        const int from = stack[--height];
        for (int f = 0; f < CW_COUNT(faces); f++) {
            const int to = from + voxels->steps[faces[f]]; /* A step off one side lands in the opposite border. */
            if (to < 0 || to >= voxels->count)
                continue;
            if (voxels->cells[to].kind == SURFACE) {
                voxels->cells[to].kind = SKIN;
                voxels->cells[to].nearest = to;
            }
            if (voxels->cells[to].kind == ENCLOSED) {
                voxels->cells[to].kind = OUTSIDE;
                stack[height++] = to;
            }
        }
    }
    return CW_OK;
}

/* The distance transform. In one sweep forward and one back, each cell tries its neighbours' nearest skin points. */
static void measure_depths(grid *voxels) {
    for (int visit = 0; visit < 2 * voxels->count; visit++) {
        const int i = visit < voxels->count ? visit : 2 * voxels->count - 1 - visit;
        cell *c = &voxels->cells[i];
        for (int n = 0; n < 27 && c->kind < SKIN; n++) {
            const int skin = voxels->cells[i + voxels->steps[n]].nearest;
            if (skin == 0 || skin == c->nearest)
                continue;
            const double depth = cw_distance(c->point, voxels->cells[skin].point);
            if (c->nearest == 0 || depth < c->depth) {
                c->nearest = skin;
                c->depth = depth;
            }
        }
    }
}

static bool is_on_medial_axis(const grid *voxels, int i) {
    const cell *c = &voxels->cells[i];
    for (int n = 0; n < 27; n++) {
        const cell *other = &voxels->cells[i + voxels->steps[n]];
        if (other->kind != OUTSIDE && other->depth > c->depth + MEDIAL_SLOPE * cw_distance(c->point, other->point))
            return false;
    }
    return true;
}

cw_status cw_voxelise_mesh(cw_arena *arena, const cw_mesh *mesh, cw_voxel_summary *summary) {
    grid voxels;
    CW_TRY(size_grid(arena, mesh, &voxels));
    for (int t = 0; t < mesh->triangle_count; t++) {
        cw_vec3 corners[3];
        cw_triangle_corners(mesh, t, corners);
        mark_surface(&voxels, corners);
    }
    CW_TRY(flood_outside(arena, &voxels));
    measure_depths(&voxels);
    *summary = (cw_voxel_summary){0};
    for (int i = 0; i < voxels.count; i++) {
        const cell *c = &voxels.cells[i];
        if (c->kind == OUTSIDE)
            continue;
        if (c->kind == ENCLOSED)
            CW_PUSH(arena, summary->interior, c->point);
        else
            CW_PUSH(arena, summary->surface, c->point);
        if (is_on_medial_axis(&voxels, i))
            CW_PUSH(arena, summary->medial_axis, (cw_medial_point){c->point, c->depth});
    }
    return CW_OK;
}
