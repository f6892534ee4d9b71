/* Extends an arm with the attached objects and resized links of a world. Each becomes an extra link, on a body of its
 * own that never moves relative to the link that carries it. The links that the world's joint settings move, such as
 * fingers, go onto such a body too. So the pairs of links that can be skipped in the original arm, the one without
 * these extras, can still be skipped. A body is a set of links that move as one. */
#ifndef CW_COLLIDE_ATTACHMENTS_H
#define CW_COLLIDE_ATTACHMENTS_H

#include "collide/arm.h"

typedef struct cw_attachments {
    /* The arm with its unplanned joints where the world puts them, or NULL if they were there already. */
    cw_arm *moved;
    cw_robot robot; /* `robot` and `arm` are used only if the world has attached objects, resized links or settings. */
    cw_arm arm;
    cw_ints sources; /* For each extra link, the link or object that it stands for. Objects follow the links. */
} cw_attachments;

/* Returns the body of the original arm that moves this one: itself, or the parent of an extra body. */
static inline int cw_moving_body(const cw_arm *arm, int body) {
    return body < arm->without_attachments->bodies.count ? body : arm->bodies.at[body].parent;
}

/* Sets *extended to a copy of the arm with the world's attached objects and resized links, or to the original arm if
 * there are none. *attachments must be zeroed before the call, and must not move after it. It borrows the world's
 * assets. Close it whatever the status. */
cw_status cw_attach_to_arm(const cw_arm *arm, const cw_world *world, cw_attachments *attachments,
                           const cw_arm **extended, cw_error *error);

/* Makes the attachments keep the arm that they were made from alive. They must not have a moved arm of their own. */
void cw_keep_arm(cw_attachments *attachments, cw_arm *arm);
void cw_close_attachments(cw_attachments *attachments);

#endif
