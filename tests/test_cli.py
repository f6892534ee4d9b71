"""The basics of `plan` and `check`: result keys, exit statuses, usage errors and help."""

import json
import math

from program import PROBLEM, ROBOT, ProgramTest, json_lines

SLIDER = """<robot name="r"><link name="base"/>
<link name="tip"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
<joint name="x" type="prismatic"><parent link="base"/><child link="tip"/>
<limit lower="-5" upper="5"/></joint></robot>"""
ROCK = 'world: {collision_objects: [{id: "ro\\"ck\\e", primitives: [{type: sphere, dimensions: [0.2]}]}]}'


def request(start, goal):
    return json.dumps(
        {
            "start_state": {"joint_state": {"name": ["x"], "position": [start]}},
            "goal_constraints": [{"joint_constraints": [{"joint_name": "x", "position": goal}]}],
        }
    )


class SliderTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.robot = ["--robot", self.write("slider.urdf", SLIDER)]
        self.write("rock.yaml", ROCK)


class Plan(SliderTest):
    def test_a_result_has_its_keys_and_passes_check(self):
        line = self.result("plan", *ROBOT, *PROBLEM, "--seed", 7)
        expected = {
            "scene": str(PROBLEM[1]),
            "request": str(PROBLEM[3]),
            "planner": "rrt-connect",
            "seed": 7,
            "backend": "cpu",
            "status": "solved",
            "proved": True,
            "launches": 0,
        }
        self.assertEqual({key: line[key] for key in expected}, expected)
        self.assertEqual(line["joint_names"], ["turn", "lift", "twist", "bend", "roll", "pitch", "spin"])
        self.assertAlmostEqual(line["length"], sum(map(math.dist, line["path"], line["path"][1:])))
        self.assertTrue(all(line[key] > 0 for key in ("scene_s", "plan_s", "simplify_s", "states_checked")))
        self.assertIs(self.result("check", *ROBOT, "--path", "-", stdin=json.dumps(line))["free"], True)

    def test_values_may_begin_with_a_minus(self):
        self.assertEqual(self.result("plan", *self.robot, "--start", "-1", "--goal", "-.5")["path"], [[-1], [-0.5]])

    def test_a_failure_exits_1_and_is_still_printed(self):
        scene = [*self.robot, "--scene", "rock.yaml"]
        line = self.result("plan", *scene, "--start", 1, "--goal", 0.25, status=1)
        self.assertEqual((line["status"], line["proved"], line["path"]), ("invalid_goal", False, []))
        self.assertEqual((line["contact"]["link"], line["contact"]["other"]), ("tip", 'ro"ck\x1b'))
        self.assertAlmostEqual(line["contact"]["depth"], 0.05, 4)
        self.assertIn("'tip' and 'ro\"ck?'", self.clearway("plan", *scene, "--start", 0, "--goal", 1, status=1).stdout)
        self.assertEqual(
            self.result("plan", *scene, "--start", 1, "--goal", -1, "--timeout", 0.01, status=1)["status"], "timeout"
        )
        self.assertEqual(
            self.result("plan", *scene, "--start", 0.4, "--goal", 1, "--margin", 0.11, status=1)["status"],
            "invalid_start",
        )

    def test_bad_usage_exits_2_and_says_why(self):
        query = ["plan", *self.robot, "--start", 0, "--goal", 1]
        for says, extra in [
            ("--margin takes a finite number", ["--margin", "nan"]),
            ("--timeout takes", ["--timeout", "-1"]),
            ("--goal takes finite numbers", ["--goal", "1,inf"]),
            ("--goal has 2 values, but 1 joints are planned: x", ["--goal", "1,2"]),
            ("--planner takes", ["--planner", "oracle"]),
            ("--check takes proved|sampled", ["--check", "hope"]),
            ("the step must be", ["--step", 0]),
            ("--threads takes", ["--threads", 0]),
            ("no kernel variant 'mmx'", ["--variant", "mmx"]),
            ("no group 'arm'", ["--group", "arm"]),
            ("gone.yaml: cannot open", ["--scene", "gone.yaml"]),
            ("--scene is given twice", ["--scene", "rock.yaml", "--scene", "rock.yaml"]),
            ("does not take --fog", ["--fog", "points.pcd"]),
            ("--seed needs a value", ["--seed"]),
        ]:
            with self.subTest(says):
                self.assert_refused(says, *query, *extra)
        self.assert_refused("needs --robot", "plan")
        self.assert_refused("no command 'fly'", "fly")

    def test_each_command_has_help(self):
        names = [line.split()[0] for line in self.clearway("--help").stdout.splitlines() if line.startswith("  ")]
        self.assertLessEqual({"plan", "batch", "check", "devices"}, set(names))
        for name in names:
            self.assertIn(f"Usage: clearway {name}", self.clearway(name, "--help").stdout)

    def test_a_machine_with_no_opencl_platform_still_plans(self):
        none = {"OCL_ICD_VENDORS": str(self.write("vendors/none", "").parent)}
        query = ["plan", *self.robot, "--start", 0, "--goal", 1]
        self.assertEqual(self.result(*query, **none)["backend"], "cpu")
        self.assertEqual(self.result("devices", **none)["devices"], [])
        self.assert_refused("no OpenCL platform", *query, "--backend", "opencl", **none)

    def test_opencl_counts_its_launches(self):
        line = self.result("plan", *ROBOT, *PROBLEM, "--backend", "opencl", "--timeout", 300)
        self.assertEqual(line["backend"], "opencl")
        self.assertIn(line["launches"], range(1, 17))
        self.assertEqual(line["path"], self.result("plan", *ROBOT, *PROBLEM)["path"])


class Check(SliderTest):
    def test_each_line_gets_its_verdict_in_order(self):
        lines = [
            {"path": [[1], [2]], "scene": "rock.yaml"},
            {"status": "timeout"},
            {"path": [[2], [1], [-1]], "joint_names": ["x"], "scene": "rock.yaml"},
            {"path": [[1], [-1]]},
        ]
        self.write("lines", "\ufeff" + "\r\n\r\n".join(map(json.dumps, lines)))
        verdicts = json_lines(self.clearway("check", *self.robot, "--path", "lines", "--json", status=1).stdout)
        self.assertEqual([verdict["free"] for verdict in verdicts], [True, None, False, True])
        self.assertEqual((verdicts[2]["segment"], verdicts[2]["contact"]["link"]), (1, "tip"))
        text = self.clearway("check", *self.robot, "--path", "lines", "--scene", "rock.yaml", status=1).stdout
        self.assertEqual(text.count("NOT FREE"), 2)

    def test_columns_follow_the_joint_names(self):
        line = self.result("plan", *ROBOT, *PROBLEM)
        line["path"] = [row[::-1] for row in line["path"]]
        line["joint_names"].reverse()
        self.assertIs(self.result("check", *ROBOT, "--path", "-", stdin=json.dumps(line))["free"], True)

    def test_a_bad_line_exits_2(self):
        for says, text in [
            ("lines:1: bad JSON", '{"path": [[NaN]]}'),
            ("lines:2: waypoint 0 must be", '\n{"path": [[1, 2]]}'),
            ("no joint 'y'", '{"path": [[1]], "joint_names": ["y"]}'),
            ("not a result", "{}"),
            ("no result lines", ""),
        ]:
            self.write("lines", text)
            self.assert_refused(says, "check", *self.robot, "--path", "lines")
