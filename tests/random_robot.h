/* Random robots and obstacles, in the reference's terms and the library's. */
#ifndef CW_TESTS_RANDOM_ROBOT_H
#define CW_TESTS_RANDOM_ROBOT_H

#include "reference.h"
#include "support.h"

/* Some are thin, and the meshes are concave or open. */
part random_part(uint64_t *seed, double size_m);

/* A tree with joints of every kind. */
creature random_creature(uint64_t *seed);
void random_state(uint64_t *seed, const creature *c, double *q);

/* That share of the way between two random states. */
void random_motion(uint64_t *seed, const creature *c, double share, double *from, double *to);

rig open_creature(const creature *c, bool may_touch_itself);

void add_part(rig *r, const char *name, const part *p);

/* Makes it the world's only obstacle. */
void set_obstacle(rig *r, const part *p);

#endif
