/* The kernels for states and for edges. */
#ifndef CW_KERNELS_MOTIONS_H
#define CW_KERNELS_MOTIONS_H

#include "pass.h"

/* The strides are set. */
INLINE void begin(pass *p, const cw_tables *tables, const cw_rules *rules, cw_findings *findings, bool moves) {
    p->tables = tables;
    p->rules = *rules;
    p->findings = findings;
    p->settled = rules->settled;
    p->hit = p->near = p->enough = 0;
    p->offset = findings->count = findings->samples = 0;
    const sweep none = {0, 0};
    for (int index = 0; index < tables->count.world_pairs; index++)
        p->sweeps[tables->pairs[index].mover] = moves ? pair_sweep(p, &tables->pairs[index]) : none;
}

/* values: [bodies][pitch], a state to a column. Returns the lanes that are blocked, and above them, from bit 16, those
 * that are near. */
static unsigned check_states(const cw_tables *tables, const cw_rules *rules, CW_GLOBAL const float *values, int pitch,
                             cw_findings *findings) {
    pass p;
    for (int body = 0; body < tables->count.bodies; body++) p.strides[body] = 0;
    begin(&p, tables, rules, findings, false);
    for (int body = 1; body < tables->count.bodies; body++)
        set_joint(&p, body, lanes_load(values + (size_t)body * pitch));
    run_pass(&p);
    return p.hit | p.near << 16;
}

/* The lanes are spread along the whole edge, so that a blocked one tends to fail in its first pass. This call makes
 * passes `first`, `first + skip` and so on, so that work-items can share an edge. Each joint's change is the edge's,
 * plus `veer` times its entry in veers. */
static int check_spoke(const cw_tables *tables, const cw_rules *rules, cw_edge_row edge, CW_GLOBAL const float *values,
                       CW_GLOBAL const float *veers, float veer, int first, int skip, cw_findings *findings) {
    const int bodies = tables->count.bodies, passes = (edge.samples + LANES - 1) / LANES;
    const float step = 1.0F / (float)(edge.samples - 1);
    CW_GLOBAL const float *changes = values + bodies;
    pass p;
    for (int body = 0; body < bodies; body++)
        p.strides[body] = scalar_abs(changes[body] + veer * veers[body]) * (step * rules->swept);
    begin(&p, tables, rules, findings, true);
    p.enough = ALL_LANES;
    p.settled = edge.settled;
    for (int k = first; k < passes; k += skip) {
        /* The far end first, then halfway between the samples so far. */
        p.offset = (k % 2 ? passes / 2 : passes) - 1 - k / 2;
        findings->samples += edge.samples == passes * LANES ? LANES : (edge.samples - p.offset + passes - 1) / passes;
        const lanes u = lanes_min((lane_numbers() * (float)passes + (float)p.offset) * step, splat(1));
        for (int body = 1; body < bodies; body++)
            set_joint(&p, body, values[body] + u * (changes[body] + veer * veers[body]));
        run_pass(&p);
        if (p.hit) return CW_BLOCKED;
    }
    return p.near ? CW_UNDECIDED : CW_FREE;
}

INLINE int check_edge(const cw_tables *tables, const cw_rules *rules, cw_edge_row edge, CW_GLOBAL const float *values,
                      int first, int skip, cw_findings *findings) {
    return check_spoke(tables, rules, edge, values, values, 0, first, skip, findings);
}

#endif
