"""What can be known of the kernels on a GPU without one."""

from program import CLEARWAY, PROBLEM, ROBOT, ROOT, SCENES, ProgramTest, example, json_lines


class Gpu(ProgramTest):
    def test_the_kernels_compile_for_amd_and_nvidia(self):
        for target, marker in [
            (["amdgcn-amd-amdhsa", "-mcpu=gfx1030", "-nogpulib"], ".amdhsa_kernel edges"),
            (["nvptx64-nvidia-nvcl"], ".entry edges"),
        ]:
            for space in ("__constant", "__global"):
                flags = [
                    "-cl-std=CL1.2",
                    "-Wall",
                    "-Werror",
                    "-O2",
                    "-DLANES=1",
                    "-DMAX_BODIES=16",
                    f"-DCW_SMALL={space}",
                ]
                done = self.run_command(
                    "clang", "-target", *target, *flags, "-S", "-o", "-", ROOT / "kernels/entries.cl"
                )
                self.assertIn(marker, done.stdout)

    def test_sensed_data_runs_clean(self):
        flags = [*example("yard"), "--cloud", ROOT / "tests/sensed/packed.pcd", "--map", ROOT / "tests/sensed/cells.bt"]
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
