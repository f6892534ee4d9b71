/* Plans a path from where the arm can stop, time-parameterises it, and shortens the motion by shortcuts. With time to
 * optimize, it does so for many candidate paths and keeps the quickest motion. The retimer holds the limits and the
 * timed spline, and its `lead_in` is the path on which the arm brakes. In a replan, the `tail` is the last part of the
 * old trajectory. */
#include "query/plan_trajectory.h"

#include "path/finish.h"
#include "path/simplify.h"
#include "plan/setup.h"
#include "trajectory/legs.h"
#include "trajectory/points.h"
#include "trajectory/quickening.h"
#include "trajectory/stopping.h"
#include "trajectory/timing.h"
#include "validity/contacts.h"

/* A search that must avoid states too heavy to hold against gravity keeps within this share of each joint's effort
 * limit. The rest is a margin, since it tests only sampled states. */
#define HOLDING_SHARE 0.97

/* A new motion within this factor of the best gets another round of shortcuts, up to MAX_ROUNDS, before the two are
 * compared. The last share of the time to optimize goes to the best motion alone. */
#define PROMISING_RATIO 1.06
#define POLISHING_SHARE 0.2
enum { MAX_ROUNDS = 4 };

/* A path that takes this many times as long as the direct motion is a detour, and a few more short searches try to beat
 * it. A lower ratio or more searches give quicker motions, but take longer. */
#define DETOUR_RATIO 1.2
enum { DETOUR_SEARCHES = 3, DETOUR_ITERATIONS = 1000 };

enum { TAIL_ITERATIONS = 2000 }; /* A search that needs more to rejoin the old trajectory plans to the goal instead. */

cw_status cw_begin_motion_search(cw_workspace *workspace, const cw_scene *scene, const cw_trajectory_query *query,
                                 cw_result *result, cw_motion_search *search, cw_error *error) {
    *result = (cw_result){0};
    if (!workspace || !scene || !query)
        return CW_REFUSE(error, "a workspace, a scene and a query are needed");
    *search = (cw_motion_search){.workspace = workspace,
                                 .scene = scene,
                                 .options = query->plan ? *query->plan : cw_default_plan_options(),
                                 .goals = query->goals,
                                 .goal_count = query->goal_count,
                                 .began_s = cw_clock_s(workspace),
                                 .result = result,
                                 .error = error};
    cw_search plain;
    CW_TRY(cw_begin_search(workspace, scene, &search->options, &plain, error));
    cw_timing_options timing = query->timing ? *query->timing : cw_default_timing_options();
    timing.check = search->options.check;
    timing.stops_at_repeats = true;
    timing.rounds_corners &= !cw_has_sensing_errors(&plain); /* A curve could lower the path's certainty. */
    timing.shortens = timing.rounds_corners && search->options.simplify;
    CW_TRY(cw_open_retimer(workspace, scene, &timing, &search->retimer, error));
    if (!search->retimer->planning_buffers)
        CW_ALLOCATE(&workspace->arena, search->retimer->planning_buffers, 1);
    cw_trajectory_planning_buffers *buffers = search->buffers = search->retimer->planning_buffers;
    cw_path_reset(&buffers->path, &workspace->arena, &scene->space);
    cw_path_reset(&buffers->candidate, &workspace->arena, &scene->space);
    cw_path_reset(&buffers->tail, &workspace->arena, &scene->space);
    cw_path_reset(&buffers->spline.points, &workspace->arena, &scene->space);
    return CW_OK;
}

static const double *resting_state(const cw_motion_search *search) {
    return cw_waypoint(&search->retimer->lead_in, search->retimer->lead_in.count - 1);
}

static cw_status take_candidate(const cw_motion_search *search, const cw_result *result) {
    cw_path *candidate = &search->buffers->candidate;
    return cw_path_splice(candidate, 0, candidate->count, result->waypoints, result->waypoint_count);
}

typedef struct holding_test {
    const cw_limits *limits;
    cw_check_options given;
    double max_share;
} holding_test;

static bool can_hold(const double *q, void *user) {
    const holding_test *test = user;
    return cw_holding_loads(test->limits, q).effort <= test->max_share &&
           (!test->given.is_valid || test->given.is_valid(q, test->given.user));
}

/* Plans again, with a callback that rejects states which the joints cannot hold against gravity. The callback is slow
 * and most paths do not need it, so it is used only after a path fails. If this search fails too, the first path's
 * status is returned, since it says more. */
static cw_status plan_again_for_holding(const cw_motion_search *search, cw_plan_options options, cw_status refusal,
                                        cw_result *result, cw_error *error) {
    const cw_limits *limits = &search->retimer->limits;
    const double *goal = result->waypoints + (size_t)(result->waypoint_count - 1) * limits->space->dimension;
    holding_test test = {limits, options.check,
                         cw_max(HOLDING_SHARE, cw_holding_loads(limits, result->waypoints).effort)};
    if (refusal == CW_NO_PATH)
        test.max_share = cw_max(test.max_share, cw_holding_loads(limits, goal).effort);
    options.check.is_valid = can_hold;
    options.check.user = &test;
    options.race = false;
    options.roadmap = NULL;
    const cw_status status = cw_plan_to(search->workspace, search->scene, resting_state(search), search->goals,
                                        search->goal_count, &options, result, NULL);
    if (status != CW_OK)
        return status == CW_CANCELLED || status == CW_OUT_OF_MEMORY ? status : refusal;
    return cw_validate_path_holding(search->retimer, result->waypoints, result->waypoint_count, error);
}

static cw_status plan_candidate(const cw_motion_search *search, const cw_plan_options *options, cw_result *result,
                                cw_error *error) {
    CW_TRY(cw_plan_to(search->workspace, search->scene, resting_state(search), search->goals, search->goal_count,
                      options, result, error));
    cw_status status = cw_validate_path_holding(search->retimer, result->waypoints, result->waypoint_count, error);
    if (status == CW_INVALID_GOAL || status == CW_NO_PATH)
        status = plan_again_for_holding(search, *options, status, result, error);
    if (status == CW_OK)
        return take_candidate(search, result);
    *result = (cw_result){.plan_s = result->plan_s + result->simplify_s};
    return status;
}

/* The hard part of a path is often near its goal, so rejoining the old trajectory saves most of a search. */
static cw_status plan_candidate_through_tail(const cw_motion_search *search, const cw_plan_options *options,
                                             cw_result *result) {
    const cw_path *tail = &search->buffers->tail;
    cw_plan_options joining = *options;
    joining.simplify = joining.race = false;
    joining.max_iterations = TAIL_ITERATIONS;
    CW_TRY(
        cw_plan(search->workspace, search->scene, resting_state(search), cw_waypoint(tail, 0), &joining, result, NULL));
    cw_path *path = &search->workspace->memory->path;
    const int junction = path->count - 1;
    CW_TRY(cw_path_splice(path, path->count, path->count, cw_waypoint(tail, 1), tail->count - 1));
    /* The search may have reached the tail a whole revolution away. */
    for (int k = 1; k < tail->count; k++)
        for (int i = 0; i < tail->space->dimension; i++)
            cw_waypoint(path, junction + k)[i] += cw_waypoint(path, junction)[i] - cw_waypoint(tail, 0)[i];
    const double began_s = cw_clock_s(search->workspace);
    cw_search whole;
    CW_TRY(cw_begin_search(search->workspace, search->scene, options, &whole, NULL));
    CW_TRY(cw_finish_path(&whole, path, false));
    cw_report_path(&whole, path, result);
    result->simplify_s = cw_clock_s(search->workspace) - began_s;
    CW_TRY(cw_validate_path_holding(search->retimer, result->waypoints, result->waypoint_count, NULL));
    return take_candidate(search, result);
}

#define SWAP(type, a, b)                                                                                               \
    do {                                                                                                               \
        const type kept = (a);                                                                                         \
        (a) = (b);                                                                                                     \
        (b) = kept;                                                                                                    \
    } while (0)

static double estimate_duration_s(const cw_motion_search *search, const cw_path *path) {
    return cw_estimate_duration_s(&search->retimer->limits, path->values.at, path->count);
}

static bool is_detour(const cw_motion_search *search, const cw_path *path) {
    double ends[2 * CW_MAX_JOINTS];
    double *goal = ends + path->space->dimension;
    cw_copy_state(path->space, ends, cw_waypoint(path, 0));
    cw_nearest_image(path->space, ends, cw_waypoint(path, path->count - 1), goal);
    return estimate_duration_s(search, path) > DETOUR_RATIO * cw_estimate_duration_s(&search->retimer->limits, ends, 2);
}

/* Only the default planner is quick enough to run again unasked, and only if no callback or bound on a link makes its
 * checks expensive. */
static bool may_search_again(const cw_motion_search *search) {
    const cw_plan_options *options = &search->options;
    return search->retimer->options.shortens && !search->is_hurried && !options->roadmap && !options->check.is_valid &&
           options->check.upright_count == 0 && strcmp(options->planner, cw_default_plan_options().planner) == 0;
}

/* Shortcuts cannot take a path to the other side of an obstacle, but another search may. This stops at the first search
 * that fails, since the next is likely to fail too. */
static cw_status replace_detour(const cw_motion_search *search, cw_plan_options options) {
    cw_trajectory_planning_buffers *buffers = search->buffers;
    cw_random seeds = {options.seed};
    options.observer = NULL;
    options.race = false;
    if (options.max_iterations == 0 || options.max_iterations > DETOUR_ITERATIONS)
        options.max_iterations = DETOUR_ITERATIONS;
    cw_status status = CW_OK;
    for (int round = 0; round < DETOUR_SEARCHES && status == CW_OK && is_detour(search, &buffers->candidate); round++) {
        options.seed = (uint64_t)cw_random_index(&seeds, INT32_MAX);
        options.timeout_s = search->began_s + search->options.timeout_s - cw_clock_s(search->workspace);
        SWAP(cw_path, buffers->path, buffers->candidate);
        status = options.timeout_s > 0 ? plan_candidate(search, &options, &(cw_result){0}, NULL) : CW_TIMEOUT;
        if (status != CW_OK ||
            estimate_duration_s(search, &buffers->candidate) >= estimate_duration_s(search, &buffers->path))
            SWAP(cw_path, buffers->path, buffers->candidate);
    }
    return status == CW_OUT_OF_MEMORY ? status : CW_OK;
}

static double duration_s(const cw_spline *spline) { return cw_span_count(spline) * spline->period_s; }

/* Makes one round of shortcuts in the spline, and leaves its last kept_spans spans as they are. A search is hurried if
 * an early answer matters more than a quick motion. */
static cw_status quicken(const cw_motion_search *search, int kept_spans, cw_random *random) {
    const int work = search->is_hurried ? CW_HURRIED_QUICKENING : CW_USUAL_QUICKENING;
    return search->retimer->options.shortens ? cw_quicken(search->retimer, kept_spans, work, random) : CW_OK;
}

/* A repeated waypoint marks a stop, after which the path must be followed as it is. */
static bool has_stop(const cw_path *path) {
    for (int i = 1; i < path->count; i++)
        if (cw_segment_length(path->space, cw_waypoint(path, i - 1), cw_waypoint(path, i)) == 0)
            return true;
    return false;
}

/* Shortens the candidate's duration rather than its length. A joint that accelerates and then brakes over a duration T
 * has a mean speed of its acceleration times T / 4. */
static cw_status shorten_candidate(const cw_motion_search *search, const cw_plan_options *options) {
    cw_path *candidate = &search->buffers->candidate;
    cw_path *shorter = &search->retimer->candidate.points;
    const cw_limits *limits = &search->retimer->limits;
    if (!search->retimer->options.shortens || search->is_hurried || candidate->count < 3 || has_stop(candidate))
        return CW_OK;
    const double estimate_s = estimate_duration_s(search, candidate);
    double seconds_per_unit[CW_MAX_JOINTS];
    for (int i = 0; i < candidate->space->dimension; i++)
        seconds_per_unit[i] = 1 / cw_min(limits->rates[i].velocity, limits->rates[i].acceleration * estimate_s / 4);
    cw_search shortening;
    CW_TRY(cw_begin_search(search->workspace, search->scene, options, &shortening, NULL));
    CW_TRY(cw_path_splice(shorter, 0, shorter->count, candidate->values.at, candidate->count));
    CW_TRY(cw_simplify_for_duration(&shortening, shorter, seconds_per_unit));
    if (cw_validate_path_holding(search->retimer, shorter->values.at, shorter->count, NULL) != CW_OK)
        return CW_OK;
    return cw_path_splice(candidate, 0, candidate->count, shorter->values.at, shorter->count);
}

/* Puts the braking path (lead_in) before the candidate, and makes the retimer's spline. */
static cw_status time_candidate(const cw_motion_search *search, cw_random *random, int *kept_spans, cw_error *error) {
    cw_path *candidate = &search->buffers->candidate;
    const cw_path *lead_in = &search->retimer->lead_in;
    CW_TRY(cw_path_splice(candidate, 0, 0, lead_in->values.at, lead_in->count - 1));
    CW_TRY(cw_time_waypoints(search->retimer, candidate->values.at, lead_in->count - 1, candidate->count, error));
    *kept_spans = cw_spans_after_first_stop(search->retimer);
    return quicken(search, *kept_spans, random);
}

/* The best motion's scalar values. Its spline and radii are in search->buffers. */
typedef struct best_motion {
    int kept_spans, samples_per_knot;
    bool has_shortcuts;
} best_motion;

/* Exchanges the retimer's motion with the one that is put aside. */
static void swap_motions(const cw_motion_search *search, best_motion *aside) {
    SWAP(cw_spline, search->retimer->spline, search->buffers->spline);
    SWAP(cw_doubles, search->retimer->radii_by_given_waypoint, search->buffers->radii);
    SWAP(int, search->retimer->samples_per_knot, aside->samples_per_knot);
    SWAP(bool, search->retimer->has_shortcuts, aside->has_shortcuts);
}

/* Plans and times another path. The retimer holds the best motion before and after. */
static cw_status try_candidate(const cw_motion_search *search, const cw_plan_options *options, cw_random *random,
                               best_motion *best) {
    const cw_spline *spline = &search->retimer->spline;
    const double best_s = duration_s(spline);
    int kept_spans = 0;
    best->samples_per_knot = search->retimer->samples_per_knot;
    swap_motions(search, best);
    cw_result found;
    cw_status status = plan_candidate(search, options, &found, NULL);
    if (status == CW_OK)
        status = shorten_candidate(search, options);
    if (status == CW_OK)
        status = time_candidate(search, random, &kept_spans, NULL);
    for (int round = 1; round < MAX_ROUNDS && status == CW_OK && duration_s(spline) < PROMISING_RATIO * best_s; round++)
        status = quicken(search, kept_spans, random);
    if (status == CW_OK && duration_s(spline) < best_s) {
        SWAP(cw_path, search->buffers->path, search->buffers->candidate);
        best->kept_spans = kept_spans;
        search->result->certainty = found.certainty;
        search->result->survival = found.survival;
    } else {
        swap_motions(search, best);
    }
    return status == CW_OUT_OF_MEMORY ? status : CW_OK;
}

static cw_status optimize(const cw_motion_search *search, cw_plan_options options, cw_random *random, int kept_spans) {
    const double deadline_s = search->began_s + search->options.optimize_s;
    const double polishing_s = search->retimer->options.shortens ? POLISHING_SHARE * search->options.optimize_s : 0;
    best_motion best = {.kept_spans = kept_spans};
    options.observer = NULL;
    while (cw_clock_s(search->workspace) < deadline_s && !(options.cancel && *options.cancel)) {
        options.seed++;
        options.timeout_s = deadline_s - polishing_s - cw_clock_s(search->workspace);
        CW_TRY(options.timeout_s > 0 ? try_candidate(search, &options, random, &best)
                                     : quicken(search, best.kept_spans, random));
    }
    search->retimer->path.count =
        0; /* It is the last candidate's path. cw_check_corner must not take it for the result's. */
    return CW_OK;
}

static cw_status plan_first_path(const cw_motion_search *search, const cw_plan_options *options) {
    const cw_status status =
        search->buffers->tail.count > 1 ? plan_candidate_through_tail(search, options, search->result) : CW_NO_PATH;
    if (status == CW_OK || status == CW_CANCELLED || status == CW_OUT_OF_MEMORY)
        return status;
    return plan_candidate(search, options, search->result, search->error);
}

/* Another path than the first may have won, and it may end in another goal state with other contacts. */
static void report_chosen_path(const cw_motion_search *search) {
    const cw_path *path = &search->buffers->path;
    cw_last_plan *plan = &search->workspace->last_plan;
    cw_result *result = search->result;
    plan->paths[0] = result->waypoints = path->values.at;
    result->waypoint_count = path->count;
    result->length = cw_path_length(path);
    result->contacts = plan->contacts;
    result->contact_count =
        cw_name_end_contacts(&search->retimer->checker, path->values.at, path->count, plan->contacts);
}

cw_status cw_find_motion(cw_motion_search *search, const cw_trajectory *before, cw_trajectory *trajectory) {
    cw_workspace *workspace = search->workspace;
    cw_result *result = search->result;
    cw_plan_options options = search->options;
    options.optimize_s = 0;
    const cw_warnings of_limits = workspace->warnings;
    CW_TRY(plan_first_path(search, &options));
    cw_warnings warnings = workspace->warnings;
    for (const char *line = of_limits.text; *line; line += strcspn(line, "\n") + 1)
        cw_warn(&warnings, "%.*s", (int)strcspn(line, "\n"), line);
    /* The usage is that of the first search, as it is for a path alone. */
    const cw_usage usage = cw_workspace_usage(workspace);
    const double shortening_s = cw_clock_s(workspace);
    if (may_search_again(search))
        CW_TRY(replace_detour(search, options));
    CW_TRY(shorten_candidate(search, &options));
    result->simplify_s += cw_clock_s(workspace) - shortening_s;
    cw_random random = {options.seed};
    int kept_spans;
    CW_TRY(time_candidate(search, &random, &kept_spans, search->error));
    SWAP(cw_path, search->buffers->path, search->buffers->candidate);
    if (search->options.optimize_s > 0)
        CW_TRY(optimize(search, options, &random, kept_spans));
    workspace->warnings = warnings;
    workspace->launches = usage.launches;
    workspace->scratch->states_checked += usage.states_checked - cw_workspace_usage(workspace).states_checked;
    report_chosen_path(search);
    CW_TRY(cw_write_points(search->retimer, &search->start, before, trajectory, search->error));
    trajectory->spent_s = cw_clock_s(workspace) - search->began_s - result->plan_s - result->simplify_s;
    return CW_OK;
}

static cw_status plan_trajectory(cw_motion_search *search, const double *start, cw_trajectory *trajectory) {
    cw_retimer *retimer = search->retimer;
    CW_TRY(cw_validate_states(retimer->checker.space, start, 1, search->error));
    if (!cw_read_start(retimer, start, &search->start)) {
        CW_TRY(cw_path_splice(&retimer->lead_in, 0, 0, start, 1));
        return cw_find_motion(search, NULL, trajectory);
    }
    CW_TRY(cw_validate_rates(&retimer->limits, &search->start, search->error));
    CW_TRY(cw_validate_path_holding(retimer, start, 1, search->error));
    cw_copy_state(retimer->checker.space, search->buffers->blocked, start);
    const cw_status status =
        cw_stop_arm(retimer, &search->start, &search->result->contact, search->buffers->blocked, search->error);
    if (status == CW_INVALID_START)
        search->result->blocked = search->buffers->blocked;
    return status == CW_OK ? cw_find_motion(search, NULL, trajectory) : status;
}

cw_status cw_plan_trajectory(cw_workspace *workspace, const cw_scene *scene, const cw_trajectory_query *query,
                             cw_result *result, cw_trajectory *trajectory, cw_error *error) {
    cw_motion_search search;
    *trajectory = (cw_trajectory){0};
    const cw_status status = cw_begin_motion_search(workspace, scene, query, result, &search, error);
    return cw_finish(status == CW_OK ? plan_trajectory(&search, query->start, trajectory) : status, error);
}
