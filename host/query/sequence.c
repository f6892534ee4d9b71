/* Joins stages into one motion, and checks and times it as a whole. A stage is a path in its own scene, and may plan
 * other joints than its neighbours. A column is one coordinate of a state, and a posture holds the values of all the
 * robot's joints. */
#include <clearway/stages.h>

#include <stdio.h>
#include <stdlib.h>

#include "backend/workspace.h"
#include "collide/scene.h"

#define SAME_VALUE 1e-6 /* Two stages may disagree about a joint by this much, since files round their numbers. */

struct cw_sequence {
    cw_arena arena;
    CW_LIST(cw_stage) stages;
    const cw_robot *robot;
    cw_scene scene; /* It has only a space. */
    cw_ints values; /* For each of its columns, the index of that value in a posture. */

    /* The trajectory. */
    cw_doubles time_s, position, velocity, acceleration, effort, radii;
};

typedef struct stage_name {
    char text[128];
} stage_name;

static stage_name name_of(const cw_sequence *sequence, int index) {
    stage_name name;
    if (sequence->stages.at[index].name)
        snprintf(name.text, sizeof name.text, "stage %d (%.80s)", index + 1, sequence->stages.at[index].name);
    else
        snprintf(name.text, sizeof name.text, "stage %d", index + 1);
    return name;
}

static cw_status fail_in(const cw_sequence *sequence, int index, cw_status status, const cw_error *cause,
                         cw_error *error) {
    return CW_FAIL(error, status, "in %s, %s", name_of(sequence, index).text, cause->message);
}

/* Returns the index in a posture of a scene's column. */
static int value_of(const cw_scene *scene, int column) {
    int part;
    const cw_robot *robot = scene->arm->robot;
    return robot->joints.at[cw_find_value(robot, scene->space.axes[column].name, &part)].first_value +
           (part < 0 ? 0 : part);
}

/* Returns the sequence's column for that value of a posture, or -1. */
static int column_of(const cw_sequence *sequence, int value) {
    for (int i = 0; i < sequence->values.count; i++)
        if (sequence->values.at[i] == value)
            return i;
    return -1;
}

static void find_posture(const cw_stage *stage, int waypoint, double *all_joint_values) {
    const cw_arm *arm = stage->scene->arm;
    memcpy(all_joint_values, arm->selection.all_joint_values,
           (size_t)arm->robot->value_count * sizeof *all_joint_values);
    cw_put_state(arm->robot, &arm->selection, stage->waypoints + (size_t)waypoint * arm->space.dimension,
                 all_joint_values);
}

static cw_status confirm_continuous(cw_sequence *sequence, int index, cw_error *error) {
    const cw_robot *robot = sequence->robot;
    const cw_stage *stage = &sequence->stages.at[index];
    double *before, *after;
    CW_ALLOCATE(&sequence->arena, before, robot->value_count);
    CW_ALLOCATE(&sequence->arena, after, robot->value_count);
    find_posture(stage - 1, stage[-1].waypoint_count - 1, before);
    find_posture(stage, 0, after);
    for (const cw_joint *joint = robot->joints.at; joint < robot->joints.at + robot->joints.count; joint++)
        for (int k = 0; cw_is_active(joint) && k < cw_joint_value_count(joint); k++)
            if (fabs(after[joint->first_value + k] - before[joint->first_value + k]) > SAME_VALUE)
                return CW_REFUSE(error, "%s begins with joint '%s%s' at %g, but the stage before it ends at %g",
                                 name_of(sequence, index).text, joint->name, cw_value_suffix(joint, k),
                                 after[joint->first_value + k], before[joint->first_value + k]);
    return CW_OK;
}

static cw_status add_stage(cw_sequence *sequence, const cw_stage *stage, cw_error *error) {
    const int index = sequence->stages.count;
    CW_PUSH(&sequence->arena, sequence->stages, *stage);
    const cw_scene *scene = stage->scene;
    if (!scene || !scene->arm || stage->waypoint_count < 1 ||
        (index > 0 && scene->arm->without_attachments->robot != sequence->robot))
        return CW_REFUSE(error, "%s needs a waypoint, and a scene of the same robot as the others",
                         name_of(sequence, index).text);
    CW_TRY(cw_validate_states(&scene->space, stage->waypoints, stage->waypoint_count, error));
    sequence->robot = scene->arm->without_attachments->robot;
    cw_space *space = &sequence->scene.space;
    for (int i = 0; i < scene->space.dimension; i++) {
        if (column_of(sequence, value_of(scene, i)) >= 0)
            continue;
        if (space->dimension == CW_MAX_JOINTS)
            return CW_REFUSE(error, "the stages together may plan at most %d joints", CW_MAX_JOINTS);
        CW_PUSH(&sequence->arena, sequence->values, value_of(scene, i));
        space->axes[space->dimension++] = scene->space.axes[i];
    }
    space->has_rotations |= scene->space.has_rotations;
    return index > 0 ? confirm_continuous(sequence, index, error) : CW_OK;
}

static cw_status join(cw_sequence *sequence, const cw_stage *stages, int count, cw_error *error) {
    CW_NEED(sequence);
    CW_ALLOCATE(&sequence->arena, sequence->scene.space.axes, CW_MAX_JOINTS);
    sequence->scene.created_s = cw_now_s();
    for (int i = 0; i < count; i++)
        CW_TRY(add_stage(sequence, &stages[i], error));
    return CW_OK;
}

cw_status cw_sequence_create(const cw_stage *stages, int count, cw_sequence **sequence, cw_error *error) {
    *sequence = NULL;
    if (!stages || count < 1)
        return CW_REFUSE(error, "a sequence needs a stage");
    *sequence = calloc(1, sizeof **sequence);
    const cw_status status = join(*sequence, stages, count, error);
    if (status != CW_OK) {
        cw_sequence_destroy(*sequence);
        *sequence = NULL;
    }
    return cw_finish(status, error);
}

void cw_sequence_destroy(cw_sequence *sequence) {
    if (sequence)
        cw_arena_free(&sequence->arena);
    free(sequence);
}

const cw_scene *cw_sequence_scene(const cw_sequence *sequence) { return &sequence->scene; }

/* Each call resets the workspace's warnings, so those of the stages are gathered here. */
static void gather_warnings(const cw_workspace *workspace, const cw_sequence *sequence, int index, cw_warnings *all) {
    for (const char *line = workspace->warnings.text; *line;) {
        const int length = (int)strcspn(line, "\n");
        cw_warn(all, "in %s, %.*s", name_of(sequence, index).text, length, line);
        line += length + (line[length] != '\0');
    }
}

cw_status cw_sequence_check(cw_workspace *workspace, const cw_sequence *sequence, int *stage, cw_contact *contact,
                            cw_error *error) {
    if (!workspace || !sequence)
        return CW_REFUSE(error, "a workspace and a sequence are needed");
    cw_warnings warnings = {""};
    for (int i = 0; i < sequence->stages.count; i++) {
        const cw_stage *own = &sequence->stages.at[i];
        cw_error cause;
        if (stage)
            *stage = i;
        const cw_status status =
            cw_check_path(workspace, own->scene, own->waypoints, own->waypoint_count, &own->check, contact, &cause);
        if (status != CW_OK)
            return fail_in(sequence, i, status, &cause, error);
        gather_warnings(workspace, sequence, i, &warnings);
    }
    workspace->warnings = warnings;
    return CW_OK;
}

/* Picks a stage's values out of an array that has one for each of the sequence's columns. Returns NULL if `all` is
 * NULL. */
static const double *pick_columns(const int *columns, int count, const double *all, double *own) {
    for (int i = 0; all && i < count; i++)
        own[i] = all[columns[i]];
    return all ? own : NULL;
}

/* Appends a stage's trajectory points. The columns that it does not plan get the values of `still`, or else 0. */
static cw_status append_rows(cw_sequence *sequence, const int *columns, int count, const double *rows, int row_count,
                             const double *still, cw_doubles *list) {
    const int width = sequence->values.count;
    list->count = list->count > 0 ? list->count - width : 0; /* Its last point repeats as this stage's first. */
    CW_RESERVE(&sequence->arena, *list, (size_t)list->count + (size_t)row_count * width);
    for (int row = 0; row < row_count; row++, list->count += width) {
        for (int i = 0; i < width; i++)
            list->at[list->count + i] = still ? still[sequence->values.at[i]] : 0;
        for (int i = 0; i < count; i++)
            list->at[list->count + columns[i]] = rows[(size_t)row * count + i];
    }
    return CW_OK;
}

/* The options' arrays that have a value for each joint. */
enum { PER_JOINT_ARRAYS = 6 };

static bool plans_column(const int *columns, int count, int column) {
    for (int i = 0; i < count; i++)
        if (columns[i] == column)
            return true;
    return false;
}

static cw_status confirm_others_rest(const cw_sequence *sequence, const int *columns, int count, const double *rates,
                                     cw_error *error) {
    for (int i = 0; rates && i < sequence->values.count; i++)
        if (rates[i] != 0 && !plans_column(columns, count, i))
            return CW_REFUSE(error, "joint '%s' cannot start in motion, since the stage does not plan it",
                             sequence->scene.space.axes[i].name);
    return CW_OK;
}

static void use_stage_options(const cw_stage *stage, cw_timing_options *options) {
    options->check = stage->check;
    options->speed_scale *= stage->speed_scale != 0 ? stage->speed_scale : 1;
    options->acceleration_scale *= stage->acceleration_scale != 0 ? stage->acceleration_scale : 1;
    options->rounds_corners &= !stage->stops_at_corners;
    options->stops_at_repeats = true;
    options->shortens = false;
    if (stage->smoothing_m != 0)
        options->smoothing_m = stage->smoothing_m;
    if (stage->tool_link)
        options->tool_link = stage->tool_link;
    if (stage->max_tool_speed != 0)
        options->max_tool_speed = stage->max_tool_speed;
}

static cw_status time_stage(cw_workspace *workspace, cw_sequence *sequence, const cw_stage *stage,
                            cw_timing_options options, cw_trajectory *whole, cw_error *error) {
    const int count = stage->scene->space.dimension;
    int columns[CW_MAX_JOINTS];
    for (int i = 0; i < count; i++)
        columns[i] = column_of(sequence, value_of(stage->scene, i));
    const bool is_first = stage == sequence->stages.at;
    if (!is_first)
        options.start_velocity = options.start_acceleration = NULL;
    CW_TRY(confirm_others_rest(sequence, columns, count, options.start_velocity, error));
    CW_TRY(confirm_others_rest(sequence, columns, count, options.start_acceleration, error));
    const double **const arrays[PER_JOINT_ARRAYS] = {&options.velocity_limits, &options.acceleration_limits,
                                                     &options.jerk_limits,     &options.effort_limits,
                                                     &options.start_velocity,  &options.start_acceleration};
    double picked[PER_JOINT_ARRAYS][CW_MAX_JOINTS];
    for (int i = 0; i < PER_JOINT_ARRAYS; i++)
        *arrays[i] = pick_columns(columns, count, *arrays[i], picked[i]);
    use_stage_options(stage, &options);
    cw_trajectory own;
    CW_TRY(cw_time_path(workspace, stage->scene, stage->waypoints, stage->waypoint_count, &options, &own, error));
    const double *held = stage->scene->arm->selection.all_joint_values;
    CW_TRY(append_rows(sequence, columns, count, own.position, own.row_count, held, &sequence->position));
    CW_TRY(append_rows(sequence, columns, count, own.velocity, own.row_count, NULL, &sequence->velocity));
    CW_TRY(append_rows(sequence, columns, count, own.acceleration, own.row_count, NULL, &sequence->acceleration));
    if (own.effort)
        CW_TRY(append_rows(sequence, columns, count, own.effort, own.row_count, NULL, &sequence->effort));
    const double began_s = is_first ? 0 : sequence->time_s.at[sequence->time_s.count - 1];
    for (int row = is_first ? 0 : 1; row < own.row_count; row++)
        CW_PUSH(&sequence->arena, sequence->time_s, began_s + own.time_s[row]);
    for (int i = 0; i < stage->waypoint_count; i++)
        CW_PUSH(&sequence->arena, sequence->radii, own.radii[i]);
    whole->row_count += own.row_count - 1;
    whole->rounded_corners += own.rounded_corners;
    whole->stops += own.stops;
    whole->spent_s += own.spent_s;
    return CW_OK;
}

static cw_status time_stages(cw_workspace *workspace, cw_sequence *sequence, const cw_timing_options *options,
                             cw_trajectory *trajectory, int *first_rows, cw_error *error) {
    cw_trajectory whole = {.row_count = 1, .stops = sequence->stages.count - 1};
    cw_warnings warnings = {""};
    sequence->position.count = sequence->velocity.count = sequence->acceleration.count = 0;
    sequence->time_s.count = sequence->radii.count = sequence->effort.count = 0;
    for (int i = 0; i < sequence->stages.count; i++) {
        cw_error cause = {"out of memory"};
        if (first_rows)
            first_rows[i] = whole.row_count - 1;
        const cw_status status = time_stage(workspace, sequence, &sequence->stages.at[i], *options, &whole, &cause);
        if (status != CW_OK)
            return fail_in(sequence, i, status, &cause, error);
        gather_warnings(workspace, sequence, i, &warnings);
    }
    if (first_rows)
        first_rows[sequence->stages.count] = whole.row_count - 1;
    workspace->warnings = warnings;
    whole.time_s = sequence->time_s.at;
    whole.position = sequence->position.at;
    whole.velocity = sequence->velocity.at;
    whole.acceleration = sequence->acceleration.at;
    whole.effort = options->limits_torque ? sequence->effort.at : NULL;
    whole.radii = sequence->radii.at;
    *trajectory = whole;
    return CW_OK;
}

cw_status cw_sequence_time(cw_workspace *workspace, cw_sequence *sequence, const cw_timing_options *options,
                           cw_trajectory *trajectory, int *first_rows, cw_error *error) {
    *trajectory = (cw_trajectory){0};
    if (!workspace || !sequence)
        return CW_REFUSE(error, "a workspace and a sequence are needed");
    const cw_timing_options chosen = options ? *options : cw_default_timing_options();
    return cw_finish(time_stages(workspace, sequence, &chosen, trajectory, first_rows, error), error);
}
