"""Tests building, saving and loading roadmaps from the command line, including damaged files."""

import json
import zlib

from program import CLEARWAY, PROBLEM, ROBOT, SCENES, SHELF, ProgramTest

SLIT = ["--robot", SCENES / "slit/robot.urdf", "--scene", SCENES / "slit/scene0001.yaml"]
ACROSS = ["--request", SCENES / "slit/request0001.yaml"]


def resealed(content):
    content[28:32] = zlib.crc32(content[36:]).to_bytes(4, "little")
    content[32:36] = zlib.crc32(content[:32]).to_bytes(4, "little")
    return content


class RoadmapFiles(ProgramTest):
    def assert_free(self, robot, line):
        self.assertIs(self.result("check", *robot, "--path", "-", stdin=json.dumps(line))["free"], True)

    def test_a_roadmap_is_described_saved_and_answered_from(self):
        built = self.result("roadmap", *ROBOT, *PROBLEM[:2], "--planner", "bridge-prm", "--nodes", 500, "--out", "map")
        self.assertEqual((len(built["nodes"]), len(built["nodes"][0])), (500, 7))
        self.assertEqual(len({frozenset(edge) for edge in built["edges"]}), len(built["edges"]))
        self.assertEqual(built["cycles"], len(built["edges"]) - 500 + built["components"])
        self.assertEqual([file.name for file in self.folder.iterdir()], ["map"])
        line = self.result("plan", *ROBOT, *PROBLEM, "--roadmap", "map", "--timeout", 300)
        self.assertEqual((line["planner"], line["proved"]), ("bridge-prm", True))
        self.assert_free(ROBOT, line)

    def test_the_goal_may_list_the_joints_in_another_order(self):
        nodes = self.result("roadmap", *SLIT, "--nodes", 3000, "--out", "map")["nodes"]
        text = ACROSS[1].read_text().splitlines()
        self.write("request.yaml", "\n".join([*text[:-2], text[-1], text[-2]]))
        line = self.result("plan", *SLIT, "--request", "request.yaml", "--roadmap", "map", "--no-simplify")
        self.assertEqual(line["joint_names"], ["y", "x"])
        self.assertIn(line["path"][1][::-1], nodes)

    def test_edges_are_checked_again_when_a_held_joint_has_moved(self):
        urdf = (
            SLIT[1]
            .read_text()
            .replace(
                '<link name="ground"/>',
                '<link name="pit"/><link name="ground"/><joint name="z" type="prismatic">'
                '<parent link="pit"/><child link="ground"/><axis xyz="0 0 1"/><limit upper="2"/></joint>',
            )
        )
        robot = ["--robot", self.write("lift.urdf", urdf)]
        self.write(
            "high.yaml", ACROSS[1].read_text().replace("[x, y]", "[x, y, z]").replace("[-1.5, 1.5]", "[-1.5, 1.5, 2]")
        )
        self.clearway("roadmap", *robot, *SLIT[2:], "--request", "high.yaml", "--out", "map")
        self.assert_free(robot, self.result("plan", *robot, *SLIT[2:], *ACROSS, "--roadmap", "map", "--no-simplify"))

    def test_a_bad_file_exits_2_and_says_what_is_wrong(self):
        self.clearway("roadmap", *SLIT, "--planner", "model-prm", "--nodes", 20, "--out", "map")
        good = (self.folder / "map").read_bytes()

        def changed(place, value):
            return bytearray(good[:place] + bytes([value]) + good[place + 1 :])

        cases = [("cut short", good[:size]) for size in (0, 5, 30, 36, 200, len(good) - 1)]
        cases += [("damaged", changed(place, good[place] ^ 4)) for place in (3, 17, 21, 29, 33, 40, 500, len(good) - 1)]
        cases += [
            ("damaged", good + b"\n"),
            ("needs a newer clearway", resealed(changed(16, 2))),
            ("makes no sense", resealed(changed(39, 127))),
        ]
        for says, content in cases:
            (self.folder / "bad").write_bytes(content)
            self.assert_refused(says, "plan", *SLIT, *ACROSS, "--roadmap", "bad")
        self.assert_refused(
            "map: the roadmap was built for another robot", "plan", *ROBOT, *PROBLEM, "--roadmap", "map"
        )
        self.assert_refused("not a roadmap", "plan", *SLIT, *ACROSS, "--roadmap", SHELF / "arm.urdf")
        self.write("x.yaml", "goal_constraints: [{joint_constraints: [{joint_name: x, position: 1}]}]")
        self.assert_refused("other joints", "plan", *SLIT, "--request", "x.yaml", "--roadmap", "map")

    def test_a_failed_save_leaves_the_old_file(self):
        old = self.write("map", "old")
        limited = ["bash", "-c", 'trap "" XFSZ; ulimit -f 4; exec "$CLEARWAY" "$@"', "-"]
        done = self.run_command(*limited, "roadmap", *SLIT, "--out", "map", status=2, CLEARWAY=str(CLEARWAY))
        self.assertIn("cannot write", done.stderr)
        self.assertEqual((old.read_text(), len(list(self.folder.iterdir()))), ("old", 1))

    def test_a_roadmap_that_runs_out_exits_1_and_is_kept(self):
        built = self.result("roadmap", *SLIT, "--nodes", 100000, "--iterations", 100, "--out", "map", status=1)
        self.assertEqual(built["status"], "unfinished")
        self.clearway("plan", *SLIT, *ACROSS, "--roadmap", "map")
        self.assert_refused("builds no roadmap", "roadmap", *SLIT, "--planner", "rrt-connect")

    def test_the_model_planners_run_on_opencl(self):
        for planner in ("model-prm", "predictive-prm"):
            for check in ("proved", "sampled"):
                line = self.result(
                    "plan",
                    *SLIT,
                    *ACROSS,
                    "--planner",
                    planner,
                    "--backend",
                    "opencl",
                    "--check",
                    check,
                    "--timeout",
                    300,
                )
                self.assertEqual((line["backend"], line["proved"]), ("opencl", check == "proved"))
                self.assertGreater(line["launches"], 2)
