/* The mass of a rigid body, and how it is distributed. */
#ifndef CW_MODEL_INERTIA_H
#define CW_MODEL_INERTIA_H

#include "geometry/shape.h"

/* An inertia about the origin of its frame, so that the inertias of parts in one frame add up. All zero is no mass. */
typedef struct cw_inertia {
    double mass_kg;
    cw_vec3 moment_kg_m;     /* The mass times the position of its centre. */
    cw_vec3 tensor_kg_m2[3]; /* The rows of the inertia tensor, which is symmetric. */
} cw_inertia;

/* Adds a part, whose frame has the given pose in the frame of the whole. */
void cw_add_inertia(cw_inertia *whole, const cw_pose *whole_from_part, const cw_inertia *part);

/* Returns the angular momentum about the origin of a body that rotates about it. */
static inline cw_vec3 cw_apply_tensor(const cw_inertia *inertia, cw_vec3 rotation) {
    const cw_vec3 *rows = inertia->tensor_kg_m2;
    return cw_vec(cw_dot(rows[0], rotation), cw_dot(rows[1], rotation), cw_dot(rows[2], rotation));
}

/* These take a primitive as a uniform solid, and a mesh as its bounding box. The inertia is in the shape's frame. */
double cw_shape_volume_m3(const cw_shape *shape);
cw_inertia cw_shape_inertia(const cw_shape *shape, double mass_kg);

#endif
