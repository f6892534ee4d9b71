/* Fits the noise model of an occupancy grid to edges that are known to be free or blocked. Counting gives the rates at
 * which cells appear occupied, and the run (the mean number of consecutive steps in an obstacle). The prior is then
 * chosen by maximum likelihood. A region is a small cube of cells that moves with the robot, and a shell is one layer
 * of regions around it. A view is one noisy grid, prepared for the robot to observe. */
#include "sensing/risk.h"

/* The priors that are tried have odds of 2^power, for each power in this range. */
#define MIN_PRIOR_POWER (-24)
enum { MAX_PRIOR_POWER = 4 };

/* This is added to the likelihood of each edge, so that one confident mistake cannot decide the fit. */
#define LIKELIHOOD_FLOOR 1e-3

typedef struct labelled_edges {
    const double *from, *to;
    const bool *is_free;
    int count, dimension;
} labelled_edges;

typedef struct cell_counts {
    double cells, occupied;
} cell_counts;

typedef struct counts {
    cell_counts in_obstacles, along_free_edges;
    double steps_within;   /* The steps that regions spent in an obstacle. */
    double regions_within; /* The regions that spent any step there. */
} counts;

static void add_cells(counts *totals, bool is_free, int cells, int occupied) {
    cell_counts *sum = is_free ? &totals->along_free_edges : &totals->in_obstacles;
    sum->cells += cells;
    sum->occupied += occupied;
}

/* Laplace's rule of succession keeps the rate away from 0 and 1. */
static double occupied_rate(cell_counts sum) { return (sum.occupied + 1) / (sum.cells + 2); }

/* Along a blocked edge, only the steps that are more than half occupied are taken to lie in the obstacle. */
static void count_region(const cw_grid_view *view, bool is_free, counts *totals) {
    int within = 0;
    for (const cw_observation *o = view->seen.at; o < view->seen.at + view->seen.count; o++) {
        if (!is_free && 2 * o->occupied <= o->cells)
            continue;
        add_cells(totals, is_free, o->cells, o->occupied);
        if (!is_free)
            within++;
    }
    totals->steps_within += within;
    totals->regions_within += within > 0;
}

static cw_status count_examples(cw_risk_model *risk_model, const labelled_edges *edges, counts *totals) {
    cw_grid_view *view = risk_model->views.at;
    for (size_t i = 0; i < (size_t)edges->count; i++) {
        const double *from = edges->from + i * edges->dimension;
        const double *to = edges->to + i * edges->dimension;
        if (risk_model->errors.cells.method == CW_CELLS_ANY) {
            int count, obstructed;
            cw_observe_states(risk_model->likelihoods, view, from, to, &count, &obstructed);
            add_cells(totals, edges->is_free[i], count, obstructed);
            continue;
        }
        CW_TRY(cw_view_edge(view, from, to));
        for (int r = 0; r < view->shells[CW_SHELLS - 1].count; r++) {
            cw_observe(view, &view->shells[CW_SHELLS - 1].at[r]);
            count_region(view, edges->is_free[i], totals);
        }
    }
    return CW_OK;
}

/* The regions overlap, so their evidence is counted more than once. The prior that fits best makes up for that. */
static cw_status fit_prior(cw_risk_model *risk_model, const labelled_edges *edges, double *prior) {
    double(*evidence)[CW_SHELLS];
    double best = -INFINITY;
    CW_ALLOCATE(&risk_model->arena, evidence, edges->count);
    for (size_t i = 0; i < (size_t)edges->count; i++) {
        CW_TRY(
            cw_view_edge(risk_model->views.at, edges->from + i * edges->dimension, edges->to + i * edges->dimension));
        for (int shell = 0; shell < CW_SHELLS; shell++)
            evidence[i][shell] = cw_shell_evidence(risk_model->likelihoods, risk_model->views.at, shell);
    }
    for (int power = MIN_PRIOR_POWER; power <= MAX_PRIOR_POWER; power++) {
        const double tried = 1 / (1 + ldexp(1, -power));
        double log_likelihood = 0;
        for (int i = 0; i < edges->count; i++) {
            const double risk = cw_risk_of_evidence(tried, evidence[i]);
            log_likelihood += log(LIKELIHOOD_FLOOR + (edges->is_free[i] ? 1 - risk : risk));
        }
        if (log_likelihood > best) {
            best = log_likelihood;
            *prior = tried;
        }
    }
    return CW_OK;
}

static cw_status fit(cw_risk_model *risk_model, const labelled_edges *edges, cw_cell_model *model, cw_error *error) {
    int blocked = 0;
    for (int i = 0; i < edges->count; i++)
        blocked += !edges->is_free[i];
    if (risk_model->views.count != 1 || blocked == 0 || blocked == edges->count)
        return CW_REFUSE(error, "a fit needs a cell error, a scene with one grid, and both free and blocked edges");
    counts totals = {0};
    CW_TRY(count_examples(risk_model, edges, &totals));
    cw_cell_model fitted = {.error = model->error,
                            .method = model->method,
                            .free_rate = occupied_rate(totals.along_free_edges),
                            .blocked_rate = occupied_rate(totals.in_obstacles),
                            .prior = (double)blocked / edges->count,
                            .run = (totals.steps_within + 2) / (totals.regions_within + 1)};
    cw_set_cell_model(risk_model->likelihoods, fitted, risk_model->views.at);
    if (model->method != CW_CELLS_ANY)
        CW_TRY(fit_prior(risk_model, edges, &fitted.prior));
    *model = fitted;
    return CW_OK;
}

cw_status cw_fit_cell_model(cw_workspace *workspace, const cw_scene *scene, const double *from, const double *to,
                            const bool *is_free, int count, cw_cell_model *model, cw_error *error) {
    if (!model || !is_free)
        return CW_REFUSE(error, "a fit needs a model and the edges' truth");
    cw_risk_model risk_model;
    cw_status status =
        cw_begin_risk_call(workspace, scene, from, to, count, NULL, &(cw_error_model){*model}, &risk_model, error);
    if (status == CW_OK)
        status = fit(&risk_model, &(labelled_edges){from, to, is_free, count, scene->space.dimension}, model, error);
    cw_close_risk_model(&risk_model);
    return cw_finish(status, error);
}
