"""Measures planning to pose goals, with a held rod and with an upright cup."""

import argparse
import json
import math
import os
import random
import subprocess
from pathlib import Path
from statistics import median
from typing import Any

import yaml
from chain import Chain, Vector, about, angle_between, tilt
from common import (
    CLEARWAY,
    RESULTS,
    ROOT,
    SCENES,
    Line,
    Robot,
    add_robot_flags,
    find_robots,
    print_machine,
    print_table,
    run,
    run_batch,
    scene_of,
    seconds,
)

END_EFFECTORS = {"panda": "panda_link8", "ur5": "ee_link", "fetch": "gripper_link", "heron": "hand"}
SHELF = SCENES / "shelf"
HERON = Robot("heron", SHELF / "arm.urdf", SHELF / "arm.srdf", SHELF)
HERON_JOINTS = ["turn", "lift", "twist", "bend", "roll", "pitch", "spin"]
FORWARD = about([0, 1, 0], math.pi / 2)
REFEREE = ROOT.parent / "shared/referee/referee"


def write(file: Path, content: object) -> Path:
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(json.dumps(content))
    return file


def read(file: str | Path) -> Any:
    return yaml.safe_load(Path(file).read_text())


def joint_goal(names: list[str], state: Vector) -> Line:
    return {"joint_constraints": [{"joint_name": n, "position": v} for n, v in zip(names, state, strict=True)]}


def pose_goal(link: str, frame: str, place: Vector, orientation: Vector) -> Line:
    """Returns goal constraints that hold the link within 0.1 mm of the pose, and 0.001 rad about any axis."""
    common = {"header": {"frame_id": frame}, "link_name": link}
    region = {"primitives": [{"type": "sphere", "dimensions": [1e-4]}], "primitive_poses": [{"position": place}]}
    tolerances = {f"absolute_{axis}_axis_tolerance": 5.7e-4 for axis in "xyz"}
    return {
        "position_constraints": [common | {"constraint_region": region}],
        "orientation_constraints": [common | tolerances | {"orientation": orientation}],
    }


def faults(name: str, robot: Robot, lines: list[Line], scene: Path | None = None) -> object:
    """Runs the independent check. It knows only joint goals, so each request's goal is replaced by its path's end."""
    if not REFEREE.exists():
        return "skipped"
    rewritten = []
    for i, line in enumerate(lines):
        request = read(line["request"]) | {"goal_constraints": [joint_goal(line["joint_names"], line["path"][-1])]}
        rewritten.append(
            line | {"request": str(write(RESULTS / name / f"{i}.yaml", request)), "scene": str(scene or line["scene"])}
        )
    file = RESULTS / f"{name}.jsonl"
    file.write_text("".join(json.dumps(line) + "\n" for line in rewritten))
    verdict = json.loads(
        subprocess.run([REFEREE, "check", *map(str, robot.flags()), file], stdout=subprocess.PIPE).stdout
    )
    return len(lines) - verdict["good"]


def solved(lines: list[Line]) -> list[Line]:
    return [line for line in lines if line["status"] == "solved"]


def as_poses(robot: Robot) -> tuple[Path, dict[str, tuple[Vector, Vector]]]:
    folder, chain, wanted = RESULTS / f"{robot.name}-poses", Chain(robot.urdf, END_EFFECTORS[robot.name]), {}
    for file in robot.requests():
        request, copy = read(file), folder / file.parent.name / file.name
        start = request["start_state"]["joint_state"]
        goal = {c["joint_name"]: c["position"] for c in request["goal_constraints"][0]["joint_constraints"]}
        wanted[str(copy)] = pose = chain.pose(dict(zip(start["name"], start["position"], strict=True)) | goal)
        write(copy, request | {"goal_constraints": [pose_goal(END_EFFECTORS[robot.name], chain.root, *pose)]})
        scene_of(copy).write_text(scene_of(file).read_text())
    return folder, wanted


def measure_poses(robot: Robot) -> list[object]:
    folder, wanted = as_poses(robot)
    chain = Chain(robot.urdf, END_EFFECTORS[robot.name])
    lines = run_batch("poses", folder, *robot.flags(), "--timeout", 1, "--threads", 1)
    good = solved(lines)
    ends = [(wanted[x["request"]], next(chain.poses(x["joint_names"], x["path"][-1:]))) for x in good]
    miss_m, miss_rad = max(math.dist(a[0], b[0]) for a, b in ends), max(angle_between(a[1], b[1]) for a, b in ends)
    return [
        robot.name,
        f"{len(good)}/{len(lines)}",
        f"{1e3 * median(map(seconds, good)):.2f}",
        f"{1e3 * miss_m:.3f}",
        f"{miss_rad:.5f}",
        faults(f"{robot.name}-reached", robot, good),
    ]


def thing(name: str, shape: str, sizes: Vector, place: Vector, frame: str = "base") -> Line:
    return {
        "id": name,
        "header": {"frame_id": frame},
        "primitives": [{"type": shape, "dimensions": sizes}],
        "primitive_poses": [{"position": place, "orientation": [0, 0, 0, 1]}],
    }


def holding(obstacles: list[Line], held: Line) -> Line:
    return {
        "world": {"collision_objects": obstacles},
        "robot_state": {"attached_collision_objects": [{"link_name": "hand", "object": held}]},
    }


def heron_request(start: Vector, goal: Line) -> Line:
    return {
        "group_name": "arm",
        "start_state": {"joint_state": {"name": HERON_JOINTS, "position": start}},
        "goal_constraints": [goal],
    }


def measure_rod() -> list[object]:
    """Moves a held rod from one gap in a ring of posts to another. The independent check treats the rod as a link."""
    posts = [
        thing(f"post{i}", "cylinder", [2.4, 0.004], [0.55 * math.cos(a), 0.55 * math.sin(a), 0])
        for i in range(10)
        for a in [(i + 0.5) * math.pi / 5]
    ]
    write(RESULTS / "rod/scene0001.yaml", holding(posts, thing("rod", "box", [0.5, 0.01, 0.01], [0, 0, 0.1], "hand")))
    start, goal = [0, 0.6, 0, 1.4, 0, -0.43, 1.57], [0.6 * math.pi, 0.6, 0, 1.4, 0, -0.43, 1.57]
    write(RESULTS / "rod/request0001.yaml", heron_request(start, joint_goal(HERON_JOINTS, goal)))
    rod = '<collision><origin xyz="0 0 0.1"/><geometry><box size="0.5 0.01 0.01"/></geometry></collision>'
    rod = (
        f'<link name="rod">{rod}</link><joint name="grip" type="fixed"><parent link="hand"/><child link="rod"/></joint>'
    )
    twin = Robot("twin", RESULTS / "rod/twin.urdf", HERON.srdf, SHELF)
    twin.urdf.write_text(
        HERON.urdf.read_text().replace("</robot>", rod + "</robot>").replace('"fork', f'"file://{SHELF}/fork')
    )
    lines = solved(run_batch("rod", RESULTS / "rod", *HERON.flags(), "--seeds", 100, "--timeout", 1, "--threads", 1))
    bare = write(RESULTS / "rod/posts.yaml", {"world": {"collision_objects": posts}})
    return [
        "a 0.5 m rod among posts of 8 mm",
        len(lines),
        f"{1e3 * median(map(seconds, lines)):.1f}",
        faults("carried", twin, lines, bare),
        "-",
    ]


def measure_cup() -> list[object]:
    """Carries an upright cup from one side of the shelf to the opposite side of the other board."""
    draw, hand = random.Random(1), Chain(HERON.urdf, "hand")
    shelf = [x for x in read(SHELF / "scene0001.yaml")["world"]["collision_objects"] if x["id"] not in ("can", "jar")]
    scene = holding(shelf, thing("cup", "box", [0.1, 0.06, 0.06], [0, 0, 0.09], "hand"))
    for i in range(100):
        side, heights = draw.choice((-1, 1)), draw.sample((0.5, 0.8), 2)
        here, there = (
            [draw.uniform(0.6, 0.68), sign * side * draw.uniform(0.05, 0.2), z]
            for sign, z in zip((1, -1), heights, strict=True)
        )
        file = write(RESULTS / f"cup/scene{i:04}.yaml", scene)
        pose = ",".join(map(str, [*here, *FORWARD]))
        first = run(
            CLEARWAY,
            "plan",
            *HERON.flags(),
            "--scene",
            file,
            "--start",
            "0,0,0,0,0,0,0",
            "--goal-pose",
            pose,
            "--link",
            "hand",
            "--json",
        )[0]
        write(
            RESULTS / f"cup/request{i:04}.yaml",
            heron_request(first["path"][-1], pose_goal("hand", "base", there, FORWARD)),
        )
    words = [
        "--upright",
        "cup",
        "--trajectory",
        1000,
        "--limits",
        SHELF / "joint_limits.yaml",
        "--timeout",
        1,
        "--threads",
        1,
    ]
    lines = solved(run_batch("cup", RESULTS / "cup", *HERON.flags(), *words))
    worst = max(
        tilt(FORWARD, orientation)
        for x in lines
        for _, orientation in hand.poses(HERON_JOINTS, x["trajectory"]["position"])
    )
    return [
        "a cup across a shelf",
        len(lines),
        f"{1e3 * median(map(seconds, lines)):.1f}",
        "-",
        f"{math.degrees(worst):.2f}°",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    parser.add_argument("--only", choices=["poses", "held"])
    arguments = parser.parse_args()
    robots = [robot for robot in find_robots(arguments) if robot.name in END_EFFECTORS]
    print_machine()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    if arguments.only in (None, "poses"):
        print_table(
            ["", "solved in 1 s", "median ms", "largest miss, mm", "and rad", "FCL's faults"],
            map(measure_poses, robots),
        )
    if arguments.only in (None, "held"):
        print_table(
            ["", "solved in 1 s, of 100", "median ms", "FCL's faults", "largest tilt in any ms"],
            [measure_rod(), measure_cup()],
        )


if __name__ == "__main__":
    main()
