/* The planner device-rrt-connect. An OpenCL device searches and shortens; the host proves the path again, which guards
 * against a faulty driver. The host's rrt-connect takes over whatever the device cannot solve.
 *
 * In a batch each query comes here twice. The first time only describes it, and the second has the device's answer. */
#include <limits.h>

#include "backend/device_planner.h"
#include "kinematics/end_effector.h"
#include "plan/tree/growth.h"
#include "plan/tree/tree_planners.h"
#include "validity/collision_batch.h"
#include "validity/validity.h"

/* The most convex hull tests for one pair of shapes, in a query's first attempt. An edge that needs more counts as
 * blocked. A larger budget passes tighter places, but the other items of a work-group wait for the slowest. */
enum { HULL_BUDGET = 512 };

/* Scales the default range, which is a tree's longest step. Shorter steps are free more often, but a path needs
 * more. */
#define RANGE_SCALE 0.7

#define DEVICE_TIME_SHARE 0.5 /* The device's fraction of the time-out. The rest is kept for the host. */

static bool suits_device(const cw_search *search) {
    return cw_checks_only_shapes(&search->checker) && cw_proves_subedges(&search->checker) &&
           !search->options.observer && !cw_is_exploring(search) && !cw_has_sensing_errors(search) &&
           search->checker.scene->tables.count.bodies > 1;
}

/* Sets a bit for each end effector's body (rigid group of links). Body 0 is fixed, and has no bit. Nor has
 * a body beyond the last bit, so the device plans without retracting it. */
static void describe_end_effectors(const cw_arm *arm, const double *start, cw_query_row *row) {
    int bodies[CW_MAX_JOINTS];
    const int count = cw_list_end_effectors(arm, bodies);
    for (int i = 0; i < count; i++) {
        if (bodies[i] > CHAR_BIT * (int)sizeof(bits64))
            continue;
        row->end_effector_count++;
        row->end_effectors |= (bits64)1 << (bodies[i] - 1);
        row->z_points_toward_arm |= (bits64)cw_z_points_toward_arm(arm, bodies[i], start) << (bodies[i] - 1);
    }
}

/* With a limit on iterations, the device makes the attempts that begin within it. */
static void describe_budget(const cw_search *search, cw_query_row *row) {
    const uint64_t limit = search->options.max_iterations ? search->options.max_iterations : INT32_MAX;
    for (uint64_t spent = 0; row->attempts < CW_ATTEMPTS && spent < limit; row->attempts++)
        spent += CW_FIRST_ITERATIONS << row->attempts / CW_ATTEMPTS_PER_DOUBLING;
    row->max_iterations = limit < INT32_MAX ? (int)limit : INT32_MAX;
}

static void describe_query(const cw_search *search, const double *start, const double *goal, cw_device_query *query) {
    const cw_plan_options *options = &search->options;
    const cw_space *space = search->space;
    query->scene = search->checker.scene;
    query->timeout_s = DEVICE_TIME_SHARE * (search->deadline_s - cw_clock_s(search->checker.workspace));
    query->cancel = options->cancel;
    /* Plain ends are free, with no allowed contact and no shape enclosed in a mesh. */
    query->has_plain_ends =
        options->check.allow_contact_m == 0 && search->checker.rules.inner[0] > (float)CW_NO_INNER_SPHERE;
    query->row =
        (cw_query_row){.rules = cw_proof_rules_of(&search->checker, HULL_BUDGET),
                       .seed_low = (unsigned)options->seed,
                       .seed_high = (unsigned)(options->seed >> 32),
                       .range = (float)(options->range > 0 ? options->range : RANGE_SCALE * cw_growth_range(space, 0)),
                       .slack_m = (float)query->scene->arm->robot->slack_m,
                       .simplifies = options->simplify};
    describe_end_effectors(query->scene->arm, start, &query->row);
    describe_budget(search, &query->row);
    cw_describe_axes(space, options->range == 0, query->axes);
    for (int i = 0; i < space->dimension; i++) {
        query->ends[0][i] = (float)start[i];
        query->ends[1][i] = (float)goal[i];
    }
}

/* Undoes the rounding to floats where it matters: at a joint's limits, and for a joint that is held. */
static void widen_waypoint(const cw_space *space, const float *rounded, double *q) {
    for (int i = 0; i < space->dimension; i++) {
        const cw_axis *axis = &space->axes[i];
        q[i] = axis->lower == axis->upper ? axis->lower : cw_clamp(rounded[i], axis->least, axis->most);
    }
}

/* Copies the device's path with the exact start and goal, and proves it. Returns CW_NOT_FREE if that fails. */
static cw_status take_path(cw_search *search, const cw_device_query *query, const double *start, const double *goal,
                           cw_path *path) {
    cw_checker checker = search->checker;
    checker.rules.effort = CW_FULL_CHECK;
    CW_TRY(cw_path_splice(path, 0, path->count, start, 1));
    for (int index = 1; index < query->waypoint_count; index++) {
        double rounded[CW_MAX_JOINTS];
        double last[CW_MAX_JOINTS];
        widen_waypoint(search->space, query->waypoints + (size_t)index * search->space->dimension, rounded);
        const bool is_last = index + 1 == query->waypoint_count;
        if (is_last)
            cw_nearest_image(search->space, rounded, goal, last);
        const double *q = is_last ? last : rounded;
        if (!cw_edge_free(&checker, cw_waypoint(path, index - 1), q))
            return CW_NOT_FREE;
        CW_TRY(cw_path_splice(path, index, index, q, 1));
    }
    return CW_OK;
}

typedef struct lone_query {
    cw_search *search;
    const double *start, *goal;
    cw_path *path;
    cw_status status; /* CW_NO_PATH leaves the query to the host. */
} lone_query;

static void receive_answer(cw_device_query *const *answered, int count, void *user) {
    lone_query *asked = user;
    if (count == 0)
        return;
    cw_workspace *workspace = asked->search->checker.workspace;
    const cw_device_query *query = answered[0];
    cw_device *device = workspace->device;
    workspace->device = NULL; /* The second proof is the CPU's. */
    const uint64_t before = workspace->scratch->states_checked;
    asked->status = query->waypoint_count > 0 ? take_path(asked->search, query, asked->start, asked->goal, asked->path)
                                              : CW_NO_PATH;
    workspace->scratch->states_checked = before + query->states_checked;
    workspace->device = device;
    if (asked->status == CW_NOT_FREE) {
        cw_warn(&workspace->warnings, "the CPU could not prove the device's path, and plans by itself");
        asked->status = CW_NO_PATH;
    }
}

/* A task that makes several plans gets the device's answer only for the one that it described. */
static bool is_same_query(const lone_query *asked, const cw_device_query *answered) {
    const int dimension = asked->search->space->dimension;
    return answered->is_answered && answered->scene == asked->search->checker.scene &&
           cw_is_end_of(answered, 0, asked->start, dimension) && cw_is_end_of(answered, 1, asked->goal, dimension);
}

/* Returns CW_NO_PATH to leave the query to the host. */
static cw_status ask_device(lone_query *asked) {
    cw_search *search = asked->search;
    cw_workspace *workspace = search->checker.workspace;
    cw_device_query *shared = workspace->batch_query;
    if (shared && !shared->scene) {
        describe_query(search, asked->start, asked->goal, shared);
        return CW_CANCELLED;
    }
    if (shared && !is_same_query(asked, shared))
        return shared->is_answered ? CW_NO_PATH : CW_CANCELLED;
    if (shared) {
        workspace->launches += shared->launches;
        workspace->earlier_s = shared->spent_s;
        search->deadline_s -= shared->spent_s;
        receive_answer(&shared, 1, asked);
    } else if (cw_open_any_device(workspace)) {
        cw_device_query own = {0};
        describe_query(search, asked->start, asked->goal, &own);
        cw_plan_on_device(workspace, &(cw_device_query *){&own}, 1, receive_answer, asked);
    } else {
        cw_warn(&workspace->warnings, "no OpenCL device is in use, so rrt-connect plans on the CPU");
    }
    return asked->status;
}

/* Only a call's first search goes to the device. A later one, such as for other goal states, follows a failure. */
cw_status cw_try_device(cw_search *search, const double *start, const double *goal, cw_path *path) {
    cw_workspace *workspace = search->checker.workspace;
    const bool is_first = !workspace->has_asked_device;
    workspace->has_asked_device = true;
    const cw_status status = is_first && suits_device(search)
                                 ? ask_device(&(lone_query){search, start, goal, path, CW_NO_PATH})
                                 : CW_NO_PATH;
    workspace->has_device_path = status == CW_OK;
    if (status == CW_NO_PATH)
        path->count = 0;
    return status;
}
