/* The obstacles, and what a scene file says about the robot among them. */
#ifndef CW_MODEL_WORLD_H
#define CW_MODEL_WORLD_H

#include <clearway/world.h>

#include "model/robot.h"

/* Owners are the robot's links, then the obstacles. */
typedef struct cw_allowance {
    int link, owner;
} cw_allowance;

struct cw_world {
    cw_arena arena;
    cw_warnings warnings;
    const cw_robot *robot;
    CW_LIST(const char *) obstacles;
    CW_LIST(cw_shape) shapes;
    CW_LIST(cw_allowance) allowances;
    double *posture; /* [robot->value_count] */
};

/* The owner of that name, or -1. An obstacle may share a link's name; they stay distinct. */
int cw_find_obstacle(const cw_world *world, const char *name);

cw_status cw_pose_of_placement(const cw_placement *placement, cw_pose *pose, cw_error *error);

/* A mesh or a swarm must already belong to the world's arena. */
cw_status cw_world_add_shape(cw_world *world, const char *name, cw_shape shape, cw_error *error);

/* world may be NULL if the owner is a link. */
const char *cw_owner_name(const cw_robot *robot, const cw_world *world, int owner);

#endif
