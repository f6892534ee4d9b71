/* The working state of a pass, and how it records what it finds. A pass is one run of the collision kernel over LANES
 * states, or in a work-group over PASS_SAMPLES states. A piece is the true shape, or the part of one, that a link is
 * tested against. A lane is one element of a SIMD vector. A candidate is a link and a piece that the spheres could not
 * decide. */
#ifndef CW_KERNELS_FINDINGS_H
#define CW_KERNELS_FINDINGS_H

#include "poses.h"
#include "spans.h"

typedef struct pass {
    CW_LOCAL const cw_tables *tables;
    cw_rules rules;
#ifdef WHOLE_PROOF /* Defined on a device, and wherever else the hull test follows in the same kernel. */
    CW_LOCAL span_table *spans;
    CW_LOCAL pass_memory *memory;
#else
    cw_findings *findings;
    pass_memory memory[1];
#endif
    int item; /* This work-item's place in its group. */
    /* A bit for each of the first 32 pairs of links, set if it is known to be free. */
    unsigned skipped;
    int offset;          /* The index along the edge of the sample in lane 0. */
    unsigned stop_lanes; /* The pass ends once any of these lanes is hit, or all lanes are. */
    unsigned hit, near;  /* The lanes that certainly collide, and those that have a candidate for the exact test. */
} pass;

/* What is added to the radii of one pair's spheres. half_travel2, the square of half the distance moved in a step, is
 * added to the squared outer radius. docs/proof.md calls this inflation the sphere rule. `bias` is the clearance bias:
 * outer spheres that overlap with it added count as a collision. */
typedef struct inflation {
    float outer, inner, bias, half_travel2;
    float bound; /* Added to bounding spheres. It is at least what the sphere rule adds to any sphere inside them. */
} inflation;

INLINE bool is_over(const pass *p) { return (p->hit & p->stop_lanes) != 0 || p->hit == ALL_LANES; }

/* Whether a < b in a lane that has not collided yet. A lane that has needs no more tests. */
INLINE bool any_open_below(const pass *p, lanes a, lanes b) {
#ifdef __OPENCL_C_VERSION__
    return any_below(a, b); /* A driver's masks of lanes cost more than they save. */
#else
    return (below(a, b) & ~p->hit) != 0;
#endif
}

INLINE void add_candidate(pass *p, int pair, int link, int piece, unsigned mask) {
#ifdef WHOLE_PROOF
    if (p->rules.effort != CW_COARSE_CHECK)
        add_span(p->spans, pair, pair >= p->tables->count.world_pairs, link, piece, p->offset + lowest_bit(mask),
                 p->offset + highest_bit(mask));
#else
    cw_findings *findings = p->findings;
    const cw_candidate candidate = {pair, link, piece, p->offset, mask};
    if (findings->count < findings->capacity)
        findings->candidates[findings->count] = candidate;
    findings->count++;
#endif
    p->near |= mask;
}

/* The result is negative for a negative radius, so that no squared distance is below it. */
INLINE lanes signed_square(lanes radius) { return radius * lanes_abs(radius); }

#endif
