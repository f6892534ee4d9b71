"""The obstacles around a robot, and requests read from files."""

import functools
import inspect
import os
import pathlib
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Concatenate, Literal, ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from ._c import (
    NULL,
    File,
    Handle,
    as_array,
    c_choice,
    c_each,
    c_placement,
    c_rows,
    c_text,
    c_texts,
    c_vector,
    call,
    ffi,
    lib,
    rows,
    warn,
)
from ._messages import message_text
from ._pickling import confirm_same, snapshot
from .errors import BadInput
from .poses import Goal, read_bound, read_goal, read_joint_bounds
from .robot import Robot

if TYPE_CHECKING:
    from .scene import Arm

P = ParamSpec("P")
Unknown = Literal["auto", "free", "blocked"]
# A recorded call that changed a world: the method's name, and its positional and keyword arguments.
Step = tuple[str, tuple[Any, ...], dict[str, Any]]
ORIGIN = (0, 0, 0)
OF_THE_ROBOT = ("resize_link", "set_joint")  # These steps name a part of the robot, and not an object.


def change(method: Callable[Concatenate["World", str, P], None]) -> Callable[Concatenate["World", str, P], None]:
    """Wraps a method that changes a world so that its calls are recorded, since a world pickles as those calls."""
    parameters = list(inspect.signature(method).parameters)[2:]

    @functools.wraps(method)
    def changed(self: "World", name: str, *given: P.args, **named: P.kwargs) -> None:
        if len(given) > len(parameters) or not named.keys().isdisjoint(parameters[: len(given)]):
            raise TypeError(f"{method.__name__} takes a name and {', '.join(parameters)}, each at most once")
        arguments = {key: snapshot(value) for key, value in (*zip(parameters, given, strict=False), *named.items())}
        with self._lock:
            method(self, name, **arguments)
            if "file" in arguments and "://" not in os.fsdecode(arguments["file"]):
                arguments["file"] = os.path.abspath(arguments["file"])
            self._note((method.__name__, (name,), arguments))

    return changed  # type: ignore[return-value]


def rebuild(
    robot: Robot, file: File | None, steps: Sequence[Step], unknown: Unknown = "auto", digest: int | None = None
) -> "World":
    """Restores a pickled world by repeating its steps. Pickles refer to this function by name."""
    world = World(robot, file, unknown)
    for method, given, named in steps:
        getattr(world, method)(*given, **named)
    confirm_same("world", digest, lib.cw_python_world_digest(world._c))
    return world


def c_indices(triangles: ArrayLike) -> tuple[Any, int]:
    """Converts vertex indices, refusing a fraction or a huge number that a cast would turn into another index."""
    given = as_array(triangles, np.float64, "the triangles")
    if given.size and not (np.all(abs(given) < 2**31) and np.array_equal(given, given.astype(np.intc))):
        raise BadInput("a triangle must be three whole numbers, the indices of its vertices")
    return c_rows(given, 3, dtype=np.intc)


def rounding_m(points_m: ArrayLike) -> float:
    """A bound on how far any point moves when it is stored as floats."""
    given = np.asarray(points_m)
    if given.dtype == np.float32 or given.size == 0:
        return 0.0
    with np.errstate(over="ignore", invalid="ignore"):  # The library refuses infinite points, and drops NaNs.
        moved = np.square(given - given.astype(np.float32)).reshape(-1, 3) @ np.ones(3)
    return float(np.sqrt(np.max(moved, initial=0, where=np.isfinite(moved))))


class World(Handle):
    """The obstacles around a robot, and the objects attached to it, as in a MoveIt planning scene.

    Each `add_` and `load_` method but `load_request` adds a shape to the object called `name`, and creates the object
    if it is new. The shape is placed at `pose` in the world frame. Scenes that exist already do not see a change.

    Args:
        robot: The robot.
        file: A MoveIt planning scene: a YAML or .scene file, a `PlanningScene` message, or a dict with its fields. With
            None, the world has only the obstacles of the robot's MJCF, if any. A `mujoco.MjData` puts those obstacles,
            and the joints that are not planned, where they are in the simulation.
        unknown: Whether space that the file's octomap has not seen is "free" or "blocked". "auto" is free, as in
            MoveIt.

    Raises:
        BadInput: The file cannot be read or is not valid.
    """

    def __init__(self, robot: Robot, file: File | Any = None, unknown: Unknown = "auto") -> None:
        message = message_text(file, "PlanningScene")
        if file is None:
            self._own("world", lib.cw_world_create, robot._c)
        else:
            options = ffi.new("cw_world_options *", lib.cw_default_world_options())
            options.unknown = c_choice(ffi.typeof("cw_unknown_space"), unknown)
            options.text = (_text := c_text(message))
            self._own(
                "world", lib.cw_world_load_with, robot._c, c_text("(PlanningScene)" if message else file), options
            )
        if unknown != "auto" and not lib.cw_world_has_object(self._c, b"<octomap>"):
            raise BadInput("`unknown` needs a scene file with an octomap; for other maps, give it to load_map")
        self.robot, self._file, self._unknown = robot, message or (file and os.path.abspath(file)), unknown
        self._steps: list[Step] = []
        warn(lib.cw_world_warnings(self._c))

    def _recipe(self) -> tuple[Any, ...]:
        """The arguments with which `rebuild` makes this world for its robot."""
        return self._file, list(self._steps), self._unknown

    def __reduce__(self) -> tuple[Any, ...]:
        with self._lock:
            return rebuild, (self.robot, *self._recipe(), lib.cw_python_world_digest(self._c))

    def _is_used_after(self, own: list[int], first: int) -> bool:
        """Whether a step after `first` depends on the object whose steps are `own`.

        A request may name any object. A cloud that drops the robot's own points drops those of held objects too.
        """
        methods = [self._steps[i][0] for i in own]
        may_be_held = "attach" in methods or not any(method.startswith(("add_", "load_")) for method in methods)
        later = self._steps[first + 1 :]
        return any(method == "load_request" or (may_be_held and named.get("without")) for method, _, named in later)

    def _note(self, step: Step) -> None:
        """Records a step. Steps that it undoes are dropped, so that a world that keeps changing does not grow."""
        method, (name,), _ = step
        own = (
            [i for i, (kind, given, _) in enumerate(self._steps) if given[0] == name and kind not in OF_THE_ROBOT]
            if method in ("move", "remove")
            else []
        )
        if method == "move" and own and self._steps[own[-1]][0] == "move" and not self._is_used_after(own, own[-1]):
            del self._steps[own[-1]]
        # An object that a request or a pair names must still be there when the steps are taken again.
        elif (
            method == "remove"
            and own
            and not self._is_used_after(own, own[0])
            and not any(kind in ("allow", "forbid", "load_request") for kind, _, _ in self._steps)
        ):
            self._steps = [old for i, old in enumerate(self._steps) if i not in own]
            step = ("_discard", *step[1:])
            if not self._file:
                return
        elif method == "set_joint":
            self._forget_setting(name)
        self._steps.append(step)

    def _forget_setting(self, joint: str) -> None:
        """Drops the joint's last `set_joint`, unless a step since then has depended on where the robot was."""
        for i, (method, given, named) in reversed(list(enumerate(self._steps))):
            if method == "load_request" or named.get("at") or named.get("without"):
                return
            if (method, given) == ("set_joint", (joint,)):
                del self._steps[i]
                return

    def _discard(self, name: str) -> None:
        lib.cw_world_remove(self._c, c_text(name), NULL)
        self._steps.append(("_discard", (name,), {}))

    @change
    def add_box(self, name: str, sides_m: ArrayLike, pose: ArrayLike = ORIGIN) -> None:
        """Adds a solid box to the object `name`. It is centred at `pose`, with the sides `sides_m` along x, y and z."""
        call(lib.cw_world_add_box, self._c, c_text(name), c_vector(sides_m, 3, "a box's sides"), c_placement(pose))

    @change
    def add_sphere(self, name: str, radius_m: float, pose: ArrayLike = ORIGIN) -> None:
        """Adds a solid sphere of radius `radius_m`, centred at `pose`, to the object `name`."""
        call(lib.cw_world_add_sphere, self._c, c_text(name), radius_m, c_placement(pose))

    @change
    def add_cylinder(self, name: str, radius_m: float, length_m: float, pose: ArrayLike = ORIGIN) -> None:
        """Adds a solid cylinder of `radius_m` and `length_m` to the object `name`. It is centred at `pose`, along z."""
        call(lib.cw_world_add_cylinder, self._c, c_text(name), radius_m, length_m, c_placement(pose))

    @change
    def add_capsule(self, name: str, radius_m: float, length_m: float, pose: ArrayLike = ORIGIN) -> None:
        """Adds a solid capsule of `radius_m` to the object `name`. It is centred at `pose`, along z.

        `length_m` is the distance between the centres of its two caps.
        """
        call(lib.cw_world_add_capsule, self._c, c_text(name), radius_m, length_m, c_placement(pose))

    @change
    def add_cone(self, name: str, radius_m: float, length_m: float, pose: ArrayLike = ORIGIN) -> None:
        """Adds a solid cone of `radius_m` and `length_m` to the object `name`.

        `pose` is halfway between its base and its tip, which is at +z.
        """
        call(lib.cw_world_add_cone, self._c, c_text(name), radius_m, length_m, c_placement(pose))

    @change
    def add_ellipsoid(self, name: str, radii_m: ArrayLike, pose: ArrayLike = ORIGIN) -> None:
        """Adds a solid ellipsoid to the object `name`. It is centred at `pose`, with `radii_m` along x, y and z."""
        call(lib.cw_world_add_ellipsoid, self._c, c_text(name), c_vector(radii_m, 3, "the radii"), c_placement(pose))

    @change
    def add_plane(self, name: str, pose: ArrayLike = ORIGIN, solid: bool = True) -> None:
        """Adds the endless plane z = 0 of `pose` to the object `name`.

        If it is `solid`, all the space below it is an obstacle too. Otherwise it is a thin sheet, as in MoveIt.
        """
        call(lib.cw_world_add_plane, self._c, c_text(name), bool(solid), c_placement(pose))

    @change
    def add_mesh(self, name: str, vertices_m: ArrayLike, triangles: ArrayLike, pose: ArrayLike = ORIGIN) -> None:
        """Adds a triangle mesh to the object `name`. Only its surface is an obstacle.

        Args:
            vertices_m: The vertices, with shape (n, 3).
            triangles: The vertex indices of each triangle, with shape (m, 3).
            pose: The pose of the mesh's frame.
        """
        call(
            lib.cw_world_add_mesh,
            self._c,
            c_text(name),
            *c_rows(vertices_m, 3),
            *c_indices(triangles),
            c_placement(pose),
        )

    @change
    def load_mesh(self, name: str, file: File, scale: ArrayLike = 1, pose: ArrayLike = ORIGIN) -> None:
        """Adds the mesh in a file to the object `name`. Only its surface is an obstacle.

        Args:
            file: An STL, OBJ, Collada, glTF or GLB file, or a package:// URL.
            scale: One factor, or one for each axis. A mesh in millimetres needs 0.001.
            pose: The pose of the mesh's frame.
        """
        factors = c_each(scale, 3, "a scale")
        call(lib.cw_world_load_mesh, self._c, c_text(name), c_text(file), factors, c_placement(pose))
        warn(lib.cw_world_warnings(self._c))

    def _sense(
        self,
        add: Any,
        name: str,
        data: Any,
        pose: ArrayLike,
        without: "tuple[Arm, ArrayLike] | None" = None,
        **fields: Any,
    ) -> None:
        options = ffi.new("cw_sensed_options *", {"placement": c_placement(pose), **fields})
        if without:
            options.arm, options.state = without[0]._c, (_state := c_vector(without[1], without[0].joint_count))
        call(add, self._c, c_text(name), data, options)
        warn(lib.cw_world_warnings(self._c))

    @change
    def add_cloud(
        self,
        name: str,
        points_m: ArrayLike,
        radius_m: ArrayLike = 0.005,
        pose: ArrayLike = ORIGIN,
        without: "tuple[Arm, ArrayLike] | None" = None,
        padding_m: float = 0.01,
    ) -> None:
        """Adds a point cloud to the object `name`. Each point is a solid sphere.

        Points are stored in single precision, and their radii grow by as much as that moves them.

        Args:
            points_m: The points, with shape (n, 3). A point with a NaN is dropped.
            radius_m: One radius for all points, or one for each.
            pose: The pose of the cloud's frame, such as the camera's.
            without: A pair (arm, state). The points that belong to the robot at that state are dropped.
            padding_m: With `without`, points this close to the robot are dropped too.
        """
        with np.errstate(over="ignore"):
            xyz, count = c_rows(points_m, 3, dtype=np.float32)
        if not np.all(as_array(radius_m, np.float64, "a radius") >= 0):
            raise BadInput("a point's radius must be a number, and not negative")
        grown_m = np.asarray(radius_m, np.float64) + rounding_m(points_m)
        rounded_up = grown_m * (1 + float(np.finfo(np.float32).eps))
        radii, given = c_rows(rounded_up, dtype=np.float32) if np.ndim(radius_m) else (NULL, count)
        if given != count:
            raise BadInput(f"there are {count} points but {given} radii")
        cloud = ffi.new("cw_cloud *", [xyz, radii, count])
        self._sense(
            lib.cw_world_add_cloud,
            name,
            cloud,
            pose,
            without,
            point_radius_m=0 if np.ndim(radius_m) else float(grown_m),
            padding_m=padding_m,
        )

    @change
    def add_grid(
        self, name: str, cells: ArrayLike, cell_m: float, pose: ArrayLike = ORIGIN, unknown: Unknown = "auto"
    ) -> None:
        """Adds an occupancy grid to the object `name`.

        Args:
            cells: An array indexed [z][y][x], in which 0 is free, 2 is unknown and any other value is occupied. An
                array indexed [y][x] is a floor plan, whose cells reach up and down without limit.
            cell_m: The side of a cell.
            pose: The pose of the first cell's low corner.
            unknown: With "auto", unknown cells are blocked and space outside the grid is free. With "free" or
                "blocked", both are free or both are blocked.
        """
        given = (
            cells
            if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf"
            else as_array(cells, np.float64, "a grid")
        )
        if given.ndim not in (2, 3):
            raise BadInput("a grid must have two or three axes")
        states = ffi.from_buffer("unsigned char[]", np.ascontiguousarray(np.where(given == 2, 2, given != 0), np.uint8))
        grid = ffi.new("cw_grid *", [states, [*given.shape[::-1], 1][:3], cell_m, given.ndim == 2])
        self._sense(lib.cw_world_add_grid, name, grid, pose, unknown=c_choice(ffi.typeof("cw_unknown_space"), unknown))

    @change
    def load_cloud(
        self,
        name: str,
        file: File,
        radius_m: float = 0.005,
        pose: ArrayLike = ORIGIN,
        without: "tuple[Arm, ArrayLike] | None" = None,
        padding_m: float = 0.01,
    ) -> None:
        """Adds the cloud in a PCD or PLY `file` to the object `name`.

        The arguments `radius_m`, `pose`, `without` and `padding_m` are as in `add_cloud`, with one radius for all
        points.
        """
        self._sense(
            lib.cw_world_load_cloud, name, c_text(file), pose, without, point_radius_m=radius_m, padding_m=padding_m
        )

    @change
    def load_map(self, name: str, file: File, pose: ArrayLike = ORIGIN, unknown: Unknown = "auto") -> None:
        """Adds an occupancy map to the object `name`.

        Args:
            file: An OctoMap (.bt or .ot), or the YAML file of a ROS map.
            pose: The pose of the map's frame.
            unknown: Whether unseen space is "free" or "blocked". With "auto", it is free in an OctoMap and outside any
                map, and blocked within a ROS map.
        """
        self._sense(
            lib.cw_world_load_map, name, c_text(file), pose, unknown=c_choice(ffi.typeof("cw_unknown_space"), unknown)
        )

    @change
    def move(self, name: str, pose: ArrayLike) -> None:
        """Moves the object `name` to `pose`, which for an attached object is in its link's frame.

        An object's frame is the one that its file gives, or else that of its first shape.
        """
        call(lib.cw_world_move, self._c, c_text(name), c_placement(pose))

    @change
    def set_mass(self, name: str, mass_kg: float) -> None:
        """Gives the object `name` the mass `mass_kg`, which counts toward the joints' torques while it is attached."""
        call(lib.cw_world_set_mass, self._c, c_text(name), mass_kg)

    @change
    def remove(self, name: str) -> None:
        """Removes the object `name`. Raises `BadInput` if there is none."""
        call(lib.cw_world_remove, self._c, c_text(name))

    @change
    def attach(
        self, name: str, link: str, at: "tuple[Arm, ArrayLike] | None" = None, touch_links: Sequence[str] = ()
    ) -> None:
        """Attaches the object `name` to a link. It then moves with the link, and is checked as part of the robot.

        Args:
            link: The link that holds the object.
            at: A pair (arm, state) at which the object is grasped where it lies. With None, the object's pose is taken
                to be in the link's frame.
            touch_links: Links that may touch the object while it is attached, such as the fingers.
        """
        keep = [c_text(link), c_vector(at[1], at[0].joint_count) if at else NULL]
        grasp = ffi.new("cw_grasp *", [keep[0], *c_texts(touch_links, keep), at[0]._c if at else NULL, keep[1]])
        call(lib.cw_world_attach, self._c, c_text(name), grasp)

    @change
    def detach(self, name: str, at: "tuple[Arm, ArrayLike]") -> None:
        """Detaches the object `name`, and leaves it where it is with the robot `at` the pair (arm, state)."""
        call(lib.cw_world_detach, self._c, c_text(name), at[0]._c, c_vector(at[1], at[0].joint_count))

    @change
    def allow(self, name: str, other: str) -> None:
        """Allows collisions between `name` and `other`, each of which is a link or an object."""
        call(lib.cw_world_allow, self._c, c_text(name), c_text(other))

    @change
    def forbid(self, name: str, other: str) -> None:
        """Undoes `allow` for `name` and `other`. What the SRDF allows stays allowed."""
        call(lib.cw_world_forbid, self._c, c_text(name), c_text(other))

    @change
    def resize_link(self, name: str, scale: float = 1, padding_m: float = 0) -> None:
        """Scales the link `name` by `scale` and then pads it by `padding_m`, for checks against the world only."""
        call(lib.cw_world_resize_link, self._c, c_text(name), scale, padding_m)

    @change
    def set_joint(self, name: str, value: float) -> None:
        """Puts the joint `name` at `value` in later scenes that do not plan it, as for a gripper that has opened.

        This overrides an arm's `held` values. No arm is prepared again, unless the joint carries planned ones. The
        motion is not checked; `Task.move_gripper` does that.
        """
        call(lib.cw_world_set_joint, self._c, c_text(name), value)

    def load_request(self, file: File | Any, group: str | None = None) -> "Request":
        """Returns the `Request` in `file`, as `Request(world, file, group)` does for `group` and this world."""
        return Request(self, file, group)


@dataclass(frozen=True, eq=False)
class RequestGoal(Goal):
    """A goal that carries its request's path constraints and scaling factors, so that `plan` cannot lose them."""

    # Those constraints and factors, by the names of the options that take them.
    asked: dict[str, Any] = field(default_factory=dict, repr=False)


class Request(Handle):
    """A MoveIt motion plan request. Make an `Arm` with it, and give its `start` and `goals` to `plan`.

    Args:
        world: The world. Objects that are attached in the request's start state are put into it.
        file: The request: a YAML file, a `MotionPlanRequest` message, or a dict with its fields.
        group: The planning group for a pose goal, or None for the one that the request names.

    Attributes:
        start: The start state.
        goals: The alternative goals. They carry the path constraints to `plan`, and the limits and start velocity on
            to `time_path`.
        upright: The path constraints on links, as a list of `Bound`.
        joint_bounds: The path constraints on joints, as the option of that name takes them.
        speed_scale, acceleration_scale: The scaling factors for the joint limits.
        start_velocity: The velocity of the start state, or None if it is at rest.
        tool_link, max_tool_speed: The link whose speed is limited, and that limit in m/s; or None and 0.

    Raises:
        BadInput: The file cannot be read, is not valid, or asks for something that is not supported.
    """

    def __init__(self, world: World, file: File | Any, group: str | None = None) -> None:
        message = message_text(file, "MotionPlanRequest")
        source = c_text("(MotionPlanRequest)" if message else file), c_text(message)
        with world._lock:
            self._own("request", lib.cw_request_parse, world.robot._c, world._c, *source, c_text(group))
            self._recipe = (world.robot, *world._recipe()), message or os.path.abspath(file), group
            world._steps.append(("load_request", self._recipe[1:], {}))
        warn(lib.cw_request_warnings(self._c))
        info = lib.cw_request_describe(self._c)
        self.start = rows(lib.cw_request_start(self._c), 1, info.joint_count)[0]
        self.upright = [read_bound(info.upright[i]) for i in range(info.upright_count)]
        self.joint_bounds = read_joint_bounds(info.joint_bounds, info.joint_bound_count)
        self.speed_scale: float = info.speed_scale
        self.acceleration_scale: float = info.acceleration_scale
        scales = {"speed_scale": self.speed_scale, "acceleration_scale": self.acceleration_scale}
        conditions: dict[str, Any] = {key: scale for key, scale in scales.items() if scale != 1}
        self.start_velocity = rows(info.start_velocity, 1, info.joint_count)[0] if info.start_velocity else None
        self.tool_link: str | None = ffi.string(info.tool_link).decode() if info.tool_link else None
        self.max_tool_speed: float = info.max_tool_speed
        if self.start_velocity is not None:
            conditions["moving_start"] = tuple(self.start), tuple(self.start_velocity)
        if self.tool_link:
            conditions |= {"tool_link": self.tool_link, "max_tool_speed": self.max_tool_speed}
        if self.upright:
            conditions["upright"] = tuple(self.upright)
        if self.joint_bounds:
            conditions["joint_bounds"] = dict(self.joint_bounds)
        goals = [read_goal(info.goals[i], info.joint_count) for i in range(info.goal_count)]
        self.goals: list[Goal] = [RequestGoal(goal.state, goal.bounds, conditions) for goal in goals]
        is_file = not message and os.path.isfile(file)
        self._digest = zlib.crc32(pathlib.Path(file).read_bytes()) if is_file else None

    def __reduce__(self) -> tuple[Any, ...]:
        return reload_request, (*self._recipe, self._digest)


def reload_request(world: tuple[Any, ...], file: File, group: str | None, digest: int | None = None) -> Request:
    """Restores a pickled request. Pickles refer to this function by name."""
    request = Request(rebuild(*world), file, group)
    confirm_same("request", digest, request._digest)
    return request
