"""Tests batched validity tests, and the regression model with its planners, from Python."""

import pickle
import struct
import zlib

import clearway as cw
import numpy as np
from program import ROOT, SCENES, ProgramTest

SQUARE = cw.Scene.bare([-1, -1], [1, 1])


def off_the_disc(states):
    return np.hypot(states[..., 0], states[..., 1]) > 0.5


class Recorder:
    """A batched test that keeps what it was asked."""

    def __init__(self, test=off_the_disc):
        self.test, self.calls = test, []

    def __call__(self, states):
        self.calls.append(states)
        return self.test(states)

    def states(self):
        return np.concatenate(self.calls)


class BatchedTests(ProgramTest):
    def test_batches_give_the_verdicts_of_single_calls(self):
        starts, ends = np.random.default_rng(1).uniform(-1.05, 1.05, (2, 300, 2))
        ends[:5] = starts[:5]
        expected = cw.check_edges(SQUARE, starts, ends, is_valid=off_the_disc)
        self.assertTrue(50 < expected.sum() < 250)
        for size in (0, 1, 2, 7, 1000):
            test = cw.Batched(asked := Recorder(), size)
            np.testing.assert_array_equal(cw.check_edges(SQUARE, starts, ends, is_valid=test), expected)
            self.assertEqual(max(map(len, asked.calls)), size or 32)
            np.testing.assert_array_equal(
                cw.check_states(SQUARE, starts, is_valid=test), off_the_disc(starts) & (abs(starts) < 1.001).all(1)
            )

    def test_a_free_edge_is_tested_once_at_every_step(self):
        for steps in (1, 2, 3, 8, 9, 100):
            test = cw.Batched(asked := Recorder(), 16)
            self.assertTrue(cw.check_edges(SQUARE, [0, 1], [1, 1], is_valid=test, step=1.0001 / steps)[0])
            np.testing.assert_allclose(np.sort(asked.states()[:, 0]), np.linspace(0, 1, steps + 1))
            self.assertEqual(len(asked.calls), 1 + -(-steps // 16))

    def test_every_planner_keeps_to_a_batched_test(self):
        for planner in sorted(set(cw.PLANNERS) - {"uncertain-prm", "pdr"}):
            test = cw.Batched(asked := Recorder())
            path = cw.plan(SQUARE, [-0.9, 0], [0.9, 0], planner=planner, is_valid=test)
            cw.check_path(SQUARE, path.waypoints, is_valid=off_the_disc)
            self.assertGreater(len(asked.states()), 2 * len(asked.calls), planner)

    def test_a_path_remembers_its_batched_test(self):
        path = cw.plan(SQUARE, [-0.9, 0], [0.9, 0], is_valid=cw.Batched(off_the_disc))
        waypoints = pickle.loads(pickle.dumps(path.waypoints))
        self.assertRaises(cw.NotFree, cw.check_path, SQUARE, waypoints[[0, -1]])

    def test_a_bad_batched_test_is_an_error(self):
        for error, says, test in (
            (cw.BadInput, "not the shape", cw.Batched(lambda states: True)),
            (cw.BadInput, "not float64", cw.Batched(lambda states: states[:, 0])),
            (cw.BadInput, "batch size", cw.Batched(off_the_disc, -1)),
            (ZeroDivisionError, "zero", cw.Batched(lambda states: 1 / 0)),
        ):
            self.assertRaisesRegex(error, says, cw.plan, SQUARE, [-0.9, 0], [0.9, 0], is_valid=test)


def ball9():
    """Returns the scene, the robot alone, the start and the goal."""
    folder = SCENES / "ball9"
    robot = cw.Robot(folder / "robot.urdf", folder / "robot.srdf")
    arm = cw.Arm(robot)
    start, goal = np.zeros((2, 9))
    start[[3, 6]], goal[3] = -1, 1.5708
    return cw.Scene(arm, cw.World(robot, folder / "scene0001.yaml")), cw.Scene(arm), start, goal


def hidden(scene):
    return Recorder(lambda states: cw.check_states(scene, states))


def random_states(scene, count, seed):
    return np.random.default_rng(seed).uniform(*scene.joint_ranges, (count, len(scene.joint_names)))


def radius(states):
    return np.hypot(states[:, :1], states[:, 1:])


def through_a_gap(states):
    return (abs(states[..., 0]) > 0.1) | (abs(states[..., 1] - 0.7) < 0.08)


class Predictions(ProgramTest):
    def accuracy(self, model, states, is_free, learnt):
        model.add(states[:learnt], is_free[:learnt])
        return np.mean((model.predict_states(states[learnt:]) > 0) == is_free[learnt:])

    def test_link_points_predict_better_than_joints(self):
        scene = ball9()[0]
        is_free = cw.check_states(scene, states := random_states(scene, 2000, 1))
        links = self.accuracy(cw.Model(scene), states, is_free, 1000)
        joints = self.accuracy(cw.Model(scene, distance="joints"), states, is_free, 1000)
        self.assertGreater(links, 0.85)
        self.assertLess(1 - links, 0.6 * (1 - joints))

    def test_a_bare_scene_learns_faster_with_its_own_features(self):
        states = random_states(SQUARE, 1040, 2)
        is_free = abs(radius(states)[:, 0] - 0.7) > 0.2
        self.assertGreater(self.accuracy(cw.Model(SQUARE, features=radius), states, is_free, 40), 0.93)
        self.assertLess(self.accuracy(cw.Model(SQUARE), states, is_free, 40), 0.85)

    def test_bad_features_are_errors(self):
        for says, options in (
            ("differ between states", {"features": lambda states: np.ones((len(states), 2))}),
            ("finite", {"features": lambda states: states * np.nan}),
            ("from 1 to 128", {"features": lambda states: np.tile(states, 65)}),
            ("must have the shape", {"features": lambda states: states[0]}),
            ("no links", {"distance": "links"}),
            ("needs a callback", {"distance": "features"}),
            ("cannot be combined", {"distance": "joints", "features": radius}),
        ):
            self.assertRaisesRegex(cw.BadInput, says, cw.Model, SQUARE, **options)

    def test_features_that_fail_later_end_the_call(self):
        scale = [1.0]
        model = cw.Model(SQUARE, features=lambda states: states * (1 / scale[0]))
        model.add([[0, 0]], [False])
        plan = {"planner": "predictive-prm", "model": model, "is_valid": off_the_disc}
        for scale[0], error in ((0, ZeroDivisionError), (np.nan, cw.BadInput)):
            self.assertRaises(error, model.add, [[0, 1]], [True])
            self.assertRaises(error, model.predict_states, [[0, 1]])
            self.assertRaises(error, cw.plan, SQUARE, [-0.9, 0], [0.9, 0], **plan)
            self.assertRaises(error, cw.Roadmap, SQUARE, **plan)
        self.assertEqual(model.sample_count, 1)


class Files(ProgramTest):
    def test_a_model_predicts_the_same_after_a_file_or_a_pickle(self):
        arm = ball9()[0]
        for scene, options in (
            (arm, {}),
            (arm, {"distance": "joints", "smoothing": 9, "neighbours": 20, "per_axis": True}),
            (SQUARE, {"features": radius, "references": [[0, 0], [1, 1]]}),
        ):
            states, model = random_states(scene, 300, 3), cw.Model(scene, **options)
            model.add(states[:200], states[:200, 0] > 0)
            model.save(file := self.folder / "model")
            for other in (cw.Model.load(scene, file, options.get("features")), pickle.loads(pickle.dumps(model))):
                np.testing.assert_array_equal(other.predict_states(states), model.predict_states(states))
                np.testing.assert_array_equal(other.score(states), model.score(states))

    def test_the_sample_of_version_1_opens_with_its_joints_in_any_order(self):
        robot = cw.Robot(SCENES / "slit/robot.urdf")
        for names, order in ((["x", "y"], 1), (["y", "x"], -1)):
            model = cw.Model.load(cw.Scene(cw.Arm(robot, joint_names=names)), ROOT / "tests/released/slit.model")
            self.assertEqual(model.sample_count, 3)
            values = model.predict_states(np.array([[-1.5, 1], [0, 1], [1.5, 1]])[:, ::order])
            np.testing.assert_allclose(values, [1, -1, 1], atol=1e-3)

    def test_a_wrong_file_is_refused(self):
        cw.Model(SQUARE, features=radius).save(with_features := self.folder / "features")
        cw.Model(SQUARE).save(plain := self.folder / "plain")
        cw.Roadmap(SQUARE, nodes=3, is_valid=off_the_disc).save(self.folder / "roadmap")
        good = plain.read_bytes()
        newer = good[:16] + b"\2" + good[17:32]
        (self.folder / "newer").write_bytes(newer + struct.pack("<I", zlib.crc32(newer)) + good[36:])
        (self.folder / "short").write_bytes(good[:-1])
        (self.folder / "flipped").write_bytes(good[:-1] + b"\1")
        for says, *arguments in (
            ("needs it again", SQUARE, with_features),
            ("needs it again", SQUARE, with_features, lambda states: states),
            ("takes no callback", SQUARE, plain, radius),
            ("another robot", ball9()[0], plain),
            ("other joints", cw.Scene.bare([0], [1]), plain),
            ("not a model", SQUARE, self.folder / "roadmap"),
            ("needs a newer clearway", SQUARE, self.folder / "newer"),
            ("cut short", SQUARE, self.folder / "short"),
            ("damaged", SQUARE, self.folder / "flipped"),
        ):
            self.assertRaisesRegex(cw.BadInput, says, cw.Model.load, *arguments)


class Planners(ProgramTest):
    def assert_all_asked(self, scene, path, asked, step):
        """Every state that a check of the path tests must have been accepted during the plan."""
        cw.check_path(scene, path.waypoints, is_valid=cw.Batched(needed := Recorder(asked.test)), step=step)
        gaps = needed.states()[:, None] - asked.states()[None]
        self.assertLess(abs(np.sin(gaps / 2)).max(axis=2).min(axis=1).max(), 1e-9)
        return len(needed.states())

    def test_the_model_saves_calls_and_every_path_is_checked_in_full(self):
        scene, alone, start, goal = ball9()
        calls = dict.fromkeys(("prm", "lazy-prm", "model-prm", "predictive-prm"), 0)
        for planner in calls:
            for seed in range(6):
                test = cw.Batched(asked := hidden(scene), 1)
                path = cw.plan(alone, start, goal, planner=planner, seed=seed, is_valid=test, step=0.1, simplify=False)
                self.assert_all_asked(alone, path, asked, 0.1)
                calls[planner] += len(asked.calls)
        self.assertLess(calls["predictive-prm"], 0.3 * calls["lazy-prm"])
        self.assertLess(calls["model-prm"], 0.6 * calls["prm"])

    def test_fine_steps_and_batches_leave_no_state_out(self):
        for planner in ("model-prm", "predictive-prm"):
            for step, size in ((0.002, 1), (0.002, 50), (0.05, 7), (5, 1)):
                test = cw.Batched(asked := Recorder(), size)
                path = cw.plan(SQUARE, [-0.9, 0], [0.9, 0], planner=planner, is_valid=test, step=step, simplify=False)
                self.assert_all_asked(SQUARE, path, asked, step)

    def test_a_kept_model_leaves_little_but_the_path_to_check(self):
        scene, alone, start, goal = ball9()
        random, model, ratios = np.random.default_rng(4), cw.Model(alone), []
        while len(ratios) < 20:
            ends = np.array([start, goal]) + random.uniform(-0.1, 0.1, (2, 9))
            if cw.check_states(scene, ends).all():
                test = cw.Batched(asked := hidden(scene), 1)
                path = cw.plan(alone, *ends, planner="predictive-prm", model=model, is_valid=test, seed=len(ratios))
                ratios.append(len(asked.calls) / self.assert_all_asked(alone, path, asked, 1 / 32))
        self.assertLess(np.median(ratios[-7:]), 1.2)

    def test_free_and_blocked_checks_are_both_learnt(self):
        model, test = cw.Model(SQUARE), cw.Batched(asked := Recorder(through_a_gap), 1)
        cw.plan(SQUARE, [-0.9, 0], [0.9, 0], planner="predictive-prm", model=model, is_valid=test)
        is_free = through_a_gap(asked.states())
        self.assertTrue(is_free.any() and not is_free.all())
        self.assertGreater(np.mean((model.predict_states(asked.states()) > 0) == is_free), 0.99)

    def test_a_wrong_model_cannot_hide_a_path(self):
        states = random_states(SQUARE, 500, 5)
        for planner in ("model-prm", "predictive-prm"):
            for labels in (np.zeros(500, bool), np.ones(500, bool), ~through_a_gap(states)):
                for expansion in (0, 1) if planner == "predictive-prm" else (1,):
                    (model := cw.Model(SQUARE)).add(states, labels)
                    options = {"planner": planner, "model": model, "expansion": expansion, "timeout_s": 120}
                    path = cw.plan(SQUARE, [-0.9, 0], [0.9, 0], is_valid=through_a_gap, **options)
                    cw.check_path(SQUARE, path.waypoints, is_valid=through_a_gap)

    def test_a_kept_roadmap_and_model_follow_a_callback_that_changes(self):
        for planner in ("model-prm", "predictive-prm"):
            roadmap = cw.Roadmap(SQUARE, planner=planner, nodes=30, is_valid=through_a_gap)
            for side in (1, -1, 1):
                test = cw.Batched(asked := Recorder(lambda states, side=side: through_a_gap(side * states)), 1)
                path = cw.plan(SQUARE, [-0.9, 0], [0.9, 0], roadmap=roadmap, is_valid=test, timeout_s=120)
                self.assert_all_asked(SQUARE, path, asked, 1 / 32)

    def test_a_long_maze_is_left_to_prm(self):
        folder = SCENES / "maze"
        robot = cw.Robot(folder / "robot.urdf")
        world = cw.World(robot, folder / "scene0001.yaml")
        request = cw.Request(world, folder / "request0001.yaml")
        scene = cw.Scene(cw.Arm(robot, request=request), world)
        options = {"planner": "predictive-prm", "simplify": False, "timeout_s": 120, "max_iterations": 200_000}
        cw.check_path(scene, cw.plan(scene, request.start, request.goals, **options).waypoints)

    def test_a_differential_drive_is_tested_along_the_way_that_it_drives(self):
        shape = '<collision><geometry><box size="0.6 0.4 0.3"/></geometry></collision>'
        urdf = self.write("cart.urdf", f'<robot name="cart"><link name="body">{shape}</link></robot>')
        srdf = self.write(
            "cart.srdf",
            """<robot name="cart"><virtual_joint name="floor" type="planar" parent_frame="odom" child_link="body"/>
            <joint_property joint_name="floor" property_name="motion_model" value="diff_drive"/>
            <group name="base"><joint name="floor"/></group></robot>""",
        )
        scene = cw.Scene(cw.Arm(cw.Robot(urdf, srdf), group="base", bounds_m=[-2, -2, 0, 2, 2, 1]))

        def test(state):
            """The straight edge keeps the heading 0, and passes. Driving along it does not."""
            return np.hypot(state[0], state[1]) > 0.5 or abs(state[2]) < 0.2

        for planner in ("model-prm", "predictive-prm"):
            for seed in range(3):
                path = cw.plan(scene, [0, -1, 0], [0, 1, 0], planner=planner, seed=seed, is_valid=test, simplify=False)
                cw.check_path(scene, path.waypoints, is_valid=test)

    def test_a_kept_model_does_not_take_a_constraint_for_an_obstacle(self):
        scene = cw.Scene(cw.Arm(cw.Robot(SCENES / "ball9/robot.urdf", SCENES / "ball9/robot.srdf")))
        ends = np.zeros((2, 9))
        ends[0, [0, 3]] = ends[1, [1, 4]] = 1, -1  # The last link is upright at both, but twists on the way between.
        upright = cw.Bound("link3", turn="within_angle", tolerance_rad=[0.15] * 3)
        model = cw.Model(scene)
        for seed in range(3):
            options = {"planner": "predictive-prm", "model": model, "seed": seed, "upright": [upright]}
            self.assertGreater(len(cw.plan(scene, *ends, is_valid=lambda state: True, **options).waypoints), 2)
        self.assertGreater(model.predict_states(random_states(scene, 200, 6)).min(), 0.99)

    def test_a_taught_model_leaves_an_idle_limb_still(self):
        limit = '<limit lower="-1" upper="1" velocity="1" effort="1"/>'
        joints = "".join(
            f'<link name="{child}"/><joint name="{child}" type="prismatic"><parent link="{parent}"/>'
            f'<child link="{child}"/><axis xyz="{axis}"/>{limit}</joint>'
            for parent, child, axis in (("base", "a", "1 0 0"), ("a", "b", "0 1 0"), ("base", "idle", "0 0 1"))
        )
        robot = cw.Robot(self.write("two.urdf", f'<robot name="two"><link name="base"/>{joints}</robot>'))
        scene = cw.Scene(cw.Arm(robot, joint_names=["a", "b", "idle"]))
        states, model = random_states(scene, 400, 7), cw.Model(scene)
        model.add(states, off_the_disc(states))
        path = cw.plan(scene, [-0.9, 0, 0], [0.9, 0, 0], planner="predictive-prm", model=model, is_valid=off_the_disc)
        self.assertGreater(len(path.waypoints), 2)
        np.testing.assert_array_equal(path.waypoints[:, 2], 0)

    def test_a_model_that_cannot_be_used_is_an_error(self):
        for says, model, options in (
            ("uses no model", cw.Model(SQUARE), {"planner": "prm"}),
            ("its own smoothing", cw.Model(SQUARE), {"smoothing": 3}),
            ("another robot", cw.Model(ball9()[0]), {}),
            ("other joints", cw.Model(cw.Scene.bare([0], [1])), {}),
            ("takes a Model", "model", {}),
        ):
            options = {"planner": "predictive-prm", "is_valid": off_the_disc, "model": model} | options
            self.assertRaisesRegex(cw.BadInput, says, cw.plan, SQUARE, [-0.9, 0], [0.9, 0], **options)
