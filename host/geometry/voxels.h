/* A rough picture of a mesh's inside, from which a cover is chosen. Nothing is proved by it. */
#ifndef CW_GEOMETRY_VOXELS_H
#define CW_GEOMETRY_VOXELS_H

#include "geometry/shape.h"

typedef struct cw_medial_point {
    cw_vec3 point;
    double depth; /* Below the outer surface. */
} cw_medial_point;

typedef struct cw_voxel_summary {
    CW_LIST(cw_vec3) surface;             /* A point on it in each cell that it crosses. */
    CW_LIST(cw_vec3) interior;            /* The centres of the cells that it encloses. */
    CW_LIST(cw_medial_point) medial_axis; /* Cells whose inscribed ball no neighbour's holds. */
} cw_voxel_summary;

cw_status cw_voxelise_mesh(cw_arena *arena, const cw_mesh *mesh, cw_voxel_summary *sketch);

/* Cuts a triangle or a tetrahedron across its longest side, and returns that side's length. */
double cw_bisect(const cw_vec3 *corners, int count, cw_vec3 halves[2][4]);

#endif
