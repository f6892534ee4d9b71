"""Tests the readers of point clouds and maps, by probing what was read with a sphere of 1 cm."""

import json
import math
import struct
import zlib

from program import ROOT, ProgramTest, json_lines

SAMPLES = {file.name: file for file in (ROOT / "tests/corpus").glob("*/*")}
POINTS = [(0.25 * i - 1, 0.125 * (i * i % 7), 0.5 - 0.125 * (i % 3)) for i in range(11)]
CLOUDS = ["ascii.pcd", "binary.pcd", "packed.pcd", "ascii.ply", "binary.ply"]
PCD = "VERSION .7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nWIDTH {0}\nHEIGHT 1\nPOINTS {0}\nDATA {1}\n"
MAP = "image: {}\nresolution: 0.5\norigin: [1, 2, {}]\nnegate: {}\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
GREYS = [[0, 254, 254], [254, 254, 205]]


def shifted(points, x=0.0, y=0.0, z=0.0):
    return [(p[0] + x, p[1] + y, p[2] + z) for p in points]


def png(rows, colour_type, pixel):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = struct.pack(">IIBBBBB", len(rows[0]), len(rows), 8, colour_type, 0, 0, 0)
    data = zlib.compress(b"".join(b"\0" + b"".join(bytes(pixel(grey)) for grey in row) for row in rows))
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", data) + chunk(b"IEND", b"")


class SensedFiles(ProgramTest):
    def setUp(self):
        super().setUp()
        sphere = "<collision><geometry><sphere radius='0.01'/></geometry></collision>"
        joints = "".join(
            f"<link name='{axis}'>{sphere * (axis == 'z')}</link><joint name='{axis}' type='prismatic'>"
            f"<parent link='{parent}'/><child link='{axis}'/>"
            f"<axis xyz='{along}'/><limit lower='-50' upper='50'/></joint>"
            for parent, axis, along in (("o", "x", "1 0 0"), ("x", "y", "0 1 0"), ("y", "z", "0 0 1"))
        )
        self.robot = ["--robot", self.write("ball.urdf", f"<robot name='ball'><link name='o'/>{joints}</robot>")]

    def assert_feels(self, blocked, free, *flags):
        lines = "".join(json.dumps({"path": [point]}) + "\n" for point in [*blocked, *free])
        done = self.clearway(
            "check", *self.robot, "--path", "-", "--json", *flags, stdin=lines, status=int(bool(blocked))
        )
        self.assertEqual(
            [line["free"] for line in json_lines(done.stdout)], [False] * len(blocked) + [True] * len(free)
        )
        return done

    def write_bytes(self, name, data):
        (self.folder / name).write_bytes(data)
        return name

    def refused(self, says, flag, name, data):
        self.assert_refused(
            says, "plan", *self.robot, "--start", "9,9,9", "--goal", "9,9,8", flag, self.write_bytes(name, data)
        )

    def test_files_of_pcl_give_their_points(self):
        for name in CLOUDS:
            with self.subTest(name):
                self.assert_feels(
                    shifted(POINTS, z=0.0149), [*shifted(POINTS, z=0.0151), (0, 0, 0)], "--cloud", SAMPLES[name]
                )

    def test_doubles_big_endian_lists_and_radii(self):
        header = (
            "ply\nformat binary_big_endian 1.0\nelement face 1\nproperty list uchar int vertex_indices\n"
            "element vertex 2\n"
            "property double z\nproperty short x\nproperty float32 y\nproperty float radius\nend_header\n"
        )
        data = struct.pack(">B3i", 3, 0, 1, 1) + struct.pack(">dhffdhff", 0.1, -3, 2, 0.5, 7, 1, 1, 0)
        self.assert_feels(
            [(-3, 2, 0.609), (1, 1, 7.014)],
            [(-3, 2, 0.611), (1, 1, 7.016)],
            "--cloud",
            self.write_bytes("a.ply", header.encode() + data),
        )

    def test_a_cloud_is_placed_and_sized(self):
        turned = [(1 - y, 2 + x, 3 + z) for x, y, z in POINTS]
        flags = ["--cloud", SAMPLES["packed.pcd"], "--cloud-pose", "1,2,3,0,0,1,1", "--point-radius", 0.03]
        self.assert_feels(shifted(turned, z=0.039), [*shifted(turned, z=0.041), *POINTS], *flags)

    def test_an_empty_cloud_is_an_empty_world(self):
        for data in ("ascii", "binary", "binary_compressed"):
            self.assert_feels([], [(0, 0, 0)], "--cloud", self.write("none.pcd", PCD.format(0, data)))
        self.assert_feels([], [(0, 0, 0)], "--cloud", self.write("nan.pcd", PCD.format(1, "ascii") + "0 nan 0\n"))

    def test_no_cut_file_is_read_short(self):
        for name in [*CLOUDS, "cells.bt", "cells.ot"]:
            data = (SAMPLES[name]).read_bytes()
            whole = len(data.rstrip(b"\0")) if name.endswith("pcd") else len(data)
            for size in (0, 20, whole // 2, whole - 40, whole - 9):
                with self.subTest(name=name, size=size):
                    self.refused(name, "--map" if name.startswith("cells") else "--cloud", name, data[:size])

    def test_a_header_must_agree_with_its_data(self):
        for says, text in (
            ("promises 20000000 points, but it holds 1", PCD.format(20000000, "ascii") + "1 2 3\n"),
            ("promises 3 points, but it holds 1", PCD.format(3, "binary") + "x" * 20),
            ("holds more than its header says", PCD.format(1, "ascii") + "1 2 3\n4 5 6\n"),
            ("holds more than its header says", PCD.format(1, "binary") + "0" * 24),
            ("'inf' is not a finite number", PCD.format(1, "ascii") + "1 2 inf\n"),
            ("one x, one y and one z", PCD.format(1, "ascii").replace("x y z", "x y w") + "1 2 3\n"),
            ("WIDTH times HEIGHT", PCD.format(1, "ascii").replace("HEIGHT 1", "HEIGHT 2") + "1 2 3\n"),
        ):
            self.refused(says, "--cloud", "a.pcd", text.encode())
        self.refused(
            "promises 999 nodes",
            "--map",
            "a.bt",
            (SAMPLES["cells.bt"]).read_bytes().replace(b"\nres", b"\nsize 999\nres"),
        )

    def assert_feels_cells(self, *flags, x=0):
        blocked = [
            *shifted(POINTS, 0.06, 0.06, 0.134),
            *shifted(POINTS, -0.009, 0.06, 0.06),
            (-1.75, -0.75, -0.25),
            (-1.75, -0.75, 0.009),
        ]
        free = [
            *shifted(POINTS, 0.06, 0.06, 0.136),
            *shifted(POINTS, -0.011, 0.06, 0.06),
            (-1.75, -0.75, 0.011),
            (2.2, 2.2, 2.2),
        ]
        self.assert_feels(shifted(blocked, x), shifted(free, x), *flags)

    def test_files_of_octomap_give_their_cells(self):
        for name in ("cells.bt", "cells.ot"):
            self.assert_feels_cells("--map", SAMPLES[name])
            self.assert_feels(
                [(2.2, 2.2, 2.491), (40, 0, 0)], [(2.2, 2.2, 2.489)], "--map", SAMPLES[name], "--unknown", "blocked"
            )
        self.assert_feels_cells("--map", SAMPLES["cells.bt"], "--map-pose", "5,0,0", x=5)

    def test_a_scene_gives_its_octomap(self):
        for name in ("cells.bt", "cells.ot"):
            payload = (SAMPLES[name]).read_bytes().split(b"\ndata\n", 1)[1]
            for data in (list(struct.unpack(f"{len(payload)}b", payload)), zlib.compress(payload).hex().upper()):
                message = {"binary": name == "cells.bt", "id": "OcTree", "resolution": 0.125, "data": data}
                scene = {"world": {"octomap": {"origin": {"position": [5, 0, 0]}, "octomap": message}}}
                self.assert_feels_cells("--scene", self.write("scene.yaml", json.dumps(scene)), x=5)

    def test_a_ros_map_gives_columns(self):
        images = {
            "raw.pgm": b"P5\n# made here\n3 2\n255\n" + bytes(sum(GREYS, [])),
            "deep.pgm": b"P5 3 2 65535\n" + struct.pack(">6H", *(257 * grey for grey in sum(GREYS, []))),
            "text.pgm": b"P2\n3 2\n255\n0 254 254\n254 254 205\n",
            "grey.png": png(GREYS, 0, lambda grey: [grey]),
            "colour.png": png(GREYS, 6, lambda grey: [255, 255, 255, 0] if grey == 205 else [grey, grey, grey, 255]),
        }
        occupied, unknown, free = (
            [(1.25, 2.75, 49), (1.509, 2.75, -49)],
            [(2.25, 2.25, 0)],
            [(1.511, 2.75, 0), (1.25, 2.25, 0)],
        )
        for name, data in images.items():
            with self.subTest(name):
                self.write("m.yaml", MAP.format(self.write_bytes(name, data), 0, 0))
                self.assert_feels(occupied + unknown, [*free, (0, 0, 0)], "--map", "m.yaml")
                self.write_bytes(name, data[:-5])
                self.refused("cut short", "--map", "m.yaml", MAP.format(name, 0, 0).encode())
        self.write("m.yaml", MAP.format(self.write_bytes("a.pgm", images["raw.pgm"]), 0, 0))
        self.assert_feels(occupied, unknown + free, "--map", "m.yaml", "--unknown", "free")
        self.assert_feels([*unknown, (0, 0, 0), (1.25, 2.009, 0)], free, "--map", "m.yaml", "--unknown", "blocked")
        self.assert_feels(free, occupied[:1], "--map", self.write("m.yaml", MAP.format("a.pgm", 0, 1)))
        self.assert_feels(
            [(0.25, 2.25, 0)], occupied, "--map", self.write("m.yaml", MAP.format("a.pgm", math.pi / 2, 0))
        )
        done = self.assert_feels(
            [], unknown, "--map", self.write("m.yaml", MAP.format("a.pgm", 0, 0).replace("0.196", "0.25"))
        )
        self.assertIn("grey 205", done.stderr)

    def test_a_result_carries_its_sensed_data_to_check(self):
        flags = [
            "plan",
            *self.robot,
            "--cloud",
            SAMPLES["ascii.ply"],
            "--start",
            "-1,0,0.5",
            "--goal",
            "-0.5,0.25,0",
            "--range",
            0.2,
        ]
        self.assertEqual(self.result(*flags, status=1)["contact"]["other"], "cloud")
        line = self.result(*flags, "--remove-robot", 0.01)
        self.clearway("check", *self.robot, "--path", "-", stdin=json.dumps(line))
        line["path"].insert(1, POINTS[1])
        self.clearway("check", *self.robot, "--path", "-", stdin=json.dumps(line), status=1)
