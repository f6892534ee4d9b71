"""Measures nanoseconds per state and per edge, for each kernel variant, in each robot's first problem."""

import argparse
import re

from common import (
    BUILD,
    RESULTS,
    Robot,
    add_robot_flags,
    find_robots,
    print_machine,
    print_table,
    run,
    run_measured,
    scene_of,
)


def share_of_peak(robot: Robot) -> str:
    """Returns the kernel's rate of floating-point operations, counted by callgrind, as a share of the core's peak."""
    program, counts = BUILD / "bench/bench_peak", RESULTS / "peak.callgrind"
    words = [program, robot.urdf, robot.srdf, scene_of(robot.requests()[0]), robot.requests()[0]]
    (native,) = run(*words, 50)
    flags = ["--dump-instr=yes", "--dump-line=no", "--compress-pos=no", "--toggle-collect=run_kernel"]
    run("valgrind", "--tool=callgrind", *flags, f"--callgrind-out-file={counts}", *words, 1)
    listing = run_measured("objdump", "-d", "--no-show-raw-insn", program)[0]
    found = re.findall(r"^ *(\w+):\s+v(fn?m\w+|add|sub|mul|div|min|max|sqrt)ps .*ymm", listing, re.M)
    weights = {int(address, 16): 2 if name.startswith("f") else 1 for address, name in found}
    executed = re.findall(r"^0x(\w+) (\d+)$", counts.read_text(), re.M)
    operations = sum(weights.get(int(address, 16), 0) * int(count) for address, count in executed)
    return f"{operations / native['s'] / (2 * native['peak']):.0%} of {16e-9 * native['peak']:.0f} GFLOP/s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_robot_flags(parser)
    robots = find_robots(parser.parse_args())
    print_machine()
    cells: dict[str, list[str]] = {}
    for robot in robots:
        request = robot.requests()[0]
        for line in run(BUILD / "bench/bench_kernels", robot.urdf, robot.srdf, scene_of(request), request):
            cells.setdefault(line["variant"], []).append(f"{line['state_ns']:,.0f} / {line['edge_ns']:,.0f}")
    RESULTS.mkdir(exist_ok=True)
    if "avx2" in cells:
        cells["avx2's lanes alone, of the core's peak"] = [share_of_peak(robot) for robot in robots]
    print_table(
        ["ns per state / per edge", *(robot.name for robot in robots)], [[name, *row] for name, row in cells.items()]
    )


if __name__ == "__main__":
    main()
