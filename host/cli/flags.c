#include "flags.h"

#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "experiment.h"

typedef enum kind { SWITCH, TEXT, TEXTS, AMOUNT, COUNT, INDEX, LARGE_COUNT, NUMBERS, CHOICE, PLANNER, SHARD } kind;

typedef struct flag {
    const char *name, *value; /* A choice's values are in the order of its enum. */
    int topic;
    kind kind;
    size_t offset;
    const char *help;
} flag;

#define AT(field) offsetof(settings, field)

static const flag flags[] = {
    {"robot", "URDF", FOR_ROBOT, TEXT, AT(urdf), "the robot (required, unless a result names it)"},
    {"srdf", "FILE", FOR_ROBOT, TEXT, AT(srdf), "its groups and collision rules"},
    {"group", "NAME", FOR_ROBOT | RECORDED, TEXT, AT(group),
     "the joints to plan when there is no request (all that move)"},
    {"package-path", "DIR", FOR_ROBOT | RECORDED, TEXTS, AT(package_paths),
     "where to seek meshes first; may be repeated"},
    {"limits", "FILE", FOR_ROBOT | RECORDED, TEXT, AT(limits), "MoveIt's joint_limits.yaml, which overrides the URDF"},
    {"use-visual", NULL, FOR_ROBOT | RECORDED, SWITCH, AT(use_visual),
     "check a link that has no collision shape by its visual one"},
    {"bounds", "XMIN,...,ZMAX", FOR_ROBOT | RECORDED, NUMBERS, AT(bounds),
     "the travel of planar and floating joints (the request's workspace)"},
    {"scene", "FILE", FOR_SCENE, TEXT, AT(scene), "a MoveIt planning scene: YAML, or a .scene file"},
    {"request", "FILE", FOR_SCENE, TEXT, AT(request), "a MoveIt motion plan request in YAML"},
    {"cloud", "FILE", FOR_SENSORS, TEXTS, AT(sensed.clouds), "a point cloud in PCD or PLY; may be repeated"},
    {"point-radius", "METRES", FOR_SENSORS, AMOUNT, AT(sensed.point_radius_m), "of each point (0.005)"},
    {"cloud-pose", "X,...,QW", FOR_SENSORS, NUMBERS, AT(sensed.cloud_pose),
     "the clouds' frame in the world's: x,y,z, and then qx,qy,qz,qw if it is turned"},
    {"remove-robot", "METRES", FOR_SENSORS, AMOUNT, AT(sensed.own_padding_m),
     "drop the points this near to the robot at the start"},
    {"map", "FILE", FOR_SENSORS, TEXT, AT(sensed.map), "an OctoMap (.bt, .ot), or the YAML of a ROS map"},
    {"map-pose", "X,...,QW", FOR_SENSORS, NUMBERS, AT(sensed.map_pose), "the map's frame, likewise"},
    {"unknown", "auto|free|blocked", FOR_SENSORS, CHOICE, AT(sensed.unknown),
     "the unknown space of the map, and of the scene's octomap (blocked only inside a 2-D map)"},
    {"start", "A,B,...", FOR_QUERY, NUMBERS, AT(start), "in place of a request, a value for each planned joint"},
    {"goal", "A,B,...", FOR_QUERY, NUMBERS, AT(goal), "likewise"},
    {"goal-pose", "X,...,QW", FOR_POSES, TEXTS, AT(goal_poses),
     "in place of the goal, in the world's frame: x,y,z, and qx,qy,qz,qw unless any turn will do"},
    {"link", "NAME", FOR_POSES, TEXTS, AT(links), "that is to be there; repeat both for a second hand"},
    {"position-tolerance", "METRES", FOR_POSES, AMOUNT, AT(position_tolerance_m),
     "(0.0001; along a straight move 0.001)"},
    {"turn-tolerance", "RADIANS", FOR_POSES, AMOUNT, AT(turn_tolerance_rad), "(0.001; along a straight move 0.01)"},
    {"straight", NULL, FOR_POSES, SWITCH, AT(straight), "move the link there along a line"},
    {"csv", "FILE", FOR_POSES, TEXT, AT(trajectory_files[CW_TRAJECTORY_CSV]), "write the trajectory"},
    {"ros", "FILE", FOR_POSES, TEXT, AT(trajectory_files[CW_TRAJECTORY_ROS_YAML]),
     "write it as a JointTrajectory in YAML"},
    {"upright", "LINK", FOR_UPRIGHT | RECORDED, TEXT, AT(upright),
     "a link or a held object that must stay as level as it starts"},
    {"tilt", "RADIANS", FOR_UPRIGHT | RECORDED, AMOUNT, AT(tilt_rad), "by which it may tilt (0.08)"},
    {"trajectory", "HZ", FOR_TIMING, AMOUNT, AT(rate_hz), "round the path's corners and time it, in rows at this rate"},
    {"speed-scale", "S", FOR_TIMING, AMOUNT, AT(speed_scale), "of the velocity limits (the request's, or 1)"},
    {"acceleration-scale", "S", FOR_TIMING, AMOUNT, AT(acceleration_scale), "of the acceleration limits (likewise)"},
    {"max-acceleration", "A", FOR_TIMING, AMOUNT, AT(most_acceleration),
     "one limit for every joint, in place of the files'"},
    {"no-rounding", NULL, FOR_TIMING, SWITCH, AT(no_rounding), "stop at each corner"},
    {"path", "FILE", FOR_PATH, TEXT, AT(path), "result lines to judge, or - for standard input (required)"},
    {"out", "FILE", FOR_BATCH, TEXT, AT(out), "where the result lines go (required)"},
    {"shard", "I/N", FOR_RUNS, SHARD, AT(shard), "run only the Ith of N parts; I may count from 0 or from 1"},
    {"seeds", "N", FOR_RUNS, COUNT, AT(seeds), "run each problem with N seeds, from --seed up (1)"},
    {"resume", NULL, FOR_BATCH, SWITCH, AT(resume), "keep the lines in --out, and run only what they lack"},
    {"force", NULL, FOR_BATCH, SWITCH, AT(force), "replace --out if it exists"},
    {"together", "N", FOR_BATCH, COUNT, AT(together), "with a device, the runs that each thread has under way (200)"},
    {"csv", "FILE", FOR_REPORT, TEXT, AT(reports[CW_REPORT_CSV]), "write the table"},
    {"html", "FILE", FOR_REPORT, TEXT, AT(reports[CW_REPORT_HTML]),
     "write a page with plots, comparisons and the failures"},
    {"ompl-log", "FILE", FOR_REPORT, TEXT, AT(reports[CW_REPORT_OMPL_LOG]),
     "write OMPL's benchmark log, for Planner Arena"},
    {"by-file", NULL, FOR_REPORT, SWITCH, AT(by_file), "compare the files too, where they hold the same planner"},
    {"out", "FILE", FOR_ROADMAP, TEXT, AT(out), "save the roadmap"},
    {"nodes", "N", FOR_ROADMAP, COUNT, AT(plan.nodes), "its size (1000)"},
    {"roadmap", "FILE", FOR_ANSWER, TEXT, AT(roadmap), "answer from a saved roadmap, with the planner that built it"},
    {"view", "FILE", FOR_PAGE, TEXT, AT(view), "write a page that plays the result"},
    {"out", "FILE", FOR_VIEW, TEXT, AT(view), "the page (the result's name, with .html)"},
    {"line", "N", FOR_VIEW, COUNT, AT(line), "of the results to show (1)"},
    {"link", "NAME", FOR_VIEW, TEXTS, AT(links), "to trace (the one that travels farthest)"},
    {"write-srdf", "FILE", FOR_INFO, TEXT, AT(out),
     "write an SRDF that allows adjacent links, and those that always touch"},
    {"force", NULL, FOR_INFO, SWITCH, AT(force), "replace it if it exists"},
    {"out", "DIR", FOR_DEMO, TEXT, AT(out), "where the robot, the scene and the page go (clearway-demo)"},
    {"count", "K", FOR_ROUTES, COUNT, AT(count), "how many routes to seek (3)"},
    {"svg", "FILE", FOR_PICTURE, TEXT, AT(svg), "draw the roadmap, and any routes"},
    {"axes", "JOINT,JOINT", FOR_PICTURE, TEXT, AT(axes), "to draw over, by name or by column from 0 (the first two)"},
    {"nodes", "N", FOR_EXPLORE, COUNT, AT(plan.nodes), "to grow (1000)"},
    {"bin", "N", FOR_EXPLORE, COUNT, AT(bin), "nodes in a bin (50)"},
    {"no-expansion", NULL, FOR_EXPLORE, SWITCH, AT(no_expansion),
     "leave out the expansion ratio, which takes edge checks"},
    {"csv", NULL, FOR_EXPLORE, SWITCH, AT(csv), "print a row for each bin"},
    {"svg", "FILE", FOR_EXPLORE, TEXT, AT(svg), "plot the bins"},
    {"planner", "NAME", FOR_PLANNER, PLANNER, AT(planners), ""},
    {"seed", "N", FOR_PLANNER, LARGE_COUNT, AT(plan.seed), "the same seed gives the same path (1)"},
    {"timeout", "SECONDS", FOR_PLANNER, AMOUNT, AT(plan.timeout_s), "for each search (10)"},
    {"iterations", "N", FOR_PLANNER, LARGE_COUNT, AT(plan.max_iterations),
     "a limit that does not depend on the clock (none)"},
    {"range", "R", FOR_PLANNER, AMOUNT, AT(plan.range),
     "the longest step of a tree, in joint space (to suit the robot)"},
    {"neighbours", "K", FOR_PLANNER, COUNT, AT(plan.neighbours), "that a roadmap's new node tries to join (12)"},
    {"expansion", "E", FOR_PLANNER, AMOUNT, AT(plan.expansion),
     "steps from a cut-off start or goal, for each sample (1)"},
    {"smoothing", "K", FOR_PLANNER, AMOUNT, AT(plan.smoothing),
     "the model's weights are exp(-K d^2) (chosen from the data)"},
    {"guard-tries", "N", FOR_PLANNER, COUNT, AT(plan.guard_tries),
     "visibility-prm and pdr: stop after N samples add no guard (5000)"},
    {"cycle-tries", "N", FOR_PLANNER, COUNT, AT(plan.cycle_tries), "pdr: stop after N samples add no cycle (1000)"},
    {"paths", "K", FOR_PLANNER, COUNT, AT(plan.paths), "pdr: compare a new cycle with the K shortest paths (10)"},
    {"first-order", NULL, FOR_PLANNER, SWITCH, AT(plan.first_order), "pdr: leave out that comparison"},
    {"facets", "auto|balls|fan", FOR_PLANNER, CHOICE, AT(plan.facet_test), "pdr: the facet test (the fan, mostly)"},
    {"resolution", "R", FOR_PLANNER, AMOUNT, AT(plan.resolution),
     "pdr: of fans and visibility diagrams (to suit the scene)"},
    {"optimize", "SECONDS", FOR_TIMING, AMOUNT, AT(plan.optimize_s),
     "go on shortening the path for so long; Ctrl-C ends it early"},
    {"race", NULL, FOR_ANSWER, SWITCH, AT(plan.race), "search on all threads, and take the first path"},
    {"no-simplify", NULL, FOR_PLANNER, SWITCH, AT(no_simplify), "return the first path found"},
    {"cell-error", "P", FOR_DOUBT, AMOUNT, AT(plan.errors.cells.error),
     "the chance that a map's cell is wrong (0); it makes uncertain-prm the default"},
    {"cell-model", "hmm|bayes|any", FOR_DOUBT, CHOICE, AT(plan.errors.cells.method), "how cells are weighed (hmm)"},
    {"position-error", "SIGMA", FOR_DOUBT, AMOUNT, AT(plan.errors.position_m),
     "of the scene's obstacles, in metres on each axis (0); likewise"},
    {"exact", "OBSTACLE", FOR_DOUBT, TEXTS, AT(exact), "has no error; may be repeated"},
    {"certainty", "C", FOR_DOUBT, AMOUNT, AT(plan.certainty), "that a path needs to count as solved (0.5)"},
    {"check", "proved|sampled", FOR_CHECK, CHOICE, AT(plan.check.mode),
     "every point of a motion, or states a step apart (proved)"},
    {"step", "S", FOR_CHECK, AMOUNT, AT(plan.check.step), "for --check sampled, in joint space (0.03125)"},
    {"margin", "METRES", FOR_CHECK | RECORDED, AMOUNT, AT(plan.check.margin_m), "to keep from the world (0)"},
    {"self-margin", "METRES", FOR_CHECK | RECORDED, AMOUNT, AT(plan.check.self_margin_m), "to keep between links (0)"},
    {"backend", "auto|cpu|opencl", FOR_BACKEND, CHOICE, AT(workspace.backend), "where the kernels run (auto)"},
    {"variant", "NAME", FOR_BACKEND, TEXT, AT(workspace.variant), "force a kernel variant from `clearway devices`"},
    {"device", "N", FOR_BACKEND, INDEX, AT(workspace.device),
     "an OpenCL device from `clearway devices` (the first GPU)"},
    {"threads", "N", FOR_BACKEND, COUNT, AT(workspace.threads), "(all cores)"},
    {"json", NULL, FOR_ALL, SWITCH, AT(json), "print JSON lines and nothing else"},
    {"help", NULL, FOR_ALL, SWITCH, AT(help), "print this"},
};

enum { FLAG_COUNT = sizeof flags / sizeof *flags, FIRST_CODE = 256 };
_Static_assert(FLAG_COUNT <= (int)MAX_FLAGS, "the settings have a place for each flag");

static bool parse_whole(const char *text, uint64_t most, uint64_t *value) {
    char *end;
    errno = 0;
    *value = strtoull(text, &end, 10);
    return *text >= '0' && *text <= '9' && !*end && errno == 0 && *value <= most;
}

bool parse_numbers(const char *text, numbers *list) {
    for (list->count = 0; list->count < CW_MAX_JOINTS; text++) {
        char word[128];
        const int length = (int)strcspn(text, ",");
        if (snprintf(word, sizeof word, "%.*s", length, text) >= (int)sizeof word ||
            !cw_parse_number(word, &list->at[list->count++]))
            return false;
        text += length;
        if (!*text)
            return true;
    }
    return false;
}

static bool parse_shard(const char *text, shard *part) {
    char index[32];
    uint64_t wholes[2];
    const char *slash = strchr(text, '/');
    if (!slash || snprintf(index, sizeof index, "%.*s", (int)(slash - text), text) >= (int)sizeof index)
        return false;
    if (!parse_whole(slash + 1, INT_MAX, &wholes[1]) || wholes[1] == 0 || !parse_whole(index, wholes[1], &wholes[0]))
        return false;
    *part = (shard){(int)wholes[0], (int)wholes[1]};
    return true;
}

static bool parse_choice(const char *text, const char *choices, int *choice) {
    for (*choice = 0; *choices; ++*choice) {
        const size_t length = strcspn(choices, "|");
        if (strlen(text) == length && strncmp(text, choices, length) == 0)
            return true;
        choices += length + (choices[length] == '|');
    }
    return false;
}

static const char *find_planner(const char *word, size_t length) {
    for (int i = 0; cw_planner_name(i); i++)
        if (strlen(cw_planner_name(i)) == length && strncmp(cw_planner_name(i), word, length) == 0)
            return cw_planner_name(i);
    return NULL;
}

static bool parse_planners(const char *text, texts *list) {
    for (list->count = 0; list->count < MAX_TEXTS; text++) {
        const size_t length = strcspn(text, ",");
        const char *name = list->at[list->count++] = find_planner(text, length);
        for (int i = 0; i + 1 < list->count; i++)
            name = list->at[i] == name ? NULL : name;
        text += length;
        if (!name || !*text)
            return name;
    }
    return false;
}

/* Returns NULL, or what the value should have been. */
static const char *store(const flag *f, const char *text, void *field) {
    uint64_t whole;
    texts *list = field;
    switch (f->kind) {
    case SWITCH:
        *(bool *)field = text != NULL;
        return NULL;
    case TEXT:
        *(const char **)field = text;
        return *text ? NULL : "a name";
    case PLANNER:
        return parse_planners(text, list) ? NULL : "a planner that --help lists, each once";
    case TEXTS:
        if (list->count == MAX_TEXTS)
            return "fewer repeats";
        list->at[list->count++] = text;
        return NULL;
    case AMOUNT:
        return cw_parse_number(text, field) && *(double *)field >= 0 ? NULL : "a finite number, not negative";
    case COUNT:
    case INDEX:
        if (!parse_whole(text, INT_MAX, &whole) || (f->kind == COUNT && whole == 0))
            return f->kind == COUNT ? "a whole number from 1" : "a whole number from 0";
        *(int *)field = (int)whole;
        return NULL;
    /* Half of what JSON's integers hold, which leaves room for --seeds. */
    case LARGE_COUNT:
        return parse_whole(text, INT64_MAX / 2, field) ? NULL : "a whole number from 0 to 2^62 - 1";
    case NUMBERS:
        return parse_numbers(text, field) ? NULL : "finite numbers with commas between them";
    case SHARD:
        return parse_shard(text, field) ? NULL : "I/N, with I from 0 to N";
    case CHOICE:
        return f->value && parse_choice(text, f->value, field) ? NULL : f->value;
    }
    return NULL;
}

cw_status set_flag(const flag *f, const char *text, settings *parsed, cw_error *error) {
    const char *wanted = store(f, text, (char *)parsed + f->offset);
    return wanted ? REFUSE(error, "--%s takes %s, not '%.500s'", f->name, wanted, text) : CW_OK;
}

static bool is_path(const flag *f) {
    return f->value && (strcmp(f->value, "FILE") == 0 || strcmp(f->value, "DIR") == 0 || strcmp(f->value, "URDF") == 0);
}

flag_facts find_flag(int topics, const char *name) {
    for (const flag *f = flags; f < flags + FLAG_COUNT; f++)
        if (f->topic & topics && strcmp(f->name, name) == 0)
            return (flag_facts){f, f->kind == SWITCH, is_path(f), f->kind == TEXTS};
    return (flag_facts){0};
}

flag_source source_of(const settings *parsed, const flag *f) { return f ? parsed->sources[f - flags] : NOT_GIVEN; }

void note_from_file(settings *parsed, const flag *f) { parsed->sources[f - flags] = FROM_FILE; }

settings default_settings(void) {
    return (settings){.plan = cw_default_plan_options(),
                      .workspace = cw_default_workspace_options(),
                      .seeds = 1,
                      .line = 1,
                      .count = 3,
                      .sensed = {.point_radius_m = cw_default_sensed_options().point_radius_m, .own_padding_m = -1},
                      .bin = cw_default_metrics_options().bin,
                      .shard = {0, 1},
                      .tilt_rad = 0.08,
                      .rate_hz = -1,
                      .speed_scale = -1,
                      .acceleration_scale = -1};
}

static json_t *json_flag(const flag *f, const settings *parsed, json_t *(*json_file)(const char *)) {
    const void *field = (const char *)parsed + f->offset;
    const texts *list = field;
    const char *choice = f->value;
    json_t *all;
    switch (f->kind) {
    case SWITCH:
        return json_boolean(*(const bool *)field);
    case TEXT:
        return (is_path(f) ? json_file : json_text)(*(const char *const *)field);
    case AMOUNT:
        return json_real(*(const double *)field);
    case COUNT:
    case INDEX:
        return json_integer(*(const int *)field);
    case LARGE_COUNT:
        return json_integer((json_int_t) * (const uint64_t *)field);
    case NUMBERS:
        return json_state(((const numbers *)field)->at, ((const numbers *)field)->count);
    case SHARD:
        return json_sprintf("%d/%d", ((const shard *)field)->index, ((const shard *)field)->count);
    case CHOICE:
        for (int i = 0; i < *(const int *)field; i++)
            choice += strcspn(choice, "|") + 1;
        return json_stringn(choice, strcspn(choice, "|"));
    default:
        all = json_array();
        for (int i = 0; i < list->count; i++)
            json_array_append_new(all, (is_path(f) ? json_file : json_text)(list->at[i]));
        return all;
    }
}

json_t *json_flags(const settings *parsed, int topics) {
    json_t *all = json_object();
    for (const flag *f = flags; f < flags + FLAG_COUNT; f++)
        if (f->topic & topics)
            json_object_set_new(all, f->name, json_flag(f, parsed, json_path));
    return all;
}

static bool is_same_in(const flag *f, const settings *a, const settings *b) {
    json_t *first = json_flag(f, a, json_text);
    json_t *second = json_flag(f, b, json_text);
    const bool is_same = json_equal(first, second);
    json_decref(first);
    json_decref(second);
    return is_same;
}

bool is_default(const settings *parsed, const flag *f) {
    const settings defaults = default_settings();
    return is_same_in(f, parsed, &defaults);
}

json_t *json_recorded_flags(const settings *parsed) {
    const settings defaults = default_settings();
    json_t *all = json_object();
    for (const flag *f = flags; f < flags + FLAG_COUNT; f++)
        if (f->topic & RECORDED && !is_same_in(f, parsed, &defaults))
            json_object_set_new(all, f->name, json_flag(f, parsed, json_text));
    return all;
}

/* A flag's last value counts. But a second scene or upright link would replace the first, and the path would be proved
 * without it. */
static bool may_replace(const flag *f) {
    if (f->topic & (FOR_SCENE | FOR_SENSORS) || f->offset == AT(upright)) {
        complain("--%s is given twice", f->name);
        return false;
    }
    if (is_path(f))
        complain("warning: --%s is given twice, and only the last counts", f->name);
    return true;
}

static bool take_flag(const command *self, int code, const char *word, settings *parsed) {
    if (code == ':') {
        complain("%s needs a value", word);
        return false;
    }
    if (code == 'h')
        return parsed->help = true;
    if (code < FIRST_CODE) {
        complain("%s does not take %s; see `clearway %s --help`", self->name, word, self->name);
        return false;
    }
    const flag *f = &flags[code - FIRST_CODE];
    if (was_given(parsed, f) && f->kind != TEXTS && !may_replace(f))
        return false;
    parsed->sources[f - flags] = ON_COMMAND_LINE;
    cw_error error;
    return set_flag(f, f->value ? optarg : "on", parsed, &error) == CW_OK || (complain("%s", error.message), false);
}

static void complete_plan(const command *self, settings *parsed) {
    cw_plan_options *plan = &parsed->plan;
    const bool has_errors = plan->errors.cells.error > 0 || plan->errors.position_m > 0;
    if (parsed->planners.count == 0)
        parsed->planners = (texts){{has_errors ? "uncertain-prm" : self->planner ? self->planner : plan->planner}, 1};
    plan->planner = parsed->planners.at[0];
    plan->simplify = !parsed->no_simplify;
    plan->errors.exact_names = parsed->exact.at;
    plan->errors.exact_count = parsed->exact.count;
}

static bool is_complete(const command *self, const settings *parsed) {
    const bool takes_many = self->operand && strstr(self->operand, "...");
    const int most = takes_many ? INT_MAX : self->operand != NULL;
    if (parsed->operand_count > most) {
        complain("%s does not take '%s'", self->name, parsed->operands[most]);
        return false;
    }
    if (parsed->planners.count > 1 && !self->compares_planners) {
        complain("%s takes one planner", self->name);
        return false;
    }
    if (parsed->bounds.count % 6 || parsed->bounds.count > 6) {
        complain("--bounds takes six numbers: xmin,ymin,zmin,xmax,ymax,zmax");
        return false;
    }
    if (self->operand && !parsed->operand) {
        complain("%s needs a %s", self->name, self->operand);
        return false;
    }
    if ((self->topics & (FOR_ROBOT | FOR_VIEW | FOR_PATH)) == FOR_ROBOT && !parsed->urdf) {
        complain("%s needs --robot URDF", self->name);
        return false;
    }
    if (self->topics & FOR_BATCH && !parsed->out) {
        complain("%s needs --out FILE", self->name);
        return false;
    }
    if (parsed->resume && parsed->force) {
        complain("give --resume or --force, but not both");
        return false;
    }
    return true;
}

static bool is_plain_file(const char *name) {
    struct stat facts;
    return name && stat(name, &facts) == 0 && S_ISREG(facts.st_mode);
}

bool parse_flags(const command *self, int argc, char **argv, settings *parsed) {
    *parsed = default_settings();
    parsed->command = self;
    parsed->kept = json_array();
    struct option options[FLAG_COUNT + 1] = {0};
    for (int i = 0, count = 0; i < FLAG_COUNT; i++)
        if (flags[i].topic & (self->topics | FOR_ALL))
            options[count++] = (struct option){flags[i].name, flags[i].value != NULL, NULL, FIRST_CODE + i};
    optind = 0;
    for (int code; (code = getopt_long(argc, argv, ":h", options, NULL)) != -1;)
        if (!take_flag(self, code, argv[optind - 1], parsed))
            return false;
    parsed->operands = argv + optind;
    parsed->operand_count = argc - optind;
    parsed->operand = optind < argc ? argv[optind] : NULL;
    if (parsed->help)
        return true;
    if (self->topics & FOR_BATCH && is_plain_file(parsed->operand) &&
        !read_experiment_file(self, parsed->operand, parsed))
        return false;
    complete_plan(self, parsed);
    return is_complete(self, parsed);
}

void describe_flags(const command *self, void (*print)(const char *name, const char *value, const char *help)) {
    char planners[512];
    int used = snprintf(planners, sizeof planners,
                        self->compares_planners ? "one or more, with commas between, of:" : "one of:");
    for (int i = 0; cw_planner_name(i); i++)
        used += snprintf(planners + used, sizeof planners - (size_t)used, "%s %s", i ? "," : "", cw_planner_name(i));
    snprintf(planners + used, sizeof planners - (size_t)used, " (%s)",
             self->planner ? self->planner : cw_planner_name(0));
    for (const flag *f = flags; f < flags + FLAG_COUNT; f++)
        if (f->topic & (self->topics | FOR_ALL))
            print(f->name, f->value ? f->value : "", f->kind == PLANNER ? planners : f->help);
}

int run_command(const command *self, int argc, char **argv) {
    settings parsed;
    const bool is_good = parse_flags(self, argc, argv, &parsed);
    const int status = !is_good ? EXIT_BAD_INPUT : parsed.help ? (print_help(self), EXIT_DONE) : self->run(&parsed);
    json_decref(parsed.kept);
    return status;
}
