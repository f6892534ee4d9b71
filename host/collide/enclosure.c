/* Finds a shape that lies wholly inside a mesh. That is a collision if the mesh is solid. Any other mesh is only its
 * surface, so the two do not collide, which is rarely what the user meant. An owner is the index of the link or
 * obstacle that a shape belongs to, with the links numbered first. A piece is a convex bound on a shape or on a part of
 * it, and a sensed shape is a point cloud or a grid. */
#include "collide/enclosure.h"
#include "geometry/hull_tree.h"

typedef struct enclosure_search {
    const cw_scene *scene;
    cw_pose bodies[CW_MAX_BODIES];
} enclosure_search;

/* A line through a point, parallel to x. The parity of its crossings with a mesh tells whether the point is inside. */
typedef struct line {
    cw_vec3 point;
    cw_crossings crossings;
} line;

static bool cross_triangle(const cw_convex *triangle, void *user) {
    line *ray = user;
    cw_count_crossing(ray->point, triangle->corners, &ray->crossings);
    return false;
}

static bool is_in_world_mesh(const cw_shape *shape, cw_vec3 point) {
    const cw_convex root = cw_bvh_piece(shape->bvh, 0, 0);
    const cw_bounds all = cw_node_bounds(shape->bvh->nodes.at);
    line ray = {cw_unapply(&shape->pose, point)};
    const cw_bounds along_x = {cw_vec(-INFINITY, ray.point.y, ray.point.z), cw_vec(INFINITY, ray.point.y, ray.point.z)};
    if (cw_holds(&all, ray.point))
        cw_visit_pieces(&root, &along_x, cross_triangle, &ray);
    return cw_are_odd(ray.crossings);
}

/* The index counts the robot's shapes first, and then the world's. */
static const cw_shape *shape_at(const cw_scene *scene, int index) {
    const cw_robot *robot = scene->arm->robot;
    return index < robot->shapes.count ? &robot->shapes.at[index]
                                       : &scene->world->shapes.at[index - robot->shapes.count];
}

static cw_pose world_from_shape(const enclosure_search *search, int index) {
    const cw_arm *arm = search->scene->arm;
    return index < arm->robot->shapes.count ? cw_shape_pose(arm, search->bodies, index)
                                            : shape_at(search->scene, index)->pose;
}

/* Returns one point of a shape, in the world. The shapes do not touch, so if this point is inside a mesh then the whole
 * shape is. */
static cw_vec3 point_of(const enclosure_search *search, int index) {
    const cw_pose pose = world_from_shape(search, index);
    return cw_point_of_shape(shape_at(search->scene, index), &pose);
}

/* Tests only one point of each BVH leaf, since a cloud seldom enters a link without touching it. */
static bool encloses_sensed(const cw_collision_geometry *geometry, const cw_pose *world_from_outer,
                            const cw_shape *sensed) {
    const cw_bvh *bvh = sensed->bvh;
    if (bvh->has_columns)
        return false; /* A column is a cell of a 2D map. It has no top or bottom, so nothing encloses it. */
    const cw_pose pose = cw_relative(&sensed->pose, world_from_outer);
    const cw_vec3 centre = cw_apply(&pose, geometry->piece.centre);
    const cw_bounds near = cw_inflate((cw_bounds){centre, centre}, geometry->piece.radius);
    for (int n = 0; n < bvh->nodes.count;) {
        const cw_bvh_row *node = &bvh->nodes.at[n];
        const cw_bounds bounds = cw_node_bounds(node);
        const bool meets = cw_overlap_bounds(&near, &bounds);
        if (meets && cw_is_leaf(bvh, n)) {
            /* The witness is one of the leaf's points. A leaf with no points is a solid box. */
            const cw_vec3 point = cw_unapply(&pose, node->count ? cw_vec_of(node->witness) : cw_centre(&bounds));
            if (cw_holds(&geometry->bounds, point) && cw_is_inside(&geometry->piece, point))
                return true;
        }
        /* The nodes are in depth-first order, and `skip` is the first one that is not below this one. */
        n = meets ? n + 1 : node->skip;
    }
    return false;
}

static bool encloses(const enclosure_search *search, int outer, const cw_pose *world_from_outer, int inner,
                     cw_vec3 point) {
    const cw_robot *robot = search->scene->arm->robot;
    if (outer >= robot->shapes.count)
        return is_in_world_mesh(shape_at(search->scene, outer), point);
    const cw_collision_geometry *geometry = &robot->geometries[outer];
    if (shape_at(search->scene, inner)->kind == CW_SENSED)
        return encloses_sensed(geometry, world_from_outer, shape_at(search->scene, inner));
    point = cw_unapply(world_from_outer, point);
    return cw_holds(&geometry->bounds, point) && cw_is_inside(&geometry->piece, point);
}

static bool is_checked(const cw_scene *scene, int a, int b) {
    const int link = a < b ? a : b;
    const int other = a < b ? b : a;
    return link < scene->arm->robot->links.count && scene->tables.checked[link * scene->tables.count.owners + other];
}

typedef struct bounding_sphere {
    cw_vec3 centre;
    double radius2;
} bounding_sphere;

/* A mesh of the world gets no bound here, since its BVH gives one. */
static bounding_sphere sphere_around(const cw_scene *scene, int index, const cw_pose *pose) {
    if (index >= scene->arm->robot->shapes.count)
        return (bounding_sphere){.radius2 = INFINITY};
    const cw_convex *piece = &scene->arm->robot->geometries[index].piece;
    return (bounding_sphere){cw_apply(pose, piece->centre), piece->radius * piece->radius};
}

bool cw_find_enclosed(const cw_scene *scene, const double *q, cw_enclosure_filter filter, int *inner_owner,
                      int *outer_owner) {
    enum { CHUNK = 64 }; /* Points are computed this many at a time, so that they fit on the stack. */
    const int count = scene->arm->robot->shapes.count + scene->shape_count;
    enclosure_search search;
    search.scene = scene;
    cw_poses_at(scene->arm, q, search.bodies);
    for (int first = 0; first < count; first += CHUNK) {
        const int end = first + CHUNK < count ? first + CHUNK : count;
        cw_vec3 points[CHUNK];
        bool is_sensed[CHUNK];
        for (int inner = first; inner < end; inner++) {
            points[inner - first] = point_of(&search, inner);
            is_sensed[inner - first] = shape_at(scene, inner)->kind == CW_SENSED;
        }
        for (int outer = 0; outer < count; outer++) {
            const cw_shape *mesh = shape_at(scene, outer);
            if (mesh->kind != CW_MESH || (filter.is_solid_only && !mesh->is_solid_mesh))
                continue;
            const cw_pose pose = world_from_shape(&search, outer);
            const bounding_sphere around = sphere_around(scene, outer, &pose);
            *outer_owner = mesh->owner;
            for (int inner = first; inner < end; inner++) {
                if (cw_distance2(points[inner - first], around.centre) > around.radius2 && !is_sensed[inner - first])
                    continue;
                *inner_owner = shape_at(scene, inner)->owner;
                if (is_checked(scene, *inner_owner, *outer_owner) &&
                    encloses(&search, outer, &pose, inner, points[inner - first]) &&
                    !(filter.skips && filter.skips(*inner_owner, *outer_owner, filter.user)))
                    return true;
            }
        }
    }
    return false;
}
