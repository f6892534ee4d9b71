/* Writes and reads the content of a learned model's file. A transfer function does whichever the stream is for. An
 * integer's arguments are its size in bytes and, for an int, its limit. */
#include "io/model_file.h"

#include <limits.h>

/* A model's reference points, at which it measures variance, take memory even if they are random and not stored. So
 * this limit keeps a damaged count from allocating gigabytes. */
enum { MAX_REFERENCES = 1 << 17 };

static cw_status transfer_options(cw_byte_stream *stream, cw_model_options *options) {
    int distance = (int)options->distance;
    CW_TRY(cw_transfer_int(stream, &distance, 1, CW_DISTANCE_FEATURES));
    options->distance = (cw_model_distance)distance;
    CW_TRY(cw_transfer_int(stream, &options->feature_count, 4, CW_MAX_FEATURES));
    CW_TRY(cw_transfer_double(stream, &options->smoothing));
    CW_TRY(cw_transfer_int(stream, &options->neighbours, 4, INT_MAX));
    CW_TRY(cw_transfer_flag(stream, &options->per_axis));
    CW_TRY(cw_transfer_double(stream, &options->min_obstructed_probability));
    CW_TRY(cw_transfer_double(stream, &options->min_free_probability));
    CW_TRY(cw_transfer_word(stream, &options->seed, 8));
    return cw_transfer_int(stream, &options->reference_count, 4, MAX_REFERENCES);
}

static cw_status transfer_content(cw_byte_stream *stream, void *content) {
    cw_stored_model *stored = content;
    CW_TRY(cw_transfer_word(stream, &stored->robot, 8));
    CW_TRY(cw_transfer_joints(stream, &stored->joints));
    CW_TRY(transfer_options(stream, &stored->options));
    CW_TRY(cw_transfer_states(stream, &stored->references, (size_t)stored->joints.count));
    if (stored->references.count != 0 && stored->references.count != stored->options.reference_count)
        return CW_BAD_INPUT;
    return cw_transfer_states(stream, &stored->samples, (size_t)stored->joints.count);
}

const cw_binary_format cw_model_format = {"model", "clearway model\0\0", 1, transfer_content};
