/* Tests whether two links of a robot touch in a posture, and says how the two are joined. It needs no arm (a robot
 * prepared for planning), so it can run while a robot is being loaded. */
#ifndef CW_COLLIDE_LINK_PAIRS_H
#define CW_COLLIDE_LINK_PAIRS_H

#include "base/random.h"
#include "model/robot.h"

/* Returns the link nearest to the root that is rigidly fixed to this one. */
int cw_rigid_root(const cw_robot *robot, int link);

/* Returns whether one link is the other's nearest ancestor with a shape, with at most one moving joint between them.
 * Such links often overlap at their joint. With two joints between them, they can truly collide. */
bool cw_are_adjacent(const cw_robot *robot, int link, int other);

/* Returns whether a planar or floating joint lies between the links. Random postures leave such joints at rest, so they
 * say nothing about such a pair. */
bool cw_have_mobile_joint_between(const cw_robot *robot, int link, int other);

/* A robot in a posture. The caller changes all_joint_values, and then calls cw_place_links. */
typedef struct cw_posed_robot {
    const cw_robot *robot;
    double *all_joint_values; /* [value_count] */
    cw_pose *poses;           /* [links.count] In the world's frame. */
    double *radii_m;          /* [links.count] A sphere about each link's origin that holds its shapes. */
    int *rigid_roots;         /* [links.count] */
} cw_posed_robot;

/* Puts the robot in its rest posture. The arrays live in the arena. */
cw_status cw_pose_robot(cw_arena *arena, const cw_robot *robot, cw_posed_robot *posed);
void cw_place_links(cw_posed_robot *posed);

/* Puts the robot in a random posture. Each joint is at one of its limits with the probability `limit_rate`. */
void cw_draw_posture(cw_posed_robot *posed, cw_random *random, double limit_rate);

/* Returns whether both links have shapes, and some joint moves one relative to the other. */
static inline bool cw_can_collide(const cw_posed_robot *posed, int link, int other) {
    return posed->robot->links.at[link].shape_count > 0 && posed->robot->links.at[other].shape_count > 0 &&
           posed->rigid_roots[link] != posed->rigid_roots[other];
}

bool cw_links_touch(const cw_posed_robot *posed, int link, int other);

#endif
