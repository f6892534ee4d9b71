/* Builds scenes: turns a world's shapes into solids for the kernels, and decides which pairs are checked. A bare scene
 * has only joint limits, for planning with a validity callback. A piece is the true shape behind a solid, which the
 * exact test uses. An owner is the index of the link or obstacle that a shape belongs to, with the links numbered
 * first. A body is a set of links that move as one. lane_allowance_m is added to margins to cover the rounding of the
 * SIMD kernels. */
#include "collide/scene.h"

#include "collide/arm_pairs.h"
#include <stdio.h>
#include <stdlib.h>

/* The rounding of a position that is stored and transformed as floats, as a share of its distance from the origin. */
#define RELATIVE_ROUNDING 2e-6

static cw_status add_primitives(cw_scene *scene) {
    CW_RESERVE(&scene->arena, scene->solids.rows, scene->shape_count);
    CW_ALLOCATE(&scene->arena, scene->pieces, scene->shape_count);
    for (int s = 0; s < scene->shape_count; s++) {
        const cw_shape *shape = &scene->world->shapes.at[s];
        if (shape->bvh)
            continue;
        const int piece = scene->solids.rows.count++;
        scene->pieces[piece] = (cw_world_piece){cw_primitive_piece(shape), s};
        scene->solids.rows.at[piece] = cw_primitive_solid(shape, &shape->pose, piece);
    }
    return cw_add_box_tree(&scene->arena, &scene->solids, 0);
}

/* Sets the node to the AABB of a mesh, in the world. */
static void fit_node(cw_scene *scene, const cw_shape *shape, cw_node_row *node) {
    const cw_bounds own = cw_node_bounds(shape->bvh->nodes.at);
    const cw_pose *pose = &shape->pose;
    const cw_pose spread = {cw_abs(pose->x), cw_abs(pose->y), cw_abs(pose->z)};
    const double rounding_m =
        RELATIVE_ROUNDING * (cw_norm(pose->origin) + cw_norm(cw_centre(&own)) + cw_norm(cw_half(&own)));
    cw_store(node->centre, cw_apply(pose, cw_centre(&own)));
    cw_store(node->size, cw_add(cw_rotate(&spread, cw_half(&own)), cw_vec(rounding_m, rounding_m, rounding_m)));
    scene->lane_allowance_m = cw_max(scene->lane_allowance_m, scene->arm->lane_allowance_m + rounding_m);
}

/* Adds a mesh or sensed data as one solid, with a node of its own after the AABB tree of the primitives. The node of
 * sensed data is unbounded. */
static cw_status add_bvh(cw_scene *scene, int index, const cw_shape *shape) {
    const int solid = scene->solids.rows.count;
    /* A half size that stands for an unbounded box. */
    const float everywhere = 1e30F;
    const double distance_m = cw_norm(shape->pose.origin);
    cw_solid_row row = cw_solid(CW_SOLID_BVH, cw_vec(everywhere, everywhere, everywhere), &shape->pose, shape->owner,
                                scene->first_bvh + scene->bvh_node_count);
    /* For a BVH, this field holds the index of its root among all the BVH nodes. */
    row.first_sphere = scene->bvh_node_count;
    /* Zeroing the z row of the transform projects every point onto the plane, which gives the cells of a 2D map
     * unlimited height. */
    if (shape->bvh->has_columns)
        for (int k = 2; k < 12; k += 3)
            row.from_reference[k] = 0;
    CW_PUSH(&scene->arena, scene->solids.rows, row);
    const double column_half_m = distance_m + scene->arm->extent_m + 1; /* Beyond the robot's reach. */
    scene->pieces[solid] = (cw_world_piece){cw_bvh_piece(shape->bvh, 0, column_half_m), index};
    scene->bvh_node_count += shape->bvh->nodes.count;
    scene->lane_allowance_m =
        cw_max(scene->lane_allowance_m, scene->arm->lane_allowance_m + RELATIVE_ROUNDING * distance_m);
    cw_node_row node = {
        .size = {everywhere, everywhere, everywhere}, .skip = scene->solids.nodes.count + 1, .solid = solid};
    if (shape->kind == CW_MESH)
        fit_node(scene, shape, &node);
    CW_PUSH(&scene->arena, scene->solids.nodes, node);
    return CW_OK;
}

static const cw_bvh *bvh_of(const cw_scene *scene, int solid) {
    return scene->world->shapes.at[scene->pieces[solid].shape].bvh;
}

/* The kernels need all BVH nodes in one array. A single BVH is used in place, and several are copied. */
static cw_status add_bvhs(cw_scene *scene) {
    scene->first_bvh = scene->solids.rows.count;
    for (int s = 0; s < scene->shape_count; s++) {
        const cw_shape *shape = &scene->world->shapes.at[s];
        if (shape->bvh && shape->bvh->nodes.count > 0)
            CW_TRY(add_bvh(scene, s, shape));
    }
    const int count = scene->solids.rows.count - scene->first_bvh;
    if (count == 1)
        scene->tables.bvh_nodes = bvh_of(scene, scene->first_bvh)->nodes.at;
    if (count <= 1)
        return CW_OK;
    cw_bvh_row *all;
    CW_ALLOCATE(&scene->arena, all, scene->bvh_node_count);
    for (int solid = scene->first_bvh; solid < scene->solids.rows.count; solid++) {
        const cw_bvh *bvh = bvh_of(scene, solid);
        memcpy(all + scene->solids.rows.at[solid].first_sphere, bvh->nodes.at, (size_t)bvh->nodes.count * sizeof *all);
    }
    scene->tables.bvh_nodes = all;
    return CW_OK;
}

static cw_status list_boxes(cw_scene *scene) {
    if (scene->solids.rows.count == 0 || scene->solids.rows.count > CW_MAX_SOLID_BOXES)
        return CW_OK;
    cw_solid_boxes *boxes;
    CW_ALLOCATE(&scene->arena, boxes, 1);
    cw_list_solid_boxes(&scene->solids, boxes);
    scene->tables.world_boxes = boxes;
    return CW_OK;
}

static bool meets_world(const cw_arm *arm, int body) {
    for (int c = arm->body_rows.at[body].first_cluster; c < arm->body_rows.at[body].end_cluster; c++)
        if (arm->meets_world[arm->clusters.at[c].link])
            return true;
    return false;
}

/* Applies the world's allowed collisions to the arm's pairs. A pair with nothing to check gets an empty range of
 * nodes. */
static cw_status choose_pairs(cw_scene *scene) {
    const cw_arm *arm = scene->arm;
    const int links = arm->robot->links.count;
    const int owners = scene->tables.count.owners;
    unsigned char *checked;
    cw_pair_row *pairs;
    CW_ALLOCATE(&scene->arena, checked, (size_t)links * (size_t)owners);
    CW_ALLOCATE(&scene->arena, pairs, arm->pairs.count);
    for (size_t link = 0; link < (size_t)links; link++) {
        memcpy(checked + link * owners, arm->checked + link * links, (size_t)links);
        memset(checked + link * owners + links, arm->meets_world[link], (size_t)(owners - links));
    }
    bool changes_self = false;
    for (int i = 0; scene->world && i < scene->world->allowances.count; i++) {
        const cw_allowance allowed = scene->world->allowances.at[i];
        changes_self |= allowed.owner < links && checked[allowed.link * owners + allowed.owner];
        checked[allowed.link * owners + allowed.owner] = 0;
        if (allowed.owner < links)
            checked[allowed.owner * owners + allowed.link] = 0;
    }
    for (int p = 0; p < arm->pairs.count; p++) {
        pairs[p] = arm->pairs.at[p];
        if (p < arm->world_pair_count) {
            pairs[p].first_node = 0;
            pairs[p].end_node = meets_world(arm, pairs[p].moving_body) ? scene->solids.nodes.count : 0;
        } else if (changes_self &&
                   !cw_bodies_checked(arm, checked, owners, pairs[p].moving_body, pairs[p].reference_body))
            pairs[p].end_node = 0;
    }
    scene->tables.checked = checked;
    scene->tables.pairs = pairs;
    return CW_OK;
}

/* A coarse cluster may stand for several links. It is checked only against what all of them are, so that it blocks
 * nothing that is allowed. */
static cw_status add_coarse_tables(cw_scene *scene) {
    const cw_arm *arm = scene->arm;
    const size_t links = (size_t)arm->robot->links.count;
    const size_t owners = (size_t)scene->tables.count.owners;
    unsigned char *checked;
    CW_ALLOCATE(&scene->arena, checked, links * owners);
    memcpy(checked, scene->tables.checked, links * owners);
    for (int i = 0; scene->world && i < scene->world->allowances.count; i++) {
        const cw_allowance allowed = scene->world->allowances.at[i];
        checked[arm->coarse_link[allowed.link] * owners + allowed.owner] = 0;
        if ((size_t)allowed.owner < links)
            checked[arm->coarse_link[allowed.owner] * owners + allowed.link] = 0;
    }
    scene->coarse_tables = scene->tables;
    scene->coarse_tables.bodies = arm->coarse_body_rows.at;
    scene->coarse_tables.clusters = arm->coarse_clusters.at;
    scene->coarse_tables.checked = checked;
    return CW_OK;
}

static bool has_solid_mesh(const cw_shape *shapes, int count) {
    for (int s = 0; s < count; s++)
        if (shapes[s].is_solid_mesh)
            return true;
    return false;
}

static cw_status join(cw_scene *scene, const cw_arm *arm, const cw_world *world, cw_error *error) {
    CW_TRY(cw_attach_to_arm(arm, world, &scene->attachments, &arm, error));
    scene->arm = arm;
    scene->space = arm->space;
    scene->lane_allowance_m = arm->lane_allowance_m;

    scene->created_s = cw_now_s();
    if (world)
        CW_TRY(cw_take_snapshot(scene, world));
    scene->has_solid_meshes = has_solid_mesh(arm->robot->shapes.at, arm->robot->shapes.count) ||
                              (world && has_solid_mesh(world->shapes.at, world->shapes.count));
    CW_TRY(add_primitives(scene));
    const cw_node_row *root = scene->solids.nodes.at;
    if (scene->solids.nodes.count > 0)
        scene->lane_allowance_m +=
            RELATIVE_ROUNDING * (cw_norm(cw_vec_of(root->centre)) + cw_norm(cw_vec_of(root->size)));
    CW_TRY(add_bvhs(scene));
    const int owners = arm->robot->links.count + (world ? world->obstacles.count : 0);
    scene->tables = (cw_tables){.count = {arm->bodies.count, arm->world_pair_count, arm->pairs.count, owners},
                                .bodies = arm->body_rows.at,
                                .clusters = arm->clusters.at,
                                .spheres = arm->spheres.at,
                                .terms = arm->terms.at,
                                .self_nodes = arm->solids.nodes.at,
                                .world_nodes = scene->solids.nodes.at,
                                .self_solids = arm->solids.rows.at,
                                .world_solids = scene->solids.rows.at,
                                .bvh_nodes = scene->tables.bvh_nodes};
    CW_TRY(list_boxes(scene));
    CW_TRY(choose_pairs(scene));
    return add_coarse_tables(scene);
}

static cw_status keep_if_made(cw_status status, cw_scene **scene, cw_error *error) {
    if (status != CW_OK) {
        cw_scene_destroy(*scene);
        *scene = NULL;
    }
    return cw_finish(status, error);
}

cw_status cw_scene_create(const cw_arm *arm, const cw_world *world, cw_scene **scene, cw_error *error) {
    *scene = NULL;
    if (!arm || (world && world->robot != arm->robot))
        return CW_REFUSE(error, "a scene needs an arm, and a world made for its robot");
    *scene = calloc(1, sizeof **scene);
    return keep_if_made(*scene ? join(*scene, arm, world, error) : CW_OUT_OF_MEMORY, scene, error);
}

static cw_status set_bare_axes(cw_scene *scene, const double *lower, const double *upper, const bool *wraps,
                               cw_error *error) {
    CW_ALLOCATE(&scene->arena, scene->space.axes, scene->space.dimension);
    for (int i = 0; i < scene->space.dimension; i++) {
        char text[16];
        snprintf(text, sizeof text, "q%d", i);
        const char *name = cw_arena_copy_text(&scene->arena, text);
        CW_NEED(name);
        const bool is_endless = wraps && wraps[i];
        if (!is_endless && !(cw_is_within_max_length(cw_vec(lower[i], upper[i], 0)) && lower[i] <= upper[i]))
            return CW_REFUSE(error, "the limits of joint %d must be in order and within %g", i, CW_MAX_LENGTH_M);
        scene->space.axes[i] = is_endless ? cw_endless_axis(name, true) : cw_limited_axis(name, lower[i], upper[i]);
    }
    return CW_OK;
}

cw_status cw_scene_create_bare(int joint_count, const double *lower, const double *upper, const bool *wraps,
                               cw_scene **scene, cw_error *error) {
    *scene = NULL;
    if (joint_count < 1 || joint_count > CW_MAX_JOINTS || !lower || !upper)
        return CW_REFUSE(error, "a bare scene needs limits for 1 to %d joints", CW_MAX_JOINTS);
    *scene = calloc(1, sizeof **scene);
    if (*scene) {
        (*scene)->space.dimension = joint_count;
        (*scene)->created_s = cw_now_s();
    }
    return keep_if_made(*scene ? set_bare_axes(*scene, lower, upper, wraps, error) : CW_OUT_OF_MEMORY, scene, error);
}

void cw_scene_destroy(cw_scene *scene) {
    if (!scene)
        return;
    for (int s = 0; s < scene->kept.count; s++)
        cw_release_asset(scene->kept.at[s].asset);
    cw_close_attachments(&scene->attachments);
    cw_arena_free(&scene->arena);
    free(scene);
}

int cw_scene_joint_count(const cw_scene *scene) { return scene->space.dimension; }

const char *cw_scene_joint_name(const cw_scene *scene, int column) {
    return column >= 0 && column < scene->space.dimension ? scene->space.axes[column].name : NULL;
}

void cw_scene_joint_range(const cw_scene *scene, int column, double *lower, double *upper) {
    const bool exists = column >= 0 && column < scene->space.dimension;
    *lower = exists ? scene->space.axes[column].lower : NAN;
    *upper = exists ? scene->space.axes[column].upper : NAN;
}

int cw_select_test_pair(const cw_scene *scene, int pair, int piece, cw_pair_test *test) {
    const cw_arm *arm = scene->arm;
    test->pair = &arm->pairs.at[pair];
    test->direction = cw_vec(0, 0, 0);
    if (pair >= arm->world_pair_count) {
        test->piece = &arm->robot->geometries[piece].piece;
        test->reference_from_piece = &arm->body_from_shape[piece];
        return arm->robot->shapes.at[piece].owner;
    }
    int solid = piece < scene->first_bvh ? piece : scene->solids.rows.count - 1;
    while (scene->solids.rows.at[solid].piece > piece)
        solid--;
    const cw_shape *shape = &scene->world->shapes.at[scene->pieces[solid].shape];
    test->piece = &scene->pieces[solid].convex;
    if (shape->bvh) {
        test->sensed = cw_bvh_piece(shape->bvh, piece - scene->solids.rows.at[solid].piece,
                                    shape->bvh->has_columns ? test->piece->half.z : 0);
        test->piece = &test->sensed;
    }
    test->reference_from_piece = &shape->pose;
    return shape->owner;
}
