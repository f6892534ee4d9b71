/* Extends an arm with the attached objects and resized links of a world. Each becomes an extra link, on a body of its
 * own that never moves relative to the link that carries it. So the pair pruning of the plain arm still holds. */
#ifndef CW_COLLIDE_ATTACHMENTS_H
#define CW_COLLIDE_ATTACHMENTS_H

#include "collide/arm.h"

typedef struct cw_attachments {
    cw_arm *moved;  /* The arm with its held joints where the world puts them, or NULL if they were there already. */
    cw_robot robot; /* `robot` and `arm` are used only if the world has attached objects or resized links. */
    cw_arm arm;
    cw_ints sources; /* For each extra link, the link or object of the world that it stands for, as an owner index. */
} cw_attachments;

/* Sets *extended to a copy of the arm with the world's attached objects and resized links, or to the plain arm if there
 * are none. *attachments must be zeroed before the call, and must not move after it. It borrows the world's assets.
 * Close it whatever the status. */
cw_status cw_attach_to_arm(const cw_arm *arm, const cw_world *world, cw_attachments *attachments,
                           const cw_arm **extended, cw_error *error);
void cw_close_attachments(cw_attachments *attachments);

#endif
