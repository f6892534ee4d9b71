/* Validates each motion of a result line, and locates the first failure. */
#include "validator.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "../solve.h"
#include "contacts.h"

/* Time parameterization merges waypoints that are closer than this in joint space. The same tolerance covers the
 * rounding error in a segment's length. */
#define SAME_WAYPOINT 1e-9

typedef struct validator {
    const worker *worker;
    const problem *task;
    const recorded_result *recorded;
    cw_check_options options;
    verdict *found;
    cw_error *error;
} validator;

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

static cw_status name_contacts(const validator *checker, const states *list) {
    cw_end_contact contacts[CW_MAX_CONTACTS];
    int count;
    TRY(cw_list_end_contacts(checker->worker->workspace, checker->task->scene, list->at, list->count, &checker->options,
                             contacts, &count, checker->error));
    if (checker->found->contacts)
        list_contacts(checker->found->contacts, contacts, count);
    return CW_OK;
}

/* Reads the points into the list and checks the path through them. The caller frees list->at even if this fails. */
static cw_status validate_states(const validator *checker, const json_t *points, states *list) {
    *list = (states){NULL, (int)json_array_size(points), checker->recorded->dimension};
    TRY(read_waypoints(checker->recorded, points, &list->at, checker->error));
    const cw_status status = cw_check_path(checker->worker->workspace, checker->task->scene, list->at, list->count,
                                           &checker->options, &checker->found->contact, checker->error);
    warn(cw_workspace_usage(checker->worker->workspace).warnings);
    return status == CW_OK ? name_contacts(checker, list) : status;
}

/* Returns whether the line has this part, and if so records that it is being checked. */
static bool begin_part(const validator *checker, const char *key, const json_t *list) {
    if (json_array_size(list) > 0)
        json_array_append_new(checker->found->checked_parts, json_string(key));
    return json_array_size(list) > 0;
}

static cw_status validate_other_path(const validator *checker, const json_t *points) {
    states list;
    const cw_status status = validate_states(checker, points, &list);
    free(list.at);
    return status;
}

static cw_status validate_routes(const validator *checker, const json_t *routes) {
    for (size_t i = 0; i < json_array_size(routes); i++) {
        checker->found->route = (int)i + 1;
        TRY(validate_other_path(checker, json_object_get(json_array_get(routes, i), "path")));
    }
    checker->found->route = 0;
    return CW_OK;
}

/* Returns the nearest distinct waypoint before (direction -1) or after (+1) the corner. Returns NULL if there is none,
 * or if it is too close for the radius. */
static const double *find_side(const states *path, int corner, int direction, double radius) {
    for (int i = corner + direction; i >= 0 && i < path->count; i += direction) {
        const double length = distance(state_at(path, i), state_at(path, corner), path->dimension);
        if (length >= SAME_WAYPOINT)
            return radius <= length + SAME_WAYPOINT ? state_at(path, i) : NULL;
    }
    return NULL;
}

static int nearest_point(const states *points, const double *state) {
    int nearest = 0;
    for (int i = 1; i < points->count; i++)
        if (distance(state_at(points, i), state, points->dimension) <
            distance(state_at(points, nearest), state, points->dimension))
            nearest = i;
    return nearest;
}

static double time_of_point(const json_t *trajectory, int point) {
    return json_number_value(json_array_get(json_object_get(trajectory, "time"), (size_t)point));
}

static cw_status skip_curves(void) {
    warn("a trajectory's \"radii\" do not fit its path, so only the straight lines between its points are checked\n");
    return CW_OK;
}

/* Checks the rounded corners of a trajectory from release 0.1. A controller may follow the curve, which bulges out from
 * the chords between the trajectory's points. */
static cw_status validate_curves(const validator *checker, const json_t *trajectory, const states *path,
                                 const states *points) {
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
        const cw_status status = cw_check_corner(checker->worker->workspace, checker->task->scene, &corner,
                                                 &checker->options, &checker->found->contact, blocked, checker->error);
        if (status == CW_NOT_FREE) {
            checker->found->corner = i;
            checker->found->contact.segment = i - 1;
            checker->found->time_s = time_of_point(trajectory, nearest_point(points, blocked));
        }
        TRY(status);
    }
    return CW_OK;
}

/* Reads a trajectory's velocities or accelerations. The caller frees *rates even if this fails. */
static cw_status read_rates(const validator *checker, const json_t *trajectory, const char *key, int count,
                            double **rates) {
    const json_t *list = json_object_get(trajectory, key);
    if (json_array_size(list) != (size_t)count)
        return REFUSE(checker->error, "it must have a \"%s\" for each \"position\"", key);
    return read_waypoints(checker->recorded, list, rates, checker->error);
}

/* Checks the splines by which a controller joins the points. */
static cw_status validate_splines(const validator *checker, const json_t *trajectory, const states *points) {
    const char *name = json_string_value(json_object_get(trajectory, "interpolation"));
    if (!name || strcmp(name, "spline") != 0)
        return REFUSE(checker->error, "its \"interpolation\" must be \"spline\"");
    double *velocity = NULL;
    double *acceleration = NULL;
    double *time_s = calloc((size_t)points->count, sizeof *time_s);
    if (!time_s)
        return REFUSE(checker->error, "out of memory");
    for (int point = 0; point < points->count; point++)
        time_s[point] = time_of_point(trajectory, point);
    cw_status status = read_rates(checker, trajectory, "velocity", points->count, &velocity);
    if (status == CW_OK)
        status = read_rates(checker, trajectory, "acceleration", points->count, &acceleration);
    double blocked_s = NAN;
    if (status == CW_OK)
        status =
            cw_check_trajectory(checker->worker->workspace, checker->task->scene,
                                &(cw_trajectory){points->count, time_s, points->at, velocity, acceleration}, time_s[0],
                                &checker->options, &checker->found->contact, &blocked_s, checker->error);
    if (status == CW_NOT_FREE)
        checker->found->time_s = blocked_s;
    free(time_s);
    free(velocity);
    free(acceleration);
    return status;
}

static cw_status validate_trajectory(const validator *checker, const json_t *trajectory, const states *path) {
    const json_t *times = json_object_get(trajectory, "time");
    const json_t *positions = json_object_get(trajectory, "position");
    bool is_timed = json_array_size(times) == json_array_size(positions);
    for (size_t i = 0; i < json_array_size(times); i++)
        is_timed &= json_is_number(json_array_get(times, i));
    if (!is_timed)
        return REFUSE(checker->error, "it must have a \"time\" for each \"position\"");
    states points;
    cw_status status = validate_states(checker, positions, &points);
    if (status == CW_NOT_FREE) {
        const cw_contact *contact = &checker->found->contact;
        checker->found->time_s = (1 - contact->fraction) * time_of_point(trajectory, contact->segment) +
                                 contact->fraction * time_of_point(trajectory, contact->segment + 1);
    }
    if (status == CW_OK)
        status = json_object_get(trajectory, "interpolation") ? validate_splines(checker, trajectory, &points)
                                                              : validate_curves(checker, trajectory, path, &points);
    free(points.at);
    return status;
}

static cw_status validate_parts(const validator *checker, const json_t *line, states *path) {
    const json_t *whole = json_object_get(line, "path");
    const json_t *routes = json_object_get(line, "routes");
    const json_t *partial = json_object_get(line, "partial_path");
    const json_t *trajectory = json_object_get(line, "trajectory");
    if (begin_part(checker, "path", whole))
        TRY(validate_states(checker, whole, path));
    if (begin_part(checker, "routes", routes))
        TRY(validate_routes(checker, routes));
    if (begin_part(checker, "partial_path", partial))
        TRY(validate_other_path(checker, partial));
    if (!begin_part(checker, "trajectory", json_object_get(trajectory, "position")))
        return CW_OK;
    return validate_trajectory(checker, trajectory, path);
}

cw_status validate_motions(const worker *self, const problem *task, const recorded_result *recorded, const json_t *line,
                           verdict *found, cw_error *error) {
    validator checker = {self, task, recorded, self->settings->plan.check, found, error};
    cw_pose_bound uprights[CW_MAX_BOUNDS + 1];
    double start[CW_MAX_JOINTS];
    /* `sources` maps the scene's order of joints to the line's. The uprights are the path constraints on poses. */
    for (int k = 0; k < recorded->dimension; k++)
        start[k] = recorded->start[recorded->sources[k]];
    TRY(find_uprights(self->settings, task, start, uprights, &checker.options, error));
    states path = {0};
    const cw_status status = validate_parts(&checker, line, &path);
    free(path.at);
    return status;
}
