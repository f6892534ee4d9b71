/* Free states that meet any of some goals: given ones, and solutions of inverse kinematics. */
#ifndef CW_PLAN_GOALS_H
#define CW_PLAN_GOALS_H

#include "plan/search.h"

enum { CW_MOST_GOAL_STATES = 32 };

typedef struct cw_goal_finder {
    cw_search *search;
    const double *start;
    const cw_goal *goals;
    int goal_count, rounds;
    cw_path *found; /* The nearest to the start first. It is the workspace's. */

    /* Of the attempts that failed: the nearest miss, or else a state that meets a goal and is not free. */
    double miss_m, miss_rad;
    bool has_blocked;
    double blocked[CW_MAX_JOINTS];
} cw_goal_finder;

cw_goal_finder cw_open_goal_finder(cw_search *search, const double *start, const cw_goal *goals, int goal_count);

/* Adds some, for the search's checker. With none found at all: CW_INVALID_GOAL and why, or CW_TIMEOUT. */
cw_status cw_find_goal_states(cw_goal_finder *finder, cw_contact *contact, cw_error *error);

static inline bool cw_is_one_state(const cw_goal *goals, int count) { return count == 1 && goals->bound_count == 0; }

#endif
