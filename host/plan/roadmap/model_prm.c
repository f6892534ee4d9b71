/* Model-based motion planning (Burns and Brock, 2004): Figure 1, and with predicted edges Figure 3. */
#include "plan/roadmap/roadmap.h"

enum { INITIAL_SAMPLES = 32, CANDIDATES = 16, SCORED_IN_A_QUERY = 512 };

/* A query does it piece by piece, so as to stop when it is told to. */
static cw_status score_candidates(cw_builder *b) {
    cw_roadmap *map = b->map;
    const bool is_query = b->start >= 0;
    const int count = map->samples.count;
    const int at_once = is_query ? SCORED_IN_A_QUERY : count;
    CW_RESERVE(&map->arena, map->scores, count);
    for (int r = 0; r < map->model->options.reference_count && is_query; r++) {
        CW_TRY(cw_interruption(b->search));
        cw_update_fit(map->model, r);
    }
    for (int first = 0; first < count; first += at_once) {
        if (is_query)
            CW_TRY(cw_interruption(b->search));
        CW_TRY(cw_expected_variances(b->search->checker.workspace, map->model, cw_batch_state(b, &map->samples, first),
                                     NULL, count - first < at_once ? count - first : at_once, map->scores.at + first));
    }
    return CW_OK;
}

/* Each sample is the best of candidates of its own. The best few of one pool would all crowd at one reference point,
 * and this way every state keeps some chance. */
static cw_status sample_actively(cw_builder *b, int count) {
    cw_roadmap *map = b->map;
    if (map->model->labels.count == 0) { /* These teach the model, and do not join the roadmap. */
        CW_TRY(cw_sample_uniformly(b, INITIAL_SAMPLES));
        cw_check_batch(b, &map->samples);
        CW_TRY(cw_model_learn(map->model, map->samples.states.at, map->samples.is_free.at, INITIAL_SAMPLES));
    }
    CW_TRY(cw_sample_uniformly(b, CANDIDATES * count));
    CW_TRY(score_candidates(b));
    for (int i = 0; i < count; i++) {
        int best = CANDIDATES * i;
        for (int c = best + 1; c < CANDIDATES * (i + 1); c++)
            best = map->scores.at[c] < map->scores.at[best] ? c : best;
        cw_copy_state(b->space, cw_batch_state(b, &map->samples, i), cw_batch_state(b, &map->samples, best));
    }
    map->samples.count = count;
    return CW_OK;
}

const cw_strategy cw_model_prm = {sample_actively, CW_CHECK_EDGES, .has_model = true};
const cw_strategy cw_predictive_prm = {sample_actively, CW_PREDICT_EDGES, .has_model = true};
