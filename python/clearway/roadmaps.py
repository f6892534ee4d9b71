"""Roadmaps that are kept for many queries."""

from __future__ import annotations

import pathlib
import tempfile
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._c import NULL, Array, File, Handle, c_rows, c_text, call, ffi, lib, rows
from ._call import PLAN, Call
from .errors import BadInput, NoPath, Timeout
from .options import PlanOptions
from .scene import Scene

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Roadmap(Handle):
    """Give it to `plan` as `roadmap`. If time runs out in building it, the exception's `result` is what there is."""

    def __init__(self, scene: Scene, **options: Unpack[PlanOptions]) -> None:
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
        self = cls.__new__(cls)
        self._scene, self._width = scene, scene._width
        self._own("roadmap", lib.cw_roadmap_load, scene._c, c_text(file))
        return self

    def save(self, file: File) -> None:
        with self._lock:
            call(lib.cw_roadmap_save, self._c, c_text(file))

    def __reduce__(self) -> tuple[Any, ...]:
        with tempfile.TemporaryDirectory() as folder:
            self.save(file := pathlib.Path(folder, "roadmap"))
            return unpack, (self._scene, file.read_bytes())

    @property
    def nodes(self) -> Array:
        with self._lock:
            info = lib.cw_roadmap_describe(self._c)
            return rows(info.nodes, info.node_count, self._width)

    @property
    def edges(self) -> NDArray[np.int64]:
        """Pairs of nodes, without those known to be blocked."""
        with self._lock:
            lib.cw_roadmap_edges(
                self._c, found := ffi.new("cw_roadmap_edge[]", lib.cw_roadmap_describe(self._c).edge_count)
            )
        return np.array([(getattr(edge, "from"), edge.to) for edge in found], np.int64).reshape(-1, 2)

    @property
    def cycles(self) -> int:
        with self._lock:
            return int(lib.cw_roadmap_describe(self._c).cycles)


def unpack(scene: Scene, content: bytes) -> Roadmap:
    with tempfile.NamedTemporaryFile(buffering=0) as file:
        file.write(content)
        return Roadmap.load(scene, file.name)


def draw_svg(
    scene: Scene,
    file: File,
    roadmap: Roadmap | None = None,
    routes: Sequence[ArrayLike] = (),
    columns: tuple[int, int] = (0, 1),
) -> None:
    """A roadmap and routes, over two columns of the state."""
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
