/* Writes each body's shapes into the kernels' tables twice: as clusters of spheres for when it is the moving body of a
 * pair, and as solids (primitives, and boxes around parts of meshes) for when it is the reference body. A body is a set
 * of links that move as one. A sphere has an `outer` radius that covers its part of the shape, and an `inner` one that
 * stays inside the shape. `held` is the box around that part. The coarse model, which guides searches, is a second set
 * of clusters with fewer spheres. */
#include "collide/arm_shapes.h"
#include "base/partition.h"

/* The most spheres in one group. Smaller groups have tighter bounds, but there are more to test. */
enum { CLUSTER_SPHERES = 7 };

/* How far a sphere that the coarse model leaves out may protrude from one that it keeps, in units of slack_m: how far
 * the spheres stand out from the shapes. More leaves fewer spheres, and misses more collisions. */
#define COARSE_TOLERANCE 2

/* The spheres that are being split into groups of neighbours. */
typedef struct shape_writer {
    cw_arm *arm;
    cw_arena scratch;
    cw_spheres spheres;
    CW_LIST(cw_item) items; /* Their centres and indices, which partitioning reorders. */
    int link, shape;        /* The link and shape that the spheres belong to. */
} shape_writer;

typedef cw_status group_writer(shape_writer *writer, const cw_item *items, int count);

static cw_status add_sphere_row(cw_arm *arm, const cw_sphere *sphere, cw_vec3 origin) {
    cw_sphere_row row = {.outer = (float)sphere->outer, .inner = (float)sphere->inner};
    cw_store(row.centre, cw_sub(sphere->centre, origin));
    CW_PUSH(&arm->arena, arm->spheres, row);
    return CW_OK;
}

/* Finds nearly the smallest sphere around these, by ever shorter steps toward the farthest one. */
static void enclose(const cw_sphere_row *spheres, int count, float centre[3], float *radius) {
    enum { STEPS = 32 }; /* More steps give a tighter sphere, and take longer. */
    const double shortening = 0.85;
    *radius = 0;
    if (count == 0)
        return;
    cw_vec3 middle = cw_vec_of(spheres->centre);
    double share = 0.5; /* Of the way to the farthest sphere. */
    *radius = INFINITY;
    for (int step = 0; step < STEPS; step++) {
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
        middle = cw_add_scaled(middle, cw_sub(toward, middle), share);
        share *= shortening;
    }
}

static cw_status make_cluster(shape_writer *writer, const cw_item *items, int count, cw_cluster_row *row) {
    cw_arm *arm = writer->arm;
    *row = (cw_cluster_row){
        .link = writer->link, .first_sphere = arm->spheres.count, .end_sphere = arm->spheres.count + count};
    for (int i = 0; i < count; i++)
        CW_TRY(add_sphere_row(arm, &writer->spheres.at[items[i].index], cw_vec(0, 0, 0)));
    enclose(&arm->spheres.at[row->first_sphere], count, row->centre, &row->radius);
    return CW_OK;
}

static cw_status write_cluster(shape_writer *writer, const cw_item *items, int count) {
    cw_cluster_row row;
    CW_TRY(make_cluster(writer, items, count, &row));
    CW_PUSH(&writer->arm->arena, writer->arm->clusters, row);
    return CW_OK;
}

static cw_status write_coarse_cluster(shape_writer *writer, const cw_item *items, int count) {
    cw_cluster_row row;
    CW_TRY(make_cluster(writer, items, count, &row));
    CW_PUSH(&writer->arm->arena, writer->arm->coarse_clusters, row);
    return CW_OK;
}

/* Writes a part of a mesh as a solid: the box around what these spheres cover, with the spheres themselves. */
static cw_status write_mesh_part(shape_writer *writer, const cw_item *items, int count) {
    cw_arm *arm = writer->arm;
    cw_bounds bounds = cw_empty_bounds();
    for (int i = 0; i < count; i++) {
        cw_include(&bounds, writer->spheres.at[items[i].index].held.low);
        cw_include(&bounds, writer->spheres.at[items[i].index].held.high);
    }
    cw_pose pose = arm->body_from_shape[writer->shape];
    pose.origin = cw_apply(&pose, cw_centre(&bounds));
    cw_solid_row row = cw_solid(CW_SOLID_MESH_PART, cw_half(&bounds), &pose, writer->link, writer->shape);
    row.first_sphere = arm->spheres.count;
    row.end_sphere = arm->spheres.count + count;
    for (int i = 0; i < count; i++)
        CW_TRY(add_sphere_row(arm, &writer->spheres.at[items[i].index], cw_centre(&bounds)));
    CW_PUSH(&arm->arena, arm->solids.rows, row);
    return CW_OK;
}

/* Splits the spheres recursively into groups of about equal size, and writes each group. */
static cw_status write_groups(shape_writer *writer, cw_item *items, int count, group_writer *write) {
    const int groups = (count + CLUSTER_SPHERES - 1) / CLUSTER_SPHERES;
    if (groups <= 1)
        return count ? write(writer, items, count) : CW_OK;
    const int rank = count * (groups / 2) / groups;
    cw_partition(items, count, rank);
    CW_TRY(write_groups(writer, items, rank, write));
    return write_groups(writer, items + rank, count - rank, write);
}

static cw_status collect_spheres(shape_writer *writer, int shape, const cw_pose *pose) {
    const cw_spheres *spheres = &writer->arm->robot->geometries[shape].spheres;
    for (int i = 0; i < spheres->count; i++) {
        cw_sphere sphere = spheres->at[i];
        sphere.centre = cw_apply(pose, sphere.centre);
        CW_PUSH(&writer->scratch, writer->items, (cw_item){sphere.centre, writer->spheres.count});
        CW_PUSH(&writer->scratch, writer->spheres, sphere);
    }
    return CW_OK;
}

static cw_status collect_link(shape_writer *writer, int index) {
    const cw_link *link = &writer->arm->robot->links.at[index];
    for (int s = link->first_shape; s < link->first_shape + link->shape_count; s++)
        CW_TRY(collect_spheres(writer, s, &writer->arm->body_from_shape[s]));
    return CW_OK;
}

static cw_status add_clusters(shape_writer *writer) {
    writer->spheres.count = writer->items.count = 0;
    CW_TRY(collect_link(writer, writer->link));
    return write_groups(writer, writer->items.at, writer->items.count, write_cluster);
}

static bool nearly_holds(const cw_sphere *a, const cw_sphere *b, double tolerance_m) {
    const double room_m = a->outer + tolerance_m - b->outer;
    return room_m >= 0 && cw_distance2(a->centre, b->centre) <= room_m * room_m;
}

/* Keeps the largest sphere, drops those that it nearly holds, and goes on so. Moves the kept items to the front, and
 * returns their count. */
static int thin_spheres(const cw_sphere *spheres, cw_item *items, int count, double tolerance_m) {
    int kept = 0;
    for (; kept < count; kept++) {
        int best = kept;
        for (int i = kept + 1; i < count; i++)
            if (spheres[items[i].index].outer > spheres[items[best].index].outer)
                best = i;
        const cw_item chosen = items[best];
        items[best] = items[kept];
        items[kept] = chosen;
        for (int j = count - 1; j > kept; j--)
            if (nearly_holds(&spheres[chosen.index], &spheres[items[j].index], tolerance_m))
                items[j] = items[--count];
    }
    return kept;
}

static cw_status add_coarse_clusters(shape_writer *writer) {
    const cw_arm *arm = writer->arm;
    writer->spheres.count = writer->items.count = 0;
    for (int link = writer->link; link < arm->robot->links.count; link++)
        if (arm->coarse_link[link] == writer->link)
            CW_TRY(collect_link(writer, link));
    const int kept =
        thin_spheres(writer->spheres.at, writer->items.at, writer->items.count, COARSE_TOLERANCE * arm->robot->slack_m);
    return write_groups(writer, writer->items.at, kept, write_coarse_cluster);
}

/* The fixed body is never the moving one of a pair, so it needs no clusters. */
static cw_status add_coarse_rows(shape_writer *writer, int index) {
    cw_arm *arm = writer->arm;
    cw_body_row row = arm->body_rows.at[index];
    const int first_sphere = arm->spheres.count;
    row.first_cluster = arm->coarse_clusters.count;
    for (writer->link = 0; writer->link < arm->robot->links.count && index > 0; writer->link++)
        if (arm->body_of_link[writer->link] == index && arm->coarse_link[writer->link] == writer->link)
            CW_TRY(add_coarse_clusters(writer));
    row.end_cluster = arm->coarse_clusters.count;
    if (index > 0)
        enclose(arm->spheres.at + first_sphere, arm->spheres.count - first_sphere, row.centre, &row.radius);
    CW_PUSH(&arm->arena, arm->coarse_body_rows, row);
    return CW_OK;
}

static bool are_checked_alike(const cw_arm *arm, size_t a, size_t b) {
    const size_t links = (size_t)arm->robot->links.count;
    return arm->body_of_link[a] == arm->body_of_link[b] && arm->meets_world[a] == arm->meets_world[b] &&
           (arm->robot->links.at[a].shape_count > 0) == (arm->robot->links.at[b].shape_count > 0) &&
           memcmp(arm->checked + a * links, arm->checked + b * links, links) == 0;
}

/* Links that are checked alike share their coarse clusters, under the name of the first. */
static cw_status group_links(cw_arm *arm) {
    CW_ALLOCATE(&arm->arena, arm->coarse_link, arm->robot->links.count);
    for (int link = 0; link < arm->robot->links.count; link++)
        while (!are_checked_alike(arm, (size_t)arm->coarse_link[link], (size_t)link))
            arm->coarse_link[link]++;
    return CW_OK;
}

static cw_status add_solids(shape_writer *writer) {
    cw_arm *arm = writer->arm;
    const cw_shape *shape = &arm->robot->shapes.at[writer->shape];
    if (shape->kind != CW_MESH) {
        CW_PUSH(&arm->arena, arm->solids.rows,
                cw_primitive_solid(shape, &arm->body_from_shape[writer->shape], writer->shape));
        return CW_OK;
    }
    const cw_pose own_frame = cw_identity();
    writer->spheres.count = writer->items.count = 0;
    CW_TRY(collect_spheres(writer, writer->shape, &own_frame));
    return write_groups(writer, writer->items.at, writer->items.count, write_mesh_part);
}

static cw_status add_body_rows(shape_writer *writer, int index) {
    cw_arm *arm = writer->arm;
    const cw_robot *robot = arm->robot;
    cw_body *body = &arm->bodies.at[index];
    cw_body_row row = {
        .parent = body->parent, .is_prismatic = body->is_prismatic, .first_cluster = arm->clusters.count};
    cw_store_pose(row.origin, &body->origin);
    body->first_sphere = arm->spheres.count;
    for (writer->link = 0; writer->link < robot->links.count; writer->link++)
        if (arm->body_of_link[writer->link] == index)
            CW_TRY(add_clusters(writer));
    body->end_sphere = arm->spheres.count;
    row.end_cluster = arm->clusters.count;
    enclose(arm->spheres.at + body->first_sphere, body->end_sphere - body->first_sphere, row.centre, &row.radius);
    CW_PUSH(&arm->arena, arm->body_rows, row);
    CW_TRY(add_coarse_rows(writer, index));

    const int first_solid = arm->solids.rows.count;
    for (writer->shape = 0; writer->shape < robot->shapes.count; writer->shape++) {
        writer->link = robot->shapes.at[writer->shape].owner;
        if (arm->body_of_link[writer->link] == index)
            CW_TRY(add_solids(writer));
    }
    body->first_node = arm->solids.nodes.count;
    CW_TRY(cw_add_box_tree(&arm->arena, &arm->solids, first_solid));
    body->end_node = arm->solids.nodes.count;
    return CW_OK;
}

#define COPY_ROWS(arm, list, rows)                                                                                     \
    for (int row = 0; row < (rows); row++)                                                                             \
    CW_PUSH(&(arm)->arena, (arm)->list, (arm)->without_attachments->list.at[row])

/* An arm with attached objects starts with the rows of its original arm (the one without them), up to the first body
 * from which a link was moved to an extra body (one that holds links which the world's joint values have repositioned).
 */
static cw_status copy_unchanged_rows(cw_arm *arm) {
    const cw_arm *original = arm->without_attachments;
    int bodies = original->bodies.count;
    for (int link = 0; link < original->robot->links.count; link++)
        if (arm->body_of_link[link] != original->body_of_link[link] && original->body_of_link[link] < bodies)
            bodies = original->body_of_link[link];
    const bool is_whole = bodies == original->bodies.count;
    int solids = 0;
    while (solids < original->solids.rows.count &&
           original->body_of_link[original->solids.rows.at[solids].owner] < bodies)
        solids++;
    COPY_ROWS(arm, body_rows, bodies);
    COPY_ROWS(arm, clusters, is_whole ? original->clusters.count : original->body_rows.at[bodies].first_cluster);
    COPY_ROWS(arm, coarse_body_rows, bodies);
    COPY_ROWS(arm, coarse_clusters,
              is_whole ? original->coarse_clusters.count : original->coarse_body_rows.at[bodies].first_cluster);
    COPY_ROWS(arm, spheres, is_whole ? original->spheres.count : original->bodies.at[bodies].first_sphere);
    COPY_ROWS(arm, solids.nodes, is_whole ? original->solids.nodes.count : original->bodies.at[bodies].first_node);
    COPY_ROWS(arm, solids.rows, solids);
    return CW_OK;
}

cw_status cw_add_shape_rows(cw_arm *arm) {
    shape_writer writer = {.arm = arm};
    CW_RESERVE(&arm->arena, arm->spheres, 1);
    CW_TRY(group_links(arm));
    cw_status status = arm->without_attachments != arm ? copy_unchanged_rows(arm) : CW_OK;
    for (int body = arm->body_rows.count; body < arm->bodies.count && status == CW_OK; body++)
        status = add_body_rows(&writer, body);
    cw_arena_free(&writer.scratch);
    return status;
}
