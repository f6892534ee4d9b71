"""What a caller asked for in one call still holds in the next: margins, constraints, robot states and pickles."""

import math
import os
import pickle
import warnings

import clearway as cw
import numpy as np
from chain import Chain, tilt
from program import SHELF, ProgramTest

LIMIT = '<limit lower="-2" upper="2" velocity="1" acceleration="2" effort="1"/>'
PUCK = f"""<robot name="puck"><link name="base_link"/><link name="slide"/>
<link name="puck"><collision><geometry><sphere radius="0.05"/></geometry></collision></link>
<joint name="x" type="prismatic"><parent link="base_link"/><child link="slide"/><axis xyz="1 0 0"/>{LIMIT}</joint>
<joint name="y" type="prismatic"><parent link="slide"/><child link="puck"/><axis xyz="0 1 0"/>{LIMIT}</joint></robot>"""
MOBILE = '<robot name="puck"><virtual_joint name="v" type="planar" parent_frame="map" child_link="base_link"/></robot>'
MOVED_BASE = """robot_state: {multi_dof_joint_state: {joint_names: [v], transforms: [{translation: [0, %g, 0]}]}}
world: {collision_objects: [{id: ball, header: {frame_id: map}, primitives: [{type: sphere, dimensions: [0.2]}],
  primitive_poses: [{position: [0, 1, 0]}]}]}"""
GEARED = """<robot name="g"><link name="a"/><link name="b"/>
<link name="c"><collision><origin xyz="0.3 0 0"/><geometry><sphere radius="0.05"/></geometry></collision></link>
<joint name="lead" type="revolute"><parent link="a"/><child link="b"/><limit lower="-2" upper="2" velocity="%g" effort="1"/></joint>
<joint name="follower" type="revolute"><parent link="b"/><child link="c"/><limit lower="-10" upper="10" velocity="%g" effort="1"/>
<mimic joint="lead" multiplier="5"/></joint></robot>"""


def copy_of(thing):
    return pickle.loads(pickle.dumps(thing))


def clearance_m(states, centre=(0, 0), radius_m=0.2):
    """Returns the puck's clearance from a sphere."""
    return np.linalg.norm(np.asarray(states) - centre, axis=1).min() - radius_m - 0.05


class Puck(ProgramTest):
    def setUp(self):
        super().setUp()
        self.robot = cw.Robot(self.write("puck.urdf", PUCK), self.write("mobile.srdf", MOBILE))
        self.arm, self.world = cw.Arm(self.robot), cw.World(self.robot)

    def scene(self):
        return cw.Scene(self.arm, self.world)


class Paths(Puck):
    def setUp(self):
        super().setUp()
        self.world.add_sphere("ball", 0.2)

    def test_a_trajectory_keeps_the_margin_of_its_path(self):
        scene, cut_without = self.scene(), 0
        for seed in range(20):
            path = cw.plan(scene, [-1, 0], [1, 0], margin_m=0.05, seed=seed)
            for given in (path, path.waypoints, path.waypoints[::-1], copy_of(path)):
                self.assertGreater(clearance_m(cw.time_path(scene, given).position), 0.05)
            cut_without += clearance_m(cw.time_path(scene, path, margin_m=0).position) < 0.05
        self.assertGreater(cut_without, 0)

    def test_routes_keep_their_margin(self):
        for route in cw.plan_routes(self.scene(), [-1, 0], [1, 0], 2, margin_m=0.05):
            self.assertGreater(clearance_m(cw.time_path(self.scene(), route).position), 0.05)

    def test_a_trajectory_keeps_to_the_callback(self):
        scene = cw.Scene(self.arm)
        for seed in range(10):
            path = cw.plan(scene, [-1, 0], [1, 0], is_valid=lambda q: math.hypot(*q) > 0.5, step=0.01, seed=seed)
            for given in (path, copy_of(path)):
                self.assertGreater(np.linalg.norm(cw.time_path(scene, given).position, axis=1).min(), 0.499)

    def test_a_path_is_checked_with_its_margin(self):
        path = cw.plan(self.scene(), [-1, 1], [1, 1], margin_m=0.05)
        self.world.add_sphere("near", 0.1, (0, 1.17, 0))
        self.assertRaisesRegex(cw.NotFree, "within the margin", cw.check_path, self.scene(), path)
        cw.check_path(self.scene(), path, margin_m=0)

    def test_timing_a_path_that_is_not_free_is_warned_of(self):
        with self.assertWarnsRegex(cw.InputWarning, "not free.*'ball'"):
            cw.time_path(self.scene(), [[-1, 0], [1, 0]])

    def test_waypoints_compute_like_any_array(self):
        waypoints = cw.plan(self.scene(), [-1, 0], [1, 0], margin_m=0.05).waypoints
        self.assertEqual((type(waypoints + 1), type(waypoints.max())), (np.ndarray, np.float64))
        self.assertEqual(cw.plan(self.scene(), waypoints[0], waypoints[-1]).waypoints.__class__, np.ndarray)


class Requests(ProgramTest):
    def test_goals_bring_their_path_constraints_and_scales(self):
        joints = ["turn", "lift", "twist", "bend", "roll", "pitch", "spin"]
        start, goal = [-1.2, 0.45, 0, 0.75, 0, 0.37, 0], [0.3, 0.45, 0.9, 0.75, -0.9, 0.37, 0]
        robot = cw.Robot(SHELF / "arm.urdf", SHELF / "arm.srdf", SHELF / "joint_limits.yaml")
        world = cw.World(robot)
        scene = cw.Scene(cw.Arm(robot), world)
        pose = scene.link_pose(start, "hand")[3:].tolist()
        text = f"""start_state: {{joint_state: {{name: {joints}, position: {start}}}}}
max_velocity_scaling_factor: 0.1
goal_constraints: [{{joint_constraints: {[{"joint_name": n, "position": x} for n, x in zip(joints, goal, strict=True)]}}}]
"""
        request = world.load_request(self.write("slow.yaml", text))
        path = cw.plan(scene, request.start, request.goals)
        fastest = [joint.velocity for joint in robot.joints if joint.name in joints]
        self.assertAlmostEqual((abs(cw.time_path(scene, path).velocity) / fastest).max(), 0.1, 2)

        tolerances = ", ".join(f"absolute_{axis}_axis_tolerance: 0.05" for axis in "xyz")
        text += f"path_constraints: {{orientation_constraints: [{{link_name: hand, header: {{frame_id: base}}, orientation: {pose}, {tolerances}}}]}}"
        request = world.load_request(self.write("level.yaml", text))
        self.assertRaisesRegex(cw.InvalidGoal, "orientation", cw.plan, scene, request.start, request.goals)

    def test_a_trajectory_stays_upright(self):
        robot = cw.Robot(SHELF / "arm.urdf", SHELF / "arm.srdf", SHELF / "joint_limits.yaml")
        scene = cw.Scene(cw.Arm(robot), cw.World(robot, SHELF / "scene0001.yaml"))
        start = [0, 0.45, 0, 0.75, 0, 0.37, 0]
        level = [cw.Bound.upright("hand", scene.link_pose(start, "hand"), 0.03)]
        for seed in range(5):
            path = cw.plan(scene, start, cw.Bound.at("hand", (0.69, 0, 0.48, 0, 1, 0, 1)), upright=level, seed=seed)
            turns = [
                turn
                for _, turn in Chain(SHELF / "arm.urdf", "hand").poses(
                    scene.joint_names, cw.time_path(scene, path).position
                )
            ]
            self.assertLessEqual(max(tilt(turns[0], turn) for turn in turns), 0.03)


class RobotStates(Puck):
    def moved(self, y):
        return cw.World(self.robot, self.write(f"moved{y}.yaml", MOVED_BASE % y))

    def test_a_scene_holds_joints_where_its_world_puts_them(self):
        scene = cw.Scene(self.arm, self.moved(1))
        path = cw.plan(scene, [-1, 0], [1, 0])
        line = self.result(
            "plan",
            "--robot",
            "puck.urdf",
            "--srdf",
            "mobile.srdf",
            "--scene",
            "moved1.yaml",
            "--start",
            "-1,0",
            "--goal",
            "1,0",
        )
        self.assertEqual(path.waypoints.tolist(), line["path"])
        self.assertGreater(clearance_m(cw.time_path(scene, path).position), 0)
        self.assertGreater(len(path.waypoints), 2)

    def test_each_scene_keeps_its_own_state(self):
        scenes = [(y, cw.Scene(self.arm, self.moved(y))) for y in (*range(7), 1, 6)]
        del self.arm
        for y, scene in scenes:
            np.testing.assert_allclose(scene.link_pose([0.5, 0], "puck")[:3], [0.5, y, 0])
            np.testing.assert_allclose(copy_of(scene).link_pose([0.5, 0], "puck")[:3], [0.5, y, 0])

    def test_the_arms_own_values_come_first(self):
        for arm, world, y in (
            (cw.Arm(self.robot, held={"v/y": 3}), self.moved(1), 3),
            (cw.Arm(self.robot, world=self.moved(2)), self.moved(1), 1),
            (cw.Arm(self.robot, world=self.moved(2)), self.world, 2),
        ):
            self.assertAlmostEqual(cw.Scene(arm, world).link_pose([0, 0], "puck")[1], y)

    def test_grasps_and_clouds_see_the_same_state(self):
        world = self.moved(1)
        world.attach("ball", "puck", at=(self.arm, [0.5, 0]))
        world.add_cloud("cloud", [[0.5, 1, 0], [0, 1, 0], [0.5, 0, 0]], 0, without=(self.arm, [0.5, 0]))
        scene = cw.Scene(self.arm, world)
        np.testing.assert_allclose(scene.link_pose([0.5, 0], "ball")[:3], [0, 1, 0], atol=1e-12)
        self.assertAlmostEqual(cw.clearances(scene, [0.5, 0]).world_m[0], math.hypot(0.5, 1) - 0.2, 5)


class Margins(Puck):
    def test_an_arms_self_margin_is_kept(self):
        post = '<link name="base_link"><collision><geometry><sphere radius="0.2"/></geometry></collision></link>'
        robot = cw.Robot(self.write("post.urdf", PUCK.replace('<link name="base_link"/>', post)))
        scene = cw.Scene(cw.Arm(robot, self_margin_m=0.1))
        self.assertEqual(cw.check_states(scene, [[0.34, 0], [0.36, 0]]).tolist(), [False, True])
        self.assertTrue(cw.check_states(scene, [0.34, 0], self_margin_m=0)[0])
        self.assertGreater(clearance_m(cw.time_path(scene, cw.plan(copy_of(scene), [-1, 0], [1, 0])).position), 0.1)

    def test_a_links_scale_below_one_leaves_a_held_objects_padding(self):
        self.world.add_box("plank", (2, 0.02, 0.02))
        self.world.attach("plank", "puck")
        self.world.resize_link("puck", 0.5, 0.03)
        self.world.add_sphere("ball", 0.1, (0.8, 1, 0))
        # MoveIt's plank would be 0.01 thick, with 0.03 on each side.
        self.assertEqual(cw.check_states(self.scene(), [[0.4, 0.866], [0.4, 0.85]]).tolist(), [False, True])

    def test_a_cloud_far_out_grows_by_its_rounding(self):
        far_m = 500_000.015  # The nearest float is 500,000.
        for radius_m in (0.01, [0.01]):
            world = cw.World(self.robot)
            world.add_cloud("cloud", [[far_m, 0, 0]], radius_m, pose=(-500_000, 0, 0))
            self.assertRaises(cw.NotFree, cw.check_path, cw.Scene(self.arm, world), [0.015 + 0.05, 0])
            cw.check_path(cw.Scene(self.arm, world), [0.2, 0])

    def test_what_a_cast_would_change_is_refused(self):
        corners = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
        for triangle in ([0, 1, 1.5], [0, 1, 2**32 + 2]):
            self.assertRaisesRegex(cw.BadInput, "whole numbers", self.world.add_mesh, "mesh", corners, [triangle])
        self.assertRaisesRegex(cw.BadInput, "radius", self.world.add_cloud, "cloud", corners, [1, math.nan, 1])


class Pickles(Puck):
    def assert_same(self, scene, copy):
        states = np.random.default_rng(1).uniform(-2, 2, (50, 2))
        np.testing.assert_allclose(cw.clearances(copy, states).world_m, cw.clearances(scene, states).world_m, atol=1e-9)

    def test_arguments_may_change_afterwards(self):
        q, pose, points, links = np.zeros(2), [1.0, 0, 0], np.ones((1, 3), np.float32), ["puck"]
        self.world.add_sphere("ball", 0.1, pose)
        self.world.attach("ball", "puck", at=(self.arm, q), touch_links=iter(links))
        self.world.add_cloud("cloud", memoryview(points), without=[self.arm, q])
        scene = self.scene()
        q += 1
        pose[0], points[0, 0] = 7, 7
        self.assert_same(scene, copy_of(scene))
        lower = np.zeros(2)
        bare = cw.Scene.bare(lower, [1, 1])
        lower -= 1
        self.assertEqual(copy_of(bare).joint_ranges.tolist(), [[0, 0], [1, 1]])

    def test_a_cloud_still_lacks_the_points_of_what_was_held(self):
        for finish in (lambda world: world.remove("box"), lambda world: world.move("box", (0, 0, 5))):
            self.world = cw.World(self.robot)
            self.world.add_box("box", (0.2, 0.2, 0.2))
            self.world.attach("box", "puck")
            self.world.move("box", (1, 0, 0))
            self.world.add_cloud("cloud", [[1, 0, 0], [-1, -1, 0]], without=(self.arm, [0, 0]))
            finish(self.world)
            self.assert_same(self.scene(), copy_of(self.scene()))

    def test_files_are_found_from_another_folder_and_may_not_change(self):
        cloud = "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH 1\nHEIGHT 1\nPOINTS 1\nDATA ascii\n%g 0 0\n"
        self.write("one.pcd", cloud % 1)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
        self.world = cw.World(self.robot, self.write("scene.yaml", MOVED_BASE % 0))
        self.world.load_cloud("cloud", "one.pcd")
        os.chdir("/")
        scene = self.scene()
        self.assert_same(scene, copy_of(scene))
        changes = {"one.pcd": cloud % 1.1, "scene.yaml": MOVED_BASE % 1, "puck.urdf": PUCK.replace("0.05", "0.04")}
        for name, text in changes.items():
            before = (self.folder / name).read_text()
            self.write(name, text)
            for thing in (scene, self.world):
                self.assertRaisesRegex(cw.BadInput, "has changed", copy_of, thing)
            self.write(name, before)


class Limits(ProgramTest):
    def trajectory(self, speeds, *more):
        self.write("geared.urdf", GEARED % speeds)
        flags = ["--robot", "geared.urdf", "--start", 0, "--goal", 0.15, "--trajectory", 1000, "--max-acceleration", 2]
        return self.clearway("plan", *flags, *more)

    def test_a_limit_on_acceleration_binds_a_mimic_joint(self):
        self.write("geared.urdf", GEARED % (10, 10))
        flags = ["--robot", "geared.urdf", "--start", 0, "--goal", 0.15, "--trajectory", 1000, "--max-acceleration", 2]
        by_command = self.result("plan", *flags)["trajectory"]["acceleration"]
        scene = cw.Scene(cw.Arm(cw.Robot(self.folder / "geared.urdf")))
        for found in (by_command, cw.time_path(scene, [[0], [0.15]], acceleration_limits=2).acceleration):
            self.assertAlmostEqual(5 * np.abs(found).max(), 2, delta=0.03)

    def test_a_mimic_joint_keeps_its_own_limit(self):
        scene = cw.Scene(cw.Arm(cw.Robot(self.write("geared.urdf", GEARED % (0.01, 1)))))
        found = cw.time_path(scene, [[0], [1]], acceleration_limits=50, velocity_limits=3)
        self.assertAlmostEqual(5 * found.velocity.max(), 1, delta=0.01)

    def test_a_joint_with_no_speed_limit_is_named(self):
        self.assertIn("'lead' has no speed limit", self.trajectory((0, 0)).stderr)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            scene = cw.Scene(cw.Arm(cw.Robot(self.folder / "geared.urdf")))
        with self.assertWarnsRegex(cw.InputWarning, "'lead' has no speed limit"):
            cw.time_path(scene, [[0], [0.15]], acceleration_limits=2)
