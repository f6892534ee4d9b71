/* Tests the proof of curves against the reference geometry, for the tests and for the soak. Each case is a curve of a
 * random robot that touches at one instant. Every part of the curve that contains that instant must be refused, and a
 * trajectory that is timed again under the same conditions must stay clear. */
#ifndef CW_TESTS_TOUCHING_CURVES_H
#define CW_TESTS_TOUCHING_CURVES_H

#include "random_robot.h"
#include "trajectory/bezier.h"

#define CURVE_CLEAR_M 1e-4
enum { MAX_POINTS = 400, CURVE_SAMPLES = 40, CURVE_REFINEMENTS = 32, CURVE_PARTS = 20, CURVES_PER_ROBOT = 16 };

/* The gap is closed by moving the obstacle, or by raising the margin to the world or that between links. */
typedef enum curve_contact { MOVED_OBSTACLE, WORLD_MARGIN, SELF_MARGIN, CURVE_CONTACTS } curve_contact;

typedef struct curve_tally {
    long cases, touching, wrongly_free, clear, refused;
    long timed, timed_touching; /* Trajectories that were made again after the gap was closed, and those that touch. */
} curve_tally;

/* Points that are joined by quintics. */
typedef struct test_curve {
    int count, columns;
    double time_s[MAX_POINTS], rates[3][MAX_POINTS * MAX_COLUMNS]; /* Positions, velocities and accelerations. */
} test_curve;

typedef struct curve_case {
    uint64_t seed;
    curve_contact contact;
    test_robot robot;
    rig rig;
    double path[3 * MAX_COLUMNS], limits[MAX_COLUMNS], jerks[MAX_COLUMNS], start_velocity[MAX_COLUMNS];
    cw_timing_options timing;
    test_curve curve, part;
    curve_tally tally;
} curve_case;

/* Sets the position, velocity and acceleration at a time, from the quintic's coefficients in powers of the time. */
static void curve_state(const test_curve *curve, double time_s, double *const state[3]) {
    int span = 0;
    while (span + 2 < curve->count && curve->time_s[span + 1] <= time_s)
        span++;
    const double h = curve->time_s[span + 1] - curve->time_s[span];
    const double u = (time_s - curve->time_s[span]) / h;
    for (int i = 0; i < curve->columns; i++) {
        const int from = span * curve->columns + i;
        const int to = from + curve->columns;
        const double p = curve->rates[0][from];
        const double v = curve->rates[1][from] * h;
        const double a = curve->rates[2][from] * h * h;
        const double dp = curve->rates[0][to] - p - v - a / 2;
        const double dv = curve->rates[1][to] * h - v - a;
        const double da = curve->rates[2][to] * h * h - a;
        const double c3 = 10 * dp - 4 * dv + da / 2;
        const double c4 = 7 * dv - 15 * dp - da;
        const double c5 = 6 * dp - 3 * dv + da / 2;
        state[0][i] = p + u * (v + u * (a / 2 + u * (c3 + u * (c4 + u * c5))));
        state[1][i] = (v + u * (a + u * (3 * c3 + u * (4 * c4 + u * 5 * c5)))) / h;
        state[2][i] = (a + u * (6 * c3 + u * (12 * c4 + u * 20 * c5))) / (h * h);
    }
}

/* The witness's u is the time of the nearest approach. */
static witness nearest_on_curve(const curve_case *c, const test_shape *obstacle) {
    const double duration_s = c->curve.time_s[c->curve.count - 1];
    witness least = {INFINITY};
    for (int i = 0; i <= CURVE_SAMPLES + CURVE_REFINEMENTS && least.distance > 0; i++) {
        const int refinement = i - CURVE_SAMPLES - 1;
        const double step_s = ldexp(refinement % 2 ? 0.5 : -0.5, -refinement / 2) * duration_s / CURVE_SAMPLES;
        const double time_s =
            refinement < 0 ? duration_s * i / CURVE_SAMPLES : fmin(duration_s, fmax(0, least.u + step_s));
        double state[3][MAX_COLUMNS];
        curve_state(&c->curve, time_s, (double *[]){state[0], state[1], state[2]});
        witness w = nearest_at(&c->robot, c->contact == SELF_MARGIN ? NULL : obstacle, state[0], state[0], 0);
        w.u = time_s;
        least = w.distance < least.distance ? w : least;
    }
    return least;
}

static void add_part_point(curve_case *c, double time_s) {
    const size_t at = (size_t)c->part.count * c->curve.columns;
    c->part.time_s[c->part.count++] = time_s;
    curve_state(&c->curve, time_s, (double *[]){c->part.rates[0] + at, c->part.rates[1] + at, c->part.rates[2] + at});
}

/* Cuts out a random part that contains the instant. Half of the parts begin or end close to it. */
static void cut_part(curve_case *c, double time_s, int number) {
    const double power = number % 2 ? 1 : 6;
    const double from_s = time_s * (1 - pow(draw(&c->seed, 0, 1), power));
    const double to_s = time_s + (c->curve.time_s[c->curve.count - 1] - time_s) * pow(draw(&c->seed, 0, 1), power);
    c->part.count = 0;
    add_part_point(c, from_s);
    for (int k = 0; k < c->curve.count; k++)
        if (c->curve.time_s[k] > from_s && c->curve.time_s[k] < to_s)
            add_part_point(c, c->curve.time_s[k]);
    if (to_s > from_s)
        add_part_point(c, to_s);
}

/* Asks the proof that timing uses for its own curves, which takes Bezier points. */
static bool search_calls_part_free(const curve_case *c) {
    static double points[5 * MAX_POINTS * MAX_COLUMNS];
    const int n = c->curve.columns;
    for (int k = 0; k < c->part.count; k++)
        for (int offset = k ? -2 : 0; offset <= (k + 1 < c->part.count ? 2 : 0); offset++) {
            const double h = c->part.time_s[k + (offset > 0) - (offset < 0)] - c->part.time_s[k];
            for (int i = 0; i < n; i++)
                points[(5 * k + offset) * n + i] = c->part.rates[0][k * n + i] +
                                                   abs(offset) * h / 5 * c->part.rates[1][k * n + i] +
                                                   (abs(offset) == 2) * h * h / 20 * c->part.rates[2][k * n + i];
        }
    cw_checker checker;
    OK(cw_make_checker(c->rig.workspace, c->rig.scene, &c->rig.options.check, CW_TO_SEARCH, &checker, &last_error));
    return c->part.count > 1 && cw_curve_free(&checker, &(cw_bezier){5, c->part.count - 1, points}, 1e-7, NULL);
}

/* Returns the time at which the public check finds the points first blocked; infinity if they are free. */
static double first_blocked_s(const curve_case *c, const test_curve *curve) {
    const cw_trajectory points = {curve->count, curve->time_s, curve->rates[0], curve->rates[1], curve->rates[2]};
    double blocked_s;
    const cw_status status = cw_check_trajectory(c->rig.workspace, c->rig.scene, &points, 0, &c->rig.options.check,
                                                 NULL, &blocked_s, &last_error);
    OK(status == CW_NOT_FREE ? CW_OK : status);
    return blocked_s;
}

/* Returns false if the path is not free, or the arm cannot stop, or the trajectory has too many points. */
static bool time_curve(curve_case *c) {
    cw_trajectory t;
    c->timing.check = c->rig.options.check;
    if (!is_free(&c->rig, c->path, 3) ||
        cw_time_path(c->rig.workspace, c->rig.scene, c->path, 3, &c->timing, &t, &last_error) != CW_OK ||
        t.row_count + 2 > MAX_POINTS || t.row_count < 2)
        return false;
    const double *const tables[] = {t.position, t.velocity, t.acceleration};
    c->curve.count = t.row_count;
    memcpy(c->curve.time_s, t.time_s, (size_t)t.row_count * sizeof(double));
    for (int k = 0; k < 3; k++)
        memcpy(c->curve.rates[k], tables[k], (size_t)t.row_count * c->curve.columns * sizeof(double));
    return true;
}

/* Draws a path with one corner, and how to time it. */
static void draw_path(curve_case *c) {
    const size_t n = (size_t)c->robot.columns;
    random_motion(&c->seed, &c->robot, draw(&c->seed, 0.05, 0.4), c->path, c->path + n);
    random_state(&c->seed, &c->robot, c->path + 2 * n);
    state_between(&c->robot, c->path + n, c->path + 2 * n, 0.2, c->path + 2 * n);
    const double jerk = pow(10, draw(&c->seed, 0, 3));
    const double speed = draw(&c->seed, 0, 1) < 0.3 ? 0.3 : 0;
    for (size_t i = 0; i < n; i++) {
        c->limits[i] = draw(&c->seed, 1, 2);
        c->jerks[i] = jerk;
        c->start_velocity[i] = speed * draw(&c->seed, -1, 1);
    }
    c->timing = cw_default_timing_options();
    c->timing.rate_hz = pow(10, draw(&c->seed, 0.3, 2));
    c->timing.velocity_limits = c->timing.acceleration_limits = c->limits;
    c->timing.jerk_limits = c->jerks;
    c->timing.start_velocity = c->start_velocity;
    c->timing.shortens = draw(&c->seed, 0, 1) < 0.4;
}

/* Quintics through the waypoints with random rates, as a trajectory from elsewhere may have. */
static bool draw_quintics(curve_case *c) {
    c->curve.count = 3;
    for (int k = 0; k < 3 * c->robot.columns; k++) {
        c->curve.time_s[k % 3] = k % 3;
        c->curve.rates[0][k] = c->path[k];
        c->curve.rates[1][k] = draw(&c->seed, -0.5, 0.5);
        c->curve.rates[2][k] = draw(&c->seed, -2, 2);
    }
    return isinf(first_blocked_s(c, &c->curve));
}

static test_shape with_gap(test_shape shape, const witness *w, double gap_m) {
    const vec touching = {shape.at.x + w->from.x - w->to.x, shape.at.y + w->from.y - w->to.y,
                          shape.at.z + w->from.z - w->to.z};
    shape.at = between(touching, shape.at, gap_m / w->distance);
    return shape;
}

/* Narrows the gap at the witness to gap_m. Returns the gap that the whole curve then has. */
static double narrow_gap(curve_case *c, const test_shape *obstacle, const witness *w, double gap_m,
                         test_shape *placed) {
    cw_check_options *check = &c->rig.options.check;
    *placed = c->contact == MOVED_OBSTACLE ? with_gap(*obstacle, w, gap_m) : *obstacle;
    if (c->contact == WORLD_MARGIN)
        check->margin_m = w->distance - gap_m;
    /* An arm that is made for the margin skips pairs in some ranges of its joints, which a curve may bulge out of. */
    if (c->contact == SELF_MARGIN)
        c->rig.arm_options.self_margin_m = check->self_margin_m = w->distance - gap_m;
    set_obstacle(&c->rig, placed);
    scene_of(&c->rig);
    return c->contact == MOVED_OBSTACLE && gap_m > 0 ? nearest_on_curve(c, placed).distance : gap_m;
}

static test_shape draw_curve_obstacle(curve_case *c) {
    if (c->contact == SELF_MARGIN)
        return (test_shape){NO_SHAPE};
    test_shape obstacle = random_shape(&c->seed, draw(&c->seed, 0.02, 0.4));
    obstacle.at = between((vec){0, 0, 0}, obstacle.at, draw(&c->seed, 0.3, 1.2) / length_of(obstacle.at));
    return obstacle;
}

static void run_curve_case(curve_case *c, bool is_timed) {
    const cw_check_options *check = &c->rig.options.check;
    draw_path(c);
    c->rig.options.check = cw_default_check_options();
    set_obstacle(&c->rig, &(test_shape){NO_SHAPE});
    scene_of(&c->rig);
    if (!(is_timed ? time_curve(c) : draw_quintics(c)))
        return;
    const test_shape obstacle = draw_curve_obstacle(c);
    const witness w = nearest_on_curve(c, &obstacle);
    test_shape placed;
    if (!(w.distance > 2 * CURVE_CLEAR_M && w.distance < 1e3))
        return;
    if (narrow_gap(c, &obstacle, &w, 1.001 * CURVE_CLEAR_M, &placed) >= CURVE_CLEAR_M) {
        c->tally.clear++;
        c->tally.refused += !isinf(first_blocked_s(c, &c->curve));
    }
    narrow_gap(c, &obstacle, &w, 0, &placed);
    c->tally.cases++;
    for (int number = 0; number < CURVE_PARTS; number++) {
        cut_part(c, w.u, number);
        c->tally.touching++;
        c->tally.wrongly_free += !(first_blocked_s(c, &c->part) <= w.u + 1e-9) || search_calls_part_free(c);
    }
    if (is_timed && time_curve(c)) {
        c->tally.timed++;
        c->tally.timed_touching +=
            nearest_on_curve(c, &placed).distance < check->margin_m + check->self_margin_m + 1e-7;
    }
}

static bool has_floating_joint(const test_robot *robot) {
    for (int i = 1; i < robot->count; i++)
        if (robot->links[i].kind == FLOATING)
            return true;
    return false;
}

/* Runs cases until this many curves have touched. Floating joints are left out, since they are not timed. */
static curve_tally touch_curves(uint64_t seed, curve_contact contact, long wanted) {
    static curve_case c;
    c.seed = seed;
    c.contact = contact;
    c.tally = (curve_tally){0};
    while (c.tally.touching < wanted) {
        c.robot = random_robot(&c.seed);
        if (has_floating_joint(&c.robot))
            continue;
        c.curve.columns = c.robot.columns;
        c.rig = open_test_robot(&c.robot, contact != SELF_MARGIN);
        for (int i = 0; i < CURVES_PER_ROBOT; i++)
            run_curve_case(&c, i % 4 > 0);
        close_rig(&c.rig);
    }
    return c.tally;
}

#endif
