/* Near its present shape, a band's length is the energy of a chain of springs, each as stiff as one over its segment's
 * length. A step lowers that energy within the linear constraints.
 *
 * The chain's matrix is tridiagonal and the same for every joint, so its response to a force takes two sweeps (the
 * Thomas algorithm). The constraints' forces come from coordinate ascent on the dual problem (Hildreth, 1957): the
 * multiplier of the worst constraint is corrected, again and again. */
#include "path/band_step.h"

enum {
    MAX_COLUMNS = 32,      /* The constraints that may become active in one step. */
    MAX_CORRECTIONS = 300, /* Most steps need about twenty. */
    VECTORS = CW_MAX_BAND_CONSTRAINTS / 8
};

#define MIN_SPRING_LENGTH 0.2F /* A shorter segment is no stiffer, or it could never grow again. */
/* A constraint yields by this many tolerances, squared, for each unit of its multiplier. So those that contradict each
 * other share the violation, and their forces stay finite. */
#define SOFTNESS 48.0F
/* Each correction goes this many times as far as would satisfy its constraint, and fewer are then needed. */
#define OVER_RELAXATION 1.25F
#define NEAR_LIMIT 0.07F   /* A joint this near to a limit gets a constraint, in radians or metres. */
#define MIN_TRAVEL_M 1e-9F /* Avoids a division by zero. */

/* The chain's matrix, after elimination. */
typedef struct springs {
    float stiffness[CW_MAX_BAND_WAYPOINTS];      /* Of each segment. */
    float inverse_pivots[CW_MAX_BAND_WAYPOINTS]; /* 0 for a waypoint that cannot move. */
    float ratios[CW_MAX_BAND_WAYPOINTS];         /* The share of the next waypoint's move that each one follows. */
} springs;

typedef struct dual_problem {
    cw_float8 violations[VECTORS], multipliers[VECTORS]; /* A lane for each constraint. */
    /* How much a unit of one multiplier lowers each violation. A column is computed when it is first needed. */
    cw_float8 columns[MAX_COLUMNS][VECTORS];
    signed char column_of[CW_MAX_BAND_CONSTRAINTS]; /* -1 if the constraint has none yet. */
    int column_count;
    float tolerance_m;
} dual_problem;

CW_INLINE void eliminate(const cw_band *band, springs *chain) {
    for (int i = 0; i + 1 < band->count; i++)
        chain->stiffness[i] = 1 / cw_float_max(cw_band_segment_length(band, NULL, i), MIN_SPRING_LENGTH);
    chain->inverse_pivots[0] = chain->ratios[0] = 0;
    for (int i = 1; i + 1 < band->count; i++) {
        const float pivot = chain->stiffness[i - 1] * (1 - chain->ratios[i - 1]) + chain->stiffness[i];
        chain->inverse_pivots[i] = band->waypoints[i].is_pinned ? 0 : 1 / pivot;
        chain->ratios[i] = chain->stiffness[i] * chain->inverse_pivots[i];
    }
}

/* Replaces the forces on the waypoints with the moves that they cause. values: [count][width]. */
CW_INLINE void respond(const springs *chain, int count, int width, cw_float8 *values) {
    for (int v = 0; v < width; v++) {
        cw_float8 carried = {0};
        for (int i = 1; i + 1 < count; i++) {
            carried = values[i * width + v] + chain->ratios[i - 1] * carried;
            values[i * width + v] = carried;
        }
        values[v] = values[(count - 1) * width + v] = carried = (cw_float8){0};
        for (int i = count - 2; i > 0; i--) {
            carried = chain->inverse_pivots[i] * values[i * width + v] + chain->ratios[i] * carried;
            values[i * width + v] = carried;
        }
    }
}

/* Sets the steps to the forces with which the springs pull the waypoints. */
CW_INLINE void set_spring_forces(cw_band *band, const springs *chain, float tension) {
    for (int i = 1; i + 1 < band->count; i++)
        for (int v = 0; v < band->width; v++) {
            const cw_float8 here = cw_band_state(band, i)[v];
            cw_band_step(band, i)[v] = tension * (chain->stiffness[i - 1] * (cw_band_state(band, i - 1)[v] - here) +
                                                  chain->stiffness[i] * (cw_band_state(band, i + 1)[v] - here));
        }
}

CW_INLINE void add_constraint_forces(cw_band *band, const dual_problem *dual) {
    for (int c = 0; c < band->constraint_count; c++) {
        cw_band_constraint *constraint = &band->constraints[c];
        constraint->multiplier = ((const float *)dual->multipliers)[c];
        for (int v = 0; v < band->width && constraint->multiplier > 0; v++) {
            const cw_float8 force = constraint->multiplier * cw_band_normal(band, c)[v];
            cw_band_step(band, constraint->at.segment)[v] += (1 - constraint->at.fraction) * force;
            cw_band_step(band, constraint->at.segment + 1)[v] += constraint->at.fraction * force;
        }
    }
}

/* Starts from the step that the springs alone would take. */
CW_INLINE void open_dual(cw_band *band, const springs *chain, cw_band_step_options options, dual_problem *dual) {
    set_spring_forces(band, chain, options.tension);
    respond(chain, band->count, band->width, band->steps);
    for (int v = 0; v < band->count * band->width; v++)
        band->steps[v] += band->states[v];
    for (int v = 0; 8 * v < band->constraint_count; v++)
        dual->violations[v] = dual->multipliers[v] = (cw_float8){0};
    for (int c = 0; c < band->constraint_count; c++) {
        cw_float8 q[CW_MAX_BAND_WIDTH];
        cw_band_interpolate(band, band->steps, band->constraints[c].at, q);
        ((float *)dual->violations)[c] = band->constraints[c].bound - cw_band_dot(band, cw_band_normal(band, c), q);
    }
    memset(dual->column_of, -1, sizeof dual->column_of);
    dual->column_count = 0;
    dual->tolerance_m = options.tolerance_m;
}

CW_INLINE void add_column(const cw_band *band, const springs *chain, int own, dual_problem *dual) {
    const cw_band_point at = band->constraints[own].at;
    cw_float8 moves[CW_MAX_BAND_WAYPOINTS]; /* Only lane 0 is used. */
    for (int i = 0; i < band->count; i++)
        moves[i] = (cw_float8){cw_float_max(0, 1 - fabsf((float)(i - at.segment) - at.fraction))};
    respond(chain, band->count, 1, moves);
    cw_float8 *column = dual->columns[dual->column_count];
    column[(band->constraint_count - 1) / 8] = (cw_float8){0};
    for (int c = 0; c < band->constraint_count; c++) {
        const cw_band_point other = band->constraints[c].at;
        const float from = moves[other.segment][0];
        ((float *)column)[c] = cw_band_dot(band, cw_band_normal(band, c), cw_band_normal(band, own)) *
                               (from + other.fraction * (moves[other.segment + 1][0] - from));
    }
    ((float *)column)[own] += SOFTNESS * dual->tolerance_m * dual->tolerance_m;
    dual->column_of[own] = (signed char)dual->column_count++;
}

/* Returns the constraint that is violated most, or that pushes with most room to spare; -1 if all are within the
 * tolerance. */
CW_INLINE int worst_constraint(const dual_problem *dual, int vectors) {
    cw_float8 worst = dual->tolerance_m + (cw_float8){0};
    cw_int8 indices = {0, 1, 2, 3, 4, 5, 6, 7};
    cw_int8 worst_indices = -1 + (cw_int8){0};
    for (int v = 0; v < vectors; v++, indices += 8) {
        const cw_float8 violations = dual->violations[v];
        const cw_float8 errors =
            (cw_float8)CW_SELECT(dual->multipliers[v] > 0, (cw_int8)violations & INT32_MAX, violations);
        const cw_int8 is_worse = errors > worst;
        worst = (cw_float8)CW_SELECT(is_worse, errors, worst);
        worst_indices = CW_SELECT(is_worse, indices, worst_indices);
    }
    return cw_index_of_greatest(&worst, &worst_indices);
}

CW_INLINE void ascend(const cw_band *band, const springs *chain, dual_problem *dual) {
    const int vectors = (band->constraint_count + 7) / 8;
    for (int correction = 0; correction < MAX_CORRECTIONS; correction++) {
        const int c = worst_constraint(dual, vectors);
        if (c < 0 || (dual->column_of[c] < 0 && dual->column_count == MAX_COLUMNS))
            return;
        if (dual->column_of[c] < 0)
            add_column(band, chain, c, dual);
        const cw_float8 *column = dual->columns[dual->column_of[c]];
        const float wanted = OVER_RELAXATION * ((float *)dual->violations)[c] / ((const float *)column)[c];
        const float change = cw_float_max(wanted, -((float *)dual->multipliers)[c]);
        /* A whole vector is written, since the next search reads it at once and would wait for a narrower store. */
        const cw_int8 is_own = (cw_int8){0, 1, 2, 3, 4, 5, 6, 7} == c % 8;
        dual->multipliers[c / 8] += (cw_float8)(is_own & (cw_int8)(change + (cw_float8){0}));
        for (int v = 0; v < vectors; v++)
            dual->violations[v] -= change * column[v];
    }
}

/* Clamping alone would undo a step that relies on a joint which is at its limit. */
static void constrain_joints(cw_band *band, int i) {
    for (int k = 0; k < band->space->dimension; k++) {
        const float value = ((float *)cw_band_state(band, i))[k];
        const float lower = ((float *)band->lower)[k];
        const float upper = ((float *)band->upper)[k];
        if (cw_float_min(value - lower, upper - value) > NEAR_LIMIT || lower == upper)
            continue;
        float *normal = (float *)cw_add_band_constraint(band, (cw_band_point){i, 0});
        if (!normal)
            return;
        /* The reach puts its violation in metres, like the others'. */
        const bool is_low = value - lower < upper - value;
        normal[k] = is_low ? ((float *)band->reaches)[k] : -((float *)band->reaches)[k];
        band->constraints[band->constraint_count - 1].bound = normal[k] * (is_low ? lower : upper);
    }
}

CW_INLINE void move_waypoints(cw_band *band, float share) {
    for (int i = 1; i + 1 < band->count; i++)
        for (int v = 0; v < band->width && !band->waypoints[i].is_pinned; v++) {
            cw_float8 q = cw_band_state(band, i)[v] + share * cw_band_step(band, i)[v];
            q = (cw_float8)CW_SELECT(q < band->lower[v], band->lower[v], q);
            q = (cw_float8)CW_SELECT(q > band->upper[v], band->upper[v], q);
            cw_band_state(band, i)[v] = q;
            band->waypoints[i - 1].is_proved = band->waypoints[i].is_proved = false;
        }
}

CW_CLONED static float take_step(cw_band *band, cw_band_step_options options) {
    springs chain;
    dual_problem dual;
    eliminate(band, &chain);
    open_dual(band, &chain, options, &dual);
    ascend(band, &chain, &dual);
    set_spring_forces(band, &chain, options.tension);
    add_constraint_forces(band, &dual);
    respond(&chain, band->count, band->width, band->steps);
    float travel_m = MIN_TRAVEL_M;
    for (int i = 1; i + 1 < band->count; i++) /* The start's step is zero. */
        travel_m = cw_float_max(travel_m, cw_band_distance(band, band->reaches, band->steps, cw_band_step(band, i)));
    move_waypoints(band, cw_float_min(1, options.max_travel_m / travel_m));
    return travel_m;
}

float cw_step_band(cw_band *band, cw_band_step_options options) {
    const int constraint_count = band->constraint_count;
    for (int i = 1; i + 1 < band->count; i++)
        if (!band->waypoints[i].is_pinned)
            constrain_joints(band, i);
    const float travel_m = take_step(band, options);
    band->constraint_count = constraint_count;
    return travel_m;
}
