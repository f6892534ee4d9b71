"""Pose constraints and goals. A pose is x, y, z, or x, y, z, qx, qy, qz, qw, in the world frame."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._c import NULL, Width, c_choice, c_placement, c_text, c_vector, ffi, lib, record, rows, text
from .errors import BadInput


@dataclass(frozen=True)
class Bound:
    """A constraint on the position and orientation of a link. `Bound.at` and `Bound.upright` make the usual ones.

    Attributes:
        link: The name of a link or an attached object.
        region: The shape of the region in which the link's point must lie.
        point_m: That point, in the link's frame.
        placement: The pose of the region.
        half_m: Half the sides of a box. Item 0 is the radius of a sphere or a cylinder, and item 2 is half a cylinder's
            length.
        turn: The orientation constraint. "within_angle" limits the angle from the target. "within_tilt" allows any
            rotation about the z axis of `frame_xyzw`, and limits the tilt from it. "within_euler" limits each intrinsic
            XYZ angle from the target. "within_rotation_vector" limits each component of the rotation vector, in that
            frame.
        target_xyzw: The target orientation, as a quaternion.
        frame_xyzw: The frame in which a tilt or a rotation vector is measured, as a quaternion.
        tolerance_rad: The three limits. "within_angle" and "within_tilt" use only the first.
        frame_link: The link in whose moving frame the constraint is given, or None for the world frame.
    """

    link: str
    region: Literal["anywhere", "in_ball", "in_box", "in_cylinder"] = "anywhere"
    point_m: Sequence[float] = (0, 0, 0)
    placement: Sequence[float] = (0, 0, 0)
    half_m: Sequence[float] = (0, 0, 0)
    turn: Literal["any_turn", "within_angle", "within_tilt", "within_euler", "within_rotation_vector"] = "any_turn"
    target_xyzw: Sequence[float] = (0, 0, 0, 1)
    frame_xyzw: Sequence[float] = (0, 0, 0, 1)
    tolerance_rad: Sequence[float] = (0, 0, 0)
    frame_link: str | None = None

    @staticmethod
    def at(link: str, pose: ArrayLike) -> "Bound":
        """Returns a goal that puts `link` at `pose`, to 0.1 mm and 0.001 rad. A position leaves the rotation free."""
        bound = replace(read_bound(lib.cw_bound_at(NULL, c_placement(pose))), link=link)
        return bound if np.size(pose) != 3 else replace(bound, turn="any_turn")

    @staticmethod
    def upright(link: str, pose: ArrayLike, tilt_rad: float = 0.08) -> "Bound":
        """Returns a constraint for the option `upright`, such as for carrying a cup.

        It lets `link` rotate about the world's z axis, but tilt at most `tilt_rad` from its orientation in `pose`.
        """
        return replace(read_bound(lib.cw_bound_upright(NULL, c_placement(pose), tilt_rad)), link=link)


@dataclass(frozen=True, eq=False)
class Goal:
    """A goal made of joint values, pose constraints or both. All of them must hold.

    Attributes:
        state: The joint values to reach, or None. If there are bounds too, a NaN leaves that joint free, as
            does leaving it out of a dict.
        bounds: The pose constraints to meet.
    """

    state: ArrayLike | Mapping[str, float] | None = None
    bounds: Sequence[Bound] = ()


# A list of goals or bounds gives alternatives.
Goals = ArrayLike | Bound | Goal | Sequence[Bound | Goal]


def read_bound(c: Any) -> Bound:
    placement = (*c.placement.position_m, *c.placement.quaternion_xyzw)
    return record(Bound, c, placement=placement, frame_link=text(c.frame_link) if c.frame_link else None)


def read_goal(c: Any, width: int) -> Goal:
    return Goal(
        rows(c.state, 1, width)[0] if c.state else None, [read_bound(c.bounds[i]) for i in range(c.bound_count)]
    )


def c_bounds(bounds: Sequence[Bound], keep: list[Any]) -> Any:
    made = ffi.new("cw_pose_bound[]", len(bounds))
    for c, bound in zip(made, bounds, strict=True):
        keep.append(link := c_text(bound.link))
        keep.append(frame_link := c_text(bound.frame_link))
        c.link, c.frame_link, c.placement = link, frame_link, c_placement(bound.placement)
        c.region, c.turn = (
            c_choice(ffi.typeof("cw_region_kind"), bound.region),
            c_choice(ffi.typeof("cw_turn_kind"), bound.turn),
        )
        for name in ("point_m", "half_m", "target_xyzw", "frame_xyzw", "tolerance_rad"):
            setattr(c, name, list(c_vector(getattr(bound, name), len(getattr(c, name)), name)))
    keep.append(made)
    return made


def c_joint_bounds(ranges: Mapping[str, tuple[float, float]], keep: list[Any]) -> Any:
    keep.append(names := [c_text(name) for name in ranges])
    ends = [c_vector(pair, 2, f"the bound on {name!r}") for name, pair in ranges.items()]
    return ffi.new("cw_joint_bound[]", [[name, *pair] for name, pair in zip(names, ends, strict=True)])


def read_joint_bounds(c: Any, count: int) -> dict[str, tuple[float, float]]:
    """A joint that has several bounds must keep to all of them."""
    ranges: dict[str, tuple[float, float]] = {}
    for bound in (c[i] for i in range(count)):
        lower, upper = ranges.get(text(bound.joint), (bound.lower, bound.upper))
        ranges[text(bound.joint)] = max(lower, bound.lower), min(upper, bound.upper)
    return ranges


GOALS, KINDS, SEQUENCES = ffi.typeof("cw_goal[]"), (Bound, Goal), (list, tuple)


def c_goal_state(goal: Goal, width: int) -> Any:
    if goal.state is None:
        return NULL
    # A `Width` is a count of joints that can also look up a state that is given by names.
    is_partial = goal.bounds and isinstance(width, Width)
    named = width.look_up(goal.state, np.full(width, np.nan)) if is_partial else None  # type: ignore[attr-defined]
    return c_vector(goal.state if named is None else named, width, "the goal")


def c_goals(goals: Any, width: int, keep: list[Any]) -> Any:
    if isinstance(goals, KINDS):
        goals = [goals]
    if not (isinstance(goals, SEQUENCES) and goals and isinstance(goals[0], KINDS)):
        if getattr(goals, "shape", None) == (4, 4):
            raise BadInput("a pose as a goal needs its link: give Bound.at(link, pose)")
        keep.append(state := c_vector(goals, width, "the goal"))
        return ffi.new(GOALS, [[state]])
    made = ffi.new(GOALS, len(goals))
    for c, given in zip(made, goals, strict=True):
        goal = Goal(bounds=[given]) if isinstance(given, Bound) else given
        if not isinstance(goal, Goal):
            raise BadInput("alternative goals must each be a Goal or a Bound")
        keep.append(state := c_goal_state(goal, width))
        c.state, c.bounds, c.bound_count = state, c_bounds(goal.bounds, keep), len(goal.bounds)
    return made
