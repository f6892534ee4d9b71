/* Path deformation roadmaps (Jaillet and Simeon, 2008), Figure 10. Starting from a visibility roadmap, it adds a cycle
 * wherever the new path cannot be deformed into one that the roadmap already has. One state sees another if the edge
 * between them is free, and guards are the nodes that cover the free space. */
#include "plan/deformation/candidates.h"
#include "plan/deformation/visibility.h"

/* The paper's stopping rule: this many samples in a row add no cycle. More find rarer cycles, and take longer. */
enum { DEFAULT_CYCLE_TRIES = 1000 };

/* Samples are tested in batches, and those after the first that changes the roadmap are wasted. So a batch has one
 * sample for every TRIES_PER_CANDIDATE that have just failed, up to MAX_CANDIDATES. Larger batches suit threads and
 * devices better. */
enum { TRIES_PER_CANDIDATE = 8, MAX_CANDIDATES = 128 };

static cw_status draw_candidates(cw_builder *builder, int max_tries, cw_candidates *candidates) {
    const int tries = builder->progress.cycle_tries;
    const int allowed = 1 + tries / TRIES_PER_CANDIDATE;
    const int count = (int)cw_min(allowed, cw_min(max_tries - tries, MAX_CANDIDATES));
    for (candidates->count = 0; candidates->count < count; candidates->count++) {
        const double *q;
        CW_TRY(cw_draw_free_state(builder, &q));
        cw_copy_state(builder->space, candidates->at[candidates->count].q_v, q);
    }
    return CW_OK;
}

/* Some iterations of the loop of Figure 10, up to the first that changes the roadmap. Unlike the paper, we also cover a
 * sample that no guard sees, because the method relies on the guards covering the free space. */
static cw_status try_cycles(cw_builder *builder, int max_tries, cw_candidates *candidates) {
    cw_hold_phase(builder->search, CW_PHASE_OTHER);
    CW_TRY(draw_candidates(builder, max_tries, candidates));
    cw_hold_phase(builder->search, CW_PHASE_SUBROADMAP);
    CW_TRY(cw_test_visible_subroadmaps(builder, candidates));
    /* A first-order roadmap keeps every cycle, without trying to deform its path. */
    if (!builder->search->options.first_order) {
        cw_hold_phase(builder->search, CW_PHASE_REDUNDANCY);
        CW_TRY(cw_test_redundancies(builder, candidates));
    }
    for (const cw_candidate_node *candidate = candidates->at; candidate < candidates->at + candidates->count;
         candidate++) {
        builder->progress.cycle_tries++;
        /* n1 is the nearest guard that the sample q_v sees. n2 is another, if joining the two adds a useful cycle. */
        if (candidate->n1 == CW_NO_NODE)
            return cw_cover_state(builder, candidate->q_v);
        if (candidate->n2 == CW_NO_NODE)
            continue;
        /* As the paper's text says, only a new cycle resets the count. Line 12 of Figure 10 resets it for any path. */
        builder->progress.cycle_tries = 0;
        return cw_add_connector(builder, candidate->q_v, candidate->n1, candidate->n2);
    }
    return CW_OK;
}

cw_status cw_add_useful_cycles(cw_builder *builder, bool *is_done) {
    const int max_tries =
        builder->search->options.cycle_tries ? builder->search->options.cycle_tries : DEFAULT_CYCLE_TRIES;
    cw_candidates candidates = {0};
    CW_ALLOCATE(&candidates.batch.arena, candidates.at, MAX_CANDIDATES);
    cw_status status = CW_OK;
    while (status == CW_OK && builder->progress.cycle_tries < max_tries &&
           builder->progress.work < builder->progress.work_limit)
        status = try_cycles(builder, max_tries, &candidates);
    for (int c = 0; c < MAX_CANDIDATES; c++)
        cw_arena_free(&candidates.at[c].diagram.arena);
    cw_arena_free(&candidates.batch.arena);
    cw_release_phase(builder->search);
    *is_done = builder->progress.cycle_tries >= max_tries;
    return status;
}

/* Figure 10, followed by pruning. A solved query succeeds even if its budget runs out while cycles are being added. */
static cw_status build(cw_builder *builder) {
    bool is_done;
    CW_TRY(cw_build_visibility_roadmap(builder));
    cw_allow_more_work(builder);
    const cw_status status = cw_add_useful_cycles(builder, &is_done);
    if (status == CW_OK && !cw_is_query(builder))
        return cw_prune(builder);
    return (status == CW_TIMEOUT || status == CW_NO_PATH) && cw_is_solved(builder) ? CW_OK : status;
}

const cw_strategy cw_pdr = {.sample = cw_sample_uniformly, .edges = CW_CHECK_EDGES, .build = build};
