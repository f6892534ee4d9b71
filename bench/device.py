"""Measures what decides a GPU's gain: the host's share, wasted work, launches, memory and registers."""

import argparse
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median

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
    run,
    scene_of,
)

PLANNER = "device-rrt-connect"
TURNS = 3  # The host's share of a batch is the median of this many runs.
CORES = os.cpu_count() or 1
TOOLS = BUILD / "gpu-tools"  # `./dev bench device` installs a recent clang and Intel's OpenCL runtime here.


def run_job(robot: Robot, job: str, count: int, *backends: object) -> list[Line]:
    request = robot.requests()[0]
    return run(BUILD / "bench/bench_device", robot.urdf, robot.srdf, scene_of(request), request, job, count, *backends)


def job_row(robot: Robot, job: str, count: int) -> tuple[list[object], float]:
    """Returns a row of the table, and the time with the device."""
    one, cores, device = run_job(robot, job, count, "cpu", 1, "cpu", CORES, "opencl", 1)
    return [
        robot.name,
        f"{one['host_s']:.2f}",
        f"{device['host_s'] / one['host_s']:.1%}",
        f"{device['wall_s'] / cores['wall_s']:.2f}",
        device["launches"],
        f"{device['device_bytes'] / 1e6:.0f}",
        "yes" if one["digest"] == cores["digest"] == device["digest"] else "NO",
    ], device["wall_s"]


JOB_HEADINGS = ["s on one thread", "host's share", "time, of the CPU's on all cores", "launches", "device MB", "same"]


def edges(robots: list[Robot]) -> None:
    print_table(["a million edges", *JOB_HEADINGS], [job_row(robot, "edges", 1_000_000)[0] for robot in robots])


def roadmaps(robots: list[Robot]) -> None:
    rows = []
    for robot in robots:
        row, seconds = job_row(robot, "prm", 100_000)
        rows.append([*row, f"{seconds / run_job(robot, 'prm', 10_000, 'opencl', 1)[0]['wall_s']:.1f}"])
    print_table(["100,000 nodes", *JOB_HEADINGS, "time, of 10,000 nodes'"], rows)


def batch(robot: Robot, planner: str, runs: int, *more: object) -> tuple[Line, list[Line]]:
    """Returns the summary and the solved lines. The lines stay in the results folder, for an independent check."""
    out = RESULTS / f"{robot.name}-{planner}.jsonl"
    seeds = -(-runs // len(robot.requests()))
    flags = ["--planner", planner, "--seeds", seeds, "--threads", 1, "--out", out, "--force", "--json", *more]
    (summary,) = run(CLEARWAY, "batch", robot.problems, *robot.flags(), *flags)
    return summary, [line for line in parse_lines(out.read_text()) if line["status"] == "solved"]


def batches(robots: list[Robot]) -> None:
    rows = []
    for robot in robots:
        batch(robot, PLANNER, 1)  # Compiles the kernel.
        turns = [
            (batch(robot, "rrt-connect", 10_000, "--backend", "cpu"), batch(robot, PLANNER, 10_000))
            for _ in range(TURNS)
        ]
        (_, expected), (device, found) = turns[-1]
        share = median(on_device["host_s"] / on_cpu["host_s"] for (on_cpu, _), (on_device, _) in turns)
        ratios = [mean(x[key] for x in found) / mean(x[key] for x in expected) for key in ("states_checked", "length")]
        rows.append(
            [
                robot.name,
                f"{device['runs']:,}",
                f"{len(found):,} of {len(expected):,}",
                f"{mean(line['solved_by'] == PLANNER for line in found):.2%}",
                *(f"{ratio:.3f}" for ratio in ratios),
                f"{share:.1%}",
                device["launches"],
                f"{device['device_bytes'] / 1e6:.1f}",
            ]
        )
    headings = ["queries", "solved", "by the device alone", "states", "length", "host's share", "launches", "device MB"]
    print_table(["against rrt-connect", *headings], rows)


def memory(robots: list[Robot]) -> None:
    sizes = [batch(robots[0], PLANNER, runs)[0] for runs in (10_000, 100_000)]
    print_table(
        [f"{robots[0].name}'s queries", "device MB"],
        [[f"{x['runs']:,}", f"{x['device_bytes'] / 1e6:.1f}"] for x in sizes],
    )


def drivers(robots: list[Robot]) -> None:
    """Plans every problem with the default OpenCL driver and with Intel's, in the vector form and the GPU's form."""
    vendors = TOOLS / "etc/OpenCL/vendors"
    if not vendors.exists():
        print("Intel's OpenCL runtime is not installed, so the drivers are not compared.\n")
        return
    rows = []
    for robot in robots:
        for variant in ("opencl-float8", "opencl-float"):
            first = batch(robot, PLANNER, 1, "--variant", variant, "--timeout", 600)[1]
            os.environ["OCL_ICD_VENDORS"] = str(vendors)
            second = batch(robot, PLANNER, 1, "--variant", variant, "--timeout", 600)[1]
            del os.environ["OCL_ICD_VENDORS"]
            paths = {line["request"]: line["path"] for line in second}
            on_device = [sum(line["solved_by"] == PLANNER for line in lines) for lines in (first, second)]
            rows.append(
                [robot.name, variant, len(first), *on_device, sum(x["path"] == paths.get(x["request"]) for x in first)]
            )
    print_table(["", "variant", "solved", "by the first driver", "by the second", "same paths"], rows)


def compile_for(kernel: str, library: str, *target: str) -> str:
    """Returns the assembly of a kernel in its GPU form, for an arm of up to 15 joints."""
    clang = TOOLS / "bin/clang" if TOOLS.exists() else "clang"
    builtins = ["-Xclang", "-mlink-builtin-bitcode", "-Xclang", next(Path("/usr/lib").glob(f"**/clc/{library}"))]
    form = ["-DLANES=1", "-DGROUP=64", "-DPASS_SAMPLES=16", "-DMAX_BODIES=16", f"-DKERNEL_{kernel}"]
    words = [
        clang,
        *target,
        "-O3",
        "-w",
        "-cl-std=CL1.2",
        *builtins,
        *form,
        "-S",
        "-o",
        "-",
        ROOT / "kernels/entries.cl",
    ]
    return subprocess.check_output([str(word) for word in words], text=True)


def greatest(pattern: str, text: str) -> int:
    return max(map(int, re.findall(pattern, text)), default=0)


def amd_figures(kernel: str, chip: str) -> list[int]:
    version = ["-mcode-object-version=5"] if TOOLS.exists() else []
    text = compile_for(
        kernel, "amdgcn--amdhsa.bc", "-target", "amdgcn-amd-amdhsa", f"-mcpu={chip}", "-nogpulib", *version
    )
    keys = ("vgpr_count", "group_segment_fixed_size", "private_segment_fixed_size", "vgpr_spill_count")
    return [greatest(rf"\.{key}: +(\d+)", text) for key in keys]


def nvidia_figures(kernel: str, chip: str) -> list[int]:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "kernel.ptx")
        source.write_text(
            compile_for(kernel, "nvptx64--nvidiacl.bc", "-target", "nvptx64-nvidia-nvcl", f"-march={chip}")
        )
        words = ["ptxas", "-v", "-arch", chip, source.name]
        text = subprocess.check_output(words, stderr=subprocess.STDOUT, text=True, cwd=folder)
    patterns = (r"Used (\d+) registers", r"(\d+) bytes smem", r"(\d+) bytes stack frame", r"(\d+) bytes spill stores")
    return [greatest(pattern, text) for pattern in patterns]


def registers(_: list[Robot]) -> None:
    chips = {"gfx900": amd_figures, "gfx1100" if TOOLS.exists() else "gfx1030": amd_figures}
    if shutil.which("ptxas"):
        chips["sm_86"] = nvidia_figures
    else:
        print("ptxas, from NVIDIA's CUDA toolkit, is not installed, so NVIDIA is left out.\n")
    kernels = re.findall(r"^KERNEL (\w+)", (ROOT / "kernels/entries.cl").read_text(), re.MULTILINE)
    print_table(
        ["vector registers / local bytes / private bytes / spills", *chips],
        [
            [name, *(" / ".join(f"{n:,}" for n in figures(name, chip)) for chip, figures in chips.items())]
            for name in kernels
        ],
    )


PARTS: dict[str, Callable[[list[Robot]], None]] = {
    part.__name__: part for part in (edges, roadmaps, batches, memory, drivers, registers)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    parser.add_argument("--only", choices=PARTS)
    arguments = parser.parse_args()
    RESULTS.mkdir(exist_ok=True)
    print_machine()
    for name, part in PARTS.items():
        if arguments.only in (None, name):
            part(find_robots(arguments))


if __name__ == "__main__":
    main()
