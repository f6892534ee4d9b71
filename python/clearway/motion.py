"""Inverse kinematics, straight moves and trajectories."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._c import Array, File, as_array, c_choice, c_placement, c_rows, c_text, c_vector, call, fail, ffi, lib, rows
from ._call import PLAN, STRAIGHT, TIMING, Call
from ._conditions import LIMIT_KEYS, TIMING_KEYS, conditions_from, remember, with_conditions
from .errors import BadInput
from .options import PlanOptions, StraightOptions, TimingOptions
from .planning import RESULT, Path, read_path
from .poses import Bound, Goal, c_goals
from .scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A timed motion that ends at rest. Joint values are in radians, or in metres for prismatic joints.

    Its jerk is constant between samples. So cubic and quintic splines through them give the very curve that was proved.

    Attributes:
        time_s: The time of each sample, 1 / `rate_hz` apart.
        position, velocity, acceleration: The joint values and their derivatives, with shape (samples, joints).
        radii: For each waypoint of the path, the distance in joint space before and after it at which the blend
            leaves the path. A blend is the parabola that rounds a corner.
        rounded_corners: The number of corners that were blended.
        stops: The number of corners at which the arm stops.
        scene: The scene in which it was made.
        effort: With `limits_torque`, each joint's torque or force, with shape (samples, joints). Otherwise None.
        path: The `Path` that `plan_trajectory` or `replan` made it from, before its shortcuts. Otherwise None.
        leaves_s: After `replan`, the time at which it leaves the old trajectory.
    """

    time_s: Array
    position: Array
    velocity: Array
    acceleration: Array
    radii: Array
    rounded_corners: int
    stops: int
    scene: Scene = field(repr=False)
    effort: Array | None = None
    path: Path | None = field(default=None, repr=False)
    leaves_s: float = 0
    _limits: dict[str, Any] = field(default_factory=dict, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from release 0.1 has no limits."""
        self.__dict__.update({"_limits": {}} | state)

    def _c_points(self, scene: Scene, keep: list[Any]) -> Any:
        """Returns a `cw_trajectory` that points into arrays which are added to `keep`."""
        tables = {key: getattr(self, key) for key in ("position", "velocity", "acceleration", "effort")}
        arrays = {key: c_rows(table, scene._width) for key, table in tables.items() if table is not None}
        arrays["time_s"] = c_rows(self.time_s)
        if len({count for _, count in arrays.values()}) > 1:
            raise BadInput("the trajectory's arrays differ in length")
        keep.append(arrays)
        return ffi.new(
            "cw_trajectory *", {key: array for key, (array, _) in arrays.items()} | {"row_count": arrays["time_s"][1]}
        )

    def save(self, file: File, format: Literal["csv", "ros_yaml"] = "csv") -> None:
        """Writes the samples to `file`. The `format` is "csv", or "ros_yaml" for a ROS JointTrajectory message."""
        keep: list[Any] = []
        made = self._c_points(self.scene, keep)
        call(
            lib.cw_trajectory_save,
            self.scene._c,
            made,
            c_choice(ffi.typeof("cw_trajectory_format"), format),
            c_text(file),
        )


def solve_pose(
    scene: Scene, near: ArrayLike, goal: Bound | Goal, most: int = 1, **options: Unpack[PlanOptions]
) -> Array:
    """Solves inverse kinematics, and returns collision-free solutions with shape (n, joints), the nearest first.

    Args:
        scene: The arm and its obstacles.
        near: The state to which the solutions should be close.
        goal: The pose to reach, such as `Bound.at(link, pose)`.
        most: The largest number of solutions to return.
        options: Those of `CheckOptions`, with `seed` and `timeout_s`.

    Raises:
        InvalidGoal: No solution was found. The message says how close the link came, or what collides.
    """
    # scene._width is the number of values in a state.
    states, count = ffi.new("double[]", max(most, 1) * scene._width), ffi.new("int *")
    with Call(PLAN, scene, options) as c:
        c.run(
            lib.cw_solve_pose,
            c_vector(near, scene._width),
            c_goals(goal, scene._width, c.keep),
            c.options,
            states,
            most,
            count,
        )
    return rows(states, count[0], scene._width)


def move_straight(
    scene: Scene, start: ArrayLike, link: str, pose: ArrayLike, **options: Unpack[StraightOptions]
) -> Path:
    """Moves a link along a straight line in space, rotating it evenly, and returns the `Path`.

    Args:
        scene: The arm and its obstacles.
        start: The start state.
        link: The link whose origin follows the line.
        pose: The pose at which it ends. With a position alone, it keeps its orientation if the arm has
            enough joints for that.
        options: See `StraightOptions`.

    Raises:
        NoPath: The move cannot be completed. The exception's `result` is the path as far as it got, and its
            `stopped_by` names the cause.
    """
    return move_through(scene, start, link, [as_array(pose, np.float64, "a pose")], **options)


def move_through(
    scene: Scene, start: ArrayLike, link: str, poses: ArrayLike | File, **options: Unpack[StraightOptions]
) -> Path:
    """Takes a link through many poses along straight lines, with the corners rounded, and returns the `Path`.

    Args:
        scene: The arm and its obstacles.
        start: The start state.
        link: The link whose origin follows the lines.
        poses: A list of poses in the world frame, or of positions as in `move_straight`. Or else a CSV file with the
            columns x,y,z or x,y,z,qx,qy,qz,qw, in the frame of the robot's root link.
        options: See `StraightOptions`.

    Raises:
        NoPath: As in `move_straight`.
    """
    result, fraction = ffi.new(RESULT), ffi.new("double *")
    with Call(STRAIGHT, scene, options) as c:
        if isinstance(poses, str | os.PathLike):
            function, aims = lib.cw_move_through_file, [c_text(poses)]
        else:
            listed = as_array(poses, np.float64, "the poses")
            if listed.ndim < 2:
                raise BadInput(f"the poses must be a list with one pose or more, not of the shape {listed.shape}")
            function, aims = lib.cw_move_through, [list(map(c_placement, listed)), len(listed)]
            c.options.position_only |= listed.shape[1:] == (3,)
        status = c.status(function, c_vector(start, scene._width), c_text(link), *aims, c.options, result, fraction)
        timing = {"stops_at_repeats": True, "smoothing_m": lib.cw_straight_smoothing_m(c.options)}
        path = read_path(c, result, status, conditions_from(c.given) | timing)
    path.fraction = fraction[0]
    if result.stopped_by:
        path.stopped_by = ffi.string(ffi.cast("cw_move_failure", result.stopped_by)).rpartition("_")[2].lower()
    fail(status, c.error, path)
    return path


def timing_call(scene: Scene, options: Mapping[str, Any]) -> Call:
    c = Call(TIMING, scene, {key: value for key, value in options.items() if key != "tool_link"})
    c.keep.append(link := c_text(options.get("tool_link")))
    c.options.tool_link = link
    return c


def with_moving_start(options: Mapping[str, Any], start: Array) -> dict[str, Any]:
    """Returns the options, with a request's start velocity if the motion begins at that request's start."""
    given = dict(options)
    position, velocity = given.pop("moving_start", ((), None))
    return {"start_velocity": velocity} | given if np.array_equal(position, start) else given


def read_trajectory(
    scene: Scene, t: Any, options: Mapping[str, Any], waypoint_count: int, path: Path | None = None
) -> Trajectory:
    """Copies a `cw_trajectory`, which remembers the options that checking and replanning must keep to."""
    position, velocity, acceleration = (
        rows(part, t.row_count, scene._width) for part in (t.position, t.velocity, t.acceleration)
    )
    return Trajectory(
        rows(t.time_s, 1, t.row_count)[0],
        remember(position, conditions_from(options)),
        velocity,
        acceleration,
        rows(t.radii, 1, waypoint_count)[0],
        t.rounded_corners,
        t.stops,
        scene,
        rows(t.effort, t.row_count, scene._width) if t.effort else None,
        path,
        t.leaves_s,
        {key: copy.copy(options[key]) for key in LIMIT_KEYS if options.get(key) is not None},
    )


def time_path(scene: Scene, path: ArrayLike, **options: Unpack[TimingOptions]) -> Trajectory:
    """Turns a free path into a `Trajectory` that is as fast as the joint limits allow.

    It follows the path, and the curves that round the corners are proved free. A path that is not free
    itself gives an `InputWarning`.

    Args:
        scene: The arm and its obstacles.
        path: A `Path`, or an array with shape (n, joints).
        options: See `TimingOptions`. A path from this package keeps the margins, constraints and scaling factors that
            it was planned with, unless you give others. For any other array, give them here.

    Raises:
        PlanFailed: A moving arm cannot stop in time, or the joints lack the effort to hold the arm on the path.
    """
    (waypoints, count), made = c_rows(path, scene._width), ffi.new("cw_trajectory *")
    given = with_conditions(path, TIMING_KEYS, options)
    given = with_moving_start(given, rows(waypoints, min(count, 1), scene._width).ravel())
    with timing_call(scene, given) as c:
        status = c.status(lib.cw_time_path, waypoints, count, c.options, made)
        fail(status, c.error, read_path(c, ffi.new(RESULT), status, {}) if status else None)
        return read_trajectory(scene, made, {**given, **c.given}, count)
