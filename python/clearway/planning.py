"""Paths and routes. A plan that fails raises a `PlanFailed`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count, takewhile
from typing import TYPE_CHECKING, Any

import numpy as np

from ._c import Array, c_vector, fail, ffi, lib, record, rows, text
from ._call import PLAN, Call
from ._conditions import CHECK_KEYS, conditions_from, remember, request_conditions
from ._states import State
from .checks import Contact, EndContact
from .options import PlanOptions
from .poses import Goals, c_goals
from .scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack

PLANNERS: tuple[str, ...] = tuple(takewhile(bool, (text(lib.cw_planner_name(i)) for i in count())))
RESULT = ffi.typeof("cw_result *")
NO_BOXES = np.empty((0, 2, 3))


@dataclass(slots=True, eq=False)
class Path:
    """The result of planning. NumPy treats it as its array of waypoints.

    The waypoints remember the margins and constraints of the plan, and `time_path` and `check_path` keep to them.

    Attributes:
        waypoints: The states from start to goal, with shape (n, joints), joined by straight segments in joint space.
            Continuous joints are unwrapped. It is empty if no path was found.
        length: The length in joint space.
        proved: True if every point of the path is proved free of the obstacles as they were given.
        plan_s, simplify_s: The time spent in searching, and in shortening the path.
        states_checked: The number of states that the search checked.
        launches: The number of OpenCL kernel launches.
        certainty: The probability that the least certain edge is free. It is 1 if no sensing error was given.
        refine: With `Uncertain`, the boxes to sense again, with shape (n, 2, 3): the low and high corners in metres.
        edges_sensed: The number of edges that were sensed again through the option `sense`.
        contact: After a failure, the collision that caused it, or None.
        blocked: After a failure, the state that is not free, or None.
        fraction: How much of a `move_straight` was completed, from 0 to 1.
        survival: The probability that the whole path is free, given that its ends are. It is 1 if no sensing error was
            given.
        start, goal: After a failure of `plan`, what was asked for, so that `view` can show it.
        contacts: The pairs that `allow_contact_m` lets touch at the path's ends, as a list of `EndContact`.
        stopped_by: Why a Cartesian move stopped short: "contact", "limit", "singularity", "reach" or "constraint".
            Otherwise None.
        solved_by: The planner that found the path. It is "rrt-connect" where the CPU took over from a device.
    """

    waypoints: Array
    length: float
    proved: bool
    plan_s: float
    simplify_s: float
    states_checked: int
    launches: int
    certainty: float
    refine: Array
    edges_sensed: int
    contact: Contact | None = None
    blocked: Array | None = None
    fraction: float = 1
    survival: float = 1
    start: Array | None = None
    goal: Any = None
    contacts: list[EndContact] = field(default_factory=list)
    stopped_by: str | None = None
    solved_by: str = ""

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self.waypoints.astype(dtype or np.float64, copy=bool(copy))


def read_path(c: Call, r: Any, status: int, conditions: dict[str, Any]) -> Path:
    width = c.scene._width  # The number of values in a state.
    boxes = rows(r.refine, r.refine_count, 6).reshape(-1, 2, 3) if r.refine_count else NO_BOXES
    path = Path(
        remember(rows(r.waypoints, r.waypoint_count, width), conditions),
        r.length,
        r.proved,
        r.plan_s,
        r.simplify_s,
        c.usage.states_checked,
        c.usage.launches,
        r.certainty,
        boxes,
        r.edges_sensed,
        survival=r.survival,
        solved_by=text(r.solved_by) or "",
    )
    if r.contact_count:
        path.contacts = [record(EndContact, r.contacts[i]) for i in range(r.contact_count)]
    if status:
        path.contact = record(Contact, r.contact) if r.contact.link else None
        path.blocked = rows(r.blocked, 1, width)[0] if r.blocked else None
    return path


def completed_goal(scene: Scene, goal: Any, start: State) -> Any:
    """A goal that is a dict or a named state leaves the joints that it does not name where they start."""
    return scene.state(goal, start) if isinstance(goal, str | Mapping) else goal


def plan(scene: Scene, start: State, goal: Goals | State, **options: Unpack[PlanOptions]) -> Path:
    """Plans a collision-free path, and returns it as a `Path`.

    Args:
        scene: The arm and its obstacles.
        start: The start state.
        goal: A state, a `Bound`, a `Goal`, or a list of bounds or goals of which any one will do. The goals of a
            `Request` bring its path constraints with them, unless you give others. A dict or a named state leaves
            the joints that it does not name where they start.
        options: See `PlanOptions`.

    Raises:
        InvalidStart, InvalidGoal: That end is not valid.
        Timeout, NoPath: The time or the iterations ran out.
        Uncertain: The best path is less certain than the option `certainty`.
        Cancelled: The option `cancel` was set.
    """
    goal = completed_goal(scene, goal, start)
    result, asked = ffi.new(RESULT), request_conditions(goal)
    if "upright" in asked and options.get("upright") is None:
        options["upright"] = asked["upright"]
    if "joint_bounds" in asked and options.get("joint_bounds") is None:
        options["joint_bounds"] = asked["joint_bounds"]
    with Call(PLAN, scene, options) as c:
        goals = c_goals(goal, scene._width, c.keep)
        status = c.status(
            lib.cw_plan_to, c_vector(start, scene._width, "the start"), goals, len(goals), c.options, result
        )
        # What the request asks besides the check options is its scaling of speed and acceleration.
        scales = {key: value for key, value in asked.items() if key not in CHECK_KEYS}
        path = read_path(c, result, status, scales | conditions_from(c.given))
    if status:
        path.start, path.goal = scene.state(start), goal
        fail(status, c.error, path)
    return path


def plan_routes(
    scene: Scene, start: State, goal: State, wanted: int = 3, **options: Unpack[PlanOptions]
) -> list[Array]:
    """Finds paths that cannot be deformed into each other, such as one on each side of a pillar.

    Args:
        scene: The arm and its obstacles.
        start, goal: The two states to join.
        wanted: The largest number of paths to find.
        options: See `PlanOptions`. The planner is always "pdr", the path deformation roadmap. The option `roadmap`
            must not be given.

    Returns:
        At least one array of waypoints, the shortest first.

    Raises:
        PlanFailed: No path was found, as in `plan`.
    """
    result, found, width = ffi.new(RESULT), ffi.new("cw_routes *"), scene._width
    with Call(PLAN, scene, options) as c:
        status = c.status(
            lib.cw_plan_routes,
            c_vector(start, width, "the start"),
            c_vector(completed_goal(scene, goal, start), width, "the goal"),
            wanted,
            c.options,
            result,
            found,
        )
        conditions = conditions_from(c.given)
        fail(status, c.error, read_path(c, result, status, conditions))
        routes = found.routes[0 : found.count]
        return [remember(rows(route.waypoints, route.waypoint_count, width), conditions) for route in routes]
