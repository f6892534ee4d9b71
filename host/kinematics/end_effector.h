/* Joint motions that translate an end effector. */
#ifndef CW_KINEMATICS_END_EFFECTOR_H
#define CW_KINEMATICS_END_EFFECTOR_H

#include "collide/arm.h"

/* All vectors are in the end effector's frame. To translate it by the vector d, measured in arm lengths, joint i moves
 * by dot(of_joint[i], d). */
typedef struct cw_translation_basis {
    cw_vec3 of_joint[CW_MAX_JOINTS];
    /* Unit directions. `back` is along the last joint's axis, toward the arm. `inward` is toward a joint some way up
     * the arm, such as the elbow. `up` is the world's z. */
    cw_vec3 back, inward, up;
} cw_translation_basis;

/* Lists the bodies (rigid groups of links) that end a kinematic chain of four or more joints, and returns their count.
 * end_effectors: [CW_MAX_JOINTS]. */
int cw_list_end_effectors(const cw_arm *arm, int *end_effectors);

void cw_find_translation_basis(const cw_arm *arm, int end_effector, const double *q, cw_translation_basis *basis);

/* Whether the end effector's z axis points back toward the arm. */
bool cw_z_points_toward_arm(const cw_arm *arm, int end_effector, const double *q);

#endif
