"""How trees explore, and why a search failed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from ._c import NULL, Array, File, Handle, c_text, c_texts, c_vector, call, ffi, lib, record, rows, text
from ._call import CHECK, PLAN, Call
from ._call import Growth as Growth
from .options import CheckOptions, PlanOptions
from .scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True, eq=False)
class Node:
    state: Array
    parent: int
    bubble: int
    attempts: int
    successes: int
    obstruction: float
    expansion: float
    kind: str


@dataclass(frozen=True)
class Bubble:
    centre: int
    sites: int
    attempts: int
    successes: int
    obstruction: float


@dataclass(frozen=True)
class Span:
    """A cw_growth_metrics."""

    nodes: int
    sites: int
    bubbles: int
    attempts: int
    successes: int
    success_share: float
    mean_obstruction: float
    bubbles_per_site: float
    bubbles_per_successful_site: float
    expansion: float


@dataclass(frozen=True, eq=False)
class Diagnosis:
    is_goal: bool
    is_confined: bool
    is_finding_new_space: bool
    nodes: int
    bubbles: int
    reach: float
    other_reach: float
    around: Array
    obstruction: float
    links: dict[str, float]
    obstacles: dict[str, float]
    summary: str
    advice: str


class Metrics(Handle):
    """Give it to `explore` or `plan` as `observer`."""

    def __init__(
        self, scene: Scene, range: float = 0, bin: int = 50, expansion: bool = True, **options: Unpack[CheckOptions]
    ) -> None:
        self._check, self._width = Call(CHECK, scene, options), scene._width
        self._own(
            "metrics",
            lib.cw_metrics_create,
            scene._c,
            ffi.new("cw_metrics_options *", [range, bin, expansion, self._check.options[0]]),
        )

    @property
    def total(self) -> Span:
        with self._lock:
            info = lib.cw_metrics_describe(self._c)
        return record(Span, info.total)

    @property
    def nodes(self) -> list[Node]:
        with self._lock:
            found = (lib.cw_metrics_node(self._c, i) for i in range(self.total.nodes))
            return [record(Node, node, state=rows(node.state, 1, self._width)[0]) for node in found]

    @property
    def bubbles(self) -> list[Bubble]:
        with self._lock:
            return [record(Bubble, lib.cw_metrics_bubble(self._c, i)) for i in range(self.total.bubbles)]

    @property
    def bins(self) -> list[tuple[Span, Span]]:
        """Each bin's own figures, and those of all the growth up to its end."""
        with self._lock:
            found = [lib.cw_metrics_bin(self._c, i) for i in range(lib.cw_metrics_describe(self._c).bin_count)]
        return [(record(Span, one.own), record(Span, one.total)) for one in found]


def plot_metrics(runs: Mapping[str, Metrics], file: File) -> None:
    """As SVG. No search may be reporting to them."""
    keep: list[object] = []
    call(lib.cw_metrics_plot, [run._c for run in runs.values()], *c_texts(runs, keep), c_text(file))


def explore(scene: Scene, start: ArrayLike, goal: ArrayLike | None = None, **options: Unpack[PlanOptions]) -> None:
    """Grows the planner's trees to `nodes`, for the `observer` to watch."""
    with Call(PLAN, scene, {"planner": "rrt", **options}) as c:
        c.run(
            lib.cw_explore,
            c_vector(start, scene._width),
            NULL if goal is None else c_vector(goal, scene._width),
            c.options,
        )


def diagnose(scene: Scene, start: ArrayLike, goal: ArrayLike, **options: Unpack[PlanOptions]) -> Diagnosis:
    """After a `Timeout` or `NoPath`, with the same arguments."""
    d = ffi.new("cw_diagnosis *")
    with Call(PLAN, scene, options) as c:
        c.run(lib.cw_diagnose, c_vector(start, scene._width), c_vector(goal, scene._width), c.options, d)
    links, obstacles = (
        {text(b.name): b.share for b in part} for part in (d.links[0 : d.link_count], d.obstacles[0 : d.obstacle_count])
    )
    return record(Diagnosis, d, around=rows(d.around, 1, scene._width)[0], links=links, obstacles=obstacles)
