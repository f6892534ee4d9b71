"""Measures trajectories: their limits and proofs, their durations, their torques, and replanning on the move."""

import argparse
import dataclasses
import math
import os
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import clearway as cw
import numpy as np
import pinocchio  # type: ignore[import-not-found]
import ruckig  # type: ignore[import-not-found]
from common import (
    CLEARWAY,
    RESULTS,
    Line,
    Robot,
    add_robot_flags,
    find_robots,
    parse_lines,
    print_machine,
    print_table,
    run,
    scene_of,
    seconds,
)
from motion import END_EFFECTORS, as_poses, faults, read, solved
from splines import Array, differences, quintic_peaks

JERK = 50.0
ACCELERATION = 2.0  # For a robot that has no joint_limits.yaml.
LOAD_KG = 3.0
DELAY_S = 0.02
REFEREE_STEP = 0.005


def limit_flags(robot: Robot) -> list[object]:
    file = robot.srdf.with_name("joint_limits.yaml")
    return ["--limits", file] if file.exists() else ["--max-acceleration", ACCELERATION]


@dataclasses.dataclass
class Problem:
    file: Path
    world: cw.World
    arm: cw.Arm
    request: cw.Request
    limits: Array  # The velocities, accelerations and jerks, with shape (3, joints).

    def options(self) -> dict[str, Any]:
        return {"acceleration_limits": self.limits[1], "jerk_limits": self.limits[2], "timeout_s": 2}

    def plan(self, **options: Any) -> cw.Trajectory | None:
        try:
            scene = cw.Scene(self.arm, self.world)
            return cw.plan_trajectory(scene, self.request.start, self.request.goals, **self.options() | options)
        except cw.PlanFailed:
            return None


def problems(robot: Robot, every: int) -> Iterator[Problem]:
    file = robot.srdf.with_name("joint_limits.yaml")
    model = cw.Robot(robot.urdf, robot.srdf, limits=file if file.exists() else None)
    joints, arm = {joint.name: joint for joint in model.joints}, None
    for request_file in robot.requests()[::every]:
        world = cw.World(model, scene_of(request_file))
        request = world.load_request(request_file)
        arm = arm or cw.Arm(model, request=request)
        planned = [joints[name] for name in cw.Scene(arm, world).joint_names]
        limits = np.array([(joint.velocity, joint.acceleration or ACCELERATION, JERK) for joint in planned]).T
        yield Problem(request_file, world, arm, request, limits)


def for_referee(problem: Problem, trajectory: cw.Trajectory) -> Line:
    """The independent check samples at a fixed step, so it gets only as many of the points as that needs."""
    along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(trajectory.position, axis=0), axis=1))])
    kept = [*np.unique(np.floor(along / (REFEREE_STEP / 2)), return_index=True)[1], -1]
    line = {"status": "solved", "request": str(problem.file), "scene": str(scene_of(problem.file))}
    return line | {"joint_names": list(trajectory.scene.joint_names), "path": trajectory.position[kept].tolist()}


def measure_limits(robot: Robot, every: int) -> list[object]:
    shares, joined, lines, blocked = [], [], [], 0
    for problem in problems(robot, every):
        if (dense := problem.plan(rate_hz=1000)) and (sparse := problem.plan(rate_hz=50)):
            shares.append((differences(dense.position, 1e-3) / problem.limits).max(axis=1))
            joined.append((quintic_peaks(sparse) / problem.limits).max(axis=1))
            lines.append(for_referee(problem, dense))
            blocked += any(cw.first_blocked(found.scene, found) for found in (dense, sparse))
    peaks = (", ".join(f"{share:.4f}" for share in np.max(found, axis=0)) for found in (shares, joined))
    return [robot.name, len(lines), *peaks, blocked, faults(f"{robot.name}-points", robot, lines)]


def batch(program: Path, folder: Path, robot: Robot, *more: object) -> list[Line]:
    out = RESULTS / "timed.jsonl"
    flags = [*robot.flags(), *limit_flags(robot), "--threads", 1, "--out", out, "--force", "--json"]
    run(program, "batch", folder, *flags, *more)
    lines = solved(parse_lines(out.read_text()))
    return [line | {"trajectory": line["trajectory"]["time"][-1]} if "trajectory" in line else line for line in lines]


def direct_s(problem: Problem) -> float:
    """The duration with no obstacles and no limit on jerk, which no trajectory can beat."""
    goal = np.asarray(problem.request.goals[0].state) - problem.request.start
    wraps = [joint.name for joint in problem.world.robot.joints if joint.kind == "continuous"]
    is_wrapped = [name in wraps for name in cw.Scene(problem.arm, problem.world).joint_names]
    distance, (v, a, _) = abs(np.where(is_wrapped, (goal + np.pi) % (2 * np.pi) - np.pi, goal)), problem.limits
    return float(np.where(distance > v * v / a, distance / v + v / a, 2 * np.sqrt(distance / a)).max())


def measure_durations(robots: list[Robot], release: Path) -> None:
    rows, pooled = [], ([], [])  # type: list[list[object]], tuple[list[float], list[float]]
    for robot in robots:
        sides = [batch(program, robot.problems, robot, "--trajectory", 100) for program in (release, CLEARWAY)]
        old, new = ([line["trajectory"] for line in side] for side in sides)
        spent = [1e3 * median(seconds(line) + line["timing_s"] for line in side) for side in sides]
        figures = [median(old), median(new), median(new) / median(old), geometric_mean(new) / geometric_mean(old)]
        least = median(map(direct_s, problems(robot, 1)))
        rows.append([robot.name, *(f"{x:.3f}" for x in (*figures, least)), f"{spent[0]:.2f}, {spent[1]:.2f}"])
        pooled = (pooled[0] + old, pooled[1] + new)
    old, new = pooled
    figures = [median(old), median(new), median(new) / median(old), geometric_mean(new) / geometric_mean(old)]
    print_table(
        [
            "",
            "release: median s",
            "now",
            "ratio",
            "of geometric means",
            "with no obstacles, s",
            "ms to plan: release, now",
        ],
        [*rows, ["all", *(f"{x:.3f}" for x in figures), "", ""]],
    )


def measure_speed(robot: Robot) -> None:
    poses = as_poses(robot)[0]
    rows = [["a joint goal to a path", f"{1e3 * median(map(seconds, batch(CLEARWAY, robot.problems, robot))):.2f}"]]
    for rate in (100, 1000):
        lines = batch(CLEARWAY, poses, robot, "--trajectory", rate, "--max-jerk", JERK)
        spent_s = median(seconds(line) + line["timing_s"] for line in lines)
        rows.append([f"a pose goal to a jerk-limited trajectory at {rate} Hz", f"{1e3 * spent_s:.2f}"])
    print_table([robot.name, "median ms"], rows)


def ruckig_s(start: Array, goal: Array, limits: Array) -> float:
    asked = ruckig.InputParameter(len(start))
    asked.current_position, asked.target_position = start.tolist(), goal.tolist()
    asked.max_velocity, asked.max_acceleration, asked.max_jerk = limits.tolist()
    found = ruckig.Trajectory(len(start))
    ruckig.Ruckig(len(start)).calculate(asked, found)
    return float(found.duration)


def measure_straight_moves(robot: Robot, every: int) -> list[object]:
    """Moves a random share of the way from each start to its goal, in an empty world, under three jerk limits."""
    draw, ratios = np.random.default_rng(1), {100: [], 1000: []}  # type: Any, dict[int, list[float]]
    for problem in problems(robot, every):
        scene, start = cw.Scene(problem.arm, cw.World(problem.world.robot)), problem.request.start
        goal = start + draw.uniform(0.1, 1) * (np.asarray(problem.request.goals[0].state) - start)
        limits = problem.limits * [[1], [1], [draw.choice([0.2, 1, 10])]]
        if not cw.check_edges(scene, start, goal)[0] or abs(goal - start).max() > math.pi:
            continue
        for rate, found in ratios.items():
            ours = cw.plan_trajectory(
                scene, start, goal, rate_hz=rate, acceleration_limits=limits[1], jerk_limits=limits[2]
            )
            found.append(ours.time_s[-1] / ruckig_s(start, goal, limits))
    return [robot.name, len(ratios[100]), *(f"{median(found):.4f}, {max(found):.4f}" for found in ratios.values())]


def pinocchio_efforts(model: Any, trajectory: cw.Trajectory, held: dict[str, float]) -> Array:
    data, efforts = model.createData(), []
    joints = [model.joints[model.getJointId(name)] for name in trajectory.scene.joint_names]
    columns = [joint.idx_v for joint in joints]
    values, velocity, acceleration = np.zeros((3, model.nv))
    for name, value in held.items():
        values[model.joints[model.getJointId(name)].idx_v] = value
    for state in zip(trajectory.position, trajectory.velocity, trajectory.acceleration, strict=True):
        values[columns], velocity[columns], acceleration[columns] = state
        q = pinocchio.integrate(model, pinocchio.neutral(model), values)
        efforts.append(pinocchio.rnea(model, data, q, velocity, acceleration)[columns])
    return np.array(efforts)


def measure_torques(robot: Robot, every: int) -> list[object]:
    """The load is a ball at the end effector. The speeds and accelerations are raised, so that torques bind."""
    link, radius_m = END_EFFECTORS[robot.name], 0.01
    centre = np.array([-0.08, 0, 0])  # Within the gripper, since the goals put its fingers round an object.
    model = pinocchio.buildModelFromUrdf(str(robot.urdf))
    frame = model.frames[model.getFrameId(link)]
    model.appendBodyToJoint(
        frame.parentJoint,
        pinocchio.Inertia.FromSphere(LOAD_KG, radius_m),
        frame.placement * pinocchio.SE3(np.eye(3), centre),
    )
    errors, shares, count = [], [], 0
    for problem in problems(robot, every):
        problem.world.add_sphere("load", radius_m, centre)
        problem.world.set_mass("load", LOAD_KG)
        problem.world.attach("load", link, touch_links=[own.name for own in problem.world.robot.links])
        count += 1
        try:
            found = problem.plan(
                limits_torque=True,
                velocity_limits=3 * problem.limits[0],
                acceleration_limits=20 * problem.limits[1],
                jerk_limits=500,
                rate_hz=500,
            )
        except cw.BadInput:
            return [robot.name, "it has no inertias", "", "", ""]
        if found and found.effort is not None:
            state = read(problem.file)["start_state"]["joint_state"]
            held = {n: v for n, v in zip(state["name"], state["position"], strict=True) if model.existJointName(n)}
            theirs = pinocchio_efforts(model, found, held)
            limits = model.effortLimit[[model.joints[model.getJointId(n)].idx_v for n in found.scene.joint_names]]
            errors.append((abs(found.effort - theirs) / limits).max())
            shares.append((abs(theirs) / limits).max())
    return [
        robot.name,
        f"{len(shares)}/{count}",
        f"{max(errors):.1e}",
        f"{max(shares):.4f}",
        sum(s > 0.95 for s in shares),
    ]


def block_ahead(problem: Problem, running: cw.Trajectory, now_s: float, link: str, draw: Any) -> cw.Scene | None:
    """A scene with a ball where the link will be in half a second or more, unless it blocks the arm or its goal."""
    now, later = np.searchsorted(running.time_s, [now_s, draw.uniform(now_s + 0.5, running.time_s[-1])])
    problem.world.add_sphere("ball", 0.04, running.scene.link_pose(running.position[later], link)[:3])
    scene = cw.Scene(problem.arm, problem.world)
    problem.world.remove("ball")
    return scene if cw.check_states(scene, running.position[[now, -1]]).all() else None


def splice_step(running: cw.Trajectory, new: cw.Trajectory) -> float:
    """The largest difference in position, velocity or acceleration between old and new points, up to the splice."""
    first, count = int(np.searchsorted(running.time_s, new.time_s[0])), int(np.sum(new.time_s <= new.leaves_s))
    parts = ("position", "velocity", "acceleration")
    return float(max(abs(getattr(new, p)[:count] - getattr(running, p)[first : first + count]).max() for p in parts))


@dataclasses.dataclass
class Replan:
    failure: cw.PlanFailed | None = None
    spent_s: float = 0
    step: float = 0
    share: float = 0  # The largest rate along the quintics, as a share of its limit.
    stops: bool = False


def run_replans(robot: Robot, wanted: int) -> Iterator[Replan]:
    """Goes on until this many have succeeded."""
    draw = np.random.default_rng(1)
    planned = [(problem, found) for problem in problems(robot, 3) if (found := problem.plan()) and found.time_s[-1] > 1]
    while wanted > 0:
        problem, running = planned[draw.integers(len(planned))]
        now_s = draw.uniform(0, running.time_s[-1] - 0.5)
        scene = block_ahead(problem, running, now_s, END_EFFECTORS[robot.name], draw)
        if not scene or not cw.first_blocked(scene, running, now_s):
            continue
        began_s = time.perf_counter()
        try:
            new = cw.replan(scene, running, now_s, DELAY_S, timeout_s=0.1)
        except cw.PlanFailed as failure:
            yield Replan(failure)
            continue
        spent_s = time.perf_counter() - began_s
        assert cw.first_blocked(scene, new, now_s) is None
        wanted -= 1
        yield Replan(
            None, spent_s, splice_step(running, new), (quintic_peaks(new) / problem.limits).max(), new.stops > 0
        )


def replan_row(name: str, replans: list[Replan]) -> list[object]:
    made = [replan for replan in replans if not replan.failure]
    too_late = sum(isinstance(replan.failure, cw.InvalidStart) for replan in replans)
    figures = (
        f"{1e3 * median(r.spent_s for r in made):.2f}",
        max(r.step for r in made),
        f"{max(r.share for r in made):.4f}",
    )
    return [name, len(made), too_late, len(replans) - len(made) - too_late, *figures, sum(r.stops for r in made)]


def measure_replans(robots: list[Robot], wanted: int) -> None:
    found = {robot.name: list(run_replans(robot, wanted)) for robot in robots}
    found["all"] = [replan for own in found.values() for replan in own]
    print_table(
        ["", "replans", "too late to stop", "no path in 0.1 s", "median ms", "step", "largest rate", "with a stop"],
        (replan_row(name, replans) for name, replans in found.items()),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    parser.add_argument("--only", nargs="+", choices=["limits", "durations", "speed", "straight", "torques", "replans"])
    parser.add_argument("--every", type=int, default=1, help="take only every so many of the problems, where slow")
    parser.add_argument("--replans", type=int, default=1000, help="for each robot")
    parser.add_argument("--release", type=Path, help="the program of release 0.1, to compare durations with")
    arguments = parser.parse_args()
    robots = [robot for robot in find_robots(arguments) if robot.name in END_EFFECTORS]
    print_machine()
    RESULTS.mkdir(exist_ok=True)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    warnings.simplefilter("ignore", cw.InputWarning)
    tables = {
        "limits": (
            measure_limits,
            ["trajectories", "differences at 1 kHz", "quintics at 50 Hz", "quintics blocked", "FCL's faults"],
        ),
        "straight": (measure_straight_moves, ["moves", "of Ruckig's at 100 Hz: median, most", "at 1 kHz"]),
        "torques": (measure_torques, ["solved", "error", "largest torque", "above 0.95"]),
    }
    for name in arguments.only or ["durations", "speed", *tables, "replans"]:
        if name == "durations" and arguments.release:
            measure_durations(robots, arguments.release)
        elif name == "durations":
            print("The durations are skipped, since they need --release.\n")
        elif name == "speed":
            measure_speed(robots[0])
        elif name == "replans":
            measure_replans(robots, arguments.replans)
        else:
            measure, headings = tables[name]
            print_table(["", *headings], (measure(robot, arguments.every) for robot in robots))


if __name__ == "__main__":
    main()
