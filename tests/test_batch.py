"""A batch gives the same results however its work is split, and loses none when it is interrupted."""

import contextlib
import json
import os
import pty
import random
import resource
import signal
import subprocess
import time
import unittest
from pathlib import Path

from program import CLEARWAY, ROBOT, SHELF, ProgramTest, answers, json_lines
from test_cli import ROCK, SLIDER, SliderTest, request

MPI = CLEARWAY.with_name("clearway-mpi")
MPIRUN = [
    "mpirun",
    "--allow-run-as-root",
    "--oversubscribe",
    "--mca",
    "btl",
    "self,vader",
    "--mca",
    "pml",
    "ob1",
    "-n",
    3,
    MPI,
]
SANITIZED = "CLEARWAY_SANITIZED" in os.environ


class Batch(SliderTest):
    def setUp(self):
        super().setUp()
        for name, scene, query in [
            ("a/{}0001", ROCK, request(1, 2)),
            ("a/{}0002", "world: [", request(1, 2)),
            ("b/{}0001", ROCK, request(0, 2)),
        ]:
            self.write(f"set/{name.format('scene')}.yaml", scene)
            self.write(f"set/{name.format('request')}.yaml", query)
        self.out = self.folder / "out.jsonl"
        self.batch = ["batch", "set", *self.robot, "--out", self.out, "--threads", 1]

    def test_a_bad_problem_is_recorded_and_the_rest_go_on(self):
        self.clearway(*self.batch, "--seed", 4, "--seeds", 2)
        lines = json_lines(self.out.read_text())
        self.assertEqual(
            [(line["status"], line["seed"]) for line in lines],
            [(status, seed) for status in ("solved", "error", "invalid_start") for seed in (4, 5)],
        )
        self.assertIn("set/a/scene0002.yaml:2: bad YAML", lines[2]["message"])

    def test_resume_drops_a_truncated_line_and_runs_only_what_is_missing(self):
        self.clearway(*self.batch)
        first, second, _ = self.out.read_text().splitlines(keepends=True)
        self.out.write_text(first + second[:30])
        summary = self.result("batch", "./set/", *self.batch[2:], "--resume")
        self.assertEqual((summary["runs"], summary["skipped"]), (3, 1))
        self.assertTrue(self.out.read_text().startswith(first))
        self.assertEqual(
            [line["status"] for line in json_lines(self.out.read_text())], ["solved", "error", "invalid_start"]
        )

    def test_a_refused_batch_leaves_the_file_as_it_was(self):
        self.out.write_text("my notes\n")
        self.assert_refused("not a result line", *self.batch, "--resume")
        self.assert_refused("--force to replace it", *self.batch)
        self.assert_refused("the step must be", *self.batch, "--step", 0, "--force")
        self.assert_refused("nowhere", "batch", "nowhere", *self.batch[2:], "--force")
        self.assertEqual(self.out.read_text(), "my notes\n")

    def test_a_full_disk_is_an_error(self):
        self.assert_refused("cannot write", *self.batch, "--out", "/dev/full")

    def test_resume_refuses_other_settings_but_takes_more_seeds(self):
        self.clearway(*self.batch, "--margin", 0.01)
        before = self.out.read_text()
        self.assert_refused("margin was 0.01 and is now 0.0", *self.batch, "--resume")
        self.assert_refused("planner was", *self.batch, "--resume", "--margin", 0.01, "--planner", "prm")
        self.assertEqual(self.out.read_text(), before)
        self.assertEqual(
            self.result(*self.batch, "--resume", "--margin", 0.01, "--seeds", 2, "--threads", 2)["skipped"], 3
        )
        record = json.loads(Path(f"{self.out}.meta.json").read_text())
        self.assertEqual(
            (record["settings"]["seeds"], record["settings"]["check"], len(record["starts"])), (2, "proved", 2)
        )
        self.assertEqual(record["starts"][0]["machine"]["host"], os.uname().nodename)
        self.assertIn(record["version"], self.clearway("--version").stdout)
        self.assertEqual(self.result(*self.batch, "--force")["skipped"], 0)

    def test_a_partly_written_line_is_removed(self):
        words = [str(word) for word in (CLEARWAY, *self.batch, "--seeds", 50)]
        done = subprocess.run(
            words,
            cwd=self.folder,
            capture_output=True,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)),
        )
        self.assertEqual(done.returncode, 2)
        self.assertIn(f"{len(json_lines(self.out.read_text()))} whole lines are kept", done.stderr)
        self.clearway(*words[1:], "--resume")
        self.assertEqual(len(json_lines(self.out.read_text())), 150)

    def test_an_experiment_file_is_read_in_utf8_and_utf16(self):
        name = "bras é 🦾.urdf"
        (self.folder / name).write_bytes(Path(self.robot[1]).read_bytes())
        text = json.dumps({"format": 1, "problems": "set/b", "flags": {"robot": name}}, ensure_ascii=False, indent=1)
        for coding in ("utf-8", "utf-16-le", "utf-16-be"):
            (self.folder / "one.json").write_bytes(("\ufeff" + text.replace("\n", "\r\n")).encode(coding))
            self.clearway("batch", self.folder / "one.json", "--out", self.out, "--force")
            self.assertEqual(Path(json_lines(self.out.read_text())[0]["robot"]).name, name)

    def test_an_experiment_file_sweeps_options(self):
        flags = {"robot": "../" + Path(self.robot[1]).name, "planner": ["rrt-connect", "prm"], "seeds": 2, "timeout": 7}
        experiment = {
            "format": 1,
            "problems": "../set/b",
            "flags": flags,
            "sweep": {"margin": [0, 0.25], "no-simplify": [False, True]},
        }
        batch = ["batch", self.write("plans/one.json", json.dumps(experiment)), "--out", self.out, "--seeds", 1]
        self.clearway(*batch)
        runs = sorted(
            (x["planner"], x["options"]["margin"], x["options"]["no-simplify"])
            for x in json_lines(self.out.read_text())
        )
        self.assertEqual(runs, [(p, m, n) for p in ("prm", "rrt-connect") for m in (0, 0.25) for n in (False, True)])
        self.out.write_text("".join(self.out.read_text().splitlines(keepends=True)[2:]))
        self.assertEqual(self.result(*batch, "--resume")["skipped"], 6)
        for says, change in (
            ("'colour' is not a flag", {"flags": flags | {"colour": 1}}),
            ("--range takes", {"sweep": {"range": [-1]}}),
            ("a value twice", {"sweep": {"range": [1, 1]}}),
            ("its format is 2", {"format": 2}),
            ("sweeps", {"sweeps": {}}),
        ):
            self.write("plans/one.json", json.dumps(experiment | change))
            self.assert_refused(says, *batch, "--force")


class LargeBatch(ProgramTest):
    """The scenes differ, so a problem that was given another's collision tables would get a different path."""

    def setUp(self):
        super().setUp()
        for n in range(4):
            place = {"position": [0.25, 0.05, 0.45 + 0.02 * n]}
            post = json.dumps(
                {"id": "post", "primitives": [{"type": "sphere", "dimensions": [0.05]}], "primitive_poses": [place]}
            )
            scene = (
                (SHELF / "scene0001.yaml")
                .read_text()
                .replace("collision_objects:\n", f"collision_objects:\n    - {post}\n")
            )
            self.write(f"set/scene000{n}.yaml", scene)
            self.write(f"set/request000{n}.yaml", (SHELF / "request0001.yaml").read_text())
        self.flags = ["set", *ROBOT, "--planner", "rrt-connect,adaptive", "--seeds", 6, "--timeout", 300]

    def run_batch(self, out, *more, **environment):
        summary = self.result("batch", *self.flags, "--out", out, *more, **environment)
        return summary, self.lines(out)

    def lines(self, out):
        return json_lines((self.folder / out).read_text())

    def start(self, *words, **options):
        process = subprocess.Popen(
            list(map(str, words)),
            cwd=self.folder,
            stdout=subprocess.DEVNULL,
            **({"stderr": subprocess.DEVNULL} | options),
        )
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def await_growth(self, process, out, by=1):
        file = self.folder / out
        size = file.stat().st_size if file.exists() else 0
        while process.poll() is None and not (file.exists() and file.stat().st_size >= size + by):
            time.sleep(0.001)

    def test_threads_shards_and_a_device_change_no_path(self):
        expected = answers(self.run_batch("one", "--threads", 1)[1])
        self.assertEqual([status for *_, status, _ in expected], ["solved"] * 48)
        self.assertGreater(len({str(path) for *_, path in expected}), 8)
        self.assertEqual(answers(self.run_batch("three", "--threads", 3)[1]), expected)
        for first in (0, 1):
            shards = [self.run_batch(f"shard{first}{i}", "--shard", f"{first + i}/3")[1] for i in range(3)]
            self.assertEqual(answers(sum(shards, [])), expected)
            self.assertEqual([len(shard) for shard in shards], [16] * 3)
        for variant in ("opencl-float8", "opencl-float"):
            summary, lines = self.run_batch(variant, "--variant", variant)
            self.assertEqual(answers(lines), expected)
            self.assertEqual({line["backend"] for line in lines}, {"opencl"})
            self.assertEqual(summary["launches"], sum(line["launches"] for line in lines))

    def test_a_batch_killed_at_any_moment_resumes_and_does_each_run_once(self):
        self.flags += ["--seeds", 20]
        expected, draw = answers(self.run_batch("whole")[1]), random.Random(1)
        for _ in range(4 if SANITIZED else 20):
            process = self.start(CLEARWAY, "batch", *self.flags, "--out", "out", "--resume")
            self.await_growth(process, "out", draw.randrange(-2000, 4000))
            process.kill()
            process.wait()
        self.assertEqual(answers(self.run_batch("out", "--resume")[1]), expected)

    def test_a_signal_stops_a_batch_cleanly_during_a_plan(self):
        slider = ["--robot", self.write("slider.urdf", SLIDER)]
        for n, goal in ((1, 2), (2, -2)):
            self.write(f"rock/scene{n}.yaml", ROCK)
            self.write(f"rock/request{n}.yaml", request(1, goal))
        for number in (signal.SIGINT, signal.SIGTERM):
            process = self.start(
                CLEARWAY, "batch", "rock", *slider, "--timeout", 1e6, "--threads", 1, "--out", number.name
            )
            self.await_growth(process, number.name)
            process.send_signal(number)
            self.assertEqual(process.wait(), 128 + number)
            self.assertEqual([line["status"] for line in self.lines(number.name)], ["solved"])

    def test_a_terminal_shows_progress(self):
        screen, terminal = pty.openpty()
        self.start(
            CLEARWAY, "batch", *self.flags, "--seeds", 100000, "--backend", "cpu", "--out", "out", stderr=terminal
        )
        os.close(terminal)
        with open(screen, "rb", buffering=0) as shown:
            self.assertRegex(shown.read(200), rb"\d+ of 800000 runs, \d+:\d\d:\d\d left")

    @unittest.skipIf(SANITIZED, "a sanitizer's library must be the first to be loaded")
    def test_a_device_that_fails_falls_back_to_the_cpu(self):
        expected = answers(self.run_batch("cpu")[1])
        failing = {"LD_PRELOAD": str(CLEARWAY.parent / "tests/libfailing_device.so")}
        _, lines = self.run_batch("out", "--backend", "opencl", "--threads", 1, **failing)
        self.assertEqual(answers(lines), expected)
        self.assertEqual((lines[0]["backend"], lines[-1]["backend"]), ("opencl", "cpu"))

    @unittest.skipIf(SANITIZED or not MPI.exists(), "it needs Open MPI, and a build without sanitizers")
    def test_ranks_change_no_path_and_a_lost_one_loses_no_run(self):
        self.flags += ["--seeds", 100]
        expected = answers(self.run_batch("alone")[1])
        process = self.start(*MPIRUN, *self.flags, "--out", "out")
        self.await_growth(process, "out")
        for child in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split():
            with contextlib.suppress(OSError):
                if b"OMPI_COMM_WORLD_RANK=2" in Path(f"/proc/{child}/environ").read_bytes():
                    os.kill(int(child), signal.SIGKILL)
        self.assertNotEqual(process.wait(), 0)
        self.run_command(*MPIRUN, *self.flags, "--out", "out", "--resume")
        self.assertEqual(answers(self.lines("out")), expected)
        self.assertIn("--force to replace it", self.run_command(*MPIRUN, *self.flags, "--out", "out", status=2).stderr)

    def test_compiled_kernels_are_kept_and_a_damaged_copy_is_built_again(self):
        cache = self.folder / "cache"
        flags = ["--backend", "opencl", "--seeds", 1, "--force"]
        self.run_batch("out", *flags, CLEARWAY_CACHE=str(cache))
        (entry,) = cache.glob("kernels-*")
        made = entry.stat().st_mtime_ns
        self.run_batch("out", *flags, CLEARWAY_CACHE=str(cache))
        self.assertEqual(entry.stat().st_mtime_ns, made)
        entry.write_bytes(damaged := entry.read_bytes()[:-100])
        self.assertEqual(
            {line["backend"] for line in self.run_batch("out", *flags, CLEARWAY_CACHE=str(cache))[1]}, {"opencl"}
        )
        self.assertNotEqual(entry.read_bytes(), damaged)
