/* A mesh is only its surface, so a shape inside it does not touch it. That is rarely what the user meant. */
#include "collide/enclosure.h"
#include "geometry/hull_tree.h"

typedef struct search {
    const cw_scene *scene;
    cw_pose bodies[CW_MAX_BODIES];
} search;

typedef struct line {
    cw_vec3 point;
    cw_crossings crossings;
} line;

static bool cross_triangle(const cw_convex *triangle, void *user) {
    line *l = user;
    cw_count_crossing(l->point, triangle->corners, &l->crossings);
    return false;
}

static bool is_in_world_mesh(const cw_shape *shape, cw_vec3 point) {
    const cw_convex root = cw_bvh_piece(shape->bvh, 0, 0);
    const cw_bounds all = cw_node_bounds(shape->bvh->nodes.at);
    line l = {cw_unapply(&shape->pose, point)};
    const cw_bounds along_x = {cw_vec(-INFINITY, l.point.y, l.point.z), cw_vec(INFINITY, l.point.y, l.point.z)};
    if (cw_holds(&all, l.point))
        cw_visit_pieces(&root, &along_x, cross_triangle, &l);
    return cw_are_odd(l.crossings);
}

/* The robot's shapes, then the world's. */
static const cw_shape *shape_at(const cw_scene *scene, int index) {
    const cw_robot *robot = scene->arm->robot;
    return index < robot->shapes.count ? &robot->shapes.at[index]
                                       : &scene->world->shapes.at[index - robot->shapes.count];
}

static cw_pose world_from_shape(const search *s, int index) {
    const cw_arm *arm = s->scene->arm;
    return index < arm->robot->shapes.count ? cw_shape_pose(arm, s->bodies, index) : shape_at(s->scene, index)->pose;
}

/* The shapes do not touch, so one point of the inner tells for all of it. The nudge keeps it off edges of the mesh. */
static cw_vec3 point_of(const search *s, int index) {
    const cw_shape *shape = shape_at(s->scene, index);
    const cw_pose pose = world_from_shape(s, index);
    const cw_vec3 own = shape->kind == CW_MESH ? shape->mesh->vertices[shape->mesh->triangles[0][0]] : cw_vec(0, 0, 0);
    return cw_add(cw_apply(&pose, own), cw_vec(1.1e-7, 2.3e-7, 3.7e-7));
}

/* Looks at one point of each leaf, since a cloud seldom enters a link without touching it. */
static bool encloses_sensed(const cw_collision_geometry *geometry, const cw_pose *world_from_outer,
                            const cw_shape *sensed) {
    const cw_bvh *bvh = sensed->bvh;
    const cw_pose pose = cw_relative(&sensed->pose, world_from_outer);
    const cw_vec3 centre = cw_apply(&pose, geometry->piece.centre);
    const cw_bounds near = cw_inflate((cw_bounds){centre, centre}, geometry->piece.radius);
    for (int n = 0; n < bvh->nodes.count && !bvh->has_columns;) {
        const cw_bvh_row *node = &bvh->nodes.at[n];
        const cw_bounds bounds = cw_node_bounds(node);
        const bool meets = cw_overlap_bounds(&near, &bounds);
        if (meets && cw_is_leaf(bvh, n)) {
            const cw_vec3 point = cw_unapply(&pose, node->count ? cw_vec_of(node->witness) : cw_centre(&bounds));
            if (cw_holds(&geometry->bounds, point) && cw_is_inside(&geometry->piece, point))
                return true;
        }
        n = meets ? n + 1 : node->skip;
    }
    return false;
}

static bool encloses(const search *s, int outer, const cw_pose *world_from_outer, int inner, cw_vec3 point) {
    const cw_robot *robot = s->scene->arm->robot;
    if (outer >= robot->shapes.count)
        return is_in_world_mesh(shape_at(s->scene, outer), point);
    const cw_collision_geometry *geometry = &robot->geometries[outer];
    if (shape_at(s->scene, inner)->kind == CW_SENSED)
        return encloses_sensed(geometry, world_from_outer, shape_at(s->scene, inner));
    point = cw_unapply(world_from_outer, point);
    return cw_holds(&geometry->bounds, point) && cw_is_inside(&geometry->piece, point);
}

static bool is_checked(const cw_scene *scene, int a, int b) {
    const int link = a < b ? a : b;
    return link < scene->arm->robot->links.count &&
           scene->tables.checked[link * scene->tables.count.owners + a + b - link];
}

bool cw_find_enclosed(const cw_scene *scene, const double *q, int *inner_owner, int *outer_owner) {
    enum { CHUNK = 64 };
    const int count = scene->arm->robot->shapes.count + scene->shape_count;
    search s;
    s.scene = scene;
    cw_poses_at(scene->arm, q, s.bodies);
    for (int first = 0; first < count; first += CHUNK) {
        const int end = first + CHUNK < count ? first + CHUNK : count;
        cw_vec3 points[CHUNK];
        for (int inner = first; inner < end; inner++)
            points[inner - first] = point_of(&s, inner);
        for (int outer = 0; outer < count; outer++) {
            if (shape_at(scene, outer)->kind != CW_MESH)
                continue;
            const cw_pose pose = world_from_shape(&s, outer);
            *outer_owner = shape_at(scene, outer)->owner;
            for (int inner = first; inner < end; inner++) {
                *inner_owner = shape_at(scene, inner)->owner;
                if (is_checked(scene, *inner_owner, *outer_owner) &&
                    encloses(&s, outer, &pose, inner, points[inner - first]))
                    return true;
            }
        }
    }
    return false;
}
