"""A robot's files and maps mean what they mean to ROS: packages, limits, mimic joints, and what is not read."""

import math
import os
import pickle
import struct
import warnings
from unittest import mock

import clearway as cw
import numpy as np
from program import ProgramTest
from test_sensed_files import png

SPHERE = '<collision><geometry><sphere radius="0.01"/></geometry></collision>'
ROD = '<collision><origin xyz="0.5 0 0"/><geometry><box size="1 0.05 0.05"/></geometry></collision>'
DEGREES = """joint_limits:
  j:
    has_position_limits: true
    min_position: !degrees -90
    max_position: !degrees 90
    has_velocity_limits: true
    max_velocity: !degrees 60
    has_acceleration_limits: true
    max_acceleration: !degrees 120
"""


def limit(lower, upper, more=""):
    return f'<limit lower="{lower}" upper="{upper}" velocity="2" effort="1" {more}/>'


def soft(lower, upper):
    return f'<safety_controller soft_lower_limit="{lower}" soft_upper_limit="{upper}" k_velocity="1"/>'


def mimic(leader, multiplier, offset=0):
    return f'<mimic joint="{leader}" multiplier="{multiplier}" offset="{offset}"/>'


def chain(*joints, tip=SPHERE):
    """Each joint is its name, its kind and its content, and its child link has the same name."""
    text, parent = '<link name="base"/>', "base"
    for i, (name, kind, content) in enumerate(joints):
        text += f'<link name="{name}">{tip if i == len(joints) - 1 else ""}</link>'
        text += f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{name}"/>{content}</joint>'
        parent = name
    return f'<robot name="r">{text}</robot>'


SWING = chain(("j", "revolute", '<axis xyz="0 0 1"/>' + limit(-1, 1)), tip=ROD)
LEADER = ("revolute", limit(-2, 2))
PROBE = chain(("x", "prismatic", limit(-50, 50)), ("y", "prismatic", '<axis xyz="0 1 0"/>' + limit(-50, 50)))


class RobotFileTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.enterContext(mock.patch.dict(os.environ, ROS_PACKAGE_PATH="", AMENT_PREFIX_PATH=""))

    def warning_of(self, says, make):
        """Each pattern in `says` must match a warning, and each warning a pattern."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            made = make()
        lines, patterns = [str(w.message) for w in caught], [says] if isinstance(says, str) else says
        for pattern in patterns:
            self.assertRegex("\n".join(lines), pattern)
        self.assertEqual(len(lines), len(patterns), lines)
        return made

    def robot(self, urdf, srdf=None, limits=None, says=(), **options):
        files = [
            self.write("r.urdf", urdf),
            srdf and self.write("r.srdf", f'<robot name="r">{srdf}</robot>'),
            limits and self.write("l.yaml", limits),
        ]
        return self.warning_of(says, lambda: cw.Robot(*files, **options))

    def plan(self, *words, status=0):
        return self.result("plan", "--robot", "r.urdf", *words, status=status)


class Limits(RobotFileTest):
    def test_degrees(self):
        (j,) = self.robot(SWING, limits=DEGREES).joints
        np.testing.assert_allclose([j.lower, j.upper, j.velocity, j.acceleration], np.radians([-90, 90, 60, 120]))
        flags = ["--limits", "l.yaml", "--start", 0, "--goal"]
        self.assertEqual(self.plan(*flags, 3, status=1)["status"], "invalid_goal")
        # It takes 0.5 s to reach full speed, and 1.5 rad at that speed take 1.4324 s. The acceleration takes one
        # period to rise from zero, and the sum is rounded up to whole periods.
        self.assertAlmostEqual(self.plan(*flags, 1.5, "--trajectory", 100)["trajectory"]["time"][-1], 1.95)

    def test_each_pairing_of_a_rate_and_its_flag(self):
        for entry, expected, says in (
            ("has_velocity_limits: true, max_velocity: 5", (5, 0), ()),
            ("has_velocity_limits: false, max_velocity: 5", (0, 0), ()),
            ("has_acceleration_limits: false, max_acceleration: 0", (2, 0), ()),
            ("max_velocity: 5", (2, 0), "max_velocity of joint 'j' is ignored.*has_velocity_limits"),
            ("has_velocity_limits: true, max_velocity: 0", (2, 0), "max_velocity of joint 'j' is 0"),
            ("has_acceleration_limits: true, max_acceleration: 0", (2, 0), "max_acceleration of joint 'j' is 0"),
            ("has_velocity_limits: true", (2, 0), "max_velocity of joint 'j' is missing"),
            ("has_deceleration_limits: true, max_deceleration: -3", (2, 3), ()),
            ("has_jerk_limits: true, max_jerk: 3", (2, 0), ()),
            ("max_velocty: 1", (2, 0), "'max_velocty' is not used"),
            ("has_effort_limits: true, max_effort: 3", (2, 0), ()),
        ):
            with self.subTest(entry):
                (j,) = self.robot(SWING, limits=f"joint_limits: {{j: {{{entry}}}}}", says=says).joints
                self.assertEqual((j.velocity, j.acceleration), expected)

    def test_a_rate_of_0_in_the_urdf_leaves_the_other(self):
        for rates in ('acceleration="3" deceleration="0"', 'deceleration="3"', 'acceleration="3" deceleration="4"'):
            self.assertEqual(self.robot(chain(("j", "revolute", limit(-1, 1, rates)))).joints[0].acceleration, 3)

    def test_positions(self):
        for kind, entry, expected, says in (
            ("revolute", "max_position: 3", (-1, 3), ()),
            ("revolute", "has_position_limits: false", (-1, 1), "'j' keeps its position limits"),
            ("revolute", "min_position: -90, max_position: 90", (-90, 90), "!degrees"),
            ("continuous", "min_position: -1, max_position: 1", (-math.inf, math.inf), "'j' are ignored.*continuous"),
            ("continuous", "has_position_limits: false", (-math.inf, math.inf), ()),
        ):
            with self.subTest(entry):
                limits = f"joint_limits: {{j: {{{entry}}}}}"
                (j,) = self.robot(chain(("j", kind, limit(-1, 1))), limits=limits, says=says).joints
                self.assertEqual((j.lower, j.upper), expected)
                self.plan("--limits", "l.yaml", "--start", 0, "--goal", 0.5)

    def test_a_planar_joint_is_bounded_by_value(self):
        limits = "joint_limits: {j/x: {min_position: -1, max_position: 2}, j/y: {min_position: 0, max_position: 3}}"
        scene = cw.Scene(cw.Arm(self.robot(chain(("j", "planar", "")), limits=limits)))
        np.testing.assert_allclose(scene.joint_ranges[:, :2], [[-1, 0], [2, 3]])
        flags = ["--limits", "l.yaml", "--bounds", "-5,-5,0,5,1,1", "--start", "0,0,0", "--goal"]
        self.plan(*flags, "2,1,0")
        for goal in ("2.1,1,0", "2,1.1,0"):
            self.assertEqual(self.plan(*flags, goal, status=1)["status"], "invalid_goal")

    def test_default_scaling_is_named(self):
        limits = "default_velocity_scaling_factor: 0.1\ndefault_acceleration_scaling_factor: 0.2\n" + DEGREES
        says = ["default_velocity_scaling_factor .*--speed-scale 0.1", "acceleration_scaling.*--acceleration-scale 0.2"]
        self.robot(SWING, limits=limits, says=says)
        done = self.clearway("plan", "--robot", "r.urdf", "--limits", "l.yaml", "--start", 0, "--goal", 1)
        self.assertRegex(done.stderr, says[0])
        self.robot(SWING, limits="default_velocity_scaling_factor: 1.0\n" + DEGREES)

    def test_shared_and_wrapped_entries(self):
        slow = "{has_velocity_limits: true, max_velocity: 0.5}"
        for limits in (
            f"joint_limits: {{x: &same {slow}, y: {{<<: *same}}}}",
            f"usual: &same {slow}\njoint_limits: {{x: *same, y: *same}}",
            f"/**: {{ros__parameters: {{robot_description_planning: {{joint_limits: {{x: {slow}, y: {slow}}}}}}}}}",
        ):
            self.assertEqual([j.velocity for j in self.robot(PROBE, limits=limits).joints], [0.5, 0.5])
            self.plan("--limits", "l.yaml", "--start", "3,3", "--goal", "4,4")
        with self.assertRaisesRegex(cw.BadInput, "'x' is given twice"):
            self.robot(PROBE, limits=f"joint_limits: {{x: {slow}, x: {slow}}}")


class Mimics(RobotFileTest):
    def geared(self, follower, leader=LEADER, **options):
        return self.robot(chain(("lead", *leader), ("follow", "revolute", follower)), **options)

    def assert_range(self, robot, hard, planned=None):
        np.testing.assert_allclose([robot.joints[0].lower, robot.joints[0].upper], hard, atol=1e-12)
        np.testing.assert_allclose(cw.Scene(cw.Arm(robot)).joint_ranges[:, 0], planned or hard, atol=1e-12)

    def test_a_goal_past_the_followers_limit_is_invalid(self):
        scene = cw.Scene(cw.Arm(self.geared(limit(-1, 1) + mimic("lead", 5))))
        self.assertEqual(self.plan("--start", 0, "--goal", 1.5, status=1)["status"], "invalid_goal")
        self.assertEqual(self.plan("--start", 0, "--goal", 0.15)["path"][-1], [0.15])
        # The follower may pass its limit by the usual thousandth, and not by five.
        cw.plan(scene, [0], [0.2001])
        self.assertRaises(cw.InvalidGoal, cw.plan, scene, [0], [0.2005])

    def test_the_followers_limits_narrow_the_leaders(self):
        self.assert_range(self.geared(limit(0, 1) + mimic("lead", -2, 0.5)), [-0.25, 0.25])
        self.assert_range(self.geared(limit(-9, 1) + mimic("lead", 1)), [-2, 1])
        self.assert_range(self.geared(limit(-1, 1) + soft(-0.5, 0.8) + mimic("lead", -2)), [-0.5, 0.5], [-0.4, 0.25])
        self.assert_range(
            self.geared(limit(-1, 1) + mimic("lead", 1), ("revolute", limit(-2, 2) + soft(0, 1.5))), [-1, 1], [0, 1]
        )
        self.assert_range(self.geared(limit(-4, 8) + mimic("lead", 1), ("continuous", "")), [-4, 8])
        wider = "joint_limits: {follow: {max_position: 5}}"
        self.assert_range(self.geared(limit(-1, 1) + mimic("lead", 5), limits=wider), [-0.2, 1])
        # The last is 3 (2 lead + 1) - 1, which lies from 0 to 5 for a lead from -1/3 to 1/2.
        middle, last = ("b", "continuous", mimic("a", 2, 1)), ("c", "prismatic", limit(0, 5) + mimic("b", 3, -1))
        self.assert_range(self.robot(chain(("a", "revolute", limit(-2, 2)), middle, last)), [-1 / 3, 1 / 2])

    def test_limits_that_say_nothing_leave_the_leader(self):
        self.assert_range(self.geared('<limit velocity="1"/>' + mimic("lead", 5)), [-2, 2])
        self.assert_range(self.geared(limit(0, 1) + mimic("lead", 0, 0.5)), [-2, 2])
        endless = self.geared(limit(-1e16, 1e16) + mimic("lead", 2), ("continuous", ""))
        self.assert_range(endless, [-math.inf, math.inf], [-math.pi, math.pi])

    def test_limits_that_contradict_the_leaders_are_named(self):
        for follower in (
            limit(0, 0.548) + mimic("lead", -1),
            limit(-0.002, 0.548) + mimic("lead", -1),
            limit(3, 4) + mimic("lead", 1),
            limit(0, 0) + mimic("lead", 1),
            limit(0, -0.548) + mimic("lead", -1),
            limit(0, 1) + mimic("lead", 0, 2),
        ):
            robot = self.geared(follower, ("revolute", limit(0, 0.548)), says="'follow'.* contradict .*'lead'")
            self.assert_range(robot, [0, 0.548])

    def test_a_held_leader_rests_within_its_followers_limits(self):
        joints = ("a", "prismatic", limit(-2, 2)), ("b", "prismatic", limit(1, 2) + mimic("a", 2))
        robot = self.robot(chain(*joints, ("c", "revolute", limit(-1, 1))))
        self.assertAlmostEqual(cw.Scene(cw.Arm(robot, joint_names=["c"])).link_pose([0], "c")[0], 0.5 + 1)

    def test_a_joint_with_no_moving_leader_moves_on_its_own(self):
        for leader in ("lead", "gone"):
            robot = self.geared(limit(-1, 1) + mimic(leader, 5), ("fixed", ""), says="'follow' moves on its own")
            self.assertAlmostEqual(cw.Scene(cw.Arm(robot)).link_pose([1], "follow")[3], math.sin(0.5))


class Packages(RobotFileTest):
    """Each mesh is told from the others by its number of triangles."""

    def mesh(self, folder, triangles, package=None):
        corners = "".join(f"v {i} 0 0\nv {i} 1 0\nv {i} 0 1\nf -1 -2 -3\n" for i in range(triangles))
        self.write(f"{folder}/meshes/base.obj", corners)
        if package:
            self.write(f"{folder}/package.xml", f"<package format='3'><name>\n {package} </name></package>")

    def found(self, address, *paths, says=(), urdf="ws/arm/urdf/cell.urdf", note=""):
        shape = f'<collision><geometry><mesh filename="{address}"/></geometry></collision>{note}'
        file = self.write(urdf, chain(("x", "prismatic", limit(0, 2)), tip=shape))
        paths = [self.folder / path for path in paths]
        triangles = self.warning_of(says, lambda: cw.Robot(file, package_paths=paths)).links[1].triangles
        flags = [word for path in paths for word in ("--package-path", path)]
        self.assertEqual(self.result("info", "--robot", urdf, *flags)["links"][1]["triangles"], triangles)
        return triangles

    def assert_missing(self, says, *arguments, **options):
        self.assertRaisesRegex(cw.BadInput, says, self.found, *arguments, **options)

    def test_the_named_package_wins_over_the_files_own(self):
        self.mesh("ws/arm", 1)
        self.mesh("ws/tool", 2)
        self.assertEqual(self.found("package://tool/meshes/base.obj"), 2)
        self.assertEqual(self.found("package://tool/meshes/base.obj", "ws/arm"), 2)
        self.assertEqual(self.found("package://arm/meshes/base.obj", "ws/tool"), 1)
        (self.folder / "ws/tool/meshes/base.obj").unlink()
        self.assert_missing("package 'tool' is at .* no meshes/base.obj", "package://tool/meshes/base.obj")

    def test_a_package_is_found_in_any_layout(self):
        self.mesh("ws/arm", 1, "arm")
        self.mesh("ws/tool-main", 2, "tool")
        self.mesh("ws/tool", 3, "old_tool")
        self.mesh("far/src/repository/parts/gripper", 4, "hand")
        self.mesh("far/src/attic/gripper", 5, "hand")
        self.write("far/src/attic/COLCON_IGNORE", "")
        self.mesh("install/camera/share/camera", 6)
        self.assertEqual(self.found("package://tool/meshes/base.obj"), 2)
        self.assertEqual(self.found("package://hand/meshes/base.obj", "far"), 4)
        self.assertEqual(self.found("package://hand/meshes/base.obj", urdf="far/src/other/cell/urdf/a.urdf"), 4)
        self.assertEqual(self.found("package://camera/meshes/base.obj", urdf="install/arm/share/arm/urdf/a.urdf"), 6)
        for variable, folder, package, expected in (
            ("ROS_PACKAGE_PATH", "far/src", "hand", 4),
            ("AMENT_PREFIX_PATH", "install/camera", "camera", 6),
        ):
            with mock.patch.dict(os.environ, {variable: str(self.folder / folder)}):
                self.assertEqual(self.found(f"package://{package}/meshes/base.obj"), expected)

    def test_a_guess_is_named_and_is_never_another_package(self):
        address = "package://tool/meshes/base.obj"
        self.mesh("ws/arm", 1)
        self.assertEqual(self.found(address, says="package 'tool' is not found, so .*ws/arm is taken"), 1)
        own = '<visual><geometry><mesh filename="package://arm/meshes/base.obj"/></geometry></visual>'
        self.assert_missing("belongs to another", address, note=own)
        self.mesh("ws/arm", 1, "arm")
        self.assert_missing("belongs to another", address)
        self.mesh("lab/arm_description", 1)
        self.assert_missing("belongs to another", address, urdf="lab/arm_description/urdf/a.urdf")

    def test_a_renamed_package_is_found_by_its_folder(self):
        address = "package://robots/arm_description/meshes/base.obj"
        self.mesh("share/robots/arm_description", 2)
        self.write("share/robots/package.xml", "<package><name>robot_descriptions</name></package>")
        says = "package 'robots' is not found, so .*robots is taken"
        self.assertEqual(self.found(address, says=says, urdf="share/robots/arm_description/urdf/a.urdf"), 2)
        for path in ("share", "share/robots"):
            self.assertEqual(self.found(address, path, says=says), 2)

    def test_two_copies_that_differ_are_named(self):
        address = "package://tool/meshes/base.obj"
        self.mesh("ws/tool", 2, "tool")
        self.mesh("ws/tool_copy", 2, "tool")
        self.assertEqual(self.found(address), 2)
        self.mesh("ws/tool_copy", 3)
        self.assertEqual(self.found(address, says="ambiguous.*ws/tool are used.*tool_copy"), 2)
        self.assertEqual(self.found(address, "ws/tool_copy"), 3)

    def test_a_path_from_another_machine(self):
        self.mesh("ws/arm", 1)
        self.mesh("far/my tool", 2)
        for address in (
            "file:///opt/elsewhere/share/my%20tool/meshes/base.obj",
            "/home/ann/ws/install/my tool/share/my tool/meshes/base.obj",
            r"C:\ws\src\my tool\meshes\base.obj",
        ):
            self.assertEqual(self.found(address, "far", says="package 'my tool' at .*far/my tool is used"), 2)
            self.assert_missing("is not found", address)

    def test_a_relative_path(self):
        self.mesh("ws/arm", 1)
        self.mesh("far", 2)
        self.assertEqual(self.found("../meshes/base.obj"), 1)
        self.assertEqual(self.found("meshes/base.obj"), 1)
        self.assertEqual(self.found("meshes/base.obj", urdf="ws/arm/a/b/c.urdf", says="not beside it"), 1)
        self.assertEqual(self.found("meshes/base.obj", "far", urdf="ws/arm/c.urdf", says="ambiguous"), 2)


class UnreadParts(RobotFileTest):
    def test_a_visual_is_checked_only_if_asked(self):
        urdf = SWING.replace("collision", "visual").replace('"base"/>', f'"base">{SPHERE}<visual/></link>', 1)
        for use_visual, unchecked, gap in ((False, ["j"], math.inf), (True, [], 0.9)):
            says = [f"link '{name}' has a <visual>" for name in unchecked]
            original = self.robot(urdf, use_visual=use_visual, says=says)
            robot = self.warning_of(says, lambda original=original: pickle.loads(pickle.dumps(original)))
            world = cw.World(robot)
            world.add_sphere("post", 0.1, (2, 0, 0))
            self.assertEqual(robot.unchecked_links, unchecked)
            self.assertAlmostEqual(cw.clearances(cw.Scene(cw.Arm(robot), world), [0]).world_m[0], gap, places=4)

    def test_what_ros_drops_from_a_urdf_is_named(self):
        for old, new, says in (
            ("<axis", '<origin xzy="1 0 0"/><axis', "'xzy' in <origin>"),
            ("<axis", '<origin/><origin xyz="1 0 0"/><axis', "second <origin>"),
            ("<axis", '<mimics joint="k"/><axis', "<mimics> in <joint>"),
            ("<axis", '<safety_controller k_velocity="1"/><axis', "'j' omits a soft limit"),
            ("<axis", soft(2, 3) + "<axis", "soft limits of joint 'j' leave it no room"),
            ("<box", '<box scale="2 2 2"', "'scale' in <box>"),
            ("<collision>", "<colision/><collision>", "<colision> in <link>"),
            ("<geometry>", "<pose/><geometry>", "<pose> in <collision>"),
            ("</robot>", "<loop_joint/></robot>", "<loop_joint> in <robot>"),
            ("</robot>", '<gazebo><plugin filename="$(find a)/b"/></gazebo><!-- -- old ---></robot>', ()),
            ("<axis", '<dynamics damping="1"/><drake:rotor/><calibration/><axis', ()),
        ):
            with self.subTest(new):
                scene = cw.Scene(cw.Arm(self.robot(SWING.replace(old, new), says=says)))
                np.testing.assert_allclose(
                    [*scene.link_pose([0], "j")[:3], *scene.joint_ranges[:, 0]], [0, 0, 0, -1, 1]
                )

    def test_what_moveit_drops_from_an_srdf_is_named(self):
        group = '<group name="g"><joint name="x"/></group>'
        for more, says in (
            ('<group name="g"><joint name="y"/></group>', "'g' is defined twice"),
            ('<disable_collisions link1="x"/>', "needs 'link2'"),
            ('<enable_collision link1="x" link2="y"/>', "<enable_collision> in <robot>"),
            ('<virtual_joint name="v" type="planar" parent_frame="" child_link="base"/>', "needs 'parent_frame'"),
            ('<joint_property joint_name="x" property_name="motion_model" value="diff_drive"/>', "diff_drive"),
        ):
            with self.subTest(more):
                self.assertEqual(self.robot(PROBE, group + more, says=says).groups, {"g": ["x"]})
        virtual = '<virtual_joint name="v" type="Planar" parent_frame="odom" child_link="base"/>'
        self.assertEqual(self.robot(PROBE, virtual).joints[-1].kind, "planar")

    def test_subgroups_in_any_order(self):
        nested = '<group name="b"><group name="c"/></group><group name="a"><group name="b"/><joint name="x"/></group>'
        nested += '<group name="c"><group name="d"/></group><group name="d"><joint name="y"/></group>'
        self.assertEqual(self.robot(PROBE, nested).groups, {"a": ["x", "y"], "b": ["y"], "c": ["y"], "d": ["y"]})


def pgm(*greys, white=255):
    return f"P2 {len(greys)} 1 {white} {' '.join(map(str, greys))}\n".encode()


def bmp(bits, row, palette=b""):
    header = struct.pack("<2s8xIIiiHH24x", b"BM", 54 + len(palette), 40, len(row) * 8 // bits, 1, 1, bits)
    return header + palette + row + bytes(-len(row) % 4)


class Maps(RobotFileTest):
    def cells(self, image, count, says=(), **keys):
        """Returns a row of one-metre cells, with '#' for occupied, '?' for unknown and '.' for free."""
        keys = {"negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.2} | keys
        (self.folder / "image").write_bytes(image)
        text = "image: image\nresolution: 1\norigin: [0, 0, 0]\n" + "".join(f"{k}: {v}\n" for k, v in keys.items())
        file, robot, blocked = self.write("m.yaml", text), self.robot(PROBE), np.zeros(count, int)
        for unknown in ("free", "blocked"):
            world = cw.World(robot)
            self.warning_of(says, lambda world=world, unknown=unknown: world.load_map("m", file, unknown=unknown))
            scene = cw.Scene(cw.Arm(robot), world)
            blocked += cw.clearances(scene, [[i + 0.5, 0.5] for i in range(count)]).world_m <= 0
        return "".join(".?#"[n] for n in blocked)

    def test_thresholds_are_inclusive(self):
        for mode in ("trinary", "scale", "Scale"):
            self.assertEqual(self.cells(pgm(255, 0, 128), 3, mode=mode, occupied_thresh=1.0, free_thresh=0.0), ".#?")
        flags = ["--map", "m.yaml", "--unknown", "free", "--start", "0.5,0.5", "--goal", "1.5,0.5"]
        self.assertEqual(self.plan(*flags, status=1)["status"], "invalid_goal")
        # 51 and 153 are exactly 0.2 and 0.6 of 255.
        for negate in (1, 2, "true"):
            self.assertEqual(self.cells(pgm(51, 52, 152, 153), 4, negate=negate, occupied_thresh=0.6), ".??#")

    def test_modes(self):
        # A grey of 1 is 99.6% occupied, which rounds to 100.
        self.assertEqual(self.cells(pgm(1, 2, 253, 254), 4, mode="scale", occupied_thresh=1, free_thresh=0), "#??.")
        self.assertEqual(
            self.cells(pgm(0, 50, 100, 101, 255), 5, mode="raw", negate=1, occupied_thresh=1, free_thresh=0), ".?#??"
        )
        self.assertEqual(self.cells(pgm(0, 8, 15, white=15), 3), "#?.")

    def test_opacity_and_colours(self):
        pixels = [[0, 0], [0, 254], [0, 255], [255, 255], [255, 0]]
        self.assertEqual(self.cells(png([pixels], 4, list), 5), "??#.?")
        self.assertEqual(self.cells(png([[[100, 0], [0, 0]]], 4, list), 2, mode="raw"), "#.")
        # Green has a mean of 85 and a luma of 150. The second has 111 and 53, and yellow has 170 and 226.
        colours = [[0, 255, 0], [80, 0, 255], [255, 255, 0], [255, 255, 255]]
        flat = bytes(sum(colours, []))
        for image in (
            png([colours], 2, list),
            b"P6 4 1 255\n" + flat,
            bmp(24, bytes(sum((c[::-1] for c in colours), []))),
        ):
            self.assertEqual(self.cells(image, 4, says="differ on some of its colours"), "##?.")
        self.assertEqual(self.cells(bmp(4, b"\x01\x20", bytes([0] * 4 + [255] * 4 + [128] * 4)), 4), "#.?#")

    def test_odd_keys_are_named(self):
        self.assertEqual(self.cells(pgm(255, 0), 2, floor=2, says="'floor' is not used"), ".#")
        self.plan("--map", "m.yaml", "--start", "3,3", "--goal", "4,4")
        self.assertEqual(
            self.cells(pgm(255, 128), 2, free_thresh=0.6, occupied_thresh=0.4, says="occupied_thresh"), ".#"
        )
        self.assertRaisesRegex(
            cw.BadInput, "every cell free", self.cells, pgm(0), 1, free_thresh=25, occupied_thresh=65
        )
