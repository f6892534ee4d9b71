"""Every flag takes effect or says what it needs, and `check` validates what a result records.

The robot is a sphere of radius 50 mm on two prismatic joints, so each distance here is worked out on paper.
"""

import json
import math
import re

from program import ProgramTest, json_lines

LIMIT = '<limit lower="-2" upper="2" velocity="1" acceleration="2" effort="1"/>'
PUCK = f"""<robot name="puck"><link name="base"/><link name="slide"/>
<link name="puck"><collision><geometry><sphere radius="0.05"/></geometry></collision></link>
<joint name="x" type="prismatic"><parent link="base"/><child link="slide"/><axis xyz="1 0 0"/>{LIMIT}</joint>
<joint name="y" type="prismatic"><parent link="slide"/><child link="puck"/><axis xyz="0 1 0"/>{LIMIT}</joint></robot>"""
VISUAL_HAND = """<robot name="a"><link name="base"/>
<link name="arm"><collision><origin xyz="0.3 0 0"/><geometry><box size="0.4 0.04 0.04"/></geometry></collision></link>
<joint name="j" type="revolute"><parent link="base"/><child link="arm"/><axis xyz="0 0 1"/>
<limit lower="-3.14" upper="3.14" velocity="1.57" effort="1"/></joint>
<link name="hand"><visual><geometry><box size="0.2 0.1 0.1"/></geometry></visual></link>
<joint name="w" type="fixed"><parent link="arm"/><child link="hand"/><origin xyz="0.6 0 0"/></joint></robot>"""
PCD = "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 1\nHEIGHT 1\nPOINTS 1\nDATA ascii\n{}\n"
# One free octant, where x, y and z are all negative. The rest is unknown.
OCTOMAP = "world: {octomap: {octomap: {binary: true, id: OcTree, resolution: 0.1, data: [1, 0]}}}"
OCTREE = "# Octomap OcTree binary file\nid OcTree\nsize 2\nres 0.1\ndata\n\x01\x00"
ROBOT = ["--robot", "puck.urdf"]
ACROSS = [*ROBOT, "--start", "-1,0", "--goal", "1,0"]


def sphere(name, centre, radius):
    return {
        "id": name,
        "primitives": [{"type": "sphere", "dimensions": [radius]}],
        "primitive_poses": [{"position": centre}],
    }


class PuckTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("puck.urdf", PUCK)
        self.write("one.pcd", PCD.format("0 0.1 0"))
        self.write("far.pcd", PCD.format("0 1.9 0"))
        self.write("octomap.yaml", OCTOMAP)
        self.write("tree.bt", OCTREE)

    def scene(self, *objects, name="scene.yaml", **more):
        return ["--scene", self.write(name, json.dumps({"world": {"collision_objects": objects}} | more))]

    def verdict(self, line, *flags, status=0):
        return self.result("check", "--path", "-", *flags, stdin=json.dumps(line), status=status)

    def problems(self):
        goal = [{"joint_name": "x", "position": 1}, {"joint_name": "y", "position": 0}]
        request = {
            "start_state": {"joint_state": {"name": ["x", "y"], "position": [-1, 0]}},
            "goal_constraints": [{"joint_constraints": goal}],
        }
        self.write("problems/request0001.yaml", json.dumps(request))
        self.scene(name="problems/scene0001.yaml")


# With only a robot and a query, the flags in REFUSED are errors, and those in NO_EFFECT get a warning.
REFUSED = {
    "--point-radius": 0.1, "--cloud-pose": "0,0,1", "--remove-robot": 0.1, "--map-pose": "0,0,1", "--unknown": "blocked",
    "--cell-error": 0.1, "--tilt": 0.1, "--ros": "a.yaml", "--xacro-arg": "a:=1",
    "--waypoints": "a.csv", "--blend": 0.1, "--approach": 0.1, "--approach-axis": "0,0,1",
    "--max-jerk": 50, "--limit-torque": None, "--max-tool-speed": 0.1, "--start-velocity": "1,0", "--start-acceleration": "1,0",
}  # fmt: skip
NO_EFFECT = {
    "--bounds": "-1,-1,-1,1,1,1", "--position-tolerance": 0.1, "--turn-tolerance": 0.1, "--speed-scale": 0.5,
    "--acceleration-scale": 0.5, "--max-acceleration": 1, "--no-rounding": None, "--axes": "x,y", "--smoothing": 1,
    "--cell-model": "bayes", "--exact": "floor", "--certainty": 0.9, "--step": 0.1,
}  # fmt: skip
# These have an effect with the default planners of the listed commands, and get a warning in the others.
TUNING = {
    "--range": (1, "plan batch explore routes"),
    "--neighbours": (5, "roadmap routes"),
    "--expansion": (2, "routes"),
    "--guard-tries": (50, "routes"),
    "--cycle-tries": (50, "routes"),
    "--paths": (5, "routes"),
    "--first-order": (None, "routes"),
    "--facets": ("fan", "routes"),
    "--resolution": (0.1, "routes"),
    "--no-simplify": (None, "plan batch routes"),
}
# Each of these needs nothing in a plain run, or has a case of its own below.
OTHERS = """--robot --srdf --group --package-path --limits --use-visual --scene --request --cloud --map --start --goal
--goal-pose --link --straight --csv --upright --trajectory --path --out --shard --seeds --resume --force --together --html
--ompl-log --by-file --nodes --roadmap --view --line --write-srdf --count --svg --bin --no-expansion --planner --seed
--timeout --iterations --optimize --race --position-error --check --margin --self-margin --backend --variant --device
--benchmark --maximize-survival --threads --json --help --allow-contact""".split()


class Requirements(PuckTest):
    def test_each_flag_of_each_command_says_what_it_lacks(self):
        self.problems()
        self.write("line", json.dumps(self.result("plan", *ACROSS)))
        self.write("routes", json.dumps(self.result("routes", *ACROSS, "--count", 1)))
        plain = {
            "plan": ACROSS,
            "routes": [*ACROSS, "--count", 1, "--guard-tries", 20, "--cycle-tries", 20],
            "explore": [*ACROSS, "--nodes", 10],
            "roadmap": [*ROBOT, "--nodes", 10],
            "batch": ["problems", *ROBOT, "--out", "out", "--force"],
            "check": ["--path", "line"],
            "view": ["line"],
            "reroute": ["routes"],
            "info": ROBOT,
        }
        for command in re.findall(r"^  (\w+)", self.clearway("--help").stdout, re.M):
            flags = re.findall(r"^  (--\S+)", self.clearway(command, "--help").stdout, re.M)
            self.assertLessEqual(set(flags), {*REFUSED, *NO_EFFECT, *TUNING, *OTHERS}, "say what the new flag needs")
            if command not in plain:
                self.assertLessEqual(set(flags), set(OTHERS))
                continue
            words = [command, *plain[command]]
            self.assertNotIn("no effect", self.clearway(*words).stderr)
            for flag in set(flags) & set(REFUSED):
                with self.subTest(command=command, flag=flag):
                    self.assert_refused(f"{flag} needs", *words, flag, *filter(None, [REFUSED[flag]]))
            values = NO_EFFECT | {flag: value for flag, (value, _) in TUNING.items()}
            given = {flag: value for flag, value in values.items() if flag in flags}
            ignored = {flag for flag in given if flag in NO_EFFECT or command not in TUNING[flag][1].split()}
            done = self.clearway(*words, *(word for pair in given.items() for word in pair if word is not None))
            self.assertEqual(set(re.findall(r"(--\S+) has no effect", done.stderr)), ignored, command)

    def flags_without_effect(self, *words):
        return set(re.findall(r"(--\S+) has no effect", self.clearway(*words).stderr))

    def test_a_flag_that_the_mode_ignores_gets_a_warning(self):
        self.write("groups.srdf", "<robot name='puck'><group name='one'><joint name='x'/></group></robot>")
        self.problems()
        self.clearway("roadmap", *ROBOT, "--nodes", 10, "--out", "map")
        pose = ["plan", *ROBOT, "--start", "0,0", "--link", "puck", "--goal-pose", "1,0,0"]
        group = [*ROBOT, "--srdf", "groups.srdf", "--group", "one"]
        on_cpu = next(v["name"] for v in self.result("devices")["variants"] if v["backend"] == "cpu" and v["available"])
        for ignored, words in [
            ("--planner --optimize --range", [*pose, "--straight", "--planner", "rrt", "--optimize", 1, "--range", 1]),
            ("--turn-tolerance", [*pose, "--turn-tolerance", 0.1, "--position-tolerance", 0.1]),
            ("--position-tolerance", [*pose, "--position-tolerance", 0]),
            ("--planner", ["plan", *ACROSS, "--roadmap", "map", "--planner", "rrt", "--neighbours", 5]),
            ("--device", ["plan", *ACROSS, "--backend", "cpu", "--device", 0]),
            ("--device", ["plan", *ACROSS, "--variant", on_cpu, "--device", 0]),
            ("--together", ["batch", "problems", *ROBOT, "--out", "together", "--together", 5]),
            ("--race", ["plan", *ACROSS, "--race", "--threads", 1]),
            ("--group", ["plan", *group, "--request", "problems/request0001.yaml"]),
            ("--group", ["batch", "problems", *group, "--out", "out"]),
            ("--nodes", ["roadmap", *ROBOT, "--planner", "visibility-prm", "--guard-tries", 9, "--nodes", 5]),
            ("--force", ["info", *ROBOT, "--force"]),
            ("--unknown", ["plan", *ACROSS, "--unknown", "auto"]),
            ("", ["plan", *group, "--start", 0, "--goal", 1]),
            ("", ["plan", *ACROSS, "--check", "sampled", "--step", 0.1, "--trajectory", 10, "--speed-scale", 0.5]),
            ("", ["plan", *ACROSS, "--map", "tree.bt", "--cell-error", 0.01, "--certainty", 0.1, "--exact", "map"]),
        ]:
            with self.subTest(words):
                self.assertEqual(self.flags_without_effect(*words), set(ignored.split()))

    def test_a_warning_from_timing_the_path_is_printed(self):
        self.write("puck.urdf", PUCK.replace('velocity="1" ', ""))
        self.assertIn("'x' has no speed limit", self.clearway("plan", *ACROSS, "--trajectory", 10).stderr)

    def test_a_flag_that_would_mislead_is_refused(self):
        region = {"primitives": [{"type": "sphere", "dimensions": [0.5]}], "primitive_poses": [{"position": [1, 0, 0]}]}
        goal = {"position_constraints": [{"link_name": "puck", "constraint_region": region}]}
        start = {"joint_state": {"name": ["x", "y"], "position": [0, 0]}}
        self.write("pose.yaml", json.dumps({"start_state": start, "goal_constraints": [goal]}))
        for says, words in [
            (
                "--position-tolerance needs --goal-pose",
                [*ROBOT, "--request", "pose.yaml", "--position-tolerance", 0.01],
            ),
            ("--csv needs --trajectory", [*ACROSS, "--csv", "a.csv"]),
            ("--position-error needs", [*ACROSS, "--cloud", "one.pcd", "--position-error", 0.1]),
            ("--map-pose needs", [*ACROSS, "--scene", "octomap.yaml", "--map-pose", "0,0,1"]),
            ("--remove-robot needs", [*ACROSS, "--map", "tree.bt", "--remove-robot", 0.1]),
            ("--upright is given twice", [*ACROSS, "--upright", "puck", "--upright", "slide"]),
        ]:
            with self.subTest(says):
                self.assert_refused(says, "plan", *words)

    def test_an_experiment_warns_of_what_no_run_uses(self):
        self.problems()
        flags = {"robot": "puck.urdf", "planner": ["rrt-connect", "prm"], "range": 1, "point-radius": 0.1, "step": 0.1}
        sweep = {"neighbours": [5], "paths": [1, 2], "check": ["proved", "sampled"]}
        file = self.write("e.json", json.dumps({"problems": "problems", "flags": flags, "sweep": sweep}))
        self.assertEqual(self.flags_without_effect("batch", file, "--out", "out"), {"--point-radius", "--paths"})

    def test_a_batch_is_not_resumed_with_a_flag_that_its_metadata_lacks(self):
        self.problems()
        words = ["batch", "problems", *ROBOT, "--out", "out"]
        self.clearway(*words)
        record = json.loads((self.folder / "out.meta.json").read_text())
        del record["settings"]["use-visual"]
        self.write("out.meta.json", json.dumps(record))
        self.assert_refused("use-visual was false", *words, "--resume", "--use-visual")


class SensedData(PuckTest):
    def test_unknown_applies_to_a_scenes_octomap_as_to_a_map(self):
        for data in (["--scene", "octomap.yaml"], ["--map", "tree.bt"]):
            free = self.result("plan", *ACROSS, *data)
            blocked = self.result("plan", *ACROSS, *data, "--unknown", "blocked", status=1)
            self.assertEqual(blocked["status"], "invalid_start")
            self.assertIs(self.verdict(free)["free"], True)
            self.assertIs(self.verdict(free, "--unknown", "blocked", status=1)["free"], False)
            edited = blocked | {"path": free["path"]}
            self.assertIs(self.verdict(edited, status=1)["free"], False)
            self.assertIs(self.verdict(edited, "--unknown", "free")["free"], True)

    def test_a_batch_blocks_the_unknown_of_the_scenes_that_have_an_octomap(self):
        self.problems()
        self.write("problems/request0002.yaml", (self.folder / "problems/request0001.yaml").read_text())
        self.write("problems/scene0002.yaml", OCTOMAP)
        self.clearway("batch", "problems", *ROBOT, "--out", "out", "--unknown", "blocked", "--threads", 1)
        lines = json_lines((self.folder / "out").read_text())
        self.assertEqual([line["status"] for line in lines], ["solved", "invalid_start"])
        self.clearway("check", "--path", "out", "--unknown", "blocked")

    def test_each_flag_of_check_replaces_only_its_own_field(self):
        line = self.result("plan", *ACROSS, "--cloud", "one.pcd")
        self.assertEqual(line["path"], [[-1, 0], [1, 0]])
        at_origin = line | {"path": [[0, 0]]}
        for depth, flags in [(0.03, ["--point-radius", 0.08]), (0.015, ["--cloud-pose", "0,-0.06,0"])]:
            self.assertIs(self.verdict(line, *ROBOT, *flags, status=1)["free"], False)
            self.assertAlmostEqual(self.verdict(at_origin, *flags, status=1)["contact"]["depth"], depth, 4)
        wide = self.result("plan", *ACROSS, "--cloud", "far.pcd", "--point-radius", 0.08)
        self.assertEqual(self.verdict(wide, "--cloud", "one.pcd", status=1)["contact"]["other"], "cloud")

    def test_a_cloud_keeps_the_lines_map_and_a_map_its_clouds(self):
        mapped = self.result("plan", *ACROSS, "--map", "tree.bt", "--unknown", "blocked", status=1) | {"path": [[1, 1]]}
        self.assertEqual(self.verdict(mapped, "--cloud", "far.pcd", status=1)["contact"]["other"], "map")
        clouded = self.result("plan", *ACROSS, "--cloud", "one.pcd") | {"path": [[0, 0.1]]}
        self.assertEqual(self.verdict(clouded, "--map", "tree.bt", status=1)["contact"]["other"], "cloud")

    def test_sensed_data_does_not_inherit_allowed_collisions_from_an_object_of_its_name(self):
        for name, data in [("cloud", ["--cloud", "one.pcd"]), ("map", ["--map", "tree.bt", "--unknown", "blocked"])]:
            allowed = {"entry_names": ["puck", name], "entry_values": [[False, True], [True, False]]}
            scene = self.scene(sphere(name, [0, 0.1, 0], 0.1), allowed_collision_matrix=allowed)
            query = ["plan", *ROBOT, *scene, "--start", "0,0.1", "--goal", "1,0"]
            self.clearway(*query)
            self.assertEqual(self.result(*query, *data, status=1)["contact"]["other"], f"<{name}>")


class Motions(PuckTest):
    def corner(self, positions):
        """A result line whose rounded corner is the parabola from (-0.8, 0) to (0, 0.8), with its middle at (-0.2, 0.2)."""
        trajectory = {"time": list(range(len(positions))), "position": positions, "radii": [0, 0.8, 0]}
        return {"robot": "puck.urdf", "path": [[-1, 0], [0, 0], [0, 1]], "trajectory": trajectory}

    def test_an_obstacle_inside_a_rounded_corner_is_found(self):
        line = self.result("plan", *ACROSS, *self.scene(sphere("post", [0, 0, 0], 0.5)), "--trajectory", 100)
        self.assertEqual(self.verdict(line)["judged"], ["path", "trajectory"])

        def from_path(point):
            sides = zip(line["path"], line["path"][1:], strict=False)
            return min(
                math.dist(point, [p + (q - p) * k / 500 for p, q in zip(a, b, strict=True)])
                for a, b in sides
                for k in range(501)
            )

        trajectory = line["trajectory"]
        time, point = max(
            zip(trajectory["time"][::5], trajectory["position"][::5], strict=True), key=lambda pair: from_path(pair[1])
        )
        # The speck lies above the plane, and touches the puck only within `reach` of that point.
        # The path never comes that close.
        reach = from_path(point) / 2
        speck = self.scene(sphere("speck", [*point, math.sqrt(0.15**2 - reach**2)], 0.1), name="new.yaml")
        verdict = self.verdict(line, *speck, status=1)
        self.assertEqual((verdict["free"], verdict["part"]), (False, "trajectory"))
        self.assertAlmostEqual(verdict["time"], time, delta=0.2)
        del line["trajectory"]
        self.assertIs(self.verdict(line, *speck)["free"], True)

    def test_a_chord_is_checked_with_the_margin(self):
        line = self.corner([[-1, 0], [-0.8, 0], [0, 0.8], [0, 1]])
        scene = self.scene(sphere("speck", [-0.5, 0.5, 0], 0.05))  # 41 mm clear of the puck on the chord.
        self.verdict(line, *scene, "--margin", 0.04)
        verdict = self.verdict(line, *scene, "--margin", 0.042, status=1)
        self.assertEqual((verdict["part"], verdict["segment"]), ("trajectory", 1))
        self.assertAlmostEqual(verdict["time"], 1.5, delta=0.02)

    def test_the_curve_is_checked_where_path_and_chords_are_free(self):
        line = self.corner([[-1, 0], [-0.8, 0], [0, 0.8], [0, 1]])
        self.verdict(line, *self.scene(sphere("speck", [-0.2, 0.2, 0.1001], 0.05)))
        scene = self.scene(sphere("speck", [-0.2, 0.2, 0.0999], 0.05))
        verdict = self.verdict(line, *scene, status=1)
        self.assertEqual((verdict["corner"], verdict["contact"]["other"]), (1, "speck"))
        self.assertAlmostEqual(verdict["fraction"], 0.5, delta=0.01)
        line["trajectory"]["radii"][1] = 1.5
        self.assertIn("do not fit", self.clearway("check", "--path", "-", *scene, stdin=json.dumps(line)).stderr)

    def test_routes_and_partial_paths_are_checked(self):
        scene = [*ROBOT, *self.scene(sphere("post", [0, 0, 0], 0.1))]
        around, through = [[-1, 0], [0, 1], [1, 0]], [[-1, 0], [1, 0]]
        verdict = self.verdict({"path": around, "routes": [{"path": around}, {"path": through}]}, *scene, status=1)
        self.assertEqual((verdict["part"], verdict["route"]), ("routes", 2))
        self.assertEqual(self.verdict({"path": [], "partial_path": through}, *scene, status=1)["part"], "partial_path")
        verdict = self.verdict({"path": [], "partial_path": around}, *scene)
        self.assertEqual((verdict["free"], verdict["judged"]), (None, ["partial_path"]))

    def test_a_part_that_cannot_be_read_is_refused(self):
        for says, part in [
            ('"trajectory" must have', {"trajectory": [[0, 0]]}),
            ('a "time" for each', {"trajectory": {"position": [[0, 0]]}}),
            ('in "trajectory": waypoint 0', {"trajectory": {"time": [0], "position": [[0]]}}),
            ('"routes" must be', {"routes": [[[0, 0]]]}),
            ('"partial_path" must be', {"partial_path": 1}),
            ("'cushion' is not a flag", {"planned_with": {"cushion": 1}}),
            ("--margin takes", {"planned_with": {"margin": -1}}),
            ("six numbers", {"planned_with": {"bounds": [1, 2]}}),
        ]:
            with self.subTest(says):
                self.assert_refused(says, "check", *ROBOT, "--path", "-", stdin=json.dumps({"path": [[0, 0]]} | part))


class Recorded(PuckTest):
    def test_defaults_add_no_keys(self):
        self.assertFalse({"planned_with", "sensed", "unchecked_links"} & set(self.result("plan", *ACROSS)))

    def test_check_uses_its_own_margin_and_reports_the_planned_one(self):
        line = self.result("plan", *ACROSS, "--margin", 0.06)
        self.assertEqual(line["planned_with"], {"margin": 0.06})
        scene = self.scene(sphere("post", [0, 0.2, 0], 0.1))  # 50 mm clear.
        self.assertIn("within the margin", self.verdict(line, *scene)["breaks_planned_with"])
        self.assertIn("within the margin", self.verdict(line, *scene, "--margin", 0.06, status=1)["message"])
        self.assertNotIn("breaks_planned_with", self.verdict(line, *scene, "--margin", 0))

    def test_a_sweep_records_each_runs_own_margin(self):
        self.problems()
        file = self.write("e.json", json.dumps({"problems": "problems", "sweep": {"margin": [0, 0.01]}}))
        self.clearway("batch", file, *ROBOT, "--out", "out", "--threads", 1)
        lines = json_lines((self.folder / "out").read_text())
        self.assertEqual([line.get("planned_with") for line in lines], [None, {"margin": 0.01}])

    def test_each_line_has_its_own_limits(self):
        self.write("limits.yaml", "joint_limits: {x: {has_position_limits: true, min_position: -1, max_position: 1}}")
        beyond = {"path": [[1.5, 0]]}
        limited = self.result("plan", *ACROSS, "--limits", "limits.yaml") | beyond
        text = "\n".join(map(json.dumps, (beyond, limited, beyond)))
        verdicts = json_lines(self.clearway("check", *ROBOT, "--path", "-", "--json", stdin=text, status=1).stdout)
        self.assertEqual([verdict["free"] for verdict in verdicts], [True, False, True])

    def test_a_robot_without_the_lines_srdf_is_checked_with_a_warning(self):
        srdf = self.write("groups.srdf", "<robot name='puck'><group name='one'><joint name='x'/></group></robot>")
        line = self.result("plan", *ROBOT, "--srdf", srdf, "--group", "one", "--start", 0, "--goal", 1)
        self.assertEqual(self.clearway("check", "--path", "-", stdin=json.dumps(line)).stderr, "")
        self.assertIn("give --srdf too", self.clearway("check", *ROBOT, "--path", "-", stdin=json.dumps(line)).stderr)

    def test_check_keeps_a_link_upright(self):
        robot = ["--robot", self.write("tilting.urdf", VISUAL_HAND.replace("0 0 1", "0 1 0"))]
        line = self.result("plan", *robot, "--start", 0, "--goal", 0.1, "--upright", "arm", "--tilt", 0.2)
        self.verdict(line)
        self.verdict(line, "--tilt", 0.05, status=1)
        timed = line | {"trajectory": {"time": [0, 1, 2], "position": [[0], [0.3], [0.1]]}}
        self.assertEqual(self.verdict(timed, "--tilt", 0.2, status=1)["part"], "trajectory")
        self.assertIn("orientation", self.verdict(timed)["breaks_planned_with"])

    def test_view_finds_meshes_where_the_plan_did(self):
        self.write("elsewhere/parts/tip.obj", "v 0 0 0\nv 0.1 0 0\nv 0 0.1 0\nf 1 2 3\n")
        mesh = PUCK.replace('<sphere radius="0.05"/>', '<mesh filename="package://parts/tip.obj"/>')
        self.write("puck.urdf", mesh)
        self.assert_refused("tip.obj", "plan", *ACROSS)
        self.write("line", json.dumps(self.result("plan", *ACROSS, "--package-path", "elsewhere")))
        self.clearway("view", "line")
        self.clearway("check", *ROBOT, "--path", "line")

    def test_links_with_only_a_visual_are_named_or_checked(self):
        robot = ["--robot", self.write("hand.urdf", VISUAL_HAND)]
        query = ["plan", *robot, *self.scene(sphere("post", [0.62, 0, 0], 0.03)), "--start", -1]
        line = self.result(*query, "--goal", 1, "--view", "page.html")
        for value in (line, self.verdict(line), self.result("info", *robot)):
            self.assertEqual(value["unchecked_links"], ["hand"])
        self.assertIn("were not checked: hand", (self.folder / "page.html").read_text())
        for done in (self.clearway(*query, "--goal", 1), self.clearway("check", "--path", "-", stdin=json.dumps(line))):
            self.assertRegex(done.stdout, "proved.*not checked: 'hand'")
        self.assertEqual(self.verdict(line, "--use-visual", status=1)["contact"]["link"], "hand")
        self.assertEqual(self.result(*query, "--goal", 1, "--use-visual", "--iterations", 200, status=1)["path"], [])
        near = self.result(*query, "--goal", -0.5, "--use-visual")
        self.assertNotIn("unchecked_links", near)
        self.verdict(near | {"path": line["path"]}, *robot, status=1)

    def test_a_pose_is_in_the_worlds_frame_when_the_base_has_moved(self):
        joint = '<virtual_joint name="v" type="planar" parent_frame="map" child_link="base"/>'
        srdf = self.write("mobile.srdf", f'<robot name="puck">{joint}</robot>')
        moved = {"multi_dof_joint_state": {"joint_names": ["v"], "transforms": [{"translation": [0, 1, 0]}]}}
        query = [*ROBOT, "--srdf", srdf, *self.scene(robot_state=moved), "--start", "-1,0", "--link", "puck"]
        line = self.result("plan", *query, "--goal-pose", "0.5,0.5,0")
        self.assertLess(math.dist(line["path"][-1], [0.5, -0.5]), 2e-4)
        self.assertRegex(self.clearway("plan", "--help").stdout, "--goal-pose.*world's frame")
        self.verdict(line, *self.scene(sphere("post", [0.5, 0.5, 0], 0.1), name="b.yaml", robot_state=moved), status=1)
