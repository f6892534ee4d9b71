"""Tests the `info` command, which takes a user from a bare URDF to an SRDF that can be planned with."""

from xml.etree import ElementTree

from program import ROBOT, ProgramTest


def sphere(name, x):
    return f'<link name="{name}"><collision><origin xyz="{x} 0 0"/><geometry><sphere radius="0.1"/></geometry></collision></link>'


def hinge(name, parent, child):
    return f'<joint name="{name}" type="continuous"><parent link="{parent}"/><child link="{child}"/><axis xyz="0 0 1"/></joint>'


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

    def test_links_that_always_touch_lead_to_an_srdf_that_plans(self):
        robot = ["--robot", self.write("r.urdf", f'<robot name="r">{LINKS}{JOINTS}</robot>')]
        self.assertIn("--write-srdf", self.result("plan", *robot, *QUERY, status=1)["message"])
        self.assertIn("'base' and 'cap' touch in 100%", self.clearway("info", *robot, "--write-srdf", "r.srdf").stderr)
        allowed = {
            (x.get("link1"), x.get("link2")): x.get("reason")
            for x in ElementTree.parse(self.folder / "r.srdf").iter("disable_collisions")
        }
        self.assertEqual((allowed["base", "cap"], allowed["base", "a&b"], len(allowed)), ("Always", "Adjacent", 5))
        robot += ["--srdf", "r.srdf"]
        self.assertTrue(self.result("plan", *robot, "--group", "all", *QUERY)["proved"])
        self.assertNotIn(
            "--write-srdf", self.result("plan", *robot, "--start", "0,0,0,0", "--goal", "0,0,0,2", status=1)["message"]
        )
        (pair,) = self.result("info", *robot)["touching"]
        self.assertAlmostEqual(pair["share"], 0.064, delta=0.04)
        self.assert_refused("give --force", "info", *robot, "--write-srdf", "r.srdf")
