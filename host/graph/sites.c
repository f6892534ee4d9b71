/* Groups the nodes that a planner has tried to extend into bubbles, which are spheres in joint space. Such a node is
 * called a growth site. */
#include "graph/sites.h"

/* The search radius is multiplied by the factor and increased by the padding, so that the index's rounding cannot hide
 * a bubble. */
#define RADIUS_FACTOR 1.001
#define RADIUS_PADDING 1e-5

enum { MAX_CANDIDATES = 32 }; /* If none of this many neighbours holds the state, all bubbles are scanned. */

void cw_sites_reset(cw_sites *sites, cw_arena *arena, const cw_space *space, double range) {
    sites->radius = CW_BUBBLE_RANGES * range;
    sites->nodes.count = sites->bubbles.count = 0;
    cw_nearest_reset(&sites->centres, arena, space, false);
}

static bool holds(const cw_sites *sites, const double *states, int bubble, const double *q) {
    const cw_space *space = sites->centres.space;
    const double *centre = states + (size_t)sites->bubbles.at[bubble].centre * space->dimension;
    return cw_shortest_length(space, centre, q) <= sites->radius;
}

/* The index works in floats and only approximates the angle between two rotations, so each neighbour is checked
 * exactly. The nearest alone is tried first, since it usually holds the state. */
int cw_find_bubble(const cw_sites *sites, const double *states, const double *q) {
    cw_neighbour near[MAX_CANDIDATES];
    for (int k = 1, tried = 0; tried < CW_COUNT(near); k = CW_COUNT(near)) {
        const int count = cw_nearest_find(&sites->centres, q, k, RADIUS_FACTOR * sites->radius + RADIUS_PADDING, near);
        for (int i = 0; i < count; i++)
            if (holds(sites, states, near[i].id, q))
                return near[i].id;
        if (count < k)
            return -1;
        tried = count;
    }
    for (int bubble = 0; bubble < sites->bubbles.count; bubble++)
        if (holds(sites, states, bubble, q))
            return bubble;
    return -1;
}

cw_status cw_open_site(cw_sites *sites, const double *states, int node, int parent) {
    cw_arena *arena = sites->centres.arena;
    while (sites->nodes.count <= node)
        CW_PUSH(arena, sites->nodes, (cw_site){.bubble = -1});
    if (sites->nodes.at[node].bubble >= 0)
        return CW_OK;

    const double *q = states + (size_t)node * sites->centres.space->dimension;
    int bubble = cw_site_of(sites, parent).bubble;
    if (bubble < 0 || !holds(sites, states, bubble, q))
        bubble = cw_find_bubble(sites, states, q);
    if (bubble < 0) {
        bubble = sites->bubbles.count;
        CW_PUSH(arena, sites->bubbles, (cw_bubble){.centre = node});
        CW_TRY(cw_nearest_add(&sites->centres, q));
    }
    sites->nodes.at[node].bubble = bubble;
    sites->bubbles.at[bubble].sites++;
    return CW_OK;
}
