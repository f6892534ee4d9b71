"""Measures how loading scales with the input, how promptly a plan stops, and memory over a million plans."""

import argparse
import contextlib
import json
import threading
import time
from pathlib import Path
from statistics import median

import clearway as cw
from common import CLEARWAY, RESULTS, SCENES, print_machine, print_table, run_measured
from motion import thing

FOLDER = RESULTS / "endurance"
SLIT = SCENES / "slit"
AFTER_S = (0.013, 0.05, 0.21, 0.7, 3)


def robot_words(size: int) -> list[object]:
    """Writes a robot with 12 * size links, of which six move, each with its own mesh. Returns the arguments for it."""
    parts = ['<link name="0"/>']
    for i in range(12 * size):
        mesh = f'<mesh filename="{SCENES}/shelf/fork.obj" scale="1 1 {1 + i / 1e4}"/>'
        joint = f'<parent link="{i}"/><child link="{i + 1}"/><origin xyz="0 0 {0.2}"/>'
        parts.append(f'<link name="{i + 1}"><collision><geometry>{mesh}</geometry></collision></link>')
        parts.append(f'<joint name="{i}" type="{"continuous" if i < 6 else "fixed"}">{joint}</joint>')
    (file := FOLDER / f"{size}.urdf").write_text(f"<robot>{''.join(parts)}</robot>")
    return ["plan", "--robot", file, "--start", "0,0,0,0,0,0", "--goal", "0,0,0,0,0,0", "--threads", 1]


def scene_words(size: int) -> list[object]:
    boxes = [thing(f"box{i}", "box", [0.1] * 3, [i, 9, 9], "ground") for i in range(300 * size)]
    (file := FOLDER / f"{size}.yaml").write_text(json.dumps({"world": {"collision_objects": boxes}}, indent=1))
    return ["plan", "--robot", SLIT / "robot.urdf", "--scene", file, "--start", "0,0", "--goal", "0,0"]


def results_words(size: int) -> list[object]:
    line = {"status": "solved", "plan_s": 0.1, "length": 1, "path": [[0.123456789] * 7] * 5}
    lines = (
        line | {"planner": f"p{i % 2}", "request": f"r{i // 2 % 350}", "seed": i // 700} for i in range(10000 * size)
    )
    (file := FOLDER / f"{size}.jsonl").write_text("".join(json.dumps(one) + "\n" for one in lines))
    return ["report", file]


def cost(words: list[object]) -> tuple[float, float]:
    began = time.perf_counter()
    peak_mb = run_measured("env", "CLEARWAY_CACHE=", CLEARWAY, *words)[1]
    return time.perf_counter() - began, peak_mb


def measure_reading() -> None:
    rows = []
    for name, make in (
        ("a robot of 12 meshes", robot_words),
        ("a scene of 300 boxes", scene_words),
        ("10,000 results", results_words),
    ):
        both = make(1), make(10)
        repeats = [[*cost(both[0]), *cost(both[1])] for _ in range(5)]
        s, mb, large_s, large_mb = (median(column) for column in zip(*repeats, strict=True))
        rows.append([name, f"{1e3 * s:.0f}", f"{mb:.0f}", f"{large_s / s:.1f}", f"{large_mb / mb:.1f}"])
    print_table(["a whole process reads", "ms", "peak MB", "time for ten times as much, of that", "and memory"], rows)


def lateness_ms(
    problem: tuple[cw.Scene, list[float], list[float]], planner: str, after_s: float, cancels: bool
) -> float:
    cancel, asked = cw.Cancel(), [time.perf_counter() + after_s]

    def stop() -> None:
        asked.append(time.perf_counter())
        cancel.set()

    if cancels:
        threading.Timer(after_s, stop).start()
    with contextlib.suppress(cw.Timeout, cw.NoPath, cw.Uncertain, cw.Cancelled):
        cw.plan(*problem, planner=planner, cancel=cancel, timeout_s=99 if cancels else after_s)
    return 1e3 * (time.perf_counter() - asked[-1])


def shut_in() -> tuple[cw.Scene, list[float], list[float]]:
    """Returns a query with no solution: the demo arm's elbow must cross a fence that it cannot pass."""
    robot = cw.Robot(SCENES / "shelf/arm.urdf", SCENES / "shelf/arm.srdf")
    world = cw.World(robot, SCENES / "shelf/scene0001.yaml")
    world.add_box("fence", (0.01, 3, 3), (0, 0, 1.95))
    return (
        cw.Scene(cw.Arm(robot, held={"turn": 0}, joint_names=robot.groups["arm"][1:]), world),
        [0.7, 0, -0.6, 0, 0, 0],
        [-0.7, 0, 0, 0, 0, 0],
    )


def measure_stopping() -> None:
    problem = shut_in()
    rows = [
        [
            planner,
            *(
                f"{max(0, *(lateness_ms(problem, planner, s, cancels) for s in AFTER_S)):.1f}"
                for cancels in (True, False)
            ),
        ]
        for planner in cw.PLANNERS
    ]
    print_table(["the latest return, ms", "after a cancel", "after the time-out"], rows)


def measure_memory(plans: int) -> None:
    """Measures memory over many plans. The world changes before each, so each has a new scene."""
    robot = cw.Robot(SLIT / "robot.urdf")
    arm, world, sizes = cw.Arm(robot), cw.World(robot), []
    lower, upper = cw.Scene(arm).joint_ranges
    for seed in range(plans):
        world.add_sphere("ball", 0.1 * (upper - lower).min(), (*(lower + upper) / 2, 0))
        cw.plan(cw.Scene(arm, world), lower, upper, seed=seed)
        world.remove("ball")
        if seed in (plans // 100, plans - 1):
            sizes.append(int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6)
    print_table(["plans", f"{plans // 100:,}", f"{plans:,}"], [["resident MB", *(f"{size:.2f}" for size in sizes)]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plans", type=int, default=1_000_000)
    arguments = parser.parse_args()
    FOLDER.mkdir(parents=True, exist_ok=True)
    print_machine()
    measure_memory(arguments.plans)  # First, so that growth cannot hide in memory that the others have freed.
    measure_reading()
    measure_stopping()


if __name__ == "__main__":
    main()
