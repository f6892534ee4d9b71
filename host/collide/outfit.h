/* An arm with what a world puts on it. Each held object, and each resized copy of a link, becomes a further link on a
 * body of its own that never moves against its carrier. So all that was settled about the plain arm still holds. */
#ifndef CW_COLLIDE_OUTFIT_H
#define CW_COLLIDE_OUTFIT_H

#include "collide/arm.h"

typedef struct cw_outfit {
    cw_arm *moved;  /* The arm with its held joints where the world puts them, or NULL if they were there already. */
    cw_robot robot; /* These two are in use only if something was put on. */
    cw_arm arm;
    cw_ints sources; /* For each further link, the world's owner that it stands for. */
} cw_outfit;

/* *dressed is the arm itself if the world puts nothing on it. The outfit must be all zero, and must not move. It
 * borrows the world's assets. Close it whatever the status. */
cw_status cw_dress_arm(const cw_arm *arm, const cw_world *world, cw_outfit *outfit, const cw_arm **dressed,
                       cw_error *error);
void cw_close_outfit(cw_outfit *outfit);

#endif
