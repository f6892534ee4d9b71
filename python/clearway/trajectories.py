"""Plans a trajectory in one call, checks a running one in a changed scene, and replans it on the move."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ._c import NULL, c_vector, fail, ffi, lib, record, text
from ._call import CHECK, PLAN, TIMING, Call
from ._conditions import CHECK_KEYS, conditions_from, request_conditions, with_conditions
from ._states import State
from .checks import Contact
from .motion import Trajectory, read_trajectory, timing_call, with_moving_start
from .options import CheckOptions, TrajectoryOptions
from .planning import RESULT, completed_goal, read_path
from .poses import Goals, c_goals
from .scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Blockage:
    """The first instant at which a trajectory is not free.

    Attributes:
        time_s: That instant, on the trajectory's clock.
        contact: What touches then. Its `segment` is the sample before the instant.
        message: The cause in words.
    """

    time_s: float
    contact: Contact
    message: str


def run_query(
    scene: Scene,
    start: State | None,
    goal: Goals | State | None,
    options: Mapping[str, Any],
    function: Any,
    *arguments: Any,
) -> Trajectory:
    """Calls `cw_plan_trajectory` or `cw_replan`, whose arguments before the query are `arguments`."""
    if "shortens" in options or "stops_at_repeats" in options:
        raise TypeError("only time_path has the options 'shortens' and 'stops_at_repeats'; see the option 'simplify'")
    of_timing = {key: value for key, value in options.items() if key in TIMING.fields and key not in PLAN.fields}
    timing = timing_call(scene, of_timing)
    result, made = ffi.new(RESULT), ffi.new("cw_trajectory *")
    with Call(PLAN, scene, {key: value for key, value in options.items() if key not in of_timing}) as c:
        # c.keep holds C memory for the length of the call. scene._width is the number of values in a state.
        c.keep.append(c_start := NULL if start is None else c_vector(start, scene._width, "the start"))
        goals = None if goal is None else c_goals(goal, scene._width, c.keep)
        aims = (NULL, 0) if goals is None else (goals, len(goals))
        query = ffi.new("cw_trajectory_query *", [c_start, *aims, c.options, timing.options])
        status = c.status(function, *arguments, query, result, made)
        path = read_path(c, result, status, conditions_from(c.given))
        if status and start is not None:
            path.start, path.goal = scene.state(start), goal
        fail(status, c.error, path)
        return read_trajectory(scene, made, {**c.given, **of_timing}, len(path.waypoints), path)


def plan_trajectory(
    scene: Scene, start: State, goal: Goals | State, **options: Unpack[TrajectoryOptions]
) -> Trajectory:
    """Plans a quick collision-free motion, and returns it as a `Trajectory`.

    It plans a path, times it, and takes shortcuts that save time. With `optimize_s`, it goes on lowering the duration.

    Args:
        scene: The arm and its obstacles.
        start: The start state. If the arm moves, give `start_velocity` and `start_acceleration` too.
        goal: As in `plan`. The goals of a `Request` bring its path constraints, its limits and its start velocity.
        options: See `TrajectoryOptions`.

    Raises:
        InvalidStart: The start is not valid, or the arm cannot stop in time. `result.contact` says what it would hit.
        PlanFailed: No path was found, as in `plan`, or the joints lack the effort for it.
    """
    goal = completed_goal(scene, goal, start)
    given = request_conditions(goal) | {key: value for key, value in options.items() if value is not None}
    return run_query(scene, start, goal, with_moving_start(given, scene.state(start)), lib.cw_plan_trajectory)


def first_blocked(
    scene: Scene, trajectory: Trajectory, now_s: float = -math.inf, **options: Unpack[CheckOptions]
) -> Blockage | None:
    """Returns a `Blockage` that says when a trajectory is first blocked, or None if the rest of it is proved free.

    It checks the splines by which a controller joins the samples.

    Args:
        scene: The arm and its obstacles as they are now.
        trajectory: The running trajectory.
        now_s: The time on its clock from which to check it. By default all of it is checked.
        options: See `CheckOptions`. The trajectory keeps the margins and constraints that it was made with, unless you
            give others.
    """
    keep: list[Any] = []
    contact, time_s = ffi.new("cw_contact *"), ffi.new("double *")
    points = trajectory._c_points(scene, keep)
    with Call(CHECK, scene, with_conditions(trajectory.position, CHECK_KEYS, options)) as c:
        status = c.status(lib.cw_check_trajectory, points, now_s, c.options, contact, time_s)
        if status == lib.CW_NOT_FREE:
            return Blockage(time_s[0], record(Contact, contact), text(c.error.message))
        fail(status, c.error)
    return None


def replan(
    scene: Scene,
    trajectory: Trajectory,
    now_s: float,
    delay_s: float,
    goal: Goals | State | None = None,
    **options: Unpack[TrajectoryOptions],
) -> Trajectory:
    """Returns a new `Trajectory` that follows a running one for a delay, and then leaves it smoothly.

    The new one has the old one's clock, and begins with its sample at or before `now_s`. It leaves the old one at
    `leaves_s`, which is the first sample after the delay from which the arm can stop.

    Args:
        scene: The arm and its obstacles as they are now.
        trajectory: The running trajectory.
        now_s: The time now, on its clock.
        delay_s: How long it takes until the controller has the new trajectory.
        goal: As in `plan`. By default it is the end of the running trajectory.
        options: See `TrajectoryOptions`. The new trajectory keeps the rate, limits, margins and constraints of the old
            one, unless you give others.

    Raises:
        InvalidStart: The arm cannot stop in time. `result.contact` says what it would hit.
        PlanFailed: No path was found, as in `plan`.
    """
    keep: list[Any] = []
    goal = completed_goal(scene, goal, trajectory.position[-1])
    asked = {key: value for key, value in request_conditions(goal).items() if key != "moving_start"}
    given = trajectory._limits | with_conditions(trajectory.position, CHECK_KEYS, asked | dict(options))
    return run_query(scene, None, goal, given, lib.cw_replan, trajectory._c_points(scene, keep), now_s, delay_s)
