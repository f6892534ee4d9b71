"""device-rrt-connect and `devices --benchmark`, on whatever OpenCL device the machine has."""

import os
import signal
import subprocess
import unittest

from program import CLEARWAY, PROBLEM, ROBOT, SHELF, ProgramTest, answers, example, json_lines

PLANNER = ["--planner", "device-rrt-connect"]
PLAN = ["plan", *ROBOT, *PROBLEM]
SANITIZED = "CLEARWAY_SANITIZED" in os.environ

# A slider of radius 0.1 that moves along x, and a rock of radius 0.1 whose centre is `y` to the side of its track.
SLIDER = """<robot name="slider"><link name="base"/><link name="ball"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
<joint name="x" type="prismatic"><parent link="base"/><child link="ball"/><axis xyz="1 0 0"/><limit lower="-2" upper="2" velocity="1" effort="1"/></joint></robot>"""
ROCK = "world: {{collision_objects: [{{id: rock, primitives: [{{type: sphere, dimensions: [0.1]}}], primitive_poses: [{{position: [0, {y}, 0], orientation: [0, 0, 0, 1]}}]}}]}}"


class DevicePlanner(ProgramTest):
    def batch(self, name, *more, **environment):
        summary = self.result("batch", SHELF, *ROBOT, *PLANNER, "--seeds", 24, "--out", name, *more, **environment)
        return summary, json_lines((self.folder / name).read_text())

    def slider(self, y):
        return ["--robot", self.write("slider.urdf", SLIDER), "--scene", self.write("rock.yaml", ROCK.format(y=y))]

    def test_a_seed_gives_one_proved_path_whatever_shares_the_launch(self):
        summary, lines = self.batch("all", "--margin", 0.004)
        self.assertEqual({(x["solved_by"], x["backend"], x["proved"]) for x in lines}, {(PLANNER[1], "opencl", True)})
        self.assertGreater(len({str(line["path"]) for line in lines}), 20)
        self.assertLess(summary["launches"], len(lines) / 2)
        self.clearway("check", "--path", "all", "--margin", 0.004)
        self.assertEqual(
            answers(self.batch("few", "--margin", 0.004, "--together", 5, "--threads", 3)[1]), answers(lines)
        )
        alone = self.result(*PLAN, *PLANNER, "--margin", 0.004, "--seed", 7)
        self.assertEqual([line["path"] for line in lines if line["seed"] == 7], [alone["path"]])

    def test_its_paths_are_about_as_short_as_the_hosts(self):
        flags = ["batch", SHELF, *ROBOT, "--seeds", 60, "--out"]
        means = []
        for name, more in (("host", []), ("device", PLANNER), ("raw", [*PLANNER, "--no-simplify"])):
            self.clearway(*flags, name, *more)
            means.append(sum(line["length"] for line in json_lines((self.folder / name).read_text())))
        self.assertLess(means[1], 1.1 * means[0])
        self.assertLess(means[1], 0.9 * means[2])

    def test_without_a_device_it_is_rrt_connect_and_says_so(self):
        expected = self.result(*PLAN)["path"]
        (self.folder / "none").mkdir()
        for flags, environment in ((["--backend", "cpu"], {}), ([], {"OCL_ICD_VENDORS": str(self.folder / "none")})):
            done = self.clearway(*PLAN, *PLANNER, *flags, "--json", **environment)
            (line,) = json_lines(done.stdout)
            self.assertEqual((line["path"], line["solved_by"], line["backend"]), (expected, "rrt-connect", "cpu"))
            self.assertIn("no OpenCL device is in use", done.stderr)

    def test_the_host_takes_over_a_start_that_is_too_tight_for_floats(self):
        line = self.result("plan", *self.slider(0.20001), "--start", 0, "--goal", 1, *PLANNER)
        self.assertEqual((line["solved_by"], line["path"]), ("rrt-connect", [[0], [1]]))
        line = self.result("plan", *self.slider(0.201), "--start", 0, "--goal", 1, *PLANNER)
        self.assertEqual((line["solved_by"], line["path"]), (PLANNER[1], [[0], [1]]))

    def test_a_query_with_no_path_ends_by_its_limits(self):
        query = ["plan", *self.slider(0.1999), "--start", -1, "--goal", 1, *PLANNER]
        self.assertEqual(self.result(*query, "--iterations", 600, status=1)["status"], "no_path")
        self.assertEqual(self.result(*query, "--timeout", 0.05, status=1)["status"], "timeout")
        self.assertEqual(
            self.result("plan", *self.slider(0), "--start", 0, "--goal", 1, *PLANNER, status=1)["status"],
            "invalid_start",
        )

    def test_a_signal_stops_a_batch_on_the_device(self):
        flags = ["batch", SHELF, *ROBOT, *PLANNER, "--seeds", 10**7, "--out", "out"]
        with subprocess.Popen(
            [str(x) for x in (CLEARWAY, *flags)], cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as process:
            while process.poll() is None and not (
                (self.folder / "out").exists() and (self.folder / "out").stat().st_size
            ):
                os.sched_yield()
            process.send_signal(signal.SIGINT)
            self.assertEqual(process.wait(), 128 + signal.SIGINT)
        self.assertEqual({line["status"] for line in json_lines((self.folder / "out").read_text())}, {"solved"})

    def test_joints_that_wrap_and_spaces_that_the_device_lacks(self):
        for name, solver in (("square", PLANNER[1]), ("flyer", "rrt-connect")):
            done = self.clearway("plan", *example(name), *PLANNER, "--json")
            self.assertEqual(json_lines(done.stdout)[0]["solved_by"], solver)
            self.clearway("check", "--path", self.write("line", done.stdout))

    def test_an_arm_with_more_bodies_than_a_mask_has_bits(self):
        joints = 70
        ball = '<collision><geometry><sphere radius="0.01"/></geometry></collision>'
        parts = [
            f'<link name="l{i + 1}">{ball if i + 1 == joints else ""}</link><joint name="j{i}" type="continuous">'
            f'<parent link="l{i}"/><child link="l{i + 1}"/><origin xyz="0.02 0 0"/><axis xyz="0 0 1"/></joint>'
            for i in range(joints)
        ]
        robot = self.write("snake.urdf", f'<robot name="snake"><link name="l0"/>{"".join(parts)}</robot>')
        ends = [[0] * joints, [0.03125] * joints]
        start, goal = (",".join(map(str, end)) for end in ends)
        line = self.result("plan", "--robot", robot, "--start", start, "--goal", goal, *PLANNER)
        self.assertEqual((line["solved_by"], line["path"]), (PLANNER[1], ends))

    @unittest.skipIf(SANITIZED, "a sanitizer's library must be the first to be loaded")
    def test_the_host_takes_over_from_a_device_that_fails(self):
        failing = {"LD_PRELOAD": str(CLEARWAY.parent / "tests/libfailing_device.so")}
        lines = self.batch("out", "--seeds", 600, "--together", 1, "--threads", 1, **failing)[1]
        self.assertEqual([line["status"] for line in lines], ["solved"] * 600)
        self.assertEqual((lines[0]["solved_by"], lines[-1]["solved_by"]), (PLANNER[1], "rrt-connect"))

    @unittest.skipIf(SANITIZED, "it takes long, and the other tests run the same code")
    def test_the_benchmark_compares_each_device_with_the_cpu(self):
        cache = self.folder / "cache"
        cpu, *devices = json_lines(self.clearway("devices", "--benchmark", "--json", CLEARWAY_CACHE=str(cache)).stdout)
        self.assertEqual(
            [line["device"] for line in (cpu, *devices)], [None, *range(len(self.result("devices")["devices"]))]
        )
        for line in devices:
            self.assertEqual((line["edges"], line["mismatches"]), (cpu["edges"], 0))
            self.assertGreater(line["queries_per_s"], 0)
        self.assertEqual(len(list(cache.glob("rating-*"))), len(devices))
