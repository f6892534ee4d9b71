#include "geometry/voxels.h"

enum { MAX_CELLS = 40000, BORDER = 2 };
typedef enum cell_kind { ENCLOSED, SURFACE, SKIN, OUTSIDE } cell_kind; /* Skin is surface that the outside touches. */

typedef struct cell {
    cell_kind kind;
    int nearest; /* The nearest skin cell found so far; 0, which is outside, for none. */
    double depth;
    cw_vec3 point; /* On the surface if the cell has any, else its centre. */
} cell;

typedef struct grid {
    cell *cells;
    int size[3], count;
    int steps[27]; /* To a cell's neighbours and itself. */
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
            if (cw_distance2(corners[i], corners[j]) > longest2)
                longest2 = cw_distance2(corners[from = i], corners[to = j]);
    }
    halves[0][from] = halves[1][to] = cw_middle(corners[from], corners[to]);
    return sqrt(longest2);
}

static cw_status lay_out(cw_arena *arena, const cw_mesh *mesh, grid *g) {
    const cw_bounds bounds = cw_shape_bounds(&(cw_shape){.kind = CW_MESH, .mesh = mesh});
    const cw_vec3 half = cw_half(&bounds);
    g->side = cw_max(cw_norm(half) / 100, 1e-6);
    do {
        g->side *= 1.05;
        for (int k = 0; k < 3; k++) {
            g->size[k] = 2 * ((int)(half.at[k] / g->side + 0.501) + BORDER) + 1; /* Odd, so that a cell is central. */
            g->corner.at[k] = cw_centre(&bounds).at[k] - g->side * g->size[k] / 2;
        }
        g->count = g->size[0] * g->size[1] * g->size[2];
    } while (g->count > MAX_CELLS);
    CW_ALLOCATE(arena, g->cells, g->count);
    for (int i = 0; i < g->count; i++) {
        const int x = i % g->size[0];
        const int y = i / g->size[0] % g->size[1];
        const int z = i / g->size[0] / g->size[1];
        g->cells[i].point = cw_add_scaled(g->corner, cw_vec(x + 0.5, y + 0.5, z + 0.5), g->side);
    }
    for (int i = 0; i < 27; i++)
        g->steps[i] = (i % 3 - 1) + g->size[0] * ((i / 3 % 3 - 1) + g->size[1] * (i / 9 - 1));
    return CW_OK;
}

/* With sides under 0.85 of a cell, no step between two cells' centres crosses the surface unmarked. */
static void mark_surface(grid *g, const cw_vec3 *corners) {
    cw_vec3 halves[2][4];
    if (cw_bisect(corners, 3, halves) > 0.85 * g->side) {
        mark_surface(g, halves[0]);
        mark_surface(g, halves[1]);
        return;
    }
    for (int k = 0; k < 3; k++) {
        const cw_vec3 at = cw_scale(cw_sub(corners[k], g->corner), 1 / g->side);
        g->cells[(int)at.x + g->size[0] * ((int)at.y + g->size[1] * (int)at.z)] =
            (cell){.kind = SURFACE, .point = corners[k]};
    }
}

static cw_status flood_outside(cw_arena *arena, grid *g) {
    static const int faces[] = {4, 10, 12, 14, 16, 22};
    int *stack;
    int height = 1;
    CW_ALLOCATE(arena, stack, g->count);
    g->cells[0].kind = OUTSIDE;
    while (height > 0) {
        const int from = stack[--height];
        for (int f = 0; f < CW_COUNT(faces); f++) {
            const int to = from + g->steps[faces[f]]; /* A step off one side lands in the opposite border. */
            if (to < 0 || to >= g->count)
                continue;
            if (g->cells[to].kind == SURFACE) {
                g->cells[to].kind = SKIN;
                g->cells[to].nearest = to;
            }
            if (g->cells[to].kind == ENCLOSED)
                g->cells[stack[height++] = to].kind = OUTSIDE;
        }
    }
    return CW_OK;
}

/* Each cell tries its neighbours' nearest skin points, in a sweep each way. */
static void measure_depths(grid *g) {
    for (int visit = 0; visit < 2 * g->count; visit++) {
        const int i = visit < g->count ? visit : 2 * g->count - 1 - visit;
        cell *c = &g->cells[i];
        for (int n = 0; n < 27 && c->kind < SKIN; n++) {
            const int skin = g->cells[i + g->steps[n]].nearest;
            if (skin == 0 || skin == c->nearest)
                continue;
            const double depth = cw_distance(c->point, g->cells[skin].point);
            if (c->nearest == 0 || depth < c->depth) {
                c->nearest = skin;
                c->depth = depth;
            }
        }
    }
}

static bool is_on_ridge(const grid *g, int i) {
    const cell *c = &g->cells[i];
    for (int n = 0; n < 27; n++) {
        const cell *other = &g->cells[i + g->steps[n]];
        if (other->kind != OUTSIDE && other->depth > c->depth + 0.85 * cw_distance(c->point, other->point))
            return false;
    }
    return true;
}

cw_status cw_voxelise_mesh(cw_arena *arena, const cw_mesh *mesh, cw_voxel_summary *sketch) {
    grid g;
    CW_TRY(lay_out(arena, mesh, &g));
    for (int t = 0; t < mesh->triangle_count; t++) {
        cw_vec3 corners[3];
        cw_triangle_corners(mesh, t, corners);
        mark_surface(&g, corners);
    }
    CW_TRY(flood_outside(arena, &g));
    measure_depths(&g);
    *sketch = (cw_voxel_summary){0};
    for (int i = 0; i < g.count; i++) {
        const cell *c = &g.cells[i];
        if (c->kind == OUTSIDE)
            continue;
        if (c->kind == ENCLOSED)
            CW_PUSH(arena, sketch->interior, c->point);
        else
            CW_PUSH(arena, sketch->surface, c->point);
        if (is_on_ridge(&g, i))
            CW_PUSH(arena, sketch->medial_axis, (cw_medial_point){c->point, c->depth});
    }
    return CW_OK;
}
