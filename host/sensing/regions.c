#include "sensing/regions.h"

enum { MOST_CELLS = 1 << 30, MOST_STEPS = 8192, MOST_ACROSS = 160 };

/* Of the shells' centres from the robot's surface, in a region's sides. */
static const double shell_offsets[CW_SHELLS] = {0.5, 0.2, -0.1};

typedef struct cell {
    int at[3];
} cell;

static int axes_of(const cw_grid_view *v) { return v->shape->bvh->has_columns ? 2 : 3; }

static size_t index_of(const cw_grid_view *v, int x, int y, int z) {
    return (size_t)x + ((size_t)v->size[0] + 1) * ((size_t)y + ((size_t)v->size[1] + 1) * (size_t)z);
}

static int clamp_cell(const cw_grid_view *v, int axis, int at) {
    return at < 0 ? 0 : at > v->size[axis] ? v->size[axis] : at;
}

/* The view's cell whose low corner is nearest to the point. */
static inline cell corner_near(const cw_grid_view *v, cw_vec3 point) {
    cell c = {{0}};
    for (int k = 0; k < axes_of(v); k++)
        c.at[k] = (int)cw_round(cw_clamp(point.at[k] / v->shape->bvh->cell_m - v->low[k], -1e8, 1e8));
    return c;
}

static void mark_box(cw_grid_view *v, const cw_bvh_row *leaf) {
    cell low = corner_near(v, cw_vec_of(leaf->low));
    cell high = corner_near(v, cw_vec_of(leaf->high));
    high.at[2] += axes_of(v) == 2;
    for (int k = 0; k < 3; k++) {
        low.at[k] = clamp_cell(v, k, low.at[k]);
        high.at[k] = clamp_cell(v, k, high.at[k]);
    }
    for (int z = low.at[2]; z < high.at[2]; z++)
        for (int y = low.at[1]; y < high.at[1]; y++)
            memset(v->sums + index_of(v, low.at[0] + 1, y + 1, z + 1), 1, (size_t)(high.at[0] - low.at[0]));
}

static cw_status sum_cells(cw_grid_view *v, cw_error *error) {
    const cw_bvh *bvh = v->shape->bvh;
    const cw_vec3 origin = cw_unapply(&v->shape->pose, cw_vec(0, 0, 0));
    const cw_bounds reach = cw_inflate((cw_bounds){origin, origin}, v->arm->extent_m + 4 * cw_view_reach_m(v));
    double count = 1;
    v->size[2] = 1;
    for (int k = 0; k < axes_of(v); k++) {
        const double low = round(cw_max(bvh->known.low.at[k], reach.low.at[k]) / bvh->cell_m);
        const double size = cw_max(round(cw_min(bvh->known.high.at[k], reach.high.at[k]) / bvh->cell_m) - low, 0);
        if ((count *= size + 1) > MOST_CELLS)
            return CW_REFUSE(error, "with a cell error, at most %d of a map's cells may lie within the robot's reach",
                             MOST_CELLS);
        v->low[k] = size > 0 ? (int)low : 0;
        v->size[k] = (int)size;
    }
    const size_t total = index_of(v, 0, 0, v->size[2] + 1);
    CW_ALLOCATE(v->arena, v->sums, total);
    for (int n = 0; n < bvh->nodes.count; n++)
        if (cw_is_leaf(bvh, n))
            mark_box(v, &bvh->nodes.at[n]);
    for (int k = 0; k < 3; k++) {
        const size_t stride = index_of(v, k == 0, k == 1, k == 2);
        const size_t span = stride * ((size_t)v->size[k] + 1);
        for (unsigned char *block = v->sums; block < v->sums + total; block += span)
            for (size_t i = stride; i < span; i++)
                block[i] += block[i - stride];
    }
    return CW_OK;
}

/* From `low` up to `high`. Outside the map nothing is seen, unless all is blocked there. */
static inline cw_observation count_cells(const cw_grid_view *v, cell low, cell high) {
    int whole = 1;
    int inside = 1;
    for (int k = 0; k < 3; k++) {
        if (high.at[k] <= low.at[k])
            return (cw_observation){0, 0};
        whole *= high.at[k] - low.at[k];
        low.at[k] = clamp_cell(v, k, low.at[k]);
        high.at[k] = clamp_cell(v, k, high.at[k]);
        inside *= high.at[k] - low.at[k];
    }
    const int outside = v->shape->bvh->is_blocked_outside ? whole - inside : 0;
    const unsigned char *s = v->sums + index_of(v, low.at[0], low.at[1], low.at[2]);
    const size_t x = (size_t)(high.at[0] - low.at[0]);
    const size_t y = index_of(v, 0, high.at[1] - low.at[1], 0);
    const size_t z = index_of(v, 0, 0, high.at[2] - low.at[2]);
    const int occupied = s[x + y + z] - s[y + z] - s[x + z] - s[x + y] + s[x] + s[y] + s[z] - s[0];
    return (cw_observation){(unsigned char)(inside + outside), (unsigned char)(occupied + outside)};
}

/* The ball whose surface is nearest, among the body's that are checked; NULL if none is. */
static const cw_sphere_row *nearest_sphere(const cw_arm *arm, int body, const unsigned char *checked, int pitch,
                                           cw_vec3 point, double *distance) {
    const cw_sphere_row *nearest = NULL;
    *distance = INFINITY;
    for (int c = arm->body_rows.at[body].first_cluster; c < arm->body_rows.at[body].end_cluster; c++) {
        const cw_cluster_row *cluster = &arm->clusters.at[c];
        for (int b = cluster->first_sphere; b < cluster->end_sphere && checked[(size_t)cluster->link * pitch]; b++) {
            const double own = cw_distance(point, cw_vec_of(arm->spheres.at[b].centre)) - arm->spheres.at[b].outer;
            if (own < *distance) {
                *distance = own;
                nearest = &arm->spheres.at[b];
            }
        }
    }
    return nearest;
}

/* The points of a lattice that lie near a shell are moved onto it. Neighbouring regions overlap. */
static cw_status add_regions(cw_grid_view *v, int body, double margin_m, const unsigned char *checked, int pitch) {
    const cw_body_row *row = &v->arm->body_rows.at[body];
    const double side_m = v->side * v->shape->bvh->cell_m;
    const double radius = row->radius + margin_m + side_m;
    const double spacing = cw_max(0.6 * side_m, 2 * radius / MOST_ACROSS);
    const int half = (int)(radius / spacing);
    const int across = 2 * half + 1;
    for (int i = 0; i < across * across * across; i++) {
        const int x = i % across;
        const int y = i / across % across;
        const int z = i / across / across;
        const cw_vec3 point = cw_add_scaled(cw_vec_of(row->centre), cw_vec(x - half, y - half, z - half), spacing);
        double distance;
        const cw_sphere_row *sphere = nearest_sphere(v->arm, body, checked, pitch, point, &distance);
        for (int shell = 0; shell < CW_SHELLS && sphere; shell++) {
            const double offset = margin_m + shell_offsets[shell] * side_m;
            if (distance < offset - 0.35 * spacing || distance > offset + 0.72 * spacing)
                continue;
            const double share = cw_max(sphere->outer + offset, 0) / cw_max(sphere->outer + distance, 1e-9);
            CW_PUSH(v->arena, v->shells[shell],
                    (cw_region){body, cw_add_scaled(cw_vec_of(sphere->centre), cw_sub(point, cw_vec_of(sphere->centre)),
                                                    share)});
        }
    }
    return CW_OK;
}

cw_status cw_open_grid_view(cw_grid_view *v, double cell_error, double margin_m, const unsigned char *checked,
                            int pitch, cw_error *error) {
    /* A region has enough cells that a third of them in an obstacle stand out from the noise in any of thousands. */
    const double evidence = (1 - 2 * cell_error) * log((1 - cell_error) / cell_error);
    v->side = (int)round(axes_of(v) == 2 ? cw_clamp(sqrt(44 / evidence), 3, 15) : cw_clamp(cbrt(100 / evidence), 3, 6));
    CW_TRY(sum_cells(v, error));
    for (int body = 1; body < v->arm->bodies.count; body++)
        CW_TRY(add_regions(v, body, margin_m, checked, pitch));
    return CW_OK;
}

cw_status cw_view_edge(cw_grid_view *v, const double *from, const double *to) {
    const cw_arm *arm = v->arm;
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    v->steps =
        1 + (int)cw_min(ceil(cw_most_travel(arm, &motion) / (0.5 * v->side * v->shape->bvh->cell_m)), MOST_STEPS);
    CW_RESERVE(v->arena, v->poses, (size_t)v->steps * arm->bodies.count);
    CW_RESERVE(v->arena, v->seen, v->steps);
    for (int step = 0; step < v->steps; step++) {
        cw_pose bodies[CW_MAX_BODIES];
        cw_body_poses(arm, &motion, step / cw_max(v->steps - 1, 1), bodies);
        for (int b = 1; b < arm->bodies.count; b++)
            v->poses.at[(size_t)b * v->steps + step] = cw_relative(&v->shape->pose, &bodies[b]);
    }
    return CW_OK;
}

/* point: in the grid's frame. A column is sensed at any height. */
static bool is_sensed(const cw_grid_view *v, cw_vec3 point, double inset_m) {
    for (int b = 0; b < v->sensed->count; b++) {
        const cw_bounds box = cw_inflate(v->sensed->at[b], -inset_m);
        if (axes_of(v) == 2)
            point.z = cw_unapply(&v->shape->pose, cw_centre(&box)).z;
        if (cw_holds(&box, cw_apply(&v->shape->pose, point)))
            return true;
    }
    return false;
}

void cw_observe(cw_grid_view *v, const cw_region *region) {
    const double half_m = 0.5 * v->side * v->shape->bvh->cell_m;
    const int sides[] = {v->side, v->side, axes_of(v) == 2 ? 1 : v->side};
    cell last = {{-(1 << 29), 0, 0}};
    v->seen.count = 0;
    for (int step = 0; step < v->steps; step++) {
        const cw_vec3 centre = cw_apply(&v->poses.at[(size_t)region->body * v->steps + step], region->centre);
        const cell low = corner_near(v, cw_sub(centre, cw_vec(half_m, half_m, half_m)));
        cell high, shared_low, shared_high;
        int moved = 0;
        for (int k = 0; k < 3; k++) {
            const int least = low.at[k] < last.at[k] ? low.at[k] : last.at[k];
            const int most = low.at[k] + last.at[k] - least;
            high.at[k] = low.at[k] + sides[k];
            shared_low.at[k] = most;
            shared_high.at[k] = least + sides[k];
            moved = most - least > moved ? most - least : moved;
        }
        if (moved < (step + 1 < v->steps ? v->side / 2 : 1) || is_sensed(v, centre, half_m))
            continue;
        const cw_observation all = count_cells(v, low, high);
        const cw_observation old = count_cells(v, shared_low, shared_high);
        v->seen.at[v->seen.count++] = (cw_observation){all.cells - old.cells, all.occupied - old.occupied};
        last = low;
    }
}

static cw_status gather_sensed_cells(const cw_grid_view *v, cw_boxes *cells) {
    cw_bounds all = cw_empty_bounds();
    for (int b = 0; b < v->sensed->count; b++) {
        const cw_vec3 centre = cw_unapply(&v->shape->pose, cw_centre(&v->sensed->at[b]));
        cw_include_bounds(&all, cw_inflate((cw_bounds){centre, centre}, cw_norm(cw_half(&v->sensed->at[b]))));
    }
    const double cell_m = v->shape->bvh->cell_m;
    const cw_vec3 sides = cw_vec(cell_m, cell_m, axes_of(v) == 2 ? 0 : cell_m);
    const cell low = corner_near(v, all.low);
    const cell high = corner_near(v, all.high);
    for (int z = low.at[2]; z <= high.at[2]; z++)
        for (int y = low.at[1]; y <= high.at[1]; y++)
            for (int x = low.at[0]; x <= high.at[0]; x++) {
                const cw_vec3 corner = cw_scale(cw_vec(x + v->low[0], y + v->low[1], z + v->low[2]), cell_m);
                if (count_cells(v, (cell){{x, y, z}}, (cell){{x + 1, y + 1, z + 1}}).occupied &&
                    is_sensed(v, cw_add_scaled(corner, sides, 0.5), 0))
                    CW_PUSH(v->arena, *cells, (cw_bounds){corner, cw_add(corner, sides)});
            }
    return CW_OK;
}

cw_status cw_sensed_cells(const cw_grid_view *v, cw_bvh *bvh) {
    cw_boxes cells = {0};
    *bvh = (cw_bvh){.cell_m = v->shape->bvh->cell_m, .has_columns = v->shape->bvh->has_columns};
    if (v->sensed->count > 0)
        CW_TRY(gather_sensed_cells(v, &cells));
    return cw_bvh_of_boxes(v->arena, cells.at, cells.count, bvh);
}
