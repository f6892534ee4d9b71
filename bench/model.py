"""Measures the model-based planners and the variance kernel, and repeats Figures 4 to 7 and 9 of Burns and Brock."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from statistics import mean, median

from common import BUILD, CLEARWAY, RESULTS, Line, example_files, example_flags, print_machine, print_table, run
from matplotlib import pyplot

PLANNERS = ["prm", "bridge-prm", "lazy-prm", "model-prm", "predictive-prm"]
PHASES = ["sampling", "states", "neighbours", "edges", "prediction", "extraction", "other"]


def where(lines: Iterable[Line], **wanted: object) -> list[Line]:
    return [line for line in lines if all(line[key] == value for key, value in wanted.items())]


def mean_of(lines: Iterable[Line], key: str) -> float:
    return mean(float(line[key]) for line in lines)


def kernel() -> None:
    rows = [
        [
            x["variant"],
            f"{1e3 * x['kernel_s']:.1f}",
            f"{1e3 * x['plain_s']:.0f}",
            f"{x['plain_s'] / x['kernel_s']:.1f}",
            f"{x['error']:.0e}",
        ]
        for x in run(BUILD / "bench/bench_variance")
    ]
    print_table(["variant", "ms", "plain version, ms", "times as fast", "largest relative error"], rows)


def slit() -> None:
    states = {
        planner: [
            run(
                CLEARWAY,
                "plan",
                *example_flags("slit"),
                "--planner",
                planner,
                "--check",
                "sampled",
                "--seed",
                seed,
                "--json",
            )[0]["states_checked"]
            for seed in range(1, 21)
        ]
        for planner in PLANNERS
    }
    rows = [
        [planner, f"{mean(counts):,.0f}", f"{median(counts):,.0f}", f"{mean(counts) / mean(states['prm']):.2f}"]
        for planner, counts in states.items()
    ]
    print_table(["states checked in the slit", "mean", "median", "mean, of prm's"], rows)


def accuracy(out: Path) -> None:
    lines = run(BUILD / "bench/bench_accuracy", *example_files("ball12"))
    sizes = sorted({line["samples"] for line in lines})
    figure, plots = pyplot.subplots(2, 2, figsize=(10, 7), layout="constrained")
    panels = [
        ("state_accuracy", "Figure 4: states predicted rightly"),
        ("state_us", "Figure 5: µs to predict a state"),
        ("edge_accuracy", "Figure 6: edges predicted rightly"),
        ("edge_us", "Figure 7: µs to predict an edge"),
    ]
    for plot, (key, title) in zip(plots.flat, panels, strict=True):
        for colour, joints in enumerate((3, 4, 6)):
            for per_axis, style in enumerate(("-", "--")):
                values = [mean_of(where(lines, joints=joints, per_axis=per_axis, samples=size), key) for size in sizes]
                plot.plot(
                    sizes,
                    values,
                    f"C{colour}{style}",
                    label=f"{joints} joints" + (", a variance per axis" if per_axis else ""),
                )
        plot.set(title=title, xlabel="training states")
    plots[0][1].legend()
    figure.savefig(out / "model-accuracy.png", dpi=80)
    rows = []
    for joints in (3, 4, 6):
        one, each = (where(lines, joints=joints, per_axis=per_axis, samples=sizes[-1]) for per_axis in (0, 1))
        for kind in ("state", "edge"):
            shares = [mean_of(one, f"{kind}_free"), mean_of(one, f"{kind}_accuracy"), mean_of(each, f"{kind}_accuracy")]
            rows.append(
                [
                    f"{joints} joints, {kind}s",
                    *(f"{share:.1%}" for share in shares),
                    f"{mean_of(one, f'{kind}_us'):.0f}",
                    f"{mean_of(one, f'{kind}_check_us'):.1f}",
                ]
            )
    print_table(
        [
            f"with {sizes[-1]:,} samples",
            "free",
            "right, one variance",
            "right, per axis",
            "µs to predict",
            "µs to prove",
        ],
        rows,
    )


def planners(out: Path) -> None:
    figure, plots = pyplot.subplots(2, 2, figsize=(11, 7), layout="constrained")
    table: dict[str, list[str]] = {planner: [] for planner in [*PLANNERS, "rrt-connect"]}
    headings = []
    for column, joints in enumerate((9, 12)):
        all_lines = run(BUILD / "bench/bench_expensive_test", *example_files(f"ball{joints}"))
        for row, checker in enumerate(("100 µs a state", "the proof")):
            lines = {planner: where(all_lines, expensive=1 - row, planner=planner) for planner in table}
            prm_s, prm_median_s = mean_of(lines["prm"], "plan_s"), median(line["plan_s"] for line in lines["prm"])
            headings.append(f"{joints} joints, {checker} (prm: {1e3 * prm_s:.1f} ms)")
            for planner, own in lines.items():
                median_s = median(line["plan_s"] for line in own)
                table[planner].append(f"{mean_of(own, 'plan_s') / prm_s:.2f} ({median_s / prm_median_s:.2f})")
            below = [0.0] * len(PLANNERS)
            for phase in PHASES:
                heights = [mean_of(lines[planner], f"{phase}_s") / prm_s for planner in PLANNERS]
                plots[row][column].bar(PLANNERS, heights, bottom=below, label=phase)
                below = [sum(pair) for pair in zip(below, heights, strict=True)]
            plots[row][column].set(title=f"Figure 9: {headings[-1]}", ylabel="mean time, of prm's")
    plots[1][0].legend()
    figure.savefig(out / "model-planners.png", dpi=80)
    print_table(["mean (median) time, of prm's", *headings], [[planner, *cells] for planner, cells in table.items()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=RESULTS, help="the folder for the plots")
    out = parser.parse_args().out
    out.mkdir(parents=True, exist_ok=True)
    print_machine()
    kernel()
    slit()
    accuracy(out)
    planners(out)
    print(f"The plots are in {out}.")


if __name__ == "__main__":
    main()
