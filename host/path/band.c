/* Converts between a path and a band, and adds and drops a band's waypoints and constraints. A band's states are
 * floats, as offsets from its start, so that they keep their precision far from the origin. */
#include "path/band.h"

#define NO_LIMIT 1e30
#define MIN_LENGTH 1e-12F /* Avoids a division by zero. */

/* A path may begin or end outside the range in which a joint is sampled, so the band's range takes in both ends. A
 * joint that is being held still has equal limits, even if it wraps around. */
static void find_range(const cw_band *band, int k, double *lower, double *upper) {
    const cw_axis *axis = &band->space->axes[k];
    if (axis->lower == axis->upper) {
        *lower = *upper = axis->wraps ? band->start[k] : axis->lower;
        return;
    }
    *lower = axis->wraps ? -NO_LIMIT : cw_min(axis->lower, cw_min(band->start[k], band->goal[k]));
    *upper = axis->wraps ? NO_LIMIT : cw_max(axis->upper, cw_max(band->start[k], band->goal[k]));
}

static void set_limits(cw_band *band) {
    for (int k = 0; k < band->space->dimension; k++) {
        double lower, upper;
        find_range(band, k, &lower, &upper);
        ((float *)band->lower)[k] = (float)(lower - band->start[k]);
        ((float *)band->upper)[k] = (float)(upper - band->start[k]);
    }
}

/* A term is one joint's part in the motion of a body (links that move as one), and those against the world come first.
 * The joint's value is `multiplier` times the state's coordinate at the index `column`. */
static void set_reaches(cw_band *band, const cw_arm *arm) {
    for (int t = 0; t < arm->pairs.at[arm->world_pair_count - 1].end_term; t++) {
        const cw_body *body = &arm->bodies.at[arm->terms.at[t].body];
        float *reach = (float *)band->reaches + body->column;
        *reach = (float)cw_max(*reach, fabs(body->multiplier) * arm->terms.at[t].reach);
    }
}

cw_status cw_open_band(cw_search *search, const cw_path *path, cw_band *band) {
    const size_t width = ((size_t)search->space->dimension + 7) / 8;
    CW_RESERVE(search->arena, search->memory->band, (2 * CW_MAX_BAND_WAYPOINTS + CW_MAX_BAND_CONSTRAINTS) * width * 8);
    band->space = search->space;
    band->width = (int)width;
    band->count = path->count;
    band->constraint_count = 0;
    band->states = (cw_float8 *)search->memory->band.at;
    band->steps = band->states + CW_MAX_BAND_WAYPOINTS * width;
    band->normals = band->steps + CW_MAX_BAND_WAYPOINTS * width;
    cw_copy_state(band->space, band->start, cw_waypoint(path, 0));
    cw_copy_state(band->space, band->goal, cw_waypoint(path, path->count - 1));
    for (size_t v = 0; v < path->count * width; v++)
        band->states[v] = (cw_float8){0};
    for (int i = 0; i < path->count; i++) {
        band->waypoints[i] = (cw_band_waypoint){0};
        for (int k = 0; k < band->space->dimension; k++)
            ((float *)cw_band_state(band, i))[k] = (float)(cw_waypoint(path, i)[k] - band->start[k]);
    }
    for (size_t v = 0; v < width; v++)
        band->reaches[v] = band->lower[v] = band->upper[v] = (cw_float8){0};
    set_limits(band);
    set_reaches(band, search->checker.scene->arm);
    return CW_OK;
}

void cw_get_band_waypoint(const cw_band *band, int i, double *q) {
    if (i == 0 || i == band->count - 1) {
        cw_copy_state(band->space, q, i == 0 ? band->start : band->goal);
        return;
    }
    for (int k = 0; k < band->space->dimension; k++) {
        double lower, upper;
        find_range(band, k, &lower, &upper);
        q[k] = cw_clamp(band->start[k] + ((const float *)cw_band_state(band, i))[k], lower, upper);
    }
}

float cw_band_length(const cw_band *band, const cw_float8 *weights) {
    float length = 0;
    for (int i = 0; i + 1 < band->count; i++)
        length += cw_band_segment_length(band, weights, i);
    return length;
}

cw_float8 *cw_add_band_constraint(cw_band *band, cw_band_point at) {
    if (band->constraint_count == CW_MAX_BAND_CONSTRAINTS)
        return NULL;
    cw_float8 *normal = cw_band_normal(band, band->constraint_count);
    normal[0] = (cw_float8){0}; /* Written apart, so that the usual width needs no call of memset. */
    for (int v = 1; v < band->width; v++)
        normal[v] = (cw_float8){0};
    band->constraints[band->constraint_count++] = (cw_band_constraint){at};
    return normal;
}

void cw_forget_band_constraints(cw_band *band, int max_age) {
    int kept = 0;
    for (int c = 0; c < band->constraint_count; c++) {
        if (band->constraints[c].multiplier == 0 || ++band->constraints[c].age > max_age)
            continue;
        for (int v = 0; v < band->width; v++)
            cw_band_normal(band, kept)[v] = cw_band_normal(band, c)[v];
        band->constraints[kept++] = band->constraints[c];
    }
    band->constraint_count = kept;
}

/* Moves the waypoints from one index on to another index. */
static void shift_waypoints(cw_band *band, int from, int to) {
    const size_t count = (size_t)(band->count - from);
    memmove(cw_band_state(band, to), cw_band_state(band, from), count * band->width * sizeof(cw_float8));
    memmove(band->waypoints + to, band->waypoints + from, count * sizeof *band->waypoints);
    band->count += to - from;
}

void cw_split_band(cw_band *band, cw_band_point at) {
    if (band->count == CW_MAX_BAND_WAYPOINTS)
        return;
    const int added = at.segment + 1;
    shift_waypoints(band, at.segment, added);
    cw_band_interpolate(band, band->states, (cw_band_point){added, at.fraction}, cw_band_state(band, added));
    /* The new waypoint is rounded, so neither half lies quite on the old segment. */
    band->waypoints[at.segment].is_proved = false;
    band->waypoints[added] = (cw_band_waypoint){0};
    for (int c = 0; c < band->constraint_count; c++) {
        cw_band_point *own = &band->constraints[c].at;
        if (own->segment > at.segment)
            own->segment++;
        else if (own->segment == at.segment && own->fraction < at.fraction)
            own->fraction /= at.fraction;
        else if (own->segment == at.segment)
            *own = (cw_band_point){added, (own->fraction - at.fraction) / (1 - at.fraction)};
    }
}

/* fraction: how far along the joined segment the waypoint was. */
static void drop_waypoint(cw_band *band, int i, float fraction) {
    shift_waypoints(band, i + 1, i);
    band->waypoints[i - 1].is_proved = false;
    for (int c = 0; c < band->constraint_count; c++) {
        cw_band_point *own = &band->constraints[c].at;
        if (own->segment == i - 1)
            own->fraction *= fraction;
        else if (own->segment == i)
            own->fraction = fraction + own->fraction * (1 - fraction);
        own->segment -= own->segment >= i;
    }
}

/* One inner waypoint always stays, or the band could not bend again. */
void cw_straighten_band(cw_band *band, float tolerance_m) {
    for (int i = band->count - 2; i > 0 && band->count > 3; i--) {
        const float before = cw_band_segment_length(band, NULL, i - 1);
        const float fraction = before / (before + cw_band_segment_length(band, NULL, i) + MIN_LENGTH);
        const cw_float8 *from = cw_band_state(band, i - 1);
        cw_float8 on_edge[CW_MAX_BAND_WIDTH];
        for (int v = 0; v < band->width; v++)
            on_edge[v] = from[v] + fraction * (cw_band_state(band, i + 1)[v] - from[v]);
        if (cw_band_distance(band, band->reaches, on_edge, cw_band_state(band, i)) < tolerance_m)
            drop_waypoint(band, i, fraction);
    }
}
