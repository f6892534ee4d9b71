/* Many flags have an effect only together with another flag, a certain planner or a certain kind of problem. These
 * functions refuse such a flag, or warn about it, when its requirement is not met. */
#ifndef CW_CLI_REQUIREMENTS_H
#define CW_CLI_REQUIREMENTS_H

#include "../problem.h"

/* The facts about a run that a flag may require, as bits. */
enum {
    /* These follow from the flags and the planner. */
    HAS_CLOUD = 1 << 0,
    HAS_MAP = 1 << 1,
    HAS_GOAL_POSE = 1 << 2,
    HAS_GOAL_ROTATION = 1 << 3,
    HAS_UPRIGHT = 1 << 4,
    HAS_TRAJECTORY = 1 << 5,
    HAS_PICTURE = 1 << 6,       /* --svg is given. */
    HAS_OUTPUT = 1 << 7,        /* A file to write is named. */
    HAS_SEARCH = 1 << 8,        /* A planner runs. */
    HAS_NAMED_PLANNER = 1 << 9, /* No stored roadmap overrides --planner. */
    HAS_TREE = 1 << 10,
    HAS_ROADMAP = 1 << 11,
    HAS_ROADMAP_SIZE = 1 << 12, /* The planner stops at a number of nodes. */
    HAS_ROADMAP_QUERY = 1 << 13,
    HAS_MODEL = 1 << 14,  /* The planner learns a regression model of the free space. */
    HAS_GUARDS = 1 << 15, /* The planner builds a visibility roadmap. */
    HAS_CYCLES = 1 << 16, /* The planner builds a path deformation roadmap. */
    HAS_PATH = 1 << 17,   /* The command returns a path. */
    HAS_CELL_ERROR = 1 << 18,
    HAS_ERRORS = 1 << 19, /* A sensing error of either kind is given. */
    HAS_RISKS = 1 << 20,  /* The run would use sensing errors if they were given. */
    HAS_SAMPLED_CHECK = 1 << 21,
    HAS_DEVICE = 1 << 22,
    HAS_THREADS = 1 << 23,
    HAS_DEVICE_PLANNER = 1 << 29,

    /* These also depend on the problem. */
    HAS_CELLS = 1 << 24, /* There is an occupancy map, from --map or in the scene. */
    HAS_SCENE = 1 << 25,
    HAS_GROUP_PLANNED = 1 << 26, /* The planned joints are those of --group. */
    HAS_MOBILE_JOINT = 1 << 27,  /* --bounds is given, and a planar or floating joint is planned. */
    HAS_NO_REQUESTED_POSE = 1 << 28
};

/* A batch checks these facts as it opens each problem. It checks all the others before it starts. */
enum { PER_PROBLEM_FACTS = HAS_GROUP_PLANNED | HAS_MOBILE_JOINT };

/* Each returns the HAS_ bits that hold. */
int facts_of_flags(const settings *given, const cw_plan_options *plan);
int facts_of_problem(const worker *self, const problem *task);

/* Looks for flags whose requirement is not among the facts. It refuses one that would mislead the user, and warns about
 * the others. */
cw_status check_requirements(const settings *given, int facts, cw_error *error);

/* Checks the requirements for one open problem. `planner` is the planner that will run, or NULL for those of --planner.
 */
cw_status check_problem_requirements(const worker *self, const problem *task, const char *planner, cw_error *error);

/* Whether a flag was given that needs one of these facts. */
bool is_needed(const settings *given, int facts);

#endif
