/* The parts of MoveIt's messages, as Robowflex writes them and as ROS 1 and 2 echo them. */
#ifndef CW_IO_MOVEIT_MOVEIT_H
#define CW_IO_MOVEIT_MOVEIT_H

#include <clearway/pose.h>

#include "io/yaml.h"
#include "model/world.h"

/* MoveIt's name for a scene's octomap, which a matrix may use. */
#define CW_OCTOMAP_NAME "<octomap>"

/* A list, or a map of x, y and z. */
cw_status cw_read_point(cw_yaml value, cw_vec3 *point, cw_error *error);

/* A Pose or a Transform. Whatever is absent is the identity. */
cw_status cw_read_pose(cw_yaml value, cw_pose *pose, cw_error *error);

/* Whether a Pose is absent or holds only a message's default values. */
bool cw_is_unset_pose(cw_yaml value);

/* A list, or a map of x, y, z and perhaps w. */
cw_status cw_read_components(cw_yaml value, double *numbers, int count, cw_error *error);
cw_status cw_read_primitive(cw_yaml primitive, cw_shape *shape, cw_warnings *warnings, cw_error *error);

/* An absent text is empty. An absent number or truth keeps the value that it has. */
cw_status cw_read_optional_text(cw_yaml value, const char **text, cw_error *error);
cw_status cw_read_optional_number(cw_yaml value, double *number, cw_error *error);
cw_status cw_read_optional_bool(cw_yaml value, bool *truth, cw_error *error);

/* Refuses two lists of different lengths. */
cw_status cw_count_pairs(cw_yaml names, cw_yaml values, int *count, cw_error *error);

/* Whether no finite number in the value, at any depth, differs from zero. */
bool cw_is_all_zero(cw_yaml value);

/* Refuses a part that is not empty, because to go on without it would be unsafe. */
cw_status cw_refuse_unread(cw_yaml part, const char *what, cw_error *error);

/* A frame that moves with a link, or with a link of -1 is fixed in the planning frame. */
typedef struct cw_link_frame {
    int link;
    cw_pose pose;
} cw_link_frame;

bool cw_find_frame(const cw_world *world, const char *name, cw_link_frame *frame);
cw_pose cw_frame_in_world(const cw_world *world, const cw_link_frame *frame, const double *posture);

/* These two allow for the rounding in a file. */
bool cw_is_same_pose(const cw_pose *a, const cw_pose *b);
bool cw_is_identity(const cw_pose *pose);

/* The name has no leading slash, and is empty if the header has none. */
cw_status cw_read_frame_name(cw_yaml header, const char **name, cw_error *error);
cw_status cw_read_frame(const cw_world *world, cw_yaml header, cw_link_frame *frame, cw_error *error);

/* Replaces the world's fixed frames. */
cw_status cw_read_fixed_transforms(cw_yaml list, cw_world *world, cw_error *error);

typedef struct cw_state_reader {
    const cw_world *world;
    double *posture; /* [value_count] that the state is laid over. */
    bool *is_stated; /* [value_count] set for each value that the state gives. */
    cw_warnings *warnings;
    cw_error *error;
} cw_state_reader;

/* The joints of a RobotState, without its attached objects. */
cw_status cw_read_robot_state(const cw_state_reader *r, cw_yaml state);

/* A PlanningScene's obstacles and attached objects, once the world's posture is set. */
cw_status cw_read_scene_objects(cw_yaml scene, cw_world *world, cw_unknown_space unknown, cw_error *error);

/* The attached objects of a request's start state, once the posture has been read from it. */
cw_status cw_read_start_objects(cw_yaml state, cw_world *world, const double *posture, cw_warnings *warnings,
                                cw_error *error);

/* Stores an AllowedCollisionMatrix in the world, where it has no effect until it is applied. */
cw_status cw_read_matrix(cw_yaml value, bool is_diff, cw_world *world, cw_error *error);

/* Adds the matrix's allowances for one new object, or with -1 for all links and objects. */
cw_status cw_apply_matrix(cw_world *world, int owner);

typedef struct cw_constraint_reader {
    cw_arena *arena;
    const cw_world *world;
    const double *posture;
    cw_warnings *warnings;
    cw_error *error;
} cw_constraint_reader;

/* Sets the goal's bounds. Where a constraint has several regions, `choice` picks one of the *ways to combine them. */
cw_status cw_read_pose_bounds(cw_constraint_reader *r, cw_yaml constraints, int choice, int *ways, cw_goal *goal);

cw_status cw_read_text_scene(cw_arena *scratch, const char *file, cw_world *world, cw_error *error);

#endif
