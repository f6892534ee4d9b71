"""Forward kinematics straight from a URDF, and the pace of a trajectory's rows. It shares nothing with the library."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

Vector = Sequence[float]


def multiply(a: Vector, b: Vector) -> Vector:
    """Quaternions, as x, y, z, w."""
    parts = [a[3] * b[i] + b[3] * a[i] + a[j] * b[k] - a[k] * b[j] for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1))]
    return [*parts, a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2]]


def inverse(q: Vector) -> Vector:
    return [-q[0], -q[1], -q[2], q[3]]


def rotate(q: Vector, v: Vector) -> Vector:
    return multiply(multiply(q, [*v, 0]), inverse(q))[:3]


def about(axis: Vector, angle: float) -> Vector:
    return [*(part * math.sin(angle / 2) / math.hypot(*axis) for part in axis), math.cos(angle / 2)]


def angle_between(a: Vector, b: Vector) -> float:
    turn = multiply(inverse(a), b)
    return 2 * math.atan2(math.hypot(*turn[:3]), abs(turn[3]))


def tilt(first: Vector, now: Vector) -> float:
    """Of what was upright at the first orientation."""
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
            turn = multiply(about([0, 0, 1], yaw), multiply(about([0, 1, 0], pitch), about([1, 0, 0], roll)))
            shift, axis = triple(joint, "origin", "xyz", "0 0 0"), triple(joint, "axis", "xyz", "1 0 0")
            self.joints.insert(0, (joint.attrib["name"], joint.attrib["type"], shift, turn, axis))
            link = joint.findall("parent")[0].attrib["link"]
        self.root = link

    def pose(self, values: Mapping[str, float]) -> tuple[Vector, Vector]:
        place: Vector = [0, 0, 0]
        facing: Vector = [0, 0, 0, 1]
        for name, kind, shift, turn, axis in self.joints:
            place = [a + b for a, b in zip(place, rotate(facing, shift), strict=True)]
            facing = multiply(facing, turn)
            if kind == "prismatic":
                place = [a + b * values[name] for a, b in zip(place, rotate(facing, axis), strict=True)]
            elif kind != "fixed":
                facing = multiply(facing, about(axis, values[name]))
        return place, facing

    def poses(self, names: Sequence[str], rows: Sequence[Vector]) -> Iterator[tuple[Vector, Vector]]:
        return (self.pose(dict(zip(names, row, strict=True))) for row in rows)


def rates(rows: Sequence[Vector], hertz: float) -> list[Vector]:
    """Differences, with the arm at rest before and after."""
    return [[(b - a) * hertz for a, b in zip(*pair, strict=True)] for pair in pairwise([rows[0], *rows, rows[-1]])]


def share_of_limits(rows: Sequence[Vector], limits: Vector) -> float:
    return max(abs(value) / limit for row in rows for value, limit in zip(row, limits, strict=True))
