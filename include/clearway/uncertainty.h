/* Sensing errors, and the probability that they hide a collision (Burns and Brock, 2006). docs/uncertainty.md has the
 * models. */
#ifndef CLEARWAY_UNCERTAINTY_H
#define CLEARWAY_UNCERTAINTY_H

#include <clearway/check.h>

/* How the grid cells that an edge sweeps are turned into a probability of collision. The robot is covered with small
 * cubes, called regions. At each step along the edge, each region counts the occupied cells that it newly enters. */
typedef enum cw_cell_method {
    CW_CELLS_HMM,   /* A hidden Markov model of whether each region is inside an obstacle. */
    CW_CELLS_BAYES, /* Naive Bayes, on the same counts of cells. */
    CW_CELLS_ANY    /* The paper's naive Bayes on whether any cell under the robot is occupied: a baseline. */
} cw_cell_method;

typedef struct cw_cell_model {
    double error; /* The probability that a grid's cell is wrong, below 0.5. With 0, grids are exact. */
    cw_cell_method method;

    /* Each field below is derived from `error` if it is 0. cw_fit_cell_model sets them all. */
    /* The probability that a cell is seen as occupied: in free space, and in an obstacle. */
    double free_rate, blocked_rate;
    double prior; /* The prior probability that an edge is blocked. */
    double run;   /* The mean number of steps for which a region stays in an obstacle; at least 1. */
} cw_cell_model;

/* All zero means that there are no errors. Point clouds are always taken as exact. */
typedef struct cw_error_model {
    cw_cell_model cells;
    double position_m; /* The standard deviation, on each axis, of the position of each obstacle of known shape. */
    const char *const *exact_names; /* [exact_count] obstacles that have no error, such as a floor. */
    int exact_count;
} cw_error_model;

/* A box aligned with the world's axes. */
typedef struct cw_box {
    double min_m[3], max_m[3];
} cw_box;

/* Called to sense the boxes again. It must return a scene of the same arm in which every cell within them, and every
 * obstacle that reaches into them, is exact, and likewise for all earlier boxes. It returns NULL if it cannot. That
 * scene must last as long as the result is used. */
typedef const cw_scene *cw_sense_callback(const cw_box *boxes, int count, void *user);

/* Computes each edge's probability of being free. It is 0 if an exact obstacle, or the robot itself, blocks the edge.
 * from, to: [count][joint_count]; certainties: [count]. */
CW_API cw_status cw_edge_certainties(cw_workspace *workspace, const cw_scene *scene, const double *from,
                                     const double *to, int count, const cw_check_options *options,
                                     const cw_error_model *errors, double *certainties, cw_error *error);

/* Estimates a path's survival: the probability that all of it is free, given that its two ends are. It is 0 if an exact
 * obstacle, or the robot itself, blocks the path. The estimate samples the errors at random, from the seed. waypoints:
 * [count][joint_count]. */
CW_API cw_status cw_path_survival(cw_workspace *workspace, const cw_scene *scene, const double *waypoints, int count,
                                  const cw_check_options *options, const cw_error_model *errors, uint64_t seed,
                                  double *survival, cw_error *error);

/* Fits the model's parameters to edges whose true status is known, some free and some not. It keeps the model's error
 * and method. from, to: [count][joint_count]; is_free: [count]. */
CW_API cw_status cw_fit_cell_model(cw_workspace *workspace, const cw_scene *scene, const double *from, const double *to,
                                   const bool *is_free, int count, cw_cell_model *model, cw_error *error);

#endif
