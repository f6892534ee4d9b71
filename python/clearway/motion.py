"""Inverse kinematics, straight moves and trajectories."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._c import Array, File, c_choice, c_placement, c_rows, c_text, c_vector, call, fail, ffi, lib, rows
from ._call import PLAN, STRAIGHT, TIMING, Call
from ._conditions import TIMING_KEYS, conditions_from, remember, with_conditions
from .errors import BadInput
from .options import PlanOptions, StraightOptions, TimingOptions
from .planning import RESULT, Path, read_path
from .poses import Bound, Goal, c_goals
from .scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A timed motion from rest to rest. Joint values are in radians, or in metres for prismatic joints.

    Attributes:
        time_s: The time of each sample, 1 / `rate_hz` apart.
        position, velocity, acceleration: The joint values and their derivatives, with shape (samples, joints).
        radii: For each waypoint of the path, how far before and after it the blend leaves the path, in joint space.
        rounded_corners: The number of corners that were blended.
        stops: The number of corners at which the arm stops.
        scene: The scene in which it was made.
    """

    time_s: Array
    position: Array
    velocity: Array
    acceleration: Array
    radii: Array
    rounded_corners: int
    stops: int
    scene: Scene = field(repr=False)

    def save(self, file: File, format: Literal["csv", "ros_yaml"] = "csv") -> None:
        """Writes the samples to `file`. The `format` is "csv", or "ros_yaml" for a ROS JointTrajectory message."""
        arrays = [
            c_rows(self.time_s),
            *(c_rows(part, self.scene._width) for part in (self.position, self.velocity, self.acceleration)),
        ]
        if len({count for _, count in arrays}) > 1:
            raise BadInput("the trajectory's arrays differ in length")
        made = ffi.new("cw_trajectory *", [len(self.time_s), *(array for array, _ in arrays)])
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
        pose: The pose at which it ends. With a position alone, it keeps its orientation.
        options: See `StraightOptions`.

    Raises:
        NoPath: The move cannot be completed. The exception's `result` is the path as far as it got.
    """
    placement, result, fraction = c_placement(pose), ffi.new(RESULT), ffi.new("double *")
    if np.size(pose) == 3:
        placement[1] = scene.link_pose(start, link)[3:].tolist()
    with Call(STRAIGHT, scene, options) as c:
        status = c.status(
            lib.cw_move_straight, c_vector(start, scene._width), c_text(link), placement, c.options, result, fraction
        )
        path = read_path(c, result, status, conditions_from(c.given))
    path.fraction = fraction[0]
    fail(status, c.error, path)
    return path


def time_path(scene: Scene, path: ArrayLike, **options: Unpack[TimingOptions]) -> Trajectory:
    """Turns a free path into a `Trajectory` that is as fast as the joint limits allow.

    The curves that blend the corners are proved free. A path that is not free itself gives an `InputWarning`.

    Args:
        scene: The arm and its obstacles.
        path: A `Path`, or an array with shape (n, joints).
        options: See `TimingOptions`. A path from this package keeps the margins, constraints and scaling factors that
            it was planned with, unless you give others. For any other array, give them here.
    """
    (waypoints, count), t = c_rows(path, scene._width), ffi.new("cw_trajectory *")
    with Call(TIMING, scene, with_conditions(path, TIMING_KEYS, options)) as c:
        c.run(lib.cw_time_path, waypoints, count, c.options, t)
        position, velocity, acceleration = (
            rows(part, t.row_count, scene._width) for part in (t.position, t.velocity, t.acceleration)
        )
        return Trajectory(
            rows(t.time_s, 1, t.row_count)[0],
            remember(position, conditions_from(c.given)),
            velocity,
            acceleration,
            rows(t.radii, 1, count)[0],
            t.rounded_corners,
            t.stops,
            scene,
        )
