"""Measures batches by threads and memory, and checks that no division of the work changes a path."""

import argparse
import time

from common import (
    BUILD,
    CLEARWAY,
    RESULTS,
    Line,
    Robot,
    add_robot_flags,
    find_robots,
    parse_lines,
    print_machine,
    print_table,
    run_measured,
)

OUT = RESULTS / "batch.jsonl"
ROUNDS = 3


def batch(robot: Robot, seeds: int, *more: object, program: tuple[object, ...] = (CLEARWAY, "batch")) -> Line:
    """Runs a batch, and returns its summary with the whole process's time and memory."""
    began = time.perf_counter()
    text, peak_mb = run_measured(
        *program, robot.problems, *robot.flags(), "--seeds", seeds, "--out", OUT, "--force", "--json", *more
    )
    return parse_lines(text)[0] | {"s": time.perf_counter() - began, "mb": peak_mb}


def answers() -> list[tuple[object, ...]]:
    return sorted((x["request"], x["seed"], x["status"], x["path"]) for x in parse_lines(OUT.read_text()))


def splits(robot: Robot, device: list[object]) -> None:
    divisions: dict[str, list[list[object]]] = {
        "one thread": [["--threads", 1]],
        "two threads": [["--threads", 2]],
        "three shards": [["--shard", f"{i}/3"] for i in range(3)],
        "OpenCL": [["--backend", "opencl", *device]],
    }
    found: dict[str, list[tuple[object, ...]]] = {name: [] for name in divisions}
    for name, parts in divisions.items():
        for flags in parts:
            batch(robot, 5, *flags)
            found[name] = sorted(found[name] + answers())
    if (BUILD / "clearway-mpi").exists():
        batch(robot, 5, program=("mpirun", "--allow-run-as-root", "--oversubscribe", "-n", 3, BUILD / "clearway-mpi"))
        found["three ranks"] = answers()
    print_table(
        ["", "runs", "same paths as one thread"],
        [[name, len(x), "yes" if x == found["one thread"] else "NO"] for name, x in found.items()],
    )


def in_turns(robot: Robot, seeds: int, *settings: list[object]) -> list[Line]:
    rounds = [[batch(robot, seeds, *flags) for flags in settings] for _ in range(ROUNDS)]
    return [sorted(same, key=lambda x: float(x["s"]))[ROUNDS // 2] for same in zip(*rounds, strict=True)]


def threads_and_memory(robot: Robot) -> None:
    problems = len(robot.requests())
    cpu = ["--backend", "cpu"]  # `auto` would load the OpenCL drivers, whose memory would hide any growth.
    one, two = in_turns(robot, -(-10_000 // problems), *([*cpu, "--threads", n] for n in (1, 2)))
    large = batch(robot, -(-100_000 // problems), *cpu, "--threads", 2)
    print_table(
        ["runs", "s on one thread", "s on two", "speed", "peak MB", f"peak MB for {large['runs']:,} runs", "ratio"],
        [
            [
                f"{one['runs']:,}",
                f"{one['s']:.2f}",
                f"{two['s']:.2f}",
                f"{one['s'] / two['s']:.2f}",
                f"{two['mb']:.1f}",
                f"{large['mb']:.1f}",
                f"{large['mb'] / two['mb']:.2f}",
            ]
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    parser.add_argument("--device", type=int, help="from `clearway devices`; the first GPU by default")
    parser.add_argument("--only", choices=["splits", "threads"])
    arguments = parser.parse_args()
    robot = find_robots(arguments)[0]
    device: list[object] = [] if arguments.device is None else ["--device", arguments.device]
    RESULTS.mkdir(exist_ok=True)
    print_machine()
    if arguments.only in (None, "splits"):
        splits(robot, device)
    if arguments.only in (None, "threads"):
        threads_and_memory(robot)


if __name__ == "__main__":
    main()
