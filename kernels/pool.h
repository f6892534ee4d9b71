/* The rows that the proof on a device needs beyond those of tables.h. All of a scene's tables lie in the pool, which is
 * one buffer that holds many scenes, and are found by their offsets in bytes. A body is a set of links that move as
 * one. */
#ifndef CW_KERNELS_POOL_H
#define CW_KERNELS_POOL_H

#include "tables.h"

/* What a convex piece is the hull of. */
enum {
    CW_HULL_BOX,       /* From `low` to `high`. A sphere is a box of no size with a pad. */
    CW_HULL_CYLINDER,  /* Along z, and inscribed in that box, which is centred on the origin. */
    CW_HULL_CONE,      /* Likewise, with its tip at +z. */
    CW_HULL_ELLIPSOID, /* Likewise. */
    CW_HULL_POINTS,    /* [count][4]: x, y, z, and a float that is not read. */
    CW_HULL_COLUMNS    /* [3][count], as offsets from `low`. The count is a multiple of CW_COLUMN_MULTIPLE. */
};

enum { CW_COLUMN_MULTIPLE = 16 }; /* The most SIMD lanes in any build of the kernels. */
/* For CW_HULL_COLUMNS: the most points, and the value that their greatest offset is scaled to. */
enum { CW_MAX_COLUMN_POINTS = 64, CW_COLUMN_SPAN = 1 << 23 };

/* A node of a hull tree: all that lies within `pad` of a convex core. It holds its two children. A row's index counts
 * rows from the start of the pool, so one int names a piece of any shape. */
typedef struct cw_hull_row {
    /* A box is kept by its corners, since a centre and a size would lose the near face of a huge box to rounding. For
     * points, both corners are their centre. */
    float low[3], high[3];
    float radius; /* It only chooses which of two pieces to split. */
    float pad;
    int kind;
    int points, count; /* The offset of its points, in floats from the start of the pool. */
    int children[2];   /* 0 in a leaf. */
    int is_exact;      /* It is a part of the true shape, so to touch it is a collision. */
    int solid;         /* In the world: the row of world_solids in whose frame it lies. */
    float scale;       /* For columns: it takes their greatest offset to CW_COLUMN_SPAN. */
} cw_hull_row;

/* One collision shape of the robot. */
typedef struct cw_shape_row {
    float body_from_shape[12], shape_from_body[12];
    int hull; /* The root of its tree. */
} cw_shape_row;

typedef struct cw_link_row {
    int first_shape, end_shape;
} cw_link_row;

/* A joint's range is cut into this many cells, one for each bit of a mask. */
enum { CW_RANGE_CELLS = 32 };

/* A pair of bodies can be skipped while one joint keeps out of the cells of its range whose bits are set. */
typedef struct cw_skip_row {
    int body, bit; /* The joint's body, and the pair's place after the world's pairs. */
    unsigned cells;
    float middle, cells_per_value;
} cw_skip_row;

/* One coordinate of a state, for sampling and planning on the device. */
typedef struct cw_axis_row {
    float lower, upper;
    float weight; /* In the distance by which trees grow. */
    int wraps;
    int branch; /* Coordinates of different branches move different links, as in a robot with two arms. */
} cw_axis_row;

/* A body's joint has the value multiplier * state[column] + offset. */
typedef struct cw_joint_row {
    int column;
    float multiplier, offset;
} cw_joint_row;

/* Where an arm's own rows lie in the pool. */
typedef struct cw_arm_row {
    int shapes, links, skip_ranges, joints;
    int allowances; /* A float for each pair: what the hull test adds to its margin for rounding. */
    int link_count, skip_range_count, dimension;
    int outermost_pairs; /* The first pairs, whose bodies are the deepest. Their travel sets an edge's samples. */
    float steps_per_m;   /* The samples of an edge for each metre that those bodies move. */
} cw_arm_row;

typedef struct cw_scene_row {
    cw_counts count;
    int offsets[CW_TABLES]; /* In the order of cw_tables. */
    cw_arm_row arm;
    int world_hulls; /* The world's piece n is the hull row world_hulls + n. */
} cw_scene_row;

/* How the spheres, and then the hulls, decide. */
typedef struct cw_proof_rules {
    cw_rules spheres;
    float margins[2];     /* For the world, and between links. */
    float allowance;      /* Added to that of each pair with the world, for the rounding of the obstacles. */
    float deviation;      /* How far any joint may be off the edge, which widens the ranges that it must keep out of. */
    int uses_skip_ranges; /* They hold only up to the self margin that the arm was made for. */
    int budget;           /* The most hull tests for one shape against one piece. */
} cw_proof_rules;

/* A leftover is a link and a piece that the budget did not decide, so that the host must. `first` and `last` are
 * samples of an edge, or of a pass (a group of states that are checked together). */
typedef struct cw_leftover_row {
    int item; /* The edge, or the pass. */
    int pair, link, piece;
    int first, last;
    int samples; /* Of the whole edge. */
} cw_leftover_row;

enum { CW_MAX_LEFTOVERS = 8192 };

typedef struct cw_leftover_list {
    int count; /* May exceed the capacity. */
    cw_leftover_row rows[CW_MAX_LEFTOVERS];
} cw_leftover_list;

/* The answer for an edge, or for a pass of states. Bit i is about state i; an edge has only bit 0. */
typedef struct cw_answer_row {
    unsigned short blocked;
    unsigned short undecided;  /* Free if its leftovers are. */
    unsigned short samples;    /* That were checked. */
    unsigned short overflowed; /* Some leftovers found no room, so the host must check all that is not blocked. */
} cw_answer_row;

/* Pass this as an edge's count of samples to let the proof choose them, and find the pairs that it can skip. */
enum { CW_CHOOSE_SAMPLES = -1 };

/* The arguments of one launch over edges or states. */
typedef struct cw_batch_row {
    cw_proof_rules rules;
    int scene; /* The offset of its cw_scene_row. */
    int count; /* Of edges, or of states. */
    int items; /* Of edges, or of passes of states. */
    int pitch; /* Floats from one body's values to the next, for states; 0 for edges. */
} cw_batch_row;

#define IN_POOL(type, pool, offset) ((CW_GLOBAL const type *)((pool) + (offset)))

#endif
