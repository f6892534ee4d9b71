/* The helpers that the C tests share. support.h describes them. */
#include "support.h"

#include <ftw.h>
#include <unistd.h>

cw_error last_error;
static char folder[] = "/tmp/clearway-test-XXXXXX";

int enter_folder(void **state __attribute__((unused))) { return mkdtemp(folder) ? chdir(folder) : -1; }

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
    (void)facts;
    (void)kind;
    (void)place;
    return remove(path);
}

int leave_folder(void **state __attribute__((unused))) { return nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS); }

const char *write_file(const char *name, const char *format, ...) {
    FILE *file = fopen(name, "w");
    REQUIRE(file, "cannot write %s", name);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(file, format, arguments);
    va_end(arguments);
    fclose(file);
    return name;
}

rig open_rig_files(const char *urdf_file, const char *srdf_file) {
    rig r = {.arm_options = cw_default_arm_options(), .options = cw_default_plan_options()};
    r.options.timeout_s = 500; /* No test depends on the clock. */
    OK(cw_robot_load(urdf_file, &(cw_robot_options){.srdf_file = srdf_file}, &r.robot, &last_error));
    clear_world(&r);
    use_variant(&r, NULL, 1);
    return r;
}

rig open_rig(const char *urdf, const char *srdf) {
    return open_rig_files(write_file("robot.urdf", "<robot name='r'>%s</robot>", urdf),
                          srdf ? write_file("robot.srdf", "<robot name='r'>%s</robot>", srdf) : NULL);
}

static rig open_folder(const char *name, const char *robot, bool has_srdf) {
    char files[4][1024];
    snprintf(files[0], sizeof files[0], SCENES "/%s/%s.urdf", name, robot);
    snprintf(files[1], sizeof files[1], SCENES "/%s/%s.srdf", name, robot);
    snprintf(files[2], sizeof files[2], SCENES "/%s/scene0001.yaml", name);
    snprintf(files[3], sizeof files[3], SCENES "/%s/request0001.yaml", name);
    rig r = open_rig_files(files[0], has_srdf ? files[1] : NULL);
    cw_world_destroy(r.world);
    OK(cw_world_load(r.robot, files[2], &r.world, &last_error));
    OK(cw_request_load(r.robot, r.world, files[3], NULL, &r.request, &last_error));
    scene_of(&r);
    return r;
}

rig open_shelf(void) { return open_folder("shelf", "arm", true); }
rig open_example(const char *name, bool has_srdf) { return open_folder(name, "robot", has_srdf); }

cw_result plan_request(rig *r) {
    cw_result result;
    OK(cw_plan(r->workspace, r->scene, cw_request_start(r->request), cw_request_goal(r->request), &r->options, &result,
               &last_error));
    return result;
}

void close_rig(rig *r) {
    cw_workspace_destroy(r->workspace);
    cw_scene_destroy(r->scene);
    cw_arm_destroy(r->arm);
    cw_request_destroy(r->request);
    cw_world_destroy(r->world);
    cw_robot_destroy(r->robot);
}

void clear_world(rig *r) {
    cw_world_destroy(r->world);
    OK(cw_world_create(r->robot, &r->world, &last_error));
}

void load_world(rig *r, const char *yaml) {
    cw_world_destroy(r->world);
    OK(cw_world_load(r->robot, write_file("scene.yaml", "%s", yaml), &r->world, &last_error));
}

void use_variant(rig *r, const char *variant, int threads) {
    cw_workspace_options options = cw_default_workspace_options();
    options.variant = variant;
    options.threads = threads;
    cw_workspace_destroy(r->workspace);
    OK(cw_workspace_create(&options, &r->workspace, &last_error));
}

const cw_scene *scene_of(rig *r) {
    cw_scene_destroy(r->scene);
    r->arm_options.world = r->world;
    r->arm_options.request = r->request;
    if (!r->arm || !cw_arm_matches(r->arm, &r->arm_options)) {
        cw_arm_destroy(r->arm);
        OK(cw_arm_create(r->robot, &r->arm_options, &r->arm, &last_error));
    }
    OK(cw_scene_create(r->arm, r->world, &r->scene, &last_error));
    return r->scene;
}

bool is_free(rig *r, const double *waypoints, int count) {
    const cw_status status =
        cw_check_path(r->workspace, scene_of(r), waypoints, count, &r->options.check, &r->contact, &last_error);
    REQUIRE(status == CW_OK || status == CW_NOT_FREE, "%s", last_error.message);
    return status == CW_OK;
}

bool moves_freely(rig *r, double from, double to) { return is_free(r, (double[]){from, to}, 2); }

double gap_at(rig *r, const double *q) {
    const double margin_m = r->options.check.margin_m;
    r->options.check.margin_m = 100;
    REQUIRE(!is_free(r, q, 1) && r->contact.link, "nothing is near: %s", last_error.message);
    r->options.check.margin_m = margin_m;
    return r->contact.distance_m - r->contact.depth_m;
}

double draw(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * (double)(*seed >> 11) / 9007199254740992.0;
}
