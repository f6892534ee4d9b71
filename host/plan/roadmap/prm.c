/* The samplers of three classic planners: PRM (Kavraki, Svestka, Latombe and Overmars, 1996), the hybrid bridge test
 * (Hsu, Jiang, Reif and Sun, 2003) and Lazy PRM (Bohlin and Kavraki, 2000). They share the construction loop in
 * roadmap_growth.c and the query loop in roadmap_query.c. */
#include "plan/roadmap/roadmap.h"
#include "validity/draws.h"

/* A bridge is a pair of nearby blocked states with a free midpoint. Few draws give one, so there are this many for each
 * sample wanted. More find more narrow passages, and cost more state checks. */
enum { DRAWS_PER_SAMPLE = 4 };

/* A bridge's length, as a fraction of the space's diagonal. Short bridges pick out narrower passages, but succeed less
 * often. A range of lengths spares the user the parameter sigma of Hsu et al. */
#define MIN_BRIDGE_LENGTH 0.02
#define MAX_BRIDGE_LENGTH 0.2

cw_status cw_sample_uniformly(cw_builder *builder, int count) {
    CW_TRY(cw_resize_batch(builder, &builder->map->samples, count));
    cw_draw_states(&builder->search->checker, &builder->search->random, count, builder->map->samples.states.at);
    return CW_OK;
}

/* For each blocked sample x, in order, draws the bridge's other end x' near it. */
static cw_status draw_second_ends(cw_builder *builder, const cw_batch *samples, cw_batch *ends) {
    CW_TRY(cw_resize_batch(builder, ends, samples->count));
    ends->count = 0;
    for (int i = 0; i < samples->count; i++) {
        if (samples->is_free.at[i])
            continue;
        double *end = cw_batch_state(builder, ends, ends->count++);
        const double fraction = cw_random_between(&builder->search->random, MIN_BRIDGE_LENGTH, MAX_BRIDGE_LENGTH);
        cw_copy_state(builder->space, end, cw_batch_state(builder, samples, i));
        cw_sample_near(builder->space, &builder->search->random, fraction * cw_space_extent(builder->space), end);
    }
    return CW_OK;
}

/* Replaces the samples by the midpoints of the bridges whose ends are both blocked. The free states among the first
 * uniform_count stay too, so the hybrid's uniform share needs no draws of its own. */
static void keep_midpoints_and_uniform_share(cw_builder *builder, cw_batch *samples, const cw_batch *ends,
                                             int uniform_count) {
    int kept = 0;
    int next_end = 0;
    for (int i = 0; i < samples->count; i++) {
        double *q = cw_batch_state(builder, samples, i);
        if (!samples->is_free.at[i]) {
            const int end = next_end++;
            if (ends->is_free.at[end])
                continue;
            cw_interpolate(builder->space, q, cw_batch_state(builder, ends, end), 0.5, q);
        } else if (i >= uniform_count) {
            continue;
        }
        cw_copy_state(builder->space, cw_batch_state(builder, samples, kept++), q);
    }
    samples->count = kept;
}

/* The bridge test: a free state midway between two nearby blocked states is likely to lie in a narrow passage. Each
 * step runs on a whole batch, and the caller checks the midpoints. */
static cw_status sample_bridges(cw_builder *builder, int count) {
    cw_batch *samples = &builder->map->samples;
    cw_batch *ends = &builder->map->others;
    CW_TRY(cw_sample_uniformly(builder, DRAWS_PER_SAMPLE * count));
    cw_check_batch(builder, samples);
    CW_TRY(draw_second_ends(builder, samples, ends));
    cw_check_batch(builder, ends);
    keep_midpoints_and_uniform_share(builder, samples, ends, count);
    return CW_OK;
}

const cw_strategy cw_prm = {.sample = cw_sample_uniformly, .edges = CW_CHECK_EDGES};
const cw_strategy cw_bridge_prm = {.sample = sample_bridges, .edges = CW_CHECK_EDGES};

/* Unlike Bohlin and Kavraki, we check nodes at once and defer only edges. A state check costs far less than the graph
 * search that would find the node blocked. */
const cw_strategy cw_lazy_prm = {.sample = cw_sample_uniformly, .edges = CW_DEFER_EDGES};
