/* The expected variance of locally weighted regression once a candidate sample is added (Cohn, Ghahramani and Jordan,
 * 1996), with one candidate in each lane. docs/model.md derives these formulas, in which no weight can underflow. A
 * lane is one element of a SIMD vector. A fit is the regression at one reference point. With w a sample's share of the
 * weight and x its offset from the weighted mean, the fit's `concentration` is the sum of w^2, its `skew` that of
 * w^2 x, and its `spread` that of w^2 x.x. A name that ends in 2 is a squared length. A fit's mean is kept twice:
 * `centre` is its position, and `mean` is its offset from the reference point. */
#ifndef CW_KERNELS_VARIANCE_H
#define CW_KERNELS_VARIANCE_H

#include "lanes.h"
#include "tables.h"

/* The reference points that are processed together. They are the states over which the variance is averaged. */
#define REFERENCES_AT_ONCE (LANES == 1 ? 1 : 16)

#define MAX_LOG_ODDS 30 /* Keeps the exponential within the range in which it is accurate. */

/* The relative error is within 3e-6 for arguments from -30 to 30, about the same as the argument's own rounding
 * causes. */
INLINE lanes lanes_exp(lanes x) {
    const lanes whole = lanes_round(x * 1.44269504F);
    const lanes r = x - whole * 0.693147181F;
    const lanes r2 = r * r;
    const lanes series = (1.0F + r) + r2 * ((0.5F + r * 0.166666667F) +
                                            r2 * ((4.16666667e-2F + r * 8.33333333e-3F) + r2 * 1.38888889e-3F));
    return series * lanes_power_of_two(whole);
}

/* Dot products of e, the candidate's offset from a fit's mean: with itself, the mean, the covariance and the skew. */
typedef struct products {
    lanes e2, mean, covariance, skew;
} products;

/* Returns how the variance at one reference point is expected to change if the candidate is added. */
INLINE lanes variance_change(CW_GLOBAL const cw_fit_row *fit, float smoothing, products e, lanes value, lanes noise) {
    const lanes distance2 = e.e2 + 2.0F * e.mean + fit->mean2;
    const lanes odds = lanes_exp(
        lanes_max(lanes_min(fit->log_weight + smoothing * distance2, splat(MAX_LOG_ODDS)), splat(-MAX_LOG_ODDS)));
    const lanes f = 1.0F / (1.0F + odds);
    const lanes g = odds * f; /* f is the candidate's share of the weight, and g is the old data's. */
    /* A reference point with no data nearby has the greatest variance, 1, of which the candidate removes its share. */
    if (!fit->is_known)
        return -f;
    const lanes dy = value - fit->mean_y;
    const lanes scatter = f * (noise + dy * dy);
    const lanes fe2 = f * e.e2;
    /* Each of the next three lacks a factor of g. */
    const lanes per_variance_x = 1.0F / (fit->variance_x + fe2);
    const lanes covariance2 = fit->covariance2 + 2.0F * f * dy * e.covariance + scatter * fe2;
    const lanes conditional = lanes_positive(fit->variance_y + scatter - covariance2 * per_variance_x);
    const lanes mean2 = fit->mean2 + f * (2.0F * e.mean + fe2);
    const lanes spread = fit->spread + f * (fe2 * (fit->concentration + 1.0F) - 2.0F * e.skew);
    const lanes leverage = g * g * fit->concentration + f * f + mean2 * spread * per_variance_x * per_variance_x;
    return lanes_min(g * conditional * leverage, splat(1)) - fit->variance;
}

/* candidates: [dimension + 2][pitch]: the coordinates, then the predicted value and its conditional variance.
 * axes: [references][dimension]. Returns each candidate's change to the sum of the references' variances. */
INLINE lanes score_candidates(cw_scoring scoring, CW_GLOBAL const cw_fit_row *fits, CW_GLOBAL const cw_fit_axis *axes,
                              CW_GLOBAL const float *candidates) {
    const size_t pitch = (size_t)scoring.pitch;
    const lanes value = lanes_load(candidates + scoring.dimension * pitch);
    const lanes noise = lanes_load(candidates + (scoring.dimension + 1) * pitch);
    lanes sum = splat(0);
    /* The products of a few references are computed first, so that the CPU can overlap the long chains of arithmetic
     * that follow. */
    for (int first = 0; first < scoring.references; first += REFERENCES_AT_ONCE) {
        const int count =
            scoring.references - first < REFERENCES_AT_ONCE ? scoring.references - first : REFERENCES_AT_ONCE;
        products all[REFERENCES_AT_ONCE];
        for (int r = 0; r < count; r++) {
            products p = {splat(0), splat(0), splat(0), splat(0)};
            for (int i = 0; i < scoring.dimension; i++, axes++) {
                lanes e = lanes_load(candidates + i * pitch) - axes->centre;
                /* The axes that wrap around come first, and have a period of 1. */
                if (i < scoring.wrapping)
                    e -= lanes_round(e + axes->mean);
                p.e2 += e * e;
                p.mean += e * axes->mean;
                p.covariance += e * axes->covariance;
                p.skew += e * axes->skew;
            }
            all[r] = p;
        }
        for (int r = 0; r < count; r++)
            sum += variance_change(&fits[first + r], scoring.smoothing, all[r], value, noise);
    }
    return sum;
}

#endif
