/* The layout of the targets that the inverse kinematics kernel moves each end effector toward. */
#ifndef CW_KERNELS_INVERSE_TARGETS_H
#define CW_KERNELS_INVERSE_TARGETS_H

/* A target is [CW_IK_TARGET_ROWS][CW_IK_SEEDS]. It begins with ten vectors: the target pose's three axes and its
 * origin, then three directions in which position errors count and three in which rotation errors do. The last row
 * holds the index of the body in whose frame they are given, which all seeds share. */
enum { CW_IK_TARGET_FRAME_BODY = 30, CW_IK_TARGET_ROWS };

#endif
