/* The offset of a point from the nearest point of a solid. Planners use it to guide a search. It proves nothing, since
 * it makes no allowance for rounding. A solid is a shape, or a part of one, that the robot's spheres are checked
 * against. */
#ifndef CW_COLLIDE_SOLID_DISTANCE_H
#define CW_COLLIDE_SOLID_DISTANCE_H

#include "collide/scene.h"

/* Returns the pose, in the solid's frame, of the body or world that carries it. */
static inline cw_pose cw_solid_from_reference(const cw_solid_row *solid) {
    const float *row = solid->from_reference;
    return (cw_pose){cw_vec_of(row), cw_vec_of(row + 3), cw_vec_of(row + 6), cw_vec_of(row + 9)};
}

static inline cw_vec3 cw_offset_from_box(cw_vec3 half, cw_vec3 p) {
    return cw_vec(p.x - cw_clamp(p.x, -half.x, half.x), p.y - cw_clamp(p.y, -half.y, half.y),
                  p.z - cw_clamp(p.z, -half.z, half.z));
}

/* The part of cw_offset_from_solid for a world's mesh or sensed data. */
cw_vec3 cw_offset_from_bvh(const cw_scene *scene, const cw_solid_row *solid, cw_vec3 p, double limit_m);

/* Returns the vector to p from the solid's nearest point, which is zero inside. Both are in the solid's frame. A mesh
 * part counts as its box. If the distance exceeds limit_m, the result may be any vector at least that long. */
static inline cw_vec3 cw_offset_from_solid(const cw_scene *scene, const cw_solid_row *solid, cw_vec3 p,
                                           double limit_m) {
    const cw_vec3 size = cw_vec_of(solid->size);
    if (solid->kind == CW_SOLID_BVH)
        return cw_offset_from_bvh(scene, solid, p, limit_m);
    if (solid->kind == CW_SOLID_SPHERE)
        return cw_scale(p, cw_max(1 - size.x / (cw_norm(p) + CW_TINY_LENGTH), 0));
    if (solid->kind != CW_SOLID_CYLINDER)
        return cw_offset_from_box(size, p);
    const double outside = cw_max(1 - size.x / (sqrt(p.x * p.x + p.y * p.y) + CW_TINY_LENGTH), 0);
    return cw_vec(outside * p.x, outside * p.y, p.z - cw_clamp(p.z, -size.z, size.z));
}

#endif
