/* The work-group that checks one edge, or one pass of states. The same source takes two forms.
 *
 * On a GPU, GROUP work-items of one lane each share the edge: the group checks PASS_SAMPLES samples at a time (one
 * pass), and the pairs of bodies are divided into SHARES shares. Each item takes one share at one sample. What they
 * have in common lies in local memory. On a CPU, as host code or under OpenCL, the group is a single item whose LANES
 * lanes hold the samples, and barriers and atomics vanish. */
#ifndef CW_KERNELS_GROUP_H
#define CW_KERNELS_GROUP_H

#include "lanes.h"

#ifndef GROUP
#define GROUP 1
#endif

#if GROUP > 1
#define CW_LOCAL __local
#define ITEM ((int)get_local_id(0))
#define BARRIER() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#define LARGE_FUNCTION INLINE /* A call would cost a GPU a stack in memory. */
#define group_or atomic_or
#define group_min atomic_min
#define group_max atomic_max
#define group_increment atomic_inc
#define group_exchange_if atomic_cmpxchg
#else
#define CW_LOCAL
#define ITEM 0
#define BARRIER()
#undef PASS_SAMPLES
#define PASS_SAMPLES LANES
#define LARGE_FUNCTION static
INLINE void group_or(unsigned *word, unsigned bits) { *word |= bits; }
INLINE void group_min(int *word, int value) { *word = value < *word ? value : *word; }
INLINE void group_max(int *word, int value) { *word = value > *word ? value : *word; }
INLINE int group_increment(int *word) { return (*word)++; }

/* Returns what the word held before. */
INLINE int group_exchange_if(int *word, int expected, int value) {
    const int old = *word;
    if (old == expected)
        *word = value;
    return old;
}
#endif

#define ITEMS_PER_SHARE (PASS_SAMPLES / LANES)
#define SHARES (GROUP / ITEMS_PER_SHARE)
#define SHARE_OF(item) ((item) / ITEMS_PER_SHARE % SHARES) /* The item takes every SHARES-th pair, from this one. */
#define SAMPLE_OF(item) ((item) % ITEMS_PER_SHARE)         /* Of the pass, in the item's first lane. */
#define SHARE SHARE_OF(ITEM)
#define SAMPLE SAMPLE_OF(ITEM)
#define ALL_SAMPLES ((1U << PASS_SAMPLES) - 1)

/* Stops the compiler from keeping what it has read from local memory in registers, of which a GPU has few. */
#if GROUP > 1 && !defined(CPU_DEVICE)
#define READ_AGAIN() mem_fence(CLK_LOCAL_MEM_FENCE)
#else
#define READ_AGAIN()
#endif

/* Marks a long function that has no barrier and does not use ITEM. A CPU's driver makes several copies of the code
 * between two barriers, and takes minutes to compile them unless such functions stay out of line. They are not
 * static, since PoCL 3 crashes once the optimiser has moved the address of a kernel's local variable into one. */
#ifdef CPU_DEVICE
#define BETWEEN_BARRIERS __attribute__((noinline))
#else
#define BETWEEN_BARRIERS INLINE
#endif

/* Marks a function that a GPU calls. If it were inlined, its constants would be moved out of the kernel's main loop,
 * and take the registers that the hull test needs. */
#if GROUP > 1 && !defined(CPU_DEVICE)
#define CALLED_ON_GPU static __attribute__((noinline))
#else
#define CALLED_ON_GPU INLINE
#endif

/* Shares a loop among the items of the group. */
#define FOR_EACH(index, count)                                                                                         \
    NOT_UNROLLED                                                                                                       \
    for (int index = ITEM; index < (count); index += GROUP)

#ifdef __OPENCL_C_VERSION__
#define WHOLE_PROOF /* The hull test follows the sphere tests in the same kernel. */
#define global_add atomic_add
#define leading_zeros clz
#define count_bits (int)popcount
#else
#define global_add(word, value) __atomic_fetch_add(word, value, __ATOMIC_RELAXED)
#define leading_zeros __builtin_clz
#define count_bits __builtin_popcount
#endif

/* The mask must not be 0. */
INLINE int highest_bit(unsigned mask) { return 31 - (int)leading_zeros(mask); }
INLINE int lowest_bit(unsigned mask) { return highest_bit(mask & (0U - mask)); }

#endif
