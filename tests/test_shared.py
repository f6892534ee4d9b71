"""Validates plans for real robots with an outside checker. The robots and problems are not in the repository."""

import csv
import json
import unittest

from program import ROOT, ProgramTest

SHARED = ROOT.parent / "shared"
DATA = SHARED / "data"


def robots(model):
    with open(DATA / "robots.tsv") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["model"] == model]
    return {row["robot"]: ["--robot", DATA / row["urdf"], "--srdf", DATA / row["srdf"]] for row in rows}


@unittest.skipUnless(DATA.is_dir(), "../shared is not here")
class Shared(ProgramTest):
    def first_problems(self, robot):
        for file in (DATA / "problems" / robot).glob("*/*0001.yaml"):
            self.write(f"{robot}/{file.parent.name}/{file.name}", file.read_text())
        return robot

    def assert_passes_referee(self, flags, *extra):
        self.clearway("batch", *flags, *extra, "--out", "out", "--force", "--timeout", 100)
        verdict = json.loads(self.run_command(SHARED / "referee/referee", "check", *flags, "out").stdout)
        self.assertEqual((verdict["faulty"], verdict["missed"]), (0, 0))
        self.assertGreater(verdict["good"], 0)
        self.clearway("check", *flags, "--path", "out")

    def test_each_robot_passes_the_referee(self):
        for model in ("true", "spheres"):
            for robot, flags in robots(model).items():
                with self.subTest(robot=robot, model=model):
                    self.assert_passes_referee(flags, self.first_problems(robot))

    def test_each_roadmap_planner_passes_the_referee(self):
        for planner in ("prm", "bridge-prm", "lazy-prm", "model-prm", "predictive-prm", "visibility-prm", "pdr"):
            with self.subTest(planner):
                self.assert_passes_referee(robots("true")["panda"], self.first_problems("panda"), "--planner", planner)

    def test_each_tree_planner_passes_the_referee_where_it_solves(self):
        flags = robots("true")["panda"]
        for planner in ("adaptive", "rrt", "est", "rpp"):
            with self.subTest(planner):
                self.clearway(
                    "batch",
                    self.first_problems("panda"),
                    *flags,
                    "--planner",
                    planner,
                    "--iterations",
                    20000,
                    "--out",
                    planner,
                )
                verdict = json.loads(self.run_command(SHARED / "referee/referee", "check", *flags, planner).stdout)
                self.assertEqual(verdict["faulty"], 0)
                self.assertGreater(verdict["good"], 0)

    def test_every_route_passes_the_referee(self):
        flags, cage = robots("true")["panda"], DATA / "problems/panda/cage"
        line = self.result(
            "routes",
            *flags,
            "--scene",
            cage / "scene0001.yaml",
            "--request",
            cage / "request0001.yaml",
            "--timeout",
            100,
        )
        self.write("out", "".join(json.dumps(line | route) + "\n" for route in line["routes"]))
        self.assertEqual(
            json.loads(self.run_command(SHARED / "referee/referee", "check", *flags, "out").stdout)["good"], 3
        )

    def test_yumi_plans_with_its_mimic_fingers(self):
        yumi = DATA / "robots/robowflex_resources/yumi"
        flags = ["--robot", yumi / "urdf/yumi.urdf", "--srdf", yumi / "config/yumi.srdf", "--group", "left_gripper"]
        line = self.result("plan", *flags, "--start", 0.01, "--goal", 0.02)
        self.assertEqual((line["joint_names"], line["path"]), (["gripper_l_joint"], [[0.01], [0.02]]))
