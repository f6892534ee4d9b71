/* Writes one HTML page that animates paths in their scene. The page works offline. */
#ifndef CLEARWAY_VIEW_H
#define CLEARWAY_VIEW_H

#include <clearway/check.h>
#include <clearway/uncertainty.h>

typedef struct cw_view_path {
    const char *label;
    const double *waypoints; /* [waypoint_count][joint_count]. A single waypoint shows a still robot. */
    int waypoint_count;
    const double *time_s; /* [waypoint_count], increasing; or NULL for a constant speed. */
} cw_view_path;

typedef struct cw_view {
    const char *title, *note; /* Either may be NULL. */
    const cw_view_path *paths;
    int path_count;
    const char *hand;    /* The link whose trail is drawn; NULL picks the one that travels farthest. */
    cw_contact contact;  /* Its two parts are highlighted, as are any that touch along a path. */
    const cw_box *boxes; /* [box_count] regions to mark for sensing again. */
    int box_count;
} cw_view;

CW_API cw_status cw_view_save(const cw_scene *scene, const cw_view *view, const char *file, cw_error *error);

#endif
