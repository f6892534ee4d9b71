#include "plan/goals.h"

#include "kinematics/ik.h"
#include "plan/endpoints.h"
#include "validity/constraints.h"
#include "validity/validator.h"
#include "validity/validity.h"

/* In rounds of seeds. A pose that is reached but blocked gets more, as few of its solutions may be free. */
enum { ROUNDS_FOR_MORE = 2, ROUNDS_TO_REACH = 300, ROUNDS_TO_CLEAR = 8000 };

cw_goal_finder cw_open_goal_finder(cw_search *search, const double *start, const cw_goal *goals, int goal_count) {
    cw_path_reset(&search->memory->goals, search->arena, search->space);
    return (cw_goal_finder){search, start, goals, goal_count, .found = &search->memory->goals, .miss_m = INFINITY};
}

/* Keeps the order, and leaves out one that is much like another. */
static cw_status keep(cw_goal_finder *f, const double *q) {
    const cw_space *space = f->search->space;
    const double distance = cw_shortest_length(space, f->start, q);
    int place = 0;
    for (int i = 0; i < f->found->count; i++) {
        if (cw_shortest_length(space, cw_waypoint(f->found, i), q) < 0.02 * cw_min(cw_space_extent(space), 15))
            return CW_OK;
        place += cw_shortest_length(space, f->start, cw_waypoint(f->found, i)) <= distance;
    }
    CW_TRY(cw_path_splice(f->found, place, place, q, 1));
    if (f->found->count > CW_MOST_GOAL_STATES)
        f->found->count--;
    return CW_OK;
}

static cw_status keep_if_free(cw_goal_finder *f, const double *states, int count) {
    bool is_free[CW_IK_SEEDS];
    cw_states_free(&f->search->checker, states, count, is_free);
    for (int i = 0; i < count; i++, states += f->search->space->dimension) {
        if (is_free[i])
            CW_TRY(keep(f, states));
        else if (!f->has_blocked) {
            f->has_blocked = true;
            cw_copy_state(f->search->space, f->blocked, states);
        }
    }
    return CW_OK;
}

/* A joint with more than a turn of travel may reach the same pose a turn nearer to the start. */
static void unwind(const cw_goal_finder *f, const cw_ik_solver *r, double *q) {
    const cw_space *space = f->search->space;
    for (int i = 0; i < space->dimension; i++) {
        const double old = q[i];
        const double nearer = f->start[i] + cw_wrap_angle(old - f->start[i]);
        if (fabs(nearer - old) < 1 || nearer < space->axes[i].lower || nearer > space->axes[i].upper ||
            (r->held && !isnan(r->held[i])))
            continue;
        q[i] = nearer;
        if (!cw_meets_ik_goal(r, q, &(double){0}, &(double){0}))
            q[i] = old;
    }
}

/* The first round begins at the start and near it. The middle of the tolerances is tried most. */
static cw_status solve_round(cw_goal_finder *f, const cw_goal *goal, cw_error *error) {
    cw_search *s = f->search;
    const size_t dimension = (size_t)s->space->dimension;
    cw_ik_solver solver;
    double seeds[CW_IK_SEEDS * CW_MAX_JOINTS];
    CW_TRY(cw_open_constrained_ik(&s->checker, goal, &solver, error));
    for (int i = 0; i < CW_IK_SEEDS; i++) {
        cw_sample_uniform(s->space, &s->random, seeds + i * dimension);
        if (f->rounds == 0 && 2 * i < CW_IK_SEEDS)
            cw_interpolate(s->space, f->start, seeds + i * dimension, (double)i / CW_IK_SEEDS, seeds + i * dimension);
    }
    cw_solve_ik(&solver, f->rounds % 4 < 2 ? 0 : f->rounds % 4 == 2 ? 0.5 : 0.9, seeds, CW_IK_SEEDS);
    int solved = 0;
    for (double *q = seeds; q < seeds + CW_IK_SEEDS * dimension; q += dimension) {
        double miss_m, miss_rad;
        if (cw_meets_ik_goal(&solver, q, &miss_m, &miss_rad)) {
            unwind(f, &solver, q);
            cw_copy_state(s->space, seeds + solved++ * dimension, q);
        } else if (miss_m + 0.2 * miss_rad < f->miss_m + 0.2 * f->miss_rad) {
            f->miss_m = miss_m;
            f->miss_rad = miss_rad;
        }
    }
    return keep_if_free(f, seeds, solved);
}

static cw_status explain(const cw_goal_finder *f, cw_contact *contact, cw_error *error) {
    if (!f->has_blocked)
        return CW_FAIL(error, CW_INVALID_GOAL,
                       "the goal is out of reach: the link came within %.4g mm and %.3g rad of it", 1000 * f->miss_m,
                       f->miss_rad);
    cw_error cause = {"a shape lies inside a mesh"};
    cw_validate_edge(&f->search->checker, f->blocked, f->blocked, contact, &cause);
    cw_describe(error, "the goal was reached only in states that are not free; in one, %s", cause.message);
    return cw_refuse_endpoint(f->search, f->blocked, contact, CW_INVALID_GOAL, error);
}

cw_status cw_find_goal_states(cw_goal_finder *f, cw_contact *contact, cw_error *error) {
    cw_search *s = f->search;
    bool has_poses = false;
    for (const cw_goal *goal = f->goals; goal < f->goals + f->goal_count; goal++) {
        has_poses |= goal->bound_count != 0;
        if (goal->bound_count != 0 || f->rounds > 0)
            continue;
        CW_TRY(cw_validate_states(s->space, goal->state, 1, error));
        CW_TRY(keep_if_free(f, goal->state, 1));
    }
    const int least = f->rounds + ROUNDS_FOR_MORE + f->rounds / 4;
    for (; has_poses && f->rounds < (f->found->count  ? least
                                     : f->has_blocked ? ROUNDS_TO_CLEAR
                                                      : ROUNDS_TO_REACH);
         f->rounds++) {
        const cw_status status = cw_next_iterations(s, 0);
        if (status == CW_CANCELLED || (status != CW_OK && f->found->count == 0 && f->rounds > 0))
            return status;
        if (status != CW_OK && f->rounds > 0)
            break;
        for (const cw_goal *goal = f->goals; goal < f->goals + f->goal_count; goal++)
            if (goal->bound_count != 0)
                CW_TRY(solve_round(f, goal, error));
    }
    f->rounds += !has_poses;
    return f->found->count > 0 ? CW_OK : explain(f, contact, error);
}
