"""Writes MuJoCo's geoms as a URDF's <collision> and <visual> elements."""

import base64
import json
import struct
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np
from numpy.typing import ArrayLike

from ._c import Array
from ._transforms import matrices_of, pose_of
from .errors import BadInput

PLANE, HEIGHT_FIELD, SPHERE, CAPSULE, ELLIPSOID, CYLINDER, BOX, MESH = range(8)  # MuJoCo's mjtGeom.
SHOWN_GROUPS = 3  # MuJoCo's viewer shows the groups of geoms below this.
DEFAULT_RGBA = (0.5, 0.5, 0.5, 1)  # A geom of this colour takes its material's.
GLTF_FLOAT, GLTF_UNSIGNED_INT = 5126, 5125


def numbers(values: ArrayLike) -> str:
    """Spells numbers so that they are read back exactly."""
    return " ".join(map(repr, np.ravel(np.asarray(values, np.float64)).tolist()))


def transform(position: ArrayLike, wxyz: ArrayLike) -> Array:
    quaternion = np.roll(np.asarray(wxyz, np.float64), -1)
    return matrices_of(np.concatenate([np.asarray(position, np.float64), quaternion / np.linalg.norm(quaternion)]))


def add_origin(parent: Element, matrix: Array) -> None:
    pose = pose_of(matrix)
    SubElement(parent, "origin", xyz=numbers(pose[:3]), quat_xyzw=numbers(pose[3:]))


def embed_mesh(vertices: Any, triangles: Any) -> str:
    """Returns a mesh as a GLB file inside a data URI. glTF's y axis points up, where a robot's z axis does."""
    points = (vertices[:, [0, 2, 1]] * (1, 1, -1)).astype("<f4")
    parts = points.tobytes(), triangles.astype("<u4").tobytes()
    bounds = {"min": points.min(axis=0).tolist(), "max": points.max(axis=0).tolist()}
    description = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": GLTF_FLOAT, "count": len(points), "type": "VEC3", **bounds},
            {"bufferView": 1, "componentType": GLTF_UNSIGNED_INT, "count": triangles.size, "type": "SCALAR"},
        ],
        "bufferViews": [
            {"buffer": 0, "byteLength": len(parts[0])},
            {"buffer": 0, "byteOffset": len(parts[0]), "byteLength": len(parts[1])},
        ],
        "buffers": [{"byteLength": sum(map(len, parts))}],
    }
    text = json.dumps(description).encode()
    chunks = (b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", b"".join(parts))
    body = b"".join(struct.pack("<I4s", len(content), kind) + content for kind, content in chunks)
    header = struct.pack("<4sII", b"glTF", 2, struct.calcsize("<4sII") + len(body))
    return "data:model/gltf-binary;base64," + base64.b64encode(header + body).decode()


class GeomWriter:
    """Meshes are embedded as MuJoCo has compiled them, since it scales and recentres them, and may have no file."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self.meshes: dict[int, str] = {}

    def mesh(self, index: int) -> str:
        model = self.model
        if index not in self.meshes:
            vertices = model.mesh_vert[model.mesh_vertadr[index] :][: model.mesh_vertnum[index]]
            triangles = model.mesh_face[model.mesh_faceadr[index] :][: model.mesh_facenum[index]]
            self.meshes[index] = embed_mesh(vertices, triangles)
        return self.meshes[index]

    def shape(self, geom: int) -> Element | None:
        """Returns the URDF's element for the geom's shape, or None if there is none."""
        kind, size = self.model.geom_type[geom], self.model.geom_size[geom]
        if kind in (CAPSULE, CYLINDER):
            tag = "capsule" if kind == CAPSULE else "cylinder"
            return Element(tag, radius=numbers(size[0]), length=numbers(2 * size[1]))
        if kind == MESH:
            return Element("mesh", {"clearway:solid": "true"}, filename=self.mesh(self.model.geom_dataid[geom]))
        return {
            PLANE: Element("plane"),
            SPHERE: Element("sphere", radius=numbers(size[0])),
            ELLIPSOID: Element("ellipsoid", radii=numbers(size)),
            BOX: Element("box", size=numbers(2 * size)),
        }.get(kind)

    def add(self, parent: Element, tag: str, geom: int, shape: Element) -> Element:
        element = SubElement(parent, tag)
        add_origin(element, transform(self.model.geom_pos[geom], self.model.geom_quat[geom]))
        SubElement(element, "geometry").append(shape)
        return element

    def add_collision(self, parent: Element, geom: int) -> None:
        shape = self.shape(geom)
        if shape is None:
            name = self.model.geom(geom).name or geom
            raise BadInput(f"geom {name!r} is a height field or an SDF, which is not supported; make it a mesh")
        self.add(parent, "collision", geom, shape)

    def add_visual(self, parent: Element, geom: int) -> None:
        model = self.model
        rgba, material = model.geom_rgba[geom], model.geom_matid[geom]
        if material >= 0 and np.array_equal(rgba, DEFAULT_RGBA):
            rgba = model.mat_rgba[material]
        if model.geom_group[geom] < SHOWN_GROUPS and rgba[3] > 0 and (shape := self.shape(geom)) is not None:
            visual = self.add(parent, "visual", geom, shape)
            SubElement(SubElement(visual, "material", name=""), "color", rgba=numbers(rgba))
