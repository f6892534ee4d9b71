/* What the C tests share: cmocka, files in a folder of their own, and a robot set up in one call. */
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

/* Returns the name. */
const char *write_file(const char *name, const char *format, ...) __attribute__((format(printf, 2, 3)));

#define SHAPE(geometry, xyz) "<collision><origin xyz='" xyz "'/><geometry><" geometry "/></geometry></collision>"
#define LINK(name, shapes) "<link name='" name "'>" shapes "</link>"
#define JOINT(name, type, parent, child, rest)                                                                         \
    "<joint name='" name "' type='" type "'><parent link='" parent "'/><child link='" child "'/>" rest "</joint>"
#define AXIS(xyz, lower, upper) "<axis xyz='" xyz "'/><limit lower='" lower "' upper='" upper "'/>"

/* One link that turns about z, or slides along x. */
#define CRANK(shapes)                                                                                                  \
    LINK("base", "") LINK("tip", shapes) JOINT("j", "revolute", "base", "tip", AXIS("0 0 1", "-3", "3"))
#define SLIDER(shapes)                                                                                                 \
    LINK("base", "") LINK("tip", shapes) JOINT("j", "prismatic", "base", "tip", AXIS("1 0 0", "-5", "5"))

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

/* Of the world as it now is, for the arm that the options now ask for. */
const cw_scene *scene_of(rig *r);

/* By cw_check_path, which leaves r->contact and last_error. */
bool is_free(rig *r, const double *waypoints, int count);
bool moves_freely(rig *r, double from, double to);

/* The gap from the robot to the world, or less than zero its depth, as a contact report gives it. */
double gap_at(rig *r, const double *q);

/* The tests' own generator, seeded by its argument. */
double draw(uint64_t *seed, double low, double high);

/* One of scenes/, whose robot has an SRDF if has_srdf. */
rig open_example(const char *name, bool has_srdf);

/* Must succeed. */
cw_result plan_request(rig *r);

#endif
