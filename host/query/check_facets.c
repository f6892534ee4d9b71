/* The public collision check of facets, which are triangles in joint space. A facet can be checked by a fan of edges
 * from its first corner to the opposite side, or by a grid of states. */
#include "plan/setup.h"
#include <clearway/routes.h>

cw_status cw_check_facets(cw_workspace *workspace, const cw_scene *scene, const double *corners, int count,
                          const cw_plan_options *options, bool *is_free, cw_error *error) {
    cw_search search;
    CW_TRY(cw_finish(cw_begin_search(workspace, scene, options, &search, error), error));
    for (int k = 0; k < 3; k++)
        CW_TRY(cw_validate_states(search.space,
                                  corners && count > 0 ? corners + (size_t)k * count * search.space->dimension : NULL,
                                  count, error));
    search.facets.uses_grid = false; /* The caller may rely on the fan's edges (its spokes) being proved free. */
    return cw_finish(cw_facets_free(&search.facets, corners, count, true, is_free), error);
}
