/* A voxel approximation of a mesh, from which a sphere cover is chosen. No proof depends on its accuracy. */
#ifndef CW_GEOMETRY_VOXELS_H
#define CW_GEOMETRY_VOXELS_H

#include "geometry/shape.h"

typedef struct cw_medial_point {
    cw_vec3 point;
    double depth; /* Its distance from the outer surface. */
} cw_medial_point;

typedef struct cw_voxel_summary {
    CW_LIST(cw_vec3) surface;             /* One surface point from each cell that the surface crosses. */
    CW_LIST(cw_vec3) interior;            /* The centres of the cells that the surface encloses. */
    CW_LIST(cw_medial_point) medial_axis; /* Cells whose inscribed sphere is not within a neighbour's. */
} cw_voxel_summary;

cw_status cw_voxelise_mesh(cw_arena *arena, const cw_mesh *mesh, cw_voxel_summary *summary);

/* Cuts a triangle or a tetrahedron across its longest side, and returns that side's length. */
double cw_bisect(const cw_vec3 *corners, int count, cw_vec3 halves[2][4]);

#endif
