/* A point of a cloud, which stands for a small sphere. */
#ifndef CW_GEOMETRY_POINT_H
#define CW_GEOMETRY_POINT_H

typedef struct cw_point {
    float at[4]; /* x, y, z, and the radius. */
} cw_point;

#endif
