/* Tests the file readers by measuring where the shapes end up, and checks the messages for bad files. */
#include <sys/stat.h>

#include "support.h"

#define DOT SHAPE("sphere radius='0'", "0 0 0")
#define ORIGIN ((double[]){0})

/* Returns how far the robot reaches along x, measured by its gap to a far wall. */
static double reach_x(rig *r, const double *q) {
    OK(cw_world_add_box(r->world, "ruler", (double[]){2, 200, 200}, AT(51, 0, 0), &last_error));
    return 50 - gap_at(r, q);
}

static void mesh_reaches(const char *attributes, double expected_m) {
    char urdf[1024];
    snprintf(urdf, sizeof urdf, SLIDER(SHAPE("mesh %s", "0 0 0")), attributes);
    rig r = open_rig(urdf, NULL);
    NEAR(reach_x(&r, ORIGIN), expected_m, 1e-6);
    close_rig(&r);
}

#define FACET "facet normal 0 0 1\nouter loop\nvertex -2 0 0\nvertex 1.5 0 0\nvertex 0 1 0\nendloop\nendfacet\n"

static void write_binary_stl(const char *name, uint32_t promised, size_t bytes) {
    struct {
        char header[80];
        uint32_t count;
        float record[16];
    } content = {"solid as some programs write", promised, {0, 0, 1, -2, 0, 0, 1.5F, 0, 0, 0, 1, 0}};
    FILE *file = fopen(name, "wb");
    fwrite(&content, bytes, 1, file);
    fclose(file);
}

TEST(meshes_of_each_format_are_read_and_scaled) {
    write_file("a.STL", "solid a\n" FACET "endsolid a\n");
    mesh_reaches("filename='a.STL'", 1.5);
    mesh_reaches("filename='a.STL' scale='-0.5 1 1'", 1);
    write_binary_stl("b.stl", 1, 84 + 50 + 6); /* The file has trailing bytes. */
    mesh_reaches("filename='b.stl'", 1.5);
    write_file("c.obj", "\xef\xbb\xbfv 0 0 0\r\nv 0 1 0\r\nv 0.25 1 0\r\nv 0.75 0 0\r\nf 1 2 3 4\r\n");
    mesh_reaches("filename='c.obj'", 0.75);
}

TEST(collada_keeps_its_unit_and_node_transforms_but_not_its_up_axis) {
    write_file(
        "d.dae",
        "<COLLADA version='1.4.1'><asset><unit meter='0.01'/><up_axis>X_UP</up_axis></asset>"
        "<library_geometries><geometry id='g'><mesh><source id='s'><float_array id='f' count='9'>0 0 0 20 0 0 0 70 0"
        "</float_array><technique_common><accessor source='#f' count='3' stride='3'><param name='X' type='float'/>"
        "<param name='Y' type='float'/><param name='Z' type='float'/></accessor></technique_common></source>"
        "<vertices id='v'><input semantic='POSITION' source='#s'/></vertices><triangles count='1'>"
        "<input semantic='VERTEX' source='#v' offset='0'/><p>0 1 "
        "2</p></triangles></mesh></geometry></library_geometries>"
        "<library_visual_scenes><visual_scene id='w'><node id='n'><translate>5 0 0</translate>"
        "<instance_geometry url='#g'/></node></visual_scene></library_visual_scenes>"
        "<scene><instance_visual_scene url='#w'/></scene></COLLADA>");
    mesh_reaches("filename='d.dae'", 0.25);
}

TEST(a_package_is_found_with_or_without_its_name) {
    mkdir("parts", 0700);
    mkdir("prefix", 0700);
    mkdir("prefix/share", 0700);
    mkdir("prefix/share/far", 0700);
    write_file("parts/e.stl", "solid a\n" FACET "endsolid a\n");
    write_file("prefix/share/far/f.stl", "solid a\n" FACET "endsolid a\n");
    mesh_reaches("filename='package://parts/e.stl'", 1.5);
    mesh_reaches("filename='package://any/parts/e.stl'", 1.5);
    setenv("AMENT_PREFIX_PATH", "/nowhere:prefix", 1);
    mesh_reaches("filename='package://far/f.stl'", 1.5);
    unsetenv("AMENT_PREFIX_PATH");
    cw_robot *robot;
    assert_int_equal(cw_robot_load("robot.urdf", NULL, &robot, NULL), CW_BAD_INPUT);
    OK(cw_robot_load("robot.urdf",
                     &(cw_robot_options){.package_paths = (const char *[]){"prefix/share"}, .package_path_count = 1},
                     &robot, &last_error));
    cw_robot_destroy(robot);
}

TEST(mimic_chains_fold_and_held_joints_rest_within_their_limits) {
    rig r =
        open_rig(LINK("base", "") LINK("a", "") LINK("b", "") LINK("c", "") LINK("d", DOT)
                     JOINT("c", "prismatic", "b", "c", "<limit/><mimic joint='b' multiplier='3' offset='0.1'/>")
                         JOINT("b", "prismatic", "a", "b", "<limit/><mimic joint='a' multiplier='2' offset='0.01'/>")
                             JOINT("a", "prismatic", "base", "a", AXIS("4 0 0", "0", "1"))
                                 JOINT("d", "prismatic", "c", "d", AXIS("1 0 0", "2", "3")),
                 NULL);
    SAYS(cw_robot_warnings(r.robot), "the axis of joint 'a' has length 4");
    r.arm_options.joint_names = (const char *[]){"a"};
    r.arm_options.joint_count = 1;
    NEAR(reach_x(&r, (double[]){0.5}), 0.5 + 1.01 + 3.13 + 2, 1e-7);
    r.arm_options.held_names = (const char *[]){"d"};
    r.arm_options.held_values = (double[]){7};

    r.arm_options.held_count = 1;
    NEAR(reach_x(&r, (double[]){0.5}), 0.5 + 1.01 + 3.13 + 7, 1e-7);
    close_rig(&r);
}

#define SPHERE SHAPE("sphere radius='0.1'", "0 0 0")
#define SPIN(name, parent, child) JOINT(name, "continuous", parent, child, "")
#define TREE                                                                                                           \
    LINK("base", SPHERE)                                                                                               \
    LINK("a", SPHERE) LINK("b", "") LINK("c", "") SPIN("z", "base", "a") SPIN("y", "base", "b") SPIN("x", "b", "c")

static void group_is(rig *r, const char *group, const char *expected) {
    r->arm_options.group = group;
    char names[8] = {0};
    for (int i = 0; i < cw_scene_joint_count(scene_of(r)); i++)
        names[i] = *cw_scene_joint_name(r->scene, i);
    assert_string_equal(names, expected);
}

TEST(groups_are_ordered_as_in_moveit) {
    rig r = open_rig(TREE, "<group name='all'><group name='later'/><link name='a'/></group>"
                           "<group name='later'><chain base_link='base' tip_link='c'/></group>"
                           "<group name='across'><chain base_link='a' tip_link='b'/></group>"
                           "<virtual_joint name='v' type='floating' parent_frame='map' child_link='base'/>");
    group_is(&r, NULL, "zyx");
    group_is(&r, "all", "yxz");
    group_is(&r, "across", "yz");
    close_rig(&r);
}

static void overlap_is_allowed(const char *srdf, const char *yaml, bool expected) {
    rig r = open_rig(TREE, srdf);
    if (yaml)
        load_world(&r, yaml);
    assert_int_equal(is_free(&r, (double[]){0, 0, 0}, 1), expected);
    close_rig(&r);
}

#define PAIR(rule) "<" rule "_collisions link1='a' link2='base'/>"
#define ROCK "world: {collision_objects: [{id: rock, primitives: [{type: sphere, dimensions: [1]}]}]}\n"

TEST(collision_rules_apply_in_their_own_order) {
    overlap_is_allowed(NULL, NULL, true);
    overlap_is_allowed("", NULL, false);
    overlap_is_allowed("<disable_default_collisions link='a'/>", NULL, true);
    overlap_is_allowed(PAIR("enable") "<disable_default_collisions link='a'/>", NULL, false);
    overlap_is_allowed(PAIR("disable") PAIR("enable"), NULL, true);
    overlap_is_allowed("", "allowed_collision_matrix: {entry_names: [a, base], entry_values: [[no, True], [no, no]]}",
                       true);
    overlap_is_allowed("", "allowed_collision_matrix: {entry_names: [a, base], entry_values: [[no, no], [yes, no]]}",
                       false);
    overlap_is_allowed(NULL, ROCK, false);
    overlap_is_allowed(
        NULL, ROCK "allowed_collision_matrix: {default_entry_names: [rock], default_entry_values: [true]}", true);
    overlap_is_allowed(
        NULL, ROCK "allowed_collision_matrix: {default_entry_names: [rock, a], default_entry_values: [true, false]}",
        false);
    overlap_is_allowed(NULL,
                       ROCK "allowed_collision_matrix: {entry_names: [rock, a], entry_values: [{enabled: [false, "
                            "true]}, {enabled: [true, false]}]}",
                       true);
}

#define OBJECTS(list) "world: {collision_objects: [" list "]}\n"
#define POINT "primitives: [{type: sphere, dimensions: [0]}]"

TEST(obstacles_stand_where_their_frames_and_poses_put_them) {
    static const struct {
        const char *yaml;
        double gap_m;
    } cases[] = {
        {OBJECTS(
             "{id: o, primitives: [{type: cylinder, dimensions: [4, 1]}], primitive_poses: [{position: [0, 0, 5]}]}"),
         3},
        {OBJECTS("{id: o, operation: \"\\0\", primitives: [{type: 1, dimensions: [2, 4, 6]}], "
                 "pose: {position: {x: 0, y: 5, z: 0}, orientation: {x: 0, y: 0, z: 0, w: 0}}}") "---\n",
         3},
        {OBJECTS("{id: o, " POINT
                 ", pose: {position: [0, 1, 0], orientation: [0, 0, 2, 2]}, primitive_poses: [{position: [2, 0, 0]}]}"),
         3},
        {OBJECTS("{id: o, " POINT
                 ", header: {frame_id: /tip}}") "robot_state: {joint_state: {name: [j], position: [3]}}",
         3},
        {OBJECTS("{id: o, " POINT
                 ", header: {frame_id: map}}") "fixed_frame_transforms: [{header: {frame_id: map}, "
                                               "child_frame_id: base, transform: {translation: [3, 0, 0]}}]",
         3},
        {OBJECTS("{id: o, " POINT ", pose: {position: [7, 0, 0]}}, {id: p, " POINT
                 ", header: {frame_id: o}, pose: {position: [-4, 0, 0]}}"),
         3},
        {OBJECTS("{id: o, " POINT "}, {id: o, operation: move, pose: {position: [3, 0, 0]}}"), 3},
        {OBJECTS("{id: o, " POINT "}, {id: o, operation: remove}, {id: p, " POINT ", pose: {position: [3, 0, 0]}}"), 3},
        {OBJECTS("{id: o, " POINT "}, {id: o, operation: append, " POINT ", pose: {position: [3, 0, 0]}}"), 0},
        {OBJECTS("{id: o, meshes: [{vertices: [[-1, -1, 3], [1, -1, 3], {x: 0, y: 1, z: 3}], triangles: "
                 "[{vertex_indices: [0, 1, 2]}]}]}"),
         3},
        {OBJECTS("{id: o, " POINT ", header: {frame_id: odom}}") "link_padding: [{link_name: tip, padding: 0.0}]\n"
                                                                 "robot_state: {multi_dof_joint_state: {joint_names: "
                                                                 "[v], transforms: [{translation: [0, 3, 0]}]}}",
         3},
    };
    rig r = open_rig(SLIDER(DOT), "<virtual_joint name='v' type='planar' parent_frame='odom' child_link='base'/>");
    for (int i = 0; i < COUNT(cases); i++) {
        load_world(&r, cases[i].yaml);
        REQUIRE(fabs(gap_at(&r, ORIGIN) - cases[i].gap_m) < 1e-6, "%s: %s", cases[i].yaml, last_error.message);
    }
    close_rig(&r);
}

TEST(a_request_plans_its_goal_joints_and_holds_the_others_even_past_their_limits) {
    rig r =
        open_rig(SLIDER("") LINK("a", "") LINK("b", DOT) JOINT("a", "prismatic", "tip", "a", AXIS("1 0 0", "0", "1"))
                     JOINT("b", "prismatic", "a", "b", AXIS("1 0 0", "0", "1")),
                 NULL);
    load_world(&r, "robot_state: {joint_state: {name: [a, b], position: [0.5, 0.25]}}");
    OK(cw_request_load(r.robot, r.world,
                       write_file("request.yaml",
                                  "start_state: {joint_state: {name: [a, j], position: [4, 1]}}\n"
                                  "goal_constraints: [{joint_constraints: [{joint_name: j, position: 2}]}]"),
                       NULL, &r.request, &last_error));
    NEAR(reach_x(&r, cw_request_start(r.request)), 1 + 4 + 0.25, 1e-7);
    NEAR(*cw_request_goal(r.request), 2, 0);
    assert_int_equal(cw_scene_joint_count(r.scene), 1);
    close_rig(&r);
}

typedef struct bad_file {
    const char *content, *says;
} bad_file;

TEST(a_bad_urdf_is_refused_with_its_line_and_cause) {
    write_binary_stl("cut.stl", 2, 84 + 60);
    write_file("unended.stl", "solid a\n" FACET);
    write_file("empty.obj", "v 0 0 0\n");
    static const bad_file cases[] = {
        {"<link name='a'>", "bad.urdf:2: bad XML"},
        {"<xacro:include filename='x'/>", "bad.urdf:2: <xacro:include> is unexpanded xacro"},
        {LINK("${side}", ""), "xacro"},
        {CRANK(SHAPE("mesh filename='gone.stl'", "0 0 0")), "bad.urdf:2: mesh 'gone.stl' is not found"},
        {CRANK(SHAPE("mesh filename='cut.stl'", "0 0 0")), "promises 2 triangles but the file holds 1"},
        {CRANK(SHAPE("mesh filename='unended.stl'", "0 0 0")), "unended.stl"},
        {CRANK(SHAPE("mesh filename='empty.obj'", "0 0 0")), "empty.obj"},
        {CRANK(SHAPE("torus radius='1' length='1'", "0 0 0")), "<torus> is not supported"},
        {CRANK(SHAPE("sphere radius='-1'", "0 0 0")), "sizes must be from 0"},
        {CRANK(SHAPE("sphere radius='nan'", "0 0 0")), "must be 1 finite number"},
        {CRANK(SHAPE("sphere radius='0,1'", "0 0 0")), "decimal point"},
        {CRANK(SHAPE("sphere radius='1'", "0 0")), "must be 3 finite numbers"},
        {CRANK(SHAPE("sphere radius='1'/><box size='1 1 1'", "0 0 0")), "exactly one shape"},
        {LINK("a", "") LINK("a", ""), "link 'a' is defined twice"},
        {LINK("a", "") LINK("b", ""), "both roots"},
        {LINK("a", "") LINK("b", "") SPIN("x", "a", "b") SPIN("y", "b", "a"), "loop"},
        {LINK("a", "") SPIN("x", "a", "b"), "there is no link 'b'"},
        {LINK("a", "") LINK("b", "") JOINT("x", "revolute", "a", "b", ""), "joint 'x' has no <limit>"},
        {LINK("a", "") LINK("b", "") JOINT("x", "revolute", "a", "b", AXIS("0 0 0", "0", "1")), "no direction"},
        {LINK("a", "") LINK("b", "") JOINT("x", "continuous", "a", "b", "<mimic joint='x'/>"), "circle"},
        {LINK("a&#10;b", "") LINK("a&#10;b", ""), "link 'a?b'"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        cw_robot *robot;
        assert_int_equal(cw_robot_load(write_file("bad.urdf", "<robot name='r'>\n%s</robot>", cases[i].content), NULL,
                                       &robot, &last_error),
                         CW_BAD_INPUT);
        assert_null(robot);
        SAYS(last_error.message, cases[i].says);
    }
}

TEST(nothing_that_changes_what_collides_is_dropped_from_a_scene) {
    static const bad_file cases[] = {
        {"world: [", "bad YAML"},
        {"wrold: {}", "bad.yaml:2: unknown key 'wrold'"},
        {"world: {}\nworld: {}", "bad.yaml:3: 'world' is given twice"},
        {"---\nworld: {}", "a second YAML document"},
        {"world: {octomap: {octomap: {id: OcTree, resolution: 0.1, data: [1]}}}", "the octree is cut short"},
        {"robot_state: {attached_collision_objects: [{link_name: tip}]}", "'id' is missing"},
        {"link_padding: [{link_name: tip, padding: -0.01}]", "its padding not below 0"},
        {"link_scale: [{link_name: top, scale: 2}]", "no link 'top'"},
        {"robot_state: {multi_dof_joint_state: {joint_names: [v], transforms: [{translation: [1, 0, 0]}]}}",
         "needs the SRDF"},
        {"robot_state: {joint_state: {name: [j], position: []}}", "'name' has 1 entries but 'position' has 0"},
        {OBJECTS("{id: o, planes: [{coef: [0, 0, 0, 0]}]}"), "a plane needs a normal"},
        {OBJECTS("{id: o, primitives: [{type: prism, dimensions: [1]}]}"), "a prism is not supported"},
        {OBJECTS("{id: o, primitives: [{type: box, dimensions: [1, 1]}]}"), "'dimensions' has 2 numbers but needs 3"},
        {OBJECTS("{id: o, primitives: [{type: sphere, dimensions: [.inf]}]}"), "not a finite number"},
        {OBJECTS("{id: o, " POINT ", primitive_poses: [{}, {}]}"), "more entries"},
        {OBJECTS("{id: o, " POINT ", header: {frame_id: camera}}"), "frame 'camera'"},
        {OBJECTS("{id: o}"), "object 'o' has no shape"},
        {OBJECTS("{id: o, meshes: [{resource: gone.stl}]}"), "'gone.stl' is not found"},
        {OBJECTS("{id: o, meshes: [{vertices: [[0, 0, 0]], triangles: [[0, 0, 1]]}]}"), "names vertex 1"},
        {OBJECTS("{id: o, meshes: [{vertices: [[0, 0, 0], '...'], triangles: [[0, 0, 0]]}]}"), "--full-length"},
    };
    rig r = open_rig(SLIDER(DOT), NULL);
    for (int i = 0; i < COUNT(cases); i++) {
        cw_world *world;
        assert_int_equal(
            cw_world_load(r.robot, write_file("bad.yaml", "name: bad\n%s", cases[i].content), &world, &last_error),
            CW_BAD_INPUT);
        SAYS(last_error.message, cases[i].says);
    }
    close_rig(&r);
}

#define GOAL(joint) "goal_constraints: [{joint_constraints: [{joint_name: " joint ", position: 1}]}]\n"

TEST(a_request_that_cannot_be_kept_is_refused) {
    static const bad_file cases[] = {
        {"group_name: arm", "no goal"},
        {GOAL("knee"), "bad.yaml:1: the robot has no joint 'knee'"},
        {"goal_constraints: [{position_constraints: [{link_name: tip}]}]", "a position constraint needs a region"},
        {GOAL("j") "path_constraints: {joint_constraints: [{joint_name: j}]}", "bad.yaml:2: 'position' is missing"},
        {GOAL("j") "start_state: {attached_collision_objects: [{}]}", "needs a world"},
    };
    rig r = open_rig(SLIDER(DOT), NULL);
    for (int i = 0; i < COUNT(cases); i++) {
        assert_int_equal(cw_request_load(r.robot, NULL, write_file("bad.yaml", "%s", cases[i].content), NULL,
                                         &r.request, &last_error),
                         CW_BAD_INPUT);
        SAYS(last_error.message, cases[i].says);
    }
    close_rig(&r);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(meshes_of_each_format_are_read_and_scaled),
        cmocka_unit_test(collada_keeps_its_unit_and_node_transforms_but_not_its_up_axis),
        cmocka_unit_test(a_package_is_found_with_or_without_its_name),
        cmocka_unit_test(mimic_chains_fold_and_held_joints_rest_within_their_limits),
        cmocka_unit_test(groups_are_ordered_as_in_moveit),
        cmocka_unit_test(collision_rules_apply_in_their_own_order),
        cmocka_unit_test(obstacles_stand_where_their_frames_and_poses_put_them),
        cmocka_unit_test(a_request_plans_its_goal_joints_and_holds_the_others_even_past_their_limits),
        cmocka_unit_test(a_bad_urdf_is_refused_with_its_line_and_cause),
        cmocka_unit_test(nothing_that_changes_what_collides_is_dropped_from_a_scene),
        cmocka_unit_test(a_request_that_cannot_be_kept_is_refused),
    };
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
