#include "learn/fit.h"

#include "base/spatial.h"

/* Less weight than this is "far from all data"; its square still fits in a double. */
#define LEAST_WEIGHT 1e-30

/* Less spread than this is one sample in effect, through which no slope can be fitted. */
#define LEAST_VARIANCE_X 1e-10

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

void cw_fit_mean(const cw_fit *fit, double *offset) {
    for (int i = 0; i < fit->dimension; i++)
        offset[i] = fit->w >= LEAST_WEIGHT ? fit->axes[i].wx / fit->w : 0;
}

/* As in cw_fit_row and cw_fit_axis. */
typedef struct moments {
    double mean[CW_MAX_JOINTS], covariance[CW_MAX_JOINTS];
    double mean2, variance_x, covariance2, mean_y, variance_y, concentration, spread;
} moments;

static void find_moments(const cw_fit *fit, moments *m) {
    const double per_w = 1 / fit->w;
    m->mean_y = fit->wy * per_w;
    m->variance_y = cw_max(fit->wyy * per_w - m->mean_y * m->mean_y, 0);
    m->mean2 = m->variance_x = m->covariance2 = 0;
    double mean_by_wwx = 0;
    for (int i = 0; i < fit->dimension; i++) {
        const double mean = m->mean[i] = fit->axes[i].wx * per_w;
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
    if (m->variance_x < LEAST_VARIANCE_X)
        return (cw_prediction){true, m->mean_y, 1, m->variance_y};
    double value = m->mean_y;
    double conditional = m->variance_y;
    double off_mean2 = 0;
    for (int i = 0; i < fit->dimension; i++) {
        const double off_mean = (offset ? offset[i] : 0) - m->mean[i];
        const double variance = per_axis ? fit->axes[i].wxx / fit->w - m->mean[i] * m->mean[i] : m->variance_x;
        const double slope = variance < LEAST_VARIANCE_X ? 0 : m->covariance[i] / variance;
        value += slope * off_mean;
        conditional -= slope * m->covariance[i];
        off_mean2 += off_mean * off_mean;
    }
    conditional = cw_max(conditional, 0);
    const double leverage = m->concentration + off_mean2 * m->spread / (m->variance_x * m->variance_x);
    return (cw_prediction){true, value, cw_min(conditional * leverage, 1), conditional};
}

cw_prediction cw_fit_predict(const cw_fit *fit, const double *offset, bool per_axis) {
    if (!(fit->w >= LEAST_WEIGHT))
        return (cw_prediction){false, 0, 1, 1};
    moments m;
    find_moments(fit, &m);
    return predict(fit, &m, offset, per_axis);
}

void cw_fit_tabulate(const cw_fit *fit, const double *point, const int *order, cw_fit_row *row, cw_fit_axis *axes) {
    moments m;
    if (fit->w >= LEAST_WEIGHT)
        find_moments(fit, &m);
    if (fit->w < LEAST_WEIGHT || m.variance_x < LEAST_VARIANCE_X) {
        *row = (cw_fit_row){.variance = 1};
        for (int i = 0; i < fit->dimension; i++)
            axes[i] = (cw_fit_axis){.centre = (float)point[order[i]]};
        return;
    }
    *row = (cw_fit_row){true,
                        (float)log(fit->w),
                        (float)m.mean2,
                        (float)m.variance_x,
                        (float)m.covariance2,
                        (float)m.mean_y,
                        (float)m.variance_y,
                        (float)m.concentration,
                        (float)m.spread,
                        (float)predict(fit, &m, NULL, false).variance};
    for (int i = 0; i < fit->dimension; i++) {
        const int axis = order[i];
        const double skew = (fit->axes[axis].wwx - m.mean[axis] * fit->ww) / (fit->w * fit->w);
        axes[i] = (cw_fit_axis){(float)(point[axis] + m.mean[axis]), (float)m.mean[axis], (float)m.covariance[axis],
                                (float)skew};
    }
}
