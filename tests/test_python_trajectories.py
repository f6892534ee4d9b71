"""Tests jerk, torque, a link's speed, moving starts and replanning, from the command line and from Python."""

import dataclasses
import itertools
import json
import math
import pickle
import sys
from types import SimpleNamespace

import clearway as cw
import numpy as np
from chain import Chain
from program import PROBLEM, ROBOT, ROOT, SHELF, ProgramTest
from splines import differences, quintic_peaks, quintics

JOINTS = ["turn", "lift", "twist", "bend", "roll", "pitch", "spin"]
LIMITS = np.array([[2] * 7, [4, 3, 4, 5, 8, 8, 10], [50] * 7])
TIMED = [*ROBOT, "--trajectory", 100, "--limits", SHELF / "joint_limits.yaml"]
BALL = '<collision><geometry><sphere radius="0.05"/></geometry></collision>'
PUCK = f"""<robot name="puck" version="1.2"><link name="base"/><link name="mid"/><link name="puck">{BALL}</link>
<joint name="x" type="prismatic"><parent link="base"/><child link="mid"/><axis xyz="1 0 0"/>
<limit lower="-3" upper="3" velocity="1" acceleration="2" jerk="10"/></joint>
<joint name="y" type="prismatic"><parent link="mid"/><child link="puck"/><axis xyz="0 1 0"/>
<limit lower="-3" upper="3" velocity="1" acceleration="2" jerk="10"/></joint></robot>"""
# 2 kg on a rod that swings about y, upright at 0. A second joint slides the mass from 0.5 m outward.
CRANE = f"""<robot name="crane"><link name="base"/><link name="rod"/>
<link name="bob">{BALL}<inertial><mass value="2"/><inertia ixx="0" iyy="0.1" izz="0"/></inertial></link>
<joint name="swing" type="revolute"><parent link="base"/><child link="rod"/><axis xyz="0 1 0"/>
<limit lower="-3.1" upper="3.1" velocity="5" effort="15"/></joint>
<joint name="slide" type="prismatic"><parent link="rod"/><child link="bob"/><origin xyz="0 0 0.5"/><axis xyz="0 0 1"/>
<limit lower="0" upper="0.5" velocity="5" effort="100"/></joint></robot>"""


def points_of(line):
    t = line["trajectory"]
    return SimpleNamespace(
        time_s=np.array(t["time"]), **{key: np.array(t[key]) for key in ("position", "velocity", "acceleration")}
    )


def crane_efforts(t, mass=2, inertia=0.1):
    """From the Lagrangian of a mass in polar coordinates."""
    (angle, r), (spin, dr), (alpha, ddr) = (
        (np.asarray(t.position) + np.array([0, 0.5])).T,
        t.velocity.T,
        t.acceleration.T,
    )
    torque = (mass * r * r + inertia) * alpha + 2 * mass * r * dr * spin - mass * 9.81 * r * np.sin(angle)
    return np.stack([torque, mass * (ddr - r * spin * spin + 9.81 * np.cos(angle))], axis=1)


class TrajectoryTest(ProgramTest):
    def scene(self, urdf=PUCK, **balls):
        robot = cw.Robot(self.write("robot.urdf", urdf))
        world = cw.World(robot)
        for name, (radius, *centre) in balls.items():
            world.add_sphere(name, radius, centre)
        return cw.Scene(cw.Arm(robot), world)

    def request(self, start, goal, velocity=(), **more):
        state = {"joint_state": {"name": JOINTS, "position": start, "velocity": velocity}}
        goals = [{"joint_constraints": [{"joint_name": n, "position": v} for n, v in zip(JOINTS, goal, strict=True)]}]
        return self.write("request.yaml", json.dumps({"start_state": state, "goal_constraints": goals} | more))

    def assert_keeps(self, points, limits):
        self.assertLess((quintic_peaks(points) / limits).max(), 1.001)


class Jerk(TrajectoryTest):
    def test_a_files_limits_hold_by_differences_and_along_a_controllers_splines(self):
        entries = {
            name: {"has_acceleration_limits": True, "max_acceleration": int(a), "has_jerk_limits": True, "max_jerk": 50}
            for name, a in zip(JOINTS, LIMITS[1], strict=True)
        }
        file = self.write("limits.yaml", json.dumps({"joint_limits": entries}))
        for rate in (1000, 300, 7, 1):
            line = self.result("plan", *ROBOT, *PROBLEM, "--limits", file, "--trajectory", rate, "--ros", "out.yaml")
            points = points_of(line)
            self.assertLess((differences(points.position, points.time_s[1]) / LIMITS).max(), 1.001)
            stamps = [
                text.split("{sec: ")[1].split(", nanosec: ")
                for text in (self.folder / "out.yaml").read_text().splitlines()
                if "sec" in text
            ]
            points.time_s = np.array([int(sec) + 1e-9 * int(ns[:-1]) for sec, ns in stamps])
            self.assert_keeps(points, LIMITS)
            self.assertFalse(points.acceleration[[0, -1]].any())
            self.assertIs(self.result("check", "--path", "-", stdin=json.dumps(line))["free"], True)

    def test_a_straight_move_takes_the_time_of_an_s_curve(self):
        """The limits are the URDF's, or the flag's. The moves cruise, hold their acceleration, or do neither."""
        words = ["plan", "--robot", self.write("puck.urdf", PUCK), "--start", "0,0", "--trajectory", 1000, "--goal"]
        for goal, more, least_s in (
            ("3,1", [], 3 + 0.5 + 0.2),
            ("0.4,0", [], 0.2 + math.sqrt(0.2**2 + 4 * 0.4 / 2)),
            ("0.01,0", [], (32 * 0.01 / 10) ** (1 / 3)),
            ("3,1", ["--max-jerk", 4], 3 + 0.5 + 0.5),
        ):
            duration_s = self.result(*words, goal, *more)["trajectory"]["time"][-1]
            self.assertTrue(least_s - 1e-9 <= duration_s < 1.01 * least_s, (duration_s, least_s))

    def test_check_follows_the_splines_between_the_points(self):
        """The parabola y = 1 - x^2 bulges from the chord between its two points."""
        points = {
            "time": [0, 2],
            "position": [[-1, 0], [1, 0]],
            "velocity": [[1, 2], [1, -2]],
            "acceleration": [[0, -2]] * 2,
        }
        line = {
            "robot": str(self.write("puck.urdf", PUCK)),
            "path": [],
            "trajectory": points | {"interpolation": "spline"},
        }
        for height, status in ((1.1001, 0), (1.0999, 1)):
            speck = {
                "id": "speck",
                "primitives": [{"type": "sphere", "dimensions": [0.05]}],
                "primitive_poses": [{"position": [0, height, 0]}],
            }
            scene = self.write("scene.yaml", json.dumps({"world": {"collision_objects": [speck]}}))
            verdict = self.result("check", "--path", "-", "--scene", scene, stdin=json.dumps(line), status=status)
        self.assertAlmostEqual(verdict["time"], 1, delta=0.005)
        del line["trajectory"]["velocity"]
        self.assert_refused('a "velocity" for each', "check", "--path", "-", stdin=json.dumps(line))

    def test_a_dense_path_is_followed_closely_without_a_stop(self):
        angles = np.linspace(0, 3, 150)
        path = 0.3 * np.stack([np.cos(angles), np.sin(angles)], axis=1)
        t = cw.time_path(self.scene(), path, tool_link="puck", max_tool_speed=0.5)
        self.assertLess(abs(np.linalg.norm(quintics(t, 0), axis=1) - 0.3).max(), 6e-4)
        self.assertLess(np.linalg.norm(quintics(t, 1), axis=1).max(), 0.5)
        self.assertEqual(t.stops, 0)
        self.assertLess(t.time_s[-1], 3.2)

    def test_the_arm_stops_at_a_repeated_waypoint_if_asked(self):
        path = [[0, 0], [1, 0], [1, 0], [1, 1]]
        self.assertEqual(cw.time_path(self.scene(), path).stops, 0)
        t = cw.time_path(self.scene(), path, stops_at_repeats=True, shortens=True)
        self.assertEqual(t.stops, 1)
        self.assertIn([1, 0, 0, 0], np.hstack([t.position, t.velocity]).tolist())


class Constraints(TrajectoryTest):
    def bulge(self, scene, start, goal, column, height):
        """A straight motion of one second, to which a parabola of this height is added in one joint."""
        bump = 4 * height * np.eye(2)[column]
        return dataclasses.replace(
            cw.time_path(scene, [start], acceleration_limits=1),
            time_s=np.array([0.0, 1.0]),
            position=np.array([start, goal], float),
            velocity=np.subtract(goal, start) + np.array([bump, -bump]),
            acceleration=np.array([-2 * bump] * 2),
        )

    def test_a_curve_that_bulges_past_a_joints_bound_is_blocked(self):
        scene = self.scene()
        t = self.bulge(scene, [-1, 0], [1, 0], 1, 0.004)
        self.assertIsNone(cw.first_blocked(scene, t, joint_bounds={"y": (-1, 0.0041)}))
        self.assertAlmostEqual(cw.first_blocked(scene, t, joint_bounds={"y": (-1, 0.003)}).time_s, 0.25, delta=1e-3)

    def test_a_small_swing_counts_for_more_as_a_slide_extends(self):
        """The bob is at x = 3 u * 0.004 u (1 - u), which is at most 1.78 mm."""
        scene = self.scene(CRANE.replace('xyz="0 0 0.5"', 'xyz="0 0 0"').replace('upper="0.5"', 'upper="3"'))
        t = self.bulge(scene, [0, 0], [0, 3], 0, 0.001)
        for half_m, is_free in ((0.0017, False), (0.0019, True)):
            slab = cw.Bound("bob", "in_box", half_m=(half_m, 9, 9))
            self.assertEqual(cw.first_blocked(scene, t, upright=[slab]) is None, is_free)


class Quickness(TrajectoryTest):
    def test_a_free_move_takes_the_time_of_its_slowest_joint(self):
        """x is short of speed and y of acceleration, so the straight line is slower than either. y takes 1.2198 s."""
        limits = np.array([[0.5, 100], [100, 2], [1000, 10]])
        options = dict(zip(("velocity_limits", "acceleration_limits", "jerk_limits"), limits, strict=True))
        t = cw.plan_trajectory(self.scene(), [0, 0], [0.55, 0.5], **options)
        self.assertAlmostEqual(t.time_s[-1], 1.225, delta=0.006)
        self.assert_keeps(t, limits)

    def test_a_detour_is_searched_for_again(self):
        """The way below a wall is 1.6 m longer than the way above it, and no shortcut leads from one to the other."""
        robot = cw.Robot(self.write("puck.urdf", PUCK))
        world = cw.World(robot)
        world.add_box("wall", (0.1, 3.2, 1), (0, -0.4, 0))
        query = cw.Scene(cw.Arm(robot), world), [-0.5, 0], [0.5, 0]
        paths = sum(cw.plan(*query, seed=seed).waypoints[:, 1].min() < -2 for seed in range(60))
        timed = sum(cw.plan_trajectory(*query, seed=seed).position[:, 1].min() < -2 for seed in range(60))
        self.assertLess(timed, paths / 3)

    def test_shortcuts_and_optimizing_lower_the_duration(self):
        robot = cw.Robot(SHELF / "arm.urdf", SHELF / "arm.srdf", limits=SHELF / "joint_limits.yaml")
        world = cw.World(robot, SHELF / "scene0001.yaml")
        request = world.load_request(SHELF / "request0001.yaml")
        query, durations = (cw.Scene(cw.Arm(robot), world), request.start, request.goals), []
        for seed in range(6):
            path = cw.plan(*query, seed=seed)
            found = [
                cw.time_path(query[0], path),
                *(cw.plan_trajectory(*query, seed=seed, optimize_s=s) for s in (0, 0.05)),
            ]
            durations.append([t.time_s[-1] for t in found])
            self.assertLessEqual(durations[-1][2], durations[-1][1])
            self.assertIsNone(cw.first_blocked(query[0], found[2]))
            cw.check_path(query[0], found[2].path)
        followed, quick, _ = np.mean(durations, axis=0)
        self.assertLess(quick, 0.95 * followed)


class ToolSpeed(TrajectoryTest):
    def test_a_request_or_a_flag_limits_the_hand(self):
        start, goal = [-1.2, 0.9, 0, 0.6, 0, 0.3, 0], [1.2, 0.4, 0, 1.2, 0, 0.3, 0]
        file = self.request(start, goal, cartesian_speed_limited_link="hand", max_cartesian_speed=0.25)
        by_flags = ["--start", ",".join(map(str, start)), "--goal", ",".join(map(str, goal)), "--link", "hand"]
        for words, limit in ((["--request", file], 0.25), ([*by_flags, "--max-tool-speed", 0.6], 0.6)):
            poses = Chain(SHELF / "arm.urdf", "hand").poses(
                JOINTS, self.result("plan", *TIMED, *words)["trajectory"]["position"]
            )
            speeds = [100 * math.dist(a[0], b[0]) for a, b in itertools.pairwise(poses)]
            self.assertLess(max(speeds), limit)
            self.assertGreater(np.median(speeds), 0.97 * limit)
        self.assertIn("max_cartesian_speed has no effect", self.clearway("plan", *ROBOT, "--request", file).stderr)
        self.assert_refused("no link 'hnad'", "plan", *TIMED, *by_flags[:-1], "hnad", "--max-tool-speed", 1)


class Torque(TrajectoryTest):
    def plan(self, scene, start, goal):
        return cw.plan_trajectory(scene, start, goal, limits_torque=True, acceleration_limits=50, rate_hz=500)

    def test_efforts_are_right_and_reach_their_limit(self):
        t = self.plan(self.scene(CRANE), [-1, 0], [0.5, 0.4])
        np.testing.assert_allclose(t.effort, crane_efforts(t), atol=1e-9)
        self.assertTrue(14.5 < abs(t.effort[:, 0]).max() <= 15)
        t.save(self.folder / "t.csv")
        self.assertEqual((self.folder / "t.csv").read_text().splitlines()[0].split(",")[-1], '"slide effort"')

    def test_a_held_object_counts_with_its_weight(self):
        ball = {
            "id": "load",
            "header": {"frame_id": "bob"},
            "primitives": [{"type": "sphere", "dimensions": [0.1]}],
            "primitive_poses": [{}],
        }
        held = {"robot_state": {"attached_collision_objects": [{"link_name": "bob", "object": ball, "weight": 3}]}}
        words = [
            "plan",
            "--robot",
            self.write("crane.urdf", CRANE),
            "--scene",
            self.write("held.yaml", json.dumps(held)),
        ]
        words += ["--trajectory", 200, "--max-acceleration", 50, "--limit-torque", "--start", "0,0", "--goal"]
        line = self.result(*words, "0.5,0")
        expected = crane_efforts(points_of(line), 5, 0.1 + 0.4 * 3 * 0.1**2)
        np.testing.assert_allclose(line["trajectory"]["effort"], expected, atol=1e-9)
        self.assertLessEqual(abs(expected[:, 0]).max(), 15)
        line = self.result(*words, "1,0", status=1)
        self.assertEqual((line["status"], line["path"]), ("invalid_goal", []))
        self.assertIn("joint 'swing' cannot hold the arm against gravity: it needs an effort of 20.64", line["message"])

    def test_a_plan_draws_in_where_the_straight_path_cannot_be_held(self):
        scene, ends = self.scene(CRANE), [[0, 0.5], [3, 0.5]]
        with self.assertRaisesRegex(cw.NoPath, "on the path, joint 'swing' cannot hold"):
            cw.time_path(scene, ends, limits_torque=True, acceleration_limits=50)
        self.assertLessEqual(abs(crane_efforts(self.plan(scene, *ends))[:, 0]).max(), 15)

    def test_missing_and_bad_inertias_are_refused_only_for_torque(self):
        for urdf, says in (
            (PUCK, "no link that moves has an <inertial>"),
            (CRANE.replace('"2"', '"x"'), "of link 'bob'"),
        ):
            cw.time_path(self.scene(urdf), [[0, 0], [1, 0]], acceleration_limits=1)
            with self.assertRaisesRegex(cw.BadInput, says):
                self.plan(self.scene(urdf), [0, 0], [1, 0])


class MovingStart(TrajectoryTest):
    def test_a_requests_velocity_is_the_first_points(self):
        start, velocity = [0, 0.5, 0, 1.2, 0, 0.6, 0], [0.8, 0, 0, -0.4, 0, 0, 0]
        file = self.request(start, [-1, *start[1:]], velocity)
        line = self.result("plan", *TIMED, "--max-jerk", 50, "--request", file)
        self.assertEqual((line["trajectory"]["velocity"][0], line["path"][0]), (velocity, start))
        self.assertEqual(line["trajectory"]["stops"], 0)
        self.assert_keeps(points_of(line), LIMITS)
        self.assertIn("start velocity has no effect", self.clearway("plan", *ROBOT, "--request", file).stderr)
        robot = cw.Robot(SHELF / "arm.urdf", SHELF / "arm.srdf", limits=SHELF / "joint_limits.yaml")
        scene, request = cw.Scene(cw.Arm(robot), world := cw.World(robot)), world.load_request(file)
        path = cw.plan(scene, request.start, request.goals)
        for t in (cw.time_path(scene, path), cw.plan_trajectory(scene, request.start, request.goals)):
            self.assertEqual(t.velocity[0].tolist(), velocity)
        self.assertFalse(cw.time_path(scene, path.waypoints[::-1]).velocity[0].any())

    def test_an_arm_that_cannot_stop_says_what_it_would_hit(self):
        """From 1 m/s the puck needs 0.35 m to stop."""
        t = cw.plan_trajectory(self.scene(wall=(0.5, 0.91, 0, 0)), [0, 0], [-1, 0], start_velocity=[1, 0])
        self.assertAlmostEqual(t.position[:, 0].max(), 0.35, delta=0.01)
        with self.assertRaisesRegex(cw.InvalidStart, "cannot stop in time: 'puck' would hit 'wall'") as caught:
            cw.plan_trajectory(self.scene(wall=(0.5, 0.85, 0, 0)), [0, 0], [-1, 0], start_velocity=[1, 0])
        self.assertAlmostEqual(caught.exception.result.blocked[0], 0.3, delta=1e-4)
        words = [
            "plan",
            "--robot",
            "robot.urdf",
            "--trajectory",
            100,
            "--goal",
            "0,0",
            "--start",
            "2.8,0",
            "--start-velocity",
        ]
        self.assertRegex(self.result(*words, "1,0", status=1)["message"], "cannot stop in time.*joint 'x'")
        self.assert_refused("velocity of 1.5, and its limit is 1", *words, "1.5,0")
        self.assert_refused("--start-velocity has 1 values", *words, "1")
        self.assertIn(
            "would pass its speed limit",
            self.result(*words, "-1,0", "--start-acceleration", "-2,0", status=1)["message"],
        )

    def test_a_differential_drive_does_not_slide_unless_it_must(self):
        urdf = self.write("cart.urdf", f'<robot name="cart"><link name="body">{BALL}</link></robot>')
        srdf = self.write(
            "cart.srdf",
            """<robot name="cart"><virtual_joint name="floor" type="planar" parent_frame="world" child_link="body"/>
            <joint_property joint_name="floor" property_name="motion_model" value="diff_drive"/>
            <group name="base"><joint name="floor"/></group></robot>""",
        )
        robot = cw.Robot(urdf, srdf)
        scene = cw.Scene(cw.Arm(robot, group="base", bounds_m=(-5, -5, 0, 5, 5, 1)), cw.World(robot))
        path, limits = [[0, 0, 0], [0, 0, 1], [math.cos(1), math.sin(1), 1]], {"acceleration_limits": 2}
        t = cw.time_path(scene, path, start_velocity=[0.5, 0, 0], velocity_limits=1, **limits)
        across = t.velocity[:, 1] * np.cos(t.position[:, 2]) - t.velocity[:, 0] * np.sin(t.position[:, 2])
        self.assertLess(abs(across).max(), 1e-9)
        with self.assertWarnsRegex(cw.InputWarning, "slides sideways"):
            cw.time_path(scene, path, start_velocity=[0.5, 0, 0.5], velocity_limits=1, **limits)


class Replanning(TrajectoryTest):
    def test_an_allowed_contact_may_be_left_but_not_grazed_on_the_way(self):
        scene = self.scene(stop=(0.2, 2.2499, 0, 0))
        running = cw.plan_trajectory(scene, [-2, 0], [2, 0], allow_contact_m=0.001)
        self.assertEqual(cw.replan(scene, running, 60, 0.1, [0, 1]).position[-1].tolist(), [0, 1])
        x = np.interp(2, running.time_s, running.position[:, 0])
        scene = self.scene(stop=(0.2, 2.2499, 0, 0), graze=(0.2, x, 0.2495, 0))
        with self.assertRaisesRegex(cw.InvalidStart, "would hit 'graze'"):
            cw.replan(scene, running, 1.9, 0.1)

    def test_each_splice_keeps_the_limits_and_the_margin(self):
        draw, limits = np.random.default_rng(1), np.array([[1], [2], [10]])
        for rate in (1000, 100, 10):
            running = cw.plan_trajectory(self.scene(), [-2.5, -2], [2.5, 2], rate_hz=rate, margin_m=0.02)
            now_s = 0
            for _ in range(5):
                now_s += draw.uniform(0, 0.4)
                centre = running.position[np.searchsorted(running.time_s, now_s + 2)]
                scene = self.scene(ball=(0.2, *centre, 0))
                blockage = cw.first_blocked(scene, running, now_s)
                near = np.linalg.norm(running.position - centre, axis=1) < 0.27
                self.assertEqual(blockage.contact.other, "ball")
                self.assertAlmostEqual(blockage.time_s, running.time_s[near][0] - 0.5 / rate, delta=0.51 / rate)
                new = cw.replan(scene, pickle.loads(pickle.dumps(running)), now_s, 0.05)
                self.assertTrue(new.time_s[0] <= now_s and 0.05 <= new.leaves_s - now_s < 0.05 + 1 / rate)
                kept = running.position[(running.time_s >= new.time_s[0]) & (running.time_s <= new.leaves_s)]
                np.testing.assert_array_equal(new.position[: len(kept)], kept)
                np.testing.assert_allclose(np.diff(new.time_s), 1 / rate)
                self.assert_keeps(new, limits)
                self.assertGreater(np.linalg.norm(quintics(new, 0) - centre, axis=1).min(), 0.27)
                np.testing.assert_allclose(new.position[-1], [2.5, 2], atol=1e-12)
                running = new

    def test_a_new_goal_a_lower_speed_and_a_finished_motion(self):
        scene = self.scene()
        running = cw.plan_trajectory(scene, [-2, 0], [2, 0])
        new = cw.replan(scene, running, 1, 0, [0, 2], speed_scale=0.25)
        self.assertEqual(new.position[-1].tolist(), [0, 2])
        self.assertLess(abs(new.velocity[new.time_s > 2]).max(), 0.2501)
        new = cw.replan(scene, running, 100.003, 0.1, [0, 2])
        self.assertAlmostEqual(new.time_s[0], 100)
        self.assertFalse(new.velocity[new.time_s <= 100.103].any())

    def test_bad_input_is_refused(self):
        scene = self.scene()
        t = cw.plan_trajectory(scene, [-2, 0], [2, 0])
        for says, running, now_s, delay_s, more in (
            ("delay must be", t, 1, -1, {}),
            ("time now must be", t, -1, 0, {}),
            ("time now must be", t, math.nan, 0, {}),
            ("and no other", t, 1, 0, {"start_velocity": 1}),
            ("times must increase", dataclasses.replace(t, time_s=t.time_s[::-1]), 1, 0, {}),
            ("must be finite", dataclasses.replace(t, velocity=t.velocity * math.nan), 1, 0, {}),
            ("differ in length", dataclasses.replace(t, time_s=t.time_s[1:]), 1, 0, {}),
        ):
            with self.assertRaisesRegex(cw.BadInput, says):
                cw.replan(scene, running, now_s, delay_s, **more)

    def test_the_example_avoids_its_moving_obstacle(self):
        (self.folder / "scenes").symlink_to(ROOT / "scenes")
        done = self.run_command(sys.executable, ROOT / "examples/moving_obstacle.py")
        self.assertIn("replanned", done.stdout)
        self.assertGreater(float(done.stdout.split()[-2]), 0)
        self.assertTrue((self.folder / "moving_obstacle.html").exists())
