/* Mixes names, numbers and shapes into a 64-bit hash. Saved roadmaps hold such hashes, so these must never change. */
#ifndef CW_GEOMETRY_HASH_H
#define CW_GEOMETRY_HASH_H

#include "base/random.h"
#include "geometry/shape.h"

static inline void cw_mix(uint64_t *hash, uint64_t word) { *hash = cw_random_bits(&(cw_random){*hash ^ word}); }

static inline void cw_mix_text(uint64_t *hash, const char *text) {
    do
        cw_mix(hash, (unsigned char)*text);
    while (*text++);
}

/* Rounds to a millionth, so that the last bits of a sine do not count. The offset keeps values with few decimals, such
 * as 0.5, away from the rounding boundary. */
static inline void cw_mix_numbers(uint64_t *hash, const double *numbers, int count) {
    const double largest = 1e9;
    const double steps_per_unit = 1e6;
    const double offset = 0.3183;
    for (int i = 0; i < count; i++)
        cw_mix(hash, (uint64_t)(int64_t)floor(cw_clamp(numbers[i], -largest, largest) * steps_per_unit + offset));
}

static inline void cw_mix_pose(uint64_t *hash, const cw_pose *pose) {
    cw_mix_numbers(hash, pose->x.at, 3);
    cw_mix_numbers(hash, pose->y.at, 3);
    cw_mix_numbers(hash, pose->origin.at, 3);
}

/* Mixes in the shape's kind, sizes and pose, but not a mesh's vertices. */
static inline void cw_mix_shape(uint64_t *hash, const cw_shape *shape) {
    cw_mix(hash, shape->kind);
    cw_mix_numbers(hash, shape->half_m.at, 3);
    cw_mix_pose(hash, &shape->pose);
    if (shape->is_solid_mesh)
        cw_mix(hash, true);
    if (shape->kind == CW_PLANE) {
        cw_mix_numbers(hash, shape->plane.normal.at, 3);
        cw_mix_numbers(hash, (double[]){shape->plane.offset_m, shape->plane.is_solid}, 2);
    }
}

#endif
