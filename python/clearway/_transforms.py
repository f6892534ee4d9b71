"""Converts poses between 4 x 4 matrices and (x, y, z, qx, qy, qz, qw)."""

import numpy as np
from numpy.typing import NDArray

from .errors import BadInput

# How far a matrix may be from a rigid motion. It covers entries that were rounded to three decimals.
RIGID_TOLERANCE = 3e-3


def matrices_of(poses: NDArray[np.float64]) -> NDArray[np.float64]:
    """Turns poses with shape (..., 7) and unit quaternions into matrices with shape (..., 4, 4)."""
    x, y, z, w = np.moveaxis(poses[..., 3:], -1, 0)
    zero = np.zeros_like(w)
    rows = [
        [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w), poses[..., 0]],
        [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w), poses[..., 1]],
        [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y), poses[..., 2]],
        [zero, zero, zero, zero + 1],
    ]
    return np.ascontiguousarray(np.moveaxis(np.array(rows), (0, 1), (-2, -1)))


def pose_of(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    """Turns a 4 x 4 matrix into a pose. It refuses one that scales, shears or mirrors, since a pose cannot."""
    r = matrix[:3, :3]
    if not np.allclose(matrix[3], (0, 0, 0, 1), rtol=0, atol=RIGID_TOLERANCE):
        raise BadInput("the last row of a pose's matrix must be 0, 0, 0, 1; is the matrix transposed?")
    if not np.allclose(r.T @ r, np.eye(3), rtol=0, atol=RIGID_TOLERANCE) or np.linalg.det(r) < 0:
        raise BadInput("a pose's matrix must hold a rotation, and must not scale, shear or mirror")
    # Each row of this is the quaternion times one of its own components. The row with the largest is the most accurate.
    products = np.empty((4, 4))
    products[:3, :3] = r + r.T + (1 - np.trace(r)) * np.eye(3)
    products[3, :3] = products[:3, 3] = r[2, 1] - r[1, 2], r[0, 2] - r[2, 0], r[1, 0] - r[0, 1]
    products[3, 3] = 1 + np.trace(r)
    quaternion = products[np.argmax(np.diag(products))]
    return np.concatenate([matrix[:3, 3], quaternion / np.linalg.norm(quaternion)])
