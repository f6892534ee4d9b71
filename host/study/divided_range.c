/* Finds a joint whose range an obstacle or a link cuts in two. The shoulder of a Universal Robots arm is an example: it
 * has two revolutions of travel, but cannot swing through its own base. */
#include "study/divided_range.h"
#include "validity/validator.h"
#include "validity/validity.h"

enum {
    VALUES_TRIED = 64, /* Values of one joint between start and goal. More would find thinner obstacles. */
    STATES_TRIED = 500 /* States at each value. More would mistake fewer narrow passages for walls. */
};

/* A value of one joint at which every state seems to collide. The states with that value are called a slice. */
typedef struct barrier {
    double value;
    int link, other; /* The pair that collides most often there. */
} barrier;

/* A state with the joint at that value. The first ones have the other joints between the start and the goal, where
 * free states are likeliest. */
static void sample_slice(cw_search *search, const cw_endpoints *ends, int draw, int joint, double value, double *q) {
    enum { ON_THE_LINE = 9 };
    if (draw < ON_THE_LINE)
        cw_interpolate(search->space, ends->start, ends->goal, draw / (ON_THE_LINE - 1.0), q);
    else
        cw_sample_uniform(search->space, &search->random, q);
    q[joint] = value;
}

static bool is_slice_blocked(cw_search *search, const cw_endpoints *ends, int joint, double value) {
    for (int draw = 0; draw < STATES_TRIED; draw++) {
        double q[CW_MAX_JOINTS];
        sample_slice(search, ends, draw, joint, value, q);
        if (cw_state_free(&search->checker, q))
            return false;
    }
    return true;
}

/* Whether one link or obstacle is to blame for most of the slice. If not, it may only be cluttered. The suspect is
 * chosen by Boyer and Moore's majority vote, and then counted. */
static bool find_culprit(cw_search *search, const cw_endpoints *ends, int joint, barrier *found) {
    barrier seen[STATES_TRIED];
    int count = 0;
    int votes = 0;
    int blamed = 0;
    for (int draw = 0; draw < STATES_TRIED; draw++) {
        double q[CW_MAX_JOINTS];
        barrier *hit = &seen[count];
        hit->value = found->value;
        sample_slice(search, ends, draw, joint, found->value, q);
        if (!cw_find_blocker(&search->checker, q, q, &hit->link, &hit->other))
            continue;
        if (votes == 0)
            *found = *hit;
        votes += hit->other == found->other ? 1 : -1;
        count++;
    }
    for (int i = 0; i < count; i++)
        blamed += seen[i].other == found->other;
    return 2 * blamed > STATES_TRIED;
}

static bool find_barrier(cw_search *search, const cw_endpoints *ends, int joint, barrier *found) {
    const double from = ends->start[joint];
    const double to = ends->goal[joint];
    for (int i = 0; i < VALUES_TRIED && from != to; i++) {
        found->value = from + (to - from) * (i + 0.5) / VALUES_TRIED;
        if (is_slice_blocked(search, ends, joint, found->value) && find_culprit(search, ends, joint, found))
            return true;
    }
    return false;
}

bool cw_explain_divided_range(cw_search *search, const cw_endpoints *ends, cw_diagnosis *diagnosis) {
    const cw_scene *scene = search->checker.scene;
    for (int joint = 0; scene->arm && joint < search->space->dimension; joint++) {
        const cw_axis *axis = &search->space->axes[joint];
        barrier found = {0};
        /* A joint that wraps around, or a rotation, can go round in the other direction. */
        if (axis->wraps || axis->quaternion_part || !find_barrier(search, ends, joint, &found))
            continue;
        CW_APPEND(diagnosis->summary,
                  "'%.64s' divides the range of joint '%.64s': at %.3g, between the start and the goal, none of %d "
                  "states was free, and '%.64s' hit it. ",
                  cw_owner_name(scene->arm->robot, scene->world, found.other), axis->name, found.value, STATES_TRIED,
                  cw_owner_name(scene->arm->robot, scene->world, found.link));
        return true;
    }
    return false;
}

/* A whole revolution of a joint changes the pose if a mimic joint is geared to it by a fraction, or slides. */
static bool is_same_pose(const cw_arm *arm, const double *a, const double *b) {
    const double tolerance = 1e-9;
    cw_pose first[CW_MAX_BODIES], second[CW_MAX_BODIES];
    cw_poses_at(arm, a, first);
    cw_poses_at(arm, b, second);
    for (int body = 1; body < arm->bodies.count; body++)
        if (cw_distance(first[body].origin, second[body].origin) > tolerance ||
            cw_distance(first[body].x, second[body].x) > tolerance)
            return false;
    return true;
}

void cw_advise_nearer_revolutions(const cw_search *search, const cw_endpoints *ends, cw_diagnosis *diagnosis) {
    const cw_arm *arm = search->checker.scene->arm;
    for (int joint = 0; arm && joint < search->space->dimension; joint++) {
        const cw_axis *axis = &search->space->axes[joint];
        double nearer[CW_MAX_JOINTS];
        cw_copy_state(search->space, nearer, ends->goal);
        nearer[joint] = ends->start[joint] + cw_wrap_angle(ends->goal[joint] - ends->start[joint]);
        if (axis->is_angle && fabs(nearer[joint] - ends->goal[joint]) > CW_PI &&
            cw_column_beyond_limits(search->space, nearer) < 0 && is_same_pose(arm, nearer, ends->goal))
            CW_APPEND(diagnosis->advice, "The same pose lies a full turn nearer: set '%.64s' to %.6g in the goal. ",
                      axis->name, nearer[joint]);
    }
}
