"""Tests the `info` command, which takes a user from a bare URDF to an SRDF that can be planned with."""

import json
import re
from xml.etree import ElementTree

from program import ROBOT, SHELF, ProgramTest


def sphere(name, x):
    return f'<link name="{name}"><collision><origin xyz="{x} 0 0"/><geometry><sphere radius="0.1"/></geometry></collision></link>'


def hinge(name, parent, child):
    return f'<joint name="{name}" type="continuous"><parent link="{parent}"/><child link="{child}"/><axis xyz="0 0 1"/></joint>'


def slide(name, parent, child, lower, upper):
    return f'<joint name="{name}" type="prismatic"><parent link="{parent}"/><child link="{child}"/><limit lower="{lower}" upper="{upper}"/></joint>'


# The cap always overlaps the base. The two fingers touch within 2 asin(0.1) of each other: 6.4% of poses.
LINKS = sphere("base", 0) + sphere("a&amp;b", 0) + sphere("cap", 0) + sphere("left", 1) + sphere("right", 1)
JOINTS = (
    hinge("i", "base", "a&amp;b")
    + hinge("j", "a&amp;b", "cap")
    + hinge("k", "cap", "left")
    + hinge("l", "cap", "right")
)
QUERY = ["--start", "0,0,0,2", "--goal", "1,1,0,3"]


class Info(ProgramTest):
    def test_it_lists_what_the_files_say(self):
        facts = self.result("info", *ROBOT)
        self.assertEqual(
            facts["groups"], [{"name": "arm", "joints": ["turn", "lift", "twist", "bend", "roll", "pitch", "spin"]}]
        )
        self.assertEqual([(j["lower"], j["velocity"]) for j in facts["joints"]][-2:], [(-1.9, 2), (None, 2)])
        self.assertRegex(self.clearway("info", *ROBOT).stdout, r"lift +revolute +-2 +2 +2 +-")

    def test_links_that_always_touch_are_allowed_unasked_and_listed(self):
        robot = ["--robot", self.write("r.urdf", f'<robot name="r">{LINKS}{JOINTS}</robot>')]
        done = self.clearway("plan", *robot, *QUERY)
        self.assertRegex(done.stderr, "always touch are not checked .*: 'base' and 'cap'\n")
        self.assertIn("except between links that always touch: 'base' and 'cap'", done.stdout)
        self.assertEqual(self.result("plan", *robot, *QUERY)["always_touching"], [["base", "cap"]])
        self.assertEqual(
            self.result("plan", *robot, "--start", "0,0,1,1", *QUERY[2:], status=1)["contact"]["link"], "right"
        )
        empty = self.write("empty.srdf", '<robot name="r"/>')
        line = self.result("plan", *robot, "--srdf", empty, *QUERY, status=1)
        self.assertNotIn("always_touching", line)
        self.assertIn("--write-srdf", line["message"])

    def test_a_warning_counts_the_pairs_that_it_has_no_room_to_name(self):
        joints = "".join(hinge(f"j{i}", "base", f"link{i}") for i in range(12))
        links = '<link name="base"/>' + "".join(sphere(f"link{i}", 0) for i in range(12))
        done = self.clearway(
            "info", "--json", "--robot", self.write("r.urdf", f'<robot name="r">{links}{joints}</robot>')
        )
        listed, rest = re.search(r"review\): (.*'), and (\d+) more in `always_touching`\n", done.stderr).groups()
        self.assertEqual(
            (listed.count("' and '") + int(rest), len(json.loads(done.stdout)["always_touching"])), (66, 66)
        )

    def test_a_pair_that_comes_apart_anywhere_stays_checked(self):
        # The spheres part only in the last 0.005% of the slide's travel, or with the planar joint away from rest.
        for joint in (
            slide("j", "mid", "tip", 0, 0.20002),
            '<joint name="j" type="planar"><parent link="mid"/><child link="tip"/></joint>',
        ):
            links = sphere("base", 0) + '<link name="mid"/>' + sphere("tip", 0)
            robot = self.write("r.urdf", f'<robot name="r">{links}{hinge("i", "base", "mid")}{joint}</robot>')
            self.assertNotIn("always_touching", self.result("info", "--robot", robot))

    def written(self, links, joints):
        robot = ["--robot", self.write("r.urdf", f'<robot name="r">{links}{joints}</robot>')]
        self.warnings = self.clearway("info", *robot, "--write-srdf", "r.srdf", "--force").stderr
        srdf = ElementTree.parse(self.folder / "r.srdf")
        self.allowed = {(x.get("link1"), x.get("link2")): x.get("reason") for x in srdf.iter("disable_collisions")}
        self.groups = {group.get("name"): " ".join(x.get("name") for x in group) for group in srdf.iter("group")}
        return [*robot, "--srdf", "r.srdf"]

    def test_the_written_srdf_allows_what_touches_always_or_at_rest(self):
        robot = self.written(LINKS, JOINTS)
        self.assertIn("'base' and 'cap' touch in 100%", self.warnings)
        reasons = [self.allowed[pair] for pair in (("base", "cap"), ("base", "a&b"), ("left", "right"))]
        self.assertEqual((reasons, len(self.allowed)), (["Always", "Adjacent", "Gripper"], 6))
        self.assertTrue(self.result("plan", *robot, "--group", "all", *QUERY)["proved"])
        self.assert_refused("give --force", "info", *robot, "--write-srdf", "r.srdf")
        self.written(
            sphere("base", 1) + '<link name="mid"/>' + sphere("tip", 1),
            hinge("i", "base", "mid") + hinge("j", "mid", "tip"),
        )
        self.assertEqual(self.allowed, {("base", "tip"): "Default"})

    def test_links_two_joints_apart_are_not_adjacent_and_are_left_to_the_user(self):
        # The spheres are within 2 asin(1 / 7) of each other in 9.1% of poses, and opposite at rest.
        links = sphere("a--b", 0.7) + '<link name="mid"/>' + sphere("tip", -0.7)
        robot = self.written(links, hinge("i", "a--b", "mid") + hinge("j", "mid", "tip"))
        self.assertEqual(self.allowed, {})
        self.assertIn("decide yourself", self.warnings)
        (pair,) = self.result("info", *robot)["touching"]
        self.assertEqual((pair["adjacent"], pair["hopeless"], pair["needs_decision"]), (False, False, True))
        self.assertAlmostEqual(pair["share"], 0.091, delta=0.04)
        self.write("r.srdf", re.sub(r"<!-- (<disable.*?/>) -->", r"\1", (self.folder / "r.srdf").read_text()))
        self.assertEqual(self.result("info", *robot)["touching"], [])

    def test_each_arm_and_gripper_gets_a_group_and_fingers_can_close(self):
        links, joints = sphere("base", 0) + sphere("torso", 0), hinge("waist", "base", "torso")
        for side, x in (("left", 3), ("right", -3)):
            links += (
                sphere(f"{side}1", x / 3)
                + sphere(f"{side}2", x / 1.5)
                + sphere(f"{side}A", x)
                + sphere(f"{side}B", x * 1.1)
            )
            joints += hinge(f"{side}_shoulder", "torso", f"{side}1") + hinge(f"{side}_elbow", f"{side}1", f"{side}2")
            # The fingers are open at rest, and meet near the end of their travel.
            joints += slide(f"{side}_a", f"{side}2", f"{side}A", *sorted((0, x * 0.02)))
            joints += slide(f"{side}_b", f"{side}2", f"{side}B", *sorted((0, x * -0.02)))
        robot = self.written(links, joints)
        self.assertEqual(self.groups.pop("all").count(" "), 8)
        arms = {f"{side}_arm": f"{side}_shoulder {side}_elbow" for side in ("left", "right")}
        grippers = {f"{side}_gripper": f"{side}_a {side}_b" for side in ("left", "right")}
        self.assertEqual(self.groups, {"torso": "waist"} | arms | grippers)
        self.assertEqual(self.allowed["leftA", "leftB"], "Gripper")
        self.assertNotIn(("leftA", "rightA"), self.allowed)
        self.assertTrue(
            self.result("plan", *robot, "--group", "left_gripper", "--start", "0,0", "--goal", "0.06,-0.06")["proved"]
        )

    def test_named_states_are_listed_planned_to_and_kept(self):
        def state(name, group, **values):
            joints = "".join(f'<joint name="{joint}" value="{value}"/>' for joint, value in values.items())
            return f'<group_state name="{name}" group="{group}">{joints}</group_state>'

        states = state("up", "arm", lift=0.5, bend=-0.25) + state("aside", "arm", turn=1) + state("up", "other", spin=2)
        self.write(
            "a.srdf",
            (SHELF / "arm.srdf")
            .read_text()
            .replace("</robot>", f'{states}<group name="other"><joint name="spin"/></group></robot>'),
        )
        self.clearway("info", *ROBOT[:2], "--srdf", "a.srdf", "--write-srdf", "b.srdf")
        robot = [*ROBOT[:2], "--srdf", "b.srdf"]
        self.assertEqual(
            self.result("info", *robot)["named_states"][1],
            {"name": "aside", "group": "arm", "joints": ["turn"], "values": [1]},
        )
        path = self.result("plan", *robot, "--start", "up", "--goal", "aside")["path"]
        self.assertEqual([path[0], path[-1]], [[0, 0.5, 0, -0.25, 0, 0, 2], [1, 0.5, 0, -0.25, 0, 0, 2]])
        path = self.result("plan", *robot, "--start", "arm/up", "--goal", "rest")["path"]
        self.assertEqual([path[0], path[-1]], [[0, 0.5, 0, -0.25, 0, 0, 0], [0] * 7])
        self.assert_refused(
            "no state named 'aside'; they have 'rest', 'up'",
            "plan",
            *robot,
            "--group",
            "other",
            "--start",
            "aside",
            "--goal",
            "up",
        )
