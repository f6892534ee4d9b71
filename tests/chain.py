"""Forward kinematics from a URDF, and finite differences of a trajectory. It shares no code with the library."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

Vector = Sequence[float]


def multiply(a: Vector, b: Vector) -> Vector:
    """Multiplies two quaternions, each given as x, y, z, w."""
    parts = [a[3] * b[i] + b[3] * a[i] + a[j] * b[k] - a[k] * b[j] for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1))]
    return [*parts, a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2]]


def inverse(q: Vector) -> Vector:
    return [-q[0], -q[1], -q[2], q[3]]


def rotate(q: Vector, v: Vector) -> Vector:
    return multiply(multiply(q, [*v, 0]), inverse(q))[:3]


def about(axis: Vector, angle: float) -> Vector:
    return [*(part * math.sin(angle / 2) / math.hypot(*axis) for part in axis), math.cos(angle / 2)]


def angle_between(a: Vector, b: Vector) -> float:
    rotation = multiply(inverse(a), b)
    return 2 * math.atan2(math.hypot(*rotation[:3]), abs(rotation[3]))


def tilt(first: Vector, now: Vector) -> float:
    """Returns the angle from vertical of the axis that was vertical at the first orientation."""
    x, y, z = rotate(now, rotate(inverse(first), [0, 0, 1]))
    return math.atan2(math.hypot(x, y), z)


def triple(joint: ElementTree.Element, tag: str, key: str, default: str) -> Vector:
    element = joint.find(tag)
    return [float(word) for word in (default if element is None else element.get(key, default)).split()]


class Chain:
    def __init__(self, urdf: Path, link: str) -> None:
        above = {j.findall("child")[0].attrib["link"]: j for j in ElementTree.parse(urdf).findall("joint")}
        self.joints: list[tuple[str, str, Vector, Vector, Vector]] = []
        while link in above:
            joint = above[link]
            roll, pitch, yaw = triple(joint, "origin", "rpy", "0 0 0")
            rotation = multiply(about([0, 0, 1], yaw), multiply(about([0, 1, 0], pitch), about([1, 0, 0], roll)))
            shift, axis = triple(joint, "origin", "xyz", "0 0 0"), triple(joint, "axis", "xyz", "1 0 0")
            self.joints.insert(0, (joint.attrib["name"], joint.attrib["type"], shift, rotation, axis))
            link = joint.findall("parent")[0].attrib["link"]
        self.root = link

    def pose(self, values: Mapping[str, float]) -> tuple[Vector, Vector]:
        position: Vector = [0, 0, 0]
        orientation: Vector = [0, 0, 0, 1]
        for name, kind, shift, rotation, axis in self.joints:
            position = [a + b for a, b in zip(position, rotate(orientation, shift), strict=True)]
            orientation = multiply(orientation, rotation)
            if kind == "prismatic":
                position = [a + b * values[name] for a, b in zip(position, rotate(orientation, axis), strict=True)]
            elif kind != "fixed":
                orientation = multiply(orientation, about(axis, values[name]))
        return position, orientation

    def poses(self, names: Sequence[str], samples: Sequence[Vector]) -> Iterator[tuple[Vector, Vector]]:
        return (self.pose(dict(zip(names, sample, strict=True))) for sample in samples)


def rates(samples: Sequence[Vector], hertz: float) -> list[Vector]:
    """Returns finite differences, with the arm at rest before and after."""
    return [
        [(b - a) * hertz for a, b in zip(*pair, strict=True)] for pair in pairwise([samples[0], *samples, samples[-1]])
    ]


def share_of_limits(samples: Sequence[Vector], limits: Vector) -> float:
    return max(abs(value) / limit for sample in samples for value, limit in zip(sample, limits, strict=True))
