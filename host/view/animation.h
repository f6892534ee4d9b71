/* Samples a path into the frames that the viewer plays, with the pose of every body and the clearances. A body is a set
 * of links that move as one. A sequence is several paths, its stages, that play as one motion. */
#ifndef CW_VIEW_ANIMATION_H
#define CW_VIEW_ANIMATION_H

#include <clearway/view.h>

#include "collide/scene.h"
#include "io/output/page.h"

typedef struct cw_animation {
    const cw_view *view;
    const cw_view_path *path;
    const cw_scene *scene;
    double began_s;           /* In a sequence, the time of the stages before this one. */
    int count;                /* The number of frames. */
    cw_doubles states;        /* [count][dimension] */
    cw_doubles times_s;       /* [count], from the path's own start. */
    cw_clearance *clearances; /* [count] */
} cw_animation;

/* The caller sets the fields before `count`. The frames live in the arena. */
cw_status cw_sample_animation(cw_arena *arena, cw_animation *animation, cw_error *error);

/* Returns the index in view->moving of an obstacle's motion, or -1 if it has none. `owner` is an index in the scene's
 * list of links and obstacles. */
int cw_track_of(const cw_view *view, const cw_scene *scene, int owner);

/* Guesses the end effector, as the link that travels farthest. */
const char *cw_find_end_effector(const cw_animation *animations, int count);

/* Prints the frames as a JSON list. Each has the poses of the arm's bodies and then of the moving obstacles, and under
 * "hand" the pose of the link or object named `hand`. */
void cw_print_frames(cw_page *page, const cw_animation *animation, const char *hand);

#endif
