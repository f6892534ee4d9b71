/* Turns observations of a noisy grid into a probability of collision (Burns and Brock, 2006, section 4.1). A region is
 * a small cube of cells that moves with the robot, and a shell is one layer of regions around it. Naive Bayes or a
 * hidden Markov model combines each region's observations. CW_CELLS_ANY instead uses the paper's observation: whether
 * any cell under the robot is occupied. A view is one noisy grid, prepared for the robot to observe. */
#include "sensing/cell_model.h"
#include "validity/validity.h"

/* Likelihood ratios are multiplied, which is faster than adding logarithms, so they are capped before they overflow. */
#define MAX_RATIO 1e100
#define MAX_LOG_RATIO 200

/* Once a shell's mean likelihood ratio is this high, its other regions cannot change the answer and are skipped. */
#define DECISIVE_RATIO 1e8

/* Inner shells are skipped if the one outside them is less likely than this to meet an obstacle. A higher value is
 * faster, and drops more small risks. */
#define MIN_SHELL_POSTERIOR 0.05

/* Rates stay this far from 0 and 1, so that no single cell is proof. */
#define MIN_RATE 1e-6

/* The defaults for a model that was not fitted. A higher prior is more cautious. The run is the mean number of
 * consecutive steps in an obstacle. */
#define DEFAULT_PRIOR 0.05
#define DEFAULT_PRIOR_ANY 0.5
enum { DEFAULT_RUN = 2 };

/* For CW_CELLS_ANY, one in this many states of a blocked edge is taken to be in the obstacle. */
enum { STATES_PER_BLOCKED_STATE = 3 };

/* The most states that CW_CELLS_ANY checks along one edge, which bounds the time spent on a very long edge. */
enum { MAX_STATES = 4096 };

/* Naive Bayes takes at most this share of the steps to lie in the obstacle, however short the edge is. */
#define MAX_BLOCKED_SHARE 0.5

/* The probability of collision that each shell adds if it, and every shell outside it, meets an obstacle. The outermost
 * shell is first. */
static const double shell_shares[CW_SHELLS] = {0.04, 0.36, 0.6};

/* Estimates how many cells the robot covers, by Monte Carlo sampling around each moving body. */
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
            if (is_in)
                count += pow(2 * row->radius / view->shape->bvh->cell_m, is_flat ? 2 : 3) / DRAWS;
        }
    }
    return cw_max(count, 1);
}

void cw_set_cell_model(cw_cell_likelihoods *likelihoods, cw_cell_model model, const cw_grid_view *view) {
    const bool is_any = model.method == CW_CELLS_ANY;
    if (model.free_rate == 0)
        model.free_rate = is_any ? 1 - pow(1 - model.error, cells_under_robot(view)) : model.error;
    if (model.blocked_rate == 0)
        model.blocked_rate =
            is_any ? model.free_rate + (1 - model.free_rate) / STATES_PER_BLOCKED_STATE : 1 - model.error;
    if (model.prior == 0)
        model.prior = is_any ? DEFAULT_PRIOR_ANY : DEFAULT_PRIOR;
    if (model.run == 0)
        model.run = DEFAULT_RUN;
    model.free_rate = cw_clamp(model.free_rate, MIN_RATE, 1 - MIN_RATE);
    model.blocked_rate = cw_clamp(model.blocked_rate, MIN_RATE, 1 - MIN_RATE);
    likelihoods->model = model;
    for (int overlap = 0; overlap < CW_OVERLAPS; overlap++) {
        const double rate = overlap == CW_HALF_INSIDE ? (model.free_rate + model.blocked_rate) / 2 : model.blocked_rate;
        likelihoods->occupied[overlap][0] = 1;
        likelihoods->free[overlap][0] = 1;
        for (int n = 1; n < CW_CELL_COUNTS; n++) {
            likelihoods->occupied[overlap][n] =
                cw_min(likelihoods->occupied[overlap][n - 1] * rate / model.free_rate, MAX_RATIO * MAX_RATIO);
            likelihoods->free[overlap][n] = cw_clamp(
                likelihoods->free[overlap][n - 1] * (1 - rate) / (1 - model.free_rate), 1 / MAX_RATIO, MAX_RATIO);
        }
    }
}

/* The likelihood ratio of one observation. Both likelihoods are binomial, so their coefficients cancel. */
static double likelihood_ratio(const cw_cell_likelihoods *likelihoods, cw_observation observation) {
    const int k = observation.occupied;
    const int rest = observation.cells - observation.occupied;
    return cw_min(0.5 * (likelihoods->occupied[CW_WHOLLY_INSIDE][k] * likelihoods->free[CW_WHOLLY_INSIDE][rest] +
                         likelihoods->occupied[CW_HALF_INSIDE][k] * likelihoods->free[CW_HALF_INSIDE][rest]),
                  MAX_RATIO);
}

/* Treats the steps as independent: each step of a blocked edge is in the obstacle with the same probability. */
static double naive_bayes(const cw_cell_likelihoods *likelihoods, const cw_observation *seen, int count) {
    const double share = cw_min(likelihoods->model.run / count, MAX_BLOCKED_SHARE);
    double ratio = 1;
    for (int i = 0; i < count; i++)
        ratio = cw_min(ratio * (1 - share + share * likelihood_ratio(likelihoods, seen[i])), MAX_RATIO);
    return ratio;
}

/* The hidden Markov model. Returns the likelihood of the best sequence of states that enters an obstacle, relative
 * to the sequence that stays free. It may enter at any step, and stays for `run` steps on average. */
static double viterbi(const cw_cell_likelihoods *likelihoods, const cw_observation *seen, int count) {
    const double enter = 1.0 / count;
    const double leave = 1 / likelihoods->model.run;
    double within = 0;
    double past = 0;
    for (int i = 0; i < count; i++) {
        past = cw_max(past, within * leave);
        within = cw_min(cw_max(enter, within * (1 - leave)) * likelihood_ratio(likelihoods, seen[i]), MAX_RATIO);
    }
    return cw_max(within, past);
}

/* The result is the mean over the regions, because each is equally likely to be the one that meets the obstacle. */
double cw_shell_evidence(const cw_cell_likelihoods *likelihoods, cw_grid_view *view, int shell) {
    const int count = view->shells[shell].count;
    double sum = 0;
    for (int r = 0; r < count; r++) {
        if (sum >= DECISIVE_RATIO * count)
            break;
        cw_observe(view, &view->shells[shell].at[r]);
        int cells = 0;
        for (int i = 0; i < view->seen.count; i++)
            cells += view->seen.at[i].cells;
        if (cells == 0)
            continue;
        if (likelihoods->model.method == CW_CELLS_HMM)
            sum += viterbi(likelihoods, view->seen.at, view->seen.count);
        else
            sum += naive_bayes(likelihoods, view->seen.at, view->seen.count);
    }
    return sum / cw_max(count, 1);
}

static double posterior(double prior, double evidence) { return prior * evidence / (prior * evidence + 1 - prior); }

double cw_risk_of_evidence(double prior, const double *evidence) {
    double risk = 0;
    double all_shells_meet = 1;
    for (int shell = 0; shell < CW_SHELLS; shell++) {
        all_shells_meet *= posterior(prior, evidence[shell]);
        risk += all_shells_meet * shell_shares[shell];
    }
    return risk;
}

void cw_observe_states(const cw_cell_likelihoods *likelihoods, const cw_grid_view *view, const double *from,
                       const double *to, int *count, int *obstructed) {
    cw_motion motion;
    cw_motion_between(view->arm, from, to, &motion);
    *count = 1 + (int)cw_min(ceil(cw_most_travel(view->arm, &motion) / view->shape->bvh->cell_m), MAX_STATES);
    *obstructed = 0;
    for (int i = 0; i < *count; i++) {
        double q[CW_MAX_JOINTS];
        cw_interpolate(likelihoods->given.space, from, to, i / cw_max(*count - 1, 1), q);
        *obstructed += !cw_state_free(&likelihoods->given, q);
    }
}

cw_status cw_cell_risk(const cw_cell_likelihoods *likelihoods, cw_grid_view *view, const double *from, const double *to,
                       double *risk) {
    const cw_cell_model *model = &likelihoods->model;
    if (model->method == CW_CELLS_ANY) {
        int count, obstructed;
        cw_observe_states(likelihoods, view, from, to, &count, &obstructed);
        const double log_ratio = obstructed * log(model->blocked_rate / model->free_rate) +
                                 (count - obstructed) * log((1 - model->blocked_rate) / (1 - model->free_rate));
        *risk = posterior(model->prior, exp(cw_min(log_ratio, MAX_LOG_RATIO)));
        return CW_OK;
    }
    CW_TRY(cw_view_edge(view, from, to));
    double evidence[CW_SHELLS] = {0};
    for (int shell = 0; shell < CW_SHELLS; shell++) {
        evidence[shell] = cw_shell_evidence(likelihoods, view, shell);
        if (!(posterior(model->prior, evidence[shell]) > MIN_SHELL_POSTERIOR))
            break; /* An obstacle can reach the inner shells only through this one. */
    }
    *risk = cw_risk_of_evidence(model->prior, evidence);
    return CW_OK;
}
