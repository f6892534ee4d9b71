/* Helpers for the C tests: assertions, a temporary folder, URDF fragments, and a fixture that holds a robot. */
#ifndef CW_TESTS_SUPPORT_H
#define CW_TESTS_SUPPORT_H

#include <clearway/clearway.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* cmocka 1.1 does not tell an analyser that a failure ends the test. */
#define REQUIRE(condition, ...)                                                                                        \
    do {                                                                                                               \
        if (condition)                                                                                                 \
            break;                                                                                                     \
        print_error(__VA_ARGS__);                                                                                      \
        print_error("\n");                                                                                             \
        fail();                                                                                                        \
        abort();                                                                                                       \
    } while (0)

extern cw_error last_error;

#define OK(call) REQUIRE((call) == CW_OK, "%s: %s", #call, last_error.message)
#define NEAR(value, expected, tolerance)                                                                               \
    REQUIRE(fabs((value) - (expected)) <= (tolerance), "%s is %.9g, not %.9g", #value, (double)(value),                \
            (double)(expected))
#define SAYS(text, part) REQUIRE(strstr(text, part), "\"%s\" lacks \"%s\"", text, part)
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define AT(x, y, z) ((cw_placement){.position_m = {x, y, z}})
#define TEST(name) static void name(void **state __attribute__((unused)))

/* Group set-up and tear-down: the tests run in a new folder, which is removed after them. */
int enter_folder(void **state);
int leave_folder(void **state);

/* Writes formatted text to a file, and returns the file's name. */
const char *write_file(const char *name, const char *format, ...) __attribute__((format(printf, 2, 3)));

#define SHAPE(geometry, xyz) "<collision><origin xyz='" xyz "'/><geometry><" geometry "/></geometry></collision>"
#define LINK(name, shapes) "<link name='" name "'>" shapes "</link>"
#define JOINT(name, type, parent, child, rest)                                                                         \
    "<joint name='" name "' type='" type "'><parent link='" parent "'/><child link='" child "'/>" rest "</joint>"
#define AXIS(xyz, lower, upper) "<axis xyz='" xyz "'/><limit lower='" lower "' upper='" upper "'/>"

/* Robots with one joint: CRANK rotates about z, and SLIDER moves along x. */
#define CRANK(shapes)                                                                                                  \
    LINK("base", "") LINK("tip", shapes) JOINT("j", "revolute", "base", "tip", AXIS("0 0 1", "-3", "3"))
#define SLIDER(shapes)                                                                                                 \
    LINK("base", "") LINK("tip", shapes) JOINT("j", "prismatic", "base", "tip", AXIS("1 0 0", "-5", "5"))

/* The test fixture: a robot and everything needed to check and plan for it. */
typedef struct rig {
    cw_robot *robot;
    cw_world *world;
    cw_request *request;
    cw_arm *arm;
    cw_scene *scene;
    cw_workspace *workspace;
    cw_arm_options arm_options;
    cw_plan_options options;
    cw_contact contact;
} rig;

/* urdf and srdf are what lies inside <robot>; srdf may be NULL. The world starts empty. */
rig open_rig(const char *urdf, const char *srdf);
rig open_rig_files(const char *urdf_file, const char *srdf_file);
rig open_shelf(void);
void close_rig(rig *r);

void clear_world(rig *r);
void load_world(rig *r, const char *yaml);
void use_variant(rig *r, const char *variant, int threads);

/* Makes a new scene from the current world and arm options. */
const cw_scene *scene_of(rig *r);

/* These call cw_check_path, which sets r->contact and last_error. */
bool is_free(rig *r, const double *waypoints, int count);
bool moves_freely(rig *r, double from, double to);

/* Returns the signed distance from the robot to the world, as a contact reports it. */
double gap_at(rig *r, const double *q);

/* Returns a uniform random number and advances the seed. It does not use the library's generator. */
double draw(uint64_t *seed, double low, double high);

/* Loads the first problem in the folder scenes/<name>. */
rig open_example(const char *name, bool has_srdf);

/* Plans the loaded request, and fails the test if there is no path. */
cw_result plan_request(rig *r);

#endif
