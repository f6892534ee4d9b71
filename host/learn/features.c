/* Chooses points on a robot's links, and turns them or the user's features into coordinates for the model. The model
 * predicts which states are free from their distances to checked ones. A body is a set of links that move as one, and
 * raw features are those not yet centred, scaled or projected. */
#include "learn/features.h"

#include "base/simd.h"
#include "collide/arm_motion.h"

/* The features' spread is measured on this many random states. More find better axes, and take longer. The seed is
 * fixed, so that a model that is loaded measures as it did when it was saved. */
enum { SURVEY_STATES = 128, SURVEY_SEED = 7 };

/* Link points move together, so a few principal axes hold nearly all their spread. The rest are dropped: those beyond
 * this number, or those that together hold at most the fraction DROPPED_VARIANCE of the variance. Fewer axes make
 * predictions faster and coarser. */
enum { MAX_PRINCIPAL_AXES = 32 };
#define DROPPED_VARIANCE 1e-3

/* The axes are orthogonal after any number of iterations. More only sort the spread better into the first ones. */
enum { POWER_ITERATIONS = 2 };

/* A body gets a third point if it reaches this far from the line through its first two, as a fraction of the distance
 * between those. Its rotation about that line then matters. */
#define WIDE_BODY_SHARE 0.4
enum { MAX_POINTS_PER_BODY = 3, MAX_RAW_FEATURES = 3 * MAX_POINTS_PER_BODY * CW_MAX_BODIES };

/* In a robot with no shapes, each body's points lie this far from its origin: about the size of an arm's link. */
#define SHAPELESS_REACH_M 0.1

/* A self-collision is set apart on an axis of its own, by this many times the typical distance between two random
 * states. Each kind of state is then predicted from samples of its own kind, once there are some. */
#define SELF_CONTACT_DISTANCE 1.0

#define MIN_TOTAL_VARIANCE 1e-18 /* Features with less do not move. */
#define MAX_COORDINATE 1e9       /* Its square, summed over the axes, still fits in a float. */

/* Returns the centre of the body's sphere that is farthest from the line through `from`. With a direction of zero,
 * that is the farthest from the point. */
static cw_vec3 farthest_centre(const cw_arm *arm, const cw_body *body, cw_vec3 from, cw_vec3 direction,
                               double *distance_m) {
    cw_vec3 farthest = from;
    *distance_m = -1;
    for (int s = body->first_sphere; s < body->end_sphere; s++) {
        const cw_vec3 centre = cw_vec_of(arm->spheres.at[s].centre);
        const cw_vec3 offset = cw_sub(centre, from);
        const double across_m = cw_norm(cw_add_scaled(offset, direction, -cw_dot(offset, direction)));
        if (across_m > *distance_m) {
            *distance_m = across_m;
            farthest = centre;
        }
    }
    return farthest;
}

/* Takes the two ends of the body's cover of spheres, and a third point if the body is wide. */
static cw_status add_body_points(cw_arena *arena, const cw_arm *arm, int b, cw_feature_map *map) {
    const cw_body *body = &arm->bodies.at[b];
    const cw_vec3 zero = cw_vec(0, 0, 0);
    double length_m, width_m;
    const cw_vec3 tip = farthest_centre(arm, body, zero, zero, &length_m);
    const cw_vec3 base = farthest_centre(arm, body, tip, zero, &length_m);
    CW_PUSH(arena, map->link_points, (cw_link_point){b, tip});
    CW_PUSH(arena, map->link_points, (cw_link_point){b, base});
    if (length_m < CW_TINY_LENGTH)
        return CW_OK;
    const cw_vec3 side = farthest_centre(arm, body, tip, cw_unit(cw_sub(base, tip)), &width_m);
    if (width_m > WIDE_BODY_SHARE * length_m)
        CW_PUSH(arena, map->link_points, (cw_link_point){b, side});
    return CW_OK;
}

static cw_status choose_link_points(cw_arena *arena, const cw_arm *arm, cw_feature_map *map) {
    /* The skeleton is a copy of the arm with only what forward kinematics needs. */
    CW_ALLOCATE(arena, map->skeleton, 1);
    map->skeleton->space.has_rotations = arm->space.has_rotations;
    for (int b = 0; b < arm->bodies.count; b++) {
        CW_PUSH(arena, map->skeleton->bodies, arm->bodies.at[b]);
        if (b > 0 && arm->bodies.at[b].end_sphere > arm->bodies.at[b].first_sphere)
            CW_TRY(add_body_points(arena, arm, b, map));
    }
    const bool is_shapeless = map->link_points.count == 0;
    for (int b = 1; is_shapeless && b < arm->bodies.count; b++) {
        CW_PUSH(arena, map->link_points, (cw_link_point){b, cw_vec(SHAPELESS_REACH_M, 0, 0)});
        CW_PUSH(arena, map->link_points, (cw_link_point){b, cw_vec(0, 0, SHAPELESS_REACH_M)});
    }
    map->raw_count = 3 * map->link_points.count;
    return CW_OK;
}

/* raw: [raw_count], the link points in the world. */
static void place_link_points(const cw_feature_map *map, const double *q, double *raw) {
    cw_pose world_from_body[CW_MAX_BODIES];
    cw_poses_at(map->skeleton, q, world_from_body);
    for (size_t p = 0; p < (size_t)map->link_points.count; p++) {
        const cw_link_point *point = &map->link_points.at[p];
        const cw_vec3 position_world_m = cw_apply(&world_from_body[point->body], point->position_body_m);
        memcpy(raw + 3 * p, position_world_m.at, sizeof position_world_m.at);
    }
}

static double dot(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static inline void add_scaled(double *restrict to, const double *restrict from, double factor, size_t count) {
    for (size_t i = 0; i < count; i++)
        to[i] += factor * from[i];
}

/* Fills rows, [SURVEY_STATES][raw_count], with the features of random states, less their mean. */
static cw_status survey(cw_arena *scratch, const cw_space *joints, cw_feature_map *map, double *rows) {
    const size_t raw_count = (size_t)map->raw_count;
    cw_random random = {SURVEY_SEED};
    double *states;
    CW_ALLOCATE(scratch, states, (size_t)SURVEY_STATES * joints->dimension);
    for (size_t s = 0; s < SURVEY_STATES; s++) {
        cw_sample_uniform(joints, &random, states + s * joints->dimension);
        if (!map->callback)
            place_link_points(map, states + s * joints->dimension, rows + s * raw_count);
    }
    if (map->callback)
        map->callback(states, SURVEY_STATES, rows, map->user);
    for (size_t s = 0; s < SURVEY_STATES; s++)
        add_scaled(map->mean, rows + s * raw_count, 1.0 / SURVEY_STATES, raw_count);
    for (size_t s = 0; s < SURVEY_STATES; s++)
        add_scaled(rows + s * raw_count, map->mean, -1, raw_count);
    return CW_OK;
}

/* Finds the direction of the rows' greatest spread by power iteration from the longest row, and removes it from them.
 * Returns the sum of squares that it removed. */
static double remove_principal_axis(double *rows, size_t raw_count, double *axis) {
    double along[SURVEY_STATES];
    size_t longest = 0;
    for (size_t s = 0; s < SURVEY_STATES; s++) {
        along[s] = dot(rows + s * raw_count, rows + s * raw_count, raw_count);
        longest = along[s] > along[longest] ? s : longest;
    }
    memcpy(axis, rows + longest * raw_count, raw_count * sizeof *axis);
    for (int iteration = 0;; iteration++) {
        const double length = sqrt(dot(axis, axis, raw_count));
        for (size_t i = 0; i < raw_count; i++)
            axis[i] /= length;
        for (size_t s = 0; s < SURVEY_STATES; s++)
            along[s] = dot(rows + s * raw_count, axis, raw_count);
        if (iteration == POWER_ITERATIONS)
            break;
        memset(axis, 0, raw_count * sizeof *axis);
        for (size_t s = 0; s < SURVEY_STATES; s++)
            add_scaled(axis, rows + s * raw_count, along[s], raw_count);
    }
    for (size_t s = 0; s < SURVEY_STATES; s++)
        add_scaled(rows + s * raw_count, axis, -along[s], raw_count);
    return dot(along, along, SURVEY_STATES);
}

static bool has_self_contact_axis(const cw_feature_map *map) { return map->self_check.scene != NULL; }

/* A rotation changes no distance, but it lets the k-d tree split where the points spread, and leaves axes to drop. */
static cw_status find_projection(cw_arena *arena, cw_arena *scratch, double *rows, double total, cw_feature_map *map) {
    const size_t raw_count = (size_t)map->raw_count;
    double *axes;
    CW_ALLOCATE(scratch, axes, MAX_PRINCIPAL_AXES * raw_count);
    size_t count = 0;
    for (double left = total; count < MAX_PRINCIPAL_AXES && left > DROPPED_VARIANCE * total; count++)
        left -= remove_principal_axis(rows, raw_count, axes + count * raw_count);
    const size_t dimension = count + has_self_contact_axis(map);
    map->space.dimension = (int)dimension;
    CW_ALLOCATE(arena, map->projection, raw_count * dimension);
    for (size_t i = 0; i < raw_count; i++)
        for (size_t a = 0; a < count; a++)
            map->projection[i * dimension + a] = map->scale * axes[a * raw_count + i];
    return CW_OK;
}

/* Sets the map's mean, scale and axes. Link points that do not move leave it with joint distance. */
static cw_status fit_to_survey(cw_arena *arena, cw_arena *scratch, const cw_space *joints, cw_feature_map *map,
                               cw_error *error) {
    const size_t cells = (size_t)SURVEY_STATES * map->raw_count;
    double *rows;
    CW_ALLOCATE(arena, map->mean, map->raw_count);
    CW_ALLOCATE(scratch, rows, cells);
    CW_TRY(survey(scratch, joints, map, rows));
    const double total = dot(rows, rows, cells);
    if (!(total > MIN_TOTAL_VARIANCE && isfinite(total))) {
        map->distance = CW_DISTANCE_JOINTS;
        return map->callback ? CW_REFUSE(error, "the features must be finite, and differ between states") : CW_OK;
    }
    /* The variance of a uniform point of a unit cube, summed over the axes. */
    const double cube_variance = joints->dimension / 12.0;
    map->scale = sqrt(cube_variance * SURVEY_STATES / total);
    map->space = (cw_space){.dimension = map->raw_count};
    if (!map->callback)
        CW_TRY(find_projection(arena, scratch, rows, total, map));
    CW_ALLOCATE(arena, map->space.axes, map->space.dimension);
    for (int i = 0; i < map->space.dimension; i++)
        map->space.axes[i] = cw_limited_axis("feature", -1, 1);
    return CW_OK;
}

static cw_status choose_distance(const cw_scene *scene, const cw_model_options *options, cw_model_distance *distance,
                                 cw_error *error) {
    const cw_model_distance usual = scene->arm ? CW_DISTANCE_LINKS : CW_DISTANCE_JOINTS;
    *distance = options->distance;
    if (*distance == CW_DISTANCE_AUTO)
        *distance = options->features ? CW_DISTANCE_FEATURES : usual;
    if (*distance > CW_DISTANCE_FEATURES)
        return CW_REFUSE(error, "there is no such kind of distance");
    if (*distance == CW_DISTANCE_LINKS && !scene->arm)
        return CW_REFUSE(error, "a bare scene has no links to measure distance between");
    if ((*distance == CW_DISTANCE_FEATURES) != (options->features != NULL))
        return CW_REFUSE(error, options->features ? "features cannot be combined with another kind of distance"
                                                  : "distance between features needs a callback for them");
    if (options->features && (options->feature_count < 1 || options->feature_count > CW_MAX_FEATURES))
        return CW_REFUSE(error, "a state must have from 1 to %d features", CW_MAX_FEATURES);
    return CW_OK;
}

cw_status cw_make_feature_map(cw_arena *arena, const cw_scene *scene, const cw_space *joints,
                              const cw_model_options *options, cw_feature_map *map, cw_error *error) {
    _Static_assert(CW_MAX_FEATURES <= CW_MAX_JOINTS, "a point must fit wherever a state does");
    *map = (cw_feature_map){.space = *joints,
                            .joint_count = joints->dimension,
                            .raw_count = options->feature_count,
                            .callback = options->features,
                            .user = options->features_user};
    CW_TRY(choose_distance(scene, options, &map->distance, error));
    if (map->distance == CW_DISTANCE_JOINTS)
        return CW_OK;
    if (map->distance == CW_DISTANCE_LINKS) {
        CW_TRY(choose_link_points(arena, scene->arm, map));
        CW_TRY(cw_open_self_check(scene->arm, &map->self_check));
    }
    cw_arena scratch = {0};
    const cw_status status = fit_to_survey(arena, &scratch, joints, map, error);
    cw_arena_free(&scratch);
    return status;
}

void cw_close_feature_map(cw_feature_map *map) { cw_close_self_check(&map->self_check); }

/* CW_CLONED compiles a function once for each instruction set. */
CW_CLONED static void project(const cw_feature_map *map, const double *raw, double *point) {
    const size_t dimension = (size_t)map->space.dimension;
    memset(point, 0, dimension * sizeof *point);
    for (size_t i = 0; i < (size_t)map->raw_count; i++)
        add_scaled(point, map->projection + i * dimension, raw[i] - map->mean[i], dimension);
}

static void map_by_links(const cw_feature_map *map, const double *states, int count, double *points) {
    const size_t dimension = (size_t)map->space.dimension;
    for (size_t s = 0; s < (size_t)count; s++) {
        double raw[MAX_RAW_FEATURES];
        place_link_points(map, states + s * map->joint_count, raw);
        project(map, raw, points + s * dimension);
    }
    if (has_self_contact_axis(map))
        cw_mark_self_collisions(&map->self_check, states, count,
                                SELF_CONTACT_DISTANCE * sqrt(cw_cube_spread2(map->joint_count)), points + dimension - 1,
                                dimension);
}

void cw_map_states(const cw_feature_map *map, const double *states, int count, double *points) {
    const size_t dimension = (size_t)map->space.dimension;
    if (count == 0)
        return;
    if (map->distance == CW_DISTANCE_JOINTS) {
        memcpy(points, states, count * dimension * sizeof *points);
    } else if (map->distance == CW_DISTANCE_FEATURES) {
        for (size_t i = 0; i < count * dimension; i++)
            points[i] = NAN; /* A feature that the callback leaves unwritten must not pass for one. */
        map->callback(states, count, points, map->user);
        for (size_t i = 0; i < count * dimension; i++)
            points[i] = (points[i] - map->mean[i % dimension]) * map->scale;
    } else {
        map_by_links(map, states, count, points);
    }
}

bool cw_is_usable_point(const cw_feature_map *map, const double *point) {
    const double limit = map->distance == CW_DISTANCE_FEATURES ? MAX_COORDINATE : INFINITY;
    for (int i = 0; i < map->space.dimension; i++)
        if (!(fabs(point[i]) < limit))
            return false;
    return true;
}
