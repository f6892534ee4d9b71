/* The routes that a query has found so far. Two paths are in one class if one can be deformed into the other without a
 * collision, and the shortest path of each class is kept. */
#ifndef CW_QUERY_ROUTE_CLASSES_H
#define CW_QUERY_ROUTE_CLASSES_H

#include "plan/deformation/visibility_diagram.h"
#include "plan/search.h"

/* Classes that may be found beyond those wanted, since shortening may change which are the shortest. */
enum { CW_SPARE_CLASSES = 2 };

/* A class is represented by its shortest path so far, both before and after shortening. */
typedef struct cw_route_class {
    cw_path raw, shortened;
    double length;
} cw_route_class;

/* The classes found so far. Do not move this struct once it is open. */
typedef struct cw_route_classes {
    cw_search *search;
    cw_route_class *at; /* Shortest first. They lie in the workspace. at[count] holds the path that is being tried. */
    int count, wanted;
    double simplify_s;
    /* The visibility diagram, which tests whether one path deforms into another. */
    cw_diagram diagram;
    cw_diagram_batch batch;
} cw_route_classes;

/* Close the classes even if this fails. Their paths stay valid after closing. */
cw_status cw_open_route_classes(cw_search *search, int wanted, cw_route_classes *classes);
void cw_close_route_classes(cw_route_classes *classes);

static inline bool cw_has_room_for_route(const cw_route_classes *classes) {
    return classes->count < classes->wanted + CW_SPARE_CLASSES;
}

/* Shortens a copy of the path within its class, and keeps it if it is the shortest of its class. There must be room for
 * a route. */
cw_status cw_offer_path(cw_route_classes *classes, const cw_path *path);

#endif
