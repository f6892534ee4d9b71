/* Hashes of all that a robot, a world or a scene holds. A pickle names files, which may have changed when it is
 * loaded, so it carries the original's digest to compare with. */
#ifndef CW_PYTHON_DIGEST_H
#define CW_PYTHON_DIGEST_H

#include <clearway/scene.h>

CW_API uint64_t cw_python_robot_digest(const cw_robot *robot);
CW_API uint64_t cw_python_world_digest(const cw_world *world);
CW_API uint64_t cw_python_scene_digest(const cw_scene *scene);

#endif
