"""Runs the examples in the manual, as they stand there."""

import os
import re
import sys

from program import CLEARWAY, ROOT, SCENES, ProgramTest

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        (page.name, text) for page in PAGES for text in re.findall(f"```{language}\n(.*?)```", page.read_text(), re.S)
    ]


class Manual(ProgramTest):
    def setUp(self):
        super().setUp()
        (self.folder / "scenes").symlink_to(SCENES)

    def test_the_python_examples_run(self):
        examples = blocks("python") + [(file.name, file.read_text()) for file in (ROOT / "examples").glob("*.py")]
        self.assertGreaterEqual(len(examples), 3)
        for name, text in examples:
            with self.subTest(name):
                self.run_command(sys.executable, "-W", "error", "-c", text)

    def test_the_commands_on_our_own_scenes_run(self):
        examples = [
            (name, text) for name, text in blocks("sh") if text.startswith("clearway") and "--robot scenes/" in text
        ]
        self.assertGreaterEqual(len(examples), 2)
        for name, text in examples:
            with self.subTest(name):
                self.run_command("bash", "-ec", text, PATH=f"{CLEARWAY.parent}:{os.environ['PATH']}")

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / name if name else page
                self.assertTrue(target.exists(), f"{page.name}: {name}")
                if anchor:
                    headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                    self.assertIn(
                        anchor, [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings], page.name
                    )
