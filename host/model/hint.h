/* Hints for error messages about unknown names: "; did you mean 'x'?", or "" if no name is similar. */
#ifndef CW_MODEL_HINT_H
#define CW_MODEL_HINT_H

#include "model/world.h"

typedef struct cw_hint {
    char text[160];
    int distance; /* The edit distance to the suggested name; large if there is none. */
} cw_hint;

enum { CW_LINKS = 1, CW_JOINTS = 2, CW_GROUPS = 4 };

/* Searches the robot's names of the given kinds (a mask of the flags above), and the world's objects and frames. Any of
 * the pointers may be NULL. */
cw_hint cw_hint_for(const char *name, const cw_robot *robot, int kinds, const cw_world *world);

#endif
