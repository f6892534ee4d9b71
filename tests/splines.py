"""What a controller makes of a trajectory's points, and the peaks of its rates. It shares no code with the library."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def differences(position: Array, period_s: float) -> Array:
    """Each joint's largest velocity, acceleration and jerk by finite differences, with the arm at rest after the end."""
    padded = np.concatenate([position, position[-1:], position[-1:], position[-1:]])
    return np.array([abs(np.diff(padded, order, axis=0)).max(axis=0) / period_s**order for order in (1, 2, 3)])


def quintics(points: Any, order: int, samples: int = 8) -> Array:
    """A derivative of the quintics through the points' positions, velocities and accelerations, at both ends of each
    span and in between. The shape is (spans * (samples + 1), joints)."""
    h = np.diff(points.time_s)[:, None]
    p, v, a = (np.asarray(part) for part in (points.position, points.velocity, points.acceleration))
    given = [0 * p[1:], v[:-1] * h, a[:-1] * h * h, p[1:] - p[:-1], v[1:] * h, a[1:] * h * h]

    def basis(u: float, derivative: int) -> list[float]:
        return [math.perm(power, derivative) * u ** max(power - derivative, 0) for power in range(6)]

    conditions = np.array([basis(u, derivative) for u in (0, 1) for derivative in range(3)])
    weights = np.array([basis(k / samples, order) for k in range(samples + 1)]) @ np.linalg.inv(conditions)
    values = np.einsum("kc,csj->skj", weights, np.array(given)) / h[:, None] ** order
    return np.asarray(values + (p[:-1, None] if order == 0 else 0)).reshape(-1, p.shape[1])


def quintic_peaks(points: Any) -> Array:
    """Each joint's largest velocity, acceleration and jerk along those quintics."""
    return np.array([abs(quintics(points, order)).max(axis=0) for order in (1, 2, 3)])
