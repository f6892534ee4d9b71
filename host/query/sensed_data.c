/* Adds point clouds and occupancy grids to a world, from memory or from files. */
#include "collide/attachments.h"
#include "collide/self_filter.h"
#include "io/sensor/sensed_files.h"

cw_sensed_options cw_default_sensed_options(void) {
    return (cw_sensed_options){.point_radius_m = 0.005, .padding_m = 0.02};
}

/* The state of one call that adds sensed data. Each call runs begin, builds the asset's BVH, and runs finish. */
typedef struct addition {
    cw_world *world;
    const char *name;
    cw_sensed_options options;
    cw_arena scratch;
    cw_asset *asset;
    cw_attachments attachments;
    cw_pose pose;
} addition;

static cw_status begin(addition *adding, const cw_sensed_options *options, cw_error *error) {
    const cw_sensed_options *chosen = &adding->options;
    adding->options = options ? *options : cw_default_sensed_options();
    if (!adding->world)
        return CW_REFUSE(error, "sensed data needs a world");
    if (!cw_is_within_max_length(cw_vec(chosen->point_radius_m, chosen->padding_m, 0)) || chosen->point_radius_m < 0 ||
        chosen->padding_m < 0)
        return CW_REFUSE(error, "the points' radius and the padding must be from 0 to %g m", CW_MAX_LENGTH_M);
    if (chosen->unknown > CW_UNKNOWN_BLOCKED)
        return CW_REFUSE(error, "there is no such rule for unknown space");
    if (chosen->arm && chosen->arm->robot != adding->world->robot)
        return CW_REFUSE(error, "the arm is of another robot");
    if (chosen->arm)
        CW_TRY(cw_validate_states(&chosen->arm->space, chosen->state, 1, error));
    adding->asset = cw_new_asset();
    CW_NEED(adding->asset);
    return cw_pose_of_placement(&chosen->placement, &adding->pose, error);
}

/* Adds the shape to the world if status is CW_OK, and releases the call's memory in any case. */
static cw_status finish(addition *adding, cw_status status, cw_error *error) {
    cw_arena_free(&adding->scratch);
    cw_close_attachments(&adding->attachments);
    if (status == CW_OK)
        status = cw_world_add_shape(
            adding->world, adding->name,
            (cw_shape){.kind = CW_SENSED, .bvh = &adding->asset->bvh, .pose = adding->pose, .asset = adding->asset},
            error);
    cw_release_asset(adding->asset);
    return cw_finish(status, error);
}

/* Builds the cloud's BVH. If the options give an arm, the points on the robot and its attached objects are left out. */
static cw_status make_cloud(addition *adding, const cw_cloud *cloud, cw_error *error) {
    const cw_sensed_options *chosen = &adding->options;
    struct cw_self_filter *self_filter = NULL;
    const cw_arm *arm = NULL;
    if (chosen->arm)
        CW_TRY(cw_attach_to_arm(chosen->arm, adding->world, &adding->attachments, &arm, error));
    if (arm)
        CW_TRY(
            cw_open_self_filter(&adding->scratch, arm, chosen->state, chosen->padding_m, &adding->pose, &self_filter));
    return cw_bvh_of_cloud(&adding->asset->arena, adding->world->robot->cloud_buffers, cloud, chosen->point_radius_m,
                           self_filter ? cw_filter_robot_points : NULL, self_filter, &adding->asset->bvh, error);
}

cw_status cw_world_add_cloud(cw_world *world, const char *name, const cw_cloud *cloud, const cw_sensed_options *options,
                             cw_error *error) {
    addition adding = {world, name};
    const cw_status status = begin(&adding, options, error);
    return finish(&adding, status == CW_OK ? make_cloud(&adding, cloud, error) : status, error);
}

cw_status cw_world_add_grid(cw_world *world, const char *name, const cw_grid *grid, const cw_sensed_options *options,
                            cw_error *error) {
    addition adding = {world, name};
    const cw_status status = begin(&adding, options, error);
    return finish(&adding,
                  status == CW_OK
                      ? cw_bvh_of_grid(&adding.asset->arena, grid, adding.options.unknown, &adding.asset->bvh, error)
                      : status,
                  error);
}

static cw_status load_cloud(addition *adding, const char *file, cw_error *error) {
    cw_bytes content;
    CW_TRY(cw_read_file(&adding->scratch, file, &content, error));
    CW_TRY(cw_decode_text(&adding->scratch, file, &content, error));
    cw_point_reader reader = {.arena = &adding->scratch, .text = cw_scan(file, &content, error)};
    const bool is_ply = strncmp(content.at, "ply", 3) == 0 || cw_has_extension(file, ".ply");
    CW_TRY(is_ply ? cw_read_ply(&reader) : cw_read_pcd(&reader));
    adding->options.point_radius_m += reader.rounding_m;
    return cw_locate(make_cloud(adding, &(cw_cloud){reader.xyz.at, reader.radii.at, reader.xyz.count / 3, 3}, error),
                     error, file, 0);
}

cw_status cw_world_load_cloud(cw_world *world, const char *name, const char *file, const cw_sensed_options *options,
                              cw_error *error) {
    addition adding = {world, name};
    const cw_status status = begin(&adding, options, error);
    return finish(&adding, status == CW_OK ? load_cloud(&adding, file, error) : status, error);
}

static cw_status load_map(addition *adding, const char *file, cw_error *error) {
    if (file && (cw_has_extension(file, ".bt") || cw_has_extension(file, ".ot")))
        return cw_read_octree_file(&adding->scratch, &adding->asset->arena, file, adding->options.unknown,
                                   &adding->asset->bvh, error);
    cw_ros_map map = {.arena = &adding->scratch, .warnings = &adding->world->warnings};
    CW_TRY(cw_read_ros_map(file, &map, error));
    adding->pose = cw_compose(&adding->pose, &map.origin);
    return cw_locate(
        cw_bvh_of_grid(&adding->asset->arena, &map.grid, adding->options.unknown, &adding->asset->bvh, error), error,
        file, 0);
}

cw_status cw_world_load_map(cw_world *world, const char *name, const char *file, const cw_sensed_options *options,
                            cw_error *error) {
    addition adding = {world, name};
    const cw_status status = begin(&adding, options, error);
    return finish(&adding, status == CW_OK ? load_map(&adding, file, error) : status, error);
}
