/* Vectors of eight floats, for scans over points outside the kernels. Results are bit-identical on every CPU. */
#ifndef CW_BASE_SIMD_H
#define CW_BASE_SIMD_H

#include <stdint.h>

typedef float cw_float8 __attribute__((vector_size(32), aligned(4), may_alias));
typedef int32_t cw_int8 __attribute__((vector_size(32), aligned(4), may_alias));

/* CW_CLONED compiles a function once per instruction set, and picks one at load time. That happens before
 * ThreadSanitizer has started, so it is off in such builds. */
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__SANITIZE_THREAD__)
#define CW_CLONED __attribute__((target_clones("avx2", "default")))
#else
#define CW_CLONED
#endif

#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ < 12
#define __builtin_shufflevector(a, b, ...) __builtin_shuffle(a, b, (cw_int8){__VA_ARGS__})
#endif

/* For the helpers of a cloned function, which must be inlined to be compiled for its instruction set. */
#define CW_INLINE static inline __attribute__((always_inline))

/* Unlike fminf and fmaxf, each of these compiles to one instruction. */
static inline float cw_float_min(float a, float b) { return a < b ? a : b; }
static inline float cw_float_max(float a, float b) { return a > b ? a : b; }

CW_INLINE float cw_sum_of_lanes(const cw_float8 *values) {
    cw_float8 sum = *values;
    sum += __builtin_shufflevector(sum, sum, 4, 5, 6, 7, 0, 1, 2, 3);
    sum += __builtin_shufflevector(sum, sum, 2, 3, 0, 1, 6, 7, 4, 5);
    return sum[0] + sum[1];
}

/* Lane by lane: a where mask is set, else b. */
#define CW_SELECT(mask, a, b) (((mask) & (cw_int8)(a)) | (~(mask) & (cw_int8)(b)))

/* Finds the lane of `values` that is greatest, and returns that lane of `indices`. The reduction has no branch to
 * mispredict. */
CW_INLINE int cw_index_of_greatest(const cw_float8 *values, const cw_int8 *indices) {
    cw_float8 value = *values;
    cw_int8 index = *indices;
#define CW_REDUCE_STEP(...)                                                                                            \
    do {                                                                                                               \
        const cw_float8 other = __builtin_shufflevector(value, value, __VA_ARGS__);                                    \
        const cw_int8 is_greater = other > value;                                                                      \
        index = CW_SELECT(is_greater, __builtin_shufflevector(index, index, __VA_ARGS__), index);                      \
        value = (cw_float8)CW_SELECT(is_greater, other, value);                                                        \
    } while (0)
    CW_REDUCE_STEP(4, 5, 6, 7, 0, 1, 2, 3);
    CW_REDUCE_STEP(2, 3, 0, 1, 6, 7, 4, 5);
    CW_REDUCE_STEP(1, 0, 3, 2, 5, 4, 7, 6);
#undef CW_REDUCE_STEP
    return index[0];
}

#endif
