/* Guesses which joints of a robot make up its arms, grippers and other limbs, for the groups of a first SRDF. */
#ifndef CW_STUDY_LIMBS_H
#define CW_STUDY_LIMBS_H

#include "model/robot.h"

typedef struct cw_limb {
    char name[32]; /* Such as "arm", "left_gripper" or "leg_2". */
    bool is_gripper;
    int base;       /* The link that its first joint hangs from. For a gripper, that is the palm. */
    int carrier;    /* The index of the limb that carries it, or -1. */
    cw_ints joints; /* Its moving joints, mimic joints included, parents first. */
} cw_limb;

typedef CW_LIST(cw_limb) cw_limbs;

/* Lists the limbs, each after its carrier. The list lives in the arena. */
cw_status cw_find_limbs(cw_arena *arena, const cw_robot *robot, cw_limbs *limbs);

#endif
