/* Model-based motion planning (Burns and Brock, 2004). model-prm is Figure 1: it samples where a learned model of
 * the free space expects to gain most. predictive-prm also lets the model predict edges, and its queries follow
 * Figure 3, which is in roadmap_query.c. */
#include <limits.h>

#include "plan/roadmap/roadmap.h"

/* Uniform samples that the model learns first, so that it has something to score candidates by. */
enum { INITIAL_SAMPLES = 32 };

/* Candidates for each sample. More give a more informative sample, and take longer to score. */
enum { CANDIDATES = 16 };

/* A query scores this many candidates between looks at the clock. */
enum { QUERY_SCORING_BATCH = 512 };

/* The nearest samples that a prediction uses. More are steadier and slower. */
enum { MODEL_NEIGHBOURS = 48 };

/* This is high because rejecting a free edge can close a passage for good, while accepting a blocked one costs only
 * a state check or two. */
#define MIN_OBSTRUCTED_PROBABILITY 0.98

/* A free state is a surprise if its prediction, from -1 (blocked) to 1 (free), was below this. A higher value
 * follows more passages and more false leads. */
#define SURPRISE_THRESHOLD (-0.4)

/* Before each graph search, this many surprises get this many samples each. More follow a passage faster, but
 * enlarge the roadmap. */
enum { MAX_SURPRISES = 8 };
enum { SAMPLES_PER_SURPRISE = 8 };

/* Those samples reach as far as this many nearest nodes, and at least this fraction as far, so that they scale with
 * the density of the roadmap. */
enum { SURPRISE_NEIGHBOURS = 12 };
#define MIN_SURPRISE_REACH 0.3

cw_model_options cw_planning_model_options(double smoothing, uint64_t seed) {
    cw_model_options options = cw_default_model_options();
    options.smoothing = smoothing;
    options.seed = ~seed; /* With the planner's own seed, the reference points would coincide with its samples. */
    options.neighbours = MODEL_NEIGHBOURS;
    options.min_obstructed_probability = MIN_OBSTRUCTED_PROBABILITY;
    return options;
}

/* These samples only train the model. They do not join the roadmap. */
static cw_status learn_initial_samples(cw_builder *builder) {
    cw_batch *samples = &builder->map->samples;
    CW_TRY(cw_sample_uniformly(builder, INITIAL_SAMPLES));
    cw_check_batch(builder, samples);
    return cw_model_learn(builder->map->model, samples->states.at, samples->is_free.at, INITIAL_SAMPLES);
}

/* Finds the variance that the model is expected to have after learning each candidate (section 3.2). A query works
 * in short steps, so that it can be interrupted. */
static cw_status score_candidates(cw_builder *builder) {
    cw_roadmap *map = builder->map;
    const bool is_query = cw_is_query(builder);
    const int count = map->samples.count;
    const int batch_size = is_query ? QUERY_SCORING_BATCH : count;
    CW_RESERVE(&map->arena, map->learning.scores, count);
    if (is_query) {
        for (int r = 0; r < map->model->options.reference_count; r++) {
            CW_TRY(cw_interruption(builder->search));
            cw_update_fit(map->model, r);
        }
    }
    for (int first = 0; first < count; first += batch_size) {
        if (is_query)
            CW_TRY(cw_interruption(builder->search));
        CW_TRY(cw_expected_variances(
            builder->search->checker.workspace, map->model, cw_batch_state(builder, &map->samples, first), NULL,
            count - first < batch_size ? count - first : batch_size, map->learning.scores.at + first));
    }
    return CW_OK;
}

/* Each sample is the best of its own group of candidates. The best few of a single pool would crowd around one
 * reference point, whereas groups leave every state some chance of being chosen. */
static void keep_best_of_each_group(cw_builder *builder, int groups) {
    cw_batch *samples = &builder->map->samples;
    const double *scores = builder->map->learning.scores.at;
    for (int i = 0; i < groups; i++) {
        int best = CANDIDATES * i;
        for (int c = best + 1; c < CANDIDATES * (i + 1); c++)
            best = scores[c] < scores[best] ? c : best;
        cw_copy_state(builder->space, cw_batch_state(builder, samples, i), cw_batch_state(builder, samples, best));
    }
    samples->count = groups;
}

/* The active sampling of Figure 1. cw_add_samples does the rest of its loop: it checks the chosen states, adds them to
 * the model, and adds the free ones to the roadmap. */
static cw_status sample_actively(cw_builder *builder, int count) {
    if (builder->map->model->labels.count == 0)
        CW_TRY(learn_initial_samples(builder));
    CW_TRY(cw_sample_uniformly(builder, CANDIDATES * count));
    CW_TRY(score_candidates(builder));
    keep_best_of_each_group(builder, count);
    return CW_OK;
}

cw_status cw_note_surprise(cw_builder *builder, const double *q) {
    if (cw_is_query(builder) && builder->strategy->edges == CW_PREDICT_EDGES &&
        cw_model_predict(builder->map->model, q).value < SURPRISE_THRESHOLD)
        CW_PUSH(&builder->map->arena, builder->map->learning.surprises, builder->graph->nodes.count);
    return CW_OK;
}

/* This step is not in the paper. A free state where the model expected an obstacle may lie in a narrow passage whose
 * edges the model would reject. Sampling around it follows the passage to its openings. */
cw_status cw_sample_near_surprises(cw_builder *builder) {
    cw_ints *surprises = &builder->map->learning.surprises;
    cw_random *random = &builder->search->random;
    for (int s = 0; s < surprises->count && s < MAX_SURPRISES; s++) {
        const double *q = cw_node_state(builder->graph, surprises->at[s]);
        cw_neighbour near[SURPRISE_NEIGHBOURS];
        const int count = cw_nearest_find(&builder->graph->index, q, CW_COUNT(near), INFINITY, near);
        const double reach = count > 0 ? sqrt((double)near[count - 1].distance2) : 0;
        CW_TRY(cw_resize_batch(builder, &builder->map->samples, SAMPLES_PER_SURPRISE));
        for (int i = 0; i < SAMPLES_PER_SURPRISE; i++) {
            double *sample = cw_batch_state(builder, &builder->map->samples, i);
            cw_copy_state(builder->space, sample, q);
            cw_sample_near(builder->space, random, reach * cw_random_between(random, MIN_SURPRISE_REACH, 1), sample);
        }
        CW_TRY(cw_add_samples(builder, INT_MAX));
    }
    surprises->count = 0;
    return CW_OK;
}

const cw_strategy cw_model_prm = {.sample = sample_actively, .edges = CW_CHECK_EDGES, .has_model = true};
const cw_strategy cw_predictive_prm = {.sample = sample_actively, .edges = CW_PREDICT_EDGES, .has_model = true};
