/* Spreads a wavefront through a lattice over the world (Barraquand and Latombe, 1991). Their wave runs first along the
 * skeleton of the free space, so that descent keeps away from obstacles. Ours does that by slowing near them. The wave
 * guides one control point: a point of a link, around which the link holds a sphere of radius_m. */
#include "plan/tree/wavefront.h"
#include "collide/solid_distance.h"

enum {
    MAX_VERTICES = 32768, /* More resolve narrower passages, but delay the search. */
    NEAR_COST = 4,        /* Added to the cost of 1 beside an obstacle. More keeps further off, by longer detours. */
    /* The wave passes through obstacles too, as a last resort, since a coarse lattice may close a real passage. */
    BLOCKED_COST = 1023,
    CORNERS = 8 /* Of a cell. */
};

#define HALF_DIAGONAL 0.87 /* Half a cell's diagonal, in lattice spacings. Every position is this near to a vertex. */

/* A vertex is blocked up to the first clearance, and costs 1 from the second. */
typedef struct cost_scale {
    double blocked_m, open_m;
} cost_scale;

/* Of two neighbouring vertices on either side of a surface, one is within half a spacing of it, so no wall leaks. A
 * vertex is also blocked if the point's sphere fits nowhere near it. */
static cost_scale scale_for(const cw_search *search, const cw_control_point *point, double spacing_m) {
    const double radius_m = point->radius_m + search->options.check.margin_m;
    const double blocked_m = cw_max(spacing_m / 2, radius_m - HALF_DIAGONAL * spacing_m);
    return (cost_scale){blocked_m, radius_m + point->radius_m + spacing_m};
}

static uint16_t cost_at(cost_scale scale, double clearance_m) {
    if (clearance_m <= scale.blocked_m)
        return BLOCKED_COST;
    const double nearness = cw_max(scale.open_m - clearance_m, 0) / (scale.open_m - scale.blocked_m);
    return (uint16_t)(1 + cw_round(NEAR_COST * nearness));
}

/* Raises the costs of the vertices near the solid at one leaf of the world's AABB tree. */
static cw_status add_obstacle(const cw_search *search, const cw_node_row *leaf, cost_scale scale,
                              cw_wavefront *wavefront) {
    const cw_scene *scene = search->checker.scene;
    const cw_lattice *lattice = &wavefront->lattice;
    const cw_solid_row *solid = &scene->solids.rows.at[leaf->solid];
    const cw_pose solid_from_world = cw_solid_from_reference(solid);
    const cw_vec3 half = cw_add(cw_vec_of(leaf->size), cw_vec(scale.open_m, scale.open_m, scale.open_m));
    const cw_vec3 first = cw_lattice_coordinates(lattice, cw_sub(cw_vec_of(leaf->centre), half));
    const cw_vec3 last = cw_lattice_coordinates(lattice, cw_add(cw_vec_of(leaf->centre), half));
    for (int z = (int)ceil(first.z); z <= (int)last.z; z++) {
        for (int y = (int)ceil(first.y); y <= (int)last.y; y++) {
            if (solid->kind == CW_SOLID_BVH)
                CW_TRY(cw_interruption(search));
            for (int x = (int)ceil(first.x); x <= (int)last.x; x++) {
                const cw_vec3 vertex = cw_add_scaled(lattice->low_m, cw_vec(x, y, z), lattice->spacing_m);
                const cw_vec3 offset =
                    cw_offset_from_solid(scene, solid, cw_apply(&solid_from_world, vertex), scale.open_m);
                const uint16_t cost = cost_at(scale, cw_norm(offset));
                uint16_t *kept = &wavefront->costs[cw_vertex_index(lattice, x, y, z)];
                *kept = cost > *kept ? cost : *kept;
            }
        }
    }
    return cw_interruption(search);
}

static cw_status set_costs(const cw_search *search, const cw_control_point *point, cw_wavefront *wavefront) {
    const cw_scene *scene = search->checker.scene;
    const cost_scale scale = scale_for(search, point, wavefront->lattice.spacing_m);
    const unsigned char *is_checked = scene->tables.checked + (size_t)point->link * scene->tables.count.owners;
    for (int v = 0; v < cw_vertex_count(&wavefront->lattice); v++)
        wavefront->costs[v] = 1;
    for (int n = 0; n < scene->solids.nodes.count; n++) {
        const cw_node_row *node = &scene->solids.nodes.at[n];
        if (node->solid >= 0 && is_checked[scene->solids.rows.at[node->solid].owner])
            CW_TRY(add_obstacle(search, node, scale, wavefront));
    }
    return CW_OK;
}

/* The corners of the cell around a position, with their weights for trilinear interpolation. */
typedef struct cell {
    int vertices[CORNERS];
    double weights[CORNERS];
} cell;

/* Blocked corners get no weight, unless all are blocked, since their arrivals would swamp the others'. */
static cell cell_around(const cw_wavefront *wavefront, cw_vec3 position_m) {
    const cw_lattice *lattice = &wavefront->lattice;
    const cw_vec3 coordinates = cw_lattice_coordinates(lattice, position_m);
    cell found;
    double open_weight = 0;
    for (int corner = 0; corner < CORNERS; corner++) {
        int at[3];
        found.weights[corner] = 1;
        for (int k = 0; k < 3; k++) {
            const int below = (int)coordinates.at[k];
            const double beyond = coordinates.at[k] - below;
            const bool is_upper = corner >> k & 1;
            at[k] = below + (is_upper && beyond > 0);
            found.weights[corner] *= is_upper ? beyond : 1 - beyond;
        }
        found.vertices[corner] = cw_vertex_index(lattice, at[0], at[1], at[2]);
        if (wavefront->costs[found.vertices[corner]] != BLOCKED_COST)
            open_weight += found.weights[corner];
    }
    for (int corner = 0; corner < CORNERS && open_weight > 0; corner++)
        found.weights[corner] =
            wavefront->costs[found.vertices[corner]] == BLOCKED_COST ? 0 : found.weights[corner] / open_weight;
    return found;
}

/* Dial's queue: a ring with a list of vertices for each arrival time that is still ahead. */
typedef struct bucket_queue {
    int firsts[BLOCKED_COST + 1]; /* -1 ends a list. */
    int *next;                    /* [vertices] */
    int count;
} bucket_queue;

/* A vertex costs the same from every side, so the first arrival that reaches it is the least. */
static void reach(cw_wavefront *wavefront, bucket_queue *queue, int vertex, int arrival) {
    if (wavefront->arrivals[vertex] >= 0)
        return;
    int *first = &queue->firsts[arrival % CW_COUNT(queue->firsts)];
    wavefront->arrivals[vertex] = arrival;
    queue->next[vertex] = *first;
    *first = vertex;
    queue->count++;
}

static void reach_neighbours(cw_wavefront *wavefront, bucket_queue *queue, int vertex) {
    const int now = wavefront->arrivals[vertex];
    int stride = 1;
    for (int k = 0; k < 3; k++) {
        const int count = wavefront->lattice.counts[k];
        const int at = vertex / stride % count;
        if (at > 0)
            reach(wavefront, queue, vertex - stride, now + wavefront->costs[vertex - stride]);
        if (at + 1 < count)
            reach(wavefront, queue, vertex + stride, now + wavefront->costs[vertex + stride]);
        stride *= count;
    }
}

cw_status cw_spread_wavefront(const cw_search *search, cw_arena *arena, const cw_control_point *point,
                              const cw_bounds *bounds, cw_vec3 goal_world_m, cw_wavefront *wavefront) {
    wavefront->lattice = cw_lattice_over(bounds, point->radius_m / 2, MAX_VERTICES);
    const int vertices = cw_vertex_count(&wavefront->lattice);
    bucket_queue queue = {0};
    CW_ALLOCATE(arena, wavefront->costs, vertices);
    CW_ALLOCATE(arena, wavefront->arrivals, vertices);
    CW_ALLOCATE(arena, queue.next, vertices);
    CW_TRY(set_costs(search, point, wavefront));
    memset(wavefront->arrivals, -1, (size_t)vertices * sizeof *wavefront->arrivals);
    memset(queue.firsts, -1, sizeof queue.firsts);
    const cell source = cell_around(wavefront, goal_world_m);
    for (int corner = 0; corner < CORNERS; corner++)
        if (source.weights[corner] > 0)
            reach(wavefront, &queue, source.vertices[corner], 0);
    for (int now = 0; queue.count > 0; now++) {
        int *first = &queue.firsts[now % CW_COUNT(queue.firsts)];
        for (; *first >= 0; queue.count--) {
            const int vertex = *first;
            *first = queue.next[vertex];
            reach_neighbours(wavefront, &queue, vertex);
        }
    }
    return CW_OK;
}

double cw_wavefront_distance(const cw_wavefront *wavefront, cw_vec3 position_world_m) {
    const cell around = cell_around(wavefront, position_world_m);
    double arrival = 0;
    for (int corner = 0; corner < CORNERS; corner++)
        arrival += around.weights[corner] * wavefront->arrivals[around.vertices[corner]];
    return arrival * wavefront->lattice.spacing_m;
}
