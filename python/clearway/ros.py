"""Trajectories as ROS 2 messages. `World` and `Request` take messages as they are."""

import importlib
from typing import Any, TypeVar

import numpy as np

from ._c import Array
from .errors import WrongType
from .motion import Trajectory

Message = TypeVar("Message")
NANOSECONDS = 10**9
POINT_ARRAYS = {"positions": "position", "velocities": "velocity", "accelerations": "acceleration"}


def rosbags_points(rows: list[dict[str, Array]], times: list[tuple[int, int]]) -> list[Any]:
    """rosbags writes any object with the right fields, so its own store of types need not be the message's."""
    typesys = importlib.import_module("rosbags.typesys")
    types = typesys.get_typestore(typesys.Stores.LATEST).types
    point, duration = types["trajectory_msgs/msg/JointTrajectoryPoint"], types["builtin_interfaces/msg/Duration"]
    return [point(**row, time_from_start=duration(*time)) for row, time in zip(rows, times, strict=True)]


def rclpy_points(rows: list[dict[str, Array]], times: list[tuple[int, int]]) -> list[Any]:
    point = importlib.import_module("trajectory_msgs.msg").JointTrajectoryPoint
    duration = importlib.import_module("builtin_interfaces.msg").Duration
    return [
        point(**{key: values.tolist() for key, values in row.items()}, time_from_start=duration(sec=s, nanosec=ns))
        for row, (s, ns) in zip(rows, times, strict=True)
    ]


def fill_joint_trajectory(trajectory: Trajectory, message: Message) -> Message:
    """Puts a trajectory into a `trajectory_msgs/msg/JointTrajectory`, and returns that message.

    Args:
        trajectory: The trajectory, from `time_path`.
        message: A message of rclpy or of rosbags. Its `joint_names` and `points` are replaced, and its header is kept.
    """
    filled: Any = message
    if isinstance(message, type) or not (hasattr(message, "joint_names") and hasattr(message, "points")):
        raise WrongType(f"the message must be a JointTrajectory object, not {type(message).__name__}")
    columns = {key: getattr(trajectory, name) for key, name in POINT_ARRAYS.items()}
    times = [divmod(round(time_s * NANOSECONDS), NANOSECONDS) for time_s in trajectory.time_s.tolist()]
    # ros2_control's trajectory controller refuses a message with efforts, unless it commands effort.
    rows = [
        {key: np.array(values[i]) for key, values in columns.items()} | {"effort": np.empty(0)}
        for i in range(len(times))
    ]
    filled.points = (rosbags_points if hasattr(message, "__msgtype__") else rclpy_points)(rows, times)
    filled.joint_names = trajectory.scene.joint_names
    return message
