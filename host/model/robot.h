/* The robot as its URDF and SRDF describe it. A posture is an array of the values of all its joints. */
#ifndef CW_MODEL_ROBOT_H
#define CW_MODEL_ROBOT_H

#include <clearway/states.h>

#include "geometry/shape.h"
#include "model/inertia.h"

typedef enum cw_joint_kind { CW_FIXED, CW_REVOLUTE, CW_CONTINUOUS, CW_PRISMATIC, CW_PLANAR, CW_FLOATING } cw_joint_kind;

/* The range of a joint that has one value. It is infinite if nothing limits the joint. */
typedef struct cw_joint_range {
    double lower, upper;
    double soft_lower, soft_upper; /* Within the limits; planners stay inside these. */
    double tolerance;              /* How far a user's state may exceed a limit. */
} cw_joint_range;

typedef struct cw_joint {
    const char *name;
    cw_joint_kind kind;
    int parent, child; /* Links. A virtual joint's parent is -1, the world. */
    cw_pose origin;
    cw_vec3 axis;
    /* As the files give them. They go into the hash by which stored roadmaps identify a robot. */
    double lower, upper, soft_lower, soft_upper;
    bool omits_limits;    /* The files give neither lower nor upper. */
    cw_joint_range range; /* Its limits, narrowed by those of the joints that mimic it. */
    /* For a planar or floating joint, the least x, y and z, then the greatest. They may be infinite. */
    double bounds_m[6];
    bool is_diff_drive;        /* It is a planar joint that moves only along its own x axis, and turns. */
    int leader;                /* The joint that it mimics, which itself mimics none; or -1. */
    double multiplier, offset; /* A mimic joint's value is multiplier * leader + offset. */
    /* Limits; 0 means none. A planar joint has one for each of its three values, and other joints use only the
     * first. */
    double velocity[3], acceleration[3];
    double jerk[3], effort[3]; /* The same. An effort is in N m, or in N for a translation. */
    int first_value;           /* The index of its first value in a posture. */
    long line;                 /* Its line in the file, for messages. */
} cw_joint;

typedef struct cw_link {
    const char *name;
    int joint; /* Its parent joint; -1 for a root with no virtual joint. */
    int first_shape, shape_count;
    bool is_visual_only; /* It has a <visual> but no <collision>. */
    cw_inertia inertia;  /* In the link's frame. Its mass is NaN if the file's <inertial> is not valid. */
} cw_link;

typedef struct cw_group {
    const char *name;
    bool *has_joint; /* [joints.count] */
} cw_group;

/* A link's <visual>. Its mesh is opened only for the viewer. */
typedef struct cw_visual {
    cw_shape shape;
    const char *resource; /* The address of its mesh, or NULL for a primitive. */
    cw_vec3 scale;
    cw_colour colour;
} cw_visual;

/* An obstacle that came with the robot, from an MJCF. Every world of the robot begins with it. */
typedef struct cw_robot_obstacle {
    const char *name;
    cw_pose pose; /* In the world's frame, as its shapes' poses are. */
    cw_shapes shapes;
    cw_ints allowed_links;
} cw_robot_obstacle;

typedef struct cw_link_pair {
    int link, other; /* link < other. */
} cw_link_pair;

typedef CW_LIST(cw_link_pair) cw_link_pairs;

struct cw_robot {
    cw_arena arena;
    int users; /* A reference count: its creator, and the regression models that keep it. */
    cw_warnings warnings;
    const char *name, *urdf_file, *srdf_file; /* srdf_file may be NULL. */
    CW_LIST(cw_link) links;
    CW_LIST(cw_joint) joints; /* As the URDF lists them. */
    CW_LIST(cw_shape) shapes;
    CW_LIST(cw_group) groups;
    CW_LIST(cw_named_state) named_states;
    CW_LIST(cw_visual) visuals;
    CW_LIST(cw_robot_obstacle) obstacles;
    /* The URDF's absolute path, to find meshes later even if the current folder has changed. */
    const char *absolute_file;
    /* Whether pairs of links that touch in every sampled posture go unchecked. They do if there is no SRDF, or if it
     * was converted from an MJCF. */
    bool allows_always_touching;
    cw_link_pairs always_touching; /* The pairs that go unchecked for that reason alone. */
    CW_LIST(const char *) package_paths;
    bool use_visual;         /* Whether a link with no collision shape is checked by its visual shapes. */
    int *link_order;         /* [links.count] depth first from the root, siblings by joint name, as in MoveIt. */
    bool *allowed;           /* [links.count][links.count] Whether two links may touch. */
    const char *world_frame; /* The virtual joint's parent frame, or NULL. */
    int value_count;         /* The length of a posture. */
    int threads;             /* For preparing it and its arms, as in cw_robot_options. */
    double slack_m;          /* How far the spheres that cover the links may protrude from their shapes. */
    struct cw_collision_geometry *geometries; /* [shapes.count] The shapes as prepared for collision checking. */
    struct cw_buffer_pool *cloud_buffers;     /* Shared by its worlds, since a caller may make one for each frame. */
};

/* Each returns an index, or -1 if nothing has that name. */
int cw_find_link(const cw_robot *robot, const char *name);
int cw_find_joint(const cw_robot *robot, const char *name);
int cw_find_group(const cw_robot *robot, const char *name);

/* Returns the kind as a URDF spells it, or NULL past the last kind. */
const char *cw_joint_kind_name(int kind);

/* Returns 0 for a fixed joint, 3 for a planar one (x, y, theta), 7 for a floating one (translation, then quaternion x y
 * z w), and otherwise 1. */
int cw_joint_value_count(const cw_joint *joint);

/* What follows the joint's name in the name of a value, such as "/theta"; "" for a joint of one value. */
const char *cw_value_suffix(const cw_joint *joint, int value);

/* Finds a joint by its own name, and sets *value to -1; or by the name of one of its values, such as "base/x", and sets
 * *value to that value's index. Returns -1 if there is neither. */
int cw_find_value(const cw_robot *robot, const char *name, int *value);

/* Returns whether the joint is neither fixed nor a mimic. */
static inline bool cw_is_active(const cw_joint *joint) { return joint->kind != CW_FIXED && joint->leader < 0; }

static inline bool cw_has_position_limits(const cw_joint *joint) {
    return joint->kind == CW_REVOLUTE || joint->kind == CW_PRISMATIC;
}

/* How many of a planar or floating joint's values, from the first, are lengths. */
static inline int cw_translation_count(const cw_joint *joint) {
    if (joint->kind == CW_PLANAR)
        return 2;
    return joint->kind == CW_FLOATING ? 3 : 0;
}

/* The lower of two limits on a rate, where 0 stands for no limit. */
static inline double cw_stricter_rate(double a, double b) { return a > 0 && b > 0 ? cw_min(a, b) : cw_max(a, b); }

static inline int cw_parent_link(const cw_robot *robot, int link) {
    const int joint = robot->links.at[link].joint;
    return joint < 0 ? -1 : robot->joints.at[joint].parent;
}

/* Returns whether `link` is `ancestor`, or lies below it. */
bool cw_is_below(const cw_robot *robot, int link, int ancestor);

void cw_set_allowed(cw_robot *robot, int link, int other, bool allowed);
cw_status cw_add_joint(cw_robot *robot, cw_joint joint);

/* Sets each joint's range, once all the files are read. */
void cw_find_joint_ranges(cw_robot *robot);

/* Sets every joint to 0, clamped into its limits. all_joint_values: [value_count]. */
void cw_rest_posture(const cw_robot *robot, double *all_joint_values);

/* Returns the pose of the child link in the parent link's frame. */
cw_pose cw_joint_pose(const cw_robot *robot, const cw_joint *joint, const double *all_joint_values);
cw_pose cw_world_from_link(const cw_robot *robot, int link, const double *all_joint_values);

/* For a hint in messages: whether a value is far outside the limits as radians, but would be inside as degrees. */
static inline bool cw_looks_like_degrees(double value, double lower, double upper) {
    const double far_rad = 2;
    const double rounding_rad = 0.02;
    const double as_rad = value * CW_PI / 180;
    return (value < lower - far_rad || value > upper + far_rad) && as_rad >= lower - rounding_rad &&
           as_rad <= upper + rounding_rad;
}

#endif
