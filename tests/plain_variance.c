/* A direct implementation of locally weighted regression and its expected variance, to test the model against. */
#include "plain_variance.h"

#include <math.h>
#include <stddef.h>

/* Sets `offset` to x - at, allowing for axes that wrap, and returns the sample's Gaussian weight. */
static inline double offset_and_weight(const plain_data *data, const double *at, const double *x, double *offset) {
    double length2 = 0;
    for (int i = 0; i < data->dimension; i++) {
        offset[i] = x[i] - at[i];
        if (data->wraps[i])
            offset[i] += offset[i] > 0.5 ? -1 : offset[i] < -0.5 ? 1 : 0;
        length2 += offset[i] * offset[i];
    }
    return exp(-data->k * length2);
}

plain_fit plain_regression(const plain_data *data, const double *at) {
    plain_fit f = {0};
    double x[PLAIN_AXES];
    double spread = 0;
    double covariance2 = 0;
    double mean2 = 0;
    for (int n = 0; n < data->count; n++) {
        const double w = offset_and_weight(data, at, data->x + (size_t)n * data->dimension, x);
        f.w += w;
        f.w2 += w * w;
        f.mean_y += w * data->y[n];
        for (int i = 0; i < data->dimension; i++) {
            f.mean_x[i] += w * x[i];
            f.w2_x[i] += w * w * x[i];
            f.w2_xx += w * w * x[i] * x[i];
        }
    }
    f.mean_y /= f.w;
    for (int i = 0; i < data->dimension; i++) {
        f.mean_x[i] /= f.w;
        f.at[i] = at[i];
    }
    for (int n = 0; n < data->count; n++) {
        const double w = offset_and_weight(data, at, data->x + (size_t)n * data->dimension, x);
        const double dy = data->y[n] - f.mean_y;
        f.variance_y += w * dy * dy / f.w;
        for (int i = 0; i < data->dimension; i++) {
            const double dx = x[i] - f.mean_x[i];
            f.variance_x += w * dx * dx / f.w;
            f.covariance[i] += w * dx * dy / f.w;
            spread += w * w * dx * dx;
        }
    }
    f.value = f.mean_y;
    for (int i = 0; i < data->dimension; i++) {
        f.value -= f.covariance[i] / f.variance_x * f.mean_x[i];
        covariance2 += f.covariance[i] * f.covariance[i];
        mean2 += f.mean_x[i] * f.mean_x[i];
    }
    f.conditional = f.variance_y - covariance2 / f.variance_x;
    f.variance = f.conditional / (f.w * f.w) * (f.w2 + mean2 / f.variance_x * spread / f.variance_x);
    return f;
}

double plain_expected_variance(const plain_data *data, const plain_fit *fit, const double *candidate, double value,
                               double noise) {
    double x[PLAIN_AXES];
    const double w = offset_and_weight(data, fit->at, candidate, x);
    const double per_total = 1 / (fit->w + w);
    const double old = fit->w * per_total;
    const double share = w * per_total;
    const double dy = value - fit->mean_y;
    double dx2 = 0;
    double covariance2 = 0;
    double mean2 = 0;
    double mean_by_w2_x = 0;
    for (int i = 0; i < data->dimension; i++) {
        const double dx = x[i] - fit->mean_x[i];
        const double mean = fit->mean_x[i] + share * dx;
        const double covariance = old * (fit->covariance[i] + share * dx * dy);
        dx2 += dx * dx;
        covariance2 += covariance * covariance;
        mean2 += mean * mean;

        mean_by_w2_x += mean * fit->w2_x[i];
    }
    const double per_variance_x = 1 / (old * (fit->variance_x + share * dx2));
    const double variance_y = old * (fit->variance_y + share * (noise + dy * dy));
    const double conditional = variance_y - (covariance2 + old * old * share * share * noise * dx2) * per_variance_x;
    const double spread = fit->w2_xx - 2 * mean_by_w2_x + mean2 * fit->w2 + w * w * old * old * dx2;
    return conditional * per_total * per_total * (fit->w2 + w * w + mean2 * spread * per_variance_x * per_variance_x);
}
