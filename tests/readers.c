/* One entry point for each file format that clearway reads. The fuzzers and test_faults.c feed bytes to them. */
#include "readers.h"

#include <stdlib.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/flags/parser.h"
#include "io/mesh/mesh.h"
#include "io/robot/robot_files.h"
#include "io/sensor/sensed_files.h"
#include "io/waypoints_file.h"

cw_error reader_error;
static cw_robot *puck;
static cw_arm *arm;
static cw_scene *empty_scene;
static cw_workspace *workspace;

static void write_bytes(const char *file, const void *bytes, size_t size) {
    FILE *stream = fopen(file, "wb");
    if (!stream || fwrite(bytes, 1, size, stream) != size || fclose(stream) != 0)
        abort();
}

void open_readers(void) {
    static const char urdf[] =
        "<robot name='puck'><link name='base'/><link name='mid'/>"
        "<link name='tip'><collision><geometry><sphere radius='0.1'/></geometry></collision></link>"
        "<joint name='x' type='prismatic'><parent link='base'/><child link='mid'/><limit lower='-5' upper='5'/></joint>"
        "<joint name='y' type='prismatic'><parent link='mid'/><child link='tip'/><axis xyz='0 1 0'/>"
        "<limit lower='-5' upper='5'/></joint></robot>";
    static const char map[] = "P2 2 1 255 0 254";
    write_bytes("puck.urdf", urdf, strlen(urdf));
    write_bytes("map.pgm", map, strlen(map));
    if (cw_robot_load("puck.urdf", NULL, &puck, NULL) || cw_arm_create(puck, NULL, &arm, NULL) ||
        cw_scene_create(arm, NULL, &empty_scene, NULL) ||
        cw_workspace_create(&(cw_workspace_options){CW_BACKEND_CPU, .threads = 1}, &workspace, NULL))
        abort();
}

void close_readers(void) {
    cw_workspace_destroy(workspace);
    cw_scene_destroy(empty_scene);
    cw_arm_destroy(arm);
    cw_robot_destroy(puck);
}

static cw_status load_robot(const char *urdf, cw_robot_options options) {
    cw_robot *robot;
    cw_arm *own = NULL;
    options.threads = 1;
    cw_status status = cw_robot_load(urdf, &options, &robot, &reader_error);
    if (status == CW_OK)
        status = cw_arm_create(robot, NULL, &own, &reader_error);
    cw_arm_destroy(own);
    cw_robot_destroy(robot);
    return status;
}

static cw_status read_urdf(const char *file) { return load_robot(file, (cw_robot_options){0}); }
static cw_status read_srdf(const char *file) { return load_robot("puck.urdf", (cw_robot_options){.srdf_file = file}); }
static cw_status read_limits(const char *file) {
    return load_robot("puck.urdf", (cw_robot_options){.limits_file = file});
}

/* Checks an edge in the world, because whatever was read must also be usable. It destroys the world. */
static cw_status use_world(cw_status status, cw_world *world) {
    cw_scene *scene = NULL;
    bool is_free;
    if (status == CW_OK)
        status = cw_scene_create(arm, world, &scene, &reader_error);
    if (status == CW_OK)
        status =
            cw_check_edges(workspace, scene, (double[]){-1, -1}, (double[]){2, 1}, 1, NULL, &is_free, &reader_error);
    cw_scene_destroy(scene);
    cw_world_destroy(world);
    return status;
}

static cw_status read_scene(const char *file) {
    cw_world *world;
    const cw_status status = cw_world_load(puck, file, &world, &reader_error);
    return use_world(status, world);
}

static cw_status read_request(const char *file) {
    cw_world *world;
    cw_request *request = NULL;
    cw_status status = cw_world_create(puck, &world, &reader_error);
    if (status == CW_OK)
        status = cw_request_load(puck, world, file, NULL, &request, &reader_error);
    cw_request_destroy(request);
    return use_world(status, world);
}

static cw_status read_sensed(const char *file) {
    cw_world *world;
    cw_status status = cw_world_create(puck, &world, &reader_error);
    if (status == CW_OK)
        status =
            (strstr(file, "cloud") ? cw_world_load_cloud : cw_world_load_map)(world, "it", file, NULL, &reader_error);
    return use_world(status, world);
}

static cw_status read_mesh(const char *file) {
    cw_arena arena = {0};
    cw_mesh_reader meshes = {&arena, &(cw_warnings){""}, puck, "puck.urdf"};
    const cw_mesh *mesh;
    const cw_status status = cw_read_mesh(&meshes, file, cw_vec(1, 1, 1), &mesh, &reader_error);
    cw_arena_free(&arena);
    return cw_finish(status, &reader_error);
}

static cw_status read_image(const char *file) {
    cw_arena arena = {0};
    const cw_status status = cw_read_image(&arena, file, &(cw_image){0}, &reader_error);
    cw_arena_free(&arena);
    return cw_finish(status, &reader_error);
}

static cw_status read_waypoints_file(const char *file) {
    cw_arena arena = {0};
    const cw_status status = cw_read_waypoints(&arena, file, &(cw_waypoints){0}, &reader_error);
    cw_arena_free(&arena);
    return cw_finish(status, &reader_error);
}

static cw_status read_roadmap(const char *file) {
    cw_roadmap *roadmap;
    const cw_status status = cw_roadmap_load(empty_scene, file, &roadmap, &reader_error);
    if (roadmap)
        cw_roadmap_describe(roadmap);
    cw_roadmap_destroy(roadmap);
    return status;
}

static cw_status read_model(const char *file) {
    cw_model *model;
    const cw_status status = cw_model_load(empty_scene, file, NULL, 0, NULL, &model, &reader_error);
    if (model)
        cw_model_predict(model, (double[]){0, 0});
    cw_model_destroy(model);
    return status;
}

static cw_status read_results(const char *file) {
    char *report[] = {"report", (char *)file, "--json"};
    char *check[] = {"check", "--robot", "puck.urdf", "--threads", "1", "--path", (char *)file};
    const int first = run_command(&report_command, CW_COUNT(report), report);
    const int second = run_command(&check_command, CW_COUNT(check), check);
    return first == EXIT_BAD_INPUT || second == EXIT_BAD_INPUT ? CW_REFUSE(&reader_error, "see stderr") : CW_OK;
}

/* The experiment is parsed, but not run. */
static cw_status read_experiment(const char *file) {
    static settings parsed;
    const bool is_good = parse_flags(&batch_command, 2, (char *[]){"batch", (char *)file, NULL}, &parsed);
    json_decref(parsed.owned_json);
    return is_good ? CW_OK : CW_REFUSE(&reader_error, "see stderr");
}

const reader readers[] = {{"urdf", "in.urdf", read_urdf},
                          {"srdf", "in.srdf", read_srdf},
                          {"limits", "in.yaml", read_limits},
                          {"scene", "in.yaml", read_scene},
                          {"text_scene", "in.scene", read_scene},
                          {"request", "in.yaml", read_request},
                          {"stl", "in.stl", read_mesh},
                          {"obj", "in.obj", read_mesh},
                          {"collada", "in.dae", read_mesh},
                          {"gltf", "in.gltf", read_mesh},
                          {"cloud_pcd", "cloud.pcd", read_sensed},
                          {"cloud_ply", "cloud.ply", read_sensed},
                          {"octree", "in.bt", read_sensed},
                          {"map", "in.yaml", read_sensed},
                          {"image", "in.png", read_image},
                          {"waypoints", "in.csv", read_waypoints_file},
                          {"roadmap", "in.roadmap", read_roadmap},
                          {"model", "in.model", read_model},
                          {"results", "in.jsonl", read_results},
                          {"experiment", "in.json", read_experiment},
                          {0}};

cw_status feed_reader(const reader *r, const void *bytes, size_t size) {
    write_bytes(r->file, bytes, size);
    reader_error.message[0] = '\0';
    return r->read(r->file);
}
