"""Repeats Tables 1 to 3 of Jaillet and Siméon on one core, draws the roadmaps, and finds distinct routes for an arm."""

import argparse
import json
import os
from pathlib import Path
from statistics import mean, median, quantiles

from common import (
    CLEARWAY,
    RESULTS,
    Line,
    Robot,
    add_robot_flags,
    example_flags,
    find_robots,
    print_machine,
    print_table,
    run,
    scene_of,
)
from windings import ISLANDS, PILLARS, circled, square_classes

# Each case has a heading, a scene, a number of seeds and further flags. The flyer and the interior, with its 70,000
# triangles, use fewer tries because the defaults would take minutes for each seed.
CASES: list[tuple[str, str, int, list[object]]] = [
    ("yard, tree", "yard", 10, ["--planner", "visibility-prm"]),
    ("yard, first order", "yard", 10, ["--first-order"]),
    ("yard", "yard", 10, []),
    ("yard, by balls", "yard", 3, ["--facets", "balls"]),
    ("pillars", "pillars", 10, []),
    ("labyrinth", "labyrinth", 10, []),
    ("interior", "interior", 3, ["--guard-tries", 1000, "--cycle-tries", 100]),
    ("square", "square", 10, []),
    ("flyer", "flyer", 3, ["--guard-tries", 1000, "--cycle-tries", 100]),
    ("arm6", "arm6", 3, []),
]
SEEDS = range(1, 21)
TIMED_SCENES = ["pillars", "flyer", "arm6"]


def build(scene: str, seed: int, *flags: object, program: Path = CLEARWAY, threads: int = 1) -> Line:
    return run(
        program,
        "roadmap",
        *example_flags(scene),
        "--planner",
        "pdr",
        "--seed",
        seed,
        "--threads",
        threads,
        "--timeout",
        600,
        "--json",
        *flags,
    )[0]


def share(maps: list[Line], phase: str) -> str:
    return f"{sum(built['phase_s'].get(phase, 0) for built in maps) / sum(built['build_s'] for built in maps):.0%}"


def tables_1_and_2(out: Path) -> dict[str, list[Line]]:
    maps = {}
    for heading, scene, seeds, flags in CASES:
        picture = out / f"{heading.replace(',', '').replace(' ', '-')}.svg"
        maps[heading] = [
            build(scene, seed, *flags, *(["--svg", picture] if seed == 1 else [])) for seed in range(1, seeds + 1)
        ]
    rows = [
        [
            heading,
            len(own),
            *(f"{median(len(built[key]) for built in own):g}" for key in ("nodes", "edges")),
            f"{median(built['cycles'] for built in own):g}",
            f"{median(built['build_s'] for built in own):.3f}",
            *(share(own, phase) for phase in ("visibility", "subroadmap", "redundancy", "other")),
        ]
        for heading, own in maps.items()
    ]
    print_table(
        ["medians", "seeds", "nodes", "edges", "cycles", "s", "visibility", "subroadmap", "redundancy", "other"], rows
    )
    for heading, centres in (("labyrinth", ISLANDS), ("pillars", PILLARS)):
        counts = [circled(built["nodes"], built["edges"], centres) for built in maps[heading]]
        most = max(len(built["nodes"]) for built in maps[heading])
        print(f"{heading}: circled {counts} of {len(centres)}, with at most {most} nodes\n")
    return maps


def table_3(squares: list[Line]) -> None:
    def classes(maps: list[Line]) -> list[int]:
        return [square_classes(built["nodes"], built["edges"]) for built in maps]

    rows, densest_s = [], 0.0
    for nodes in (1000, 2000, 4000, 8000):
        cells = []
        for neighbours in (10, 20, 100):
            maps = [
                build("square", seed, "--planner", "prm", "--nodes", nodes, "--neighbours", neighbours)
                for seed in range(1, 4)
            ]
            densest_s = mean(built["build_s"] for built in maps)
            cells.append(f"{mean(classes(maps)):.1f} in {densest_s:.3f} s")
        rows.append([f"{nodes:,}", *cells])
    print_table(["classes that prm finds (3 seeds)", "10 neighbours", "20", "100"], rows)
    own_s = mean(built["build_s"] for built in squares)
    print(f"pdr finds {classes(squares)} in a mean {own_s:.3f} s: {own_s / densest_s:.2f} of the densest prm's\n")


def flags_of(scene: str) -> list[object]:
    return next(flags for heading, _, _, flags in CASES if heading == scene)


def compare_with(baseline: Path, scenes: list[str]) -> None:
    """The two programs take turns on each seed."""
    rows = []
    for scene in scenes:
        runs = [[build(scene, seed, *flags_of(scene), program=p) for p in (baseline, CLEARWAY)] for seed in SEEDS]
        old_s, new_s = ([pair[k]["build_s"] for pair in runs] for k in range(2))
        rows.append(
            [
                scene,
                *(f"{median(times):.3f}" for times in (old_s, new_s)),
                *(f"{average(old_s) / average(new_s):.1f}" for average in (median, mean)),
                *(f"{mean(pair[k]['cycles'] for pair in runs):.1f}" for k in range(2)),
            ]
        )
        if scene == "pillars":
            fewest = min(circled(new["nodes"], new["edges"], PILLARS) for _, new in runs)
            print(f"pillars: every seed circles at least {fewest} of {len(PILLARS)}\n")
    headings = [
        "baseline, median s",
        "median s",
        "ratio of medians",
        "of means",
        "baseline, mean cycles",
        "mean cycles",
    ]
    print_table(["", *headings], rows)


def compare_threads(scenes: list[str]) -> None:
    counts = (1, os.cpu_count() or 1)
    rows = []
    for scene in scenes:
        runs = [[build(scene, seed, *flags_of(scene), threads=n)["build_s"] for n in counts] for seed in SEEDS]
        one_s, all_s = (mean(pair[k] for pair in runs) for k in range(2))
        rows.append([scene, f"{one_s:.3f}", f"{all_s:.3f}", f"{one_s / all_s:.2f}"])
    print_table(["mean s", "1 thread", f"{counts[1]} threads", "ratio"], rows)


def find_routes(robot: Robot, request: Path, backend: str, seed: int) -> Line:
    files = ["--scene", scene_of(request), "--request", request]
    return run(
        CLEARWAY, "routes", *robot.flags(), *files, "--backend", backend, "--seed", seed, "--threads", 1, "--json"
    )[0]


def arm_routes(robot: Robot, backends: list[str]) -> None:
    """Finds routes in ten shelf and cage problems, and writes each as a result line for an independent check."""
    chosen = [
        request
        for request in robot.requests()
        if ("shelf" in request.parent.name and request.stem[-4:] in ("0002", "0004"))
        or (request.parent.name == "cage" and request.stem[-4:] in ("0002", "0004", "0006", "0008"))
    ]
    rows = []
    for backend in backends:
        lines = [find_routes(robot, request, backend, seed) for request in chosen or robot.requests() for seed in SEEDS]
        (RESULTS / f"routes-{backend}.jsonl").write_text(
            "".join(json.dumps(line | route) + "\n" for line in lines for route in line["routes"])
        )
        times_ms = [1e3 * (line["plan_s"] + line["simplify_s"]) for line in lines]
        launches = [line["launches"] for line in lines]
        rows.append(
            [
                backend,
                f"{sum(len(line['routes']) == 3 for line in lines)}/{len(lines)}",
                *(f"{time_ms:.0f}" for time_ms in (median(times_ms), quantiles(times_ms, n=20)[-1])),
                f"{median(launches):,.0f} / {max(launches):,}",
            ]
        )
    print_table([robot.name, "runs with three", "median ms", "95th percentile ms", "median / most launches"], rows)


def paper(out: Path) -> None:
    table_3(tables_1_and_2(out)["square"])
    build("square", 1, "--axes", "base/y,base/theta", "--svg", out / "square-turns.svg")
    run(CLEARWAY, "routes", *example_flags("pillars"), "--count", 5, "--svg", out / "routes.svg", "--json")
    print(f"The pictures are in {out}.\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    parser.add_argument("--out", type=Path, default=RESULTS, help="the folder for the pictures")
    parser.add_argument("--baseline", type=Path, metavar="PROGRAM", help="another build of clearway to compare with")
    parser.add_argument("--only", choices=["paper", "baseline", "threads", "routes"])
    parser.add_argument("--scenes", nargs="+", choices=TIMED_SCENES, default=TIMED_SCENES, help="for the comparisons")
    parser.add_argument(
        "--backends", nargs="+", choices=["cpu", "opencl"], default=["cpu", "opencl"], help="for the routes"
    )
    arguments = parser.parse_args()
    if arguments.only == "baseline" and not arguments.baseline:
        parser.error("--only baseline needs --baseline PROGRAM")
    for folder in (arguments.out, RESULTS):
        folder.mkdir(parents=True, exist_ok=True)
    print_machine()
    if arguments.only in (None, "paper"):
        paper(arguments.out)
    if arguments.only in (None, "baseline") and arguments.baseline:
        compare_with(arguments.baseline, arguments.scenes)
    if arguments.only in (None, "threads"):
        compare_threads(arguments.scenes)
    if arguments.only in (None, "routes"):
        arm_routes(find_robots(arguments)[0], arguments.backends)


if __name__ == "__main__":
    main()
