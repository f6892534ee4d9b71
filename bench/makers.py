"""Reaches a pose with robots as their makers publish them, each by one command, and tries the SRDFs that we write."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from common import CLEARWAY, RESULTS, print_machine, print_table, run

DOWN = "1,0,0,0"
SO_101 = "SO-ARM100/Simulation/SO101/so101_new_calib"
G1 = "unitree_ros/robots/g1_description/g1_29dof_rev_1_0"

# The robot with its own flags, then the start, the link and the goal pose.
ROBOTS = {
    "UR5e": (
        "Universal_Robots_ROS2_Description/urdf/ur.urdf.xacro --xacro-arg ur_type:=ur5e",
        f"rest tool0 0.4,0.2,0.4,{DOWN}",
    ),
    "FR3": (
        "franka_description/robots/fr3/fr3.urdf.xacro",
        f"0,-0.785,0,-2.356,0,1.571,0.785,0.02 fr3_hand_tcp 0.4,0.2,0.3,{DOWN}",
    ),
    "Gen3 with a Robotiq 2F-85": (
        "ros2_kortex/kortex_description/robots/gen3.xacro --xacro-arg dof:=7 --xacro-arg gripper:=robotiq_2f_85",
        f"rest end_effector_link 0.4,0.2,0.4,{DOWN}",
    ),
    "xArm7": (
        "xarm_ros2/xarm_description/urdf/xarm_device.urdf.xacro --xacro-arg dof:=7",
        f"rest link_eef 0.4,0.2,0.3,{DOWN}",
    ),
    "SO-101, URDF": (f"{SO_101}.urdf", "rest gripper_frame_link 0.2,0.1,0.1"),
    "SO-101, MJCF": (f"{SO_101}.xml", "rest gripperframe 0.2,0.1,0.1"),
    "G1, URDF": (f"{G1}.urdf", "rest right_rubber_hand 0.3,-0.2,0.3"),
    "G1, MJCF": (f"{G1}.xml", "rest right_wrist_yaw_link 0.3,-0.2,1.1"),
    "Panda, MoveIt package": ("moveit_resources/panda_moveit_config", f"ready panda_link8 0.4,0.2,0.4,{DOWN}"),
}
TALOS = "example-robot-data/robots/talos_data"


def provide_converter(folder: Path) -> None:
    """Puts on PATH what pip would install, so that the build's command finds it."""
    script = folder / "clearway-convert"
    script.write_text(f"#!{sys.executable}\nimport sys\nfrom clearway.convert import main\nsys.exit(main())\n")
    script.chmod(0o755)
    os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ['PATH']}"


def reach(name: str, clones: Path) -> list[object]:
    (file, *flags), (start, link, pose) = (part.split() for part in ROBOTS[name])
    robot = ["--robot", clones / file, *flags]
    plan = ["env", "CLEARWAY_CACHE=", CLEARWAY, "plan", *robot, "--start", start, "--link", link, "--goal-pose", pose]
    (alone,), (line,) = (run(*plan, "--json", "--threads", threads) for threads in (1, os.cpu_count()))
    triangles = sum(part["triangles"] for part in run(CLEARWAY, "info", *robot, "--json")[0]["links"])
    loads = [f"{triangles:,}", f"{alone['load_s']:.2f}", f"{line['load_s']:.2f}"]
    return [name, len(line["joint_names"]), line["status"], len(line.get("always_touching", [])), *loads]


def free_shares(talos: Path) -> list[object]:
    RESULTS.mkdir(parents=True, exist_ok=True)
    info, written = [CLEARWAY, "info", "--json", "--robot", talos / "robots/talos_reduced.urdf"], RESULTS / "talos.srdf"
    variants = ["--write-srdf", written, "--force"], ["--srdf", written], ["--srdf", talos / "srdf/talos.srdf"]
    return ["Talos", *(f"{run(*info, *flags)[0]['free_share']:.0%}" for flags in variants)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the makers' repositories are cloned, side by side")
    clones = parser.parse_args().folder
    print_machine()
    with tempfile.TemporaryDirectory() as folder:
        provide_converter(Path(folder))
        rows = [reach(name, clones) for name in ROBOTS]
    loads = ["triangles", "s to load on one thread", "on all cores"]
    print_table(["", "joints", "status", "pairs that always touch", *loads], rows)
    print_table(["free states", "with no SRDF", "with ours", "with the published one"], [free_shares(clones / TALOS)])
    sys.exit(any(row[2] != "solved" for row in rows))


if __name__ == "__main__":
    main()
