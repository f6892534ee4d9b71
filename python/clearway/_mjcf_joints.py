"""Writes the joints of MuJoCo's bodies as a URDF's joints, whose values are MuJoCo's qpos."""

from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ._c import Array
from ._mjcf_geoms import add_origin, numbers, transform

FREE, BALL, SLIDE, HINGE = range(4)  # MuJoCo's mjtJoint.
JOINT_EQUALITY = 2  # From MuJoCo's mjtEq.
JOINT_TRANSMISSION = 0  # From MuJoCo's mjtTrn.
NO_ROTATION = (1, 0, 0, 0)

# A slide with no range may travel this many times the model's size. Planners sample all of it, so more is slower.
FREE_TRAVEL = 2


def unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    taken.add(name)
    return name


class Names:
    """The names of the links and joints. MuJoCo's may be empty, and the URDF needs extra links and joints."""

    def __init__(self, model: Any) -> None:
        bodies = [model.body(body).name for body in range(model.nbody)]
        joints = [model.joint(joint).name for joint in range(model.njnt)]
        self.taken_links, self.taken_joints = set(bodies), set(joints)
        self.bodies = [name or self.new_link(f"body{body}") for body, name in enumerate(bodies)]
        self.joints = [[name or self.new_joint(f"joint{joint}")] for joint, name in enumerate(joints)]
        for joint in np.flatnonzero(model.jnt_type == BALL):
            self.joints[joint] = [self.new_joint(f"{self.joints[joint][0]}_{axis}") for axis in "xyz"]

    def new_link(self, name: str) -> str:
        return unused(name, self.taken_links)

    def new_joint(self, name: str) -> str:
        return unused(name, self.taken_joints)


def euler_angles(wxyz: Array) -> list[float]:
    """The angles about x, the new y and the new z."""
    r = transform((0, 0, 0), wxyz)
    x = np.arctan2(-r[1, 2], r[2, 2])
    # z is found from what x leaves over, which stays right where the two axes line up.
    row = np.cos(x) * r[1] + np.sin(x) * r[2]
    return [float(x), float(np.arctan2(r[0, 2], np.hypot(r[1, 2], r[2, 2]))), float(np.arctan2(row[0], row[1]))]


def joint_values(model: Any, qpos: Array, names: Names, bodies: Sequence[int]) -> dict[str, float]:
    values: dict[str, float] = {}
    for joint in np.flatnonzero(np.isin(model.jnt_bodyid, bodies) & (model.jnt_type != FREE)):
        own = qpos[model.jnt_qposadr[joint] :]
        angles = euler_angles(own[:4]) if model.jnt_type[joint] == BALL else [float(own[0])]
        values.update(zip(names.joints[joint], angles, strict=True))
    return values


def euler_limit(most_rad: float) -> float:
    """The largest limit on three Euler angles that keeps the whole rotation within `most_rad`."""
    halves = np.linspace(0, np.pi / 4, 10000)
    least_w = np.cos(halves) ** 3 - np.sin(halves) ** 3
    return float(2 * halves[least_w >= np.cos(most_rad / 2)][-1])


def effort_limit(model: Any, joint: int) -> float:
    """The most force that the joint's actuators may apply in both directions, or 0 if nothing limits it."""
    own = np.flatnonzero((model.actuator_trntype == JOINT_TRANSMISSION) & (model.actuator_trnid[:, 0] == joint))
    total = 0.0 if len(own) else np.inf
    for actuator in own:
        force = np.min(np.abs(model.actuator_forcerange[actuator])) if model.actuator_forcelimited[actuator] else np.inf
        is_motor = model.actuator_biastype[actuator] == 0 and model.actuator_gaintype[actuator] == 0
        if is_motor and model.actuator_ctrllimited[actuator]:
            force = min(force, np.min(np.abs(model.actuator_ctrlrange[actuator] * model.actuator_gainprm[actuator, 0])))
        total += force * abs(model.actuator_gear[actuator, 0]) if model.actuator_gear[actuator, 0] else 0
    if model.jnt_actfrclimited[joint]:
        total = min(total, np.min(np.abs(model.jnt_actfrcrange[joint])))
    return float(total) if np.isfinite(total) else 0.0


class JointWriter:
    def __init__(self, model: Any, data: Any, names: Names, warnings: list[str]) -> None:
        self.model, self.data, self.names, self.warnings = model, data, names, warnings
        self.single: dict[int, Element] = {}  # The element of each hinge and slide.

    def limits(self, joint: int) -> Sequence[float] | None:
        model = self.model
        name, kind, is_limited = self.names.joints[joint][0], model.jnt_type[joint], model.jnt_limited[joint]
        if kind == BALL:
            return np.array([-1, 1]) * euler_limit(model.jnt_range[joint, 1]) if is_limited else None  # type: ignore[return-value]
        if is_limited or kind == HINGE:
            return model.jnt_range[joint] if is_limited else None
        travel_m = FREE_TRAVEL * model.stat.extent
        self.warnings.append(f"slide '{name}' has no range, so it is planned within {travel_m:.3g} m of its reference")
        reference = model.qpos0[model.jnt_qposadr[joint]]
        return reference - travel_m, reference + travel_m

    def add_axis(self, urdf: Element, joint: int, index: int, links: tuple[str, str], origin: Array) -> None:
        """Adds the joint, or the axis `index` of a ball joint."""
        model, limits = self.model, self.limits(joint)
        kind = "prismatic" if model.jnt_type[joint] == SLIDE else "continuous" if limits is None else "revolute"
        element = connect(urdf, self.names.joints[joint][index], kind, links, origin)
        is_ball = model.jnt_type[joint] == BALL
        SubElement(element, "axis", xyz=numbers(np.eye(3)[index] if is_ball else model.jnt_axis[joint]))
        limit = SubElement(element, "limit", effort=numbers(0 if is_ball else effort_limit(model, joint)), velocity="0")
        if limits is not None:
            limit.attrib.update(lower=numbers(limits[0]), upper=numbers(limits[1]))
        if not is_ball:
            self.single[joint] = element

    def to_zero(self, joint: int) -> Array:
        """The motion of a joint from its reference, at which MuJoCo gives the body's pose, to a value of 0."""
        model = self.model
        back, axis = -model.qpos0[model.jnt_qposadr[joint]], model.jnt_axis[joint]
        if model.jnt_type[joint] == HINGE:
            return transform((0, 0, 0), (np.cos(back / 2), *(np.sin(back / 2) * axis)))
        return transform(back * axis, NO_ROTATION) if model.jnt_type[joint] == SLIDE else np.eye(4)

    def add_joints(self, urdf: Element, body: int) -> None:
        """Joins the body to its parent. A URDF's joint has one axis, through its child's origin, so a body with more
        axes, or with an axis elsewhere, gets links with no shape in between."""
        model, name = self.model, self.names.bodies[body]
        parent = self.names.bodies[model.body_parentid[body]]
        joints = np.flatnonzero(model.jnt_bodyid == body)
        origin = transform(model.body_pos[body], model.body_quat[body])
        if is_free := bool(np.any(model.jnt_type[joints] == FREE)):
            self.warnings.append(f"the robot's body '{name}' has a free joint, and is fixed where it stands")
        if is_free or model.body_mocapid[body] >= 0:
            origin, joints = transform(self.data.xpos[body], self.data.xquat[body]), joints[:0]
        axes = [(joint, index) for joint in joints for index in range(len(self.names.joints[joint]))]
        for joint, index in axes:
            anchor = np.zeros(3) if model.jnt_type[joint] == SLIDE else model.jnt_pos[joint]
            is_body = (joint, index) == axes[-1] and not anchor.any()
            child = name if is_body else self.names.new_link(f"{self.names.joints[joint][index]}_axis")
            if not is_body:
                SubElement(urdf, "link", name=child)
            origin = origin @ transform(anchor, NO_ROTATION) @ self.to_zero(joint)
            self.add_axis(urdf, joint, index, (parent, child), origin)
            parent, origin = child, transform(-anchor, NO_ROTATION)
        if parent != name:
            connect(urdf, self.names.new_joint(f"{name}_fixed"), "fixed", (parent, name), origin)

    def add_mimic(self, follower: int, leader: int, coefficients: Array) -> bool:
        """Makes a mimic joint of a linear equality between two joints. Returns whether it could."""
        if follower not in self.single or leader not in self.single or coefficients[2:5].any():
            return False
        if self.single[follower].find("mimic") is not None:
            return False
        own, other = self.model.qpos0[self.model.jnt_qposadr[[follower, leader]]]
        offset = own + coefficients[0] - coefficients[1] * other
        attributes = {"multiplier": numbers(coefficients[1]), "offset": numbers(offset)}
        SubElement(self.single[follower], "mimic", attributes, joint=self.names.joints[leader][0])
        return True

    def add_equalities(self, bodies: Sequence[int]) -> None:
        model = self.model
        for equality in np.flatnonzero(model.eq_active0):
            first, second = model.eq_obj1id[equality], model.eq_obj2id[equality]
            if model.eq_type[equality] == JOINT_EQUALITY and (
                model.jnt_bodyid[first] not in bodies or self.add_mimic(first, second, model.eq_data[equality])
            ):
                continue
            name = model.equality(equality).name or int(equality)
            self.warnings.append(f"equality {name!r} is not kept, so its joints are planned as if they were free")


def connect(urdf: Element, name: str, kind: str, links: tuple[str, str], origin: Array) -> Element:
    joint = SubElement(urdf, "joint", name=name, type=kind)
    SubElement(joint, "parent", link=links[0])
    SubElement(joint, "child", link=links[1])
    add_origin(joint, origin)
    return joint
