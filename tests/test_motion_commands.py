"""Tests poses and trajectories from the command line, against forward kinematics that is not the library's."""

import csv
import json
import math

from chain import Chain, about, angle_between, rates, share_of_limits, tilt
from program import PROBLEM, ROBOT, SHELF, ProgramTest

HAND = Chain(SHELF / "arm.urdf", "hand")
JOINTS = ["turn", "lift", "twist", "bend", "roll", "pitch", "spin"]
START = [0, 0.45, 0, 0.75, 0, 0.37, 0]
IN_SHELF = [*ROBOT, "--scene", SHELF / "scene0001.yaml"]
FROM_START = [*IN_SHELF, "--start", ",".join(map(str, START)), "--link", "hand"]
LIMITS = ["--limits", SHELF / "joint_limits.yaml"]
FORWARD = about([0, 1, 0], math.pi / 2)


def sphere(*centre):
    region = {"primitives": [{"type": "sphere", "dimensions": [0.01]}], "primitive_poses": [{"position": centre}]}
    return {"header": {"frame_id": "base"}, "link_name": "hand", "constraint_region": region}


def facing(orientation, tolerances, kind=0):
    keys = {f"absolute_{axis}_axis_tolerance": value for axis, value in zip("xyz", tolerances, strict=True)}
    return {
        "header": {"frame_id": "base"},
        "link_name": "hand",
        "orientation": orientation,
        "parameterization": kind,
    } | keys


def poses(rows):
    return list(HAND.poses(JOINTS, rows))


class Motion(ProgramTest):
    def request(self, *goals, held=(), **more):
        start = {"joint_state": {"name": JOINTS, "position": START}, "attached_collision_objects": held}
        text = json.dumps({"group_name": "arm", "start_state": start, "goal_constraints": goals} | more)
        return ["plan", *IN_SHELF, "--request", self.write("request.yaml", text)]

    def test_a_pose_is_met(self):
        for seed in range(5):
            line = self.result("plan", *FROM_START, "--goal-pose", "0.69,0,0.48,0,1,0,1", "--seed", seed)
            place, turn = poses(line["path"])[-1]
            self.assertLessEqual(math.dist(place, [0.69, 0, 0.48]), 1e-4)
            self.assertLessEqual(angle_between(turn, FORWARD), 1e-3)

    def test_a_request_has_alternatives_an_offset_and_tolerances(self):
        tip = sphere(0.3, 0.4, 0.3) | {"target_point_offset": [0, 0, 0.1]}
        down = facing([1, 0, 0, 0], [0.01, 0.01, 3.15])
        goals = (
            {"position_constraints": [sphere(3, 0, 0)]},
            {"position_constraints": [tip], "orientation_constraints": [down]},
        )
        place, turn = poses(self.result(*self.request(*goals))["path"])[-1]
        self.assertLess(math.dist(place, [0.3, 0.4, 0.4]), 0.0115)
        self.assertLess(tilt([1, 0, 0, 0], turn), 0.015)

    def test_what_is_not_supported_is_refused(self):
        goal = {"position_constraints": [sphere(0.3, 0.4, 0.3)]}
        self.assert_refused(
            "not supported", *self.request(goal, path_constraints={"visibility_constraints": [{"a": 1}]})
        )
        self.assert_refused("needs a 'cartesian_speed_limited_link'", *self.request(goal, max_cartesian_speed=0.1))
        self.assert_refused(
            "joint 'turn' has no acceleration limit; give one with --limits",
            "plan",
            *ROBOT,
            *PROBLEM,
            "--trajectory",
            100,
        )

    def test_a_request_holds_an_object(self):
        rod = {
            "id": "rod",
            "header": {"frame_id": "hand"},
            "primitives": [{"type": "box", "dimensions": [0.01, 0.8, 0.01]}],
        }
        words = self.request(
            {"position_constraints": [sphere(0.3, 0.4, 0.3)]}, held=[{"link_name": "hand", "object": rod}]
        )
        line = self.result(*words, status=1)
        self.assertEqual((line["status"], line["contact"]["link"]), ("invalid_start", "rod"))

    def test_a_straight_move_keeps_to_its_line(self):
        (x, _, z), first = poses([START])[0]
        line = self.result(
            "plan", *FROM_START, "--goal-pose", f"{x - 0.2},0,{z}", "--straight", "--trajectory", 500, *LIMITS
        )
        along = poses(line["trajectory"]["position"])
        self.assertLess(max(math.dist(place[1:], [0, z]) for place, _ in along), 1e-3)
        self.assertLess(max(angle_between(turn, first) for _, turn in along), 0.01)
        self.assertAlmostEqual(along[-1][0][0], x - 0.2, delta=1e-4)
        line = self.result("plan", *FROM_START, "--goal-pose", f"{x},0,0", "--straight", status=1)
        self.assertEqual((line["path"], line["contact"]["other"]), ([], "middle_board"))
        self.assertAlmostEqual(poses(line["partial_path"])[-1][0][2], z * (1 - line["fraction"]), delta=1e-3)

    def test_a_cup_stays_upright_at_every_sample(self):
        goal = {
            "position_constraints": [sphere(0.69, 0, 0.48)],
            "orientation_constraints": [facing(FORWARD, [0.01] * 3)],
        }
        by_flag = [*self.request(goal), "--upright", "hand"]
        for seed, kind in enumerate((None, 0, 1)):
            level = {
                "orientation_constraints": [facing(FORWARD, [0.06, 0.06, 3.15] if kind else [3.15, 0.06, 0.06], kind)]
            }
            words = by_flag if kind is None else self.request(goal, path_constraints=level)
            rows = self.result(*words, "--seed", seed, "--trajectory", 200, *LIMITS)["trajectory"]["position"]
            self.assertLess(max(tilt(FORWARD, turn) for _, turn in poses(rows)), 0.087)

    def test_samples_keep_to_the_limits_and_are_written_in_three_formats(self):
        for seed, scale in ((1, 1), (2, 1), (3, 0.25)):
            line = self.result(
                "plan",
                *ROBOT,
                *PROBLEM,
                *LIMITS,
                "--trajectory",
                250,
                "--speed-scale",
                scale,
                "--seed",
                seed,
                "--csv",
                "a.csv",
                "--ros",
                "a.yaml",
            )
            rows = line["trajectory"]
            speeds = rates(rows["position"], 250)
            shares = (
                share_of_limits(speeds, [2 * scale] * 7),
                share_of_limits(rates(speeds, 250), [4, 3, 4, 5, 8, 8, 10]),
            )
            self.assertAlmostEqual(max(shares), 0.99, delta=0.011)
            self.assertEqual((rows["position"][0], rows["position"][-1]), (line["path"][0], line["path"][-1]))
            self.clearway("check", *ROBOT, "--path", "-", stdin=json.dumps(line | {"path": rows["position"]}))
        table = list(csv.reader((self.folder / "a.csv").read_text().splitlines()))
        self.assertEqual([float(cell) for cell in table[10][:8]], [9 / 250, *rows["position"][9]])
        text = (self.folder / "a.yaml").read_text()
        self.assertEqual(text.count("time_from_start"), len(rows["time"]))
        self.assertIn("{sec: 1, nanosec: 4000000}", text)
