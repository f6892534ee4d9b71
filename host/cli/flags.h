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
    RECORDED = 1 << 24, /* Not a topic: a result line records the flag, and `check` and `view` take it from there. */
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

typedef enum flag_source { NOT_GIVEN, FROM_FILE, ON_COMMAND_LINE } flag_source;

typedef struct settings {
    const struct command *command;
    const char *operand; /* The first of the operands. */
    char **operands;
    int operand_count;
    const char *urdf, *srdf, *group;
    texts package_paths;
    bool use_visual;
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

    flag_source sources[MAX_FLAGS];
    json_t *sweep;
    json_t *kept; /* Owns what came from an experiment file or a result line. */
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

/* Each takes NULL for a flag that was not given. */
flag_source source_of(const settings *parsed, const struct flag *f);
static inline bool was_given(const settings *parsed, const struct flag *f) {
    return source_of(parsed, f) == ON_COMMAND_LINE;
}

/* The flag's value is that of an experiment file or a result line. */
void note_from_file(settings *parsed, const struct flag *f);
settings default_settings(void);
bool is_default(const settings *parsed, const struct flag *f);

/* A switch is set by any text, and cleared by NULL. */
cw_status set_flag(const struct flag *f, const char *text, settings *parsed, cw_error *error);

/* The value of each flag of those topics. */
json_t *json_flags(const settings *parsed, int topics);

/* The recorded flags that are not at their defaults, with files as they were named. */
json_t *json_recorded_flags(const settings *parsed);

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
