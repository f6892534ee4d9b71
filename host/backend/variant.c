/* Lists the kernel variants, fastest first, and finds which of them this CPU can run. */
#include "backend/variant.h"

#include <string.h>

#include "base/arena.h"

extern const cw_kernels cw_avx512_kernels, cw_avx2_kernels, cw_baseline_kernels, cw_portable16_kernels;

enum { MAX_VARIANTS = 7 };

static int list_all(cw_variant variants[MAX_VARIANTS]) {
    int count = 0;
#ifdef __x86_64__
    const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    variants[count++] =
        (cw_variant){{"avx512", CW_BACKEND_CPU, 16, has_avx2 && __builtin_cpu_supports("avx512f")}, &cw_avx512_kernels};
    variants[count++] = (cw_variant){{"avx2", CW_BACKEND_CPU, 8, has_avx2}, &cw_avx2_kernels};
#endif
    variants[count++] = (cw_variant){{"baseline", CW_BACKEND_CPU, 4, true}, &cw_baseline_kernels};
    /* This has AVX-512's width but no intrinsics, so that any machine can test 16 lanes and the code that runs on
     * NEON. */
    variants[count++] = (cw_variant){{"portable16", CW_BACKEND_CPU, 16, true}, &cw_portable16_kernels};
    variants[count++] = (cw_variant){{"opencl-float16", CW_BACKEND_OPENCL, 16, true}, NULL};
    variants[count++] = (cw_variant){{"opencl-float8", CW_BACKEND_OPENCL, 8, true}, NULL};
    variants[count++] = (cw_variant){{"opencl-float", CW_BACKEND_OPENCL, 1, true}, NULL};
    return count;
}

int cw_list_variants(cw_variant_info *variants, int capacity) {
    cw_variant all[MAX_VARIANTS];
    const int count = list_all(all);
    int filled = 0;
    for (; filled < count && filled < capacity; filled++)
        variants[filled] = all[filled].info;
    return filled;
}

cw_status cw_find_variant(const char *name, cw_variant *variant, cw_error *error) {
    cw_variant all[MAX_VARIANTS];
    for (int i = 0, count = list_all(all); i < count; i++) {
        *variant = all[i];
        if (name ? strcmp(name, variant->info.name) != 0 : !variant->info.available)
            continue;
        return variant->info.available
                   ? CW_OK
                   : CW_FAIL(error, CW_UNAVAILABLE, "this CPU cannot run the %s kernels", variant->info.name);
    }
    return CW_REFUSE(error, "there is no kernel variant '%s'", name ? name : "");
}
