"""Repeats Figures 5 to 10 of Burns and Brock (2006) on sensing errors, and times planning from a raw point cloud."""

import argparse
import itertools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from math import hypot
from pathlib import Path
from statistics import mean, median

from common import (
    BUILD,
    RESULTS,
    Line,
    Robot,
    add_robot_flags,
    example_files,
    find_robots,
    print_machine,
    print_table,
    run,
    scene_of,
)
from matplotlib import pyplot

WORLDS = {"office": "cylinder", "courier": "mobile manipulator", "site": "torso"}
ERRORS = {"cells": [0, 0.02, 0.05, 0.1, 0.15, 0.2], "position": [0.02, 0.05, 0.1, 0.2, 0.3]}
LABELS = {"cells": "share of cells flipped", "position": "position error, m"}
PLANNERS = ["prm", "uncertain-prm"]
Z_95 = 1.96  # The half-width of a 95% interval, in standard errors.

Runs = dict[tuple[str, str, float], list[Line]]


def run_experiment(world: str, kind: str, error: float, *words: object) -> list[Line]:
    files = example_files(world)
    return run(BUILD / "bench/bench_uncertainty", files[0], *files[2:], kind, error, *words)


def of(lines: list[Line], planner: str) -> list[Line]:
    return [line for line in lines if line["planner"] == planner]


def truly_free(lines: list[Line]) -> float:
    return mean(float(line["free"]) for line in lines)


def median_ms(lines: list[Line]) -> float:
    times = [1e3 * float(line["s"]) for line in lines if line["has_path"]]
    return median(times) if times else float("nan")


def time_ratios(plain: list[Line], ours: list[Line]) -> str:
    """Compares the median and the mean times, on the queries for which both planners found a path."""
    both = [(a["s"], b["s"]) for a, b in zip(plain, ours, strict=True) if a["has_path"] and b["has_path"]]
    return " / ".join(f"{f([b for _, b in both]) / f([a for a, _ in both]):.1f}" for f in (median, mean))


def share_sensed(lines: list[Line]) -> float:
    return sum(int(line["sensed"]) for line in lines) / max(1, sum(int(line["edges"]) for line in lines))


def plot_models(folder: Path) -> None:
    points = [(world, error) for world in WORLDS for error in ERRORS["cells"]]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        found = dict(
            zip(points, pool.map(lambda p: run_experiment(p[0], "cells", p[1], "models"), points), strict=True)
        )
    figure, axes = pyplot.subplots(1, 3, figsize=(12, 3), sharey=True, layout="constrained")
    names = [line["model"] for line in found[points[0]]]
    for axis, (world, robot) in zip(axes, WORLDS.items(), strict=True):
        for index, name in enumerate(names):
            rights = [found[world, error][index]["right"] for error in ERRORS["cells"]]
            axis.plot(
                ERRORS["cells"], rights, "--" if "fitted" in name else "-", color=f"C{(index + 1) // 2}", label=name
            )
        axis.set(title=robot, xlabel=LABELS["cells"])
    axes[0].set_ylabel("edges predicted rightly")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(folder / "sensing-models.png", dpi=80)
    print_table(
        ["right at 10% flipped", *names],
        [[robot, *(f"{x['right']:.0%}" for x in found[world, 0.1])] for world, robot in WORLDS.items()],
    )


def plot_certainty(folder: Path) -> None:
    figure, axis = pyplot.subplots(figsize=(6, 3.4), layout="constrained")
    rows = [line["row"] for line in run_experiment("office", "position", 0.2, "map")]
    figure.colorbar(axis.imshow(rows, cmap="gray", origin="lower", extent=(-8, 8, -5, 5)), label="certainty")
    figure.savefig(folder / "sensing-certainty.png", dpi=80)


def plot_runs(runs: Runs, folder: Path) -> None:
    rows: list[tuple[str, Callable[[list[Line]], float], list[str]]] = [
        ("truly free", truly_free, PLANNERS),
        ("median ms", median_ms, PLANNERS),
        ("edges sensed again", share_sensed, ["sensing"]),
    ]
    for kind, errors in ERRORS.items():
        figure, axes = pyplot.subplots(3, 3, figsize=(11, 7), sharex=True, sharey="row", layout="constrained")
        for row, (label, measure, planners) in zip(axes, rows, strict=True):
            for axis, (world, robot) in zip(row, WORLDS.items(), strict=True):
                for planner in planners:
                    axis.plot(errors, [measure(of(runs[world, kind, e], planner)) for e in errors], "o-", label=planner)
                axis.set(title=robot, yscale="log" if measure is median_ms else "linear")
            row[0].set_ylabel(label)
        axes[0][0].legend()
        figure.supxlabel(LABELS[kind])
        figure.savefig(folder / f"sensing-{kind}.png", dpi=80)


def planning(folder: Path, queries: int) -> None:
    runs = {
        (world, kind, error): run_experiment(world, kind, error, "open", queries, *PLANNERS)
        + run_experiment(world, kind, error, "open", 20, "sensing")
        for world in WORLDS
        for kind, errors in ERRORS.items()
        for error in errors
    }
    plot_runs(runs, folder)
    cases = [(f"{robot}, 10% of cells", runs[world, "cells", 0.1]) for world, robot in WORLDS.items()]
    cases += [
        (
            f"{WORLDS[world]}, 10% of cells, into the store",
            run_experiment(world, "cells", 0.1, "store", queries, *PLANNERS),
        )
        for world in ("office", "courier")
    ]
    rows = []
    for name, lines in cases:
        plain, ours = (of(lines, planner) for planner in PLANNERS)
        rows.append(
            [
                name,
                f"{truly_free(plain):.0%}",
                f"{truly_free(ours):.0%}",
                f"{mean(x['solved'] for x in ours):.0%}",
                f"{median_ms(ours):.2f}",
                f"{mean(x['survival'] for x in ours):.0%}",
            ]
        )
    print_table(["", "prm: truly free", "uncertain-prm: truly free", "solved", "median ms", "mean survival"], rows)


def calibration_gap(queries: list[list[Line]]) -> str:
    """Returns the mean reported survival less the share that is truly free, in points, with its 95% interval. The
    paths of one query share its noise, so the interval takes the query as the independent unit."""
    paths = [x for query in queries for x in query]
    if not paths:
        return "-"
    gap = mean(x["survival"] for x in paths) - truly_free(paths)
    residuals = [sum(x["survival"] - x["free"] - gap for x in query) for query in queries]
    return f"{100 * gap:+.1f} ± {100 * Z_95 * hypot(*residuals) / len(paths):.1f} ({len(paths):,})"


def in_fifth(lines: list[Line], fifth: int) -> list[Line]:
    return [x for x in lines if x["has_path"] and min(int(5 * x["survival"]), 4) == fifth]


def calibration(name: str, queries: list[list[Line]]) -> list[str]:
    """Returns a row that compares the reported survival with how often paths are truly free, in fifths of its range."""
    return [name] + [calibration_gap([in_fifth(query, fifth) for query in queries]) for fifth in range(5)]


def plan_noisy_queries(error: float, ends: str, count: int) -> list[list[Line]]:
    """Returns, for each query in each world, the results of both planners."""
    planners = ["weighed-prm", "uncertain-prm"]
    lines = [line for world in WORLDS for line in run_experiment(world, "position", error, ends, count, *planners)]
    return [lines[first : first + len(planners)] for first in range(0, len(lines), len(planners))]


def check_survival(count: int) -> None:
    rows = []
    for name, ends in (
        ("fixed, ends 5 cm clear", "open"),
        ("fixed, any free ends", "anywhere"),
        ("drawn from the model", "modelled"),
    ):
        runs = {error: plan_noisy_queries(error, ends, count) for error in (0.1, 0.2, 0.3)}
        rows.append(calibration(f"{name}, all errors", [query for queries in runs.values() for query in queries]))
        rows += [calibration(f"{name}, {100 * error:.0f} cm", queries) for error, queries in runs.items()]
    print_table(["true world, error", *(f"{20 * k} to {20 * k + 20}%" for k in range(5))], rows)


def maximize_survival(queries: int) -> None:
    rows = []
    for error in (0.1, 0.2):
        for world, robot in WORLDS.items():
            lines = run_experiment(world, "position", error, "open", queries, *PLANNERS, "surviving")
            plain, ours, moved = (of(lines, planner) for planner in (*PLANNERS, "surviving"))
            rows.append(
                [
                    f"{robot}, {100 * error:.0f} cm",
                    f"{truly_free(plain):.0%}",
                    f"{truly_free(ours):.0%}",
                    f"{median_ms(ours):.1f}",
                    time_ratios(plain, ours),
                    f"{truly_free(moved):.0%}",
                    f"{mean(x['survival'] for x in moved):.0%}",
                    f"{median_ms(moved):.1f}",
                    f"{mean(x['length'] for x in moved) / mean(x['length'] for x in ours):.2f}",
                ]
            )
    headings = ["", "prm: truly free", "uncertain-prm: truly free", "median ms", "median / mean, of prm's"]
    print_table([*headings, "maximized: truly free", "reported", "median ms", "relative length"], rows)


def clouds(robot: Robot) -> None:
    requests = [
        request for request in robot.requests() if int(request.stem[-4:]) in range(2, 22, 2)
    ] or robot.requests()
    lines: dict[tuple[int, int], list[Line]] = {(300_000, 0): [], (3_000_000, 0): [], (300_000, 1): []}
    # The clouds alternate by scenario, so that a change in the machine's speed affects all of them.
    for _, scenario in itertools.groupby(requests, lambda request: request.parent):
        files = [file for request in scenario for file in (scene_of(request), request)]
        for (count, with_robot), own in lines.items():
            found = run(BUILD / "bench/bench_cloud", count, with_robot, robot.urdf, robot.srdf, *files)
            own += (line for line in found if line["valid"])
    rows = [
        [
            f"{count:,}" + ", a tenth on the robot" * with_robot,
            f"{sum(line['solved'] for line in own)}/{len(own)}",
            *(f"{1e3 * median(line[key] for line in own):.2f}" for key in ("build_s", "s")),
        ]
        for (count, with_robot), own in lines.items()
    ]
    print_table([f"{robot.name}: points", "proved", "median ms to a scene", "median ms to a path"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    parser.add_argument("--pictures", type=Path, default=RESULTS, help="the folder for the plots")
    parser.add_argument("--queries", type=int, default=50, help="for each point")
    parser.add_argument("--only", choices=["models", "planning", "survival", "calibration", "clouds"])
    arguments = parser.parse_args()
    RESULTS.mkdir(exist_ok=True)
    print_machine()
    if arguments.only in (None, "clouds"):
        clouds(find_robots(arguments)[0])
    if arguments.only in (None, "planning"):
        planning(arguments.pictures, arguments.queries)
    if arguments.only in (None, "survival"):
        maximize_survival(4 * arguments.queries)
    if arguments.only in (None, "calibration"):
        check_survival(20 * arguments.queries)
    if arguments.only in (None, "models"):
        plot_models(arguments.pictures)
        plot_certainty(arguments.pictures)


if __name__ == "__main__":
    main()
