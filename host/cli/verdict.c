/* Judges each motion of a result line, and says where the first fault lies. */
#include "verdict.h"

#include <math.h>
#include <stdlib.h>

#include "motion.h"

/* The timer takes waypoints nearer than this for one. It also covers the rounding of a side's length. */
#define SAME_WAYPOINT 1e-9

typedef struct judgement {
    const worker *worker;
    const problem *task;
    const claim *columns;
    cw_check_options options;
    verdict *found;
    cw_error *error;
} judgement;

typedef struct states {
    double *at; /* [count][dimension] */
    int count, dimension;
} states;

static const double *state_at(const states *list, int index) { return list->at + (size_t)index * list->dimension; }

static double distance(const double *a, const double *b, int dimension) {
    double sum = 0;
    for (int k = 0; k < dimension; k++)
        sum += (a[k] - b[k]) * (a[k] - b[k]);
    return sqrt(sum);
}

const json_t *first_state(const json_t *line) {
    const json_t *const motions[] = {
        json_object_get(line, "path"), json_object_get(json_array_get(json_object_get(line, "routes"), 0), "path"),
        json_object_get(line, "partial_path"), json_object_get(json_object_get(line, "trajectory"), "position")};
    for (size_t i = 0; i < sizeof motions / sizeof(const json_t *); i++)
        if (json_array_size(motions[i]) > 0)
            return json_array_get(motions[i], 0);
    return NULL;
}

/* The caller frees list->at whatever the status. */
static cw_status judge_rows(const judgement *j, const json_t *rows, states *list) {
    *list = (states){NULL, (int)json_array_size(rows), j->columns->dimension};
    TRY(read_waypoints(j->columns, rows, &list->at, j->error));
    const cw_status status = cw_check_path(j->worker->workspace, j->task->scene, list->at, list->count, &j->options,
                                           &j->found->contact, j->error);
    warn(cw_workspace_usage(j->worker->workspace).warnings);
    return status;
}

static bool begin_part(const judgement *j, const char *key, const json_t *list) {
    if (json_array_size(list) > 0)
        json_array_append_new(j->found->judged, json_string(key));
    return json_array_size(list) > 0;
}

static cw_status judge_other_path(const judgement *j, const json_t *rows) {
    states list;
    const cw_status status = judge_rows(j, rows, &list);
    free(list.at);
    return status;
}

static cw_status judge_routes(const judgement *j, const json_t *routes) {
    for (size_t i = 0; i < json_array_size(routes); i++) {
        j->found->route = (int)i + 1;
        TRY(judge_other_path(j, json_object_get(json_array_get(routes, i), "path")));
    }
    j->found->route = 0;
    return CW_OK;
}

/* The nearest waypoint in that direction that is not the same, if it leaves room for the radius; else NULL. */
static const double *find_side(const states *path, int corner, int direction, double radius) {
    for (int i = corner + direction; i >= 0 && i < path->count; i += direction) {
        const double length = distance(state_at(path, i), state_at(path, corner), path->dimension);
        if (length >= SAME_WAYPOINT)
            return radius <= length + SAME_WAYPOINT ? state_at(path, i) : NULL;
    }
    return NULL;
}

static int nearest_row(const states *rows, const double *state) {
    int nearest = 0;
    for (int i = 1; i < rows->count; i++)
        if (distance(state_at(rows, i), state, rows->dimension) <
            distance(state_at(rows, nearest), state, rows->dimension))
            nearest = i;
    return nearest;
}

static double time_of_row(const json_t *trajectory, int row) {
    return json_number_value(json_array_get(json_object_get(trajectory, "time"), (size_t)row));
}

static cw_status skip_curves(void) {
    warn("a trajectory's \"radii\" do not fit its path, so it is judged by the chords between its points alone\n");
    return CW_OK;
}

/* A controller may follow the curve, which bulges from the chords between the trajectory's points. */
static cw_status judge_curves(const judgement *j, const json_t *trajectory, const states *path, const states *rows) {
    const json_t *radii = json_object_get(trajectory, "radii");
    if (!radii)
        return CW_OK;
    if (json_array_size(radii) != (size_t)path->count)
        return skip_curves();
    for (int i = 0; i < path->count; i++) {
        const json_t *value = json_array_get(radii, (size_t)i);
        const double radius = json_number_value(value);
        if (json_is_number(value) && radius == 0)
            continue;
        const cw_corner corner = {find_side(path, i, -1, radius), state_at(path, i), find_side(path, i, 1, radius),
                                  radius};
        if (radius <= 0 || !corner.before || !corner.after)
            return skip_curves();
        double blocked[CW_MAX_JOINTS];
        const cw_status status = cw_check_corner(j->worker->workspace, j->task->scene, &corner, &j->options,
                                                 &j->found->contact, blocked, j->error);
        if (status == CW_NOT_FREE) {
            j->found->corner = i;
            j->found->contact.segment = i - 1;
            j->found->time_s = time_of_row(trajectory, nearest_row(rows, blocked));
        }
        TRY(status);
    }
    return CW_OK;
}

static cw_status judge_trajectory(const judgement *j, const json_t *trajectory, const states *path) {
    const json_t *times = json_object_get(trajectory, "time");
    const json_t *positions = json_object_get(trajectory, "position");
    bool is_timed = json_array_size(times) == json_array_size(positions);
    for (size_t i = 0; i < json_array_size(times); i++)
        is_timed &= json_is_number(json_array_get(times, i));
    if (!is_timed)
        return REFUSE(j->error, "it must have a \"time\" for each \"position\"");
    states rows;
    cw_status status = judge_rows(j, positions, &rows);
    if (status == CW_NOT_FREE) {
        const cw_contact *contact = &j->found->contact;
        j->found->time_s = (1 - contact->fraction) * time_of_row(trajectory, contact->segment) +
                           contact->fraction * time_of_row(trajectory, contact->segment + 1);
    }
    if (status == CW_OK)
        status = judge_curves(j, trajectory, path, &rows);
    free(rows.at);
    return status;
}

static cw_status judge_parts(const judgement *j, const json_t *line, states *path) {
    const json_t *whole = json_object_get(line, "path");
    const json_t *routes = json_object_get(line, "routes");
    const json_t *partial = json_object_get(line, "partial_path");
    const json_t *trajectory = json_object_get(line, "trajectory");
    if (begin_part(j, "path", whole))
        TRY(judge_rows(j, whole, path));
    if (begin_part(j, "routes", routes))
        TRY(judge_routes(j, routes));
    if (begin_part(j, "partial_path", partial))
        TRY(judge_other_path(j, partial));
    if (!begin_part(j, "trajectory", json_object_get(trajectory, "position")))
        return CW_OK;
    return judge_trajectory(j, trajectory, path);
}

cw_status judge_motions(const worker *self, const problem *task, const claim *columns, const json_t *line,
                        verdict *found, cw_error *error) {
    judgement j = {self, task, columns, self->settings->plan.check, found, error};
    cw_pose_bound uprights[CW_MAX_BOUNDS + 1];
    double start[CW_MAX_JOINTS];
    for (int k = 0; k < columns->dimension; k++)
        start[k] = columns->start[columns->sources[k]];
    TRY(find_uprights(self->settings, task, start, uprights, &j.options, error));
    states path = {0};
    const cw_status status = judge_parts(&j, line, &path);
    free(path.at);
    return status;
}
