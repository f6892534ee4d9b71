"""Arms, and arms among obstacles."""

import threading
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._c import NULL, Array, Handle, c_rows, c_text, c_texts, c_vector, call, ffi, lib, text
from ._pickling import confirm_same, snapshot
from .robot import Robot
from .world import Request, World, rebuild


class Arm(Handle):
    """A robot with some joints chosen for planning: those named, else the request's, else the group's, else all.

    Another joint is held at its value in `held`, else the request's, else the robot state of the scene's world.
    `self_margin_m` is the default for every call in this arm's scenes. Keep an arm for all scenes.
    """

    def __init__(
        self,
        robot: Robot,
        group: str | None = None,
        joint_names: Sequence[str] = (),
        held: Mapping[str, float] | None = None,
        request: Request | None = None,
        world: World | None = None,
        bounds_m: ArrayLike | None = None,
        self_margin_m: float = 0,
    ) -> None:
        held = {name: float(value) for name, value in (held or {}).items()}
        joint_names, bounds_m = snapshot(joint_names), snapshot(bounds_m)
        keep = [
            c_text(group),
            c_vector(list(held.values()), len(held)),
            NULL if bounds_m is None else c_vector(bounds_m, 6, "the bounds"),
        ]
        options = ffi.new(
            "cw_arm_options *",
            {"group": keep[0], "held_values": keep[1], "bounds_m": keep[2], "self_margin_m": self_margin_m},
        )
        options.joint_names, options.joint_count = c_texts(joint_names, keep) if joint_names else (NULL, 0)
        options.held_names, options.held_count = c_texts(held, keep)
        options.request, options.world = request._c if request else NULL, world._c if world else NULL
        self._own("arm", lib.cw_arm_create, robot._c, options)
        self.robot, self._self_margin_m = robot, float(self_margin_m)
        # Only its file's robot state bears on an arm.
        self._recipe = robot, group, joint_names, held, request, world and world._file, bounds_m, float(self_margin_m)
        empty = Scene(self)
        self.joint_count, self._digest = len(empty.joint_names), lib.cw_python_scene_digest(empty._c)

    def __reduce__(self) -> tuple[Any, ...]:
        return remake_arm, (*self._recipe, self._digest)


def remake_arm(*recipe: Any) -> Arm:
    arguments: list[Any] = [*recipe[:5], World(recipe[0], recipe[5]), *recipe[6:8]]
    arm = Arm(*arguments)
    confirm_same("arm", recipe[8] if len(recipe) > 8 else None, arm._digest)
    return arm


class Scene(Handle):
    """An arm in a world as it now is. Making one takes microseconds, and threads may share it.

    The joints that are not planned are held where the world's robot state puts them, unless the arm says otherwise.
    """

    _self_margin_m = 0.0

    def __init__(self, arm: Arm, world: World | None = None) -> None:
        with world._lock if world else threading.RLock():
            self._own("scene", lib.cw_scene_create, arm._c, world._c if world else NULL)
            self._recipe: tuple[Any, ...] = remake_scene, (arm, world and world._recipe())
        self._self_margin_m = arm._self_margin_m
        self._width: int = lib.cw_scene_joint_count(self._c)

    @classmethod
    def bare(cls, lower: ArrayLike, upper: ArrayLike, wraps: ArrayLike = False) -> "Scene":
        """With no robot, for an `is_valid` of your own."""
        self, width = cls.__new__(cls), np.size(lower)
        flags, _ = c_rows(np.broadcast_to(wraps, width), dtype=np.bool_)
        self._own(
            "scene", lib.cw_scene_create_bare, width, c_vector(lower, width), c_vector(upper, width, "upper"), flags
        )
        self._recipe, self._width = (cls.bare, snapshot((lower, upper, wraps))), width
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        remake, arguments = self._recipe
        return remake, (*arguments, lib.cw_python_scene_digest(self._c)) if remake is remake_scene else arguments

    @property
    def joint_names(self) -> list[str]:
        """The columns of a state."""
        return [text(lib.cw_scene_joint_name(self._c, i)) for i in range(self._width)]

    @property
    def joint_ranges(self) -> Array:
        """The lower ends, and then the upper, of what planners sample."""
        ends = ffi.new("double[]", 2 * self._width)
        for i in range(self._width):
            lib.cw_scene_joint_range(self._c, i, ends + i, ends + self._width + i)
        return np.reshape(list(ends), (2, -1))

    def link_pose(self, state: ArrayLike, link: str) -> Array:
        """Forward kinematics: x, y, z, qx, qy, qz, qw."""
        pose = ffi.new("cw_placement *")
        call(lib.cw_link_pose, self._c, c_vector(state, self._width), c_text(link), pose)
        return np.array([*pose.position_m, *pose.quaternion_xyzw])


def remake_scene(arm: Arm, world: tuple[Any, ...] | None, digest: int | None = None) -> Scene:
    scene = Scene(arm, rebuild(arm.robot, *world) if world else None)
    confirm_same("scene", digest, lib.cw_python_scene_digest(scene._c))
    return scene
