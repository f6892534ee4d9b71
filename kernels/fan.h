/* The discretised facet test (Jaillet and Simeon, 2008, section 5.1.2). It checks a fan: edges, called spokes, from an
 * apex to evenly spaced states of a base edge. A facet is a triangle in joint space. */
#ifndef CW_KERNELS_FAN_H
#define CW_KERNELS_FAN_H

#include "motions.h"

/* Spokes are visited in steps of about the golden section of the slots, so each falls in a wide gap between the
 * earlier ones. */
enum { SPOKE_SLOTS = CW_MAX_SPOKES + 1, SPOKE_STEP = 13, FIRST_SPOKE = 5 };

/* Checks the spokes in an order that spreads them, so that an obstacle inside the facet is met early. Returns
 * CW_FAN_BLOCKED, or a bit for each spoke that is undecided. It adds the states checked for each decided spoke to
 * *samples. */
static unsigned check_fan(const cw_tables *tables, const cw_rules *rules, cw_fan_row fan, CW_GLOBAL const float *values,
                          int *samples) {
    unsigned undecided = 0;
    for (int k = 0; k < SPOKE_SLOTS; k++) {
        const int spoke = (SPOKE_STEP * k + FIRST_SPOKE) % SPOKE_SLOTS;
        if (spoke >= fan.spokes)
            continue;
        cw_findings findings = {0, 0, 0, 0};
        const int verdict = check_spoke(tables, rules, fan.edge, values, values + 2 * tables->count.bodies,
                                        (float)spoke / (float)(fan.spokes - 1), &findings);
        if (verdict != CW_UNDECIDED)
            *samples += findings.samples;
        if (verdict == CW_BLOCKED)
            return CW_FAN_BLOCKED;
        undecided |= (unsigned)(verdict == CW_UNDECIDED) << spoke;
    }
    return undecided;
}

#endif
