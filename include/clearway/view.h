/* One HTML page that plays paths in their scene. It works offline. */
#ifndef CLEARWAY_VIEW_H
#define CLEARWAY_VIEW_H

#include <clearway/check.h>
#include <clearway/uncertainty.h>

typedef struct cw_view_path {
    const char *label;
    const double *waypoints; /* [waypoint_count][joint_count]; one alone is a pose. */
    int waypoint_count;
    const double *time_s; /* [waypoint_count], rising; or NULL for an even pace. */
} cw_view_path;

typedef struct cw_view {
    const char *title, *note; /* Either may be NULL. */
    const cw_view_path *paths;
    int path_count;
    const char *hand;    /* The link to trace; with NULL, the one that travels farthest. */
    cw_contact contact;  /* Its two parts are marked, as are any that touch along a path. */
    const cw_box *boxes; /* [box_count] to sense again. */
    int box_count;
} cw_view;

CW_API cw_status cw_view_save(const cw_scene *scene, const cw_view *view, const char *file, cw_error *error);

#endif
