"""Tests the reader of glTF and GLB, by whether a small probe touches the triangles where they should be."""

import base64
import copy
import json
import struct

from program import ProgramTest

SLIDES = "".join(
    f'<joint name="{name}" type="prismatic"><parent link="{parent}"/><child link="{name}"/><axis xyz="{axis}"/><limit lower="-20" upper="20"/></joint>'
    for parent, name, axis in (("base", "x", "1 0 0"), ("x", "y", "0 1 0"), ("y", "z", "0 0 1"))
)
PROBE = f"""<robot name="probe"><link name="base"><collision><geometry><mesh filename="{{}}"/></geometry></collision></link>
<link name="x"/><link name="y"/><link name="z"><collision><geometry><sphere radius="0.01"/></geometry></collision></link>{SLIDES}</robot>"""

# A unit square in glTF's x-y plane, which stands upright. Each vertex is followed by four unused bytes.
BUFFER = b"".join(struct.pack("<3f4x", x, y, 0) for x, y in ((0, 0), (1, 0), (0, 1), (1, 1))) + struct.pack(
    "<6H", 0, 1, 2, 2, 1, 3
)
SQUARE = {
    "asset": {"version": "2.0"},
    "scenes": [{"nodes": [0]}],
    "nodes": [{"mesh": 0}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
    "accessors": [
        {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
        {"bufferView": 1, "componentType": 5123, "count": 6, "type": "SCALAR"},
    ],
    "bufferViews": [
        {"buffer": 0, "byteLength": 64, "byteStride": 16},
        {"buffer": 0, "byteOffset": 64, "byteLength": 12},
    ],
    "buffers": [{"byteLength": 76, "uri": "data:application/octet-stream;base64," + base64.b64encode(BUFFER).decode()}],
}


def changed(path, value):
    """Returns the square's description with the value at a path such as "nodes/0/mesh"."""
    whole = part = copy.deepcopy(SQUARE)
    *above, last = (int(key) if key.isdigit() else key for key in path.split("/"))
    for key in above:
        part = part[key]
    part[last] = value
    return whole


def glb(description):
    text = json.dumps(description).encode()
    body = b"".join(
        struct.pack("<I4s", len(part), kind) + part
        for kind, part in ((b"JSON", text + b" " * (-len(text) % 4)), (b"BIN", BUFFER))
    )
    return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body


class Gltf(ProgramTest):
    def robot(self, content, name="mesh.gltf"):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return ["--robot", self.write("r.urdf", PROBE.format(name))]

    def assert_touches(self, robot, touching, clear):
        lines = "".join(json.dumps({"path": [point]}) + "\n" for point in (*touching, *clear))
        done = self.clearway("check", *robot, "--path", "-", "--json", stdin=lines, status=1)
        self.assertEqual(
            [json.loads(line)["free"] for line in done.stdout.splitlines()],
            [False] * len(touching) + [True] * len(clear),
        )
        self.assertIn("as in RViz", done.stderr)

    def test_a_buffer_may_be_embedded_in_a_glb_or_beside_the_file(self):
        (self.folder / "a b.bin").write_bytes(BUFFER)
        for content, name in (
            (SQUARE, "m.gltf"),
            (changed("buffers/0/uri", "a%20b.bin"), "m.gltf"),
            (glb(changed("buffers/0", {"byteLength": 76})), "m.GLB"),
        ):
            self.assert_touches(
                self.robot(content, name), [(0.1, 0, 0.1), (0.9, 0, 0.9)], [(0.5, 0.5, 0), (0.5, 0, -0.5)]
            )

    def test_nodes_place_each_instance(self):
        turned = {"mesh": 0, "scale": [2, 1, 1], "rotation": [0, 0.5**0.5, 0, 0.5**0.5], "translation": [5, 0, 0]}
        matrix = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 10, 0, 1]
        robot = self.robot(changed("nodes", [{"matrix": matrix, "children": [1, 2]}, turned, {"mesh": 0}, {"mesh": 0}]))
        self.assert_touches(robot, [(5, 1.9, 10.5), (0.5, 0, 10.5)], [(5, -0.5, 10.5), (0.5, 0, 0.5)])

    def test_strips_fans_and_quantized_positions(self):
        strip, fan = (
            changed("meshes/0/primitives/0", {"attributes": {"POSITION": 0}, "mode": mode}) for mode in (5, 6)
        )
        self.assert_touches(self.robot(strip), [(0.1, 0, 0.1), (0.95, 0, 0.5)], [(1.1, 0, 0.5)])
        self.assert_touches(self.robot(fan), [(0.1, 0, 0.1), (0.5, 0, 0.95)], [(0.95, 0, 0.5)])
        # The float 1 holds the bytes 0, 0, 128 and 63. From the third on, they stand for -1, 63 / 127 and 0.
        quantized = changed(
            "accessors/0",
            {"bufferView": 0, "byteOffset": 2, "componentType": 5120, "normalized": True, "count": 4, "type": "VEC3"},
        )
        self.assert_touches(self.robot(quantized), [(-1, 0, 63 / 127)], [(1, 0, 63 / 127)])

    def test_what_would_lose_or_misplace_a_triangle_is_refused(self):
        for says, content in {
            "KHR_draco_mesh_compression is not": changed("extensionsRequired", ["KHR_draco_mesh_compression"]),
            "sparse accessors": changed("accessors/0/sparse", {}),
            "skinned and morphed": changed("meshes/0/weights", [0.5]),
            "does not fit its buffer view": changed("accessors/0/count", 5),
            "there is no vertex 3": changed("accessors/0/count", 3),
            "has 5 corners": changed("accessors/1/count", 5),
            "a buffer is cut short": changed("bufferViews/1/byteLength", 16),
            "'gone.bin' is not found": changed("buffers/0/uri", "gone.bin"),
            "limit of 128 levels": changed("nodes/0/children", [0]),
            'index into "nodes"': changed("nodes/0/children", [7]),
            '"scale" must be a list of 3': changed("nodes/0/scale", 2),
            "only version 2": changed("asset/version", "1.0"),
            "the file is cut short": glb(SQUARE)[:-1],
            "no triangles": changed("meshes/0/primitives/0/mode", 1),
        }.items():
            with self.subTest(says):
                self.assert_refused(says, "info", *self.robot(content))
