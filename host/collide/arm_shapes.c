/* A body's shapes go into the tables twice: as clusters of balls where it moves, and as solids where it is the target.
 */
#include "collide/arm_shapes.h"
#include "base/partition.h"

enum { CLUSTER_SPHERES = 7 };

typedef struct gathering {
    cw_arm *arm;
    cw_arena scratch;
    cw_spheres spheres;
    CW_LIST(cw_item) items;
    int link, shape; /* That the balls belong to. */
} gathering;

typedef cw_status group_writer(gathering *g, const cw_item *items, int count);

static cw_status add_sphere_row(cw_arm *arm, const cw_sphere *sphere, cw_vec3 origin) {
    cw_sphere_row row = {.outer = (float)sphere->outer, .inner = (float)sphere->inner};
    cw_store(row.centre, cw_sub(sphere->centre, origin));
    CW_PUSH(&arm->arena, arm->spheres, row);
    return CW_OK;
}

/* Nearly the smallest ball around these, by Badoiu and Clarkson's ever shorter steps towards the farthest. */
static void enclose(const cw_sphere_row *spheres, int count, float centre[3], float *radius) {
    enum { STEPS = 200 };
    cw_vec3 middle = count ? cw_vec_of(spheres->centre) : cw_vec(0, 0, 0);
    *radius = count ? INFINITY : 0;
    for (int step = 0; step < STEPS && count; step++) {
        cw_vec3 toward = middle;
        double reach = 0;
        for (int i = 0; i < count; i++) {
            const double own = cw_distance(cw_vec_of(spheres[i].centre), middle) + spheres[i].outer;
            if (own > reach) {
                reach = own;
                toward = cw_vec_of(spheres[i].centre);
            }
        }
        if (reach < *radius) {
            *radius = (float)reach;
            cw_store(centre, middle);
        }
        middle = cw_add_scaled(middle, cw_sub(toward, middle), 1.0 / (step + 2));
    }
}

static cw_status write_cluster(gathering *g, const cw_item *items, int count) {
    cw_arm *arm = g->arm;
    cw_cluster_row row = {
        .link = g->link, .first_sphere = arm->spheres.count, .end_sphere = arm->spheres.count + count};
    for (int i = 0; i < count; i++)
        CW_TRY(add_sphere_row(arm, &g->spheres.at[items[i].index], cw_vec(0, 0, 0)));
    enclose(&arm->spheres.at[row.first_sphere], count, row.centre, &row.radius);
    CW_PUSH(&arm->arena, arm->clusters, row);
    return CW_OK;
}

static cw_status write_patch(gathering *g, const cw_item *items, int count) {
    cw_arm *arm = g->arm;
    cw_bounds bounds = cw_empty_bounds();
    for (int i = 0; i < count; i++) {
        cw_include(&bounds, g->spheres.at[items[i].index].held.low);
        cw_include(&bounds, g->spheres.at[items[i].index].held.high);
    }
    cw_pose pose = arm->body_from_shape[g->shape];
    pose.origin = cw_apply(&pose, cw_centre(&bounds));
    cw_solid_row row = cw_solid(CW_SOLID_MESH_PART, cw_half(&bounds), &pose, g->link, g->shape);
    row.first_sphere = arm->spheres.count;
    row.end_sphere = arm->spheres.count + count;
    for (int i = 0; i < count; i++)
        CW_TRY(add_sphere_row(arm, &g->spheres.at[items[i].index], cw_centre(&bounds)));
    CW_PUSH(&arm->arena, arm->solids.rows, row);
    return CW_OK;
}

static cw_status write_groups(gathering *g, cw_item *items, int count, group_writer *write) {
    const int groups = (count + CLUSTER_SPHERES - 1) / CLUSTER_SPHERES;
    if (groups <= 1)
        return count ? write(g, items, count) : CW_OK;
    const int rank = count * (groups / 2) / groups;
    cw_partition(items, count, rank);
    CW_TRY(write_groups(g, items, rank, write));
    return write_groups(g, items + rank, count - rank, write);
}

static cw_status gather(gathering *g, int shape, const cw_pose *pose) {
    const cw_spheres *spheres = &g->arm->robot->geometries[shape].spheres;
    for (int i = 0; i < spheres->count; i++) {
        cw_sphere sphere = spheres->at[i];
        sphere.centre = cw_apply(pose, sphere.centre);
        CW_PUSH(&g->scratch, g->items, (cw_item){sphere.centre, g->spheres.count});
        CW_PUSH(&g->scratch, g->spheres, sphere);
    }
    return CW_OK;
}

static cw_status add_clusters(gathering *g) {
    const cw_link *link = &g->arm->robot->links.at[g->link];
    g->spheres.count = g->items.count = 0;
    for (int s = link->first_shape; s < link->first_shape + link->shape_count; s++)
        CW_TRY(gather(g, s, &g->arm->body_from_shape[s]));
    return write_groups(g, g->items.at, g->items.count, write_cluster);
}

static cw_status add_solids(gathering *g) {
    cw_arm *arm = g->arm;
    const cw_shape *shape = &arm->robot->shapes.at[g->shape];
    if (shape->kind != CW_MESH) {
        CW_PUSH(&arm->arena, arm->solids.rows, cw_primitive_solid(shape, &arm->body_from_shape[g->shape], g->shape));
        return CW_OK;
    }
    const cw_pose own_frame = cw_identity();
    g->spheres.count = g->items.count = 0;
    CW_TRY(gather(g, g->shape, &own_frame));
    return write_groups(g, g->items.at, g->items.count, write_patch);
}

static cw_status add_body_rows(gathering *g, int index) {
    cw_arm *arm = g->arm;
    const cw_robot *robot = arm->robot;
    cw_body *body = &arm->bodies.at[index];
    cw_body_row row = {
        .parent = body->parent, .is_prismatic = body->is_prismatic, .first_cluster = arm->clusters.count};
    cw_store_pose(row.origin, &body->origin);
    body->first_sphere = arm->spheres.count;
    for (g->link = 0; g->link < robot->links.count; g->link++)
        if (arm->body_of_link[g->link] == index)
            CW_TRY(add_clusters(g));
    body->end_sphere = arm->spheres.count;
    row.end_cluster = arm->clusters.count;
    enclose(arm->spheres.at + body->first_sphere, body->end_sphere - body->first_sphere, row.centre, &row.radius);
    CW_PUSH(&arm->arena, arm->body_rows, row);

    const int first_solid = arm->solids.rows.count;
    for (g->shape = 0; g->shape < robot->shapes.count; g->shape++) {
        g->link = robot->shapes.at[g->shape].owner;
        if (arm->body_of_link[g->link] == index)
            CW_TRY(add_solids(g));
    }
    body->first_node = arm->solids.nodes.count;
    CW_TRY(cw_add_box_tree(&arm->arena, &arm->solids, first_solid));
    body->end_node = arm->solids.nodes.count;
    return CW_OK;
}

cw_status cw_add_shape_rows(cw_arm *arm) {
    gathering g = {.arm = arm};
    CW_RESERVE(&arm->arena, arm->spheres, 1);
    cw_status status = CW_OK;
    for (int body = 0; body < arm->bodies.count && status == CW_OK; body++)
        status = add_body_rows(&g, body);
    cw_arena_free(&g.scratch);
    return status;
}
