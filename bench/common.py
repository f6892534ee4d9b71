"""What the benchmarks share: the robots and their problems, running programs, and printing tables."""

import argparse
import csv
import json
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CLEARWAY = BUILD / "clearway"
RESULTS = BUILD / "results"
SCENES = ROOT / "scenes"

Line = dict[str, Any]


@dataclass(frozen=True)
class Robot:
    name: str
    urdf: Path
    srdf: Path
    problems: Path

    def flags(self) -> list[object]:
        return ["--robot", self.urdf, "--srdf", self.srdf]

    def requests(self) -> list[Path]:
        return sorted(self.problems.rglob("request*.yaml"))


def scene_of(request: Path) -> Path:
    return request.with_name(request.name.replace("request", "scene"))


def example_files(name: str) -> list[Path]:
    return [SCENES / name / file for file in ("robot.urdf", "robot.srdf", "scene0001.yaml", "request0001.yaml")]


def example_flags(name: str) -> list[object]:
    pairs = zip(("--robot", "--srdf", "--scene", "--request"), example_files(name), strict=True)
    return [word for flag, file in pairs if file.exists() for word in (flag, file)]


def add_robot_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data", help="holds robots.tsv and problems/")
    parser.add_argument("--robots", nargs="+", metavar="NAME", help="only these")


def find_robots(arguments: argparse.Namespace) -> list[Robot]:
    data: Path = arguments.data.resolve()
    if not (data / "robots.tsv").exists():
        print(f"{data} has no robots.tsv, so the real robots are skipped and the demo's arm runs.", file=sys.stderr)
        return [Robot("heron", SCENES / "shelf/arm.urdf", SCENES / "shelf/arm.srdf", SCENES / "shelf")]
    with open(data / "robots.tsv") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["model"] == "true"]
    robots = [
        Robot(row["robot"], data / row["urdf"], data / row["srdf"], data / "problems" / row["robot"]) for row in rows
    ]
    return [robot for robot in robots if not arguments.robots or robot.name in arguments.robots]


def parse_lines(text: str) -> list[Line]:
    return [json.loads(line) for line in text.splitlines() if line.strip()]


def run_measured(*words: object) -> tuple[str, float]:
    """Returns what a program prints, and its peak memory in MB."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        child = subprocess.Popen([str(word) for word in words], stdout=out, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        errors.seek(0)
        if child.returncode not in (0, 1):
            sys.exit(f"{words[0]} ended with status {child.returncode}:\n{errors.read()}")
        return out.read(), usage.ru_maxrss * 1024 / 1e6


def run(*words: object) -> list[Line]:
    return parse_lines(run_measured(*words)[0])


def print_machine() -> None:
    names = [
        line.split(":")[1].strip() for line in Path("/proc/cpuinfo").read_text().splitlines() if "model name" in line
    ]
    variant = next(
        variant["name"] for variant in run(CLEARWAY, "devices", "--json")[0]["variants"] if variant["available"]
    )
    print(f"{names[0] if names else platform.machine()}, {os.cpu_count()} cores, {variant} kernels\n")


def print_table(headings: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    for row in [headings, ["---"] * len(headings), *rows]:
        print("| " + " | ".join(str(cell).replace("|", "\\|") for cell in row) + " |")
    print()
