"""Paths and routes. A plan that fails raises a `PlanFailed`."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count, takewhile
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._c import Array, c_vector, fail, ffi, lib, record, rows, text
from ._call import PLAN, Call
from ._conditions import conditions_from, remember, request_conditions
from .checks import Contact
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
    """A cw_result. As an array it is its waypoints.

    The waypoints remember the margins and constraints of the plan, and `time_path` and `check_path` keep to them.
    """

    waypoints: Array
    length: float
    proved: bool
    plan_s: float
    simplify_s: float
    states_checked: int
    launches: int
    certainty: float
    refine: Array  # refine[i] = (low corner, high corner) of a box to sense again.
    edges_sensed: int
    contact: Contact | None = None
    blocked: Array | None = None
    fraction: float = 1  # Of a straight move.

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self.waypoints.astype(dtype or np.float64, copy=bool(copy))


def read_path(c: Call, r: Any, status: int, conditions: dict[str, Any]) -> Path:
    width = c.scene._width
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
    )
    if status:
        path.contact = record(Contact, r.contact) if r.contact.link else None
        path.blocked = rows(r.blocked, 1, width)[0] if r.blocked else None
    return path


def plan(scene: Scene, start: ArrayLike, goal: Goals, **options: Unpack[PlanOptions]) -> Path:
    """To a state, a `Bound`, a `Goal`, or any one of a list of bounds or goals.

    The goals of a `Request` bring its path constraints with them, unless `upright` is given.
    """
    result, asked = ffi.new(RESULT), request_conditions(goal)
    if "upright" in asked and options.get("upright") is None:
        options["upright"] = asked["upright"]
    with Call(PLAN, scene, options) as c:
        goals = c_goals(goal, scene._width, c.keep)
        status = c.status(
            lib.cw_plan_to, c_vector(start, scene._width, "the start"), goals, len(goals), c.options, result
        )
        scales = {key: value for key, value in asked.items() if key != "upright"}
        path = read_path(c, result, status, scales | conditions_from(c.given))
    if status:
        fail(status, c.error, path)
    return path


def plan_routes(
    scene: Scene, start: ArrayLike, goal: ArrayLike, wanted: int = 3, **options: Unpack[PlanOptions]
) -> list[Array]:
    """Up to `wanted` paths that do not deform into each other, the shortest first."""
    result, found, width = ffi.new(RESULT), ffi.new("cw_routes *"), scene._width
    with Call(PLAN, scene, options) as c:
        status = c.status(
            lib.cw_plan_routes,
            c_vector(start, width, "the start"),
            c_vector(goal, width, "the goal"),
            wanted,
            c.options,
            result,
            found,
        )
        conditions = conditions_from(c.given)
        fail(status, c.error, read_path(c, result, status, conditions))
        routes = found.routes[0 : found.count]
        return [remember(rows(route.waypoints, route.waypoint_count, width), conditions) for route in routes]
