"""Measures the model-based planners and the variance kernel, and repeats Figures 4 to 7 and 9 of Burns and Brock."""

import argparse
from collections.abc import Callable, Iterable
from itertools import cycle, islice
from pathlib import Path
from statistics import mean, median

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
    print_machine,
    print_table,
    run,
    scene_of,
)
from matplotlib import pyplot

PLANNERS = ["prm", "bridge-prm", "lazy-prm", "model-prm", "predictive-prm"]
COMPARED = ["lazy-prm", "rrt-connect", "predictive-prm"]
PARTS = ["kernel", "slit", "figures", "auc", "ball9", "ball12", "variations", "calls", "batches", "cells"]
PHASES = ["sampling", "states", "neighbours", "edges", "prediction", "extraction", "other"]


def where(lines: Iterable[Line], **wanted: object) -> list[Line]:
    return [line for line in lines if all(line[key] == value for key, value in wanted.items())]


def mean_of(lines: Iterable[Line], key: str) -> float:
    return mean(float(line[key]) for line in lines)


def kernel() -> None:
    rows = [
        [
            x["variant"],
            f"{1e3 * x['kernel_s']:.1f}",
            f"{1e3 * x['plain_s']:.0f}",
            f"{x['plain_s'] / x['kernel_s']:.1f}",
            f"{x['error']:.0e}",
        ]
        for x in run(BUILD / "bench/bench_variance")
    ]
    print_table(["variant", "ms", "plain version, ms", "times as fast", "largest relative error"], rows)


def slit(seeds: int) -> None:
    states = {
        planner: [
            run(
                CLEARWAY,
                "plan",
                *example_flags("slit"),
                "--planner",
                planner,
                "--check",
                "sampled",
                "--seed",
                seed,
                "--json",
            )[0]["states_checked"]
            for seed in range(1, seeds + 1)
        ]
        for planner in PLANNERS
    }
    rows = [
        [planner, f"{mean(counts):,.0f}", f"{median(counts):,.0f}", f"{mean(counts) / mean(states['prm']):.2f}"]
        for planner, counts in states.items()
    ]
    print_table(["states checked in the slit", "mean", "median", "mean, of prm's"], rows)


def problem_files(robot: Robot, each: int) -> list[Path]:
    """The robot's files, then the scene and request of the first problems of each scenario. Scenarios take turns."""
    requests = sorted((x for x in robot.requests() if int(x.stem[-4:]) <= each), key=lambda x: (x.name, x.parent))
    return [robot.urdf, robot.srdf, *(file for request in requests for file in (scene_of(request), request))]


def figure_of(lines: Iterable[Line], kind: str, key: str) -> float:
    """A test with only free or only blocked cases has no AUC, and reports -1. One stall must not move a time."""
    average: Callable[[Iterable[float]], float] = median if key.endswith("us") else mean
    return average(float(line[kind][key]) for line in lines if line[kind][key] >= 0)


def figures(seeds: int, out: Path) -> None:
    lines = run(BUILD / "bench/bench_accuracy", "figures", seeds, *example_files("ball12"))
    sizes = sorted({line["samples"] for line in lines})
    figure, plots = pyplot.subplots(2, 2, figsize=(10, 7), layout="constrained")
    panels = [
        ("states", "accuracy", "Figure 4: states predicted correctly"),
        ("states", "us", "Figure 5: µs to predict a state"),
        ("edges", "accuracy", "Figure 6: edges predicted correctly"),
        ("edges", "us", "Figure 7: µs to predict an edge"),
    ]
    for plot, (kind, key, title) in zip(plots.flat, panels, strict=True):
        for colour, joints in enumerate((3, 4, 6)):
            for distance, style in (("links", "-"), ("joints", "--")):
                own = where(lines, joints=joints, distance=distance)
                values = [figure_of(where(own, samples=size), kind, key) for size in sizes]
                plot.plot(sizes, values, f"C{colour}{style}", label=f"{joints} joints, distance between {distance}")
        plot.set(title=title, xlabel="training states")
    plots[1][1].legend(fontsize="small", loc="upper left")
    plots[1][1].margins(y=0.4)
    plots[1][1].set_ylim(bottom=0)
    figure.savefig(out / "model-accuracy.png", dpi=80)
    rows = []
    for joints in (3, 4, 6):
        old, new = (where(lines, joints=joints, distance=x, samples=sizes[-1]) for x in ("joints", "links"))
        for kind in ("states", "edges"):
            shares = [figure_of(new, kind, "free"), figure_of(old, kind, "accuracy"), figure_of(new, kind, "accuracy")]
            times = [f"{figure_of(new, kind, key):.1f}" for key in ("us", "check_us")]
            rows.append([f"{joints} joints, {kind}", *(f"{share:.1%}" for share in shares), *times])
    headings = ["free", "correct, joints", "correct, links", "µs to predict, links", "µs to prove"]
    print_table([f"with {sizes[-1]:,} samples", *headings], rows)


def auc(robots: list[Robot], seeds: int) -> None:
    rows = []
    for robot in robots:
        rows.append([robot.name])
        for collisions in ("world", "all"):
            lines = run(BUILD / "bench/bench_accuracy", collisions, seeds, *problem_files(robot, 10))
            for own in (where(lines, distance=x) for x in ("joints", "links")):
                area, right, balanced = (figure_of(own, "edges", key) for key in ("auc", "accuracy", "balanced"))
                rows[-1].append(f"{area:.3f} ({right:.0%}, {balanced:.0%})")
    headings = [f"{kind}, {x}" for kind in ("obstacles", "with self-collision") for x in ("joints", "links")]
    print_table(["AUC of edges (correct, balanced)", *headings], rows)


def plan(files: list[Path], **settings: object) -> list[Line]:
    words = (f"{key}={value}" for key, value in settings.items())
    return run(BUILD / "bench/bench_model_calls", *words, *files)


def median_of(lines: Iterable[Line], key: str) -> float:
    return median(float(line[key]) for line in lines)


def ball(name: str, seeds: int, out: Path) -> None:
    files, names = example_files(name), [*PLANNERS, "rrt-connect"]
    slow = {planner: plan(files, planner=planner, seeds=seeds, cost_s=100e-6, timeout_s=60) for planner in names}
    prm_s = mean_of(slow["prm"], "time_s")
    rows = [
        [
            planner,
            f"{1e3 * mean_of(lines, 'time_s'):.1f}",
            f"{mean_of(lines, 'time_s') / prm_s:.3f}",
            f"{median_of(lines, 'calls'):,.0f}",
            f"{1e3 * mean_of(lines, 'own_s'):.1f}",
            f"{mean_of(lines, 'length'):.1f}",
            f"{1e3 * mean_of(plan(files, planner=planner, seeds=seeds, scene='whole'), 'time_s'):.2f}",
        ]
        for planner, lines in slow.items()
    ]
    print_table(
        [name, "mean ms", "of prm's", "median calls", "ms outside the test", "length", "ms with the proof instead"],
        rows,
    )
    figure, plot = pyplot.subplots(figsize=(8, 3.5), layout="constrained")
    below = [0.0] * len(names)
    for phase in PHASES:
        heights = [mean_of(slow[planner], f"{phase}_s") / prm_s for planner in names]
        plot.bar(names, heights, bottom=below, label=phase)
        below = [sum(pair) for pair in zip(below, heights, strict=True)]
    plot.set(title=f"Figure 9: {name}, 100 µs a state", ylabel="mean time, of prm's")
    plot.legend()
    figure.savefig(out / f"model-{name}.png", dpi=80)


def variations(seeds: int) -> None:
    """Shows what the link points and the trees each contribute."""
    kinds: dict[str, dict[str, object]] = {
        "as it is": {},
        "no trees": {"expansion": 0},
        "bare scene": {"scene": "bare"},
    }
    rows = [
        [
            f"{name}, {planner}",
            *(
                f"{mean_of(plan(example_files(name), planner=planner, seeds=seeds, **kind), 'calls'):,.0f}"
                for kind in kinds.values()
            ),
        ]
        for name in ("ball9", "ball12")
        for planner in ("prm", "model-prm", "predictive-prm")
    ]
    print_table(["mean calls", *kinds], rows)


def calls(robots: list[Robot], seeds: int, step: float) -> None:
    found = {
        planner: {x.name: plan(problem_files(x, 10), planner=planner, seeds=seeds, step=step) for x in robots}
        for planner in COMPARED
    }
    rows = []
    for planner, by_robot in found.items():
        lines = [line for own in by_robot.values() for line in own]
        rows.append(
            [
                planner,
                f"{sum(line['solved'] for line in lines):,} of {len(lines):,}",
                *(f"{median_of(own, 'calls'):,.0f}" for own in (*by_robot.values(), lines)),
                f"{mean_of(lines, 'calls'):,.0f}",
            ]
        )
    medians = [f"median calls, {name}" for name in (*(robot.name for robot in robots), "all")]
    print_table([f"step {step:g}", "solved", *medians, "mean calls"], rows)


def batches(robots: list[Robot], seeds: int) -> None:
    rows = []
    for size in (1, 8, 32):
        rows.append([str(size)])
        for planner in ("rrt-connect", "predictive-prm"):
            lines = [y for x in robots for y in plan(problem_files(x, 10), planner=planner, seeds=seeds, batch=size)]
            rows[-1] += [f"{median_of(lines, key):,.0f}" for key in ("batches", "calls")]
            rows[-1].append(f"{1e3 * median_of(lines, 'own_s'):.1f}")
    kinds = [
        f"{planner}, {key}" for planner in ("rrt-connect", "predictive-prm") for key in ("batches", "states", "ms")
    ]
    print_table(["batch size", *kinds], rows)


def cells(robots: list[Robot], seeds: int) -> None:
    """Each seed is a cell of its own. The seeds take the problems in turn."""
    rows = []
    for keep in ("model", "roadmap"):
        lines = []
        for robot in robots:
            files = problem_files(robot, 10)
            problems = islice(cycle(files[2:]), 2 * seeds)
            lines += plan([*files[:2], *problems], planner="predictive-prm", keep=keep)
        rows.append([f"the {keep} is kept", f"{sum(line['solved'] for line in lines):,} of {len(lines):,}"])
        for query in (1, 5, 20):
            ratios = [line["calls"] / line["path_calls"] for line in where(lines, query=query, solved=1)]
            rows[-1].append(f"{median(ratios):.2f} ({mean(ratios):.2f})")
    print_table(["calls over the path's own, median (mean)", "solved", "query 1", "query 5", "query 20"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="only these")
    parser.add_argument("--seeds", type=int, default=50)
    parser.add_argument("--step", type=float, default=0.1, help="between tested states, in the part 'calls'")
    parser.add_argument("--out", type=Path, default=RESULTS, help="the folder for the plots")
    add_robot_flags(parser)
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    robots = [robot for robot in find_robots(given) if robot.name != "baxter"]
    arms = [robot for robot in robots if robot.name != "fetch" or given.robots]
    parts: dict[str, Callable[[], None]] = {
        "kernel": kernel,
        "slit": lambda: slit(given.seeds),
        "figures": lambda: figures(given.seeds, given.out),
        "auc": lambda: auc(robots, given.seeds),
        "ball9": lambda: ball("ball9", given.seeds, given.out),
        "ball12": lambda: ball("ball12", given.seeds, given.out),
        "variations": lambda: variations(given.seeds),
        "calls": lambda: calls(arms, given.seeds, given.step),
        "batches": lambda: batches(arms, max(given.seeds // 10, 1)),
        "cells": lambda: cells(arms, given.seeds),
    }
    print_machine()
    for part in given.parts:
        parts[part]()
    print(f"The plots are in {given.out}.")


if __name__ == "__main__":
    main()
