/* Seeded random numbers: SplitMix64 (Steele, Lea and Flood, 2014). */
#ifndef CW_BASE_RANDOM_H
#define CW_BASE_RANDOM_H

#include <stdint.h>

typedef struct cw_random {
    uint64_t state;
} cw_random;

#define CW_RANDOM_STEP 0x9e3779b97f4a7c15U

/* The state is a counter, so any count of numbers can be skipped at once. */
static inline cw_random cw_random_skip(cw_random random, uint64_t count) {
    return (cw_random){random.state + count * CW_RANDOM_STEP};
}

static inline uint64_t cw_random_bits(cw_random *random) {
    uint64_t z = random->state += CW_RANDOM_STEP;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

/* Returns a uniform number from low to high, made from the top 53 bits, which is a double's precision. */
static inline double cw_random_between(cw_random *random, double low, double high) {
    return low + (high - low) * 0x1p-53 * (double)(int64_t)(cw_random_bits(random) >> 11);
}

/* Returns a uniform integer from 0 to count - 1. */
static inline int cw_random_index(cw_random *random, int count) {
    return (int)(((cw_random_bits(random) >> 32) * (uint64_t)count) >> 32);
}

/* Returns a nearly normal number with a standard deviation of 1. It is the sum of four uniform 16-bit numbers, centred
 * and scaled by sqrt(3). */
static inline double cw_random_normal(cw_random *random) {
    const uint64_t bits = cw_random_bits(random);
    const int sum = (int)((bits & 0xffff) + (bits >> 16 & 0xffff) + (bits >> 32 & 0xffff) + (bits >> 48));
    return (sum - 2 * 0xffff) * (1.7320508 / 0x10000);
}

#endif
