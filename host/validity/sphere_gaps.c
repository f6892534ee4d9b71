/* Runs the kernel of kernels/gaps.h, as many times as its SIMD width takes. */
#include "validity/sphere_gaps.h"

void cw_measure_gaps(const cw_checker *checker, const cw_tables *tables, const cw_gap_rules *rules, int count,
                     cw_sphere_gaps *gaps) {
    const cw_variant *variant = &checker->workspace->variant;
    for (int first = 0; first < count; first += variant->info.lanes)
        variant->kernels->measure_gaps(tables, rules, (float *)gaps->rows + first, CW_GAP_STATES);
    checker->workspace->scratch->states_checked += (uint64_t)count;
}
