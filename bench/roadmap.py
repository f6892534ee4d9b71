"""Measures how a roadmap's cost grows with its size and falls with threads, in each robot's first problem."""

import argparse
import hashlib

from common import (
    CLEARWAY,
    RESULTS,
    Robot,
    add_robot_flags,
    find_robots,
    print_machine,
    print_table,
    run_measured,
    scene_of,
)


def build(robot: Robot, nodes: int, threads: int) -> tuple[float, float, str]:
    """Returns the seconds, the process's peak MB, and the saved file's hash."""
    request, out = robot.requests()[0], RESULTS / "bench.roadmap"
    words = [
        CLEARWAY,
        "roadmap",
        *robot.flags(),
        "--scene",
        scene_of(request),
        "--request",
        request,
        "--nodes",
        nodes,
        "--threads",
        threads,
        "--backend",
        "cpu",
        "--timeout",
        600,
        "--out",
        out,
    ]
    text, peak_mb = run_measured(*words)
    with open(out, "rb") as file:
        return float(text.split()[-2]), peak_mb, hashlib.file_digest(file, "sha256").hexdigest()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    robots = find_robots(parser.parse_args())
    print_machine()
    RESULTS.mkdir(exist_ok=True)
    rows = []
    for robot in robots:
        repeats = [
            [build(robot, *size) for size in ((1, 1), (10_000, 1), (100_000, 1), (100_000, 2))] for _ in range(2)
        ]
        empty, small, large, shared = (min(runs) for runs in zip(*repeats, strict=True))
        rows.append(
            [
                robot.name,
                f"{small[0]:.2f}, {large[0]:.2f}",
                f"{large[0] / small[0]:.1f}",
                f"{empty[1]:.0f}, {small[1]:.0f}, {large[1]:.0f}",
                f"{large[1] / small[1]:.1f}, {(large[1] - empty[1]) / (small[1] - empty[1]):.1f}",
                f"{large[0] / shared[0]:.2f}",
                "yes" if large[2] == shared[2] else "NO",
            ]
        )
    print_table(
        [
            "",
            "s for 10,000 and 100,000 nodes",
            "ratio",
            "peak MB for 1, 10,000 and 100,000",
            "ratio of peaks, and of growth",
            "speed with two threads",
            "same graph",
        ],
        rows,
    )


if __name__ == "__main__":
    main()
