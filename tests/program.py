"""Helpers for the Python tests, which run the clearway program in a temporary folder."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CLEARWAY = Path(os.environ.get("CLEARWAY", ROOT / "build/clearway"))
SCENES = ROOT / "scenes"
SHELF = SCENES / "shelf"
ROBOT = ["--robot", SHELF / "arm.urdf", "--srdf", SHELF / "arm.srdf"]
PROBLEM = ["--scene", SHELF / "scene0001.yaml", "--request", SHELF / "request0001.yaml"]


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]


def answers(lines):
    """Returns the parts of the results that must not depend on how a batch was split."""
    return sorted((x["request"], x["planner"], x["seed"], x["status"], x["path"]) for x in lines)


class ProgramTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_command(self, *words, status=0, stdin=None, **environment):
        done = subprocess.run(
            [str(word) for word in words],
            input=stdin,
            capture_output=True,
            text=True,
            cwd=self.folder,
            env={**os.environ, **environment},
        )
        self.assertEqual(done.returncode, status, done.stdout[-2000:] + done.stderr[-2000:])
        self.assertNotIn("Sanitizer", done.stderr)
        return done

    def clearway(self, *words, **options):
        return self.run_command(CLEARWAY, *words, **options)

    def result(self, *words, **options):
        (line,) = json_lines(self.clearway(*words, "--json", **options).stdout)
        return line

    def assert_refused(self, says, *words, **options):
        done = self.clearway(*words, status=2, **options)
        self.assertIn(says, done.stderr)
        self.assertEqual(done.stdout, "")

    def write(self, name, text):
        file = self.folder / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
        return file


def example(name):
    files = {
        "--robot": "robot.urdf",
        "--srdf": "robot.srdf",
        "--scene": "scene0001.yaml",
        "--request": "request0001.yaml",
    }
    return [
        word for flag, file in files.items() if (SCENES / name / file).exists() for word in (flag, SCENES / name / file)
    ]
