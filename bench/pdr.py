"""Repeats Tables 1 to 3 of Jaillet and Siméon on one core, draws the roadmaps, and finds distinct routes for an arm."""

import argparse
import json
from pathlib import Path
from statistics import mean, median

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


def build(scene: str, seed: int, *flags: object) -> Line:
    return run(
        CLEARWAY,
        "roadmap",
        *example_flags(scene),
        "--planner",
        "pdr",
        "--seed",
        seed,
        "--threads",
        1,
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


def arm_routes(robot: Robot) -> None:
    """Finds routes in ten shelf and cage problems, and writes each as a result line for an independent check."""
    chosen = [
        request
        for request in robot.requests()
        if ("shelf" in request.parent.name and request.stem[-4:] in ("0002", "0004"))
        or (request.parent.name == "cage" and request.stem[-4:] in ("0002", "0004", "0006", "0008"))
    ]
    rows = []
    for backend in ("cpu", "opencl"):
        lines = [
            run(
                CLEARWAY,
                "routes",
                *robot.flags(),
                "--scene",
                scene_of(request),
                "--request",
                request,
                "--backend",
                backend,
                "--threads",
                1,
                "--json",
            )[0]
            for request in chosen or robot.requests()
        ]
        (RESULTS / f"routes-{backend}.jsonl").write_text(
            "".join(json.dumps(line | route) + "\n" for line in lines for route in line["routes"])
        )
        rows.append(
            [
                backend,
                f"{sum(len(line['routes']) == 3 for line in lines)}/{len(lines)}",
                f"{median(line['plan_s'] + line['simplify_s'] for line in lines):.2f}",
                f"{median(line['launches'] for line in lines):,.0f}",
            ]
        )
    print_table([f"{robot.name}'s routes", "problems with three", "median s", "median launches"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    parser.add_argument("--out", type=Path, default=RESULTS, help="the folder for the pictures")
    arguments = parser.parse_args()
    out: Path = arguments.out
    for folder in (out, RESULTS):
        folder.mkdir(parents=True, exist_ok=True)
    print_machine()
    table_3(tables_1_and_2(out)["square"])
    build("square", 1, "--axes", "base/y,base/theta", "--svg", out / "square-turns.svg")
    run(CLEARWAY, "routes", *example_flags("pillars"), "--count", 5, "--svg", out / "routes.svg", "--json")
    arm_routes(find_robots(arguments)[0])
    print(f"The pictures are in {out}.")


if __name__ == "__main__":
    main()
