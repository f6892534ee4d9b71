"""Tests the installed library and program, as a user would meet them."""

import re

from program import CLEARWAY, ROOT, SCENES, ProgramTest

PROJECT = """cmake_minimum_required(VERSION 3.20)
project(example C)
find_package(clearway 0.1 REQUIRED)
foreach(kind clearway static)
  add_executable(with_${kind} example.c)
  target_link_libraries(with_${kind} clearway::${kind})
endforeach()
"""


class Install(ProgramTest):
    def setUp(self):
        super().setUp()
        self.run_command("cmake", "--install", CLEARWAY.parent, "--prefix", self.folder / "prefix")
        self.write("example.c", re.search(r"```c\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.S)[1])
        (self.folder / "scenes").symlink_to(SCENES)
        (self.package,) = self.folder.rglob("clearway.pc")
        self.libraries = self.package.parent.parent

    def test_the_example_builds_by_pkg_config_as_c_and_as_cpp(self):
        flags = self.run_command("pkg-config", "--cflags", "--libs", "--static", self.package).stdout.split()
        for compiler in (["cc", "-std=c11"], ["c++", "-std=c++20", "-xc++"]):
            self.run_command(*compiler, "-Wall", "-Werror", "example.c", *flags, "-o", "example")
            self.assertIn(
                "waypoints, proved", self.run_command("./example", LD_LIBRARY_PATH=str(self.libraries)).stdout
            )
        for header in (self.folder / "prefix/include/clearway").iterdir():
            self.run_command(
                "c++", "-std=c++11", "-pedantic", "-Wall", "-Werror", "-fsyntax-only", "-xc++", flags[0], header
            )

    def test_the_example_builds_by_find_package(self):
        self.write("CMakeLists.txt", PROJECT)
        self.run_command("cmake", "-B", "made", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={self.folder}/prefix")
        self.run_command("cmake", "--build", "made")
        for kind in ("clearway", "static"):
            self.assertIn("waypoints, proved", self.run_command(f"made/with_{kind}").stdout)

    def test_only_cw_names_are_exported(self):
        for words in (["-D", self.libraries / "libclearway.so"], ["-g", self.libraries / "libclearway.a"]):
            names = re.findall(r"^\w+ \w (\S+)", self.run_command("nm", "--defined-only", *words).stdout, re.M)
            self.assertIn("cw_plan", names)
            self.assertEqual([name for name in names if not name.startswith(("cw_", ".gomp_critical_user_cw_"))], [])

    def test_the_program_has_a_demo_and_a_man_page(self):
        self.assertIn("proved free", self.run_command("prefix/bin/clearway", "demo").stdout)
        shown = self.run_command("man", "--warnings", "-l", "prefix/share/man/man1/clearway.1")
        self.assertIn("--write-srdf", shown.stdout)
        self.assertEqual(shown.stderr, "")
