"""The keywords of the calls. Each is the field of that name in the C API's options, with the same default."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal, TypedDict

from numpy.typing import ArrayLike

from ._c import Array
from .poses import Bound
from .scene import Scene
from .workspace import Cancel, Workspace

if TYPE_CHECKING:
    from .exploring import Growth, Metrics
    from .roadmaps import Roadmap


class CheckOptions(TypedDict, total=False):
    workspace: Workspace
    mode: Literal["proved", "sampled"]
    step: float
    margin_m: float
    self_margin_m: float
    is_valid: Callable[[Array], bool]
    upright: Sequence[Bound]


class ErrorOptions(CheckOptions, total=False):
    position_m: float
    exact_names: Sequence[str]
    cell_error: float
    cell_method: Literal["hmm", "bayes", "any"]
    cell_free_rate: float
    cell_blocked_rate: float
    cell_prior: float
    cell_run: float


class PlanOptions(ErrorOptions, total=False):
    planner: str
    seed: int
    timeout_s: float
    max_iterations: int
    cancel: Cancel
    range: float
    simplify: bool
    optimize_s: float
    race: bool
    observer: "Metrics | Callable[[Growth], None]"
    roadmap: "Roadmap"
    nodes: int
    neighbours: int
    expansion: float
    smoothing: float
    guard_tries: int
    cycle_tries: int
    paths: int
    first_order: bool
    facet_test: Literal["auto", "balls", "fan"]
    resolution: float
    certainty: float
    sense: Callable[[Array], Scene | None]  # Given boxes[i] = (low corner, high corner).


class StraightOptions(CheckOptions, total=False):
    tolerance_m: float
    tolerance_rad: float
    largest_step: float


class TimingOptions(CheckOptions, total=False):
    rate_hz: float
    speed_scale: float
    acceleration_scale: float
    velocity_limits: ArrayLike
    acceleration_limits: ArrayLike
    rounds_corners: bool
