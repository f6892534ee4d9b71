/* Where a pass (one run of the collision kernel over several states) keeps the poses of the robot's bodies. A lone
 * work-item keeps them as vectors in its own memory. A work-group keeps them in local memory, where all the items that
 * share a sample find them. A body is a set of links that move as one. GROUP is the number of work-items in a group.
 * The hull test follows the passes, and walks trees of convex hulls where the spheres did not decide.
 *
 * ITEM is the work-item's index in its group. A work-item checks LANES samples, from its SAMPLE on, against its
 * SHARE of the pairs. */
#ifndef CW_KERNELS_POSES_H
#define CW_KERNELS_POSES_H

#include "group.h"
#include "kinematics.h"

/* Bounds for one step between samples: how far a point may move (travel), and how far it may leave its chord (sag). */
typedef struct sweep {
    float travel, sag;
} sweep;

/* Each work-item of the hull test keeps three poses, each followed by the fraction of the motion that it is for. After
 * them it keeps a byte for each level of its walk. */
enum {
    POSE_FLOATS = 13,
    KEPT_POSES = 3,
    MAX_LEVELS = 48,
    HULL_TEST_FLOATS = KEPT_POSES * POSE_FLOATS + MAX_LEVELS / 4
};

#if GROUP == 1

typedef struct pass_memory {
    frames poses[MAX_BODIES];   /* The bodies' poses in the world. */
    points centres[MAX_BODIES]; /* The centres of the bodies' bounding spheres, in the world. */
    float strides[MAX_BODIES];  /* Each joint's change over one step. */
    sweep sweeps[MAX_BODIES];   /* The bodies' motion relative to the world. */
    float hull_test[HULL_TEST_FLOATS];
} pass_memory;

INLINE float *hull_test_memory(pass_memory *memory, int item) { return memory->hull_test + item; }

INLINE const frames *pose_of(const pass_memory *memory, int body, int item, frames *room) {
    (void)item;
    (void)room;
    return &memory->poses[body];
}

INLINE points centre_of(const cw_tables *tables, const pass_memory *memory, int body, int item) {
    (void)item;
    (void)tables;
    return memory->centres[body];
}

/* All sines and cosines are computed first, since they do not depend on each other. They are kept in the x and y of
 * memory->centres until place_bodies replaces them. */
INLINE void set_joint(const cw_tables *tables, pass_memory *memory, int body, lanes value) {
    if (tables->bodies[body].is_prismatic)
        memory->centres[body].x = memory->centres[body].y = value;
    else
        sine_cosine(value, &memory->centres[body].x, &memory->centres[body].y);
}

INLINE void place_bodies(const cw_tables *tables, pass_memory *memory) {
    for (int body = 1; body < tables->count.bodies; body++) {
        CW_GLOBAL const cw_body_row *row = &tables->bodies[body];
        memory->poses[body] = body_pose(row, memory->poses, memory->centres[body].x, memory->centres[body].y);
        memory->centres[body] = transformed(&memory->poses[body], POINTS_AT(row->centre));
    }
}

#else

#define PASS_POSE_FLOATS ((MAX_BODIES - 1) * 12 * PASS_SAMPLES)

typedef struct pass_memory {
    /* [bodies - 1][12][PASS_SAMPLES], from body 1. Once the passes are over, the hull test takes this memory. */
    float poses[PASS_POSE_FLOATS > HULL_TEST_FLOATS *GROUP ? PASS_POSE_FLOATS : HULL_TEST_FLOATS *GROUP];
    float strides[MAX_BODIES];
    sweep sweeps[MAX_BODIES];
} pass_memory;

INLINE __local float *hull_test_memory(__local pass_memory *memory, int item) { return memory->poses + item; }

#define STORED_POSE(memory, body, item) ((memory)->poses + ((body)-1) * 12 * PASS_SAMPLES + SAMPLE_OF(item))

INLINE points load_stored(__local const float *from) {
    return make_points(from[0], from[PASS_SAMPLES], from[2 * PASS_SAMPLES]);
}

INLINE void store_in_pose(__local float *to, points p) {
    to[0] = p.x;
    to[PASS_SAMPLES] = p.y;
    to[2 * PASS_SAMPLES] = p.z;
}

/* Copies the pose into `room`, and returns that. */
INLINE const frames *pose_of(__local const pass_memory *memory, int body, int item, frames *room) {
    __local const float *stored = STORED_POSE(memory, body, item);
    *room = make_frames(load_stored(stored), load_stored(stored + 3 * PASS_SAMPLES),
                        load_stored(stored + 6 * PASS_SAMPLES), load_stored(stored + 9 * PASS_SAMPLES));
    return room;
}

INLINE points centre_of(__local const cw_tables *tables, __local const pass_memory *memory, int body, int item) {
    frames room;
    return transformed(pose_of(memory, body, item, &room), POINTS_AT(tables->bodies[body].centre));
}

/* The value waits in the pose's own place until place_bodies replaces it. */
INLINE void set_joint(__local const cw_tables *tables, __local pass_memory *memory, int body, lanes value) {
    *STORED_POSE(memory, body, ITEM) = value;
}

INLINE void place_bodies(__local const cw_tables *tables, __local pass_memory *memory) {
    NOT_UNROLLED
    for (int body = 1; body < tables->count.bodies; body++) {
        __global const cw_body_row *row = &tables->bodies[body];
        __local float *stored = STORED_POSE(memory, body, ITEM);
        lanes sine = *stored;
        lanes cosine = sine;
        if (!row->is_prismatic)
            sine_cosine(sine, &sine, &cosine);
        frames pose = FRAMES_AT(row->origin);
        frames room;
        if (row->parent > 0)
            pose = composed(pose_of(memory, row->parent, ITEM, &room), &pose);
        pose = moved_by_joint(row, &pose, sine, cosine);
        store_in_pose(stored, pose.x);
        store_in_pose(stored + 3 * PASS_SAMPLES, pose.y);
        store_in_pose(stored + 6 * PASS_SAMPLES, pose.z);
        store_in_pose(stored + 9 * PASS_SAMPLES, pose.origin);
    }
}

#endif

/* Between checks, others may use this memory. It has room for at least 1,536 floats. */
INLINE CW_LOCAL float *spare_memory(CW_LOCAL pass_memory *memory) { return (CW_LOCAL float *)memory->poses; }

#endif
