"""A page that plays paths, as a file or in a notebook."""

import html
import pathlib
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._c import NULL, File, as_array, c_placement, c_rows, c_text, c_vector, call, ffi, lib
from ._states import State
from .errors import BadInput, PlanFailed, WrongType
from .motion import Trajectory
from .planning import Path
from .poses import Bound, Goal, Goals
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


def read_stage(stage: Any) -> tuple[Scene, Any, str | None]:
    """Returns the scene, the motion and the name of a stage."""
    if isinstance(stage, tuple | list) and len(stage) in (2, 3) and isinstance(stage[0], Scene):
        return stage[0], stage[1], stage[2] if len(stage) == 3 else None
    if isinstance(stage, Trajectory):
        return stage.scene, stage, None
    if isinstance(getattr(stage, "scene", None), Scene):
        return stage.scene, getattr(stage, "trajectory", None) or stage.path, getattr(stage, "name", None)
    raise WrongType(f"a stage must be (scene, path) or (scene, path, name), not {type(stage).__name__}")


class Contents:
    """Fills a cw_view, and keeps alive what it points to."""

    def __init__(self, title: str | None, hand: str | None) -> None:
        self.keep: list[Any] = []
        self.made = ffi.new("cw_view *", {"title": self.text(title), "hand": self.text(hand)})
        self.paths: list[Any] = []
        self.goal_poses: list[Any] = []

    def kept(self, value: Any) -> Any:
        self.keep.append(value)
        return value

    def text(self, value: str | None) -> Any:
        return self.kept(c_text(value))

    def add_motion(self, scene: Scene, motion: Any, label: str | None = None) -> None:
        # `scene._width` is the number of values in a state.
        waypoints, count = c_rows(motion.position if isinstance(motion, Trajectory) else motion, scene._width)
        times = c_vector(motion.time_s, count) if isinstance(motion, Trajectory) else NULL
        if count:
            self.paths.append([self.text(label), waypoints, count, times, scene._c])

    def add_goal(self, scene: Scene, goal: Any) -> None:
        if isinstance(goal, Bound):
            # A zero quaternion marks a goal that leaves the orientation free.
            rotation = (0, 0, 0, 0) if goal.turn == "any_turn" else tuple(goal.target_xyzw)
            if goal.region != "anywhere" and not goal.frame_link:
                self.goal_poses.append([c_placement(goal.placement)[0], rotation])
        elif isinstance(goal, Goal):
            self.add_goal(scene, list(goal.bounds) or goal.state)
        elif isinstance(goal, list | tuple) and any(isinstance(one, Bound | Goal) for one in goal):
            for one in goal:
                self.add_goal(scene, one)
        elif goal is not None:
            self.add_motion(scene, scene.state(goal), "goal")

    def add(self, scene: Scene, item: Any, label: str | None = None) -> None:
        if isinstance(item, PlanFailed):
            self.made.note, item = self.text(str(item)), item.result
        if not isinstance(item, Path):
            self.add_motion(scene, [] if item is None else item, label)
            return
        if item.contact:
            self.made.contact = [self.text(item.contact.link), self.text(item.contact.other)]
        # `refine` holds the regions to sense again, each as its low and its high corner.
        boxes, self.made.box_count = c_rows(item.refine, 2, 3)
        self.made.boxes = ffi.cast("cw_box *", self.kept(boxes))
        self.add_motion(scene, item.waypoints, label)
        for name, state in (("blocked", item.blocked), ("start", item.start)):
            self.add_motion(scene, [] if state is None else state, name)
        self.add_goal(scene, item.goal)

    def add_tracks(self, moving: Mapping[str, tuple[ArrayLike, ArrayLike]]) -> None:
        tracks = []
        for name, (time_s, poses) in moving.items():
            placements = [c_placement(pose) for pose in as_array(poses, np.float64, "the poses")]
            times = c_vector(time_s, len(placements), f"the times of {name!r}")
            tracks.append([self.text(name), times, self.kept(ffi.new("cw_placement[]", placements)), len(placements)])
        self.keep.append(tracks)
        self.made.moving, self.made.moving_count = self.kept(ffi.new("cw_view_track[]", tracks)), len(tracks)

    def page(self, scene: Scene) -> Page:
        made = self.made
        made.paths, made.path_count = self.kept(ffi.new("cw_view_path[]", self.paths)), len(self.paths)
        made.goal_poses = self.kept(ffi.new("cw_placement[]", self.goal_poses))
        made.goal_pose_count = len(self.goal_poses)
        with tempfile.TemporaryDirectory() as folder:
            call(lib.cw_view_save, scene._c, made, c_text(file := pathlib.Path(folder, "page.html")))
            return Page(file.read_text("utf-8", "replace"))


def view(
    scene: Scene | Sequence[Any] | Any,
    *shown: State | Path | Trajectory | PlanFailed,
    title: str | None = None,
    hand: str | None = None,
    goal: Goals | State | None = None,
    moving: Mapping[str, tuple[ArrayLike, ArrayLike]] | None = None,
) -> Page:
    """Returns a `Page` that shows the robot moving in its scene.

    Args:
        scene: The arm and its obstacles. Or else a task, or a list of stages, which play as one motion, such as a pick
            and place. A stage is a trajectory, or (scene, path or trajectory), with its name as an optional third item.
        shown: Any number of states, paths, trajectories and `PlanFailed` exceptions.
        title: The title of the page.
        hand: The link whose trace is drawn. By default it is the one that travels farthest.
        goal: The goal to mark, as `plan` takes it. By default it is where the path ends.
        moving: For each obstacle that moves, by name, its times and its poses at them. It needs trajectories.
    """
    contents = Contents(title, hand)
    if isinstance(scene, Scene):
        stages = [(scene, item, None) for item in shown]
    elif isinstance(listed := getattr(scene, "stages", scene), list | tuple) and not shown:
        stages, contents.made.is_sequence = [read_stage(stage) for stage in listed], True  # type: ignore[misc]
    else:
        raise WrongType(f"view takes a scene and what to show in it, or stages alone, not {type(scene).__name__}")
    if not stages:
        raise BadInput("a view needs a path, a state or a stage to show")
    for own, item, name in stages:
        contents.add(own, item, name)
    motions = len(contents.paths)
    contents.add_goal(stages[-1][0], goal)
    if contents.made.is_sequence:
        del contents.paths[motions:]  # A goal state is no stage, and the last stage ends there anyway.
    contents.add_tracks(moving or {})
    return contents.page(stages[0][0])
