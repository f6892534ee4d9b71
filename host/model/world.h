/* The obstacles, and what a scene file says about the robot among them. */
#ifndef CW_MODEL_WORLD_H
#define CW_MODEL_WORLD_H

#include <clearway/world.h>

#include "model/asset.h"
#include "model/robot.h"

/* Owners are the robot's links, then the obstacles. */
typedef struct cw_allowance {
    int link, owner; /* The first may be an object too, which counts once one of them is held. */
    bool while_held;
} cw_allowance;

typedef struct cw_object {
    CW_LIST(char) name; /* Empty in a place that is free again. */
    cw_pose pose;       /* Like its shapes', in the world or in the link that holds it. */
    int link;           /* -1 if none does. */
} cw_object;

typedef struct cw_frame {
    const char *name;
    cw_pose pose;
} cw_frame;

typedef struct cw_link_size {
    double scale, padding_m;
} cw_link_size;

struct cw_world {
    cw_arena arena;
    cw_warnings warnings;
    const cw_robot *robot;
    CW_LIST(cw_object) obstacles;
    cw_shapes shapes;
    CW_LIST(cw_frame) frames; /* A scene file's fixed transforms. */
    cw_link_size *sizes;      /* [links.count] */
    cw_shapes resized;        /* The shapes of the links whose size is not their own. */
    CW_LIST(cw_allowance) allowances;
    double *posture; /* [robot->value_count] */
    bool *is_stated; /* [robot->value_count] Whether the scene's file gave that value. */
};

/* The owner of that name, or -1. An obstacle may share a link's name; they stay distinct. */
int cw_find_obstacle(const cw_world *world, const char *name);

cw_status cw_pose_of_placement(const cw_placement *placement, cw_pose *pose, cw_error *error);

cw_placement cw_placement_of(const cw_pose *pose);

/* A shape with no asset gets one, with a copy of its mesh. A new object takes its first shape's pose. */
cw_status cw_world_add_shape(cw_world *world, const char *name, cw_shape shape, cw_error *error);

/* world may be NULL if the owner is a link. */
const char *cw_owner_name(const cw_robot *robot, const cw_world *world, int owner);

static inline cw_object *cw_object_of(const cw_world *world, int owner) {
    return &world->obstacles.at[owner - world->robot->links.count];
}

void cw_remove_object(cw_world *world, int owner);
void cw_place_object(cw_world *world, int owner, const cw_pose *pose);
cw_pose cw_object_in_world(const cw_world *world, int owner, const double *posture);

/* To a link, or with -1 to the world. It stays where it is at that posture; with NULL, its pose is read in the new
 * frame. */
cw_status cw_hand_object(cw_world *world, int owner, int link, const double *posture, cw_error *error);

#endif
