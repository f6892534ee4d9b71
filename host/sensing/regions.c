/* Places regions around the robot, and counts the occupied cells that each sweeps along an edge. A summed-area table
 * makes each count take constant time. A region is a cube a few cells wide that moves with a body, and a shell is one
 * layer of regions around the robot. A body is a set of links that move as one. A view is one noisy grid, prepared for
 * the robot to observe. */
#include "sensing/regions.h"

/* These bound memory and time: the cells in the table, the poses along an edge, and the lattice points across a
 * body. */
#define MAX_CELLS (1 << 30)
enum { MAX_STEPS = 8192 };
enum { MAX_ACROSS = 160 };

/* Cell indices are clamped so that sums of them fit in an int. FAR_CELL lies beyond all of them. */
#define MAX_CELL_INDEX 1e8
#define FAR_CELL (-(1 << 29))

/* The table extends beyond the robot's reach by this many times the distance that a region can see. */
enum { REACH_PADDING = 4 };

/* The distance between regions, in region sides. Closer regions miss fewer obstacles, and take longer to observe. */
#define LATTICE_SPACING 0.6

/* A lattice point joins a shell if it is within this many spacings inside or outside it. A wider band leaves fewer
 * gaps, and makes more regions. */
#define BAND_INSIDE 0.35
#define BAND_OUTSIDE 0.72

/* This avoids dividing by zero for a point at a sphere's centre. */
#define MIN_DIVISOR_M 1e-9

/* The expected log-likelihood ratio, in nats, of a region that lies wholly in an obstacle. It sets the regions' size.
 * At these values, a region with a third of its cells in an obstacle stands out from thousands that see only noise.
 * Higher values make regions larger, which blurs small obstacles. */
enum { EVIDENCE_2D = 44 };
enum { EVIDENCE_3D = 100 };

/* A region's side in cells. The upper limits keep its count of cells within a byte. */
enum { MIN_SIDE = 3 };
enum { MAX_SIDE_2D = 15 };
enum { MAX_SIDE_3D = 6 };

/* The most that the robot moves between poses, in region sides. Shorter steps follow curves better, more slowly. */
#define STEP_LENGTH 0.5

/* How far each shell's region centres lie outside the robot's surface, in region sides. */
static const double shell_offsets[CW_SHELLS] = {0.5, 0.2, -0.1};

typedef struct cell {
    int at[3];
} cell;

static int axes_of(const cw_grid_view *view) { return view->shape->bvh->has_columns ? 2 : 3; }

static size_t index_of(const cw_grid_view *view, int x, int y, int z) {
    return (size_t)x + ((size_t)view->size[0] + 1) * ((size_t)y + ((size_t)view->size[1] + 1) * (size_t)z);
}

static int clamp_cell(const cw_grid_view *view, int axis, int at) {
    if (at < 0)
        return 0;
    return at > view->size[axis] ? view->size[axis] : at;
}

/* The view's cell whose low corner is nearest to the point. */
static inline cell corner_near(const cw_grid_view *view, cw_vec3 point) {
    cell c = {{0}};
    for (int k = 0; k < axes_of(view); k++)
        c.at[k] = (int)cw_round(
            cw_clamp(point.at[k] / view->shape->bvh->cell_m - view->low[k], -MAX_CELL_INDEX, MAX_CELL_INDEX));
    return c;
}

static void mark_box(cw_grid_view *view, const cw_bvh_row *leaf) {
    cell low = corner_near(view, cw_vec_of(leaf->low));
    cell high = corner_near(view, cw_vec_of(leaf->high));
    if (axes_of(view) == 2)
        high.at[2]++; /* A flat map is one layer of cells. */
    for (int k = 0; k < 3; k++) {
        low.at[k] = clamp_cell(view, k, low.at[k]);
        high.at[k] = clamp_cell(view, k, high.at[k]);
    }
    for (int z = low.at[2]; z < high.at[2]; z++)
        for (int y = low.at[1]; y < high.at[1]; y++)
            memset(view->sums + index_of(view, low.at[0] + 1, y + 1, z + 1), 1, (size_t)(high.at[0] - low.at[0]));
}

/* Builds the summed-area table of the part of the grid within the robot's reach. */
static cw_status sum_cells(cw_grid_view *view, cw_error *error) {
    const cw_bvh *bvh = view->shape->bvh;
    const cw_vec3 origin = cw_unapply(&view->shape->pose, cw_vec(0, 0, 0));
    const cw_bounds reach =
        cw_inflate((cw_bounds){origin, origin}, view->arm->extent_m + REACH_PADDING * cw_view_reach_m(view));
    double count = 1;
    view->size[2] = 1;
    for (int k = 0; k < axes_of(view); k++) {
        const double low = round(cw_max(bvh->known.low.at[k], reach.low.at[k]) / bvh->cell_m);
        const double size = cw_max(round(cw_min(bvh->known.high.at[k], reach.high.at[k]) / bvh->cell_m) - low, 0);
        count *= size + 1;
        if (count > MAX_CELLS)
            return CW_REFUSE(error, "with a cell error, at most %d of a map's cells may lie within the robot's reach",
                             MAX_CELLS);
        view->low[k] = size > 0 ? (int)low : 0;
        view->size[k] = (int)size;
    }
    const size_t total = index_of(view, 0, 0, view->size[2] + 1);
    CW_ALLOCATE(view->arena, view->sums, total);
    for (int n = 0; n < bvh->nodes.count; n++)
        if (cw_is_leaf(bvh, n))
            mark_box(view, &bvh->nodes.at[n]);
    for (int k = 0; k < 3; k++) {
        cell unit = {{0}};
        unit.at[k] = 1;
        const size_t stride = index_of(view, unit.at[0], unit.at[1], unit.at[2]);
        const size_t span = stride * ((size_t)view->size[k] + 1);
        for (unsigned char *block = view->sums; block < view->sums + total; block += span)
            for (size_t i = stride; i < span; i++)
                block[i] += block[i - stride];
    }
    return CW_OK;
}

/* Counts the cells from `low` up to, but not including, `high`. Cells outside the map count only if the map treats
 * them as blocked. */
static inline cw_observation count_cells(const cw_grid_view *view, cell low, cell high) {
    int whole = 1;
    int inside = 1;
    for (int k = 0; k < 3; k++) {
        if (high.at[k] <= low.at[k])
            return (cw_observation){0, 0};
        whole *= high.at[k] - low.at[k];
        low.at[k] = clamp_cell(view, k, low.at[k]);
        high.at[k] = clamp_cell(view, k, high.at[k]);
        inside *= high.at[k] - low.at[k];
    }
    const int outside = view->shape->bvh->is_blocked_outside ? whole - inside : 0;
    const unsigned char *s = view->sums + index_of(view, low.at[0], low.at[1], low.at[2]);
    const size_t x = (size_t)(high.at[0] - low.at[0]);
    const size_t y = index_of(view, 0, high.at[1] - low.at[1], 0);
    const size_t z = index_of(view, 0, 0, high.at[2] - low.at[2]);
    const int occupied = s[x + y + z] - s[y + z] - s[x + z] - s[x + y] + s[x] + s[y] + s[z] - s[0];
    return (cw_observation){(unsigned char)(inside + outside), (unsigned char)(occupied + outside)};
}

/* Returns the body's sphere whose surface is nearest to the point, among the links that are checked, or NULL if none
 * is. A link is checked if checked[link * pitch] is set. */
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

/* Places a body's regions by projecting onto each shell the points of a lattice that lie near it. Neighbouring
 * regions overlap. */
static cw_status add_regions(cw_grid_view *view, int body, double margin_m, const unsigned char *checked, int pitch) {
    const cw_body_row *row = &view->arm->body_rows.at[body];
    const double side_m = view->side * view->shape->bvh->cell_m;
    const double radius = row->radius + margin_m + side_m;
    const double spacing = cw_max(LATTICE_SPACING * side_m, 2 * radius / MAX_ACROSS);
    const int half = (int)(radius / spacing);
    const int across = 2 * half + 1;
    for (int i = 0; i < across * across * across; i++) {
        const int x = i % across;
        const int y = i / across % across;
        const int z = i / across / across;
        const cw_vec3 point = cw_add_scaled(cw_vec_of(row->centre), cw_vec(x - half, y - half, z - half), spacing);
        double distance;
        const cw_sphere_row *sphere = nearest_sphere(view->arm, body, checked, pitch, point, &distance);
        for (int shell = 0; shell < CW_SHELLS && sphere; shell++) {
            const double offset = margin_m + shell_offsets[shell] * side_m;
            if (distance < offset - BAND_INSIDE * spacing || distance > offset + BAND_OUTSIDE * spacing)
                continue;
            const double share = cw_max(sphere->outer + offset, 0) / cw_max(sphere->outer + distance, MIN_DIVISOR_M);
            CW_PUSH(view->arena, view->shells[shell],
                    (cw_region){body, cw_add_scaled(cw_vec_of(sphere->centre), cw_sub(point, cw_vec_of(sphere->centre)),
                                                    share)});
        }
    }
    return CW_OK;
}

/* cell_error is the probability that a cell is wrong. */
cw_status cw_open_grid_view(cw_grid_view *view, double cell_error, double margin_m, const unsigned char *checked,
                            int pitch, cw_error *error) {
    /* The expected log-likelihood ratio of one cell in an obstacle. */
    const double evidence = (1 - 2 * cell_error) * log((1 - cell_error) / cell_error);
    view->side = (int)round(axes_of(view) == 2 ? cw_clamp(sqrt(EVIDENCE_2D / evidence), MIN_SIDE, MAX_SIDE_2D)
                                               : cw_clamp(cbrt(EVIDENCE_3D / evidence), MIN_SIDE, MAX_SIDE_3D));
    CW_TRY(sum_cells(view, error));
    for (int body = 1; body < view->arm->bodies.count; body++)
        CW_TRY(add_regions(view, body, margin_m, checked, pitch));
    return CW_OK;
}

cw_status cw_view_edge(cw_grid_view *view, const double *from, const double *to) {
    const cw_arm *arm = view->arm;
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    view->steps =
        1 + (int)cw_min(ceil(cw_most_travel(arm, &motion) / (STEP_LENGTH * view->side * view->shape->bvh->cell_m)),
                        MAX_STEPS);
    CW_RESERVE(view->arena, view->poses, (size_t)view->steps * arm->bodies.count);
    CW_RESERVE(view->arena, view->seen, view->steps);
    for (int step = 0; step < view->steps; step++) {
        cw_pose bodies[CW_MAX_BODIES];
        cw_body_poses(arm, &motion, step / cw_max(view->steps - 1, 1), bodies);
        for (int b = 1; b < arm->bodies.count; b++)
            view->poses.at[(size_t)b * view->steps + step] = cw_relative(&view->shape->pose, &bodies[b]);
    }
    return CW_OK;
}

/* Whether a point in the grid's frame lies at least inset_m inside a sensed box. For a flat map the height is ignored.
 * In a sensed box the data is known to be true. */
static bool is_sensed(const cw_grid_view *view, cw_vec3 point, double inset_m) {
    for (int b = 0; b < view->sensed->count; b++) {
        const cw_bounds box = cw_inflate(view->sensed->at[b], -inset_m);
        if (axes_of(view) == 2)
            point.z = cw_unapply(&view->shape->pose, cw_centre(&box)).z;
        if (cw_holds(&box, cw_apply(&view->shape->pose, point)))
            return true;
    }
    return false;
}

void cw_observe(cw_grid_view *view, const cw_region *region) {
    const double half_m = 0.5 * view->side * view->shape->bvh->cell_m;
    const int sides[] = {view->side, view->side, axes_of(view) == 2 ? 1 : view->side};
    cell last = {{FAR_CELL, 0, 0}};
    view->seen.count = 0;
    for (int step = 0; step < view->steps; step++) {
        const cw_vec3 centre = cw_apply(&view->poses.at[(size_t)region->body * view->steps + step], region->centre);
        const cell low = corner_near(view, cw_sub(centre, cw_vec(half_m, half_m, half_m)));
        cell high, shared_low, shared_high;
        int moved = 0;
        for (int k = 0; k < 3; k++) {
            const int lower = low.at[k] < last.at[k] ? low.at[k] : last.at[k];
            const int upper = low.at[k] + last.at[k] - lower;
            high.at[k] = low.at[k] + sides[k];
            shared_low.at[k] = upper;
            shared_high.at[k] = lower + sides[k];
            moved = upper - lower > moved ? upper - lower : moved;
        }
        /* Observe once the region has moved by half its side, and at the end of the edge. */
        if (moved < (step + 1 < view->steps ? view->side / 2 : 1) || is_sensed(view, centre, half_m))
            continue;
        const cw_observation all = count_cells(view, low, high);
        const cw_observation old = count_cells(view, shared_low, shared_high);
        view->seen.at[view->seen.count++] = (cw_observation){all.cells - old.cells, all.occupied - old.occupied};
        last = low;
    }
}

static cw_status gather_sensed_cells(const cw_grid_view *view, cw_boxes *cells) {
    cw_bounds all = cw_empty_bounds();
    for (int b = 0; b < view->sensed->count; b++) {
        const cw_vec3 centre = cw_unapply(&view->shape->pose, cw_centre(&view->sensed->at[b]));
        cw_include_bounds(&all, cw_inflate((cw_bounds){centre, centre}, cw_norm(cw_half(&view->sensed->at[b]))));
    }
    const double cell_m = view->shape->bvh->cell_m;
    const cw_vec3 sides = cw_vec(cell_m, cell_m, axes_of(view) == 2 ? 0 : cell_m);
    const cell low = corner_near(view, all.low);
    const cell high = corner_near(view, all.high);
    for (int z = low.at[2]; z <= high.at[2]; z++)
        for (int y = low.at[1]; y <= high.at[1]; y++)
            for (int x = low.at[0]; x <= high.at[0]; x++) {
                const cw_vec3 corner = cw_scale(cw_vec(x + view->low[0], y + view->low[1], z + view->low[2]), cell_m);
                if (count_cells(view, (cell){{x, y, z}}, (cell){{x + 1, y + 1, z + 1}}).occupied &&
                    is_sensed(view, cw_add_scaled(corner, sides, 0.5), 0))
                    CW_PUSH(view->arena, *cells, (cw_bounds){corner, cw_add(corner, sides)});
            }
    return CW_OK;
}

cw_status cw_sensed_cells(const cw_grid_view *view, cw_bvh *bvh) {
    cw_boxes cells = {0};
    *bvh = (cw_bvh){.cell_m = view->shape->bvh->cell_m, .has_columns = view->shape->bvh->has_columns};
    if (view->sensed->count > 0)
        CW_TRY(gather_sensed_cells(view, &cells));
    return cw_bvh_of_boxes(view->arena, cells.at, cells.count, bvh);
}
