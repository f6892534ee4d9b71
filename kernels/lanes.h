/* The SIMD type that kernels compute with: LANES floats at a time, each of which is a "lane". It is a compiler vector
 * on the host, and float, float8 or float16 in OpenCL. Kernels use + - * / on it, and the functions here. below(a, b)
 * returns a mask with a bit for each lane in which a < b, and splat(x) puts x in every lane. */
#ifndef CW_KERNELS_LANES_H
#define CW_KERNELS_LANES_H

#define ALL_LANES ((1U << LANES) - 1)

#ifdef __OPENCL_C_VERSION__

#define INLINE static inline __attribute__((always_inline))
/* Copies of a long loop would cost a GPU its registers. Intel's compiler also adds in another order when it vectorises
 * a sum, which would change the planner's paths. */
#define NOT_UNROLLED _Pragma("nounroll") _Pragma("clang loop vectorize(disable)")
/* These match the host. fmin and fmax take three instructions on a CPU, to handle NaNs that do not arise here. */
#define lanes_min min
#define lanes_max max
#define lanes_abs fabs
#define lanes_power_of_two exp2
#define scalar_abs fabs

#if LANES == 1
typedef float lanes;
#define lanes_load(from) (*(from))
#define lanes_store(to, a) (*(to) = (a))
INLINE lanes lane_numbers(void) { return 0; }
INLINE unsigned below(lanes a, lanes b) { return a < b; }
INLINE bool any_below(lanes a, lanes b) { return a < b; }
INLINE float greatest_lane(lanes a) { return a; }
#elif LANES == 8
typedef float8 lanes;
#define lanes_load(from) vload8(0, from)
#define lanes_store(to, a) vstore8(a, 0, to)
INLINE lanes lane_numbers(void) { return (lanes)(0, 1, 2, 3, 4, 5, 6, 7); }
INLINE unsigned below(lanes a, lanes b) {
    const int8 bits = (a < b) & (int8)(1, 2, 4, 8, 16, 32, 64, 128);
    const int4 four = bits.lo | bits.hi;
    return (unsigned)(four.x | four.y | four.z | four.w);
}
INLINE bool any_below(lanes a, lanes b) { return any(a < b); }
INLINE float greatest_lane(lanes a) {
    const float4 four = max(a.lo, a.hi);
    const float2 two = max(four.lo, four.hi);
    return max(two.x, two.y);
}
#else
typedef float16 lanes;
#define lanes_load(from) vload16(0, from)
#define lanes_store(to, a) vstore16(a, 0, to)
INLINE lanes lane_numbers(void) { return (lanes)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15); }
INLINE unsigned below(lanes a, lanes b) {
    const int16 bits = (a < b) & ((int16)(1) << convert_int16(lane_numbers()));
    const int8 eight = bits.lo | bits.hi;
    const int4 four = eight.lo | eight.hi;
    return (unsigned)(four.x | four.y | four.z | four.w);
}
INLINE bool any_below(lanes a, lanes b) { return below(a, b) != 0; }
INLINE float greatest_lane(lanes a) {
    const float8 eight = max(a.lo, a.hi);
    const float4 four = max(eight.lo, eight.hi);
    const float2 two = max(four.lo, four.hi);
    return max(two.x, two.y);
}
#endif
INLINE lanes splat(float x) { return (lanes)(x); }
INLINE lanes where_below(lanes a, lanes b, lanes chosen, lanes otherwise) { return a < b ? chosen : otherwise; }

#if LANES == 1
#define first_lane(a) (a)
#define lanes_as_bits as_int
#define bits_as_lanes as_float
#elif LANES == 8
#define first_lane(a) ((a).s0)
#define lanes_as_bits as_int8
#define bits_as_lanes as_float8
#else
#define first_lane(a) ((a).s0)
#define lanes_as_bits as_int16
#define bits_as_lanes as_float16
#endif

#ifdef KERNEL_plan_queries
/* The planner's paths must be the same with every driver. Drivers may fuse a multiplication with an addition, and round
 * their roots and quotients as they like. Plain products and sums are the same on all, so these take Newton's steps
 * from a guess in the exponent, to within three roundings. */
#pragma OPENCL FP_CONTRACT OFF
INLINE lanes lanes_sqrt(lanes a) {
    lanes inverse = bits_as_lanes(0x5f375a86 - (lanes_as_bits(fabs(a)) >> 1));
    for (int step = 0; step < 2; step++)
        inverse *= 1.5F - 0.5F * a * inverse * inverse;
    const lanes root = a * inverse;
    return root + 0.5F * inverse * (a - root * root);
}

/* The divisor must be positive. */
INLINE lanes lanes_divide(lanes a, lanes b) {
    lanes inverse = bits_as_lanes(0x7ef311c7 - lanes_as_bits(b));
    for (int step = 0; step < 2; step++)
        inverse *= 2.0F - b * inverse;
    return a * (inverse + inverse * (1.0F - b * inverse));
}
#else
#define lanes_sqrt sqrt
INLINE lanes lanes_divide(lanes a, lanes b) { return a / b; }
#endif

#else

#include <stdbool.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define NOT_UNROLLED
#define scalar_abs __builtin_fabsf

typedef float lanes __attribute__((vector_size(4 * LANES)));
typedef int lane_bits __attribute__((vector_size(4 * LANES)));

INLINE lanes splat(float x) { return x - (lanes){0}; }
INLINE lanes lanes_abs(lanes a) { return (lanes)((lane_bits)a & 0x7fffffff); }
INLINE lanes lanes_divide(lanes a, lanes b) { return a / b; }
INLINE float first_lane(lanes a) { return a[0]; }

INLINE void lanes_store(float *to, lanes a) { memcpy(to, &a, sizeof a); }

/* a must be a whole number from -126 to 126, since it is written straight into the exponent. */
INLINE lanes lanes_power_of_two(lanes a) { return (lanes)((__builtin_convertvector(a, lane_bits) + 127) << 23); }

INLINE lanes lanes_load(const float *from) {
    lanes a;
    memcpy(&a, from, sizeof a);
    return a;
}

INLINE lanes lane_numbers(void) {
    return lanes_load((const float[]){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15});
}

#if LANES == 16 && defined(__AVX512F__)
#include <immintrin.h>
#define lanes_min _mm512_min_ps
#define lanes_max _mm512_max_ps
#define lanes_sqrt _mm512_sqrt_ps
INLINE unsigned below(lanes a, lanes b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
#elif LANES == 8 && defined(__AVX2__)
#include <immintrin.h>
#define lanes_min _mm256_min_ps
#define lanes_max _mm256_max_ps
#define lanes_sqrt _mm256_sqrt_ps
INLINE unsigned below(lanes a, lanes b) { return (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ)); }
#elif LANES == 4 && defined(__SSE2__)
#include <emmintrin.h>
#define lanes_min _mm_min_ps
#define lanes_max _mm_max_ps
#define lanes_sqrt _mm_sqrt_ps
INLINE unsigned below(lanes a, lanes b) { return (unsigned)_mm_movemask_ps(_mm_cmplt_ps(a, b)); }
#else /* Any width on any CPU; the compiler finds NEON's instructions in these. */
INLINE lanes lanes_min(lanes a, lanes b) { return (lanes)(((a < b) & (lane_bits)a) | (~(a < b) & (lane_bits)b)); }
INLINE lanes lanes_max(lanes a, lanes b) { return (lanes)(((a > b) & (lane_bits)a) | (~(a > b) & (lane_bits)b)); }

INLINE lanes lanes_sqrt(lanes a) {
    for (int i = 0; i < LANES; i++)
        a[i] = __builtin_sqrtf(a[i]);
    return a;
}

INLINE unsigned below(lanes a, lanes b) {
    unsigned mask = 0;
    for (int i = 0; i < LANES; i++)
        mask |= (unsigned)(a[i] < b[i]) << i;
    return mask;
}
#endif
INLINE bool any_below(lanes a, lanes b) { return below(a, b) != 0; }

INLINE lanes where_below(lanes a, lanes b, lanes chosen, lanes otherwise) {
#if LANES == 16 && defined(__AVX512F__) /* GCC would take three instructions for the general form. */
    return _mm512_mask_blend_ps(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ), otherwise, chosen);
#else
    return (lanes)(((a < b) & (lane_bits)chosen) | (~(a < b) & (lane_bits)otherwise));
#endif
}

INLINE float greatest_lane(lanes a) {
#if LANES == 16
    a = lanes_max(a, __builtin_shufflevector(a, a, 8, 9, 10, 11, 12, 13, 14, 15, 0, 1, 2, 3, 4, 5, 6, 7));
    a = lanes_max(a, __builtin_shufflevector(a, a, 4, 5, 6, 7, 0, 1, 2, 3, 12, 13, 14, 15, 8, 9, 10, 11));
    a = lanes_max(a, __builtin_shufflevector(a, a, 2, 3, 0, 1, 6, 7, 4, 5, 10, 11, 8, 9, 14, 15, 12, 13));
#elif LANES == 8
    a = lanes_max(a, __builtin_shufflevector(a, a, 4, 5, 6, 7, 0, 1, 2, 3));
    a = lanes_max(a, __builtin_shufflevector(a, a, 2, 3, 0, 1, 6, 7, 4, 5));
#else
    a = lanes_max(a, __builtin_shufflevector(a, a, 2, 3, 0, 1));
#endif
    return a[0] > a[1] ? a[0] : a[1];
}

#endif

INLINE lanes lanes_square(lanes a) { return a * a; }
INLINE lanes lanes_positive(lanes a) { return lanes_max(a, splat(0)); }

/* Adding 1.5 * 2^23 leaves no bits for the fraction. The magnitude of a must be below 2^22. */
INLINE lanes lanes_round(lanes a) { return (a + 12582912.0F) - 12582912.0F; }

#endif
