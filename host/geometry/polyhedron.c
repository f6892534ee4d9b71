/* Encloses a primitive in rings of vertices about its z axis. Each ring is a polygon that circumscribes a circle, and
 * together the rings circumscribe the shape's profile. */
#include "geometry/polyhedron.h"

enum {
    RING_SIDES = 32, /* More sides and rings give a tighter polyhedron, which takes longer to cover with spheres. */
    ROUND_RINGS = 12 /* From pole to pole of a round shape. It is even, so that the two halves have equal rings. */
};

typedef struct ring {
    double width; /* As a fraction of the shape's greatest width. */
    double z;
} ring;

/* Sets the rings from the lowest up, and returns how many there are. */
static int find_rings(const cw_shape *shape, ring rings[ROUND_RINGS]) {
    const cw_vec3 half = shape->half_m;
    if (shape->kind == CW_BOX || shape->kind == CW_CYLINDER || shape->kind == CW_CONE) {
        rings[0] = (ring){1, -half.z};
        rings[1] = (ring){shape->kind == CW_CONE ? 0 : 1, half.z};
        return 2;
    }
    const double cap_m = shape->kind == CW_CAPSULE ? half.x : half.z;
    const double out = 1 / cos(CW_PI / (2 * ROUND_RINGS));
    for (int r = 0; r < ROUND_RINGS; r++) {
        const double angle = CW_PI * (r + 0.5) / ROUND_RINGS;
        const double height = -out * cos(angle);
        rings[r] = (ring){out * sin(angle), height * cap_m + copysign(half.z - cap_m, height)};
    }
    return ROUND_RINGS;
}

static void add_triangle(cw_mesh *mesh, int a, int b, int c) {
    int *corners = mesh->triangles[mesh->triangle_count++];
    corners[0] = a;
    corners[1] = b;
    corners[2] = c;
}

/* The vertices are those of each ring, and then the centres of the lowest ring and of the highest. */
cw_status cw_wrap_primitive(cw_arena *arena, const cw_shape *shape, cw_mesh *mesh) {
    ring rings[ROUND_RINGS];
    const int ring_count = find_rings(shape, rings);
    const int n = shape->kind == CW_BOX ? 4 : RING_SIDES;
    const int centres = ring_count * n;
    *mesh = (cw_mesh){.vertex_count = centres + 2};
    CW_ALLOCATE(arena, mesh->vertices, mesh->vertex_count);
    CW_ALLOCATE(arena, mesh->triangles, 2 * centres);
    for (int i = 0; i < centres; i++) {
        const double angle = CW_PI * (2 * i + 1) / n;
        const double out = rings[i / n].width / cos(CW_PI / n);
        mesh->vertices[i] =
            cw_vec(out * shape->half_m.x * cos(angle), out * shape->half_m.y * sin(angle), rings[i / n].z);
    }
    mesh->vertices[centres].z = rings[0].z;
    mesh->vertices[centres + 1].z = rings[ring_count - 1].z;
    for (int i = 0; i < n; i++) {
        const int j = (i + 1) % n;
        for (int below = 0; below + n < centres; below += n) {
            add_triangle(mesh, below + i, below + j, below + n + j);
            add_triangle(mesh, below + i, below + n + j, below + n + i);
        }
        add_triangle(mesh, j, i, centres);
        add_triangle(mesh, centres - n + i, centres - n + j, centres + 1);
    }
    return CW_OK;
}
