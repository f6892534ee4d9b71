"""Replays a timed task in MuJoCo, and lists the contacts that the task does not name.

MuJoCo reads the URDF, moves the held object and finds the contacts, so the verdict owes nothing to the library.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import clearway as cw
import mujoco
import numpy as np

DEPTH_ROUNDING_M = 1e-5  # The library's 3 microns, and the tolerance of MuJoCo's test of convex shapes.
Pair = frozenset[str]


@dataclass(frozen=True)
class Box:
    name: str
    sides_m: Sequence[float]
    pose: Sequence[float]  # With or without a quaternion.


def read_urdf(urdf: Path) -> Any:
    """A package is the folder of that name above the URDF."""

    def folder_of(found: re.Match[str]) -> str:
        return str(next(folder for folder in urdf.resolve().parents if folder.name == found[1]))

    robot = ElementTree.fromstring(re.sub(r"package://(\w+)", folder_of, urdf.read_text()))
    for link in robot.findall("link"):
        for visual in link.findall("visual"):
            link.remove(visual)
    settings = {"strippath": "false", "fusestatic": "false", "boundmass": "0.01", "boundinertia": "0.001"}
    ElementTree.SubElement(ElementTree.SubElement(robot, "mujoco"), "compiler", settings)
    return mujoco.MjSpec.from_string(ElementTree.tostring(robot, "unicode"))


def as_mujoco(pose: Sequence[float]) -> list[float]:
    return [*pose[:3], *([pose[6], *pose[3:6]] if len(pose) == 7 else [1, 0, 0, 0])]


class Replay:
    """A robot among fixed boxes, with one loose box that the link `hand` may hold."""

    def __init__(self, urdf: Path, srdf: Path, fixed: Sequence[Box], loose: Box, hand: str) -> None:
        spec = read_urdf(urdf)
        for rule in ElementTree.parse(srdf).findall("disable_collisions"):
            spec.add_exclude(bodyname1=rule.get("link1"), bodyname2=rule.get("link2"))
        bodies = {name: spec.worldbody.add_body(name=name) for name in dict.fromkeys(box.name for box in fixed)}
        for box in fixed:
            pose, half_m = as_mujoco(box.pose), np.divide(box.sides_m, 2)
            bodies[box.name].add_geom(type=mujoco.mjtGeom.mjGEOM_BOX, size=half_m, pos=pose[:3], quat=pose[3:])
        body = spec.worldbody.add_body(name=loose.name)
        body.add_freejoint(name="loose")
        body.add_geom(type=mujoco.mjtGeom.mjGEOM_BOX, size=np.divide(loose.sides_m, 2))
        self.model = spec.compile()
        self.data, self.hand = mujoco.MjData(self.model), hand
        self.loose = self.data.joint("loose").qpos
        self.loose[:] = as_mujoco(loose.pose)
        self.loose_name, self.names = loose.name, [self.model.body(body).name for body in self.model.geom_bodyid]
        joints = ElementTree.parse(urdf).findall("joint")
        self.leaders = {j.attrib["name"]: m.attrib["joint"] for j in joints for m in j.findall("mimic")}
        self.in_hand: tuple[Any, Any] | None = None

    def grasp(self) -> None:
        hand, inverse, place, turn = self.data.body(self.hand), (np.empty(3), np.empty(4)), np.empty(3), np.empty(4)
        mujoco.mju_negPose(*inverse, hand.xpos, hand.xquat)
        mujoco.mju_mulPose(place, turn, *inverse, self.loose[:3], self.loose[3:])
        self.in_hand = place, turn

    def depths_m(self, names: Sequence[str], states: Any) -> Iterator[dict[Pair, float]]:
        """Yields the pairs that overlap in each state."""
        columns = [*range(len(names)), *(names.index(leader) for leader in self.leaders.values())]
        places = [self.model.joint(name).qposadr[0] for name in [*names, *self.leaders]]
        hand = self.data.body(self.hand)
        for state in np.asarray(states)[:, columns]:
            self.data.qpos[places] = state
            mujoco.mj_kinematics(self.model, self.data)
            if self.in_hand:
                mujoco.mju_mulPose(self.loose[:3], self.loose[3:], hand.xpos, hand.xquat, *self.in_hand)
                mujoco.mj_kinematics(self.model, self.data)
            mujoco.mj_collision(self.model, self.data)
            found: dict[Pair, float] = {}
            for geoms, distance_m in zip(self.data.contact.geom, self.data.contact.dist, strict=True):
                pair = frozenset(self.names[geom] for geom in geoms)
                found[pair] = max(found.get(pair, 0), -distance_m)
            yield found

    def faults(self, task: cw.Task, trajectory: cw.Trajectory) -> list[str]:
        """Returns a line for each contact that is not named, goes deeper than named, or comes back after it parted.

        The stages called "grasp" and "release" change who holds the box. It lies still in the others while not held,
        and may then touch what it rests on.
        """
        found: list[str] = []
        first = 0
        for stage in task.stages:
            assert stage.trajectory
            rows = trajectory.position[first : first + len(stage.trajectory.time_s)]
            first += len(rows) - 1
            if stage.name == "release":
                self.in_hand = None
            seen = list(self.depths_m(trajectory.scene.joint_names, rows))
            links = {link.name for link in task.arm.robot.links}
            resting = set() if self.in_hand else {pair for pair in seen[0] if not pair & links}
            found += [f"{stage.name}: {fault}" for fault in unnamed(seen, stage.contacts, resting)]
            if stage.name == "grasp":
                self.grasp()
        return found


def unnamed(seen: Sequence[Mapping[Pair, float]], named: Sequence[cw.EndContact], resting: set[Pair]) -> Iterator[str]:
    for pair in set().union(*seen) - resting:
        depths_m = np.array([row.get(pair, 0) for row in seen])
        allowed_m = np.zeros(len(seen))
        for contact in named:
            if pair == {contact.link, contact.other}:
                order = slice(None, None, 1 if contact.end == "start" else -1)
                lasts = np.logical_and.accumulate(depths_m[order] > 0)[order]
                allowed_m = np.maximum(allowed_m, lasts * (contact.depth_m + DEPTH_ROUNDING_M))
        if np.any(depths_m > allowed_m):
            yield f"{' and '.join(sorted(pair))} overlap by {1e3 * np.max(depths_m - allowed_m):.3g} mm too much"
