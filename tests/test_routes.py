"""Tests that path deformation roadmaps and routes cover the homotopy classes, as counted by windings.py."""

import json
import math
import os
from statistics import median
from xml.etree import ElementTree

from program import SCENES, ProgramTest, example
from windings import ISLANDS, PILLARS, circled, square_classes, windings

# A sanitized run looks for memory errors, and the first few seeds are enough for that.
SEEDS = range(1, 3 if os.environ.get("CLEARWAY_SANITIZED") else 11)
PATIENT = ["--timeout", 600]
PLANNERS = ["rrt-connect", "prm", "bridge-prm", "lazy-prm", "model-prm", "predictive-prm", "visibility-prm", "pdr"]
SVG = "{http://www.w3.org/2000/svg}"


class Windings(ProgramTest):
    def test_the_counters_know_a_figure_of_eight(self):
        nodes = [(0, 0), (-2, 1), (-2, -1), (2, 1), (2, -1)]
        centres = [(-1.5, 0), (1.5, 0)]
        self.assertEqual(circled(nodes, [(0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 0)], centres), 2)
        self.assertEqual(circled(nodes, [(1, 2), (2, 4), (4, 3), (3, 1), (0, 1)], centres), 1)
        self.assertEqual(windings([(0, 0), (-2, 1), (-2, -1)], centres), (1, 0))
        self.assertEqual(square_classes([(-2, 0, 0), (2, 0, 0), (-2, 0, 3), (2, 0, -3)], [(0, 1), (2, 3)]), 2)


class Roadmaps(ProgramTest):
    def build(self, name, seed, *extra):
        return self.result("roadmap", *example(name), "--planner", "pdr", "--seed", seed, *PATIENT, *extra)

    def test_the_labyrinth_has_all_its_islands_circled(self):
        maps = [self.build("labyrinth", seed) for seed in SEEDS[:2]]
        self.assertEqual({circled(built["nodes"], built["edges"], ISLANDS) for built in maps}, {25})
        self.assertLessEqual(max(len(built["nodes"]) for built in maps), 149)

    def test_the_pillars_are_circled_by_few_nodes(self):
        built = self.build("pillars", 1)
        self.assertEqual(circled(built["nodes"], built["edges"], PILLARS), 8)
        self.assertLessEqual(len(built["nodes"]), 50)

    def test_the_square_passes_in_four_orientations(self):
        maps = [self.build("square", seed) for seed in SEEDS]
        self.assertLessEqual(sum(square_classes(built["nodes"], built["edges"]) < 4 for built in maps), 1)
        if len(maps) == 10:
            self.assertLessEqual(median(len(built["nodes"]) for built in maps), 16)

    def test_the_three_orders_of_roadmap(self):
        tree = self.build("yard", 1, "--planner", "visibility-prm")
        first, second = (
            self.build("yard", 1, "--first-order", "--cycle-tries", 200),
            self.build("yard", 1, "--cycle-tries", 200),
        )
        self.assertEqual((tree["cycles"], tree["components"]), (0, 1))
        self.assertTrue(3 <= second["cycles"] < first["cycles"])
        by_balls = self.build("yard", 1, "--cycle-tries", 200, "--facets", "balls")
        self.assertEqual(circled(by_balls["nodes"], by_balls["edges"], [(-2.2, 2.2), (2.3, 1.8), (0, -3)]), 3)

    def test_a_saved_roadmap_answers(self):
        self.build("square", 1, "--out", "map")
        line = self.result("plan", *example("square"), "--roadmap", "map")
        self.assertEqual((line["planner"], line["proved"]), ("pdr", True))


class Routes(ProgramTest):
    def assert_all_free(self, flags, line):
        lines = "\n".join(json.dumps(line | route) for route in line.get("routes", [{}]))
        self.clearway("check", *flags, "--path", "-", stdin=lines)

    def test_five_routes_have_five_different_winding_numbers(self):
        for seed in SEEDS:
            line = self.result("routes", *example("pillars"), "--count", 5, "--seed", seed, *PATIENT)
            lengths = [route["length"] for route in line["routes"]]
            self.assertEqual(len({windings(route["path"], PILLARS) for route in line["routes"]}), 5)
            self.assertEqual((lengths, line["path"]), (sorted(lengths), line["routes"][0]["path"]))
            self.assert_all_free(example("pillars"), line)

    def test_shortening_keeps_a_route_on_its_side_of_a_thin_post(self):
        post = "{id: o, primitives: [{type: cylinder, dimensions: [1, 0.001]}], pose: {position: [0, 0.3, 0]}}"
        flags = [
            "--robot",
            SCENES / "yard/robot.urdf",
            "--scene",
            self.write("post.yaml", f"world: {{collision_objects: [{post}]}}"),
        ]
        done = self.clearway("routes", *flags, "--start", "-4,0", "--goal", "4,0", "--count", 2, "--json", *PATIENT)
        below, above = json.loads(done.stdout)["routes"]
        self.assertEqual([windings(route["path"], [(0, 0.3)]) for route in (below, above)], [(0,), (-1,)])
        self.assertAlmostEqual(above["length"], 2 * math.hypot(4, 0.451), delta=0.3)

    def test_fewer_routes_than_were_wanted_are_said_to_be(self):
        done = self.clearway("routes", *example("slit"), "--json", *PATIENT)
        self.assertEqual(len(json.loads(done.stdout)["routes"]), 1)
        self.assertIn("only 1 of 3", done.stderr)
        self.assertIn("only 1 of 3", json.loads(done.stdout)["message"])
        self.assert_refused("from 1 to 64", "routes", *example("slit"), "--count", 65)

    def test_routes_run_on_opencl_and_with_sampled_checks(self):
        flags = [
            "--count",
            2,
            "--backend",
            "opencl",
            "--facets",
            "fan",
            "--guard-tries",
            50,
            "--cycle-tries",
            20,
            "--resolution",
            0.5,
            *PATIENT,
        ]
        for check in ("proved", "sampled"):
            line = self.result("routes", *example("yard"), *flags, "--check", check)
            self.assertEqual((len(line["routes"]), line["backend"], line["proved"]), (2, "opencl", check == "proved"))

    def test_every_planner_moves_planar_and_floating_joints(self):
        for name, last in (("square", "base/theta"), ("flyer", "flight/rot_w")):
            for planner in PLANNERS:
                with self.subTest(name=name, planner=planner):
                    line = self.result("plan", *example(name), "--planner", planner, *PATIENT)
                    self.assertEqual(line["joint_names"][-1], last)
                    self.assert_all_free(example(name), line)

    def test_a_floating_joint_rotates_by_the_shorter_arc_and_needs_bounds(self):
        flyer = [*example("flyer")[:4], "--group", "all", "--start", "0,0,0,0,0,0,1"]
        bounds = ["--bounds", "-1,-1,-1,3,1,1"]
        line = self.result("plan", *flyer, *bounds, "--goal", "2,0,0,0,0,-0.6,-0.8")
        self.assertAlmostEqual(line["length"], math.hypot(2, 2 * math.asin(0.6)))
        self.assertEqual(line["path"][-1][5:], [0.6, 0.8])
        self.assertEqual(
            self.result("plan", *flyer, *bounds, "--goal", "4,0,0,0,0,0,1", status=1)["status"], "invalid_goal"
        )
        self.assertIn(
            "unit length", self.result("plan", *flyer, *bounds, "--goal", "0,0,0,0,0,0,0", status=1)["message"]
        )
        self.assert_refused("needs bounds", "plan", *flyer, "--goal", "2,0,0,0,0,0,1")
        self.assert_refused("no movable joint", "plan", *flyer[:4], *bounds, "--start", 0, "--goal", 1)

    def test_a_picture_holds_the_obstacles_the_graph_and_names_as_text(self):
        urdf = (SCENES / "yard/robot.urdf").read_text().replace('name="x"', 'name="&lt;script&gt;&amp;"')
        flags = [
            "--robot",
            self.write("robot.urdf", urdf),
            *example("yard")[2:4],
            "--svg",
            "out.svg",
            "--cycle-tries",
            100,
            *PATIENT,
        ]

        def groups():
            root = ElementTree.parse(self.folder / "out.svg").getroot()
            return [text.text for text in root.iter(SVG + "text")], [
                (group.get("class"), len(group)) for group in root.iter(SVG + "g")
            ]

        built = self.result("roadmap", *flags, "--planner", "pdr", "--axes", "y,0")
        labels, drawn = groups()
        self.assertEqual(labels, ["y, from -5.00 to 5.00", "<script>&, from -5.00 to 5.00"])
        self.assertEqual((dict(drawn)["obstacles"], dict(drawn)["edges"]), (5, len(built["edges"])))
        self.clearway("routes", *flags, "--start", "-4,-4", "--goal", "4,4")
        self.assertEqual([name for name, _ in groups()[1]].count("route"), 3)
        self.assert_refused("--axes takes", "roadmap", *flags, "--axes", "y,z")

    def test_threads_do_not_change_a_roadmap(self):
        flags = ["roadmap", *example("pillars"), "--planner", "pdr", "--cycle-tries", 300, *PATIENT]
        one, three = (self.result(*flags, "--threads", threads) for threads in (1, 3))
        self.assertEqual((one["nodes"], one["edges"]), (three["nodes"], three["edges"]))

    def test_an_arm_gets_its_routes_from_trees(self):
        for seed in SEEDS[:3]:
            line = self.result("routes", *example("arm6"), "--seed", seed, *PATIENT)
            self.assertEqual(len(line["routes"]), 3)
            self.assertFalse(line["phase_s"].get("visibility"))
            self.assert_all_free(example("arm6"), line)


class Reroute(ProgramTest):
    def setUp(self):
        super().setUp()
        self.stored = self.result("routes", *example("pillars"), "--margin", 0.05, *PATIENT)
        self.write("routes.jsonl", json.dumps(self.stored))

    def block(self, *places):
        crates = "".join(
            f"    - {{id: crate{x}{y}, primitives: [{{type: sphere, dimensions: [0.1]}}], pose: {{position: [{x}, {y}, 0]}}}}\n"
            for x, y in places
        )
        return ["--scene", self.write("changed.yaml", (SCENES / "pillars/scene0001.yaml").read_text() + crates)]

    def test_it_takes_another_route_around_a_new_obstacle(self):
        same = self.result("reroute", "routes.jsonl")
        self.assertEqual((same["route"], same["planned_with"]), (1, {"margin": 0.05}))
        self.assertAlmostEqual(same["length"], self.stored["length"], delta=0.1)
        first, *others = (route["path"] for route in self.stored["routes"])
        apart = max(first, key=lambda q: min(math.dist(q, p) for p in others[0]))
        line = self.result("reroute", "routes.jsonl", *self.block(apart), "--start", "-4.4,-4")
        self.assertEqual((line["path"][0], line["path"][-1]), ([-4.4, -4], first[-1]))
        self.assertGreater(line["route"], 1)
        self.clearway("check", "--path", "-", "--margin", 0.05, stdin=json.dumps(line))

    def test_it_says_when_no_route_is_left(self):
        line = self.result("reroute", "routes.jsonl", *self.block(self.stored["path"][-1]), status=1)
        self.assertEqual((line["status"], line["path"], line["start"]), ("no_path", [], self.stored["path"][0]))

    def test_bad_input_is_named(self):
        self.assert_refused("has 3 values", "reroute", "routes.jsonl", "--start", "1,2,3")
        self.assert_refused("no --request or --goal", "reroute", "routes.jsonl", "--goal", "1,2")
        for cause, text in {
            "has no result": "",
            "bad JSON": "{",
            "more than one result": 2 * (json.dumps(self.stored) + "\n"),
            "has no routes": json.dumps(self.stored | {"routes": []}),
            "more than 64": json.dumps(self.stored | {"routes": 22 * self.stored["routes"]}),
            "waypoint 1 must": json.dumps(self.stored | {"routes": [{"path": [[-4, -4], [0]]}]}),
        }.items():
            self.assert_refused(cause, "reroute", self.write("bad.jsonl", text))
