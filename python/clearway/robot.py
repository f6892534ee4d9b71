"""Robots, as their files describe them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count, takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _mjcf
from ._c import NULL, Array, File, Handle, c_rows, c_text, c_texts, call, ffi, lib, record, text, warn, warn_of
from ._pickling import confirm_same
from ._sources import Sources
from .convert import convert, is_xml, plain_source
from .errors import BadInput


@dataclass(frozen=True)
class Link:
    """A link of the robot, with the number of collision shapes of each kind.

    Attributes:
        name: The name in the URDF.
        boxes, spheres, cylinders, meshes, capsules, cones, ellipsoids: The number of shapes of that kind.
        triangles: The number of triangles in its meshes.
    """

    name: str
    boxes: int
    spheres: int
    cylinders: int
    meshes: int
    triangles: int
    capsules: int = 0
    cones: int = 0
    ellipsoids: int = 0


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
        is_adjacent: True if one moving joint and no link with a collision shape lies between them.
        is_hopeless: True if `Robot.write_srdf` allows the pair.
        reason: Why the pair is allowed, or None. It is "Adjacent", "Always", "Gripper" if they touch as a gripper opens
            or closes, or "Default" if they touch with every joint at rest.
        needs_decision: True if they often collide but are not allowed, so that you should look at them.
    """

    link: str
    other: str
    share: float
    is_adjacent: bool
    is_hopeless: bool
    reason: str | None = None
    needs_decision: bool = False


def read_named_states(robot: Any) -> dict[str, dict[str, float]]:
    found = list(takewhile(lambda state: state.name, (lib.cw_robot_named_state(robot, i) for i in count())))
    names = [text(state.name) for state in found]
    states: dict[str, dict[str, float]] = {}
    for name, state in zip(names, found, strict=True):
        values = {text(state.joint_names[i]): state.values[i] for i in range(state.count)}
        states.setdefault(name, {}).update(values)
        if names.count(name) > 1:
            states[f"{text(state.group)}/{name}"] = values
    return states


class Robot(Handle):
    """A robot, as its maker publishes it. It never changes, so threads may share it.

    It pickles as the names of its files. A xacro file can run any code, so load only one that you trust.

    Args:
        urdf: A URDF, xacro or MJCF file, or the text of one. It may also be the folder of a MoveIt configuration
            package, which brings its SRDF and limits, or a `mujoco.MjModel`, `MjData` or `MjSpec`.
        srdf: The SRDF's file or text. It gives the groups, the named states and the pairs of links that may touch.
        limits: MoveIt's joint_limits.yaml.
        package_paths: Folders in which to look first for meshes and packages.
        threads: The number of threads that prepare the meshes, or 0 for all cores.
        use_visual: If true, a link with no collision shape is checked by its visual shapes.
        xacro_args: The arguments for a xacro file, such as `{"ur_type": "ur5e"}`.

    Attributes:
        name: The robot's name in the URDF.
        links: A `Link` for each link.
        joints: A `Joint` for each joint, including the fixed ones.
        unchecked_links: The links that have a visual shape but no collision shape. No check covers them.
        groups: The names of the planned joints of each SRDF group.
        named_states: The joint values of each named state, or of each MJCF keyframe. States of one name in several
            groups are merged, and are also listed as "group/name".
        always_touching: Without an SRDF, the pairs of links that always touch, and so are not checked.

    Raises:
        BadInput: A file cannot be read or is not valid.
    """

    def __init__(
        self,
        urdf: File | Any,
        srdf: File | None = None,
        limits: File | None = None,
        package_paths: Sequence[File] = (),
        threads: int = 0,
        use_visual: bool = False,
        xacro_args: Mapping[str, object] | None = None,
    ) -> None:
        given = [package_paths] if isinstance(package_paths, str | os.PathLike) else package_paths
        folders = [os.fsdecode(folder) for folder in given]
        urdf = plain_source(urdf)
        srdf, xacro_args = None if srdf is None else os.fsdecode(srdf), dict(xacro_args or {})
        sources = convert(urdf, srdf, xacro_args, folders)
        warn_of(sources.warnings)
        self._load(sources, limits or sources.limits_file, folders, threads, use_visual)
        if _mjcf.is_live(urdf):  # The model may change, and its copy in a pickle would be larger than the texts.
            urdf, srdf = sources.urdf_text, srdf or sources.srdf_text
        files = [file if file is None or is_xml(file) else os.path.abspath(file) for file in (urdf, srdf, limits)]
        self._recipe = (*files, [os.path.abspath(folder) for folder in folders], threads, use_visual, xacro_args)
        warn(lib.cw_robot_warnings(self._c))

        info = lib.cw_robot_describe(self._c)
        self._has_obstacles = info.obstacle_count > 0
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
        self.named_states: dict[str, dict[str, float]] = read_named_states(self._c)
        self.always_touching: list[tuple[str, str]] = []
        names = ffi.new("char *[2]")
        while lib.cw_robot_always_touching(self._c, len(self.always_touching), names):
            self.always_touching.append((text(names[0]), text(names[1])))

    def _load(self, sources: Sources, limits: File | None, folders: list[str], threads: int, use_visual: bool) -> None:
        texts = {key: c_text(getattr(sources, key)) for key in ("urdf_text", "srdf_file", "srdf_text")}
        texts["limits_file"] = c_text(limits)
        options = ffi.new("cw_robot_options *", {"threads": threads, "use_visual": bool(use_visual), **texts})
        keep: list[Any] = []
        options.package_paths, options.package_path_count = c_texts(folders, keep)
        try:
            self._own("robot", lib.cw_robot_load, c_text(sources.urdf_file), options)
        except BadInput as fault:
            if sources.urdf_text is None or not os.path.exists(sources.urdf_file):
                raise
            raise BadInput(f"{fault} (lines are counted in the files that `clearway-convert` writes)") from None

    def __repr__(self) -> str:
        return f"<Robot {self.name!r}: {len(self.links)} links, {len(self.joints)} joints>"

    def __reduce__(self) -> tuple[Any, ...]:
        return reload_robot, (self._recipe, lib.cw_python_robot_digest(self._c))

    def link_mesh(self, link: str) -> tuple[Array, NDArray[np.int64]]:
        """Returns the vertices and the triangles of the collision shapes of `link`, in its frame, for drawing it."""
        found = ffi.new("int *")
        call(lib.cw_robot_link_triangles, self._c, c_text(link), NULL, 0, found)
        corners = np.empty((3 * found[0], 3))
        call(lib.cw_robot_link_triangles, self._c, c_text(link), c_rows(corners, 3)[0], found[0], found)
        vertices, indices = np.unique(corners, axis=0, return_inverse=True)
        return vertices, indices.reshape(-1, 3)

    def touching_pairs(self) -> list[TouchingPair]:
        """Returns the pairs of links that collide at rest or in any of 300 random states, the most frequent first."""
        room = len(self.links) ** 2 // 2
        pairs, found = ffi.new("cw_touching_pair[]", room), ffi.new("int *")
        call(lib.cw_robot_find_touching, self._c, pairs, room, found, NULL)
        return [record(TouchingPair, pairs[i]) for i in range(found[0])]

    def write_srdf(self, file: File) -> None:
        """Writes to `file` an SRDF to start from, with a group for each arm and gripper. See `TouchingPair`."""
        call(lib.cw_robot_write_srdf, self._c, c_text(file))


def reload_robot(arguments: tuple[Any, ...], digest: int) -> Robot:
    """Restores a pickled robot. Pickles refer to this function by name."""
    robot = Robot(*arguments)
    confirm_same("robot", digest, lib.cw_python_robot_digest(robot._c))
    return robot
