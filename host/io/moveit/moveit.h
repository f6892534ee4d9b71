/* Readers for the parts of MoveIt's YAML messages, as the Robowflex library writes them and as `rostopic echo` and
 * `ros2 topic echo` print them. */
#ifndef CW_IO_MOVEIT_MOVEIT_H
#define CW_IO_MOVEIT_MOVEIT_H

#include <clearway/pose.h>

#include "io/yaml.h"
#include "model/request.h"

/* MoveIt's name for a scene's octomap, which an allowed collision matrix may use. */
#define CW_OCTOMAP_NAME "<octomap>"

/* Reads a list, or a map of x, y and z. */
cw_status cw_read_point(cw_yaml value, cw_vec3 *point, cw_error *error);

/* Reads a Pose or a Transform. An absent part is the identity. */
cw_status cw_read_pose(cw_yaml value, cw_pose *pose, cw_error *error);

/* Returns whether a Pose is absent or holds only a message's default values. */
bool cw_is_unset_pose(cw_yaml value);

/* Reads a list of `count` numbers, or a map of x, y, z and (if count is 4) w. */
cw_status cw_read_components(cw_yaml value, double *numbers, int count, cw_error *error);
/* Reads the kind and size of a SolidPrimitive. The shape's pose is left as it is. */
cw_status cw_read_primitive(cw_yaml primitive, cw_shape *shape, cw_warnings *warnings, cw_error *error);

/* An absent text is read as empty. An absent number or boolean leaves the output unchanged. */
cw_status cw_read_optional_text(cw_yaml value, const char **text, cw_error *error);
cw_status cw_read_optional_number(cw_yaml value, double *number, cw_error *error);
cw_status cw_read_optional_bool(cw_yaml value, bool *truth, cw_error *error);

/* Counts the entries of two parallel lists, and refuses them if their lengths differ. */
cw_status cw_count_pairs(cw_yaml names, cw_yaml values, int *count, cw_error *error);

/* Returns whether every finite number in the value, at any depth, is zero. */
bool cw_is_all_zero(cw_yaml value);

/* Refuses an unsupported part unless it is empty, because ignoring it would be unsafe. */
cw_status cw_refuse_unread(cw_yaml part, const char *what, cw_error *error);

/* A frame with a constant pose in a link. If the link is -1, the pose is in the planning frame. */
typedef struct cw_link_frame {
    int link;
    cw_pose pose;
} cw_link_frame;

/* Looks the name up among the links, objects, subframes and fixed transforms. Returns false if it is unknown. */
bool cw_find_frame(const cw_world *world, const char *name, cw_link_frame *frame);
cw_pose cw_frame_in_world(const cw_world *world, const cw_link_frame *frame, const double *all_joint_values);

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
    double *all_joint_values; /* [value_count] The state's values overwrite these. */
    bool *is_stated;          /* [value_count] set for each value that the state gives. */
    cw_warnings *warnings;
    cw_error *error;
    double *velocity; /* [value_count] for the state's velocities; or NULL, and then they get a warning. */
} cw_state_reader;

/* Reads the joints of a RobotState, but not its attached objects. */
cw_status cw_read_robot_state(const cw_state_reader *reader, cw_yaml state);

/* Reads a PlanningScene's obstacles and attached objects. The world's joint values must already be set. */
cw_status cw_read_scene_objects(cw_yaml scene, cw_world *world, cw_unknown_space unknown, cw_error *error);

/* Reads the attached objects of a request's start state. all_joint_values must already have been read from it. */
cw_status cw_read_start_objects(cw_yaml state, cw_world *world, const double *all_joint_values, cw_warnings *warnings,
                                cw_error *error);

/* Stores an AllowedCollisionMatrix in the world, where it has no effect until it is applied. */
cw_status cw_read_allowed_collision_matrix(cw_yaml value, bool is_diff, cw_world *world, cw_error *error);

/* Adds the collisions that the matrix allows for one new object, or for all links and objects if owner is -1. An owner
 * is an object's index plus the number of links. */
cw_status cw_apply_allowed_collision_matrix(cw_world *world, int owner);

typedef struct cw_constraint_reader {
    cw_arena *arena;
    const cw_world *world;
    const double *all_joint_values;
    cw_warnings *warnings;
    cw_error *error;
} cw_constraint_reader;

/* Sets the goal's pose bounds from a Constraints message. A position constraint may have several regions, so this sets
 * *combinations to the number of alternative goals, and reads the one whose index is `choice`. */
cw_status cw_read_pose_bounds(cw_constraint_reader *reader, cw_yaml constraints, int choice, int *combinations,
                              cw_goal *goal);

/* Sets the request's path constraints from a Constraints message. */
cw_status cw_read_path_constraints(cw_constraint_reader *reader, cw_yaml constraints, cw_request *request);

/* Reads a file in MoveIt's .scene text format. */
cw_status cw_read_text_scene(cw_arena *scratch, const char *file, cw_world *world, cw_error *error);

#endif
