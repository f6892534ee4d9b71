"""Tasks such as a pick and place: stages of an arm and its gripper, which join into one motion."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._c import Array, File, c_rows, c_text, c_texts, c_vector, call, fail, ffi, lib, record, rows, text, warn
from ._call import CHECK, Call
from ._conditions import CHECK_KEYS, conditions_from, remember, with_conditions
from ._states import SceneWidth, State
from .checks import Contact, EndContact, end_contacts
from .errors import BadInput
from .motion import Trajectory, move_straight, move_through, read_trajectory, timing_call
from .options import CheckOptions, MotionOptions, PlanOptions, StraightOptions
from .planning import Path, plan
from .poses import Goals
from .scene import Arm, Scene, held_values
from .world import World, rebuild

if TYPE_CHECKING:
    from typing_extensions import Unpack

# How deep an object may rest in a surface. It exceeds a pose goal's tolerance, so an object can be put exactly on one.
RESTING_DEPTH_M = 0.001
Fingers = Mapping[str, float] | str | None


@dataclass(eq=False)
class Stage:
    """One motion of a `Task`, in a scene of its own.

    Attributes:
        scene: The arm or the gripper that moves, among the objects as they are then.
        path: The waypoints, with shape (n, joints). They remember the options that they were planned with.
        name: The name in messages and in the viewer, or None.
        contacts: The pairs that touch at its ends, as a list of `EndContact`.
        touch_links: After a grasp, the links that may touch the object while it is held.
        speed_scale, acceleration_scale: They multiply those of `Task.time`. Lower them to slow this stage down.
        trajectory: After `Task.time`, its part of the whole trajectory. Otherwise None.
    """

    scene: Scene = field(repr=False)
    path: Array = field(repr=False)
    name: str | None = None
    contacts: list[EndContact] = field(default_factory=list)
    touch_links: list[str] = field(default_factory=list)
    speed_scale: float = 1
    acceleration_scale: float = 1
    trajectory: Trajectory | None = field(default=None, repr=False)


def adopt_scene(pointer: Any, owner: object, recipe: tuple[Any, ...]) -> Scene:
    """Wraps a C scene that the library made. The owner must outlive it, and the recipe makes it again."""
    scene = Scene.__new__(Scene)
    scene._c, scene._lock, scene._recipe = pointer, threading.RLock(), recipe
    # The number of joints, as an int that also keeps the scene and its owner alive.
    scene._width = SceneWidth(pointer, owner)
    return scene


@dataclass(frozen=True)
class Grip:
    """A call of one of the library's three functions for grippers."""

    function: str
    names: tuple[str, ...]
    arm: Arm
    state: Array
    values: Mapping[str, float]
    options: Mapping[str, Any]

    def run(self, world: World) -> Stage:
        """Changes the C world. The caller must record that change for the world's pickle."""
        made, recipe = ffi.new("cw_stage *"), (remake_gripper_scene, (self, world._recipe()))
        with Call(CHECK, Scene(self.arm), self.options) as c:
            names, count = c_texts(self.values, c.keep)
            c.keep += (
                (state := c_vector(self.state, self.arm.joint_count)),
                (values := c_vector(list(self.values.values()), count)),
            )
            grip = ffi.new("cw_grip *", [self.arm._c, state, names, values, count, c.options])
            call(getattr(lib, self.function), c.workspace._c, world._c, grip, *map(c_text, self.names), made)
        scene = adopt_scene(ffi.gc(made.scene, lib.cw_scene_destroy), self.arm, recipe)
        kept = {key: getattr(made.check, key) for key in ("margin_m", "self_margin_m", "allow_contact_m")}
        path = remember(rows(made.waypoints, made.waypoint_count, scene._width), conditions_from(kept))
        touch_links = [text(made.touch_links[i]) for i in range(made.touch_link_count)]
        return Stage(scene, path, contacts=end_contacts(scene, path), touch_links=touch_links)


def remake_gripper_scene(grip: Grip, world: tuple[Any, ...]) -> Scene:
    """Restores the pickled scene of a gripper's stage. Pickles refer to this function by name."""
    return grip.run(rebuild(grip.arm.robot, *world)).scene


def c_sequence(stages: Sequence[Stage]) -> tuple[Any, list[Any]]:
    """Returns a `cw_sequence`, and all that must outlive it."""
    made, calls = ffi.new("cw_stage[]", len(stages)), []
    for own, stage in zip(made, stages, strict=True):
        calls.append(c := Call(CHECK, stage.scene, with_conditions(stage.path, CHECK_KEYS, {})))
        waypoints, own.waypoint_count = c_rows(np.array(stage.path), stage.scene._width)
        c.keep += waypoints, (name := c_text(stage.name))
        own.name, own.scene, own.waypoints, own.check = name, stage.scene._c, waypoints, c.options[0]
        # A path's conditions are the options that it was planned with.
        known = getattr(getattr(stage.path, "waypoints", stage.path), "conditions", {})
        own.speed_scale = positive(stage.speed_scale * known.get("speed_scale", 1))
        own.acceleration_scale = positive(stage.acceleration_scale * known.get("acceleration_scale", 1))
        own.smoothing_m, own.stops_at_corners = known.get("smoothing_m", 0), not known.get("rounds_corners", True)
        c.keep.append(link := c_text(known.get("tool_link")))
        own.tool_link, own.max_tool_speed = link, known.get("max_tool_speed", 0)
    sequence = ffi.new("cw_sequence **")
    call(lib.cw_sequence_create, made, len(stages), sequence)
    return ffi.gc(sequence[0], lib.cw_sequence_destroy), calls


def positive(scale: float) -> float:
    """Refuses a scale outside (0, 1]. The library would read 0 as the default."""
    if not 0 < scale <= 1:
        raise BadInput(f"a stage's scales must be above 0 and at most 1, not {scale}")
    return scale


def sequence_scene(stages: Sequence[Stage]) -> Scene:
    """Returns the scene that names the joints of all the stages. Pickles refer to this function by name."""
    sequence, calls = c_sequence(stages)
    untimed = [replace(stage, trajectory=None) for stage in stages]
    return adopt_scene(lib.cw_sequence_scene(sequence), (sequence, calls), (sequence_scene, (untimed,)))


def run_sequence(c: Call, function: Any, *arguments: Any) -> int:
    """Calls a C function for the sequence that owns the call's scene. Issues its warnings, and returns its status."""
    owner: Any = c.scene._width.owner
    sequence, calls = owner
    status: int = function(c.workspace._c, sequence, *arguments, c.error)
    for own in calls:
        if own.raised:
            raise own.raised
    warn(lib.cw_workspace_usage(c.workspace._c).warnings)
    return status


def part_of(whole: Trajectory, stage: Stage, first_row: int, last_row: int, first_waypoint: int) -> Trajectory:
    """Returns the stage's rows and columns of the whole trajectory, on a clock that starts at 0."""
    names, span = whole.scene.joint_names, slice(first_row, last_row + 1)
    own = span, [names.index(name) for name in stage.scene.joint_names]
    radii = whole.radii[first_waypoint : first_waypoint + len(np.asarray(stage.path))]
    return Trajectory(
        whole.time_s[span] - whole.time_s[first_row],
        remember(whole.position[own], with_conditions(stage.path, CHECK_KEYS, {})),
        whole.velocity[own],
        whole.acceleration[own],
        radii,
        int(np.count_nonzero(radii)),
        int(np.count_nonzero(~whole.velocity[own][1:-1].any(axis=1) & whole.velocity[own][:-2].any(axis=1))),
        stage.scene,
        None if whole.effort is None else whole.effort[own],
    )


class Task:
    """A series of motions of an arm and its gripper, each of which begins where the last one ends.

    Each method that moves something plans at once, appends a `Stage` and returns it. If it raises, the task and its
    world stay as they were, so you can try something else. Give the task to `view` to watch it.

    Args:
        arm: The arm. It must not plan the gripper's joints.
        world: The obstacles. The task changes this world as its gripper moves, grasps and releases.
        start: The arm's first state.
        options: See `CheckOptions`. They hold for every stage that does not give others. By default `allow_contact_m`
            is 1 mm more than the larger margin, so that an object can be lifted off a surface and put down on one.

    Attributes:
        stages: The list of each `Stage` so far. You may append your own, such as a path of another arm.
        state: The state in which the arm is after them.
    """

    def __init__(self, arm: Arm, world: World, start: State, **options: Unpack[CheckOptions]) -> None:
        self.arm, self.world, self._options = arm, world, options
        scene = self.scene
        Call(CHECK, scene, options)  # Refuses an unknown option at once.
        self.state: Array = scene.state(start)
        self.stages: list[Stage] = []

    @property
    def scene(self) -> Scene:
        """The arm among the objects as they are now."""
        return Scene(self.arm, self.world)

    def _with_defaults(self, options: Mapping[str, Any]) -> Any:
        given = {key: value for key, value in (*self._options.items(), *options.items()) if value is not None}
        margin_m = max(given.get("margin_m", 0), given.get("self_margin_m", self.arm._self_margin_m))
        return {"allow_contact_m": margin_m + RESTING_DEPTH_M} | given

    def _add(self, scene: Scene, path: Path, name: str) -> Stage:
        self.stages.append(Stage(scene, path.waypoints, name, path.contacts))
        self.state = np.array(path.waypoints[-1])
        return self.stages[-1]

    def plan(self, goal: Goals | State, name: str = "move", **options: Unpack[PlanOptions]) -> Stage:
        """Moves the arm to `goal` as `plan` does, in a stage called `name`."""
        scene = self.scene
        return self._add(scene, plan(scene, self.state, goal, **self._with_defaults(options)), name)

    def move_through(
        self, link: str, poses: ArrayLike | File, name: str = "follow", **options: Unpack[StraightOptions]
    ) -> Stage:
        """Takes `link` through `poses` along lines as `move_through` does, in a stage called `name`."""
        scene = self.scene
        return self._add(scene, move_through(scene, self.state, link, poses, **self._with_defaults(options)), name)

    def move_by(
        self, link: str, shift_m: ArrayLike, name: str = "move straight", **options: Unpack[StraightOptions]
    ) -> Stage:
        """Moves `link` straight by the vector `shift_m` in the world frame, in a stage called `name`."""
        scene = self.scene
        end = scene.link_pose(self.state, link)[:3] + list(c_vector(shift_m, 3, "the shift"))
        return self._add(scene, move_straight(scene, self.state, link, end, **self._with_defaults(options)), name)

    def _grip(self, function: str, names: tuple[str, ...], fingers: Fingers, name: str) -> Stage:
        given = self._with_defaults({})
        options = {
            key: given[key] for key in ("mode", "step", "margin_m", "self_margin_m", "allow_contact_m") if key in given
        }
        values = held_values(self.arm.robot, fingers)
        stage = Grip(function, names, self.arm, self.state.copy(), values, options).run(self.world)
        stage.name = name
        self.stages.append(stage)
        return stage

    def _note_fingers(self, stage: Stage) -> Stage:
        """Records the fingers' final values among the steps from which a pickled world is rebuilt."""
        if len(stage.path) > 1:
            for joint, value in zip(stage.scene.joint_names, stage.path[-1].tolist(), strict=True):
                self.world._note(("set_joint", (joint,), {"value": value}))
        return stage

    def move_gripper(self, fingers: Mapping[str, float] | str, name: str = "move gripper") -> Stage:
        """Moves joints that the arm does not plan, and proves that motion. No new arm is prepared for later stages.

        Args:
            fingers: The values to move them to, by name; or the name of a state in the SRDF.
            name: The name of the stage.

        Raises:
            NotFree: A finger would hit something.
        """
        with self.world._lock:
            return self._note_fingers(self._grip("cw_move_gripper", (), fingers, name))

    def grasp(self, held: str, link: str, fingers: Fingers = None, name: str = "grasp") -> Stage:
        """Closes the gripper until it meets an object, and attaches the object where it lies.

        The links of the hand that are then within 2 mm of the object may touch it until it is released.

        Args:
            held: The name of the object.
            link: The link that holds it, such as the palm.
            fingers: The values toward which the joints close, as in `move_gripper`. A suction cup needs none.
            name: The name of the stage.

        Raises:
            NotFree: The fingers would hit something else, are inside the object, or close without meeting it.
        """
        with self.world._lock:
            stage = self._grip("cw_grasp_object", (held, link), fingers, name)
            at = self.arm, self.state.copy()
            self.world._note(("attach", (held,), {"link": link, "at": at, "touch_links": tuple(stage.touch_links)}))
            return self._note_fingers(stage)

    def release(self, held: str, fingers: Fingers = None, name: str = "release") -> Stage:
        """Opens the gripper, and leaves an object where it is. It is then an obstacle for every link.

        Args:
            held: The name of the object.
            fingers: The values to which the joints open, as in `move_gripper`. A suction cup needs none.
            name: The name of the stage.

        Raises:
            NotFree: A finger would hit something, or pass through the object.
        """
        with self.world._lock:
            stage = self._grip("cw_release_object", (held,), fingers, name)
            self.world._note(("detach", (held,), {"at": (self.arm, self.state.copy())}))
            return self._note_fingers(stage)

    def check(self) -> None:
        """Proves every stage free, each with the options that it was planned with.

        Raises:
            BadInput: A stage does not begin where the one before it ends.
            NotFree: A stage is not free. The message names it, and `result` is the `Contact`.
        """
        contact = ffi.new("cw_contact *")
        with Call(CHECK, sequence_scene(self.stages), {"workspace": self._options.get("workspace")}) as c:
            status = run_sequence(c, lib.cw_sequence_check, ffi.NULL, contact)
            fail(status, c.error, record(Contact, contact) if status == lib.CW_NOT_FREE else None)

    def time(self, **options: Unpack[MotionOptions]) -> Trajectory:
        """Times each stage from rest to rest, and returns them as one `Trajectory`. It sets each stage's own too.

        The trajectory has a column for each joint that any stage moves. Its `scene.joint_names` gives their order,
        which is also that of the limits in `MotionOptions`.
        """
        if unknown := options.keys() - MotionOptions.__annotations__.keys():
            raise TypeError(f"there is no option {min(unknown)!r} here; each stage keeps those of its own plan")
        scene, made = sequence_scene(self.stages), ffi.new("cw_trajectory *")
        first_rows = ffi.new("int[]", len(self.stages) + 1)
        first_waypoints = np.cumsum([0, *(len(np.asarray(stage.path)) for stage in self.stages)]).tolist()
        with timing_call(scene, {"workspace": self._options.get("workspace"), **options}) as c:
            status = run_sequence(c, lib.cw_sequence_time, c.options, made, first_rows)
            fail(status, c.error)
            whole = read_trajectory(scene, made, options, first_waypoints[-1])
        for stage, (first, last), waypoint in zip(self.stages, pairwise(first_rows), first_waypoints, strict=False):
            stage.trajectory = part_of(whole, stage, first, last, waypoint)
        return whole
