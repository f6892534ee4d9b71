"""Runs the examples of the manual, compares their output with the page, and checks links and cited paths."""

import os
import re
import sys
from typing import NamedTuple

from program import CLEARWAY, ROOT, SCENES, ProgramTest

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

# The summary of the benchmarks is a table of commands, and has no example of its own.
WITHOUT_EXAMPLE = {"docs/benchmarks.md"}
EXIT_STATUS = {"docs/failures.md": 1}
# For output that depends on the machine or on the path of a random search, only the first line is compared.
FIRST_LINE_ONLY = {"docs/backends.md", "docs/failures.md"}

FENCED_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n(?:\n(?:It prints:\n\n)?```text\n(.*?)^```\n)?", re.S | re.M)
NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]?\d+)?")


class Example(NamedTuple):
    language: str
    code: str
    output: str  # It is empty if the page shows none.


def name_of(page):
    return str(page.relative_to(ROOT))


def examples(page):
    return [Example(*block) for block in FENCED_BLOCK.findall(page.read_text())]


def prose(page):
    return FENCED_BLOCK.sub("", page.read_text())


def is_runnable(example):
    """Commands that show no output and use none of our scenes are templates for the reader's own files."""
    if example.language == "sh":
        return bool(example.output) or "--robot scenes/" in example.code
    return example.language == "python"


def wording(output):
    """The lines without their numbers, since times and paths vary by machine. Rows of only numbers are dropped."""
    lines = [" ".join(NUMBER.sub("N", line).split()) for line in output.splitlines()]
    return [line for line in lines if line.strip("N ")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page).lower(), re.M)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


def links(page):
    """Each link within the repository, as the file that it leads to and its anchor."""
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / name).resolve() if name else page, anchor


class Manual(ProgramTest):
    def setUp(self):
        super().setUp()
        (self.folder / "scenes").symlink_to(SCENES)
        (self.folder / "dev").symlink_to(ROOT / "dev")

    def run_example(self, example, status=0):
        program = [sys.executable, "-W", "error", "-c"] if example.language == "python" else ["bash", "-ec"]
        search_path = f"{CLEARWAY.parent}:{os.environ['PATH']}"
        return self.run_command(*program, example.code, status=status, PATH=search_path).stdout

    def assert_prints(self, page, example):
        printed = wording(self.run_example(example, EXIT_STATUS.get(name_of(page), 0)))
        shown = wording(example.output)
        if name_of(page) in FIRST_LINE_ONLY:
            self.assertEqual(printed[:1], shown[:1])
        elif example.output:
            pattern = "".join(r"(.*\n)*" if line == "..." else re.escape(line) + "\n" for line in shown)
            self.assertRegex("\n".join(printed) + "\n", rf"\A{pattern}\Z")

    def test_the_examples_print_what_their_pages_show(self):
        # The C example is built and run by test_install.py.
        for page in PAGES:
            for example in filter(is_runnable, examples(page)):
                with self.subTest(name_of(page)):
                    self.assert_prints(page, example)

    def test_the_python_programs_in_examples_run(self):
        # MuJoCo is a heavy tool, so tests/outside runs the example that needs it.
        programs = sorted(file for file in (ROOT / "examples").glob("*.py") if "import mujoco" not in file.read_text())
        self.assertTrue(programs)
        for file in programs:
            with self.subTest(file.name):
                self.run_example(Example("python", file.read_text(), ""))

    def test_each_page_starts_with_an_example_and_its_output(self):
        for page in PAGES:
            if name_of(page) in WITHOUT_EXAMPLE:
                continue
            with self.subTest(name_of(page)):
                first = examples(page)[:2]
                if page.parent.name == "benchmarks":
                    # A benchmark takes too long to run here. Its output is the page's tables.
                    self.assertRegex(first[0].code, r"^\./dev bench \w+")
                else:
                    # The commands that install clearway may come first.
                    self.assertTrue(any(example.output for example in first))

    def test_links_and_anchors_lead_somewhere(self):
        for page in PAGES:
            for file, anchor in links(page):
                with self.subTest(name_of(page), file=file, anchor=anchor):
                    self.assertTrue(file.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(file))

    def test_each_page_is_in_an_index(self):
        listed = {file for index in ("README.md", "docs/benchmarks.md") for file, _ in links(ROOT / index)}
        self.assertEqual([name_of(page) for page in PAGES[1:] if page not in listed], [])

    def test_cited_paths_and_benchmarks_exist(self):
        for page in PAGES:
            text = page.read_text()
            paths = re.findall(r"`((?:host|kernels|include|python|tests|tools|scenes|viewer)/[\w./-]*)`", text)
            paths += [f"bench/{name}.py" for name in re.findall(r"\./dev bench ([a-z]+)", text)]
            self.assertEqual([path for path in paths if not (ROOT / path).exists()], [], name_of(page))
