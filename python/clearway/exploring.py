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
    """The exploration metrics of one tree node. `Metrics` explains growth sites and bubbles.

    Attributes:
        state: The node's state.
        parent: The index of its parent, or -1 for a root.
        bubble: The index of its bubble, or -1 if it is not a growth site.
        attempts, successes: The number of attempts to grow from it, and of those that succeeded.
        obstruction: The fraction of those attempts that failed.
        expansion: The fraction of its parent's earlier neighbours that it cannot reach in a straight line.
        kind: "create" for a root, "merge" if it joined two trees or reached the goal, "oversample" if it sees all of
            its parent's neighbours, and otherwise "expand". The last two are "unclassed" if expansion is not measured.
    """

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
    """A sphere in joint space that groups nearby growth sites, which are nodes that a planner tried to grow from.

    Attributes:
        centre: The index of the node at its centre.
        sites: The number of growth sites in it.
        attempts, successes: The number of attempts to grow from them, and of those that succeeded.
        obstruction: The fraction of those attempts that failed.
    """

    centre: int
    sites: int
    attempts: int
    successes: int
    obstruction: float


@dataclass(frozen=True)
class Span:
    """The exploration metrics of one part of a search. A ratio with nothing to divide by is NaN.

    Attributes:
        nodes, sites, bubbles: The number of new nodes, growth sites and bubbles.
        attempts, successes: The number of attempts to grow a tree, and of those that succeeded.
        success_share: The fraction of the attempts that succeeded.
        mean_obstruction: The fraction of a site's attempts that failed, averaged over the sites that were tried.
        bubbles_per_site: The number of new bubbles for each new site. It falls as the tree stops finding new space.
        bubbles_per_successful_site: The same, counting only those that a successful attempt made.
        expansion: The sum of the nodes' expansion ratios.
    """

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
    """Why a search failed. It describes the tree, of the start or of the goal, that reaches less of the free space.

    Attributes:
        is_goal: True if that is the goal's tree.
        is_confined: True if it never meets the other tree, and reaches little or has stopped spreading.
        is_finding_new_space: True if its last attempts still made new bubbles, which are groups of nearby nodes.
        nodes, bubbles: The number of its nodes and bubbles.
        reach, other_reach: The fraction of random free states that this tree, and the other, can join in a straight
            line.
        around: The state at the centre of the bubble in which most attempts failed.
        obstruction: The fraction of the attempts that failed there.
        links, obstacles: For each name, its share of the blocked steps, the worst first.
        summary, advice: The finding and what to try next, in sentences.
    """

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
    """Measures how a tree planner explores, after Morales, Pearce and Amato (2007).

    Give it to `explore` or `plan` as the option `observer`. A growth site is a node from which the planner tried to
    grow, and a bubble is a sphere in joint space that groups nearby sites.

    Args:
        scene: The scene of the search.
        range: The planner's `range`, or 0 for its default. A bubble's radius is 1.15 times this.
        bin: The number of nodes in each of the `bins`.
        expansion: Whether to measure each node's expansion ratio, which takes extra edge checks.
        options: The `CheckOptions` for those checks.
    """

    def __init__(
        self, scene: Scene, range: float = 0, bin: int = 50, expansion: bool = True, **options: Unpack[CheckOptions]
    ) -> None:
        # `_check` holds the check options as C needs them, and `_width` is the number of values in a state.
        self._check, self._width = Call(CHECK, scene, options), scene._width
        self._own(
            "metrics",
            lib.cw_metrics_create,
            scene._c,
            ffi.new("cw_metrics_options *", [range, bin, expansion, self._check.options[0]]),
        )

    @property
    def total(self) -> Span:
        """The metrics of the whole search."""
        with self._lock:
            info = lib.cw_metrics_describe(self._c)
        return record(Span, info.total)

    @property
    def nodes(self) -> list[Node]:
        """The metrics of each node, in the order of creation."""
        with self._lock:
            found = (lib.cw_metrics_node(self._c, i) for i in range(self.total.nodes))
            return [record(Node, node, state=rows(node.state, 1, self._width)[0]) for node in found]

    @property
    def bubbles(self) -> list[Bubble]:
        """The metrics of each bubble."""
        with self._lock:
            return [record(Bubble, lib.cw_metrics_bubble(self._c, i)) for i in range(self.total.bubbles)]

    @property
    def bins(self) -> list[tuple[Span, Span]]:
        """A pair for each bin of nodes: its own metrics, and those of the whole search up to its end."""
        with self._lock:
            found = [lib.cw_metrics_bin(self._c, i) for i in range(lib.cw_metrics_describe(self._c).bin_count)]
        return [(record(Span, one.own), record(Span, one.total)) for one in found]


def plot_metrics(runs: Mapping[str, Metrics], file: File) -> None:
    """Plots `runs`, a mapping from labels to metrics, into the SVG `file`. Their searches must have ended."""
    keep: list[object] = []
    call(lib.cw_metrics_plot, [run._c for run in runs.values()], *c_texts(runs, keep), c_text(file))


def explore(scene: Scene, start: ArrayLike, goal: ArrayLike | None = None, **options: Unpack[PlanOptions]) -> None:
    """Grows a planner's trees for the option `observer` to watch. It does not stop at the goal, and returns nothing.

    Args:
        scene: The arm and its obstacles.
        start: The start state.
        goal: The goal state. It may be None for "rrt" and "est".
        options: See `PlanOptions`. By default `planner` is "rrt" and `nodes` is 1000.

    Raises:
        Timeout, NoPath: The time or the iterations ran out before the trees had that many nodes.
    """
    with Call(PLAN, scene, {"planner": "rrt", **options}) as c:
        c.run(
            lib.cw_explore,
            c_vector(start, scene._width),
            NULL if goal is None else c_vector(goal, scene._width),
            c.options,
        )


def diagnose(scene: Scene, start: ArrayLike, goal: ArrayLike, **options: Unpack[PlanOptions]) -> Diagnosis:
    """Returns a `Diagnosis` of why `plan` raised `Timeout` or `NoPath`.

    Give the same `scene`, `start`, `goal` and options. It watches each tree for 2,000 more attempts.
    """
    d = ffi.new("cw_diagnosis *")
    with Call(PLAN, scene, options) as c:
        c.run(lib.cw_diagnose, c_vector(start, scene._width), c_vector(goal, scene._width), c.options, d)
    links, obstacles = (
        {text(b.name): b.share for b in part} for part in (d.links[0 : d.link_count], d.obstacles[0 : d.obstacle_count])
    )
    return record(Diagnosis, d, around=rows(d.around, 1, scene._width)[0], links=links, obstacles=obstacles)
