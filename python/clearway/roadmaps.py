"""Roadmaps and routes that are kept for many queries."""

from __future__ import annotations

import pathlib
import tempfile
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._c import NULL, Array, File, Handle, c_rows, c_text, c_vector, call, fail, ffi, lib, rows
from ._call import PLAN, Call
from ._conditions import CHECK_KEYS, conditions_from, with_conditions
from .errors import BadInput, NoPath, Timeout
from .options import PlanOptions
from .planning import RESULT, Path, read_path
from .scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Roadmap(Handle):
    """A roadmap that is built once and answers many queries. Give it to `plan` as the option `roadmap`.

    Args:
        scene: The scene in which to build it.
        options: See `PlanOptions`. The planner must be one that builds a roadmap, and is "prm" by default.

    Raises:
        Timeout, NoPath: The time or the iterations ran out. The exception's `result` is the roadmap so far, which can
            be used.
    """

    def __init__(self, scene: Scene, **options: Unpack[PlanOptions]) -> None:
        # The width is the number of values in a state.
        self._scene, self._width = scene, scene._width
        with Call(PLAN, scene, {"planner": "prm", **options}) as c:
            try:
                self._own("roadmap", lib.cw_roadmap_build, c.workspace._c, scene._c, c.options)
            except (Timeout, NoPath) as failure:
                failure.result = self
                raise
            finally:
                if c.raised:
                    raise c.raised

    @classmethod
    def load(cls, scene: Scene, file: File) -> Roadmap:
        """Returns the roadmap saved in `file`.

        Raises `BadInput` unless `scene` has the same robot and planned joints. Its obstacles may differ.
        """
        self = cls.__new__(cls)
        self._scene, self._width = scene, scene._width
        self._own("roadmap", lib.cw_roadmap_load, scene._c, c_text(file))
        return self

    def save(self, file: File) -> None:
        """Writes the roadmap to `file`, which is replaced whole or not at all."""
        with self._lock:
            call(lib.cw_roadmap_save, self._c, c_text(file))

    def __reduce__(self) -> tuple[Any, ...]:
        with tempfile.TemporaryDirectory() as folder:
            self.save(file := pathlib.Path(folder, "roadmap"))
            return unpack, (self._scene, file.read_bytes())

    @property
    def nodes(self) -> Array:
        """The state of each node, with shape (n, joints)."""
        with self._lock:
            info = lib.cw_roadmap_describe(self._c)
            return rows(info.nodes, info.node_count, self._width)

    @property
    def edges(self) -> NDArray[np.int64]:
        """The node indices of each edge, with shape (n, 2). Edges that are known to be blocked are left out."""
        with self._lock:
            lib.cw_roadmap_edges(
                self._c, found := ffi.new("cw_roadmap_edge[]", lib.cw_roadmap_describe(self._c).edge_count)
            )
        return np.array([(getattr(edge, "from"), edge.to) for edge in found], np.int64).reshape(-1, 2)

    @property
    def cycles(self) -> int:
        """The number of independent cycles in the graph."""
        with self._lock:
            return int(lib.cw_roadmap_describe(self._c).cycles)


def unpack(scene: Scene, content: bytes) -> Roadmap:
    """Restores a pickled roadmap. Pickles refer to this function by name."""
    with tempfile.NamedTemporaryFile(buffering=0) as file:
        file.write(content)
        return Roadmap.load(scene, file.name)


def choose_route(
    scene: Scene, routes: Sequence[ArrayLike], state: ArrayLike, **options: Unpack[PlanOptions]
) -> tuple[int, Path]:
    """Finds the shortest of some stored routes that is still free, from where the robot now is.

    The path joins the route by a straight edge, or first goes back along another route to their common start.

    Args:
        scene: The arm and its obstacles as they are now.
        routes: Up to 64 paths, as from `plan_routes`.
        state: The robot's state now.
        options: See `PlanOptions`. Only `simplify`, `seed` and those of `CheckOptions` matter. The margins and
            constraints are those that the first route was planned with, unless you give others.

    Returns:
        The index of the route, and the path from `state` to that route's end.

    Raises:
        NoPath: No route is free.
        InvalidStart: The state itself is not valid.
    """
    arrays = [c_rows(route, scene._width) for route in routes]
    result, chosen = ffi.new(RESULT), ffi.new("int *")
    with Call(PLAN, scene, with_conditions(routes[0] if arrays else None, CHECK_KEYS, options)) as c:
        stored, now = ffi.new("cw_route[]", arrays), c_vector(state, scene._width, "the state")
        status = c.status(lib.cw_choose_route, stored, len(arrays), now, c.options, result, chosen)
        path = read_path(c, result, status, conditions_from(c.given))
    fail(status, c.error, path)
    return int(chosen[0]), path


def draw_svg(
    scene: Scene,
    file: File,
    roadmap: Roadmap | None = None,
    routes: Sequence[ArrayLike] = (),
    columns: tuple[int, int] = (0, 1),
) -> None:
    """Draws a roadmap and paths over two values of the state, as an SVG picture.

    Args:
        scene: The scene. Its obstacles are drawn if the two values move the whole robot in a plane.
        file: The file to write.
        roadmap: The roadmap to draw, or None.
        routes: The paths to draw.
        columns: The indices in a state of the values on the x and y axes.
    """
    if roadmap and roadmap._width != scene._width:
        raise BadInput("the roadmap is for other joints")
    arrays = [c_rows(route, scene._width) for route in routes]
    with (roadmap or scene)._lock:
        call(
            lib.cw_draw_svg,
            scene._c,
            roadmap._c if roadmap else NULL,
            ffi.new("cw_route[]", arrays),
            len(arrays),
            *columns,
            c_text(file),
        )
