"""Builds programs on clearway_ompl.hpp, and runs them against OMPL itself."""

import json

from program import CLEARWAY, PROBLEM, ROBOT, ROOT, SCENES, ProgramTest


class Ompl(ProgramTest):
    def run_program(self, source):
        """OMPL's headers are system headers here, so that only our own give warnings."""
        includes = self.run_command("pkg-config", "--cflags-only-I", "ompl", "eigen3").stdout.replace("-I", "-isystem ")
        library = [f"-L{CLEARWAY.parent}", f"-Wl,-rpath,{CLEARWAY.parent}", "-lclearway", "-lompl", "-pthread"]
        flags = ["-std=c++17", "-Wall", "-Wextra", "-Werror", f"-I{ROOT}/include", *includes.split()]
        self.run_command("c++", *flags, ROOT / source, *library, "-o", "program")
        return self.run_command("./program").stdout

    def test_the_validators_follow_ompls_motions_and_its_planners_use_them(self):
        self.run_program("tests/outside/ompl_checks.cpp")

    def test_the_example_gives_a_free_path(self):
        (self.folder / "scenes").symlink_to(SCENES)
        path = [
            list(map(float, line.split())) for line in self.run_program("examples/with_ompl.cpp").splitlines() if line
        ]
        self.assertGreater(len(path), 2)
        self.assertTrue(
            self.result("check", *ROBOT, *PROBLEM, "--path", self.write("path", json.dumps({"path": path})))["free"]
        )
