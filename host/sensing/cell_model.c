#include "sensing/cell_model.h"
#include "validity/validity.h"

/* Ratios of likelihoods are multiplied, not added as logarithms, and stop here before they can overflow. */
#define SURE 1e100

/* The chance of a collision, given that the shells up to each one meet an obstacle, grows by these. */
static const double shell_shares[CW_SHELLS] = {0.04, 0.36, 0.6};

/* How many cells lie under the robot, by random points about each moving body. */
static double cells_under_robot(const cw_grid_view *view) {
    enum { DRAWS = 512 };
    const cw_arm *arm = view->arm;
    const bool is_flat = view->shape->bvh->has_columns;
    cw_random random = {1};
    double count = 0;
    for (int body = 1; body < arm->bodies.count; body++) {
        const cw_body_row *row = &arm->body_rows.at[body];
        for (int draw = 0; draw < DRAWS; draw++) {
            cw_vec3 point = cw_vec_of(row->centre);
            for (int k = 0; k < 3; k++)
                point.at[k] += cw_random_between(&random, -row->radius, row->radius);
            bool is_in = false;
            for (int b = arm->bodies.at[body].first_sphere; b < arm->bodies.at[body].end_sphere; b++) {
                const cw_vec3 off = cw_sub(point, cw_vec_of(arm->spheres.at[b].centre));
                is_in |= cw_norm(cw_vec(off.x, off.y, is_flat ? 0 : off.z)) < arm->spheres.at[b].outer;
            }
            count += is_in * pow(2 * row->radius / view->shape->bvh->cell_m, is_flat ? 2 : 3) / DRAWS;
        }
    }
    return cw_max(count, 1);
}

void cw_set_cell_model(cw_cell_likelihoods *likelihoods, cw_cell_model m, const cw_grid_view *view) {
    const bool is_any = m.method == CW_CELLS_ANY;
    if (m.free_rate == 0)
        m.free_rate = is_any ? 1 - pow(1 - m.error, cells_under_robot(view)) : m.error;
    if (m.blocked_rate == 0)
        m.blocked_rate = is_any ? m.free_rate + (1 - m.free_rate) / 3 : 1 - m.error;
    if (m.prior == 0)
        m.prior = is_any ? 0.5 : 0.05;
    if (m.run == 0)
        m.run = 2;
    m.free_rate = cw_clamp(m.free_rate, 1e-6, 1 - 1e-6);
    m.blocked_rate = cw_clamp(m.blocked_rate, 1e-6, 1 - 1e-6);
    likelihoods->model = m;
    for (int half = 0; half < 2; half++) {
        const double rate = half ? (m.free_rate + m.blocked_rate) / 2 : m.blocked_rate;
        likelihoods->occupied[half][0] = likelihoods->free[half][0] = 1;
        for (int n = 1; n < 256; n++) {
            likelihoods->occupied[half][n] =
                cw_min(likelihoods->occupied[half][n - 1] * rate / m.free_rate, SURE * SURE);
            likelihoods->free[half][n] =
                cw_clamp(likelihoods->free[half][n - 1] * (1 - rate) / (1 - m.free_rate), 1 / SURE, SURE);
        }
    }
}

/* Of two binomials, whose coefficients cancel. */
static double likelihood_ratio(const cw_cell_likelihoods *j, cw_observation o) {
    const int k = o.occupied;
    const int rest = o.cells - o.occupied;
    return cw_min(0.5 * (j->occupied[0][k] * j->free[0][rest] + j->occupied[1][k] * j->free[1][rest]), SURE);
}

/* Each step of a blocked edge is in the obstacle by the same chance, whatever the steps before it were. */
static double naive_bayes(const cw_cell_likelihoods *j, const cw_observation *seen, int count) {
    const double share = cw_min(j->model.run / count, 0.5);
    double ratio = 1;
    for (int i = 0; i < count; i++)
        ratio = cw_min(ratio * (1 - share + share * likelihood_ratio(j, seen[i])), SURE);
    return ratio;
}

/* The likeliest sequence that enters an obstacle, at any step and for `run` steps on average, over that which does not.
 */
static double viterbi(const cw_cell_likelihoods *j, const cw_observation *seen, int count) {
    const double enter = 1.0 / count;
    const double leave = 1 / j->model.run;
    double within = 0;
    double past = 0;
    for (int i = 0; i < count; i++) {
        past = cw_max(past, within * leave);
        within = cw_min(cw_max(enter, within * (1 - leave)) * likelihood_ratio(j, seen[i]), SURE);
    }
    return cw_max(within, past);
}

/* A blocked edge is blocked at some region, and any is as likely as another. */
double cw_shell_evidence(const cw_cell_likelihoods *likelihoods, cw_grid_view *view, int shell) {
    const int count = view->shells[shell].count;
    double sum = 0;
    for (int r = 0; r < count && sum < 1e8 * count; r++) {
        cw_observe(view, &view->shells[shell].at[r]);
        int cells = 0;
        for (int i = 0; i < view->seen.count; i++)
            cells += view->seen.at[i].cells;
        if (cells > 0)
            sum += (likelihoods->model.method == CW_CELLS_HMM ? viterbi : naive_bayes)(likelihoods, view->seen.at,
                                                                                       view->seen.count);
    }
    return sum / cw_max(count, 1);
}

static double posterior(double prior, double evidence) { return prior * evidence / (prior * evidence + 1 - prior); }

double cw_risk_of_evidence(double prior, const double *evidence) {
    double risk = 0;
    double so_far = 1;
    for (int shell = 0; shell < CW_SHELLS; shell++) {
        so_far *= posterior(prior, evidence[shell]);
        risk += so_far * shell_shares[shell];
    }
    return risk;
}

void cw_observe_states(const cw_cell_likelihoods *likelihoods, const cw_grid_view *view, const double *from,
                       const double *to, int *count, int *obstructed) {
    cw_motion motion;
    cw_motion_between(view->arm, from, to, &motion);
    *count = 1 + (int)cw_min(ceil(cw_most_travel(view->arm, &motion) / view->shape->bvh->cell_m), 4096);
    *obstructed = 0;
    for (int i = 0; i < *count; i++) {
        double q[CW_MAX_JOINTS];
        cw_interpolate(likelihoods->given.space, from, to, i / cw_max(*count - 1, 1), q);
        *obstructed += !cw_state_free(&likelihoods->given, q);
    }
}

cw_status cw_cell_risk(const cw_cell_likelihoods *likelihoods, cw_grid_view *view, const double *from, const double *to,
                       double *risk) {
    const cw_cell_model *m = &likelihoods->model;
    if (m->method == CW_CELLS_ANY) {
        int count, obstructed;
        cw_observe_states(likelihoods, view, from, to, &count, &obstructed);
        const double log_ratio = obstructed * log(m->blocked_rate / m->free_rate) +
                                 (count - obstructed) * log((1 - m->blocked_rate) / (1 - m->free_rate));
        *risk = posterior(m->prior, exp(cw_min(log_ratio, 200)));
        return CW_OK;
    }
    CW_TRY(cw_view_edge(view, from, to));
    double evidence[CW_SHELLS] = {0}; /* An obstacle cannot reach a shell but through those outside it. */
    for (int shell = 0; shell < CW_SHELLS && (shell == 0 || posterior(m->prior, evidence[shell - 1]) > 0.05); shell++)
        evidence[shell] = cw_shell_evidence(likelihoods, view, shell);
    *risk = cw_risk_of_evidence(m->prior, evidence);
    return CW_OK;
}
