"""Tests the choice among stored routes from Python."""

import math
import unittest

import clearway as cw
import numpy as np
from program import SCENES

START, GOAL = [-4, 0], [4, 0]
SOUTH, NORTH = [START, [0, -4], GOAL], [START, [0, 3], GOAL]


class ChooseRoute(unittest.TestCase):
    def setUp(self):
        self.robot = cw.Robot(SCENES / "yard/robot.urdf")

    def scene(self, *crates):
        world = cw.World(self.robot)
        world.add_box("block", [4, 2, 1], [0, 0, 0])
        for index, (x, y) in enumerate(crates):
            world.add_box(f"crate{index}", [0.2, 0.2, 1], [x, y, 0])
        return cw.Scene(cw.Arm(self.robot), world)

    def test_it_returns_the_shortest_that_is_free(self):
        for crates, expected, length in [([], 1, 10), ([(2, 1.5)], 0, 8 * math.sqrt(2))]:
            index, path = cw.choose_route(self.scene(*crates), [SOUTH, NORTH], START)
            self.assertEqual((index, path.proved), (expected, True))
            self.assertAlmostEqual(path.length, length)
            np.testing.assert_array_equal(path.waypoints, [SOUTH, NORTH][expected])

    def test_it_keeps_the_margin_that_the_routes_were_planned_with(self):
        routes = cw.plan_routes(self.scene(), START, GOAL, 2, margin_m=0.5, timeout_s=600)
        beside_the_goal = self.scene((4.7, 0))
        with self.assertRaises(cw.NoPath):
            cw.choose_route(beside_the_goal, routes, START)
        self.assertEqual(cw.choose_route(beside_the_goal, routes, START, margin_m=0)[0], 0)

    def test_failures_are_named(self):
        scene = self.scene()
        with self.assertRaises(cw.InvalidStart):
            cw.choose_route(scene, [NORTH], [0, 0])
        for cause, routes, options in [
            ("from 1 to 64", [], {}),
            ("from 1 to 64", 65 * [NORTH], {}),
            ("no contact", [NORTH], {"allow_contact_m": 0.01}),
            ("no errors of sensing", [NORTH], {"position_m": 0.1}),
        ]:
            with self.subTest(cause), self.assertRaisesRegex(cw.BadInput, cause):
                cw.choose_route(scene, routes, START, **options)
