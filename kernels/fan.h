/* The discretised facet test (Jaillet and Simeon, section 5.1.2): a fan of edges from an apex to the states of a base.
 */
#ifndef CW_KERNELS_FAN_H
#define CW_KERNELS_FAN_H

#include "motions.h"

/* Checks spokes `first`, `first + skip` and so on of an order that spreads them, so that an obstacle
 * inside the facet is met early. Returns CW_FAN_BLOCKED, or a bit for each spoke that is undecided. */
static unsigned check_fan(const cw_tables *tables, const cw_rules *rules, cw_fan_row fan, CW_GLOBAL const float *values,
                          int first, int skip, int *samples) {
    unsigned undecided = 0;
    for (int k = first; k < 32; k += skip) {
        const int spoke =
            (13 * k + 5) % 32; /* About the golden section, so each falls in a wide gap between the last. */
        if (spoke >= fan.spokes)
            continue;
        cw_findings findings = {0, 0, 0, 0};
        const int verdict = check_spoke(tables, rules, fan.edge, values, values + 2 * tables->count.bodies,
                                        (float)spoke / (float)(fan.spokes - 1), 0, 1, &findings);
        if (verdict != CW_UNDECIDED)
            *samples += findings.samples;
        if (verdict == CW_BLOCKED)
            return CW_FAN_BLOCKED;
        undecided |= (unsigned)(verdict == CW_UNDECIDED) << spoke;
    }
    return undecided;
}

#endif
