"""Tests tasks, contacts, Cartesian paths and constraints on joints from Python.

Poses come from forward kinematics that is not the library's.
"""

import math
import pickle
from itertools import pairwise

import clearway as cw
import numpy as np
from chain import Chain, inverse, multiply, rates
from program import ROOT, SCENES, SHELF, ProgramTest
from test_tasks import DOWN, JOINTS, SQUARE, TABLE_TOP_M, hand_poses, off_line, slab_request

PICK = SCENES / "pick"
ROBOT = cw.Robot(PICK / "robot.urdf", PICK / "robot.srdf", limits=PICK / "joint_limits.yaml")
ARM = cw.Arm(ROBOT, "arm")
HERON = cw.Arm(cw.Robot(SHELF / "arm.urdf", SHELF / "arm.srdf", limits=SHELF / "joint_limits.yaml"))
TOOL = Chain(PICK / "robot.urdf", "tool")
BOX = np.array([0.598025, 0, 0.427047])  # It is between the fingers in the state DOWN.
INNER_FACE_M = 0.001  # Of a finger from the middle of the hand, when its joint is at 0.


def task_at_box(width_m=0.04, **options):
    world = cw.World(ROBOT)
    world.add_box("table", (0.5, 1, 0.1), (0.65, 0, BOX[2] - 0.08))
    world.add_box("box", (0.04, width_m, 0.06), BOX)
    world.set_joint("finger", 0.045)
    return cw.Task(ARM, world, DOWN, **options)


def moved_box(**options):
    task = task_at_box(**options)
    task.grasp("box", "hand", "closed")
    task.move_by("box", (0, 0, 0.05))
    task.plan(cw.Bound.at("box", [BOX[0], 0.3, BOX[2], 0, 0, 0, 1]), approach_m=0.03, approach_axis=(0, 0, -1))
    task.release("box", "open")
    task.move_by("tool", (0, 0, 0.07))
    return task


class Gripper(ProgramTest):
    def test_the_example_is_short_and_sets_no_rule(self):
        text = (ROOT / "examples/pick_and_place.py").read_text()
        self.assertLess(len(text.splitlines()), 40)
        self.assertNotRegex(text, "allow|touch_links")

    def test_a_grasp_stops_at_the_object_and_names_the_fingers(self):
        stage = task_at_box().grasp("box", "hand", {"finger": 0})
        self.assertEqual((stage.scene.joint_names, stage.touch_links), (["finger"], ["left_finger", "right_finger"]))
        self.assertTrue(0 < stage.path[-1, 0] + INNER_FACE_M - 0.02 < 5e-5)

    def test_a_stage_that_fails_changes_nothing(self):
        task = task_at_box()
        task.world.add_sphere("crumb", 0.002, BOX + (0, 0.03, 0))
        before = pickle.dumps(task.world)
        for says, act in [
            ("finger' and 'crumb'", lambda: task.grasp("box", "hand", "closed")),
            ("finger' and '(box|crumb)'", lambda: task.move_gripper("closed")),
            ("closes without touching", lambda: task.grasp("box", "hand", {"finger": 0.04})),
            ("is not held", lambda: task.release("box", "open")),
            ("no object 'bax'", lambda: task.grasp("bax", "hand", "closed")),
            ("planned by the arm", lambda: task.move_gripper({"spin": 1})),
            ("its limits are 0 to 0.05", lambda: task.move_gripper({"finger": 0.06})),
            ("straight move stops", lambda: task.move_by("hand", (0, 0, -0.1))),
        ]:
            with self.assertRaisesRegex(cw.Error, says):
                act()
        self.assertEqual((pickle.dumps(task.world), task.stages, task.state.tolist()), (before, [], DOWN))

    def test_a_finger_may_not_be_inside_the_object_or_pass_through_it(self):
        with self.assertRaisesRegex(cw.NotFree, "finger' is 4 mm deep in 'box'"):
            task_at_box(0.1).grasp("box", "hand", "closed")
        task = task_at_box()
        task.grasp("box", "hand", "closed")
        with self.assertRaisesRegex(cw.NotFree, "finger' and 'box'"):
            task.release("box", "closed")

    def test_a_released_object_is_an_obstacle_to_the_fingers_again(self):
        task = task_at_box()
        task.grasp("box", "hand", "closed")
        task.release("box", "open")
        with self.assertRaises(cw.NoPath) as caught:
            task.move_by("hand", (0, 0.1, 0))
        self.assertEqual(
            (caught.exception.result.stopped_by, caught.exception.result.contact.other), ("contact", "box")
        )
        self.assertAlmostEqual(caught.exception.result.fraction, (0.045 + INNER_FACE_M - 0.02) / 0.1, delta=0.002)

    def test_a_suction_cup_needs_no_fingers(self):
        task = task_at_box()
        self.assertEqual(task.grasp("box", "hand").touch_links, [])
        task.move_by("box", (0, 0, 0.05))
        task.release("box")
        task.check()
        self.assertEqual(task.time().scene.joint_names, JOINTS)

    def test_a_set_joint_is_checked_as_if_the_arm_held_it(self):
        random, world = np.random.default_rng(1), cw.World(ROBOT)
        for point in random.uniform(-0.7, 0.7, (100, 3)):
            world.add_sphere("dots", 0.02, point + (0, 0, 1))
        world.resize_link("left_finger", padding_m=0.01)
        world.add_box("rod", (0.01, 0.01, 0.2), (0, 0.01, 0.1))
        world.attach("rod", "right_finger")
        states = random.uniform(-2, 2, (300, 7))
        held = cw.Scene(cw.Arm(ROBOT, "arm", held={"finger": 0.05}), world)
        closed = cw.clearances(cw.Scene(ARM, world), states).world_m
        world.set_joint("finger", 0.05)
        found, expected = cw.clearances(scene := cw.Scene(ARM, world), states), cw.clearances(held, states)
        self.assertGreater(np.sum(abs(closed - expected.world_m) > 0.001), 15)
        np.testing.assert_allclose([found.world_m, found.self_m], [expected.world_m, expected.self_m], atol=1e-5)
        ends = states, states + random.normal(0, 0.1, states.shape)
        np.testing.assert_array_equal(cw.check_edges(scene, *ends), cw.check_edges(held, *ends))


class Sequences(ProgramTest):
    def test_stages_join_into_one_motion_within_the_limits(self):
        task = moved_box()
        task.check()
        named = [[(c.link, c.other, c.end) for c in stage.contacts] for stage in task.stages]
        self.assertEqual(named, [[], [("box", "table", "start")], [("box", "table", "goal")], [], []])
        whole = task.time(rate_hz=200, jerk_limits=[2] + [40] * 7, tool_link="tool", max_tool_speed=0.2)
        self.assertEqual(whole.scene.joint_names, ["finger", *JOINTS])
        np.testing.assert_allclose(np.diff(whole.time_s), 1 / 200, atol=1e-9)
        jerks = np.abs(rates(rates(rates(whole.position, 200), 200), 200)).max(0)
        self.assertTrue(1.5 < jerks[0] < 2.001 and 2 < jerks[1:].max() < 40.01, jerks)
        places = np.array([place for place, _ in TOOL.poses(whole.scene.joint_names, whole.position)])
        self.assertTrue(0.19 < np.linalg.norm(np.diff(places, axis=0), axis=1).max() * 200 < 0.2001)
        np.testing.assert_allclose(places[-1], BOX + (0, 0.3, 0.07), atol=2e-4)
        self.assertAlmostEqual(sum(stage.trajectory.time_s[-1] for stage in task.stages), whole.time_s[-1])
        self.assertEqual([cw.first_blocked(stage.scene, stage.trajectory) for stage in task.stages], [None] * 5)
        whole.save(file := self.folder / "whole.csv")
        self.assertIn("finger", file.read_text().splitlines()[0])
        self.assertIn("move straight", cw.view(task).html)

    def test_a_margin_needs_no_more_options_and_no_stops(self):
        task = moved_box(margin_m=0.008)
        task.check()
        task.time()
        self.assertAlmostEqual(task.stages[1].contacts[0].depth_m, 0.008, delta=1e-5)
        self.assertEqual([stage.trajectory.stops for stage in task.stages], [0, 0, 1, 0, 0])

    def test_a_stage_can_be_slowed(self):
        task = moved_box()
        task.time()
        before_s = [stage.trajectory.time_s[-1] for stage in task.stages]
        task.stages[1].speed_scale = 0.05
        task.time()
        slower = [stage.trajectory.time_s[-1] > 2 * old_s for stage, old_s in zip(task.stages, before_s, strict=True)]
        self.assertEqual(slower, [False, True, False, False, False])

    def test_a_gap_or_a_collision_names_its_stage(self):
        task = moved_box()
        task.stages.append(cw.Stage(task.scene, np.array([task.state, task.state + (0, 0.5, 0, 0, 0, 0, 0)]), "dive"))
        with self.assertRaisesRegex(cw.NotFree, r"in stage 6 \(dive\)"):
            task.check()
        del task.stages[3]
        with self.assertRaisesRegex(cw.BadInput, "stage 4 .* begins with joint 'finger' at 0.045"):
            task.time()

    def test_a_task_pickles(self):
        whole = (task := moved_box()).time()
        copy, copied_whole = pickle.loads(pickle.dumps((task, whole)))
        copy.check()
        np.testing.assert_array_equal(copy.time().position, whole.position)
        self.assertEqual(copied_whole.scene.joint_names, whole.scene.joint_names)


class Paths(ProgramTest):
    def test_a_trajectory_keeps_to_its_blend(self):
        scene, sides = cw.Scene(HERON), list(pairwise([SQUARE[-1], *SQUARE]))
        for blend_m, stops in ((0.005, 0), (0.0005, 0), (0, 3)):
            timed = cw.time_path(scene, cw.move_through(scene, DOWN, "hand", SQUARE, blend_m=blend_m), rate_hz=500)
            places = [place for place, _ in hand_poses(timed.position)]
            self.assertEqual(timed.stops, stops)
            self.assertLess(max(min(off_line(place, *side) for side in sides) for place in places), max(blend_m, 0.001))
            for corner in SQUARE:
                self.assertLess(min(math.dist(place, corner) for place in places), max(blend_m, 1e-6))
        file = self.write("square.csv", "".join(f"{x},{y},{z}\n" for x, y, z in SQUARE))
        np.testing.assert_array_equal(*(cw.move_through(scene, DOWN, "hand", poses) for poses in (file, SQUARE)))

    def test_a_move_that_is_blamed_on_a_singularity_ends_at_one(self):
        def least_gain(state):
            (place, turn), *moved = hand_poses([state, *(state + 1e-6 * np.eye(6))], JOINTS[:6])
            jacobian = [[*np.subtract(p, place), *(2 * np.array(multiply(t, inverse(turn))[:3]))] for p, t in moved]
            return np.linalg.svd(np.array(jacobian) / 1e-6)[1][-1]

        scene = cw.Scene(cw.Arm(HERON.robot, joint_names=JOINTS[:6]))
        with self.assertRaises(cw.NoPath) as caught:
            cw.move_straight(scene, [-0.9, 0.1, -0.2, -0.4, -0.3, -0.3], "hand", (-0.1, 0.2, 1.18))
        path = caught.exception.result
        self.assertEqual(path.stopped_by, "singularity")
        self.assertLess(least_gain(path.waypoints[-1]), least_gain(path.waypoints[0]) / 10)

    def test_a_requests_bounds_reach_the_path_and_its_trajectory(self):
        world = cw.World(HERON.robot)
        world.add_cylinder("post", 0.03, 1.6, (0.7, 0, 0.8))
        request, scene = world.load_request(slab_request()), cw.Scene(HERON, world)
        self.assertEqual(request.joint_bounds, {"twist": (-0.1, 0.1)})
        for seed in range(5):
            path = cw.plan(scene, request.start, request.goals, seed=seed)
            for timed in (
                cw.time_path(scene, path, shortens=True),
                cw.plan_trajectory(scene, request.start, request.goals, seed=seed),
            ):
                self.assertLessEqual(abs(timed.position[:, 2]).max(), 0.1 + 1e-9)
                self.assertTrue(all(0.45 <= place[2] <= 0.65 for place, _ in hand_poses(timed.position)))

    def test_a_curve_may_not_bulge_past_a_joints_bound(self):
        # Between two points at 0, a speed of 0.02 that reverses in 1 s takes the joint to 0.005.
        scene, velocity = cw.Scene(HERON), np.outer([0.02, -0.02], np.eye(7)[2])
        bulge = cw.Trajectory(
            np.array([0.0, 1]), np.array([DOWN, DOWN]), velocity, -2 * velocity[[0, 0]], np.zeros(2), 0, 0, scene
        )
        self.assertIsNone(cw.first_blocked(scene, bulge, joint_bounds={"twist": (-1, 0.0051)}))
        blockage = cw.first_blocked(scene, bulge, joint_bounds={"twist": (-1, 0.0048)})
        self.assertIn("joint 'twist'", blockage.message)
        self.assertAlmostEqual(blockage.time_s, 0.4, delta=1e-3)

    def test_a_curve_may_not_swing_a_slide_out_of_its_region(self):
        urdf = """<robot name="boom"><link name="base"/><link name="mast"/><link name="tip"/>
        <joint name="swing" type="continuous"><parent link="base"/><child link="mast"/><axis xyz="0 0 1"/></joint>
        <joint name="reach" type="prismatic"><parent link="mast"/><child link="tip"/><axis xyz="1 0 0"/>
        <limit lower="0" upper="2" velocity="9" effort="1"/></joint></robot>"""
        scene = cw.Scene(cw.Arm(cw.Robot(self.write("boom.urdf", urdf))))
        # The tip goes out as 2 t and swings by 0.004 t (1 - t). At t = 2/3 it is 1.185 mm to the side.
        rows = [np.array(rows) for rows in ([0.0, 1], [[0, 0], [0, 2]], [[0.004, 2], [-0.004, 2]], [[-0.008, 0]] * 2)]
        swing = cw.Trajectory(*rows, np.zeros(2), 0, 0, scene)
        for half_m, is_free in ((0.0011, False), (0.0013, True)):
            lane = cw.Bound("tip", "in_box", half_m=(3, half_m, 1))
            self.assertEqual(cw.first_blocked(scene, swing, upright=[lane]) is None, is_free)

    def test_a_curve_may_not_dip_between_points_that_rise(self):
        world = cw.World(HERON.robot)
        world.add_box("table", (0.6, 1, 0.04), (0.7, 0, TABLE_TOP_M - 0.02))
        world.add_box("cube", (0.04, 0.04, 0.04), (0, 0, 0.15))
        world.attach("cube", "hand")
        scene, up = cw.Scene(HERON, world), np.array([0, -0.01, 0, 0, 0, 0.01, 0])
        found = []
        for speed in (1, -0.2):
            rise = cw.Trajectory(
                np.array([0.0, 1]),
                DOWN + np.outer([0, 1], up),
                np.outer([speed, 0], up),
                np.zeros((2, 7)),
                np.zeros(2),
                0,
                0,
                scene,
            )
            found.append(cw.first_blocked(scene, rise, allow_contact_m=0.001))
        self.assertIsNone(found[0])
        self.assertIn("go deeper", found[1].message)
