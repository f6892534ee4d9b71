/* Joint motions that translate an end effector. */
#ifndef CW_KINEMATICS_END_EFFECTOR_H
#define CW_KINEMATICS_END_EFFECTOR_H

#include "collide/arm.h"

/* In the hand's own frame. To shift it by d arm's lengths, joint i moves by of_joint[i] . d. */
typedef struct cw_translation_basis {
    cw_vec3 of_joint[CW_MAX_JOINTS];
    cw_vec3 back, up; /* Along its last joint toward the arm; and the world's z. */
} cw_translation_basis;

/* The ends of the robot's longer chains. hands: [CW_MAX_JOINTS]. Returns their count. */
int cw_list_end_effectors(const cw_arm *arm, int *hands);

void cw_find_translation_basis(const cw_arm *arm, int hand, const double *q, cw_translation_basis *moves);

#endif
