/* Chooses each corner's blend (the parabola that rounds it), times the legs (the parts of the path between stops), and
 * proves the resulting spline free. Where it is not free, the blend is narrowed and its leg is timed again. At worst
 * the arm stops at the corner, and then it stays on the path. The retimer holds the path, its blends' radii and the
 * spline. A span is the part of the spline between two knots. */
#include "trajectory/following.h"

#include "trajectory/end_contacts.h"
#include "trajectory/legs.h"
#include "validity/collision.h"
#include "validity/contacts.h"
#include "validity/validity.h"

/* The share of a segment that a blend may take. An inner segment has a blend at each end, and the second may take what
 * the first has left. */
#define INNER_SEGMENT_SHARE 0.5
#define END_SEGMENT_SHARE 0.9

#define NARROWING 0.7 /* The ratio of the radii that are tried. Nearer to 1 gives wider blends, but takes longer. */
#define MIN_RADIUS_SHARE 0.015 /* The arm stops rather than take a blend below this share of the widest. */

enum {
    BLEND_STATES = 7,            /* States tested before a blend is proved, since most blocked blends fail at one. */
    MAX_SMOOTHING_REDUCTIONS = 3 /* The most halvings of the speed in a blend. After more, a stop is as quick. */
};

static double side_length(const cw_retimer *retimer, int segment) {
    return cw_segment_length(retimer->path.space, cw_waypoint(&retimer->path, segment),
                             cw_waypoint(&retimer->path, segment + 1));
}

static bool blend_states_are_valid(const cw_retimer *retimer, const double *points) {
    const size_t dimension = (size_t)retimer->path.space->dimension;
    double states[BLEND_STATES * CW_MAX_JOINTS];
    bool is_free[BLEND_STATES];
    for (size_t k = 0; k < BLEND_STATES; k++) {
        const double u = (double)(k + 1) / (BLEND_STATES + 1);
        for (size_t i = 0; i < dimension; i++) {
            const double corner = points[dimension + i];
            states[k * dimension + i] =
                corner + (1 - u) * (1 - u) * (points[i] - corner) + u * u * (points[2 * dimension + i] - corner);
        }
    }
    if (cw_check_spheres_only(&retimer->checker, CW_COARSE_CHECK, states, BLEND_STATES, NULL))
        return false;
    cw_states_free(&retimer->checker, states, BLEND_STATES, is_free);
    for (size_t k = 0; k < BLEND_STATES; k++)
        if (!is_free[k] || cw_validate_holding(&retimer->limits, states + k * dimension, NULL) != CW_OK)
            return false;
    return true;
}

/* The spline is proved in any case. The parabola is proved too where the caller can rely on its radius, which is when
 * no shortcut will replace it. */
static bool is_blend_free(const cw_retimer *retimer, int waypoint, double radius) {
    const cw_corner corner = {cw_waypoint(&retimer->path, waypoint - 1), cw_waypoint(&retimer->path, waypoint),
                              cw_waypoint(&retimer->path, waypoint + 1), radius};
    double points[3 * CW_MAX_JOINTS];
    cw_blend_points(retimer->path.space, &corner, points);
    return blend_states_are_valid(retimer, points) &&
           (retimer->options.shortens ||
            cw_curve_free(&retimer->checker, &(cw_bezier){2, 1, points}, CW_FINEST_CURVE_M, NULL));
}

static double room_for_blend(const cw_retimer *retimer, int waypoint) {
    const double before = side_length(retimer, waypoint - 1);
    const double taken = retimer->radii.at[waypoint - 1];
    const bool ends_leg = waypoint + 2 == retimer->path.count || retimer->waypoints.at[waypoint + 1].must_stop;
    const double room = cw_min(taken > 0 ? before - taken : before * END_SEGMENT_SHARE,
                               side_length(retimer, waypoint) * (ends_leg ? END_SEGMENT_SHARE : INNER_SEGMENT_SHARE));
    /* A Cartesian path counts on its blends staying within the halves of their inner segments. */
    return retimer->options.shortens || waypoint == 1 ? room : cw_min(room, before * INNER_SEGMENT_SHARE);
}

/* Sets the largest radius, up to max_radius, at which the corner's blend is free; or 0 if there is none. */
static void choose_radius(cw_retimer *retimer, int waypoint, double max_radius) {
    const double room = room_for_blend(retimer, waypoint);
    double radius = cw_min(room, max_radius);
    while (radius >= MIN_RADIUS_SHARE * room && !is_blend_free(retimer, waypoint, radius))
        radius *= NARROWING;
    retimer->radii.at[waypoint] = radius >= MIN_RADIUS_SHARE * room ? radius : 0;
}

/* Changes a blend that collides. One that cuts its corner deeply is narrowed. A shallow one collides mostly because
 * smoothing moves it, so it is slowed down, which reduces the smoothing. */
static void narrow_corner(cw_retimer *retimer, const cw_piece *blend) {
    cw_timed_waypoint *waypoint = &retimer->waypoints.at[blend->waypoint];
    if (cw_own_smoothing_m(retimer, blend) > retimer->options.smoothing_m)
        choose_radius(retimer, blend->waypoint, NARROWING * retimer->radii.at[blend->waypoint]);
    else if (waypoint->smoothing_reductions < MAX_SMOOTHING_REDUCTIONS)
        waypoint->smoothing_reductions++;
    else
        retimer->radii.at[blend->waypoint] = 0;
}

/* Narrows the corners that shape the span after the knot, and returns the last knot of any of them. A piece is a part
 * of the leg's curve. Its `waypoint` is the corner that it rounds, or -1 if it is straight. */
static int narrow_corners_at(cw_retimer *retimer, int knot) {
    int last_knot = knot + 1;
    for (const cw_piece *piece = retimer->curve.pieces.at;
         piece < retimer->curve.pieces.at + retimer->curve.pieces.count; piece++) {
        const cw_timed_waypoint *waypoint = piece->waypoint < 0 ? NULL : &retimer->waypoints.at[piece->waypoint];
        if (!waypoint || knot < waypoint->first_knot || knot >= waypoint->last_knot)
            continue;
        last_knot = waypoint->last_knot;
        if (retimer->radii.at[piece->waypoint] > 0)
            narrow_corner(retimer, piece);
    }
    return last_knot;
}

/* Proves the spans that the leg's blends shape. The others lie on the path's segments. */
static cw_status prove_leg(cw_retimer *retimer, int first, int last, bool *is_free) {
    const cw_timed_waypoint *waypoints = retimer->waypoints.at;
    *is_free = true;
    for (int corner = first + 1; corner < last; corner++) {
        int knot = waypoints[corner].first_knot;
        while (corner + 1 < last && waypoints[corner + 1].first_knot <= waypoints[corner].last_knot)
            corner++;
        while (knot < waypoints[corner].last_knot) {
            int blocked;
            CW_TRY(cw_prove_spline(retimer, &retimer->spline, knot, waypoints[corner].last_knot, CW_FINEST_CURVE_M,
                                   &blocked));
            if (blocked < 0)
                break;
            *is_free = false;
            knot = narrow_corners_at(retimer, blocked);
        }
    }
    return CW_OK;
}

/* Adds the leg that begins at waypoint *first, and moves *first to its end. If the leg collides or cannot be timed, it
 * changes the leg's corners instead, and leaves *first as it is. */
static cw_status try_leg(cw_retimer *retimer, int *first, cw_error *error) {
    const int mark = retimer->spline.points.count;
    int last = *first + 1;
    while (retimer->radii.at[last] > 0)
        last++;
    bool is_free = false;
    const cw_status status = cw_add_leg(retimer, *first, last, error);
    if (status == CW_NO_PATH && last > *first + 1) /* The joints cannot hold the arm somewhere on a blend. */
        memset(retimer->radii.at + *first, 0, (size_t)(last - *first) * sizeof *retimer->radii.at);
    else
        CW_TRY(status == CW_OK ? prove_leg(retimer, *first, last, &is_free) : status);
    if (!is_free) {
        retimer->spline.points.count = mark;
        return CW_OK;
    }
    retimer->waypoints.at[last].first_knot = retimer->waypoints.at[last].last_knot = cw_span_count(&retimer->spline);
    *first = last;
    return CW_OK;
}

static cw_status follow_path(cw_retimer *retimer, cw_error *error) {
    CW_RESERVE(retimer->path.arena, retimer->radii, retimer->path.count);
    memset(retimer->radii.at, 0, (size_t)retimer->path.count * sizeof *retimer->radii.at);
    for (int corner = 1; retimer->options.rounds_corners && corner + 1 < retimer->path.count; corner++)
        if (!retimer->waypoints.at[corner].must_stop)
            choose_radius(retimer, corner, INFINITY);
    for (int first = 0; first + 1 < retimer->path.count;)
        CW_TRY(try_leg(retimer, &first, error));
    return CW_OK;
}

/* Finds the contacts at the path's ends. Returns whether there are any, and corners to round. */
static bool has_contacts_and_corners(const cw_retimer *retimer, cw_contacts *contacts) {
    const cw_path *path = &retimer->path;
    contacts->count = 0;
    if (!(retimer->options.check.allow_contact_m > 0) || !retimer->options.rounds_corners || path->count < 3)
        return false;
    cw_add_contacts(&retimer->checker, cw_waypoint(path, 0), false, contacts);
    cw_add_contacts(&retimer->checker, cw_waypoint(path, path->count - 1), true, contacts);
    return contacts->count > 0;
}

/* Rounds the corners as if the touching pairs were not there, and then proves the whole spline with them. */
static cw_status follow_in_contact(cw_retimer *retimer, const cw_contacts *contacts, cw_error *error) {
    const cw_checker checker = retimer->checker;
    retimer->checker = cw_excuse_contacts(&checker, contacts);
    const cw_status status = follow_path(retimer, error);
    retimer->checker = checker;
    CW_TRY(status);
    cw_bezier curve;
    CW_TRY(cw_spline_as_bezier(&retimer->spline, 0, cw_span_count(&retimer->spline), retimer->samples_per_knot,
                               &retimer->bezier_points, &curve));
    return cw_prove_curve_with_contacts(&checker, &curve);
}

cw_status cw_follow_path(cw_retimer *retimer, cw_error *error) {
    cw_contacts contacts;
    if (!has_contacts_and_corners(retimer, &contacts))
        return follow_path(retimer, error);
    const int mark = retimer->spline.points.count;
    const cw_status status = follow_in_contact(retimer, &contacts, error);
    if (status != CW_NOT_FREE)
        return status;
    /* This time a blend must keep clear of every contact, or else the arm stops at its corner. */
    retimer->spline.points.count = mark;
    for (int i = 0; i < retimer->path.count; i++)
        retimer->waypoints.at[i].smoothing_reductions = 0;
    return follow_path(retimer, error);
}
