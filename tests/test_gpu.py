"""Tests the OpenCL kernels without a GPU, by compiling them for GPUs and running them in Oclgrind."""

import re

from program import CLEARWAY, PROBLEM, ROBOT, ROOT, SCENES, ProgramTest, example, json_lines


class Gpu(ProgramTest):
    def test_each_kernel_compiles_for_amd_and_nvidia(self):
        source = ROOT / "kernels/entries.cl"
        names = re.findall(r"^KERNEL (\w+)", source.read_text(), re.MULTILINE)
        self.assertGreater(len(names), 2)
        form = ["-DLANES=1", "-DGROUP=64", "-DPASS_SAMPLES=16", "-DMAX_BODIES=16"]
        flags = ["-cl-std=CL1.2", "-Wall", "-Werror", "-O1", *form, *(f"-DKERNEL_{name}" for name in names)]
        for target, marker in [
            (["amdgcn-amd-amdhsa", "-mcpu=gfx1030", "-nogpulib"], ".amdhsa_kernel"),
            (["nvptx64-nvidia-nvcl"], ".entry"),
        ]:
            done = self.run_command("clang", "-target", *target, *flags, "-S", "-o", "-", source)
            for name in names:
                self.assertIn(f"{marker} {name}", done.stdout)

    def test_sensed_data_runs_clean(self):
        flags = [
            *example("yard"),
            "--cloud",
            ROOT / "tests/corpus/cloud_pcd/packed.pcd",
            "--map",
            ROOT / "tests/corpus/octree/cells.bt",
        ]
        self.on_oclgrind("plan", *flags, "--cloud-pose", "0,0,-0.4", "--no-simplify")

    def on_oclgrind(self, *words):
        done = self.run_command(
            "oclgrind",
            "--data-races",
            "--check-api",
            CLEARWAY,
            *words,
            "--backend",
            "opencl",
            "--timeout",
            600,
            "--json",
        )
        self.assertEqual(done.stderr, "")
        (line,) = json_lines(done.stdout)
        self.assertEqual(line["backend"], "opencl")
        return line

    def test_oclgrind_finds_no_bad_access_or_race(self):
        query = ["plan", *ROBOT, *PROBLEM[:2], "--start", "0,.45,0,.75,0,.37,0", "--goal", ".1,.45,0,.75,0,.37,1"]
        self.assertEqual(self.on_oclgrind(*query)["path"], self.result(*query)["path"])

    def test_oclgrind_passes_the_variance_kernel_and_batches(self):
        slit = ["--robot", SCENES / "slit/robot.urdf", "--scene", SCENES / "slit/scene0001.yaml"]
        self.assertEqual(len(self.on_oclgrind("roadmap", *slit, "--planner", "model-prm", "--nodes", 5)["nodes"]), 5)

    def test_oclgrind_passes_the_fan_kernel(self):
        yard = [
            "--robot",
            SCENES / "yard/robot.urdf",
            "--scene",
            SCENES / "yard/scene0001.yaml",
            "--planner",
            "pdr",
            "--facets",
            "fan",
        ]
        words = ["roadmap", *yard, "--guard-tries", 10, "--cycle-tries", 4, "--first-order", "--resolution", 2]
        self.assertEqual(self.on_oclgrind(*words)["edges"], self.result(*words)["edges"])

    def test_oclgrind_passes_sampling_and_neighbours(self):
        words = ["roadmap", *example("yard")[:4], "--planner", "prm", "--nodes", 80, "--neighbours", 1]
        self.assertEqual(self.on_oclgrind(*words)["edges"], self.result(*words)["edges"])

    def test_oclgrind_passes_the_planner_and_finds_the_same_path_as_another_driver(self):
        words = ["plan", *example("arm6"), "--planner", "device-rrt-connect", "--variant", "opencl-float"]
        line = self.on_oclgrind(*words)
        self.assertEqual(line["solved_by"], "device-rrt-connect")
        self.assertGreater(len(line["path"]), 2)
        self.assertEqual(line["path"], self.result(*words, "--timeout", 600, MALLOC_PERTURB_="85")["path"])
