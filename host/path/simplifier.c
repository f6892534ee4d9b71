/* Checks that a change to a path keeps it free, and keeps its homotopy class where that is asked for. A facet is a
 * triangle in joint space. */
#include "path/simplifier.h"

#include "sensing/risk.h"
#include "validity/validity.h"

/* With sensing errors there is a risk model, whose `views` are the noisy grids. The edge must then keep a clearance of
 * kept_z standard deviations, and a collision probability from noisy cells of at most kept_cell_risk. */
bool cw_new_edge_free(const cw_simplifier *simplifier, const double *from, const double *to) {
    cw_search *search = simplifier->search;
    cw_risk_model *model = search->risk_model;
    if (!model)
        return cw_edge_free(&simplifier->checker, from, to);
    const bool keeps_to_data = model->views.count > 0 && search->checker.scene == model->given.scene;
    return (!keeps_to_data || cw_edge_free(&model->given, from, to)) &&
           cw_is_within(model, from, to, search->kept_z, search->kept_cell_risk);
}

bool cw_likely_edge_free(const cw_simplifier *simplifier, const double *from, const double *to) {
    cw_simplifier without_coarse_check = *simplifier;
    without_coarse_check.checker.rules.effort = CW_FULL_CHECK;
    return cw_new_edge_free(&without_coarse_check, from, to);
}

bool cw_may_cross_triangle(const cw_simplifier *simplifier, const double *apex, const double *a, const double *b) {
    if (!simplifier->keeps_class)
        return true;
    const size_t dimension = (size_t)simplifier->space->dimension;
    double corners[3 * CW_MAX_JOINTS];
    bool is_facet_free;
    cw_copy_state(simplifier->space, corners, apex);
    cw_copy_state(simplifier->space, corners + dimension, a);

    cw_copy_state(simplifier->space, corners + 2 * dimension, b);
    cw_facet_checker facets = simplifier->search->facets;
    facets.uses_spheres = facets.shortens_with_spheres;
    return cw_facets_free(&facets, corners, 1, false, &is_facet_free) == CW_OK && is_facet_free;
}

bool cw_may_cross_fan(const cw_simplifier *simplifier, const double *apex, int first, int last, const double *end) {
    for (int i = first; i <= last; i++)
        if (!cw_may_cross_triangle(simplifier, apex, cw_waypoint(simplifier->path, i),
                                   i < last ? cw_waypoint(simplifier->path, i + 1) : end))
            return false;
    return true;
}

/* The remnants are what a shortcut from a to b leaves of the two edges that it cuts. */
bool cw_remnants_are_free(const cw_simplifier *simplifier, const double *before, const double *a, const double *b,
                          const double *after) {
    const bool has_noise = simplifier->search->risk_model && simplifier->search->risk_model->views.count > 0;
    return (cw_proves_subedges(&simplifier->search->checker) && !has_noise) ||
           (cw_likely_edge_free(simplifier, before, a) && cw_likely_edge_free(simplifier, b, after));
}
