/* The redundancy test of Jaillet and Simeon (2008). A candidate is a sample that would give a new path between two
 * guards, the nodes that cover the free space. It is redundant if that path deforms into one of the roadmap's shortest
 * paths between them. All candidates try the shortest path together, then those that are left try the next, and so on.
 * A candidate's path is (n1, q_v, n2), and n2 is set to CW_NO_NODE if it is redundant. */
#include "plan/deformation/candidates.h"

/* A new path is compared with this many shortest paths. Fewer are faster, but let in more redundant cycles. */
enum { DEFAULT_PATHS = 10 };

enum { MIN_CANDIDATES_FOR_THREADS = 16 }; /* Fewer are not worth starting threads for. */

static cw_status begin_comparison(const cw_builder *builder, cw_candidate_node *candidate) {
    cw_path *tau = &candidate->path;
    cw_path_reset(tau, &candidate->diagram.arena, builder->space);
    CW_TRY(cw_path_extend(tau, cw_node_state(builder->graph, candidate->n1)));
    CW_TRY(cw_path_extend(tau, candidate->q_v));
    CW_TRY(cw_path_extend(tau, cw_node_state(builder->graph, candidate->n2)));
    CW_TRY(cw_set_first_path(&candidate->diagram, tau, builder->search->facets.spacing));
    return cw_first_ranked_path(&candidate->finder, &candidate->diagram.arena, builder->graph, candidate->n1,
                                candidate->n2);
}

/* Puts the roadmap's path of that rank into the candidate's diagram, if there is such a path. */
static cw_status take_known_path(const cw_builder *builder, cw_candidate_node *candidate, int rank) {
    if (rank == 0)
        candidate->has_known_path = candidate->n2 != CW_NO_NODE;
    if (!candidate->has_known_path)
        return CW_OK;
    CW_TRY(rank == 0 ? begin_comparison(builder, candidate)
                     : cw_next_ranked_path(&candidate->finder, &candidate->diagram.arena, builder->graph));
    const cw_ints *nodes = &candidate->finder.path_nodes;
    candidate->has_known_path = nodes->count > 0;
    if (!candidate->has_known_path)
        return CW_OK;
    CW_TRY(cw_trace_nodes(builder->graph, nodes->at, nodes->count, &candidate->path));
    return cw_set_second_path(&candidate->diagram, &candidate->path);
}

static cw_status take_known_paths(const cw_builder *builder, cw_candidates *candidates, int rank) {
    int failures = 0;
#pragma omp parallel for schedule(dynamic) reduction(+ : failures) \
    num_threads(builder->search->checker.workspace->options.threads) if (candidates->count >= MIN_CANDIDATES_FOR_THREADS)
    for (int c = 0; c < candidates->count; c++)
        failures += take_known_path(builder, &candidates->at[c], rank) != CW_OK;
    return failures ? CW_OUT_OF_MEMORY : CW_OK;
}

/* Tests each candidate's visibility diagram. Its work is counted by its size, since the number of cells that are really
 * tested depends on the CPU's SIMD width. */
static cw_status compare(cw_builder *builder, cw_candidates *candidates, int *compared) {
    cw_diagram_batch *batch = &candidates->batch;
    for (cw_candidate_node *candidate = candidates->at; candidate < candidates->at + candidates->count; candidate++) {
        if (!candidate->has_known_path)
            continue;
        CW_TRY(cw_add_diagram(batch, &candidate->diagram));
        builder->progress.work += (uint64_t)candidate->diagram.rows.count + (uint64_t)candidate->diagram.columns.count;
    }
    *compared = batch->diagrams.count;
    CW_TRY(cw_test_deformations(&builder->search->checker, batch));
    for (cw_candidate_node *candidate = candidates->at; candidate < candidates->at + candidates->count; candidate++) {
        if (!candidate->has_known_path || !candidate->diagram.deforms)
            continue;
        candidate->has_known_path = false;
        candidate->n2 = CW_NO_NODE;
    }
    return cw_interruption(builder->search);
}

cw_status cw_test_redundancies(cw_builder *builder, cw_candidates *candidates) {
    const int paths = builder->search->options.paths ? builder->search->options.paths : DEFAULT_PATHS;
    int compared = 1;
    for (int rank = 0; rank < paths && compared > 0; rank++) {
        CW_TRY(take_known_paths(builder, candidates, rank));
        CW_TRY(compare(builder, candidates, &compared));
    }
    return CW_OK;
}
