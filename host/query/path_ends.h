/* The parts of a path that no planner finds. An escape is a short edge out of a start that is in contact. A lead-in
 * ends at a goal, and is either a straight approach or an escape in reverse. The planner joins the free ends of these
 * parts. */
#ifndef CW_QUERY_PATH_ENDS_H
#define CW_QUERY_PATH_ENDS_H

#include "plan/endpoints.h"
#include "plan/goals.h"

typedef struct cw_path_ends {
    cw_search *search;
    cw_arena arena;
    cw_endpoints given; /* The query's own start, and its goal if that is one state. */
    cw_endpoints free;  /* The states to plan between. */
    bool has_escape;
    bool is_short_move; /* Whether the given ends touch something, and are joined by one short edge. */
    bool keeps_goals; /* Whether goal states are only to be tested, and not replaced by the starts of their lead-ins. */

    cw_path lead_ins;     /* The waypoints of all the lead-ins, one after another. */
    cw_ints lead_in_ends; /* The index after the last waypoint of each. */
    cw_path tried;        /* The goal states for which a lead-in has been sought. */
    /* Counts of goal states: those tested for an allowed contact, and those for which no lead-in was found. */
    int contact_tests, failures;
    cw_error refusal; /* Why the first goal state that failed has no lead-in. */
    cw_contact refused_contact;
    double refused_state[CW_MAX_JOINTS];
} cw_path_ends;

/* Refuses goals that the options' approach does not suit. After CW_OK, close the ends. */
cw_status cw_open_path_ends(cw_search *search, const cw_goal *goals, int goal_count, cw_path_ends *ends,
                            cw_error *error);
void cw_close_path_ends(cw_path_ends *ends);

/* Validates the start, and the goal unless it is NULL, and sets the states to plan between. */
cw_status cw_find_free_ends(cw_path_ends *ends, const double *start, const double *goal, cw_contact *contact,
                            cw_error *error);

/* These search for free states at which a lead-in to one of the goals starts. Each call of cw_find_lead_ins adds
 * those that it finds to the finder. If there are still none, it returns CW_INVALID_GOAL or CW_TIMEOUT. */
cw_goal_finder cw_open_lead_in_finder(cw_path_ends *ends, const double *start, const cw_goal *goals, int goal_count);
cw_status cw_find_lead_ins(cw_path_ends *ends, cw_goal_finder *finder, cw_contact *contact, cw_error *error);

/* Adds the escape before the planner's path, and the lead-in after it. */
cw_status cw_attach_path_ends(const cw_path_ends *ends, cw_path *path);

#endif
