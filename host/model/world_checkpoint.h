/* A copy of a world's objects, so that a change which fails part of the way can be undone. */
#ifndef CW_MODEL_WORLD_CHECKPOINT_H
#define CW_MODEL_WORLD_CHECKPOINT_H

#include "model/world.h"

typedef struct cw_world_checkpoint {
    cw_arena arena;
    cw_world *saved; /* Holds only the objects and what refers to them. NULL until the checkpoint is complete. */
} cw_world_checkpoint;

/* The checkpoint must be all zero. Close it whatever the status. */
cw_status cw_save_world(const cw_world *world, cw_world_checkpoint *checkpoint);

/* Frees the checkpoint, after putting the world back as it was if `restores` is true. */
void cw_close_checkpoint(cw_world_checkpoint *checkpoint, cw_world *world, bool restores);

#endif
