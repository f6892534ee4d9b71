/* Measures a state's clearance on the true shapes: the least distance from the robot to the world, and between its
 * links. A piece is the true shape, or the part of one, that a link is tested against. An owner is the index of the
 * link or obstacle that a shape belongs to, with the links numbered first. A body is a set of links that move as one. A
 * pair is a moving body and what it is checked against: the world, or a reference body. */
#include <clearway/check.h>

#include "base/threads.h"
#include "collide/contact.h"
#include "collide/enclosure.h"

typedef struct nearest {
    double distance_m;
    int link, owner;
} nearest;

/* Replaces *best if a shape of the pair's moving body is nearer to this piece. */
static void update_nearest(const cw_scene *scene, int pair, int piece, const cw_motion *motion, const cw_pose *bodies,
                           nearest *best) {
    const cw_arm *arm = scene->arm;
    cw_pair_test test = {.arm = arm, .motion = motion};
    const int owner = cw_select_test_pair(scene, pair, piece, &test);
    const cw_pose place = cw_compose(&bodies[test.pair->reference_body], test.reference_from_piece);
    for (test.shape = 0; test.shape < arm->robot->shapes.count; test.shape++) {
        const int link = arm->robot->shapes.at[test.shape].owner;
        if (arm->body_of_link[link] != test.pair->moving_body ||
            !scene->tables.checked[link * scene->tables.count.owners + owner])
            continue;
        const cw_convex *own = &arm->robot->geometries[test.shape].piece;
        const cw_pose pose = cw_shape_pose(arm, bodies, test.shape);
        const double apart_m = cw_distance(cw_apply(&pose, own->centre), cw_apply(&place, test.piece->centre)) -
                               own->radius - test.piece->radius;
        cw_overlap overlap = {.depth_m = -best->distance_m - test.pair->padding};
        /* Bounding spheres rule out most shapes. They are not used for a piece of a BVH. */
        if ((test.piece != &test.sensed && -apart_m <= overlap.depth_m) || !cw_find_deeper(&test, 0, &overlap))
            continue;
        *best = (nearest){-overlap.depth_m - test.pair->padding, link, owner};
    }
}

static cw_gap_report report(const cw_scene *scene, nearest found) {
    if (found.link < 0)
        return (cw_gap_report){INFINITY};
    return (cw_gap_report){found.distance_m, scene->arm->robot->links.at[found.link].name,
                           cw_owner_name(scene->arm->robot, scene->world, found.owner)};
}

/* A shape inside a solid mesh is as far from its surface as one outside, but has no clearance. */
static void note_enclosed(const cw_scene *scene, const double *q, nearest *world, nearest *self) {
    int inner, outer;
    if (!cw_find_enclosed(scene, q, (cw_enclosure_filter){.is_solid_only = true}, &inner, &outer))
        return;
    const nearest found = {0, inner < outer ? inner : outer, inner < outer ? outer : inner};
    nearest *side = found.owner < scene->arm->robot->links.count ? self : world;
    if (side->distance_m > 0)
        *side = found;
}

static cw_clearance measure(const cw_scene *scene, const double *q) {
    const cw_arm *arm = scene->arm;
    cw_motion motion;
    cw_pose bodies[CW_MAX_BODIES];
    cw_motion_between(arm, q, q, &motion);
    cw_body_poses(arm, &motion, 0, bodies);
    nearest world = {INFINITY, -1};
    nearest self = world;
    for (int p = 0; p < arm->world_pair_count; p++)
        for (int s = 0; s < scene->solids.rows.count; s++)
            update_nearest(scene, p, scene->solids.rows.at[s].piece, &motion, bodies, &world);
    for (int p = arm->world_pair_count; p < arm->pairs.count; p++)
        for (int s = 0; s < arm->robot->shapes.count; s++)
            if (arm->body_of_link[arm->robot->shapes.at[s].owner] == arm->pairs.at[p].reference_body)
                update_nearest(scene, p, s, &motion, bodies, &self);
    if (scene->has_solid_meshes)
        note_enclosed(scene, q, &world, &self);
    return (cw_clearance){report(scene, world), report(scene, self)};
}

cw_status cw_measure_clearances(const cw_scene *scene, const double *states, int count, int threads,
                                cw_clearance *clearances, cw_error *error) {
    if (!scene || !scene->arm || !clearances)
        return CW_REFUSE(error, "clearances need a scene with a robot, and room");
    CW_TRY(cw_validate_states(&scene->space, states, count, error));
#pragma omp parallel for schedule(dynamic) num_threads(cw_thread_count(threads)) if (count > 8)
    for (int i = 0; i < count; i++)
        clearances[i] = measure(scene, states + (size_t)i * scene->space.dimension);
    return CW_OK;
}
