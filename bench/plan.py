"""Measures time, path length and success for each robot on one core, alone or alternating with another planner."""

import argparse
import itertools
import json
import os
import shlex
from pathlib import Path
from statistics import mean, median, quantiles

from common import (
    CLEARWAY,
    RESULTS,
    Line,
    Robot,
    add_robot_flags,
    find_robots,
    is_for_reporting,
    parse_lines,
    print_machine,
    print_table,
    run,
    run_measured,
    seconds,
)


def microseconds(line: Line) -> float:
    return 1e6 * seconds(line)


def solved(lines: list[Line]) -> dict[Path, Line]:
    return {Path(line["request"]): line for line in lines if line["status"] == "solved"}


def percentile_95(times: list[float]) -> float:
    return quantiles(times, n=20)[-1] if len(times) > 1 else times[0]


def run_alternately(robot: Robot, flags: list[str], peer: str | None) -> tuple[list[Line], list[Line], float]:
    """Alternates by scenario, so that a change in the machine's speed affects both. Also returns our peak MB."""
    ours: list[Line] = []
    theirs: list[Line] = []
    peak_mb = 0.0
    out = RESULTS / f"{robot.name}.jsonl"
    for folder, requests in itertools.groupby(robot.requests(), lambda request: request.parent):
        _, used_mb = run_measured(
            CLEARWAY,
            "batch",
            folder,
            *robot.flags(),
            "--out",
            out,
            "--force",
            "--threads",
            1,
            "--json",
            "--timeout",
            1,
            *flags,
        )
        peak_mb = max(peak_mb, used_mb)
        ours += parse_lines(out.read_text())
        if peer:
            theirs += run(*shlex.split(peer), robot.name, *requests)
    out.write_text("".join(json.dumps(line) + "\n" for line in ours))
    return ours, theirs, peak_mb


def describe(lines: list[Line], peak_mb: float) -> dict[str, str]:
    good = list(solved(lines).values())
    valid = sum(not line["status"].startswith("invalid") for line in lines)
    figures = {
        "solved, of those with free ends": f"{len(good)}/{valid}",
        "slowest load, s": f"{max(line['load_s'] for line in lines):.2f}",
        "peak memory, MB": f"{peak_mb:.1f}",
    }
    if good:
        times = [microseconds(line) for line in good]
        figures["median µs"] = f"{median(times):,.0f}"
        figures["95th percentile µs"] = f"{percentile_95(times):,.0f}"
        figures["mean length"] = f"{mean(line['length'] for line in good):.2f}"
    if even := [microseconds(line) for request, line in solved(lines).items() if is_for_reporting(request)]:
        figures["95th percentile over median, even problems"] = f"{percentile_95(even) / median(even):.1f}"
    return figures


def compare(our_lines: list[Line], their_lines: list[Line]) -> dict[str, str]:
    """Compares the even-numbered problems that both solved."""
    ours, theirs = solved(our_lines), solved(their_lines)
    both = [request for request in ours if request in theirs and is_for_reporting(request)]
    figures = {"peer solved": str(len(theirs)), "compared on": str(len(both))}
    if both:
        for average in (median, mean):
            times = [average([microseconds(side[request]) for request in both]) for side in (ours, theirs)]
            figures[f"{average.__name__} µs, ours and peer's"] = f"{times[0]:,.0f}, {times[1]:,.0f}"
            figures[f"{average.__name__} time ratio"] = f"{times[0] / times[1]:.2f}"
        lengths = [mean(side[request]["length"] for request in both) for side in (ours, theirs)]
        figures["length ratio"] = f"{lengths[0] / lengths[1]:.3f}"
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Other flags go to `clearway batch`.", allow_abbrev=False
    )
    add_robot_flags(parser)
    parser.add_argument("--peer", metavar="COMMAND", help="run as COMMAND ROBOT REQUEST..., and prints result lines")
    arguments, flags = parser.parse_known_args()
    robots = find_robots(arguments)
    print_machine()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    RESULTS.mkdir(exist_ok=True)
    columns = []
    for robot in robots:
        ours, theirs, peak_mb = run_alternately(robot, flags, arguments.peer)
        columns.append(describe(ours, peak_mb) | (compare(ours, theirs) if arguments.peer else {}))
    names = dict.fromkeys(name for column in columns for name in column)
    print_table(
        ["", *(robot.name for robot in robots)],
        [[name, *(column.get(name, "-") for column in columns)] for name in names],
    )
    print(f"The result lines are in {RESULTS}.")


if __name__ == "__main__":
    main()
