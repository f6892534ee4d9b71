/* Prints messages and results, and converts the library's values to JSON. */
#include "output.h"

#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "status.h"

void print_plain(FILE *stream, const char *text) {
    for (; *text; text++)
        fputc((unsigned char)*text < ' ' || *text == '\x7f' ? '?' : *text, stream);
}

static void print_message(const char *heading, const char *text) {
    flockfile(stderr);
    fputs(heading, stderr);
    print_plain(stderr, text);
    fputc('\n', stderr);
    funlockfile(stderr);
}

int print_error(const char *format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    print_message("clearway: ", text);
    return EXIT_BAD_INPUT;
}

void warn(const char *lines) {
    static json_t *printed;
    for (const char *end = strchr(lines, '\n'); end; end = strchr(lines, '\n')) {
        char line[1024];
        snprintf(line, sizeof line, "%.*s", (int)(end - lines), lines);
        lines = end + 1;
#pragma omp critical(warn)
        if (!json_object_get(printed, line)) {
            if (!printed)
                printed = json_object();
            json_object_set_new_nocheck(printed, line, json_true());
            print_message("clearway: warning: ", line);
        }
    }
}

json_t *json_text(const char *text) {
    if (!text)
        return json_null();
    json_t *value = json_string(text);
    char *copy = value ? NULL : strdup(text);
    if (!copy)
        return value;
    for (char *c = copy; *c; c++)
        if (*c & 0x80)
            *c = '?';
    value = json_string(copy);
    free(copy);
    return value;
}

json_t *json_state(const double *state, int dimension) {
    json_t *point = json_array();
    for (int k = 0; k < dimension; k++)
        json_array_append_new(point, json_real(state[k]));
    return point;
}

json_t *json_states(const double *states, int count, int dimension) {
    json_t *points = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(points, json_state(states + (size_t)i * dimension, dimension));
    return points;
}

json_t *json_joint_names(const cw_scene *scene) {
    json_t *names = json_array();
    for (int i = 0; scene && i < cw_scene_joint_count(scene); i++)
        json_array_append_new(names, json_text(cw_scene_joint_name(scene, i)));
    return names;
}

json_t *json_contact(const cw_contact *c) {
    return json_pack("{so so sf sf s[fff]}", "link", json_text(c->link), "other", json_text(c->other), "depth",
                     c->depth_m, "distance", c->distance_m, "direction", c->direction[0], c->direction[1],
                     c->direction[2]);
}

void add_usage(json_t *line, cw_usage usage) {
    json_object_update_new(line, json_pack("{ss sI sI}", "backend",
                                           usage.backend == CW_BACKEND_OPENCL ? "opencl" : "cpu", "states_checked",
                                           (json_int_t)usage.states_checked, "launches", (json_int_t)usage.launches));
    json_t *phases = json_object();
    for (int phase = 0; phase < CW_PHASE_COUNT; phase++)
        if (usage.phase_s && usage.phase_s[phase] > 0)
            json_object_set_new(phases, cw_phase_name((cw_phase)phase), json_real(usage.phase_s[phase]));
    if (json_object_size(phases) > 1)
        json_object_set(line, "phase_s", phases);
    json_decref(phases);
}

bool print_json_line(FILE *stream, const json_t *value) {
    return json_dumpf(value, stream, 0) == 0 && fputc('\n', stream) != EOF && fflush(stream) == 0;
}

const char *describe_proof(const cw_result *result, const cw_check_options *check) {
    if (result->proved)
        return "proved free of collision";
    return check->mode == CW_CHECK_SAMPLED ? "sampled but not proved" : "NOT free in the data as given";
}

static void add_always_touching(json_t *line, const cw_robot *robot) {
    const char *names[2];
    if (!cw_robot_always_touching(robot, 0, names))
        return;
    json_t *pairs = json_array();
    for (int i = 0; cw_robot_always_touching(robot, i, names); i++)
        json_array_append_new(pairs, json_pack("[oo]", json_text(names[0]), json_text(names[1])));
    json_object_set_new(line, "always_touching", pairs);
}

void add_unchecked_links(json_t *line, const cw_robot *robot) {
    add_always_touching(line, robot);
    if (!cw_robot_unchecked_link(robot, 0))
        return;
    json_t *links = json_array();
    for (int i = 0; cw_robot_unchecked_link(robot, i); i++)
        json_array_append_new(links, json_text(cw_robot_unchecked_link(robot, i)));
    json_object_set_new(line, "unchecked_links", links);
}

static void print_always_touching(const cw_robot *robot) {
    const char *names[2];
    for (int i = 0; cw_robot_always_touching(robot, i, names); i++) {
        printf(i ? ", '" : ", except between links that always touch: '");
        print_plain(stdout, names[0]);
        printf("' and '");
        print_plain(stdout, names[1]);
        printf("'");
    }
}

void print_unchecked_links(const cw_robot *robot) {
    print_always_touching(robot);
    if (!cw_robot_unchecked_link(robot, 0))
        return;
    printf(", except for links with only a visual, which were not checked:");
    for (int i = 0; cw_robot_unchecked_link(robot, i); i++) {
        printf(i ? ", '" : " '");
        print_plain(stdout, cw_robot_unchecked_link(robot, i));
        printf("'");
    }
    printf(" (--use-visual checks them)");
}

void print_waypoints(const cw_scene *scene, const double *waypoints, int count) {
    const int dimension = cw_scene_joint_count(scene);
    for (int k = 0; k < dimension; k++) {
        printf(k ? " " : "# ");
        print_plain(stdout, cw_scene_joint_name(scene, k));
    }
    for (int i = 0; i < count * dimension; i++)
        printf("%s%10.6f", i % dimension ? " " : "\n", waypoints[i]);
    printf("\n");
}

json_t *json_path(const char *file) {
    char resolved[PATH_MAX];
    return json_text(file && realpath(file, resolved) ? resolved : file);
}

bool is_same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* Exits, because a result with some keys missing could be taken for a complete one. */
static void *allocate_or_exit(size_t size) {
    void *block = malloc(size);
    if (!block) {
        print_error("out of memory");
        _exit(EXIT_BAD_INPUT);
    }
    return block;
}

void guard_json_memory(void) { json_set_alloc_funcs(allocate_or_exit, free); }
