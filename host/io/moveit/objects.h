/* The CollisionObject reader, which serves both a scene's obstacles and a state's attached objects. An `owner` is the
 * index of an object in the world, where the objects are numbered after the robot's links. */
#ifndef CW_IO_MOVEIT_OBJECTS_H
#define CW_IO_MOVEIT_OBJECTS_H

#include "io/mesh/mesh.h"
#include "io/moveit/moveit.h"

typedef struct cw_object_reader {
    cw_world *world;
    const double *all_joint_values; /* The joint values at which the links' frames are evaluated. */
    cw_warnings *warnings;
    cw_error *error;
    bool is_request; /* MoveIt reads a request's attached objects by other rules than a scene's. */
    cw_arena scratch;
    cw_mesh_reader meshes;
} cw_object_reader;

typedef enum cw_operation { CW_ADD, CW_REMOVE, CW_APPEND_SHAPES, CW_MOVE } cw_operation;

/* A CollisionObject, with the fields that every operation needs. */
typedef struct cw_object_message {
    cw_yaml value;
    const char *id; /* It is empty only in a message that removes all objects. */
    cw_operation operation;
    int shape_count;
    bool has_pose;        /* False for an identity pose too, which MoveIt takes as no pose. */
    bool uses_shape_pose; /* A lone shape's pose stands for the object's, and the shape lies at the object's origin. */
    cw_pose pose;         /* The object's pose in the header's frame. */
} cw_object_message;

/* Prepares the mesh reader. The struct must not move after this, and the caller frees its scratch. */
void cw_open_object_reader(cw_object_reader *reader, cw_yaml source);

cw_status cw_read_object_message(cw_object_reader *reader, cw_yaml value, cw_object_message *message);

/* Finds the message's pose in the world. If link is 0 or more, a header that names no frame means that link. */
cw_status cw_read_object_pose(cw_object_reader *reader, const cw_object_message *message, int link, cw_pose *pose);

/* Adds the message's shapes and subframes to the object, in the object's current frame. */
cw_status cw_read_object_parts(cw_object_reader *reader, const cw_object_message *message, int owner);

/* Creates an unattached object at that pose. If it replaces one of the same name, the allowed collisions carry over. */
cw_status cw_make_object(cw_object_reader *reader, const cw_object_message *message, const char *name,
                         const cw_pose *pose, int *owner);

/* Applies a MOVE operation. The object must not be attached. */
cw_status cw_move_object(cw_object_reader *reader, const cw_object_message *message, int owner, const cw_pose *pose);

/* Warns if an append has a pose that MoveIt does not use. */
void cw_warn_of_appended_pose(cw_object_reader *reader, const cw_object_message *message);

/* Applies a RobotState's attached objects from *next on. With stops_at_missing_object, it stops at the first entry
 * that refers to an object which the world does not have yet, and leaves *next there. */
cw_status cw_read_held_objects(cw_object_reader *reader, cw_yaml state, bool stops_at_missing_object, int *next);

#endif
