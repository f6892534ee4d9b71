/* Adding clouds and grids to a world, from memory or from files. */
#include "collide/attachments.h"
#include "collide/self_filter.h"
#include "io/sensor/sensed_files.h"

cw_sensed_options cw_default_sensed_options(void) {
    return (cw_sensed_options){.point_radius_m = 0.005, .padding_m = 0.02};
}

typedef struct addition {
    cw_world *world;
    const char *name;
    cw_sensed_options options;
    cw_arena scratch;
    cw_asset *asset;
    cw_attachments attachments;
    cw_pose pose;
} addition;

static cw_status begin(addition *a, const cw_sensed_options *options, cw_error *error) {
    const cw_sensed_options *o = &a->options;
    a->options = options ? *options : cw_default_sensed_options();
    if (!a->world)
        return CW_REFUSE(error, "sensed data needs a world");
    if (!cw_is_within_max_length(cw_vec(o->point_radius_m, o->padding_m, 0)) || o->point_radius_m < 0 ||
        o->padding_m < 0)
        return CW_REFUSE(error, "the points' radius and the padding must be from 0 to %g m", CW_MAX_LENGTH_M);
    if (o->unknown > CW_UNKNOWN_BLOCKED)
        return CW_REFUSE(error, "there is no such rule for unknown space");
    if (o->arm && o->arm->robot != a->world->robot)
        return CW_REFUSE(error, "the arm is of another robot");
    if (o->arm)
        CW_TRY(cw_validate_states(&o->arm->space, o->state, 1, error));
    CW_NEED(a->asset = cw_new_asset());
    return cw_pose_of_placement(&o->placement, &a->pose, error);
}

static cw_status finish(addition *a, cw_status status, cw_error *error) {
    cw_arena_free(&a->scratch);
    cw_close_attachments(&a->attachments);
    if (status == CW_OK)
        status = cw_world_add_shape(
            a->world, a->name, (cw_shape){.kind = CW_SENSED, .bvh = &a->asset->bvh, .pose = a->pose, .asset = a->asset},
            error);
    cw_release_asset(a->asset);
    return cw_finish(status, error);
}

static cw_status make_cloud(addition *a, const cw_cloud *cloud, cw_error *error) {
    const cw_sensed_options *o = &a->options;
    struct cw_self_filter *own = NULL;
    const cw_arm *arm = NULL;
    if (o->arm)
        CW_TRY(cw_attach_to_arm(o->arm, a->world, &a->attachments, &arm, error));
    if (arm)
        CW_TRY(cw_open_self_filter(&a->scratch, arm, o->state, o->padding_m, &a->pose, &own));
    return cw_bvh_of_cloud(&a->asset->arena, cloud, o->point_radius_m, own ? cw_filter_robot_points : NULL, own,
                           &a->asset->bvh, error);
}

cw_status cw_world_add_cloud(cw_world *world, const char *name, const cw_cloud *cloud, const cw_sensed_options *options,
                             cw_error *error) {
    addition a = {world, name};
    const cw_status status = begin(&a, options, error);
    return finish(&a, status == CW_OK ? make_cloud(&a, cloud, error) : status, error);
}

cw_status cw_world_add_grid(cw_world *world, const char *name, const cw_grid *grid, const cw_sensed_options *options,
                            cw_error *error) {
    addition a = {world, name};
    const cw_status status = begin(&a, options, error);
    return finish(
        &a, status == CW_OK ? cw_bvh_of_grid(&a.asset->arena, grid, a.options.unknown, &a.asset->bvh, error) : status,
        error);
}

static cw_status load_cloud(addition *a, const char *file, cw_error *error) {
    cw_bytes content;
    CW_TRY(cw_read_file(&a->scratch, file, &content, error));
    CW_TRY(cw_decode_text(&a->scratch, file, &content, error));
    cw_point_reader reader = {.arena = &a->scratch, .text = cw_scan(file, &content, error)};
    const bool is_ply = strncmp(content.at, "ply", 3) == 0 || cw_has_extension(file, ".ply");
    CW_TRY(is_ply ? cw_read_ply(&reader) : cw_read_pcd(&reader));
    a->options.point_radius_m += reader.rounding_m;
    return cw_locate(make_cloud(a, &(cw_cloud){reader.xyz.at, reader.radii.at, reader.xyz.count / 3, 3}, error), error,
                     file, 0);
}

cw_status cw_world_load_cloud(cw_world *world, const char *name, const char *file, const cw_sensed_options *options,
                              cw_error *error) {
    addition a = {world, name};
    const cw_status status = begin(&a, options, error);
    return finish(&a, status == CW_OK ? load_cloud(&a, file, error) : status, error);
}

static cw_status load_map(addition *a, const char *file, cw_error *error) {
    if (file && (cw_has_extension(file, ".bt") || cw_has_extension(file, ".ot")))
        return cw_read_octree_file(&a->scratch, &a->asset->arena, file, a->options.unknown, &a->asset->bvh, error);
    cw_ros_map map = {.arena = &a->scratch, .warnings = &a->world->warnings};
    CW_TRY(cw_read_ros_map(file, &map, error));
    a->pose = cw_compose(&a->pose, &map.origin);
    return cw_locate(cw_bvh_of_grid(&a->asset->arena, &map.grid, a->options.unknown, &a->asset->bvh, error), error,
                     file, 0);
}

cw_status cw_world_load_map(cw_world *world, const char *name, const char *file, const cw_sensed_options *options,
                            cw_error *error) {
    addition a = {world, name};
    const cw_status status = begin(&a, options, error);
    return finish(&a, status == CW_OK ? load_map(&a, file, error) : status, error);
}
