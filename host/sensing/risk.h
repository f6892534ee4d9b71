/* An edge's risk is the probability that it is blocked, in a scene where grids have noisy cells or obstacles have
 * uncertain positions. Clearance from such obstacles is measured in standard deviations of their position, called z.
 * It is found by proving the edge free at one margin after another. */
#ifndef CW_SENSING_RISK_H
#define CW_SENSING_RISK_H

#include "sensing/cell_model.h"

/* A negligible risk is not worth a detour. An edge with more than a prohibitive risk is discarded. */
#define CW_NEGLIGIBLE_RISK 0.01
#define CW_PROHIBITIVE_RISK 0.999

enum { CW_MAX_CLEARANCE_LEVELS = 7 };

/* A scene, split into its exact part, its obstacles with a position error, and its noisy grids. */
typedef struct cw_risk_model {
    cw_arena arena;
    cw_error_model errors;
    /* The scene is split by the kind of error that each obstacle has. */
    cw_checker given;      /* Checks against the whole scene as it was given. */
    cw_checker exact;      /* Checks against the part that has no error. */
    cw_checker misplaced;  /* Checks against obstacles with a position error; no scene if there are none. */
    bool has_exact_shapes; /* Whether any obstacle has no error. */
    cw_scene *exact_scene, *misplaced_scene; /* Owned; NULL where the given scene serves. */
    CW_LIST(cw_grid_view) views;             /* One for each noisy grid. */
    cw_cell_likelihoods *likelihoods;
    double wanted_z; /* The clearance that gives the wanted certainty (1 - risk); about 0 if that is <= 0.5. */
    double top_z;    /* Any greater clearance is reported as this. */
    double levels[CW_MAX_CLEARANCE_LEVELS]; /* The values of z to try, in descending order to 0. */
    int level_count;
} cw_risk_model;

static inline bool cw_has_position_errors(const cw_risk_model *risk_model) {
    return risk_model->misplaced.scene != NULL;
}

/* What is known so far of an edge's risk. It starts as all zero, and refining it never lowers it. */
typedef struct cw_risk {
    float cells, position; /* The risks from noisy cells and from position errors. */
    /* The index in the risk model's `levels` of the next clearance to try. Once the risk is final, it is that of the
     * clearance that was proved, or level_count if none was. */
    signed char level;
    bool has_rough_depth; /* Whether `position` includes a lower bound on the edge's penetration depth. */
    bool is_final;        /* Whether no more checks are needed to know the risk. */
} cw_risk;

static inline double cw_collision_probability(cw_risk risk) { return 1 - (1.0 - risk.cells) * (1.0 - risk.position); }

/* The standard normal distribution function. */
static inline double cw_phi(double z) { return 0.5 * erfc(-z / sqrt(2)); }

cw_status cw_validate_errors(const cw_error_model *errors, cw_error *error);

/* wanted: the certainty that paths should have. sensed: the boxes in which the data is true; they must outlive the
 * risk model. Close the risk model even if this fails. */
cw_status cw_open_risk_model(const cw_checker *given, const cw_error_model *errors, double wanted,
                             const cw_boxes *sensed, cw_risk_model *risk_model, cw_error *error);
void cw_close_risk_model(cw_risk_model *risk_model);

/* Begins a public call on `count` edges: validates the arguments and opens a risk model, which the caller must
 * close. */
cw_status cw_begin_risk_call(cw_workspace *workspace, const cw_scene *scene, const double *from, const double *to,
                             int count, const cw_check_options *options, const cw_error_model *errors,
                             cw_risk_model *risk_model, cw_error *error);

/* Returns a world with the same names and allowed collisions, and no shapes. It borrows from the given one. */
cw_world cw_world_without_shapes(const cw_world *world);

/* Finds the probability that a noisy grid blocks the edge. */
cw_status cw_risk_from_cells(cw_risk_model *risk_model, const double *from, const double *to, float *risk);

/* cw_refine_risk takes one step in evaluating an edge's risk. cw_evaluate_risk takes steps until the risk is final. */
cw_status cw_refine_risk(cw_risk_model *risk_model, const double *from, const double *to, cw_risk *risk);
cw_status cw_evaluate_risk(cw_risk_model *risk_model, const double *from, const double *to, cw_risk *risk);

/* Returns the clearance z of an edge whose risk is final, up to max_z. It is accurate to 0.01 (1 + z^2), and is a
 * proved lower bound unless it is negative. */
double cw_clearance_z(const cw_risk_model *risk_model, const double *from, const double *to, cw_risk risk,
                      double max_z);

/* Returns the probability that an edge is free, from its final risk and its clearance z. */
double cw_certainty(const cw_risk_model *risk_model, cw_risk risk, double z);

/* Whether the edge is free of the exact obstacles, has a clearance of z, and has a risk from noisy cells of at most
 * cell_risk. A negative z asks for no clearance. */
bool cw_is_within(cw_risk_model *risk_model, const double *from, const double *to, double z, double cell_risk);

/* Finds whether each state is free of the exact obstacles and has a collision probability of at most about `risk`. */
cw_status cw_states_within(cw_risk_model *risk_model, const double *states, int count, double risk, bool *is_within);

/* Returns a box around everything on which the edge's risk depends. */
cw_bounds cw_risk_bounds(const cw_risk_model *risk_model, const double *from, const double *to);

#endif
