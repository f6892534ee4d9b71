/* Compares the proof of path constraints with dense sampling, on random robots. Each bound is made to graze its motion:
 * it is set a little inside, and then a little outside, the farthest that the samples go. */
#include "random_robot.h"

enum { ROBOTS = 12, MOTIONS = 12, SAMPLES = 400 };
#define GRAZE 2e-3 /* More than the samples can miss. */

typedef struct quaternion {
    double x, y, z, w;
} quaternion;

/* Returns inverse(a) * b. */
static quaternion relative(quaternion a, quaternion b) {
    return (quaternion){a.w * b.x - a.x * b.w - a.y * b.z + a.z * b.y, a.w * b.y + a.x * b.z - a.y * b.w - a.z * b.x,
                        a.w * b.z - a.x * b.y + a.y * b.x - a.z * b.w, a.w * b.w + a.x * b.x + a.y * b.y + a.z * b.z};
}

static quaternion inverse(quaternion q) { return (quaternion){-q.x, -q.y, -q.z, q.w}; }

typedef struct pose {
    vec at;
    quaternion turn;
} pose;

static pose pose_of(rig *r, const double *q, const char *link) {
    cw_placement p;
    OK(cw_link_pose(r->scene, q, link, &p, &last_error));
    const double *t = p.quaternion_xyzw;
    return (pose){{p.position_m[0], p.position_m[1], p.position_m[2]}, {t[0], t[1], t[2], t[3]}};
}

static pose pose_in_frame(rig *r, const double *q, const cw_pose_bound *bound) {
    const pose own = pose_of(r, q, bound->link);
    const pose frame = pose_of(r, q, bound->frame_link);
    const quaternion shift = {own.at.x - frame.at.x, own.at.y - frame.at.y, own.at.z - frame.at.z, 0};
    const quaternion at = relative(inverse(relative(frame.turn, shift)), frame.turn);
    return (pose){{at.x, at.y, at.z}, relative(frame.turn, own.turn)};
}

/* Returns the size of bound that the pose needs, when the bound is centred on `centre`. */
static double size_needed(const cw_pose_bound *bound, pose centre, pose p) {
    const vec d = {p.at.x - centre.at.x, p.at.y - centre.at.y, p.at.z - centre.at.z};
    const quaternion e = relative(centre.turn, p.turn);
    const quaternion in_frame = relative(inverse(p.turn), inverse(centre.turn));
    if (bound->region == CW_IN_BALL)
        return length_of(d);
    if (bound->region == CW_IN_BOX)
        return fmax(fmax(fabs(d.x), fabs(d.y)), fabs(d.z));
    if (bound->region == CW_IN_CYLINDER)
        return fmax(hypot(d.x, d.y), fabs(d.z));
    if (bound->turn == CW_WITHIN_ANGLE)
        return 2 * acos(fmin(fabs(e.w), 1));
    if (bound->turn == CW_WITHIN_TILT)
        return 2 * asin(fmin(hypot(in_frame.x, in_frame.y), 1));
    const double roll = atan2(2 * (e.w * e.x - e.y * e.z), 1 - 2 * (e.x * e.x + e.y * e.y));
    return fmax(fabs(roll), fabs(asin(fmax(fmin(2 * (e.x * e.z + e.w * e.y), 1), -1))));
}

static bool keeps_bound(rig *r, const double *ends, cw_pose_bound bound, double size) {
    for (int k = 0; k < 3; k++)
        bound.half_m[k] = bound.tolerance_rad[k] = size;
    bound.tolerance_rad[2] = 4;
    r->options.check.upright = &bound;
    r->options.check.upright_count = 1;
    const bool keeps = is_free(r, ends, 2);
    r->options.check.upright = NULL;
    return keeps;
}

/* The bound is centred on a pose along the motion, or beyond its ends. Returns whether the farthest sample was
 * between the ends. */
static bool graze(rig *r, const test_robot *robot, const double *ends, cw_pose_bound bound, uint64_t *seed) {
    double q[MAX_COLUMNS];
    state_between(robot, ends, ends + robot->columns, draw(seed, -1, 2), q);
    const pose centre = pose_in_frame(r, q, &bound);
    bound.placement = AT(centre.at.x, centre.at.y, centre.at.z);
    memcpy(bound.target_xyzw, &centre.turn, sizeof bound.target_xyzw);
    double most = 0;
    int where = 0;
    for (int i = 0; i <= SAMPLES; i++) {
        state_between(robot, ends, ends + robot->columns, (double)i / SAMPLES, q);
        const double size = size_needed(&bound, centre, pose_in_frame(r, q, &bound));
        where = size > most ? i : where;
        most = fmax(most, size);
    }
    if (most < GRAZE || (bound.turn != CW_ANY_TURN && most > 1.4))
        return false;
    REQUIRE(!keeps_bound(r, ends, bound, most), "a motion wrongly keeps a bound of kind %d, %d", bound.region,
            bound.turn);
    REQUIRE(keeps_bound(r, ends, bound, most + GRAZE), "%s, at %g", last_error.message, most);
    return where > 0 && where < SAMPLES;
}

TEST(a_motion_keeps_a_bound_if_and_only_if_its_samples_do) {
    static const cw_pose_bound kinds[] = {{.region = CW_IN_BALL},     {.region = CW_IN_BOX},
                                          {.region = CW_IN_CYLINDER}, {.turn = CW_WITHIN_ANGLE},
                                          {.turn = CW_WITHIN_TILT},   {.turn = CW_WITHIN_EULER}};
    uint64_t seed = 1;
    int farthest_between_ends = 0;
    for (int number = 0; number < ROBOTS; number++) {
        const test_robot robot = random_robot(&seed);
        rig r = open_test_robot(&robot, true);
        scene_of(&r);
        for (int motion = 0; motion < MOTIONS * COUNT(kinds); motion++) {
            double ends[2 * MAX_COLUMNS];
            char link[16], frame[16];
            snprintf(link, sizeof link, "l%d", robot.count - 1);
            snprintf(frame, sizeof frame, "l%d", motion % 2 ? 0 : (int)draw(&seed, 0, robot.count - 1));
            random_motion(&seed, &robot, draw(&seed, 0.1, 1), ends, ends + robot.columns);
            cw_pose_bound bound = kinds[motion / MOTIONS];
            bound.link = link;
            bound.frame_link = frame;
            farthest_between_ends += graze(&r, &robot, ends, bound, &seed);
        }
        close_rig(&r);
    }
    REQUIRE(farthest_between_ends > 50, "only %d motions were farthest between their ends", farthest_between_ends);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_motion_keeps_a_bound_if_and_only_if_its_samples_do)};
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
