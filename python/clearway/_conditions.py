"""A path's conditions: the margins and constraints of its plan. Its waypoints carry them to timing and checking."""

import pickle
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._c import Array
from .errors import BadInput

CHECK_KEYS = ("margin_m", "self_margin_m", "upright", "joint_bounds", "allow_contact_m", "is_valid")
TIMING_KEYS = (
    *CHECK_KEYS,
    "speed_scale",
    "acceleration_scale",
    "rounds_corners",
    "stops_at_repeats",
    "smoothing_m",
    "tool_link",
    "max_tool_speed",
    "moving_start",
)
# The options that a replanned trajectory takes over from the old one, besides CHECK_KEYS.
LIMIT_KEYS = (
    *("rate_hz", "speed_scale", "acceleration_scale", "velocity_limits", "acceleration_limits", "jerk_limits"),
    *("limits_torque", "effort_limits", "tool_link", "max_tool_speed", "rounds_corners", "smoothing_m"),
)
SENSING_ERROR_KEYS = ("position_m", "cell_error")


class Waypoints(np.ndarray[Any, Any]):
    """An array of states that remembers its options. So do its slices and copies, but not what is computed from it."""

    conditions: dict[str, Any]

    def __array_finalize__(self, source: Any) -> None:
        self.conditions = getattr(source, "conditions", {})

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = array.view(np.ndarray)
        return plain[()] if plain.ndim == 0 else plain

    def __repr__(self) -> str:
        return repr(self.view(np.ndarray))

    def __reduce__(self) -> tuple[Any, ...]:
        conditions = dict(self.conditions)
        try:
            pickle.dumps(conditions.get("is_valid"))
        except (pickle.PicklingError, AttributeError, TypeError):
            # Without the callback a rounded corner cannot be checked.
            del conditions["is_valid"]
            conditions["rounds_corners"] = False
        return remember, (self.view(np.ndarray), conditions)


def remember(states: Array, conditions: dict[str, Any]) -> Array:
    """The states, with the conditions attached if there are any."""
    if not conditions:
        return states
    waypoints = states.view(Waypoints)
    waypoints.conditions = conditions
    return waypoints


def conditions_from(options: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the options of a call that later checks and timing of its path must keep to."""
    conditions = {key: options[key] for key in CHECK_KEYS if options.get(key)}
    if "upright" in conditions:
        conditions["upright"] = tuple(conditions["upright"])
    if "joint_bounds" in conditions:
        conditions["joint_bounds"] = {name: tuple(ends) for name, ends in conditions["joint_bounds"].items()}
    if options.get("approach_m"):
        conditions["stops_at_repeats"] = True
    if "is_valid" in conditions and options.get("step"):
        conditions["step"] = options["step"]
    if any(options.get(key) for key in SENSING_ERROR_KEYS):
        conditions["rounds_corners"] = False  # A curve could lower the path's certainty.
    return conditions


def with_conditions(path: Any, keys: tuple[str, ...], options: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the options. Any of `keys` that they leave out takes the value that the path was planned with."""
    known = getattr(getattr(path, "waypoints", path), "conditions", {})
    given = {key: value for key, value in options.items() if value is not None}
    if "is_valid" in known and "step" in known:
        keys = (*keys, "step")
    return {key: known[key] for key in keys if key in known} | given


def request_conditions(goals: Any) -> dict[str, Any]:
    """Returns the path constraints and scaling factors of the goals' request, or nothing for other goals."""
    alternatives = goals if isinstance(goals, list | tuple) else (goals,)
    found: list[dict[str, Any]] = [goal.asked for goal in alternatives if hasattr(goal, "asked")]
    if any(other != found[0] for other in found):
        raise BadInput("the goals come from requests that ask for different path constraints or speeds")
    return found[0] if found else {}
