/* Checks a curve whose ends may be in an allowed contact. It is cut at its first and last free states, and the spans
 * between them are proved as any curve is. The spans at the ends are replaced by a path that stays within FLATNESS_M of
 * them, whose contacts are checked as on any path. */
#include "trajectory/end_contacts.h"

#include "validity/contacts.h"
#include "validity/path_validator.h"
#include "validity/validity.h"

#define FLATNESS_M 1e-7 /* Far below the allowance for rounding in a contact's depth. */
#define PARTED_M 2e-5   /* The clearance at a cut, so that neither part finds a contact there. */

static const double *knot(const cw_checker *checker, const cw_bezier *curve, int index) {
    return curve->points + (size_t)index * curve->degree * checker->space->dimension;
}

/* Returns how many spans, counted from one end, it takes to reach a free state. It stops at `most`. */
static int count_touching_spans(const cw_checker *checker, const cw_bezier *curve, bool is_at_goal, int most) {
    cw_contacts contacts;
    if (!cw_is_in_allowed_contact(checker, knot(checker, curve, is_at_goal ? curve->span_count : 0), &contacts))
        return 0;
    const cw_checker widened = cw_widen_margins(checker, PARTED_M);
    int count = 0;
    while (count < most &&
           !cw_state_free(&widened, knot(checker, curve, is_at_goal ? curve->span_count - count : count)))
        count++;
    return count;
}

/* The curve's spans are those of the head, then the free ones, then those of the tail. Any part may be empty. */
enum { HEAD, MIDDLE, TAIL, PART_COUNT };

static void cut_curve(const cw_checker *checker, const cw_bezier *curve, cw_bezier *parts) {
    const int head = count_touching_spans(checker, curve, false, curve->span_count);
    const int tail = count_touching_spans(checker, curve, true, curve->span_count - head);
    const int firsts[] = {0, head, curve->span_count - tail, curve->span_count};
    for (int i = HEAD; i < PART_COUNT; i++)
        parts[i] =
            (cw_bezier){curve->degree, firsts[i + 1] - firsts[i], knot(checker, curve, firsts[i]), curve->chords};
}

static cw_status validate_flattened(cw_arena *arena, const cw_checker *checker, const cw_bezier *part,
                                    cw_contact *contact, double *state, cw_error *error) {
    cw_flat_curve flat = {.path = {arena, checker->space}};
    CW_TRY(cw_flatten_curve(checker, part, FLATNESS_M, &flat));
    const cw_status status = cw_validate_path(&flat.checker, flat.path.values.at, flat.path.count, contact, error);
    if (status != CW_NOT_FREE)
        return status;
    /* A waypoint's place is the index of its span plus its fraction of that span. */
    const double *places = flat.places.at + contact->segment;
    const double place = places[0] + contact->fraction * (places[1] - places[0]);
    cw_interpolate(checker->space, cw_waypoint(&flat.path, contact->segment),
                   cw_waypoint(&flat.path, contact->segment + 1), contact->fraction, state);
    contact->segment = (int)places[0];
    contact->fraction = place - contact->segment;
    return status;
}

cw_status cw_validate_curve_with_contacts(const cw_checker *checker, const cw_bezier *curve, cw_contact *contact,
                                          double *state, cw_error *error) {
    if (!(checker->options.allow_contact_m > 0))
        return cw_validate_curve(checker, curve, contact, state, error);
    if (curve->span_count == 0) {
        cw_copy_state(checker->space, state, curve->points);
        return cw_validate_path(checker, state, 1, contact, error);
    }
    cw_bezier parts[PART_COUNT];
    cut_curve(checker, curve, parts);
    cw_arena arena = {0};
    cw_status status = CW_OK;
    for (int i = HEAD, first = 0; i < PART_COUNT && status == CW_OK; first += parts[i++].span_count) {
        if (parts[i].span_count == 0)
            continue;
        status = i == MIDDLE ? cw_validate_curve(checker, &parts[i], contact, state, error)
                             : validate_flattened(&arena, checker, &parts[i], contact, state, error);
        contact->segment += first;
    }
    cw_arena_free(&arena);
    return status;
}

/* Checks the straight edges between the trajectory's samples. Each span has part->chords of them. */
static cw_status validate_samples(cw_arena *arena, const cw_checker *checker, const cw_bezier *part) {
    cw_path path = {arena, checker->space};
    CW_TRY(cw_path_splice(&path, 0, 0, part->points, 1));
    for (int span = 0; span < part->span_count; span++)
        for (int k = 1; k <= part->chords; k++) {
            double before[(CW_MAX_DEGREE + 1) * CW_MAX_JOINTS];
            double after[(CW_MAX_DEGREE + 1) * CW_MAX_JOINTS];
            cw_split_span(knot(checker, part, span), part->degree, checker->space->dimension, (double)k / part->chords,
                          before, after);
            CW_TRY(cw_path_splice(&path, path.count, path.count, after, 1));
        }
    return cw_validate_path(checker, path.values.at, path.count, &(cw_contact){0}, NULL);
}

cw_status cw_prove_curve_with_contacts(const cw_checker *checker, const cw_bezier *curve) {
    cw_bezier parts[PART_COUNT];
    cut_curve(checker, curve, parts);
    cw_arena arena = {0};
    cw_status status = cw_curve_free(checker, &parts[MIDDLE], FLATNESS_M, NULL) ? CW_OK : CW_NOT_FREE;
    for (int i = HEAD; i < PART_COUNT && status == CW_OK; i++) {
        if (i == MIDDLE || parts[i].span_count == 0)
            continue;
        double state[CW_MAX_JOINTS];
        status = validate_samples(&arena, checker, &parts[i]);
        if (status == CW_OK)
            status = validate_flattened(&arena, checker, &parts[i], &(cw_contact){0}, state, NULL);
    }
    cw_arena_free(&arena);
    return status;
}
