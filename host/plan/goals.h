/* Finds free states that meet any of a query's goals: joint goals as they are given, and pose goals by inverse
 * kinematics. */
#ifndef CW_PLAN_GOALS_H
#define CW_PLAN_GOALS_H

#include "plan/search.h"

enum { CW_MAX_GOAL_STATES = 32 };

typedef struct cw_goal_finder cw_goal_finder;

/* Decides about a state q that meets the goal, in place of is_free. It returns CW_OK to keep q, which it may first
 * replace, and CW_NO_PATH to drop it. Any other status ends the finder's call. */
typedef cw_status cw_goal_filter(cw_goal_finder *finder, const cw_goal *goal, bool is_free, double *q);

struct cw_goal_finder {
    cw_search *search;
    const double *start;
    const cw_goal *goals;
    int goal_count;
    /* The rounds of inverse kinematics (IK) so far. Each solves every pose goal from a batch of seeds. */
    int rounds;
    cw_path *found;         /* The free goal states, nearest to the start first. The workspace owns them. */
    int found_before;       /* How many of them there were when this call began. */
    cw_goal_filter *filter; /* Or NULL. */
    void *user;

    /* To explain a failure: the nearest that IK came to a pose, and a state that meets a goal but is not free. */
    double miss_m, miss_rad;
    bool has_blocked;
    double blocked[CW_MAX_JOINTS];
};

cw_goal_finder cw_open_goal_finder(cw_search *search, const double *start, const cw_goal *goals, int goal_count);

/* Runs more rounds, and adds the states that are free for the search's checker. If there are still none, returns
 * CW_INVALID_GOAL with the reason, or CW_TIMEOUT. */
cw_status cw_find_goal_states(cw_goal_finder *finder, cw_contact *contact, cw_error *error);

/* Whether the query has just one goal, given in joint space. */
static inline bool cw_is_one_state(const cw_goal *goals, int count) { return count == 1 && goals->bound_count == 0; }

#endif
