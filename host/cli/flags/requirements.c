/* The table of what each flag requires, and the functions that work out which requirements a run meets. A fact is a
 * HAS_ bit, which says that the run has some feature. A topic is a FOR_ bit, which names a group of flags. */
#include "requirements.h"

#include <string.h>

#include "../sensors.h"
#include "json_values.h"
#include "text_values.h"

enum { MAX_FLAGS_PER_RULE = 8, MAX_VARIANTS = 64 };

/* When its requirement is not met, a flag either just has no effect, or misleads the user about what was planned,
 * proved or written. */
typedef enum severity { NO_EFFECT, MISLEADS } severity;

typedef struct requirement {
    int fact; /* The HAS_ bit that the flags need. */
    severity severity;
    const char *flags[MAX_FLAGS_PER_RULE];
    const char *wanted; /* Completes the message "--flag needs ...". */
    int topics;         /* Tells apart flags that share a name. It is 0 if the name is unique. */
} requirement;

static const requirement requirements[] = {
    {HAS_CLOUD, MISLEADS, {"point-radius", "cloud-pose", "remove-robot"}, "a point cloud, from --cloud FILE"},
    {HAS_MAP, MISLEADS, {"map-pose"}, "a map from --map FILE; a scene's octomap has its own origin"},
    {HAS_CELLS, MISLEADS, {"unknown", "cell-error"}, "a map, from --map FILE or as the scene's octomap"},
    {HAS_SCENE, MISLEADS, {"position-error"}, "the obstacles of --scene FILE; sensed data has no such error"},
    {HAS_UPRIGHT, MISLEADS, {"tilt"}, "--upright LINK"},
    {HAS_TRAJECTORY, MISLEADS, {"csv", "ros"}, "--trajectory HZ", FOR_POSES},
    {HAS_TRAJECTORY,
     MISLEADS,
     {"max-jerk", "limit-torque", "max-tool-speed", "start-velocity", "start-acceleration"},
     "--trajectory HZ"},
    {HAS_NO_REQUESTED_POSE,
     MISLEADS,
     {"position-tolerance", "turn-tolerance"},
     "--goal-pose; a request's poses have their own tolerances"},
    {HAS_GOAL_POSE, NO_EFFECT, {"position-tolerance"}, "--goal-pose"},
    {HAS_GOAL_ROTATION, NO_EFFECT, {"turn-tolerance"}, "a --goal-pose with a rotation, or --straight"},
    {HAS_TRAJECTORY,
     NO_EFFECT,
     {"speed-scale", "acceleration-scale", "max-acceleration", "no-rounding"},
     "--trajectory HZ"},
    {HAS_GROUP_PLANNED, NO_EFFECT, {"group"}, "a problem whose request or result does not name other joints to plan"},
    {HAS_MOBILE_JOINT, NO_EFFECT, {"bounds"}, "a planar or floating joint to plan; it does not confine an arm"},
    {HAS_PICTURE, NO_EFFECT, {"axes"}, "--svg FILE"},
    {HAS_OUTPUT, NO_EFFECT, {"force"}, "--write-srdf FILE", FOR_INFO},
    {HAS_SEARCH,
     NO_EFFECT,
     {"planner", "roadmap", "seed", "timeout", "iterations", "optimize", "race", "no-simplify"},
     "a search, which --straight and --waypoints do not use"},
    {HAS_NAMED_PLANNER, NO_EFFECT, {"planner"}, "a plan without --roadmap, which uses the planner that built it"},
    {HAS_PATH, NO_EFFECT, {"no-simplify", "maximize-survival"}, "a command that returns a path"},
    {HAS_TREE, NO_EFFECT, {"range"}, "a search by a planner that grows trees"},
    {HAS_ROADMAP, NO_EFFECT, {"neighbours"}, "a search by a planner that builds a roadmap"},
    {HAS_ROADMAP_QUERY, NO_EFFECT, {"expansion"}, "a query to a roadmap planner other than uncertain-prm"},
    {HAS_ROADMAP_SIZE,
     NO_EFFECT,
     {"nodes"},
     "another planner; visibility-prm and pdr stop by --guard-tries",
     FOR_ROADMAP},
    {HAS_MODEL, NO_EFFECT, {"smoothing"}, "--planner model-prm or predictive-prm"},
    {HAS_GUARDS, NO_EFFECT, {"guard-tries"}, "--planner visibility-prm or pdr"},
    {HAS_CYCLES, NO_EFFECT, {"cycle-tries", "paths", "first-order", "facets", "resolution"}, "--planner pdr"},
    {HAS_CELL_ERROR, NO_EFFECT, {"cell-model"}, "--cell-error P"},
    {HAS_ERRORS, NO_EFFECT, {"exact", "certainty"}, "--cell-error P or --position-error SIGMA"},
    {HAS_RISKS, NO_EFFECT, {"cell-error", "position-error"}, "a query, or --planner uncertain-prm"},
    {HAS_SAMPLED_CHECK, NO_EFFECT, {"step"}, "--check sampled"},
    {HAS_DEVICE, NO_EFFECT, {"device"}, "--backend opencl or auto, and no CPU --variant"},
    {HAS_DEVICE_PLANNER, NO_EFFECT, {"together"}, "--planner device-rrt-connect"},
    {HAS_THREADS, NO_EFFECT, {"race"}, "more than one thread"},
};

enum { REQUIREMENT_COUNT = sizeof requirements / sizeof *requirements };

/* For these flags, a value of 0 means the same as leaving the flag out. */
static const char *const unset_at_zero[] = {"position-tolerance", "turn-tolerance", "max-acceleration", "max-jerk",
                                            "max-tool-speed"};

static bool is_named(const char *text, const char *name) { return strcmp(text, name) == 0; }

static int when(bool condition, int facts) { return condition ? facts : 0; }

static int facts_of_planner(const settings *given, const cw_plan_options *plan) {
    if (is_cartesian(given))
        return HAS_NAMED_PLANNER | HAS_PATH;
    const char *name = plan->planner;
    const int topics = given->command->topics;
    const bool has_cycles = is_named(name, "pdr");
    const bool has_guards = has_cycles || is_named(name, "visibility-prm");
    const bool has_roadmap = has_cycles || strstr(name, "prm");
    const bool uses_risk_model = is_named(name, "uncertain-prm");
    const bool returns_path = !(topics & (FOR_ROADMAP | FOR_EXPLORE));
    /* The optimizer and the search for further routes grow trees, whatever the planner. */
    const bool has_tree = !has_roadmap || plan->optimize_s > 0 || topics & FOR_ROUTES;
    return HAS_SEARCH | when(!given->roadmap || is_named(name, given->plan.planner), HAS_NAMED_PLANNER) |
           when(is_named(name, "device-rrt-connect"), HAS_DEVICE_PLANNER) | when(has_tree, HAS_TREE) |
           when(has_roadmap, HAS_ROADMAP) | when(!has_guards, HAS_ROADMAP_SIZE) |
           when(has_roadmap && returns_path && !uses_risk_model, HAS_ROADMAP_QUERY) |
           when(is_named(name, "model-prm") || is_named(name, "predictive-prm"), HAS_MODEL) |
           when(has_guards, HAS_GUARDS) | when(has_cycles, HAS_CYCLES) | when(returns_path, HAS_PATH) |
           when(returns_path || uses_risk_model, HAS_RISKS);
}

static bool has_goal_rotation(const settings *given) {
    for (int i = 0; i < given->goal_poses.count; i++) {
        numbers pose;
        if (given->straight || (parse_numbers(given->goal_poses.at[i], &pose) && pose.count > 3))
            return true;
    }
    return given->waypoints;
}

static bool may_use_device(const cw_workspace_options *options) {
    cw_variant_info variants[MAX_VARIANTS];
    const int count = options->variant ? cw_list_variants(variants, MAX_VARIANTS) : 0;
    for (int i = 0; i < count; i++)
        if (is_named(variants[i].name, options->variant))
            return variants[i].backend != CW_BACKEND_CPU;
    return options->backend != CW_BACKEND_CPU;
}

int facts_of_flags(const settings *given, const cw_plan_options *plan) {
    const bool has_cell_error = plan->errors.cells.error > 0;
    return facts_of_planner(given, plan) | when(given->sensed.clouds.count > 0, HAS_CLOUD) |
           when(given->sensed.map, HAS_MAP | HAS_CELLS) |
           when(given->goal_poses.count > 0 || given->waypoints, HAS_GOAL_POSE) |
           when(has_goal_rotation(given), HAS_GOAL_ROTATION) | when(given->upright, HAS_UPRIGHT) |
           when(wants_trajectory(given), HAS_TRAJECTORY) | when(given->svg, HAS_PICTURE) |
           when(given->out, HAS_OUTPUT) | when(has_cell_error, HAS_CELL_ERROR) |
           when(has_cell_error || plan->errors.position_m > 0, HAS_ERRORS) |
           when(plan->check.mode == CW_CHECK_SAMPLED, HAS_SAMPLED_CHECK) |
           when(may_use_device(&given->workspace), HAS_DEVICE) | when(given->workspace.threads != 1, HAS_THREADS);
}

/* Counts a joint's values in a state. Those of a planar or floating joint are named "joint/suffix". */
static int count_columns(const cw_scene *scene, const char *joint) {
    const size_t length = strlen(joint);
    int count = 0;
    for (int k = 0; k < cw_scene_joint_count(scene); k++) {
        const char *column = cw_scene_joint_name(scene, k);
        count += strncmp(column, joint, length) == 0 && (column[length] == '\0' || column[length] == '/');
    }
    return count;
}

static bool is_group_planned(const cw_robot *robot, const cw_scene *scene, const char *name) {
    int group = 0;
    while (cw_robot_group_name(robot, group) && !is_named(cw_robot_group_name(robot, group), name))
        group++;
    int columns = 0;
    for (int i = 0; cw_robot_group_joint(robot, group, i); i++) {
        const int own = count_columns(scene, cw_robot_group_joint(robot, group, i));
        if (own == 0)
            return false;
        columns += own;
    }
    return columns >= cw_scene_joint_count(scene);
}

static bool plans_mobile_joint(const cw_robot *robot, const cw_scene *scene) {
    for (int i = 0; i < cw_robot_describe(robot).joint_count; i++) {
        const cw_joint_info joint = cw_robot_joint(robot, i);
        const bool is_mobile = is_named(joint.kind, "planar") || is_named(joint.kind, "floating");
        if (is_mobile && count_columns(scene, joint.name) > 0)
            return true;
    }
    return false;
}

static bool requests_pose(const cw_request *request) {
    const cw_request_info asked = request ? cw_request_describe(request) : (cw_request_info){0};
    for (int i = 0; i < asked.goal_count; i++)
        if (asked.goals[i].bound_count > 0)
            return true;
    return false;
}

int facts_of_problem(const worker *self, const problem *task) {
    const settings *given = self->settings;
    return when(has_octomap(task->world), HAS_CELLS) | when(task->scene_file, HAS_SCENE) |
           when(given->group && is_group_planned(self->robot, task->scene, given->group), HAS_GROUP_PLANNED) |
           when(given->bounds.count > 0 && plans_mobile_joint(self->robot, task->scene), HAS_MOBILE_JOINT) |
           when(given->goal_poses.count > 0 || given->waypoints || !requests_pose(task->request),
                HAS_NO_REQUESTED_POSE);
}

/* Returns the flag if the user gave it, and otherwise NULL. */
static const struct flag *find_given(const settings *given, int topics, const char *name) {
    const struct flag *f = name ? find_flag(given->command->topics & (topics ? topics : ANY_TOPIC), name).flag : NULL;
    return source_of(given, f) != NOT_GIVEN ? f : NULL;
}

static void warn_of_no_effect(const char *name, const char *wanted) {
    char line[256];
    snprintf(line, sizeof line, "--%s has no effect: it needs %s\n", name, wanted);
    warn(line);
}

/* Returns whether an unmet requirement is an error rather than a warning. It is not for a flag at its default value,
 * which asks for nothing, nor for a flag from a file, so that stored files keep running. */
static bool misleads(const settings *given, const requirement *rule, const struct flag *f) {
    return rule->severity == MISLEADS && source_of(given, f) == ON_COMMAND_LINE && !is_default(given, f);
}

cw_status check_requirements(const settings *given, int facts, cw_error *error) {
    for (const requirement *rule = requirements; rule < requirements + REQUIREMENT_COUNT; rule++) {
        if (facts & rule->fact)
            continue;
        for (int i = 0; i < MAX_FLAGS_PER_RULE; i++) {
            const struct flag *f = find_given(given, rule->topics, rule->flags[i]);
            if (f && misleads(given, rule, f))
                return REFUSE(error, "--%s needs %s", rule->flags[i], rule->wanted);
            if (f)
                warn_of_no_effect(rule->flags[i], rule->wanted);
        }
    }
    for (size_t i = 0; i < sizeof unset_at_zero / sizeof *unset_at_zero; i++) {
        const struct flag *f = find_given(given, ANY_TOPIC, unset_at_zero[i]);
        if (f && is_default(given, f))
            warn_of_no_effect(unset_at_zero[i], "a value above 0");
    }
    return CW_OK;
}

cw_status check_problem_requirements(const worker *self, const problem *task, const char *planner, cw_error *error) {
    const settings *given = self->settings;
    cw_plan_options plan = given->plan;
    int facts = facts_of_problem(self, task);
    for (int i = 0; i < given->planners.count; i++) {
        plan.planner = planner ? planner : given->planners.at[i];
        facts |= facts_of_flags(given, &plan);
    }
    return check_requirements(given, facts, error);
}

/* Returns whether the user gave a flag that requires one of these facts. */
bool is_needed(const settings *given, int facts) {
    for (const requirement *rule = requirements; rule < requirements + REQUIREMENT_COUNT; rule++)
        for (int i = 0; i < MAX_FLAGS_PER_RULE; i++)
            if (facts & rule->fact && find_given(given, rule->topics, rule->flags[i]))
                return true;
    return false;
}
