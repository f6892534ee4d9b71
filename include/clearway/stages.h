/* A task such as a pick and place is a series of stages, between which a gripper moves or an object is grasped or
 * released. This header has the calls for grippers, and joins stages into one motion. docs/tasks.md has an example. */
#ifndef CLEARWAY_STAGES_H
#define CLEARWAY_STAGES_H

#include <clearway/motion.h>

/* A path in a scene of its own. The stages of one motion are of one robot, but may plan different joints. */
typedef struct cw_stage {
    const char *name; /* For messages; or NULL. */
    cw_scene *scene;
    const double *waypoints; /* [waypoint_count][the scene's joint count] */
    int waypoint_count;
    cw_check_options check; /* The options that the path was planned with. */
    /* After a grasp, [touch_link_count] links that may touch the object while it is held. */
    const char *const *touch_links;
    int touch_link_count;
    double speed_scale, acceleration_scale; /* They multiply those of the sequence's timing; 0 means 1. */
    /* Unless they are 0 or NULL, these take the place of the sequence's timing options for this stage. */
    double smoothing_m, max_tool_speed;
    const char *tool_link;
    bool stops_at_corners;
} cw_stage;

/* Holds a joint at that value in the scenes that are later made from this world, unless they plan the joint. It
 * overrides the value at which an arm would hold the joint. The arm's collision data is rebuilt only if the joint
 * carries planned joints. The motion is not checked; cw_move_gripper does that. */
CW_API cw_status cw_world_set_joint(cw_world *world, const char *joint, double value, cw_error *error);

/* A motion of a gripper, while the arm stands still. */
typedef struct cw_grip {
    const cw_arm *arm;
    const double *state;            /* The arm's state. */
    const char *const *joint_names; /* [joint_count] joints that the arm does not plan. */
    const double *values;           /* [joint_count] values to move them to. */
    int joint_count;                /* It may be 0 to grasp or release, as with a suction cup. */
    const cw_check_options *check; /* NULL for the defaults. Only the margins, the mode and allow_contact_m are used. */
} cw_grip;

/* Each of these three proves the gripper's motion, and changes the world to match. It fills *stage with that motion, in
 * a new scene that plans only the gripper's joints. The scene owns the stage's arrays; release it with
 * cw_scene_destroy. With CW_NOT_FREE, or any other failure, the world stays as it was and the stage has no scene. */
CW_API cw_status cw_move_gripper(cw_workspace *workspace, cw_world *world, const cw_grip *grip, cw_stage *stage,
                                 cw_error *error);

/* Moves each joint toward its value until a finger meets the object, and attaches the object to the link where it lies.
 * The gripper's links that are then within 2 mm of the object may touch it while it is held. None of them may penetrate
 * it by more than 1 mm, or than allow_contact_m if that is more. */
CW_API cw_status cw_grasp_object(cw_workspace *workspace, cw_world *world, const cw_grip *grip, const char *object,
                                 const char *link, cw_stage *stage, cw_error *error);

/* Opens the gripper, and leaves the object where it is. */
CW_API cw_status cw_release_object(cw_workspace *workspace, cw_world *world, const cw_grip *grip, const char *object,
                                   cw_stage *stage, cw_error *error);

/* Stages that are joined into one motion. */
typedef struct cw_sequence cw_sequence;

/* Refuses stages unless each begins where the one before it ends, in every joint of the robot. stages: [count]. The
 * array is copied, but all that it points to must outlive the sequence. */
CW_API cw_status cw_sequence_create(const cw_stage *stages, int count, cw_sequence **sequence, cw_error *error);
CW_API void cw_sequence_destroy(cw_sequence *sequence);

/* Returns a scene with no robot. Its joints are those that any stage plans, in the order in which they first appear. It
 * names the joints of the sequence's trajectory, so pass it to cw_trajectory_save. The sequence owns it. */
CW_API const cw_scene *cw_sequence_scene(const cw_sequence *sequence);

/* Checks each stage as cw_check_path does, with its own options. With CW_NOT_FREE, *stage is the index of the one that
 * failed. stage and contact may be NULL. */
CW_API cw_status cw_sequence_check(cw_workspace *workspace, const cw_sequence *sequence, int *stage,
                                   cw_contact *contact, cw_error *error);

/* Times each stage from rest to rest, and joins them. The options' arrays have a value for each joint of
 * cw_sequence_scene, and each stage's own check options replace options->check. The first stage may start in motion.
 * The arm stops at a repeated waypoint, and takes no shortcuts. A joint's effort is 0 in a stage that does not plan it.
 * first_rows: [stages + 1], or NULL; it receives the index of the trajectory point at which each stage begins, and then
 * that of the last point. The sequence owns the arrays until it is timed again. */
CW_API cw_status cw_sequence_time(cw_workspace *workspace, cw_sequence *sequence, const cw_timing_options *options,
                                  cw_trajectory *trajectory, int *first_rows, cw_error *error);

#endif
