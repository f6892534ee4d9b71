"""Validity tests that take many states at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._c import Array
from .errors import BadInput


@dataclass(frozen=True)
class Batched:
    """A validity test that takes many states at once, such as a simulator or a network. Give it as `is_valid`.

    Attributes:
        are_valid: A function that takes states with shape (n, joints), and returns n truth values.
        batch_size: The most states in one call, up to 65536. With 0 it is 32. A larger batch needs fewer calls, but
            tests more states of an edge that turns out to be blocked.
    """

    are_valid: Callable[[Array], ArrayLike]
    batch_size: int = 0

    def __call__(self, state: Array) -> bool:
        return bool(self._answers(np.asarray(state, np.float64)[None])[0])

    def _answers(self, states: Array) -> NDArray[np.bool_]:
        answers = np.asarray(self.are_valid(states))
        if answers.shape != (len(states),):
            raise BadInput(f"a batched test must return {len(states)} truth values, not the shape {answers.shape}")
        if answers.dtype.kind not in "biu":  # A probability or a NaN would count as true.
            raise BadInput(f"a batched test must return truth values, not {answers.dtype}")
        return np.ascontiguousarray(answers, np.bool_)
