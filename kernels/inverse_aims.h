/* The layout of what the inverse kinematics kernel steers each end effector toward. */
#ifndef CW_KERNELS_INVERSE_AIMS_H
#define CW_KERNELS_INVERSE_AIMS_H

/* An aim is [CW_AIM_ROWS][CW_IK_SEEDS]. It begins with ten vectors: the pose's axes and origin, then the six directions
 * in which its errors count. The last row holds the index of the body in whose frame they are, which all seeds share.
 */
enum { CW_AIM_FRAME_BODY = 30, CW_AIM_ROWS };

#endif
