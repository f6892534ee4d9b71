"""Runs the example that plans with MuJoCo as the validity test."""

import os
import re
import subprocess
import sys
import unittest

from program import ROOT


class MujocoValidity(unittest.TestCase):
    def test_the_model_saves_calls(self):
        paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        printed = subprocess.check_output(
            [sys.executable, "examples/mujoco_validity.py"], cwd=ROOT, env=os.environ | {"PYTHONPATH": paths}, text=True
        )
        calls = {planner: int(count) for planner, count in re.findall(r"^(\S+): (\d+) calls", printed, re.M)}
        self.assertLess(calls["predictive-prm"], calls["rrt-connect"])
        self.assertLess(calls["predictive-prm"], 0.3 * calls["lazy-prm"])
