/* What a planner knows of the robot and the world: a space, and whether states and straight edges in it are free. */
#ifndef CW_BACKEND_CHECKER_H
#define CW_BACKEND_CHECKER_H

#include <clearway/check.h>

#include "backend/workspace.h"
#include "collide/bound.h"
#include "collide/scene.h"

typedef enum cw_purpose {
    CW_TO_SEARCH, /* Trusts inner balls, gives up on a dear proof, and asks for some microns more. */
    CW_TO_JUDGE   /* Refuses only what the true shapes refute, so it accepts all that a search does. */
} cw_purpose;

typedef struct cw_checker {
    const cw_space *space;
    const cw_scene *scene;
    cw_workspace *workspace;
    cw_check_options options;
    cw_rules rules;
    bool uses_gates;
    double allowance_m; /* As in cw_trial. */
    long budget;
    double straying_rad;    /* Or metres: how far any joint may be from an edge. */
    double tilt_margin_rad; /* To keep within the upright bounds. */
} cw_checker;

cw_status cw_validate_check_options(const cw_check_options *options, cw_error *error);
cw_status cw_make_checker(cw_workspace *workspace, const cw_scene *scene, const cw_check_options *options,
                          cw_purpose purpose, cw_checker *checker, cw_error *error);

/* An inner ball proves a hit only if the other shape reaches outside the mesh, which an enclosed one does not. */
void cw_distrust_inner_balls(cw_checker *checker);

/* For states only: a checker whose margins are both wider by that much. */
cw_checker cw_widen_margins(const cw_checker *checker, double by_m);

cw_checker cw_widen_world_margin(const cw_checker *checker, double by_m);

/* One that passes an edge only if all stays free with each joint off it by as much as q and `strayed` differ. */
cw_checker cw_allow_straying(const cw_checker *checker, const double *q, const double *strayed);

cw_status cw_resolve_uprights(cw_checker *checker, cw_error *error);

/* The fraction of an edge at which a link leaves its upright bound, or may; -1 if none does. link may be NULL. */
double cw_first_tipped(const cw_checker *checker, const double *from, const double *to, const char **link);

/* Moves q into the upright bounds, if there are any and it can. */
void cw_steer_upright(const cw_checker *checker, double *q);

/* Whether every part of a free edge is free too, as it is when nothing is sampled. */
static inline bool cw_frees_parts(const cw_checker *checker) {
    return checker->options.mode == CW_CHECK_PROVED && !checker->options.is_valid;
}

/* An edge's start must have passed the callback before. Running out of memory counts as a collision. */
bool cw_state_free(const cw_checker *checker, const double *q);
bool cw_edge_free(const cw_checker *checker, const double *from, const double *to);

/* states, from, to: [count][dimension]; is_free: [count]. */
void cw_states_free(const cw_checker *checker, const double *states, int count, bool *is_free);
void cw_edges_free(const cw_checker *checker, const double *from, const double *to, int count, bool *is_free);

/* The fraction of an edge, its start aside, at which the callback rejects a state; -1 if it rejects none. */
double cw_first_rejected(const cw_checker *checker, const double *from, const double *to);

/* CW_OK, or CW_NOT_FREE with the cause. A state is an edge from itself to itself. The contact's segment is left alone.
 */
cw_status cw_judge_edge(const cw_checker *checker, const double *from, const double *to, cw_contact *contact,
                        cw_error *error);

/* A link, and the link or obstacle that it meets on the edge. False if no shapes stop it. */
bool cw_find_blocker(const cw_checker *checker, const double *from, const double *to, int *link, int *other);

/* Warns of a shape inside a mesh in a free state, and returns whether there is one. */
bool cw_warn_of_enclosure(const cw_checker *checker, const double *q, const char *where);

/* A cheap look at up to 32 states: a bit for each that is certainly not free. *near, unless it is NULL, gets one for
 * each that is close to an obstacle. */
uint32_t cw_screen_states(const cw_checker *checker, const double *states, int count, uint32_t *near);

/* As cheap a look at an edge: false only if it is certainly not free. */
bool cw_edge_may_be_free(const cw_checker *checker, const double *from, const double *to);

/* In the hand's own frame. To shift it by d arm's lengths, joint i moves by of_joint[i] . d. */
typedef struct cw_hand_moves {
    cw_vec3 of_joint[CW_MAX_JOINTS];
    cw_vec3 back, up; /* Along its last joint toward the arm; and the world's z. */
} cw_hand_moves;

/* The ends of the robot's longer chains. hands: [CW_MAX_JOINTS]. Returns their count. */
int cw_list_hands(const cw_checker *checker, int *hands);
void cw_find_hand_moves(const cw_checker *checker, int hand, const double *q, cw_hand_moves *moves);

/* Against the world, and between links. All zero is not shy at all. */
typedef struct cw_shyness {
    bool is_set;
    double levels[2];
} cw_shyness;

cw_shyness cw_choose_shyness(const cw_checker *checker, const double *start, const double *goal);

/* A checker for searching only. After 2,000 iterations no shyness is left. */
cw_checker cw_make_shy(const cw_checker *checker, cw_shyness shyness, uint64_t iterations);

#endif
