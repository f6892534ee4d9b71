"""A page that plays paths, as a file or in a notebook."""

import html
import pathlib
import tempfile
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._c import NULL, File, c_rows, c_text, c_vector, call, ffi, lib
from .errors import PlanFailed
from .motion import Trajectory
from .planning import Path
from .scene import Scene


@dataclass(frozen=True, repr=False)
class Page:
    """A web page that plays paths in 3D. It works offline, and a notebook shows it inline.

    Attributes:
        html: The text of the page.
    """

    html: str

    def save(self, file: File) -> None:
        """Writes the page to `file`."""
        pathlib.Path(file).write_text(self.html, "utf-8")

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 600px; border: 0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'


def view(
    scene: Scene, *shown: ArrayLike | Trajectory | PlanFailed, title: str | None = None, hand: str | None = None
) -> Page:
    """Returns a `Page` that shows the robot moving in its scene.

    Args:
        scene: The arm and its obstacles.
        shown: Any number of states, paths, trajectories and `PlanFailed` exceptions.
        title: The title of the page.
        hand: The link whose trace is drawn. By default it is the one that travels farthest.
    """
    keep: list[Any] = [c_text(title), c_text(hand)]
    made = ffi.new("cw_view *", {"title": keep[0], "hand": keep[1]})
    paths = []
    for item in shown:
        one: Any = item
        if isinstance(one, PlanFailed):
            keep.append(note := c_text(str(one)))
            made.note, one = note, one.result
        if isinstance(one, Path):
            names = [c_text(one.contact.link), c_text(one.contact.other)] if one.contact else [NULL, NULL]
            boxes, made.box_count = c_rows(one.refine, 2, 3)
            keep += names, boxes
            made.contact, made.boxes = names, ffi.cast("cw_box *", boxes)
            one = one.waypoints if one.blocked is None else one.blocked
        waypoints, count = c_rows(one.position if isinstance(one, Trajectory) else np.asarray(one), scene._width)
        if count:
            paths.append([NULL, waypoints, count, c_vector(one.time_s, count) if isinstance(one, Trajectory) else NULL])
    keep.append(array := ffi.new("cw_view_path[]", paths))
    made.paths, made.path_count = array, len(paths)
    with tempfile.TemporaryDirectory() as folder:
        call(lib.cw_view_save, scene._c, made, c_text(file := pathlib.Path(folder, "page.html")))
        return Page(file.read_text("utf-8", "replace"))
