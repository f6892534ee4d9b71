"""Tests that the command and the Python package report the same survival, and take the option to raise it."""

import clearway as cw
from program import SCENES, ProgramTest, example


class Survival(ProgramTest):
    def test_python_and_the_command_agree(self):
        robot = cw.Robot(SCENES / "office/robot.urdf")
        scene = cw.Scene(cw.Arm(robot), cw.World(robot, SCENES / "office/scene0001.yaml"))
        shares = []
        for flags in ([], ["--maximize-survival"]):
            line = self.result("plan", *example("office"), "--planner", "prm", "--position-error", 0.2, *flags)
            path = cw.plan(scene, (-2, -3), (7, -3), planner="prm", position_m=0.2, maximize_survival=bool(flags))
            self.assertAlmostEqual(path.survival, line["survival"])
            self.assertAlmostEqual(cw.path_survival(scene, path, position_m=0.2), line["survival"])
            shares.append(path.survival)
        self.assertGreater(shares[1], shares[0] + 0.1)
        self.assertEqual(cw.plan(scene, (-2, -3), (7, -3)).survival, 1)
        self.assertNotIn("survival", self.result("plan", *example("office")))

    def test_the_option_needs_a_position_error(self):
        self.assert_refused("only under a position error", "plan", *example("office"), "--maximize-survival")
