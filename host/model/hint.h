/* For a name that is not found: "; did you mean 'x'?", or "" if nothing is much like it. */
#ifndef CW_MODEL_HINT_H
#define CW_MODEL_HINT_H

#include "model/world.h"

typedef struct cw_hint {
    char text[160];
    int distance;
} cw_hint;

enum { CW_LINKS = 1, CW_JOINTS = 2, CW_GROUPS = 4 };

/* Among those kinds of the robot's names, and the world's objects and frames unless it is NULL. name may be NULL. */
cw_hint cw_hint_for(const char *name, const cw_robot *robot, int kinds, const cw_world *world);

#endif
