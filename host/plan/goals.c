/* Samples goal states by inverse kinematics from random seeds, and keeps those that are free and distinct. A pose goal
 * has bounds on the poses of links, and a joint goal has none. */
#include "plan/goals.h"

#include "kinematics/ik.h"
#include "plan/endpoints.h"
#include "validity/constraints.h"
#include "validity/enclosed.h"
#include "validity/validator.h"
#include "validity/validity.h"

/* Limits on the rounds of inverse kinematics, each of which tries one batch of seeds. More rounds find rarer solutions,
 * but take longer to refuse an impossible goal. */
enum {
    /* Once there is a goal state, each call runs this many more, plus a quarter of those so far. */
    ROUNDS_FOR_MORE = 2,
    ROUNDS_TO_REACH = 300, /* The limit while no seed has reached a pose. */
    ROUNDS_TO_CLEAR = 8000 /* The limit while all the solutions found are in collision, since few may be free. */
};

/* Two states count as one within this fraction of the joint space's diagonal. A smaller fraction would fill the list
 * with near copies. The diagonal is capped, so that a large space does not merge distinct solutions. */
#define DUPLICATE_SHARE 0.02
#define MAX_DUPLICATE_EXTENT 15
#define METRES_PER_RADIAN 0.2 /* Combines position and orientation errors, to choose which miss to report. */

/* The share of a goal's tolerances that successive rounds may use. The middle of the tolerances is tried most. */
static const double tolerance_shares[] = {0, 0, 0.5, 0.9};

cw_goal_finder cw_open_goal_finder(cw_search *search, const double *start, const cw_goal *goals, int goal_count) {
    cw_path_reset(&search->memory->goals, search->arena, search->space);
    return (cw_goal_finder){.search = search,
                            .start = start,
                            .goals = goals,
                            .goal_count = goal_count,
                            .found = &search->memory->goals,
                            .miss_m = INFINITY};
}

/* Inserts q in order of distance from the start, unless it nearly repeats a known state. */
static cw_status add_goal_state(cw_goal_finder *finder, const double *q) {
    const cw_space *space = finder->search->space;
    const double distance = cw_shortest_length(space, finder->start, q);
    int place = 0;
    for (int i = 0; i < finder->found->count; i++) {
        if (cw_shortest_length(space, cw_waypoint(finder->found, i), q) <
            DUPLICATE_SHARE * cw_min(cw_space_extent(space), MAX_DUPLICATE_EXTENT))
            return CW_OK;
        place += cw_shortest_length(space, finder->start, cw_waypoint(finder->found, i)) <= distance;
    }
    CW_TRY(cw_path_splice(finder->found, place, place, q, 1));
    if (finder->found->count > CW_MAX_GOAL_STATES)
        finder->found->count--;
    return CW_OK;
}

static cw_status add_free_states(cw_goal_finder *finder, const cw_goal *goal, const double *states, int count) {
    bool is_free[CW_IK_SEEDS];
    cw_states_free(&finder->search->checker, states, count, is_free);
    /* Also reject the states that have a shape wholly inside a solid mesh. */
    cw_reject_enclosed(&finder->search->checker, states, count, is_free);
    for (int i = 0; i < count; i++, states += finder->search->space->dimension) {
        double q[CW_MAX_JOINTS];
        cw_copy_state(finder->search->space, q, states);
        cw_status status = is_free[i] ? CW_OK : CW_NO_PATH;
        if (finder->filter)
            status = finder->filter(finder, goal, is_free[i], q);
        if (status != CW_NO_PATH)
            CW_TRY(status);
        if (status == CW_OK)
            CW_TRY(add_goal_state(finder, q));
        else if (!finder->has_blocked) {
            finder->has_blocked = true;
            cw_copy_state(finder->search->space, finder->blocked, states);
        }
    }
    return CW_OK;
}

/* A joint with more than one revolution of travel may reach the same pose a revolution nearer to the start. */
static void unwind(const cw_goal_finder *finder, const cw_ik_solver *solver, double *q) {
    const cw_space *space = finder->search->space;
    for (int i = 0; i < space->dimension; i++) {
        const double old = q[i];
        const double nearer = finder->start[i] + cw_wrap_angle(old - finder->start[i]);
        if (fabs(nearer - old) < 1 || nearer < space->axes[i].lower || nearer > space->axes[i].upper ||
            (solver->held && !isnan(solver->held[i])))
            continue;
        q[i] = nearer;
        if (nearer < solver->box.lower[i] || nearer > solver->box.upper[i] ||
            !cw_meets_ik_goal(solver, q, &(double){0}, &(double){0}))
            q[i] = old;
    }
}

/* Solves a pose goal from one batch of seeds. In the first round, half of the seeds lie at or near the start. */
static cw_status solve_round(cw_goal_finder *finder, const cw_goal *goal, cw_error *error) {
    cw_search *search = finder->search;
    const size_t dimension = (size_t)search->space->dimension;
    cw_ik_solver solver;
    double seeds[CW_IK_SEEDS * CW_MAX_JOINTS];
    CW_TRY(cw_open_constrained_ik(&search->checker, goal, &solver, error));
    for (int i = 0; i < CW_IK_SEEDS; i++) {
        cw_sample_uniform(search->space, &search->random, seeds + i * dimension);
        if (finder->rounds == 0 && 2 * i < CW_IK_SEEDS)
            cw_interpolate(search->space, finder->start, seeds + i * dimension, (double)i / CW_IK_SEEDS,
                           seeds + i * dimension);
    }
    cw_solve_ik(&solver, tolerance_shares[finder->rounds % CW_COUNT(tolerance_shares)], seeds, CW_IK_SEEDS);
    int solved = 0;
    for (double *q = seeds; q < seeds + CW_IK_SEEDS * dimension; q += dimension) {
        double miss_m, miss_rad;
        if (cw_meets_ik_goal(&solver, q, &miss_m, &miss_rad)) {
            unwind(finder, &solver, q);
            cw_copy_state(search->space, seeds + solved++ * dimension, q);
        } else if (miss_m + METRES_PER_RADIAN * miss_rad < finder->miss_m + METRES_PER_RADIAN * finder->miss_rad) {
            finder->miss_m = miss_m;
            finder->miss_rad = miss_rad;
        }
    }
    return add_free_states(finder, goal, seeds, solved);
}

static cw_status explain_failure(const cw_goal_finder *finder, cw_contact *contact, cw_error *error) {
    if (!finder->has_blocked)
        return CW_FAIL(error, CW_INVALID_GOAL,
                       "the goal is out of reach: the link came within %.4g mm and %.3g rad of it",
                       1000 * finder->miss_m, finder->miss_rad);
    cw_error cause = {"a shape lies inside a mesh"};
    cw_validate_edge(&finder->search->checker, finder->blocked, finder->blocked, contact, &cause);
    cw_describe(error, "the goal was reached only in states that are not free; in one, %s", cause.message);
    cw_advise_contact(finder->search, contact, error);
    return cw_refuse_endpoint(finder->search, finder->blocked, contact, CW_INVALID_GOAL, error);
}

static int round_limit(const cw_goal_finder *finder, int limit_once_found) {
    if (finder->found->count > 0)
        return limit_once_found;
    return finder->has_blocked ? ROUNDS_TO_CLEAR : ROUNDS_TO_REACH;
}

cw_status cw_find_goal_states(cw_goal_finder *finder, cw_contact *contact, cw_error *error) {
    cw_search *search = finder->search;
    bool has_poses = false;
    finder->found_before = finder->found->count;
    for (const cw_goal *goal = finder->goals; goal < finder->goals + finder->goal_count; goal++) {
        has_poses |= goal->bound_count != 0;
        if (goal->bound_count != 0 || finder->rounds > 0)
            continue;
        CW_TRY(cw_validate_states(search->space, goal->state, 1, error));
        CW_TRY(add_free_states(finder, goal, goal->state, 1));
    }
    const int limit_once_found = finder->rounds + ROUNDS_FOR_MORE + finder->rounds / 4;
    for (; has_poses && finder->rounds < round_limit(finder, limit_once_found); finder->rounds++) {
        const cw_status status = cw_next_iterations(search, 0);
        if (status == CW_CANCELLED || (status != CW_OK && finder->found->count == 0 && finder->rounds > 0))
            return status;
        if (status != CW_OK && finder->rounds > 0)
            break;
        for (const cw_goal *goal = finder->goals; goal < finder->goals + finder->goal_count; goal++)
            if (goal->bound_count != 0)
                CW_TRY(solve_round(finder, goal, error));
    }
    if (!has_poses)
        finder->rounds++; /* So that the next call does not add the joint goals again. */
    return finder->found->count > 0 ? CW_OK : explain_failure(finder, contact, error);
}
