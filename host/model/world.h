/* The obstacles, and what a scene file says about the robot among them. */
#ifndef CW_MODEL_WORLD_H
#define CW_MODEL_WORLD_H

#include <clearway/world.h>

#include "base/names.h"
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
    bool is_in_matrix;  /* The scene's matrix covers only objects that came from a scene or a request. */
} cw_object;

typedef struct cw_frame {
    const char *name;
    cw_pose pose;
} cw_frame;

typedef struct cw_subframe {
    int owner;
    cw_frame frame; /* In the object's frame. */
} cw_subframe;

/* A scene file's allowed collision matrix. Its tables go by the numbers of names, and 0 in them means unstated. */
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
    cw_link_size *sizes;      /* [links.count] */
    cw_shapes resized;        /* The shapes of the links whose size is not their own. */
    CW_LIST(cw_subframe) subframes;
    cw_collision_matrix matrix;
    CW_LIST(cw_allowance) allowances;
    double *posture; /* [robot->value_count] */
    bool *is_stated; /* [robot->value_count] Whether the scene's file gave that value. */
};

/* The owner of that name, or -1. An obstacle may share a link's name; they stay distinct. */
int cw_find_obstacle(const cw_world *world, const char *name);

/* The owner of the frame "object" or "object/subframe", or -1. The pose is the frame's in its object. */
int cw_find_object_frame(const cw_world *world, const char *name, cw_pose *pose);

/* An object with no shapes yet. The name must be new, and not empty. */
cw_status cw_add_object(cw_world *world, const char *name, const cw_pose *pose, int *owner, cw_error *error);

/* Replaces the object's subframe of that name, if it has one. The name is copied. */
cw_status cw_set_subframe(cw_world *world, int owner, cw_frame frame, cw_error *error);
void cw_drop_subframes(cw_world *world, int owner);

cw_status cw_pose_of_placement(const cw_placement *placement, cw_pose *pose, cw_error *error);

cw_placement cw_placement_of(const cw_pose *pose);

/* A shape with no asset gets one, with a copy of its mesh. A new object takes its first shape's pose. */
cw_status cw_world_add_shape(cw_world *world, const char *name, cw_shape shape, cw_error *error);

/* world may be NULL if the owner is a link. */
const char *cw_owner_name(const cw_robot *robot, const cw_world *world, int owner);

static inline cw_object *cw_object_of(const cw_world *world, int owner) {
    return &world->obstacles.at[owner - world->robot->links.count];
}

/* Lets go of the object and takes away its shapes and subframes. Its name and its lasting allowances stay. */
void cw_clear_object(cw_world *world, int owner);
void cw_remove_object(cw_world *world, int owner);
void cw_place_object(cw_world *world, int owner, const cw_pose *pose);
cw_pose cw_object_in_world(const cw_world *world, int owner, const double *posture);

/* To a link, or with -1 to the world. It stays where it is at that posture; with NULL, its pose is read in the new
 * frame. */
cw_status cw_reparent_object(cw_world *world, int owner, int link, const double *posture, cw_error *error);

#endif
