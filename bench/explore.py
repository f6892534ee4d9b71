"""Repeats Figures 5 to 7 of Morales, Pearce and Amato, times their metrics, and runs tree planners on real robots."""

import argparse
import math
import re
import subprocess
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median, quantiles

from common import (
    BUILD,
    CLEARWAY,
    RESULTS,
    Line,
    Robot,
    add_robot_flags,
    example_files,
    example_flags,
    find_robots,
    first_problems,
    is_for_reporting,
    link_problems,
    print_machine,
    print_table,
    run,
    run_batch,
    seconds,
)
from matplotlib import pyplot

PLANNERS = ["rrt-connect", "rrt", "est", "rpp"]
SEEDS = range(1, 21)
TRIAL_SEEDS = range(101, 104)  # These only choose the range, so that the choice does not flatter the figures.
RANGES = [1, 2, 4]
NODES = 10000
BIN = 200
WALLS = [9, 3, -3, -9]
IN_LAST_CHAMBER: dict[str, Callable[[list[float]], bool]] = {
    "walls": lambda q: q[0] < -9.5,
    "wide-walls": lambda q: q[0] < -9.5,
    "maze": lambda q: q[2] < -2.5,
    "hook": lambda q: q[0] > 5,
}


def explore(scene: str, planner: str, length: float, seed: int, *more: object) -> Line:
    flags = ["--planner", planner, "--range", length, "--seed", seed, "--nodes", NODES, "--bin", BIN]
    (line,) = run(CLEARWAY, "explore", *example_flags(scene), *flags, "--timeout", 100, "--json", *more)
    line["covers"] = covers_at(scene, line)
    line["walls"] = (
        len({x for x in WALLS for node in line["nodes"] if crosses(line, node, x)}) if "walls" in scene else 0
    )
    del line["nodes"], line["bubbles"]
    return line


def crosses(line: Line, node: Line, x: float) -> bool:
    return node["parent"] is not None and (node["q"][0] < x) != (line["nodes"][node["parent"]]["q"][0] < x)


def covers_at(scene: str, line: Line) -> float:
    """Returns the number of nodes at which one component first spans the first chamber and the last."""
    is_lone = line["planner"] != "rrt-connect"
    for index, node in enumerate(line["nodes"]):
        if node["class"] == "merge" or (is_lone and IN_LAST_CHAMBER[scene](node["q"])):
            return index + 1
    return math.inf


def best_runs(scene: str, planner: str) -> tuple[float, list[Line]]:
    """As in the paper, each planner has the range that suits it best."""
    trials = {r: [explore(scene, planner, r, seed, "--no-expansion") for seed in TRIAL_SEEDS] for r in RANGES}
    best = min(
        RANGES,
        key=lambda r: (
            sum(x["covers"] == math.inf for x in trials[r]),
            median(x["covers"] for x in trials[r]),
            -sum(x["walls"] for x in trials[r]),
            abs(r - 2),
        ),
    )
    return best, [explore(scene, planner, best, seed) for seed in SEEDS]


def curve(lines: list[Line], key: str, total: bool) -> tuple[list[int], list[float]]:
    bins = list(zip(*(line["bins"] for line in lines), strict=True))
    values = [[v for b in same if (v := (b["total"] if total else b)[key]) is not None] for same in bins]
    return [same[0]["total"]["nodes"] for same in bins], [mean(v) if v else math.nan for v in values]


def plot_bubbles(scene: str, runs: dict[str, list[Line]], folder: Path) -> None:
    figure, axes = pyplot.subplots(1, len(runs), figsize=(12, 2.8), sharey=True, layout="constrained")
    for axis, (planner, lines) in zip(axes, runs.items(), strict=True):
        axis.plot(*curve(lines, "bubbles_per_site", True), label="total", linewidth=2.5)
        axis.plot(*curve(lines, "bubbles_per_site", False), label="bin")
        axis.plot(*curve(lines, "bubbles_per_successful_site", False), label="bin, successful", linestyle="--")
        if (covers := median(line["covers"] for line in lines)) < math.inf:
            axis.axvline(covers, color="grey", linewidth=1)
        axis.set(title=f"{scene}: {planner}", xlabel="nodes", ylim=(0, 1))
    axes[0].set_ylabel("bubbles per growth site")
    axes[-1].legend()
    figure.savefig(folder / f"explore-{scene}.png", dpi=80)


def plot_hook(runs: dict[str, list[Line]], folder: Path) -> None:
    figure, axes = pyplot.subplots(1, 2, figsize=(9, 2.8), layout="constrained")
    for planner, lines in runs.items():
        axes[0].plot(*curve(lines, "success_share", False), label=planner)
        axes[1].plot(*curve(lines, "expansion", True))
    axes[0].set(title="hook: share of successful growths, by bin", xlabel="nodes", ylim=(0, 1))
    axes[1].set(title="hook: accumulated expansion ratio", xlabel="nodes")
    axes[0].legend()
    figure.savefig(folder / "explore-hook.png", dpi=80)


def figures(scenes: list[str], folder: Path) -> None:
    rows = []
    for scene in scenes:
        runs = {}
        for planner in ["rrt", "est"] if scene == "hook" else PLANNERS:
            length, lines = best_runs(scene, planner)
            runs[planner] = lines
            covers = median(line["covers"] for line in lines)
            totals = [
                mean(line["total"][key] for line in lines) for key in ("bubbles_per_site", "success_share", "expansion")
            ]
            rows.append(
                [
                    f"{scene}, {planner}",
                    length,
                    f"{covers:,.0f}" if covers < math.inf else "-",
                    sum(line["covers"] < math.inf for line in lines),
                    f"{mean(line['walls'] for line in lines):.1f}" if "walls" in scene else "",
                    f"{totals[0]:.2f}",
                    f"{totals[1]:.0%}",
                    f"{totals[2]:,.0f}",
                ]
            )
        if scene == "hook":
            plot_hook(runs, folder)
        else:
            plot_bubbles(scene, runs, folder)
    print_table(
        [
            "",
            "range",
            "median nodes to cover",
            "seeds that cover",
            "walls passed",
            "bubbles per site",
            "successful",
            "expansion",
        ],
        rows,
    )


def count_instructions(planner: str, nodes: int, watched: bool) -> tuple[int, int]:
    """Counts the instructions in cw_explore, and those in the hooks for metrics, not counting what the hooks call."""
    out = RESULTS / "callgrind.out"
    files = example_files("walls")
    tool = ["valgrind", "--tool=callgrind", "--toggle-collect=cw_explore", f"--callgrind-out-file={out}"]
    words = [*tool, BUILD / "bench/bench_watch", files[0], *files[2:], planner, nodes, int(watched)]
    subprocess.run(list(map(str, words)), check=True, capture_output=True)
    text = subprocess.check_output(["callgrind_annotate", "--threshold=100", "--auto=no", out], text=True)
    counts = [
        (int(count.replace(",", "")), name) for count, name in re.findall(r"^ *([\d,]+) \(.*?\) +(.*)", text, re.M)
    ]
    return counts[0][0], sum(count for count, name in counts if re.search("end_attempt|report", name))


def costs() -> None:
    rows = []
    for planner in PLANNERS:
        off, hooks = count_instructions(planner, 2000, False)
        on, more_on = (count_instructions(planner, nodes, True)[0] for nodes in (2000, 20000))
        rows.append([planner, f"{off / 1e6:.0f}", f"{hooks / off:.2%}", f"{on / off - 1:.1%}", f"{more_on / on:.1f}"])
    print_table(["", "millions, off", "cost when off", "cost when on", "ten times the nodes"], rows)


def run_seeds(robot: Robot, folder: Path, planners: list[str], *more: str) -> dict[str, list[Line]]:
    """Runs the planners in one batch, so that they take turns, and returns each one's lines for the valid problems."""
    flags = ["--planner", ",".join(planners), "--seeds", len(SEEDS), "--timeout", 1, "--threads", 1]
    lines = run_batch(f"{robot.name}-{planners[-1]}", folder, *robot.flags(), *flags, *more)
    return {p: [x for x in lines if x["planner"] == p and not x["status"].startswith("invalid")] for p in planners}


def single_trees(robots: list[Robot]) -> None:
    rows = []
    for robot in robots:
        for planner, lines in run_seeds(robot, first_problems(robot, 5), PLANNERS[1:]).items():
            solved = [sum(x["status"] == "solved" for x in lines if x["seed"] == seed) for seed in SEEDS]
            times = [1e3 * seconds(line) for line in lines]
            cells = [f"{value:.1f}" for value in (mean(solved), median(times), mean(times))]
            rows.append([f"{robot.name}, {planner}", len(lines) // len(SEEDS), min(solved), *cells])
    print_table(["", "problems", "solved, worst seed", "solved, mean", "median ms", "mean ms"], rows)


def tails(robots: list[Robot], *flags: str) -> None:
    """Compares on the even-numbered problems, since the others were used for tuning."""
    rows = []
    for robot in robots:
        even = [request for request in robot.requests() if is_for_reporting(request)] or robot.requests()
        folder = link_problems(RESULTS / f"{robot.name}-even", even)
        for planner, lines in run_seeds(robot, folder, ["rrt-connect", "adaptive"], *flags).items():
            times = [1e3 * seconds(line) for line in lines]
            lengths = [line["length"] for line in lines if line["status"] == "solved"]
            cells = [f"{t:.2f}" for t in (median(times), mean(times), quantiles(times, n=100)[-1])]
            states = quantiles([line["states_checked"] for line in lines], n=100)[-1]
            solved = f"{len(lengths):,}/{len(lines):,}"
            rows.append([f"{robot.name}, {planner}", solved, *cells, f"{states:,.0f}", f"{mean(lengths):.2f}"])
    headings = ["solved", "median ms", "mean ms", "99th percentile ms", "of states checked", "mean length"]
    print_table([" ".join(flags), *headings], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    parser.add_argument("--pictures", type=Path, default=RESULTS, help="the folder for the plots")
    parser.add_argument("--only", choices=["figures", "costs", "robots", "tails"])
    parser.add_argument("--scenes", nargs="+", choices=list(IN_LAST_CHAMBER), help="only these, for the figures")
    arguments = parser.parse_args()
    RESULTS.mkdir(exist_ok=True)
    print_machine()
    if arguments.only in (None, "figures"):
        figures(arguments.scenes or list(IN_LAST_CHAMBER), arguments.pictures)
    if arguments.only in (None, "costs"):
        costs()
    if arguments.only in (None, "robots"):
        single_trees([robot for robot in find_robots(arguments) if robot.name not in ("fetch", "baxter")])
    if arguments.only in (None, "tails"):
        tails(find_robots(arguments))
        tails(find_robots(arguments), "--no-simplify")


if __name__ == "__main__":
    main()
