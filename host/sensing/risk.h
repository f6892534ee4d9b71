/* The chance that an edge is blocked, in a scene that is part exact and part in doubt. A clearance from the obstacles
 * in doubt is counted in standard deviations, z, and is found by proving the edge at one margin after another. */
#ifndef CW_SENSING_RISK_H
#define CW_SENSING_RISK_H

#include "sensing/cell_model.h"

/* A risk that is not worth a detour, and one at which an edge is discarded. */
#define CW_NEGLIGIBLE_RISK 0.01
#define CW_PROHIBITIVE_RISK 0.999

enum { CW_MAX_CLEARANCE_LEVELS = 7 };

typedef struct cw_risk_model {
    cw_arena arena;
    cw_error_model errors;
    cw_checker given;     /* The data as it is. */
    cw_checker exact;     /* What is not in doubt. */
    cw_checker misplaced; /* The obstacles with a position error. Its scene is NULL if there are none. */
    bool has_exact_shapes;
    cw_scene *own_scenes[2];
    CW_LIST(cw_grid_view) views;
    cw_cell_likelihoods *likelihoods;
    double top_z;                           /* More clearance than this is not told apart. */
    double levels[CW_MAX_CLEARANCE_LEVELS]; /* The clearances that a search tries, down to 0. */
    int level_count;
} cw_risk_model;

/* What is known of an edge's risk so far: all zero at first. Narrowing never lowers it. */
typedef struct cw_risk {
    float cells, position;
    signed char level; /* The next to try; once it is settled, the one that held, or level_count for none. */
    bool is_final;
} cw_risk;

static inline double cw_collision_probability(cw_risk risk) { return 1 - (1.0 - risk.cells) * (1.0 - risk.position); }

/* The standard normal distribution function. */
static inline double cw_phi(double z) { return 0.5 * erfc(-z / sqrt(2)); }

cw_status cw_validate_errors(const cw_error_model *errors, cw_error *error);

/* sensed: the boxes in which the data is true; they must outlast the assessor. Close it whatever the status. */
cw_status cw_open_risk_model(const cw_checker *given, const cw_error_model *errors, double wanted,
                             const cw_boxes *sensed, cw_risk_model *risk_model, cw_error *error);
void cw_close_risk_model(cw_risk_model *risk_model);

/* Begins a public call about some edges. */
cw_status cw_begin_risk_call(cw_workspace *workspace, const cw_scene *scene, const double *from, const double *to,
                             int count, const cw_check_options *options, const cw_error_model *errors,
                             cw_risk_model *risk_model, cw_error *error);

/* Takes the next step toward settling it. */
cw_status cw_refine_risk(cw_risk_model *a, const double *from, const double *to, cw_risk *risk);
cw_status cw_evaluate_risk(cw_risk_model *a, const double *from, const double *to, cw_risk *risk);

/* Of a settled edge: its clearance, to a hundredth, but at most `most`. It is proved unless it is below zero. */
double cw_clearance_z(const cw_risk_model *a, const double *from, const double *to, cw_risk risk, double most);

/* The chance that a settled edge is free, with its clearance so found. */
double cw_certainty(const cw_risk_model *a, cw_risk risk, double z);

/* Whether the edge is free of all that is exact, has that clearance, and has no more risk from cells. */
bool cw_is_within(cw_risk_model *a, const double *from, const double *to, double z, double cell_risk);

/* Whether each state is free of all that is exact, and runs no more than about that risk. */
cw_status cw_states_within(cw_risk_model *a, const double *states, int count, double risk, bool *is_within);

/* A box around all that bears on the edge's risk. */
cw_bounds cw_risk_bounds(const cw_risk_model *a, const double *from, const double *to);

#endif
