"""Measures picking and placing, straight moves among obstacles, and idle arms. It needs Panda and Baxter."""

import argparse
import math
import os
import sys
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice
from statistics import median, quantiles
from typing import Any

import clearway as cw
import numpy as np
from chain import about, multiply
from common import RESULTS, Line, Robot, add_robot_flags, find_robots, print_machine, print_table, scene_of
from motion import faults, joint_goal, thing, write
from panda_search import flange_pose, free_grid, is_possible
from replay import Box, Replay

Z = [0, 0, 1]
TABLE_TOP_M, BOARD_TOPS_M, BOX_SIDES_M = 0.1, (0.15, 0.55), (0.04, 0.04, 0.16)
FURNITURE = [
    Box("table", (0.5, 0.8, TABLE_TOP_M), (0.6, -0.05, TABLE_TOP_M / 2)),
    Box("shelf", (0.74, 0.02, 0.96), (0, 0.81, 0.48)),
    *(Box("shelf", (0.02, 0.3, 0.96), (x, 0.65, 0.48)) for x in (-0.36, 0.36)),
    *(Box("shelf", (0.7, 0.3, 0.02), (0, 0.65, top_m - 0.01)) for top_m in (*BOARD_TOPS_M, 0.96)),
]
FINGERS_M = 0.1034  # From the hand's origin to the point between its fingertips.
GRASP_HEIGHT_M = 0.05  # Above the box's centre.
GRASP_PITCH_RAD = math.pi / 6  # Below the horizontal.
MOVE_M = 0.3


def load(robot: Robot) -> cw.Robot:
    limits = robot.srdf.with_name("joint_limits.yaml")
    return cw.Robot(robot.urdf, robot.srdf, limits=limits if limits.exists() else None)


def pick_and_place(arm: cw.Arm, world: cw.World, box: Box, place: list[float], seed: int) -> cw.Task:
    """The stages of examples/pick_and_place.py."""
    turn = multiply(box.pose[3:], about([0, 1, 0], math.pi / 2 + GRASP_PITCH_RAD))
    grasp = cw.Bound.at("panda_hand", [*box.pose[:2], box.pose[2] + GRASP_HEIGHT_M, *turn])
    upright = [cw.Bound.upright("box", place)]
    task = cw.Task(arm, world, "ready")
    task.move_gripper("open")
    task.plan(cw.Bound(**vars(grasp) | {"point_m": (0, 0, FINGERS_M)}), "reach", approach_m=0.1, seed=seed)
    task.grasp("box", "panda_hand", "close")
    task.move_by("box", (0, 0, 0.05), "lift")
    task.plan(cw.Bound.at("box", place), "carry", upright=upright, approach_m=0.03, approach_axis=(0, 0, -1), seed=seed)
    task.release("box", "open")
    task.move_by("panda_hand", (0, -0.08, 0.04), "retreat")
    return task


def draw_placement(random: np.random.Generator) -> tuple[Box, list[float]]:
    x, y, yaw = random.uniform((0.5, -0.3, -0.5), (0.7, 0.2, 0.5))
    box = Box("box", BOX_SIDES_M, (x, y, TABLE_TOP_M + BOX_SIDES_M[2] / 2, *about(Z, yaw)))
    x, y, yaw = random.uniform((-0.15, 0.58, -0.3), (0.15, 0.68, 0.3))
    return box, [x, y, random.choice(BOARD_TOPS_M) + BOX_SIDES_M[2] / 2, *about(Z, math.pi / 2 + yaw)]


def measure_picks(panda: Robot, count: int, replays: bool) -> None:
    arm, random = cw.Arm(load(panda), "panda_arm"), np.random.default_rng(1)
    planning_s, timing_s, misses_m, faulty, states = [], [], [], 0, 0
    for seed in range(count):
        (box, place), world = draw_placement(random), cw.World(arm.robot)
        for one in (*FURNITURE, box):
            world.add_box(one.name, one.sides_m, one.pose)
        began_s = time.perf_counter()
        try:
            task = pick_and_place(arm, world, box, place, seed)
        except (cw.PlanFailed, cw.NotFree) as failure:
            print(f"placement {seed}: {failure}", file=sys.stderr)
            continue
        planning_s.append(time.perf_counter() - began_s)
        trajectory = task.time(rate_hz=500)
        timing_s.append(time.perf_counter() - began_s - planning_s[-1])
        if replays:
            replay = Replay(panda.urdf, panda.srdf, FURNITURE, box, "panda_hand")
            for fault in (found := replay.faults(task, trajectory)):
                print(f"placement {seed}: {fault}", file=sys.stderr)
            faulty, states = faulty + bool(found), states + len(trajectory.time_s)
            misses_m.append(math.dist(replay.loose[:3], place[:3]))
    rows: list[list[object]] = [
        ["placements planned", f"{len(planning_s)}/{count}"],
        ["ms to plan all seven stages: median", f"{1e3 * median(planning_s):.1f}"],
        ["95th percentile", f"{1e3 * quantiles(planning_s, n=20)[-1]:.1f}"],
        ["median ms to time them at 500 Hz", f"{1e3 * median(timing_s):.1f}"],
    ]
    if replays:
        rows.append(["states replayed in MuJoCo", f"{states:,}"])
        rows.append(["replays with a contact that is not named, goes deeper or comes back", str(faulty)])
        rows.append(["largest distance of the box from its place in MuJoCo, mm", f"{1e3 * max(misses_m):.2f}"])
    print_table(["pick and place", ""], rows)


def draw_clutter(random: np.random.Generator) -> Line:
    """Returns 30 boxes and spheres within the arm's reach, away from its base."""
    objects: list[Line] = []
    while len(objects) < 30:
        place, sides = random.uniform((-0.8, -0.8, 0), (0.8, 0.8, 1.1)).tolist(), random.uniform(0.04, 0.2, 3).tolist()
        shape, sizes = ("box", sides) if len(objects) % 2 else ("sphere", [sides[0] / 2])
        if math.hypot(*place[:2]) > 0.25 or place[2] > 0.55:
            objects.append(thing(f"obstacle{len(objects)}", shape, sizes, place, "panda_link0"))
    return {"world": {"collision_objects": objects}}


def draw_moves(arm: cw.Arm) -> Iterator[tuple[Line, cw.Scene, Any, Any]]:
    """Yields moves from a random free state, in a random direction, to a pose that some free state reaches."""
    random = np.random.default_rng(1)
    while True:
        scene = cw.Scene(arm, cw.World(arm.robot, clutter := draw_clutter(random)))
        start, direction = random.uniform(*scene.joint_ranges), random.normal(size=3)
        shift_m, are_free = MOVE_M * direction / np.linalg.norm(direction), partial(cw.check_states, scene)
        if are_free(start)[0] and not np.isnan(free_grid(start, [shift_m], scene.joint_ranges, are_free)).all():
            yield clutter, scene, start, shift_m


def result_line(name: str, scene_file: object, names: list[str], path: cw.Path, others: dict[str, float]) -> Line:
    """Returns what the independent check reads."""
    start = others | dict(zip(names, path.waypoints[0].tolist(), strict=True))
    request = {"start_state": {"joint_state": {"name": list(start), "position": list(start.values())}}}
    file = write(
        RESULTS / f"{name}.yaml", request | {"goal_constraints": [joint_goal(names, path.waypoints[-1].tolist())]}
    )
    return {
        "status": "solved",
        "request": str(file),
        "scene": str(scene_file),
        "joint_names": names,
        "path": path.waypoints.tolist(),
    }


def distance_from_line_m(path: cw.Path, start: Any, shift_m: Any) -> float:
    states = np.vstack([path.waypoints, (path.waypoints[1:] + path.waypoints[:-1]) / 2])
    offsets = np.array([flange_pose(state)[:3, 3] for state in states]) - flange_pose(start)[:3, 3]
    return float(np.linalg.norm(np.cross(offsets, shift_m / MOVE_M), axis=1).max())


def measure_straight(panda: Robot, count: int) -> None:
    outcomes: Counter[tuple[bool, bool]] = Counter()
    causes: Counter[str | None] = Counter()
    times_s: tuple[list[float], list[float]] = [], []
    lines, strays_m = [], []
    for i, (clutter, scene, start, shift_m) in enumerate(islice(draw_moves(cw.Arm(load(panda), "panda_arm")), count)):
        try:
            path = cw.move_straight(scene, start, "panda_link8", flange_pose(start)[:3, 3] + shift_m)
        except cw.NoPath as failure:
            path = failure.result
        is_solved = path.stopped_by is None
        causes[path.stopped_by] += not is_solved
        times_s[is_solved].append(path.plan_s)
        outcomes[is_possible(start, shift_m, scene.joint_ranges, partial(cw.check_states, scene)), is_solved] += 1
        if is_solved:
            file = write(RESULTS / f"straight/scene{i}.yaml", clutter)
            lines.append(result_line(f"straight/request{i}", file, scene.joint_names, path, {}))
            strays_m.append(distance_from_line_m(path, start, shift_m))
    possible = outcomes[True, True] + outcomes[True, False]
    rows: list[list[object]] = [
        ["moves that the dense search shows to be possible", f"{possible}/{count}"],
        ["of those, solved", f"{outcomes[True, True]} ({outcomes[True, True] / possible:.1%})"],
        ["solved although the dense search found no way", outcomes[False, True]],
        ["causes of the refusals", ", ".join(f"{cause} {number}" for cause, number in (+causes).most_common())],
        ["median ms to solve, and to refuse", f"{1e3 * median(times_s[1]):.2f}, {1e3 * median(times_s[0]):.2f}"],
        ["largest distance from the line, mm", f"{1e3 * max(strays_m):.3f}"],
        ["collisions found by FCL", faults("straight-checked", panda, lines)],
    ]
    print_table(["straight moves of 30 cm", ""], rows)


def idle_problems(baxter: Robot) -> Iterator[tuple[cw.Arm, cw.World, Any, Any, Any, object]]:
    """Yields each problem with one arm's goal set to its start, and then with the other's, if its ends are free."""
    robot, arm = load(baxter), None
    for file in sorted(baxter.requests(), key=lambda file: file.name):
        world = cw.World(robot, scene_of(file))
        request = cw.Request(world, file)
        arm = arm or cw.Arm(robot, request=request)
        scene = cw.Scene(arm, world)
        for side in ("left", "right"):
            is_idle = np.char.startswith(scene.joint_names, side)
            goal = np.where(is_idle, request.start, np.asarray(request.goals[0].state))
            if cw.check_states(scene, [request.start, goal]).all():
                yield arm, world, request.start, goal, is_idle, scene_of(file)


def has_path_while_held(arm: cw.Arm, world: cw.World, start: Any, goal: Any, is_idle: Any) -> bool:
    names = np.array(cw.Scene(arm).joint_names)
    held = dict(zip(names[is_idle].tolist(), start[is_idle], strict=True))
    scene = cw.Scene(cw.Arm(arm.robot, joint_names=names[~is_idle].tolist(), held=held), world)
    try:
        cw.plan(scene, start[~is_idle], goal[~is_idle], timeout_s=10)
    except cw.Timeout:
        return False
    return True


def measure_idle(baxter: Robot, count: int) -> None:
    lines, times_s, moved, needless, moved_in_time = [], [], 0, 0, 0
    for i, (arm, world, start, goal, is_idle, file) in enumerate(islice(idle_problems(baxter), count)):
        scene = cw.Scene(arm, world)
        path = cw.plan(scene, start, goal)
        times_s.append(path.plan_s + path.simplify_s)
        lines.append(result_line(f"idle/request{i}", file, scene.joint_names, path, {}))
        if np.ptp(path.waypoints[:, is_idle], axis=0).any():
            moved += 1
            needless += has_path_while_held(arm, world, start, goal, is_idle)
        else:
            position = cw.plan_trajectory(scene, start, goal, acceleration_limits=3).position
            moved_in_time += bool(np.ptp(position[:, is_idle], axis=0).max() > 1e-12)
    rows: list[list[object]] = [
        ["problems solved", len(lines)],
        ["paths in which the idle arm moves", moved],
        ["of those, problems that the other arm alone solves in 10 s", needless],
        ["trajectories in which it moves although it is still in the path", moved_in_time],
        ["median ms", f"{1e3 * median(times_s):.2f}"],
        ["collisions found by FCL", faults("idle-checked", baxter, lines)],
    ]
    print_table(["Baxter with one arm idle", ""], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    parser.add_argument("--only", choices=["pick", "straight", "idle"])
    parser.add_argument("--count", type=int, help="of problems of each kind, in place of 100, 200 and 200")
    parser.add_argument("--no-replay", action="store_true", help="leave out the replays in MuJoCo")
    arguments = parser.parse_args()
    robots = {robot.name: robot for robot in find_robots(arguments)}
    warnings.simplefilter("ignore", cw.InputWarning)
    print_machine()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    if "panda" in robots and arguments.only in (None, "pick"):
        measure_picks(robots["panda"], arguments.count or 100, not arguments.no_replay)
    if "panda" in robots and arguments.only in (None, "straight"):
        measure_straight(robots["panda"], arguments.count or 200)
    if "baxter" in robots and arguments.only in (None, "idle"):
        measure_idle(robots["baxter"], arguments.count or 200)


if __name__ == "__main__":
    main()
