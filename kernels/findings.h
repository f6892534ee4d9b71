/* What one pass of the lanes works with, and how it notes what it finds. */
#ifndef CW_KERNELS_FINDINGS_H
#define CW_KERNELS_FINDINGS_H

#include "kinematics.h"

/* Over one step, how far a point may move, and how far it may leave its chord. */
typedef struct sweep {
    float travel, sag;
} sweep;

typedef struct pass {
    const cw_tables *tables;
    cw_rules rules;
    cw_findings *findings;
    frames poses[MAX_BODIES];   /* In the world. */
    points centres[MAX_BODIES]; /* Of the bodies' bounds. */
    float strides[MAX_BODIES];  /* Each joint's change over a step, unsigned. */
    sweep sweeps[MAX_BODIES];   /* Of the bodies in the world. */
    unsigned skipped;
    int offset;
    unsigned enough; /* The pass ends once any of these lanes is hit, or all lanes are. */
    unsigned hit, near;
} pass;

/* How the balls of one pair are swollen. */
typedef struct inflation {
    float outer, inner, bias, half_travel2;
    float bound; /* At least what the sphere rule adds to any ball. */
} inflation;

INLINE bool is_over(const pass *p) { return (p->hit & p->enough) != 0 || p->hit == ALL_LANES; }

INLINE void report(pass *p, int pair, int link, int piece, unsigned mask) {
    cw_findings *findings = p->findings;
    const cw_candidate suspect = {pair, link, piece, p->offset, mask};
    if (findings->count < findings->capacity)
        findings->candidates[findings->count] = suspect;
    findings->count++;
    p->near |= mask;
}

/* Negative for a negative radius, so that no distance is below it. */
INLINE lanes signed_square(lanes radius) { return radius * lanes_abs(radius); }

#endif
