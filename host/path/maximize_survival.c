/* Gradient ascent with Adam (Kingma and Ba, 2015) on a smooth estimate of a path's survival, the probability that it is
 * free under position errors. The gradient covers only the obstacles that have an error, so each move of a waypoint is
 * also checked for collision. */
#include "path/maximize_survival.h"

#include "path/simplifier.h"
#include "sensing/survival_gradient.h"
#include "validity/constraints.h"

/* The sampled displacements of each obstacle, the steps of the ascent, and the fewest edges that the path is divided
 * into. More of each find a safer path, and take longer in proportion. */
enum { DISPLACEMENTS = 96, STEPS = 48, MIN_EDGES = 8 };

/* Obstacles are sampled if the path could meet them after it has moved by this many standard deviations of the
 * error. */
#define LEEWAY_Z 4.0

/* The softness is the width of the logistic function that stands in for "hit or miss". A large one gives a gradient
 * even inside an obstacle, and a small one comes closer to the true survival. It and the step size shrink from their
 * first value to their last. Both are in standard deviations of the error. */
#define FIRST_SOFTNESS_Z 0.4
#define LAST_SOFTNESS_Z 0.12
#define FIRST_STEP_Z 0.8
#define LAST_STEP_Z 0.15
#define MAX_STEP_RAD 0.3 /* Limits the first step of a joint that moves little of the robot. */

/* Adam's rates of decay, for the mean of the gradient and of its square. */
#define MEAN_DECAY 0.7
#define SQUARE_DECAY 0.95
/* A joint takes a shorter step if a whole one would raise the survival by less than this fraction. */
#define MIN_GAIN 1e-3

/* The penalty on length: adding the path's initial length once more costs this fraction of its survival. */
#define COST_OF_LENGTH 0.01

/* A blocked move is tried again this many times, each with a random half of its joints, so that the waypoint can slide
 * along the obstacle. */
enum { PARTIAL_MOVES = 2 };

/* A waypoint is removed at the end if that loses less than this share of the survival. */
#define NEGLIGIBLE_LOSS 0.001

/* Its multiples, modulo 1, spread evenly. They shift the states at which each step samples the path. */
#define GOLDEN_SECTION 0.6180339887498949

typedef struct ascent {
    cw_search *search;
    cw_path *path;
    cw_simplifier checks;
    cw_sampled_worlds worlds;
    cw_smooth_survival smooth;
    double reaches[CW_MAX_JOINTS]; /* How far a unit of each coordinate of a state can move the robot, in metres. */
    double length_cost;            /* The penalty per unit of length. */
    double *mean, *square;         /* [waypoints][dimension]: Adam's moments. */
} ascent;

/* Each pair is a body (rigid group of links) with the world. It has a term for each joint that moves the body, whose
 * `reach` is the most that a unit of that joint moves it. slerp_joint_number is 0 unless the joint is part of a
 * floating joint's rotation. */
static void find_reaches(ascent *self) {
    const cw_arm *arm = self->search->checker.scene->arm;
    for (const cw_pair_row *pair = arm->pairs.at; pair < arm->pairs.at + arm->world_pair_count; pair++)
        for (int t = pair->first_term; t < pair->end_term; t++) {
            const cw_body *body = &arm->bodies.at[arm->terms.at[t].body];
            const int columns = body->slerp_joint_number ? 4 : 1;
            /* A quaternion has half the angle. */
            const double rate = body->slerp_joint_number ? 2 : fabs(body->multiplier);
            for (int column = body->column; column < body->column + columns; column++)
                self->reaches[column] = cw_max(self->reaches[column], rate * arm->terms.at[t].reach);
        }
}

static bool may_pass_through(const ascent *self, int before, const double *q, int after) {
    return cw_likely_edge_free(&self->checks, cw_waypoint(self->path, before), q) &&
           cw_likely_edge_free(&self->checks, q, cw_waypoint(self->path, after));
}

/* Halves the longest edge until the path has MIN_EDGES, so that it can bend. */
static cw_status add_waypoints(ascent *self) {
    cw_path *path = self->path;
    while (path->count <= MIN_EDGES) {
        int longest = 0;
        double most = 0;
        for (int i = 0; i + 1 < path->count; i++) {
            const double length = cw_segment_length(path->space, cw_waypoint(path, i), cw_waypoint(path, i + 1));
            longest = length > most ? i : longest;
            most = cw_max(most, length);
        }
        double middle[CW_MAX_JOINTS];
        cw_interpolate(path->space, cw_waypoint(path, longest), cw_waypoint(path, longest + 1), 0.5, middle);
        if (!cw_remnants_are_free(&self->checks, cw_waypoint(path, longest), middle, middle,
                                  cw_waypoint(path, longest + 1)))
            return CW_OK;
        CW_TRY(cw_path_splice(path, longest + 1, longest + 1, middle, 1));
    }
    return CW_OK;
}

static void add_length_penalty(ascent *self) {
    const int dimension = self->path->space->dimension;
    for (int i = 1; i < self->path->count; i++) {
        const double *from = cw_waypoint(self->path, i - 1);
        const double *to = cw_waypoint(self->path, i);
        const double length = cw_segment_length(self->path->space, from, to);
        for (int k = 0; k < dimension && length > 0; k++) {
            const double slope = self->length_cost * (to[k] - from[k]) / length;
            self->smooth.gradient.at[(i - 1) * dimension + k] += slope;
            self->smooth.gradient.at[i * dimension + k] -= slope;
        }
    }
}

/* Fills move, [dimension], with Adam's step for one waypoint. No joint moves the robot by much more than step_m. */
static void choose_move(ascent *self, int waypoint, int step, double step_m, double *move) {
    const cw_space *space = self->path->space;
    const double mean_weight = 1 - pow(MEAN_DECAY, step + 1);
    const double square_weight = 1 - pow(SQUARE_DECAY, step + 1);
    const double max_rad = MAX_STEP_RAD * step_m / (FIRST_STEP_Z * self->worlds.error_m);
    for (int k = 0; k < space->dimension; k++) {
        const int at = waypoint * space->dimension + k;
        const bool rotates = space->axes[k].is_angle || space->axes[k].quaternion_part || self->reaches[k] == 0;
        const double whole = rotates && self->reaches[k] * max_rad <= step_m ? max_rad : step_m / self->reaches[k];
        const double slope = self->smooth.gradient.at[at];
        self->mean[at] += (1 - MEAN_DECAY) * (slope - self->mean[at]);
        self->square[at] += (1 - SQUARE_DECAY) * (slope * slope - self->square[at]);
        move[k] = whole * self->mean[at] / mean_weight / (sqrt(self->square[at] / square_weight) + MIN_GAIN / whole);
    }
}

static void try_move(ascent *self, int waypoint, const double *move) {
    const cw_space *space = self->path->space;
    double *old = cw_waypoint(self->path, waypoint);
    for (int attempt = 0; attempt <= PARTIAL_MOVES; attempt++) {
        double q[CW_MAX_JOINTS];
        for (int k = 0; k < space->dimension; k++)
            q[k] = attempt == 0 || cw_random_index(&self->search->random, 2) ? old[k] + move[k] : old[k];
        cw_clamp_state(space, q);
        cw_project_to_constraints(&self->search->checker, q);
        if (may_pass_through(self, waypoint - 1, q, waypoint + 1)) {
            cw_copy_state(space, old, q);
            return;
        }
    }
}

static cw_status take_step(ascent *self, int step) {
    const double progress = step / (STEPS - 1.0);
    const double softness_z = FIRST_SOFTNESS_Z * pow(LAST_SOFTNESS_Z / FIRST_SOFTNESS_Z, progress);
    const double step_z = FIRST_STEP_Z + progress * (LAST_STEP_Z - FIRST_STEP_Z);
    const double phase = fmod((step + 1) * GOLDEN_SECTION, 1);
    cw_align_path(self->path);
    CW_TRY(cw_differentiate_survival(&self->smooth, self->path, softness_z * self->worlds.error_m, phase));
    add_length_penalty(self);
    for (int waypoint = 1; waypoint + 1 < self->path->count; waypoint++) {
        double move[CW_MAX_JOINTS];
        choose_move(self, waypoint, step, step_z * self->worlds.error_m, move);
        try_move(self, waypoint, move);
    }
    return CW_OK;
}

static cw_status find_log_survival(ascent *self, double *logarithm) {
    CW_TRY(cw_differentiate_survival(&self->smooth, self->path, LAST_SOFTNESS_Z * self->worlds.error_m, 0.5));
    *logarithm = self->smooth.logarithm;
    return CW_OK;
}

/* Under sensing errors the robot stops at each corner, so a waypoint that adds no safety only costs time. */
static cw_status remove_needless_waypoints(ascent *self) {
    cw_path *path = self->path;
    double with, without;
    CW_TRY(find_log_survival(self, &with));
    for (int i = path->count - 2; i > 0 && !cw_interruption(self->search); i--) {
        if (!cw_new_edge_free(&self->checks, cw_waypoint(path, i - 1), cw_waypoint(path, i + 1)))
            continue;
        double removed[CW_MAX_JOINTS];
        cw_copy_state(path->space, removed, cw_waypoint(path, i));
        CW_TRY(cw_path_splice(path, i, i + 1, NULL, 0));
        CW_TRY(find_log_survival(self, &without));
        if (without < with - NEGLIGIBLE_LOSS)
            CW_TRY(cw_path_splice(path, i, i, removed, 1));
        else
            with = without;
    }
    return CW_OK;
}

static cw_status run_ascent(ascent *self) {
    cw_search *search = self->search;
    const cw_risk_model *model = search->risk_model;
    CW_TRY(cw_sample_worlds(model, self->path, LEEWAY_Z * model->errors.position_m, DISPLACEMENTS, &search->random,
                            &self->worlds));
    const double length = cw_path_length(self->path);
    if (self->worlds.has_blocked_end || length == 0)
        return CW_OK;
    self->length_cost = COST_OF_LENGTH / length;
    find_reaches(self);
    CW_TRY(add_waypoints(self));
    CW_ALLOCATE(&self->worlds.arena, self->mean, (size_t)self->path->count * search->space->dimension);
    CW_ALLOCATE(&self->worlds.arena, self->square, (size_t)self->path->count * search->space->dimension);
    for (int step = 0; step < STEPS && !cw_interruption(search); step++)
        CW_TRY(take_step(self, step));
    return remove_needless_waypoints(self);
}

cw_status cw_maximize_survival(cw_search *search, cw_path *path) {
    ascent self = {.search = search, .path = path};
    self.checks = (cw_simplifier){.search = search, .space = search->space, .path = path, .checker = search->checker};
    self.smooth.worlds = &self.worlds;
    const cw_status status = run_ascent(&self);
    cw_close_sampled_worlds(&self.worlds);
    return status;
}
