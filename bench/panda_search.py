"""Decides whether Panda can follow a line, by a dense search over its spare joint.

Panda's inverse kinematics has a closed form once its last joint is fixed, with eight branches. The search lays a grid
over the line, that joint and the branches, and looks for a chain of free states through it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order

Array = Any
STATIONS = 61  # Along the line.
SPARE_STEP_RAD = 0.005
# Between neighbours, in any joint. Where two branches meet, a step of the spare joint moves the others this far.
MAX_JUMP_RAD = 0.3
SPARE_SHIFTS = (-16, -4, -1, 0, 1, 4, 16)  # The steps of the spare joint that may come with a step along the line.

# The modified Denavit-Hartenberg parameters of the URDF: a, d and alpha. The last row is the flange.
RIGHT = np.pi / 2
ROWS = [(0, 0.333, 0), (0, 0, -RIGHT), (0, 0.316, RIGHT), (0.0825, 0, RIGHT), (-0.0825, 0.384, -RIGHT)]
ROWS += [(0, 0, RIGHT), (0.088, 0, RIGHT), (0, 0.107, 0)]


def joint_pose(index: int, angle: Array) -> Array:
    a, d, alpha = ROWS[index]
    c, s, ca, sa = np.cos(angle), np.sin(angle), np.cos(alpha), np.sin(alpha)
    entries = [c, -s, 0, a, s * ca, c * ca, -sa, -d * sa, s * sa, c * sa, ca, d * ca, 0, 0, 0, 1]
    return np.stack(np.broadcast_arrays(*entries), -1).reshape(*np.shape(angle), 4, 4)


def flange_pose(state: Array) -> Array:
    return np.linalg.multi_dot([joint_pose(i, angle) for i, angle in enumerate([*state, 0])])


def solve_angle(a: Array, b: Array, c: Array, sign: int) -> Array:
    """Solves a cos(x) + b sin(x) = c. It is NaN where there is no solution."""
    with np.errstate(invalid="ignore"):
        return np.arctan2(b, a) + sign * np.arccos(c / np.hypot(a, b))


def solve(flanges: Array, spare: Array) -> Array:
    """Returns the states with shape (poses, spare values, 8, 7), with NaN where a branch has none."""
    wrist = flanges[:, None] @ np.linalg.inv(joint_pose(6, spare) @ joint_pose(7, 0))
    x, y, z = np.einsum("...ji,...j->i...", wrist[..., :3, :3], [0, 0, ROWS[0][1]] - wrist[..., :3, 3])
    upper, offset, fore = ROWS[2][1], ROWS[3][0], ROWS[4][1]
    excess = (x * x + y * y + z * z - upper**2 - fore**2 - 2 * offset**2) / 2
    branches = []
    for elbow, flip in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        q4 = solve_angle(upper * fore - offset**2, -offset * (upper + fore), excess, elbow)
        # The shoulder, as seen from the wrist: across the forearm, and along it.
        across = offset - offset * np.cos(q4) - upper * np.sin(q4)
        along = offset * np.sin(q4) - upper * np.cos(q4) - fore
        q6 = solve_angle(y, x, along, flip)
        q5 = np.arctan2(z / across, (x * np.cos(q6) - y * np.sin(q6)) / across)
        forearm = (joint_pose(3, q4) @ joint_pose(4, q5) @ joint_pose(5, q6))[..., :3, :3]
        r = wrist[..., :3, :3] @ np.swapaxes(forearm, -1, -2)
        for side in (1, -1):
            q1 = np.arctan2(side * r[..., 1, 2], side * r[..., 0, 2])
            q2 = side * np.arccos(np.clip(r[..., 2, 2], -1, 1))
            q3 = np.arctan2(side * r[..., 2, 1], -side * r[..., 2, 0])
            branches.append(np.stack(np.broadcast_arrays(q1, q2, q3, q4, q5, q6, spare), -1))
    return np.stack(branches, -2)


def free_grid(start: Array, shifts_m: Array, limits: Array, are_free: Callable[[Array], Array]) -> Array:
    """Returns the states that shift the flange from its start, with NaN for those that are not free."""
    flanges = np.tile(flange_pose(start), (len(shifts_m), 1, 1))
    flanges[:, :3, 3] += shifts_m
    first = limits[0, 6] + (start[6] - limits[0, 6]) % SPARE_STEP_RAD
    states = (solve(flanges, np.arange(first, limits[1, 6], SPARE_STEP_RAD)) - limits[0]) % (2 * np.pi) + limits[0]
    is_free = np.all(states <= limits[1], -1)
    is_free[is_free] = are_free(states[is_free])
    states[~is_free] = np.nan
    return states


def is_possible(start: Array, shift_m: Array, limits: Array, are_free: Callable[[Array], Array]) -> bool:
    grid = free_grid(start, np.outer(np.linspace(0, 1, STATIONS), shift_m), limits, are_free)
    states, index = grid.reshape(-1, 7), np.arange(grid.size // 7).reshape(grid.shape[:3])
    is_free = ~np.isnan(states[:, 0])
    neighbours = [(index, np.roll(index, shift, 1)) for shift in (-1, 1)]
    neighbours += [(index, np.roll(index, shift, 2)) for shift in range(1, 8)]
    neighbours += [(index[:-1], np.roll(index[1:], shift, 1)) for shift in SPARE_SHIFTS]
    edges = np.hstack([np.stack([a, b])[:, is_free[a] & is_free[b]] for a, b in neighbours])
    edges = edges[:, np.abs(states[edges[0]] - states[edges[1]]).max(1) <= MAX_JUMP_RAD]
    distances = np.abs(states[: index[0].size] - start).max(1)
    if not np.nanmin(distances) < 1e-5:
        raise RuntimeError("the closed form does not give the start back")
    graph = coo_matrix((np.ones(edges.shape[1]), edges), (len(states), len(states))).tocsr()
    return bool(breadth_first_order(graph, np.nanargmin(distances), return_predecessors=False).max() >= index[-1].min())
