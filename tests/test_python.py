"""Tests the Python package as a user calls it."""

import math
import multiprocessing
import os
import pickle
import signal
import threading
import typing
import warnings

import clearway as cw
import numpy as np
from chain import Chain
from clearway import _call, options
from program import PROBLEM, ROBOT, SCENES, SHELF, ProgramTest

SLIDER = """<robot name="r"><link name="base"/><link name="mid"/>
<link name="tip"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
<joint name="x" type="prismatic"><parent link="base"/><child link="mid"/><limit lower="-5" upper="5" velocity="1"/></joint>
<joint name="y" type="prismatic"><parent link="mid"/><child link="tip"/><axis xyz="0 1 0"/>
<limit lower="-5" upper="5" velocity="1"/></joint></robot>"""


def shelf():
    robot = cw.Robot(SHELF / "arm.urdf", SHELF / "arm.srdf", SHELF / "joint_limits.yaml")
    world = cw.World(robot, SHELF / "scene0001.yaml")
    request = world.load_request(SHELF / "request0001.yaml")
    return cw.Scene(cw.Arm(robot, request=request, world=world), world), request


def plan_and_check(scene, start, goal, seed):
    """The batch is large enough for OpenMP's threads."""
    return cw.plan(scene, start, goal, seed=seed).waypoints, cw.check_states(scene, np.tile(start, (5000, 1))).all()


class Python(ProgramTest):
    def setUp(self):
        super().setUp()
        robot = cw.Robot(self.write("r.urdf", SLIDER))
        self.arm, self.world = cw.Arm(robot), cw.World(robot)

    def scene(self, wall_m=None):
        if wall_m:
            self.world.add_box("wall", (1, wall_m, 1))
        return cw.Scene(self.arm, self.world)

    def test_a_plan_equals_that_of_the_command_line(self):
        scene, request = shelf()
        path = cw.plan(scene, request.start, request.goals, seed=3, margin_m=0.002)
        line = self.result("plan", *ROBOT, *PROBLEM, "--seed", 3, "--margin", 0.002)
        self.assertEqual(
            (path.waypoints.tolist(), scene.joint_names, path.proved), (line["path"], line["joint_names"], True)
        )

    def test_the_typed_options_are_those_of_the_headers(self):
        kinds = {
            options.CheckOptions: _call.CHECK,
            options.PlanOptions: _call.PLAN,
            options.StraightOptions: _call.STRAIGHT,
            options.TimingOptions: _call.TIMING,
        }
        for typed, kind in kinds.items():
            self.assertEqual(set(typing.get_type_hints(typed, localns=vars(cw))) - {"workspace"}, set(kind.fields))

    def test_every_planner_goes_round_a_wall(self):
        scene = self.scene(4)
        for planner in cw.PLANNERS:
            path = cw.plan(scene, [-2, 0], [2, 0], planner=planner, timeout_s=100)
            self.assertGreater(abs(path.waypoints[:, 1]).max(), 2.1, planner)
            cw.check_path(scene, path)
        self.assertEqual(sorted(np.sign(route[1, 1]) for route in cw.plan_routes(scene, [-2, 0], [2, 0], 2)), [-1, 1])

    def test_batches_and_clearances_agree_with_geometry_worked_out_on_paper(self):
        scene, states = self.scene(2), np.random.default_rng(1).uniform(-2, 2, (20000, 2))
        gaps = np.linalg.norm(np.maximum(abs(states) - [0.5, 1], 0), axis=1) - 0.1
        sure = abs(gaps) > 1e-4
        np.testing.assert_array_equal(cw.check_states(scene, states)[sure], gaps[sure] > 0)
        found = cw.clearances(scene, states[gaps > 0][:500])
        np.testing.assert_allclose(found.world_m, gaps[gaps > 0][:500], atol=1e-6)
        self.assertEqual((found.world_pairs[0], found.self_m[0]), (("tip", "wall"), math.inf))
        self.assertEqual(
            cw.check_edges(scene, [[-2, 1.11], [-2, 1.09]], [[2, 1.11], [2, 1.09]]).tolist(), [True, False]
        )

    def test_failures_are_exceptions_with_the_librarys_words(self):
        scene = self.scene(20)
        with self.assertRaisesRegex(cw.InvalidGoal, "'tip' and 'wall' collide") as caught:
            cw.plan(scene, [-2, 0], [0.55, 0])
        self.assertAlmostEqual(caught.exception.result.contact.depth_m, 0.05, 4)
        self.assertIn("collide", cw.view(scene, pickle.loads(pickle.dumps(caught.exception))).html)
        self.assertRaisesRegex(cw.NoPath, "100 iterations", cw.plan, scene, [-2, 0], [2, 0], max_iterations=100)
        self.assertIn("wall", cw.diagnose(scene, [-2, 0], [2, 0]).obstacles)
        self.assertRaises(cw.NotFree, cw.check_path, scene, [[-2, 0], [2, 0]])
        self.assertRaisesRegex(ValueError, "must have 2 values", cw.plan, scene, [1, 2, 3], [2, 0])
        self.assertRaisesRegex(ValueError, "shape", cw.check_states, scene, np.zeros((2, 3)))
        self.assertRaisesRegex(ValueError, "no planner 'x'", cw.plan, scene, [1, 2], [2, 0], planner="x")
        self.assertRaisesRegex(TypeError, "margin", cw.plan, scene, [1, 2], [2, 0], margin=1)
        self.assertRaisesRegex(cw.BadInput, "cannot open", cw.Robot, "nothing.urdf")
        self.assertRaises(ZeroDivisionError, cw.plan, scene, [1, 2], [2, 0], is_valid=lambda q: 1 / 0)
        with self.assertWarnsRegex(cw.InputWarning, "nothing is checked"):
            cw.Robot(self.write("bare.urdf", "<robot><link name='a'/></robot>"))

    def test_another_thread_runs_and_can_cancel_or_interrupt(self):
        scene, cancel = self.scene(20), cw.Cancel()
        for stop, raised, more in (
            (cancel.set, cw.Cancelled, {"cancel": cancel}),
            (lambda: os.kill(os.getpid(), signal.SIGINT), KeyboardInterrupt, {}),
        ):
            signal.signal(signal.SIGINT, signal.default_int_handler)
            threading.Timer(0.1, stop).start()
            self.assertRaises(raised, cw.plan, scene, [-2, 0], [2, 0], timeout_s=1e6, **more)
        self.assertTrue(cw.plan(scene, [-2, 0], [-2, 1]).proved)

    def test_processes_get_the_same_paths(self):
        scene, request = shelf()
        jobs = [(scene, request.start, request.goals[0].state, seed) for seed in (1, 2)]
        expected = [plan_and_check(*job) for job in jobs]
        for method in ("fork", "spawn"):
            with multiprocessing.get_context(method).Pool(2) as pool:
                np.testing.assert_equal(pool.starmap_async(plan_and_check, jobs).get(200), expected)

    def test_a_world_pickles_as_it_is_and_does_not_grow(self):
        self.world.add_sphere("ball", 0.2, (1, 0, 0))
        self.world.attach("ball", "tip", (self.arm, [0, 0]))
        sizes = []
        for i in range(3):
            self.world.add_cloud("dust", np.full((100, 3), i), 0.01)
            self.world.remove("dust")
            self.world.move("ball", (0, 1 + i, 0))
            sizes.append(len(pickle.dumps(self.world)))
        self.assertAlmostEqual(sizes[1], sizes[2], delta=2)  # A digest may take a byte more or less.
        self.world.add_mesh("sheet", [[0, 4, -1], [-1, 4, 1], [1, 4, 1]], [[0, 1, 2]])
        self.assertAlmostEqual(cw.clearances(pickle.loads(pickle.dumps(self.scene())), [0, 0]).world_m[0], 0.8, 5)

    def test_a_roadmap_is_kept_and_metrics_watch(self):
        scene = self.scene(4)
        roadmap = pickle.loads(pickle.dumps(cw.Roadmap(scene, nodes=200)))
        self.assertEqual(roadmap.nodes.shape, (200, 2))
        self.assertTrue(cw.check_edges(scene, *roadmap.nodes[roadmap.edges.T]).all())
        self.assertTrue(cw.plan(scene, [-2, 0], [2, 0], roadmap=roadmap).proved)
        cw.draw_svg(scene, self.folder / "a.svg", roadmap, [[[-2, 0], [-2, 1]]])
        metrics, events = cw.Metrics(scene), []
        for observer in (metrics, events.append):
            cw.explore(scene, [-2, 0], nodes=100, observer=observer)
        self.assertEqual([node.parent for node in metrics.nodes], [event.parent for event in events if event.node >= 0])
        self.assertEqual(
            (metrics.nodes[0].kind, metrics.bins[-1][1].nodes, metrics.total.attempts), ("create", 100, len(events) - 1)
        )
        cw.plot_metrics({"rrt": metrics}, self.folder / "b.svg")
        self.assertIn("rrt", (self.folder / "b.svg").read_text())

    def test_a_callback_senses_again(self):
        self.world.add_box("wall", (0.2, 20, 1))
        asked, truth = [], cw.Scene(self.arm, cw.World(self.arm.robot))
        uncertain = {"planner": "uncertain-prm", "position_m": 0.3, "certainty": 0.9, "timeout_s": 100}
        with self.assertRaises(cw.Uncertain) as caught:
            cw.plan(self.scene(), [-3, 0], [3, 0], **uncertain)
        self.assertEqual(caught.exception.result.refine.shape[1:], (2, 3))
        self.assertGreaterEqual(
            cw.plan(
                self.scene(), [-3, 0], [3, 0], sense=lambda boxes: asked.append(boxes) or truth, **uncertain
            ).certainty,
            0.9,
        )
        self.assertTrue(asked)
        self.assertLessEqual(cw.edge_certainties(self.scene(), [-0.5, 0], [-0.5, 1], position_m=0.3)[0], 0.8414)

    def test_sensed_data_comes_from_arrays(self):
        self.world.add_grid("map", [[0, 0, 1], [0, 0, 0]], 1.0)
        self.world.add_cloud("cloud", [[-3, 0, 0], [-1, 0, 0]], [0.5, 0.01], without=(self.arm, [-1, 0]))
        np.testing.assert_allclose(cw.clearances(self.scene(), [[1, 0.5], [-1.5, 0]]).world_m, [0.9, 0.9], atol=1e-4)

    def test_a_pose_becomes_a_trajectory(self):
        scene, request = shelf()
        level = [cw.Bound.upright("hand", scene.link_pose(request.start, "hand"))]
        goal = cw.Bound.at("hand", (0.69, 0, 0.48, 0, 1, 0, 1))
        rows = cw.time_path(scene, cw.plan(scene, request.start, goal, upright=level), rate_hz=50, upright=level)
        back = cw.move_straight(scene, rows.position[-1], "hand", (0.6, 0, 0.48))
        states = [rows.position[-1], cw.solve_pose(scene, request.start, goal)[0], back.waypoints[-1]]
        places = [place for place, _ in Chain(SHELF / "arm.urdf", "hand").poses(scene.joint_names, states)]
        np.testing.assert_allclose(places, [[0.69, 0, 0.48], [0.69, 0, 0.48], [0.6, 0, 0.48]], atol=1e-4)
        rows.save(self.folder / "a.csv")
        np.testing.assert_allclose(np.loadtxt(self.folder / "a.csv", delimiter=",", skiprows=1)[:, 1:8], rows.position)
        self.assertIn("srcdoc=", cw.view(scene, rows, back)._repr_html_())

    def test_a_model_and_a_report_need_no_robot(self):
        scene, states = cw.Scene.bare([0, 0], [1, 1]), np.random.default_rng(1).random((300, 2))
        model, report = cw.Model(scene), cw.Report()
        model.add(states, states[:, 0] < 0.5)
        self.assertGreater(model.predict([0.1, 0.5]).value, 0.5)
        self.assertFalse(model.expects_free([0.1, 0.5], [0.9, 0.5]))
        self.assertEqual(model.score(states[:5]).shape, (5,))
        report.add("a", "p", 1, cw.plan(scene, [0, 0], [0.3, 0.4], is_valid=lambda q: True))
        report.add("a", "p", 2, cw.Timeout("late"))
        (standing,) = report.standings()
        self.assertEqual((standing.solved, standing.timed_out, standing.median_length.value), (1, 1, 0.5))

    def test_a_robot_describes_itself(self):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            robot = cw.Robot(SCENES / "shelf/arm.urdf", SCENES / "shelf/arm.srdf")
        self.assertEqual(
            (robot.name, robot.groups["arm"][0], robot.joints[1].upper, robot.links[-1].meshes), ("heron", "turn", 2, 1)
        )
        self.assertFalse(any(pair.is_hopeless for pair in robot.touching_pairs()))
