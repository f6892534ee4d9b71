"""Tests batched validity tests, and the regression model with its planners, from Python."""

import pickle

import clearway as cw
import numpy as np
from program import ProgramTest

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
