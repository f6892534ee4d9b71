/* Answers a query: validates its start and goal, runs the planner, and shortens the path. */
#include "query/solve.h"

#include <clearway/motion.h>

#include "path/finish.h"
#include "plan/endpoints.h"
#include "plan/goals.h"
#include "plan/setup.h"
#include "query/uncertain_query.h"

enum {
    FIRST_ROUND_ITERATIONS = 400, /* Fewer give up sooner on an unreachable goal state, but restart more searches. */
    MAX_DOUBLINGS = 40,           /* Keeps a round's budget from overflowing. */
    MAX_POSE_ROUNDS = 10          /* Of cw_solve_pose. More find more solutions, but take longer where there are few. */
};

/* A state that meets a goal may be cut off from the start. So the search runs in rounds, each with twice the budget and
 * more goal states. A planner that takes only one goal gets a different one in each round. */
static cw_status plan_to_any(cw_search *search, const double *start, const cw_goal *goals, int count,
                             cw_contact *contact, cw_error *error) {

    cw_goal_finder finder = cw_open_goal_finder(search, start, goals, count);
    const uint64_t limit = search->options.max_iterations;
    cw_status status = CW_NO_PATH;
    for (int round = 0; status == CW_NO_PATH && (!limit || search->iterations < limit); round++) {
        search->options.max_iterations = 0;
        CW_TRY(cw_find_goal_states(&finder, contact, error));
        const uint64_t end =
            search->iterations + ((uint64_t)FIRST_ROUND_ITERATIONS << (round < MAX_DOUBLINGS ? round : MAX_DOUBLINGS));
        const bool takes_all = search->planner->is_bidirectional;
        search->options.max_iterations = limit && limit < end ? limit : end;
        search->other_goals = takes_all ? finder.found : NULL;
        search->memory->path.count = 0;
        status =
            search->planner->plan(search, start, cw_waypoint(finder.found, takes_all ? 0 : round % finder.found->count),
                                  &search->memory->path);
    }
    return status;
}

static cw_status answer_query(cw_search *search, const double *start, const cw_goal *goals, int count,
                              cw_result *result, cw_error *error) {
    if (!goals || count < 1)
        return CW_REFUSE(error, "a plan needs a goal");
    const bool has_one_goal_state = cw_is_one_state(goals, count);
    if (has_one_goal_state)
        CW_TRY(cw_validate_states(search->space, goals->state, 1, error));
    if (cw_has_sensing_errors(search))
        return cw_plan_under_uncertainty(search, start, goals, count, result, error);
    cw_endpoints ends;
    cw_path *path = &search->memory->path;
    CW_TRY(
        cw_validate_endpoints(search, start, has_one_goal_state ? goals->state : NULL, &ends, &result->contact, error));
    cw_path_reset(path, search->arena, search->space);
    const cw_status status = has_one_goal_state
                                 ? search->planner->plan(search, ends.start, ends.goal, path)
                                 : plan_to_any(search, ends.start, goals, count, &result->contact, error);
    cw_enter_phase(search, CW_PHASE_OTHER);
    CW_TRY(status == CW_BAD_INPUT && !search->options.observer ? status : cw_explain_search(search, status, error));
    /* In a race only the first search to arrive goes on, unless all are to optimise their paths. */
    if (search->is_over && search->options.optimize_s == 0 && __atomic_exchange_n(search->is_over, 1, __ATOMIC_RELAXED))
        return CW_CANCELLED;
    search->is_over = NULL;
    CW_TRY(cw_finish_path(search, path, false));
    cw_report_path(search, path, result);
    result->simplify_s = cw_clock_s(search->checker.workspace) - search->phase_began_s;
    return CW_OK;
}

cw_status cw_solve(cw_workspace *workspace, const cw_scene *scene, const double *start, const cw_goal *goals,
                   int goal_count, const cw_plan_options *options, int *is_over, cw_result *result, cw_error *error) {
    const double began_s = cw_clock_s(workspace);
    *result = (cw_result){0};
    cw_search search;
    cw_status status = cw_begin_search(workspace, scene, options, &search, error);
    search.is_over = is_over;
    if (status == CW_OK)
        status = answer_query(&search, start, goals, goal_count, result, error);
    result->blocked = status == CW_INVALID_START || status == CW_INVALID_GOAL ? search.blocked : NULL;
    result->plan_s = cw_clock_s(workspace) - began_s - result->simplify_s;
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

cw_status cw_solve_pose(cw_workspace *workspace, const cw_scene *scene, const double *near, const cw_goal *goal,
                        const cw_plan_options *options, double *states, int most, int *count, cw_error *error) {

    cw_search search;
    *count = 0;
    CW_TRY(cw_finish(cw_begin_search(workspace, scene, options, &search, error), error));
    if (!goal || !states || most < 1)
        return CW_REFUSE(error, "solving needs a goal, and room for a state");
    CW_TRY(cw_confirm_bounded(search.space, error));
    CW_TRY(cw_validate_states(search.space, near, 1, error));
    cw_goal_finder finder = cw_open_goal_finder(&search, near, goal, 1);
    for (int round = 0; round < MAX_POSE_ROUNDS && finder.found->count < most; round++) {
        const cw_status status = cw_find_goal_states(&finder, &(cw_contact){0}, error);
        CW_TRY(cw_finish(status == CW_BAD_INPUT ? status : cw_explain_search(&search, status, error), error));
    }
    for (; *count < most && *count < finder.found->count; ++*count)
        cw_nearest_image(search.space, near, cw_waypoint(finder.found, *count),
                         states + (size_t)*count * search.space->dimension);
    return CW_OK;
}
