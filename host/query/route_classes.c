/* Sorts paths into classes, and shortens each within its class. Two paths are in one class if one deforms into the
 * other along straight free edges, which their visibility diagram shows (Jaillet and Simeon, 2008). A route is the
 * shortest path that is known in its class. */
#include "query/route_classes.h"

#include <clearway/routes.h>

#include "path/finish.h"

cw_status cw_open_route_classes(cw_search *search, int wanted, cw_route_classes *classes) {
    *classes = (cw_route_classes){.search = search, .wanted = wanted};
    if (!search->memory->classes)
        CW_ALLOCATE(search->arena, search->memory->classes, CW_MAX_ROUTES + CW_SPARE_CLASSES + 1);
    classes->at = search->memory->classes;
    return CW_OK;
}

void cw_close_route_classes(cw_route_classes *classes) {
    cw_arena_free(&classes->diagram.arena);
    cw_arena_free(&classes->batch.arena);
}

/* Sets *answer to whether a deforms into b. Skips the test if *answer is already true. */
static cw_status deforms(cw_route_classes *classes, const cw_path *a, const cw_path *b, bool *answer) {
    if (*answer)
        return CW_OK;
    CW_TRY(cw_set_first_path(&classes->diagram, a, classes->search->facets.spacing));
    CW_TRY(cw_set_second_path(&classes->diagram, b));
    CW_TRY(cw_add_diagram(&classes->batch, &classes->diagram));
    CW_TRY(cw_test_deformations(&classes->search->checker, &classes->batch));
    *answer = classes->diagram.deforms;
    return CW_OK;
}

static void move_class(cw_route_classes *classes, int from, int to) {
    const cw_route_class moved = classes->at[from];
    for (const int step = to > from ? 1 : -1; from != to; from += step)
        classes->at[from] = classes->at[from + step];
    classes->at[to] = moved;
}

/* Keeps the new path if it is shorter than every route that it deforms into, and removes those. Two shortened paths can
 * graze a corner so that the test misses their equivalence, so the raw paths are compared too. */
static cw_status classify_new_path(cw_route_classes *classes) {
    bool is_same_class[CW_MAX_ROUTES + CW_SPARE_CLASSES] = {0};
    const cw_route_class *new_path = &classes->at[classes->count];
    for (int c = 0; c < classes->count; c++) {
        const cw_route_class *known = &classes->at[c];
        CW_TRY(deforms(classes, &new_path->shortened, &known->shortened, &is_same_class[c]));
        CW_TRY(deforms(classes, &new_path->raw, &known->raw, &is_same_class[c]));
        CW_TRY(deforms(classes, &new_path->shortened, &known->raw, &is_same_class[c]));
        if (is_same_class[c] && known->length <= new_path->length)
            return CW_OK;
    }
    for (int c = classes->count - 1; c >= 0; c--)
        if (is_same_class[c])
            move_class(classes, c, classes->count--);
    int place = classes->count;
    while (place > 0 && classes->at[place - 1].length > classes->at[classes->count].length)
        place--;
    move_class(classes, classes->count++, place);
    return CW_OK;
}

static cw_status copy_path(const cw_search *search, const cw_path *path, cw_path *copy) {
    cw_path_reset(copy, search->arena, search->space);
    return cw_path_splice(copy, 0, 0, cw_waypoint(path, 0), path->count);
}

cw_status cw_offer_path(cw_route_classes *classes, const cw_path *path) {
    cw_search *search = classes->search;
    cw_route_class *new_path = &classes->at[classes->count];
    const double began_s = cw_clock_s(search->checker.workspace);
    CW_TRY(copy_path(search, path, &new_path->raw));
    CW_TRY(copy_path(search, path, &new_path->shortened));
    CW_TRY(cw_finish_path(search, &new_path->shortened, true));
    new_path->length = cw_path_length(&new_path->shortened);
    classes->simplify_s += cw_clock_s(search->checker.workspace) - began_s;
    return classify_new_path(classes);
}
