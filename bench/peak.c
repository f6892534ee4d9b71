/* Times the AVX2 lane kernel alone on random states, and a loop of nothing but multiply-adds. bench/kernels.py counts
 * the kernel's arithmetic by running this under callgrind. */
#include "bench.h"
#include "validity/collision.h"

enum { AVX2_LANES = 8, PASSES = 4096 };

#ifdef __x86_64__
#include <immintrin.h>

/* Returns the core's peak rate in vector instructions per second. Ten independent sums hide the latency. */
__attribute__((target("avx2,fma"))) static double peak_rate(int rounds) {
    __m256 sums[10];
    __m256 factor = _mm256_set1_ps(0.5F);
    for (int k = 0; k < 10; k++)
        sums[k] = _mm256_set1_ps((float)k);
    const double began_s = cw_now_s();
    for (int round = 0; round < rounds; round++) {
#pragma GCC unroll 10
        for (int k = 0; k < 10; k++) {
            sums[k] = _mm256_fmadd_ps(sums[k], factor, factor);
            __asm__ volatile("" : "+x"(sums[k]));
        }
    }
    return 10.0 * rounds / (cw_now_s() - began_s);
}
#else
static double peak_rate(int rounds) { return 0 * rounds; }
#endif

static void run_pass(const cw_checker *checker, const float *values, int pass) {
    const cw_tables *tables = &checker->scene->tables;
    checker->workspace->variant.kernels->check_states(tables, &checker->rules,
                                                      values + (size_t)pass * AVX2_LANES * tables->count.bodies,
                                                      AVX2_LANES, &(cw_findings){0});
}

/* This is not inlined, so that callgrind can count within it. */
__attribute__((noinline)) double run_kernel(const cw_checker *checker, const float *values, int repeats);

double run_kernel(const cw_checker *checker, const float *values, int repeats) {
    const double began_s = cw_now_s();
    for (int i = 0; i < repeats * PASSES; i++)
        run_pass(checker, values, i % PASSES);
    return (cw_now_s() - began_s) / repeats;
}

/* The same work, but each pass is repeated at once, so that the CPU learns its branches. */
static double run_predictably(const cw_checker *checker, const float *values, int repeats) {
    const double began_s = cw_now_s();
    for (int pass = 0; pass < PASSES; pass++)
        for (int i = 0; i < repeats; i++)
            run_pass(checker, values, pass);
    return (cw_now_s() - began_s) / repeats;
}

int main(int argc, char **argv) {
    if (argc != 6) {
        fputs("usage: bench_peak URDF SRDF SCENE REQUEST REPEATS\n", stderr);
        return 2;
    }
    const bench_problem problem = load_problem(argv + 1);
    const size_t bodies = (size_t)problem.arm->bodies.count;
    const int repeats = (int)strtol(argv[5], NULL, 10);
    static float values[PASSES * AVX2_LANES * CW_MAX_BODIES];
    cw_checker checker;
    cw_random random = {1};
    must(cw_make_checker(open_variant("avx2", 1), problem.scene, NULL, CW_TO_SEARCH, &checker, &bench_error));
    for (size_t i = 0; i < (size_t)PASSES * AVX2_LANES; i++) {
        double q[CW_MAX_JOINTS];
        cw_sample_uniform(checker.space, &random, q);
        cw_encode_state(problem.arm, q, values + i / AVX2_LANES * AVX2_LANES * bodies + i % AVX2_LANES, AVX2_LANES);
    }
    printf("{\"s\": %g, \"predictable_s\": %g, \"peak\": %g}\n", run_kernel(&checker, values, repeats),
           run_predictably(&checker, values, repeats), peak_rate(100000 * repeats));
    return 0;
}
