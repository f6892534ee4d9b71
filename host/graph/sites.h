/* Growth sites, which are the nodes that a planner has tried to grow from, and the bubbles, or spheres in joint space,
 * that group them (Morales, Pearce and Amato, 2007, section III.C). */
#ifndef CW_GRAPH_SITES_H
#define CW_GRAPH_SITES_H

#include "graph/nearest.h"

#define CW_BUBBLE_RANGES 1.15 /* A bubble's radius, as a multiple of the planner's longest step. */

typedef struct cw_attempt_counts {
    int64_t attempts, successes;
} cw_attempt_counts;

typedef struct cw_site {
    cw_attempt_counts tally;
    int bubble; /* -1 for a node that has not been tried. */
} cw_site;

typedef struct cw_bubble {
    cw_attempt_counts tally;
    int centre, sites; /* The node at its centre, and how many sites it holds. */
} cw_bubble;

typedef struct cw_sites {
    double radius;
    CW_LIST(cw_site) nodes; /* Indexed by node, up to the last one that was tried. */
    CW_LIST(cw_bubble) bubbles;
    cw_nearest centres;
} cw_sites;

/* Empties the sites and keeps their memory. The struct must be all zero before the first call. `range` is the planner's
 * longest step. */
void cw_sites_reset(cw_sites *sites, cw_arena *arena, const cw_space *space, double range);

/* Returns a bubble that holds q, or -1 if none does. states: [node count][dimension]. */
int cw_find_bubble(const cw_sites *sites, const double *states, const double *q);

/* Makes the node a site, unless it already is one. states: [node + 1][dimension]; parent: -1 for a root. */
cw_status cw_open_site(cw_sites *sites, const double *states, int node, int parent);

static inline void cw_count_attempt(cw_sites *sites, int node, bool succeeded) {
    cw_attempt_counts *own = &sites->nodes.at[node].tally;
    cw_attempt_counts *shared = &sites->bubbles.at[sites->nodes.at[node].bubble].tally;
    own->attempts++;
    own->successes += succeeded;
    shared->attempts++;
    shared->successes += succeeded;
}

static inline cw_site cw_site_of(const cw_sites *sites, int node) {
    return node >= 0 && node < sites->nodes.count ? sites->nodes.at[node] : (cw_site){.bubble = -1};
}

/* Returns the fraction of attempts that failed, or NaN if there were none. */
static inline double cw_obstruction(cw_attempt_counts tally) {
    return tally.attempts ? 1 - (double)tally.successes / (double)tally.attempts : NAN;
}

#endif
