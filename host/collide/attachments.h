/* An arm with what a world puts on it. Each held object, and each resized copy of a link, becomes a further link on a
 * body of its own that never moves against its carrier. So all that was settled about the plain arm still holds. */
#ifndef CW_COLLIDE_ATTACHMENTS_H
#define CW_COLLIDE_ATTACHMENTS_H

#include "collide/arm.h"

typedef struct cw_attachments {
    cw_arm *moved;  /* The arm with its held joints where the world puts them, or NULL if they were there already. */
    cw_robot robot; /* These two are in use only if something was put on. */
    cw_arm arm;
    cw_ints sources; /* For each further link, the world's owner that it stands for. */
} cw_attachments;

/* *dressed is the arm itself if the world puts nothing on it. The outfit must be all zero, and must not move. It
 * borrows the world's assets. Close it whatever the status. */
cw_status cw_attach_to_arm(const cw_arm *arm, const cw_world *world, cw_attachments *attachments,
                           const cw_arm **extended, cw_error *error);
void cw_close_attachments(cw_attachments *attachments);

#endif
