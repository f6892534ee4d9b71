"""Statistics over the runs of an experiment."""

from dataclasses import dataclass
from typing import Any, Literal

from ._c import File, Handle, c_choice, c_text, call, ffi, lib, record
from .errors import BY_STATUS, Error
from .planning import Path


@dataclass(frozen=True)
class Estimate:
    """With its 95% confidence interval. A median of under six values has none, so it runs from 0 to infinity."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Standing:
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
    def __init__(self) -> None:
        self._own("report", lib.cw_report_create)

    def add(self, contender: str, problem: str, seed: int, outcome: Path | Error) -> None:
        """What `plan` returned, or what it raised."""
        path, failed = (outcome.result, True) if isinstance(outcome, Error) else (outcome, False)
        keep = [c_text(contender), c_text(problem), c_text(str(outcome) if failed else None)]
        figures = [path.plan_s + path.simplify_s, path.length, path.states_checked] if isinstance(path, Path) else []
        run = ffi.new(
            "cw_run_record *", [*keep[:2], seed, BY_STATUS.index(type(outcome)) if failed else 0, keep[2], *figures]
        )
        with self._lock:
            call(lib.cw_report_add, self._c, run)

    def standings(self) -> list[Standing]:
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
        with self._lock:
            call(lib.cw_report_write, self._c, c_choice(ffi.typeof("cw_report_format"), format), c_text(file))
