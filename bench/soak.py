"""Checks millions of edges, and many curves, that just touch an obstacle. None may be called free."""

import argparse
import os
import sys
from concurrent.futures import ThreadPoolExecutor

from common import BUILD, print_machine, print_table, run

EDGE_KEYS = {
    "touching": "edges that touch",
    "on_device": "of those, on OpenCL",
    "wrongly_free": "called free",
    "clear": "edges clear by 0.1 mm",
    "refused": "refused",
}
CURVE_KEYS = {
    "cases": "contacts",
    "touching": "curves that touch",
    "wrongly_free": "called free",
    "clear": "curves clear by 0.1 mm",
    "refused": "refused",
    "timed": "timed again",
    "timed_touching": "of those, touching",
}


def soak(program: str, headings: dict[str, str], seed: int, count: int) -> bool:
    """Runs a program on every core, and prints its counts for each kind of case. Returns whether there was a fault."""
    jobs = os.cpu_count() or 1
    with ThreadPoolExecutor(jobs) as pool:
        parts = list(pool.map(lambda job: run(BUILD / "bench" / program, seed + job, count // jobs), range(jobs)))
    rows = {
        kind[0]["kind"]: {key: sum(line[key] for line in kind) for key in headings} for kind in zip(*parts, strict=True)
    }
    rows["all"] = {key: sum(row[key] for row in rows.values()) for key in headings}
    print_table(["", *headings.values()], ([name, *(f"{n:,}" for n in row.values())] for name, row in rows.items()))
    return any(row["wrongly_free"] or row.get("timed_touching") or not row["touching"] for row in rows.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=10_000_000, help="that touch; about as many again are clear")
    parser.add_argument("--curves", type=int, default=100_000, help="that touch")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print_machine()
    soaks = (("bench_soak", EDGE_KEYS, arguments.edges), ("bench_soak_curves", CURVE_KEYS, arguments.curves))
    faults = [soak(program, headings, arguments.seed, count) for program, headings, count in soaks if count]
    sys.exit(any(faults))


if __name__ == "__main__":
    main()
