"""Tests the `explore` command, and the diagnosis of a plan that fails."""

import collections
import csv
import itertools
import json
import math
import xml.etree.ElementTree as ElementTree

from program import PROBLEM, ROBOT, SCENES, ProgramTest, example, json_lines

PLANNERS = ["rrt-connect", "adaptive", "rrt", "est", "rpp"]
PUCK = ["--robot", SCENES / "yard/robot.urdf"]


def flyer_distance(a, b):
    turn = 2 * math.acos(min(1, abs(sum(x * y for x, y in zip(a[3:], b[3:], strict=True)))))
    return math.hypot(math.dist(a[:3], b[:3]), turn)


class Explore(ProgramTest):
    def assert_consistent(self, line, distance, length):
        nodes, centres, radius = line["nodes"], [bubble["centre"] for bubble in line["bubbles"]], line["bubble_radius"]
        self.assertEqual((len(nodes), line["status"]), (400, "grown"))
        self.assertAlmostEqual(radius, 1.15 * length)
        children = collections.Counter(node["parent"] for node in nodes)
        for index, node in enumerate(nodes):
            self.assertEqual(node["successes"], children[index])
            self.assertEqual(node["class"] == "create", node["parent"] is None)
            if node["parent"] is not None:
                self.assertLessEqual(distance(node["q"], nodes[node["parent"]]["q"]), length + 1e-6)
            if node["attempts"]:
                self.assertLessEqual(distance(node["q"], centres[node["bubble"]]), radius + 1e-6)
                self.assertAlmostEqual(node["obstruction"], 1 - node["successes"] / node["attempts"])
            else:
                self.assertIsNone(node["obstruction"])
        for index, centre in enumerate(centres):
            self.assertTrue(all(distance(centre, other) > radius - 1e-6 for other in centres[:index]))
        self.assertEqual([b["nodes"] for b in line["bins"]], [150, 150, 100])
        for parts in (line["bins"], line["bubbles"], nodes):
            self.assertEqual(sum(part["attempts"] for part in parts), line["total"]["attempts"])

    def test_random_trees_keep_their_invariants(self):
        for scene, distance, length in (
            ("pillars", math.dist, 0.4),
            ("walls", flyer_distance, 1.5),
            ("hook", flyer_distance, 3),
        ):
            for seed in (1, 2):
                flags = [
                    "--planner",
                    ",".join(PLANNERS),
                    "--nodes",
                    400,
                    "--bin",
                    150,
                    "--range",
                    length,
                    "--seed",
                    seed,
                ]
                lines = json_lines(self.clearway("explore", *example(scene), *flags, "--json").stdout)
                self.assertEqual([line["planner"] for line in lines], PLANNERS)
                for line in lines:
                    with self.subTest(scene=scene, seed=seed, planner=line["planner"]):
                        self.assert_consistent(line, distance, length)

    def test_the_expansion_ratio_changes_no_tree_and_no_count(self):
        flags = ["explore", *example("maze"), "--planner", "est", "--nodes", 200]
        on, off = self.result(*flags), self.result(*flags, "--no-expansion")
        self.assertEqual([node["q"] for node in on["nodes"]], [node["q"] for node in off["nodes"]])
        self.assertEqual(on["states_checked"], off["states_checked"])
        self.assertIsNone(off["total"]["expansion"])

    def test_csv_and_svg_hold_each_planner(self):
        flags = ["explore", *PUCK, "--start", "0,0", "--planner", "rrt,est", "--nodes", 100, "--svg", "curves.svg"]
        rows = list(csv.DictReader(self.clearway(*flags, "--csv").stdout.splitlines()))
        self.assertEqual(
            [(r["planner"], r["total_nodes"]) for r in rows], [(p, n) for p in ("rrt", "est") for n in ("50", "100")]
        )
        self.assertLessEqual({"rrt", "est"}, set(ElementTree.parse(self.folder / "curves.svg").getroot().itertext()))
        self.assertIn("est: 100 nodes", self.clearway(*flags).stdout)

    def test_what_cannot_explore_is_refused(self):
        self.assert_refused("needs a goal", "explore", *PUCK, "--start", "0,0", "--planner", "rrt,rpp")
        self.assert_refused("grows no tree", "explore", *example("yard"), "--planner", "prm")
        self.assert_refused("takes one planner", "plan", *example("yard"), "--planner", "rrt,est")
        self.assertEqual(self.result("explore", *example("yard"), "--iterations", 5, status=1)["status"], "unfinished")


class NarrowPassages(ProgramTest):
    def reaches(self, scene, planner, length, nodes, seed):
        """Returns whether a node lies in the last chamber."""
        flags = ["--planner", planner, "--range", length, "--nodes", nodes, "--seed", seed, "--timeout", 500]
        states = [node["q"] for node in self.result("explore", *example(scene), *flags, "--no-expansion")["nodes"]]
        return any(q[2] < -2.5 if scene == "maze" else q[0] < -9.5 for q in states)

    def test_rpp_follows_its_wavefront_through_the_maze_and_the_walls(self):
        for scene in ("maze", "walls"):
            for seed in (1, 2, 3):
                self.assertTrue(self.reaches(scene, "rpp", 1, 1500, seed), (scene, seed))

    def test_est_spreads_through_the_maze_and_the_wide_walls(self):
        for scene in ("maze", "wide-walls"):
            self.assertTrue(self.reaches(scene, "est", 3, 3500, 1), scene)

    def test_each_planner_reaches_into_a_shelf_with_a_proved_path(self):
        for planner in PLANNERS[1:]:
            with self.subTest(planner):
                flags = ["--planner", planner, "--no-simplify", "--margin", 0.003, "--iterations", 20000]
                line = self.result("plan", *ROBOT, *PROBLEM, *flags, "--timeout", 500)
                self.assertTrue(all(a != b for a, b in itertools.pairwise(line["path"])))
                self.clearway("check", "--path", self.write("out", json.dumps(line)), "--margin", 0.003)

    def test_adaptive_checks_far_fewer_states_than_rrt_connect_in_a_slit(self):
        flags = ["--planner", "rrt-connect,adaptive", "--seeds", 30, "--no-simplify", "--timeout", 500]
        self.clearway("batch", SCENES / "slit", "--robot", SCENES / "slit/robot.urdf", *flags, "--out", "out")
        states = collections.Counter()
        for line in json_lines((self.folder / "out").read_text()):
            states[line["planner"]] += line["states_checked"]
        self.assertLess(states["adaptive"], 0.6 * states["rrt-connect"])


class Diagnosis(ProgramTest):
    def plan_with_pen(self, start, goal, *more):
        walls = {
            "north": ("2.2, 0.1", "2, 3"),
            "south": ("2.2, 0.1", "2, 1"),
            "east": ("0.1, 2.2", "3, 2"),
            "west": ("0.1, 2.2", "1, 2"),
            "crate": ("1, 1", "-2, -1"),
        }
        objects = ", ".join(
            f"{{id: {name}, primitives: [{{type: box, dimensions: [{size}, 2]}}], "
            f"primitive_poses: [{{position: [{at}, 0]}}]}}"
            for name, (size, at) in walls.items()
        )
        self.write("pen.yaml", f"world: {{collision_objects: [{objects}]}}")
        return ["plan", *PUCK, "--scene", "pen.yaml", "--start", start, "--goal", goal, "--iterations", 1000, *more]

    def test_it_names_the_end_that_is_shut_in_and_the_walls(self):
        for planner in [*PLANNERS, "prm"]:
            for end, query in (("goal", ("-3,-3", "2,2")), ("start", ("2,2", "-3,-3"))):
                with self.subTest(planner=planner, end=end):
                    found = self.result(*self.plan_with_pen(*query, "--planner", planner), status=1)["diagnosis"]
                    self.assertEqual((found["end"], found["confined"], found["finding_new_space"]), (end, True, False))
                    self.assertEqual({o["name"] for o in found["obstacles"]}, {"north", "south", "east", "west"})
                    self.assertEqual(len(found["links"]), 1)
                    self.assertTrue(all(1 < x < 3 for x in found["around"]))

    def test_it_is_put_in_words(self):
        text = self.clearway(*self.plan_with_pen("-3,-3", "2,2"), status=1).stdout
        for part in ("The goal's tree was confined", "'west'", "no longer finding new space", "not shut in"):
            self.assertIn(part, text)

    def test_a_search_that_was_only_cut_short_is_told_to_go_on(self):
        found = self.result(*self.plan_with_pen("0,2", "4,2", "--timeout", 0), status=1)["diagnosis"]
        self.assertFalse(found["confined"])
        self.assertIn("longer time-out", found["advice"])

    def two_turns(self, goal, **options):
        """The arm has two revolutions of travel, but cannot swing through its base."""
        limit = '<limit lower="-6.28" upper="6.28" velocity="1" effort="1"/>'
        urdf = f"""<robot name="a"><link name="shoulder"/>
<link name="base"><collision><origin xyz="0 0 -0.3"/><geometry><box size="0.2 0.2 0.2"/></geometry></collision></link>
<link name="arm"><collision><origin xyz="0.3 0 0"/><geometry><box size="0.4 0.04 0.04"/></geometry></collision></link>
<joint name="pan" type="revolute"><parent link="base"/><child link="shoulder"/><axis xyz="0 0 1"/>{limit}</joint>
<joint name="lift" type="revolute"><parent link="shoulder"/><child link="arm"/><axis xyz="0 1 0"/>{limit}</joint></robot>"""
        query = ["--robot", self.write("r.urdf", urdf), "--start", "0,-1.57", "--goal", goal, "--iterations", 500]
        return self.clearway("plan", *query, status=1).stdout

    def test_a_divided_range_is_named_and_no_collision_is_to_be_allowed(self):
        for goal, nearer in (("0,4.71", "-1.57319"), ("0,3", "-3.28319")):
            text = self.two_turns(goal)
            self.assertIn("'base' divides the range of joint 'lift'", text)
            self.assertIn(f"a full turn nearer: set 'lift' to {nearer}", text)
            self.assertNotRegex(text, "(?i)allow|SRDF")

    def test_a_start_in_a_real_collision_is_not_told_to_allow_it(self):
        self.assertNotRegex(self.two_turns("0,1.57"), "(?i)allow|SRDF")

    def test_a_pen_divides_no_range(self):
        self.assertNotIn("divides", self.clearway(*self.plan_with_pen("-3,-3", "2,2"), status=1).stdout)
