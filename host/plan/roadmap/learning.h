/* The state and the steps that the learning planners, model-prm and predictive-prm, add to a roadmap. A risk is the
 * model's estimate of the probability that a state or an edge is blocked. The callback is the user's validity
 * callback. */
#ifndef CW_PLAN_ROADMAP_LEARNING_H
#define CW_PLAN_ROADMAP_LEARNING_H

#include "graph/heap.h"
#include "learn/model.h"

struct cw_builder; /* A roadmap with the search that works on it, for the length of one call. */

/* What is known of a node. Unlike other planners' nodes, it may not have been checked. */
typedef struct cw_node_belief {
    unsigned free_in; /* The number of the call (graph->call) in which it was last found free, or 0. */
    bool is_blocked;
    bool is_reached; /* Whether the start or the goal reaches it, when trees are about to grow. */
    int parent;      /* The node that it was grown from, or CW_NO_NODE. */
} cw_node_belief;

typedef struct cw_edge_belief {
    float risk;
    int version;        /* The model's version when the risk was predicted, or CW_NEVER_PREDICTED. */
    unsigned opened_in; /* The number of the call in which its check began. The next two fields belong to that call. */
    int steps;          /* The callback sees it at the ends of this many equal steps. */
    int first_step;     /* Its first entry in `is_step_free`. */
} cw_edge_belief;

enum { CW_NEVER_PREDICTED = -1 };

/* A state that awaits the callback: a step along an edge, or a node. */
typedef struct cw_pending_state {
    int edge;    /* -1 for a node. */
    int index;   /* Of the step or the node. */
    int version; /* The model's version when its risk was predicted. */
} cw_pending_state;

typedef struct cw_learning_state {
    CW_LIST(cw_node_belief) nodes; /* One for each node of the graph. */
    CW_LIST(cw_edge_belief) edges; /* One for each edge of the graph. */

    /* These belong to the current call. */
    double max_risk;                     /* A graph search uses no edge that is riskier. */
    int64_t rounds, failures;            /* The rounds of growth, and the candidate paths that were blocked. */
    double blocked_state[CW_MAX_JOINTS]; /* Where the last candidate path was blocked. */
    CW_LIST(bool) is_step_free;          /* One for each step of each edge whose check has begun. */

    /* Scratch memory. */
    CW_LIST(cw_pending_state) pending;
    cw_ints taken; /* The pending states that are being checked. */
    /* In order: the candidate path's edges; the edges whose prediction is older than the model; the nodes that the
     * start or the goal reaches; and the node that each new sample was grown from. */
    cw_ints path_edges, stale_edges, reached, parents;
    cw_heap new_edges; /* The edges that wait for a check, shortest first. */
    cw_doubles scores; /* The model's score for each candidate sample. */
} cw_learning_state;

/* In model_prm.c. */

/* The options of the model that a planner makes for itself. With a smoothing of 0, the weights adapt to the density of
 * the samples. */
cw_model_options cw_planning_model_options(double smoothing, uint64_t seed);

/* Begins a call, and sets the builder's model. */
cw_status cw_open_learning(struct cw_builder *builder);

/* Makes a node of q, which was checked in this call or else is only believed to be free. */
cw_status cw_admit_node(struct cw_builder *builder, const double *q, bool is_checked, int parent);

/* Gives the nodes from index `first` on unchecked edges to their neighbours. */
cw_status cw_connect_unchecked(struct cw_builder *builder, int first);

/* Call this after adding the edges from index `first` on. model-prm checks those that it needs, and predictive-prm
 * leaves them unchecked. */
cw_status cw_process_new_edges(struct cw_builder *builder, int first);

/* In model_risk.c. */

/* Call this after nodes or edges were added. It adds their entries to `nodes` and `edges`, and blocks the new edges of
 * blocked nodes. */
cw_status cw_extend_beliefs(struct cw_builder *builder);

/* Sets the limit on an edge's risk, and recomputes every edge's penalty in the graph search. */
void cw_set_max_risk(struct cw_builder *builder, double max_risk);

/* Predicts for states, [count][dimension]. cw_risk_at then gives each one's risk, until the next prediction. */
cw_status cw_predict_risks(struct cw_builder *builder, const double *states, int count);
double cw_risk_at(const struct cw_builder *builder, int index);

/* Returns -log(1 - risk), which adds up along a path if the risks are independent. It is always finite. */
double cw_risk_cost(double risk);

/* Predicts again for those of the edges whose prediction is older than the model, and updates their penalties. */
cw_status cw_update_risks(struct cw_builder *builder, const int *edges, int count);

/* Adds an unchecked edge, unless the nodes have one already, and updates its risk. */
cw_status cw_add_predicted_edge(struct cw_builder *builder, int from, int to);

/* For each of the roadmap's `pairs` of nodes, sets its `to.is_free` to whether the model believes the edge free. */
cw_status cw_predict_pairs(struct cw_builder *builder);

/* In model_checks.c. */

/* Teaches the model checked states. states: [count][dimension]; is_free: [count]. */
cw_status cw_teach_model(struct cw_builder *builder, const double *states, const bool *is_free, int count);

/* Checks the roadmap's `samples`, and teaches them to the model. */
cw_status cw_check_and_learn(struct cw_builder *builder);

/* Checks a chain of edges and their nodes in full, riskiest state first, until one is blocked or all are free. It marks
 * them, and teaches the model every state that it checks. *blocked is the edge that failed, or -1. */
cw_status cw_check_riskiest_first(struct cw_builder *builder, const int *edges, int count, int *blocked);

/* In model_repair.c. Adds a detour around the edge that has just failed. */
cw_status cw_add_detour(struct cw_builder *builder, int edge);

/* In model_trees.c. Finds the nodes that each end of the query reaches, and grows a tree from one of them. */
cw_status cw_grow_from_ends(struct cw_builder *builder);

#endif
