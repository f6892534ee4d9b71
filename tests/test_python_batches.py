"""`plan_batch`, on threads and on a device."""

import contextlib
import io
import unittest

import clearway as cw
import numpy as np
from program import SHELF


class Batches(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        robot = cw.Robot(SHELF / "arm.urdf", srdf=SHELF / "arm.srdf")
        world = cw.World(robot, SHELF / "scene0001.yaml")
        request = cw.Request(world, SHELF / "request0001.yaml")
        cls.query = (cw.Scene(cw.Arm(robot), world), request.start, request.goals[0].state)

    def test_each_path_is_the_one_that_plan_returns(self):
        for planner in ("rrt-connect", "device-rrt-connect"):
            options = {"planner": planner, "margin_m": 0.003, "workspace": cw.Workspace(threads=3)}
            paths = cw.plan_batch([self.query] * 12, seeds=range(12), **options)
            self.assertEqual({path.solved_by for path in paths}, {planner})
            for seed in (0, 5, 11):
                np.testing.assert_array_equal(
                    paths[seed].waypoints, cw.plan(*self.query, seed=seed, **options).waypoints
                )

    def test_a_failure_takes_its_querys_place(self):
        scene, start, goal = self.query
        results = cw.plan_batch([self.query, (scene, start, goal + 100), self.query])
        self.assertEqual([type(result) for result in results], [cw.Path, cw.InvalidGoal, cw.Path])

    def test_progress_is_shown_when_asked_for(self):
        for progress in (True, None):
            with contextlib.redirect_stderr(io.StringIO()) as shown:
                cw.plan_batch([self.query] * 3, progress=progress)
            self.assertEqual("3/3" in shown.getvalue(), bool(progress))

    def test_bad_input_and_a_cancel_raise(self):
        self.assertEqual(cw.plan_batch([]), [])
        self.assertRaisesRegex(cw.BadInput, "a scene, a start and a goal", cw.plan_batch, [self.query[1:]])
        self.assertRaisesRegex(cw.BadInput, "2 seeds", cw.plan_batch, [self.query], seeds=[1, 2])
        self.assertRaisesRegex(cw.BadInput, "is_valid", cw.plan_batch, [self.query], is_valid=lambda q: True)
        self.assertRaisesRegex(cw.BadInput, "no planner", cw.plan_batch, [self.query], planner="nothing")
        model = cw.Model(self.query[0])
        self.assertRaisesRegex(cw.BadInput, "'model'", cw.plan_batch, [self.query], planner="model-prm", model=model)
        cancel = cw.Cancel()
        cancel.set()
        self.assertRaises(cw.Cancelled, cw.plan_batch, [self.query], cancel=cancel)
