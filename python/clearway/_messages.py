"""Turns ROS message objects into the text that the C library reads. It imports no part of ROS."""

import dataclasses
import json
from collections.abc import Mapping
from typing import Any

from . import _mjcf
from ._transforms import pose_of
from .errors import WrongType


class MessageText(str):
    """A message as JSON, which is also YAML. It stands where the name of a file would, and pickles as itself."""


def field_names(message: Any) -> list[str] | None:
    """Returns the fields of a message of rclpy, rosbags or rospy, or None for any other object."""
    if hasattr(message, "get_fields_and_field_types"):
        return list(message.get_fields_and_field_types())
    if dataclasses.is_dataclass(message):  # rosbags keeps a message's constants and its type among the fields.
        return [field.name for field in dataclasses.fields(message) if field.name[0].islower()]
    return list(message.__slots__) if hasattr(message, "_slot_types") else None


def plain(value: Any) -> Any:
    """Returns a part of a message that `json` cannot write as something that it can."""
    if isinstance(value, bytes):  # rclpy holds a field of the type `byte` like this.
        return value[0] if len(value) == 1 else list(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if (names := field_names(value)) is None:
        raise WrongType(f"a message cannot hold a {type(value).__name__}")
    return {name: getattr(value, name) for name in names}


def scene_of_simulation(live: Any) -> dict[str, Any]:
    """Returns a planning scene that moves a MuJoCo model's obstacles and joints to where they are now."""
    poses = {name: pose_of(matrix) for name, matrix in _mjcf.obstacle_poses(live).items()}
    moves = [
        {"id": name, "operation": "move", "pose": {"position": pose[:3], "orientation": pose[3:]}}
        for name, pose in poses.items()
    ]
    values = _mjcf.live_values(_mjcf.placed_copy(live)[1])
    state = {"joint_state": {"name": list(values), "position": list(values.values())}}
    return {"robot_state": state, "world": {"collision_objects": moves}}


def message_text(given: Any, kind: str) -> MessageText | None:
    """Returns the text of a message of that kind, or of a dict with its fields. It returns None for anything else."""
    if isinstance(given, MessageText):
        return given
    if kind == "PlanningScene" and _mjcf.is_live(given):
        given = scene_of_simulation(given)
    if isinstance(given, Mapping) or field_names(given) is not None:
        return MessageText(json.dumps(given, default=plain, ensure_ascii=False))
    if given is None or isinstance(given, str | bytes) or hasattr(given, "__fspath__"):
        return None
    raise WrongType(f"a file or a {kind} message is needed, not {type(given).__name__}")
