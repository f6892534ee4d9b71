/* A mesh is only its surface, so a shape inside it does not touch it. That is rarely what the user meant. */
#include "collide/scene.h"

typedef struct search {
    const cw_scene *scene;
    cw_pose bodies[CW_MAX_BODIES];
} search;

/* Of a line along x through a point: the triangles crossed before the point [0] and after it [1]. */
typedef struct crossings {
    int count[2];
} crossings;

static void count_crossing(cw_vec3 point, const cw_vec3 corners[3], crossings *c) {
    double weights[3], x = 0;
    for (int k = 0; k < 3; k++) {
        const cw_vec3 a = cw_sub(corners[(k + 1) % 3], point), b = cw_sub(corners[(k + 2) % 3], point);
        weights[k] = a.y * b.z - a.z * b.y;
        x += weights[k] * (corners[k].x - point.x);
    }
    if (weights[0] * weights[1] > 0 && weights[0] * weights[2] > 0) c->count[x * weights[0] > 0]++;
}

static void cross_hull_tree(const cw_convex *tree, cw_vec3 point, crossings *c) {
    const cw_vec3 off = cw_sub(point, tree->centre);
    if (off.y * off.y + off.z * off.z > tree->radius * tree->radius) return;
    if (!tree->halves) count_crossing(point, tree->corners, c);
    for (int half = 0; half < 2 && tree->halves; half++) cross_hull_tree(&tree->halves[half], point, c);
}

static void cross_world_mesh(const cw_scene *scene, int shape, cw_vec3 point, crossings *c) {
    const cw_pose *pose = &scene->world->shapes.at[shape].pose;
    for (int n = 0; n < scene->solids.nodes.count;) {
        const cw_node_row *node = &scene->solids.nodes.at[n];
        const bool meets = fabs(point.y - node->centre[1]) <= node->size[1] + scene->lane_allowance_m &&
                           fabs(point.z - node->centre[2]) <= node->size[2] + scene->lane_allowance_m;
        n = meets ? n + 1 : node->skip;
        if (!meets || node->solid < 0 || scene->pieces[node->solid].shape != shape) continue;
        const cw_vec3 *corners = scene->pieces[node->solid].convex.corners;
        count_crossing(
            point, (cw_vec3[]){cw_apply(pose, corners[0]), cw_apply(pose, corners[1]), cw_apply(pose, corners[2])}, c);
    }
}

/* The robot's shapes, then the world's. */
static const cw_shape *shape_at(const cw_scene *scene, int index) {
    const cw_robot *robot = scene->arm->robot;
    return index < robot->shapes.count ? &robot->shapes.at[index]
                                       : &scene->world->shapes.at[index - robot->shapes.count];
}

static cw_pose world_from_shape(const search *s, int index) {
    const cw_arm *arm = s->scene->arm;
    const cw_shape *shape = shape_at(s->scene, index);
    return index < arm->robot->shapes.count
               ? cw_compose(&s->bodies[arm->body_of_link[shape->owner]], &arm->body_from_shape[index])
               : shape->pose;
}

/* The shapes do not touch, so one point of the inner tells for all of it. The nudge keeps it off edges of the mesh. */
static cw_vec3 point_of(const search *s, int index) {
    const cw_shape *shape = shape_at(s->scene, index);
    const cw_pose pose = world_from_shape(s, index);
    const cw_vec3 own = shape->kind == CW_MESH ? shape->mesh->vertices[shape->mesh->triangles[0][0]] : cw_vec(0, 0, 0);
    return cw_add(cw_apply(&pose, own), cw_vec(1.1e-7, 2.3e-7, 3.7e-7));
}

static bool encloses(const search *s, int outer, const cw_pose *world_from_outer, cw_vec3 point) {
    const cw_robot *robot = s->scene->arm->robot;
    crossings c = {0};
    if (outer >= robot->shapes.count) {
        cross_world_mesh(s->scene, outer - robot->shapes.count, point, &c);
    } else {
        const cw_bounds *bounds = &robot->forms[outer].bounds;
        const cw_vec3 own = cw_unapply(world_from_outer, point),
                      out = cw_sub(cw_abs(cw_sub(own, cw_centre(bounds))), cw_half(bounds));
        if (cw_max(cw_max(out.x, out.y), out.z) > 0) return false;
        cross_hull_tree(&robot->forms[outer].piece, own, &c);
    }
    return c.count[0] % 2 && c.count[1] % 2;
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
    cw_motion motion;
    s.scene = scene;
    cw_motion_between(scene->arm, q, q, &motion);
    cw_body_poses(scene->arm, &motion, 0, s.bodies);
    for (int first = 0; first < count; first += CHUNK) {
        const int end = first + CHUNK < count ? first + CHUNK : count;
        cw_vec3 points[CHUNK];
        for (int inner = first; inner < end; inner++) points[inner - first] = point_of(&s, inner);
        for (int outer = 0; outer < count; outer++) {
            if (shape_at(scene, outer)->kind != CW_MESH) continue;
            const cw_pose pose = world_from_shape(&s, outer);
            *outer_owner = shape_at(scene, outer)->owner;
            for (int inner = first; inner < end; inner++) {
                *inner_owner = shape_at(scene, inner)->owner;
                if (is_checked(scene, *inner_owner, *outer_owner) && encloses(&s, outer, &pose, points[inner - first]))
                    return true;
            }
        }
    }
    return false;
}
