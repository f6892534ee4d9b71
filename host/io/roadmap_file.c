/* Writes and reads the content of a roadmap's file. Each transfer function does either, according to the direction of
 * the stream. */
#include "io/roadmap_file.h"

enum { EDGE_BYTES = 9 };      /* Two node indices of 4 bytes, and a status. */
enum { MAX_EDGE_STATUS = 2 }; /* 0 is unchecked, 1 free and 2 blocked. */

static cw_status transfer_edges(cw_byte_stream *stream, cw_stored_roadmap *stored) {
    CW_TRY(cw_transfer_count(stream, &stored->edge_count, EDGE_BYTES));
    if (stream->is_reading)
        CW_ALLOCATE(stream->arena, stored->edges, stored->edge_count);
    for (cw_stored_edge *edge = stored->edges; edge < stored->edges + stored->edge_count; edge++) {
        CW_TRY(cw_transfer_int(stream, &edge->from, 4, stored->nodes.count - 1));
        CW_TRY(cw_transfer_int(stream, &edge->to, 4, stored->nodes.count - 1));
        CW_TRY(cw_transfer_int(stream, &edge->status, 1, MAX_EDGE_STATUS));
        if (edge->from == edge->to)
            return CW_BAD_INPUT;
    }
    return CW_OK;
}

/* `robot` and `setting` are hashes: of the robot, and of all else that decides what is free. The smoothing and the
 * samples belong to the learned collision model. */
static cw_status transfer_content(cw_byte_stream *stream, void *content) {
    cw_stored_roadmap *stored = content;
    CW_TRY(cw_transfer_text(stream, &stored->planner));
    CW_TRY(cw_transfer_word(stream, &stored->robot, 8));
    CW_TRY(cw_transfer_word(stream, &stored->setting, 8));
    CW_TRY(cw_transfer_joints(stream, &stored->joints));
    CW_TRY(cw_transfer_states(stream, &stored->nodes, (size_t)stored->joints.count));
    CW_TRY(transfer_edges(stream, stored));
    CW_TRY(cw_transfer_double(stream, &stored->smoothing));
    CW_TRY(cw_transfer_flag(stream, &stored->is_smoothing_given));
    return cw_transfer_states(stream, &stored->samples, (size_t)stored->joints.count);
}

const cw_binary_format cw_roadmap_format = {"roadmap", "clearway roadmap", 1, transfer_content};
