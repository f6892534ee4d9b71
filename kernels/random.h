/* Random numbers for the kernels. They come from a counter, so a work-item can start at any place in a sequence. */
#ifndef CW_KERNELS_RANDOM_H
#define CW_KERNELS_RANDOM_H

#include "lanes.h"

#define COUNTER_STEP 0x9e3779b97f4a7c15UL

/* SplitMix64, which gives the same bits as the host's generator. */
INLINE ulong random_bits(ulong *counter) {
    ulong z = *counter += COUNTER_STEP;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9UL;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebUL;
    return z ^ (z >> 31);
}

INLINE float uniform(ulong *counter, float low, float high) {
    return low + (high - low) * 0x1p-24F * (float)(int)(random_bits(counter) >> 40);
}

INLINE int random_index(ulong *counter, int count) { return (int)((random_bits(counter) >> 32) * (ulong)count >> 32); }

/* Nearly normal, with a standard deviation of 1: the sum of four uniform numbers, centred and scaled. */
INLINE float random_normal(ulong *counter) {
    const ulong bits = random_bits(counter);
    const int sum = (int)((bits & 0xffff) + (bits >> 16 & 0xffff) + (bits >> 32 & 0xffff) + (bits >> 48));
    return (float)(sum - 2 * 0xffff) * 2.642900e-5F;
}

#endif
