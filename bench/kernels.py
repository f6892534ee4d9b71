"""Nanoseconds per state and per edge, for each kernel variant, in each robot's first problem."""

import argparse

from common import BUILD, add_robot_flags, find_robots, print_machine, print_table, run, scene_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    robots = find_robots(parser.parse_args())
    print_machine()
    cells: dict[str, list[str]] = {}
    for robot in robots:
        request = robot.requests()[0]
        for line in run(BUILD / "bench/bench_kernels", robot.urdf, robot.srdf, scene_of(request), request):
            cells.setdefault(line["variant"], []).append(f"{line['state_ns']:,.0f} / {line['edge_ns']:,.0f}")
    print_table(
        ["ns per state / per edge", *(robot.name for robot in robots)], [[name, *row] for name, row in cells.items()]
    )


if __name__ == "__main__":
    main()
