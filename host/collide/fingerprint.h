/* A hash that tells whether a roadmap or a learned model belongs to a robot. */
#ifndef CW_COLLIDE_FINGERPRINT_H
#define CW_COLLIDE_FINGERPRINT_H

#include "collide/scene.h"

/* Hashes the URDF's names, joints and sizes; 0 for a scene with no robot. Saved files hold this value, so it must never
 * change. */
uint64_t cw_robot_fingerprint(const cw_scene *scene);

#endif
