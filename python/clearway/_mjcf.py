"""Turns a model that MuJoCo has compiled into a URDF and an SRDF.

The robot is the trees of bodies that have actuators, or else those that have joints. All other bodies are obstacles.
"""

import re
from collections.abc import Callable, Iterator
from itertools import combinations, product
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ._mjcf_geoms import GeomWriter, add_origin, numbers, transform
from ._mjcf_joints import FREE, JointWriter, Names, joint_values
from ._sources import Sources
from .errors import BadInput

NAMESPACE = {"xmlns:clearway": "urn:clearway"}


def import_mujoco(what: str) -> Any:
    try:
        import mujoco
    except ImportError:
        raise BadInput(f"{what} is MJCF, which needs MuJoCo: run `pip install mujoco`") from None
    return mujoco


def is_live(value: object) -> bool:
    """Whether the value is an MjModel or an MjData. This does not import MuJoCo."""
    return any(kind.__name__ in ("MjModel", "MjData") for kind in type(value).__mro__)


def is_mjcf(text: str) -> bool:
    root = re.search(r"<(\w+)", re.sub(r"<!--.*?-->", "", text, flags=re.S))
    return root is not None and root[1] == "mujoco"


# Throughout, `live` is an MjModel or an MjData.
def placed_copy(live: Any) -> tuple[Any, Any]:
    """Returns the model, and data of our own with its bodies placed as in `live`. A model alone is put at qpos0."""
    mujoco = import_mujoco("the model")
    model = live.model if hasattr(live, "qpos") else live
    data = mujoco.MjData(model)
    if model is not live:
        data.qpos[:], data.mocap_pos[:], data.mocap_quat[:] = live.qpos, live.mocap_pos, live.mocap_quat
    mujoco.mj_kinematics(model, data)
    return model, data


def robot_bodies(model: Any) -> list[int]:
    """Returns the bodies of the robot, parents first."""
    roots = model.body_rootid[model.jnt_bodyid]
    jointed = set(roots[model.jnt_type != FREE].tolist())
    driven = set(roots[list(driven_joints(model))].tolist())
    chosen = (driven & jointed) or jointed
    if not chosen:
        raise BadInput("the model has no hinge, slide or ball joint, so it has no robot to plan for")
    return [body for body in range(1, model.nbody) if model.body_rootid[body] in chosen]


def driven_joints(model: Any) -> Iterator[int]:
    """Yields a joint or more of each tree of bodies that an actuator drives, by a joint, a tendon or a site."""
    mujoco = import_mujoco("the model")
    kinds = mujoco.mjtTrn
    for kind, (target, _) in zip(model.actuator_trntype.tolist(), model.actuator_trnid, strict=True):
        if kind in (int(kinds.mjTRN_JOINT), int(kinds.mjTRN_JOINTINPARENT)):
            yield target
        elif kind == int(kinds.mjTRN_TENDON):
            for wrap in range(model.tendon_adr[target], model.tendon_adr[target] + model.tendon_num[target]):
                if model.wrap_type[wrap] == int(mujoco.mjtWrap.mjWRAP_JOINT):
                    yield model.wrap_objid[wrap]
                elif model.wrap_type[wrap] == int(mujoco.mjtWrap.mjWRAP_SITE):
                    yield from joints_of_tree(model, model.site_bodyid[model.wrap_objid[wrap]])
        elif kind in (int(kinds.mjTRN_SITE), int(kinds.mjTRN_SLIDERCRANK)):
            yield from joints_of_tree(model, model.site_bodyid[target])


def joints_of_tree(model: Any, body: int) -> list[int]:
    return list(np.flatnonzero(model.body_rootid[model.jnt_bodyid] == model.body_rootid[body]))


class Contacts:
    """MuJoCo's rules for which geoms may collide."""

    def __init__(self, model: Any) -> None:
        mujoco = import_mujoco("the model")
        self.model = model
        self.pairs = {frozenset(pair) for pair in zip(model.pair_geom1, model.pair_geom2, strict=True)}
        self.excluded = {frozenset(divmod(int(signature), 1 << 16)) for signature in model.exclude_signature}
        self.skips_parents = not model.opt.disableflags & int(mujoco.mjtDisableBit.mjDSBL_FILTERPARENT)
        self.collides = (model.geom_contype | model.geom_conaffinity) != 0
        self.collides[[geom for pair in self.pairs for geom in pair]] = True

    def geoms(self, body: int) -> list[int]:
        """The body's geoms that collide with anything."""
        return list(np.flatnonzero(self.collides & (self.model.geom_bodyid == body)))

    def are_excluded(self, body: int, other: int) -> bool:
        """Whether MuJoCo skips the pair: an excluded one, or a body and a parent that is not fixed to the world."""
        weld, parent = self.model.body_weldid, self.model.body_parentid
        a, b = weld[body], weld[other]
        is_parent = self.skips_parents and a != 0 and b != 0 and (weld[parent[a]] == b or weld[parent[b]] == a)
        return bool(is_parent or frozenset((body, other)) in self.excluded)

    def are_checked(self, geoms: list[int], others: list[int]) -> bool:
        """Whether MuJoCo checks any of the geoms of one body against any of those of another."""
        model = self.model
        if any(frozenset(pair) in self.pairs for pair in product(geoms, others)):
            return True
        types, affinities = (
            [np.bitwise_or.reduce(mask[own]) for own in (geoms, others)]
            for mask in (model.geom_contype, model.geom_conaffinity)
        )
        masks_match = types[0] & affinities[1] or types[1] & affinities[0]
        return bool(masks_match) and not self.are_excluded(model.geom_bodyid[geoms[0]], model.geom_bodyid[others[0]])


def obstacles(model: Any, names: Names, contacts: Contacts) -> Iterator[tuple[str, int, list[int]]]:
    """Yields each obstacle's name, body and geoms. Each geom of the world body is an obstacle of its own."""
    for geom in contacts.geoms(0):
        yield names.new_link(model.geom(geom).name or f"geom{geom}"), 0, [geom]
    for body in sorted(set(range(1, model.nbody)) - set(robot_bodies(model))):
        if geoms := contacts.geoms(body):
            yield names.bodies[body], body, geoms


def obstacle_poses(live: Any) -> dict[str, Any]:
    """Returns the pose of each obstacle that can move, as a matrix."""
    model, data = placed_copy(live)
    found = obstacles(model, Names(model), Contacts(model))
    return {name: transform(data.xpos[body], data.xquat[body]) for name, body, _ in found if body}


class Converter:
    def __init__(self, live: Any) -> None:
        self.model, self.data = placed_copy(live)
        self.names, self.contacts = Names(self.model), Contacts(self.model)
        self.bodies = robot_bodies(self.model)
        # The geoms that can collide, for each of the robot's bodies that has any.
        self.solid = {body: geoms for body in self.bodies if (geoms := self.contacts.geoms(body))}
        self.geoms = GeomWriter(self.model)
        self.warnings: list[str] = []
        self.name = self.model.names.split(b"\0")[0].decode(errors="replace")

    def add_link(self, urdf: Element, body: int) -> None:
        model = self.model
        link = SubElement(urdf, "link", name=self.names.bodies[body])
        inertial = SubElement(link, "inertial")
        SubElement(inertial, "origin", xyz=numbers(model.body_ipos[body]))
        SubElement(inertial, "mass", value=numbers(model.body_mass[body]))
        axes = transform((0, 0, 0), model.body_iquat[body])[:3, :3]
        tensor = (axes * model.body_inertia[body] @ axes.T)[np.triu_indices(3)]
        keys = ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")
        SubElement(inertial, "inertia", dict(zip(keys, map(numbers, tensor), strict=True)))
        for geom in np.flatnonzero(model.geom_bodyid == body):
            self.geoms.add_visual(link, geom)
        for geom in self.solid.get(body, ()):
            self.geoms.add_collision(link, geom)

    def add_site(self, urdf: Element, site: int) -> None:
        """A named site becomes a link with no shape, so that it can be given a goal."""
        model = self.model
        name = self.names.new_link(model.site(site).name)
        SubElement(urdf, "link", name=name)
        joint = SubElement(urdf, "joint", name=self.names.new_joint(f"{name}_fixed"), type="fixed")
        SubElement(joint, "parent", link=self.names.bodies[model.site_bodyid[site]])
        SubElement(joint, "child", link=name)
        add_origin(joint, transform(model.site_pos[site], model.site_quat[site]))

    def add_obstacle(self, urdf: Element, name: str, body: int, geoms: list[int]) -> None:
        obstacle = SubElement(urdf, "clearway:obstacle", name=name)
        add_origin(obstacle, transform(self.data.xpos[body], self.data.xquat[body]))
        for geom in geoms:
            self.geoms.add_collision(obstacle, geom)
        for link, own in self.solid.items():
            if not self.contacts.are_checked(own, geoms):
                SubElement(obstacle, "allow", link=self.names.bodies[link])

    def urdf(self) -> Element:
        urdf = Element("robot", NAMESPACE, name=self.name, version="1.1")
        SubElement(urdf, "link", name=self.names.bodies[0])
        joints = JointWriter(self.model, self.data, self.names, self.warnings)
        for body in self.bodies:
            self.add_link(urdf, body)
            joints.add_joints(urdf, body)
        joints.add_equalities(self.bodies)
        for site in range(self.model.nsite):
            if self.model.site(site).name and self.model.site_bodyid[site] in self.bodies:
                self.add_site(urdf, site)
        for name, body, geoms in obstacles(self.model, self.names, self.contacts):
            self.add_obstacle(urdf, name, body, geoms)
        if self.model.nflex:
            self.warnings.append("the model's flexes are not checked")
        return urdf

    def srdf(self) -> Element:
        model, names = self.model, self.names
        srdf = Element("robot", NAMESPACE, name=self.name)
        for key in range(model.nkey):
            state = SubElement(srdf, "group_state", name=model.key(key).name or f"key{key}", group="all")
            for name, value in joint_values(model, model.key_qpos[key], names, self.bodies).items():
                SubElement(state, "joint", name=name, value=numbers(value))
        masked = 0
        for a, b in combinations(self.solid, 2):
            if not self.contacts.are_checked(self.solid[a], self.solid[b]):
                SubElement(srdf, "disable_collisions", link1=names.bodies[a], link2=names.bodies[b], reason="User")
                masked += model.body_weldid[a] != model.body_weldid[b] and not self.contacts.are_excluded(a, b)
        if masked:
            self.warnings.append(
                f"as in MuJoCo, contype and conaffinity turn off {masked} pairs of links; an SRDF replaces those rules"
            )
        SubElement(srdf, "clearway:allow_always_touching")
        return srdf


def text_of(root: Element) -> str:
    indent(root)
    return tostring(root, "unicode")


def convert_live(live: Any, file: str = "(MuJoCo model)") -> Sources:
    try:
        converter = Converter(live)
        urdf, srdf = text_of(converter.urdf()), text_of(converter.srdf())
    except BadInput as fault:
        raise BadInput(f"{file}: {fault}") from None
    return Sources(file, urdf, file, srdf, warnings=converter.warnings)


def compile_model(file: str, compiler: Callable[..., Any], *arguments: str) -> Any:
    try:
        return compiler(*arguments)
    except ValueError as fault:
        raise BadInput(f"{file}: MuJoCo cannot compile it: {' '.join(str(fault).split())}") from None


def compile_spec(spec: Any) -> Any:
    return compile_model("(MuJoCo specification)", spec.compile)


def convert_file(file: str) -> Sources:
    return convert_live(compile_model(file, import_mujoco(file).MjModel.from_xml_path, file), file)


def convert_text(content: str) -> Sources:
    name = "(MJCF text)"
    return convert_live(compile_model(name, import_mujoco(name).MjModel.from_xml_string, content), name)


def live_values(data: Any) -> dict[str, float]:
    """Returns the value of each of the robot's joints in an MjData."""
    return joint_values(data.model, data.qpos, Names(data.model), robot_bodies(data.model))
