/* The baselines: PRM (Kavraki, Svestka, Latombe and Overmars, 1996), the hybrid bridge test (Hsu, Jiang, Reif and Sun,
 * 2003) and Lazy PRM (Bohlin and Kavraki, 2000). */
#include "plan/roadmap/roadmap.h"
#include "validity/constraints.h"

cw_status cw_sample_uniformly(cw_builder *b, int count) {
    CW_TRY(cw_resize_batch(b, &b->map->samples, count));
    for (int i = 0; i < count; i++) {
        cw_sample_uniform(b->space, &b->search->random, cw_batch_state(b, &b->map->samples, i));
        cw_project_to_constraints(&b->search->checker, cw_batch_state(b, &b->map->samples, i));
    }
    return CW_OK;
}

/* A bridge joins two blocked states, and its middle is likely to lie in a narrow passage if it is free. The draws that
 * find the first ends also supply the hybrid's uniform share. */
static cw_status sample_bridges(cw_builder *b, int count) {
    enum { DRAWS_A_SAMPLE = 4 };
    cw_batch *samples = &b->map->samples;
    cw_batch *ends = &b->map->others;
    CW_TRY(cw_sample_uniformly(b, DRAWS_A_SAMPLE * count));
    cw_check_batch(b, samples);
    CW_TRY(cw_resize_batch(b, ends, samples->count));
    ends->count = 0;
    for (int i = 0; i < samples->count; i++) {
        if (samples->is_free.at[i])
            continue;
        double *end = cw_batch_state(b, ends, ends->count++);
        cw_copy_state(b->space, end, cw_batch_state(b, samples, i));
        cw_sample_near(b->space, &b->search->random,
                       cw_random_between(&b->search->random, 0.02, 0.2) * cw_space_extent(b->space), end);
    }
    cw_check_batch(b, ends);
    int kept = 0;
    for (int i = 0, end = 0; i < samples->count; i++) {
        double *q = cw_batch_state(b, samples, i);
        if (samples->is_free.at[i] ? i >= count : ends->is_free.at[end++])
            continue;
        if (!samples->is_free.at[i])
            cw_interpolate(b->space, q, cw_batch_state(b, ends, end - 1), 0.5, q);
        cw_copy_state(b->space, cw_batch_state(b, samples, kept++), q);
    }
    samples->count = kept;
    return CW_OK;
}

const cw_strategy cw_prm = {cw_sample_uniformly, CW_CHECK_EDGES};
const cw_strategy cw_bridge_prm = {sample_bridges, CW_CHECK_EDGES};

/* Its states are checked at once, unlike the paper's: a state costs far less than the search that finds it blocked. */
const cw_strategy cw_lazy_prm = {cw_sample_uniformly, CW_DEFER_EDGES};
