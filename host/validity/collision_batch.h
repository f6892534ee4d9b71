/* Checks a large batch for collision with the kernels' whole proof (the spheres, and then the convex hulls in floats),
 * on an OpenCL device or on the CPU's threads. The clearance bias rejects edges that pass close to an obstacle, since
 * those are slow to prove. */
#ifndef CW_VALIDITY_COLLISION_BATCH_H
#define CW_VALIDITY_COLLISION_BATCH_H

#include "validity/checker.h"

/* Whether the check may run on a device. What the clearance bias rejects depends on rounding, so a biased check stays
 * on the CPU, where a seed always gives the same path. A check that ignores some contacts stays there too, since the
 * kernels cannot ignore them. */
static inline bool cw_may_use_device(const cw_checker *checker) {
    const float no_bias = (float)CW_NO_INNER_SPHERE; /* Far below zero. bias[0] is for the world, [1] between links. */
    return checker->scene->arm && !checker->contacts && checker->rules.bias[0] <= no_bias &&
           checker->rules.bias[1] <= no_bias;
}

/* Whether the kernels alone can sample a state and decide that it is valid. They cannot sample a quaternion, which
 * takes a varying count of random numbers. */
static inline bool cw_checks_only_shapes(const cw_checker *checker) {
    return cw_may_use_device(checker) && !checker->space->has_rotations && !checker->options.is_valid &&
           !cw_has_constraints(&checker->options) && !checker->follows_drive;
}

/* The checker's settings as the whole proof takes them. budget: the most hull tests for one pair of shapes. */
cw_proof_rules cw_proof_rules_of(const cw_checker *checker, int budget);

/* Replaces each verdict that is CW_UNDECIDED with CW_FREE or CW_BLOCKED. from, to: [count][dimension]; for states, `to`
 * is NULL. device is NULL for the CPU. A few verdicts may be left undecided, or all if the device fails, so the caller
 * must still check those one by one. */
void cw_prove_batch(const cw_checker *checker, cw_device *device, const double *from, const double *to, int count,
                    unsigned char *verdicts);

/* The same for the next `count` uniform samples of the generator, which the device draws by itself. */
void cw_prove_draws(const cw_checker *checker, cw_device *device, cw_random random, int count, unsigned char *verdicts);

#endif
