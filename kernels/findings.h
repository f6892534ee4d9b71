/* The working state of a pass, and how it records what it finds. A pass is one run of the collision kernel over LANES
 * states. */
#ifndef CW_KERNELS_FINDINGS_H
#define CW_KERNELS_FINDINGS_H

#include "kinematics.h"

/* Bounds for one step between samples: how far a point may move (travel), and how far it may leave its chord (sag). */
typedef struct sweep {
    float travel, sag;
} sweep;

typedef struct pass {
    const cw_tables *tables;
    cw_rules rules;
    cw_findings *findings;
    frames poses[MAX_BODIES];   /* The bodies' poses in the world. */
    points centres[MAX_BODIES]; /* The centres of the bodies' bounding spheres, in the world. */
    float strides[MAX_BODIES];  /* The size of each joint's change over one step. */
    sweep sweeps[MAX_BODIES];   /* The bodies' motion against the world. */
    unsigned skipped;           /* As in cw_edge_row. */
    int offset;                 /* The index along the edge of the sample in lane 0. */
    unsigned stop_lanes;        /* The pass ends once any of these lanes is hit, or all lanes are. */
    unsigned hit, near; /* The lanes that certainly collide, and those that have a candidate for the exact test. */
} pass;

/* What is added to the radii of one pair's spheres. half_travel2 is added to the squared outer radius. */
typedef struct inflation {
    float outer, inner, bias, half_travel2;
    float bound; /* Added to bounding spheres. It is at least what the sphere rule adds to any sphere inside them. */
} inflation;

INLINE bool is_over(const pass *p) { return (p->hit & p->stop_lanes) != 0 || p->hit == ALL_LANES; }

INLINE void add_candidate(pass *p, int pair, int link, int piece, unsigned mask) {
    cw_findings *findings = p->findings;
    const cw_candidate candidate = {pair, link, piece, p->offset, mask};
    if (findings->count < findings->capacity)
        findings->candidates[findings->count] = candidate;
    findings->count++;
    p->near |= mask;
}

/* The result is negative for a negative radius, so that no squared distance is below it. */
INLINE lanes signed_square(lanes radius) { return radius * lanes_abs(radius); }

#endif
