"""The program in the manual, built against an installed library as a user would."""

import re

from program import CLEARWAY, ROOT, SCENES, ProgramTest


class Install(ProgramTest):
    def test_the_example_of_the_api_builds_and_plans(self):
        self.run_command("cmake", "--install", CLEARWAY.parent, "--prefix", self.folder / "prefix")
        (package,) = self.folder.rglob("clearway.pc")
        flags = self.run_command("pkg-config", "--cflags", "--libs", package).stdout.split()
        source = self.write("example.c", re.search(r"```c\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.S)[1])
        self.run_command("cc", "-std=c11", "-Wall", "-Werror", source, *flags, "-o", "example")
        (self.folder / "scenes").symlink_to(SCENES)
        self.assertIn(
            "waypoints, proved", self.run_command("./example", LD_LIBRARY_PATH=str(package.parent.parent)).stdout
        )
