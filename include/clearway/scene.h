/* A scene is an arm among obstacles. Creating one takes microseconds. It is constant, so threads may share it. */
#ifndef CLEARWAY_SCENE_H
#define CLEARWAY_SCENE_H

#include <clearway/arm.h>

typedef struct cw_scene cw_scene;

/* Takes a snapshot of the world, which may be NULL, and may be changed or destroyed afterwards. The arm must outlive
 * the scene. A mesh or an attached shape is prepared only once, by the first scene that has it. If the world's file has
 * a robot state, the joints that are not planned are held there, except those set by the arm's held_names or by its
 * request's start state. The first scene that holds them at new values takes as long as creating an arm. */
CW_API cw_status cw_scene_create(const cw_arm *arm, const cw_world *world, cw_scene **scene, cw_error *error);

/* Creates a scene with no robot, to plan with a validity callback alone. lower, upper, wraps: [joint_count]; wraps may
 * be NULL. A joint that wraps has a period of 2 pi, and its limits are ignored. */
CW_API cw_status cw_scene_create_bare(int joint_count, const double *lower, const double *upper, const bool *wraps,
                                      cw_scene **scene, cw_error *error);
CW_API void cw_scene_destroy(cw_scene *scene);

/* These give the length of a state, and the name of each of its values. `column` is the index of a value in a state. A
 * planar joint J has the values J/x, J/y and J/theta. A floating one has J/trans_x to J/trans_z, and J/rot_x to
 * J/rot_w. */
CW_API int cw_scene_joint_count(const cw_scene *scene);
CW_API const char *cw_scene_joint_name(const cw_scene *scene, int column);

/* The range in which planners move a joint; -pi to pi for one that wraps around. */
CW_API void cw_scene_joint_range(const cw_scene *scene, int column, double *lower, double *upper);

#endif
