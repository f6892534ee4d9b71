"""Tests details of the file formats that are easy to get wrong. test_readers.c has the plain cases."""

import json
import locale
import math
import os
import struct
import warnings
from unittest import mock

import clearway as cw
import numpy as np
from program import ROOT, ProgramTest

CORPUS = ROOT / "tests/corpus"
SPHERE = '<collision><geometry><sphere radius="0.1"/></geometry></collision>'
WIDE = '<limit lower="-9" upper="9"/>'
HALF = math.sqrt(0.5)


def joint(name, kind, parent, child, rest=WIDE):
    return f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>{rest}</joint>'


def one_joint(kind, rest=WIDE, shapes=SPHERE):
    return f'<link name="base"/><link name="tip">{shapes}</link>' + joint("j", kind, "base", "tip", rest)


def mesh(name, scale="1 1 1"):
    return f'<collision><geometry><mesh filename="{name}" scale="{scale}"/></geometry></collision>'


def thing(name, place=(0, 0, 0), kind="sphere", sizes=(0.5,), **more):
    return {
        "id": name,
        "primitives": [{"type": kind, "dimensions": sizes}],
        "primitive_poses": [{"position": place}],
    } | more


def near(value, expected):
    np.testing.assert_allclose(value, expected, atol=2e-5)


PUCK = f'<link name="base"/><link name="mid"/><link name="tip">{SPHERE}</link>'
PUCK += joint("x", "prismatic", "base", "mid") + joint("y", "prismatic", "mid", "tip", '<axis xyz="0 1 0"/>' + WIDE)


class FormatTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error", cw.InputWarning)

    def robot(self, body, srdf=None, limits=None, version="1.0"):
        urdf = self.write("r.urdf", f'<robot name="r" version="{version}">{body}</robot>')
        return cw.Robot(
            urdf,
            srdf and self.write("r.srdf", f'<robot name="other">{srdf}</robot>'),
            limits and self.write("l.yaml", limits),
        )

    def world(self, *objects, robot=None, **more):
        return cw.World(
            robot or self.robot(PUCK),
            self.write("s.yaml", json.dumps({"world": {"collision_objects": objects}} | more)),
        )

    def gaps(self, world, *states):
        return cw.clearances(cw.Scene(cw.Arm(world.robot, world=world), world), states).world_m

    def tip(self, robot, *state, link="tip"):
        return cw.Scene(cw.Arm(robot)).link_pose(state, link)

    def refused(self, says):
        return self.assertRaisesRegex(cw.BadInput, says)

    def warned(self, says):
        return self.assertWarnsRegex(cw.InputWarning, says)


class Robots(FormatTest):
    def test_axes_and_origins(self):
        near(self.tip(self.robot(one_joint("prismatic")), 2), [2, 0, 0, 0, 0, 0, 1])
        with self.warned("normalised"):
            near(self.tip(self.robot(one_joint("prismatic", '<axis xyz="0 0 3"/>' + WIDE)), 2)[:3], [0, 0, 2])
        for kind in ("fixed", "floating"):
            self.assertEqual(self.robot(one_joint(kind, '<axis xyz="0 0 0"/>')).joints[0].kind, kind)
        # Ry(pitch) takes x to -z, which the later yaw leaves.
        turned = f'<origin rpy="1 {math.pi / 2} 2"/>' + WIDE
        near(self.tip(self.robot(one_joint("prismatic", turned)), 1)[:3], [0, 0, -1])
        near(
            self.tip(self.robot(one_joint("prismatic", '<origin quat_xyzw="0 0 1 1"/>' + WIDE), version="1.1"), 1)[:3],
            [0, 1, 0],
        )
        with self.refused("both rpy and quat_xyzw"):
            self.robot(one_joint("fixed", '<origin rpy="0 0 0" quat_xyzw="0 0 0 1"/>'))

    def test_limits(self):
        with self.warned("lock it at 0"):
            self.robot(one_joint("revolute", '<limit effort="1" velocity="1"/>'))
        soft = self.robot(
            one_joint("revolute", WIDE + '<safety_controller soft_lower_limit="-1" soft_upper_limit="2"/>')
        )
        near(cw.Scene(cw.Arm(soft)).joint_ranges.flat, [-1, 2])
        (j,) = self.robot(
            one_joint("continuous", '<limit lower="0" upper="1" velocity="2" acceleration="5" deceleration="4"/>'),
            version="1.2",
        ).joints
        self.assertEqual((j.upper, j.velocity, j.acceleration), (math.inf, 2, 4))
        unlimited = cw.Scene(cw.Arm(self.robot(one_joint("prismatic", '<limit lower="0" upper="9" velocity="0"/>'))))
        with self.warned("'j' has no speed limit"):
            rows = cw.time_path(unlimited, [[0], [9]], acceleration_limits=1)
        self.assertAlmostEqual(rows.time_s[-1], 6, delta=0.02)

    def test_planar_floating_and_mimic_joints(self):
        with self.warned("x-y plane"):
            near(
                self.tip(self.robot(one_joint("planar", '<axis xyz="1 0 0"/>')), 1, 2, math.pi / 2),
                [1, 2, 0, 0, 0, HALF, HALF],
            )
        near(self.tip(self.robot(one_joint("floating")), 1, 2, 3, 0.6, 0, 0, 0.8), [1, 2, 3, 0.6, 0, 0, 0.8])
        follower = '<link name="end"/>' + joint("k", "continuous", "tip", "end", '<mimic joint="j"/>')
        near(self.tip(self.robot(one_joint("revolute") + follower), math.pi / 4, link="end")[3:], [HALF, 0, 0, HALF])

    def test_only_a_collision_gives_or_takes_a_shape(self):
        junk = '<inertial><mass value="x"/></inertial><visual><geometry><mesh filename="gone.dae"/></geometry></visual>'
        nested = (
            '<!-- xacro: ${made} --><transmission><joint name="t"/></transmission><gazebo><link name="g"/></gazebo>'
        )
        robot = self.robot(one_joint("revolute", shapes=SPHERE + junk + SPHERE) + nested)
        self.assertEqual(([link.spheres for link in robot.links], len(robot.joints)), ([0, 2], 1))
        for size in ("1 1", "1 1 1 1", "1,5 1 1", "1 1 1m"):
            with self.refused("3 finite numbers"):
                self.robot(one_joint("fixed", "", f'<collision><geometry><box size="{size}"/></geometry></collision>'))
        for body, version, says in ((PUCK, "2.0", "version"), (PUCK.replace("sphere", "torus"), "1.1", "torus")):
            with self.refused(says):
                self.robot(body, version=version)

    def test_meshes_are_sought_as_ros_and_pinocchio_do(self):
        self.write("far/share/p/t.obj", (CORPUS / "obj/hollow.obj").read_text())
        for address, variable, folder in (
            ("package://p/t.obj", "AMENT_PREFIX_PATH", "far"),
            ("model://p/t.obj", "ROS_PACKAGE_PATH", "far/share"),
            ("package:///p/t.obj", "ROS_PACKAGE_PATH", "far/share"),
            (f"file://{self.folder}/far/share/p/t.obj", "NONE", ""),
        ):
            with mock.patch.dict(os.environ, {variable: str(self.folder / folder)}):
                self.assertEqual(self.robot(one_joint("fixed", "", mesh(address))).links[1].triangles, 4)

    def test_srdf(self):
        rules = '<virtual_joint name="v" type="planar" parent_frame="odom" child_link="base"/><passive_joint name="y"/>'
        rules += '<group name=" g "><link name=" tip "/><joint name="v"/></group><group_state name="s" group="g"><joint name="v" value="0 0 0"/></group_state>'
        robot = self.robot(PUCK, rules + '<end_effector name="e" group="g" parent_link="tip"/>')
        self.assertEqual(robot.groups, {"g": ["v", "y"]})
        moved = {"multi_dof_joint_state": {"joint_names": ["v"], "transforms": [{"translation": [1, 0, 0]}]}}
        near(
            self.gaps(
                self.world(thing("a", (3, 0, 0), header={"frame_id": "odom"}), robot=robot, robot_state=moved), [0, 0]
            ),
            1.4,
        )
        for rule, says in (
            ('<virtual_joint name="v" type="wheels" parent_frame="w" child_link="base"/>', "taken as fixed"),
            ('<disable_collisions link1="tip" link2="gone"/>', "no link 'gone'"),
        ):
            with self.warned(says):
                self.robot(PUCK, rule)


class Meshes(FormatTest):
    def probe(self, file, *places, scale="1 1 1"):
        """Returns the distance from each place to the mesh."""
        arm, gaps = cw.Arm(self.robot(one_joint("prismatic", shapes=mesh(file, scale)))), []
        for place in places:
            world = cw.World(arm.robot)
            world.add_sphere("probe", 0, place)
            gaps.append(cw.clearances(cw.Scene(arm, world), [0]).world_m[0])
        return gaps

    def test_a_hollow_face_keeps_its_hollow(self):
        near(
            self.probe(CORPUS / "obj/hollow.obj", (1.4, 1.4, 0), (0.1, 0.1, 1), (1.9, 0.9, 1), (0.9, 1.9, 1)),
            [0.4, 1, 1, 1],
        )

    def test_a_comment_ends_at_any_line_end(self):
        (self.folder / "a.obj").write_bytes(b"v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\n# the wall\rf 1 2 4\r")
        near(self.probe("a.obj", (0.1, -1, 0.5)), 1)

    def test_collada_goes_through_nodes_and_instances(self):
        with self.warned("unit of 0.5"):
            near(self.probe(CORPUS / "collada/all.dae", (1.1, 0.9, 0), (3, 0, 3), (0, 1, 3)), [3, 1, 1])

    def test_collada_text_may_outgrow_its_file(self):
        text = (CORPUS / "collada/all.dae").read_text().replace("<p>", "<p>" + "&gap;" * 50)
        self.write("a.dae", text.replace("<COLLADA", f'<!DOCTYPE COLLADA [<!ENTITY gap "{" " * 500}">]><COLLADA'))
        with self.warned("unit of 0.5"):
            near(self.probe("a.dae", (1.1, 0.9, 0), (3, 0, 3), (0, 1, 3)), [3, 1, 1])

    def test_stl_in_any_encoding(self):
        text, binary = ((CORPUS / f"stl/{name}.stl").read_bytes() for name in ("text", "binary"))
        for content in (
            text,
            text.upper(),
            text.replace(b"\n", b"\r\n"),
            b"\xef\xbb\xbf" + text,
            text.decode().encode("utf-16"),
            b"\xfe\xff" + text.decode().encode("utf-16-be"),
            binary,
            binary + b"\n\0",
            b"\xff\xfe" + binary[2:],
        ):
            (self.folder / "Pièce 1.STL").write_bytes(content)
            near(self.probe("Pièce 1.STL", (3, 0, 0), scale="-1 1 1"), 4)
        for content, says in (
            (binary[:80] + struct.pack("<I", 0), "no triangles"),
            (binary[:-1], "promises 1"),
            (text[:-14], "cut short"),
            (text.replace(b"vertex 1 1 -1", b""), "only 2"),
            (text.replace(b"1.0e", b"1,0e"), "not a finite"),
        ):
            (self.folder / "bad.stl").write_bytes(content)
            with self.refused(says):
                self.probe("bad.stl")


ROS1 = """robot_state:
  joint_state:
    header: {seq: 0, stamp: {secs: 0, nsecs: 0}, frame_id: ''}
    name: []
    position: []
  is_diff: False
world:
  collision_objects:
    -
      header:
        seq: 0
        frame_id: "/base"
      id: "café"
      type: {key: '', db: ''}
      primitives:
        -
          type: 3
          dimensions: [3.0, 0.25]
      primitive_poses:
        -
          position: {x: 2.0, y: 0.0, z: 0.0}
          orientation: {x: 0.0, y: 0.0, z: 0.0, w: 0.0}
      operation: 0
is_diff: True
---
"""
ROS2 = (
    ROS1.replace("secs: 0, nsecs", "sec: 0, nanosec")
    .replace("operation: 0", 'operation: "\\0"')
    .replace("[3.0, 0.25]", "\n          - 3.0\n          - 0.25\n          polygon: {points: []}")
    .lower()
)


class Scenes(FormatTest):
    def test_each_format_of_a_scene_puts_the_post_in_one_place_however_it_is_saved(self):
        robot = self.robot(PUCK)
        forms = [
            ("a.yaml", ROS1),
            ("b.YAML", ROS2),
            *((f"{name} é.SCENE", (CORPUS / f"text_scene/{name}.scene").read_text()) for name in ("old", "new")),
        ]
        for name, text in forms:
            for coding, ending in (("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\r")):
                (self.folder / name).write_bytes(text.replace("\n", ending).encode(coding))
                world = cw.World(robot, self.folder / name)
                near(self.gaps(world, [1, 0]), 0.65)
                if "SCENE" in name:
                    near(self.gaps(world, [0, 3], [-2, 0]), [0.9, 0.4])
                    world.remove("big post")

    def test_a_robot_however_it_is_saved(self):
        text = f'<?xml version="1.0" encoding="utf-8"?>\n<robot name="é">\n{PUCK.replace("tip", "clé à molette")}\n</robot>'
        for content in (
            text.encode("utf-8-sig"),
            text.replace("\n", "\r\n").encode("utf-16"),
            text.replace("utf-8", "windows-1252").encode("cp1252"),
        ):
            (self.folder / "mon bras.URDF").write_bytes(content)
            near(self.tip(cw.Robot(self.folder / "mon bras.URDF"), 1, 2, link="clé à molette")[:2], [1, 2])

    def test_a_comma_locale_changes_nothing(self):
        self.run_command("localedef", "-i", "de_DE", "-f", "ISO-8859-1", self.folder / "de_DE")
        self.addCleanup(locale.setlocale, locale.LC_NUMERIC, locale.setlocale(locale.LC_NUMERIC))
        with mock.patch.dict(os.environ, LOCPATH=str(self.folder)):
            locale.setlocale(locale.LC_NUMERIC, "de_DE")
        self.assertEqual(locale.str(0.5), "0,5")
        world = cw.World(self.robot(PUCK), CORPUS / "text_scene/old.scene")
        near(self.gaps(world, [1, 0]), 0.65)
        scene = cw.Scene(cw.Arm(world.robot), world)
        rows = cw.time_path(scene, [[0.5, 0], [0.25, 1]], velocity_limits=1, acceleration_limits=1)
        rows.save(self.folder / "a.csv")
        near(np.loadtxt(self.folder / "a.csv", delimiter=",", skiprows=1)[0, :3], [0, 0.5, 0])
        self.assertIn('"state":[0.5,0]', cw.view(scene, rows).html)

    def test_a_damaged_text_scene_is_refused(self):
        text = (CORPUS / "text_scene/old.scene").read_text()
        for old, new, says in (
            ("\n.\n", "\n", "no closing"),
            ("cylinder", "torus", "'torus' is not supported"),
            ("0 1 2", "0 1 3", "an index"),
            ("\n.\n", "\n.\n* more", "after the closing"),
        ):
            with self.refused(says):
                cw.World(self.robot(PUCK), self.write("a.scene", text.replace(old, new)))

    def test_operations_and_poses(self):
        more = thing("a", (-2, 3, 0), operation=2, pose={"position": [2, 0, 0]})
        near(self.gaps(self.world(thing("a", (2, 0, 0)), more), [1, 0], [0, 2]), [0.4, 0.4])
        near(self.gaps(self.world(thing("a", (2, 0, 0)), {"id": "a", "operation": "\x01"}), [1, 0]), math.inf)
        with self.warned("replaces"):
            near(self.gaps(self.world(thing("a", (2, 0, 0)), thing("a", (4, 0, 0))), [1, 0]), 2.4)
        near(self.gaps(self.world(thing("a") | {"primitive_poses": [], "pose": {"position": [2, 0, 0]}}), [0, 0]), 1.4)
        near(self.gaps(self.world(thing("a", (2, 0, 0), pose={"orientation": [0, 0, 7, 7]})), [0, 1]), 0.4)
        self.write("l.obj", (CORPUS / "obj/hollow.obj").read_text())
        near(
            self.gaps(self.world({"id": "a", "meshes": [{"resource": "l.obj", "dimensions": [2, 1, 1]}]}), [5, 0]), 0.9
        )

    def test_the_allowed_collision_matrix(self):
        def gap(**matrix):
            return self.gaps(self.world(thing("a", (2, 0, 0)), allowed_collision_matrix=matrix), [0, 0])

        names = {"entry_names": ["tip", "a"]}
        near(
            gap(
                **names,
                entry_values=[[False, False], [True, False]],
                default_entry_names=["a"],
                default_entry_values=[True],
            ),
            1.4,
        )
        near(gap(**names, entry_values=[{"enabled": [False, True]}, {"enabled": [False, False]}]), math.inf)
        near(gap(default_entry_names=["a"], default_entry_values=[True]), math.inf)
        near(gap(default_entry_names=["a", "tip"], default_entry_values=[True, False]), 1.4)
        with self.warned("ignored"):
            near(gap(default_entry_names=["a", "tip"], default_entry_values=[True]), 1.4)

    def test_attached_objects_and_start_states(self):
        def holding(name, **more):
            return {"attached_collision_objects": [{"link_name": "tip", "object": thing(name, **more)}]}

        state = holding("ball", place=(2, 0, 0), header={"frame_id": "base"}) | {
            "joint_state": {"name": ["x"], "position": [1]}
        }
        goal = [{"joint_constraints": [{"joint_name": name, "position": 0} for name in "xy"]}]
        for is_diff, expected in ((True, 3), (False, 4)):
            world = self.world(thing("wall", (5, 0, 0)), robot_state=state)
            start = holding("cup") | {"is_diff": is_diff, "joint_state": {"name": ["y"], "position": [2]}}
            with self.warned("omits joint 'x'"):
                request = world.load_request(
                    self.write(
                        "q.yaml",
                        json.dumps({"start_state": start, "goal_constraints": goal, "max_velocity_scaling_factor": 7}),
                    )
                )
            near([*request.start, request.speed_scale, *self.gaps(world, [0, 0])], [1, 2, 1, expected])


class NearMisses(FormatTest):
    def test_each_error_names_its_cause(self):
        wrist = one_joint("revolute", '<limit lower="-2" upper="2"/>').replace('"j"', '"left_wrist"')
        cases = {
            "unexpanded xacro": lambda: self.robot('<xacro:arm xmlns:xacro="x"/>'),
            "looked under the folder of .*r.urdf .*ROS_PACKAGE_PATH": lambda: self.robot(
                one_joint("fixed", "", mesh("package://p/a.stl"))
            ),
            "--full-length": lambda: self.world(thing("a"), "..."),
            "'id' is cut short": lambda: self.world(thing("a" * 128 + "...")),
            "lost message": lambda: cw.World(
                self.robot(PUCK),
                self.write("s.yaml", "A message was lost!!!\n\ttotal count change:1\n\ttotal count: 1---\n" + ROS2),
            ),
            "frame 'bsae' .*did you mean 'base'": lambda: self.world(thing("a", header={"frame_id": "bsae"})),
            "did you mean 'left_wrist'": lambda: cw.Arm(self.robot(wrist), joint_names=["wrist"]),
            "no joint 'elbow'$": lambda: cw.Arm(self.robot(wrist), joint_names=["elbow"]),
        }
        for says, attempt in cases.items():
            with self.subTest(says), self.refused(says):
                attempt()
        with self.warned("2000 m across; if it is in millimetres"):
            self.robot(one_joint("fixed", "", mesh(CORPUS / "obj/hollow.obj", "1000 1000 1000")))
        with self.warned("looks like degrees"):
            self.world(robot=self.robot(wrist), robot_state={"joint_state": {"name": ["left_wrist"], "position": [90]}})
        scene = cw.Scene(cw.Arm(self.robot(wrist)))
        self.assertRaisesRegex(cw.InvalidGoal, "looks like degrees", cw.plan, scene, [0], [-45])
        self.assertEqual(cw.plan(scene, [2.0009], [0]).waypoints[0, 0], 2.0009)
        self.assertRaisesRegex(cw.InvalidStart, "'left_wrist' .* to 2$", cw.plan, scene, [2.0011], [0])
