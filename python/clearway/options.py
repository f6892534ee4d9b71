"""The keyword options of the package's functions. Each sets the matching field in the C API's options."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, TypedDict

from numpy.typing import ArrayLike

from ._c import Array
from .poses import Bound
from .scene import Scene
from .workspace import Cancel, Workspace

if TYPE_CHECKING:
    from .exploring import Growth, Metrics
    from .model import Model
    from .roadmaps import Roadmap


class CheckOptions(TypedDict, total=False):
    """The keywords that say what counts as free. Every check and every planner takes them.

    Keywords:
        workspace: The `Workspace` to run in. By default the call borrows one on the CPU.
        mode: "proved" (the default) covers every point of a motion. "sampled" checks only states `step` apart.
        step: The distance in joint space between samples, for "sampled" and for `is_valid`. The default is 1/32.
        margin_m: The distance to keep between the robot and obstacles. The default is 0.
        self_margin_m: The distance to keep between the robot's checked links. The default is the arm's.
        is_valid: A function that takes a state and returns true if it is acceptable. It is sampled in both modes. An
            exception in it ends the call and is raised from there. Wrap it in `Batched` if it takes many states.
        upright: Constraints on the orientations and positions of links, which hold along the whole path, such as
            `[Bound.upright(link, pose)]`.
        joint_bounds: The range in which a joint must stay along the whole path, by name, such as `{"twist": (-1, 1)}`.
        allow_contact_m: A pair that overlaps, or is inside its margin, by at most this much at an end of a path may
            stay in contact from that end until it first parts. It may go no deeper. The default, 0, allows none.
    """

    workspace: Workspace
    mode: Literal["proved", "sampled"]
    step: float
    margin_m: float
    self_margin_m: float
    is_valid: Callable[[Array], bool]
    upright: Sequence[Bound]
    joint_bounds: Mapping[str, tuple[float, float]]
    allow_contact_m: float


class ErrorOptions(CheckOptions, total=False):
    """The keywords that describe sensing errors, besides those of `CheckOptions`. By default everything is exact.

    The four parameters that `fit_cell_model` fits are derived from `cell_error` if you leave them out.

    Keywords:
        position_m: The standard deviation, on each axis, of the position of each obstacle of known shape.
        exact_names: The obstacles that have no error, such as the floor.
        cell_error: The probability that a cell of a grid is wrong. It must be below 0.5.
        cell_method: "hmm" (the default) is a hidden Markov model of the cells that each small region of the robot
            sweeps. "bayes" is naive Bayes on the same cell counts. "any" is a baseline that asks only whether any cell
            under the robot is occupied.
        cell_free_rate: The probability that a cell in free space is seen as occupied.
        cell_blocked_rate: The probability that a cell in an obstacle is seen as occupied.
        cell_prior: The prior probability that an edge is blocked.
        cell_run: The mean number of steps along an edge for which a region of the robot stays in an obstacle. It is at
            least 1.
    """

    position_m: float
    exact_names: Sequence[str]
    cell_error: float
    cell_method: Literal["hmm", "bayes", "any"]
    cell_free_rate: float
    cell_blocked_rate: float
    cell_prior: float
    cell_run: float


class PlanOptions(ErrorOptions, total=False):
    """The keywords of the planners, besides those of `CheckOptions` and `ErrorOptions`.

    Leave out a count or a distance, or give 0, to let the planner choose it.

    Keywords:
        planner: One of the names in `clearway.PLANNERS`. The default is the first.
        seed: The random seed, 1 by default. The same seed, inputs and back end give the same path, unless time runs
            out.
        timeout_s: The time limit in seconds. The default is 10.
        max_iterations: A limit that does not depend on the machine's speed. By default there is none.
        cancel: A `Cancel` with which another thread can end the call.
        range: The longest step by which a tree grows, in joint space.
        simplify: Whether to shorten the path that was found. The default is true. With `is_valid`, "predictive-prm"
            shortens a path only before it checks it, whatever this says.
        optimize_s: Keep shortening the path until the call has taken this long.
        race: Search on all of the workspace's threads, and take the first path. The result is not repeatable.
        observer: A `Metrics`, or a function that takes a `Growth`. It is told of each attempt to grow a tree.
        roadmap: A `Roadmap` from which to answer the query. It grows if it has to.
        nodes: The number of nodes that `Roadmap` or `explore` makes.
        neighbours: The number of nodes to which a new roadmap node tries to connect.
        expansion: The steps tried from a start or goal that is cut off from the roadmap, for each sample drawn. The
            default is 1.
        model: A `Model` for "model-prm" or "predictive-prm" to use and to train, so that it serves later queries.
        smoothing: As in `Model`, for the planners that use one: a sample at distance d weighs exp(-smoothing d^2).
        guard_tries: A visibility roadmap is complete after this many samples in a row add no guard. A guard is a node
            that no other guard sees along a free straight edge.
        cycle_tries: The planner "pdr" (path deformation roadmap) stops after this many samples in a row add no cycle.
        paths: The number of shortest paths with which a new cycle is compared.
        first_order: Skip that comparison, and keep every cycle.
        facet_test: How a triangle in joint space is checked. "balls" covers it with free spheres, which proves it.
            "fan" checks edges across it. "auto" (the default) uses the fan, except to shorten routes of up to two
            joints.
        resolution: The spacing in joint space of the fan's edges and of the visibility diagram.
        certainty: Under sensing errors, the probability of being free that each edge of a path needs. The default is
            0.5.
        sense: A function that "uncertain-prm" calls when no path is certain enough. It takes boxes as in `Path.refine`.
            It returns a scene of the same arm that is exact in these and all earlier boxes, or None if it cannot.
        approach_m: With a goal pose, end the path with a straight move of this length. The arm stops before it.
        approach_axis: The direction of that move, in the link's own frame. The default is its z axis.
        maximize_survival: Move the waypoints to raise `Path.survival`, the probability that the whole path is free. It
            needs `position_m`.
    """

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
    model: "Model"
    smoothing: float
    guard_tries: int
    cycle_tries: int
    paths: int
    first_order: bool
    facet_test: Literal["auto", "balls", "fan"]
    resolution: float
    certainty: float
    sense: Callable[[Array], Scene | None]
    approach_m: float
    approach_axis: ArrayLike
    maximize_survival: bool


class StraightOptions(CheckOptions, total=False):
    """The keywords of `move_straight` and `move_through`, besides those of `CheckOptions`.

    Keywords:
        tolerance_m: How far the link may stray from the line. The default is 0.001.
        tolerance_rad: How far it may stray from the even rotation. The default is 0.01.
        largest_step: The most that any joint may move between two waypoints. A move that needs more fails as a jump.
            The default is 0.1.
        position_only: Ignore the orientations of the poses, as if only their positions were given.
        blend_m: The most by which a corner between two lines may be cut. The default is 0.005. With 0, the arm stops at
            each corner.
    """

    tolerance_m: float
    tolerance_rad: float
    largest_step: float
    position_only: bool
    blend_m: float


class MotionOptions(TypedDict, total=False):
    """The keywords that say how the arm may move. Every function that makes a trajectory takes them.

    Keywords:
        rate_hz: The number of samples per second. The default is 100.
        speed_scale, acceleration_scale: The fraction of the limits to use, above 0 and at most 1 (the default).
        velocity_limits, acceleration_limits: One limit for all joints or one for each, in radians or metres per second
            and per second squared. A value above 0 replaces the robot's own.
        rounds_corners: Whether to blend the corners (the default). If false, the arm stops at each.
        jerk_limits: As `velocity_limits`, per second cubed. Neither scale applies to them.
        limits_torque: Whether to keep each joint within its effort under gravity. It needs the links' inertias.
        effort_limits: As `velocity_limits`, in N m or N, for `limits_torque`.
        tool_link, max_tool_speed: A link or an attached object, and the highest speed of its origin in m/s.
        start_velocity, start_acceleration: The motion of the arm at the start. By default it is at rest.
        smoothing_m: About how far smoothing may move the arm from a tight corner's parabola. The default is 0.0005.
    """

    rate_hz: float
    speed_scale: float
    acceleration_scale: float
    velocity_limits: ArrayLike
    acceleration_limits: ArrayLike
    rounds_corners: bool
    jerk_limits: ArrayLike
    limits_torque: bool
    effort_limits: ArrayLike
    tool_link: str
    max_tool_speed: float
    start_velocity: ArrayLike
    start_acceleration: ArrayLike
    smoothing_m: float


class TimingOptions(CheckOptions, MotionOptions, total=False):
    """The keywords of `time_path`, besides those of `CheckOptions` and `MotionOptions`.

    Keywords:
        stops_at_repeats: Whether the arm comes to rest at a waypoint that is given twice in a row.
        shortens: Whether the trajectory may leave the path by shortcuts that save time. The default is false.
    """

    stops_at_repeats: bool
    shortens: bool


class TrajectoryOptions(PlanOptions, MotionOptions, total=False):
    """The keywords of `plan_trajectory` and `replan`: those of `PlanOptions` and of `MotionOptions`.

    The trajectory takes shortcuts that save time, unless `simplify` or `rounds_corners` is false.
    """
