"""Measures how cost grows with obstacles, triangles and joints, the time of a whole process, and racing planners."""

import argparse
import itertools
import os
import subprocess
import time
import warnings
from collections.abc import Callable
from functools import partial
from statistics import median

import clearway as cw
import numpy as np
from common import CLEARWAY, RESULTS, Robot, add_robot_flags, find_robots, print_machine, print_table, scene_of
from numpy.typing import NDArray

FOLDER = RESULTS / "scaling"


def in_turns(*tasks: Callable[[], object], rounds: int = 7) -> list[float]:
    times: list[list[float]] = [[] for _ in tasks]
    for _, (own, task) in itertools.product(range(rounds), zip(times, tasks, strict=True)):
        began = time.perf_counter()
        task()
        own.append(time.perf_counter() - began)
    return [median(own) for own in times]


def scatter(arm: cw.Arm, count: int, side_m: float, size_m: float, seed: int = 1) -> cw.Scene:
    """Returns a scene of random boxes in a cube around the base, leaving out those close to it."""
    world, draw = cw.World(arm.robot), np.random.default_rng(seed)
    places = (p for p in draw.uniform(-side_m / 2, side_m / 2, (9 * count, 3)) if np.linalg.norm(p) > 0.4)
    for i, place in enumerate(itertools.islice(places, count)):
        world.add_box(f"box{i}", [size_m] * 3, [*place, *draw.normal(size=4)])
    return cw.Scene(arm, world)


def free_states(scene: cw.Scene, count: int) -> NDArray[np.float64]:
    lower, upper = scene.joint_ranges
    states = np.random.default_rng(1).uniform(lower, upper, (100 * count, len(lower)))
    return np.array(states[cw.check_states(scene, states)][:count])


def edge_task(arm: cw.Arm, count: int) -> Callable[[], object]:
    """Returns a task that checks edges of length 1 from free states, in five worlds of equal density."""
    tasks = []
    for seed in range(5):
        scene = scatter(arm, count, 2.4 * (count / 100) ** (1 / 3), 0.1, seed)
        starts = free_states(scene, 2000)
        directions = starts[::-1] - starts
        tasks.append(
            partial(
                cw.check_edges,
                scene,
                starts,
                starts + directions / np.linalg.norm(directions, axis=1)[:, None],
                workspace=cw.Workspace("cpu", threads=1),
            )
        )
    return lambda: [task() for task in tasks]


def chain(joints: int, facets: int) -> cw.Arm:
    """Returns a 1 m arm whose joints bend alternately about x and y. Each link is a tube of 4 facets² triangles."""
    length, name = 1 / joints, FOLDER / f"chain-{joints}-{facets}"
    azimuths, heights = np.linspace(0, 2 * np.pi, 2 * facets, endpoint=False), np.linspace(0, np.pi, facets + 1)
    radius = min(0.04, 0.3 * length)
    points = [
        (radius * np.sin(h) ** 0.5 * np.cos(t), radius * np.sin(h) ** 0.5 * np.sin(t), length * (1 - np.cos(h)) / 2)
        for h in heights
        for t in azimuths
    ]
    quads = [
        (a, b, b + 2 * facets, a + 2 * facets)
        for i in range(facets)
        for k in range(2 * facets)
        for a, b in [(2 * facets * i + k + 1, 2 * facets * i + (k + 1) % (2 * facets) + 1)]
    ]
    name.with_suffix(".obj").write_text(
        "".join(f"v {x:f} {y:f} {z:f}\n" for x, y, z in points)
        + "".join(f"f {a} {b} {c}\nf {a} {c} {d}\n" for a, b, c, d in quads)
    )
    bend = 1.5 * (7 / joints) ** 0.5
    parts = [
        f'<link name="l{i + 1}"><collision><geometry><mesh filename="{name.name}.obj"/></geometry></collision></link>'
        f'<joint name="j{i}" type="revolute"><parent link="l{i}"/><child link="l{i + 1}"/>'
        f'<origin xyz="0 0 {length * (i > 0)}"/><axis xyz="{i % 2} {1 - i % 2} 0"/>'
        f'<limit lower="{-bend}" upper="{bend}"/></joint>'
        for i in range(joints)
    ]
    name.with_suffix(".urdf").write_text(f'<robot name="chain"><link name="l0"/>{"".join(parts)}</robot>')
    return cw.Arm(cw.Robot(name.with_suffix(".urdf")))


def plan_task(arm: cw.Arm, like: cw.Arm | None = None) -> Callable[[], list[cw.Path]]:
    """Returns a task that plans 100 queries among 40 boxes, between states that are free for both arms."""
    scene, other = (scatter(one, 40, 2, 0.15) for one in (arm, like or arm))
    states = free_states(other, 400)
    states = states[cw.check_states(other, states, margin_m=0.005, self_margin_m=0.005)]
    return lambda: [cw.plan(scene, states[i], states[i + 100]) for i in range(100)]


def measure_process(robot: Robot) -> list[object]:
    request = robot.requests()[0]
    words = list(map(str, [CLEARWAY, "plan", *robot.flags(), "--scene", scene_of(request), "--request", request]))
    runs = [
        partial(subprocess.run, words, capture_output=True, env=os.environ | {"CLEARWAY_CACHE": cache})
        for cache in ("", str(FOLDER / "cache"))
    ]
    loaded = cw.Robot(robot.urdf, robot.srdf)
    world = cw.World(loaded, scene_of(request))
    query = world.load_request(request)
    plan = partial(cw.plan, cw.Scene(cw.Arm(loaded, request=query, world=world), world), query.start, query.goals)
    alone, racing = in_turns(
        *(partial(lambda race: [plan(seed=seed, race=race) for seed in range(100)], race) for race in (False, True))
    )
    return [robot.name, *(f"{1e3 * spent:.1f}" for spent in in_turns(*runs)), f"{racing / alone:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    robots = find_robots(parser.parse_args())
    warnings.simplefilter("ignore", cw.InputWarning)
    FOLDER.mkdir(parents=True, exist_ok=True)
    print_machine()
    arm = cw.Arm(cw.Robot(robots[0].urdf, robots[0].srdf))
    few, many = in_turns(edge_task(arm, 100), edge_task(arm, 1000))
    coarse_arm = chain(7, 16)
    coarse, fine = in_turns(plan_task(coarse_arm), plan_task(chain(7, 51), coarse_arm))
    print_table(
        ["", "µs", "µs with ten times as many", "ratio"],
        [
            [
                f"an edge of {robots[0].name} among 100 boxes",
                f"{100 * few:.2f}",
                f"{100 * many:.2f}",
                f"{many / few:.2f}",
            ],
            ["a plan with 1,024 triangles a link", f"{1e4 * coarse:.0f}", f"{1e4 * fine:.0f}", f"{fine / coarse:.2f}"],
        ],
    )
    lengths = (7, 14, 28, 56)
    medians = [median(path.plan_s + path.simplify_s for path in plan_task(chain(joints, 8))()) for joints in lengths]
    print_table(
        ["joints in a chain", *lengths], [["median µs for a plan", *(f"{1e6 * spent:,.0f}" for spent in medians)]]
    )
    print_table(
        ["", "ms for a whole process, with no cache", "with a warm one", "time with --race, of that without"],
        map(measure_process, robots),
    )


if __name__ == "__main__":
    main()
