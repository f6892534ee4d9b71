/* Finds the pairs of shapes that touch in a state, and follows each along a motion. Two shapes overlap by at most d
 * wherever a shift by d parts them. So the exact test proves a depth, by proving a shifted shape free. A piece is the
 * true shape, or the part of one, that a link is tested against. A span names the two, with a range of samples. */
#include "validity/contacts.h"

#include "collide/contact.h"
#include "validity/collision.h"
#include "validity/validity.h"

/* The exact test calls a state clear if the shapes are apart by twice its allowance for rounding. So a shift or a gap
 * leaves this many allowances of room. */
#define ROOM_IN_ALLOWANCES 2.5

/* A mesh or a cloud may touch in several directions. The shift is extended up to this many times, each time to undo the
 * deepest overlap. */
enum { MAX_SHIFT_ROUNDS = 8 };

/* To find where two shapes separate, states are sampled at this distance of motion apart, so a separation that is no
 * longer can be missed. A shorter step takes longer. */
#define PARTING_STEP_M 1.2e-5
enum { STEPS_PER_DEPTH_TEST = 16 }; /* Depth tests only end that search early, where a pair goes deeper. */

#define BEYOND_CONTACT_M 1e-3 /* Pieces farther than this outside the margin are not measured. */

/* Returns a checker that leaves these pairs of shapes out. */
cw_checker cw_excuse_contacts(const cw_checker *checker, const cw_contacts *contacts) {
    cw_checker excusing = *checker;
    if (contacts->count == 0)
        return excusing;
    excusing.contacts = contacts;
    cw_ignore_inner_spheres(&excusing);
    return excusing;
}

/* Planning and checking must agree on what touches, so both use the search's allowance here. exact_scale grows it with
 * the largest mesh. */
static void open_test(const cw_checker *checker, const cw_shape_contact *contact, const cw_motion *motion,
                      cw_pair_test *test) {
    cw_open_pair_test(checker, &contact->span, motion, test);
    test->shape = contact->shape;
    test->allowance_m = CW_SEARCH_ALLOWANCE_M * test->arm->exact_scale;
}

/* Opens the test that passes where the contact is no deeper than it was found. The test points to *shifted. */
static void open_depth_test(const cw_checker *checker, const cw_shape_contact *contact, const cw_motion *motion,
                            cw_pose *shifted, cw_pair_test *test) {
    open_test(checker, contact, motion, test);
    *shifted = *contact->other;
    shifted->origin = cw_apply(contact->other, contact->shift_m);
    test->reference_from_piece = shifted;
    test->margin_m = contact->gap_m;
    test->allowance_m = CW_VALIDATION_ALLOWANCE_M * test->arm->exact_scale;
}

/* Finds the contact's shift or gap, and its depth. Returns false if it is deeper than the options allow. */
static bool measure(const cw_checker *checker, const cw_motion *motion, cw_shape_contact *contact) {
    cw_pair_test test;
    open_test(checker, contact, motion, &test);
    const double margin_m = test.margin_m;
    const double room_m = ROOM_IN_ALLOWANCES * CW_VALIDATION_ALLOWANCE_M * test.arm->exact_scale;
    const double most_m = checker->options.allow_contact_m + room_m;
    if (cw_is_deeper(&test, 0, most_m - margin_m))
        return false;
    for (int round = 0; round < MAX_SHIFT_ROUNDS; round++) {
        cw_pose shifted;
        cw_overlap overlap = {.depth_m = -margin_m - BEYOND_CONTACT_M};
        open_depth_test(checker, contact, motion, &shifted, &test);
        if (round > 0 && cw_state_is_clear(&test, 0))
            return contact->depth_m <= most_m;
        if (!cw_find_deeper(&test, 0, &overlap))
            return false;
        if (round == 0 && -overlap.depth_m > room_m) {
            contact->gap_m = -overlap.depth_m - room_m;
            contact->away = overlap.direction;
        } else {
            contact->shift_m = cw_add_scaled(contact->shift_m, overlap.direction, overlap.depth_m + room_m);
            contact->away = cw_scale(contact->shift_m, 1 / cw_max(cw_norm(contact->shift_m), CW_TINY_LENGTH));
        }
        contact->depth_m = cw_max(margin_m - contact->gap_m + cw_norm(contact->shift_m) - room_m, 0);
    }
    return false;
}

/* The kernels name a node of a BVH, but a contact is with the whole mesh or cloud. */
static int whole_piece(const cw_scene *scene, const cw_candidate_span *span) {
    if (span->pair >= scene->arm->world_pair_count || span->piece < scene->first_bvh)
        return span->piece;
    int solid = scene->solids.rows.count - 1;
    while (scene->solids.rows.at[solid].piece > span->piece)
        solid--;
    return scene->solids.rows.at[solid].piece;
}

/* Adds a contact for each shape of the span's link that is not clear. Returns false unless all are allowed. */
static bool add_contacts_of(const cw_checker *checker, cw_candidate_span span, const cw_motion *motion,
                            cw_contacts *found) {
    const cw_link *link = &checker->scene->arm->robot->links.at[span.link];
    const int before = found->count;
    span.piece = whole_piece(checker->scene, &span);
    for (int shape = link->first_shape; shape < link->first_shape + link->shape_count; shape++) {
        cw_pair_test test;
        const int owner = cw_open_pair_test(checker, &span, motion, &test);
        test.shape = shape;
        if (cw_is_excused(checker, &test) || cw_state_is_clear(&test, 0))
            continue;
        cw_shape_contact contact = {span, shape, owner, test.reference_from_piece, .is_excused = true};
        if (found->count == CW_MAX_CONTACTS || !measure(checker, motion, &contact))
            return false;
        found->at[found->count++] = contact;
    }
    return found->count > before;
}

/* An inner sphere, which lies inside a shape, can show at little cost that a collision is too deep. */
static bool is_plainly_too_deep(const cw_checker *checker, const double *q) {
    cw_checker shrunk = *checker;
    for (int side = 0; side < 2; side++) {
        shrunk.rules.inner[side] -= (float)(2 * checker->options.allow_contact_m);
        shrunk.rules.bias[side] = (float)CW_NO_INNER_SPHERE;
    }
    return cw_check_spheres_only(&shrunk, CW_FULL_CHECK, q, 1, NULL) != 0;
}

bool cw_add_contacts(const cw_checker *checker, const double *q, bool is_at_goal, cw_contacts *contacts) {
    const cw_arm *arm = checker->scene->arm;
    if (!arm || cw_column_beyond_limits(checker->space, q) >= 0 || is_plainly_too_deep(checker, q))
        return !arm;
    cw_contacts found;
    found.count = 0;
    cw_checker finder = *checker;
    finder.contacts = &found;
    cw_ignore_inner_spheres(&finder);
    finder.allowance_m = CW_SEARCH_ALLOWANCE_M * arm->exact_scale;
    cw_motion motion;
    cw_motion_between(arm, q, q, &motion);
    bool is_allowed = true;
    for (cw_failure failure = {.span.pair = -1};
         is_allowed && !cw_edge_clears_shapes(&finder, checker->workspace->scratch, q, q, &failure);
         failure.span.pair = -1)
        is_allowed = failure.span.pair >= 0 && add_contacts_of(&finder, failure.span, &motion, &found);
    for (int i = 0; i < found.count; i++) {
        if (contacts->count == CW_MAX_CONTACTS)
            return false;
        found.at[i].is_at_goal = is_at_goal;
        contacts->at[contacts->count++] = found.at[i];
    }
    return is_allowed;
}

bool cw_is_in_allowed_contact(const cw_checker *checker, const double *q, cw_contacts *contacts) {
    contacts->count = 0;
    if (!(checker->options.allow_contact_m > 0) || !cw_add_contacts(checker, q, false, contacts))
        return false;
    const cw_checker excusing = cw_excuse_contacts(checker, contacts);
    return contacts->count > 0 && cw_state_free(&excusing, q);
}

bool cw_goes_no_deeper(const cw_checker *checker, const cw_shape_contact *contact, const cw_motion *motion,
                       double end_u, double *failed_u) {
    cw_pair_test test;
    cw_pose shifted;
    open_depth_test(checker, contact, motion, &shifted, &test);
    const bool is_clear = cw_state_is_clear(&test, end_u) && cw_sweep_is_clear(&test, 0, end_u);
    *failed_u = test.failed_at;
    return is_clear;
}

/* This is conservative advancement. Shapes that are inside their margin cannot leave it before they have travelled that
 * far. */
double cw_find_parting(const cw_checker *checker, const cw_shape_contact *contact, const cw_motion *motion) {
    const cw_arm *arm = checker->scene->arm;
    const double travel_m = cw_max(cw_pair_travel(arm, &arm->pairs.at[contact->span.pair], motion), CW_TINY_LENGTH);
    double u = 0;
    for (long step = 1; u <= 1; step++) {
        cw_pair_test test;
        open_test(checker, contact, motion, &test);
        if (cw_state_is_clear(&test, u))
            return u;
        cw_overlap overlap = {.depth_m = -test.margin_m};
        if (test.margin_m > 0)
            cw_find_deeper(&test, u, &overlap);
        const double inside_m = test.margin_m + cw_min(overlap.depth_m, 0);
        if (step % STEPS_PER_DEPTH_TEST == 0) {
            cw_pose shifted;
            open_depth_test(checker, contact, motion, &shifted, &test);
            if (!cw_state_is_clear(&test, u))
                return u;
        }
        u += (inside_m + PARTING_STEP_M) / travel_m;
    }
    return INFINITY;
}

static bool keeps_contact(const cw_checker *checker, const cw_contacts *contacts, const cw_shape_contact *contact,
                          const cw_motion *motion) {
    for (const cw_shape_contact *same = contacts->at; same < contacts->at + contacts->count; same++)
        if (cw_is_same_pair(same, contact) && cw_goes_no_deeper(checker, same, motion, 1, &(double){0}))
            return true;
    cw_pair_test test;
    open_test(checker, contact, motion, &test);
    return cw_state_is_clear(&test, 0) && cw_state_is_clear(&test, 1) && cw_sweep_is_clear(&test, 0, 1);
}

bool cw_edge_keeps_contacts(const cw_checker *checker, const cw_contacts *contacts, const double *from,
                            const double *to) {
    if (contacts->count == 0)
        return true;
    cw_motion motion;
    cw_motion_between(checker->scene->arm, from, to, &motion);
    for (int i = 0; i < contacts->count; i++)
        if (!keeps_contact(checker, contacts, &contacts->at[i], &motion))
            return false;
    return true;
}

int cw_name_end_contacts(const cw_checker *checker, const double *waypoints, int count, cw_end_contact *named) {
    if (!(checker->options.allow_contact_m > 0))
        return 0;
    cw_contacts contacts = {.count = 0};
    cw_add_contacts(checker, waypoints, false, &contacts);
    if (count > 1)
        cw_add_contacts(checker, waypoints + (size_t)(count - 1) * checker->space->dimension, true, &contacts);
    int named_count = 0;
    for (const cw_shape_contact *c = contacts.at; c < contacts.at + contacts.count; c++) {
        const cw_robot *robot = checker->scene->arm->robot;
        const cw_end_contact own = {robot->links.at[c->span.link].name,
                                    cw_owner_name(robot, checker->scene->world, c->owner),
                                    c->is_at_goal ? CW_AT_GOAL : CW_AT_START, c->depth_m};
        int place = 0;
        while (place < named_count && (strcmp(named[place].link, own.link) != 0 ||
                                       strcmp(named[place].other, own.other) != 0 || named[place].end != own.end))
            place++;
        if (place == named_count)
            named[named_count++] = own;
        named[place].depth_m = cw_max(named[place].depth_m, own.depth_m);
    }
    return named_count;
}
