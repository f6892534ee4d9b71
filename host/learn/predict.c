/* Predicts from the learned model whether one state or one edge is free, in double precision (Burns and Brock, 2004,
 * sections 3.1 and 3.4). predict_batch.c makes the same predictions in the kernels. A point is a state mapped to the
 * model's features, such as the positions of points on the links. A prediction's value is about 1 for free and -1 for
 * blocked. */
#include "learn/model.h"

/* An edge is predicted at probes: evenly spaced states, this many over the length of the joint space's diagonal. More
 * find thinner obstacles, and take longer. The limit only bounds the work on an edge that leaves the joints' ranges. */
enum { PROBES_PER_EXTENT = 56, MAX_PROBES = 2 * PROBES_PER_EXTENT };

/* A part of an edge that cannot be subdivided must be decided, so it counts as blocked at a lower probability than
 * min_obstructed_probability. This linear map takes the default of 0.75 to 0.5, and 1 to 0.9. */
#define FINAL_THRESHOLD_SLOPE 1.6
#define FINAL_THRESHOLD_OFFSET 0.7

static const cw_prediction unknown = {.is_known = false, .value = 0, .variance = 1, .conditional_variance = 1};

/* Finds the nearest free samples, or the nearest blocked ones. Each label has its own index, and `members` maps its ids
 * to those of the samples. */
static int find_with_label(const cw_model *model, bool is_free, const double *point, int k, double radius,
                           cw_neighbour *found) {
    const int count = cw_nearest_find(&model->indexes[is_free], point, k, radius, found);
    for (int n = 0; n < count; n++)
        found[n].id = model->members[is_free].at[found[n].id];
    return count;
}

int cw_find_samples(const cw_model *model, const double *point, int k, double radius, cw_neighbour *found) {
    cw_neighbour free_ones[CW_MAX_MODEL_NEIGHBOURS], blocked_ones[CW_MAX_MODEL_NEIGHBOURS];
    const int free_count = find_with_label(model, true, point, k, radius, free_ones);
    const int blocked_count = find_with_label(model, false, point, k, radius, blocked_ones);
    int count = 0;
    for (int f = 0, b = 0; count < k && count < free_count + blocked_count; count++) {
        const bool takes_free =
            b == blocked_count || (f < free_count && free_ones[f].distance2 <= blocked_ones[b].distance2);
        found[count] = takes_free ? free_ones[f++] : blocked_ones[b++];
    }
    return count;
}

int cw_find_neighbours(const cw_model *model, const double *point, cw_neighbour *found) {
    if (model->options.smoothing > 0)
        return cw_find_samples(model, point, model->options.neighbours, INFINITY, found);
    const int count = find_with_label(model, true, point, cw_neighbours_with_label(model, true), INFINITY, found);
    return count +
           find_with_label(model, false, point, cw_neighbours_with_label(model, false), INFINITY, found + count);
}

/* Sets *nearest2 to the squared distance of the nearest sample, or to 0 if the regression does not look for it. */
static cw_prediction predict_point(const cw_model *model, const double *point, double *nearest2) {
    const int dimension = model->features.space.dimension;
    const double smoothing = model->options.smoothing;
    const bool uses_all = cw_model_neighbours(model) == 0;
    cw_neighbour near[CW_MAX_MODEL_NEIGHBOURS];
    *nearest2 = 0;
    if (!cw_is_usable_point(&model->features, point))
        return unknown;
    const int count = uses_all ? model->labels.count : cw_find_neighbours(model, point, near);
    for (int n = 0; n < count && !uses_all; n++)
        *nearest2 = n == 0 ? near[n].distance2 : cw_min(*nearest2, near[n].distance2);
    if (smoothing == 0 && *nearest2 > cw_model_reach2(model))
        return unknown;
    cw_axis_sums axes[CW_MAX_JOINTS];
    cw_fit fit = {dimension, memset(axes, 0, (size_t)dimension * sizeof *axes)};
    fit.ridge = smoothing == 0 ? CW_RIDGE * *nearest2 : 0;
    for (int n = 0; n < count; n++) {
        double offset[CW_MAX_JOINTS];
        const int sample = uses_all ? n : near[n].id;
        const double distance2 = cw_model_offset(model, point, cw_model_point(model, sample), offset);
        const double ratio = 1 / cw_max(distance2, CW_MIN_DISTANCE2);
        if (smoothing * distance2 < CW_MAX_WEIGHT_EXPONENT)
            cw_fit_add(&fit, offset, cw_model_label(model, sample),
                       smoothing > 0 ? exp(-smoothing * distance2) : ratio * ratio);
    }
    return cw_fit_predict(&fit, NULL, model->options.per_axis);
}

static bool is_finite_state(const cw_model *model, const double *q) {
    return cw_validate_states(&model->space, q, 1, NULL) == CW_OK;
}

cw_prediction cw_model_predict(const cw_model *model, const double *state) {
    double point[CW_MAX_JOINTS];
    if (!is_finite_state(model, state))
        return unknown;
    cw_map_states(&model->features, state, 1, point);
    return predict_point(model, point, &(double){0});
}

int cw_probe_count(const cw_model *model, double length) {
    const double count = ceil(length / model->extent * PROBES_PER_EXTENT);
    return count > 1 ? (int)cw_min(count, MAX_PROBES) : 1;
}

/* The paper weights samples by their distance from the whole edge. Between link points an edge is a curve, and one
 * blocked stretch decides it however many free samples lie along the rest, so we take its riskiest state. */
cw_prediction cw_model_predict_edge(const cw_model *model, const double *from, const double *to) {
    double end[CW_MAX_JOINTS], q[CW_MAX_JOINTS];
    cw_nearest_image(&model->space, from, to, end);
    const int count = cw_probe_count(model, cw_segment_length(&model->space, from, end));
    cw_prediction riskiest = unknown;
    for (int i = 0; i < count; i++) {
        cw_interpolate(&model->space, from, end, cw_probe_fraction(i, count), q);
        const cw_prediction prediction = cw_model_predict(model, q);
        if (i == 0 || prediction.value < riskiest.value)
            riskiest = prediction;
    }
    return riskiest;
}

/* The paper's Figure 2: halve a part of the edge until the model is confident about it. A part is predicted at its
 * middle, which stands for all of it only if the part is shorter than the distance to any sample. The paper gives no
 * shortest part, and we stop at the spacing of the probes. An unknown part counts as free, because an edge is checked
 * before it is used. */
static bool part_seems_free(const cw_model *model, const double *from, const double *to, int probes) {
    const cw_model_options *options = &model->options;
    double middle[CW_MAX_JOINTS], point[CW_MAX_JOINTS], offset[CW_MAX_JOINTS];
    double nearest2;
    cw_interpolate(&model->space, from, to, 0.5, middle);
    cw_map_states(&model->features, middle, 1, point);
    const double obstructed = (1 - predict_point(model, point, &nearest2).value) / 2;
    if (obstructed > options->min_obstructed_probability)
        return false;
    if (probes <= 1)
        return obstructed <=
               cw_max(0.5, FINAL_THRESHOLD_SLOPE * options->min_obstructed_probability - FINAL_THRESHOLD_OFFSET);
    if (1 - obstructed > options->min_free_probability) {
        double end_point[CW_MAX_JOINTS];
        cw_map_states(&model->features, to, 1, end_point);
        if (cw_model_offset(model, point, end_point, offset) < nearest2 / 4)
            return true;
    }
    const int half = (probes + 1) / 2;
    return part_seems_free(model, from, middle, half) && part_seems_free(model, middle, to, half);
}

bool cw_model_expects_free(const cw_model *model, const double *from, const double *to) {
    double end[CW_MAX_JOINTS];
    cw_nearest_image(&model->space, from, to, end);
    return !is_finite_state(model, from) || !is_finite_state(model, end) ||
           part_seems_free(model, from, end, cw_probe_count(model, cw_segment_length(&model->space, from, end)));
}
