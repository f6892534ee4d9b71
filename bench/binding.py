"""Measures the time that the Python package adds to a plan, and what two Python threads gain."""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

import clearway as cw
from common import add_robot_flags, find_robots, print_machine, print_table, scene_of

Problem = tuple[cw.Scene, cw.Request]


def overhead_s(problem: Problem) -> float:
    scene, request = problem
    start, goal = request.start, request.goals[0].state
    assert goal is not None
    began = time.perf_counter()
    path = cw.plan(scene, start, goal, seed=1, timeout_s=5)
    return time.perf_counter() - began - path.plan_s - path.simplify_s


def seconds_with(threads: int, problems: list[Problem]) -> float:
    with ThreadPoolExecutor(threads) as pool:
        began = time.perf_counter()
        list(pool.map(lambda _: [overhead_s(problem) for problem in problems], range(20)))
        return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    files = find_robots(parser.parse_args())[0]
    robot = cw.Robot(files.urdf, files.srdf)
    worlds = [cw.World(robot, scene_of(file)) for file in files.requests()]
    requests = [world.load_request(file) for world, file in zip(worlds, files.requests(), strict=True)]
    arm = cw.Arm(robot, request=requests[0], world=worlds[0])
    problems = [(cw.Scene(arm, world), request) for world, request in zip(worlds, requests, strict=True)]
    print_machine()
    added_s = median(overhead_s(problem) for problem in problems * 5)
    gain = median(seconds_with(1, problems) / seconds_with(2, problems) for _ in range(5))
    print_table(
        ["", "median µs that Python adds to a plan", "speed with two threads"],
        [[files.name, f"{1e6 * added_s:.1f}", f"{gain:.2f}"]],
    )


if __name__ == "__main__":
    main()
