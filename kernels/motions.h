/* The kernels for states and for edges. */
#ifndef CW_KERNELS_MOTIONS_H
#define CW_KERNELS_MOTIONS_H

#include "pass.h"

/* The strides are set. */
INLINE void begin(pass *p, const cw_tables *tables, const cw_rules *rules, cw_findings *findings, bool moves) {
    p->tables = tables;
    p->rules = *rules;
    p->findings = findings;
    p->skipped = rules->skipped;
    p->hit = p->near = p->enough = 0;
    p->offset = findings->count = findings->samples = 0;
    const sweep none = {0, 0};
    for (int index = 0; index < tables->count.world_pairs; index++)
        p->sweeps[tables->pairs[index].moving_body] = moves ? pair_sweep(p, &tables->pairs[index]) : none;
}

/* values: [bodies][pitch], a state to a column. Returns the lanes that are blocked, and above them, from bit 16, those
 * that are near. */
static unsigned check_states(const cw_tables *tables, const cw_rules *rules, CW_GLOBAL const float *values, int pitch,
                             cw_findings *findings) {
    pass p;
    for (int body = 0; body < tables->count.bodies; body++)
        p.strides[body] = 0;
    begin(&p, tables, rules, findings, false);
    for (int body = 1; body < tables->count.bodies; body++)
        set_joint(&p, body, lanes_load(values + (size_t)body * pitch));
    run_pass(&p);
    return p.hit | p.near << 16;
}

/* Lane i takes the sample `offset + i * spacing`. Each joint's change is the edge's, plus `veer` times its entry in
 * veers. */
INLINE void check_samples(pass *p, cw_edge_row edge, CW_GLOBAL const float *values, CW_GLOBAL const float *veers,
                          float veer, int spacing) {
    const int bodies = p->tables->count.bodies;
    const lanes u =
        lanes_min((lane_numbers() * (float)spacing + (float)p->offset) * (1.0F / (float)(edge.samples - 1)), splat(1));
    for (int body = 1; body < bodies; body++)
        set_joint(p, body, values[body] + u * (values[bodies + body] + veer * veers[body]));
    run_pass(p);
}

/* One pass with the lanes spread along the whole edge, which finds most of the edges that are blocked. */
INLINE bool scout(pass *p, const cw_tables *tables, const cw_rules *rules, cw_edge_row edge,
                  CW_GLOBAL const float *values, CW_GLOBAL const float *veers, float veer) {
    cw_findings ignored = {0, 0, 0, 0};
    const int spacing = (edge.samples + LANES - 1) / LANES;
    begin(p, tables, rules, &ignored, false);
    p->rules.effort = CW_COARSE_CHECK;
    p->enough = ALL_LANES;
    p->skipped = edge.skipped;
    p->offset = (spacing - 1) / 2;
    check_samples(p, edge, values, veers, veer, spacing);
    return p->hit != 0;
}

/* A pass pays for all that is near any of its lanes, so after the scout each takes samples that lie together. This call
 * makes passes `first`, `first + skip` and so on, so that work-items can share an edge. */
static int check_spoke(const cw_tables *tables, const cw_rules *rules, cw_edge_row edge, CW_GLOBAL const float *values,
                       CW_GLOBAL const float *veers, float veer, int first, int skip, cw_findings *findings) {
    const int bodies = tables->count.bodies;
    const int passes = (edge.samples + LANES - 1) / LANES;
    pass p;
    for (int body = 0; body < bodies; body++)
        p.strides[body] = 0;
    const bool scouts =
        LANES > 1 && first == 0 &&
        (rules->effort == CW_COARSE_CHECK || (rules->effort == CW_COARSE_THEN_FULL_CHECK && passes > 1));
    findings->count = 0;
    findings->samples = edge.samples < LANES ? edge.samples : LANES;
    if (scouts && scout(&p, tables, rules, edge, values, veers, veer))
        return CW_BLOCKED;
    if (rules->effort == CW_COARSE_CHECK)
        return CW_UNDECIDED;

    for (int body = 0; body < bodies; body++)
        p.strides[body] =
            scalar_abs(values[bodies + body] + veer * veers[body]) * (rules->swept / (float)(edge.samples - 1));
    begin(&p, tables, rules, findings, true);
    p.enough = ALL_LANES;
    p.skipped = edge.skipped;
    for (int k = first; k < passes; k += skip) {
        p.offset =
            LANES * (k % 2 ? k / 2 : passes - 1 - k / 2); /* From both ends inward, since ends are often tight. */
        findings->samples += edge.samples - p.offset < LANES ? edge.samples - p.offset : LANES;
        check_samples(&p, edge, values, veers, veer, 1);
        if (p.hit)
            return CW_BLOCKED;
    }
    return p.near ? CW_UNDECIDED : CW_FREE;
}

INLINE int check_edge(const cw_tables *tables, const cw_rules *rules, cw_edge_row edge, CW_GLOBAL const float *values,
                      int first, int skip, cw_findings *findings) {
    return check_spoke(tables, rules, edge, values, values, 0, first, skip, findings);
}

#endif
