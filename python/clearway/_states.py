"""States that are given by name: dicts, the SRDF's named states, ROS JointState messages and MuJoCo's MjData."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._c import NULL, Array, Width, c_text, c_texts, c_vector, call, lib
from .errors import BadInput

State = ArrayLike | Mapping[str, float]


def values_by_name(given: Any) -> Mapping[str, float] | None:
    """Returns the joints' values in a dict, a JointState or an MjData. It returns None for anything else."""
    if isinstance(given, Mapping):
        return given
    if hasattr(given, "qpos") and hasattr(given, "model"):
        from ._mjcf import live_values

        return live_values(given)
    if hasattr(given, "name") and hasattr(given, "position") and not isinstance(given.name, str | None):
        if len(given.name) != len(given.position):
            raise BadInput(f"the JointState has {len(given.name)} names but {len(given.position)} positions")
        return dict(zip(given.name, given.position, strict=True))
    return None


class SceneWidth(Width):
    """The number of values in a scene's states. It holds the scene, so that conversions to C can look names up."""

    def __new__(cls, scene: Any, owner: object = None) -> "SceneWidth":
        return super().__new__(cls, lib.cw_scene_joint_count(scene))

    def __init__(self, scene: Any, owner: object = None) -> None:
        """`owner` is whatever must outlive the C scene."""
        self.scene, self.owner = scene, owner

    def look_up(self, given: Any, base: Any = None) -> Array | None:
        values = values_by_name(given)
        if values is None and not isinstance(given, str):
            return None
        state, keep = np.empty(self), [NULL if base is None else c_vector(base, self, "the base state")]
        if values is None:
            call(lib.cw_state_from_name, self.scene, c_text(given), keep[0], c_vector(state, self))
            return state
        names, count = c_texts(values, keep)
        numbers = c_vector(list(values.values()), count, "the values of a state")
        call(lib.cw_state_from_values, self.scene, names, numbers, count, keep[0], c_vector(state, self))
        return state
