"""Checks of paths, and of many states or edges at once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._c import DOUBLES, Array, c_rows, call, fail, ffi, lib, record, text
from ._call import CHECK, PLAN, Call
from ._conditions import CHECK_KEYS, with_conditions
from .errors import BadInput
from .options import CheckOptions, ErrorOptions, PlanOptions
from .scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack

Mask = NDArray[np.bool_]
# States per call into the library. Larger slices have less overhead, but Ctrl-C waits for the end of one.
SLICE = 1 << 14
CLEARANCE_SLICE = 256


@dataclass(frozen=True)
class Contact:
    """The reason why a state or a path is not free.

    Attributes:
        link: The link at fault, or None if the cause is a joint limit or `is_valid`.
        other: The link or obstacle that it hits.
        depth_m: The penetration depth, or 0 if the two are only within the margin.
        distance_m: The distance between them, or 0 if they overlap.
        direction: The direction in the world frame in which to move `other` to separate them.
        segment: The index of the path's segment, from 0.
        fraction: The position along that segment, from 0 to 1.
    """

    link: str | None
    other: str | None
    depth_m: float
    distance_m: float
    direction: tuple[float, float, float]
    segment: int
    fraction: float


@dataclass(frozen=True)
class EndContact:
    """A pair that the option `allow_contact_m` lets touch at an end of a path.

    Attributes:
        link: A link or an attached object.
        other: The link or obstacle that it touches.
        end: "start" or "goal".
        depth_m: How far the two are inside their margin. With no margin, that is how far they overlap.
    """

    link: str
    other: str
    end: Literal["start", "goal"]
    depth_m: float


@dataclass(frozen=True, eq=False)
class Clearances:
    """Signed distances, one for each state. A negative one is a penetration depth, and infinity means no pair.

    Attributes:
        world_m: The distance from the robot to the nearest obstacle.
        self_m: The distance between the nearest two links that are checked against each other.
        world_pairs, self_pairs: The names of those nearest pairs, or (None, None).
    """

    world_m: Array
    self_m: Array
    world_pairs: list[tuple[str | None, str | None]]
    self_pairs: list[tuple[str | None, str | None]]


def check_path(scene: Scene, waypoints: ArrayLike, **options: Unpack[CheckOptions]) -> None:
    """Proves that a path is free of collision, and returns nothing if it is.

    Args:
        scene: The arm and its obstacles.
        waypoints: A `Path`, an array with shape (n, joints), or one state.
        options: See `CheckOptions`. A path from this package is checked with the margins and constraints that it was
            planned with, unless you give others.

    Raises:
        NotFree: The path is not free. The exception's `result` is the `Contact`.
    """
    contact = ffi.new("cw_contact *")
    # with_conditions adds the options that the path was planned with. scene._width is the number of values in a state.
    with Call(CHECK, scene, with_conditions(waypoints, CHECK_KEYS, options)) as c:
        status = c.status(lib.cw_check_path, *c_rows(waypoints, scene._width), c.options, contact)
        fail(status, c.error, record(Contact, contact) if status else None)


def end_contacts(scene: Scene, waypoints: ArrayLike, **options: Unpack[CheckOptions]) -> list[EndContact]:
    """Returns each `EndContact` of the path `waypoints` in `scene`, without checking the path."""
    found, count = ffi.new("cw_end_contact[]", lib.CW_MAX_CONTACTS), ffi.new("int *")
    with Call(CHECK, scene, with_conditions(waypoints, CHECK_KEYS, options)) as c:
        path = c_rows(waypoints, scene._width)
        call(lib.cw_list_end_contacts, c.workspace._c, scene._c, *path, c.options, found, count)
    return [record(EndContact, found[i]) for i in range(count[0])]


def c_edges(scene: Scene, starts: ArrayLike, ends: ArrayLike) -> tuple[Any, Any, int]:
    (first, count), (second, other) = c_rows(starts, scene._width), c_rows(ends, scene._width)
    if count != other:
        raise BadInput(f"there are {count} starts but {other} ends")
    return first, second, count


def in_slices(scene: Scene, function: Any, arrays: list[Any], count: int, options: CheckOptions) -> Mask:
    """Runs a batch check in slices, so that Python can handle Ctrl-C between them."""
    answers = np.zeros(count, np.bool_)
    with Call(CHECK, scene, options) as c:
        for i in range(0, count, SLICE):
            parts = [array + i * scene._width for array in arrays]
            c.run(function, *parts, min(SLICE, count - i), c.options, ffi.from_buffer("bool[]", answers[i:]))
    return answers


def check_states(scene: Scene, states: ArrayLike, **options: Unpack[CheckOptions]) -> Mask:
    """Returns an array of bools, true for each of `states` (n, joints) that is certainly free in `scene`.

    The check is conservative: it may reject a free state. `check_path` decides such a case, and names the cause.
    """
    array, count = c_rows(states, scene._width)
    return in_slices(scene, lib.cw_check_states, [array], count, options)


def check_edges(scene: Scene, starts: ArrayLike, ends: ArrayLike, **options: Unpack[CheckOptions]) -> Mask:
    """Returns an array of bools, true for each straight edge in joint space that is proved free in `scene`.

    Edge i runs from row i of `starts` to row i of `ends`, both with shape (n, joints). A free edge is rejected if its
    proof is too expensive. `check_path` decides such a case.
    """
    *arrays, count = c_edges(scene, starts, ends)
    return in_slices(scene, lib.cw_check_edges, arrays, count, options)


def check_facets(scene: Scene, corners: ArrayLike, **options: Unpack[PlanOptions]) -> Mask:
    """Checks triangles in joint space, and returns an array of bools that is true for each free one.

    Args:
        scene: The arm and its obstacles.
        corners: An array with shape (n, 3, joints). Each triangle is an apex and the two ends of an edge. It is free if
            a free straight line joins the apex to every state of that edge.
        options: Those of `CheckOptions`, with `facet_test` and `resolution`. Only `facet_test="balls"` is a proof.
    """
    array, count = c_rows(corners, 3, scene._width)
    answers = np.zeros(count, np.bool_)
    with Call(PLAN, scene, options) as c:
        c.run(lib.cw_check_facets, array, count, c.options, ffi.from_buffer("bool[]", answers))
    return answers


def clearances(scene: Scene, states: ArrayLike, threads: int = 0) -> Clearances:
    """Returns the `Clearances` of `states` (n, joints) in `scene`. This is much slower than `check_states`.

    The distances are measured on the exact shapes, using that many `threads`, or all cores for 0.
    """
    array, count = c_rows(states, scene._width)
    found = ffi.new("cw_clearance[]", count)
    for i in range(0, count, CLEARANCE_SLICE):
        size = min(CLEARANCE_SLICE, count - i)
        call(lib.cw_measure_clearances, scene._c, array + i * scene._width, size, threads, found + i)
    sides = [one.world for one in found], [one.self for one in found]
    world_m, self_m = (np.array([gap.distance_m for gap in side]) for side in sides)
    return Clearances(world_m, self_m, *([(text(gap.link), text(gap.other)) for gap in side] for side in sides))


def edge_certainties(scene: Scene, starts: ArrayLike, ends: ArrayLike, **options: Unpack[ErrorOptions]) -> Array:
    """Returns the probability that each edge is free in `scene`, under the sensing errors in the options.

    The arrays `starts` and `ends` are as in `check_edges`. An edge gets 0 if the robot itself, or an obstacle with no
    sensing error, blocks it.
    """
    edges = c_edges(scene, starts, ends)
    answers = np.zeros(edges[2])
    with Call(PLAN, scene, options) as c:
        check, errors = ffi.addressof(c.options, "check"), ffi.addressof(c.options, "errors")
        c.run(lib.cw_edge_certainties, *edges, check, errors, ffi.from_buffer(DOUBLES, answers))
    return answers


def path_survival(scene: Scene, waypoints: ArrayLike, seed: int = 1, **options: Unpack[ErrorOptions]) -> float:
    """Returns the probability that a whole path is free under the sensing errors, given that its two ends are.

    Args:
        scene: The arm and its obstacles, as they were sensed.
        waypoints: The path, as in `check_path`. The answer is 0 if the robot itself, or an obstacle with no sensing
            error, blocks it.
        seed: The random seed for sampling the obstacles' positions.
        options: See `ErrorOptions`.
    """
    survival = ffi.new("double *")
    with Call(PLAN, scene, with_conditions(waypoints, CHECK_KEYS, options)) as c:
        check, errors = ffi.addressof(c.options, "check"), ffi.addressof(c.options, "errors")
        c.run(lib.cw_path_survival, *c_rows(waypoints, scene._width), check, errors, seed, survival)
    return float(survival[0])


def fit_cell_model(
    scene: Scene, starts: ArrayLike, ends: ArrayLike, is_free: ArrayLike, **options: Unpack[ErrorOptions]
) -> ErrorOptions:
    """Fits the error model of occupancy grids to edges whose true status is known.

    Args:
        scene: The arm and the grid as it was sensed.
        starts, ends: The edges, as in `check_edges`.
        is_free: Whether each edge is really free. Some must be free and some not.
        options: See `ErrorOptions`.

    Returns:
        The options with the fitted `cell_` values added, to pass on to `plan` as keywords.
    """
    (*edges, count), (truths, given) = c_edges(scene, starts, ends), c_rows(is_free, dtype=np.bool_)
    if given != count:
        raise BadInput(f"there are {count} edges but {given} truths")
    with Call(PLAN, scene, options) as c:
        c.run(lib.cw_fit_cell_model, *edges, truths, count, cells := ffi.addressof(c.options.errors, "cells"))
        return {
            **options,
            "cell_free_rate": cells.free_rate,
            "cell_blocked_rate": cells.blocked_rate,
            "cell_prior": cells.prior,
            "cell_run": cells.run,
        }
