/* The command line: one table of flags, from which parsing and help both come. */
#ifndef CW_CLI_FLAGS_H
#define CW_CLI_FLAGS_H

#include <clearway/clearway.h>
#include <jansson.h>

enum { EXIT_DONE, EXIT_NOT_FOUND, EXIT_BAD_INPUT };

/* A command takes the flags of some of these topics. */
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
    FOR_ANSWER = 1 << 9,
    FOR_ROUTES = 1 << 10,
    FOR_PICTURE = 1 << 11,
    FOR_EXPLORE = 1 << 12,
    FOR_SENSORS = 1 << 13,
    FOR_DOUBT = 1 << 14,
    FOR_RUNS = 1 << 15,
    FOR_REPORT = 1 << 16,
    FOR_POSES = 1 << 17,
    FOR_TIMING = 1 << 18,
    FOR_UPRIGHT = 1 << 19,
    FOR_VIEW = 1 << 20,
    FOR_PAGE = 1 << 21,
    FOR_INFO = 1 << 22,
    FOR_DEMO = 1 << 23,
    FOR_ALL = 1 << 30
};

enum { MAX_TEXTS = 64, MAX_FLAGS = 128 };

typedef struct numbers {
    double at[CW_MAX_JOINTS];
    int count;
} numbers;

typedef struct texts {
    const char *at[MAX_TEXTS];
    int count;
} texts;

typedef struct shard {
    int index, count;
} shard;

typedef struct sensors {
    texts clouds;
    const char *map;
    numbers cloud_pose, map_pose;
    double point_radius_m, own_padding_m; /* Below zero, the robot's own points stay. */
    cw_unknown_space unknown;
} sensors;

typedef struct settings {
    const char *operand; /* The first of the operands. */
    char **operands;
    int operand_count;
    const char *urdf, *srdf, *group;
    texts package_paths;
    const char *scene, *request;
    sensors sensed;
    texts exact;
    numbers start, goal, bounds;
    texts planners; /* The first is the plan's. */
    cw_plan_options plan;
    cw_workspace_options workspace;
    bool no_simplify, no_expansion, json, csv, resume, force, by_file, help;
    const char *out, *path, *roadmap, *svg, *axes, *view;
    int seeds, count, bin, together, line;
    shard shard;
    texts goal_poses, links;
    const char *limits, *upright, *trajectory_files[CW_TRAJECTORY_ROS_YAML + 1];
    double position_tolerance_m, turn_tolerance_rad, tilt_rad, most_acceleration;
    double rate_hz, speed_scale, acceleration_scale; /* Each is below zero unless it is given. */
    bool straight, no_rounding;
    const char *reports[CW_REPORT_OMPL_LOG + 1];

    bool given[MAX_FLAGS]; /* On the command line. */
    json_t *sweep;
    json_t *kept; /* Owns what came from an experiment file. */
} settings;

typedef struct command {
    const char *name, *operand, *summary, *example;
    int topics;
    int (*run)(const settings *);
    const char *planner; /* Its default, if that is not the library's. */
    bool compares_planners;
} command;

typedef struct flag_facts {
    const struct flag *flag; /* NULL if there is none. */
    bool is_switch, is_path, repeats;
} flag_facts;

bool parse_numbers(const char *text, numbers *list);

flag_facts find_flag(int topics, const char *name);
bool was_given(const settings *parsed, const struct flag *f);

/* A switch is set by any text, and cleared by NULL. */
cw_status set_flag(const struct flag *f, const char *text, settings *parsed, cw_error *error);

/* The value of each flag of those topics. */
json_t *json_flags(const settings *parsed, int topics);

/* Prints what is wrong and returns false on bad usage. The caller releases parsed->kept either way. */
bool parse_flags(const command *self, int argc, char **argv, settings *parsed);
void print_help(const command *self);
void describe_flags(const command *self, void (*print)(const char *name, const char *value, const char *help));

/* commands: ends in NULL. */
void print_manual(const command *const *commands);

/* The first word is the command's name. Returns the exit status. */
int run_command(const command *self, int argc, char **argv);

extern const command plan_command, batch_command, check_command, roadmap_command, routes_command, explore_command,
    report_command, devices_command, view_command, info_command, demo_command;

#endif
