"""Each input past a limit is refused by that limit's name, in 1 GB of memory and 5 s of the processor's time."""

import resource
import struct
import subprocess
import zlib

from program import CLEARWAY, ROOT, SCENES, ProgramTest

PUCK = ["--robot", SCENES / "slit/robot.urdf"]
ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60))
DAE = (ROOT / "tests/corpus/collada/all.dae").read_text()
BIG_BMP = struct.pack("<2s8xIIiiHH24x", b"BM", 54, 40, 20000, 20000, 1, 24)
SPHERE = "<collision><geometry><sphere radius='1'/></geometry></collision>"


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
    resource.setrlimit(resource.RLIMIT_CPU, (5, 5))


def robot(body):
    return f"<robot>{body}</robot>"


def chain(count):
    joint = "<link name='{1}'/><joint name='{1}' type='continuous'><parent link='{0}'/><child link='{1}'/></joint>"
    return robot("<link name='0'/>" + "".join(joint.format(i, i + 1) for i in range(count)))


def scene(objects):
    return f"world: {{collision_objects: [{','.join(objects)}]}}"


def collada(kind, indices, vertices=3):
    return (
        "<COLLADA><library_geometries><geometry id='g'><mesh>"
        f"<source id='s'><float_array>{'0 0 0 ' * vertices}</float_array></source>"
        "<vertices id='v'><input semantic='POSITION' source='#s'/></vertices>"
        f"<{kind}><input semantic='VERTEX' source='#v' offset='0'/><p>{indices}</p></{kind}>"
        "</mesh></geometry></library_geometries><library_visual_scenes><visual_scene>"
        "<node><instance_geometry url='#g'/></node></visual_scene></library_visual_scenes></COLLADA>"
    ).encode()


def octree(depth):
    return b"\xaa\xaa" if depth == 0 else b"\xff\xff" + 8 * octree(depth - 1)


def png_header(side):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    return (
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 1, 0, 0, 0, 0)) + chunk(b"IDAT", b"")
    )


class Limits(ProgramTest):
    def refuses(self, says, *words):
        with self.subTest(says):
            done = subprocess.run(
                [CLEARWAY, *map(str, words)], capture_output=True, text=True, cwd=self.folder, preexec_fn=cap
            )
            self.assertEqual(done.returncode, 2, done.stderr[-500:])
            self.assertIn(says, done.stderr)

    def plan_refuses(self, says, flag, name, content):
        if content is not None:
            (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        self.refuses(
            says,
            "plan",
            *(PUCK if flag != "--robot" else []),
            flag,
            name,
            "--start",
            "0,0",
            "--goal",
            "0,0",
            "--threads",
            1,
        )

    def test_files(self):
        self.plan_refuses("limit of 400 MB", "--scene", "/dev/zero", None)
        with open(self.folder / "big.pcd", "wb") as file:
            file.truncate(3 << 30)
        self.plan_refuses("limit of 400 MB", "--cloud", "big.pcd", None)
        self.refuses("limit of 100 MB", "report", "/dev/zero")

    def test_xml(self):
        for says, text in {
            "limit of 128 levels": robot("<a>" * 10**6),
            "limit of 1000000 elements": robot("<a/>" * 1100000),
            "entities pass the limit": f'<!DOCTYPE robot [<!ENTITY e0 "text">{ENTITIES}]><robot name="&e9;"/>',
            "limit of 100 entities": "<!DOCTYPE robot ["
            + "".join(f'<!ENTITY e{i} "">' for i in range(101))
            + "]><robot/>",
            "limit of 1000 links and joints": chain(50000),
            "at most 128 joints": chain(999),
            "limit of 10000 shapes": robot(f"<link name='a'>{SPHERE * 10001}</link>"),
            "beyond 1e+06 m": robot(
                f"<link name='a'>{SPHERE.replace('<geo', '''<origin xyz='2e6 0 0'/><geo''')}</link>"
            ),
        }.items():
            self.plan_refuses(says, "--robot", "r.urdf", text)
        self.plan_refuses(
            "limit of 256 groups", "--srdf", "r.srdf", robot("".join(f"<group name='{i}'/>" for i in range(9999)))
        )

    def test_info_needs_a_robot_or_a_group_that_an_arm_can_move(self):
        self.write("r.urdf", chain(999))
        self.refuses("limit of 128 moving joints", "info", "--robot", "r.urdf")
        self.refuses("limit of 128 moving joints", "info", "--robot", "r.urdf", "--write-srdf", "new.srdf")
        self.assertFalse((self.folder / "new.srdf").exists())
        self.write("r.srdf", robot("<group name='all'><chain base_link='0' tip_link='129'/></group>"))
        self.refuses("limit of 128 moving joints", "info", "--robot", "r.urdf", "--srdf", "r.srdf")
        self.write("r.srdf", robot("<group name='most'><chain base_link='0' tip_link='128'/></group>"))
        (group,) = self.result("info", "--robot", "r.urdf", "--srdf", "r.srdf")["groups"]
        self.assertEqual(len(group["joints"]), 128)

    def test_yaml(self):
        for says, text in {
            "limit of 128 levels": "world: " + "[" * 10**6,
            "aliases written out": ALIASES,
            "limit of 8000000 values": "world:\n" + "- 1\n" * 8100000,
            "names nothing that has ended": "world: &a [*a]",
            "limit of 10000 objects": scene(
                f"{{id: o{i}, primitives: [{{type: 2, dimensions: [1]}}]}}" for i in range(10001)
            ),
            "beyond 1e+06 m": scene(["{id: a, pose: {position: [1e7, 0, 0]}}"]),
        }.items():
            self.plan_refuses(says, "--scene", "s.yaml", text)

    def test_meshes(self):
        def nodes(count, copies):
            chained = "".join(
                f"<node id='n{i}'>" + f"<instance_node url='#n{i + 1}'/>" * copies + "</node>" for i in range(count)
            )
            return DAE.replace("<library_nodes>", f"<library_nodes>{chained}<node id='n{count}'/>").replace(
                'node url="#square"', 'node url="#n0"'
            )

        for says, name, content in (
            ("limit of 4000000 triangles", "a.stl", bytes(80) + struct.pack("<I", 4000001) + bytes(50 * 4000001)),
            ("limit of 4000000 triangles", "a.obj", b"v 0 0 0\n" + (b"f" + b" 1" * 1002 + b"\n") * 4001),
            ("limit of 4000000 vertices", "a.obj", b"v 0 0 0\n" * 4000001),
            ("limit of 4000000 triangles", "a.obj", b"v 0 0 0\nf" + b" 1" * 4000003),
            ("limit of 4000000 triangles", "a.dae", collada("triangles", "0 1 2 " * 4000001)),
            ("limit of 4000000 triangles", "a.dae", collada("tristrips", "0 1 2 " * 4000001)),
            ("limit of 4000000 triangles", "a.dae", collada("polygons", "0 1 2 " * 8000000)),
            ("limit of 4000000 vertices", "a.dae", collada("triangles", "0 1 2", vertices=4000001)),
            ("limit of 128 levels", "a.dae", nodes(200, 1).encode()),
            ("instances written out", "a.dae", nodes(60, 2).encode()),
        ):
            (self.folder / name).write_bytes(content)
            self.plan_refuses(says, "--scene", "s.yaml", scene([f"{{id: a, meshes: [{{resource: {name}}}]}}"]))

    def test_sensed_data(self):
        self.plan_refuses("limit of 30000000", "--cloud", "a.pcd", "FIELDS x y z\nPOINTS 30000001\nDATA binary\n")
        self.plan_refuses("limit of 30000000", "--cloud", "a.pcd", "WIDTH 6000\nHEIGHT 6000\nDATA binary\n")
        self.plan_refuses("limit of 30000000", "--cloud", "a.ply", "ply\nformat ascii 1.0\nelement vertex 2000000000\n")
        self.plan_refuses("beyond 1e+06 m", "--cloud", "a.pcd", "FIELDS x y z\nPOINTS 1\nDATA ascii\n1e9 0 0\n")
        self.plan_refuses(
            "limit of 8000000 blocked boxes",
            "--map",
            "a.bt",
            b"# Octomap OcTree binary file\nid OcTree\nsize 1\nres 0.1\ndata\n" + octree(7),
        )
        for content in (b"P5 20000 20000 255\n", png_header(20000), b"P6 20000 20000 255\n", BIG_BMP):
            (self.folder / "map.pgm").write_bytes(content)
            self.plan_refuses(
                "limit of 100000000 pixels", "--map", "m.yaml", (ROOT / "tests/corpus/map/all.yaml").read_text()
            )
