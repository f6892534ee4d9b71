"""Replays tasks, and motions that begin or end in contact, in MuJoCo.

Set CLEARWAY_CONTACTS to a number to try that many random contacts.
"""

import os
import runpy
import sys
import tempfile
import unittest
from contextlib import redirect_stdout
from io import StringIO
from itertools import pairwise
from unittest import mock

import clearway as cw
import mujoco
import numpy as np
from program import ROOT, SCENES
from replay import DEPTH_ROUNDING_M, Box, Replay, as_mujoco, read_urdf

URDF, SRDF = SCENES / "pick/robot.urdf", SCENES / "pick/robot.srdf"
FAR_M = 0.05


class Example(unittest.TestCase):
    def run_example(self):
        """Returns the example's variables, and the boxes that it adds."""
        boxes, add_box = [], cw.World.add_box

        def note_box(world, name, sides_m, pose):
            boxes.append(Box(name, sides_m, pose))
            add_box(world, name, sides_m, pose)

        with (
            tempfile.NamedTemporaryFile() as page,
            mock.patch.object(sys, "argv", ["", page.name]),
            mock.patch.object(cw.World, "add_box", note_box),
            redirect_stdout(StringIO()),
        ):
            return runpy.run_path(str(ROOT / "examples/pick_and_place.py")), boxes

    def test_the_example_touches_only_what_it_names(self):
        names, (*fixed, box) = self.run_example()
        task = names["task"]
        trajectory = task.time(rate_hz=1000)
        replay = Replay(URDF, SRDF, fixed, box, "hand")
        self.assertEqual(replay.faults(task, trajectory), [])
        np.testing.assert_allclose(replay.loose[:3], names["place"][:3], atol=1e-4)
        # The replay does see a fault: a box that is 1 mm wider is squeezed.
        wider = Box(box.name, np.add(box.sides_m, (0, 0.001, 0)), box.pose)
        self.assertIn("finger overlap by 0.4", Replay(URDF, SRDF, fixed, wider, "hand").faults(task, trajectory)[0])


def draw_shape(random, world, name, pose):
    """Adds a random shape to the world, and returns it as MuJoCo describes it."""
    kind, size = random.choice(["box", "sphere", "cylinder", "capsule"]), random.uniform(0.02, 0.08, 3)
    sizes = {"box": [2 * size], "sphere": [size[0]]}.get(kind, [size[0], 2 * size[1]])
    getattr(world, f"add_{kind}")(name, *sizes, pose)
    return {"name": name, "type": getattr(mujoco.mjtGeom, f"mjGEOM_{kind.upper()}"), "size": size}


def draw_turn(random):
    return (turn := random.normal(size=4)) / np.linalg.norm(turn)


class Touching:
    """A held shape, and an obstacle that MuJoCo moves until it is at a given distance from it in one state."""

    def __init__(self, random, robot, state, distance_m):
        self.world, spec = cw.World(robot), read_urdf(URDF)
        in_hand, turn = [0, 0, 0.3, *draw_turn(random)], draw_turn(random)
        held = draw_shape(random, self.world, "held", in_hand)
        spec.body("hand").add_geom(**held, pos=in_hand[:3], quat=as_mujoco(in_hand)[3:])
        self.world.attach("held", "hand")
        spec.worldbody.add_body(mocap=True).add_geom(**draw_shape(random, self.world, "obstacle", (0, 0, 0)))
        self.model = spec.compile()
        self.model.opt.ccd_tolerance, self.model.opt.ccd_iterations = 1e-9, 1000
        self.data, self.geoms = mujoco.MjData(self.model), [self.model.geom(n).id for n in ("held", "obstacle")]
        self.data.mocap_quat[0] = np.roll(turn, 1)
        self.distance_m(state)
        centre, away = self.data.geom("held").xpos.copy(), draw_turn(random)[:3]
        near, far = 0, 0.4 / np.linalg.norm(away)
        for _ in range(40):
            self.data.mocap_pos[0] = centre + (middle := (near + far) / 2) * away
            near, far = (middle, far) if self.distance_m(state) < distance_m else (near, middle)
        self.world.move("obstacle", [*self.data.mocap_pos[0], *turn])

    def distance_m(self, state):
        self.data.qpos[:7] = state
        mujoco.mj_kinematics(self.model, self.data)
        return mujoco.mj_geomDistance(self.model, self.data, *self.geoms, FAR_M, None)

    def keeps_rules(self, states, margin_m):
        """Whether the pair goes no deeper than in the first state, and keeps its margin once it has parted."""
        slacks_m = np.array([self.distance_m(state) for state in states]) - margin_m
        has_parted = np.logical_or.accumulate(slacks_m > 2 * DEPTH_ROUNDING_M)
        return slacks_m.min() > slacks_m[0] - DEPTH_ROUNDING_M and np.all(slacks_m[has_parted] > -DEPTH_ROUNDING_M / 10)


def along(waypoints, steps=60):
    return np.vstack([np.linspace(a, b, steps) for a, b in pairwise(np.asarray(waypoints))])


def is_free_path(scene, path, options):
    try:
        cw.check_path(scene, path, **options)
    except cw.NotFree:
        return False
    return True


class RandomContacts(unittest.TestCase):
    def cases(self):
        random, arm = np.random.default_rng(1), cw.Arm(cw.Robot(URDF, SRDF), "arm")
        self.empty = cw.Scene(arm)
        for _ in range(int(os.environ.get("CLEARWAY_CONTACTS", "60"))):
            touching, free = random.uniform(-1.5, 1.5, (2, 7))
            margin_m = random.choice([0, 0.005])
            pair = Touching(random, arm.robot, touching, margin_m - random.uniform(0, margin_m + 0.002))
            options = {"margin_m": margin_m, "allow_contact_m": margin_m + 0.0021}
            scene = cw.Scene(arm, pair.world)
            named = [(c.link, c.other) for c in cw.end_contacts(scene, touching, **options)]
            are_valid = is_free_path(scene, touching, options) and cw.check_states(scene, free, margin_m=margin_m)[0]
            if are_valid and named == [("held", "obstacle")]:
                yield random, pair, scene, touching, free, options

    def test_planned_motions_keep_the_rules(self):
        count = 0
        for count, (_, pair, scene, touching, free, options) in enumerate(self.cases(), 1):
            order = 1 if count % 2 else -1
            timed = cw.plan_trajectory(scene, *[touching, free][::order], rate_hz=500, acceleration_limits=5, **options)
            (contact,) = timed.path.contacts
            self.assertAlmostEqual(contact.depth_m, options["margin_m"] - pair.distance_m(touching), delta=1e-5)
            self.assertTrue(pair.keeps_rules(along(timed.path)[::order], options["margin_m"]), count)
            self.assertTrue(pair.keeps_rules(timed.position[::order], options["margin_m"]), count)
            cw.check_path(scene, timed.path)
            cw.check_path(scene, timed.position)
            self.assertIsNone(cw.first_blocked(scene, timed))
        self.assertGreater(count, 30)

    def test_no_path_or_trajectory_that_breaks_the_rules_is_called_free(self):
        verdicts = []
        for random, pair, scene, touching, _, options in self.cases():
            for size in (0.003, 0.01, 0.01, 0.03, 0.03, 0.1):
                path = touching + np.cumsum([np.zeros(7), *random.normal(0, size, (3, 7))], 0)
                if pair.distance_m(path[-1]) < options["margin_m"] + 1e-4:
                    continue  # That end has rules of its own.
                timed = cw.time_path(self.empty, path, rate_hz=1000, acceleration_limits=5)
                is_free = cw.first_blocked(scene, timed, **options) is None
                verdicts.append((is_free, pair.keeps_rules(timed.position, options["margin_m"])))
                verdicts.append(
                    (is_free_path(scene, path, options), pair.keeps_rules(along(path, 200), options["margin_m"]))
                )
        self.assertNotIn((True, False), verdicts)
        self.assertGreater(min(verdicts.count((True, True)), verdicts.count((False, False))), 30)
        self.assertLess(verdicts.count((False, True)), len(verdicts) / 10)
