/* The public functions that check many states and edges, and the messages that say why one is not valid. An owner is
 * the index of the link or obstacle that a shape belongs to, with the links numbered first. A span names a link and the
 * piece (a shape, or a part of one) that it is tested against, with a range of samples. */
#include "validity/validator.h"
#include "collide/contact.h"
#include "validity/collision.h"
#include "validity/collision_batch.h"
#include "validity/constraints.h"
#include "validity/contacts.h"
#include "validity/enclosed.h"
#include "validity/excused.h"
#include "validity/validity.h"

static cw_status validate_limits(const cw_space *space, const double *q, cw_error *error) {
    const int column = cw_column_beyond_limits(space, q);
    if (column < 0)
        return CW_OK;
    const cw_axis *axis = &space->axes[column];
    if (axis->quaternion_part)
        return CW_FAIL(error, CW_NOT_FREE, "the quaternion that holds '%s' is not of unit length", axis->name);
    return CW_FAIL(error, CW_NOT_FREE, "joint '%s' is at %g, outside its limits of %g to %g%s", axis->name, q[column],
                   axis->least + axis->tolerance, axis->most - axis->tolerance,
                   axis->is_angle && cw_looks_like_degrees(q[column], axis->least, axis->most)
                       ? "; that looks like degrees, and angles are in radians"
                       : "");
}

/* Replaces *contact if this span's pair is further inside its margin than *worst_m, and then updates *worst_m. */
static void keep_worst_contact(const cw_checker *checker, const cw_candidate_span *span, const cw_motion *motion,
                               double *worst_m, cw_contact *contact) {
    const cw_arm *arm = checker->scene->arm;
    const cw_link *link = &arm->robot->links.at[span->link];
    cw_pair_test test;
    const int owner = cw_open_pair_test(checker, span, motion, &test);
    cw_overlap overlap = {.depth_m = *worst_m - test.margin_m};
    bool is_worse = false;
    for (test.shape = link->first_shape; test.shape < link->first_shape + link->shape_count; test.shape++)
        is_worse |= !cw_is_excused(checker, &test) && cw_find_deeper(&test, 0, &overlap);
    if (!is_worse)
        return;
    cw_pose bodies[CW_MAX_BODIES];
    cw_body_poses(arm, motion, 0, bodies);
    const cw_vec3 direction =
        cw_rotate(&bodies[test.pair->reference_body], cw_rotate(test.reference_from_piece, overlap.direction));
    *worst_m = overlap.depth_m + test.margin_m;
    contact->link = link->name;
    contact->other = cw_owner_name(arm->robot, checker->scene->world, owner);
    contact->depth_m = cw_max(overlap.depth_m, 0);
    contact->distance_m = cw_max(-overlap.depth_m, 0);
    memcpy(contact->direction, direction.at, sizeof contact->direction);
}

/* Reports the worst pair at the state q, which need not be the pair whose test failed first. */
static cw_status describe_failure(const cw_checker *checker, const double *q, const cw_candidate_span *failed,
                                  cw_contact *contact, cw_error *error) {
    cw_scratch *scratch = checker->workspace->scratch;
    cw_motion motion;
    cw_motion_between(checker->scene->arm, q, q, &motion);
    double worst_m = -INFINITY;
    keep_worst_contact(checker, failed, &motion, &worst_m, contact);
    cw_edge_clears_shapes(checker, scratch, q, q, NULL);
    for (int r = 0; r < scratch->spans.count; r++)
        keep_worst_contact(checker, &scratch->spans.at[r], &motion, &worst_m, contact);
    if (contact->depth_m > 0 || contact->distance_m == 0)
        return CW_FAIL(error, CW_NOT_FREE, "'%s' and '%s' collide, %.3g mm deep", contact->link, contact->other,
                       1000 * contact->depth_m);
    return CW_FAIL(error, CW_NOT_FREE, "'%s' and '%s' are %.3g mm apart, %s", contact->link, contact->other,
                   1000 * contact->distance_m, worst_m >= 0 ? "within the margin" : "too near to prove free");
}

static cw_status validate_shapes(const cw_checker *checker, const double *from, const double *to, cw_contact *contact,
                                 cw_error *error) {
    if (!checker->scene->arm)
        return CW_OK;
    unsigned char verdict = CW_UNDECIDED;
    cw_device *device = cw_device_for(checker->workspace, 1);
    if (device)
        cw_prove_batch(checker, device, from, to, 1, &verdict);
    cw_checker thorough = *checker;
    /* Spheres inside the links prove no collision here, so that the exact test finds the pair and the place. */
    cw_ignore_inner_spheres(&thorough);
    cw_failure failure = {.span.pair = -1};
    if (verdict == CW_FREE || cw_edge_clears_shapes(&thorough, checker->workspace->scratch, from, to, &failure))
        return CW_OK;
    CW_NEED(failure.span.pair >= 0);
    double q[CW_MAX_JOINTS];
    contact->fraction = failure.u;
    cw_interpolate(checker->space, from, to, failure.u, q);
    return describe_failure(&thorough, q, &failure.span, contact, error);
}

cw_status cw_validate_edge(const cw_checker *checker, const double *from, const double *to, cw_contact *contact,
                           cw_error *error) {
    *contact = (cw_contact){.segment = contact->segment};
    CW_TRY(validate_limits(checker->space, from, error));
    contact->fraction = 1;
    CW_TRY(validate_limits(checker->space, to, error));
    CW_TRY(validate_shapes(checker, from, to, contact, error));
    if (from == to)
        CW_TRY(cw_validate_not_enclosed(checker, from, contact, error));
    contact->fraction = cw_first_constraint_violation(checker, from, to, error);
    if (contact->fraction >= 0)
        return CW_NOT_FREE;
    const double rejected = cw_first_rejected(checker, from, to);
    contact->fraction = cw_max(rejected, 0);
    return rejected < 0 ? CW_OK : CW_FAIL(error, CW_NOT_FREE, "the validity callback rejects it");
}

bool cw_find_blocker(const cw_checker *checker, const double *from, const double *to, int *link, int *other) {
    cw_checker thorough = *checker;
    cw_ignore_inner_spheres(&thorough);
    cw_failure failure = {.span.pair = -1};
    if (cw_edge_clears_shapes(&thorough, checker->workspace->scratch, from, to, &failure) || failure.span.pair < 0)
        return false;
    cw_pair_test test;
    *link = failure.span.link;
    *other = cw_select_test_pair(checker->scene, failure.span.pair, failure.span.piece, &test);
    return true;
}

bool cw_warn_of_enclosure(const cw_checker *checker, const double *q, const char *where) {
    const cw_scene *scene = checker->scene;
    int inner, outer;
    cw_contacts contacts;
    contacts.count = 0;
    if (checker->options.allow_contact_m > 0)
        cw_add_contacts(checker, q, false, &contacts);
    const cw_checker excusing = cw_excuse_contacts(checker, &contacts);
    if (!scene->arm || !cw_find_enclosed_apart(&excusing, q, false, &inner, &outer))
        return false;
    cw_warn(&checker->workspace->warnings,
            "at the %s, a shape of '%s' is wholly inside the mesh of '%s'; a mesh is only its surface, so they do not "
            "touch",
            where, cw_owner_name(scene->arm->robot, scene->world, inner),
            cw_owner_name(scene->arm->robot, scene->world, outer));
    return true;
}

cw_status cw_check_states(cw_workspace *workspace, const cw_scene *scene, const double *states, int count,
                          const cw_check_options *options, bool *is_free, cw_error *error) {
    cw_checker checker;
    CW_TRY(cw_make_checker(workspace, scene, options, CW_TO_SEARCH, &checker, error));
    cw_begin_call(workspace);
    CW_TRY(cw_validate_states(checker.space, states, count, error));
    cw_states_free(&checker, states, count, is_free);
    cw_reject_enclosed(&checker, states, count, is_free);
    return CW_OK;
}

cw_status cw_check_edges(cw_workspace *workspace, const cw_scene *scene, const double *from, const double *to,
                         int count, const cw_check_options *options, bool *is_free, cw_error *error) {
    cw_checker checker;
    CW_TRY(cw_make_checker(workspace, scene, options, CW_TO_SEARCH, &checker, error));
    cw_begin_call(workspace);
    CW_TRY(cw_validate_states(checker.space, from, count, error));
    CW_TRY(cw_validate_states(checker.space, to, count, error));
    cw_edges_free(&checker, from, to, count, is_free);
    cw_reject_enclosed(&checker, from, count, is_free);
    cw_ask_about_states(&checker, from, count, is_free); /* cw_edges_free does not ask about the edges' starts. */
    return CW_OK;
}
