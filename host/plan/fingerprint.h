/* Hashes that tell whether a roadmap belongs to a robot, and whether the stored checks of its edges are still valid. */
#ifndef CW_PLAN_FINGERPRINT_H
#define CW_PLAN_FINGERPRINT_H

#include <clearway/plan.h>

#include "collide/fingerprint.h"
#include "validity/checker.h"

/* Hashes the setting, which is everything but the robot that decides what is free: obstacles, unplanned joints,
 * collision rules and the check's options. No proof relies on the hash, so changing how it is computed only makes
 * saved roadmaps check their edges again. */
uint64_t cw_setting_fingerprint(const cw_checker *checker);

/* Hashes the same, and also the error model, which decides an edge's collision probability. It is never 0. */
uint64_t cw_uncertainty_fingerprint(const cw_checker *given, const cw_plan_options *options);

#endif
