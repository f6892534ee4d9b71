/* Fitting a cell model to examples: the rates and the run by counting, and then the prior by its likelihood. */
#include "sensing/risk.h"

typedef struct examples {
    const double *from, *to;
    const bool *is_free;
    int count, dimension;
} examples;

typedef struct counts {
    double cells[2], occupied[2]; /* In obstacles [0], and along free edges [1]. */
    double steps_within, regions_within;
} counts;

/* Along a blocked edge, only the steps that are more than half occupied are taken to lie in the obstacle. */
static void count_region(const cw_grid_view *view, bool is_free, counts *c) {
    int within = 0;
    for (const cw_observation *o = view->seen.at; o < view->seen.at + view->seen.count; o++) {
        if (!is_free && 2 * o->occupied <= o->cells)
            continue;
        c->cells[is_free] += o->cells;
        c->occupied[is_free] += o->occupied;
        within += !is_free;
    }
    c->steps_within += within;
    c->regions_within += within > 0;
}

static cw_status count_examples(cw_risk_model *a, const examples *e, counts *c) {
    cw_grid_view *view = a->views.at;
    for (size_t i = 0; i < (size_t)e->count; i++) {
        const double *from = e->from + i * e->dimension;
        const double *to = e->to + i * e->dimension;
        if (a->errors.cells.method == CW_CELLS_ANY) {
            int count, obstructed;
            cw_observe_states(a->likelihoods, view, from, to, &count, &obstructed);
            c->cells[e->is_free[i]] += count;
            c->occupied[e->is_free[i]] += obstructed;
            continue;
        }
        CW_TRY(cw_view_edge(view, from, to));
        for (int r = 0; r < view->shells[CW_SHELLS - 1].count; r++) {
            cw_observe(view, &view->shells[CW_SHELLS - 1].at[r]);
            count_region(view, e->is_free[i], c);
        }
    }
    return CW_OK;
}

/* The regions overlap, so their evidence is counted more than once. The prior that fits best makes up for that. */
static cw_status fit_prior(cw_risk_model *a, const examples *e, double *prior) {
    double(*evidence)[CW_SHELLS];
    double best = -INFINITY;
    CW_ALLOCATE(&a->arena, evidence, e->count);
    for (size_t i = 0; i < (size_t)e->count; i++) {
        CW_TRY(cw_view_edge(a->views.at, e->from + i * e->dimension, e->to + i * e->dimension));
        for (int shell = 0; shell < CW_SHELLS; shell++)
            evidence[i][shell] = cw_shell_evidence(a->likelihoods, a->views.at, shell);
    }
    for (int power = -24; power <= 4; power++) {
        const double tried = 1 / (1 + ldexp(1, -power));
        double log_likelihood = 0;
        for (int i = 0; i < e->count; i++) {
            const double risk = cw_risk_of_evidence(tried, evidence[i]);
            log_likelihood += log(1e-3 + (e->is_free[i] ? 1 - risk : risk));
        }
        if (log_likelihood > best) {
            best = log_likelihood;
            *prior = tried;
        }
    }
    return CW_OK;
}

static cw_status fit(cw_risk_model *a, const examples *e, cw_cell_model *model, cw_error *error) {
    int blocked = 0;
    for (int i = 0; i < e->count; i++)
        blocked += !e->is_free[i];
    if (a->views.count != 1 || blocked == 0 || blocked == e->count)
        return CW_REFUSE(error, "a fit needs a cell error, a scene with one grid, and both free and blocked edges");
    counts c = {0};
    CW_TRY(count_examples(a, e, &c));
    cw_cell_model fitted = {model->error,
                            model->method,
                            (c.occupied[1] + 1) / (c.cells[1] + 2),
                            (c.occupied[0] + 1) / (c.cells[0] + 2),
                            (double)blocked / e->count,
                            (c.steps_within + 2) / (c.regions_within + 1)};
    cw_set_cell_model(a->likelihoods, fitted, a->views.at);
    if (model->method != CW_CELLS_ANY)
        CW_TRY(fit_prior(a, e, &fitted.prior));
    *model = fitted;
    return CW_OK;
}

cw_status cw_fit_cell_model(cw_workspace *workspace, const cw_scene *scene, const double *from, const double *to,
                            const bool *is_free, int count, cw_cell_model *model, cw_error *error) {
    if (!model || !is_free)
        return CW_REFUSE(error, "a fit needs a model and the edges' truth");
    cw_risk_model a;
    cw_status status =
        cw_begin_risk_call(workspace, scene, from, to, count, NULL, &(cw_error_model){*model}, &a, error);
    if (status == CW_OK)
        status = fit(&a, &(examples){from, to, is_free, count, scene->space.dimension}, model, error);
    cw_close_risk_model(&a);
    return cw_finish(status, error);
}
