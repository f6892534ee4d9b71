/* Validates a path segment by segment. Each contact at an end is followed from that end until its shapes part, and is
 * left out of the ordinary check that far. A position on the path is a segment's index plus a fraction. A contact is an
 * overlap of two shapes at the start or the goal, which allow_contact_m permits. */
#include "validity/path_validator.h"

#include "model/drive.h"
#include "validity/contacts.h"
#include "validity/validator.h"

/* How far a contact lasts, as a position counted from its own end of the path. */
typedef struct extent {
    double parts_at;  /* INFINITY if it never parts. */
    double deeper_at; /* Where it goes deeper before it parts; or -1. */
} extent;

typedef struct path_check {
    cw_checker checker; /* It ignores the contacts whose is_excused is set. */
    const double *waypoints;
    int count;
    cw_contacts contacts;
    extent extents[CW_MAX_CONTACTS];
    cw_contact *contact;
    cw_error *error;
} path_check;

static const double *waypoint(const path_check *check, int index) {
    return check->waypoints + (size_t)index * check->checker.space->dimension;
}

static extent follow_contact(const path_check *check, const cw_shape_contact *contact) {
    for (int i = 0; i + 1 < check->count; i++) {
        const int from = contact->is_at_goal ? check->count - 1 - i : i;
        cw_motion motion;
        cw_motion_between(check->checker.scene->arm, waypoint(check, from),
                          waypoint(check, contact->is_at_goal ? from - 1 : from + 1), &motion);
        const double u = cw_find_parting(&check->checker, contact, &motion);
        double failed_u;
        if (!cw_goes_no_deeper(&check->checker, contact, &motion, cw_min(u, 1), &failed_u))
            return (extent){i + failed_u, i + failed_u};
        if (u <= 1)
            return (extent){i + u, -1};
    }
    return (extent){INFINITY, -1};
}

/* A pair that never parts is in contact at both ends, and may be as deep as at the deeper one. */
static void follow_contacts(path_check *check) {
    const cw_shape_contact *contacts = check->contacts.at;
    for (int i = 0; i < check->contacts.count; i++)
        check->extents[i] = follow_contact(check, &contacts[i]);
    for (int i = 0; i < check->contacts.count; i++)
        for (int k = 0; k < check->contacts.count; k++)
            if (isinf(check->extents[k].parts_at) && cw_is_same_pair(&contacts[i], &contacts[k]))
                check->extents[i] = check->extents[k];
}

/* Converts a contact's own position to a fraction of the segment, which may lie outside 0 to 1. */
static double fraction_of(const path_check *check, int contact, double position, int segment) {
    return (check->contacts.at[contact].is_at_goal ? check->count - 1 - position : position) - segment;
}

/* Makes the checker ignore the contacts that hold just after the fraction u of the segment. Returns the fraction up to
 * which that set stays the same. */
static double excuse_after(path_check *check, int segment, double u) {
    double end_u = 1;
    for (int i = 0; i < check->contacts.count; i++) {
        const double border_u = fraction_of(check, i, check->extents[i].parts_at, segment);
        check->contacts.at[i].is_excused = check->contacts.at[i].is_at_goal ? border_u <= u : border_u > u;
        if (border_u > u)
            end_u = cw_min(end_u, border_u);
    }
    return end_u;
}

static cw_status validate_segment(path_check *check, int segment) {
    const cw_space *space = check->checker.space;
    const double *from = waypoint(check, segment);
    const double *to = waypoint(check, segment + 1);
    check->contact->segment = segment;
    for (double u = 0; u < 1;) {
        const double end_u = excuse_after(check, segment, u);
        double a[CW_MAX_JOINTS], b[CW_MAX_JOINTS];
        cw_interpolate(space, from, to, u, a);
        cw_interpolate(space, from, to, end_u, b);
        const cw_status status =
            cw_validate_edge(&check->checker, u > 0 ? a : from, end_u < 1 ? b : to, check->contact, check->error);
        check->contact->fraction = u + (end_u - u) * check->contact->fraction;
        CW_TRY(status);
        u = end_u;
    }
    return CW_OK;
}

static cw_status refuse_deeper(path_check *check, int index, int segment, double u) {
    const cw_shape_contact *own = &check->contacts.at[index];
    const cw_scene *scene = check->checker.scene;
    double q[CW_MAX_JOINTS];
    cw_interpolate(check->checker.space, waypoint(check, segment), waypoint(check, segment + 1), u, q);
    for (int i = 0; i < check->contacts.count; i++)
        check->contacts.at[i].is_excused = !cw_is_same_pair(&check->contacts.at[i], own);
    cw_validate_edge(&check->checker, q, q, check->contact, NULL);
    check->contact->segment = segment;
    check->contact->fraction = u;
    return CW_FAIL(check->error, CW_NOT_FREE, "'%s' and '%s' go deeper than the %.3g mm by which they touch at the %s",
                   scene->arm->robot->links.at[own->span.link].name,
                   cw_owner_name(scene->arm->robot, scene->world, own->owner), 1000 * own->depth_m,
                   own->is_at_goal ? "goal" : "start");
}

static cw_status validate_depths(path_check *check, int segment) {
    for (int i = 0; i < check->contacts.count; i++) {
        const double u = fraction_of(check, i, check->extents[i].deeper_at, segment);
        if (check->extents[i].deeper_at >= 0 && u <= 1)
            return refuse_deeper(check, i, segment, cw_max(u, 0));
    }
    return CW_OK;
}

cw_status cw_validate_path(const cw_checker *checker, const double *waypoints, int count, cw_contact *contact,
                           cw_error *error) {
    path_check check = {
        .checker = *checker, .waypoints = waypoints, .count = count, .contact = contact, .error = error};
    const bool allows_contact = checker->options.allow_contact_m > 0;
    *contact = (cw_contact){0};
    if (allows_contact)
        cw_add_contacts(checker, waypoints, false, &check.contacts);
    check.checker = cw_excuse_contacts(checker, &check.contacts);
    CW_TRY(cw_validate_edge(&check.checker, waypoints, waypoints, contact, error));
    if (allows_contact && count > 1)
        cw_add_contacts(checker, waypoint(&check, count - 1), true, &check.contacts);
    check.checker = cw_excuse_contacts(checker, &check.contacts);
    follow_contacts(&check);
    for (int segment = 0; segment + 1 < count; segment++) {
        CW_TRY(validate_depths(&check, segment));
        CW_TRY(validate_segment(&check, segment));
    }
    *contact = (cw_contact){0};
    return CW_OK;
}

cw_status cw_check_path(cw_workspace *workspace, const cw_scene *scene, const double *waypoints, int waypoint_count,
                        const cw_check_options *options, cw_contact *contact, cw_error *error) {
    cw_contact own;
    contact = contact ? contact : &own;
    *contact = (cw_contact){0};
    cw_checker checker;
    CW_TRY(cw_make_checker(workspace, scene, options, CW_TO_VALIDATE, &checker, error));
    cw_begin_call(workspace);
    if (waypoint_count < 1)
        return CW_REFUSE(error, "a path needs a waypoint");
    CW_TRY(cw_validate_states(checker.space, waypoints, waypoint_count, error));
    CW_TRY(cw_finish(cw_validate_path(&checker, waypoints, waypoint_count, contact, error), error));
    /* These warn of a shape that lies wholly inside a mesh, and of a mobile base that would slide. */
    cw_warn_of_enclosure(&checker, waypoints, "start");
    cw_warn_of_sliding(checker.space, waypoints, waypoint_count, &workspace->warnings);
    return CW_OK;
}

cw_status cw_list_end_contacts(cw_workspace *workspace, const cw_scene *scene, const double *waypoints,
                               int waypoint_count, const cw_check_options *options, cw_end_contact *contacts,
                               int *count, cw_error *error) {
    cw_checker checker;
    *count = 0;
    CW_TRY(cw_make_checker(workspace, scene, options, CW_TO_VALIDATE, &checker, error));
    if (waypoint_count < 1 || !contacts)
        return CW_REFUSE(error, "listing contacts needs a waypoint, and room");
    CW_TRY(cw_validate_states(checker.space, waypoints, waypoint_count, error));
    *count = cw_name_end_contacts(&checker, waypoints, waypoint_count, contacts);
    return CW_OK;
}
