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
    time_s: Array
    position: Array
    velocity: Array
    acceleration: Array
    radii: Array
    rounded_corners: int
    stops: int
    scene: Scene = field(repr=False)

    def save(self, file: File, format: Literal["csv", "ros_yaml"] = "csv") -> None:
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
    """Up to `most` free states that meet the goal, the nearest first."""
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
    """With a position alone the link keeps its orientation. A `NoPath` has the path as far as it got."""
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
    """Rounds a free path's corners and times it.

    A path from this package keeps the margins, constraints and request's scales that it was planned with, unless the
    options give others. For any other array of states, give them here.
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
