/* Turns the running sums of a locally weighted regression into moments, and the moments into a prediction with its
 * variance. A sum's name spells the product that it adds up: w is a sample's weight, x its offset from the point of the
 * fit, and y its label (1 for free, -1 for blocked). */
#include "learn/fit.h"

#include "base/spatial.h"

void cw_fit_add(cw_fit *fit, const double *offset, double label, double weight) {
    double length2 = 0;
    for (int i = 0; i < fit->dimension; i++) {
        const double wx = weight * offset[i];
        cw_axis_sums *axis = &fit->axes[i];
        axis->wx += wx;
        axis->wxx += wx * offset[i];
        axis->wxy += wx * label;
        axis->wwx += wx * weight;
        length2 += offset[i] * offset[i];
    }
    fit->w += weight;
    fit->wy += weight * label;
    fit->wyy += weight * label * label;
    fit->ww += weight * weight;
    fit->wwxx += weight * weight * length2;
}

/* The weighted moments of the offsets x and the labels y. */
typedef struct moments {
    double mean[CW_MAX_JOINTS];       /* The mean of x. */
    double covariance[CW_MAX_JOINTS]; /* The covariance of x with y. */
    double mean2, covariance2;        /* The squared lengths of those two vectors. */
    double variance_x;                /* Summed over the axes. */
    double mean_y, variance_y;
    double concentration; /* sum(w^2) / sum(w)^2 */
    double spread;        /* sum(w^2 |x - mean|^2) / sum(w)^2 */
} moments;

static void find_moments(const cw_fit *fit, moments *m) {
    const double per_w = 1 / fit->w;
    m->mean_y = fit->wy * per_w;
    m->variance_y = cw_max(fit->wyy * per_w - m->mean_y * m->mean_y, 0);
    m->mean2 = 0;
    m->variance_x = fit->ridge;
    m->covariance2 = 0;
    double mean_by_wwx = 0;
    for (int i = 0; i < fit->dimension; i++) {
        const double mean = fit->axes[i].wx * per_w;
        m->mean[i] = mean;
        m->covariance[i] = fit->axes[i].wxy * per_w - mean * m->mean_y;
        m->mean2 += mean * mean;
        m->variance_x += fit->axes[i].wxx * per_w - mean * mean;
        m->covariance2 += m->covariance[i] * m->covariance[i];
        mean_by_wwx += mean * fit->axes[i].wwx;
    }
    m->concentration = fit->ww * per_w * per_w;
    m->spread = cw_max(fit->wwxx - 2 * mean_by_wwx + m->mean2 * fit->ww, 0) * per_w * per_w;
}

static cw_prediction predict(const cw_fit *fit, const moments *m, const double *offset, bool per_axis) {
    if (m->variance_x < CW_MIN_VARIANCE_X)
        return (cw_prediction){
            .is_known = true, .value = m->mean_y, .variance = 1, .conditional_variance = m->variance_y};
    double value = m->mean_y;
    double conditional = m->variance_y;
    double off_mean2 = 0;
    for (int i = 0; i < fit->dimension; i++) {
        const double off_mean = (offset ? offset[i] : 0) - m->mean[i];
        const double variance =
            per_axis ? fit->axes[i].wxx / fit->w - m->mean[i] * m->mean[i] + fit->ridge : m->variance_x;
        const double slope = variance < CW_MIN_VARIANCE_X ? 0 : m->covariance[i] / variance;
        value += slope * off_mean;
        conditional -= slope * m->covariance[i];
        off_mean2 += off_mean * off_mean;
    }
    conditional = cw_max(conditional, 0);
    const double leverage = m->concentration + off_mean2 * m->spread / (m->variance_x * m->variance_x);
    return (cw_prediction){.is_known = true,
                           .value = value,
                           .variance = cw_min(conditional * leverage, 1),
                           .conditional_variance = conditional};
}

cw_prediction cw_fit_predict(const cw_fit *fit, const double *offset, bool per_axis) {
    if (!(fit->w >= CW_MIN_WEIGHT))
        return (cw_prediction){.is_known = false, .value = 0, .variance = 1, .conditional_variance = 1};
    moments m;
    find_moments(fit, &m);
    return predict(fit, &m, offset, per_axis);
}

/* Writes the fit about `point` in floats, for the kernels. Entry i of `axes` is for the fit's axis order[i]. */
void cw_fit_tabulate(const cw_fit *fit, const double *point, const int *order, cw_fit_row *row, cw_fit_axis *axes) {
    moments m;
    if (fit->w >= CW_MIN_WEIGHT)
        find_moments(fit, &m);
    if (fit->w < CW_MIN_WEIGHT || m.variance_x < CW_MIN_VARIANCE_X) {
        *row = (cw_fit_row){.variance = 1};
        for (int i = 0; i < fit->dimension; i++)
            axes[i] = (cw_fit_axis){.centre = (float)point[order[i]]};
        return;
    }
    *row = (cw_fit_row){.is_known = true,
                        .log_weight = (float)log(fit->w),
                        .mean2 = (float)m.mean2,
                        .variance_x = (float)m.variance_x,
                        .covariance2 = (float)m.covariance2,
                        .mean_y = (float)m.mean_y,
                        .variance_y = (float)m.variance_y,
                        .concentration = (float)m.concentration,
                        .spread = (float)m.spread,
                        .variance = (float)predict(fit, &m, NULL, false).variance};
    for (int i = 0; i < fit->dimension; i++) {
        const int axis = order[i];
        const double skew = (fit->axes[axis].wwx - m.mean[axis] * fit->ww) / (fit->w * fit->w);
        axes[i] = (cw_fit_axis){(float)(point[axis] + m.mean[axis]), (float)m.mean[axis], (float)m.covariance[axis],
                                (float)skew};
    }
}
