"""Helpers that the benchmarks share, to find robots and their problems, run programs and print tables."""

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


def is_for_reporting(request: Path) -> bool:
    """The even-numbered problems are. The odd ones are kept for tuning."""
    return int(request.stem[-1]) % 2 == 0


def example_files(name: str) -> list[Path]:
    return [SCENES / name / file for file in ("robot.urdf", "robot.srdf", "scene0001.yaml", "request0001.yaml")]


def example_flags(name: str) -> list[object]:
    pairs = zip(("--robot", "--srdf", "--scene", "--request"), example_files(name), strict=True)
    return [word for flag, file in pairs if file.exists() for word in (flag, file)]


def add_robot_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data", help="holds robots.tsv and problems/")
    parser.add_argument("--model", choices=["true", "spheres"], default="true", help="of the robots' shapes")
    parser.add_argument("--robots", nargs="+", metavar="NAME", help="only these")


def find_robots(arguments: argparse.Namespace) -> list[Robot]:
    data: Path = arguments.data.resolve()
    if not (data / "robots.tsv").exists():
        print(f"{data} has no robots.tsv, so the real robots are skipped and the demo's arm runs.", file=sys.stderr)
        return [Robot("heron", SCENES / "shelf/arm.urdf", SCENES / "shelf/arm.srdf", SCENES / "shelf")]
    with open(data / "robots.tsv") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["model"] == arguments.model]
    robots = [
        Robot(row["robot"], data / row["urdf"], data / row["srdf"], data / "problems" / row["robot"]) for row in rows
    ]
    return [robot for robot in robots if not arguments.robots or robot.name in arguments.robots]


def parse_lines(text: str) -> list[Line]:
    return [json.loads(line) for line in text.splitlines() if line.strip()]


def run_measured(*words: object) -> tuple[str, float]:
    """Returns what a program prints, and its peak memory in MB."""
    # Through GNU time, because a child's peak starts from its parent's size, and Python is the larger.
    with tempfile.NamedTemporaryFile("r") as peak_kb:
        command = ["/usr/bin/time", "--quiet", "--format=%M", f"--output={peak_kb.name}", *map(str, words)]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode not in (0, 1):
            sys.exit(f"{words[0]} ended with status {done.returncode}:\n{done.stderr}")
        return done.stdout, int(peak_kb.read()) * 1024 / 1e6


def run(*words: object) -> list[Line]:
    return parse_lines(run_measured(*words)[0])


def run_batch(name: str, *words: object) -> list[Line]:
    """Runs a batch. Its result lines also stay in the results folder, for an independent check."""
    out = RESULTS / f"{name}.jsonl"
    run(CLEARWAY, "batch", *words, "--out", out, "--force", "--json")
    return parse_lines(out.read_text())


def seconds(line: Line) -> float:
    return sum(float(line.get(key, 0)) for key in ("scene_s", "plan_s", "simplify_s"))


def link_problems(folder: Path, requests: Iterable[Path]) -> Path:
    """Fills the folder with links to the requests and their scenes, and returns it."""
    for request in requests:
        for file in (request, scene_of(request)):
            link = folder / file.parent.name / file.name
            link.parent.mkdir(parents=True, exist_ok=True)
            link.unlink(missing_ok=True)
            link.symlink_to(file)
    return folder


def first_problems(robot: Robot, count: int) -> Path:
    """Returns a folder of links to the first few problems of each scenario."""
    requests = [request for request in robot.requests() if int(request.stem[-4:]) <= count]
    return link_problems(RESULTS / f"{robot.name}-first-{count}", requests)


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
