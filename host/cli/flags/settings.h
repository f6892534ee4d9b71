/* The values of all flags, and the description of a command. A result line is the JSON line that records one run. */
#ifndef CW_CLI_SETTINGS_H
#define CW_CLI_SETTINGS_H

#include <clearway/clearway.h>
#include <jansson.h>

#include "../status.h"

/* Flags are grouped by topic. Each command lists the topics whose flags it takes. */
enum {
    FOR_ROBOT = 1 << 0,
    FOR_SCENE = 1 << 1,
    FOR_QUERY = 1 << 2,
    FOR_PLANNER = 1 << 3,
    FOR_CHECK = 1 << 4,
    FOR_BACKEND = 1 << 5,
    FOR_BATCH = 1 << 6,
    FOR_PATH = 1 << 7,
    FOR_ROADMAP = 1 << 8,
    FOR_SINGLE_PLAN = 1 << 9,
    FOR_ROUTES = 1 << 10,
    FOR_PICTURE = 1 << 11,
    FOR_EXPLORE = 1 << 12,
    FOR_SENSORS = 1 << 13,
    FOR_UNCERTAINTY = 1 << 14,
    FOR_RUNS = 1 << 15,
    FOR_REPORT = 1 << 16,
    FOR_POSES = 1 << 17,
    FOR_TIMING = 1 << 18,
    FOR_UPRIGHT = 1 << 19,
    FOR_VIEW = 1 << 20,
    FOR_PAGE = 1 << 21,
    FOR_INFO = 1 << 22,
    FOR_DEMO = 1 << 23,
    FOR_DEVICES = 1 << 24,
    /* This is not a topic. It marks a flag that result lines record, for `check` and `view` to read back. */
    RECORDED = 1 << 29,
    FOR_ALL = 1 << 30 /* Every command takes these flags. */
};

enum { ANY_TOPIC = ~0 };
enum { MAX_TEXTS = 64, MAX_FLAGS = 128, MAX_BATCH_THREADS = 1024 };

typedef struct numbers {
    double at[CW_MAX_JOINTS];
    int count;
    const char *name; /* A state may be given by its name instead. */
} numbers;

typedef struct texts {
    const char *at[MAX_TEXTS];
    int count;
} texts;

/* One of `count` parts of a batch. */
typedef struct shard {
    int index, count;
} shard;

/* The point clouds and the map that are added to the world. */
typedef struct sensors {
    texts clouds;
    const char *map;
    numbers cloud_pose, map_pose;
    double point_radius_m, robot_padding_m; /* A negative padding keeps the robot's own points. */
    cw_unknown_space unknown;
} sensors;

typedef enum flag_source { NOT_GIVEN, FROM_FILE, ON_COMMAND_LINE } flag_source;

/* Most fields hold the flag of the same name. table.c says what each flag means. */
typedef struct settings {
    const struct command *command;
    const char *operand; /* The first argument that is not a flag, or NULL. */
    char **operands;
    int operand_count;
    /* The robot. */
    const char *urdf, *srdf, *group;
    texts package_paths, xacro_args;
    bool use_visual;
    /* The problem: the obstacles, the start and the goal. */
    const char *scene, *request;
    sensors sensed;
    texts exact;                 /* The obstacles that have no position error. */
    numbers start, goal, bounds; /* bounds: the position limits of planar and floating joints. */
    texts planners;              /* plan.planner is the first of these. */
    cw_plan_options plan;
    cw_workspace_options workspace;
    /* Switches. no_expansion skips explore's expansion ratio, and by_file keeps a report's result files apart. */
    bool no_simplify, no_expansion, json, csv, resume, force, by_file, benchmark, help;
    /* Files, except for `axes`, which names the two joints to draw. `path` holds the result lines to check. */
    const char *out, *path, *roadmap, *svg, *axes, *view;
    /* In order: the runs for each problem, the routes to look for, the nodes in each bin of explore's metrics, the
     * runs planned together on a device, and the result line to view. */
    int seeds, count, bin, together, line;
    shard shard;
    /* Pose goals, constraints and timing. `links` must reach the goal poses (or are drawn, in the viewer), `limits` is
     * a file of joint limits, and `upright` names a link or held object that must keep its tilt. */
    texts goal_poses, links;
    const char *limits, *upright, *trajectory_files[CW_TRAJECTORY_ROS_YAML + 1];
    double position_tolerance_m, rotation_tolerance_rad, tilt_rad, max_acceleration;
    double rate_hz, speed_scale, acceleration_scale; /* Each is negative if it was not given. */
    bool straight, no_rounding, limit_torque;
    const char *waypoints; /* A CSV file of poses for a link to pass through. */
    double blend_m;
    numbers approach_axis;
    double max_jerk, max_tool_speed;
    numbers start_velocity, start_acceleration;
    const char *reports[CW_REPORT_OMPL_LOG + 1]; /* The file to write for each report format. */

    flag_source sources[MAX_FLAGS]; /* Where each flag's value came from, in the order of the table. */
    json_t *sweep;                  /* From an experiment file: a list of values for each swept flag. It may be NULL. */
    json_t *owned_json;             /* An array that owns the values read from an experiment file or a result line. */
} settings;

static inline bool wants_trajectory(const settings *given) { return given->rate_hz >= 0; }

/* Whether a link is moved along lines, so that no planner runs. */
static inline bool is_cartesian(const settings *given) { return given->straight || given->waypoints; }

static inline bool removes_robot(const sensors *data) { return data->robot_padding_m >= 0; }

typedef struct command {
    const char *name;
    const char *operand; /* What the usage line calls its operand, or NULL. It ends in "..." if there may be several. */
    const char *summary, *example;
    int topics;
    int (*run)(const settings *); /* Returns the exit status. */
    const char *planner;          /* The command's default planner, or NULL for the library's. */
    bool compares_planners;       /* Whether --planner may name several. */
} command;

#endif
