/* Predicts whether a point is free by locally weighted regression on its nearest samples (docs/model.md). One call
 * takes one point, with an axis in each lane. Its list of neighbours lies in global memory, and the sums are taken a
 * vector of axes at a time, so no private array grows with the robot. A lane is one element of a SIMD vector. A name
 * that ends in 2 is a square. `job.width` is a point's dimension, padded to whole vectors. A sample at distance d has
 * the weight exp(-job.smoothing d^2), or 1 / d^4 if the smoothing is 0. */
#ifndef CW_KERNELS_REGRESSION_H
#define CW_KERNELS_REGRESSION_H

#include "regression_tables.h"
#include "variance.h"

#define MAX_WEIGHT_EXPONENT 80 /* Beyond this a weight is too small for a float. */

/* A smaller weight, relative to the nearest sample's, is dropped. Its products would be denormal, which is slow on a
 * CPU. */
#define NEGLIGIBLE_WEIGHT 1e-12F

INLINE float lanes_sum(lanes a) {
    float values[LANES];
    lanes_store(values, a);
    for (int rest = LANES / 2; rest > 0; rest /= 2)
        for (int i = 0; i < rest; i++)
            values[i] += values[i + rest];
    return values[0];
}

INLINE float scalar_max(float a, float b) { return a > b ? a : b; }

/* Returns exp(-exponent), for an exponent that is not negative. */
INLINE float decay(float exponent) { return first_lane(lanes_exp(splat(scalar_max(-exponent, -MAX_WEIGHT_EXPONENT)))); }

/* Returns the sample's offset from the point, along the axes from `axis` on. */
INLINE lanes sample_offset(cw_regression job, cw_sample_tables tables, CW_GLOBAL const float *point, int sample,
                           int axis) {
    const lanes offset = lanes_load(tables.points + (size_t)sample * job.width + axis) - lanes_load(point + axis);
    return offset - lanes_load(tables.wraps + axis) * lanes_round(offset);
}

/* Fills near, [count], by brute force, from the samples whose label is not `skipped`. Ties go to the lowest index. The
 * list is sorted unless it holds every sample. */
INLINE void scan_samples(cw_regression job, cw_sample_tables tables, CW_GLOBAL const float *point, float skipped,
                         int count, CW_GLOBAL cw_neighbour_row *near) {
    int filled = 0;
    for (int sample = 0; sample < job.samples && count > 0; sample++) {
        if (tables.labels[sample] == skipped)
            continue;
        lanes squares = splat(0);
        for (int axis = 0; axis < job.width; axis += LANES)
            squares += lanes_square(sample_offset(job, tables, point, sample, axis));
        const cw_neighbour_row found = {sample, lanes_sum(squares)};
        if (filled == count && found.value >= near[count - 1].value)
            continue;
        int place = filled < count ? filled++ : count - 1;
        for (; count < job.samples && place > 0 && near[place - 1].value > found.value; place--)
            near[place] = near[place - 1];
        near[place] = found;
    }
}

/* Fills near, [job.neighbours]. The labels are 1 for free and -1 for blocked, so skipping the label 0 skips nothing. */
INLINE void find_nearest_samples(cw_regression job, cw_sample_tables tables, CW_GLOBAL const float *point,
                                 CW_GLOBAL cw_neighbour_row *near) {
    const int free_count = job.smoothing > 0 ? 0 : job.free_neighbours;
    scan_samples(job, tables, point, -1, free_count, near);
    scan_samples(job, tables, point, job.smoothing > 0 ? 0 : 1, job.neighbours - free_count, near + free_count);
}

/* The weighted moments of the labels y, and what is known of the weights w. */
typedef struct label_moments {
    float nearest2, mean_y, variance_y;
    float concentration; /* The sum of the squared shares of the weight. */
    bool is_known;
} label_moments;

/* Replaces each neighbour's squared distance by its share of the weight. Weights are taken relative to the nearest
 * sample's, so that they cannot all underflow. */
INLINE label_moments weigh_neighbours(cw_regression job, cw_sample_tables tables, CW_GLOBAL cw_neighbour_row *near) {
    label_moments m = {near[0].value, 0, 0, 0, false};
    for (int n = 1; n < job.neighbours; n++)
        m.nearest2 = near[n].value < m.nearest2 ? near[n].value : m.nearest2;
    float total = 0;
    for (int n = 0; n < job.neighbours; n++) {
        const float ratio = scalar_max(m.nearest2, CW_MIN_DISTANCE2) / scalar_max(near[n].value, CW_MIN_DISTANCE2);
        near[n].value = job.smoothing > 0 ? decay(job.smoothing * (near[n].value - m.nearest2)) : ratio * ratio;
        total += near[n].value;
    }
    for (int n = 0; n < job.neighbours; n++) {
        const float share = near[n].value < NEGLIGIBLE_WEIGHT ? 0 : near[n].value / total;
        near[n].value = share;
        m.mean_y += share * tables.labels[near[n].sample];
        m.concentration += share * share;
    }
    m.variance_y = scalar_max(1 - m.mean_y * m.mean_y, 0);
    m.is_known =
        job.smoothing > 0 ? total * decay(job.smoothing * m.nearest2) >= CW_MIN_WEIGHT : m.nearest2 <= job.reach2;
    return m;
}

/* Sums over the axes of the moments of the offsets x. The last two are weighted by each axis's own variance if
 * job.per_axis is set. */
typedef struct offset_moments {
    lanes mean2, variance_x, spread;
    lanes mean_by_covariance, covariance2;
} offset_moments;

/* The mean is found first, since a variance from raw sums would cancel in floats. */
INLINE offset_moments sum_offsets(cw_regression job, cw_sample_tables tables, CW_GLOBAL const float *point,
                                  CW_GLOBAL const cw_neighbour_row *near, float mean_y, float ridge) {
    offset_moments m = {splat(0), splat(0), splat(0), splat(0), splat(0)};
    for (int axis = 0; axis < job.width; axis += LANES) {
        lanes mean = splat(0);
        for (int n = 0; n < job.neighbours; n++)
            mean += near[n].value * sample_offset(job, tables, point, near[n].sample, axis);
        lanes variance = splat(0);
        lanes covariance = splat(0);
        for (int n = 0; n < job.neighbours; n++) {
            const lanes x = sample_offset(job, tables, point, near[n].sample, axis) - mean;
            const lanes wx = near[n].value * x;
            variance += wx * x;
            covariance += wx * (tables.labels[near[n].sample] - mean_y);
            m.spread += wx * wx;
        }
        const lanes slope =
            job.per_axis ? covariance / lanes_max(variance + ridge, splat(CW_MIN_VARIANCE_X)) : covariance;
        m.mean2 += mean * mean;
        m.variance_x += variance;
        m.mean_by_covariance += mean * slope;
        m.covariance2 += covariance * slope;
    }
    return m;
}

/* point: [job.width]; near: [job.neighbours], with their squared distances, which this overwrites. */
INLINE cw_prediction_row regress(cw_regression job, cw_sample_tables tables, CW_GLOBAL const float *point,
                                 CW_GLOBAL cw_neighbour_row *near) {
    const label_moments y = weigh_neighbours(job, tables, near);
    cw_prediction_row row = {0, 0, 1, 1, y.nearest2};
    if (!y.is_known)
        return row;
    const float ridge = job.smoothing > 0 ? 0 : CW_RIDGE * y.nearest2;
    const offset_moments x = sum_offsets(job, tables, point, near, y.mean_y, ridge);
    const float variance_x = lanes_sum(x.variance_x) + ridge;
    row.is_known = 1;
    row.value = y.mean_y;
    row.conditional_variance = y.variance_y;
    if (variance_x < CW_MIN_VARIANCE_X)
        return row;
    const float per_variance = job.per_axis ? 1 : 1 / variance_x;
    row.value -= lanes_sum(x.mean_by_covariance) * per_variance;
    row.conditional_variance = scalar_max(y.variance_y - lanes_sum(x.covariance2) * per_variance, 0);
    const float leverage = y.concentration + lanes_sum(x.mean2) / variance_x * (lanes_sum(x.spread) / variance_x);
    row.variance = -scalar_max(-row.conditional_variance * leverage, -1);
    return row;
}

#endif
