/* The configuration space: limits, the metric, wrap-around and interpolation. A state is `dimension` doubles. */
#ifndef CW_MODEL_SPACE_H
#define CW_MODEL_SPACE_H

#include <string.h>

#include "base/random.h"
#include "model/selection.h"

/* A user's state may exceed a limit by this much, in radians or metres, since files round their numbers. */
#define CW_LIMIT_TOLERANCE 1e-3

/* How many revolutions a continuous joint may make in each direction, if it cannot wrap around because a revolution
 * does not bring its mimic joints back to the same pose. */
#define CW_GEARED_TURNS 16

/* Describes one coordinate of a state. Names in the code call a coordinate's index its column. */
typedef struct cw_axis {
    const char *name;
    double lower, upper; /* Planners sample between these. */
    double least, most;  /* No checked state lies outside these; the collision checker's bounds rely on that. */
    bool wraps;          /* Whether it wraps around, with a period of 2 pi. */
    int branch;          /* Coordinates of different branches move different links, as in a robot with two arms. */
    double weight;       /* Its weight in the metric by which trees grow; about 1. */
    int quaternion_part; /* 1 to 4 for x to w of a floating joint's rotation, else 0. */
    bool is_angle;       /* Whether it belongs to a revolute joint. */
    double tolerance;    /* How far least and most lie beyond the joint's limits. */
    /* Whether it is the angle of a differential drive, whose x and y are the two coordinates before it. */
    bool is_heading;
} cw_axis;

typedef struct cw_space {
    int dimension;
    cw_axis *axes;
    bool has_rotations; /* Whether any coordinates form a quaternion. */
    bool has_drive;     /* Whether any coordinate is the heading of a differential drive. */
    bool lacks_bounds;  /* A planar or floating joint is unbounded, so the space cannot be sampled. */
} cw_space;

cw_status cw_space_of_joints(cw_arena *arena, const cw_robot *robot, const cw_selection *selection, cw_space *space);
cw_axis cw_limited_axis(const char *name, double lower, double upper);
/* An angle with no limits. It is sampled from -pi to pi. */
cw_axis cw_endless_axis(const char *name, bool wraps);

/* Refuses NaN and infinity. */
cw_status cw_validate_states(const cw_space *space, const double *states, int count, cw_error *error);

/* Returns the index of the first coordinate that is beyond its limits or is not a number; -1 if there is none. */
int cw_column_beyond_limits(const cw_space *space, const double *q);

void cw_sample_uniform(const cw_space *space, cw_random *random, double *q);

/* Moves q at random by about that distance, within the sampled ranges. */
void cw_sample_near(const cw_space *space, cw_random *random, double distance, double *q);

/* Copies the names too, so that the copy can outlive the robot. */
cw_status cw_copy_space(cw_arena *arena, const cw_space *space, cw_space *copy);

/* Clamps q into the sampled ranges, and normalises its quaternions. */
void cw_clamp_state(const cw_space *space, double *q);

/* The length of the diagonal of the sampled box. */
double cw_space_extent(const cw_space *space);

static inline void cw_copy_state(const cw_space *space, double *to, const double *from) {
    memmove(to, from, (size_t)space->dimension * sizeof *to);
}

/* The nearest whole number, without a call into libm. Adding 1.5 * 2^52 drops the fraction, for magnitudes below
 * 2^51. */
static inline double cw_round(double x) { return (x + 0x1.8p52) - 0x1.8p52; }
static inline double cw_wrap_angle(double angle_rad) {
    return angle_rad - 2 * CW_PI * cw_round(angle_rad * (0.5 / CW_PI));
}

/* Helpers of the functions below, for spaces with quaternions. A rotation's length is its angle times half the weight
 * of its coordinates. Aligning gives each quaternion of q the sign that is closer to `near`. */
void cw_align_rotations(const cw_space *space, const double *near, double *q);
void cw_normalise_rotations(const cw_space *space, double *q);
double cw_length_with_rotations(const cw_space *space, const double *weights, const double *a, const double *b);
void cw_interpolate_with_rotations(const cw_space *space, const double *a, const double *b, double u, double *q);

/* Adds multiples of 2 pi to q's wrapping joints, so that the straight segment from `near` to q is the shortest. */
static inline void cw_unwrap(const cw_space *space, const double *near, double *q) {
    if (space->has_rotations)
        cw_align_rotations(space, near, q);
    for (int i = 0; i < space->dimension; i++)
        if (space->axes[i].wraps)
            q[i] -= 2 * CW_PI * cw_round((q[i] - near[i]) / (2 * CW_PI));
}

/* Sets `image` to a copy of q that is unwrapped toward `near`. */
static inline void cw_nearest_image(const cw_space *space, const double *near, const double *q, double *image) {
    cw_copy_state(space, image, q);
    cw_unwrap(space, near, image);
}

/* cw_segment_length and cw_interpolate do not wrap joints, so unwrap first for the shortest motion. Quaternions always
 * take the shorter arc. */
static inline double cw_segment_length(const cw_space *space, const double *a, const double *b) {
    if (space->has_rotations)
        return cw_length_with_rotations(space, NULL, a, b);
    double sum = 0;
    for (int i = 0; i < space->dimension; i++)
        sum += (b[i] - a[i]) * (b[i] - a[i]);
    return sqrt(sum);
}

static inline void cw_interpolate(const cw_space *space, const double *a, const double *b, double u, double *q) {
    if (space->has_rotations)
        cw_interpolate_with_rotations(space, a, b, u, q);
    else
        for (int i = 0; i < space->dimension; i++)
            q[i] = a[i] + u * (b[i] - a[i]);
}

/* Returns the distance between two states, allowing for joints that wrap around. */
static inline double cw_shortest_length(const cw_space *space, const double *a, const double *b) {
    double near[CW_MAX_JOINTS];
    cw_nearest_image(space, a, b, near);
    return cw_segment_length(space, a, near);
}

/* Writes the canonical coordinates that nearest-neighbour indexes and learned models use: angles are wrapped, and no
 * rot_w is negative. */
static inline void cw_embed_state(const cw_space *space, const double *q, double *point) {
    for (int i = 0; i < space->dimension; i++)
        point[i] = space->axes[i].wraps ? cw_wrap_angle(q[i]) : q[i];
    for (int i = 0; i < space->dimension && space->has_rotations; i++)
        if (space->axes[i].quaternion_part && q[i + 4 - space->axes[i].quaternion_part] < 0)
            point[i] = -q[i];
}

/* Returns the generator as it will be after this many uniform samples. The space must have no quaternion. */
static inline cw_random cw_skip_samples(const cw_space *space, cw_random random, int count) {
    return cw_random_skip(random, (uint64_t)count * (uint64_t)space->dimension);
}

/* Sets q to the uniform sample that the generator would give at this index. */
static inline void cw_draw_sample(const cw_space *space, cw_random random, int index, double *q) {
    random = cw_skip_samples(space, random, index);
    cw_sample_uniform(space, &random, q);
}

#endif
