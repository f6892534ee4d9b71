/* A rough picture of a mesh's inside, from which a cover is chosen. Nothing is proved by it. */
#ifndef CW_COLLIDE_VOXELS_H
#define CW_COLLIDE_VOXELS_H

#include "model/shape.h"

typedef struct cw_spot {
    cw_vec3 point;
    double depth; /* Below the outer surface. */
} cw_spot;

typedef struct cw_sketch {
    CW_LIST(cw_vec3) surface;  /* A point on it in each cell that it crosses. */
    CW_LIST(cw_vec3) interior; /* The centres of the cells that it encloses. */
    CW_LIST(cw_spot) ridge;    /* Cells whose inscribed ball no neighbour's holds. */
} cw_sketch;

cw_status cw_sketch_mesh(cw_arena *arena, const cw_mesh *mesh, cw_sketch *sketch);

/* Cuts a triangle or a tetrahedron across its longest side, and returns that side's length. */
double cw_bisect(const cw_vec3 *corners, int count, cw_vec3 halves[2][4]);

#endif
