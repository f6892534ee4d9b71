/* Random robots and obstacles, for comparing the library with the reference checker in reference.h. */
#ifndef CW_TESTS_RANDOM_ROBOT_H
#define CW_TESTS_RANDOM_ROBOT_H

#include "reference.h"
#include "support.h"

/* Returns a shape of any type but a plane. Some primitives are very thin, and the meshes are concave or open. */
test_shape random_shape(uint64_t *seed, double size_m);

/* Returns a kinematic tree with joints of every kind. */
test_robot random_robot(uint64_t *seed);
void random_state(uint64_t *seed, const test_robot *c, double *q);

/* Sets `from` to a random state, and `to` to the state at the fraction `share` from it toward another. */
void random_motion(uint64_t *seed, const test_robot *c, double share, double *from, double *to);

/* Loads the robot into the library. With `may_touch_itself`, self-collision checks are disabled. */
rig open_test_robot(const test_robot *c, bool may_touch_itself);

void add_shape(rig *r, const char *name, const test_shape *p);

/* Makes the shape the world's only obstacle. */
void set_obstacle(rig *r, const test_shape *p);

#endif
