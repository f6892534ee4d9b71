/* Mounts an arm on three prismatic joints, so that a state also says where in the world the robot stands. Moving the
 * robot is the same as moving an obstacle in the opposite direction, so one batch of edges can test many placements of
 * the obstacle. */
#ifndef CW_COLLIDE_SLIDING_BASE_H
#define CW_COLLIDE_SLIDING_BASE_H

#include "collide/arm.h"

enum { CW_BASE_AXES = 3 };

static inline bool cw_has_room_for_base(const cw_arm *arm) {
    return arm->bodies.count + CW_BASE_AXES <= CW_MAX_BODIES && arm->space.dimension + CW_BASE_AXES <= CW_MAX_JOINTS;
}

/* A state of the mounted arm is one of the arm, followed by an offset in the world that lies within `offsets`. Its
 * links are checked only against the world. It borrows from the arm and lives in the arena, so do not destroy it. */
cw_status cw_mount_on_sliding_base(cw_arena *arena, const cw_arm *arm, const cw_bounds *offsets, cw_arm *mounted);

#endif
