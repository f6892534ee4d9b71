"""The regression model of which states are free. It guesses, and never proves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._c import DOUBLES, NULL, Array, Handle, c_rows, c_vector, call, ffi, lib, record
from ._call import CHECK, Call
from .errors import BadInput
from .scene import Scene
from .workspace import Workspace


@dataclass(frozen=True)
class Prediction:
    is_known: bool
    value: float
    variance: float
    conditional_variance: float


class Model(Handle):
    """The keywords are the numbers in cw_model_options."""

    def __init__(self, scene: Scene, references: ArrayLike | None = None, **numbers: float) -> None:
        options = ffi.new("cw_model_options *", lib.cw_default_model_options())
        for name, value in numbers.items():
            setattr(options, name, value)
        if references is not None:
            options.references, options.reference_count = _kept = c_rows(references, scene._width)
        self._own("model", lib.cw_model_create, scene._c, options)
        self._scene, self._width = scene, scene._width

    def add(self, states: ArrayLike, is_free: ArrayLike) -> None:
        (array, count), (labels, given) = c_rows(states, self._width), c_rows(is_free, dtype=np.bool_)
        if given != count:
            raise BadInput(f"there are {count} states but {given} labels")
        with self._lock:
            call(lib.cw_model_add, self._c, array, labels, count)

    def predict(self, state: ArrayLike) -> Prediction:
        with self._lock:
            return record(Prediction, lib.cw_model_predict(self._c, c_vector(state, self._width)))

    def predict_edge(self, start: ArrayLike, end: ArrayLike) -> Prediction:
        with self._lock:
            return record(
                Prediction, lib.cw_model_predict_edge(self._c, c_vector(start, self._width), c_vector(end, self._width))
            )

    def expects_free(self, start: ArrayLike, end: ArrayLike) -> bool:
        with self._lock:
            return bool(lib.cw_model_expects_free(self._c, c_vector(start, self._width), c_vector(end, self._width)))

    def score(self, candidates: ArrayLike, workspace: Workspace | None = None) -> Array:
        """The mean variance that is expected once each is added: the lowest is the most useful."""
        array, count = c_rows(candidates, self._width)
        scores = np.zeros(count)
        with self._lock, Call(CHECK, self._scene, {"workspace": workspace}) as c:
            call(lib.cw_model_score, c.workspace._c, self._c, array, NULL, count, ffi.from_buffer(DOUBLES, scores))
        return scores
