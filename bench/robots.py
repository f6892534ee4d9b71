"""Plans for the unedited robots of the example-robot-data package, between random free states among obstacles."""

import argparse
import time
import warnings
from pathlib import Path

import clearway as cw
import numpy as np
from common import RESULTS, Robot, print_machine, print_table, run_batch, seconds
from motion import faults, joint_goal, solved, thing, write

ROBOTS = {
    "talos": "talos_data/robots/talos_reduced.urdf",
    "g1": "g1_description/urdf/g1_29dof_rev_1_0.urdf",
    "romeo": "romeo_description/urdf/romeo_small.urdf",
    "anymal": "anymal_c_simple_description/urdf/anymal.urdf",
    "go2": "go2_description/urdf/go2.urdf",
    "solo": "solo_description/robots/solo12.urdf",
    "hyq": "hyq_description/robots/hyq_no_sensors.urdf",
    "tiago": "tiago_description/robots/tiago_no_hand.urdf",
    "pr2": "pr2_description/urdf/pr2.urdf",
    "kinova": "kinova_description/robots/kinova.urdf",
    "ur10": "ur_description/urdf/ur10_robot.urdf",
    "xarm": "xarm_description/urdf/xarm7.urdf",
    "z1": "z1_description/urdf/z1.urdf",
}
PROBLEMS = 10


def write_problem(folder: Path, number: int, arm: cw.Arm, draw: np.random.Generator) -> bool:
    """Writes a problem with four boxes where the robot's links pass, and a free start and goal."""
    empty = cw.Scene(arm)
    lower, upper = empty.joint_ranges.clip(-np.pi, np.pi)  # Some limits exceed what the body allows.
    states = draw.uniform(lower, upper, (20000, arm.joint_count))
    states = states[cw.check_states(empty, states)]
    places = np.array([empty.link_pose(state, link.name)[:3] for state in states[:20] for link in arm.robot.links])
    reach = np.linalg.norm(places - places.mean(0), axis=1)
    far = places[reach > np.quantile(reach, 0.9)]
    root = ({link.name for link in arm.robot.links} - {joint.child for joint in arm.robot.joints}).pop()
    boxes = [
        thing(f"box{i}", "box", [reach.max() / 8] * 3, place.tolist(), root)
        for i, place in enumerate(draw.choice(far, 4))
    ]
    file = write(folder / f"scene{number:04}.yaml", {"world": {"collision_objects": boxes}})
    free = states[cw.check_states(cw.Scene(arm, cw.World(arm.robot, file)), states)]
    if len(free) >= 2:
        start = {"joint_state": {"name": empty.joint_names, "position": free[0].tolist()}}
        write(
            folder / f"request{number:04}.yaml",
            {"start_state": start, "goal_constraints": [joint_goal(empty.joint_names, free[1].tolist())]},
        )
    return len(free) >= 2


def measure(name: str, urdf: Path) -> list[object]:
    folder = RESULTS / "robots" / name
    folder.mkdir(parents=True, exist_ok=True)
    files, draw, began = Robot(name, urdf, folder / "robot.srdf", folder), np.random.default_rng(1), time.perf_counter()
    cw.Robot(urdf).write_srdf(files.srdf)
    set_up_s = time.perf_counter() - began
    arm = cw.Arm(cw.Robot(urdf, files.srdf))
    for number in range(PROBLEMS):
        while not write_problem(folder, number, arm, draw):
            pass
    lines = solved(run_batch(name, folder, *files.flags(), "--threads", 1, "--timeout", 3))
    triangles, median_ms = (
        sum(link.triangles for link in arm.robot.links),
        1e3 * np.median([seconds(line) for line in lines]),
    )
    return [
        name,
        arm.joint_count,
        f"{triangles:,}",
        f"{set_up_s:.1f}",
        f"{len(lines)}/{PROBLEMS}",
        f"{median_ms:.1f}",
        faults(f"{name}-judged", files, lines),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the package's share/example-robot-data/robots")
    parser.add_argument("--robots", nargs="+", choices=ROBOTS, default=list(ROBOTS))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", cw.InputWarning)
    print_machine()
    headings = ["", "joints", "triangles", "s to load and write an SRDF", "solved", "median ms", "FCL's faults"]
    print_table(headings, (measure(name, arguments.folder / ROBOTS[name]) for name in arguments.robots))


if __name__ == "__main__":
    main()
