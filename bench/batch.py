"""Measures batches by threads, memory, division of the work and device. --device measures your own GPU."""

import argparse
import re
import subprocess
import time
from pathlib import Path

from common import (
    BUILD,
    CLEARWAY,
    RESULTS,
    ROOT,
    Line,
    Robot,
    add_robot_flags,
    find_robots,
    parse_lines,
    print_machine,
    print_table,
    run_measured,
)

OUT = RESULTS / "batch.jsonl"
ROUNDS = 3


def batch(robot: Robot, seeds: int, *more: object, program: tuple[object, ...] = (CLEARWAY, "batch")) -> Line:
    """Runs a batch, and returns its summary with the whole process's time and memory."""
    began = time.perf_counter()
    text, peak_mb = run_measured(
        *program, robot.problems, *robot.flags(), "--seeds", seeds, "--out", OUT, "--force", "--json", *more
    )
    return parse_lines(text)[0] | {"s": time.perf_counter() - began, "mb": peak_mb}


def answers() -> list[tuple[object, ...]]:
    return sorted((x["request"], x["seed"], x["status"], x["path"]) for x in parse_lines(OUT.read_text()))


def splits(robot: Robot, device: list[object]) -> None:
    divisions: dict[str, list[list[object]]] = {
        "one thread": [["--threads", 1]],
        "two threads": [["--threads", 2]],
        "three shards": [["--shard", f"{i}/3"] for i in range(3)],
        "OpenCL, in company": [["--backend", "opencl", *device]],
    }
    found: dict[str, list[tuple[object, ...]]] = {name: [] for name in divisions}
    for name, parts in divisions.items():
        for flags in parts:
            batch(robot, 5, *flags)
            found[name] = sorted(found[name] + answers())
    if (BUILD / "clearway-mpi").exists():
        batch(robot, 5, program=("mpirun", "--allow-run-as-root", "--oversubscribe", "-n", 3, BUILD / "clearway-mpi"))
        found["three ranks"] = answers()
    print_table(
        ["", "runs", "same paths as one thread"],
        [[name, len(x), "yes" if x == found["one thread"] else "NO"] for name, x in found.items()],
    )


def in_turns(robot: Robot, seeds: int, *settings: list[object]) -> list[Line]:
    rounds = [[batch(robot, seeds, *flags) for flags in settings] for _ in range(ROUNDS)]
    return [sorted(same, key=lambda x: float(x["s"]))[ROUNDS // 2] for same in zip(*rounds, strict=True)]


def threads_and_memory(robot: Robot) -> None:
    problems = len(robot.requests())
    cpu = ["--backend", "cpu"]  # `auto` would load the OpenCL drivers, whose memory would hide any growth.
    one, two = in_turns(robot, -(-10_000 // problems), *([*cpu, "--threads", n] for n in (1, 2)))
    large = batch(robot, -(-100_000 // problems), *cpu, "--threads", 2)
    print_table(
        ["runs", "s on one thread", "s on two", "speed", "peak MB", f"peak MB for {large['runs']:,} runs", "ratio"],
        [
            [
                f"{one['runs']:,}",
                f"{one['s']:.2f}",
                f"{two['s']:.2f}",
                f"{one['s'] / two['s']:.2f}",
                f"{two['mb']:.1f}",
                f"{large['mb']:.1f}",
                f"{large['mb'] / two['mb']:.2f}",
            ]
        ],
    )


def beside_the_cpu(robot: Robot, device: list[object]) -> None:
    rows = []
    for seeds in (1, 5, 30):
        cpu, ours = in_turns(robot, seeds, ["--backend", "cpu"], ["--backend", "opencl", *device])
        rows.append(
            [
                f"{cpu['runs']:,}",
                f"{cpu['s']:.2f}",
                f"{ours['s']:.2f}",
                f"{ours['s'] / cpu['s']:.2f}",
                f"{ours['launched_states'] / ours['launches']:,.0f}",
                f"{ours['host_s'] / cpu['host_s']:.0%}",
            ]
        )
    print_table(
        [
            "runs",
            "s on the CPU",
            "s with the device",
            "ratio",
            "states in a mean launch",
            "host's work, of the CPU back end's",
        ],
        rows,
    )


def registers() -> None:
    """Reports the registers that the kernels need on a GPU, for an arm of up to 11 joints."""
    library = next(Path("/usr/lib").glob("**/clc/amdgcn--amdhsa.bc"))
    flags = [
        "-target",
        "amdgcn--amdhsa",
        "-mcpu=gfx900",
        "-nogpulib",
        "-O3",
        "-cl-std=CL1.2",
        "-Xclang",
        "-mlink-builtin-bitcode",
        "-Xclang",
        library,
        "-w",
    ]
    defines = [
        "-DLANES=1",
        "-DMAX_BODIES=12",
        "-DCW_SMALL=__global",
        *(f"-DKERNEL_{name}" for name in ("states", "edges", "fans", "scores", "jobs")),
    ]
    text = subprocess.check_output(
        ["clang", *map(str, flags), *defines, "-S", "-o", "-", ROOT / "kernels/entries.cl"], text=True
    )
    columns = [
        re.findall(rf"^    \.{key}: +(\w+)", text, re.M)
        for key in ("name", "vgpr_count", "sgpr_count", "private_segment_fixed_size")
    ]
    print_table(["kernel", "vector registers", "scalar registers", "private bytes"], zip(*columns, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    parser.add_argument("--device", type=int, help="from `clearway devices`; the first GPU by default")
    parser.add_argument("--only", choices=["splits", "threads", "device", "registers"])
    arguments = parser.parse_args()
    robot = find_robots(arguments)[0]
    device: list[object] = [] if arguments.device is None else ["--device", arguments.device]
    RESULTS.mkdir(exist_ok=True)
    print_machine()
    if arguments.only in (None, "splits"):
        splits(robot, device)
    if arguments.only in (None, "threads"):
        threads_and_memory(robot)
    if arguments.only in (None, "device"):
        beside_the_cpu(robot, device)
    if arguments.only in (None, "registers"):
        registers()


if __name__ == "__main__":
    main()
