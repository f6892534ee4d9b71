/* Collision shapes, as the files give them. */
#ifndef CW_GEOMETRY_SHAPE_H
#define CW_GEOMETRY_SHAPE_H

#include "base/arena.h"
#include "base/spatial.h"

/* A colour for the viewer: red, green, blue and opacity, each from 0 to 1. */
typedef struct cw_colour {
    float rgba[4];
    bool is_given;
} cw_colour;

/* The colour of a run of a mesh's triangles. The run ends where the next cw_paint begins. */
typedef struct cw_paint {
    int first_triangle;
    cw_colour colour;
} cw_paint;

typedef struct cw_mesh {
    cw_vec3 *vertices; /* [vertex_count] */
    int (*triangles)[3];
    int vertex_count, triangle_count;
    const cw_paint *paints; /* [paint_count]. Only a mesh that was read for the viewer has any. */
    int paint_count;
} cw_mesh;

/* Stored roadmaps identify shapes by these numbers, so a new kind goes last. */
typedef enum cw_shape_kind {
    CW_BOX,
    CW_SPHERE,
    CW_CYLINDER,
    CW_MESH,
    CW_SENSED,
    CW_CAPSULE,
    CW_CONE, /* Its tip is at +z. */
    CW_ELLIPSOID,
    CW_PLANE /* Only a world's obstacles have planes. A scene replaces each with a box. */
} cw_shape_kind;

/* The points p of a shape's frame at which normal . p = offset_m. */
typedef struct cw_plane {
    cw_vec3 normal; /* A unit vector. It is zero unless the shape is a plane, or the box that replaces one. */
    double offset_m;
    bool is_solid; /* All the space behind it is an obstacle too. */
} cw_plane;

typedef struct cw_shape {
    cw_shape_kind kind;
    /* Half the sides of a primitive's bounding box. A cylinder, capsule or cone runs along z, and x is its radius. */
    cw_vec3 half_m;
    const cw_mesh *mesh;
    cw_pose pose;             /* In its link's frame, or in the world's. */
    int owner;                /* A link's index, or the number of links plus an obstacle's index. */
    const struct cw_bvh *bvh; /* The data of a CW_SENSED shape: a point cloud or a grid. */
    struct cw_asset *asset;   /* For a world's shape, the reference-counted holder of its mesh or BVH. */
    cw_plane plane;
    bool is_solid_mesh; /* The space that the mesh encloses is part of the shape, as it is in MuJoCo. */
} cw_shape;

typedef CW_LIST(cw_shape) cw_shapes;

static inline void cw_triangle_corners(const cw_mesh *mesh, int triangle, cw_vec3 corners[3]) {
    for (int k = 0; k < 3; k++)
        corners[k] = mesh->vertices[mesh->triangles[triangle][k]];
}

/* Clamps the components into their range. If rgba is NULL, no colour is given. */
cw_colour cw_colour_of(const double *rgba);

/* Refuses sizes that are negative or too large, and meshes that are empty or have an index out of range. */
cw_status cw_validate_shape(const cw_shape *shape, cw_error *error);

/* Refuses the shapes that cannot move with the robot: sensed data and planes. */
cw_status cw_confirm_holdable(const cw_shape *shape, cw_error *error);

/* Returns the bounding box in the shape's own frame. */
cw_bounds cw_shape_bounds(const cw_shape *shape);

/* Returns one point of the shape when it is at that pose, for testing whether a mesh encloses it. */
cw_vec3 cw_point_of_shape(const cw_shape *shape, const cw_pose *pose);

/* Returns the distance to a primitive from a point in its frame. It is negative inside. */
double cw_signed_distance(const cw_shape *shape, cw_vec3 point);

/* Scales a primitive about its centre, and then grows it so that it holds every point within the padding. */
void cw_resize_primitive(cw_shape *shape, double scale, double padding_m);

/* Returns a box, in the world's frame, that can replace the plane: every point within reach_m of the world's origin is
 * as far from the box as from the plane. */
cw_shape cw_box_for_plane(const cw_shape *plane, double reach_m);

/* Makes the shape the thin plane a x + b y + c z + d = 0. Its pose stays as it is. */
cw_status cw_plane_of_equation(const double coefficients[4], cw_shape *shape, cw_error *error);

/* How often the surface wraps around the point: 0 outside a closed mesh, 1 or -1 inside, a fraction near a hole. */
double cw_winding_number(const cw_mesh *mesh, cw_vec3 point);

/* Merges equal vertices and drops unused ones. */
cw_status cw_weld_mesh(cw_mesh *mesh);

#endif
