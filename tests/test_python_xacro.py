"""Tests xacro and MoveIt configuration packages, in Python and through the command's converter."""

import json
import os
import pickle
import shlex
import sys

import clearway as cw
from program import ProgramTest

XACRO = 'xmlns:xacro="http://www.ros.org/wiki/xacro"'
ARM = f"""<robot name="arm" {XACRO}><xacro:arg name="reach" default="1"/><xacro:arg name="tool" default="false"/>
<xacro:include filename="base.xacro"/><link name="bar"/>
<joint name="swing" type="revolute"><parent link="base"/><child link="bar"/><axis xyz="0 0 1"/>
<limit lower="${{-pi}}" upper="$(arg reach)" velocity="1"/></joint>
<xacro:if value="$(arg tool)"><xacro:include filename="$(find tool_description)/tool.xacro"/></xacro:if></robot>"""
TOOL = f"""<robot {XACRO}><link name="tool"><collision><geometry><mesh filename="package://tool_description/tool.obj"/></geometry>
</collision></link><joint name="mount" type="fixed"><parent link="bar"/><child link="tool"/></joint></robot>"""
SRDF = f"""<robot name="arm" {XACRO}><group name="arm"><joint name="swing"/></group>
<group_state name="out" group="arm"><joint name="swing" value="${{1 / 4}}"/></group_state></robot>"""
SETTINGS = """moveit_setup_assistant_config:
  URDF: {package: arm_description, relative_path: urdf/arm.xacro, xacro_args: "tool:=true unused:=1"}
  SRDF: {relative_path: config/arm.srdf.xacro}
"""
ROBOT = "arms/description/urdf/arm.xacro"


class Xacro(ProgramTest):
    def setUp(self):
        """Makes two repositories side by side. No package's folder has the package's name."""
        super().setUp()
        for folder, name in {
            "arms/description": "arm_description",
            "arms/config": "arm_config",
            "tools/a": "tool_description",
        }.items():
            self.write(f"{folder}/package.xml", f"<package><name>{name}</name></package>")
        self.write(ROBOT, ARM)
        self.write("arms/description/urdf/base.xacro", f'<robot {XACRO}><link name="base"/></robot>')
        self.write("tools/a/tool.xacro", TOOL)
        self.write("tools/a/tool.obj", "v 1 0 0\nv 1 1 0\nv 1 0 1\nf 1 2 3\n")
        self.write("arms/config/.setup_assistant", SETTINGS)
        self.write("arms/config/config/arm.srdf.xacro", SRDF)
        self.write(
            "arms/config/config/joint_limits.yaml",
            "joint_limits: {swing: {has_acceleration_limits: true, max_acceleration: 3}}",
        )
        self.write(
            "bin/clearway-convert",
            f'#!/bin/sh\nexec {sys.executable} -c "from clearway.convert import *; sys.exit(main())" "$@"\n',
        ).chmod(0o755)
        self.installed = {"PATH": f"{self.folder / 'bin'}{os.pathsep}{os.environ['PATH']}"}

    def test_arguments_includes_and_a_package_of_another_repository(self):
        robot = cw.Robot(self.folder / ROBOT, xacro_args={"reach": 2, "tool": True})
        for own in (robot, pickle.loads(pickle.dumps(robot))):
            self.assertEqual((own.joints[0].upper, own.links[-1].triangles), (2, 1))
        text = f'<robot {XACRO}><xacro:include filename="$(find arm_description)/urdf/arm.xacro"/></robot>'
        with self.assertWarnsRegex(cw.InputWarning, "no <collision>"):
            self.assertEqual(cw.Robot(text, package_paths=self.folder).joints[0].upper, 1)

    def test_the_root_element_may_read_an_argument_that_is_declared_inside_it(self):
        text = f'<robot name="$(arg name)" {XACRO}><xacro:arg name="name" default="ur"/><link name="a"/></robot>'
        self.assertEqual([cw.Robot(text, xacro_args=given).name for given in ({}, {"name": "b"})], ["ur", "b"])
        with self.assertRaisesRegex(cw.BadInput, "Give it as --xacro-arg name:=VALUE"):
            cw.Robot(text.replace(' default="ur"', ""))

    def test_advice_on_an_srdf_names_no_command_that_would_lose_the_arguments(self):
        finger = '<link name="{0}"><collision><geometry><sphere radius="$(arg size)"/></geometry></collision></link><joint name="{0}" type="prismatic"><parent link="palm"/><child link="{0}"/><limit lower="0" upper="1"/></joint>'
        file = self.write(
            "hand.xacro",
            f'<robot name="hand" {XACRO}><link name="palm"/>{finger.format("a")}{finger.format("b")}</robot>',
        )
        with self.assertRaisesRegex(cw.InvalidStart, "`clearway info --write-srdf new.srdf` with this robot's flags"):
            cw.plan(cw.Scene(cw.Arm(cw.Robot(file, xacro_args={"size": 0.1}))), "rest", [0, 1])

    def test_a_configuration_package_brings_its_srdf_limits_and_states(self):
        robot = cw.Robot(self.folder / "arms/config", xacro_args={"reach": 0.5})
        self.assertEqual((robot.groups, robot.named_states), ({"arm": ["swing"]}, {"out": {"swing": 0.25}}))
        self.assertEqual((robot.joints[0].upper, robot.joints[0].acceleration, robot.links[-1].name), (0.5, 3, "tool"))

    def test_each_fault_is_named(self):
        (self.folder / "tools/a/package.xml").unlink()
        for says, robot, arguments in (
            ("no xacro argument 'reech'; it has reach, tool", ROBOT, {"reech": 1}),
            ("package 'tool_description' is not found. Clone it", ROBOT, {"tool": True}),
            ("they are tool:=maybe reach:=1", ROBOT, {"tool": "maybe"}),
            ("finite number.*lines are counted", ROBOT, {"reach": "far"}),
            ("not a MoveIt configuration package", "tools", {}),
        ):
            with self.subTest(says), self.assertRaisesRegex(cw.BadInput, says):
                cw.Robot(self.folder / robot, xacro_args=arguments)

    def test_settings_that_lack_a_section_are_refused_by_its_name(self):
        for says, text in {
            "no section 'moveit_setup": "",
            "section 'srdf' has no": "moveit_setup_assistant_config: {SRDF: }",
        }.items():
            self.write("arms/config/.setup_assistant", text)
            with self.assertRaisesRegex(cw.BadInput, says):
                cw.Robot(self.folder / "arms/config")

    def test_the_command_for_xacrodoc_looks_beside_the_repository(self):
        (self.folder / "arms/.git").mkdir()
        folder = self.folder.resolve()
        self.assert_refused(f"-d {folder}/arms -d {folder}\n", "info", "--robot", ROBOT, PATH="/none")

    def test_the_command_converts_and_its_result_can_be_checked(self):
        line = self.result(
            "plan",
            "--robot",
            "arms/config",
            "--xacro-arg",
            "reach:=3",
            "--start",
            "out",
            "--goal",
            2.5,
            **self.installed,
        )
        self.assertEqual((line["path"], line["planned_with"]), ([[0.25], [2.5]], {"xacro-arg": ["reach:=3"]}))
        self.assertTrue(self.result("check", "--path", self.write("line", json.dumps(line)), **self.installed)["free"])
        self.assert_refused("takes NAME:=VALUE", "info", "--robot", ROBOT, "--xacro-arg", "reach=3", **self.installed)

    def test_without_the_converter_the_error_ends_in_a_command_that_converts(self):
        words = ["info", "--robot", "arms/config", "--xacro-arg", "reach:= 3"]
        command = self.clearway(*words, status=2, PATH="/none").stderr.split("writes: ")[1]
        flags = shlex.split(self.run_command("sh", "-c", command, **self.installed).stdout)
        facts = self.result("info", *flags, PATH="/none")
        self.assertEqual(
            (facts["joints"][0]["upper"], facts["joints"][0]["acceleration"], facts["links"][-1]["triangles"]),
            (3, 3, 1),
        )
        self.assert_refused(
            "xacrodoc arm.xacro reach:=3 -o", "info", "--robot", ROBOT, "--xacro-arg", "reach:=3", PATH="/none"
        )
        self.assert_refused(
            "pip install '.[mujoco]'", "info", "--robot", self.write("a.xml", "<!-- <robot> --><mujoco/>"), PATH="/none"
        )
