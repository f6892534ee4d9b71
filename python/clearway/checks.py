"""Checks of paths, and of many states or edges at once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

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
SLICE = 1 << 14  # Between slices of a batch, Ctrl-C gets its turn.


@dataclass(frozen=True)
class Contact:
    link: str | None
    other: str | None
    depth_m: float
    distance_m: float
    direction: tuple[float, float, float]
    segment: int
    fraction: float


@dataclass(frozen=True, eq=False)
class Clearances:
    """For each state: below zero is a depth, and infinity means that there is no pair."""

    world_m: Array
    self_m: Array
    world_pairs: list[tuple[str | None, str | None]]
    self_pairs: list[tuple[str | None, str | None]]


def check_path(scene: Scene, waypoints: ArrayLike, **options: Unpack[CheckOptions]) -> None:
    """Proves a path, or one state, free; or raises `NotFree`.

    A path from this package is checked with the margins and constraints that it was planned with, unless the options
    give others.
    """
    contact = ffi.new("cw_contact *")
    with Call(CHECK, scene, with_conditions(waypoints, CHECK_KEYS, options)) as c:
        status = c.status(lib.cw_check_path, *c_rows(waypoints, scene._width), c.options, contact)
        fail(status, c.error, record(Contact, contact) if status else None)


def c_edges(scene: Scene, starts: ArrayLike, ends: ArrayLike) -> tuple[Any, Any, int]:
    (first, count), (second, other) = c_rows(starts, scene._width), c_rows(ends, scene._width)
    if count != other:
        raise BadInput(f"there are {count} starts but {other} ends")
    return first, second, count


def in_slices(scene: Scene, function: Any, arrays: list[Any], count: int, options: CheckOptions) -> Mask:
    answers = np.zeros(count, np.bool_)
    with Call(CHECK, scene, options) as c:
        for i in range(0, count, SLICE):
            parts = [array + i * scene._width for array in arrays]
            c.run(function, *parts, min(SLICE, count - i), c.options, ffi.from_buffer("bool[]", answers[i:]))
    return answers


def check_states(scene: Scene, states: ArrayLike, **options: Unpack[CheckOptions]) -> Mask:
    """True for each state that is certainly free."""
    array, count = c_rows(states, scene._width)
    return in_slices(scene, lib.cw_check_states, [array], count, options)


def check_edges(scene: Scene, starts: ArrayLike, ends: ArrayLike, **options: Unpack[CheckOptions]) -> Mask:
    """True for each straight edge that is proved free."""
    *arrays, count = c_edges(scene, starts, ends)
    return in_slices(scene, lib.cw_check_edges, arrays, count, options)


def check_facets(scene: Scene, corners: ArrayLike, **options: Unpack[PlanOptions]) -> Mask:
    """corners[i] is an apex and the two ends of an edge."""
    array, count = c_rows(corners, 3, scene._width)
    answers = np.zeros(count, np.bool_)
    with Call(PLAN, scene, options) as c:
        c.run(lib.cw_check_facets, array, count, c.options, ffi.from_buffer("bool[]", answers))
    return answers


def clearances(scene: Scene, states: ArrayLike, threads: int = 0) -> Clearances:
    """Distances between the true shapes."""
    array, count = c_rows(states, scene._width)
    found = ffi.new("cw_clearance[]", count)
    for i in range(0, count, 256):
        call(lib.cw_measure_clearances, scene._c, array + i * scene._width, min(256, count - i), threads, found + i)
    sides = [one.world for one in found], [one.self for one in found]
    world_m, self_m = (np.array([gap.distance_m for gap in side]) for side in sides)
    return Clearances(world_m, self_m, *([(text(gap.link), text(gap.other)) for gap in side] for side in sides))


def edge_certainties(scene: Scene, starts: ArrayLike, ends: ArrayLike, **options: Unpack[ErrorOptions]) -> Array:
    """The chance that each edge is free, under errors of sensing."""
    edges = c_edges(scene, starts, ends)
    answers = np.zeros(edges[2])
    with Call(PLAN, scene, options) as c:
        check, errors = ffi.addressof(c.options, "check"), ffi.addressof(c.options, "errors")
        c.run(lib.cw_edge_certainties, *edges, check, errors, ffi.from_buffer(DOUBLES, answers))
    return answers


def fit_cell_model(
    scene: Scene, starts: ArrayLike, ends: ArrayLike, is_free: ArrayLike, **options: Unpack[ErrorOptions]
) -> ErrorOptions:
    """The options, with the cell model's parameters fitted to edges whose truth is known."""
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
