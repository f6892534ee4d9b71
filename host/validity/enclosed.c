/* Rejects the states in which a shape lies wholly inside a solid mesh. Here a, b, inner, outer and `owner` are indices
 * of links or obstacles, with the links numbered first. */
#include "validity/enclosed.h"

#include "collide/enclosure.h"
#include "validity/excused.h"

enum { MIN_STATES_FOR_THREADS = 64 };

/* One point stands for a whole shape only while the surfaces are apart, so pairs in an allowed contact are left out. */
static bool are_in_contact(int a, int b, const void *user) {
    const cw_contacts *contacts = user;
    for (int i = 0; contacts && i < contacts->count; i++) {
        const cw_shape_contact *own = &contacts->at[i];
        if ((own->span.link == a && own->owner == b) || (own->span.link == b && own->owner == a))
            return true;
    }
    return false;
}

bool cw_find_enclosed_apart(const cw_checker *checker, const double *q, bool is_solid_only, int *inner, int *outer) {
    const cw_enclosure_filter filter = {
        .is_solid_only = is_solid_only, .skips = are_in_contact, .user = checker->contacts};
    return cw_find_enclosed(checker->scene, q, filter, inner, outer);
}

void cw_reject_enclosed(const cw_checker *checker, const double *states, int count, bool *is_free) {
    if (!checker->scene->has_solid_meshes)
        return;
#pragma omp parallel for num_threads(checker->workspace->options.threads) if (count >= MIN_STATES_FOR_THREADS)
    for (int i = 0; i < count; i++) {
        int inner, outer;
        const double *q = states + (size_t)i * checker->space->dimension;
        if (is_free[i] && cw_find_enclosed_apart(checker, q, true, &inner, &outer))
            is_free[i] = false;
    }
}

cw_status cw_validate_not_enclosed(const cw_checker *checker, const double *q, cw_contact *contact, cw_error *error) {
    const cw_scene *scene = checker->scene;
    int inner, outer;
    if (!scene->has_solid_meshes || !cw_find_enclosed_apart(checker, q, true, &inner, &outer))
        return CW_OK;
    const char *inner_name = cw_owner_name(scene->arm->robot, scene->world, inner);
    const char *outer_name = cw_owner_name(scene->arm->robot, scene->world, outer);
    /* Links are numbered before obstacles. */
    contact->link = inner < outer ? inner_name : outer_name;
    contact->other = inner < outer ? outer_name : inner_name;
    contact->fraction = 0;
    return CW_FAIL(error, CW_NOT_FREE, "a shape of '%s' is wholly inside the solid mesh of '%s'", inner_name,
                   outer_name);
}
