/* The obstacles, and what a scene file says about the robot among them. */
#ifndef CW_MODEL_WORLD_H
#define CW_MODEL_WORLD_H

#include <clearway/world.h>

#include "base/names.h"
#include "model/asset.h"
#include "model/robot.h"

/* A pair that is allowed to touch. An owner is the index of whatever has shapes: the robot's links come first, and then
 * the obstacles. */
typedef struct cw_allowance {
    int link, owner; /* Both are owners. If both are objects, the pair matters once one of them is attached. */
    bool while_held; /* The allowance ends when the object is detached. */
} cw_allowance;

typedef struct cw_object {
    CW_LIST(char) name; /* Empty if the object was removed and its slot is free. */
    cw_pose pose;       /* In the world's frame, or in that of the link it is attached to. So are its shapes' poses. */
    int link;           /* The link that it is attached to, or -1. */
    /* Whether the allowed collision matrix applies to it. It applies only to objects from a scene file or a request. */
    bool is_in_matrix;
    double mass_kg; /* It counts toward the joints' torques while the object is attached. */
} cw_object;

typedef struct cw_frame {
    const char *name;
    cw_pose pose;
} cw_frame;

typedef struct cw_subframe {
    int owner;
    cw_frame frame; /* In the object's frame. */
} cw_subframe;

/* A scene file's allowed collision matrix. Its tables are indexed by the numbers in `names`, and 0 means unstated. */
typedef struct cw_collision_matrix {
    cw_names names;
    int entry_count, default_count;
    unsigned char *entries;  /* [entry_count][entry_count] */
    unsigned char *defaults; /* [default_count] */
    cw_ints owner_names;     /* For each owner that the matrix covers, the number of its name, or -1. */
} cw_collision_matrix;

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
    cw_link_size *sizes;      /* [robot->links.count] */
    cw_shapes resized;        /* The shapes of the links that are scaled or padded. */
    CW_LIST(cw_subframe) subframes;
    cw_collision_matrix matrix;
    CW_LIST(cw_allowance) allowances;
    double *all_joint_values; /* [robot->value_count] The values of all joints. */
    bool *is_stated;          /* [robot->value_count] Whether the scene's file gave that value. */
    double *settings; /* [robot->value_count] The values of cw_world_set_joint, NaN where there is none; or NULL. */
};

/* Returns the obstacle's owner index, or -1. An obstacle may share a link's name; they stay distinct. */
int cw_find_obstacle(const cw_world *world, const char *name);

/* Returns the owner of the frame "object" or "object/subframe", or -1. Sets *pose to that frame's pose in the object's
 * frame. */
int cw_find_object_frame(const cw_world *world, const char *name, cw_pose *pose);

/* Adds an object with no shapes. The name must be new, and not empty. */
cw_status cw_add_object(cw_world *world, const char *name, const cw_pose *pose, int *owner, cw_error *error);

/* Replaces the object's subframe of that name, if it has one. The name is copied. */
cw_status cw_set_subframe(cw_world *world, int owner, cw_frame frame, cw_error *error);
void cw_drop_subframes(cw_world *world, int owner);

cw_status cw_pose_of_placement(const cw_placement *placement, cw_pose *pose, cw_error *error);

cw_placement cw_placement_of(const cw_pose *pose);

/* A shape with no asset (reference-counted data) gets one, with a copy of its mesh. A new object takes its first
 * shape's pose. */
cw_status cw_world_add_shape(cw_world *world, const char *name, cw_shape shape, cw_error *error);

/* world may be NULL if the owner is a link. */
const char *cw_owner_name(const cw_robot *robot, const cw_world *world, int owner);

static inline cw_object *cw_object_of(const cw_world *world, int owner) {
    return &world->obstacles.at[owner - world->robot->links.count];
}

/* Detaches the object and removes its shapes and subframes. It keeps its name, and the allowances that do not depend on
 * being attached. */
void cw_clear_object(cw_world *world, int owner);
void cw_remove_object(cw_world *world, int owner);
void cw_place_object(cw_world *world, int owner, const cw_pose *pose);
cw_pose cw_object_in_world(const cw_world *world, int owner, const double *all_joint_values);

/* Attaches the object to a link, or to the world if link is -1. It stays where it is at those joint values. If they are
 * NULL, its pose is reinterpreted in the new frame. */
cw_status cw_reparent_object(cw_world *world, int owner, int link, const double *all_joint_values, cw_error *error);

#endif
