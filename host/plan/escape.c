/* Lifts each touching link straight off what it touches, by the Jacobian. Where the arm cannot do that, it tries
 * directions ever further from that one. An escape is a short edge from a state in contact to a free state. */
#include "plan/escape.h"

#include "model/drive.h"
#include "validity/constraints.h"
#include "validity/path_validator.h"
#include "validity/validity.h"

/* A lift is the clearance that an attempt aims for. These are tried in turn. A larger one makes the search from there
 * easier, but needs more room. */
static const double lifts_m[] = {0.01, 0.003, 0.001, 0.0001};

enum { MAX_ATTEMPTS = 400 }; /* More find rarer directions, but take longer to refuse a wedged link. */
/* The noise added for each pass through lifts_m, as a fraction of the fastest joint's step. */
#define NOISE_PER_ROUND 0.05
/* No point of the robot moves more than this many times the lift, even close to a singularity. */
#define MAX_TRAVEL_IN_LIFTS 8
/* The weight of rotation. More keeps a link from tilting as it lifts, but lifts it less. */
#define METRES_PER_RADIAN 0.3
/* For the least squares. More is steadier near a singularity, but less accurate. */
#define DAMPING 1e-4

/* The joint motion that parts the contacts by a metre, to first order. */
typedef struct lift_direction {
    double rates[CW_MAX_JOINTS];
    bool moves[CW_MAX_JOINTS]; /* Whether that coordinate of the state moves a contact at all. */
    double depth_m;            /* Of the deepest contact. */
} lift_direction;

static void add_contact(const cw_arm *arm, const cw_pose *bodies, const cw_shape_contact *contact, double share,
                        lift_direction *direction) {
    const cw_pair_row *pair = &arm->pairs.at[contact->span.pair];
    const cw_pose shape = cw_shape_pose(arm, bodies, contact->shape);
    const cw_vec3 centre = cw_apply(&shape, arm->robot->geometries[contact->shape].piece.centre);
    /* contact->other is the other shape's pose in the reference body, and moving it along contact->away parts the
     * two. */
    const cw_vec3 away = cw_rotate(&bodies[pair->reference_body], cw_rotate(contact->other, contact->away));
    cw_jacobian jacobian;
    cw_find_jacobian(arm, bodies, pair->moving_body, pair->reference_body, centre, &jacobian);
    for (int i = 0; i < arm->space.dimension; i++) {
        cw_twist *column = &jacobian.columns[i];
        column->angular = cw_scale(column->angular, METRES_PER_RADIAN);
        direction->moves[i] |= cw_norm(column->linear) + cw_norm(column->angular) > 0;
    }
    double step[CW_MAX_JOINTS];
    cw_least_squares_step(&jacobian, (cw_twist){.linear = cw_scale(away, -share)}, DAMPING, step);
    for (int i = 0; i < arm->space.dimension; i++)
        direction->rates[i] += step[i];
    direction->depth_m = cw_max(direction->depth_m, contact->depth_m);
}

/* A differential drive either drives along its heading or turns on the spot. Its x and y are the two coordinates before
 * its heading. */
static void keep_from_sliding(const cw_space *space, const double *q, bool turns, double *step) {
    for (int i = 0; i < space->dimension; i++) {
        if (!space->axes[i].is_heading)
            continue;
        const double along_m = turns ? 0 : step[i - 2] * cos(q[i]) + step[i - 1] * sin(q[i]);
        step[i - 2] = along_m * cos(q[i]);
        step[i - 1] = along_m * sin(q[i]);
        step[i] = turns ? step[i] : 0;
    }
}

static double travel_m(const cw_arm *arm, const double *from, const double *to) {
    cw_motion motion;
    cw_motion_between(arm, from, to, &motion);
    return cw_most_travel(arm, &motion);
}

static void propose(cw_search *search, const double *q, const lift_direction *direction, int attempt, double *escape) {
    const cw_space *space = &search->checker.scene->space;
    const int round = attempt / CW_COUNT(lifts_m);
    const double lift_m = direction->depth_m + lifts_m[attempt % CW_COUNT(lifts_m)];
    double step[CW_MAX_JOINTS];
    double largest = 1;
    for (int i = 0; i < space->dimension; i++)
        largest = cw_max(largest, fabs(direction->rates[i]));
    for (int i = 0; i < space->dimension; i++) {
        const double noise = direction->moves[i] ? NOISE_PER_ROUND * round * cw_random_normal(&search->random) : 0;
        step[i] = lift_m * (direction->rates[i] + largest * noise);
    }
    keep_from_sliding(space, q, round % 2, step);
    cw_copy_state(space, escape, q);
    cw_add_step(space, step, escape);
    const double share = MAX_TRAVEL_IN_LIFTS * lift_m / travel_m(search->checker.scene->arm, q, escape);
    cw_interpolate(space, q, escape, cw_min(share, 1), escape);
    cw_joint_box box;
    cw_find_joint_box(&search->checker, q, &box);
    for (int i = 0; i < space->dimension; i++)
        escape[i] = cw_clamp(escape[i], cw_min(box.lower[i], q[i]), cw_max(box.upper[i], q[i]));
}

static bool is_valid_edge(const cw_search *search, const double *from, const double *to) {
    double ends[2 * CW_MAX_JOINTS];
    cw_copy_state(search->space, ends, from);
    cw_copy_state(search->space, ends + search->space->dimension, to);
    return cw_validate_path(&search->checker, ends, 2, &(cw_contact){0}, NULL) == CW_OK;
}

bool cw_find_escape(cw_search *search, const double *q, const cw_contacts *contacts, double *escape) {
    const cw_arm *arm = search->checker.scene->arm;
    cw_pose bodies[CW_MAX_BODIES];
    cw_poses_at(arm, q, bodies);
    lift_direction direction = {.depth_m = 0};
    for (int i = 0; i < contacts->count; i++)
        add_contact(arm, bodies, &contacts->at[i], 1.0 / contacts->count, &direction);
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        propose(search, q, &direction, attempt, escape);
        if (cw_state_free(&search->checker, escape) && is_valid_edge(search, q, escape))
            return true;
    }
    return false;
}

bool cw_is_short_move(const cw_search *search, const double *from, const double *to) {
    return travel_m(search->checker.scene->arm, from, to) <= MAX_TRAVEL_IN_LIFTS * lifts_m[0] &&
           !cw_slides_sideways(search->space, from, to) && is_valid_edge(search, from, to);
}
