"""Tests --optimize, --race, and the cache of prepared robots."""

import math
import os
import signal
import subprocess
import time

from program import CLEARWAY, PROBLEM, ROBOT, ProgramTest, json_lines

PUCK = """<robot name="r"><link name="base"/><link name="mid"/>
<link name="tip"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
<joint name="x" type="prismatic"><parent link="base"/><child link="mid"/><limit lower="-5" upper="5"/></joint>
<joint name="y" type="prismatic"><parent link="mid"/><child link="tip"/><axis xyz="0 1 0"/><limit lower="-5" upper="5"/></joint>
</robot>"""
POST = "world: {collision_objects: [{id: post, primitives: [{type: cylinder, dimensions: [1, 0.9]}], primitive_poses: [{position: [0, 0.4, 0]}]}]}"

COLLADA = """<COLLADA><asset><unit meter="0.5"/></asset><library_geometries><geometry id="g"><mesh>
<source id="s"><float_array id="a" count="9">0 0 0 40 0 0 0 1 0</float_array>
<technique_common><accessor source="#a" count="3" stride="3"/></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#s"/></vertices>
<triangles count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles>
</mesh></geometry></library_geometries><library_visual_scenes><visual_scene id="w">
<node><instance_geometry url="#g"/></node></visual_scene></library_visual_scenes></COLLADA>"""


def sphere_mesh(radius):
    rings = [(math.sin(i * math.pi / 40), math.cos(i * math.pi / 40)) for i in range(41)]
    points = [(r * math.cos(k * math.pi / 40), r * math.sin(k * math.pi / 40), z) for r, z in rings for k in range(80)]
    faces = [(80 * i + k + 1, 80 * i + (k + 1) % 80 + 1) for i in range(40) for k in range(80)]
    return "".join("v {:f} {:f} {:f}\n".format(*(radius * c for c in p)) for p in points) + "".join(
        f"f {a} {b} {b + 80} {a + 80}\n" for a, b in faces
    )


class SpeedOptions(ProgramTest):
    def around_post(self, urdf=PUCK):
        return [
            "plan",
            "--robot",
            self.write("r.urdf", urdf),
            "--scene",
            self.write("s.yaml", POST),
            "--start",
            "-2,0",
            "--goal",
            "2,0",
        ]

    def test_optimizing_until_ctrl_c_finds_the_two_tangents_and_the_arc(self):
        away = math.hypot(2, 0.4)
        shortest = 2 * math.sqrt(away**2 - 1) + 2 * math.atan2(2, 0.4) - 2 * math.acos(1 / away)
        words = [CLEARWAY, *self.around_post(), "--optimize", "1000", "--json"]
        with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as running:
            time.sleep(3)
            running.send_signal(signal.SIGINT)
            (line,) = json_lines(running.communicate(timeout=100)[0])
        self.assertEqual((running.returncode, line["proved"]), (0, True))
        self.assertGreater(line["length"], shortest)
        self.assertLess(line["length"], 1.005 * shortest)

    def test_a_race_gives_a_path_that_one_of_its_seeds_gives_alone(self):
        alone = [self.result("plan", *ROBOT, *PROBLEM, "--seed", 1 + (racer << 40))["path"] for racer in range(3)]
        self.assertIn(self.result("plan", *ROBOT, *PROBLEM, "--race", "--threads", 3)["path"], alone)
        self.assertEqual(
            self.result("plan", *ROBOT, *PROBLEM, "--race", "--margin", 1, status=1)["status"], "invalid_start"
        )
        self.assert_refused("errors of sensing", "plan", *ROBOT, *PROBLEM, "--race", "--position-error", 0.1)

    def test_a_cache_that_is_stale_or_damaged_changes_nothing(self):
        words, cache = (
            self.around_post(PUCK.replace('sphere radius="0.1"', 'mesh filename="ball.obj"')),
            self.folder / "cache",
        )
        for radius in (0.1, 0.5):
            self.write("ball.obj", sphere_mesh(radius))
            expected = self.result(*words, CLEARWAY_CACHE="")["path"]
            for harm in (
                None,
                None,
                lambda b: b[: len(b) // 2],
                lambda b: b[:900] + bytes(100) + b[1000:],
                lambda b: b"",
            ):
                for file in cache.glob("*") if harm else ():
                    file.write_bytes(harm(file.read_bytes()))
                self.assertEqual(self.result(*words, CLEARWAY_CACHE=str(cache))["path"], expected)
        self.assertEqual(sorted(file.stat().st_size > 0 for file in cache.glob("form-*")), [False, True])

    def test_a_mesh_that_changes_with_the_same_size_and_time_is_read_again(self):
        words = self.around_post(PUCK.replace('sphere radius="0.1"', 'mesh filename="tip.obj"'))
        cache, paths = self.folder / "cache", []
        for reach in ("0.1", "0.7"):
            self.write("tip.obj", sphere_mesh(0.05) + f"\nv 0 {reach} 0\nf 1 100 -1\n")
            os.utime(self.folder / "tip.obj", (1, 1))
            paths.append(self.result(*words, CLEARWAY_CACHE="")["path"])
            self.assertEqual(self.result(*words, CLEARWAY_CACHE=str(cache))["path"], paths[-1])
        self.assertNotEqual(*paths)
        self.assertEqual(len(list(cache.glob("mesh-*"))), 2)

    def test_a_cached_mesh_is_told_apart_by_its_scale_and_keeps_its_warnings(self):
        self.write("tip.dae", COLLADA)
        for scale, across in ((1, 20), (1, 20), (2, 40)):
            self.write("r.urdf", PUCK.replace('sphere radius="0.1"', f'mesh filename="tip.dae" scale="{scale} 1 1"'))
            said = self.clearway("info", "--robot", "r.urdf", CLEARWAY_CACHE=str(self.folder / "cache")).stderr
            self.assertIn("its unit of 0.5 m is applied", said)
            self.assertIn(f"is {across} m across", said)
        self.assertEqual(len(list(self.folder.glob("cache/mesh-*"))), 2)
