/* The sphere kernels for some states and for a straight edge, as the CPU's planners call them. They list candidates for
 * the exact test in doubles. A body is a set of links that move as one. A candidate is a link and a piece of another
 * shape that the spheres leave undecided. A pass checks one state in each SIMD lane. */
#ifndef CW_KERNELS_MOTIONS_H
#define CW_KERNELS_MOTIONS_H

#include "pass.h"

/* Call set_joint for every body first. */
static void run_pass(pass *p) {
    place_bodies(p->tables, p->memory);
    check_pairs(p);
}

/* Starts a check. If `moves` is true, memory->strides (each joint's change in one step) must be set already. A sweep
 * bounds how far a body moves in one step. `hit` and `near` have a bit for each lane that collides or has a candidate,
 * and a hit in stop_lanes ends the pass. `skipped` marks the pairs of links that are known to be free. */
INLINE void begin_check(pass *p, const cw_tables *tables, const cw_rules *rules, cw_findings *findings, bool moves) {
    p->tables = tables;
    p->rules = *rules;
    p->findings = findings;
    p->item = 0;
    p->skipped = rules->skipped;
    p->hit = p->near = p->stop_lanes = 0;
    p->offset = findings->count = findings->samples = 0;
    const sweep none = {0, 0};
    for (int index = 0; index < tables->count.world_pairs; index++)
        p->memory->sweeps[tables->pairs[index].moving_body] =
            moves ? pair_sweep(tables, p->memory, &tables->pairs[index]) : none;
}

/* Checks LANES states. values: [bodies][pitch], with one state in each column. Returns a bit for each lane that is
 * blocked, and from CW_NEAR_SHIFT up, a bit for each that has a candidate. */
static unsigned check_states(const cw_tables *tables, const cw_rules *rules, CW_GLOBAL const float *values, int pitch,
                             cw_findings *findings) {
    pass p;
    for (int body = 0; body < tables->count.bodies; body++)
        p.memory->strides[body] = 0;
    begin_check(&p, tables, rules, findings, false);
    for (int body = 1; body < tables->count.bodies; body++)
        set_joint(tables, p.memory, body, lanes_load(values + (size_t)body * pitch));
    run_pass(&p);
    return p.hit | p.near << CW_NEAR_SHIFT;
}

/* Runs one pass, in which lane i takes the sample `offset + i * spacing`. Each joint's change is the edge's, plus
 * base_fraction times its entry in base_changes; that selects one spoke of a fan. */
INLINE void check_samples(pass *p, cw_edge_row edge, CW_GLOBAL const float *values, CW_GLOBAL const float *base_changes,
                          float base_fraction, int spacing) {
    const int bodies = p->tables->count.bodies;
    const lanes u =
        lanes_min((lane_numbers() * (float)spacing + (float)p->offset) * (1.0F / (float)(edge.samples - 1)), splat(1));
    for (int body = 1; body < bodies; body++)
        set_joint(p->tables, p->memory, body,
                  values[body] + u * (values[bodies + body] + base_fraction * base_changes[body]));
    run_pass(p);
}

/* The coarse check: one pass with the lanes spread along the whole edge, which finds most blocked edges. Returns
 * whether it found a collision. */
INLINE bool coarse_check_hits(pass *p, const cw_tables *tables, const cw_rules *rules, cw_edge_row edge,
                              CW_GLOBAL const float *values, CW_GLOBAL const float *base_changes, float base_fraction) {
    cw_findings ignored = {0, 0, 0, 0};
    const int spacing = (edge.samples + LANES - 1) / LANES;
    begin_check(p, tables, rules, &ignored, false);
    p->rules.effort = CW_COARSE_CHECK;
    p->stop_lanes = ALL_LANES;
    p->skipped = edge.skipped;
    p->offset = (spacing - 1) / 2;
    check_samples(p, edge, values, base_changes, base_fraction, spacing);
    return p->hit != 0;
}

/* Checks one spoke of a fan (one of the edges from an apex to a base edge), and returns its verdict. A pass costs time
 * for everything that is near any of its lanes, so after the coarse check each pass takes consecutive samples. */
static int check_spoke(const cw_tables *tables, const cw_rules *rules, cw_edge_row edge, CW_GLOBAL const float *values,
                       CW_GLOBAL const float *base_changes, float base_fraction, cw_findings *findings) {
    const int bodies = tables->count.bodies;
    const int passes = (edge.samples + LANES - 1) / LANES;
    pass p;
    for (int body = 0; body < bodies; body++)
        p.memory->strides[body] = 0;
    const bool starts_coarse =
        rules->effort == CW_COARSE_CHECK || (rules->effort == CW_COARSE_THEN_FULL_CHECK && passes > 1);
    findings->count = 0;
    findings->samples = edge.samples < LANES ? edge.samples : LANES;
    if (starts_coarse && coarse_check_hits(&p, tables, rules, edge, values, base_changes, base_fraction))
        return CW_BLOCKED;
    if (rules->effort == CW_COARSE_CHECK)
        return CW_UNDECIDED;

    /* `swept` is 1 to prove the motion between the samples, or 0 to check only the samples. */
    for (int body = 0; body < bodies; body++)
        p.memory->strides[body] =
            (values[bodies + body] + base_fraction * base_changes[body]) * (rules->swept / (float)(edge.samples - 1));
    begin_check(&p, tables, rules, findings, rules->swept != 0);
    p.stop_lanes = ALL_LANES;
    p.skipped = edge.skipped;
    for (int k = 0; k < passes; k++) {
        /* Passes go from both ends inward, since the ends are often close to obstacles. */
        p.offset = LANES * (k % 2 ? k / 2 : passes - 1 - k / 2);
        findings->samples += edge.samples - p.offset < LANES ? edge.samples - p.offset : LANES;
        check_samples(&p, edge, values, base_changes, base_fraction, 1);
        if (p.hit)
            return CW_BLOCKED;
    }
    return p.near ? CW_UNDECIDED : CW_FREE;
}

/* A plain edge is a spoke with no offset along a base. values: [2][bodies], the joint values at the edge's start and
 * then their changes. */
INLINE int check_edge(const cw_tables *tables, const cw_rules *rules, cw_edge_row edge, CW_GLOBAL const float *values,
                      cw_findings *findings) {
    return check_spoke(tables, rules, edge, values, values, 0, findings);
}

#endif
