/* Answers a query: validates its start and goal, runs the planner, and shortens the path. An idle joint is one that the
 * goal does not need to move. A free end is a state that the planner starts or stops at. It differs from the query's
 * own if the path needs an escape (a short edge out of a contact) or a lead-in (a straight approach to the goal, or an
 * escape in reverse). */
#include "query/solve.h"

#include <clearway/motion.h>

#include "path/drive_path.h"
#include "path/finish.h"
#include "path/lazy_search.h"
#include "plan/idle_joints.h"
#include "plan/setup.h"
#include "query/path_ends.h"
#include "query/uncertain_query.h"

enum {
    FIRST_ROUND_ITERATIONS = 400, /* Fewer drop an unreachable goal state sooner, but restart more searches. */
    /* The budget while idle joints are held. More keeps them still in harder problems, but wastes time if they must
     * move. */
    HELD_ITERATIONS = 100000,
    MAX_DOUBLINGS = 40,  /* Keeps a round's budget from overflowing. */
    MAX_POSE_ROUNDS = 10 /* Rounds of IK in cw_solve_pose. More find more solutions, but take longer. */
};

typedef struct query {
    cw_search *search;
    const cw_goal *goals;
    int goal_count;
    cw_path_ends ends;
    cw_idle_joints idle;
    cw_contact *contact;
    cw_error *error;
} query;

/* A state that meets a goal may be cut off from the start. So the search runs in rounds, each with twice the budget and
 * more goal states. A planner that takes only one goal gets a different one in each round. */
static cw_status plan_to_any(query *asked) {
    cw_search *search = asked->search;
    const double *start = asked->ends.free.start;
    cw_goal_finder finder = cw_open_lead_in_finder(&asked->ends, start, asked->goals, asked->goal_count);
    const uint64_t limit = search->options.max_iterations;
    cw_status status = CW_NO_PATH;
    for (int round = 0; status == CW_NO_PATH && (!limit || search->iterations < limit); round++) {
        search->options.max_iterations = 0;
        CW_TRY(cw_find_lead_ins(&asked->ends, &finder, asked->contact, asked->error));
        const uint64_t end =
            search->iterations + ((uint64_t)FIRST_ROUND_ITERATIONS << (round < MAX_DOUBLINGS ? round : MAX_DOUBLINGS));
        const bool takes_all = search->planner->is_bidirectional;
        search->options.max_iterations = cw_cap_iterations(limit, end);
        search->other_goals = takes_all ? finder.found : NULL;
        search->memory->path.count = 0;
        status = cw_run_planner(search, start, cw_waypoint(finder.found, takes_all ? 0 : round % finder.found->count),
                                &search->memory->path);
    }
    return status;
}

static cw_status run_planner(query *asked) {
    cw_search *search = asked->search;
    cw_path_reset(&search->memory->path, search->arena, &search->checker.scene->space);
    return cw_is_one_state(asked->goals, asked->goal_count)
               ? cw_run_planner(search, asked->ends.free.start, asked->ends.free.goal, &search->memory->path)
               : plan_to_any(asked);
}

static void search_in(cw_search *search, const cw_space *space) { search->space = search->checker.space = space; }

/* Searches with the idle joints held, for a part of the budget. If that finds no path, the rest goes to a search that
 * may move them. */
static cw_status hold_then_release(query *asked) {
    cw_search *search = asked->search;
    const double deadline_s = search->deadline_s;
    const uint64_t limit = search->options.max_iterations;
    search_in(search, &asked->idle.space);
    search->deadline_s -= search->options.timeout_s / 2;
    search->options.max_iterations = limit && limit / 2 < HELD_ITERATIONS ? limit - limit / 2 : HELD_ITERATIONS;
    cw_status status = run_planner(asked);
    search->deadline_s = deadline_s;
    if (status != CW_NO_PATH && status != CW_TIMEOUT && status != CW_INVALID_GOAL)
        return status;
    /* The iteration count starts again, since the planners' heuristics depend on it. */
    const uint64_t spent = search->iterations;
    search_in(search, &search->checker.scene->space);
    *asked->contact = (cw_contact){0};
    search->iterations = 0;
    search->options.max_iterations = limit > spent ? limit - spent : limit > 0;
    status = run_planner(asked);
    search->iterations += status == CW_OK ? 0 : spent;
    return status;
}

/* Plans between the free ends, and shortens the path. */
static cw_status plan_between_ends(query *asked, double *found_s) {
    cw_search *search = asked->search;
    cw_path *path = &search->memory->path;
    const cw_goal *goals =
        cw_is_one_state(asked->goals, asked->goal_count) ? &(cw_goal){asked->ends.free.goal} : asked->goals;
    const bool has_idle_joints =
        cw_find_idle_joints(search->checker.scene, asked->ends.free.start, goals, asked->goal_count, &asked->idle);
    search->checker.follows_drive = search->space->has_drive;
    /* A caller's roadmap has nodes in which the idle joints are anywhere. */
    const cw_status status =
        has_idle_joints && !search->options.roadmap ? hold_then_release(asked) : run_planner(asked);
    cw_enter_phase(search, CW_PHASE_OTHER);
    *found_s = search->phase_began_s - search->shortening_s;
    CW_TRY(status == CW_BAD_INPUT && !search->options.observer ? status
                                                               : cw_explain_search(search, status, asked->error));
    CW_TRY(cw_finish_path(search, path, false));
    if (has_idle_joints && search->space != &asked->idle.space && asked->ends.lead_ins.count == 0)
        CW_TRY(cw_still_idle_joints(search, &asked->idle, path));
    /* A differential drive cannot slide sideways, so its turns on the spot become waypoints. */
    return search->checker.follows_drive ? cw_write_out_drive(search, path) : CW_OK;
}

static cw_status answer_query(query *asked, const double *start, cw_result *result) {
    cw_search *search = asked->search;
    const double *goal = cw_is_one_state(asked->goals, asked->goal_count) ? asked->goals->state : NULL;
    if (cw_is_one_state(asked->goals, asked->goal_count))
        CW_TRY(cw_validate_states(search->space, goal, 1, asked->error));
    if (cw_has_sensing_errors(search))
        return cw_plan_under_uncertainty(search, start, asked->goals, asked->goal_count, result, asked->error);
    cw_path *path = &search->memory->path;
    CW_TRY(cw_find_free_ends(&asked->ends, start, goal, asked->contact, asked->error));
    double found_s = 0;
    if (asked->ends.is_short_move) {
        /* The given ends touch something and one short edge joins them, so no search is needed. */
        cw_path_reset(path, search->arena, search->space);
        CW_TRY(cw_path_extend(path, asked->ends.given.start));
        CW_TRY(cw_path_extend(path, asked->ends.given.goal));
    } else {
        CW_TRY(plan_between_ends(asked, &found_s));
        CW_TRY(cw_attach_path_ends(&asked->ends, path));
    }
    cw_report_path(search, path, result);
    result->simplify_s = found_s > 0 ? cw_clock_s(search->checker.workspace) - found_s : 0;
    return CW_OK;
}

/* Sets the query's fields one by one, since its large arrays need not be zeroed. */
static cw_status open_query(cw_search *search, const cw_goal *goals, int count, cw_contact *contact, query *asked,
                            cw_error *error) {
    asked->search = search;
    asked->goals = goals;
    asked->goal_count = count;
    asked->contact = contact;
    asked->error = error;
    return cw_open_path_ends(search, goals, count, &asked->ends, error);
}

/* Names the planner that found the path. If device-rrt-connect got none from a device, the host's rrt-connect did. */
static const char *name_solver(const cw_search *search) {
    const cw_workspace *workspace = search->checker.workspace;
    return search->planner->first_try && !workspace->has_device_path ? "rrt-connect" : search->planner->name;
}

cw_status cw_solve(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                   int goal_count, const cw_plan_options *options, int *is_over, cw_result *result, cw_error *error) {
    const double began_s = cw_clock_s(workspace);
    *result = (cw_result){0};
    cw_search search;
    cw_status status = cw_begin_search(workspace, scene, options, &search, error);
    search.is_over = is_over;
    query asked;
    if (status == CW_OK)
        status = open_query(&search, goals, goal_count, &result->contact, &asked, error);
    if (status == CW_OK) {
        status = answer_query(&asked, start, result);
        cw_close_path_ends(&asked.ends);
        result->solved_by = result->waypoints ? name_solver(&search) : NULL;
    }
    result->blocked = status == CW_INVALID_START || status == CW_INVALID_GOAL ? search.blocked : NULL;
    /* earlier_s is the time that a batch spent on this query on a device, before this call. */
    result->plan_s = cw_clock_s(workspace) - began_s - result->simplify_s + (workspace ? workspace->earlier_s : 0);
    return cw_finish(status, error);
}

cw_status cw_plan_to(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                     int goal_count, const cw_plan_options *options, cw_result *result, cw_error *error) {
    if (!workspace || !scene || !options || !options->race)
        return cw_solve(workspace, scene, start, goals, goal_count, options, NULL, result, error);
    const double began_s = cw_clock_s(workspace);
    *result = (cw_result){0};
    CW_TRY(cw_validate_plan_options(options, error));
    const cw_status status = cw_race(workspace, scene, start, goals, goal_count, options, result, error);
    result->plan_s = cw_clock_s(workspace) - began_s - result->simplify_s;
    return cw_finish(status, error);
}

cw_status cw_plan(cw_workspace *workspace, const cw_scene *scene, const double *start, const double *goal,
                  const cw_plan_options *options, cw_result *result, cw_error *error) {
    return cw_plan_to(workspace, scene, start, &(cw_goal){goal}, 1, options, result, error);
}

static cw_status find_solutions(query *asked, const double *near, int most) {
    cw_search *search = asked->search;
    cw_goal_finder finder = cw_open_lead_in_finder(&asked->ends, near, asked->goals, 1);
    for (int round = 0; round < MAX_POSE_ROUNDS && finder.found->count < most; round++) {
        const cw_status status = cw_find_lead_ins(&asked->ends, &finder, asked->contact, asked->error);
        CW_TRY(status == CW_BAD_INPUT ? status : cw_explain_search(search, status, asked->error));
    }
    return CW_OK;
}

/* The joints that the goal does not need stay as in `near`, if a solution allows that. */
static cw_status solve_near(query *asked, const double *near, int most) {
    cw_search *search = asked->search;
    asked->ends.keeps_goals = true;
    if (cw_find_idle_joints(search->checker.scene, near, asked->goals, 1, &asked->idle)) {
        search_in(search, &asked->idle.space);
        const cw_status status = find_solutions(asked, near, most);
        search_in(search, &search->checker.scene->space);
        if (status != CW_INVALID_GOAL)
            return status;
    }
    return find_solutions(asked, near, most);
}

cw_status cw_solve_pose(cw_workspace *workspace, const cw_scene *scene, const double *near, const cw_goal *goal,
                        const cw_plan_options *options, double *states, int most, int *count, cw_error *error) {

    cw_search search;
    *count = 0;
    CW_TRY(cw_finish(cw_begin_search(workspace, scene, options, &search, error), error));
    if (!goal || !states || most < 1)
        return CW_REFUSE(error, "solving needs a goal, and room for a state");
    CW_TRY(cw_confirm_bounded(search.space, error));
    CW_TRY(cw_validate_states(search.space, near, 1, error));
    query asked;
    cw_contact contact;
    CW_TRY(open_query(&search, goal, 1, &contact, &asked, error));
    const cw_status status = solve_near(&asked, near, most);
    cw_close_path_ends(&asked.ends);
    const cw_path *found = &search.memory->goals;
    for (; status == CW_OK && *count < most && *count < found->count; ++*count)
        cw_nearest_image(search.space, near, cw_waypoint(found, *count),
                         states + (size_t)*count * search.space->dimension);
    return cw_finish(status, error);
}
