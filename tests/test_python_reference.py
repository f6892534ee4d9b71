"""The Python reference is complete, matches the docstrings, and opens with a program that prints what it says."""

import re
import runpy
import shutil
import subprocess
import sys

from program import ROOT, ProgramTest

tool = runpy.run_path(str(ROOT / "tools/python_reference.py"))


class Reference(ProgramTest):
    def test_the_page_is_up_to_date(self):
        self.assertTrue(tool["PAGE"].read_text() == tool["page"](), "run python3 tools/python_reference.py")

    def test_every_public_name_is_explained(self):
        self.assertEqual(tool["faults"](), [])

    def test_a_missing_explanation_is_reported(self):
        package = shutil.copytree(tool["PACKAGE"], self.folder / "clearway")
        with (package / "viewer.py").open("a") as file:
            file.write('class Page:\n    """A page."""\n    size: int\n    def save(self): ...\n')
            file.write('def view(scene, zoom):\n    """Shows `scene`."""\ndef extra(): ...\n')
        init = package / "__init__.py"
        init.write_text(init.read_text().replace("__all__ = [", '__all__ = ["extra",'))
        expected = [
            "extra is in none of the TASKS",
            "view does not explain zoom",
            "Page does not explain size",
            "Page.save has no docstring",
        ]
        self.assertEqual(tool["faults"](package), expected)

    def test_the_first_program_prints_what_the_page_says(self):
        program, output = re.findall(r"```\w+\n(.*?)```", tool["PAGE"].read_text(), re.S)[:2]
        self.assertEqual(subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True), output)
