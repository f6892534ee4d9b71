"""Arms, and arms among obstacles."""

import threading
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._c import NULL, Array, Handle, as_array, c_each, c_rows, c_text, c_texts, c_vector, call, ffi, lib, rows, text
from ._pickling import confirm_same, snapshot
from ._states import SceneWidth, State, values_by_name
from ._transforms import matrices_of
from .errors import BadInput, WrongType
from .robot import Robot
from .world import Request, World, rebuild


def empty_scene(arm: Any) -> Any:
    """Returns a C scene of the arm alone."""
    made = ffi.new("cw_scene **")
    call(lib.cw_scene_create, arm, NULL, made)
    return ffi.gc(made[0], lib.cw_scene_destroy)


def rest_values(robot: Robot) -> dict[str, float]:
    single = (joint for joint in robot.joints if joint.kind in ("revolute", "continuous", "prismatic"))
    return {joint.name: min(max(0.0, joint.lower), joint.upper) for joint in single}


def held_values(robot: Robot, held: Any) -> dict[str, float]:
    """A JointState or an MjData lists mimic joints too, which follow their leaders and cannot be held."""
    named = {"rest": rest_values(robot), **robot.named_states} if isinstance(held, str) else {}
    if isinstance(held, str) and held not in named:
        raise BadInput(f"there is no state named {held!r}; there are: {', '.join(named)}")
    values = named[held] if isinstance(held, str) else values_by_name({} if held is None else held)
    if values is None:
        raise WrongType(f"`held` must be a dict of joint values or the name of a state, not {type(held).__name__}")
    followers = () if isinstance(held, Mapping) else [joint.name for joint in robot.joints if joint.leader]
    numbers = c_vector(list(values.values()), len(values), "the held values")
    return {name: value for name, value in zip(values, numbers, strict=True) if name not in followers}


class Arm(Handle):
    """A robot with some joints chosen for planning, and the others held still.

    The planned joints come from `joint_names`, else from `request`, else from `group`. With none of these, all movable
    joints are planned. Making an arm can take a few tenths of a second, so reuse it for all scenes.

    Args:
        robot: The robot.
        group: The name of a planning group in the SRDF.
        joint_names: The joints to plan for.
        held: Values by name, in radians or metres, for joints that are not planned; or the name of a state. A joint
            that is not listed takes its value from the request, else from the robot state of the scene's world, else 0
            within its limits.
        request: A motion plan request, whose joints are planned.
        world: A world whose robot state gives the values of the joints that are not planned.
        bounds_m: The travel of planar and floating joints, as xmin, ymin, zmin, xmax, ymax, zmax. The default is the
            request's workspace. Such joints cannot be planned for without bounds.
        self_margin_m: The default of the option `self_margin_m` for every call in this arm's scenes.

    Attributes:
        joint_count: The number of values in a state.

    Raises:
        BadInput: A joint or the group does not exist.
    """

    def __init__(
        self,
        robot: Robot,
        group: str | None = None,
        joint_names: Sequence[str] = (),
        held: Mapping[str, float] | str | None = None,
        request: Request | None = None,
        world: World | None = None,
        bounds_m: ArrayLike | None = None,
        self_margin_m: float = 0,
    ) -> None:
        held = held_values(robot, held or None)
        joint_names, bounds_m = snapshot(() if joint_names is None else joint_names), snapshot(bounds_m)
        keep = [
            c_text(group),
            c_vector(list(held.values()), len(held)),
            NULL if bounds_m is None else c_vector(bounds_m, 6, "the bounds"),
        ]
        options = ffi.new(
            "cw_arm_options *",
            {"group": keep[0], "held_values": keep[1], "bounds_m": keep[2], "self_margin_m": self_margin_m},
        )
        options.joint_names, options.joint_count = c_texts(joint_names, keep) if len(joint_names) else (NULL, 0)
        options.held_names, options.held_count = c_texts(held, keep)
        options.request, options.world = request._c if request else NULL, world._c if world else NULL
        self._own("arm", lib.cw_arm_create, robot._c, options)
        self.robot, self._self_margin_m = robot, float(self_margin_m)
        # An arm depends only on the robot state in the world's file, so the world's later changes are not pickled.
        self._recipe = robot, group, joint_names, held, request, world and world._file, bounds_m, float(self_margin_m)
        # An int, the number of values in a state, that also holds a C scene in which to look names up.
        self._width = SceneWidth(empty_scene(self._c), (self._c, robot))
        self.joint_count: int = self._width
        self._digest = lib.cw_python_scene_digest(self._width.scene)

    def __repr__(self) -> str:
        return f"<Arm of {self.robot.name!r}: {int(self.joint_count)} joints>"

    def __reduce__(self) -> tuple[Any, ...]:
        return remake_arm, (*self._recipe, self._digest)


def remake_arm(*recipe: Any) -> Arm:
    """Restores a pickled arm. Pickles refer to this function by name."""
    arguments: list[Any] = [*recipe[:5], World(recipe[0], recipe[5]), *recipe[6:8]]
    arm = Arm(*arguments)
    confirm_same("arm", recipe[8] if len(recipe) > 8 else None, arm._digest)
    return arm


class Scene(Handle):
    """An arm among obstacles, which is what checks and planners take.

    A scene keeps the world as it was when the scene was made, so make a new scene after you change the world. That
    usually takes microseconds. Threads may share a scene.

    Args:
        arm: The robot and its planned joints.
        world: The obstacles, or None for none but those of the robot's MJCF. The joints that are not planned are held
            where its robot state puts them, unless the arm gives them values.
    """

    _self_margin_m = 0.0

    def __init__(self, arm: Arm, world: World | None = None) -> None:
        if world is None and arm.robot._has_obstacles:
            world = World(arm.robot)
        with world._lock if world else threading.RLock():
            self._own("scene", lib.cw_scene_create, arm._c, world._c if world else NULL)
            self._recipe: tuple[Any, ...] = remake_scene, (arm, world and world._recipe())
        self._self_margin_m = arm._self_margin_m
        self._width = SceneWidth(self._c, arm)

    @classmethod
    def bare(cls, lower: ArrayLike, upper: ArrayLike, wraps: ArrayLike = False) -> "Scene":
        """Returns a scene with no robot, in which your `is_valid` function alone says which states are free.

        Args:
            lower, upper: The limits of each value of a state.
            wraps: Whether a value is an angle with a period of 2 pi and no limits. Give one flag, or one for each
                value.
        """
        self, width = cls.__new__(cls), as_array(lower, np.float64, "lower").size
        flags = c_each(wraps, width, "wraps", np.bool_)
        self._own(
            "scene", lib.cw_scene_create_bare, width, c_vector(lower, width), c_vector(upper, width, "upper"), flags
        )
        self._recipe, self._width = (cls.bare, snapshot((lower, upper, wraps))), SceneWidth(self._c)
        return self

    def __repr__(self) -> str:
        return f"<Scene for {', '.join(self.joint_names)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        remake, arguments = self._recipe
        return remake, (*arguments, lib.cw_python_scene_digest(self._c)) if remake is remake_scene else arguments

    @property
    def joint_names(self) -> list[str]:
        """The name of each value of a state, in order. A planar or floating joint has several, such as "base/x"."""
        return [text(lib.cw_scene_joint_name(self._c, i)) for i in range(self._width)]

    @property
    def joint_ranges(self) -> Array:
        """The ranges that planners sample, with shape (2, joints): the lower ends, then the upper ends."""
        ends = ffi.new("double[]", 2 * self._width)
        for i in range(self._width):
            lib.cw_scene_joint_range(self._c, i, ends + i, ends + self._width + i)
        return np.reshape(list(ends), (2, -1))

    def state(self, given: State, base: State | None = None) -> Array:
        """Returns a state as an array. Every function that takes a state converts it in this way.

        Args:
            given: An array, a dict of joint values, a ROS JointState or a `mujoco.MjData`. It may also be the name of
                a state in `Robot.named_states`, or "rest" for every joint at 0 within its limits. A joint that is not
                planned must have the value at which it is held.
            base: The state from which the joints that `given` leaves out are taken. Without it, a named state leaves
                them at rest, and for any other it is an error.
        """
        named = self._width.look_up(given, base)
        return rows(c_vector(given, self._width), 1, self._width).ravel() if named is None else named

    def link_pose(self, state: State | Sequence[State], link: str, as_matrix: bool = False) -> Array:
        """Returns the world pose (x, y, z, qx, qy, qz, qw) of a link, or with `as_matrix` its 4 x 4 matrix.

        Args:
            state: A state, or any array or list of states. There is then a pose for each.
            link: The name of a link or an attached object.
        """
        states = as_array(state, np.float64, "a state", self._width)
        if states.shape[-1] != self._width:
            raise BadInput(f"a state must have {self._width} values, not the shape {states.shape}")
        poses = np.empty((*states.shape[:-1], 7))
        found = ffi.from_buffer("cw_placement[]", poses)
        call(lib.cw_link_poses, self._c, *c_rows(states.reshape(-1, self._width), self._width), c_text(link), found)
        return matrices_of(poses) if as_matrix else poses


def remake_scene(arm: Arm, world: tuple[Any, ...] | None, digest: int | None = None) -> Scene:
    """Restores a pickled scene. Pickles refer to this function by name."""
    scene = Scene(arm, rebuild(arm.robot, *world) if world else None)
    confirm_same("scene", digest, lib.cw_python_scene_digest(scene._c))
    return scene
