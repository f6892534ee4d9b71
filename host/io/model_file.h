/* The file of a learned model of which states are free. Its layout is in docs/model.md. */
#ifndef CW_IO_MODEL_FILE_H
#define CW_IO_MODEL_FILE_H

#include <clearway/model.h>

#include "io/binary_file.h"

typedef struct cw_stored_model {
    uint64_t robot; /* A hash that tells whether the model was made for this robot. */
    cw_stored_joints joints;
    cw_model_options options;    /* Its pointers are not stored. */
    cw_stored_states references; /* Where variance is measured, if the user gave them. Their flags mean nothing. */
    cw_stored_states samples;
} cw_stored_model;

/* Its content is a cw_stored_model. */
extern const cw_binary_format cw_model_format;

#endif
