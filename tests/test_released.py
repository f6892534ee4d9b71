"""The two promises: what was written against a release keeps working, and what was stored with one keeps opening.

Nothing in released/ is ever changed. A release adds its new names to names.txt, by running this file, and a file of each new format.
"""

import inspect
import re
import shutil
import subprocess
import sys

import clearway as cw
from clearway._c import ffi, lib
from program import CLEARWAY, ROOT, SCENES, ProgramTest, example, json_lines

RELEASED = ROOT / "tests/released"


def c_names():
    for name in dir(lib):
        if name.startswith("cw_") and not name.startswith("cw_python"):
            yield f"c {name} {ffi.typeof(getattr(lib, name)).cname}"
        elif name.startswith("CW_"):
            yield f"c {name} {getattr(lib, name)}"
    for name in ffi.list_types()[1]:
        yield from (
            f"c {name} {place} {key} {field.type.cname}"
            for place, (key, field) in enumerate(ffi.typeof(f"struct {name}").fields or ())
        )


def python_names():
    for name in cw.__all__:
        thing = getattr(cw, name)
        members = (
            {f"{name}.{key}": value for key, value in vars(thing).items() if key == "__init__" or key[0] != "_"}
            if inspect.isclass(thing)
            else {}
        )
        for key, value in ({name: thing} | members).items():
            parameters = list(inspect.signature(value).parameters) if inspect.isfunction(value) else []
            yield " ".join(["python", key, *(one for one in parameters if one != "options")])


def flag_names():
    def words(*given):
        return subprocess.run([CLEARWAY, *given, "--help"], capture_output=True, text=True).stdout

    for command in re.findall(r"^  (\w+)", words(), re.M):
        yield " ".join(["flags", command, *re.findall(r"^  (--\S+)", words(command), re.M)])


def names():
    return [*c_names(), *python_names(), *flag_names(), *(f"planner {name}" for name in cw.PLANNERS)]


def keys(value, above=""):
    return (
        {path for key, below in value.items() for path in (above + key, *keys(below, f"{key}."))}
        if isinstance(value, dict)
        else set()
    )


class Released(ProgramTest):
    def setUp(self):
        super().setUp()
        (self.folder / "scenes").symlink_to(SCENES)
        self.stored = shutil.copytree(RELEASED, self.folder / "tests/released")

    def test_every_name_is_still_there(self):
        now = names()
        for line in (RELEASED / "names.txt").read_text().splitlines():
            if line.startswith("flags"):  # In any order.
                self.assertTrue(any(set(line.split()) <= set(own.split()) for own in now), line)
            else:  # Python may gain arguments at the end.
                self.assertTrue(
                    line in now or (line.startswith("python") and any(own.startswith(line + " ") for own in now)), line
                )

    def test_the_python_program_runs(self):
        self.run_command(sys.executable, RELEASED / "program.py")

    def test_a_roadmap_answers(self):
        line = self.result("plan", *example("slit"), "--roadmap", RELEASED / "slit.roadmap", "--timeout", 300)
        self.assertEqual((line["planner"], line["proved"]), ("predictive-prm", True))

    def test_results_are_validated_reported_shown_and_keep_their_keys(self):
        file, robot = self.stored / "results.jsonl", ["--robot", "scenes/slit/robot.urdf"]
        verdicts = json_lines(self.clearway("check", *robot, "--path", file, "--json").stdout)
        self.assertEqual([verdict["free"] for verdict in verdicts], [True, None])
        self.assertIn("rrt-connect", self.clearway("report", file).stdout)
        for number, (old, more) in enumerate(zip(json_lines(file.read_text()), ([], ["--margin", 9]), strict=True)):
            self.clearway("view", file, "--line", number + 1)
            new = self.result(
                "plan", *example("slit"), "--trajectory", 1, "--max-acceleration", 1, *more, status=number
            )
            self.assertLessEqual(keys(old), keys(new))

    def test_an_experiment_that_was_stopped_goes_on(self):
        out = self.stored / "stopped.jsonl"
        meta = self.stored / "stopped.jsonl.meta.json"
        meta.write_text(meta.read_text().replace("ROOT", str(ROOT)))
        before = out.read_text()
        self.clearway("batch", "tests/released/experiment.json", "--out", out, "--resume")
        self.assertTrue(out.read_text().startswith(before))
        self.assertEqual((len(json_lines(before)), len(json_lines(out.read_text()))), (2, 4))


if __name__ == "__main__":
    known = (RELEASED / "names.txt").read_text().splitlines()
    (RELEASED / "names.txt").write_text("".join(line + "\n" for line in dict.fromkeys(known + names())))
