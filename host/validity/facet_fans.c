/* Checks facets (triangles in joint space) as fans of edges, called spokes, from the apex to the base. A piece is a
 * part of a facet, as facets.c cuts it. The fan kernel runs over all pieces first, and the spokes that it leaves
 * undecided are then checked as ordinary edges. A piece's owner is the facet that it was cut from. */
#include <omp.h>

#include "validity/collision.h"
#include "validity/collision_batch.h"
#include "validity/facets.h"
#include "validity/validity.h"

enum { MIN_FANS_FOR_THREADS = 8 }; /* Fewer are not worth starting threads for. */

/* A piece's corner 0 is its apex, and corners 1 and 2 are the ends of its base. */
static int spoke_count(const cw_facet_checker *facets, int piece) {
    const double length = cw_segment_length(facets->checker->space, cw_piece_corner(facets->checker, piece, 1),
                                            cw_piece_corner(facets->checker, piece, 2));
    return (int)cw_clamp(1 + ceil(length / facets->spacing), 2, CW_MAX_SPOKES);
}

/* Converts a piece to the fan kernel's input. The row gets no spokes if the kernel cannot check it: if a spoke is too
 * long, or the space has a quaternion, since a slerp is not linear in the joints that stand for it. */
static void encode_fan(const cw_facet_checker *facets, int piece, cw_fan_row *row, float *values) {
    const cw_checker *checker = facets->checker;
    const size_t bodies = (size_t)checker->scene->tables.count.bodies;
    const double *apex = cw_piece_corner(checker, piece, 0);
    cw_motion motion;
    cw_edge_row first, last;
    *row = (cw_fan_row){0};
    memset(values, 0, 3 * bodies * sizeof *values);
    if (checker->space->has_rotations ||
        !cw_encode_edge(checker, apex, cw_piece_corner(checker, piece, 2), &motion, &last, values + bodies) ||
        !cw_encode_edge(checker, apex, cw_piece_corner(checker, piece, 1), &motion, &first, values))
        return;
    for (size_t b = 0; b < bodies; b++)
        values[2 * bodies + b] -= values[bodies + b];
    /* Each joint's range over the facet is that of its two outer spokes together. */
    *row = (cw_fan_row){{first.samples > last.samples ? first.samples : last.samples, first.skipped & last.skipped},
                        spoke_count(facets, piece)};
}

static void run_fans_on_cpu(const cw_checker *checker, int count) {
    cw_workspace *workspace = checker->workspace;
    const size_t width = 3 * (size_t)checker->scene->tables.count.bodies;
#pragma omp parallel for schedule(dynamic) num_threads(workspace->options.threads) if (count >= MIN_FANS_FOR_THREADS)
    for (int piece = 0; piece < count; piece++) {
        int samples = 0;
        workspace->open_spokes.at[piece] =
            workspace->variant.kernels->check_fan(&checker->scene->tables, &checker->rules, workspace->fans.at[piece],
                                                  workspace->values.at + piece * width, &samples);
        workspace->scratch[omp_get_thread_num()].states_checked += (uint64_t)samples;
    }
}

/* Lists every spoke of the fans that have any, as an edge. Returns how many there are. */
static int list_spokes(const cw_checker *checker, int count) {
    cw_workspace *workspace = checker->workspace;
    const size_t dimension = (size_t)checker->space->dimension;
    int listed = 0;
    for (int piece = 0; piece < count; piece++)
        for (int spoke = 0, spokes = workspace->fans.at[piece].spokes; spoke < spokes; spoke++) {
            cw_copy_state(checker->space, workspace->spokes[0].at + listed * dimension,
                          cw_piece_corner(checker, piece, 0));
            cw_interpolate(checker->space, cw_piece_corner(checker, piece, 1), cw_piece_corner(checker, piece, 2),
                           spoke / (spokes - 1.0), workspace->spokes[1].at + listed * dimension);
            workspace->spoke_verdicts.at[listed++] = CW_UNDECIDED;
        }
    return listed;
}

/* On a device all spokes of all fans are one batch of edges. */
static cw_status run_fans_on_device(const cw_checker *checker, cw_device *device, int count, int spoke_total) {
    cw_workspace *workspace = checker->workspace;
    for (int end = 0; end < 2; end++)
        CW_RESERVE(&workspace->arena, workspace->spokes[end], (size_t)spoke_total * checker->space->dimension);
    CW_RESERVE(&workspace->arena, workspace->spoke_verdicts, spoke_total);
    const unsigned char *verdict = workspace->spoke_verdicts.at;
    cw_prove_batch(checker, device, workspace->spokes[0].at, workspace->spokes[1].at, list_spokes(checker, count),
                   workspace->spoke_verdicts.at);
    for (int piece = 0; piece < count; piece++) {
        unsigned open = 0;
        for (int spoke = 0; spoke < workspace->fans.at[piece].spokes; spoke++) {
            if (*verdict != CW_FREE)
                open |= *verdict == CW_BLOCKED ? CW_FAN_BLOCKED : 1U << spoke;
            verdict++;
        }
        workspace->open_spokes.at[piece] = open & CW_FAN_BLOCKED ? CW_FAN_BLOCKED : open;
    }
    return CW_OK;
}

/* In a sampled check the spokes of a fan all take the same number of samples, and edges do not. That could change a
 * verdict, so only a proof moves to a device without the OpenCL back end being asked for. */
static cw_device *device_for_spokes(const cw_checker *checker, int spoke_total) {
    const bool may_move =
        checker->options.mode == CW_CHECK_PROVED || checker->workspace->options.backend == CW_BACKEND_OPENCL;
    return may_move && spoke_total > 0 ? cw_device_for(checker->workspace, spoke_total) : NULL;
}

/* Sets workspace->open_spokes: for each piece, CW_FAN_BLOCKED or a bit for each spoke that is still to be checked. */
static cw_status run_fans(const cw_facet_checker *facets) {
    const cw_checker *checker = facets->checker;
    cw_workspace *workspace = checker->workspace;
    const int count = workspace->owners.count;
    const size_t width = 3 * (size_t)checker->scene->tables.count.bodies;
    CW_RESERVE(&workspace->arena, workspace->open_spokes, count);
    CW_RESERVE(&workspace->arena, workspace->fans, count);
    if (checker->scene->arm) {
        CW_RESERVE(&workspace->arena, workspace->values, count * width);
        int spoke_total = 0;
        for (int piece = 0; piece < count; piece++) {
            encode_fan(facets, piece, &workspace->fans.at[piece], workspace->values.at + piece * width);
            spoke_total += workspace->fans.at[piece].spokes;
        }
        cw_device *device = device_for_spokes(checker, spoke_total);
        if (device)
            CW_TRY(run_fans_on_device(checker, device, count, spoke_total));
        else
            run_fans_on_cpu(checker, count);
    }
    for (int piece = 0; piece < count; piece++)
        if (!checker->scene->arm || workspace->fans.at[piece].spokes == 0 ||
            (checker->options.is_valid && workspace->open_spokes.at[piece] != CW_FAN_BLOCKED))
            workspace->open_spokes.at[piece] = (1U << spoke_count(facets, piece)) - 1;
    return CW_OK;
}

cw_status cw_fan_pieces(const cw_facet_checker *facets, bool *is_free) {
    const cw_checker *checker = facets->checker;
    cw_workspace *workspace = checker->workspace;
    if (workspace->owners.count == 0)
        return CW_OK;
    CW_TRY(run_fans(facets));
    for (int piece = 0; piece < workspace->owners.count; piece++)
        is_free[workspace->owners.at[piece]] &= workspace->open_spokes.at[piece] != CW_FAN_BLOCKED;
    /* If the kernel has seen the spokes and there is no callback, only the CPU's collision check is left, and that can
     * run in parallel. */
    const bool needs_only_shapes = checker->scene->arm && !checker->space->has_rotations && !checker->options.is_valid;
#pragma omp parallel for schedule(dynamic)                                                                             \
    num_threads(workspace->options.threads) if (needs_only_shapes && workspace->owners.count >= MIN_FANS_FOR_THREADS)
    for (int piece = 0; piece < workspace->owners.count; piece++) {
        const double *apex = cw_piece_corner(checker, piece, 0);
        const int spokes = spoke_count(facets, piece);
        unsigned open = is_free[workspace->owners.at[piece]] ? workspace->open_spokes.at[piece] : 0;
        for (; open; open &= open - 1) {
            double end[CW_MAX_JOINTS];
            cw_interpolate(checker->space, cw_piece_corner(checker, piece, 1), cw_piece_corner(checker, piece, 2),
                           __builtin_ctz(open) / (spokes - 1.0), end);
            if (!(needs_only_shapes
                      ? cw_edge_clears_shapes(checker, &workspace->scratch[omp_get_thread_num()], apex, end, NULL)
                      : cw_edge_free(checker, apex, end)))
                break;
        }
        workspace->open_spokes.at[piece] = open;
    }
    for (int piece = 0; piece < workspace->owners.count; piece++)
        is_free[workspace->owners.at[piece]] &=
            workspace->open_spokes.at[piece] == 0 &&
            cw_first_rejected(checker, cw_piece_corner(checker, piece, 0), cw_piece_corner(checker, piece, 0)) < 0;
    return CW_OK;
}
