/* The state and the steps that the learning planners, model-prm and predictive-prm, add to a roadmap. They are
 * implemented in model_prm.c. */
#ifndef CW_PLAN_ROADMAP_LEARNING_H
#define CW_PLAN_ROADMAP_LEARNING_H

#include "learn/model.h"

struct cw_builder;

typedef struct cw_learning_state {
    cw_doubles scores; /* [candidates]: the variance that the model is expected to have after learning each. */
    cw_ints surprises; /* Nodes that are free although the model predicted an obstacle there. */
} cw_learning_state;

/* The options of the model that a planner keeps. A smoothing of 0 lets the model choose its own. */
cw_model_options cw_planning_model_options(double smoothing, uint64_t seed);

/* Call this just before the free state q becomes a node. It lists the node as a surprise if it is one. */
cw_status cw_note_surprise(struct cw_builder *builder, const double *q);

/* Adds samples around the listed surprises, and empties the list. */
cw_status cw_sample_near_surprises(struct cw_builder *builder);

#endif
