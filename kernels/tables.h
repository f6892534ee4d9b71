/* The robot and the world as kernels see them: rows of floats and ints, laid out alike on the host and a device. */
#ifndef CW_KERNELS_TABLES_H
#define CW_KERNELS_TABLES_H

#ifdef __OPENCL_C_VERSION__
#define CW_GLOBAL __global /* CW_SMALL is __constant where the tables fit there; the build options say. */
#else
#define CW_GLOBAL
#define CW_SMALL
#endif

/* A body is the links that move as one. Body 0 stands still; each other has a joint along its own z. */
typedef struct cw_body_row {
    float origin[12];        /* Its frame at a joint value of 0, in its parent's: x, y, z, origin. */
    float centre[3], radius; /* Holds all its balls. */
    int parent, is_prismatic;
    int first_cluster, end_cluster;
} cw_body_row;

/* A few balls of one link. */
typedef struct cw_cluster_row {
    float centre[3], radius; /* Holds its balls. */
    int link, first_sphere, end_sphere;
} cw_cluster_row;

/* A shape's outer balls hold all of it. An inner ball lies within it; with none, `inner` is far below zero. */
typedef struct cw_sphere_row {
    float centre[3], outer, inner;
} cw_sphere_row;

/* A tree of boxes, depth first, so that it is walked with no stack. */
typedef struct cw_node_row {
    float centre[3], size[3]; /* Half sides. */
    int skip;                 /* The first node that is not below this one. */
    int solid;                /* A leaf's, else -1. */
} cw_node_row;

enum {
    CW_SOLID_BOX,      /* size: half sides. */
    CW_SOLID_SPHERE,   /* size: r, r, r. */
    CW_SOLID_CYLINDER, /* size: r, r, half length. */
    CW_SOLID_TRIANGLE, /* Its corners are (0, 0), (size[0], 0) and (size[1], size[2]); the first side is the longest. */
    CW_SOLID_MESH_PART, /* A part of a link's mesh that lies within both a box and some balls. */
    CW_SOLID_BVH        /* Sensed data, whose tree begins at first_sphere. Its node n is the piece `piece + n`. */
};

typedef struct cw_solid_row {
    float from_reference[12]; /* The frame of the body or world that carries it, in its own. */
    float size[3];
    int kind;
    int owner;
    int first_sphere, end_sphere; /* A patch's, in its own frame. */
    int piece;                    /* What the exact test takes in its place. */
} cw_solid_row;

enum { CW_HOLDS_TRIANGLE = -1 }; /* As a leaf's count. The next row holds that triangle's from_reference and size. */

/* A tree of boxes over a mesh or sensed data, depth first. Its indices count from its own root. */
typedef struct cw_bvh_row {
    float low[3], high[3];
    int skip;         /* As in cw_node_row. */
    float span;       /* Its longest side. */
    int first, count; /* Its points. With none, a leaf is a solid box. */
    float witness[4]; /* One of them, and its radius. */
    float pad;        /* Their largest radius. */
} cw_bvh_row;

/* A joint between the bodies of a pair. */
typedef struct cw_term_row {
    int body;
    float reach;       /* Of the mover's points from a turning joint's axis; 1 for a sliding joint. */
    float is_revolute; /* 1 or 0. */
} cw_term_row;

/* The balls of the mover are checked against the solids of the target, in the target's frame. */
typedef struct cw_pair_row {
    int moving_body, reference_body;
    int first_node, end_node;
    int first_term, end_term; /* From the target to the mover. */
    float padding;            /* Added to the margin. */
} cw_pair_row;

typedef struct cw_counts {
    int bodies;
    int world_pairs; /* These come first, one for each moving body with a shape. */
    int pairs;
    int owners; /* Links, then obstacles. */
} cw_counts;

enum { CW_ARM_TABLES = 6, CW_TABLES = 11 };

typedef struct cw_tables {
    cw_counts count;
    CW_SMALL const cw_body_row *bodies;
    CW_SMALL const cw_cluster_row *clusters;
    CW_SMALL const cw_sphere_row *spheres;
    CW_SMALL const cw_term_row *terms;
    CW_GLOBAL const cw_node_row *self_nodes;
    CW_GLOBAL const cw_solid_row *self_solids;
    CW_SMALL const cw_pair_row *pairs;
    CW_GLOBAL const cw_node_row *world_nodes;
    CW_GLOBAL const cw_solid_row *world_solids;
    CW_GLOBAL const unsigned char *checked; /* [link][owner] */
    CW_GLOBAL const cw_bvh_row *bvh_nodes;
} cw_tables;

/* What is asked of an edge. A scout only finds some of those that are blocked. */
enum { CW_COARSE_THEN_FULL_CHECK, CW_COARSE_CHECK, CW_FULL_CHECK };

/* What is added to the balls' radii, against the world [0] and between links [1]. */
typedef struct cw_rules {
    float outer[2];   /* The margin plus the allowance for rounding. */
    float inner[2];   /* The margin less the allowance; far below zero to trust no inner ball. */
    float bias[2];    /* Outer balls that meet with this added count as a hit too; far below zero for none to. */
    float swept;      /* 1 to prove the steps between samples, 0 not to. */
    unsigned skipped; /* As in cw_edge_row, for every state. */
    int effort;
} cw_rules;

/* With it go the joints' values at the start, then their changes: [2][bodies]. */
typedef struct cw_edge_row {
    int samples;      /* At least 2, both ends among them. */
    unsigned skipped; /* A bit for each of the first 32 pairs of links, set if it is known to be free. */
} cw_edge_row;

/* Where a scene's tables lie in a pool of many, in bytes, in the order of cw_tables. */
typedef struct cw_scene_row {
    cw_counts count;
    int offsets[CW_TABLES];
} cw_scene_row;

/* An edge, or some states, of any scene in the pool. */
typedef struct cw_job_row {
    int scene, first_value; /* The offset of its cw_scene_row, and its place among the values. */
    cw_rules rules;
    cw_edge_row edge;
    int states, pitch; /* 0 for an edge. */
} cw_job_row;

/* Blocked is certain, and so is free. The exact test decides the rest. */
enum { CW_FREE, CW_UNDECIDED, CW_BLOCKED };

/* A link and a solid whose outer balls met in some lanes of a pass. */
typedef struct cw_candidate {
    int pair, link, piece;
    int offset; /* Lane i held sample offset + i. */
    unsigned mask;
} cw_candidate;

typedef struct cw_findings {
    cw_candidate *candidates; /* [capacity]; a device keeps none. */
    int capacity;
    int count;   /* May exceed the capacity. */
    int samples; /* That were checked. */
} cw_findings;

/* The regression at a reference point. With w a sample's share of the weight and x its offset from their mean: */
typedef struct cw_fit_row {
    int is_known;
    float log_weight; /* Of the sum of the weights. */
    float mean2;      /* The mean's squared distance from the reference point. */
    float variance_x, covariance2;
    float mean_y, variance_y;
    float concentration; /* The sum of w^2. */
    float spread;        /* The sum of w^2 x.x */
    float variance;      /* Of the prediction there. */
} cw_fit_row;

typedef struct cw_fit_axis {
    float centre; /* The mean, in the unit cube. */
    float mean;   /* And as an offset from the reference point. */
    float covariance;
    float skew; /* The sum of w^2 x. */
} cw_fit_axis;

typedef struct cw_scoring {
    int dimension, wrapping; /* The axes that wrap come first. */
    int references, pitch;
    float smoothing;
} cw_scoring;

enum { CW_MAX_SPOKES = 31 };
#define CW_FAN_BLOCKED 0x80000000U

/* With it go the joints' values at the apex, their changes along the first spoke, and from the first spoke's end to the
 * last's: [3][bodies]. */
typedef struct cw_fan_row {
    cw_edge_row edge; /* Of every spoke. */
    int spokes;       /* At least 2, or 0 to pass the fan by. */
} cw_fan_row;

#ifndef __OPENCL_C_VERSION__
enum { CW_IK_SEEDS = 16, CW_MAX_IK_FRAMES = 8 };

/* A body's joint has the value multiplier * variable + offset. */
typedef struct cw_drive_row {
    int variable;
    float multiplier, offset;
    int is_held;
} cw_drive_row;

/* Inverse kinematics, for frames on some bodies. */
typedef struct cw_ik_task {
    int body_count, variables, frame_count;
    const cw_body_row *bodies;
    const cw_drive_row *drives; /* [body_count] */
    const float *lower, *upper; /* [variables] */
    struct {
        int body;
        float frame[12];
    } end_frames[CW_MAX_IK_FRAMES];
} cw_ik_task;

#endif

#endif
