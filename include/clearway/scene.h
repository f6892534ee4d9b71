/* A scene: an arm among obstacles. Making one takes microseconds. Constant once made, so threads may share it. */
#ifndef CLEARWAY_SCENE_H
#define CLEARWAY_SCENE_H

#include <clearway/arm.h>

typedef struct cw_scene cw_scene;

/* The arm must outlive the scene. The world, which may be NULL, is free to change or to go: the scene keeps it as it
 * was. A mesh or a held shape is prepared by the first scene that has it, and by no later one.
 * If the world's file has a robot state, the joints that are not planned are held there, except those that the arm's
 * held_names or its request's start state gave. The first scene with such a state takes as long as making an arm. */
CW_API cw_status cw_scene_create(const cw_arm *arm, const cw_world *world, cw_scene **scene, cw_error *error);

/* A scene with no robot, for a validity callback alone. lower, upper, wraps: [joint_count]; wraps may be NULL.
 * A joint that wraps has a period of 2 pi, and its limits are not read. */
CW_API cw_status cw_scene_create_bare(int joint_count, const double *lower, const double *upper, const bool *wraps,
                                      cw_scene **scene, cw_error *error);
CW_API void cw_scene_destroy(cw_scene *scene);

/* The columns of a state in this scene. A planar joint J has J/x, J/y and J/theta; a floating one has J/trans_x to
 * J/trans_z and J/rot_x to J/rot_w. */
CW_API int cw_scene_joint_count(const cw_scene *scene);
CW_API const char *cw_scene_joint_name(const cw_scene *scene, int column);

/* The range in which planners move a joint; -pi to pi for one that wraps around. */
CW_API void cw_scene_joint_range(const cw_scene *scene, int column, double *lower, double *upper);

#endif
