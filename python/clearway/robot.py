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
    name: str
    boxes: int
    spheres: int
    cylinders: int
    meshes: int
    triangles: int


@dataclass(frozen=True)
class Joint:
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
    link: str
    other: str
    share: float
    is_adjacent: bool
    is_hopeless: bool


class Robot(Handle):
    """A URDF, with its SRDF and MoveIt's joint_limits.yaml if it has them. It pickles as the names of its files.

    `unchecked_links` names the links that have a visual but no collision shape. With `use_visual`, such a link is
    checked by its visual shapes.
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
        """The checked pairs of links that touch in some random poses, the most often first."""
        room = len(self.links) ** 2 // 2
        pairs, found = ffi.new("cw_touching_pair[]", room), ffi.new("int *")
        call(lib.cw_robot_find_touching, self._c, pairs, room, found, NULL)
        return [record(TouchingPair, pairs[i]) for i in range(found[0])]

    def write_srdf(self, file: File) -> None:
        """An SRDF to start from, which allows adjacent links and those that nearly always touch."""
        call(lib.cw_robot_write_srdf, self._c, c_text(file))


def reload_robot(arguments: tuple[Any, ...], digest: int) -> Robot:
    robot = Robot(*arguments)
    confirm_same("robot", digest, lib.cw_python_robot_digest(robot._c))
    return robot
