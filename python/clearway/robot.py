"""Robots, as their files describe them."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, takewhile
from typing import Any

from ._c import NULL, File, Handle, c_text, c_texts, call, ffi, lib, record, text, warn
from ._pickling import confirm_same


@dataclass(frozen=True)
class Link:
    """A link of the robot, with the number of collision shapes of each kind.

    Attributes:
        name: The name in the URDF.
        boxes, spheres, cylinders, meshes: The number of shapes of that kind.
        triangles: The number of triangles in its meshes.
    """

    name: str
    boxes: int
    spheres: int
    cylinders: int
    meshes: int
    triangles: int


@dataclass(frozen=True)
class Joint:
    """A joint of the robot. Values are in radians, or in metres for a prismatic joint.

    Attributes:
        name: The name in the URDF or SRDF.
        kind: The joint type as the URDF spells it, such as "revolute".
        parent: The parent link, or None for a virtual joint.
        child: The child link.
        leader: The joint that this one mimics, or None.
        lower, upper: The position limits, narrowed by those of the joints that mimic it. They are infinite if there are
            none.
        velocity, acceleration: The limits per second and per second squared, or 0 for no limit.
    """

    name: str
    kind: str
    parent: str | None
    child: str
    leader: str | None
    lower: float
    upper: float
    velocity: float
    acceleration: float


@dataclass(frozen=True)
class TouchingPair:
    """Two links that collide in some random states.

    Attributes:
        link, other: The names of the two links.
        share: The fraction of the random states in which they collide, from 0 to 1.
        is_adjacent: True if no link with a collision shape lies between them.
        is_hopeless: True if they are adjacent or nearly always collide. `Robot.write_srdf` disables such a pair.
    """

    link: str
    other: str
    share: float
    is_adjacent: bool
    is_hopeless: bool


class Robot(Handle):
    """A robot loaded from a URDF file. It never changes, so threads may share it. It pickles as the names of its files.

    Args:
        urdf: The URDF file.
        srdf: The SRDF file, which gives the planning groups and the pairs of links that may touch.
        limits: MoveIt's joint_limits.yaml.
        package_paths: Folders in which to look first for meshes.
        threads: The number of threads that prepare the meshes, or 0 for all cores.
        use_visual: If true, a link with no collision shape is checked by its visual shapes.

    Attributes:
        name: The robot's name in the URDF.
        links: A `Link` for each link.
        joints: A `Joint` for each joint, including the fixed ones.
        unchecked_links: The links that have a visual shape but no collision shape. No check covers them.
        groups: The names of the planned joints of each SRDF group.

    Raises:
        BadInput: A file cannot be read or is not valid.
    """

    def __init__(
        self,
        urdf: File,
        srdf: File | None = None,
        limits: File | None = None,
        package_paths: Sequence[File] = (),
        threads: int = 0,
        use_visual: bool = False,
    ) -> None:
        keep = [c_text(srdf), c_text(limits)]
        paths, path_count = c_texts(package_paths, keep)
        options = {
            "srdf_file": keep[0],
            "limits_file": keep[1],
            "package_paths": paths,
            "package_path_count": path_count,
            "threads": threads,
            "use_visual": bool(use_visual),
        }
        self._own("robot", lib.cw_robot_load, c_text(urdf), ffi.new("cw_robot_options *", options))
        files = [file and os.path.abspath(file) for file in (urdf, srdf, limits)]
        self._recipe = (*files, [os.path.abspath(text(paths[i])) for i in range(path_count)], threads, use_visual)
        warn(lib.cw_robot_warnings(self._c))

        info = lib.cw_robot_describe(self._c)
        self.name: str = text(info.name)
        self.links = [record(Link, lib.cw_robot_link(self._c, i)) for i in range(info.link_count)]
        self.joints = [record(Joint, lib.cw_robot_joint(self._c, i)) for i in range(info.joint_count)]
        self.unchecked_links: list[str] = list(
            takewhile(bool, (text(lib.cw_robot_unchecked_link(self._c, i)) for i in count()))
        )
        self.groups: dict[str, list[str]] = {
            text(lib.cw_robot_group_name(self._c, g)): list(
                takewhile(bool, (text(lib.cw_robot_group_joint(self._c, g, i)) for i in count()))
            )
            for g in range(info.group_count)
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return reload_robot, (self._recipe, lib.cw_python_robot_digest(self._c))

    def touching_pairs(self) -> list[TouchingPair]:
        """Returns the checked pairs of links that collide in any of 300 random states, the most frequent first."""
        room = len(self.links) ** 2 // 2
        pairs, found = ffi.new("cw_touching_pair[]", room), ffi.new("int *")
        call(lib.cw_robot_find_touching, self._c, pairs, room, found, NULL)
        return [record(TouchingPair, pairs[i]) for i in range(found[0])]

    def write_srdf(self, file: File) -> None:
        """Writes to `file` an SRDF to start from. It disables the pairs that are adjacent or nearly always collide."""
        call(lib.cw_robot_write_srdf, self._c, c_text(file))


def reload_robot(arguments: tuple[Any, ...], digest: int) -> Robot:
    """Restores a pickled robot. Pickles refer to this function by name."""
    robot = Robot(*arguments)
    confirm_same("robot", digest, lib.cw_python_robot_digest(robot._c))
    return robot
