"""Measures nanoseconds per state and per edge, for each kernel variant, in each robot's first problem."""

import argparse
import re
from collections import Counter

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


def count_instructions(words: list[object]) -> Counter[str]:
    """Counts the kernel's instructions with callgrind: all, the vector arithmetic, and the multiply-adds of that."""
    counts = RESULTS / "peak.callgrind"
    flags = ["--dump-instr=yes", "--dump-line=no", "--compress-pos=no", "--toggle-collect=run_kernel"]
    run("valgrind", "--tool=callgrind", *flags, f"--callgrind-out-file={counts}", *words, 1)
    listing = run_measured("objdump", "-d", "--no-show-raw-insn", words[0])[0]
    found = re.findall(r"^ *(\w+):\s+v(fn?m\w+|add|sub|mul|div|min|max|sqrt)ps .*ymm", listing, re.M)
    names = {int(address, 16): name for address, name in found}
    profile = counts.read_text()
    total = Counter(all=int(re.findall(r"^totals: (\d+)$", profile, re.M)[0]))
    for address, count in re.findall(r"^0x(\w+) (\d+)$", profile, re.M):
        if name := names.get(int(address, 16)):
            total.update(arithmetic=int(count), fused=int(count) * name.startswith("f"))
    return total


def profile_kernel(robot: Robot) -> dict[str, str]:
    """Compares the kernel's rate of floating-point operations with the core's peak, and shows what lowers it."""
    request = robot.requests()[0]
    words: list[object] = [BUILD / "bench/bench_peak", robot.urdf, robot.srdf, scene_of(request), request]
    runs = [run(*words, 100)[0] for _ in range(5)]
    peak = max(line["peak"] for line in runs)
    count = count_instructions(words)
    s_at_peak = (count["arithmetic"] + count["fused"]) / (2 * peak)
    return {
        "the core's peak, GFLOP/s": f"{16e-9 * peak:.0f}",
        "share of the peak": f"{s_at_peak / min(line['s'] for line in runs):.0%}",
        "share of the peak with predictable branches": f"{s_at_peak / min(line['predictable_s'] for line in runs):.0%}",
        "vector arithmetic, of all instructions": f"{count['arithmetic'] / count['all']:.0%}",
        "multiply-adds, of that": f"{count['fused'] / count['arithmetic']:.0%}",
    }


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
    print_table(
        ["ns per state / per edge", *(robot.name for robot in robots)], [[name, *row] for name, row in cells.items()]
    )
    if "avx2" in cells:
        RESULTS.mkdir(exist_ok=True)
        columns = [profile_kernel(robot) for robot in robots]
        print_table(
            ["avx2's sphere kernel alone", *(robot.name for robot in robots)],
            [[name, *(column[name] for column in columns)] for name in columns[0]],
        )


if __name__ == "__main__":
    main()
