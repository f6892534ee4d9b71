/* Finds a shape that lies wholly inside a mesh. That is a collision if the mesh is solid. Any other mesh is only its
 * surface, so the two do not collide, which is rarely what the user meant. An owner is the index of the link or
 * obstacle that a shape belongs to, with the links numbered first. A piece is a convex bound on a shape or on a part of
 * it, and a sensed shape is a point cloud or a grid. A body is a set of links that move as one. */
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

enum { CHUNK = 64 }; /* Points are computed this many at a time, so that they fit on the stack. */
enum { WORLD_BODY = -1, NO_BODY = -2 };

/* One point of each of some shapes, and those of them that may be inside a mesh of one body. */
typedef struct chunk {
    int first, count;
    cw_vec3 points[CHUNK];
    int bodies[CHUNK];
    bool is_sensed[CHUNK];
    int near_body, near_count;
    int near[CHUNK];
} chunk;

static int body_of(const cw_scene *scene, int index) {
    const cw_arm *arm = scene->arm;
    return index < arm->robot->shapes.count ? arm->body_of_link[arm->robot->shapes.at[index].owner] : WORLD_BODY;
}

static void fill_chunk(const enclosure_search *search, int first, int end, chunk *shapes) {
    shapes->first = first;
    shapes->count = end - first;
    shapes->near_body = NO_BODY;
    for (int i = 0; i < shapes->count; i++) {
        shapes->points[i] = point_of(search, first + i);
        shapes->bodies[i] = body_of(search->scene, first + i);
        shapes->is_sensed[i] = shape_at(search->scene, first + i)->kind == CW_SENSED;
    }
}

/* Lists the other bodies' shapes within a body's bounding sphere. The world gets no bound here, since each of its
 * meshes has a BVH. */
static void list_near(const enclosure_search *search, int body, chunk *shapes) {
    const cw_arm *arm = search->scene->arm;
    cw_vec3 centre = {0};
    double radius_m = INFINITY;
    if (body != WORLD_BODY) {
        centre = cw_apply(&search->bodies[body], cw_vec_of(arm->body_rows.at[body].centre));
        radius_m = arm->body_rows.at[body].radius + arm->lane_allowance_m; /* The sphere was rounded to floats. */
    }
    int count = 0;
    for (int i = 0; i < shapes->count; i++) {
        const bool is_within = cw_distance2(shapes->points[i], centre) <= radius_m * radius_m;
        shapes->near[count] = i;
        count += (is_within | shapes->is_sensed[i]) & (shapes->bodies[i] != body);
    }
    shapes->near_body = body;
    shapes->near_count = count;
}

static bool find_in_chunk(const enclosure_search *search, chunk *shapes, int outer, cw_enclosure_filter filter,
                          int *inner_owner) {
    const cw_scene *scene = search->scene;
    const int outer_owner = shape_at(scene, outer)->owner;
    if (shapes->near_body != body_of(scene, outer))
        list_near(search, body_of(scene, outer), shapes);
    if (shapes->near_count == 0)
        return false;
    const cw_pose pose = world_from_shape(search, outer);
    for (const int *i = shapes->near; i < shapes->near + shapes->near_count; i++) {
        *inner_owner = shape_at(scene, shapes->first + *i)->owner;
        if (is_checked(scene, *inner_owner, outer_owner) &&
            encloses(search, outer, &pose, shapes->first + *i, shapes->points[*i]) &&
            !(filter.skips && filter.skips(*inner_owner, outer_owner, filter.user)))
            return true;
    }
    return false;
}

bool cw_find_enclosed(const cw_scene *scene, const double *q, cw_enclosure_filter filter, int *inner_owner,
                      int *outer_owner) {
    const int count = scene->arm->robot->shapes.count + scene->shape_count;
    enclosure_search search;
    search.scene = scene;
    cw_poses_at(scene->arm, q, search.bodies);
    for (int first = 0; first < count; first += CHUNK) {
        chunk shapes;
        fill_chunk(&search, first, first + CHUNK < count ? first + CHUNK : count, &shapes);
        for (int outer = 0; outer < count; outer++) {
            const cw_shape *mesh = shape_at(scene, outer);
            if (mesh->kind != CW_MESH || (filter.is_solid_only && !mesh->is_solid_mesh))
                continue;
            *outer_owner = mesh->owner;
            if (find_in_chunk(&search, &shapes, outer, filter, inner_owner))
                return true;
        }
    }
    return false;
}
