"""Statistics over the runs of an experiment."""

from dataclasses import dataclass
from typing import Any, Literal

from ._c import File, Handle, c_choice, c_text, call, ffi, lib, record
from .errors import BY_STATUS, Error
from .planning import Path


@dataclass(frozen=True)
class Estimate:
    """A statistic with its 95% confidence interval.

    Attributes:
        value: The statistic. It is NaN with no data, and infinite if it falls among the failed runs.
        low, high: The ends of the interval. For a median of fewer than six values they are 0 and infinity.
    """

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Standing:
    """The statistics of one contender in a `Report`.

    Attributes:
        contender: The name given to `Report.add`.
        runs: The number of runs, which is the sum of the next five.
        solved, timed_out, unsolved, invalid, errors: The number of runs that found a path, ran out of time, ended
            without a path, had an invalid start or goal, and failed for another reason.
        success: The fraction solved. This and the times leave out the invalid runs and the errors.
        median_time_s: The median time to a solution.
        mean_time_s: The mean time, counting a failure at the time that it took.
        median_length: The median length in joint space of the paths that were found.
    """

    contender: str
    runs: int
    solved: int
    timed_out: int
    unsolved: int
    invalid: int
    errors: int
    success: Estimate
    median_time_s: Estimate
    mean_time_s: float
    median_length: Estimate


class Report(Handle):
    """Collects the outcomes of many plans, to compare planners or their options."""

    def __init__(self) -> None:
        self._own("report", lib.cw_report_create)

    def add(self, contender: str, problem: str, seed: int, outcome: Path | Error) -> None:
        """Records one run.

        Args:
            contender: A name for what is being compared, such as a planner with its options.
            problem: The name of the problem.
            seed: The seed of the run. Runs with the same problem and seed are compared in pairs.
            outcome: What `plan` returned, or what it raised.
        """
        path, failed = (outcome.result, True) if isinstance(outcome, Error) else (outcome, False)
        keep = [c_text(contender), c_text(problem), c_text(str(outcome) if failed else None)]
        figures = [path.plan_s + path.simplify_s, path.length, path.states_checked] if isinstance(path, Path) else []
        run = ffi.new(
            "cw_run_record *", [*keep[:2], seed, BY_STATUS.index(type(outcome)) if failed else 0, keep[2], *figures]
        )
        with self._lock:
            call(lib.cw_report_add, self._c, run)

    def standings(self) -> list[Standing]:
        """Returns a `Standing` for each contender, in the order in which they were first added."""

        def read(c: Any) -> Standing:
            return record(
                Standing,
                c,
                **{name: record(Estimate, getattr(c, name)) for name in ("success", "median_time_s", "median_length")},
            )

        with self._lock:
            call(lib.cw_report_summarise, self._c, summary := ffi.new("cw_summary *"))
            return [read(summary.standings[i]) for i in range(summary.standing_count)]

    def write(self, file: File, format: Literal["html", "csv", "ompl_log"] = "html") -> None:
        """Writes the report to `file`. The `format` is "html", "csv", or "ompl_log" for OMPL's benchmark tools."""
        with self._lock:
            call(lib.cw_report_write, self._c, c_choice(ffi.typeof("cw_report_format"), format), c_text(file))
