"""Checks millions of edges, and many curves, that just touch an obstacle. None may be called free."""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor

from common import BUILD, print_machine, print_table, run

KEYS = ["touching", "on_device", "wrongly_free", "clear", "refused"]
CURVE_KEYS = {
    "cases": "contacts",
    "touching": "curves that touch",
    "wrongly_free": "called free",
    "clear": "curves clear by 0.1 mm",
    "refused": "refused",
    "timed": "timed past the obstacle",
    "timed_touching": "of those, touching",
}


def soak_curves(seed: int, count: int, jobs: int) -> bool:
    """Prints the counts, and returns whether there was a fault."""
    with ThreadPoolExecutor(jobs) as pool:
        parts = list(
            pool.map(lambda job: run(BUILD / "bench/bench_soak_curves", seed + job, count // jobs)[0], range(jobs))
        )
    sums = {key: sum(part[key] for part in parts) for key in CURVE_KEYS}
    print_table(list(CURVE_KEYS.values()), [[f"{value:,}" for value in sums.values()]])
    return bool(sums["wrongly_free"] or sums["timed_touching"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=10_000_000, help="that touch; about as many again are clear")
    parser.add_argument("--curves", type=int, default=100_000, help="that touch")
    parser.add_argument("--seed", type=int, default=1)
    arguments, jobs = parser.parse_args(), os.cpu_count() or 1
    print_machine()
    curves_fail = soak_curves(arguments.seed, arguments.curves, jobs)
    if not arguments.edges:
        sys.exit(curves_fail)
    with ThreadPoolExecutor(jobs) as pool:
        parts = list(
            pool.map(
                lambda job: run(BUILD / "bench/bench_soak", arguments.seed + job, arguments.edges // jobs), range(jobs)
            )
        )
    rows = {kind[0]["kind"]: [sum(line[key] for line in kind) for key in KEYS] for kind in zip(*parts, strict=True)}
    rows["all"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    print_table(
        ["", "edges that touch", "of those, on OpenCL", "called free", "edges clear by 0.1 mm", "refused"],
        ([name, *(f"{count:,}" for count in row)] for name, row in rows.items()),
    )
    sys.exit(curves_fail or any(wrongly_free or not touching for touching, _, wrongly_free, *_ in rows.values()))


if __name__ == "__main__":
    main()
