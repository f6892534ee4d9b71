/* Makes lazy checkers, and checks edges with them. The robot's outer spheres cover it, and stand out from its shapes by
 * about slack_m. Its inner spheres lie inside it. A body is a set of links that move as one. */
#include "validity/lazy.h"

#include "validity/collision.h"

/* How far the outer spheres and their bounds are shrunk, in units of slack_m, so that only deep collisions count. More
 * opens narrow passages, but more paths are then beyond repair. Between links only one of the two spheres shrinks. */
#define WORLD_SHRINKING 4.2
#define SELF_SHRINKING 5.5

/* A bound on how far the robot moves between samples, in the same units. The true distance is about half of it, and
 * even a short edge gets a whole vector of samples. */
#define STEP 30

/* The least radius of a body's thickest sphere, as a share of its bounding sphere's. */
#define MIN_THICKNESS 0.08

bool cw_suits_lazy_checks(const cw_arm *arm) {
    for (int b = 1; b < arm->bodies.count; b++) {
        const cw_body *body = &arm->bodies.at[b];
        const double enough_m = MIN_THICKNESS * arm->body_rows.at[b].radius;
        int s = body->first_sphere;
        while (s < body->end_sphere && arm->spheres.at[s].outer < enough_m)
            s++;
        if (s == body->end_sphere && s > body->first_sphere)
            return false;
    }
    return true;
}

cw_checker cw_lazy_checker(const cw_checker *checker) {
    const double slack_m = checker->scene->arm->robot->slack_m;
    cw_checker lazy = *checker;
    lazy.is_lazy = true;
    lazy.options.mode = CW_CHECK_PROVED; /* The number of samples then follows from step_m. */
    lazy.step_m = STEP * slack_m;
    lazy.rules.swept = 0; /* Only the samples are checked, and not the motion between them. */
    /* Outer spheres that overlap with the bias added count as a collision, as inner spheres do. */
    lazy.rules.bias[CW_WORLD] = (float)(checker->options.margin_m - WORLD_SHRINKING * slack_m);
    lazy.rules.bias[CW_SELF] = (float)(checker->options.self_margin_m - SELF_SHRINKING * slack_m);
    return lazy;
}

bool cw_edge_seems_free(const cw_checker *checker, const double *from, const double *to) {
    cw_motion motion;
    cw_edge_row row;
    float values[2 * CW_MAX_BODIES];
    if (!cw_encode_edge(checker, from, to, &motion, &row, values)) { /* It is too long for one call. */
        double middle[CW_MAX_JOINTS];
        cw_interpolate(checker->space, from, to, 0.5, middle);
        return cw_edge_seems_free(checker, from, middle) && cw_edge_seems_free(checker, middle, to);
    }
    row.samples = (row.samples + CW_MAX_LANES - 1) / CW_MAX_LANES * CW_MAX_LANES;
    /* `outer` is added to the bounding spheres too. */
    cw_rules rules = checker->rules;
    rules.outer[CW_WORLD] = rules.bias[CW_WORLD];
    rules.outer[CW_SELF] = rules.bias[CW_SELF];
    return !cw_spheres_block_edge(checker, &rules, row, values);
}
