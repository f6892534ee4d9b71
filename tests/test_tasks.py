"""Tests contacts, Cartesian paths, path constraints, idle joints and differential drives from the command line.

Poses come from forward kinematics that is not the library's.
"""

import json
import math
from itertools import pairwise

from chain import Chain, about, angle_between, rotate
from program import ROBOT, SHELF, ProgramTest

HAND = Chain(SHELF / "arm.urdf", "hand")
JOINTS = ["turn", "lift", "twist", "bend", "roll", "pitch", "spin"]
DOWN = [0, 0.5, 0, 1.2, 0, 1.441593, 0]  # The hand points down at (0.598025, 0, 0.527047).
ABOVE = [1, 0.3, 0, 1, 0, 1.2, 0]
TIMED = ["--trajectory", 100, "--limits", SHELF / "joint_limits.yaml"]
TABLE_TOP_M = 0.357147
SQUARE = [(0.598025, 0.2, 0.527047), (0.398025, 0.2, 0.527047), (0.398025, 0, 0.527047), (0.598025, 0, 0.527047)]
FIVE = """<robot name="heron"><group name="five"><joint name="turn"/><joint name="lift"/><joint name="bend"/>
<joint name="pitch"/><joint name="spin"/></group>"""
CART = """<robot name="cart">
<link name="body"><collision><geometry><box size="0.6 0.4 0.3"/></geometry></collision></link></robot>"""
DRIVE = """<robot name="cart"><virtual_joint name="floor" type="planar" parent_frame="odom" child_link="body"/>
<joint_property joint_name="floor" property_name="motion_model" value="diff_drive"/>
<group name="base"><joint name="floor"/></group></robot>"""


def text(numbers):
    return ",".join(map(str, numbers))


def thing(name, kind, dimensions, position):
    return {
        "id": name,
        "primitives": [{"type": kind, "dimensions": dimensions}],
        "primitive_poses": [{"position": position}],
    }


def along(path, steps=20):
    """Yields states along every segment of a path."""
    for a, b in pairwise(path):
        for k in range(steps + 1):
            yield [x + (y - x) * k / steps for x, y in zip(a, b, strict=True)]


def hand_poses(states, names=JOINTS):
    return [HAND.pose(dict.fromkeys(JOINTS, 0) | dict(zip(names, state, strict=True))) for state in states]


def off_line(point, a, b):
    span = [y - x for x, y in zip(a, b, strict=True)]
    share = sum((p - x) * s for p, x, s in zip(point, a, span, strict=True)) / sum(s * s for s in span)
    return math.dist(point, [x + min(max(share, 0), 1) * s for x, s in zip(a, span, strict=True)])


class TaskTest(ProgramTest):
    def scene(self, *objects, held=()):
        state = {"attached_collision_objects": held}
        return [
            "--scene",
            self.write("scene.yaml", json.dumps({"robot_state": state, "world": {"collision_objects": objects}})),
        ]

    def verdict(self, line, *flags, status=0):
        return self.result("check", "--path", "-", *flags, stdin=json.dumps(line), status=status)


class Contacts(TaskTest):
    def setUp(self):
        super().setUp()
        cube = thing("cube", "box", [0.04] * 3, [0, 0, 0.15]) | {"header": {"frame_id": "hand"}}
        table = thing("table", "box", [0.6, 1, 0.04], [0.7, 0, TABLE_TOP_M - 0.02])
        self.plan = ["plan", *ROBOT, *self.scene(table, held=[{"link_name": "hand", "object": cube}])]
        self.lift = [*self.plan, "--start", text(DOWN), "--goal", text(ABOVE)]

    def depths_m(self, states):
        """Returns how far the cube's lowest corner over the table is below its top."""
        corners = [(x, y, z) for x in (-0.02, 0.02) for y in (-0.02, 0.02) for z in (0.13, 0.17)]
        found = []
        for place, turn in hand_poses(states):
            points = [[p + r for p, r in zip(place, rotate(turn, corner), strict=True)] for corner in corners]
            found.append(max((TABLE_TOP_M - z for x, y, z in points if x > 0.4 and abs(y) < 0.5), default=-1))
        return found

    def assert_parts_for_good(self, states, margin_m=0):
        depths_m = self.depths_m(states)
        self.assertLess(max(depths_m), depths_m[0] + 2e-6)
        is_touching = [depth_m > -margin_m for depth_m in depths_m]
        self.assertEqual(is_touching, sorted(is_touching, reverse=True))
        self.assertEqual((is_touching[0], is_touching[-1]), (True, False))

    def test_a_cube_leaves_the_table_and_never_sinks(self):
        line = self.result(*self.lift, "--allow-contact", 0.001, *TIMED)
        (contact,) = line["contacts"]
        self.assertAlmostEqual(contact.pop("depth"), 1e-4, delta=2e-6)
        self.assertEqual(contact, {"link": "cube", "other": "table", "end": "start"})
        self.assertEqual((line["path"][0], line["path"][-1]), (DOWN, ABOVE))
        self.assert_parts_for_good(along(line["path"], 200))
        self.assert_parts_for_good(along(line["trajectory"]["position"], 3))
        self.assertEqual(self.verdict(line)["contacts"][0]["other"], "table")
        self.assertFalse(self.verdict(line, "--allow-contact", 0, status=1)["free"])
        self.assertIn("'cube' touches 'table' at the start", self.clearway(*self.lift, "--allow-contact", 0.001).stdout)

    def test_a_refusal_names_the_pair_and_the_flag(self):
        for flags in ([], ["--allow-contact", 5e-5]):
            line = self.result(*self.lift, *flags, status=1)
            self.assertEqual(line["status"], "invalid_start")
            self.assertRegex(line["message"], "'cube' and 'table'.*--allow-contact 0.0002")

    def test_a_goal_may_touch_as_a_state_or_as_a_pose(self):
        pose = ["--link", "hand", "--goal-pose", "0.598025,0,0.527047,0,1,0,0"]
        for goal in (["--goal", text(DOWN)], pose, [*pose, "--approach", 0.05]):
            line = self.result(*self.plan, "--start", text(ABOVE), *goal, "--allow-contact", 0.001)
            self.assertEqual([contact["end"] for contact in line["contacts"]], ["goal"])
            self.assert_parts_for_good(along(line["path"][::-1], 100))
            self.assertTrue(self.verdict(line)["free"])

    def test_an_end_may_be_inside_the_margin(self):
        self.assertEqual(
            self.result(*self.lift, "--margin", 0.01, "--allow-contact", 0.01, status=1)["status"], "invalid_start"
        )
        line = self.result(*self.lift, "--margin", 0.01, "--allow-contact", 0.011)
        self.assertAlmostEqual(line["contacts"][0]["depth"], 0.0101, delta=2e-6)
        self.assert_parts_for_good(along(line["path"], 200), 0.01)
        self.assertTrue(self.verdict(line, "--margin", 0.01)["free"])

    def test_check_refuses_a_path_that_sinks_or_touches_again(self):
        line = self.result(*self.lift, "--allow-contact", 0.001)
        lifted, sunk = line["path"][1], [0, 0.5005, 0, 1.2, 0, 1.441093, 0]
        self.assertTrue(2e-4 < self.depths_m([sunk])[0] < 1e-3)
        for path, says in (([DOWN, sunk, lifted], "go deeper"), ([DOWN, lifted, DOWN, lifted], "collide")):
            self.assertIn(says, self.verdict(line | {"path": path}, status=1)["message"])

    def test_a_straight_move_may_lift_but_not_press(self):
        words = [*self.plan, "--start", text(DOWN), "--link", "hand", "--straight", "--allow-contact", 0.001]
        self.assert_parts_for_good(along(self.result(*words, "--goal-pose", "0.598025,0,0.6")["path"], 50))
        line = self.result(*words, "--goal-pose", "0.598025,0,0.5", status=1)
        self.assertEqual((line["stopped_by"], line["contact"]["other"]), ("contact", "table"))
        self.assertLess(line["fraction"], 1e-3)


class Cartesian(TaskTest):
    def square(self, *flags):
        file = self.write("square.csv", "x,y,z\n" + "".join(text(point) + "\n" for point in SQUARE))
        return self.result("plan", *ROBOT, "--start", text(DOWN), "--link", "hand", "--waypoints", file, *flags)

    def assert_follows_square(self, states, blend_m):
        poses = hand_poses(states)
        sides = list(pairwise([SQUARE[-1], *SQUARE]))
        self.assertLess(max(min(off_line(place, *side) for side in sides) for place, _ in poses), max(blend_m, 0.001))
        for corner in SQUARE:
            self.assertLess(min(math.dist(place, corner) for place, _ in poses), max(blend_m, 1e-6))
        self.assertLess(max(angle_between(turn, poses[0][1]) for _, turn in poses), 0.01)

    def test_a_square_is_followed_within_its_blend(self):
        self.assert_follows_square(along(self.square()["path"], 4), 0.005)
        self.assert_follows_square(along(self.square("--blend", 0.001)["path"], 4), 0.001)

    def fastest_m_per_s(self, line):
        places = [place for place, _ in hand_poses(line["trajectory"]["position"])]
        return 100 * max(math.dist(a, b) for a, b in pairwise(places))

    def test_a_square_is_timed_with_no_stop(self):
        line = self.square(*TIMED, "--max-tool-speed", 0.25)
        trajectory = line["trajectory"]
        self.assert_follows_square(along(trajectory["position"], 4), 0.005)
        self.assertLess(trajectory["time"][-1], 4)
        self.assertLess(self.fastest_m_per_s(line), 0.25 + 1e-6)
        self.assertGreater(min(math.hypot(*velocity) for velocity in trajectory["velocity"][5:-5]), 0.05)

    def test_a_request_bounds_a_links_speed(self):
        request = slab_request() | {"cartesian_speed_limited_link": "hand", "max_cartesian_speed": 0.25}
        del request["path_constraints"]
        line = self.result("plan", *ROBOT, *TIMED, "--request", self.write("slow.yaml", json.dumps(request)))
        self.assertTrue(0.24 < self.fastest_m_per_s(line) < 0.25 + 1e-6)

    def test_with_no_blend_the_path_marks_a_stop_at_each_corner(self):
        path = self.square("--blend", 0)["path"]
        self.assert_follows_square(path, 0)
        self.assertEqual(sum(a == b for a, b in pairwise(path)), 3)

    def test_a_file_of_poses_turns_the_link_however_it_was_saved(self):
        words = ["plan", *ROBOT, "--start", text(DOWN), "--link", "hand", "--waypoints"]
        plain = self.result(*words, self.write("a.csv", "0.55,0,0.5,0,1,0,0\n0.55,0.1,0.5,0.6,0.8,0,0"))["path"]
        self.assertLess(angle_between(hand_poses(plain)[-1][1], [0.6, 0.8, 0, 0]), 1e-6)
        saved = (
            '\ufeffsep=;\r\n# seam\r\n"QW";qx;qy;qz;x;y;z;\r\n0;0;1;0;0,55;0;0,5;\r\n;;\r\n0;0,6;0,8;0;0,55;0,1;0,5\r\n'
        )
        self.assertEqual(self.result(*words, self.write("b.csv", saved))["path"], plain)
        for says, content in [
            ("c.csv:1: there is no column 'time'", "time,x,y,z\n0,1,2,3"),
            ("c.csv:1: the column 'qw' is missing", "x,y,z,qx,qy,qz\n"),
            ("c.csv:3: the row has 2 values", "x,y,z\n1,2,3\n1,2"),
            ("c.csv:1: z must be a number, not 'nan'", "1,2,nan"),
            ("c.csv:1: the quaternion has length 0", "1,2,3,0,0,0,0"),
            ("c.csv:3: x must be a number, not '#DIV/0!'", "x,y,z\n#0.5,0,0.5\n#DIV/0!,0,0.5\n0.5,0,0.5"),
            ("there are no waypoints", "x,y,z\n"),
        ]:
            self.assert_refused(says, *words, self.write("c.csv", content))

    def straight(self, start, pose, *flags, status=0):
        words = ["--start", text(start), "--link", "hand", "--goal-pose", text(pose), "--straight"]
        return self.result("plan", *(flags or ROBOT), *words, status=status)

    def assert_straight(self, path, end, names=JOINTS):
        places = [place for place, _ in hand_poses(along(path, 4), names)]
        self.assertLess(max(off_line(place, places[0], end) for place in places), 1e-3)
        self.assertLess(math.dist(places[-1], end), 1e-4)

    def test_a_stretched_arm_bends_its_elbow(self):
        path = self.straight([0] * 7, [0, 0, 1.11, 0, 0, 0, 1])["path"]
        self.assert_straight(path, [0, 0, 1.11])
        self.assertGreater(abs(path[-1][3]), 0.5)

    def test_five_joints_reach_a_position(self):
        rules = (SHELF / "arm.srdf").read_text().split("</group>")[1]
        robot = ["--robot", SHELF / "arm.urdf", "--srdf", self.write("five.srdf", FIVE + rules), "--group", "five"]
        line = self.straight([0, 0.5, 1.2, 0.8, 0], [0.6, 0.1, 0.5], *robot)
        self.assert_straight(line["path"], [0.6, 0.1, 0.5], line["joint_names"])
        # In its own plane, this arm has the joints to keep its orientation.
        line = self.straight([0, 0.5, 1.2, 0.8, 0], [0.6, 0, 0.5], *robot)
        poses = hand_poses(line["path"], line["joint_names"])
        self.assertLess(angle_between(poses[0][1], poses[-1][1]), 1e-6)

    def test_the_elbow_swings_round_an_obstacle(self):
        end = [0.4, 0, 0.527047]
        least = self.straight(DOWN, end)["path"]
        elbow, _ = Chain(SHELF / "arm.urdf", "elbow").pose(dict(zip(JOINTS, least[-1], strict=True)))
        scene = self.scene(thing("lamp", "sphere", [0.02], [elbow[0] - 0.04, 0, elbow[2] + 0.03]))
        line = self.straight(DOWN, end, *ROBOT, *scene)
        self.assertFalse(self.verdict(line | {"path": least}, status=1)["free"])
        self.assertTrue(self.verdict(line)["free"])
        self.assert_straight(line["path"], end)

    def test_a_failure_names_its_cause(self):
        wall = self.scene(thing("wall", "box", [0.02, 1, 0.3], [0.7, 0, 0.45]))
        self.assertEqual(self.straight(DOWN, [0.75, 0, 0.527], *ROBOT, *wall, status=1)["stopped_by"], "contact")
        line = self.straight([0, 0.5, 0, 1.2, 0, -0.13, 0], [1.5, 0, 0.6], status=1)
        self.assertEqual((line["stopped_by"], "reach" in line["message"]), ("reach", True))
        # The wrist stops 0.82 m from the shoulder, where the arm is stretched.
        wrist, _ = Chain(SHELF / "arm.urdf", "wrist").pose(dict(zip(JOINTS, line["partial_path"][-1], strict=True)))
        self.assertAlmostEqual(math.dist(wrist, [0, 0, 0.3]), 0.82, delta=1e-3)
        line = self.straight([0, 0.5, 0, 1.2, 0, -0.13, 0], [0.1, 0, 0.4], status=1)
        self.assertEqual((line["stopped_by"], "joint 'bend'" in line["message"]), ("limit", True))

    def test_an_approach_ends_the_path_along_the_axis(self):
        turn = about([0, 1, 0], math.pi / 2)
        words = [
            "plan",
            *ROBOT,
            "--scene",
            SHELF / "scene0001.yaml",
            "--start",
            "1.2,0.3,0,1.2,0,0.5,0",
            "--link",
            "hand",
        ]
        words += ["--goal-pose", text([0.69, 0, 0.48, *turn])]
        for flags, first in (([0.2], [0.49, 0, 0.48]), ([0.03, "--approach-axis", "1,0,0"], [0.69, 0, 0.51])):
            line = self.result(*words, "--approach", *flags)
            (stop,) = (i for i, (a, b) in enumerate(pairwise(line["path"])) if a == b)
            self.assertLess(math.dist(hand_poses(line["path"])[stop][0], first), 3e-4)
            self.assert_straight(line["path"][stop:], [0.69, 0, 0.48])
            self.assertTrue(self.verdict(line)["free"])
        line = self.result(*words, "--approach", 0.3, "--approach-axis", "1,0,0", status=1)
        self.assertEqual((line["status"], line["contact"]["other"]), ("invalid_goal", "middle_board"))


def slab_request(twist=0):
    ends = [[turn, 0.9, twist, 0.6, 0, 0.3, 0] for turn in (-1.2, 1.2)]
    slab = thing("", "box", [2, 2, 0.2], [0, 0, 0.55])
    del slab["id"]
    return {
        "start_state": {"joint_state": {"name": JOINTS, "position": ends[0]}},
        "goal_constraints": [
            {"joint_constraints": [{"joint_name": n, "position": v} for n, v in zip(JOINTS, ends[1], strict=True)]}
        ],
        "path_constraints": {
            "joint_constraints": [
                {"joint_name": "twist", "position": 0, "tolerance_above": 0.1, "tolerance_below": 0.1}
            ],
            "position_constraints": [{"header": {"frame_id": "base"}, "link_name": "hand", "constraint_region": slab}],
        },
    }


class Constraints(TaskTest):
    def request(self, twist=0):
        post = thing("post", "cylinder", [1.6, 0.03], [0.7, 0, 0.8])
        return [
            "plan",
            *ROBOT,
            *self.scene(post),
            "--request",
            self.write("request.yaml", json.dumps(slab_request(twist))),
        ]

    def test_the_hand_stays_in_a_slab_and_a_joint_in_its_range(self):
        for flags in (TIMED, ["--seed", 2], ["--planner", "prm"]):
            line = self.result(*self.request(), *flags)
            states = [*along(line["path"], 50), *line.get("trajectory", {}).get("position", [])]
            self.assertTrue(all(0.45 <= place[2] <= 0.65 for place, _ in hand_poses(states)))
            self.assertLessEqual(max(abs(state[2]) for state in states), 0.1 + 1e-9)
            self.assertTrue(self.verdict(line)["free"])
        raised = [line["path"][0], [-1.2, 0.5, 0, 0.6, 0, 0.3, 0]]
        self.assertIn("bound on position", self.verdict(line | {"path": raised}, status=1)["message"])

    def test_a_start_outside_a_joints_bound_is_named(self):
        self.assertIn("joint 'twist' is at 0.12", self.result(*self.request(0.12), status=1)["message"])


class IdleJoints(TaskTest):
    def arms(self, *obstacles):
        """Two pucks of radius 0.1, each on two slides of its own."""
        limit = '<limit lower="-2" upper="2" velocity="1" effort="1"/>'
        parts = [
            f"""<link name="{n}_slide"/><link name="{n}"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
            <joint name="{n}_x" type="prismatic"><parent link="base"/><child link="{n}_slide"/><axis xyz="1 0 0"/>{limit}</joint>
            <joint name="{n}_y" type="prismatic"><parent link="{n}_slide"/><child link="{n}"/><axis xyz="0 1 0"/>{limit}</joint>"""
            for n in "ab"
        ]
        urdf = self.write("two.urdf", f'<robot name="two"><link name="base"/>{"".join(parts)}</robot>')
        return ["plan", "--robot", urdf, *self.scene(*obstacles), "--start", "-1,0,0,0", "--iterations", 4000]

    def test_an_idle_arm_stays_still_if_the_other_can_go_round(self):
        goals = [["--goal", "1,0,0,0"], ["--link", "a", "--goal-pose", "1,0,0"]]
        for flags in [*goals, *([*goals[0], "--planner", name] for name in ("prm", "est", "model-prm"))]:
            path = self.result(*self.arms(), *flags)["path"]
            self.assertGreater(len(path), 2)
            self.assertEqual({tuple(state[2:]) for state in path}, {(0, 0)}, flags)

    def test_an_idle_arm_makes_way_if_it_blocks_the_only_door(self):
        walls = [thing(f"wall{side}", "box", [0.05, 3, 1], [0, side * 1.7, 0]) for side in (-1, 1)]
        path = self.result(*self.arms(*walls), "--goal", "1,0,0,0")["path"]
        self.assertEqual(path[-1], [1, 0, 0, 0])
        self.assertGreater(max(math.hypot(*state[2:]) for state in path), 0.1)


class DifferentialDrive(TaskTest):
    def drive(self, *flags):
        robot = ["--robot", self.write("cart.urdf", CART), "--srdf", self.write("cart.srdf", DRIVE), "--group", "base"]
        done = self.clearway("plan", *robot, "--bounds", "-5,-5,0,5,5,1", "--start", "0,0,0", *flags, "--json")
        self.assertNotIn("sideways", done.stderr)
        return json.loads(done.stdout)

    def assert_rolls(self, states):
        for (x, y, heading), (next_x, next_y, next_heading) in pairwise(states):
            self.assertLess(abs((next_y - y) * math.cos(heading) - (next_x - x) * math.sin(heading)), 1e-9)
            self.assertLess(min(math.hypot(next_x - x, next_y - y), abs(next_heading - heading)), 1e-9)

    def test_a_cart_turns_drives_and_turns_back(self):
        line = self.drive("--goal", "0,2,0")
        self.assertEqual(line["path"], [[0, 0, 0], [0, 0, math.pi / 2], [0, 2, math.pi / 2], [0, 2, 0]])
        self.assertEqual(self.drive("--goal", "-1,0,0")["path"], [[0, 0, 0], [-1, 0, 0]])
        slid = self.clearway("check", "--path", "-", stdin=json.dumps(line | {"path": [[0, 0, 0], [0, 2, 0]]}))
        self.assertIn("slides sideways", slid.stderr)

    def test_a_cart_does_not_slide_in_its_trajectory(self):
        post = self.scene(thing("post", "cylinder", [1, 0.2], [0, 1, 0]))
        line = self.drive(*post, "--goal", "0,2,1", "--trajectory", 50, "--max-acceleration", 2)
        self.assert_rolls(line["trajectory"]["position"])
        self.assertTrue(self.verdict(line)["free"])

    def test_a_cart_leaves_a_bay_before_it_turns(self):
        bay = self.scene(*(thing(f"wall{side}", "box", [2, 0.1, 1], [0, side * 0.35, 0]) for side in (-1, 1)))
        for planner in ("rrt-connect", "prm", "lazy-prm"):
            line = self.drive(*bay, "--goal", "0,2,3", "--planner", planner)
            self.assert_rolls(line["path"])
            self.assertAlmostEqual(math.remainder(line["path"][-1][2] - 3, math.tau), 0)
            self.assertTrue(self.verdict(line)["free"])
