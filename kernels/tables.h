/* The robot and the world as the kernels see them: tables of floats and ints, with the same layout on the host and on
 * an OpenCL device. A "row" is one entry of a table, and a first_x, end_x pair is a half-open range of rows. Lengths
 * are in metres. Travel bounds how far a point moves in a step, and sag how far it leaves its chord; docs/proof.md
 * derives both. */
#ifndef CW_KERNELS_TABLES_H
#define CW_KERNELS_TABLES_H

#ifdef __OPENCL_C_VERSION__
#define CW_GLOBAL __global
typedef ulong bits64;
#else
#define CW_GLOBAL
typedef unsigned long long bits64;
#endif

/* A body is a set of links that move as one. Body 0 is fixed. Every other body has a joint along its own z axis. */
typedef struct cw_body_row {
    float origin[12];        /* Its pose in its parent at a joint value of 0: x, y and z axes, then origin. */
    float centre[3], radius; /* The bounding sphere of all its spheres. */
    int parent, is_prismatic;
    int first_cluster, end_cluster;
} cw_body_row;

/* A cluster is a few neighbouring spheres of one link. */
typedef struct cw_cluster_row {
    float centre[3], radius; /* The bounding sphere of its spheres. */
    int link, first_sphere, end_sphere;
} cw_cluster_row;

/* Two concentric spheres. A shape's outer spheres together contain it, so they can prove it free. An inner sphere lies
 * inside the shape, so it can prove a collision. Where there is no inner sphere, `inner` is far below zero. */
typedef struct cw_sphere_row {
    float centre[3], outer, inner;
} cw_sphere_row;

/* A node of the AABB tree over some solids. Nodes are in depth-first order, so that traversal needs no stack. */
typedef struct cw_node_row {
    float centre[3], size[3]; /* Half sides. */
    int skip;                 /* The first node that is not below this one. */
    int solid;                /* The solid of a leaf, or -1. */
} cw_node_row;

enum {
    CW_SOLID_BOX,      /* size: half sides. */
    CW_SOLID_SPHERE,   /* size: r, r, r. */
    CW_SOLID_CYLINDER, /* size: r, r, half length. */
    CW_SOLID_TRIANGLE, /* Its corners are (0, 0), (size[0], 0) and (size[1], size[2]); the first side is the longest. */
    CW_SOLID_MESH_PART, /* A part of a link's mesh, bounded by both a box and some spheres. */
    CW_SOLID_BVH,       /* A mesh or sensed data in the world, with a BVH of its own. */
    /* The rarer primitives come last, so that one comparison rules them all out. size: half the bounding box. */
    CW_SOLID_CAPSULE,
    CW_SOLID_CONE, /* Its tip is at +z. */
    CW_SOLID_ELLIPSOID
};

/* A solid is a shape, or a part of one, that spheres are checked against. */
typedef struct cw_solid_row {
    float from_reference[12]; /* The pose, in the solid's frame, of the body or world that carries it. */
    float size[3];
    int kind;
    int owner; /* The link or obstacle that it belongs to. */
    /* The spheres of a mesh part, in the solid's frame. For a BVH, first_sphere is the index of its root in
     * bvh_nodes. */
    int first_sphere, end_sphere;
    /* Identifies its true shape, a convex piece, to the exact test. Node n of a BVH is the piece `piece + n`. */
    int piece;
} cw_solid_row;

/* The `count` of a BVH leaf that is a triangle. The next row holds the triangle's from_reference and size. */
enum { CW_HOLDS_TRIANGLE = -1 };

/* A node of the BVH over a mesh or sensed data, in depth-first order. Indices count from the BVH's own root. */
typedef struct cw_bvh_row {
    float low[3], high[3];
    int skip;         /* The first node that is not below this one. */
    float span;       /* Its longest side. */
    int first, count; /* The range of its points. A leaf with no points is a solid box. */
    float witness[4]; /* The centre and radius of one of its points, which can prove a collision. */
    float pad;        /* The largest radius of its points. */
} cw_bvh_row;

/* A joint between the bodies of a pair. It adds one term to the sums for travel and sag. */
typedef struct cw_term_row {
    int body;
    float reach;       /* The moving body's greatest distance from a revolute joint's axis; 1 for a prismatic joint. */
    float is_revolute; /* 1 or 0. */
} cw_term_row;

/* A pair to check: the spheres of the moving body against the solids of the reference body or of the world, in the
 * reference frame. */
typedef struct cw_pair_row {
    int moving_body, reference_body;
    int first_node, end_node; /* The AABB tree over the solids. */
    int first_term, end_term; /* The joints in order from the reference body to the moving body. */
    float padding;            /* Added to the margin. */
} cw_pair_row;

typedef struct cw_counts {
    int bodies;
    int world_pairs; /* The pairs with the world come first, one for each moving body that has a shape. */
    int pairs;
    int owners; /* The number of links and obstacles. As owners of shapes, links are numbered first. */
} cw_counts;

enum { CW_MAX_SOLID_BOXES = 64 }; /* One for each bit of a mask. */

/* The bounding boxes of a small world's solids, axis by axis, so that a vector holds several. Spare places hold boxes
 * that nothing overlaps. */
typedef struct cw_solid_boxes {
    float low[3][CW_MAX_SOLID_BOXES], high[3][CW_MAX_SOLID_BOXES];
    cw_node_row around_all;
    int count;
} cw_solid_boxes;

/* The first CW_ARM_TABLES of the tables below depend only on the arm, and the rest on the scene. */
enum { CW_ARM_TABLES = 6, CW_TABLES = 11 };

typedef struct cw_tables {
    cw_counts count;
    CW_GLOBAL const cw_body_row *bodies;
    CW_GLOBAL const cw_cluster_row *clusters;
    CW_GLOBAL const cw_sphere_row *spheres;
    CW_GLOBAL const cw_term_row *terms;
    CW_GLOBAL const cw_node_row *self_nodes;
    CW_GLOBAL const cw_solid_row *self_solids;
    CW_GLOBAL const cw_pair_row *pairs;
    CW_GLOBAL const cw_node_row *world_nodes;
    CW_GLOBAL const cw_solid_row *world_solids;
    CW_GLOBAL const unsigned char *checked; /* [link][owner]: whether the two are checked against each other. */
    CW_GLOBAL const cw_bvh_row *bvh_nodes;
#ifndef __OPENCL_C_VERSION__
    const cw_solid_boxes *world_boxes; /* NULL if the world has too many solids. A device does not use them. */
#endif
} cw_tables;

/* How thoroughly to check. A coarse check is one pass against the world, and finds only some of the collisions. */
enum { CW_COARSE_THEN_FULL_CHECK, CW_COARSE_CHECK, CW_FULL_CHECK };

/* The settings of a check. Each array holds what is added to the spheres' radii: [0] for the world, and [1] between
 * links. */
typedef struct cw_rules {
    float outer[2]; /* The margin plus the allowance for rounding. */
    float inner[2]; /* The margin less the allowance, or far below zero to ignore inner spheres. */
    /* The clearance bias, which rejects edges that graze an obstacle: outer spheres that overlap with this added count
     * as a collision. Far below zero turns it off. */
    float bias[2];
    float swept;      /* 1 to prove the motion between samples, or 0 to check only the samples. */
    unsigned skipped; /* A bit for each of the first 32 pairs of links, set if it is known to be free in every state. */
    int effort;       /* CW_COARSE_THEN_FULL_CHECK, CW_COARSE_CHECK or CW_FULL_CHECK. */
} cw_rules;

/* An edge's proof holds for any number of samples. More take longer to check with spheres, but leave fewer exact tests.
 * Their number is a multiple of CW_SAMPLE_MULTIPLE, whatever the SIMD width, so that all builds of the kernels
 * check the same states. */
enum { CW_MAX_PROVED_SAMPLES = 128, CW_SAMPLE_MULTIPLE = 8 };

/* A longer rotation is split in two, since the allowance for rounding assumes angles no larger than this plus pi. */
#define CW_MAX_ROTATION_RAD 12.0F

/* An edge to check. It comes with a [2][bodies] array: the joint values at its start, then their changes. */
typedef struct cw_edge_row {
    int samples;      /* At least 2, both ends among them. */
    unsigned skipped; /* A bit for each of the first 32 pairs of links, set if it is known to be free. */
} cw_edge_row;

/* The verdict of a kernel. Free and blocked are certain; the exact test on the host decides the rest. */
enum { CW_FREE, CW_UNDECIDED, CW_BLOCKED };

/* The answer for some states has a bit for each blocked lane, and from this bit up, one for each undecided lane. */
enum { CW_NEAR_SHIFT = 16 };

/* A candidate is a link and a piece whose outer spheres overlap in some lanes, so that it needs the exact test. */
typedef struct cw_candidate {
    int pair, link, piece;
    int offset;    /* Lane i held sample offset + i. */
    unsigned mask; /* A bit for each lane in which they overlap. */
} cw_candidate;

/* What a kernel reports besides its verdict. */
typedef struct cw_findings {
    cw_candidate *candidates; /* [capacity] */
    int capacity;
    int count;   /* The number of candidates found, which may exceed the capacity. */
    int samples; /* The number of states checked. */
} cw_findings;

/* The locally weighted regression at one reference point (docs/model.md). Below, w is a sample's share of the weight, x
 * is its offset from the weighted mean, and y is its value. A name that ends in 2 is a squared length. */
typedef struct cw_fit_row {
    int is_known;     /* 0 if the reference point has no data to fit. */
    float log_weight; /* The logarithm of the sum of the weights. */
    float mean2;      /* The mean's squared distance from the reference point. */
    float variance_x, covariance2;
    float mean_y, variance_y;
    float concentration; /* The sum of w^2. */
    float spread;        /* The sum of w^2 x.x */
    float variance;      /* The variance of the prediction at the reference point. */
} cw_fit_row;

/* One axis of the vectors that belong to a cw_fit_row. */
typedef struct cw_fit_axis {
    float centre; /* The mean, in the unit cube. */
    float mean;   /* The mean, as an offset from the reference point. */
    float covariance;
    float skew; /* The sum of w^2 x. */
} cw_fit_axis;

/* The sizes and settings for scoring candidate samples by expected variance. */
typedef struct cw_scoring {
    int dimension, wrapping; /* The number of axes, and how many of them wrap. Those come first. */
    int references, pitch;   /* The number of reference points, and the row length of the candidates' array. */
    float smoothing;         /* A sample's weight is exp(-smoothing * distance^2). */
} cw_scoring;

/* A fan's answer has a bit for each spoke, and the top bit says that it is blocked. */
enum { CW_MAX_SPOKES = 31 };
#define CW_FAN_BLOCKED 0x80000000U

/* A fan is a set of edges (spokes) from one apex to evenly spaced states of a base edge. It comes with a [3][bodies]
 * array: the joint values at the apex, their changes along the first spoke, and their changes along the base. */
typedef struct cw_fan_row {
    cw_edge_row edge; /* Shared by all the spokes. */
    int spokes;       /* At least 2, or 0 to skip the fan. */
} cw_fan_row;

#ifndef __OPENCL_C_VERSION__
enum { CW_ADJACENT_JOINTS = 3 }; /* Two bodies with no more joints between them count as adjacent. */

/* The settings for measuring gaps. */
typedef struct cw_gap_rules {
    float world, self, adjacent; /* The clearance that is wanted: from the world, between links, and adjacent ones. */
    float limit;                 /* A gap that has this much to spare is not looked for. */
    int has_self;                /* 0 to measure only the gaps to the world. */
    unsigned skipped;            /* A bit for each of the first 32 pairs of links, set to leave it out. */
} cw_gap_rules;

enum { CW_IK_SEEDS = 16, CW_MAX_IK_FRAMES = 8 };

/* A body's joint has the value multiplier * variable + offset. */
typedef struct cw_drive_row {
    int variable;
    float multiplier, offset;
    int is_held; /* The solver must not move this joint. */
} cw_drive_row;

/* An inverse kinematics problem, for one or more end effectors. */
typedef struct cw_ik_task {
    int body_count, variables, frame_count;
    const cw_body_row *bodies;
    const cw_drive_row *drives; /* [body_count] */
    const float *lower, *upper; /* [variables] */
    struct {
        int body;
        float frame[12]; /* The end effector's pose in that body. */
    } end_frames[CW_MAX_IK_FRAMES];
} cw_ik_task;

#endif

#endif
